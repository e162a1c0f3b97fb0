"""The lists that these sheets are typed in: rows, named points, and lines between two names."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from pingcha.kit.draft import ANY, Draft, Range
from pingcha.kit.points import KnownPoint
from pingcha.sheet.entry import Entry, RowSet
from pingcha.sheet.formula import Formula, Quantity
from pingcha.sheet.model import Cell, Content, Row
from pingcha.sheet.quantities import given
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.units import Number, Unit

_BLANK_ROWS = 4
_UNKNOWN = given("unknown", "?", Number(0), None)


@dataclass(frozen=True)
class Record:
    """One row of a list. A blank one asks for nothing."""

    draft: Draft
    rows: RowSet
    row: int

    @property
    def used(self) -> bool:
        return not self.rows.is_blank(self.draft.fields, self.row)

    def key(self, column: str) -> str:
        return self.rows.key(self.row, column)

    def text(self, column: str, what: str, default: str = "") -> Entry:
        label = _("{what} in row {row}", what=what, row=self.row)
        return self.draft.text(self.key(column), label, default if self.used else "", required=self.used)

    def number(
        self,
        column: str,
        symbol: str,
        label: str,
        unit: Unit,
        within: Range = ANY,
        *,
        required: bool = True,
        otherwise: Formula | None = None,
    ) -> Quantity:
        required, otherwise = (required, otherwise) if self.used else (False, None)
        return self.draft.number(
            self.key(column), symbol, label, unit, within, required=required, otherwise=otherwise
        )


def records(draft: Draft, prefix: str, columns: Sequence[str], least: int = 1) -> list[Record]:
    """A new sheet has a few blank rows, and a sheet in use has at least so many."""
    new = not any(key.count(".") > 1 and draft.typed(key) for key in draft.fields)
    started = any(key.startswith(f"{prefix}.") for key in draft.fields)
    rows = draft.rows(prefix, columns, _BLANK_ROWS if new and not started else least)
    return [Record(draft, rows, row) for row in rows.numbers]


def keys_of(draft: Draft, *columns: str) -> list[str]:
    """The keys of these columns, in every list. A student's answers, which have longer keys, are not data."""
    own = re.compile(rf"\w+\.(?:\d+\.)?(?:{'|'.join(columns)})")
    return [key for key in draft.fields if own.fullmatch(key)]


def read_place(record: Record, unit: Unit) -> KnownPoint:
    """The columns `name`, `x` and `y`."""
    name = record.text("name", _("Point"))
    role = name.shown or f"({record.row})"
    x, y = (
        record.number(axis, axis + sub(role), _("{axis} of {point}", axis=axis, point=role), unit)
        for axis in "xy"
    )
    return KnownPoint(role, name, None, x, y)


def by_name(draft: Draft, points: Iterable[KnownPoint]) -> dict[str, KnownPoint]:
    named: dict[str, KnownPoint] = {}
    for point in points:
        add_point(draft, named, point)
    return named


def add_point(draft: Draft, named: dict[str, KnownPoint], point: KnownPoint) -> None:
    if point.name.shown in named:
        draft.refuse(point.name.key, _('Two points are named "{name}".', name=point.name.shown))
    elif point.name.shown:
        named[point.name.shown] = point


def look_up(draft: Draft, named: Mapping[str, KnownPoint], name: Entry) -> KnownPoint:
    """The point that a cell names, or else one with no coordinates."""
    if name.shown and name.shown not in named:
        message = _('{label}: no point above is named "{name}".', label=name.label, name=name.shown)
        draft.refuse(name.key, message)
    return named.get(name.shown) or KnownPoint(name.shown, name, None, _UNKNOWN, _UNKNOWN)


@dataclass(frozen=True)
class Line:
    """A row with the columns `from` and `to`."""

    record: Record
    start: Entry
    end: Entry

    @property
    def ends(self) -> tuple[str, str]:
        return self.start.shown, self.end.shown

    @property
    def named(self) -> bool:
        return all(self.ends)

    @property
    def name(self) -> str:
        """What the public names of its results begin with."""
        return "-".join(self.ends) if self.named else f"({self.record.row})"


def read_lines(draft: Draft, prefix: str, columns: Sequence[str], start: str, end: str) -> list[Line]:
    """`start` and `end` say what the two names are. A blank `from` repeats the one above it."""
    lines, above = [], ""
    seen: dict[str, int] = {}
    for record in records(draft, prefix, columns):
        line = Line(record, record.text("from", start, above), record.text("to", end))
        above = line.start.shown or above
        if line.named and line.start.shown == line.end.shown:
            draft.refuse(line.end.key, _("{line} begins and ends at the same point.", line=line.name))
        elif seen.setdefault(line.name, record.row) != record.row:
            draft.refuse(
                line.end.key, _("{line} is already in row {row}.", line=line.name, row=seen[line.name])
            )
        lines.append(line)
    return lines


def row_of(record: Record, cells: Sequence[Cell | Content], *, opens: bool = False) -> Row:
    """A blank row shows only its inputs."""

    def is_input(cell: Cell | Content) -> bool:
        content = cell.content if isinstance(cell, Cell) else cell
        return isinstance(content, Entry) or (isinstance(content, Quantity) and content.entry is not None)

    return Row([cell if record.used or is_input(cell) else "" for cell in cells], opens)
