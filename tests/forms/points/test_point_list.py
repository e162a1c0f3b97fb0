from decimal import Decimal

import pytest

from pingcha.kit.form import compute
from support import example, example_fields, messages, places, printed


def listing(*rows):
    columns = ("name", "x", "y", "h", "code")
    return compute(
        "point-list",
        {
            f"point.{i}.{c}": text
            for i, row in enumerate(rows, 1)
            for c, text in zip(columns, row, strict=False)
        },
    )


def test_a_point_has_a_position_a_height_or_both():
    points = example("point-list").results.points
    assert points["GP01"][:4] == (3378214.562, 521406.318, None, 42.816)
    assert (points["0601"].h, points["BM7"].x, points["BM7"].h) == (None, None, 36.428)


@pytest.mark.parametrize("count", [3, 500])
def test_the_control_sums_are_those_of_the_printed_figures(count):
    rows = [(f"P{i}", f"{3378214.562 + i / 7:.6f}", f"{521406.318 + i:.3f}") for i in range(count)]
    cells = listing(*rows).quantities()
    assert printed(cells["sum.x"]) == sum(printed(cells[f"point.{i + 1}.x"]) for i in range(count))
    assert printed(cells["sum.y"]) == sum(Decimal(row[2]) for row in rows)
    assert cells["sum.h"].text == ""


@pytest.mark.parametrize(
    ("row", "status", "where"),
    [(("B", "1"), "incomplete", "point.2.y"), (("", "1", "2"), "incomplete", "point.2.name"),
     (("B",), "incomplete", "point.2.x"), (("B", "1", "2", "x"), "error", "point.2.h"),
     (("A", "10", "21"), "error", "point.2.name"), (("A", "10.0", "20"), "ok", "point.2.name")],
)  # fmt: skip
def test_a_faulty_row_is_named(row, status, where):
    sheet = listing(("A", "10", "20"), row)
    assert sheet.status == status and places(sheet)[0] == where


def test_swapped_coordinates_are_doubted():
    fields = example_fields("point-list")
    one = example("point-list", {"point.2.x": fields["point.2.y"], "point.2.y": fields["point.2.x"]})
    assert places(one) == ["point.2.x"] and "GP02" in messages(one)
    assert "swapped" in messages(listing(("A", "250123.456", "2650321.987")))
    assert not example("point-list").problems


def test_its_results_are_known_points_with_their_codes_and_stand_for_its_rows():
    sheet = listing(("A", "10", "20"), ("B", "", "", "5", "III"), ("A", "10.0", "20", "", "IV"))
    assert {n: (p.role, p.code) for n, p in sheet.results.points.items()} == {
        "A": ("known", "IV"),
        "B": ("known", "III"),
    }
    assert sheet.status == "ok" and "Rows 1 and 3 both give A" in messages(sheet)
    assert not list(sheet.known_points())
    entry = sheet.entry("point.2.h")
    assert (entry.subject, entry.unit.measure.symbol, sheet.entry("point.2.name").is_name) == ("B", "m", True)


@pytest.mark.parametrize(
    ("texts", "places"), [(("1", "2"), 0), (("1.50", "2"), 2), (("1,25", "2.123456"), 4)]
)
def test_it_prints_the_places_of_its_finest_figure(texts, places):
    assert listing(("A", *texts)).length_places == places
