"""A workbook, or a CSV or CASS file, of points as a job, with a list of points for each of its tables."""

import re
from dataclasses import replace
from decimal import Decimal

from pingcha.formats.lines import at_line, excerpt
from pingcha.formats.tables.columns import propose
from pingcha.formats.tables.file_table import FileTable, is_figure, letters
from pingcha.formats.tables.files import read_tables
from pingcha.formats.tables.headings import SERIAL, meanings
from pingcha.formats.tables.notices import notices, unused_worksheets
from pingcha.formats.tables.plan import Column, Plan
from pingcha.formats.tables.records import Record, objection, records, with_rows
from pingcha.job.disk import FileError
from pingcha.job.doubts import answer_to, ask, warn
from pingcha.job.job_file import Job, JobSheet
from pingcha.sheet.entry import RowSet
from pingcha.survey.point_list import ASSUMED, COLUMNS, MOST_POINTS, POINT_LIST, PREFIX, RESULT_LIST
from pingcha.text.i18n import LANGUAGES, _, translate

ROWS = RowSet(PREFIX, COLUMNS, 0)

_CONTINUED = re.compile(r"[续續]|\bcont", re.IGNORECASE)
_NONE = "none"
"""The answer that none of the columns is to be used."""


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
    """A `point-list` sheet for each table that has points. All that is not used is named in warnings.

    Raises `FileError` where the columns are in doubt.
    """
    tables = read_tables(data)
    is_ours = tables[0].name in [translate(RESULT_LIST, code) for code in LANGUAGES]
    plans = _plans(tables[:1] if is_ours else tables, cass)  # our other worksheets are the computations
    sheets = []
    for position, plan in plans.items():
        table = tables[position]
        try:
            sheets.append(_sheet(table, plan, f"{position + 1}." if position else ""))
        except FileError as error:
            raise FileError(table.named(str(error))) from None
    for message in unused_worksheets([table for i, table in enumerate(tables) if i not in plans]):
        warn(message)
    return Job(tuple(sheets))


def _plans(tables: list[FileTable], cass: bool) -> dict[int, Plan]:
    """By position: the tables whose headings show points, with their continuations. Failing those, the likeliest."""
    guesses = [propose(table, point_columns(), cass=cass) for table in tables]
    plans: dict[int, Plan] = {}
    for i, (table, guess) in enumerate(zip(tables, guesses, strict=True)):
        before = plans.get(i - 1)
        if guess.headings and _holds_points(guess):
            plans[i] = guess
        elif (
            before
            and not guess.headings
            and len(guess.keys) == len(before.keys)
            and _CONTINUED.search(table.name)
        ):
            plans[i] = replace(
                before,
                start=guess.start,
                stop=guess.stop,
                heading_lines=range(0),
                noted=before.noted + guess.noted,
            )
            warn(table.named(_("It has no headings, so those of the worksheet before it were used.")))
    likeliest = next((i for i, guess in enumerate(guesses) if guess.headings or _holds_points(guess)), 0)
    return plans or {likeliest: guesses[likeliest]}


def _found(plan: Plan) -> set[str]:
    """The keys for which the file has a column, or several."""
    return {*plan.keys, *(rivals.column.key for rivals in plan.rivals)}


def _holds_points(plan: Plan) -> bool:
    keys = _found(plan)
    return "name" in keys and ("x" in keys) == ("y" in keys) and bool({"x", "h"} & keys)


def _answered(table: FileTable, plan: Plan, prefix: str) -> Plan:
    """With the user's choice among rival columns.

    Without one, ellipsoidal heights are left out, and the likeliest names are taken. No figure is guessed at.
    """
    is_open = False
    for rivals in plan.rivals:
        key = rivals.column.key
        candidates = {letters(candidate[0]): candidate for candidate in rivals.candidates}
        readings = {letter: plan.heading(candidate[0]) or letter for letter, candidate in candidates.items()}
        if key == "name":
            readings = dict(sorted(readings.items(), key=lambda reading: _as_names(reading[1])))
        if key in ("h", "code"):
            unused = {_NONE: _("Leave it out")}
            readings = unused | readings if len(candidates) == 1 else readings | unused
        answer = ask(prefix + key, table.named(plan.question(rivals)), readings)
        is_figure = key not in ("name", "code") and (len(candidates) > 1 or "x" not in plan.keys)
        is_open |= is_figure and not answer_to(prefix + key)
        plan = plan.choosing(key, candidates.get(answer, range(0)))
    if is_open:
        raise FileError(_("The headings in line {line} leave a choice.", line=_heading_line(table, plan)))
    return replace(plan, rivals=())


