"""The plane similarity transformation that fits common points best.

With a point written x + iy, the transformation is one complex factor and one shift.

>>> fitted = fit([Point(0, 0), Point(1, 0)], [Point(5, 5), Point(5, 7)])
>>> [round(axis, 9) for axis in fitted.apply(Point(0, 1))]
[3.0, 5.0]
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pingcha.engine.geometry import Point


class Similarity(NamedTuple):
    origin: complex
    image: complex
    """Of the origin."""
    factor: complex
    squares: float
    """The sum of the squared residuals."""

    def apply(self, point: Point) -> Point:
        moved = self.image + self.factor * (complex(*point) - self.origin)
        return Point(moved.real, moved.imag)


def fit(old: Sequence[Point], new: Sequence[Point]) -> Similarity:
    """The least-squares transformation, from two or more pairs. The old points must not all coincide."""
    sources, targets = (np.array([complex(*point) for point in points]) for points in (old, new))
    design = np.column_stack([np.ones(len(old)), sources - sources[0]])
    solution = np.linalg.lstsq(design, targets - targets[0], rcond=None)[0]
    squares = float(np.sum(np.abs(design @ solution - (targets - targets[0])) ** 2))
    return Similarity(complex(sources[0]), complex(targets[0] + solution[0]), complex(solution[1]), squares)
