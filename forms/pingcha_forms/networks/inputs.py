"""The tables that are typed into."""

from collections.abc import Mapping, Sequence

from pingcha.kit.network.field_book import Book
from pingcha.kit.network.grid import Grid
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Quantity
from pingcha.sheet.model import Cell, Content, LazyRows, Row, Table
from pingcha.text.i18n import _
from pingcha.text.units import Unit

Column = tuple[str, float, Unit | None]
"""A heading, a width, and the unit of its numbers. Without one they keep the places that were typed."""


def typed_table(title: str, book: Book, prefix: str, columns: Sequence[Column], note: str = "") -> Table:
    """An observation that is switched off stands in brackets, and a station opens under a heavier rule."""
    grid, off = book.grids[prefix], frozenset(book.left_out)
    units = dict(zip(grid.rows.columns, (unit for _heading, _width, unit in columns), strict=True))
    numbered = prefix in ("sight", "line")

    def make(position: int) -> Row:
        cells: list[Cell | Content] = [Cell(str(position + 1), small=True)] * numbered
        for column, unit in units.items():
            content = grid.cell(position, column, unit)
            cells.append(Cell(content, bracketed=content.key in off))
        return Row(cells, opens=prefix == "sight" and _opens(grid, position))

    head = [Row([_("row::No.")] * numbered + [heading for heading, _width, _unit in columns])]
    widths = [3.0] * numbered + [width for _heading, width, _unit in columns]
    return Table(title, widths, head, LazyRows(grid.rows.count, make, grid.rows), note=note)


def _opens(grid: Grid, position: int) -> bool:
    stations = grid.texts["station"]
    repeated = stations[position] == stations[position - 1] and grid.texts["target"][position]
    return bool(stations[position]) and not repeated


def options_table(options: Mapping[str, Entry | Quantity], keys: Sequence[str]) -> Table:
    """Three to a row."""
    cells: list[Cell | Content] = []
    for option in map(options.__getitem__, keys):
        entry = option if isinstance(option, Entry) else option.entry
        cells += [Cell(entry.label if entry else "", heading=True), Cell(option, align="centre")]
    return Table("", [1, 1.05] * 3, (), [Row(cells[i : i + 6]) for i in range(0, len(cells), 6)])


def covariance_tables(book: Book, inputs: Sequence[object]) -> list[Table]:
    """Only where some observation is marked as correlated."""
    grid = book.grids["covariance"]
    if grid.rows not in inputs:
        return []
    columns = [(grid.heading(column), 1.0, None) for column in grid.rows.columns]
    note = _("A row or column is the mark after # in a cell of standard errors. The units are those cells'.")
    return [typed_table(_("Covariances of correlated observations"), book, "covariance", columns, note)]
