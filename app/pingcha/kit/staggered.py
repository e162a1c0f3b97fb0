"""The classic table of a traverse or a levelling line.

A station takes two half rows, and a side stands between its stations. A correction is written in the upper
half of its value's place.
"""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from pingcha.sheet.model import Cell, Content, Row, Table

_HALF_ROW = 0.8

Contents = Mapping[int, Cell | Content]


class Column(NamedTuple):
    head: str
    width: float
    values: Contents
    """By the station's row."""
    between: bool = False
    """It belongs to the side that leaves the station."""
    sum: Content = ""
    corrections: Mapping[int, Content] | None = None
    corrections_sum: Content = ""
    group: str = ""
    """A heading over it and its neighbours."""


def staggered(title: str, rows: Sequence[int], columns: Sequence[Column], note: str = "") -> Table:
    halves: list[list[Cell | Content]] = [[] for _half in range(2 * len(rows) + 2)]
    for column in columns:
        if column.between:
            halves[0].append("")
        for i, row in enumerate(rows):
            top, value = 2 * i + column.between, column.values.get(row, "")
            if top == 2 * len(rows) - 1:
                halves[top].append(value)
            else:
                _put(halves[top : top + 2], column, (column.corrections or {}).get(row, ""), value)
        _put(halves[-2:], column, column.corrections_sum, column.sum)
    body = [Row(cells, opens=i == 2 * len(rows)) for i, cells in enumerate(halves)]
    return Table(title, [column.width for column in columns], _head(columns), body, _HALF_ROW, note=note)


def _put(
    halves: Sequence[list[Cell | Content]], column: Column, above: Content, value: Cell | Content
) -> None:
    cell = value if isinstance(value, Cell) else Cell(value)
    if column.corrections:
        halves[0].append(Cell(above, small=True))
        halves[1].append(cell._replace(joins_above=True))
    else:
        halves[0].append(cell._replace(rows=2))


def _head(columns: Sequence[Column]) -> list[Row]:
    upper: list[Cell | Content] = []
    for group, members in groupby(columns, lambda column: column.group):
        heads = [column.head for column in members]
        upper += [Cell(group, len(heads))] if group else [Cell(head, rows=2) for head in heads]
    return [Row(upper), Row([column.head for column in columns if column.group])]
