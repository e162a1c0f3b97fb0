"""A small figure by least squares with numerical derivatives. Points are x + iy in metres, angles in seconds."""

import cmath
import math

import numpy as np

from support import RHO


def angle(at, start, end):
    """Clockwise, as a function of the points."""
    return lambda points: (
        cmath.phase((points[end] - points[at]) / (points[start] - points[at])) % math.tau * RHO
    )


def side(start, end):
    return lambda points: abs(points[end] - points[start])


def gradient(function, values, step):
    """Of a function of a vector."""
    values = np.array(values, float)
    return np.array([function(values + h) - function(values - h) for h in step * np.eye(len(values))]) / (
        2 * step
    )


class Dense:
    """`observations` are (function, value, mean error). `points` are near enough for two passes."""

    def __init__(self, points, new, observations):
        self._given, self._new = points, list(new)
        self._shifts = np.zeros(2 * len(self._new))
        functions, values, errors = zip(*observations, strict=True)

        def weighted(points):
            return (np.array([function(points) for function in functions]) - values) / errors

        for _pass in range(2):
            design, misfits = self._slopes(weighted).T, weighted(self._moved(self._shifts))
            inverse = np.linalg.pinv(design)
            self._shifts -= inverse @ misfits
        self.points, self._covariance = self._moved(self._shifts), inverse @ inverse.T
        self.corrections = np.array([f(self.points) for f in functions]) - values
        self.squares = float(np.sum((self.corrections / errors) ** 2))

    def _moved(self, shifts):
        steps = zip(self._new, shifts.view(complex).tolist(), strict=True)
        return self._given | {name: self._given[name] + step for name, step in steps}

    def _slopes(self, function):
        return gradient(lambda shifts: function(self._moved(shifts)), self._shifts, 0.01)

    def relative_error(self, start, end):
        slopes = self._slopes(side(start, end))
        return math.sqrt(slopes @ self._covariance @ slopes) / side(start, end)(self.points)

    def errors(self, name):
        """mx, my, M, E, F, and the azimuth of E in seconds."""
        i = 2 * self._new.index(name)
        return errors_of(self._covariance[i : i + 2, i : i + 2])


def errors_of(covariance):
    (minor, major), axes = np.linalg.eigh(covariance)
    lengths = np.sqrt([*covariance.diagonal(), minor + major, major, minor])
    return [*lengths, math.atan2(axes[1, 1], axes[0, 1]) % math.pi * RHO]
