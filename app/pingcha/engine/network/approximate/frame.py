"""A frame of coordinates that grows point by point: the network's own, or a local one to be fitted on."""

import heapq
from cmath import phase
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from math import hypot

from pingcha.engine.geometry import COINCIDENT
from pingcha.engine.network.approximate.loci import Arc, Circle, Fix, Locus, Ray, locate
from pingcha.engine.network.approximate.sightings import Sightings, consensus

_ENOUGH = 6
"""Points with this many loci are taken in their turn. The rest wait, the better determined first."""


class Frame:
    """The points placed so far. A local frame has the network's own frame as its `world`. Without `scaled`
    it ignores lengths. Without `handed` it ignores bearings, and may be a mirror image."""

    def __init__(
        self, sightings: Sightings, world: "Frame | None" = None, *, scaled: bool = True, handed: bool = True
    ) -> None:
        self.sightings, self.world, self.scaled, self.handed = sightings, world, scaled, handed
        self.positions: dict[int, complex] = {}
        self.slack: dict[int, float] = {}
        """The part of each found point's standard error that its neighbours are taken not to share."""
        self.turns: dict[int, complex] = {}
        """The orientation of each system of bearings."""
        self.common: list[int] = []
        """Its points that the world frame has too."""
        self.doubtful: dict[int, Fix] = {}
        """Points whose place is weak, disputed or one of two."""
        self._unoriented: defaultdict[int, list[int]] = defaultdict(list)
        self._ties: defaultdict[int, int] = defaultdict(int)
        self._waiting: set[int] = set()
        self._heap: list[tuple[int, int, int]] = []

    def add(self, positions: Mapping[int, complex]) -> None:
        self.positions.update(positions)
        for point in positions:
            self.doubtful.pop(point, None)
            if self.world and point in self.world.positions:
                self.common.append(point)
            for other in self.sightings.neighbours[point]:
                if other not in self.positions:
                    self._ties[other] += 1
                    self._wake(other)
            if self.handed:
                for system in {bearing[1] for bearing in self.sightings.bearings[point]} - self.turns.keys():
                    self._unoriented[system].append(point)
        for system in self.orient(positions):
            for point in self._unoriented.pop(system, ()):
                for other in self.sightings.neighbours[point]:
                    if other not in self.positions:
                        self._wake(other)

    def suppose(self, point: int, fix: Fix) -> None:
        self.positions[point] = fix.position
        self.slack[point] = 0 if fix.weak else fix.sigma / 2

    def _wake(self, point: int) -> None:
        self._waiting.add(point)
        heapq.heappush(self._heap, (-min(self._ties[point], _ENOUGH), len(self.positions), point))

    def orient(self, points: Iterable[int], *, afresh: bool = False) -> list[int]:
        """Orients the systems that have a line from one of these points to a placed one, and returns them."""
        votes = defaultdict(list)
        for point in points if self.handed else ():
            for other, system, heading, _ in self.sightings.bearings[point]:
                if (afresh or system not in self.turns) and other in self.positions:
                    arm = self.positions[other] - self.positions[point]
                    if abs(arm) > COINCIDENT:
                        votes[system].append(arm / heading)
        self.turns.update({system: consensus(its)[0] for system, its in votes.items()})
        return list(votes)

    def next_fix(self) -> tuple[int, Fix] | None:
        """The next point that can be placed beyond doubt."""
        while self._heap:
            *_, point = heapq.heappop(self._heap)
            if point not in self._waiting:
                continue
            self._waiting.remove(point)
            self.doubtful.pop(point, None)
            if point in self.positions or not self._wants(point):
                continue
            loci = self.loci(point)
            if fix := locate(loci):
                if not (fix.twin or fix.weak or (fix.outliers and len(loci) - fix.outliers < 3)):
                    return point, fix
                self.doubtful[point] = fix
        return None

    def _wants(self, point: int) -> bool:
        """A local frame reaches only to the edge of what the world frame has."""
        placed = self.world.positions if self.world else {}
        return point not in placed or any(other not in placed for other in self.sightings.neighbours[point])

    def loci(self, point: int) -> list[Locus]:
        """The lines on which the placed points say that this one lies, those of polar shots first."""
        positions, slack = self.positions, self.slack
        circles: dict[int, Locus] = {
            other: Circle(positions[other], length, hypot(sigma, slack.get(other, 0)))
            for other, length, sigma in (self.sightings.lengths[point] if self.scaled else ())
            if other in positions
        }
        polar: list[Locus] = []
        rays: list[Locus] = []
        fans = defaultdict(list)
        for other, system, heading, sigma in self.sightings.bearings[point] if self.handed else ():
            if other in positions:
                if system not in self.turns:
                    fans[system].append((positions[other], heading, sigma))
                    continue
                ray = Ray(positions[other], -heading * self.turns[system], sigma)
                if other in circles:
                    polar += (ray, circles.pop(other))
                else:
                    rays.append(ray)
        arcs = [arc for fan in fans.values() for arc in _arcs(fan)]
        rest = list(circles.values())
        return polar + rays + rest[:4] + arcs + rest[4:] + self._known_sides(point)

    def _known_sides(self, point: int) -> list[Locus]:
        """The second point that a local frame shares with the world is a known distance from the first."""
        if not (self.world and self.scaled and len(self.common) == 1 and point in self.world.positions):
            return []
        first = self.common[0]
        length = abs(self.world.positions[point] - self.world.positions[first])
        return [Circle(self.positions[first], length, 1e-4 * length + COINCIDENT)]


def _arcs(fan: list[tuple[complex, complex, float]]) -> list[Locus]:
    """The arcs of a resection, from the angles between neighbouring sights round the horizon."""
    fan.sort(key=lambda sight: phase(sight[1]))
    return [
        Arc(origin, end, fore / back, first + second)
        for (origin, back, first), (end, fore, second) in pairwise(fan + fan[:1] if len(fan) > 2 else fan)
        if abs(end - origin) > COINCIDENT
    ]
