"""The levelling line against a published example, least squares and normal gravity."""

import math
import random
from itertools import pairwise

import pytest

from height_cases import errors, failed, heights, least_squares, rows
from pingcha.kit.form import compute
from support import example, messages, places, printed

FORM = "levelling-line"
SPUR = {"kind": "out-and-back", "A.h": "86.785"}


def test_the_published_line():
    sheet = example(FORM)
    cells = sheet.quantities()
    assert [printed(cells[key]) for key in ("f", "v.1", "v.2", "v.3")] == [-18, 6, 5, 7]
    assert heights(sheet) == pytest.approx({"1": 5.718, "2": 5.103}, abs=1e-9)
    assert sheet.checks[0].limit.value == pytest.approx(6 * math.sqrt(18))


def random_line(seed):
    chance = random.Random(seed)
    closed, both, weight = seed % 2, seed % 3 == 0, chance.choice(["length", "stations"])
    names = ["A", *(f"P{i}" for i in range(chance.randint(1, 25))), "A" if closed else "B"]
    true = {name: round(chance.uniform(-20, 300), 3) for name in names}
    data, lines = [], []
    for a, b in pairwise(names):
        out, back = (round(sign * (true[b] - true[a]) + chance.gauss(0, 0.004), 3) for sign in (1, -1))
        length, count = round(chance.uniform(0.3, 3), 2), chance.randint(8, 30)
        data.append((b, length, count, out, back if both else None))
        lines.append((a, b, (out - back) / 2 if both else out, length if weight == "length" else count))
    known = {name: true[name] for name in (names[0], names[-1])}
    fields = {
        "kind": "closed" if closed else "connecting",
        "weight": weight,
        "runs": "both" if both else "one",
    }
    fields |= {f"{name}.h": str(height) for name, height in known.items()}
    return fields | rows("section", "to length stations difference back", data), known, lines


@pytest.mark.parametrize("seed", range(24))
def test_any_line_is_least_squares_and_adds_up(seed):
    fields, known, lines = random_line(seed)
    sheet = compute(FORM, fields)
    expected, sigmas, sigma0 = least_squares(known, lines)
    assert heights(sheet) == pytest.approx(expected, abs=1e-8)
    assert errors(sheet) == pytest.approx(sigmas, abs=1e-8)
    assert sheet.results.sigma0 == pytest.approx(sigma0 * 1000, abs=1e-5)
    assert sheet.checks[-1].passed

    cells, height = sheet.quantities(), printed(sheet.quantities()["A.h"])
    column = "mean.{}" if fields["runs"] == "both" else "section.{}.difference"
    for n, line in enumerate(lines, 1):
        v = cells[f"v.{n}"]
        assert abs(float(printed(v)) - v.value) <= v.unit.value(1) + 1e-9
        assert printed(cells[column.format(n)]) + printed(v) / 1000 == printed(cells[f"adjusted.{n}"])
        height += printed(cells[f"adjusted.{n}"])
        assert height == printed(cells[f"H.{n}"])
        assert float(height) == pytest.approx((expected | known)[line[1]], abs=0.000501)
    assert printed(cells["sum.v"]) == -printed(cells["f"])


def test_small_corrections_do_not_pile_up_at_one_end():
    fields = {"A.h": "0", "B.h": "0.020"} | rows("section", "length difference", [(1, 0)] * 50)
    assert compute(FORM, fields).quantities()["H.25"].text == "0.010"


def test_out_and_back():
    sheet = compute(FORM, SPUR | rows("section", "to length difference back", [("P", 1, -1.375, 1.394)]))
    assert sheet.status == "ok"
    assert heights(sheet) == pytest.approx({"P": 86.785 - 1.3845})
    assert errors(sheet) == pytest.approx({"P": 0.019 / 2})
    assert sheet.results.values["discrepancy"].value == pytest.approx(19)


def test_two_bad_sections_are_named_though_they_cancel():
    data = [("P", 1, 1.000, -0.970), ("Q", 1, 2, -2), ("R", 1, 1.000, -1.030)]
    sheet = compute(FORM, SPUR | rows("section", "to length difference back", data))
    assert failed(sheet) == ["section.1.difference", "section.3.difference"]


def test_a_back_run_with_the_wrong_sign_is_explained():
    sheet = compute(FORM, SPUR | rows("section", "length difference back", [(1, 1.375, 1.376)]))
    assert sheet.status == "over-limit" and "same sign" in messages(sheet)


@pytest.mark.parametrize("latitude", [-33, 24, 45])
def test_the_normal_correction_follows_normal_gravity(latitude):
    def gravity(degrees):
        """Somigliana's formula for GRS 80, but for its constant factor."""
        square = math.sin(math.radians(degrees)) ** 2
        return (1 + 0.001931851353 * square) / math.sqrt(1 - 0.00669438002290 * square)

    fields = SPUR | {"A.h": "3000", "normal": "yes", "A.latitude": f"{latitude}°"}
    fields |= rows("section", "length difference back latitude", [(30, 0, 0, f"{latitude + 0.25}°")])
    # Along a level surface the potential γ·H stays the same.
    expected = 3000 * gravity(latitude) / gravity(latitude + 0.25) - 3000
    assert heights(compute(FORM, fields))["1"] - 3000 == pytest.approx(expected, rel=0.002)


def test_the_normal_correction_enters_the_misclosure():
    fields = {"A.h": "1000", "B.h": "1000", "normal": "yes", "A.latitude": "45 00"}
    sheet = compute(
        FORM, fields | rows("section", "length difference latitude", [(9, 0, "45 05"), (9, 0, "45 10")])
    )
    assert sheet.results.values["f"].value == pytest.approx(-15.4, abs=0.05)
    assert heights(sheet) == pytest.approx({"1": 1000}, abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "status", "where"),
    [
        ({"section.2.difference": "-0.520"}, "over-limit", "section.1.difference"),
        ({"section.2.to": "1"}, "error", "section.2.to"),
        ({"section.1.to": "BMb"}, "error", "section.1.to"),
        ({"section.3.to": "3"}, "incomplete", "section.3.to"),
        ({"section.2.stations": "5.5"}, "error", "section.2.stations"),
        ({"section.2.stations": "0"}, "error", "section.2.stations"),
        ({"grade": "order-5"}, "incomplete", "section.1.length"),
        ({"section.1.length": "450"}, "ok", "section.1.length"),
        ({"section.1.back": "-0.1"}, "ok", "runs"),
    ],
)
def test_trouble_is_named(changes, status, where):
    sheet = example(FORM, changes)
    assert (sheet.status, where in places(sheet)) == (status, True), messages(sheet)
    assert bool(sheet.results.points) == (status in ("ok", "over-limit"))


def test_a_blank_row_is_passed_over():
    moved = {"section.4.stations": "7", "section.4.difference": "0.302"}
    sheet = example(
        FORM, moved | dict.fromkeys(["section.3.to", "section.3.stations", "section.3.difference"])
    )
    assert heights(sheet) == heights(example(FORM))
