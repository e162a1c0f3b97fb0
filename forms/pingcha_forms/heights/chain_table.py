"""The table of a route's heights. Row 0 is the start, and a step stands between its own row and the one before."""

from collections.abc import Collection, Sequence

from pingcha.kit.cells import copied
from pingcha.kit.draft import Draft
from pingcha.kit.staggered import Column, staggered
from pingcha.sheet.formula import Quantity
from pingcha.sheet.model import Cell, Content, Table
from pingcha.text.i18n import N_, _
from pingcha_forms.heights.chain import Chain, column_sum
from pingcha_forms.heights.inputs import Units


def step_column(
    chain: Chain,
    head: str,
    width: float,
    cells: Sequence[Quantity],
    whole: Content,
    over: Collection[str] = (),
) -> Column:
    """`over` holds the keys of cells that are over their limits."""
    marked = (Cell(cell, alarm=cell.key in over, strong=cell.key in over) for cell in cells)
    return Column(
        head, width, {s.number - 1: cell for s, cell in zip(chain.steps, marked, strict=True)}, True, whole
    )


def chain_table(
    draft: Draft, chain: Chain, start: Quantity, rows: int, leading: Sequence[Column], units: Units
) -> Table:
    """The corrections, the adjusted differences and the heights, after the `leading` columns."""
    columns, note = list(leading), ""
    if chain.closure:
        whole = column_sum("v", "v", units.small, chain.closure.corrections)
        columns.append(step_column(chain, _("Correction\nv (mm)"), 44, chain.closure.corrections, whole))
        note = _("The corrections are rounded so that each height is the exact one, rounded.")
    whole = column_sum("adjusted", "h′", units.difference, chain.adjusted)
    columns.append(step_column(chain, _("Adjusted\nh′ (m)"), 52, chain.adjusted, whole))
    heights = {step.number: height for step, height in zip(chain.steps, chain.heights, strict=True)}
    columns.append(Column(_("Height\nH (m)"), 54, {0: copied(start), **heights}))
    return staggered(draft.section(N_("Computation of heights")), range(rows + 1), columns, note)
