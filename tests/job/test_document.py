"""The open job, edited with no window."""

import subprocess
import sys

import pytest

from pingcha.job import signing
from pingcha.job.document import Document, Place
from pingcha.job.job_file import Job, JobSheet
from support import example_fields

LIST = {"point.1.name": "K", "point.1.x": "1000", "point.1.y": "2000"}
LIST |= {"point.2.name": "L", "point.2.x": "1300", "point.2.y": "2400"}
SIDE = {
    "known.1.name": "K",
    "known.1.x": "@1:K.x",
    "known.1.y": "@1:K.y",
    "line.1.from": "K",
    "line.1.to": "L",
}
SIDE |= {"known.2.name": "L", "known.2.x": "@1:L.x", "known.2.y": "@1:L.y"}
RAY = {"known.1.name": "O", "known.1.x": "0", "known.1.y": "0", "ray.1.from": "O", "ray.1.to": "Q"}
RAY |= {"ray.1.azimuth": "0 00 00", "ray.1.length": "@2:K-L.length"}


def opened(*sheets):
    document = Document()
    document.reset(Job(tuple(JobSheet(*sheet) for sheet in sheets)))
    document.notices = []
    document.notice.connect(document.notices.append)
    return document


@pytest.fixture
def chain():
    """A list of points, the side between two of them, which is 500 m, and a point set out by that side."""
    return opened(("point-list", LIST), ("inverse", SIDE), ("inverse", RAY))


def fields(document, index):
    return document.job.sheets[index].fields


def sign(document, index):
    typed, sheet = document.job.sheets[index], document.sheet(index)
    document.put(index, signing.signed(typed, sheet, "computer", "甲", "2026-01-05"))


def test_it_needs_no_qt():
    code = "import sys, pingcha.job.document; sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_edits_are_undone_and_redone_and_a_new_one_ends_the_redoing(chain):
    shown, first = [], chain.job
    chain.changed.connect(shown.append)
    chain.type(Place(0, "point.2.y"), "2000")
    assert chain.modified and chain.sheet(2).results.points["Q"].x == 300
    chain.undo()
    assert chain.job is first and not chain.modified and not chain.can_undo
    assert chain.sheet(2).results.points["Q"].x == 500
    chain.redo()
    assert chain.sheet(2).results.points["Q"].x == 300 and shown == [Place(0, "point.2.y")] * 3
    chain.undo()
    chain.type(Place(0, "point.1.h"), "5")
    assert not chain.can_redo


def test_links_follow_sheets_that_are_moved_and_say_so_when_one_is_removed(chain):
    chain.move(0, 2)
    assert fields(chain, 0)["known.1.x"] == "@3:K.x" and chain.sheet(1).results.points["Q"].x == 500
    chain.remove(2)
    assert chain.sheet(0).status == "error"


def test_a_signed_sheet_takes_no_edit(chain):
    sign(chain, 1)
    signed, place = chain.job, Place(1, "known.1.name")
    chain.type(place, "M")
    chain.insert_row(place)
    chain.remove_row(place)
    chain.paste(place, [["M", "1", "2"]])
    chain.rename_point(place, "M")
    assert chain.job is signed and len(chain.notices) == 5 and "locked" in chain.notices[0]


def test_a_name_that_is_typed_over_is_followed_down_the_job_in_one_step(chain):
    first = chain.job
    chain.type(Place(0, "point.1.name"), "东山")
    assert [fields(chain, 1)[key] for key in ("known.1.name", "known.1.x", "line.1.from")] == [
        "东山",
        "@1:东山.x",
        "东山",
    ]
    assert (
        fields(chain, 2)["ray.1.length"] == "@2:东山-L.length" and chain.sheet(2).results.points["Q"].x == 500
    )
    chain.undo()
    assert chain.job is first


def test_a_signed_sheet_keeps_its_names_and_its_signature_and_its_links_still_follow(chain):
    sign(chain, 1)
    chain.type(Place(0, "point.1.name"), "M")
    assert (fields(chain, 1)["known.1.name"], fields(chain, 1)["known.1.x"]) == ("K", "@1:M.x")
    assert chain.is_locked(1) and chain.sheet(2).results.points["Q"].x == 500


def test_a_point_renamed_cell_by_cell_is_followed_once_the_last_is_done(chain):
    chain.type(Place(1, "line.1.to"), "M")
    assert fields(chain, 2)["ray.1.length"] == "@2:K-L.length"
    chain.set_fields(Place(1), {**fields(chain, 1), "known.2.name": "M"})
    assert fields(chain, 2)["ray.1.length"] == "@2:K-M.length" and chain.sheet(2).results.points["Q"].x == 500


def test_links_never_slip_over_to_another_point(chain):
    chain.type(Place(0, "point.1.name"), "L")
    chain.type(Place(0, "point.1.name"), "M")
    assert fields(chain, 1) == SIDE and chain.sheet(1).status == "error"
    chain.reset(Job((JobSheet("point-list", LIST), JobSheet("inverse", SIDE))))
    chain.paste(Place(0, "point.1.name"), [["Z", "7", "8"]])
    assert fields(chain, 1) == SIDE and chain.sheet(1).status == "error"


def test_a_point_is_not_given_the_name_of_another(chain):
    chain.rename_point(Place(1, "line.1.from"), "L")
    assert fields(chain, 1) == SIDE and 'already has a point "L"' in chain.notices[0]


def test_a_figures_new_point_is_followed_from_its_letter_to_its_name():
    taker = RAY | {"known.1.x": "@1:I.x", "known.1.y": "@1:I.y", "ray.1.length": "100"}
    document = opened(("figure-1", example_fields("figure-1")), ("inverse", taker))
    document.type(Place(0, "I.name"), "P7")
    assert document.sheet(1).results.points["Q"][:2] == pytest.approx(
        (6111954.8, 5573863.6), abs=1e-6
    )  # Gordeev's, and 100


def test_unnamed_stations_that_are_linked_keep_their_numbers_when_a_row_goes():
    traverse = {"kind": "open", "grade": "mapping", "B.x": "0", "B.y": "0", "AB.azimuth": "0 00 00"}
    for row in range(1, 5):
        traverse |= {f"station.{row}.angle": "180 00 00", f"station.{row}.length": "100"}
    taker = RAY | {"known.1.x": "@1:2.x", "ray.1.length": "1"}
    document = opened(("traverse", traverse), ("inverse", taker))
    assert document.sheet(1).results.points["Q"].x == pytest.approx(201)
    document.remove_row(Place(0, "station.3.angle"))
    assert "2" not in document.sheet(0).results.points and not document.sheet(1).has_results
