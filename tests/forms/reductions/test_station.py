import random

import numpy as np
import pytest

from pingcha.diagnosis.suspects import find_suspects
from pingcha.job.computation import Computation
from pingcha.job.job_file import Job, JobSheet
from pingcha.kit.form import compute
from support import dms, example, example_fields, messages, places, printed, seconds

FORM, TURN = "station-adjustment", 1_296_000


def reduced(*rounds):
    fields = {"readings": "reduced", "directions": str(len(rounds[0]) + 1)}
    return fields | {
        f"round.{r}.{i}": text for r, row in enumerate(rounds, 1) for i, text in enumerate(row, 2)
    }


def field_book(directions, zeros, *, closed=True, collimation=7):
    """Faultless readings of these directions, with the circle set to each of `zeros` in turn."""
    fields = {"readings": "closed" if closed else "open", "directions": str(len(directions))}
    order = [*directions, directions[0]] if closed else directions
    for row, reading in enumerate((zero + d for zero in zeros for d in order), 1):
        fields[f"reading.{row}.left"] = dms((reading + collimation) % TURN, 0)
        fields[f"reading.{row}.right"] = dms((reading - collimation + TURN // 2) % TURN, 0)
    return fields


def nudged(fields, key, by):
    return fields | {key: dms((seconds(fields[key]) + by) % TURN, 0)}


def test_table_11_1():
    """The book prints the last mean as 57.1″; it is 57.17″."""
    sheet = example(FORM)
    texts = {name: quantity.text for name, quantity in sheet.results.values.items()}
    assert texts == {
        "A.direction": "0°00′00.0″",
        "B.direction": "59°03′21.0″",
        "C.direction": "115°48′55.8″",
        "D.direction": "173°48′57.2″",
        "m": "1.12″",
        "M": "0.46″",
    }
    cells = sheet.quantities()
    assert [float(printed(cells[f"v.{r}.2"])) for r in range(1, 7)] == [1.6, -1.2, -2.7, -0.7, 3.2, -0.4]
    assert [float(printed(cells[f"v.{r}.3"])) for r in range(1, 7)] == [0.8, -2.6, -2.2, 1.0, 2.9, 0.3]
    for r in range(1, 7):
        assert printed(cells[f"sum.{r}"]) == sum(printed(cells[f"v.{r}.{i}"]) for i in (2, 3, 4))
    assert sheet.results.dof == 15


@pytest.mark.parametrize("seed", range(6))
def test_means_and_m_are_those_of_least_squares(seed):
    chance = np.random.default_rng(seed)
    rounds, count = int(chance.integers(2, 8)), int(chance.integers(2, 13))
    observed = (np.sort(chance.uniform(100, TURN - 100, count)) + chance.normal(0, 1, (rounds, count))).round(
        1
    )
    design = np.hstack([np.tile(np.eye(count)[:, 1:], (rounds, 1)), np.repeat(np.eye(rounds), count, axis=0)])
    solution, squares, *_ = np.linalg.lstsq(design, observed.ravel(), rcond=None)
    results = compute(FORM, reduced(*[[dms(d - row[0], 1) for d in row[1:]] for row in observed])).results
    means = [results.values[f"{i}.direction"].value for i in range(2, count + 1)]
    assert means == pytest.approx(solution[: count - 1], abs=1e-6)
    assert results.sigma0 == pytest.approx(np.sqrt(squares[0] / (len(design) - design.shape[1])), abs=1e-6)


@pytest.mark.parametrize(
    ("typed", "mean"),
    [
        (("359 59 58", "0 00 04"), "0°00′01.0″"),
        (("0 00 02", "359 59 56"), "359°59′59.0″"),
        (("359 59 59.9", "0 0 0", "0 0 0"), "0°00′00.0″"),
    ],
)
def test_a_mean_across_zero(typed, mean):
    sheet = compute(FORM, reduced(*[[text] for text in typed]))
    assert sheet.status == "ok" and sheet.results.values["2.direction"].text == mean
    assert all(abs(printed(q)) <= 3 for key, q in sheet.quantities().items() if key.startswith("v."))


@pytest.mark.parametrize("closed", [True, False])
def test_two_faces_give_the_directions_wherever_the_circle_is_set(closed):
    chance = random.Random(closed)
    directions = [0, 3, 200_000, TURN // 2, TURN - 4]
    zeros = [0, 2, TURN - 3, TURN // 2, TURN // 2 - 5, *(chance.randrange(TURN) for _ in range(4))]
    sheet = compute(FORM, field_book(directions, zeros, closed=closed))
    assert sheet.status == "ok", messages(sheet)
    assert [printed(sheet.results.values[f"{i}.direction"]) for i in range(1, 6)] == directions
    assert {q.text for key, q in sheet.quantities().items() if key.startswith("collimation.")} == {"+14″"}


def test_the_zero_is_the_mean_of_opening_and_closing_across_360():
    fields = field_book([0, 100_000], [TURN - 1], collimation=0)
    sheet = compute(FORM, nudged(nudged(fields, "reading.3.left", 6), "reading.3.right", 2))
    cells = sheet.quantities()
    assert [cells[key].text for key in ("closure.1.left", "closure.1.right", "zero.1")] == [
        "+6″",
        "+2″",
        "0°00′01.0″",
    ]
    assert sheet.results.values["2.direction"].value == pytest.approx(100_000 - 2)
    assert "one round" in messages(sheet) and "m" not in sheet.results.values


@pytest.mark.parametrize(
    ("key", "by", "words"),
    [("reading.10.left", 9, "Closing the horizon, round 2"), ("reading.7.left", 14, "Spread of 2C, round 2")],
)
def test_a_limit_of_the_field_book(key, by, words):
    fields = field_book([0, 100_000, 400_000, 900_000], [50, 200_000, 400_000])
    assert compute(FORM, nudged(fields, key, by - 1)).status == "ok"
    sheet = compute(FORM, nudged(fields, key, by))
    assert sheet.status == "over-limit" and places(sheet) == [key] and words in messages(sheet)


def test_a_wrong_minute_is_named():
    sheet = example(FORM, {"round.4.3": "115 43 54.8"})
    assert sheet.status == "over-limit" and places(sheet) == ["round.4.3"]
    assert find_suspects(sheet)[0].where == "round.4.3"


def test_refusals():
    fields = field_book([0, 100_000], [50])
    sheet = compute(FORM, fields | {"reading.2.right": fields["reading.2.left"]})
    assert sheet.status == "error" and "not 180° apart" in messages(sheet)
    assert "not reduced" in messages(example(FORM, {"round.2.1": "30 00 10"}))
    assert example(FORM, {"target.2.name": "A"}).status == "error"
    assert example(FORM, {"directions": "3.5"}).status == "error"


def test_a_gap_in_a_round_gives_no_mean_and_a_blank_round_is_passed_over():
    gap = example(FORM, {"round.2.3": ""})
    assert gap.status == "incomplete" and not gap.results.values
    assert example(FORM, {"round.7.1": ""}).results.values["M"].text == "0.46″"


def test_a_later_sheet_takes_an_angle_from_two_means():
    later = example_fields("figure-1") | {"angle.1": "@1:C.direction - @1:B.direction"}
    job = Job((JobSheet(FORM, example_fields(FORM)), JobSheet("figure-1", later)))
    assert Computation(job).sheet(1).quantities()["angle.1"].text == "56°45′34.8″"
