"""Against pyproj: its geodesics, its transverse Mercator and its geocentric coordinates."""

import math
import random

import pyproj
import pytest

from pingcha.kit.form import compute
from support import azimuth, dms, example, messages, printed

FORM, TURN = "projection-reduction", 1_296_000
ELLIPSOIDS = {"krasovsky": "krass", "iag-75": "IAU76", "cgcs2000": "GRS80"}


class Survey:
    """A triangle whose first corner is so many degrees from the central meridian."""

    def __init__(self, ellipsoid, latitude, offset, side, seed, easting=20_500_000, scale=1):
        chance, ellps = random.Random(seed), ELLIPSOIDS[ellipsoid]
        self.geod = pyproj.Geod(ellps=ellps)
        first, turn = chance.uniform(0, 360), chance.choice([-1, 1]) * chance.uniform(40, 70)
        corner = 117 + offset, latitude
        self.places = {"A": corner} | {
            n: self.geod.fwd(*corner, first + i * turn, side)[:2] for i, n in enumerate("BC")
        }
        project = pyproj.Proj(proj="tmerc", lon_0=117, x_0=easting, k_0=scale, ellps=ellps)
        self.plane = {name: project(*place)[::-1] for name, place in self.places.items()}
        heights = {name: round(chance.uniform(2000, 2000 + side / 30), 3) for name in self.places}
        space = pyproj.Transformer.from_pipeline(f"+proj=cart +ellps={ellps}")

        self.fields = {"ellipsoid": ellipsoid, "triangle.1.1": "A", "triangle.1.2": "B", "triangle.1.3": "C"}
        for row, (name, (x, y)) in enumerate(self.plane.items(), 1):
            self.put("point", row, name=name, x=f"{x:.1f}", y=f"{y:.1f}", h=str(heights[name]))
        for row, (a, b) in enumerate(("AB", "AC", "BC", "BA", "CA", "CB"), 1):
            self.put("sight", row, to=b, direction=dms(self.geodesic(a, b) % TURN), **{"from": a})
            ends = (
                space.transform(*self.places[a], heights[a] + 1.5),
                space.transform(*self.places[b], heights[b] + 2.1),
            )
            self.put(
                "distance",
                row,
                to=b,
                slope=f"{math.dist(*ends):.4f}",
                instrument="1.5",
                target="2.1",
                **{"from": a},
            )

    def put(self, prefix, row, **cells):
        self.fields |= {f"{prefix}.{row}.{column}": text for column, text in cells.items()}

    def geodesic(self, a, b):
        return self.geod.inv(*self.places[a], *self.places[b])[0] * 3600

    def compare(self, sheet, seconds, metres):
        assert sheet.status == "ok", messages(sheet)
        values, excess = sheet.results.values, -TURN / 2
        for a, b, c in ("ABC", "BCA", "CAB"):
            angle = values[f"{a}-{c}.direction"].value - values[f"{a}-{b}.direction"].value
            true = azimuth(self.plane[a], self.plane[c]) - azimuth(self.plane[a], self.plane[b])
            assert abs(math.remainder(angle - true, TURN)) < seconds
            assert abs(values[f"{a}-{b}.length"].value - math.dist(self.plane[a], self.plane[b])) < metres
            excess += abs(math.remainder(self.geodesic(a, c) - self.geodesic(a, b), TURN))
        assert values["A-B-C.excess"].value == pytest.approx(excess, abs=0.001)


@pytest.mark.parametrize("ellipsoid", ELLIPSOIDS)
@pytest.mark.parametrize("latitude", [18, 35, 53])
@pytest.mark.parametrize("offset", [-3, -0.02, 1.5, 3])
def test_sides_of_10_km_anywhere_in_a_zone(ellipsoid, latitude, offset):
    survey = Survey(ellipsoid, latitude, offset, 10_000, f"{ellipsoid}{latitude}{offset}")
    survey.compare(compute(FORM, survey.fields), 0.01, 0.001)


@pytest.mark.parametrize("seed", range(4))
def test_sides_of_30_km_at_the_edge_of_a_zone(seed):
    survey = Survey("krasovsky", 30, 3, 30_000, seed)
    survey.compare(compute(FORM, survey.fields), 0.02, 0.003)


@pytest.mark.parametrize(
    ("easting", "scale", "fields"),
    [
        (500_000, 1, {}),
        (39_500_000, 1, {}),
        (0, 1, {"easting": "0"}),
        (250_000, 0.9999, {"easting": "250", "scale": "0.9999"}),
    ],
)
def test_every_way_of_writing_y(easting, scale, fields):
    survey = Survey("cgcs2000", 24, -0.9, 8000, easting, easting, scale)
    survey.compare(compute(FORM, survey.fields | fields), 0.005, 0.0005)


@pytest.mark.parametrize("ellipsoid", ELLIPSOIDS)
def test_the_footpoint_latitude_and_the_ellipsoid(ellipsoid):
    cells = example(FORM, {"ellipsoid": ellipsoid}).quantities()
    geod = pyproj.Geod(ellps=ELLIPSOIDS[ellipsoid])
    assert (cells["earth.a"].value, cells["earth.e2"].value) == pytest.approx((geod.a, geod.es), rel=1e-10)
    assert cells["earth.latitude"].value == pytest.approx(
        geod.fwd(0, 0, 0, cells["earth.x"].value)[1] * 3600, abs=0.01
    )


def test_the_printed_corrections_add_up():
    cells = example(FORM).quantities()
    for row in (1, 2):
        terms = [printed(cells[f"distance.{row}.{name}"]) for name in ("level", "down", "arc", "stretch")]
        assert sum(terms) == printed(cells[f"distance.{row}.length"])


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({"point.2.y": "616920"}, "error", "another zone"),
        ({"point.2.y": "20016920"}, "error", "outside any zone"),
        ({"point.2.x": "3938875"}, "error", "over 200 km"),
        ({"distance.1.slope": "50"}, "error", "difference of its heights"),
        ({"triangle.1.3": "A"}, "error", "in this row twice"),
        ({"point.2.h": ""}, "incomplete", "H, row 2 (B)"),
        ({"distance.1.slope": "9717.5"}, "over-limit", "by its coordinates"),
    ],
)
def test_bad_data(changes, status, words):
    sheet = example(FORM, changes)
    assert sheet.status == status and words in messages(sheet)


def test_an_assumed_false_easting_that_looks_wrong_is_queried():
    survey = Survey("cgcs2000", 24, 0.2, 3000, 1, 250_000)
    assert "false easting" in messages(compute(FORM, survey.fields))
