"""Cells and small tables that many sheets have."""

from collections.abc import Sequence
from dataclasses import replace

from pingcha.sheet.formula import Quantity
from pingcha.sheet.model import Cell, Content, Row, Table
from pingcha.sheet.quantities import from_printed

DASH = "—"


def equation(quantity: Quantity) -> str:
    """A quantity's symbol with its formula: "k = −ω / [AA]"."""
    written = quantity.formula.written() if quantity.formula else ""
    return f"{quantity.symbol} = {written}" if written and written != quantity.symbol else quantity.symbol


def equations(quantities: Sequence[Quantity], across: int, title: str = "", note: str = "") -> Table:
    """Formulas with their values, so many to a row."""
    rows = []
    for start in range(0, len(quantities), across):
        cells: list[Cell | Content] = []
        for quantity in quantities[start : start + across]:
            cells += [Cell(equation(quantity), align="left"), Cell(quantity, align="right", joins_left=True)]
        rows.append(Row(cells + [Cell("", 2)] * (across - len(cells) // 2)))
    return Table(title, [3, 1] * across, (), rows, note=note)


def reaching(step: Quantity, origin: Quantity) -> Quantity:
    """An increment that takes the odd unit, so that rounding doesn't pile up along a run of points."""
    reached = (origin + step).value
    if origin.count is None or reached is None:
        return step
    return replace(step, count=step.unit.count(reached) - origin.count)


def copied(quantity: Quantity) -> Quantity:
    """An input that a later table repeats is no input there."""
    if quantity.entry is None:
        return quantity
    return from_printed(f"{quantity.key}.copy", quantity.symbol, quantity.unit, quantity)
