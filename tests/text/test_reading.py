from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pingcha.text.reading import ReadError, read_angle, read_number
from pingcha.text.units import Angle, Azimuth, Number, Ratio, Seconds
from support import example

BASE = 23 * 3600 + 45 * 60


@pytest.mark.parametrize(
    "text",
    [
        "23 45 11", "23°45′11″", "23°45'11\"", "23-45-11", "23:45:11", "23度45分11秒", "23.45.11", "２３　４５　１１",
        "23.4511", "23。4511", "23,4511", " 23  45\t11 ", "23° 45′ 11″", "23°45’11”", "23º45'11''", "+23 45 11",
        "23°45′11", "23°45 11", "２３．４５１１", "\u200b23 45 11\u00a0",
    ],
)  # fmt: skip
def test_spellings_of_one_angle(text):
    assert read_angle(text) == BASE + 11


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("23.451125", BASE + Decimal("11.25")),
        ("23.451", BASE + 10),
        ("23.5", 23 * 3600 + 3000),
        ("23", 23 * 3600),
        ("23.753056°", Decimal("23.753056") * 3600),
        ("23 45 11,5", BASE + Decimal("11.5")),
        ("23.45.11.5", BASE + Decimal("11.5")),
        ("23°45′11″.5", BASE + Decimal("11.5")),
        ("23 45.2", BASE + 12),
        ("23°45.2′", BASE + 12),
        ("23°11″", 23 * 3600 + 11),
        ("-0 30 00", -1800),
        ("−0.3", -1800),
        ("0.2959999", Decimal("1799.999")),
    ],
)
def test_other_angles(text, seconds):
    assert read_angle(text) == seconds


@pytest.mark.parametrize("text", ["23.7531", "23 45 94", "23 60 00", "23.4560"])
def test_sixty_is_refused_with_a_hint(text):
    with pytest.raises(ReadError, match=r"60 or more.*|D\.MMSS") as caught:
        read_angle(text)
    assert "D.MMSS" in str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "-",
        "nan",
        "inf",
        "1e5",
        "23.5 45 11",
        "23 45.5 11",
        "23 45 11 5",
        "23 45 1 1",
        "°",
        "2³",
        "23.5°30′",
    ],
)
def test_not_angles(text):
    with pytest.raises(ReadError):
        read_angle(text)


@pytest.mark.parametrize(
    "text",
    [
        "6 107 348.2",
        "6107348,2",
        "6,107,348.2",
        "６１０７３４８．２",
        "6107348。2",
        "6 107 348,2",
        "6.107.348,2",
        "6.1073482E+06",
        "6\u202f107\u202f348.2",
    ],
)
def test_spellings_of_one_number(text):
    assert read_number(text) == Decimal("6107348.2")


@pytest.mark.parametrize(
    ("text", "number"),
    [("−4569.5", "-4569.5"), ("0,291", "0.291"), ("1111,291", "1111.291"), ("111.291", "111.291"), (".5", "0.5"),
     ("1,111,291", "1111291"), ("0.402 809", "0.402809"), ("5.", "5")],
)  # fmt: skip
def test_other_numbers(text, number):
    assert read_number(text) == Decimal(number)


def test_a_lone_comma_before_three_digits_is_ambiguous():
    with pytest.raises(ReadError, match=r"ambiguous.*111\.291 or 111291"):
        read_number("111,291")


@pytest.mark.parametrize(
    "text",
    [
        "nan",
        "inf",
        "1e999",
        "",
        ".",
        "12 34",
        "1.2.3",
        "1,23,456",
        "1_000",
        "--1",
        "5²",
        "6.107.348.2",
        "9" * 99,
    ],
)
def test_not_numbers(text):
    with pytest.raises(ReadError):
        read_number(text)


@given(st.integers(-1_296_000 * 100, 1_296_000 * 100), st.integers(0, 2))
def test_an_angle_written_and_read_back_is_exact(count, places):
    assert read_angle(Angle(places).text(count)) == Decimal(count).scaleb(-places)


@given(st.integers(-(10**9), 10**9), st.integers(0, 8))
def test_a_number_written_and_read_back_is_exact(count, places):
    assert read_number(Number(places, signed=True).text(count)) == Decimal(count).scaleb(-places)


@given(st.text("0123456789 .,-:°′″e+度\x00", max_size=14) | st.text(max_size=8))
def test_any_text_is_read_or_refused(text):
    for read in (read_angle, read_number):
        try:
            assert read(text).is_finite()
        except ReadError as reason:
            assert str(reason)


@pytest.mark.parametrize(
    ("unit", "value", "text"),
    [
        (Number(5), 8.726835, "8.726 84"),  # Morozkov's examples of rounding half to even
        (Number(5), 2.614645, "2.614 64"),
        (Number(2), 2.675, "2.68"),
        (Number(1), -0.04, "0.0"),
        (Seconds(0), -0.5, "0″"),
        (Angle(1), 3599.96, "1°00′00.0″"),
        (Azimuth(0), 1_295_999.6, "0°00′00″"),
        (Angle(0), -1800, "−0°30′00″"),
        (Ratio(), 1 / 39_999, "1/39 900"),
        (Ratio(), 1 / 40_000, "1/40 000"),
    ],
)
def test_writing(unit, value, text):
    assert unit.write(value) == text


@pytest.mark.parametrize("typed", ["139.03mm", "139.03 km", "139.03m"])
def test_a_unit_that_the_cell_does_not_print_is_refused(typed):
    sheet = example("traverse", {"station.1.length": typed})
    assert sheet.status == "error" and sheet.problems[0].where == "station.1.length"
