import pytest

from pingcha.kit.form import compute
from support import example, messages, places

NO_SIDES = {f"{side}.{what}": None for side in ("AB", "BC", "CA") for what in ("azimuth", "length")}
IN_LINE = {
    "A.x": "0", "A.y": "-1000", "B.x": "0", "B.y": "0", "C.x": "0", "C.y": "1000",
    "angle.1": "45 0 0", "angle.2": "90 0 0", "angle.3": "90 0 0", "angle.4": "45 0 0", "m": "10",
}  # fmt: skip


@pytest.mark.parametrize(
    ("form", "changes", "where", "words"),
    [
        ("figure-1", {"B.x": "6107348.2", "B.y": "5570523.8"}, "B.x", "Points A, B coincide"),
        (
            "figure-3",
            {"C.x": "6107348.2", "C.y": "5570523.8", "C.name": "大興"},
            "C.x",
            "Points A, 大興 coincide",
        ),
        ("figure-1", {"angle.1": "160 0 0"}, "angle.2", "Angles 1, 2 of triangle ABI come to 180°"),
        ("figure-4", {"angle.6": "159 01 35"}, "angle.6", "Angles 1, 6 of triangle ACI"),
        ("figure-1", {"angle.3": "0 0 0"}, "angle.3", "more than 0°"),
        ("figure-1", {"angle.3": "180"}, "angle.3", "less than 180°"),
        ("figure-1", {"angle.2": "28 26 72"}, "angle.2", "60 or more"),
        ("figure-1", {"AB.length": "-9306.9"}, "AB.length", "at least"),
        ("figure-1", {"AB.azimuth": "12 47 x"}, "AB.azimuth", "not an angle"),
        ("figure-1", {"A.x": "111,291"}, "A.x", "ambiguous"),
        ("figure-1", {"m": "0"}, "m", "more than 0"),
        ("figure-1", {"grade": "best"}, "grade", "one of"),
        ("figure-1", {"I.name": "A"}, "I.name", 'named "A"'),
        ("figure-2", {"angle.2": "1 0 0", "angle.3": "1 0 0", "side": "right"}, "angle.3", "rays don't meet"),
        ("figure-4", NO_SIDES | {"C.x": "6125500.2", "C.y": "5574643.8"}, "C.x", "no such figure"),
    ],
)
def test_refused_by_name_with_no_result(form, changes, where, words):
    sheet = example(form, changes)
    assert sheet.status == "error"
    assert where in places(sheet) and words in messages(sheet)
    assert not sheet.results.points


@pytest.mark.parametrize(
    "changes", [{"angle.1": "160 0 0"}, {"B.x": "6107348.2", "B.y": "5570523.8"}, {"AB.length": "x"}]
)
def test_nothing_is_computed_from_what_was_refused(changes):
    cells = example("figure-1", changes).quantities()
    assert [cells[key].text for key in ("adjusted.4", "mean.I.x", "mean.I.y", "I.M")] == [""] * 4


@pytest.mark.parametrize(
    ("changes", "where"),
    [
        ({"angle.3": "30 53 47"}, "angle.2"),
        ({"angle.1": "23 46 11"}, "angle.1"),
        ({"angle.1": "25 45 11"}, "angle.1"),
        ({"AB.length": "9307.2"}, "AB.length"),
        ({"AB.azimuth": "12 47 27"}, "AB.azimuth"),
        ({"C.x": "6111797.1"}, "BC.length"),
        ({"grade": "三等"}, "grade"),
    ],
)
def test_over_a_limit_still_computes(changes, where):
    sheet = example("figure-1", changes)
    assert sheet.status == "over-limit" and where in places(sheet)
    assert "I" in sheet.results.points
    assert all(check.passed for check in sheet.checks if check.name.startswith("Recomputed"))


def test_a_typed_m_does_not_loosen_the_grades_limits():
    sheet = example("figure-1", {"grade": "order-4", "m": "10"})
    assert sheet.checks[0].limit.value == pytest.approx(2 * 2.5 * 2**0.5)
    assert sheet.results.points["I"].error.mp == pytest.approx(0.220, abs=0.0005)


def test_the_grade_gives_m():
    assert example("figure-1", {"grade": "class-1", "m": None}).results.points["I"].error.mp == pytest.approx(
        0.110, abs=0.0005
    )


def test_a_value_just_over_its_limit_is_printed_so():
    check = example("figure-1", {"angle.3": "30 53 02.29"}).checks[0]  # 28.29″ against 28.284″
    assert (check.passed, check.value.text, check.limit.text) == (False, "+28.29″", "28.28″")


def test_a_partly_filled_form_shows_what_it_can():
    sheet = example("figure-1", {"angle.4": None, "m": None})
    cells = sheet.quantities()
    assert sheet.status == "incomplete" and places(sheet) == ["angle.4", "m"]
    assert [cells[key].text for key in ("w.b", "v1.3", "angle.5", "A.1")] == [
        "+13″",
        "−7″",
        "127°48′37″",
        "+3.15",
    ]
    assert [cells[key].text for key in ("angle.6", "w", "k", "mean.I.x")] == [""] * 4


def test_known_points_in_line_need_the_side():
    undecided = compute("figure-1", IN_LINE)
    assert undecided.status == "incomplete" and places(undecided) == ["side"] and not undecided.results.points
    for side, x in (("left", 1000), ("right", -1000)):
        assert compute("figure-1", IN_LINE | {"side": side}).results.points["I"][:2] == pytest.approx(
            (x, 0), abs=1e-6
        )


def test_a_mistyped_key_is_named():
    sheet = example("figure-1", {"AB.azimuth": None, "AB.azimut": "12 47 17"})
    assert places(sheet) == ["AB.azimut"]


def test_the_sheet_is_never_coarser_than_what_was_typed():
    cells = example(
        "figure-1", {"angle.1": "23 45 11.25", "A.x": "6107348.213", "precision.angle": "1"}
    ).quantities()
    assert (cells["angle.1"].text, cells["A.x"].text) == ("23°45′11.25″", "6 107 348.213")
