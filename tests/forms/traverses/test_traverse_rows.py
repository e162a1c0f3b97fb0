"""A row stays what the sheet showed it to be, in whatever order the cells are typed."""

import random

import pytest

from pingcha.job import job_file
from pingcha.job.document import Document, Place
from pingcha.job.job_file import Job, JobSheet
from pingcha.kit.form import compute
from support import example, example_fields, messages, places

COLUMNS = ("name", "angle", "length")
ORDERS = {
    "names first": lambda row, column: (column, row),
    "sides first": lambda row, column: (-column, row),
    "bottom up": lambda row, column: (-row, column),
    "columns bottom up": lambda row, column: (column, -row),
    "start last": lambda row, column: (row == 1, column, row),
}


def opened(form, fields):
    document = Document()
    document.reset(Job((JobSheet(form, dict(fields)),)))
    return document


def parted(fields):
    """The starting data, and the stations' cells."""
    cells = {key: text for key, text in fields.items() if key.startswith("station.")}
    return {key: text for key, text in fields.items() if key not in cells}, cells


def in_order(cells, order):
    places = {key: key.split(".")[1:] for key in cells}
    return sorted(cells, key=lambda key: ORDERS[order](int(places[key][0]), COLUMNS.index(places[key][1])))


def names(document):
    sheet = document.sheet(0)
    return [sheet.entry(f"station.{row}.name").shown for row in sheet.row_sets()[-1].numbers]


def lowered(fields, by):
    start, cells = parted(fields)
    split = ((key.split("."), text) for key, text in cells.items())
    return start | {f"station.{int(row) + by}.{column}": text for (_, row, column), text in split}


def unnamed(fields):
    return {key: text for key, text in fields.items() if not key.endswith(".name")}


def test_naming_the_stations_first_leaves_both_ends_where_they_were():
    document = opened("traverse", {})
    assert names(document) == [*"B123456C"]
    for row, name in ((2, "P1"), (3, "P2"), (4, "P3")):
        document.type(Place(0, f"station.{row}.name"), name)
    assert names(document) == ["B", "P1", "P2", "P3", *"456C"]
    assert [document.sheet(0).entry(f"{role}.name").shown for role in "BC"] == ["B", "C"]
    document.type(Place(0, "station.5.name"), "C")
    assert names(document) == ["B", "P1", "P2", "P3", "C", "", "", ""]

    reopened = Document()
    reopened.reset(job_file.loads(job_file.dumps(document.job)))
    assert names(reopened) == names(document)


@pytest.mark.parametrize("kind", ["connecting", "closed", "one-orientation", "no-orientation", "open"])
@pytest.mark.parametrize("column", ["angle", "length"])
def test_no_single_cell_of_a_blank_sheet_changes_what_any_row_is(kind, column):
    for row in range(1, 8):
        document = opened("traverse", {"kind": kind})
        shown = names(document)
        document.type(Place(0, f"station.{row}.{column}"), "100")
        assert names(document) == shown and document.sheet(0).status == "incomplete"


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("named", [True, False])
def test_a_traverse_can_be_typed_in_any_order(order, named):
    fields = example_fields("traverse") if named else unnamed(example_fields("traverse"))
    start, cells = parted(fields)
    document = opened("traverse", start)
    for key in in_order(cells, order):
        document.type(Place(0, key), cells[key])
        assert names(document)[:4] == [*"B123"] and names(document)[-1] in ("C", ""), key
        assert document.sheet(0).status in ("incomplete", "ok"), messages(document.sheet(0))
    assert names(document) == [*"B123C"] and document.job.sheets[0].fields == fields
    assert document.sheet(0).results.points == example("traverse").results.points


def test_the_start_stays_in_its_row_through_shuffled_typing():
    chance, fields = random.Random(1), unnamed(example_fields("traverse"))
    start, cells = parted(fields)
    for _trial in range(10):
        document = opened("traverse", start)
        for key in chance.sample(list(cells), len(cells)):
            document.type(Place(0, key), cells[key])
            assert names(document)[0] == "B"
        assert document.job.sheets[0].fields == fields


def test_the_end_can_be_typed_where_the_blank_sheet_shows_it():
    start, cells = parted(unnamed(example_fields("traverse")))
    document = opened("traverse", start)
    for key in in_order(cells, "bottom up"):
        document.type(Place(0, key.replace("station.5", "station.8")), cells[key])
    assert names(document) == [*"B123", "", "", "", "C"]
    assert document.sheet(0).results.points == example("traverse").results.points


