"""A CSV, xlsx or CASS file of points as a job, with a list of points for each of its tables."""

from decimal import Decimal

from pingcha.formats.lines import at_line
from pingcha.formats.tables.columns import Column, Plan, propose
from pingcha.formats.tables.file_table import FileTable
from pingcha.formats.tables.files import read_tables
from pingcha.formats.tables.records import objection, records, with_rows
from pingcha.job.disk import FileError
from pingcha.job.job_file import Job, JobSheet
from pingcha.sheet.entry import RowSet
from pingcha.survey.point_list import ASSUMED, COLUMNS, MOST_POINTS, POINT_LIST, PREFIX, RESULT_LIST
from pingcha.text.i18n import LANGUAGES, _, translate

ROWS = RowSet(PREFIX, COLUMNS, 0)


def point_columns() -> list[Column]:
    return [
        Column("name", _("Point"), "text"),
        Column("x", _("x, north (m)"), "number"),
        Column("y", _("y, east (m)"), "number"),
        Column("h", "H (m)", "number"),
        Column("code", _("Grade or code"), "text"),
    ]


def read_cass(data: bytes) -> Job:
    """As `read`, where a table without headings is name, code, east, north and height."""
    return read(data, cass=True)


def read(data: bytes, *, cass: bool = False) -> Job:
    """A `point-list` sheet for each table that has points. Raises `FileError` where the columns are in doubt."""
    tables = read_tables(data)
    if tables[0].name in [translate(RESULT_LIST, code) for code in LANGUAGES]:
        tables = tables[:1]  # a workbook of ours: the other worksheets are the computations
    plans = [(table, propose(table, point_columns(), cass=cass)) for table in tables]
    with_points = [(table, plan) for table, plan in plans if plan.headings and _holds_points(plan)]
    sheets = []
    for table, plan in with_points or plans[:1]:
        try:
            sheets.append(_sheet(table, plan))
        except FileError as error:
            raise FileError(f"{table.name}: {error}" if table.name else str(error)) from None
    return Job(tuple(sheets))


def _holds_points(plan: Plan) -> bool:
    return (
        "name" in plan.keys and ("x" in plan.keys) == ("y" in plan.keys) and bool({"x", "h"} & {*plan.keys})
    )


def _sheet(table: FileTable, plan: Plan) -> JobSheet:
    advice = _("Head the columns name, x, y and H, or use File > Import and choose them there.")
    known = _holds_points(plan) and ("x" in plan.keys or sum(map(bool, plan.headings)) < 4)
    if plan.obstacle or not known:
        line = table.lines[max(plan.start - bool(plan.headings), 0)].number
        lacking = _("Line {line} doesn't show the names and the coordinates of points.", line=line)
        raise FileError(f"{plan.obstacle or lacking} {advice}")
    if reason := objection(plan, point_columns()):
        raise FileError(reason)
    rows: list[dict[str, str]] = []
    first: dict[str, tuple[int, list[Decimal | None]]] = {}
    for record in records(table, plan, point_columns()):
        if record.faults:
            raise FileError(record.complaint())
        number, (name, *figures) = record.line.number, (record.cells.get(key, "") for key in COLUMNS[:4])
        if not name:
            raise at_line(number, _("The point has no name."))
        if bool(figures[0]) != bool(figures[1]) or not any(figures):
            raise at_line(number, _("The point {point} lacks a coordinate.", point=name[:40]))
        values = [Decimal(text) if text else None for text in figures]
        if (earlier := first.setdefault(name, (number, values)))[1] != values:
            message = _("The point {point} has another position in line {line}.")
            raise at_line(number, message.format(point=name[:40], line=earlier[0]))
        rows.append(record.cells)
        if len(rows) > MOST_POINTS:
            raise at_line(number, _("A list takes at most {count} points.", count=MOST_POINTS))
    if not rows:
        raise FileError(_("The list has no points yet."))
    return JobSheet(
        POINT_LIST, with_rows({"north": ASSUMED} if plan.assumed else {}, ROWS, rows, replace=True)
    )
