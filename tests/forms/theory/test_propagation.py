"""The typed function, against the same function in Python and its finite differences."""

import json
import math
import random
from math import acos, asin, atan, cos, exp, log, log10, pi, sin, sqrt, tan
from pathlib import Path

import pytest

from pingcha.kit.form import compute
from pingcha.text.markup import plain
from support import RHO, example, messages, places, seconds

MEASURED = {
    "a": ("length", "120.25", 0.02),
    "b": ("length", "86.4", 0.03),
    "S1": ("length", "250.000", 0.01),
    "α": ("angle", "32 15 40", 6),
    "beta": ("angle", "71 08 20", 10),
    "k": ("number", "0.14", 0.001),
}


def propagate(function, measured=MEASURED, **settings):
    fields = {"function": function}
    for row, (name, cells) in enumerate(measured.items(), 1):
        columns = zip(("name", "kind", "value", "error"), (name, *cells), strict=True)
        fields |= {f"measure.{row}.{column}": str(text) for column, text in columns}
    return compute("error-propagation", fields | settings)


def by_differences(function):
    """The value and the mean error. `function` takes the measured values, with angles in radians."""
    values = [seconds(text) / RHO if kind == "angle" else float(text) for kind, text, _ in MEASURED.values()]
    terms = []
    for i, (kind, _, error) in enumerate(MEASURED.values()):
        step = error / (RHO if kind == "angle" else 1) / 10
        up, down = ([x + sign * step * (j == i) for j, x in enumerate(values)] for sign in (1, -1))
        terms.append((function(*up) - function(*down)) * 5)
    return function(*values), math.hypot(*terms)


NUMBERS = {
    "a×b÷2": lambda a, b, s, x, y, k: a * b / 2,
    "½ab sin α": lambda a, b, s, x, y, k: a * b * sin(x) / 2,
    "Ｄ＝（ａ＋ｂ）＊ｃｏｓ　α": lambda a, b, s, x, y, k: (a + b) * cos(x),
    "√(a² + b² − 2ab·cos β)": lambda a, b, s, x, y, k: sqrt(a * a + b * b - 2 * a * b * cos(y)),
    "sqrt(a**2+b^2)": lambda a, b, s, x, y, k: math.hypot(a, b),
    "S₁ sin alpha / sin(α + β)": lambda a, b, s, x, y, k: s * sin(x) / sin(x + y),
    "S_1cos²α": lambda a, b, s, x, y, k: s * cos(x) ** 2,
    "S1sin2α": lambda a, b, s, x, y, k: s * sin(2 * x),
    "a tg α + b ctg β": lambda a, b, s, x, y, k: a * tan(x) + b / tan(y),
    "a sec α - b csc β": lambda a, b, s, x, y, k: a / cos(x) - b / sin(y),
    "a tan(α/2)": lambda a, b, s, x, y, k: a * tan(x / 2),
    "a cos(α + 30°15′20″)": lambda a, b, s, x, y, k: a * cos(x + seconds("30 15 20") / RHO),
    "(1−k)S1²/(2×6371000)": lambda a, b, s, x, y, k: (1 - k) * s * s / 12742000,
    "a·α/ρ″": lambda a, b, s, x, y, k: a * x,
    "a*α/206265": lambda a, b, s, x, y, k: a * x * RHO / 206265,
    "b + a sin(α/206264.8)": lambda a, b, s, x, y, k: b + a * sin(x * RHO / 206264.8),
    "a sin(206265k/3)": lambda a, b, s, x, y, k: a * sin(206265 * k / 3 / RHO),
    "a b/(206265k)": lambda a, b, s, x, y, k: a * b / 206265 / k,
    "aαβ/(206265ρ) + log10 2": lambda a, b, s, x, y, k: a * x * y * RHO / 206265 + log10(2),
    "aαβ/(206265ρ)": lambda a, b, s, x, y, k: a * x * y * RHO / 206265,
    "206265a": lambda a, b, s, x, y, k: 206265 * a,
    "206000a/b + 206300": lambda a, b, s, x, y, k: 206000 * a / b + 206300,
    "a b cos α/(206000k)": lambda a, b, s, x, y, k: a * b * cos(x) / 206000 / k,
    "57.3α/ρ + 3.14a + 3438 sin α": lambda a, b, s, x, y, k: 57.3 * x + 3.14 * a + 3438 * sin(x),
    "⅔a + S1½ + b^½": lambda a, b, s, x, y, k: 2 * a / 3 + s / 2 + sqrt(b),
    "aᵏ + 10⁻ᵏ + b²⁺¹": lambda a, b, s, x, y, k: a**k + 10**-k + b**3,
    "√2 a + √2·b + lg 2a": lambda a, b, s, x, y, k: sqrt(2) * (a + b) + log10(2 * a),
    "a sin(0°-12′) ﹣ b": lambda a, b, s, x, y, k: a * sin(-720 / RHO) - b,
    "aα": lambda a, b, s, x, y, k: a * x,
    "πaα/180°": lambda a, b, s, x, y, k: a * x,
    "a sin(b/S1) + a sin(π/6)": lambda a, b, s, x, y, k: a * sin(b / s) + a / 2,
    "pi a²/4": lambda a, b, s, x, y, k: pi * a * a / 4,
    "-a^2 + 2^3^2": lambda a, b, s, x, y, k: -(a**2) + 512,
    "a - (b - S1) - -k": lambda a, b, s, x, y, k: a - b + s + k,
    "a^-1.5 * 1e6 + b⁻¹": lambda a, b, s, x, y, k: a**-1.5 * 1e6 + 1 / b,
    "lg a + ln(b) + exp(k) + a^k": lambda a, b, s, x, y, k: log10(a) + log(b) + exp(k) + a**k,
    "√((b-a)²) + abs(b - S1)": lambda a, b, s, x, y, k: a - b + s - b,
    "[a+b]/{a-b}/k": lambda a, b, s, x, y, k: (a + b) / (a - b) / k,
}
ANGLES = {
    "γ = 180° − α − β": lambda a, b, s, x, y, k: pi - x - y,
    "(α+β)/2 + 5″": lambda a, b, s, x, y, k: (x + y) / 2 + 5 / RHO,
    "arctan(b/a)": lambda a, b, s, x, y, k: atan(b / a),
    "sin⁻¹(b sin α / a)": lambda a, b, s, x, y, k: asin(b * sin(x) / a),
    "arccos(b/a) + arcctg(k)": lambda a, b, s, x, y, k: acos(b / a) + pi / 2 - atan(k),
    "ρ k sin β / a": lambda a, b, s, x, y, k: k * sin(y) / a,
    "206265 b/1500": lambda a, b, s, x, y, k: 206265 * b / 1500 / RHO,
    "α + 206265k sin β/a": lambda a, b, s, x, y, k: x + 206265 * k * sin(y) / a / RHO,
    "atan(a²/(206000k)) + ρb/57.3": lambda a, b, s, x, y, k: atan(a * a / 206000 / k) + b / 57.3,
    "ρ b / 1500": lambda a, b, s, x, y, k: b / 1500,
}


