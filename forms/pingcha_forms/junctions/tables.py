"""A solution's tables. With no lines, each has a few empty rows, like a printed blank."""

from collections.abc import Sequence
from dataclasses import replace

from pingcha.sheet.model import Cell, Content, Row, Table
from pingcha.text.i18n import _
from pingcha_forms.junctions.solution import Solution


def working_table(solution: Solution, title: str) -> Table:
    """The method's own table."""
    table = solution.working
    return replace(table, title=title, rows=table.rows or _blank(len(table.widths)))


def polygon_table(solution: Solution, title: str) -> Table:
    run = solution.run
    head = [
        _("junction::Polygon"),
        _("junction::Points"),
        _("junction::Lines"),
        f"[{run.symbols[2]}]",
        run.small_heading("f"),
    ]
    rows = []
    for ring in solution.rings:
        lines = ", ".join(map(run.label, ring.legs))
        rows.append(Row([ring.name, " → ".join(ring.points), lines, ring.length, ring.misclosure]))
    return Table(title, [7, 30, 14, 8, 8], [Row(head)], rows or _blank(len(head)))


def correction_table(solution: Solution, title: str) -> Table:
    """Each line's correction and adjusted difference, and the mean error of unit weight."""
    run = solution.run
    value, difference, length = run.symbols
    head = [_("junction::Line"), _("junction::From"), _("junction::To"), difference, run.small_heading("v")]
    head += [f"{difference} + v", _("{value} at the end", value=value), length, f"vv/{length}"]
    at, rows = {**run.known, **solution.values}, []
    for line, v, adjusted, square in zip(
        run.lines, solution.corrections, solution.adjusted, solution.squares, strict=True
    ):
        end = Cell(at[line.end], strong=line.end in solution.values)
        rows.append(
            Row([line.name, line.start, line.end, line.difference, v, adjusted, end, line.length, square])
        )
    error = run.small_heading(f"{solution.sigma0.symbol} = √([vv/{length}] / r)")
    foot: list[Cell | Content] = [Cell(f"r = {len(solution.rings)}" if rows else "r", 2)]
    foot += [Cell(error, 3, align="right"), Cell(solution.sigma0, align="left", joins_left=True)]
    foot += [Cell(f"[vv/{length}]", 2, align="right"), solution.pvv]
    widths = [4, 8, 8, 10, 6, 10, 12, 6, 7]
    return Table(title, widths, [Row(head)], [*(rows or _blank(len(head))), Row(foot, opens=True)])


def _blank(columns: int) -> Sequence[Row]:
    return [Row([""] * columns)] * 3
