"""A first guess at a file's table: where its data begin, and what its columns are."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from statistics import median, median_high

from pingcha.formats.tables.file_table import FileTable, Line, is_figure, letters
from pingcha.formats.tables.headings import gist, holds_both_axes, meanings, says_x_is_east
from pingcha.formats.tables.matching import FileColumn, assign, matches
from pingcha.formats.tables.plan import Column, Plan
from pingcha.formats.tables.units import ALL, UNCLEAR, noted_units, split_unit, unit_of, without_unit
from pingcha.text.i18n import _

_PREAMBLE = 60
"""So many lines are searched for the headings."""
_SAMPLE = 300
HIGHEST = 9000
"""No ground is higher, in metres."""
_CASS = ("name", "code", "y", "x", "h")
_OTHER_HEADING = re.compile(
    r"[坐座] ?[标標]|[误誤]差|精度|[备備] ?[注註]|系[统統]?$|coord|remark|^\W*$", re.IGNORECASE
)
_UNIT_NOTE = re.compile(r"[单單]位|units?\b", re.IGNORECASE)
_DECIMAL = re.compile(r"-?\d+[.,]\d+")


def propose(table: FileTable, columns: Sequence[Column], *, cass: bool = False) -> Plan:
    """`cass` says that a table without headings is a CASS list: name, code, east, north, height."""
    plan = _guess(table, columns, cass)
    noted = plan.noted + _noted(table.lines, plan) + _in_unit_columns(table.lines, plan)
    if unit := unit_of(table.name):
        noted += tuple(noted_units(f"{without_unit(table.name)}单位:{unit}"))
    return _by_noted_axes(table.lines, replace(plan, noted=noted))


def _in_unit_columns(lines: Sequence[Line], plan: Plan) -> tuple[tuple[str, str], ...]:
    """As `noted_units`, for columns headed 单位. Beside coordinates and heights, a bare one may be about either."""
    noted = {
        found
        for c, heading in enumerate(plan.headings)
        if _UNIT_NOTE.search(gist(heading))
        for cell in {line.cell(c) for line in lines[plan.start :] if _figures(line)}
        for found in noted_units(f"{heading}:{cell}")
    }
    has_both = {"x", "h"} <= set(plan.keys)
    return tuple((UNCLEAR if key == ALL and has_both else key, unit) for key, unit in sorted(noted))


def _by_noted_axes(lines: Sequence[Line], plan: Plan) -> Plan:
    """Where a note says that x is east, columns that are headed by the letters alone change places."""
    headings = [lines[i].cells for i in plan.heading_lines]
    notes = (line for i, line in enumerate(lines) if i < plan.start or not _figures(line))
    is_named = any(meanings(heading).get("x") == 3 for heading in (*plan.headings, *chain(*headings)))
    if is_named or not any(says_x_is_east(" ".join(n.cells)) for n in notes if n.cells not in headings):
        return plan
    swapped = {"x": "y", "y": "x"} if headings and {"x", "y"} <= set(plan.keys) else {}
    keys = tuple(swapped.get(key, key) for key in plan.keys)
    return replace(plan, keys=keys, assumed=plan.assumed or bool(headings), is_swapped=bool(swapped))


def _guess(table: FileTable, columns: Sequence[Column], cass: bool) -> Plan:
    lines = table.lines
    width = max(len(line.cells) for line in lines)
    scores = [_score(line, columns) for line in lines[:_PREAMBLE]]
    start = _first_data(lines)
    best = max(range(len(scores)), key=lambda i: (scores[i] if i <= start + 10 else 0, -i))
    if scores[best] >= min(2, len(columns), width) and (
        best <= start or not _alike(lines[start:best], lines[best:])
    ):
        return _by_headings(table, columns, best, width, cass)
    start = min(start, len(lines) - 1)
    keys, assumed, obstacle = _by_position(lines[start : start + _SAMPLE], columns, width, cass)
    above = lines[start - 1].cells if start else ()
    if sum(map(bool, above)) >= max(3, sum(map(bool, keys)) - 1):
        obstacle = _("The headings in line {line} are not known.", line=lines[start - 1].number)
    limit = max((i + 1 for i, key in enumerate(keys) if key), default=0) if {"x", "y"} <= set(keys) else 0
    return Plan(start, len(lines), keys, (), limit, assumed, obstacle)


def _noted(lines: Sequence[Line], plan: Plan) -> tuple[tuple[str, str], ...]:
    """A unit that is first named between two lines of data may hold for only some of them, so it is unclear."""
    has_figures = [any(map(is_figure, line.cells)) for line in lines]
    last = max((i for i, found in enumerate(has_figures) if found), default=0)
    headings = [lines[i].cells for i in plan.heading_lines]
    noted: list[tuple[str, str]] = []
    for i, line in enumerate(lines):
        if (
            i < plan.start or not has_figures[i] or _UNIT_NOTE.match(line.cells[0])
        ) and line.cells not in headings:
            is_amid = plan.start < i < last
            found = noted_units(" ".join(line.cells))
            noted += [(UNCLEAR if is_amid else key, unit) for key, unit in found if (key, unit) not in noted]
    return tuple(noted)


def _figures(line: Line) -> int:
    return sum(map(is_figure, line.cells))


def _stacks(lines: Sequence[Line], width: int) -> list[list[str]]:
    """Each column's cells that are not blank."""
    return [[cell for line in lines if (cell := line.cell(column))] for column in range(width)]


