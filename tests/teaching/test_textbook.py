"""Exercises worked from their data alone, as a textbook works them, with none of the program's cells."""

import math

import pytest

from pingcha.kit.form import all_forms, compute
from pingcha.teaching.exercises import exercise
from pingcha.teaching.practice import ANSWER, Practice
from support import RHO, azimuth, dms, example_fields, seconds

SEEDS = range(12)


def marked(form, fields, answers):
    marks = Practice(compute(form, fields | {ANSWER + key: str(text) for key, text in answers.items()})).marks
    assert marks.keys() == answers.keys()
    return {key: (mark.verdict.value, mark.remark) for key, mark in marks.items() if mark.verdict != "right"}


def column(fields, pattern, read=float):
    return [read(fields[key]) for row in range(1, 20) if (key := pattern.format(row)) in fields]


def shared_out(whole, lengths):
    """In proportion, rounded, with what is over on the longest."""
    shares = [round(whole * length / sum(lengths)) for length in lengths]
    shares[lengths.index(max(lengths))] += whole - sum(shares)
    return shares


def traverse(fields):
    a, b, c, d = ([round(float(fields[f"{role}.{axis}"]) * 1000) for axis in "xy"] for role in "ABCD")
    angles, sides = column(fields, "station.{}.angle", seconds), column(fields, "station.{}.length")
    heading, count = round(azimuth(a, b)), len(angles)
    gap = round(math.remainder(heading + sum(angles) - count * 648_000 - round(azimuth(c, d)), 1_296_000))
    work, headings = {"sum.angle": dms(sum(angles), 0), "f_beta": gap, "sum.v": -gap}, []
    for row, angle in enumerate(angles, 1):
        v = -gap // count + (row <= -gap % count)
        headings.append(heading := (heading + angle + v - 648_000) % 1_296_000)
        cells = {"v": v, "adjusted": dms(angle + v, 0), "azimuth": dms(heading, 0)}
        work |= {f"station.{row}.{name}": text for name, text in cells.items()}
    gaps = []
    for axis, function, place, end in zip("xy", (math.cos, math.sin), b, c, strict=True):
        steps = [round(1000 * side * function(t / RHO)) for side, t in zip(sides, headings, strict=False)]
        gaps.append(gap := sum(steps) - (end - place))
        work |= {f"sum.d{axis}": sum(steps) / 1000, f"f{axis}": f"{gap} mm", f"sum.v{axis}": -gap}
        for row, (step, v) in enumerate(zip(steps, shared_out(-gap, sides), strict=True), 1):
            place += step + v
            work[f"station.{row}.d{axis}"], work[f"station.{row}.v{axis}"] = step / 1000, f"{v:+}"
            work[f"station.{row}.adjusted.d{axis}"] = (step + v) / 1000
            work[f"station.{row + 1}.{axis}"] = place / 1000
    f = round(math.hypot(*gaps)) / 1000
    return work | {"f": f, "K": f"1 / {int(sum(sides) / f // 1000 * 1000)}"}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_traverse(seed):
    fields = exercise(all_forms()["traverse"], seed)
    assert marked("traverse", fields, traverse(fields)) == {}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_levelling_line(seed):
    fields = exercise(all_forms()["levelling-line"], seed)
    lengths, rises = column(fields, "section.{}.length"), column(fields, "section.{}.difference")
    height = float(fields["A.h"])
    gap = round(1000 * (height + sum(rises) - float(fields["B.h"])))
    work = {"f": f"{gap / 1000} m", "f.limit": f"±{20 * math.sqrt(sum(lengths)):.0f}", "sum.v": -gap}
    for row, (rise, v) in enumerate(zip(rises, shared_out(-gap, lengths), strict=True), 1):
        height += rise + v / 1000
        work |= {f"v.{row}": v, f"adjusted.{row}": f"{rise + v / 1000:.3f}", f"H.{row}": f"{height:.3f}"}
    assert marked("levelling-line", fields, work) == {}


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_a_forward_intersection_by_the_sine_rule(seed):
    fields, work = exercise(all_forms()["forward-intersection"], seed), {}
    known = list(zip(column(fields, "known.{}.x"), column(fields, "known.{}.y"), strict=True))
    for row in (1, 2):
        alpha, beta = (seconds(fields[f"triangle.{row}.{name}"]) / RHO for name in ("alpha", "beta"))
        a, b = known[row - 1 : row + 1]
        side, heading = math.dist(a, b) * math.sin(beta) / math.sin(alpha + beta), azimuth(a, b) / RHO + alpha
        work[f"triangle.{row}.x"] = f"{a[0] + side * math.cos(heading):.3f}"
        work[f"triangle.{row}.y"] = f"{a[1] + side * math.sin(heading):.3f}"
    assert marked("forward-intersection", fields, work) == {}


