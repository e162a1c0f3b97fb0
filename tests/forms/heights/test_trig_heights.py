"""Trigonometric heights against sights simulated on a sphere, by exact geometry."""

import math
import random
from itertools import pairwise

import pytest

from height_cases import errors, failed, heights, least_squares, rows
from pingcha.diagnosis.suspects import find_suspects
from pingcha.job.computation import Computation
from pingcha.job.job_file import Job, JobSheet
from pingcha.kit.form import compute
from support import RHO, dms, example, example_fields, messages, places, printed

FORM = "trig-heights"
SIGHT = "from to left right distance instrument target angle"
RADIUS = 6_371_000


def sighted(low, high, arc, k):
    """The vertical angle in seconds, and the slope distance, between two heights that are `arc` metres apart."""
    turn = arc / RADIUS
    along, up = (RADIUS + high) * math.sin(turn), (RADIUS + high) * math.cos(turn) - (RADIUS + low)
    return (math.atan2(up, along) + k * turn / 2) * RHO, math.hypot(along, up)


def faces(angle, index, circle):
    level, turned = {"zenith": (90, -1), "nadir": (90, 1), "horizon": (0, 1)}[circle]
    left, right = level * 3600 + turned * angle + index, (level + 180) * 3600 - turned * angle + index
    return dms(left % 1_296_000, 2), dms(right, 2)


def sight(chance, start, end, true, arc, circle="zenith", k=0.13):
    i, v = round(chance.uniform(1.2, 1.7), 3), round(chance.uniform(1, 4), 3)
    angle, slope = sighted(true[start] + i, true[end] + v, arc, k)
    return start, end, *faces(angle, 14, circle), f"{slope:.4f}", i, v


@pytest.mark.parametrize("circle", ["zenith", "nadir", "horizon"])
@pytest.mark.parametrize("rise", [-80, 0, 120])
def test_a_one_way_sight_gives_the_true_difference(circle, rise):
    row = sight(random.Random(rise), "A", "B", {"A": 300, "B": 300 + rise}, 2000, circle)
    sheet = compute(
        FORM, {"kind": "sights", "circle": circle, "distances": "slope"} | rows("sight", SIGHT, [row])
    )
    assert sheet.results.values["A>B.difference"].value == pytest.approx(rise, abs=0.0002)
    assert sheet.quantities()["index.1"].value == pytest.approx(14, abs=0.01)
    assert "Nothing checks" in messages(sheet)


def test_a_typed_angle_and_a_horizontal_distance():
    sheet = compute(
        FORM,
        {"kind": "sights", "k": "0.14"}
        | rows("sight", SIGHT, [("A", "B", None, None, 1000, 1.5, 2, "-45 00 00")]),
    )
    # The usual tables give 6.7 cm for curvature and refraction at 1 km.
    assert sheet.results.values["A>B.difference"].value == pytest.approx(-1000.5 + 0.067, abs=0.0005)


def test_reciprocal_sights_cancel_a_wrong_refraction():
    chance, true = random.Random(1), {"A": 50, "B": 110}
    data = [sight(chance, *ends, true, 1500, k=0.25) for ends in ("AB", "BA")]
    sheet = compute(FORM, {"kind": "sights", "distances": "slope"} | rows("sight", SIGHT, data))
    assert sheet.results.values["A>B.difference"].value == pytest.approx(60, abs=0.0002)
    assert sheet.quantities()["discrepancy.1"].value == pytest.approx(0.12 * 1500**2 / RADIUS * 1000, abs=0.2)


