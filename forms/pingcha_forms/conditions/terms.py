"""The engine's functions as a sheet's formulas, and their derivatives as formulas too.

Angles are in seconds. Corrections to lengths are in millimetres, centimetres or decimetres, whichever is
about what a second comes to across the figure, so that all the coefficients are of one size.
"""

import math
from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import pairwise
from operator import mul
from typing import NamedTuple

from pingcha.engine.angles import RHO as SECONDS_IN_RADIAN
from pingcha.engine.conditions.equations import Closure, Corner, Equations, Inverse, Route
from pingcha.engine.coordinates import Distance
from pingcha.engine.functions import AngleSum, Leg, SineRatio
from pingcha.kit.triangulation import Course, angle_terms, increments_of
from pingcha.sheet.formula import (
    RHO,
    Constant,
    Formula,
    Quantity,
    arctan,
    cos,
    cot,
    function,
    linear,
    on_circle,
    sin,
    sqrt,
)
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.markup import sub
from pingcha.text.units import Number
from pingcha_forms.conditions.inputs import FieldData, joined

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

    def of(self, millimetres: Formula) -> Formula:
        return millimetres if self.per_metre == 1000 else millimetres / (1000 // self.per_metre)


class Terms:
    """`cells` holds each of the engine's named values. The derived ones are worked out from them."""

    def __init__(
        self, key: str, cells: Mapping[str, Quantity], equations: Equations, data: FieldData, unit: LengthUnit
    ) -> None:
        self.key, self.cells, self.derived, self.unit = key, dict(cells), equations.derived, unit
        self.precision, self._known = data.precision, data.known.by_name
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
        return self._known[known_point].y if axis else self._known[known_point].x

    def courses(self, route: Route) -> list[Course]:
        if (name := repr(route)) not in self.routes:
            legs = enumerate(zip(pairwise(route.points), route.legs, strict=True), 1)
            number = len(self.routes) + 1
            self.routes[name] = [self.course(f"route.{number}.{i}", *leg) for i, leg in legs]
        return self.routes[name]

    def angle(self, total: AngleSum) -> Formula:
        """In the order of the observations, but beginning with a plus where it can."""
        ordered = sorted(total.terms.items(), key=lambda term: self._order[term[0]])
        terms = angle_terms(AngleSum(dict(ordered), total.half_turns), self.cells)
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
        ratio = above / below if below else above
        length = computed(f"{key}.length", "S" + sub(name), precision.length, ratio)
        return Course(name, azimuth, length, increments_of(key + ".{}", name, azimuth, length, precision))

    def linearised(
        self, key: str, symbol: str, condition: AngleSum | SineRatio | Closure
    ) -> tuple[Quantity, dict[str, Formula]]:
        """A condition's misclosure, and its coefficients by the names of observations and unknowns."""
        if isinstance(condition, AngleSum):
            misclosure = from_printed(key, symbol, self.precision.seconds, self.angle(condition))
            return misclosure, self._chained(_by_angles(condition))
        if isinstance(condition, SineRatio):
            above, below = self.products(condition)
            misclosure = computed(key, symbol, self.precision.seconds, RHO * (1 - (below or ONE) / above))
            return misclosure, self._chained(self._by_ratio(condition))
        route, axis, (unit, per_metre) = condition.route, condition.axis, self.unit
        terms = [(1, course.increments[axis]) for course in self.courses(route)]
        if route.points[0] == route.points[-1]:
            gap = linear(terms)
        else:
            start, end = (self.coordinate(route.points[i], axis) for i in (0, -1))
            gap = linear([(1, start), *terms]) - end
        places = max(self.precision.length_places - round(math.log10(per_metre)), 1)
        misclosure = computed(key, symbol, Number(places, True, f" {unit}"), per_metre * gap)
        return misclosure, self._chained(self._by_route(route, axis))

    def _by_ratio(self, ratio: SineRatio) -> Derivatives:
        """Of its natural logarithm, times ρ″."""
        found: Derivatives = {
            n: [(p, RHO / (self.unit.per_metre * self.cells[n]))] for n, p in ratio.sides.items()
        }
        for power, angles in ((1, ratio.above), (-1, ratio.below)):
            for angle in angles:
                for name, count in angle.terms.items():
                    found.setdefault(name, []).append((power * count, cot(self.angle(angle))))
        return found

    def _by_route(self, route: Route, axis: int) -> Derivatives:
        """Of the sum of its Δx or Δy."""
        found: Derivatives = {}
        for course, leg in zip(self.courses(route), route.legs, strict=True):
            along, across = course.increments[axis], course.increments[1 - axis]
            _gather(found, self._by_ratio(leg.log_length), 1, along)
            _gather(found, _by_angles(leg.azimuth), 1 if axis else -1, across)
        return {name: [(1, self.unit.per_metre * linear(terms) / RHO)] for name, terms in found.items()}

    def _chained(self, derivatives: Derivatives) -> dict[str, Formula]:
        """With the correction of each derived value put in terms of those that it comes from."""
        found = {name: list(terms) for name, terms in derivatives.items()}
        for name, source in reversed(self.derived.items()):
            if name in found:
                terms = found.pop(name)
                sign, factor = terms[0] if len(terms) == 1 else (1, linear(terms))
                if isinstance(source, Corner):
                    _gather(found, self._by_sides(name, source), sign, factor)
                else:
                    _gather(found, self._by_ends(name, source), sign, factor)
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
                _gather(found, self._by_route(route, axis), sign, factor)
        return found


def _by_angles(total: AngleSum) -> Derivatives:
    return {name: [(count, ONE)] for name, count in total.terms.items()}


def _gather(found: Derivatives, derivatives: Derivatives, sign: int, factor: Formula) -> None:
    for name, terms in derivatives.items():
        found.setdefault(name, []).extend(
            (sign * n, factor if term is ONE else term if factor is ONE else factor * term)
            for n, term in terms
        )
