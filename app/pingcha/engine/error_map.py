"""The error that planned rays would give a point anywhere, and the lines on which it is equal.

>>> x, y = np.meshgrid(np.arange(-2.0, 3), np.arange(-2.0, 3), indexing="ij")
>>> (outline,) = outlines(x, y, np.hypot, [1.2])
>>> outline.encloses_lower, len(outline.points)
(True, 13)
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pingcha.engine.coordinates import Angle, Direction, Distance, Observation
from pingcha.engine.geometry import COINCIDENT, Point

Grid = NDArray[np.float64]
Surface = Callable[[Grid, Grid], Grid]
Edge = tuple[tuple[int, int], tuple[int, int]]
"""Two neighbouring nodes, the lower first."""

_HALVINGS = 10

UNFIXED = 1e9
"""Stands for the error where the rays fix no point."""


class Outline(NamedTuple):
    level: float
    points: tuple[Point, ...]
    """Closed. Where the line leaves the grid, it follows the grid's edge."""
    encloses_lower: bool
    area: float


def point_errors(
    known: Mapping[str, Point], observations: Sequence[Observation], x: Grid, y: Grid, per_metre: float = 0
) -> Grid:
    """The mean error at each (x, y). An observation joins a known point to the new one, with weight 1/σ².

    A distance's error also grows by `per_metre` of its length, in quadrature.
    """
    normals, sums, weights = np.zeros((3, *x.shape)), np.zeros((2, *x.shape)), 0.0
    for o in observations:
        assert not isinstance(o, Angle)
        end = known[o.station if o.station in known else o.target]
        dx, dy = x - end.x, y - end.y
        s = np.maximum(np.hypot(dx, dy), COINCIDENT)
        weight: Grid | float = o.weight
        if isinstance(o, Distance):
            a, b, weight = dx / s, dy / s, 1 / (1 / o.weight + (per_metre * s) ** 2)
        else:
            a, b = -dy / s**2, dx / s**2
        normals += weight * np.array([a * a, b * b, a * b])
        if isinstance(o, Direction):
            sums += o.weight * np.array([a, b])
            weights += o.weight
    if weights:
        normals -= np.array([sums[0] ** 2, sums[1] ** 2, sums[0] * sums[1]]) / weights
    trace, determinant = normals[0] + normals[1], normals[0] * normals[1] - normals[2] ** 2
    fixed = (trace > 0) & (determinant > 1e-13 * trace**2)
    errors: Grid = np.sqrt(np.divide(trace, determinant, out=np.full(x.shape, UNFIXED**2), where=fixed))
    return errors


def outlines(x: Grid, y: Grid, function: Surface, levels: Sequence[float]) -> Iterator[Outline]:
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


def _marching_squares(low: NDArray[np.bool_]) -> dict[Edge, Edge]:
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