@pytest.mark.parametrize("typed", [*NUMBERS, *ANGLES])
def test_value_and_error_agree_with_finite_differences(typed):
    sheet = propagate(typed)
    assert sheet.status == "ok", messages(sheet)
    value, error = by_differences((NUMBERS | ANGLES)[typed])
    scale, found = RHO if typed in ANGLES else 1, sheet.results.values
    assert found["F"].unit.is_angle == (typed in ANGLES)
    assert found["F"].value == pytest.approx(value * scale, rel=1e-12)
    assert found["m"].value == pytest.approx(error * scale, rel=1e-6)


def test_random_functions_agree_with_finite_differences():
    chance = random.Random(2)
    leaves = [("a", lambda v: v[0]), ("b", lambda v: v[1]), ("k", lambda v: v[5]), ("3", lambda v: 3)]
    leaves += [("sin(α)", lambda v: sin(v[3])), ("tan(β-α)", lambda v: tan(v[4] - v[3]))]

    def grow(depth):
        if not depth:
            return chance.choice(leaves)
        (left, f), (right, g) = grow(depth - 1), grow(chance.randrange(depth))
        return chance.choice(
            [
                (f"({left}+{right})", lambda v: f(v) + g(v)),
                (f"({left}-{right})", lambda v: f(v) - g(v)),
                (f"({left}*{right})", lambda v: f(v) * g(v)),
                (f"({left}/(1+({right})^2))", lambda v: f(v) / (1 + g(v) ** 2)),
                (f"√(2+{left}^2)", lambda v: sqrt(2 + f(v) ** 2)),
            ]
        )

    for _ in range(80):
        typed, function = grow(3)
        value, error = by_differences(lambda *v, function=function: function(v))
        sheet = propagate(typed)
        found = sheet.results.values
        assert found, (typed, messages(sheet))
        assert found["F"].value == pytest.approx(value, rel=1e-9, abs=1e-9), typed
        assert found["m"].value == pytest.approx(error, rel=1e-4, abs=1e-9), typed


