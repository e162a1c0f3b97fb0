"""The sheet of a levelling network (水準網), adjusted by heights."""

import math

from pingcha.engine.network import Adjustment
from pingcha.kit.draft import Draft
from pingcha.kit.network.levelling import read_levelling
from pingcha.sheet.formula import Quantity
from pingcha.sheet.model import Block, Cell, LazyRows, PointResult, Row, Table
from pingcha.sheet.quantities import computed
from pingcha.sheet.sketch import Sketch
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich
from pingcha.text.units import Number
from pingcha_forms.networks.assessment import Line, which_sigma0
from pingcha_forms.networks.corrections import Corrections
from pingcha_forms.networks.inputs import covariance_tables, options_table, typed_table
from pingcha_forms.networks.loops import loop_tables
from pingcha_forms.networks.measures import places_needed
from pingcha_forms.networks.plots import schematic
from pingcha_forms.networks.work import Work, found
from pingcha_forms.networks.worksheet import compose


def fill(draft: Draft) -> None:
    compose(draft, read_levelling, _typed, loop_tables, _Heights)


def _typed(work: Work) -> list[Block]:
    book, section, length = work.book, work.draft.section, work.length.unit
    point, height = (_("Point"), 1.0, None), ("H (m)", 1.0, length)
    note = _("A known point with standard errors is weighted, and one without is fixed.")
    known = typed_table(
        section(N_("Starting data")), book, "known", [point, height, (rich("m_{H} (mm)"), 1, None)], note
    )
    columns = [
        (_("line::From"), 8.0, None),
        (_("line::To"), 8.0, None),
        (_("Height difference") + " h (m)", 11.0, Number(length.places, signed=True)),
    ]
    columns += [
        (_("Length") + " L (km)", 8, Number(places_needed(book.network.observations.length, 3))),
        (_("Set-ups") + " n", 7, None),
        ("σ (mm)", 5, None),
    ]
    note = _(
        "A run out and its run back are two rows. A blank σ follows from L or n, and × switches the observation off."
    )
    lines = typed_table(section(N_("Observations")), book, "line", columns, note)
    note = _("Optional. Datum points are for a free network.")
    points = typed_table(
        section(N_("Approximate heights")), book, "point", [point, height, (_("Datum point"), 1, None)], note
    )
    options = options_table(book.options, ("sigma0", "errors", "confidence"))
    return [known, lines, points, *covariance_tables(book, work.draft.inputs), options]


class _Heights:
    def __init__(self, work: Work, result: Adjustment) -> None:
        self.work, self.result = work, result

    def blocks(self, corrections: Corrections) -> list[Table]:
        """The heights come first, because the corrections are found from them."""
        return [*([self._table()] if len(self.result.new) else []), *corrections.tables()]

    def sketch(self) -> Sketch:
        return schematic(self.work)

    def by_name(self) -> dict[str, PointResult]:
        result, names = self.result, self.work.names
        heights, errors = (
            result.coordinates[:, 0].tolist(),
            (result.point_sigmas * self.work.error_factor).tolist(),
        )
        return {
            names[i]: PointResult(h=heights[i], mh=None if math.isnan(errors[i]) else errors[i])
            for i in result.new.tolist()
        }

    def weakest(self) -> list[Line]:
        work, sides, lines = self.work, self.result.sides, []
        unit = work.length.suffixed(work.length.error)
        if (point := self.result.weakest_point) is not None:
            error = self._height_error(point)
            lines.append(
                (
                    _("Weakest point: {point}", point=work.names[point]),
                    computed("weakest.point", error.symbol, unit, error),
                )
            )
        if (i := self.result.weakest_side) is not None:
            name = _("Weakest section: {side}", side=f"{work.name(sides.start[i])}–{work.name(sides.end[i])}")
            lines.append((name, self._error("weakest.section", "m_{h}", unit, float(sides.length_sigma[i]))))
        return lines

    def _error(self, key: str, symbol: str, unit: Number, sigma: float) -> Quantity:
        how = _("from the inverse of the normal equations")
        return found(key, rich(symbol), unit, sigma * self.work.error_factor * 1000, how)

    def _height_error(self, point: int) -> Quantity:
        name = self.work.names[point]
        return self._error(
            f"mh.{name}", "m_{H}", self.work.length.error, math.sqrt(self.result.covariances[point, 0, 0])
        )

    def _table(self) -> Table:
        """In two halves side by side: the first half of the points on the left."""
        work, new = self.work, self.result.new
        half = (len(new) + 1) // 2

        def make(position: int) -> Row:
            cells = []
            for point in new[position::half].tolist():
                cells += [Cell(work.names[point], strong=True), Cell(work.coordinate(point, 0), strong=True)]
                cells.append(Cell(self._height_error(point)))
            return Row(cells + [Cell("")] * (6 - len(cells)))

        title, head = (
            work.draft.section(N_("Adjusted heights")),
            [Row([_("Point"), "H (m)", rich("m_{H} (mm)")] * 2)],
        )
        return Table(title, [4, 5, 3] * 2, head, LazyRows(half, make), note=which_sigma0(work))
