"""What was observed and what is known, and the counts of conditions that follow from them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pingcha.engine.algebra import Span
from pingcha.engine.angles import signed
from pingcha.engine.arrays import Floats
from pingcha.engine.coordinates import Angle, Azimuth, Derivatives, Direction, Distance, Observation, Points
from pingcha.engine.errors import Undetermined, Unsolvable
from pingcha.engine.geometry import azimuth, distance

Line = tuple[str, str]
Element = Azimuth | Distance
"""A line's azimuth or its length."""


class SurplusDatum(Unsolvable):
    """The named known azimuth or side follows from the other starting data."""


def line(start: str, end: str) -> Line:
    """One name for a line, whichever way it is seen."""
    return (start, end) if start < end else (end, start)


def sights(observation: Observation) -> list[Line]:
    """The lines of an observation, from its station to each target."""
    if isinstance(observation, Angle):
        return [(observation.station, observation.backsight), (observation.station, observation.foresight)]
    return [(observation.station, observation.target)]


def element(kind: type[Element], positions: Points, start: str, end: str) -> Element:
    """The azimuth or the length of a line, as the coordinates give it."""
    return kind(start, end, (distance if kind is Distance else azimuth)(positions[start], positions[end]))


def natural_size(observation: Observation) -> float:
    """What its error is divided by, to be compared with an angle's in radians: a side's length, or else 1."""
    return observation.value if type(observation) is Distance else 1


def by_coordinates(derivatives: Derivatives, new: Sequence[str]) -> Floats:
    """The derivatives as a row, by x and y of each new point in turn."""
    row = np.zeros((len(new), 2))
    for point, by_x, by_y in derivatives:
        if point in new:
            row[new.index(point)] += by_x, by_y
    return row.ravel()


class Counts(NamedTuple):
    """The symbols of the counting formulas."""

    points: int
    unoccupied: int
    lines: int
    """Those along which an angle or a direction was observed."""
    one_way: int
    angles: int
    """A station's s directions count as s − 1 angles."""
    sides: int
    surplus: int
    """Starting data beyond those that the figure needs: four, or three if a side is measured."""


@dataclass(frozen=True)
class Survey:
    known: Points
    observations: Mapping[str, Observation]
    """Angles, directions and distances, by name."""
    fixed: Mapping[str, Element]
    """Known azimuths and sides, other than those between known points."""

    @cached_property
    def everything(self) -> Mapping[str, Observation]:
        return {**self.observations, **self.fixed}

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        return tuple(dict.fromkeys(line(*s) for o in self.everything.values() for s in sights(o)))

    @cached_property
    def points(self) -> tuple[str, ...]:
        """In the order in which they are first met. A known point that nothing sights is not one."""
        return tuple(dict.fromkeys(p for o in self.everything.values() for s in sights(o) for p in s))

    @cached_property
    def new(self) -> tuple[str, ...]:
        return tuple(point for point in self.points if point not in self.known)

    @cached_property
    def anchors(self) -> tuple[str, ...]:
        """The known points that the figure is tied to."""
        return tuple(point for point in self.known if point in self.points)

    @cached_property
    def circles(self) -> tuple[str, ...]:
        """The stations at which directions were read."""
        return tuple(dict.fromkeys(o.station for o in self.observations.values() if type(o) is Direction))

    @property
    def has_north(self) -> bool:
        return len(self.anchors) > 1 or any(type(e) is Azimuth for e in self.fixed.values())

    @property
    def has_scale(self) -> bool:
        return len(self.anchors) > 1 or any(type(o) is Distance for o in self.everything.values())

    @property
    def is_placed(self) -> bool:
        """The starting data fix where the figure lies, which way, and how large."""
        return bool(self.anchors) and self.has_north and self.has_scale

    @property
    def redundancy(self) -> int:
        assumed = 2 * (not self.anchors) + (not self.has_north) + (not self.has_scale)
        return len(self.everything) + assumed - 2 * len(self.new) - len(self.circles)

    def counts(self) -> Counts:
        angular = [o for o in self.observations.values() if type(o) is not Distance]
        seen = {sight for o in angular for sight in sights(o)}
        sides = len(self.observations) - len(angular)
        data = 2 * max(len(self.anchors), 1) + len(self.fixed) + (not self.has_north) + (not self.has_scale)
        return Counts(
            len(self.points),
            len(self.points) - len({o.station for o in angular}),
            len({line(*sight) for sight in seen}),
            sum((target, station) not in seen for station, target in seen),
            len(angular) - len(self.circles),
            sides,
            data - (3 if sides else 4),
        )

    def with_datum(self, positions: Points) -> "Survey":
        """The same, with whatever point, azimuth and side it lacks assumed as they are in `positions`."""
        first = self.lines[0]
        fixed = dict(self.fixed)
        if not self.has_north:
            fixed["assumed azimuth"] = element(Azimuth, positions, *first)
        if not self.has_scale:
            fixed["assumed side"] = element(Distance, positions, *first)
        return replace(self, known={p: positions[p] for p in self.anchors or first[:1]}, fixed=fixed)

    def gradients(self, observations: Iterable[Observation], positions: Points) -> Floats:
        """Derivatives by the new coordinates and the orientations, a row of unit length for each observation."""
        size = max(distance(positions[a], positions[b]) for a, b in self.lines)
        rows = []
        for observation in observations:
            circle = observation.station if type(observation) is Direction else None
            by_points = size * by_coordinates(observation.linearise(positions)[1], self.new)
            row = np.append(by_points, [-(station == circle) for station in self.circles])
            rows.append(row / (np.linalg.norm(row) or 1))
        return np.array(rows)

    def require_rigid(self, positions: Points) -> None:
        """Refuse a figure in which a point is free to move, or whose starting data are tied to each other."""
        if not self.new:
            return
        design = self.gradients(self.everything.values(), positions)
        sizes, axes = np.linalg.eigh(design.T @ design)
        if sizes[0] < 1e-12:
            raise Undetermined(self.new[int(np.abs(axes[: 2 * len(self.new), 0]).argmax()) // 2])
        span = Span()
        for name, row in zip(self.fixed, design[len(self.observations) :], strict=True):
            if not span.takes(row):
                raise SurplusDatum(name)


def fitted(observations: Mapping[str, Observation], positions: Points) -> dict[str, float]:
    """The values that points in these places would give, in the same turn as the observed ones."""
    values, orientations = {}, dict[str, float]()
    for name, observation in observations.items():
        misfit = observation.linearise(positions)[0]
        if type(observation) is Direction:
            misfit = signed(misfit - orientations.setdefault(observation.station, misfit))
        values[name] = observation.value + misfit
    return values
