"""The tables of a network: what their cells mean, and that editing rows hands no observation to another point."""

import pytest

from pingcha.job.computation import Computation
from pingcha.job.document import Document, Place
from pingcha.job.job_file import Job, JobSheet
from pingcha.kit.form import compute
from pingcha.sheet.entry import PointRole
from pingcha.survey.network import LEVELLING, LEVELLING_TABLES, PLANE, PLANE_TABLES
from support import example, example_fields, messages
from typed_networks import table

# The zeros of A's two sets lie 10° apart, so P fits only while they are kept apart.
TWO_SETS = {"group.1.direction": "2", "group.1.a": "2"} | table(
    "known", "name x y", [("A", 0, 0), ("B", 100, 0)]
)
SIGHTS = [("A", "B", "0"), ("", "P", "90", "100"), ("", "P", "90"), ("A",), ("", "B", "10"), ("", "P", "100")]


def opened(form, fields):
    document = Document()
    document.reset(Job((JobSheet(form, fields),)))
    return document


def subjects(sheet):
    rows = next(rows for rows in sheet.row_sets() if rows.prefix == "sight")
    return [sheet.entry(rows.key(row, "angle")).subject for row in rows.numbers]


@pytest.mark.parametrize("row", [1, 3, 6, 9, 13])
def test_deleting_a_stations_first_row_leaves_its_other_sights_with_it(row):
    document = opened(PLANE, example_fields(PLANE))
    before = subjects(document.sheet(0))
    document.remove_row(Place(0, f"sight.{row}.target"))
    assert subjects(document.sheet(0)) == before[: row - 1] + before[row:]
    assert document.sheet(0).status == "ok"


@pytest.mark.parametrize(
    ("parting", "edit", "row"),
    [(("A",), "remove_row", 3), (("A",), "insert_row", 4), (("A",), "insert_row", 5), (("A",), "insert_row", 6),
     (("B", "A", "0"), "remove_row", 4)],
)  # fmt: skip
def test_two_sets_of_one_station_stay_two(parting, edit, row):
    sights = [*SIGHTS[:3], parting, ("A" * (len(parting) > 1), "B", "10"), SIGHTS[5]]
    document = opened(PLANE, TWO_SETS | table("sight", "station target angle distance", sights))
    getattr(document, edit)(Place(0, f"sight.{row}.station"))
    results = document.sheet(0).results
    assert results.points["P"][:2] == pytest.approx((0, 100), abs=1e-9)
    assert results.dof == (1 if row == 3 else 2) and results.sigma0 == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(("edit", "row"), [("insert_row", 1), ("insert_row", 3), ("remove_row", 2)])
def test_a_group_with_no_name_keeps_its_observations_when_rows_move(edit, row):
    groups = table("group", "direction a", [(1.8, 2), (3, 3), (7, 4), (9, 5)])
    document = opened(PLANE, example_fields(PLANE) | groups | {"sight.2.angle_sigma": "G3"})
    getattr(document, edit)(Place(0, f"group.{row}.a"))
    cells = document.sheet(0).quantities()
    assert [cells[f"sigma.sight.{row}.angle"].value for row in (1, 2)] == pytest.approx([1.8, 7])


@pytest.mark.parametrize(
    ("form", "changes", "symbols"),
    [
        (
            PLANE,
            {},
            {"sight.2.angle": "″", "sight.2.angle_sigma": "″", "sight.2.distance_sigma": "mm", "sigma0": "″"},
        ),
        (
            PLANE,
            {"unit": "gon"},
            {"side.1.azimuth": "gon", "sight.2.angle_sigma": "cc", "group.1.angle": "cc", "sigma0": "cc"},
        ),
        (
            PLANE,
            {},
            {
                "known.1.x": "m",
                "known.1.mx": "mm",
                "side.1.length": "m",
                "group.1.a": "mm",
                "group.1.b": "ppm",
            },
        ),
        (
            LEVELLING,
            {},
            {
                "line.1.dh": "m",
                "line.1.length": "km",
                "line.1.stations": "",
                "line.1.sigma": "mm",
                "sigma0": "mm",
            },
        ),
    ],
)
def test_each_cell_has_the_measure_of_its_heading(form, changes, symbols):
    sheet = example(form, changes)
    assert {key: sheet.entry(key).unit.measure.symbol for key in symbols} == symbols


@pytest.mark.parametrize(("form", "layout"), [(PLANE, PLANE_TABLES), (LEVELLING, LEVELLING_TABLES)])
def test_the_tables_are_those_that_files_are_read_into(form, layout):
    sheet = example(form, {"covariance.1.first": "1"})
    assert {rows.prefix: rows.columns for rows in sheet.row_sets()} == layout
    roles = {rows.prefix: rows.points[0].role for rows in sheet.row_sets() if rows.points}
    assert roles == {"known": PointRole.KNOWN, "point": PointRole.APPROXIMATE}


def test_a_point_keeps_its_place_on_the_ground_between_networks_with_other_axes():
    """P is 400 m east and 300 m north of A."""
    known = [("A", 500_000, 3_000_000), ("B", 500_800, 3_000_000), ("C", 500_400, 3_000_800)]
    east_first = {"axes": "en", "angles": "anticlockwise", "group.1.a": "2"} | table(
        "known", "name x y", known
    )
    east_first |= table("sight", "station target distance", [(name, "P", 500) for name in "ABC"])
    taker = table("known", "name x y", [("P", "@1:P.x", "@1:P.y")]) | {"group.1.a": "2"}
    taker |= table("side", "from to azimuth", [("P", "Q", 0)]) | table(
        "sight", "station target distance", [("P", "Q", 100)]
    )
    computation = Computation(Job((JobSheet(PLANE, east_first), JobSheet(PLANE, taker))))
    assert (computation.sheet(0).axes, computation.sheet(0).anticlockwise) == ("en", True)
    assert computation.sheet(1).results.points["Q"][:2] == pytest.approx((3_000_400, 500_400), abs=1e-6)


def test_a_misspelt_benchmark_is_named_with_the_point_that_looks_like_it():
    sheet = example(LEVELLING, {"known.2.name": "BM2x"})
    assert sheet.problems[0].where == "known.2.name"
    assert 'uses the known point "BM2x". "BM2" looks like it' in messages(sheet)
    assert "BM2x" in messages(example(LEVELLING, {"known.2.name": "BM2x", "known.2.mh": "3"}))


def test_a_weighted_point_listed_twice_is_two_observations():
    fields = table("known", "name h mh", [("A", 10, 3), ("A", 10.006, 3), ("B", 13)]) | {"sigma0": "3"}
    sheet = compute(LEVELLING, fields | table("line", "from to dh length", [("A", "B", 2.991, 1)]))
    assert sheet.results.dof == 2 and sheet.results.points["A"].h == pytest.approx((10 + 10.006 + 10.009) / 3)
    misclosure = sheet.quantities()["loop.1.misclosure"]
    assert misclosure.printed == pytest.approx(misclosure.value) == -3  # from the later of the two
    assert "Rows" not in messages(sheet)
