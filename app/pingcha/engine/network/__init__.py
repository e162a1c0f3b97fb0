"""Plane and levelling networks of any shape and size. docs/network-method.md gives the methods.

>>> from math import radians
>>> plane = Builder()
>>> _ = plane.point("A", 0, 0, fixed=True), plane.point("B", 0, 800, fixed=True)
>>> _ = plane.distance("A", "P", 500.002, 0.002), plane.distance("B", "P", 500.002, 0.002)
>>> _ = plane.angle("P", "B", "A", radians(106.26), radians(2 / 3600))
>>> result = adjust(plane.build())
>>> [round(c, 3) for c in result.point("P")], result.dof
([300.002, 400.0], 1)
"""

from pingcha.engine.network.adjustment import adjust
from pingcha.engine.network.builder import Builder
from pingcha.engine.network.misclosures import Misclosures, misclosures
from pingcha.engine.network.model import NONE, Kind, Network, Stage
from pingcha.engine.network.result import Adjustment

__all__ = [
    "NONE",
    "Adjustment",
    "Builder",
    "Kind",
    "Misclosures",
    "Network",
    "Stage",
    "adjust",
    "misclosures",
]
