"""The misclosures of traverses in units of their standard errors. Lengths are in metres, angles in radians.

They are correlated: an angle that swings a line sideways moves both x and y. The law of propagation of errors
gives their covariance, and its triangular root makes them independent, so that the sum of their squares is
the [pvv] of least squares.

>>> north = Course(turning=[0, 1], azimuths=[0], sides=[100], side_sigmas=[0.01])
>>> [round(misfit, 6) for misfit in misfits([north], 1e-5, [], [Closure(0.03, [Leg(0, 1)])])]
[3.0]
"""

import math
from collections.abc import Collection, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from pingcha.engine.arrays import Floats
from pingcha.engine.junctions import Leg

ALONG_X, ALONG_Y = 0.0, math.pi / 2


class Course(NamedTuple):
    """One line. Its stations are numbered from 0, and side i leaves station i."""

    turning: Collection[int]
    """The stations that have an angle."""
    azimuths: Sequence[float]
    sides: Sequence[float]
    side_sigmas: Sequence[float]
    oriented_by: Sequence[Leg] = ()
    """The lines whose angles carry a known azimuth to its start."""


class Closure(NamedTuple):
    misclosure: float
    legs: Sequence[Leg]
    """The lines that it is summed over."""
    direction: float = ALONG_X
    """For a linear one, the azimuth along which it is measured."""


def misfits(
    courses: Sequence[Course], angle_sigma: float, angular: Sequence[Closure], linear: Sequence[Closure]
) -> list[float]:
    """One for each closure, or none if they are not independent.

    The `linear` misclosures are those that are left once the `angular` ones are adjusted.
    """
    # A gradient is how far a figure moves for one standard error in each observation.
    # Each station has two places in it: one for its angle, and the next for its side.
    *starts, size = accumulate((2 * len(course.sides) + 2 for course in courses), initial=0)
    swings = np.zeros((len(courses), size))
    for swing, course, start in zip(swings, courses, starts, strict=True):
        swing[[start + 2 * station for station in course.turning]] = angle_sigma

    def along(legs: Sequence[Leg], gradients: Sequence[Floats] | Floats) -> Floats:
        return sum((leg.sign * gradients[leg.link] for leg in legs), np.zeros(size))

    shifts = [
        _shifts(course, start, along(course.oriented_by, swings), angle_sigma)
        for course, start in zip(courses, starts, strict=True)
    ]
    xs, ys = zip(*shifts, strict=True)
    gradients = [along(closure.legs, swings) for closure in angular] + [
        math.cos(direction) * along(legs, xs) + math.sin(direction) * along(legs, ys)
        for _misclosure, legs, direction in linear
    ]
    if not gradients:
        return []
    root = np.linalg.qr(np.array(gradients).T).R.T.astype(float)
    if root.shape[1] < len(gradients) or not np.all(root.diagonal()):
        return []
    root *= np.sign(root.diagonal())
    root[len(angular) :, : len(angular)] = 0
    return [float(m) for m in np.linalg.solve(root, [closure.misclosure for closure in (*angular, *linear)])]


def _shifts(course: Course, start: int, swing: Floats, angle_sigma: float) -> tuple[Floats, Floats]:
    """The gradients of ΣΔx and ΣΔy. `swing` comes in as that of the starting azimuth, and is carried on."""
    x, y = np.zeros((2, len(swing)))
    legs = zip(course.azimuths, course.sides, course.side_sigmas, strict=True)
    for station, (azimuth, side, sigma) in enumerate(legs):
        place = start + 2 * station
        swing[place] += angle_sigma * (station in course.turning)
        x -= swing * side * math.sin(azimuth)
        y += swing * side * math.cos(azimuth)
        x[place + 1], y[place + 1] = sigma * math.cos(azimuth), sigma * math.sin(azimuth)
    return x, y