def test_a_side_from_the_end_makes_room_for_more_stations():
    document = opened("traverse", {})
    document.type(Place(0, "station.8.length"), "100")
    assert names(document) == [*"B1234567C"]


def test_a_job_written_by_hand_keeps_its_blank_start_row():
    sheet = compute("traverse", {"station.2.name": "P1"})
    assert [sheet.entry(key).shown for key in ("B.name", "station.1.name")] == ["B", "B"]


@pytest.mark.parametrize(
    ("form", "change"), [("traverse", dict), ("traverse", unnamed), ("traverse-nodes", dict)]
)
def test_blank_rows_above_the_start_of_a_complete_job_are_passed_over(form, change):
    fields = lowered(change(example_fields(form)), 2) | {"station.1.name": "", "station.2.angle": ""}
    document = opened(form, fields)
    shown = names(document)
    assert shown[:3] == ["", "", "B"] and document.sheet(0).results.points == example(form).results.points
    document.type(Place(0, "station.4.angle"), "")
    assert names(document) == shown and places(document.sheet(0)) == ["station.4.angle"]
    document.type(Place(0, "station.4.angle"), fields["station.4.angle"])
    assert document.job.sheets[0].fields == fields


def test_emptying_the_start_row_does_not_hand_the_start_to_the_next():
    document = opened("traverse", unnamed(example_fields("traverse")))
    for column in ("angle", "length"):
        document.type(Place(0, f"station.1.{column}"), "")
    assert names(document) == [*"B123C"] and document.sheet(0).status == "incomplete"


@pytest.mark.parametrize("change", [dict, unnamed])
def test_neither_a_deleted_start_nor_a_row_above_it_takes_its_coordinates(change):
    document = opened("traverse", change(example_fields("traverse")))
    document.remove_row(Place(0, "station.1.name"))
    assert names(document)[0] == "1" and 'must be the starting point, "B"' in messages(document.sheet(0))
    document.undo()
    document.insert_row(Place(0, "station.1.name"))
    document.type(Place(0, "station.1.name"), "K")
    assert names(document)[:2] == [*"KB"] and 'must be the starting point, "B"' in messages(document.sheet(0))


def test_a_blank_start_row_can_be_deleted():
    document = opened("traverse", {})
    document.type(Place(0, "station.2.name"), "K")
    document.remove_row(Place(0, "station.1.name"))
    assert names(document) == [*"K12345C"] and document.sheet(0).entry("B.name").shown == "K"


def test_a_line_of_a_net_keeps_its_blank_first_row():
    document = opened("traverse-nodes", parted(example_fields("traverse-nodes"))[0])
    document.type(Place(0, "station.2.name"), "1")
    assert places(document.sheet(0))[-2:] == ["station.1.name", "station.8.name"]
    document.type(Place(0, "station.3.name"), "J1")
    assert len(names(document)) == 8 and "station.1.name" in places(document.sheet(0))
    assert document.sheet(0).status == "incomplete"


@pytest.mark.parametrize("order", ["names first", "bottom up", "columns bottom up", "start last"])
def test_a_net_can_be_typed_in_any_order(order):
    fields = example_fields("traverse-nodes")
    start, cells = parted(fields)
    document = opened("traverse-nodes", start)
    for key in in_order(cells, order):
        document.type(Place(0, key), cells[key])
        assert document.sheet(0).status in ("incomplete", "ok"), (key, messages(document.sheet(0)))
    assert document.job.sheets[0].fields == fields and document.sheet(0).status == "ok"


def test_a_row_put_in_above_does_not_take_over_the_unnamed_side_point():
    document = opened("traverse-tie", {"kind": "side-points", "sight.1.station": "1", "sight.2.station": "2"})
    document.insert_row(Place(0, "sight.1.point"))
    document.type(Place(0, "sight.1.point"), "Q")
    assert [document.sheet(0).entry(f"sight.{row}.point").shown for row in (1, 2, 3)] == [*"QPP"]


@pytest.mark.parametrize("form", ["traverse", "traverse-nodes"])
def test_a_side_from_the_last_row_that_a_table_may_have_lacks_its_end(form):
    assert compute(form, {"station.1.angle": "10", "station.2000.length": "10"}).status == "incomplete"
