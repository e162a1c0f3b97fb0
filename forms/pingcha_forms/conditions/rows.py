"""The form's tables of rows: some point names, then some numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pingcha.kit.draft import Draft, Range
from pingcha.sheet.entry import Entry, RowSet
from pingcha.sheet.formula import Quantity
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.units import Unit

MOST_ROWS = 200


class Column(NamedTuple):
    label: str
    symbol: str
    unit: Unit
    within: Range
    required: bool = True


@dataclass(frozen=True)
class Record:
    number: int
    names: tuple[Entry, ...]
    numbers: tuple[Quantity, ...]
    blank: bool

    @property
    def points(self) -> tuple[str, ...]:
        return tuple(name.shown for name in self.names)

    @property
    def named(self) -> bool:
        """Its points are all there, and all different."""
        return all(self.points) and len(set(self.points)) == len(self.points)


def too_large(draft: Draft, where: str, excess: str) -> None:
    draft.refuse(
        where, _("{excess} Use the form plane-network, which takes a network of any size.", excess=excess)
    )


def read_rows(
    draft: Draft,
    prefix: str,
    title: str,
    names: Mapping[str, str],
    numbers: Mapping[str, Column],
    least: int = 1,
) -> list[Record]:
    """`names` are the columns of point names, with their labels. A blank `station` is the one above."""
    rows = draft.rows(prefix, [*names, *numbers], least)
    if rows.count > MOST_ROWS:
        too_large(draft, rows.key(1, rows.columns[0]), _("A table may have {most} rows.", most=MOST_ROWS))
        draft.inputs[-1] = rows = replace(rows, count=MOST_ROWS)
    records, station = [], ""
    for row in rows.numbers:
        filled = not rows.is_blank(draft.fields, row)
        entries = [
            draft.text(
                rows.key(row, column),
                _label(title, row, label),
                station if filled and column == "station" else "",
                required=filled,
            )
            for column, label in names.items()
        ]
        station = entries[0].shown or station
        quantities = [
            draft.number(
                rows.key(row, key),
                c.symbol + sub(row),
                _label(title, row, c.label),
                c.unit,
                c.within,
                required=filled and c.required,
            )
            for key, c in numbers.items()
        ]
        records.append(Record(row, tuple(entries), tuple(quantities), not filled))
        _require_distinct(draft, entries)
    return records


def keys_of(draft: Draft, prefix: str, column: str) -> list[str]:
    rows = RowSet.of(draft.fields, prefix, [column])
    return [rows.key(row, column) for row in rows.numbers[:MOST_ROWS]]


def _label(title: str, row: int, column: str) -> str:
    return _("{table} {row}: {column}", table=title, row=row, column=column)


def _require_distinct(draft: Draft, names: Sequence[Entry]) -> None:
    for i, name in enumerate(names):
        if name.shown and name.shown in [other.shown for other in names[:i]]:
            draft.refuse(
                name.key, _('{label}: "{name}" is in this row twice.', label=name.label, name=name.shown)
            )