def test_a_levelling_book():
    fields, work = example_fields("levelling-book"), {}
    for row in range(1, 5):
        constants = dict(zip(("back", "fore"), (4687, 4787)[:: 1 if row % 2 else -1], strict=True))
        read = {key.split(".", 2)[2]: text for key, text in fields.items() if f"station.{row}." in key}
        for way, constant in constants.items():
            work[f"sight.{way}.{row}"] = (int(read[f"{way}.upper"]) - int(read[f"{way}.lower"])) / 10
            work[f"faces.{way}.{row}"] = constant + int(read[f"{way}.black"]) - int(read[f"{way}.red"])
        black, red = (int(read[f"back.{face}"]) - int(read[f"fore.{face}"]) for face in ("black", "red"))
        mean = (black + red - constants["back"] + constants["fore"]) / 2
        work |= {f"black.{row}": black, f"red.{row}": f"{red / 1000} m", f"mean.{row}": f"{mean}mm"}
    assert marked("levelling-book", fields, work) == {}


def test_a_station_adjustment():
    fields, work = example_fields("station-adjustment"), {}
    for target in (2, 3, 4):
        readings = column(fields, f"round.{{}}.{target}", seconds)
        mean = round(sum(readings) / len(readings), 1)
        work[f"mean.{target}"] = dms(mean, 1)
        work |= {f"v.{row}.{target}": f"{mean - reading:.1f}" for row, reading in enumerate(readings, 1)}
    assert marked("station-adjustment", fields, work) == {}


def test_a_weighted_mean_with_nothing_rounded_on_the_way():
    fields = example_fields("direct-observations")
    weights = [10 / length for length in column(fields, "obs.{}.weight")]
    pairs = list(zip(weights, column(fields, "obs.{}.value"), strict=True))
    mean = sum(p * value for p, value in pairs) / sum(weights)
    squares = [p * (1000 * (mean - value)) ** 2 for p, value in pairs]
    m = math.sqrt(sum(squares) / 4)
    work = {f"pvv.{row}": f"{square:.2f}" for row, square in enumerate(squares, 1)}
    work |= {"mean": f"{mean:.4f}", "m": f"±{m:.2f}", "M": f"±{m / math.sqrt(sum(weights)):.2f} mm"}
    assert marked("direct-observations", fields, work) == {}


def test_corrections_that_leave_a_misclosure_are_wrong():
    fields = exercise(all_forms()["traverse"], 3)
    assert traverse(fields)["f_beta"] == -19
    found = marked("traverse", fields, {f"station.{row}.v": "+4" for row in range(1, 6)})
    assert (
        list(found) == ["station.5.v"] and "add up to +20″, but must come to +19″" in found["station.5.v"][1]
    )
    uneven = dict(zip((f"station.{row}.v" for row in range(1, 6)), (6, 4, 3, 3, 3), strict=True))
    assert list(marked("traverse", fields, uneven)) == ["station.1.v"]


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("station.1.azimuth", "605 57 22", "between 0° and 360°"),
        ("station.1.azimuth", "-114 02 38", "between 0° and 360°"),
        ("station.1.vx", "-12", "a correction has the opposite sign"),
        ("station.1.vx", "0.012 mm", "factor of 1000"),
        ("fx", "-51", "in m or in mm"),
        ("K", "1/9000", ""),
    ],
)
def test_wrong_work_is_wrong(key, text, words):
    verdict, remark = marked("traverse", exercise(all_forms()["traverse"], 3), {key: text})[key]
    assert verdict == "wrong" and words in remark


def test_a_calculators_logarithm_of_a_sine_is_right():
    fields = example_fields("figure-1")
    text = f"{math.log10(math.sin(seconds(fields['angle.1']) / RHO)):.6f}"
    assert marked("figure-1", fields, {"lg.1": text}) == {}


def test_the_work_begins_where_a_textbook_does():
    def order(form):
        return list(Practice(compute(form, example_fields(form))).asked)

    assert order("traverse")[:3] == ["sum.angle", "due", "f_beta"]
    book = order("levelling-book")
    assert book[0] == "sight.back.1" and book.index("mean.4") < book.index("sum.back")
