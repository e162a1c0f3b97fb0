"""Junction heights by each hand method, against a published report and dense least squares."""

import math
import random

import pytest

from height_cases import errors, failed, heights, least_squares, rows
from pingcha.diagnosis.suspects import find_suspects
from pingcha.kit.form import compute
from support import example, messages, places

FORM = "levelling-nodes"
METHODS = ("substitution", "approximation", "polygons")
LINE = "from to difference length stations"


@pytest.mark.parametrize("method", METHODS)
def test_the_published_network(method):
    """From a report of 南方平差易 2002."""
    lines = [
        (1, 5, 3.102, 1.38), (1, 3, 3.52, 1.42), (1, 2, 2.542, 1.81), (2, 3, 1.034, 0.94),
        (2, 4, -1.554, 1.76), (3, 4, -2.611, 1.4), (3, 5, -0.482, 0.99), (4, 5, 2.132, 1.35),
    ]  # fmt: skip
    sheet = compute(FORM, {"method": method} | rows("known", "name h", [(1, 98)]) | rows("line", LINE, lines))
    published = [-0.0174, 0.0335, -0.0199, -0.0025, -0.0147, 0.0108, 0.0131, -0.0008]
    assert list(sheet.results.corrections.values()) == pytest.approx(published, abs=1e-4)
    assert errors(sheet) == pytest.approx({"2": 0.0181, "3": 0.0161, "4": 0.0201, "5": 0.0171}, abs=6e-5)
    assert (sheet.results.dof, round(sheet.results.sigma0, 2)) == (4, 20.11)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("weight", ["length", "stations", "squares"])
def test_any_network_is_least_squares(method, weight):
    for seed in range(6):
        chance = random.Random(f"{seed}{weight}")
        fixed = chance.randint(1, 3)
        true = {f"P{i}": round(chance.uniform(0, 500), 3) for i in range(fixed + chance.randint(1, 6))}
        names = list(true)
        pairs = [(names[i], chance.choice(names[:i])) for i in range(fixed, len(names))]
        pairs += [chance.sample(names, 2) for _ in range(chance.randint(1, 6))]
        data = [
            (
                a,
                b,
                round(true[b] - true[a] + chance.gauss(0, 0.01), 3),
                chance.randint(10, 40) / 10,
                chance.randint(8, 20),
            )
            for a, b in pairs
        ]
        known = {name: true[name] for name in names[:fixed]}
        fields = {
            "method": method,
            "weight": weight,
            "kind": "trigonometric" if weight == "squares" else "levelled",
        }
        sheet = compute(FORM, fields | rows("known", "name h", known.items()) | rows("line", LINE, data))
        lines = [
            (a, b, h, {"length": km, "stations": n, "squares": km * km / n}[weight])
            for a, b, h, km, n in data
        ]
        expected, sigmas, _sigma0 = least_squares(known, lines)
        assert heights(sheet) == pytest.approx(expected, abs=5e-5), seed
        assert errors(sheet) == pytest.approx(sigmas, abs=5e-5), seed
        assert sheet.checks[-1].passed


@pytest.mark.parametrize(
    ("options", "limit"),
    [
        ({}, 20 * math.sqrt(5)),
        ({"weight": "stations"}, 6 * math.sqrt(50)),
        ({"weight": "stations", "grade": "order-2"}, 4 * math.sqrt(5)),
        ({"kind": "trigonometric"}, 30 * math.sqrt(5)),
    ],
)
def test_a_polygons_limit(options, limit):
    lines = rows("line", LINE, [("A", "P", 1, 2, 20), ("P", "A", -1.001, 3, 30)])
    sheet = compute(FORM, options | rows("known", "name h", [("A", 0)]) | lines)
    assert sheet.checks[0].limit.value == pytest.approx(limit)


def test_a_wrong_difference_fails_and_is_found():
    sheet = example(FORM, {"line.3.difference": "6.142"})
    assert failed(sheet) and find_suspects(sheet)[0].where == "line.3.difference"


@pytest.mark.parametrize(
    ("changes", "status", "where", "words"),
    [
        ({"line.4.from": "BM 3"}, "ok", "known.3.name", "Nothing checks these lines: 4"),
        (rows("line", LINE, [()] * 6 + [("X", "Y", 1, 1)]), "error", "line.7.from", "X"),
        ({"line.1.to": "BM1"}, "error", "line.1.to", "in this row twice"),
        ({"known.2.name": "BM1"}, "error", "known.2.name", "with different values"),
        ({"known.2.h": ""}, "incomplete", "known.2.h", "BM2"),
        ({"weight": "stations"}, "incomplete", "line.1.stations", "row 1 (BM1→E)"),
        (
            {"line.3.length": "0.001", "line.5.length": "0.001", "method": "approximation"},
            "error",
            "method",
            "settle",
        ),
        (rows("line", LINE, [("BM1", "E", 1, 1)] * 101), "error", "line.101.from", "at most"),
    ],
)
def test_trouble_is_named(changes, status, where, words):
    sheet = example(FORM, changes)
    assert (sheet.status, where in places(sheet)) == (status, True), messages(sheet)
    assert words in messages(sheet)
    assert bool(sheet.results.points) == (status == "ok")
