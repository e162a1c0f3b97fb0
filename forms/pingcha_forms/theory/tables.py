"""Tables that the theory forms share."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pingcha.kit.tables import equation
from pingcha.sheet.formula import Formula, Quantity, total
from pingcha.sheet.model import Cell, Content, Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.units import Unit
from pingcha_forms.theory.weights import Weights

Finding = tuple[str, Quantity, bool]
"""A name, a value, and whether it is a final result."""


class Column(NamedTuple):
    heading: str
    cells: Mapping[int, Cell | Content]
    foot: Cell | Content = ""
    width: float = 1


class Summed(NamedTuple):
    """Computed cells by row, and their sum in Gauss's brackets."""

    name: str
    cells: Mapping[int, Quantity]
    sum: Quantity

    def column(self, heading: str = "", width: float = 1) -> Column:
        return Column(heading or self.name, self.cells, self.sum, width)


def summed(
    key: str, name: str, unit: Unit, formulas: Mapping[int, Formula], *, exact: bool = False
) -> Summed:
    """A column as it is worked by hand: the sum from the printed figures, and so each cell unless `exact`."""
    make = computed if exact else from_printed
    stem = name if len(name.rstrip("′")) == 1 else f"({name})"
    cells = {row: make(f"{key}.{row}", stem + sub(row), unit, f) for row, f in formulas.items()}
    return Summed(name, cells, from_printed(f"{key}.sum", f"[{name}]", unit, total(cells.values())))


def weight_columns(weights: Weights, foot: Content = "", source_foot: Content = "") -> list[Column]:
    """What was typed, and the weights that follow from it."""
    columns = [(weights.typed, source_foot), (weights.p, foot)][weights.typed is weights.p :]
    headings = weights.weighting.headings()
    return [Column(heading, *column) for heading, column in zip(headings, columns, strict=False)]


def listing(
    title: str, rows: Sequence[int], columns: Sequence[Column], note: str = "", below: Sequence[Row] = ()
) -> Table:
    """Numbered rows, with a row of sums."""
    body = [Row([str(row), *(column.cells.get(row, "") for column in columns)]) for row in rows]
    if any(column.foot != "" for column in columns):
        body.append(Row(["Σ", *(column.foot for column in columns)], opens=True))
    head = [Row([_("theory::No."), *(column.heading for column in columns)])]
    return Table(title, [0.5, *(column.width for column in columns)], head, [*body, *below], note=note)


def findings(title: str, items: Sequence[Finding], note: str = "") -> Table:
    """Each with its name, its formula and its value."""
    rows = [
        Row([Cell(name, align="left"), Cell(equation(q), align="left"), Cell(q, align="right", strong=final)])
        for name, q, final in items
    ]
    return Table(title, [3, 4, 1.6], (), rows, note=note)
