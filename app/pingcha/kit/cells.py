"""Cells whose printed figure needs care: an increment along a run of points, and an input written out again."""

from dataclasses import replace

from pingcha.sheet.formula import Quantity
from pingcha.sheet.quantities import from_printed


def reaching(step: Quantity, origin: Quantity) -> Quantity:
    """An increment that takes the odd unit, so that rounding doesn't pile up along a run of points."""
    reached = (origin + step).value
    if origin.count is None or reached is None:
        return step
    return replace(step, count=step.unit.count(reached) - origin.count)


def copied(quantity: Quantity, key: str = "") -> Quantity:
    """An input has one cell only, so a later table repeats it as a computed cell, under `key` if one is given."""
    if quantity.entry is None and not key:
        return quantity
    return from_printed(key or f"{quantity.key}.copy", quantity.symbol, quantity.unit, quantity)
