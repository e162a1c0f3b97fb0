"""A figure's condition equations, and the routes to its new points, as functions of named values."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from pingcha.engine.angles import signed
from pingcha.engine.arrays import Floats
from pingcha.engine.conditions.survey import Element, Survey
from pingcha.engine.coordinates import Azimuth
from pingcha.engine.errors import Unsolvable
from pingcha.engine.functions import (
    AngleSum,
    Function,
    Gradient,
    Increment,
    Leg,
    SineRatio,
    Values,
    accumulate,
)
from pingcha.engine.geometry import Point


class SidesDoNotMeet(Unsolvable):
    """The named sides make no triangle."""


class Kind(Enum):
    """In the order in which a sheet lists them."""

    FIGURE = auto()
    """圖形條件: the angles of a closed polygon."""
    HORIZON = auto()
    """圓周條件: the angles at one station."""
    POLE = auto()
    """極條件: a side carried through triangles back to itself."""
    FIXED_ANGLE = auto()
    """固定角條件: between two known lines that meet."""
    AZIMUTH = auto()
    SIDE_ANGLE = auto()
    """邊角條件: observed angles against those that sides give."""
    TRILATERATION = auto()
    """測邊條件: among angles that sides give."""
    FIXED_SIDE = auto()
    """固定邊條件: between two known sides that meet."""
    BASE = auto()
    """基線條件: between two known sides that don't."""
    SIDE = auto()
    """邊條件: a measured side against another side."""
    X = auto()
    Y = auto()


@dataclass(frozen=True)
class Corner:
    """A triangle's angle, from its three named sides by the cosine rule. Each side faces its point."""

    points: tuple[str, str, str]
    """The vertex, then the points from and to which the angle runs clockwise."""
    sides: tuple[str, str, str]

    def linearise(self, values: Values) -> tuple[float, Gradient]:
        a, b, c = (values[name] for name in self.sides)
        cosine = (b * b + c * c - a * a) / (2 * b * c)
        if abs(cosine) >= 1:
            raise SidesDoNotMeet(*self.sides)
        angle = math.acos(cosine)
        area = b * c * math.sin(angle)
        derivatives = a / area, (c * cosine - b) / area, (b * cosine - c) / area
        return angle, dict(zip(self.sides, derivatives, strict=True))


@dataclass(frozen=True)
class Route:
    """Legs from point to point."""

    points: tuple[str, ...]
    legs: tuple[Leg, ...]


@dataclass(frozen=True)
class Closure:
    """A coordinate condition (坐標條件): a route's Δx or Δy, less what its ends' coordinates give."""

    route: Route
    axis: int
    due: float

    def linearise(self, values: Values) -> tuple[float, Gradient]:
        total, gradient = Increment(self.route.legs, self.axis).linearise(values)
        return total - self.due, gradient


@dataclass(frozen=True)
class Inverse:
    """A line's azimuth or length from the coordinates (坐標反算) that routes to its two ends give."""

    approximate: Element
    routes: tuple[Route, Route]
    offset: Point
    """From the known point at which the first route starts to that of the second."""

    def linearise(self, values: Values) -> tuple[float, Gradient]:
        parts = [[Increment(route.legs, axis).linearise(values) for route in self.routes] for axis in (0, 1)]
        dx, dy = (offset + end[0] - start[0] for offset, (start, end) in zip(self.offset, parts, strict=True))
        length, near = math.hypot(dx, dy), self.approximate.value
        value, factors = length, (dx / length, dy / length)
        if type(self.approximate) is Azimuth:
            value, factors = near + signed(math.atan2(dy, dx) - near), (-dy / length**2, dx / length**2)
        gradient: dict[str, float] = {}
        for factor, (start, end) in zip(factors, parts, strict=True):
            accumulate(gradient, end[1], factor)
            accumulate(gradient, start[1], -factor)
        return value, gradient


@dataclass(frozen=True)
class Condition:
    kind: Kind
    points: tuple[str, ...]
    """What it is named by: a polygon, a station, a pole, the ends of two lines, or a route."""
    function: AngleSum | SineRatio | Closure


@dataclass
class Equations:
    survey: Survey
    conditions: list[Condition] = field(default_factory=list)
    given: dict[str, Element] = field(default_factory=dict)
    """The azimuths and sides between known points."""
    unknowns: dict[str, Element] = field(default_factory=dict)
    """With their approximate values. Each adds a condition (附有未知數的條件平差)."""
    derived: dict[str, Corner | Inverse] = field(default_factory=dict)
    """Functions of the values above, and of those before them here."""
    routes: dict[str, Route] = field(default_factory=dict)
    """To each new point from a known one. A route's last point but one comes earlier in this order."""

    @property
    def functions(self) -> list[AngleSum | SineRatio | Closure]:
        return [condition.function for condition in self.conditions]

    def values(self) -> dict[str, float]:
        return {n: o.value for n, o in {**self.survey.everything, **self.given, **self.unknowns}.items()}

    def linearise(
        self, functions: Iterable[Function], values: Values, names: Sequence[str]
    ) -> tuple[Floats, Floats]:
        """The functions' values, and their derivatives by the named values, a row for each function."""
        values, gradients = dict(values), dict[str, Gradient]()
        for name, function in self.derived.items():
            values[name], gradients[name] = chained(function, values, gradients)
        linear = [chained(function, values, gradients) for function in functions]
        rows = np.array([[gradient.get(name, 0.0) for name in names] for _value, gradient in linear])
        return np.array([value for value, _gradient in linear]), rows.reshape(len(linear), len(names))

    def needed(self, functions: Iterable[AngleSum | SineRatio | Closure | Route]) -> set[str]:
        """The names that enter these functions, directly or through a derived value."""
        names = {name for function in functions for name in names_in(function)}
        for name, function in reversed(self.derived.items()):
            if name in names:
                names.update(names_in(function))
        return names


def chained(function: Function, values: Values, derived: Mapping[str, Gradient]) -> tuple[float, Gradient]:
    """The value and the gradient, with each derived value replaced by its own gradient (the chain rule)."""
    value, gradient = function.linearise(values)
    total: dict[str, float] = {}
    for name, derivative in gradient.items():
        accumulate(total, derived.get(name, {name: 1}), derivative)
    return value, total


def names_in(function: AngleSum | SineRatio | Closure | Route | Corner | Inverse) -> list[str]:
    match function:
        case AngleSum():
            return list(function.terms)
        case SineRatio():
            return [*function.sides, *(n for angle in function.above + function.below for n in angle.terms)]
        case Closure():
            return names_in(function.route)
        case Route():
            return [n for leg in function.legs for n in names_in(leg.log_length) + names_in(leg.azimuth)]
        case Corner():
            return list(function.sides)
        case Inverse():
            return [name for route in function.routes for name in names_in(route)]