def test_the_forward_intersection_of_morozkov():
    """m_p = b·(m/ρ)·√(sin²1 + sin²2) / sin²P, from the errors of the two coordinates."""
    measured = {"α": ("angle", "50 00 00", 20), "β": ("angle", "65 00 00", 20)}
    mx, my = (
        propagate(f"2000 {f} α sin β / sin(α+β)", measured).results.values["m"].value for f in ("cos", "sin")
    )
    first, second = math.radians(50), math.radians(65)
    book = 2000 * 20 / RHO * math.hypot(sin(first), sin(second)) / sin(first + second) ** 2
    assert math.hypot(mx, my) == pytest.approx(book)


@pytest.mark.parametrize(
    ("typed", "row", "written"),
    [
        ("a cos α", 1, "cos α"),
        ("a cos α", 4, "−a·sin α / ρ″"),
        ("ab/2", 1, "½b"),
        ("√(a²+b²)", 2, "b / √(a^2 + b^2)"),
        ("180°-α-β", 5, "−1"),
        ("aα/ρ", 4, "a / ρ″"),
    ],
)
def test_derivatives_are_written_as_by_hand(typed, row, written):
    assert plain(propagate(typed).quantities()[f"partial.{row}"].formula.written()) == written


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("180 - α - β", "Write 180°"),
        ("a + bα", "only to an angle"),
        ("a sin 30", "takes an angle"),
        ("sin a", "takes an angle"),
        ("sin α²", "takes an angle"),
        ("ln α", "not an angle"),
        ("a sin(απ/180)", "no converting"),
        ("a sin(α*3.1416/180)", "no converting"),
        ("a sin(α/57.3)", "no converting"),
        ("arctan(b/a)*180/pi", "no converting"),
        ("b²/2a", "Use brackets"),
        ("a sin α/2", "in brackets"),
        ("log(a)", "Write lg"),
        ("(a+b", "ends too soon"),
        ("a+b)", '")" has no meaning'),
        ("a 2", '"2" has no meaning'),
        ("1,5a", "1.5 or 15"),
        ("2½a", "(2+½) or 2·½"),
        ("２ ⅔a", "(２+⅔) or ２·⅔"),
        ("1 1/2 a", "(1+1/2) or 1·1/2"),
        ("2 3a", "23 or 2·3"),
        ("aα/206 265", "206265 or 206·265"),
        ("a^1/2", "^(1/2) or ^(1)/2"),
        ("a——b", "two ways"),
        ("√ab", "√(a·b) or √(a)·b"),
        ("ln ab", "ln(a·b) or ln(a)·b"),
        ("lg⁻¹(k)", "10^x or 1/lg(x)"),
        ("sec⁻¹(a/b)", "arccos(1/x) or 1/sec(x)"),
        ("asin(b/S1)", "arcsin or a·sin"),
        ("1¹/₂a", '"₂" has no meaning'),
        ("2₁a", '"₁" has no meaning'),
        ("2①a", '"①" has no meaning'),
        ("2∠1", '"∠1" has no meaning'),
        ("a ± b", '"±" has no meaning'),
        ("aα/206000", "or be a plain number"),
        ("206265 arctan(b/a)", "no converting"),
        ("aα/206.265", "no converting"),
        ("aα/(2.06×10^5)", "no converting"),
        ("a sin(4.848e-6α)", "no converting"),
        ("a sin(57.3b/a)", "no converting"),
        ("a sin(180b/(πa))", "no converting"),
        ("a+b=k", "before the = sign"),
        ("a cos(30°75′)", "60 or more"),
        ("a/(b-b)", "divides by zero"),
        ("√(b-a)", "undefined"),
        ("arcsin(a/b)", "undefined"),
        ("a tan 90°", "undefined"),
        ("9^9^9^9", "too large"),
        ("((9^99)^99)^99", "too large"),
        ("a+" * 101, "at most 200"),
        ("(" * 50 + "a" + ")" * 50, "nested"),
        ("-" * 150 + "a", "nested"),
        ("√" * 150 + "a", "nested"),
        ("sin(" * 30 + "α" + ")" * 30, "nested"),
        ("a; b", '";" has no meaning'),
    ],
)
def test_what_is_unclear_or_impossible_is_refused(typed, words):
    sheet = propagate(typed)
    assert (sheet.status, sheet.results.values) == ("error", {})
    assert words in messages(sheet) and "function" in places(sheet)


