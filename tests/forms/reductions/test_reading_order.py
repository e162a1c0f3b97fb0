"""A two-face reading belongs to its round and its target by its place, and no edit may change either."""

import random

import pytest

from pingcha.job.document import Document, Place
from pingcha.job.job_file import Job, JobSheet
from support import dms, example_fields, messages

FORM = "station-adjustment"
DIRECTIONS = {"A": 0, "B": 100_000, "C": 300_000}


@pytest.fixture
def document():
    """Two closed rounds of three targets, in which no two readings are alike."""
    fields = {"directions": "3"} | {f"target.{i}.name": name for i, name in enumerate(DIRECTIONS, 1)}
    seconds = [zero + d for zero in (60, 200_000) for d in (*DIRECTIONS.values(), 2)]
    for row, reading in enumerate(seconds, 1):
        fields |= {f"reading.{row}.left": dms(reading, 0), f"reading.{row}.right": dms(reading + 648_000, 0)}
    opened = Document()
    opened.reset(Job((JobSheet(FORM, fields),)))
    return opened


def owners(document):
    """What each reading is called on the sheet, such as "Round 1, face left to B", by its text."""
    cells = document.sheet(0).quantities().values()
    return {
        cell.entry.typed: cell.entry.label for cell in cells if cell.key.startswith("reading.") and cell.text
    }


def means(document):
    return {name: cell.value for name, cell in document.sheet(0).results.values.items()}


def test_a_cell_is_about_its_own_target(document):
    subjects = [document.sheet(0).entry(f"reading.{row}.right").subject for row in range(1, 9)]
    assert subjects == [*"ABCAABCA"]
    document.reset(Job((JobSheet(FORM, example_fields(FORM)),)))
    assert [document.sheet(0).entry(f"round.2.{i}").subject for i in range(1, 5)] == [*"ABCD"]


def test_a_deleted_row_is_emptied_in_place(document):
    before = owners(document)
    document.remove_row(Place(0, "reading.2.left"))
    assert owners(document) == {
        text: label for text, label in before.items() if label[6:7] + label[-1] != "1B"
    }
    assert document.sheet(0).status == "incomplete"
    document.undo()
    assert owners(document) == before


def test_an_inserted_row_brings_a_blank_round_which_deleting_a_row_takes_out(document):
    before, results = owners(document), means(document)
    document.insert_row(Place(0, "reading.7.left"))
    assert owners(document) == {text: label.replace("Round 2", "Round 3") for text, label in before.items()}
    assert document.sheet(0).status == "ok" and means(document) == results
    document.remove_row(Place(0, "reading.6.right"))
    assert owners(document) == before and document.sheet(0).row_sets()[0].count == 8


def test_a_further_target_gets_blank_rows_before_the_closing_sights(document):
    before = owners(document)
    document.type(Place(0, "directions"), "4")
    lacking = {problem.where.split(".")[1] for problem in document.sheet(0).problems}
    assert owners(document) == before and lacking == {"4", "9"}


@pytest.mark.parametrize(
    ("key", "changed", "back", "aside"),
    [("directions", "2", "3", 4), ("readings", "open", "closed", 4), ("readings", "reduced", "", 16)],
)
def test_readings_that_lose_their_rows_are_set_aside_and_come_back(document, key, changed, back, aside):
    before, results = owners(document), means(document)
    document.type(Place(0, key), changed)
    assert owners(document).items() <= before.items() and len(owners(document)) == 16 - aside
    assert f"{aside} circle readings are set aside" in messages(document.sheet(0))
    document.type(Place(0, key), back)
    assert owners(document) == before and means(document) == results and not document.sheet(0).problems


def test_a_reading_that_is_set_aside_moves_with_its_round(document):
    results = means(document)
    document.type(Place(0, "readings"), "open")
    document.insert_row(Place(0, "reading.1.left"))
    document.type(Place(0, "readings"), "closed")
    assert means(document) == results and not document.sheet(0).problems


def test_any_run_of_settings_even_unreadable_ones_loses_nothing(document):
    before, chance = owners(document), random.Random(1)
    choices = {"directions": ["2", "5", "", "x", "30", "2.5"], "readings": ["open", "closed", "reduced", "?"]}
    for key in chance.choices(list(choices), k=25):
        document.type(Place(0, key), chance.choice(choices[key]))
        assert owners(document).items() <= before.items()
    document.type(Place(0, "directions"), "3")
    document.type(Place(0, "readings"), "closed")
    assert owners(document) == before


def test_readings_that_are_written_along_with_their_order_stand_as_they_are(document):
    fields = {"directions": "2", "readings": "open", "reading.3.left": "90 00 00"}
    document.set_fields(Place(0), fields)
    assert document.job.sheets[0].fields == fields


def test_reduced_rounds_are_rows_like_any_other(document):
    document.reset(Job((JobSheet(FORM, example_fields(FORM)),)))
    document.remove_row(Place(0, "round.1.1"))
    assert (
        document.sheet(0).results.dof == 4 * 3 and document.sheet(0).entry("round.1.2").typed == "59 03 22.2"
    )
