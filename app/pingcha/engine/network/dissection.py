"""Nested dissection: Helmert's division into blocks (分區平差), applied again to each block.

A block is cut in half along whichever axis needs the fewest junction points (聯繫點) to part the halves.
"""

import numpy as np

from pingcha.engine.network.graph import components, distinct, hops, neighbours
from pingcha.engine.network.model import Floats, Ints, Tick

_LEAF = 80
"""A block with no more unknowns than this is left whole: a smaller one saves less than its calls cost."""


def plane_axes(coordinates: Floats) -> Floats:
    x, y = coordinates.T[:2]
    return np.array([x, y, x + y, x - y])


def graph_axes(count: int, start: Ints, end: Ints) -> Floats:
    """Stand-ins for coordinates: a depth-first order, which suits trees, and hops from far-flung points."""
    adjacent = neighbours(count, start, end)
    part = components(count, start, end)
    axes = [_depth_first(adjacent)]
    nearest = hops(adjacent, distinct(part).tolist())
    for _ in range(3):
        order = np.lexsort((-nearest, part))
        farthest = order[np.flatnonzero(np.diff(part[order], prepend=-1))]
        depth = hops(adjacent, farthest.tolist())
        nearest = np.minimum(nearest, depth)
        axes.append(part * count + depth)
    return np.array(axes, np.float64)


def _depth_first(adjacent: list[list[int]]) -> Ints:
    rank: dict[int, int] = {}
    stack = list(range(len(adjacent)))
    while stack:
        if (node := stack.pop()) not in rank:
            rank[node] = len(rank)
            stack += adjacent[node]
    return np.array([rank[node] for node in range(len(adjacent))], np.int64)


def dissect(axes: Floats, sizes: Ints, start: Ints, end: Ints, tick: Tick) -> list[Ints]:
    """The nodes in blocks, in the order of elimination. `sizes` counts each node's unknowns."""
    blocks: list[Ints] = []

    def divide(nodes: Ints, start: Ints, end: Ints) -> None:
        """The edges are numbered within `nodes`."""
        if len(nodes) > 1 and sizes[nodes].sum() > _LEAF:
            tick(0)
            side = min((_cut(axis, start, end) for axis in axes[:, nodes]), key=lambda s: (s == 0).sum())
            for half in (side < 0, side > 0):
                number, inside = np.cumsum(half) - 1, half[start] & half[end]
                divide(nodes[half], number[start[inside]], number[end[inside]])
            nodes = nodes[side == 0]
        if len(nodes):
            blocks.append(nodes)

    live = sizes > 0
    number, inside = np.cumsum(live) - 1, live[start] & live[end]
    divide(np.flatnonzero(live), number[start[inside]], number[end[inside]])
    return blocks


def _cut(axis: Floats, start: Ints, end: Ints) -> Ints:
    """Halves the nodes along an axis: −1 and +1 for the two halves, and 0 for the junction points."""
    count = len(axis)
    side = np.ones(count, np.int64)
    side[np.argpartition(axis, count // 2)[: count // 2]] = -1
    crossing = np.flatnonzero(side[start] != side[end])
    start, end = start[crossing], end[crossing]
    low, high = np.where(side[start] < 0, (start, end), (end, start))
    load = np.bincount(np.concatenate([low, high]), minlength=count)
    # A station with many shots across the cut is one junction point, whichever side it is on.
    busier = np.where(load[low] >= load[high], low, high)
    side[min((distinct(ends) for ends in (low, high, busier)), key=len)] = 0
    return side
