"""A sign is never dropped: in a cell, in a whole column, or in a student's answer."""

import json
import math
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pingcha.kit import Draft
from pingcha.kit.form import compute
from pingcha.sheet.formula import Quantity
from pingcha.teaching.answers import read_answer
from pingcha.text.column_reading import read_angles, read_numbers
from pingcha.text.reading import ReadError, read_angle, read_number
from pingcha.text.units import Angle, Seconds, SecondsOnly, metres
from support import messages, printed

DASHES = "-−–—‐‑‒―﹣－"


def test_a_minus_before_the_minutes_is_refused_at_its_cell():
    path = Path(__file__).parents[1] / "cases" / "typed" / "minus-before-minutes.json"
    sheets = json.loads(path.read_text(encoding="utf-8"))["sheets"]
    for stored, key in zip(sheets, ("sight.1.angle", "backsight.1.angle"), strict=True):
        sheet = compute(stored["form"], stored["fields"])
        assert [problem.where for problem in sheet.problems if problem.severity == "error"] == [key]
        assert "0 12 30 or -0 12 30" in messages(sheet) and not sheet.has_results


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        *(
            (text, "0 12 30 or -0 12 30")
            for text in ("0 -12 30", "0 −12 −30", "0-12 30", "0 - 12 30", "+0 -12 30")
        ),
        *(
            (text, "0 12 30 or -0 12 30")
            for text in ("0 12 30-", "--0 12 30", "(0 12 30)", "±0 12 30", "0 12 -30")
        ),
        ("0°-12′", "0° 12' or -0° 12'"),
        ("0 -12.5", "0 12.5 or -0 12.5"),
        ("0:-12:30", "0: 12:30 or -0: 12:30"),
        ("-23 0030", "-23 00 30 or -23 30"),
    ],
)
def test_an_angle_with_two_readings_is_refused_with_both(text, readings):
    with pytest.raises(ReadError, match=re.escape(readings)):
        read_angle(text)
    assert read_angles([text]).tolist() == [math.inf]


@pytest.mark.parametrize("text", ["2.5-", "(2.5)", "（2.5）", "±2.5", "--2.5", "+-2.5", "——2.5", "-2.5-"])
def test_a_number_with_an_unclear_sign_is_refused_with_both(text):
    with pytest.raises(ReadError, match=r"2\.5 or -2\.5"):
        read_number(text)
    assert read_numbers([text]).tolist() == [math.inf]


def test_clear_spellings_keep_their_sign():
    positive = ["0-12-30", "0 - 12 - 30", "0- 12- 30", "0－12－30", "0-12.5", "+0 12 30"]
    negative = ["-0 12 30", "-0.1230", "-0-12-30", "-0 -12 -30", "- 0°12′30″", "-12.5′"]
    negative += [f"{dash}0 12 30" for dash in DASHES]
    expected = [750] * len(positive) + [-750] * len(negative)
    assert [*map(read_angle, positive + negative)] == read_angles(positive + negative).tolist() == expected


@st.composite
def spellings(draw):
    """Up to three groups of digits, with signs and marks wherever a hand might put them."""
    dash = draw(st.sampled_from(DASHES) | st.just("-"))
    text = draw(st.sampled_from(["", "", "", "-", "-", "+", "- ", "--", "±", "("]))
    between = st.sampled_from([" ", " ", "-", "-", ".", " -", "- ", " - ", ":", ",", "°", "′", "°-", " +"])
    for part in range(draw(st.integers(1, 3))):
        text += (draw(between) if part else "") + draw(
            st.sampled_from(["0", "00", "7", "12", "３０", "59", "125"])
        )
    return (text + draw(st.sampled_from([""] * 8 + [".5", "″", "-", ")", "²", "½"]))).replace("-", dash)


@settings(max_examples=1500)
@given(spellings(), st.booleans())
def test_what_is_accepted_reads_back_as_the_cell_shows_it(text, angle):
    unit, column = (Angle(6), read_angles) if angle else (metres(6), read_numbers)
    cell = Draft({"cell": text}).number("cell", "x", "x", unit)
    in_columns = [column([text])[0], column([text, "1"])[0], column([text, "１"])[0]]
    if cell.value is None:
        assert cell.entry.error and cell.entry.shown == text and in_columns == [math.inf] * 3
        return
    assert in_columns == [cell.value] * 3
    again = Draft({"cell": cell.entry.shown}).number("cell", "x", "x", unit)
    assert again.value == column([cell.entry.shown])[0] == float(printed(cell)) == cell.value
    plain = re.sub(f"[{DASHES}]", "-", text)
    separated = angle and re.fullmatch(r"\+?\d+((-|- | - )[\d.,]+){1,2}", plain)
    separated = separated or (angle and re.fullmatch(r"\+?0*[1-9]\d*(-\d+ | \d+-)[\d.,]+", plain))
    negative = "-" in plain and not separated and cell.value != 0
    assert (cell.value < 0) == cell.entry.shown.startswith("−") == bool(negative)


def answer(unit, text, expected):
    return read_answer(Quantity("w", "w", unit, 0, 0), text, expected).value


@pytest.mark.parametrize("expected", [3, -3])
@pytest.mark.parametrize("text", ["±3", "(3)", "±-3", "3-"])
def test_a_student_cannot_leave_a_sign_open(text, expected):
    with pytest.raises(ReadError, match="3 or -3"):
        answer(Seconds(0), text, expected)


def test_brackets_and_plus_minus_pass_where_the_sign_is_clear():
    assert [answer(Seconds(0), text, 3) for text in ("(+3)", "（−3″）", "±0", "(0)")] == [3, -3, 0, 0]
    assert [answer(metres(2), text, 0.22) for text in ("±0.22", "(0.22)", "±22公分")] == [0.22] * 3


def test_seconds_alone_keep_their_minus_and_are_told_from_a_packed_angle():
    expected = 23 * 3600 + 45 * 60 + 55
    found = [answer(SecondsOnly(0), text, expected) for text in ("55", "23度45分55秒", "-5", "−5")]
    assert found == [expected, expected, -5, -5]
    with pytest.raises(ReadError, match=r"23\.4555″ or 23 45 55"):
        answer(SecondsOnly(0), "23.4555", expected)


def test_a_dash_after_whole_degrees_still_separates_and_a_misdecoded_dash_is_a_sign():
    assert read_angle("23-45 11") == read_angle("23 45-11") == 85511
    assert read_number("\x962.5") == -2.5
