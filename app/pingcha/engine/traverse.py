"""A single traverse (單一導線), and its adjustment by conditions. Lengths are in metres, angles in radians.

>>> line = Traverse(Point(0, 0), 0, {0: math.pi, 1: 1.5 * math.pi}, [100, 60], Point(100, 50))
>>> [round(axis) for axis in line.misclosure]
[0, 10]
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from pingcha.engine import grouped
from pingcha.engine.angles import signed
from pingcha.engine.functions import Gradient, Values
from pingcha.engine.geometry import Point, azimuth, distance, polar


@dataclass(frozen=True)
class Traverse:
    """Stations are numbered from 0, and side i leaves station i."""

    start: Point
    entry: float | None
    """The azimuth that arrives at the start; the first side's if the start has no angle. None if unoriented."""
    angles: Mapping[int, float]
    """Left angles, by station."""
    sides: Sequence[float]
    end: Point | None = None
    exit: float | None = None
    """The azimuth that leaves the end."""

    def azimuths(self) -> list[float]:
        """The azimuth that leaves each station, the last included."""
        turns = (self.angles.get(i, math.pi) - math.pi for i in range(len(self.sides) + 1))
        return list(accumulate(turns, initial=self.entry or 0.0))[1:]

    def points(self) -> list[Point]:
        """The stations as computed from the start, with no corrections."""
        points = [self.start]
        for direction, side in zip(self.azimuths(), self.sides, strict=False):
            points.append(polar(points[-1], direction, side))
        return points

    @property
    def azimuth_misclosure(self) -> float:
        return 0.0 if self.exit is None else signed(self.azimuths()[-1] - self.exit)

    @property
    def misclosure(self) -> Point:
        """The computed end less the known one."""
        reached = self.points()[-1]
        end = self.end or reached
        return Point(reached.x - end.x, reached.y - end.y)

    def points_from_end(self) -> list[Point]:
        """The stations as computed back from the end and its azimuth, with no corrections."""
        assert self.end is not None
        turned = replace(self, entry=(self.entry or 0) - self.azimuth_misclosure)
        dx, dy = turned.misclosure
        return [Point(x - dx, y - dy) for x, y in turned.points()]

    def evened(self) -> "Traverse":
        """The traverse with its azimuth misclosure spread equally over the angles."""
        share = self.azimuth_misclosure / len(self.angles)
        return replace(self, angles={i: angle - share for i, angle in self.angles.items()})

    def mirrored(self) -> "Traverse":
        """The traverse with right angles taken for left ones."""
        return replace(self, angles={i: math.tau - angle for i, angle in self.angles.items()})


def scatter(traverse: Traverse, angle_sigma: float, side_sigmas: Sequence[float]) -> float:
    """The linear misclosure, in metres, that ordinary errors of the observations would roughly leave."""
    points = traverse.points()
    pivot = points[-1]
    if traverse.exit is not None:
        pivot = Point(*(math.fsum(axis) / len(points) for axis in zip(*points, strict=True)))
    return math.hypot(*side_sigmas, *(angle_sigma * distance(points[i], pivot) for i in traverse.angles))


def _with(traverse: Traverse, values: Values) -> Traverse:
    angles = {i: values[f"angle {i}"] for i in traverse.angles}
    return replace(traverse, angles=angles, sides=[values[f"side {i}"] for i in range(len(traverse.sides))])


@dataclass(frozen=True)
class _AzimuthCondition:
    traverse: Traverse

    def linearise(self, values: Values) -> tuple[float, Gradient]:
        gradient = {f"angle {i}": 1.0 for i in self.traverse.angles}
        return _with(self.traverse, values).azimuth_misclosure, gradient


@dataclass(frozen=True)
class _ReachCondition:
    """The traverse reaches `known` metres along `direction`, or along its own closing line if that is None."""

    traverse: Traverse
    direction: float | None
    known: float

    def linearise(self, values: Values) -> tuple[float, Gradient]:
        traverse = _with(self.traverse, values)
        points = traverse.points()
        end = points[-1]
        direction = azimuth(points[0], end) if self.direction is None else self.direction
        north, east = math.cos(direction), math.sin(direction)
        gradient = {f"side {i}": math.cos(a - direction) for i, a in enumerate(traverse.azimuths()[:-1])}
        for i in traverse.angles:
            gradient[f"angle {i}"] = east * (end.x - points[i].x) - north * (end.y - points[i].y)
        return north * end.x + east * end.y - self.known, gradient


def adjusted(traverse: Traverse, angle_sigma: float, side_sigmas: Sequence[float]) -> Traverse:
    """The traverse adjusted by least squares, on azimuth, x and y, or on the closing line's length alone."""
    start, end = traverse.start, traverse.end
    if end is None:
        return traverse
    local = replace(traverse, start=Point(0, 0), end=None)  # large coordinates would cost digits
    groups: list[grouped.Group] = []
    if traverse.exit is not None:
        groups.append({"azimuth": _AzimuthCondition(local)})
    if traverse.entry is None:
        groups.append({"length": _ReachCondition(local, None, distance(start, end))})
    else:
        x = _ReachCondition(local, 0, end.x - start.x)
        y = _ReachCondition(local, math.pi / 2, end.y - start.y)
        groups.append({"x": x, "y": y})
    values = {f"angle {i}": angle for i, angle in traverse.angles.items()}
    weights = dict.fromkeys(values, angle_sigma**-2)
    for i, (side, sigma) in enumerate(zip(traverse.sides, side_sigmas, strict=True)):
        values[f"side {i}"], weights[f"side {i}"] = side, sigma**-2
    result = _with(traverse, grouped.adjust(values, weights, groups).adjusted)
    if result.entry is None:
        return replace(result, entry=azimuth(start, end) - azimuth(start, result.points()[-1]))
    return result
