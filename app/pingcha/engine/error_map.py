"""The mean error that planned observations would give a point, wherever it lay."""

from collections.abc import Mapping, Sequence

import numpy as np

from pingcha.engine.arrays import Floats
from pingcha.engine.coordinates import Angle, Direction, Distance, Observation
from pingcha.engine.geometry import COINCIDENT, Point

UNFIXED = 1e9
"""Stands for the error where the rays fix no point."""


def point_errors(
    known: Mapping[str, Point],
    observations: Sequence[Observation],
    x: Floats,
    y: Floats,
    per_metre: float = 0,
) -> Floats:
    """The mean error at each (x, y). An observation joins a known point to the new one, with weight 1/σ².

    A distance's error also grows by `per_metre` of its length, in quadrature.
    """
    normals, sums, weights = np.zeros((3, *x.shape)), np.zeros((2, *x.shape)), 0.0
    for o in observations:
        assert not isinstance(o, Angle)
        end = known[o.station if o.station in known else o.target]
        dx, dy = x - end.x, y - end.y
        s = np.maximum(np.hypot(dx, dy), COINCIDENT)
        weight: Floats | float = o.weight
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
    errors: Floats = np.sqrt(np.divide(trace, determinant, out=np.full(x.shape, UNFIXED**2), where=fixed))
    return errors
