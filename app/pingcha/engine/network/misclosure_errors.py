"""The standard errors that the misclosures of a plane network have a priori.

Each angle is taken to be as poor as the least precise at its station. A route's error in position is that of a
straight traverse of equal legs, and leaves out the errors of the known points.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pingcha.engine.network.bundles import mean_lines
from pingcha.engine.network.misclosures import Triangles
from pingcha.engine.network.model import Floats, Kind, Network
from pingcha.engine.network.routes import Traverse


class RouteSigmas(NamedTuple):
    azimuth: float
    """In radians. 0 for a route that has no misclosure in azimuth."""
    position: float
    """In metres."""


def triangle_sigmas(network: Network, triangles: Triangles) -> Floats:
    """In radians."""
    return np.asarray(np.linalg.norm(_angle_sigmas(network)[triangles.points], axis=1))


def route_sigmas(network: Network, routes: Sequence[Traverse]) -> list[RouteSigmas]:
    """For n legs of total length L and an angle error m, the error across the route is mL√((n + 3)/12) once the
    azimuth misclosure is spread, and mL√((n + 1.5)/3) if there is none. Along it, the sides' errors add up."""
    of_angles, sides = _angle_sigmas(network).tolist(), mean_lines(network, Kind.DISTANCE)
    lines = zip(sides.start.tolist(), sides.end.tolist(), strict=True)
    of_sides = dict(zip(lines, sides.sigma.tolist(), strict=True))

    def sigmas(route: Traverse) -> RouteSigmas:
        m, legs = max(of_angles[point] for point in route.points), len(route.points) - 1
        along = sum(of_sides[min(ends), max(ends)] ** 2 for ends in pairwise(route.points))
        spread = (legs + 1.5) / 3 if route.azimuth_misclosure is None else (legs + 3) / 12
        return RouteSigmas(m * math.sqrt(route.angles), math.sqrt(along + (m * route.length) ** 2 * spread))

    return list(map(sigmas, routes))


def _angle_sigmas(network: Network) -> Floats:
    """At each station, that of its least precise angle. An angle is the difference of two directions."""
    observations = network.observations
    rows = np.flatnonzero(observations.readings)
    of_angle = observations.sigma[rows] * np.where(observations.kind[rows] == Kind.ANGLE, 1, math.sqrt(2))
    at_station = np.zeros(len(network.names))
    np.fmax.at(at_station, observations.station[rows], of_angle)
    return at_station
