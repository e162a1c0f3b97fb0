import cmath
import random

import pytest

from pingcha.kit.form import compute
from support import RHO, dms, example, messages, places, printed, seconds


def between(first, second):
    fields = {"line.1.from": "A", "line.1.to": "B"}
    for row, (name, (x, y)) in enumerate((("A", first), ("B", second)), 1):
        fields |= {f"known.{row}.name": name, f"known.{row}.x": str(x), f"known.{row}.y": str(y)}
    return compute("inverse", fields)


@pytest.mark.parametrize(
    ("end", "azimuth"),
    [((3, 4), "53 07 48.4"), ((-3, 4), "126 52 11.6"), ((-3, -4), "233 07 48.4"), ((3, -4), "306 52 11.6"),
     ((5, 0), "0 0 0"), ((0, 5), "90 0 0"), ((-5, 0), "180 0 0"), ((0, -5), "270 0 0")],
)  # fmt: skip
def test_every_quadrant_and_axis(end, azimuth):
    values = between((0, 0), end).results.values
    assert values["A-B.length"].text == "5.000"
    assert float(printed(values["A-B.azimuth"])) == pytest.approx(seconds(azimuth), abs=1e-6)


def test_an_azimuth_just_short_of_north_is_never_360():
    cells = between((0, 0), (90000, -0.001)).quantities()
    assert (cells["line.1.alpha"].text, cells["line.1.back"].text) == ("0°00′00.0″", "180°00′00.0″")


def test_a_run_of_new_points_is_right_and_adds_up():
    chance, place = random.Random(5), complex(3000, 4000)
    fields = {"known.1.name": "P0", "known.1.x": "3000", "known.1.y": "4000"}
    expected = []
    for row in range(1, 31):
        azimuth, length = chance.randrange(1_296_000), chance.randrange(1000, 900_000) / 1000
        expected.append(place := place + cmath.rect(length, azimuth / RHO))
        texts = {"from": f"P{row - 1}", "to": f"P{row}", "azimuth": dms(azimuth, 0), "length": str(length)}
        fields |= {f"ray.{row}.{column}": text for column, text in texts.items()}
    sheet = compute("inverse", fields)
    cells, x = sheet.quantities(), 3000
    for row, place in enumerate(expected, 1):
        assert sheet.results.points[f"P{row}"][:2] == pytest.approx((place.real, place.imag), abs=1e-7)
        x += printed(cells[f"ray.{row}.dx"])
        assert x == printed(cells[f"ray.{row}.x"]) and abs(float(x) - place.real) <= 0.0005


def test_a_blank_start_repeats_the_one_above():
    assert "A-D.azimuth" in example("inverse", {"line.2.from": ""}).results.values


@pytest.mark.parametrize(
    ("changes", "where", "words"),
    [
        ({"line.1.to": "Q"}, "line.1.to", 'named "Q"'),
        ({"line.1.to": "A"}, "line.1.to", "in this row twice"),
        ({"ray.2.from": "B", "ray.2.to": "P1"}, "ray.2.to", "with different values"),
        ({"known.2.x": "2507.690", "known.2.y": "1215.630"}, "line.1.to", "coincide"),
        ({"ray.2.to": "D"}, "ray.2.to", "Two points"),
    ],
)
def test_refusals(changes, where, words):
    sheet = example("inverse", changes)
    assert sheet.status == "error" and where in places(sheet) and words in messages(sheet)


def test_a_line_asked_for_twice_is_given_once_and_an_unused_point_is_named():
    sheet = example("inverse", {"line.2.to": "B"})
    assert sheet.status == "ok" and places(sheet) == ["line.3.to", "known.4.name"]
    assert "line.2.s" in sheet.quantities() and "line.3.s" not in sheet.quantities()


def test_two_lines_whose_results_would_share_a_name_are_refused():
    names = {"known.1.name": "K-1", "known.2.name": "2", "known.3.name": "K", "known.4.name": "1-2"}
    lines = {"line.1.from": "K-1", "line.1.to": "2", "line.2.from": "K", "line.2.to": "1-2"}
    coordinates = {f"known.{row}.{axis}": str(row * 100) for row in range(1, 5) for axis in "xy"}
    sheet = compute("inverse", names | lines | coordinates)
    assert sheet.status == "error" and messages(sheet) == "K-1-2 is already in row 1."
