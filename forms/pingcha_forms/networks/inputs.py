"""What the two sheets share of the tables that are typed into."""

from pingcha.kit import Column, Item, LongRows
from pingcha.sheet.formula import Quantity
from pingcha.sheet.model import Cell, Table
from pingcha.text.i18n import N_, _
from pingcha.text.markup import sub
from pingcha_forms.networks.cells import NetworkSheet


def observed_column(
    sheet: NetworkSheet, table: LongRows, column: str, width: float, heading: str = ""
) -> Column:
    """An observation that is switched off stands in brackets."""
    plain, off = table.column(column, width, heading), {origin.key for origin in sheet.typed.left_out}

    def cell(row: int) -> Item:
        item = plain.at(row - 1, row)
        return Cell(item, bracketed=True) if isinstance(item, Quantity) and item.key in off else item

    return plain._replace(cells=cell)


def known_table(sheet: NetworkSheet, name: float, coordinate: float, error: float) -> Table:
    """With these widths of its columns."""
    known, axes = sheet.typed.tables["known"], sheet.typed.network.space.axes
    known.print_in(sheet.length.unit, *axes)
    return known.table(
        sheet.draft.section(N_("Starting data")),
        known.column("name", name),
        *(observed_column(sheet, known, axis, coordinate) for axis in axes),
        *(known.column(f"m{axis}", error, f"m{sub(known.fields[axis].heading)} (mm)") for axis in axes),
        note=_("A known point with standard errors is weighted, and one without is fixed."),
    )


def optional_tables(sheet: NetworkSheet, title: str, *widths: float) -> list[Table]:
    """The approximate points, with this title and these widths, and the covariances if there are any."""
    points, covariances = sheet.typed.tables["point"], sheet.typed.tables.get("covariance")
    points.print_in(sheet.length.unit, *sheet.typed.network.space.axes)
    note = _("Optional. Datum points are for a free network.")
    tables = [points.table(sheet.draft.section(title), *points.columns(*widths), note=note)]
    if covariances is not None:
        note = _(
            "A row or column is the mark after # in a cell of standard errors. The units are those cells'."
        )
        title = _("Covariances of correlated observations")
        tables.append(covariances.table(title, *covariances.columns(1, 1, 1), note=note))
    return tables
