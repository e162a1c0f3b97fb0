"""Misclosures in units of their standard errors, for finding a slip.

Those of a traverse are correlated: an angle that swings it sideways moves both x and y. They are made
independent, so that the sum of their squares is the [pvv] of least squares.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pingcha.engine.angles import SECOND
from pingcha.survey.limits import Grade
from pingcha_forms.traverses.accuracy import Accuracy, relative_limit
from pingcha_forms.traverses.hand import Cells
from pingcha_forms.traverses.route import Route, is_typed

Vector = NDArray[np.float64]
"""How far a figure moves for one standard error in each observation."""

Condition = tuple[float, Vector]


class Spread:
    """How the errors of some routes' angles and sides spread to their ends. Azimuths are in seconds."""

    def __init__(self, accuracy: Accuracy, grade: Grade | None, routes: Sequence[Route]) -> None:
        keys = [quantity.key for route in routes for quantity in route.measured]
        self._index = {key: i for i, key in enumerate(keys)}
        self._accuracy = accuracy
        # Unless the clerk says how well the sides were measured, they may have been taped.
        self._relative = 0.0 if is_typed(accuracy.constant) else (relative_limit(grade).value or 0) / 3
        self.nothing: Vector = np.zeros(len(keys))

    def turn(self, route: Route) -> Vector:
        swing = self.nothing.copy()
        swing[[self._index[station.angle.key] for station in route.turning]] = self._accuracy.m.value
        return swing

    def shifts(self, route: Route, azimuths: Cells, entry: Vector) -> tuple[Vector, Vector]:
        """Of ΣΔx and ΣΔy, for a route whose starting azimuth moves by `entry`."""
        swing, x, y = entry.copy(), self.nothing.copy(), self.nothing.copy()
        turning = {station.row for station in route.turning}
        for station in route.legs:
            if station.row in turning:
                swing[self._index[station.angle.key]] += self._accuracy.m.value or 0
            length, azimuth = station.length.value or 0, (azimuths[station.row].value or 0) * SECOND
            sigma = max(self._accuracy.side_sigma(length), self._relative * length)
            x -= swing * SECOND * length * math.sin(azimuth)
            y += swing * SECOND * length * math.cos(azimuth)
            x[self._index[station.length.key]] = sigma * math.cos(azimuth)
            y[self._index[station.length.key]] = sigma * math.sin(azimuth)
        return x, y


def standardised(turns: Sequence[Condition], reaches: Sequence[Condition]) -> list[float]:
    """The misclosures of `reaches` are those that are left once `turns` are adjusted."""
    conditions, count = [*turns, *reaches], len(turns)
    if not conditions:
        return []
    misclosures = np.array([misclosure for misclosure, _gradient in conditions])
    root = np.linalg.qr(np.array([gradient for _misclosure, gradient in conditions]).T).R.T.astype(float)
    if root.shape[1] < len(conditions) or not np.all(root.diagonal()):
        return []
    root *= np.sign(root.diagonal())
    root[count:, :count] = 0
    return [float(misfit) for misfit in np.linalg.solve(root, misclosures)]