@pytest.mark.parametrize("typed", ["a + c", "a2", "print(a)", "a.real"])
def test_an_unknown_name_gives_no_result(typed):
    sheet = propagate(typed)
    assert sheet.status in ("incomplete", "error") and not sheet.results.values
    assert places(sheet)[0] == "function"


def test_any_jumble_gives_a_result_or_a_reason():
    chance = random.Random(5)
    pieces = [*"abkα()()+-*/^²√°′″ρπ.=e 0123", "sin", "arctan", "lg", "abs", "exp", "1e99", "β", "0.5"]
    for _ in range(500):
        sheet = propagate("".join(chance.choices(pieces, k=chance.randint(1, 7))))
        assert sheet.results.values or sheet.status in ("error", "incomplete")


def test_the_result_can_be_asked_for_as_an_angle():
    sheet = propagate("b/a", result="angle")
    assert sheet.results.values["F"].value == pytest.approx(86.4 / 120.25 * RHO)
    assert "ρ″ was put in" in messages(sheet)


def test_a_peak_fails_the_check_of_linearity():
    sheet = propagate("1000 cos α", {"α": ("angle", "0 00 00", 60)})
    assert sheet.status == "over-limit" and "Linearity" in messages(sheet)


def test_names_and_units_in_the_table_are_checked():
    for key, typed in (("measure.3.name", "alpha"), ("measure.3.name", "sin"), ("measure.1.error", "20mm")):
        sheet = example("error-propagation", {key: typed})
        assert (sheet.status, places(sheet)) == ("error", [key])


def test_the_derivatives_show_before_the_values_are_typed():
    sheet = example("error-propagation", {"measure.1.value": None})
    assert sheet.status == "incomplete" and not sheet.results.values
    assert sheet.quantities()["partial.1"].value == pytest.approx(tan(seconds("12 34 30") / RHO))


def test_a_row_typed_again_is_used_once_or_refused():
    again = {f"measure.5.{c}": text for c, text in (("name", "i"), ("value", "1.452"), ("error", "0.002"))}
    sheet = example("error-propagation", again)
    assert sheet.status == "ok" and "used once" in messages(sheet)
    assert sheet.results.values["m"].value == example("error-propagation").results.values["m"].value
    other = example("error-propagation", again | {"measure.5.value": "1.5"})
    assert (other.status, places(other)) == ("error", ["measure.5.name"])


def typed_case(name):
    path = Path(__file__).parents[2] / "cases" / "typed" / f"{name}.json"
    return compute("error-propagation", json.loads(path.read_text(encoding="utf-8"))["sheets"][0]["fields"])


def test_the_modulus_of_steel_is_not_rho():
    sheet = typed_case("steel-modulus")
    assert sheet.results.values["F"].value == pytest.approx(0.004854, abs=5e-7) and not sheet.problems


def test_a_mixed_fraction_is_refused_with_both_readings():
    sheet = typed_case("mixed-fraction")
    assert sheet.status == "error" and "(1+½) or 1·½" in messages(sheet)


def test_the_sheet_says_how_the_digits_of_rho_were_taken():
    arc = propagate("aα/206265")
    assert "as the seconds in a radian" in messages(arc)
    assert plain(arc.quantities()["partial.4"].formula.written()) == "a / 206265″"
    assert "as a plain number" in messages(propagate("206265a"))
    for result in ("angle", "number"):
        found = propagate("206265b/a", result=result).results.values["F"]
        assert (found.value, found.unit.is_angle) == (
            pytest.approx(206265 * 86.4 / 120.25),
            result == "angle",
        )
    assert "no converting" in messages(propagate("206000b/a", result="angle"))


@pytest.mark.parametrize(
    ("typed", "names", "readings"),
    [
        ("2e-3", ["e"], "(2·10^-3) or 2·e-3"),
        ("1e3e", ["e"], "(1·10^3) or 1·e3"),
        ("2e1", ["e1"], "(2·10^1) or 2·e1"),
        ("2pi", ["p", "i"], "π or p·i"),
        ("ctg(30°)", ["c"], "cot or c·tg"),
    ],
)
def test_a_measured_name_can_give_a_second_reading(typed, names, readings):
    sheet = propagate(typed, dict.fromkeys(names, ("number", "5", 0.001)))
    assert sheet.status == "error" and readings in messages(sheet)


@pytest.mark.parametrize(
    ("typed", "name", "value"), [("2e - 3", "e", 7), ("2·e-3", "e", 7), ("2e-3E", "E", 0.01)]
)
def test_what_is_clear_beside_a_measured_e_is_read(typed, name, value):
    assert propagate(typed, {name: ("number", "5", 0.001)}).results.values["F"].value == pytest.approx(value)
