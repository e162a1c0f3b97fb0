"""Figures 1–4 against Gordeev and Sharupich (1956), and against an independent recomputation."""

import pytest

from pingcha.text.markup import plain
from support import example, printed, seconds

BLANK_SIDES = {f"{side}.{what}": None for side in ("AB", "BC", "CA") for what in ("azimuth", "length")}

# The unrounded computation with the typed azimuths and sides, each to the digits given.
RECOMPUTED = {
    1: {
        "w.b": "13", "w": "-15.14", "A.1": "3.15", "A.2": "-1.14", "A.3": "1.14", "A.4": "-1.68", "AA": "15.32",
        "k": "0.988", "v2.1": "3.11", "v2.2": "-1.12", "v2.3": "1.12", "v2.4": "-1.66", "side.2": "5609.30",
        "side.1": "4745.26", "x.AI": "6111854.827", "x.BI": "6111854.780", "y.AI": "5573863.641",
        "y.BI": "5573863.603", "I.q": "1.333", "I.r": "0.352", "I.t": "15.35", "I.M": "0.220",
    },
    2: {
        "w.b": "-7", "w": "-60.65", "A.1": "3.98", "A.2": "1.20", "A.3": "1.20", "A.4": "-7.10", "AA": "69.19",
        "k": "0.877", "v2.1": "3.49", "v2.2": "1.05", "v2.3": "1.05", "v2.4": "-6.23", "side.2": "2395.58",
        "side.1": "1441.25", "x.AI": "6106448.645", "x.BI": "6106448.659", "y.AI": "5571606.187",
        "y.BI": "5571606.188", "I.q": "1.774", "I.r": "0.771", "I.t": "27.52", "I.M": "0.126",
    },
    3: {
        "w.1": "-2", "w": "-22.35", "A.1": "3.92", "A.2": "0.77", "A.3": "-1.50", "A.4": "-3.18", "AA": "28.33",
        "k": "0.789", "v2.1": "3.09", "v2.2": "0.61", "v2.3": "-1.19", "v2.4": "-2.51", "side.5": "5609.31",
        "side.1": "4745.26", "x.AI": "6111854.833", "x.BI": "6111854.785", "y.AI": "5573863.661",
        "y.BI": "5573863.623", "I.q": "1.14", "I.r": "0.225", "I.t": "11.3", "I.M": "0.160",
    },
    4: {
        "w.a": "-3", "w.b": "13", "w.c": "-5", "w": "66.64", "A.1": "10.28", "A.3": "7.41", "A.5": "5.48",
        "AA": "190.49", "k": "-0.350", "v2.1": "-3.60", "v2.2": "3.60", "v2.3": "-2.59", "v2.4": "2.59",
        "v2.5": "-1.92", "v2.6": "1.92", "side.3": "5609.21", "side.2": "4745.36", "x.AI": "6111854.727",
        "x.BI": "6111854.680", "y.AI": "5573863.634", "y.BI": "5573863.596", "I.M": "0.179",
    },
}  # fmt: skip

# An adjustment by coordinates, with azimuths and sides left blank: x, y, M and the corrections.
BY_COORDINATES = {
    1: (6111854.7756, 5573863.6162, 0.2198, [4.10, -7.70, -4.75, -2.18]),
    2: (6106448.6546, 5571606.1895, 0.1257, [3.48, 3.46, -1.35, -6.21]),
    3: (6111854.7847, 5573863.6245, 0.1598, [4.14, 1.10, -1.09, -2.71]),
    7: (6111854.7728, 5573863.6219, 0.1141, [-1.93, 4.33, -7.49, -4.95, -2.03, 7.08, 2.85, 1.17, -2.02]),
    4: (6111854.7268, 5573863.6033, 0.1789, [-2.39, 4.78, -8.81, -3.64, 0.62, 4.44]),
}

# As the book prints them: the adjusted angle and the opposite side, by angle; then x, y and M.
BOOK = {
    1: ({"1": ("23 45 14", 4745.3), "2": ("28 26 05", 5609.3), "5": ("127 48 41", 9306.9),
         "6": ("106 50 41", 6751.2), "3": ("30 52 41", 3620.1), "4": ("42 16 38", 4745.3)},
        (6111854.8, 5573863.6, 0.22)),
    2: ({"1": ("36 33 38", 1441.2), "2": ("81 55 51", 2395.6), "5": ("61 30 31", 2126.5),
         "6": ("120 57 46", 5063.8), "3": ("44 54 39", 4169.2), "4": ("14 07 35", 1441.3)},
        (6106448.7, 5571606.2, 0.12)),
    3: ({"1": ("23 45 15", 4745.3), "2": ("127 48 40", 9306.9), "5": ("28 26 05", 5609.3),
         "6": ("30 52 41", 3620.1), "3": ("106 50 41", 6751.2), "4": ("42 16 38", 4745.3)},
        (6111854.8, 5573863.6, 0.16)),
    4: ({"6": ("33 40 55", 5609.2), "7": ("125 20 42", 8250.0), "1": ("20 58 23", 3620.2),
         "2": ("23 45 16", 4745.3), "8": ("127 48 41", 9306.9), "3": ("28 26 03", 5609.2),
         "4": ("30 52 43", 3620.2), "9": ("106 50 37", 6751.2), "5": ("42 16 40", 4745.3)},
        None),
}  # fmt: skip


