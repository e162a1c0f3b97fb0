"""The engine's functions as a sheet's formulas, and their derivatives as formulas too.

Angles are in seconds. Corrections to lengths are in millimetres, centimetres or decimetres, whichever is
about what a second comes to across the figure, so that all the coefficients are of one size.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from operator import mul
from typing import NamedTuple

from pingcha.engine.angles import RHO as SECONDS_IN_RADIAN
from pingcha.engine.conditions.equations import Corner, Equations, Inverse, Route
from pingcha.engine.coordinates import Distance
from pingcha.engine.functions import AngleSum, Leg, SineRatio
from pingcha.kit.precision import Precision
from pingcha.sheet.formula import (
    RHO,
    Constant,
    Formula,
    Quantity,
    arctan,
    cos,
    cot,
    degrees,
    function,
    linear,
    on_circle,
    sin,
    sqrt,
)
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.markup import sub
from pingcha.text.units import Number
from pingcha_forms.conditions.book import Book, joined

Derivatives = dict[str, list[tuple[int, Formula]]]
"""By name, the terms of a sum."""

ONE = Constant(1, "1")
arccos = function("arccos {}", lambda cosine: math.acos(cosine) * SECONDS_IN_RADIAN)


class LengthUnit(NamedTuple):
    name: str
    per_metre: int

    @classmethod
    def for_sides(cls, length: float) -> "LengthUnit":
        return cls("mm", 1000) if length < 650 else cls("cm", 100) if length < 6500 else cls("dm", 10)

    def number(self, precision: Precision) -> Number:
        return Number(
            max(precision.length_places - round(math.log10(self.per_metre)), 1), True, f" {self.name}"
        )


@dataclass(frozen=True)
class Course:
    """A leg of a route, worked out."""

    name: str
    leg: Leg
    azimuth: Quantity
    length: Quantity
    increments: tuple[Quantity, Quantity]


class Terms:
    """`cells` holds each of the engine's named values. The derived ones are worked out from them."""

    def __init__(
        self, key: str, cells: Mapping[str, Quantity], equations: Equations, book: Book, unit: LengthUnit
    ) -> None:
        self.key, self.cells, self.derived, self.unit = key, dict(cells), equations.derived, unit
        self.precision, self._anchors = book.precision, book.anchors
        self._order = {name: i for i, name in enumerate([*cells, *self.derived])}
        self.routes: dict[str, list[Course]] = {}
        """Those that were worked out, by their definition."""
        self._spans: dict[str, tuple[Formula, Formula]] = {}
        for number, (name, source) in enumerate(self.derived.items(), 1):
            if isinstance(source, Corner):
                a, b, c = (self.cells[side] for side in source.sides)
                at, start, end = source.points
                angle = arccos((b**2 + c**2 - a**2) / (2 * b * c))
                cell = "∠" + joined((start, at, end)), self.precision.angle, angle
                self.cells[name] = computed(f"{key}.derived.{number}", *cell)
            else:
                self.cells[name] = self._inverse(f"{key}.derived.{number}", name, source)

    def _inverse(self, key: str, name: str, source: Inverse) -> Quantity:
        origins, element = [route.points[0] for route in source.routes], source.approximate

        def span(axis: int) -> Formula:
            terms: list[tuple[int, Formula]] = []
            for sign, route in ((1, source.routes[1]), (-1, source.routes[0])):
                if origins[0] != origins[1]:
                    terms.append((sign, self.coordinate(route.points[0], axis)))
                terms += [(sign, course.increments[axis]) for course in self.courses(route)]
            return linear(terms)

        dx, dy = self._spans[name] = span(0), span(1)
        ends = sub(joined((element.station, element.target)))
        if type(element) is Distance:
            return computed(key, "S" + ends, self.precision.length, sqrt(dx**2 + dy**2))
        azimuth = on_circle(arctan(dy, dx), element.value * SECONDS_IN_RADIAN)
        return computed(key, "α" + ends, self.precision.angle, azimuth)

    def coordinate(self, known_point: str, axis: int) -> Quantity:
        return self._anchors[known_point].y if axis else self._anchors[known_point].x

    def courses(self, route: Route) -> list[Course]:
        if (name := repr(route)) not in self.routes:
            legs, number = (
                enumerate(zip(pairwise(route.points), route.legs, strict=True), 1),
                len(self.routes) + 1,
            )
            self.routes[name] = [self.course(f"route.{number}.{i}", *leg) for i, leg in legs]
        return self.routes[name]

    def angle(self, total: AngleSum) -> Formula:
        """In the order of the observations, but beginning with a plus where it can."""
        names = sorted(total.terms, key=self._order.__getitem__)
        terms: list[tuple[int, Formula]] = [(total.terms[name], self.cells[name]) for name in names]
        if total.half_turns:
            terms.append((1 if total.half_turns > 0 else -1, degrees(180 * abs(total.half_turns))))
        first = [term for term in terms if term[0] > 0][:1]
        return linear(first + [term for term in terms if term not in first])

    def products(self, ratio: SineRatio) -> tuple[Formula, Formula | None]:
        """What stands above the line, and what below."""

        def product(power: int, angles: Sequence[AngleSum]) -> Formula | None:
            factors: list[Formula] = [self.cells[name] for name, p in ratio.sides.items() if p == power]
            factors += [sin(self.angle(angle)) for angle in angles]
            return reduce(mul, factors) if factors else None

        return product(1, ratio.above) or ONE, product(-1, ratio.below)

    def course(self, key: str, ends: Sequence[str], leg: Leg) -> Course:
        name, precision, key = joined(ends), self.precision, f"{self.key}.{key}"
        above, below = self.products(leg.log_length)
        direction = on_circle(self.angle(AngleSum(leg.azimuth.terms, leg.azimuth.half_turns % 2)))
        azimuth = from_printed(f"{key}.azimuth", "α" + sub(name), precision.azimuth, direction)
        length = computed(
            f"{key}.length", "S" + sub(name), precision.length, above / below if below else above
        )
        dx = computed(f"{key}.dx", "Δx" + sub(name), precision.increment, length * cos(azimuth))
        dy = computed(f"{key}.dy", "Δy" + sub(name), precision.increment, length * sin(azimuth))
        return Course(name, leg, azimuth, length, (dx, dy))

    # Derivatives

    def by_angles(self, total: AngleSum) -> Derivatives:
        return {name: [(count, ONE)] for name, count in total.terms.items()}

    def by_ratio(self, ratio: SineRatio) -> Derivatives:
        """Of its natural logarithm, times ρ″."""
        found: Derivatives = {
            n: [(p, RHO / (self.unit.per_metre * self.cells[n]))] for n, p in ratio.sides.items()
        }
        for power, angles in ((1, ratio.above), (-1, ratio.below)):
            for angle in angles:
                for name, count in angle.terms.items():
                    found.setdefault(name, []).append((power * count, cot(self.angle(angle))))
        return found

    def by_route(self, route: Route, axis: int) -> Derivatives:
        """Of the sum of its Δx or Δy."""
        found: Derivatives = {}
        for course in self.courses(route):
            along, across = course.increments[axis], course.increments[1 - axis]
            _gather(found, self.by_ratio(course.leg.log_length), 1, along)
            _gather(found, self.by_angles(course.leg.azimuth), 1 if axis else -1, across)
        return {name: [(1, self.unit.per_metre * linear(terms) / RHO)] for name, terms in found.items()}

    def chained(self, derivatives: Derivatives) -> dict[str, Formula]:
        """With the correction of each derived value put in terms of those that it comes from."""
        found = {name: list(terms) for name, terms in derivatives.items()}
        for name, source in reversed(self.derived.items()):
            if name in found:
                own = (
                    self._by_sides(name, source)
                    if isinstance(source, Corner)
                    else self._by_ends(name, source)
                )
                terms = found.pop(name)
                if len(terms) == 1:
                    _gather(found, own, *terms[0])
                else:
                    _gather(found, own, 1, linear(terms))
        return {name: linear(terms) for name, terms in found.items()}

    def _by_sides(self, name: str, corner: Corner) -> Derivatives:
        angle, (a, b, c) = self.cells[name], (self.cells[side] for side in corner.sides)
        rate = RHO / (self.unit.per_metre * b * c * sin(angle))
        factors = a, c * cos(angle) - b, b * cos(angle) - c
        return {side: [(1, rate * factor)] for side, factor in zip(corner.sides, factors, strict=True)}

    def _by_ends(self, name: str, source: Inverse) -> Derivatives:
        dx, dy = self._spans[name]
        factors = dx / self.cells[name], dy / self.cells[name]
        if type(source.approximate) is not Distance:
            rate = RHO / (self.unit.per_metre * (dx**2 + dy**2))
            factors = -(rate * dy), rate * dx
        found: Derivatives = {}
        for axis, factor in enumerate(factors):
            for sign, route in zip((-1, 1), source.routes, strict=True):
                _gather(found, self.by_route(route, axis), sign, factor)
        return found


def _gather(found: Derivatives, derivatives: Derivatives, sign: int, factor: Formula) -> None:
    for name, terms in derivatives.items():
        found.setdefault(name, []).extend(
            (sign * n, factor if term is ONE else term if factor is ONE else factor * term)
            for n, term in terms
        )
