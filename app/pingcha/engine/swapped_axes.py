"""Finds the points of a list whose x and y seem to have changed places.

>>> swapped(np.array([10.0, 12, 11, 900]), np.array([900.0, 905, 898, 11])).tolist()
[False, False, False, True]
"""

import numpy as np

from pingcha.engine.arrays import Bools, Floats

_FAR = 20


def swapped(x: Floats, y: Floats) -> Bools:
    """Those that lie 20 times as far from the median point as is usual, and as they would if swapped.

    A point with a NaN is passed over. Fewer than three points tell nothing.
    """
    placed = np.isfinite(x + y)
    if placed.sum() < 3:
        return np.zeros(len(x), np.bool_)
    middle = complex(_median(x[placed]), _median(y[placed]))
    away, if_swapped = np.abs(x + 1j * y - middle), np.abs(y + 1j * x - middle)
    return np.asarray(away > _FAR * np.maximum(if_swapped, _median(away[placed])))


def _median(values: Floats) -> float:
    """`np.median` would load the masked arrays, which takes longer than all the rest."""
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2
