import math
import random

import pytest

from pingcha.diagnosis.suspects import find_suspects
from pingcha.formats.pdf import TYPESETTER
from pingcha.kit.form import compute
from pingcha.layout.pages import Layout
from random_traverses import TURN, indirect_tie, largest_gap, rows, side_points, solved
from support import azimuth, dms, example, messages, places, printed, seconds

FORM = "traverse-tie"
KINDS = {"indirect": indirect_tie, "side-points": side_points}


def mental_tie():
    """An equilateral triangle of 100 m. From P, due west of A, a point 200 m from A bears due north."""
    return (
        {"A.x": "0", "A.y": "100"}
        | rows("base", [{"length": "100", "alpha": "60", "beta": "60"}])
        | rows("known", [{"name": "B", "x": f"{100 * math.sqrt(3):.4f}", "y": "0", "angle": "270"}])
    )


def test_a_tie_by_mental_arithmetic_says_that_nothing_checks_it():
    sheet = compute(FORM, mental_tie())
    assert sheet.status == "ok" and largest_gap(sheet, {"P": (0, 0)}) < 1e-4
    assert sheet.quantities()["known.1.mu"].text == "−30°00′00″"
    assert not sheet.checks and messages(sheet).count("nothing checks") == 2


@pytest.mark.parametrize("kind", KINDS)
def test_true_observations_give_the_true_points(kind):
    chance = random.Random(kind)
    for _ in range(15):
        fields, truth = KINDS[kind](chance)
        sheet = compute(FORM, fields)
        assert sheet.status == "ok", messages(sheet)
        assert largest_gap(sheet, truth) < 0.0003 and sheet.results.values["from_rigorous"].value < 0.3
        if kind == "indirect":
            far = float(fields["known.2.x"]), float(fields["known.2.y"])
            assert sheet.results.values["known.2.back"].value == pytest.approx(
                azimuth(far, truth["P"]), abs=0.05
            )


def test_the_azimuths_are_meaned_across_north():
    fields = mental_tie() | {"A.x": "-100", "A.y": "0"}
    east, west = ({"name": name, "x": "0", "y": y} for name, y in (("B", "3000"), ("C", "-3000")))
    fields |= rows("known", [east | {"angle": "270 00 04"}, west | {"angle": "89 59 58"}])
    sheet = compute(FORM, fields)
    assert sheet.results.values["azimuth"].value == pytest.approx(TURN - 1, abs=0.01)
    assert sheet.checks[0].value.text == "+6″"


def test_the_tie_adds_up_on_paper():
    cells = {
        key: printed(q) for key, q in example(FORM).quantities().items() if q.text and "δ" not in q.symbol
    }
    assert cells["A.x"] + cells["dx"] == cells["P.x"] and cells["A.y"] + cells["dy"] == cells["P.y"]
    for row in (1, 2):
        assert sum(cells[f"base.{row}.{name}"] for name in ("alpha", "beta", "gamma")) == TURN // 2
        turned = sum(cells[f"known.{row}.{name}"] for name in ("carried", "mu", "angle"))
        assert (turned - cells[f"known.{row}.azimuth"]) % TURN == TURN // 2


def test_the_rigorous_side_points_are_those_of_a_general_solver():
    fields, truth = side_points(random.Random(1), 5)
    fixed = {str(i): tuple(float(fields[f"known.{i + 1}.{axis}"]) for axis in "xy") for i in range(6)}
    columns = ("backsight", "station", "point", "angle")
    angles = [[fields[f"sight.{row}.{column}"] for column in columns] for row in range(1, 8)]
    cells = compute(FORM, fields).quantities()
    for name, point in solved(fixed, truth, angles, [])[0].items():
        assert [cells[f"rigorous.{axis}.{name}"].value for axis in "xy"] == pytest.approx(
            point, abs=2e-5, rel=0
        )


@pytest.mark.parametrize(
    ("kind", "value", "error", "steps"),
    [
        ("indirect", "base.1.distance", "base.1.error", ("base.1.length", "base.1.alpha", "base.1.beta")),
        ("side-points", "triangle.3.gap", "triangle.3.error", [f"sight.{row}.angle" for row in (1, 2, 3)]),
    ],
)
def test_the_mean_errors_are_those_of_finite_differences(kind, value, error, steps):
    fields = KINDS[kind](random.Random(1))[0] | {"m": "5", "ms": "5", "ppm": "0"}
    cells, moves = compute(FORM, fields).quantities(), []
    for key in steps:
        text = f"{float(fields[key]) + 0.005:.4f}" if "length" in key else dms(seconds(fields[key]) + 5)
        moves.append(compute(FORM, fields | {key: text}).quantities()[value].value - cells[value].value)
    assert cells[error].value == pytest.approx(math.hypot(*moves), rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "key"),
    [("indirect", "base.2.beta"), ("indirect", "known.1.angle"), ("side-points", "sight.2.angle")],
)
def test_a_wrong_degree_fails_a_check_and_is_among_the_suspects(kind, key):
    fields = KINDS[kind](random.Random(1), places=(0, 3) if kind == "indirect" else 0)[0]
    sheet = compute(FORM, fields | {key: dms(seconds(fields[key]) + 3600, 0)})
    assert sheet.status == "over-limit" and key in [suspect.where for suspect in find_suspects(sheet)]


@pytest.mark.parametrize(
    ("kind", "changes", "status", "where"),
    [
        ("indirect", {"base.1.alpha": "100", "base.1.beta": "80"}, "error", "base.1.beta"),
        ("indirect", {"base.1.length": "90000"}, "error", "known.1.x"),
        ("indirect", {"known.2.name": "P"}, "error", "known.2.name"),
        ("indirect", {"base.2.beta": ""}, "incomplete", "base.2.beta"),
        ("side-points", {"sight.2.station": "9"}, "error", "sight.2.station"),
        ("side-points", {"sight.2.station": "1", "sight.2.backsight": "0"}, "error", "sight.2.station"),
        ("side-points", {"sight.2.backsight": "2"}, "error", "sight.2.backsight"),
        ("side-points", {"sight.2.angle": "90"}, "error", "sight.2.angle"),
        ("side-points", {"sight.1.point": "3"}, "error", "sight.1.point"),
        ("side-points", {"sight.7.point": "R"}, "incomplete", "sight.7.point"),
    ],
)
def test_bad_input_is_named_at_its_cell(kind, changes, status, where):
    sheet = compute(FORM, KINDS[kind](random.Random(1))[0] | changes)
    assert sheet.status == status and where in places(sheet), messages(sheet)
    assert not sheet.results.points


def test_a_blank_side_point_is_the_one_above():
    fields, truth = side_points(random.Random(1))
    assert largest_gap(compute(FORM, fields | {"sight.5.point": "", "sight.1.point": ""}), truth) < 0.0003


@pytest.mark.parametrize("kind", KINDS)
def test_any_slip_gives_a_sheet_with_each_input_once(kind):
    chance = random.Random(kind)
    fields = KINDS[kind](chance, 3)[0]
    slips = [{key: chance.choice(["", "?", "0", "1", "180", "9999999999"])} for key in list(fields) * 2]
    for number, typed in enumerate([{"kind": kind}, *(fields | slip for slip in slips)]):
        sheet = compute(FORM, typed)
        assert sheet.results.points if sheet.status in ("ok", "over-limit") else not sheet.results.points
        if number % 10 == 0:
            keys = [spot.entry.key for spot in Layout(sheet, TYPESETTER).page(0).spots if spot.entry]
            assert len(keys) == len(set(keys))
