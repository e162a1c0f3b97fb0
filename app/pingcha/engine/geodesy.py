"""Reference ellipsoids, and the zones of the Gauss–Krüger projection.

An ellipsoid is given by the two constants that define it.

>>> ELLIPSOIDS["krasovsky"].inverse_flattening, zone_number(20_612_350.0)
(298.3, 20)
"""

from typing import NamedTuple


class Ellipsoid(NamedTuple):
    semi_major_axis: float
    """a, in metres."""
    inverse_flattening: float
    """1/f = a / (a − b)."""


ELLIPSOIDS = {
    "cgcs2000": Ellipsoid(6_378_137, 298.257222101),
    "iag-75": Ellipsoid(6_378_140, 298.257),
    "krasovsky": Ellipsoid(6_378_245, 298.3),
}
"""By the ids that jobs store. CGCS2000 has the figure of GRS 80."""

ZONE_PREFIX = 1_000_000
"""In metres: what each unit of the zone number adds to an easting."""

MOST_ZONES = 120
"""Of 3° each, round the earth."""


def zone_number(easting: float) -> int:
    """The zone number (帶號) that is written before an easting in metres, or 0 if it has none."""
    return max(0, int(easting // ZONE_PREFIX))
