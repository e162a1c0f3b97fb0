"""Places for points that have no coordinates, such that joined points lie near each other.

Classical scaling of the hops to a few pivots (Brandes and Pich's pivot MDS) gives the shape. A small network
is then evened out by stress majorisation (Gansner, Koren and North).
"""

import numpy as np

from pingcha.engine.arrays import Floats, Ints
from pingcha.engine.network.graph import hops, neighbours

_PIVOTS = 12
_MOST_EVENED = 200
_ROUNDS = 120


def spread(count: int, start: Ints, end: Ints) -> Floats:
    """North and east for `count` points joined by edges, in hops, with the longer extent from west to east."""
    adjacent = neighbours(count, start, end)
    small = count <= _MOST_EVENED
    columns: list[Ints] = []
    nearest = np.full(count, count + 1)
    for i in range(count if small else _PIVOTS):
        columns.append(hops(adjacent, [i if small else int(nearest.argmax())]))
        nearest = np.minimum(nearest, np.where(columns[-1] < 0, count, columns[-1]))
    apart = np.column_stack(columns).astype(np.float64)
    apart[apart < 0] = apart.max() + 1  # parts that aren't joined
    squares = apart**2 - (apart**2).mean(axis=0)
    positions = _principal(squares - squares.mean(axis=1, keepdims=True))
    if small:
        positions = _principal(_evened(positions, apart))
    positions = positions[:, ::-1]
    return positions * np.where(positions[0] * (-1, 1) > 0, -1, 1)  # the first point to the north-west


def _principal(rows: Floats) -> Floats:
    left, sizes, _right = np.linalg.svd(rows - rows.mean(axis=0), full_matrices=False)
    positions = np.zeros((len(rows), 2))
    positions[:, : len(sizes)] = (left * (sizes if rows.shape[1] == 2 else np.sqrt(sizes)))[:, :2]
    return positions


def _evened(positions: Floats, apart: Floats) -> Floats:
    if len(positions) < 3:
        return positions
    turns = np.arange(len(positions)) * 2.4  # a nudge, to part the points that scaling puts in one place
    evened: Floats = positions + 0.05 * np.column_stack([np.cos(turns), np.sin(turns)])
    weights = np.where(apart > 0, 1 / np.maximum(apart, 1) ** 2, 0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1)
    for _round in range(_ROUNDS):
        separations = np.hypot(*(column[:, None] - column for column in evened.T))
        pulls = weights * apart / np.maximum(separations, 1e-9)
        evened = inverse @ (pulls.sum(axis=1, keepdims=True) * evened - pulls @ evened)
    return evened
