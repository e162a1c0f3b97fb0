"""The observations, arranged by point for a search that goes from point to point.

Bundles that sight each other's stations, and all given azimuths, are turned into one *system* of bearings,
which needs a single orientation. Carrying bearings so keeps errors of position out of them.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from pingcha.engine.network.bundles import bundle, mean_lines
from pingcha.engine.network.graph import grouped
from pingcha.engine.network.model import NONE, Bools, Floats, Ints, Kind, Network, Tick

NORTH = 0
"""The system of the given azimuths."""
_LEAST_ERROR = 1e-5
"""In radians, or relative to a length: approximate positions are never taken to be better than this."""
_AGREE = 2e-3  # radians

_Row = TypeVar("_Row")


@dataclass(frozen=True, eq=False)
class Lines:
    """Bearings or lengths as columns, each from both of its ends."""

    start: Ints
    end: Ints
    value: Floats
    sigma: Floats
    system: Ints
    """NONE for a length."""


class Sightings:
    def __init__(self, network: Network, tick: Tick) -> None:
        self.network, self.tick = network, tick
        count = len(network.names)
        self.lines = lines = _lines(network, tick)
        bearing, headings = lines.system != NONE, np.exp(1j * lines.value)

        def by_point(rows: Bools, *columns: Ints | Floats) -> list[list[Any]]:
            listed = zip(*(column[rows].tolist() for column in columns), strict=True)
            return _by_point(count, lines.start[rows], list(listed))

        self.bearings: list[list[tuple[int, int, complex, float]]]
        """For each point: another, the system, the heading toward the other, and its standard error."""
        self.bearings = by_point(bearing, lines.end, lines.system, headings, lines.sigma)
        self.lengths: list[list[tuple[int, float, float]]]
        """For each point: another, the distance, and its standard error."""
        self.lengths = by_point(~bearing, lines.end, lines.value, lines.sigma)
        self.neighbours: list[list[int]] = _by_point(count, lines.start, lines.end.tolist())
        """Once for each bearing and each length."""


def _by_point(count: int, points: Ints, rows: list[_Row]) -> list[list[_Row]]:
    return [[rows[row] for row in own.tolist()] for own in grouped(points, count)]


def consensus(votes: Sequence[complex]) -> tuple[complex, int]:
    """The mean heading of the largest group that agrees, and its size. A vote's length is its weight."""
    headings = [vote / abs(vote) for vote in votes]
    best: list[complex] = []
    for leader in sorted(range(len(votes)), key=lambda vote: -abs(votes[vote]))[:8]:
        agreeing = [v for v, h in zip(votes, headings, strict=True) if abs(h - headings[leader]) < _AGREE]
        best = max(best, agreeing, key=len)
        if 2 * len(best) > len(votes):
            break
    return sum(best) / abs(sum(best)), len(best)


def _lines(network: Network, tick: Tick) -> Lines:
    sights, azimuths = bundle(network), mean_lines(network, Kind.AZIMUTH)
    bundles = sights.bundle + 1  # after NORTH
    # A link gives the zero of its second bundle, as a turn from that of its first.
    reverse = sights.find(sights.target, sights.station)
    out = np.flatnonzero(reverse > np.arange(len(reverse)))
    back = reverse[out]
    links = [(bundles[out], bundles[back], sights.reading[out] + math.pi - sights.reading[back])]
    for start, end, flip in ((azimuths.start, azimuths.end, 0), (azimuths.end, azimuths.start, math.pi)):
        rows = sights.find(start, end)
        seen = rows != NONE
        turn = azimuths.value[seen] + flip - sights.reading[rows[seen]]
        links.append((np.full(len(turn), NORTH), bundles[rows[seen]], turn))
    first, second, turns = (np.concatenate(column) for column in zip(*links, strict=True))
    systems, zeros = _systems(int(bundles.max(initial=0)) + 1, first, second, turns, tick)

    bearings = sights.reading + zeros[bundles]
    once = np.ones(len(bearings), np.bool_)
    once[back] = np.abs(np.exp(1j * bearings[out]) + np.exp(1j * bearings[back])) > _AGREE
    sides = mean_lines(network, Kind.DISTANCE)
    start = np.concatenate([sights.station[once], azimuths.start, sides.start])
    end = np.concatenate([sights.target[once], azimuths.end, sides.end])
    value = np.concatenate([bearings[once], azimuths.value, sides.value])
    system = np.concatenate([systems[bundles[once]], azimuths.start * 0 + NORTH, sides.start * 0 + NONE])
    sigma = np.concatenate([sights.sigma[once], azimuths.sigma, sides.sigma])
    sigma = np.hypot(sigma, _LEAST_ERROR * np.where(system == NONE, value, 1))
    values = np.concatenate([value, value + math.pi * (system != NONE)])
    return Lines(np.append(start, end), np.append(end, start), values, np.tile(sigma, 2), np.tile(system, 2))


def _systems(count: int, first: Ints, second: Ints, turns: Floats, tick: Tick) -> tuple[Ints, Floats]:
    """Each bundle's system and zero. The one with most agreeing links is taken next, to outvote a blunder."""
    headings = np.exp(1j * np.append(turns, -turns)).tolist()
    links = _by_point(
        count, np.append(first, second), list(zip(np.append(second, first).tolist(), headings, strict=True))
    )
    systems, zeros = [NONE] * count, [1 + 0j] * count
    votes: list[list[complex]] = [[] for _ in range(count)]
    order: list[int] = []
    for root in range(count):
        heap = [(0, 0, root)]
        while heap:
            *_, current = heapq.heappop(heap)
            if systems[current] != NONE:
                continue
            if len(order) % 256 == 0:
                tick(0)
            systems[current], zeros[current] = root, consensus(votes[current] or [1])[0]
            order.append(current)
            for other, turn in links[current]:
                if systems[other] == NONE:
                    vote = zeros[current] * turn
                    support = sum(abs(vote - earlier) < _AGREE for earlier in votes[other][-4:])
                    votes[other].append(vote)
                    heapq.heappush(heap, (-min(support, 2), len(order), other))
    # The first bundles were turned on one link alone. Now all their links can speak.
    for current in order:
        if current != NORTH and len(votes[current]) < 3 <= len(links[current]):
            zeros[current] = consensus([zeros[other] / turn for other, turn in links[current]])[0]
    return np.array(systems, np.int64), np.angle(zeros)
