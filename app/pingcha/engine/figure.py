"""A typical figure (典型圖形) as a declaration, and what follows from it.

The figures are those of Gordeev and Sharupich, 三角測量典型圖形平差法 (1956), and others of their kind.
A declaration names points, numbered angles, groups of conditions and triangles. A line or a corner
is written as its points, "AB" or "BAI", with spaces between them if a name is longer than a letter.
The `shape` is one drawing of the figure. It says which way each angle turns; a real figure has
either the same `hand` (+1) or is its mirror image (−1).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from pingcha.engine.angles import positive
from pingcha.engine.functions import AngleCondition, AngleSum, Bearing, Function, Increment, Leg, SineRatio
from pingcha.engine.geometry import Point, turn

Line = tuple[str, str]


def points_of(text: str) -> tuple[str, ...]:
    return tuple(text.split() if " " in text else text)


def line_of(text: str) -> Line:
    start, end = points_of(text)
    return start, end


class Corner(NamedTuple):
    """The angle at `at`. `turn` is +1 if it runs clockwise from `start` to `end` in the shape."""

    start: str
    at: str
    end: str
    turn: int

    def clockwise(self, hand: int) -> Line:
        """The two targets in clockwise order."""
        return (self.start, self.end) if self.turn * hand > 0 else (self.end, self.start)


class Triangle(NamedTuple):
    angles: tuple[str, ...]
    base: str
    """The angle opposite the side from which the triangle is solved."""


class Route(NamedTuple):
    """From `station` to a new point: turn `angle` from `backsight`, go the side opposite `opposite`."""

    station: str
    backsight: str
    angle: str
    opposite: str


@dataclass(frozen=True, eq=False)
class Figure:
    shape: Mapping[str, tuple[float, float]]
    sides: Mapping[str, str]
    """The known sides by symbol, {"a": "AB"}. Their ends are the known points."""
    observed: Mapping[str, str]
    """The observed angles by number, {"1": "BAI"}."""
    groups: Sequence[Mapping[str, str | AngleSum]]
    """The groups of angle conditions, each by name: {"b": "2 + 3 - B"}. "180°" is a half turn."""
    sines: Mapping[str, str]
    """The last group, the side and pole conditions by name: {"": "a 1 6 / b 4 5"}."""
    triangles: Sequence[str]
    """The angles of each triangle, "1 2 5", in the order in which the sheet lists them."""
    routes: Mapping[str, str]
    """For each new point in turn, the side from whose two ends it is computed."""
    derived: Mapping[str, str] = field(default_factory=dict)
    """Angles that are not observed but complete a triangle."""
    composed: Mapping[str, str] = field(default_factory=dict)
    """Angles of a triangle that are observed in parts, each named as its sum: {"2+3": "ABC"}."""
    fixed: Mapping[str, str] = field(default_factory=dict)
    """Angles between known sides (固定角)."""
    joined: Mapping[str, str | AngleSum] = field(default_factory=dict)
    """Angle conditions that are solved in the last group, together with the sine conditions."""
    implied: Mapping[str, str] = field(default_factory=dict)
    """Angle conditions that follow from the others. They are held against their limits, and no more."""
    closing: Mapping[str, str] = field(default_factory=dict)
    """Lines, by symbol, whose length or azimuth enters a condition, though nothing is solved from them."""
    reached: str = ""
    """A known point to which the routes lead, and on which they must close."""
    assumed: str = ""
    """If the one side is not known but has an assumed length: its azimuth, "αs" or "αm + A".

    The figure is then scaled and turned about that side's start, to fit the point that is reached.
    """
    equally: bool = False
    """The approximate method: the sine condition is met by corrections of one size."""

    @cached_property
    def known_sides(self) -> Mapping[str, Line]:
        return {symbol: line_of(text) for symbol, text in self.sides.items()}

    @cached_property
    def lines(self) -> Mapping[str, Line]:
        return {**self.known_sides, **{symbol: line_of(text) for symbol, text in self.closing.items()}}

    @cached_property
    def new(self) -> tuple[str, ...]:
        first = [end for _, end in self.known_sides.values() if self.assumed]
        return tuple(name for name in (*first, *self.routes) if name != self.reached)

    @cached_property
    def known(self) -> tuple[str, ...]:
        return tuple(name for name in self.shape if name not in self.new)

    @cached_property
    def origin(self) -> str:
        """The known point from which the routes set out."""
        if self.assumed:
            return next(iter(self.known_sides.values()))[0]
        return next(iter(self.route_pairs.values()))[0].station

    @cached_property
    def approximate(self) -> "Figure":
        """The same figure, to be adjusted by the approximate method (近似平差)."""
        return replace(self, groups=[*self.groups, *filter(None, [self.joined])], joined={}, equally=True)

    @cached_property
    def corners(self) -> Mapping[str, Corner]:
        corners = {}
        for name, text in {**self.observed, **self.derived, **self.composed, **self.fixed}.items():
            start, at, end = points_of(text)
            clockwise = turn(*(Point(*self.shape[point]) for point in (at, start, end))) > 0
            corners[name] = Corner(start, at, end, 1 if clockwise else -1)
        return corners

    @cached_property
    def angles(self) -> Mapping[str, AngleSum]:
        """Every angle in terms of the observed and the fixed ones."""
        angles = {name: AngleSum({name: 1}) for name in (*self.observed, *self.fixed)}
        angles |= {name: AngleSum(dict.fromkeys(name.split("+"), 1)) for name in self.composed}
        for triangle in map(str.split, self.triangles):
            for name in set(triangle) & set(self.derived):
                angles[name] = AngleSum({other: -1 for other in triangle if other != name}, 1)
        return angles

    @cached_property
    def sums(self) -> tuple[Mapping[str, AngleSum], ...]:
        """The groups of angle conditions."""
        return tuple({name: self.angle_sum(text) for name, text in group.items()} for group in self.groups)

    @cached_property
    def products(self) -> Mapping[str, tuple[list[str], list[str]]]:
        """The sides and angles above and below the line of each sine condition."""
        halves = {name: text.partition("/") for name, text in self.sines.items()}
        return {name: (above.split(), below.split()) for name, (above, _, below) in halves.items()}

    @cached_property
    def closures(self) -> Mapping[str, Function]:
        """The conditions on the point that is reached. Such a figure's shape is drawn in its real hand."""
        if not self.reached or self.assumed.removeprefix("α") in self.sides:
            return {}
        legs = self.legs(1)[self.reached]
        if self.assumed:
            return {"θ": Bearing(legs, "θ")}
        return {"x": Increment(legs, 0, "Δx"), "y": Increment(legs, 1, "Δy")}

    @cached_property
    def last_group(self) -> Mapping[str, Function]:
        sines = {
            name: SineRatio(
                tuple(self.angles[n] for n in above if n in self.angles),
                tuple(self.angles[n] for n in below if n in self.angles),
                {n: power for power, half in ((1, above), (-1, below)) for n in half if n in self.lines},
            )
            for name, (above, below) in self.products.items()
        }
        joined = {name: AngleCondition(self.angle_sum(text)) for name, text in self.joined.items()}
        return {**joined, **sines, **({} if self.equally else self.closures)}

    @cached_property
    def conditions(self) -> tuple[Mapping[str, Function], ...]:
        """All the groups, for the adjustment."""
        groups = ({name: AngleCondition(s) for name, s in group.items()} for group in self.sums)
        return *groups, *filter(None, [self.last_group])

    @cached_property
    def needs(self) -> frozenset[str]:
        """The names of the angles, lengths and azimuths without which it can't be adjusted."""
        sums = [self.angle_sum(text) for group in (*self.groups, self.joined) for text in group.values()]
        sums += [self.angle_sum(self.assumed or f"α{symbol}") for symbol in self.sides]
        factors = [name for halves in self.products.values() for half in halves for name in half]
        lengths = [name for name in factors if name in self.lines]
        return frozenset([*self.observed, *self.sides, *lengths, *(name for s in sums for name in s.terms)])

    def angle_sum(self, text: str | AngleSum) -> AngleSum:
        if isinstance(text, AngleSum):
            return text
        total, sign = AngleSum({}), 1
        for word in text.split():
            if word in "+-":
                sign = 1 if word == "+" else -1
            elif word.endswith("°"):
                total = total.plus(AngleSum({}, int(word[:-1]) // 180), sign)
            else:
                total = total.plus(AngleSum({word: 1}) if word.startswith("α") else self.angles[word], sign)
        return total

    def opposite(self, angle: str) -> frozenset[str]:
        """The side that faces an angle in its triangle."""
        return frozenset((self.corners[angle].start, self.corners[angle].end))

    @cached_property
    def solution_order(self) -> tuple[Triangle, ...]:
        """The triangles, each after the one that gives its base. A known side is the first choice."""
        reached = [frozenset(line) for line in self.known_sides.values()]
        waiting = [tuple(text.split()) for text in self.triangles]
        order = []
        for side in reached:  # grows as triangles are solved
            for angles in [t for t in waiting if any(self.opposite(a) == side for a in t)]:
                waiting.remove(angles)
                order.append(Triangle(angles, next(a for a in angles if self.opposite(a) == side)))
                reached += [self.opposite(a) for a in angles if self.opposite(a) not in reached]
        return tuple(order)

    @cached_property
    def log_sides(self) -> Mapping[str, SineRatio]:
        """The triangle solution: the logarithm of the side opposite each angle."""
        by_side = {frozenset(line): SineRatio(sides={s: 1}) for s, line in self.known_sides.items()}
        by_angle = {}
        for angles, base in self.solution_order:
            start = by_side[self.opposite(base)]
            for name in angles:
                by_angle[name] = start if name == base else start.across(self.angles[name], self.angles[base])
                by_side.setdefault(self.opposite(name), by_angle[name])
        return by_angle

    @cached_property
    def route_pairs(self) -> Mapping[str, tuple[Route, Route]]:
        pairs = {}
        for point, text in self.routes.items():
            first, second = line_of(text)
            at = next(
                corners
                for corners in ({self.corners[a].at: a for a in t.split()} for t in self.triangles)
                if set(corners) == {first, second, point}
            )
            pairs[point] = (
                Route(first, second, at[first], at[second]),
                Route(second, first, at[second], at[first]),
            )
        return pairs

    def turn(self, route: Route, hand: int) -> int:
        """+1 if the route's angle is added to the azimuth of its backsight, −1 if it is taken away."""
        return 1 if self.corners[route.angle].clockwise(hand)[0] == route.backsight else -1

    def azimuths(self, hand: int) -> Mapping[Line, AngleSum]:
        """Of the known sides and of the routes, both ways. That of the line `a` is the value named "αa"."""
        azimuths: dict[Line, AngleSum] = {}

        def orient(start: str, end: str, direction: AngleSum) -> None:
            azimuths[start, end], azimuths[end, start] = direction, direction.plus(AngleSum({}, 1))

        for symbol, line in self.known_sides.items():
            orient(*line, self.angle_sum(self.assumed or f"α{symbol}"))
        for point, pair in self.route_pairs.items():
            for route in pair:
                back = azimuths[route.station, route.backsight]
                orient(route.station, point, back.plus(self.angles[route.angle], self.turn(route, hand)))
        return azimuths

    def legs(self, hand: int) -> Mapping[str, tuple[Leg, ...]]:
        """For each point that is computed, the legs to it from a known point, by its first route."""
        azimuths = self.azimuths(hand)
        legs: dict[str, tuple[Leg, ...]] = {}
        if self.assumed:
            ((symbol, line),) = self.known_sides.items()
            legs[line[1]] = (Leg(SineRatio(sides={symbol: 1}), azimuths[line]),)
        for point, (first, _) in self.route_pairs.items():
            leg = Leg(self.log_sides[first.opposite], azimuths[first.station, point])
            legs[point] = (*legs.get(first.station, ()), leg)
        return legs

    def fixed_angles(self, azimuths: Mapping[str, float], hand: int) -> dict[str, float]:
        """The fixed angles in [0, 2π), from the azimuths of the known sides by symbol."""
        directions = {}
        for symbol, direction in azimuths.items():
            start, end = self.lines[symbol]
            directions[start, end], directions[end, start] = direction, direction + math.pi
        angles = {}
        for name in self.fixed:
            corner = self.corners[name]
            back, fore = corner.clockwise(hand)
            angles[name] = positive(directions[corner.at, fore] - directions[corner.at, back])
        return angles
