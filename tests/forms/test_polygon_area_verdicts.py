from itertools import pairwise

import pytest

from pingcha.kit.form import compute
from support import example, messages

GUARDS = {
    "pingcha_forms.polygon_area": ["fill", "_refuse_a_tangle"],
    "pingcha.engine.polygons": ["crossing_sides"],
}

EQUIVALENT = {"np.array(corners) - corners[0] -> np.array(corners) + corners[0]": "any origin will do"}

L_SHAPE = [(0, 0), (40, 0), (40, 10), (10, 10), (10, 30), (0, 30)]


def polygon(corners, north=0, east=0):
    rows = [
        {"name": f"J{i}", "x": f"{x + north:.3f}", "y": f"{y + east:.3f}"}
        for i, (x, y) in enumerate(corners, 1)
    ]
    return compute(
        "polygon-area", {f"corner.{i}.{c}": text for i, row in enumerate(rows, 1) for c, text in row.items()}
    )


@pytest.mark.parametrize("corners", [L_SHAPE, L_SHAPE[::-1]])
@pytest.mark.parametrize("origin", [(0, 0), (3_378_214.562, 38_521_406.318)])
def test_an_l_shape_is_its_two_rectangles_either_way_round(corners, origin):
    sheet = polygon(corners, *origin)
    values = sheet.results.values
    assert sheet.status == "ok" and values["area"].text == "600.00 m²"
    assert values["area"].value == pytest.approx(40 * 10 + 10 * 20, abs=1e-4)
    assert values["perimeter"].value == pytest.approx(140)
    assert [(check.value.printed, check.limit.value) for check in sheet.checks] == [(0, pytest.approx(0.006))]


def test_the_example_is_the_sum_of_its_triangles_by_herons_formula():
    sheet = example("polygon-area")
    points = [
        complex(float(sheet.fields[f"corner.{i}.x"]), float(sheet.fields[f"corner.{i}.y"]))
        for i in range(1, 6)
    ]
    area = 0
    for second, third in pairwise(points[1:]):
        a, b, c = abs(second - points[0]), abs(third - second), abs(third - points[0])
        s = (a + b + c) / 2
        area += (s * (s - a) * (s - b) * (s - c)) ** 0.5
    assert sheet.results.values["area"].value == pytest.approx(area, abs=1e-6)


def test_corners_out_of_order_are_refused_with_the_sides_that_cross():
    sheet = polygon([(0, 0), (10, 20), (10, 0), (0, 20)], 500, 700)
    assert sheet.status == "error" and "J1–J2 and J3–J4 meet" in messages(sheet)
    assert "meet" in messages(polygon([(0, 0), (20, 0), (20, 10), (10, 0), (0, 10)]))  # it touches itself


def test_sides_in_one_line_that_do_not_overlap_are_sound():
    notched = [(0, 0), (10, 0), (10, 5), (20, 5), (20, 0), (30, 0), (30, 10), (0, 10)]
    assert polygon(notched).results.values["area"].value == pytest.approx(300 - 50)


def test_a_triangle_is_the_least_and_the_first_corner_may_be_listed_again():
    triangle = polygon([(0, 0), (3, 0), (0, 4)])
    again = {"corner.4.name": "J1", "corner.4.x": "0", "corner.4.y": "0"}
    closed = compute("polygon-area", {**triangle.fields, **again})
    assert (
        closed.status == "ok" and closed.results.values["area"].value == 6 and "used once" in messages(closed)
    )
    two = {key: text for key, text in closed.fields.items() if not key.startswith("corner.3")}
    assert compute("polygon-area", two).status == "incomplete"
    assert polygon([(0, 0), (3, 0)]).status == "incomplete"
