"""Whether a polygon's boundary meets itself.

>>> square = [Point(0, 0), Point(0, 1), Point(1, 1), Point(1, 0)]
>>> crossing_sides(square), crossing_sides([square[i] for i in (0, 2, 1, 3)])
(None, (0, 2))
"""

from collections.abc import Sequence

import numpy as np

from pingcha.engine.geometry import Point


def crossing_sides(corners: Sequence[Point]) -> tuple[int, int] | None:
    """The first two sides that cross or touch and are not neighbours. Side i leaves corner i."""
    starts = np.array(corners) - corners[0]
    ends, count = np.roll(starts, -1, axis=0), len(corners)
    along = ends - starts
    offsets = [points[None] - starts[:, None] for points in (starts, ends)]
    first, second = (along[:, None, 0] * to[..., 1] - along[:, None, 1] * to[..., 0] for to in offsets)
    straddles = first * second <= 0  # [i, j]: the ends of side j are not both on one side of line i
    reaches = (np.maximum(starts, ends)[:, None] >= np.minimum(starts, ends)[None]).all(axis=2)
    meeting = np.triu(straddles & straddles.T & reaches & reaches.T, 2)
    meeting[0, count - 1] = False
    return next(((i, j) for i, j in np.argwhere(meeting).tolist()), None)
