"""The table of final heights (高程成果表), and the same for other sheets and programs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pingcha.kit.draft import Draft
from pingcha.sheet.formula import Quantity
from pingcha.sheet.model import Cell, Content, PointResult, Row, Table
from pingcha.sheet.quantities import from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich
from pingcha_forms.heights.inputs import Units


class NewHeight(NamedTuple):
    name: str
    height: Quantity
    """As it stands in the working."""
    error: Quantity | None = None
    """In millimetres."""
    working: Sequence[Content] = ()
    """The cells that stand before the error."""

    def final(self, units: Units) -> Quantity:
        """The figure of the working, without its guard place."""
        return from_printed(f"final.{self.name}", self.height.symbol, units.height, self.height)


def results_table(
    draft: Draft, points: Sequence[NewHeight], units: Units, heads: Sequence[str] = (), note: str = ""
) -> Table:
    head = [_("Point"), _("Height H (m)"), *heads, rich("m_{H} (mm)")]
    rows = []
    for point in points:
        rows.append(
            Row([point.name, Cell(point.final(units), strong=True), *point.working, point.error or ""])
        )
    blank = [Row([""] * len(head))]
    widths = [10, 12, *[11] * len(heads), 9]
    return Table(draft.section(N_("Final heights")), widths, [Row(head)], rows or blank, note=note)


def stated(items: Sequence[tuple[str, Quantity, str]], title: str = "") -> Table:
    """Formulas with their values and units, two to a row."""
    rows = []
    for start in range(0, len(items), 2):
        cells: list[Cell] = []
        for words, value, unit in items[start : start + 2]:
            cells += [Cell(words, align="left"), Cell(value, align="right", joins_left=True)]
            cells.append(Cell(unit, align="left", joins_left=True))
        rows.append(Row(cells + [Cell("", 3)] * (len(cells) == 3)))
    return Table(title, [15, 5, 2.2] * 2, (), rows)


def point_results(points: Sequence[NewHeight], units: Units) -> dict[str, PointResult]:
    return {
        point.name: PointResult(
            h=point.height.value, mh=in_metres(point.error), printed=(None, None, point.final(units).printed)
        )
        for point in points
        if point.height.value is not None
    }


def in_metres(millimetres: Quantity | None) -> float | None:
    return None if millimetres is None or millimetres.value is None else millimetres.value / 1000


def labelled(quantity: Quantity, unit: str) -> Quantity:
    """For the `values` that are not in metres, which are listed with no heading to say so."""
    return replace(quantity, unit=replace(quantity.unit, suffix=" " + unit))