@pytest.mark.parametrize("figure", RECOMPUTED)
def test_unrounded_values(figure):
    cells = example(f"figure-{figure}").quantities()
    for key, expected in RECOMPUTED[figure].items():
        half_a_unit = 0.5 * 10.0 ** -len(expected.partition(".")[2])
        assert cells[key].value == pytest.approx(float(expected), abs=half_a_unit), key


@pytest.mark.parametrize("figure", BY_COORDINATES)
def test_with_sides_left_blank(figure):
    x, y, mp, corrections = BY_COORDINATES[figure]
    sheet = example(f"figure-{figure}", BLANK_SIDES)
    point = sheet.results.points["I"]
    assert sheet.status == "ok"
    assert (point.x, point.y, point.error.mp) == pytest.approx((x, y, mp), abs=0.0005)
    assert list(sheet.results.corrections.values()) == pytest.approx(corrections, abs=0.02)


@pytest.mark.parametrize("figure", BOOK)
def test_printed_tables_are_within_the_books_rounding(figure):
    rows, result = BOOK[figure]
    cells = example(f"figure-{figure}").quantities()
    for name, (angle, side) in rows.items():
        assert abs(float(printed(cells[f"adjusted.{name}"])) - seconds(angle)) <= 1, name
        assert float(printed(cells[f"side.{name}"])) == pytest.approx(side, abs=0.1 + 1e-9), name
    if result:
        assert [float(printed(cells[key])) for key in ("mean.I.x", "mean.I.y")] == pytest.approx(
            result[:2], abs=0.1
        )
        assert cells["I.M"].value == pytest.approx(result[2], abs=0.01)


def test_figure_1_prints_the_books_own_figures():
    cells = example("figure-1").quantities()
    book = {
        "fixed.B": "59°18′46″", "w.b": "+13″", "angle.5": "127°48′37″", "corrected.2": "06″", "corrected.3": "40″",
        "v2.1": "+3″", "v2.2": "−1″", "v2.3": "+1″", "v2.4": "−2″", "adjusted.2": "28°26′05″", "sin.1": "0.402 809",
        "lg.a": "3.968 805", "lg.1": "9.605 085", "lg.6": "9.980 955", "lg.b": "3.829 381", "lg.4": "9.827 838",
        "sum.1": "3.554 845", "azimuth.AI": "36°32′31″", "azimuth.BI": "164°21′12″", "cos.AI": "+0.803 421",
        "dx.AI": "+4 506.6", "dy.BI": "+1 279.8", "mean.I.x": "6 111 854.8", "mean.I.y": "5 573 863.6", "I.M": "0.22 m",
    }  # fmt: skip
    assert {key: cells[key].text for key in book} == book


@pytest.mark.parametrize(
    ("figure", "formulas"),
    [
        (1, {"A.1": "Δ1 + Δ5", "A.2": "½(Δ5 + Δ6)", "A.3": "−A2", "A.4": "−(Δ4 + Δ6)", "v1.2": "−½ωb"}),
        (2, {"A.1": "Δ1 + Δ5", "A.2": "½(Δ5 − Δ6)", "A.3": "A2", "A.4": "−(Δ4 + Δ6)", "w.b": "∠2 − ∠3 − ∠B"}),
        (3, {"A.1": "Δ1 + ρ", "A.2": "−Δ2 + ρ", "rho.1": "¼(Δ2 + Δ4 − Δ1 − Δ3)", "v1.4": "−¼ω1"}),
        (4, {"A.1": "Δ1 + Δ2", "A.3": "Δ3 + Δ4", "A.5": "Δ5 + Δ6", "fixed.A": "(AC) − (AB)"}),
    ],
)
def test_the_reduction_arrives_at_the_books_formulas(figure, formulas):
    cells = example(f"figure-{figure}").quantities()
    assert {key: plain(cells[key].formula.written()) for key in formulas} == formulas