def _first_data(lines: Sequence[Line]) -> int:
    """A title may hold a year or a count, but has fewer figures and fewer cells than the lines below."""
    sample = [line for line in lines[:_SAMPLE] if _figures(line)]
    if not sample:
        return len(lines)
    figures = median_high(map(_figures, sample))
    filled = median_high(sum(map(bool, line.cells)) for line in sample)

    def is_data(line: Line) -> bool:
        digits = [cell for cell in line.cells[1:] if re.match(r"[-−]?\d", cell)]
        return (
            _figures(line) >= min(2, figures)
            or any(map(_DECIMAL.fullmatch, digits))
            or (bool(digits) and sum(map(bool, line.cells)) >= filled)
        ) and sum(map(bool, line.cells)) >= min(2, filled)

    return next((i for i, line in enumerate(lines) if is_data(line)), 0)


def _alike(above: Sequence[Line], below: Sequence[Line]) -> bool:
    """Whether the lines above some headings are data too, which must not be passed over as a title."""
    figures = max(map(_figures, below[:20]))
    return any(_figures(line) >= max(figures, 2) for line in above)


def _score(line: Line, columns: Sequence[Column]) -> int:
    return 0 if _figures(line) else len({key for cell in line.cells for key in matches(cell, columns)})


def _heading_lines(lines: Sequence[Line], best: int) -> range:
    """Headings may take several lines about the best one: 坐标 above X and Y, or the units below them."""

    def heads(i: int) -> bool:
        if not 0 <= i < len(lines) or len(lines[i].cells) < 2 or _figures(lines[i]):
            return False
        cells = [cell for cell in lines[i].cells if cell]
        known = [
            c for c in cells if meanings(c) or not gist(c) or unit_of(f"({c})") or _OTHER_HEADING.search(c)
        ]
        is_note = any(re.match(r"[^(（]*[:：]", cell) or cell.endswith("表") for cell in cells)
        is_note |= len(cells) == 2 and bool(_UNIT_NOTE.match(cells[0]))
        is_data = i > best and any(re.search(r"\d", cell) for cell in cells if cell not in known)
        return 2 * len(known) >= len(cells) and not is_note and not is_data

    first, stop = best, best + 1
    while first > best - 2 and heads(first - 1):
        first -= 1
    while stop < best + 3 and heads(stop):
        stop += 1
    return range(first, stop)


def _full_headings(lines: Sequence[Line], width: int) -> tuple[str, ...]:
    """Each column's headings, joined. One that was merged over several columns is stored in the first alone."""
    rows = [[line.cell(c) for c in range(width)] for line in lines]
    rows = [
        [f"({cell})" if split_unit("1" + cell)[1] and cell.isalpha() else cell for cell in row]
        for row in rows
    ]
    for i, row in enumerate(rows):
        for c in range(1, width):
            is_divided = all(any(below[k] for below in rows[i + 1 :]) for k in (c - 1, c))
            if not row[c] and is_divided and all(above[c] == above[c - 1] for above in rows[:i]):
                row[c] = row[c - 1]
    return tuple(" ".join(row[c] for row in rows if row[c]) for c in range(width))


def _by_headings(table: FileTable, columns: Sequence[Column], best: int, width: int, cass: bool) -> Plan:
    lines, span = table.lines, _heading_lines(table.lines, best)
    heads = lines[span.start : span.stop]
    headings = _full_headings(heads, width)
    data = [line for line in lines[span.stop :] if any(map(is_figure, line.cells))] or lines[span.stop :]
    found = list(map(FileColumn, headings, _stacks(heads, width), _stacks(data, width)))
    keys, rivals = assign(found, columns)
    chosen = dict(zip(keys, found, strict=True))
    plan = Plan(
        span.stop,
        len(lines),
        keys,
        headings,
        max(len(line.cells) for line in heads),
        assumed=_may_be_cad(found, cass),
        degrees=_in_degrees([chosen[c.key] for c in columns if c.kind == "angle" and keys.count(c.key) == 1]),
        heading_lines=span,
        rivals=rivals,
    )
    plan = replace(plan, obstacle=_obstacle(table, plan, columns, data))
    return _doubting_height_unit(plan, heads[0], chosen["h"]) if "h" in keys else plan