@pytest.mark.parametrize("seed", range(16))
def test_a_traverse_or_a_point_is_least_squares_and_adds_up(seed):
    chance = random.Random(seed)
    kind, weight = ("traverse", "point")[seed % 2], chance.choice(["squares", "length"])
    if kind == "point":
        fixed = list("ABCDE"[: chance.randint(2, 5)])
        pairs = [(name, "P") for name in fixed]
    else:
        fixed = ["A", chance.choice("AB")]
        pairs = list(pairwise([fixed[0], *(f"P{i}" for i in range(chance.randint(2, 6))), fixed[1]]))
    true = {name: round(chance.uniform(20, 60), 3) for pair in pairs for name in pair}
    data, lines = [], []
    for pair in pairs:
        (a, b), arc, both = chance.sample(pair, 2), chance.uniform(400, 1200), chance.random() < 0.6
        seen = true | {b: true[b] + chance.gauss(0, 0.02)}
        data += [sight(chance, *ends, seen, arc) for ends in [(a, b), (b, a)][: 1 + both]]
        lines.append(
            (a, b, seen[b] - seen[a], (arc / 1000) ** (2 if weight == "squares" else 1) * (2 - both))
        )
    known = {name: true[name] for name in fixed}
    fields = {"kind": kind, "weight": weight, "distances": "slope"} | rows("known", "name h", known.items())
    sheet = compute(FORM, fields | rows("sight", SIGHT, data))
    expected, sigmas, _sigma0 = least_squares(known, lines)
    assert heights(sheet) == pytest.approx(expected, abs=0.0002), messages(sheet)
    assert errors(sheet) == pytest.approx(sigmas, abs=0.0002)
    assert sheet.checks[-1].passed
    cells = {key: printed(q) for key, q in sheet.quantities().items() if q.text}
    for n in range(1, len(data) + 1):
        assert cells[f"rise.{n}"] + cells[f"marks.{n}"] + cells[f"curvature.{n}"] == cells[f"h.{n}"]
    if kind == "traverse":
        assert cells["sum.v"] == -cells["f"]
        assert float(cells[f"H.{len(pairs)}"]) == true[fixed[1]]


def test_repeated_sights_are_meaned_and_checked():
    data = [("A", "B", None, None, 500 if v == 1 else None, 1.5, v, "0") for v in (1, 1.01, 1.05)]
    sheet = compute(FORM, {"kind": "sights", "k": "1"} | rows("sight", SIGHT, data))
    assert sheet.results.values["A>B.difference"].value == pytest.approx(0.48)
    assert failed(sheet) == ["sight.3.angle"]


def test_a_misread_face_fails_the_index_check_and_is_found():
    sheet = example(FORM, {"sight.3.left": "91 49 08"})
    assert "Index errors at T1" in messages(sheet) and "Reciprocal sights T1–T2" in messages(sheet)
    assert find_suspects(sheet)[0].where == "sight.3.left"


@pytest.mark.parametrize(
    ("changes", "status", "where", "words"),
    [
        ({"sight.1.left": "272 00 00", "sight.1.right": "88 00 00"}, "error", "sight.1.left", "two faces"),
        ({"circle": "horizon"}, "error", "sight.1.left", "two faces"),
        ({"sight.1.angle": "2 00 00"}, "error", "sight.1.angle", "not both"),
        ({"sight.1.target": "1650"}, "error", "sight.1.target", "less than"),
        ({"sight.1.right": ""}, "incomplete", "sight.1.right", "Face right"),
        ({"distances": "slope"}, "incomplete", "sight.2.distance", "Distance"),
        ({"known.1.name": "Z"}, "error", "sight.1.from", "first side"),
        ({"known.2.name": "Z"}, "ok", "known.2.name", "no known height"),
        ({"known.2.name": "T1"}, "error", "sight.3.from", "more than one route"),
        ({"sight.3.from": "Z", "sight.4.to": "Z"}, "error", "sight.3.from", "does not go on"),
        ({"kind": "point"}, "error", "sight.3.from", "one new point"),
        ({"circle": "nadir"}, "over-limit", "sight.1.left", "misclosure"),
    ],
)
def test_trouble_is_named(changes, status, where, words):
    sheet = example(FORM, changes)
    assert (sheet.status, where in places(sheet)) == (status, True), messages(sheet)
    assert words in messages(sheet)
    assert bool(sheet.results.points) == (status in ("ok", "over-limit"))


def test_kilometres_and_millimetres_are_handed_on_as_metres():
    ray = {"known.1.name": "BM1", "known.1.x": "0", "known.1.y": "0", "ray.1.from": "BM1", "ray.1.to": "T1"}
    ray |= {"ray.1.azimuth": "0 00 00", "ray.1.length": "@1:BM1>T1.length"}
    line = {"A.h": "@1:f"}
    sheets = JobSheet(FORM, example_fields(FORM)), JobSheet("inverse", ray), JobSheet("levelling-line", line)
    computation = Computation(Job(sheets))
    assert computation.sheet(1).results.points["T1"].x == pytest.approx(486.215, abs=1e-9)
    assert computation.sheet(2).quantities()["A.h"].value == pytest.approx(28.6641 - (155.062 - 126.384))
