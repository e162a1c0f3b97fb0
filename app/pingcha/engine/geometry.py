"""Plane geometry.

>>> p = polar(Point(0, 0), math.pi / 2, 10)
>>> round(p.y), round(math.degrees(azimuth(Point(0, 0), p)))
(10, 90)
"""

import math
from typing import NamedTuple

from pingcha.engine.angles import positive, signed
from pingcha.engine.errors import RaysDoNotMeet

COINCIDENT = 1e-3
"""Points closer than this, in metres, are taken to be one."""


class Point(NamedTuple):
    x: float
    y: float


def distance(start: Point, end: Point) -> float:
    return math.hypot(end.x - start.x, end.y - start.y)


def azimuth(start: Point, end: Point) -> float:
    """The grid azimuth (坐標方位角), in [0, 2π)."""
    return positive(math.atan2(end.y - start.y, end.x - start.x))


def turn(at: Point, start: Point, end: Point) -> float:
    """The angle at a point, clockwise, in [−π, π]."""
    return signed(azimuth(at, end) - azimuth(at, start))


def polar(start: Point, direction: float, length: float) -> Point:
    return Point(start.x + length * math.cos(direction), start.y + length * math.sin(direction))


def intersect(first: Point, first_azimuth: float, second: Point, second_azimuth: float) -> Point:
    """Where two rays meet, ahead of both stations."""
    crossing = math.sin(second_azimuth - first_azimuth)
    if abs(crossing) > 1e-9:
        dx, dy = second.x - first.x, second.y - first.y
        along_first = (dx * math.sin(second_azimuth) - dy * math.cos(second_azimuth)) / crossing
        along_second = (dx * math.sin(first_azimuth) - dy * math.cos(first_azimuth)) / crossing
        if along_first > 0 and along_second > 0:
            return polar(first, first_azimuth, along_first)
    raise RaysDoNotMeet