def _as_names(heading: str) -> tuple[bool, bool]:
    """Least for a heading that speaks of names, and greatest for a serial number."""
    return meanings(heading).get("name") == SERIAL, not re.search("名|name", heading, re.IGNORECASE)


def _heading_line(table: FileTable, plan: Plan) -> int:
    return table.lines[plan.heading_lines[-1] if plan.heading_lines else plan.start].number


def _may_hide_positions(table: FileTable, plan: Plan) -> bool:
    """Whether a list of heights has two more columns of decimals, which may be coordinates under unknown headings."""
    lines = table.lines[plan.start : plan.start + 20]
    decimals = {c for line in lines for c, text in enumerate(line.cells) if re.match(r"-?\d+[.,]\d+$", text)}
    unknown = [c for c in decimals if not plan.keys[c] and not meanings(plan.heading(c))]
    return "x" not in _found(plan) and bool(plan.headings) and len(unknown) > 1


def _by_layout(table: FileTable, plan: Plan, prefix: str) -> Plan:
    """What looks like CASS's name, code, east and north may be a serial number, a name, north and east."""
    if plan.headings or plan.keys[:4] != ("name", "code", "y", "x"):
        return plan
    lines = [line for line in table.lines[plan.start :] if is_figure(line.cell(2))]
    serials = [int(line.cell(0)) for line in lines if re.fullmatch(r"\d{1,9}", line.cell(0))]
    codes = {line.cell(1) for line in lines} - {""}
    if not 0 < len(lines) == len(serials) == len(codes) or serials != sorted(set(serials)):
        return plan
    first, second, third, fourth = (excerpt(lines[0].cell(c)) for c in range(4))
    point = _("{name} at north {x}, east {y}")
    readings = {
        "cass": point.format(name=first, x=fourth, y=third),
        "serial": point.format(name=second, x=third, y=fourth),
    }
    message = _("The file was read in CASS's order, but its first column may be a serial number.")
    if ask(prefix + "layout", table.named(message), readings) == "cass":
        return plan
    return replace(plan, keys=("", "name", "x", "y", *plan.keys[4:]))


def _refuse_second_table(table: FileTable, plan: Plan) -> None:
    """Raises `FileError` at a line of headings other than those above the data."""
    above = [line.cells for line in table.lines[: plan.start]]
    for line in table.lines[plan.start :]:
        if any(is_figure(cell) or re.search("[:：]", cell) for cell in line.cells) or line.cells in above:
            continue
        if "name" in (meant := {key for cell in line.cells for key in meanings(cell)}) and {"x", "h"} & meant:
            message = _(
                "A new table begins here, with other headings. Give it a file or a worksheet of its own."
            )
            raise at_line(line.number, message)


def _sheet(table: FileTable, plan: Plan, prefix: str) -> JobSheet:
    """`prefix` begins the keys of its questions."""
    is_known = _holds_points(plan) and not plan.obstacle and not _may_hide_positions(table, plan)
    if not (is_known and _holds_points(plan := _answered(table, plan, prefix))):
        advice = _("Head the columns name, x, y and H, or use File > Import and choose them there.")
        lacking = _(
            "Line {line} doesn't show the names and the coordinates of points.",
            line=_heading_line(table, plan),
        )
        raise FileError(f"{plan.obstacle or lacking} {advice}")
    _refuse_second_table(table, plan)
    plan = _by_layout(table, plan, prefix)
    if reason := objection(plan, point_columns()):
        raise FileError(reason)
    found = _points(table, plan)
    for message in notices(table, plan, point_columns(), found):
        warn(table.named(message))
    fields = {"north": ASSUMED} if plan.assumed else {}
    return JobSheet(POINT_LIST, with_rows(fields, ROWS, [record.cells for record in found], replace=True))


def _points(table: FileTable, plan: Plan) -> list[Record]:
    """Raises `FileError` at the first line that is no whole point, or contradicts another."""
    rows: list[Record] = []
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
        rows.append(record)
        if len(rows) > MOST_POINTS:
            raise at_line(number, _("A list takes at most {count} points.", count=MOST_POINTS))
    if not rows:
        raise FileError(_("The list has no points yet."))
    return rows
