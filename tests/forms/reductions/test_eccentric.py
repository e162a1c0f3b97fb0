import cmath
import random

import pytest

from pingcha.job.computation import Computation
from pingcha.job.job_file import Job, JobSheet
from pingcha.kit.form import compute
from support import RHO, dms, example, example_fields, messages, printed

FORM, TURN = "eccentric-reduction", 1_296_000


def station(elements, directions, lengths):
    fields = {"point.1.name": "5", "sight.1.from": "5"} | {
        f"point.1.{k}": text for k, text in elements.items()
    }
    for row, (direction, length) in enumerate(zip(directions, lengths, strict=True), 1):
        fields |= {
            f"sight.{row}.to": str(row),
            f"sight.{row}.direction": direction,
            f"sight.{row}.length": length,
        }
    return compute(FORM, fields)


def bearing(start, end):
    return cmath.phase(end - start) * RHO


def test_table_11_3():
    """The book prints −2.2″ for target 4, from a transposed logarithm."""
    values = example(FORM).results.values
    assert [values[f"5-{i}.c"].text for i in range(1, 5)] == ["+1.7″", "+1.4″", "−1.5″", "−2.1″"]


def test_table_11_4():
    """The book has the wrong sign for station 2."""
    directions, lengths = ["0 00", "91 53", "169 11", "264 27"], ["9339.0", "8404.3", "7937.8", "8310.0"]
    sheet = station({"e1": "0.101", "theta1": "131 40"}, directions, lengths)
    assert [sheet.results.values[f"{i}-5.r"].text for i in range(1, 5)] == [
        "+1.7″",
        "−1.7″",
        "−2.3″",
        "+1.5″",
    ]
    assert sheet.quantities()["point.1.K1"].value == pytest.approx(20832.8, abs=0.06)
    assert sheet.status == "ok" and sheet.results.values["5-2.direction"].text == "91°53′00.0″"


@pytest.mark.parametrize("seed", range(5))
def test_a_net_with_every_instrument_and_signal_off_centre(seed):
    chance = random.Random(seed)
    marks = {name: cmath.rect(chance.uniform(2000, 5000), i * 1.5) for i, name in enumerate("ABCD")}
    instruments, signals = (
        {
            name: mark + cmath.rect(chance.uniform(0.05, 0.3), chance.uniform(0, 7))
            for name, mark in marks.items()
        }
        for _ in range(2)
    )
    fields, true, row = {}, {}, 0
    for i, (name, mark) in enumerate(marks.items(), 1):
        targets = [other for other in marks if other != name]
        zero = bearing(instruments[name], signals[targets[0]])
        fields[f"point.{i}.name"] = name
        for suffix, centre in (("", instruments[name]), ("1", signals[name])):
            fields[f"point.{i}.e{suffix}"] = f"{abs(centre - mark):.4f}"
            fields[f"point.{i}.theta{suffix}"] = dms((zero - bearing(centre, mark)) % TURN, 0)
        for target in targets:
            row += 1
            observed = dms((bearing(instruments[name], signals[target]) - zero) % TURN, 2)
            length = f"{abs(marks[target] - mark):.0f}" if name < target else ""
            texts = {"from": name, "to": target, "direction": observed, "length": length}
            fields |= {f"sight.{row}.{column}": text for column, text in texts.items()}
            true[f"{name}-{target}.direction"] = (
                bearing(mark, marks[target]) - bearing(mark, marks[targets[0]])
            ) % TURN
    sheet = compute(FORM, fields)
    assert sheet.status == "ok", messages(sheet)
    assert {name: sheet.results.values[name].value for name in true} == pytest.approx(true, abs=0.02)
    cells = sheet.quantities()
    for r in range(1, row + 1):
        assert printed(cells[f"sight.{r}.reduced"]) == printed(cells[f"sight.{r}.direction"]) + printed(
            cells[f"sight.{r}.shift"]
        )


def test_a_large_eccentricity_is_reduced_exactly():
    instrument, target = complex(0, 12), complex(300, 0)
    theta = (bearing(instrument, target) - bearing(instrument, 0)) % TURN
    sheet = station({"e": "12", "theta": dms(theta, 2)}, ["0 00"], ["300"])
    assert sheet.results.values["5-1.c"].value == pytest.approx(-bearing(instrument, target), abs=0.005)
    assert "over 1/1000" in messages(sheet)


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({"point.1.name": "05"}, "error", 'from or to "05"'),
        ({"sight.6.to": "3"}, "error", "add the direction from 1 to 5"),
        ({"sight.6.length": "4730"}, "error", "another length"),
        ({"sight.2.length": "0.1"}, "error", "twice the eccentricity"),
        ({"sight.2.length": ""}, "incomplete", "Side, row 2 (5→2)"),
        ({"point.1.theta": ""}, "incomplete", "θ, row 1 (5)"),
        ({"point.1.e": ""}, "incomplete", "e, row 1 (5)"),
    ],
)
def test_no_correction_is_silently_left_out(changes, status, words):
    sheet = example(FORM, changes)
    assert sheet.status == status and words in messages(sheet)
    assert "5-2.direction" not in sheet.results.values


def test_directions_run_from_the_station_sheet_through_the_reductions():
    centred = example_fields(FORM) | {"sight.2.direction": "@1:B.direction"}
    plane = example_fields("projection-reduction") | {
        "sight.2.direction": "@2:5-2.direction - @2:5-1.direction"
    }
    sheets = (
        ("station-adjustment", example_fields("station-adjustment")),
        (FORM, centred),
        ("projection-reduction", plane),
    )
    job = Computation(Job(tuple(JobSheet(*sheet) for sheet in sheets)))
    assert job.sheet(1).quantities()["sight.2.direction"].text == "59°03′21.0″"
    assert (
        job.sheet(2).quantities()["sight.2.direction"].text
        == job.sheet(1).results.values["5-2.direction"].text
    )
    # The examples are of different nets: the angle handed on is 59°03′, where the triangle needs 62°06′.
    assert "Misclosure of triangle A-B-C" in messages(job.sheet(2))
