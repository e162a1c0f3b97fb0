import pyproj
import pytest

from pingcha.engine.geodesy import ELLIPSOIDS, zone_number


@pytest.mark.parametrize(
    ("name", "theirs"), [("krasovsky", "krass"), ("iag-75", "IAU76"), ("cgcs2000", "GRS80")]
)
def test_the_ellipsoids_are_those_of_proj(name, theirs):
    geod = pyproj.Geod(ellps=theirs)
    assert ELLIPSOIDS[name] == pytest.approx((geod.a, 1 / geod.f), rel=1e-12)


@pytest.mark.parametrize(
    ("easting", "zone"), [(-80_000, 0), (0, 0), (999_999.9, 0), (1_000_000, 1), (39_412_345.6, 39)]
)
def test_the_millions_of_an_easting_are_its_zone(easting, zone):
    assert zone_number(easting) == zone
