"""No edit of the rows hands an angle, or the chosen side, to other points."""

import pytest

from intersection_cases import known
from pingcha.job.document import Document, Place
from pingcha.job.job_file import Job, JobSheet
from support import example_fields, messages, places

POINT = pytest.approx((500, 500), abs=1e-6)
TRIANGLES = known((0, 0), (0, 1000), (1000, 1000)) | {"side": "left", "m": "5"}
TRIANGLES |= {f"triangle.{row}.{angle}": "45" for row in (1, 2) for angle in ("alpha", "beta")}
NAMES = {f"known.{row}.name": f"P{row}" for row in (1, 2, 3)}
LETTERS = {"triangle.1.from": "A", "triangle.1.to": "B", "triangle.2.from": "B", "triangle.2.to": "C"}
ANGLES = known((0, 0), (1000, 0), (1000, 1000), (0, 1000)) | {"observed": "angles", "m": "5"}
ANGLES |= {f"known.{row}.angle": "90" for row in (1, 2, 3, 4)}

referring = pytest.mark.parametrize("more", [{}, NAMES, LETTERS, NAMES | LETTERS])


def opened(form, fields):
    document = Document()
    document.reset(Job((JobSheet(form, fields),)))
    return document


def typed(document, row, **cells):
    for column, text in cells.items():
        document.type(Place(0, f"{row}.{column}"), text)
    return document.sheet(0)


def point(document):
    sheet = document.sheet(0)
    assert sheet.status == "ok", messages(sheet)
    return sheet.results.points["I"][:2]


@referring
@pytest.mark.parametrize("row", [1, 2, 3])
def test_a_known_point_put_in_and_taken_out_leaves_the_triangles_theirs(more, row):
    document = opened("forward-intersection", TRIANGLES | more)
    document.insert_row(Place(0, f"known.{row}.x"))
    typed(document, f"known.{row}", x="-300", y="40")
    assert point(document) == POINT and places(document.sheet(0)) == [f"known.{row}.name"]
    document.remove_row(Place(0, f"known.{row}.x"))
    assert point(document) == POINT and not document.sheet(0).problems


@referring
@pytest.mark.parametrize("how", ["delete", "erase"])
def test_the_triangles_on_a_point_that_is_gone_are_refused(more, how):
    document = opened("forward-intersection", TRIANGLES | more | {"known.4.x": "1000", "known.4.y": "0"})
    if how == "delete":
        document.remove_row(Place(0, "known.3.x"))
    else:
        typed(document, "known.3", name="", x="", y="")
    assert document.sheet(0).status == "error" and "triangle.2.to" in places(document.sheet(0))
    document.remove_row(Place(0, "triangle.2.to"))
    assert point(document) == POINT


def test_points_pasted_in_another_order_keep_their_triangles_and_another_point_does_not_get_them():
    document = opened("forward-intersection", TRIANGLES | NAMES)
    document.paste(Place(0, "known.1.name"), [["P3", "1000", "1000"], ["P1", "0", "0"], ["P2", "0", "1000"]])
    assert point(document) == POINT
    document.paste(Place(0, "known.1.name"), [["Q", "1000", "0"]])
    assert 'no point above is named "P3"' in messages(document.sheet(0))


def test_a_name_typed_over_carries_its_triangles_but_never_to_a_namesake():
    document = opened("forward-intersection", TRIANGLES | NAMES | {"triangle.2.to": "P3"})
    typed(document, "known.3", name="Q")
    assert point(document) == POINT
    typed(document, "known.3", name="P1")
    assert typed(document, "known.3", name="Q").entry("triangle.2.alpha").subject == "P2→Q"


@referring
def test_the_second_triangle_keeps_its_base_without_the_first_and_its_side_is_asked_for(more):
    document = opened("combined-intersection", TRIANGLES | more)
    document.remove_row(Place(0, "triangle.1.alpha"))
    assert document.sheet(0).status == "incomplete" and "each side of B→C" in messages(document.sheet(0))
    document.type(Place(0, "side"), "left")
    assert point(document) == POINT


def test_a_triangle_typed_into_a_new_row_moves_no_other():
    document = opened("forward-intersection", TRIANGLES)
    document.insert_row(Place(0, "triangle.2.alpha"))
    sheet = typed(document, "triangle.2", alpha="45", beta="45")
    assert sheet.entry("triangle.3.alpha").subject == "B→C" and point(document) == POINT


@pytest.mark.parametrize(("row", "status"), [(1, "incomplete"), (2, "incomplete"), (3, "ok")])
def test_distances_keep_their_side_only_with_their_first_base(row, status):
    document = opened("distance-intersection", example_fields("distance-intersection"))
    document.remove_row(Place(0, f"known.{row}.name"))
    assert document.sheet(0).status == status


@pytest.mark.parametrize("more", [{}, NAMES])
def test_an_angle_is_refused_once_another_point_comes_next(more):
    document = opened("resection", ANGLES | more)
    document.insert_row(Place(0, "known.2.x"))
    assert point(document) == POINT
    sheet = typed(document, "known.2", x="500", y="-200", angle="45")
    assert places(sheet) == ["known.1.angle"] and sheet.entry("known.1.angle").shown == "90°00′00″"
    assert "to" not in typed(document, "known.1", angle="45").row_sets()[0].columns
    assert point(document) == POINT


def test_taking_the_new_point_out_again_gives_the_angle_back():
    document = opened("resection", ANGLES)
    document.insert_row(Place(0, "known.1.x"))
    assert places(typed(document, "known.1", x="-200", y="500", angle="45")) == ["known.5.angle"]
    document.remove_row(Place(0, "known.1.x"))
    assert {key: text for key, text in document.job.sheets[0].fields.items() if text} == ANGLES


def test_the_angle_to_a_deleted_point_is_not_taken_for_the_angle_to_the_next():
    document = opened("resection", ANGLES | {"known.4.angle": ""})
    document.remove_row(Place(0, "known.2.x"))
    assert document.sheet(0).status == "error" and places(document.sheet(0)) == ["known.1.angle"]
    typed(document, "known.1", angle="180")
    assert point(document) == POINT


def test_a_point_added_below_does_not_take_the_closing_angle():
    document = opened("resection", ANGLES)
    assert places(typed(document, "known.5", x="-200", y="500")) == ["known.4.angle"]
