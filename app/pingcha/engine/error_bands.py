"""A map of a point's expected error, as bands between lines at round levels, with places for their labels.

>>> found = error_bands([Point(0, 0), Point(0, 30)], Point(20, 0), lambda x, y: 1 + np.hypot(x, y) / 10)
>>> found.levels
[1.5, 2.0, 3.0, 5.0]
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from pingcha.engine.arrays import Bools, Floats
from pingcha.engine.geometry import Point, distance

_NODES = 81, 153  # north by east, in the proportions of a sketch across the page
_MARGIN = 1.3
_STEPS = (1, 1.5, 2, 3, 5, 7)
_BANDS = 7
_STEEPEST = 0.15  # the error's relative change in a grid step, beyond which labels would crowd
_SHORTEST, _LABEL_EVERY = 24, 130  # in points of a line, which are about a grid step apart
_HALVINGS = 10

Line = tuple[Point, ...]
Surface = Callable[[Floats, Floats], Floats]
Edge = tuple[tuple[int, int], tuple[int, int]]
"""Two neighbouring nodes of the grid, the lower first."""


class Outline(NamedTuple):
    level: float
    points: Line
    """Closed. Where the line leaves the grid, it follows the grid's edge."""
    encloses_lower: bool
    area: float


class ErrorBands(NamedTuple):
    areas: list[tuple[Line, float]]
    """To be painted in order, each with its band: from 0 for the least error to 1 for the greatest."""
    lines: list[tuple[Line, float | None]]
    """The frame, and the lines in pieces. A piece has its level where there is room for a label at its start."""
    levels: list[float]
    """Those that have a line, rising."""


def error_bands(
    known: Sequence[Point], planned: Point, surface: Surface, allowed: float | None = None
) -> ErrorBands:
    """The map of an area that holds all the points. `surface` gives the error, and `allowed` is one level."""
    room = min(distance(planned, place) for place in known) / 2
    x, y = _grid([*known, *(Point(planned.x + d, planned.y + d) for d in (-room, room))])
    low, high = np.percentile(surface(x, y), [2, 90]).tolist()
    levels = _levels(low, high, allowed)
    found = sorted(_outlines(x, y, surface, levels), key=lambda line: (-round(line.area, 3), -line.level))
    (south, north), (west, east) = ((float(axis.min()), float(axis.max())) for axis in (x, y))
    corners = Point(south, west), Point(north, west), Point(north, east), Point(south, east)
    frame, step = (*corners, corners[0]), float(x[1, 0] - x[0, 0])
    # Lines never cross, so each area can be painted over the larger one that holds it.
    areas: list[tuple[Line, float]] = [(frame, 1)]
    lines: list[tuple[Line, float | None]] = [(frame, None)]
    drawn = set()
    for line in found:
        areas.append((line.points, (levels.index(line.level) + (not line.encloses_lower)) / len(levels)))
        for piece in _within(line, frame):
            cuts = pairwise([0, *_label_places(piece, surface, step), len(piece)])
            lines += [(piece[start : stop + 1], line.level if start else None) for start, stop in cuts]
            drawn.add(line.level)
    return ErrorBands(areas, lines, sorted(drawn))


def _grid(points: Sequence[Point]) -> tuple[Floats, Floats]:
    low, high = np.min(points, axis=0), np.max(points, axis=0)
    step = _MARGIN * max((high - low) / _NODES)
    north, east = (
        (np.arange(count) - count // 2) * step + middle
        for count, middle in zip(_NODES, (low + high) / 2, strict=True)
    )
    x, y = np.meshgrid(north, east, indexing="ij")
    return x, y


def _levels(low: float, high: float, allowed: float | None) -> list[float]:
    """Round figures from the best errors up; in even steps where the error hardly varies."""
    power = math.floor(math.log10(low))
    ladder = [step * 10.0**p for p in range(power, power + 3) for step in _STEPS]
    levels = [level for level in ladder if level > low][:_BANDS]
    if levels[2] > high:
        steps = (s * 10.0**p for p in range(power - 2, power + 2) for s in (1, 2, 5))
        step = min(step for step in steps if step * _BANDS > high - low)
        levels = [(math.floor(low / step) + i + 1) * step for i in range(_BANDS)]
    if allowed:
        levels = sorted([allowed, *(level for level in levels if abs(level / allowed - 1) > 0.02)])
    return levels


def _label_places(line: Line, surface: Surface, step: float) -> list[int]:
    """Positions along a line at which the slope is gentle, so that the next lines leave room for a label."""
    x, y = np.array(line).T
    here = surface(x, y)
    slopes = np.hypot(surface(x + step, y) - here, surface(x, y + step) - here) / here
    stretches = np.array_split(np.arange(len(line)), 1 + len(line) // _LABEL_EVERY)
    middles = [part[len(part) // 4 : -len(part) // 4] for part in stretches if len(part) >= _SHORTEST]
    gentlest = (int(part[slopes[part].argmin()]) for part in middles)
    return [i for i in gentlest if slopes[i] < _STEEPEST]


def _within(line: Outline, frame: Line) -> Iterator[Line]:
    """The pieces of a line that don't run along the frame."""
    (south, west), _corner, (north, east) = frame[:3]
    for on_frame, piece in groupby(line.points, lambda p: p.x in (south, north) or p.y in (west, east)):
        if not on_frame and len(points := tuple(piece)) > 1:
            yield points


def _outlines(x: Floats, y: Floats, function: Surface, levels: Sequence[float]) -> Iterator[Outline]:
    """The borders of the areas below each level. x grows with the grid's first index, and y with its second."""
    values = np.pad(function(x, y), 1, constant_values=np.inf)
    nodes = np.pad(np.stack([x, y], axis=-1), ((1, 1), (1, 1), (0, 0)), mode="edge")
    for level in levels:
        following = _marching_squares(values < level)
        if not following:
            continue
        lower, higher = (np.array([nodes[edge[end]] for edge in following]) for end in (0, 1))
        for _ in range(_HALVINGS):
            middle = (lower + higher) / 2
            below = (function(middle[:, 0], middle[:, 1]) < level)[:, None]
            lower, higher = np.where(below, middle, lower), np.where(below, higher, middle)
        crossings = {edge: Point(*position) for edge, position in zip(following, lower.tolist(), strict=True)}
        while following:
            edge = next(iter(following))
            points = [crossings[edge]]
            while edge in following:
                edge = following.pop(edge)
                points.append(crossings[edge])
            north, east = (np.array(points) - points[0]).T
            area = float(north[:-1] @ east[1:] - north[1:] @ east[:-1]) / 2
            yield Outline(level, tuple(points), area > 0, abs(area))


def _marching_squares(low: Bools) -> dict[Edge, Edge]:
    """For each edge that the border crosses, the next one, with the low ground kept on one hand."""
    corners = low[:-1, :-1].astype(int) + low[1:, :-1] + low[1:, 1:] + low[:-1, 1:]
    following = {}
    for i, j in np.argwhere(corners % 4).tolist():
        ring = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
        edges = [(ring[k - 1], ring[k]) for k in range(4) if low[ring[k - 1]] != low[ring[k]]]
        for k, edge in enumerate(edges):
            if low[edge[0]]:
                higher, lower = edges[k - 1]
                following[edge] = lower, higher
    return following
