"""The reader of rows and the edits of rows, on a form made for the purpose."""

import pytest

from pingcha.job.document import Document, Place
from pingcha.job.job_file import Job, JobSheet
from pingcha.kit import Form, Name, Value, read_rows, table
from pingcha.kit.form import all_forms, compute
from pingcha.text.units import metres
from support import messages


def fill(draft):
    names = Name("at", "Station", inherited=True), Name("to", "Target")
    rows = read_rows(draft, "sight", *names, Value("s", "Side", "s", metres(1)), most=9, unique=("at", "to"))
    draft.add(table("", *rows.columns(1, 1, 1)))
    for record in rows:
        draft.report(record.subject, record["s"])


@pytest.fixture(autouse=True)
def sights(monkeypatch):
    monkeypatch.setitem(all_forms(), "sights", Form("sights", "", "Sights", fill))


def typed(text):
    """Rows parted by "/", with "-" for a blank cell."""
    rows = enumerate((line.split() for line in text.split("/")), 1)
    return {
        f"sight.{n}.{c}": t
        for n, row in rows
        for c, t in zip(("at", "to", "s"), row, strict=False)
        if t != "-"
    }


def read(sheet):
    return {name: cell.value for name, cell in sheet.results.values.items()}


BOOK = "A P 1 / - Q 2 / B P 3 / - Q 4 / - R 5"
READ = {"A→P": 1, "A→Q": 2, "B→P": 3, "B→Q": 4, "B→R": 5}


@pytest.fixture
def book():
    document = Document()
    document.reset(Job((JobSheet("sights", typed(BOOK)),)))
    return document


def test_blank_rows_are_passed_over_and_a_blank_table_lacks_its_first_row():
    assert read(compute("sights", typed("/ A P 1 / / - Q 2"))) == {"A→P": 1, "A→Q": 2}
    assert [p.where for p in compute("sights", {}).problems] == ["sight.1.at", "sight.1.to", "sight.1.s"]


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("A P 1 / - Q", "incomplete", "Side, row 2 (A→Q) is not filled in."),
        ("A P 1 / - A 2", "error", 'Target, row 2: "A" is in this row twice.'),
        ("A P 1 / - P 1.0", "ok", "Rows 1 and 2 both give A→P. They are the same, so it is used once."),
        ("A P 1 / - P 2", "error", "Rows 1 and 2 both give A→P, with different values."),
        ("A P 1" + "/" * 9 + "B P 2", "error", "A table may have 9 rows."),
    ],
)
def test_what_is_wrong_is_named_with_its_row(text, status, message):
    sheet = compute("sights", typed(text))
    assert (sheet.status, messages(sheet)) == (status, message)


def test_deleting_a_stations_first_row_leaves_it_the_others(book):
    book.remove_row(Place(0, "sight.3.to"))
    assert read(book.sheet(0)) == {"A→P": 1, "A→Q": 2, "B→Q": 4, "B→R": 5}


def test_another_station_typed_into_an_inserted_row_takes_no_others(book):
    book.insert_row(Place(0, "sight.4.to"))
    for column, text in (("s", "9"), ("to", "Z"), ("at", "C")):
        book.type(Place(0, f"sight.4.{column}"), text)
    assert read(book.sheet(0)) == READ | {"C→Z": 9}


def test_a_row_that_is_pasted_over_or_erased_takes_no_others(book):
    book.paste(Place(0, "sight.3.at"), [["C", "Z", "9"]])
    assert read(book.sheet(0)) == {"A→P": 1, "A→Q": 2, "C→Z": 9, "B→Q": 4, "B→R": 5}
    for column in ("at", "to", "s"):
        book.type(Place(0, f"sight.4.{column}"), "")
    assert read(book.sheet(0)) == {"A→P": 1, "A→Q": 2, "C→Z": 9, "B→R": 5}


def test_a_name_that_is_typed_speaks_for_the_rows_below(book):
    book.type(Place(0, "sight.3.at"), "C")
    assert read(book.sheet(0)) == {"A→P": 1, "A→Q": 2, "C→P": 3, "C→Q": 4, "C→R": 5}


def test_rows_past_the_limit_and_columns_that_are_not_shown_move_with_the_rest(book):
    book.set_fields(Place(0), typed(BOOK) | {"sight.10.to": "Z", "sight.10.s": "9", "sight.5.note": "kept"})
    book.remove_row(Place(0, "sight.2.s"))
    assert read(book.sheet(0))["B→Z"] == 9 and book.job.sheets[0].fields["sight.4.note"] == "kept"
