"""A row that is only typed twice checks nothing. The same sheet with one figure changed is checked."""

import pytest

from pingcha.kit.form import compute
from support import example, example_fields, messages, places


def rows(prefix, columns, *lines):
    """A table's fields. Cells are parted by commas."""
    return {
        f"{prefix}.{row}.{column}": text
        for row, line in enumerate(lines, 1)
        for column, text in zip(columns.split(), line.split(","), strict=False)
        if text
    }


def sights(*lines, columns="angle"):
    head = {"grade": "order-5", "kind": "sights", "circle": "zenith", "distances": "horizontal"}
    return head | rows("sight", f"from to distance instrument target {columns}", *lines)


def faces(*lines):
    return {"readings": "open", "directions": "2"} | rows("reading", "left right", *lines)


SIGHT, BASE, BENCHMARK = (
    "A,P,200,1.5,1.5,2 00 00",
    "198.931,69 47 26,48 27 14",
    rows("known", "name h", "A,10"),
)
LEVELLED = BENCHMARK | rows("line", "from to difference length", "A,E,1.234,1", "E,A,-1.234,1")
RUNS = {"A.h": "10"} | rows("section", "length difference back", "1,1.234,-1.234", "2,0.5,-0.5")
LOOP = {"kind": "closed", "A.h": "10"} | rows("section", "length difference", "1,1.234", "1,-1.234")
TIE = {key: text for key, text in example_fields("traverse-tie").items() if not key.startswith("known.2")}
RAYS = {"grade": "class-1", "kind": "side-points"} | rows("known", "name x y", "A,0,0", "B,0,100")
RAYS |= rows("sight", "point station backsight angle", "P,A,B,300 00 00", ",B,A,60 00 00", ",A,B,300 00 00")
NET = {"grade": "class-2", "side": "left"} | rows("known", "name x y toward azimuth", "A,0,0,Z,180")
NET |= rows("junction", "name toward", "J,K")
NET |= rows("station", "name angle length", *["A,170 00 00,300", ",200 00 00,250", "J,100 00 00"] * 2)
NET |= {"station.2.name": "1", "station.5.name": "2"}
ROUNDS = {"readings": "reduced", "directions": "3"} | rows("round", "2 3", *["50 00 00,120 00 00"] * 2)
BOOK = {"K1": "0", "K2": "0"} | rows(
    "station",
    "back.lower back.upper back.black back.red fore.lower fore.upper fore.black fore.red",
    "1700,1300,1500,1500,1400,1000,1200,1200",
)
TRIANGLES = {"grade": "class-1", "AB.length": "1000"}
TRIANGLES |= rows("triangle", "beta.name gamma.name alpha.name beta gamma", *["C,A,B,60 00 00,70 00 00"] * 2)
SIGMA = {"kind": "length", "sigma": "5"}

CASES = [
    ("trig-heights", sights(SIGHT, SIGHT), "sight.2.to", {"sight.2.angle": "2 00 02"}),
    (
        "trig-heights",
        sights(SIGHT, SIGHT) | BENCHMARK | {"kind": "point"},
        "sight.2.to",
        {"sight.2.target": "1.501"},
    ),
    ("trig-heights", sights(SIGHT, "P,A,200,1.5,1.5,-2 00 00"), "sight.2.to", {"sight.2.angle": "-2 00 05"}),
    (
        "trig-heights",
        sights("A,P,200,1,1,88,272", "A,Q,300,1,1,87,273", columns="left right"),
        "sight.1.right",
        {"sight.2.right": "273 00 04"},
    ),
    ("levelling-nodes", LEVELLED, "line.2.difference", {"line.2.length": "1.3"}),
    ("levelling-line", RUNS | {"kind": "out-and-back"}, "section.1.back", {"section.2.back": "-0.502"}),
    ("levelling-line", LOOP, "section.2.difference", {"section.2.length": "1.3"}),
    ("levelling-book", BOOK, "station.1.back.red", {"station.1.fore.red": "1201"}),
    (
        "traverse-tie",
        TIE | rows("base", "length alpha beta", BASE, BASE),
        "base.2.length",
        {"base.2.beta": "48 27 15"},
    ),
    ("traverse-tie", RAYS, "sight.3.angle", {"sight.3.angle": "300 00 02"}),
    ("triangle-solution", TRIANGLES, "triangle.2.beta", {"triangle.2.beta": "60 00 02"}),
    ("traverse-nodes", NET, "station.4.name", {"station.5.length": "250.004"}),
    ("station-adjustment", ROUNDS, "round.2.2", {"round.2.3": "120 00 02"}),
    ("station-adjustment", faces("0,180", "50,230"), "reading.1.right", {"reading.2.right": "230 00 04"}),
    (
        "station-adjustment",
        faces(*["0,180 00 06", "50,230"] * 2) | {"grade": "dj6"},
        "reading.4.left",
        {"grade": "dj2"},
    ),
    (
        "direct-observations",
        SIGMA | rows("obs", "value", *["12.345"] * 3),
        "obs.2.value",
        {"obs.3.value": "12.346"},
    ),
    (
        "double-observations",
        SIGMA | rows("pair", "first second", "1.234,1.234", "2.5,2.5"),
        "pair.1.second",
        {"pair.2.second": "2.502"},
    ),
    (
        "observation-equations",
        SIGMA | {"count": "2"} | rows("obs", "a b l", "1,,3", ",1,2", "1,0,3"),
        "obs.3.l",
        {"obs.3.l": "4"},
    ),
]


@pytest.mark.parametrize(("form", "fields", "where", "change"), CASES)
def test_a_copy_alone_leaves_a_sheet_unchecked(form, fields, where, change):
    sheet, honest = compute(form, fields), compute(form, fields | change)
    assert sheet.verdict == "not-checked", messages(sheet)
    assert where in places(sheet)
    assert "a copy checks nothing" in messages(sheet)
    assert honest.verdict == "ok", messages(honest)
    assert [check.passed for check in sheet.checks].count(True) > 0


@pytest.mark.parametrize(
    ("form", "fields"),
    [
        ("trig-heights", sights(SIGHT, SIGHT, "P,A,200,1.5,1.5,-2 00 05")),
        (
            "levelling-nodes",
            LEVELLED
            | {"line.3.from": "A", "line.3.to": "E", "line.3.difference": "1.236", "line.3.length": "1"},
        ),
        ("levelling-line", RUNS | {"runs": "both", "B.h": "11.737"}),
    ],
)
def test_a_copy_beside_real_redundancy_is_named_and_the_sheet_is_checked(form, fields):
    sheet = compute(form, fields)
    assert sheet.verdict == "ok"
    assert "check" in messages(sheet) and "cop" in messages(sheet).lower()


def test_a_tie_with_a_copied_base_is_still_checked_by_its_distant_points():
    sheet = example("traverse-tie", rows("base", "length alpha beta", BASE, BASE))
    assert sheet.verdict == "ok"
    assert "Row 2 repeats row 1" in messages(sheet)
