"""A first guess at a file's table: where its data begin, and what its columns are."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median, median_high
from typing import Literal, NamedTuple

from pingcha.formats.tables.file_table import FileTable, Line, is_figure
from pingcha.formats.tables.headings import DEGREES, MINUTES, SECONDS, gist, meanings, unit_of
from pingcha.text.i18n import _

_PREAMBLE = 60
"""So many lines are searched for the headings."""
_SAMPLE = 300
_HIGHEST = 9000
_CASS = ("name", "code", "y", "x", "h")
_DECIMAL = re.compile(r"-?\d+[.,]\d+")


class Column(NamedTuple):
    """Of the table that is being filled."""

    key: str
    heading: str
    kind: Literal["text", "number", "angle", "choice"]
    options: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Plan:
    start: int
    stop: int
    """Positions among the table's lines."""
    keys: tuple[str, ...]
    """For each of the file's columns, the column that it fills, or "". An angle may take three."""
    headings: tuple[str, ...] = ()
    width: int = 0
    """How many cells a line of a text file may have, if that is known."""
    assumed: bool = False
    """The file doesn't say which column is north."""
    obstacle: str = ""
    """Why the guess must not be used unseen."""
    degrees: bool = False
    """An angle such as 23.4511 is in decimal degrees, and not D.MMSS."""


def propose(table: FileTable, columns: Sequence[Column], *, cass: bool = False) -> Plan:
    """`cass` says that a table without headings is a CASS list: name, code, east, north, height."""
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


def _matches(heading: str, columns: Sequence[Column]) -> dict[str, int]:
    found = {column.key: meanings(heading).get(column.key, 0) for column in columns}
    for column in columns:
        if gist(heading) and gist(heading) in (gist(column.heading), gist(column.key)):
            found[column.key] = found[column.key] if column.key in ("x", "y") and any(found.values()) else 3
    return {key: sureness for key, sureness in found.items() if sureness}


def _score(line: Line, columns: Sequence[Column]) -> int:
    return 0 if _figures(line) else len({key for cell in line.cells for key in _matches(cell, columns)})


def _by_headings(table: FileTable, columns: Sequence[Column], best: int, width: int, cass: bool) -> Plan:
    lines = table.lines

    def heads(i: int) -> bool:
        """Headings may take two or three lines: 坐标 above X and Y, or the units below them."""
        cells = [cell for cell in lines[i].cells if cell] if 0 <= i < len(lines) else []
        known = [c for c in cells if meanings(c) or unit_of(" " + c) or not re.search(r"\w", c)]
        return bool(known) and not any(re.search(r"\d", c) for c in cells) and 2 * len(known) >= len(cells)

    first, start = best - (heads(best - 1) and _score(lines[best - 1], columns) > 0), best + 1
    while start < best + 3 and heads(start) and len(lines[start].cells) > 1:
        start += 1
    stacks = _stacks(lines[first:start], width)
    angles = {column.key for column in columns if column.kind == "angle"}
    split = {
        c
        for c in range(width - 2)
        if all(any(part in meanings(h) for h in stacks[c + i]) for i, part in ((1, MINUTES), (2, SECONDS)))
    }
    offers = []
    for c, stack in enumerate(stacks):
        if not {c - 1, c - 2} & split:
            joined = _matches(" ".join(stack), columns)
            for matches in [joined] if joined else [_matches(heading, columns) for heading in stack]:
                offers += [
                    (-sure, c, key) for key, sure in matches.items() if c not in split or key in angles
                ]
            if c in split and any(DEGREES in meanings(heading) for heading in stack):
                offers += [(0, c, key) for key in sorted(angles)]
    keys, obstacle = [""] * width, ""
    for rank, c, key in sorted(offers):
        if not keys[c] and key not in keys:
            keys[c : c + (3 if c in split else 1)] = [key] * (3 if c in split else 1)
        elif (
            not keys[c] and key in ("x", "y", "h") and (key != "h" or (rank, keys.index(key), key) in offers)
        ):
            obstacle = _("Two columns in line {line} may be {column}.", line=lines[best].number, column=key)
    headings = tuple(" ".join(stack) for stack in stacks)
    letters = "x" in keys and "y" in keys and meanings(headings[keys.index("x")]).get("x") == 2
    return Plan(
        start,
        len(lines),
        tuple(keys),
        headings,
        max(len(line.cells) for line in lines[first:start]),
        # In a CASS file the east comes first, so an X there may be CAD's.
        assumed=cass and letters and keys.index("x") < keys.index("y"),
        obstacle=obstacle,
        degrees=any(
            re.search("decimal|十[进進]", h.lower()) for h, k in zip(headings, keys, strict=True) if k
        ),
    )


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
        odd = odd or (bool(sizes) and median(sizes) > _HIGHEST)
    keys = [""] * margin + [key if key in wanted else "" for key in order] + [""] * width
    obstacle = _("This is not a CASS list of name, code, east, north and height.")
    if not cass:
        obstacle = _("The columns have no headings, and are not name, x, y, height and code.")
    return tuple(keys[:width]), assumed or odd, obstacle if odd else ""