def _obstacle(table: FileTable, plan: Plan, columns: Sequence[Column], data: Sequence[Line]) -> str:
    """Why the headings don't tell the columns apart, or ""."""
    both = [c for c, heading in enumerate(plan.headings) if holds_both_axes(heading)]
    if both and any(column.key == "x" for column in columns) and not {"x", "y"} <= set(plan.keys):
        return _(
            "Column {column} holds both x and y. Give each a column of its own.", column=letters(both[0])
        )
    last_used = max((c for c, key in enumerate(plan.keys) if key), default=0)
    has_surplus = table.delimiter == " " and all(len(line.cells) < plan.width for line in data)
    if has_surplus and not all(map(meanings, plan.headings[:last_used])):
        message = _(
            "Line {line} has more headings than there are columns, and spaces don't show which go together."
        )
        return message.format(line=table.lines[plan.start - 1].number)
    return ""


def _doubting_height_unit(plan: Plan, top: Line, height: FileColumn) -> Plan:
    """Where every column is headed in the lower line, nothing shows whether 坐标(mm) above them covers H too."""
    c, own, unit = plan.keys.index("h"), " ".join(height.own), unit_of(height.heading)
    if top.cell(0) or top.cell(c) or unit in ("", "m", unit_of(own)):
        return plan
    headings = (*plan.headings[:c], own, *plan.headings[c + 1 :])
    return replace(plan, headings=headings, noted=(("h", "m"), ("h", unit)))


def _may_be_cad(found: Sequence[FileColumn], cass: bool) -> bool:
    """Whether x may be east: in x, y, z, in a GIS's POINT_X, or where it comes first in a CASS file."""
    gists = [gist(column.own[-1]) if column.own else "" for column in found]
    if any(meanings(heading).get("x") == 3 for column in found for heading in (column.heading, *column.own)):
        return False
    is_first = "x" in gists and "y" in gists[gists.index("x") :]
    return {"x", "y", "z"} <= set(gists) or "pointx" in gists or (cass and is_first)


def _in_degrees(angles: Sequence[FileColumn]) -> bool | None:
    """Offices write (°) above decimal degrees and above D.MMSS alike."""
    if any(re.search("decimal|十[进進]", angle.heading.lower()) for angle in angles):
        return True
    in_doubt = any(unit_of(a.heading) == "°" and any(map(_DECIMAL.fullmatch, a.cells)) for a in angles)
    return None if in_doubt else False


def _by_position(
    sample: Sequence[Line], columns: Sequence[Column], width: int, cass: bool
) -> tuple[tuple[str, ...], bool, str]:
    """The keys, whether north was assumed, and an obstacle."""
    wanted = [column.key for column in columns]
    sample = [line for line in sample if _figures(line) and len(line.cells) > 1] or sample
    stacks = _stacks(sample, width)
    margin = 0 if cass else next((c for c, stack in enumerate(stacks) if stack), 0)
    stacks = stacks[margin:] + [[]] * 5
    count = median_high(len(line.cells) for line in sample) - margin

    def mostly(c: int, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(cell)) for cell in stacks[c]) > len(stacks[c])

    order, assumed, odd = wanted, False, False
    if "name" in wanted and ({"x", "y"} <= set(wanted) or (cass and "h" in wanted)):
        if cass or (count >= 4 and not mostly(1, is_figure)):
            order, assumed = list(_CASS), not cass
            odd = mostly(1, _DECIMAL.fullmatch) or (mostly(1, is_figure) and not stacks[4]) or count < 4
        elif count == 2 and "h" in wanted:
            order = ["name", "h"]
        else:
            order, assumed = wanted, True
            odd = "code" in wanted and mostly(4, _DECIMAL.fullmatch)
        heights = stacks[order.index("h")] if "h" in order else []
        sizes = [float(found[0]) for cell in heights if (found := re.match(r"\d{1,15}", cell))]
        odd = odd or count > 5 or mostly(0, re.compile(r"\d{3,}[.,]\d\d+").fullmatch)
        odd = odd or (bool(sizes) and median(sizes) > HIGHEST)
    keys = [""] * margin + [key if key in wanted else "" for key in order] + [""] * width
    obstacle = _("This is not a CASS list of name, code, east, north and height.")
    if not cass:
        obstacle = _("The columns have no headings, and are not name, x, y, height and code.")
    return tuple(keys[:width]), assumed or odd, obstacle if odd else ""
