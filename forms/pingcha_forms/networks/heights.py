"""A levelling network's results: heights with their errors, and the schematic."""

import math

from pingcha.engine.network import Kind
from pingcha.engine.schematic import spread
from pingcha.kit import Column, Item, Plot, long_table
from pingcha.kit.large_plot import FEW_POINTS, MANY_POINTS, deferred_sketch
from pingcha.kit.network.solving import Adjusted
from pingcha.sheet.formula import Quantity
from pingcha.sheet.model import PointResult, Table
from pingcha.sheet.quantities import computed
from pingcha.sheet.sketch import Sketch
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich
from pingcha_forms.networks.assessment import Finding, which_sigma0
from pingcha_forms.networks.cells import NetworkSheet, from_cofactors, once_a_row
from pingcha_forms.networks.corrections import Corrections
from pingcha_forms.networks.units import labelled

_MOST_LABELLED = 80


class Heights:
    def __init__(self, sheet: NetworkSheet, adjusted: Adjusted) -> None:
        self.sheet, self.adjusted, self.result = sheet, adjusted, adjusted.result
        self._errors = (self.result.point_sigmas * adjusted.error_factor).tolist()

    def blocks(self, corrections: Corrections) -> list[Table]:
        """The heights come first, because the corrections are found from them."""
        return [*([self._table()] if len(self.result.new) else []), *corrections.tables()]

    def sketch(self) -> Sketch:
        return schematic(self.sheet)

    def by_name(self) -> dict[str, PointResult]:
        heights, errors = self.result.coordinates[:, 0].tolist(), self._errors
        return {
            self.sheet.names[i]: PointResult(h=heights[i], mh=None if math.isnan(errors[i]) else errors[i])
            for i in self.result.new.tolist()
        }

    def weakest(self) -> list[Finding]:
        sheet, sides, unit, findings = self.sheet, self.result.sides, labelled(self.sheet.length.error), []
        if (point := self.result.weakest_point) is not None:
            error = self.error(point)
            cell = computed("weakest.point", error.symbol, unit, error)
            findings.append((_("Weakest point: {point}", point=sheet.names[point]), cell))
        if (i := self.result.weakest_side) is not None:
            size = sides.length_sigma[i] * self.adjusted.error_factor * 1000
            cell = from_cofactors("weakest.section", rich("m_{h}"), unit, size)
            name = _("Weakest section: {side}", side=sheet.line(sides.start[i], sides.end[i]))
            findings.append((name, cell))
        return findings

    def error(self, point: int) -> Quantity:
        key = f"mh.{self.sheet.names[point]}"
        return from_cofactors(key, rich("m_{H}"), self.sheet.length.error, self._errors[point] * 1000)

    def _table(self) -> Table:
        """In two halves side by side: the first half of the points on the left."""
        sheet, new = self.sheet, self.result.new.tolist()
        half = (len(new) + 1) // 2

        def cells(point: int) -> list[Item]:
            return [sheet.names[point], sheet.coordinate(self.adjusted, point, 0), self.error(point)]

        def columns(points: list[int]) -> list[Column]:
            of_row = once_a_row(lambda row: cells(points[row - 1]) if row <= len(points) else ["", "", ""])
            return [
                Column(_("Point"), lambda row: of_row(row)[0], 4, strong=True),
                Column("H (m)", lambda row: of_row(row)[1], 5, strong=True),
                Column(rich("m_{H} (mm)"), lambda row: of_row(row)[2], 3),
            ]

        title, note = sheet.draft.section(N_("Adjusted heights")), which_sigma0(self.adjusted)
        return long_table(title, half, *columns(new[:half]), *columns(new[half:]), note=note)


def schematic(sheet: NetworkSheet) -> Sketch:
    """Each line bears its row's number, unless they are too many. Of many points only the benchmarks are named."""
    network, names = sheet.typed.network, sheet.names
    lines = network.observations.take(network.observations.of(Kind.HEIGHT_DIFFERENCE))

    def draw() -> Sketch:
        plot, places = Plot(), spread(len(names), lines.station, lines.target).tolist()
        for name, place, known in zip(names, places, network.known.tolist(), strict=True):
            if known or len(names) <= MANY_POINTS:
                plot.point(name, place, "known" if known else "new")
            else:
                plot.point(name, place, "hidden", caption="")
        ends = list(zip(network.named(lines.station), network.named(lines.target), strict=True))
        few = len(set(map(frozenset, ends))) <= _MOST_LABELLED
        for observation, (start, end) in enumerate(ends):
            origin = sheet.typed.origin(observation) if few else None
            plot.line(start, end, "both", *((origin.key, str(origin.row)) if origin else ()))
        return plot.sketch(to_scale=False)

    height = 130 if len(names) <= FEW_POINTS else min(180 + 3 * len(names), 480)
    return deferred_sketch(draw, to_scale=False, height=height)
