"""A plane network's results: coordinates with their errors and ellipses, sides, and the plot."""

import math
from typing import NamedTuple

from pingcha.engine.precision import Covariance
from pingcha.kit import DASH, Column, long_table, ratio_limit
from pingcha.kit.large_plot import LargePlot
from pingcha.kit.network.solving import Adjusted
from pingcha.sheet.formula import Constant, Quantity, arctan, sqrt
from pingcha.sheet.model import Block, Cell, CheckKind, PointResult, Table
from pingcha.sheet.quantities import computed
from pingcha.sheet.sketch import Sketch
from pingcha.survey.axes import Axes
from pingcha.text.i18n import N_, _, some
from pingcha.text.markup import rich
from pingcha.text.units import Number, Ratio
from pingcha_forms.networks.assessment import Finding, which_sigma0
from pingcha_forms.networks.cells import NetworkSheet, found, from_cofactors, once_a_row
from pingcha_forms.networks.corrections import Corrections
from pingcha_forms.networks.units import labelled


class _Errors(NamedTuple):
    mx: Quantity
    my: Quantity
    mp: Quantity
    major: Quantity
    minor: Quantity
    axis: Quantity
    """The azimuth of the major axis."""


class _Side(NamedTuple):
    azimuth: Quantity
    azimuth_error: Quantity
    length: Quantity
    length_error: Quantity
    relative: Quantity


class Positions:
    def __init__(self, sheet: NetworkSheet, adjusted: Adjusted) -> None:
        self.sheet, self.adjusted, self.result = sheet, adjusted, adjusted.result
        self._plot = LargePlot(self.result, sheet.typed.axes.to_ground, adjusted.error_factor)

    def blocks(self, corrections: Corrections) -> list[Block]:
        blocks: list[Block] = [*corrections.tables()]
        if len(self.result.new):
            blocks.append(self._points_table())
        if len(self.result.sides):
            blocks.append(self._sides_table())
        if self._plot.is_divided:
            blocks += self._plot.parts(self.sheet.draft.section(N_("Plot in parts")))
        return blocks

    def sketch(self) -> Sketch:
        return self._plot.whole()

    def by_name(self) -> dict[str, PointResult]:
        new = self.result.new
        errors = (self.result.covariances[new] * self.adjusted.error_factor**2).reshape(-1, 4)
        points = zip(new.tolist(), self.result.coordinates[new].tolist(), errors.tolist(), strict=True)
        return {
            self.sheet.names[point]: PointResult(x, y, Covariance(xx, yy, xy))
            for point, (x, y), (xx, xy, _yx, yy) in points
        }

    def errors(self, point: int) -> _Errors:
        typed, name, unit = self.sheet.typed, self.sheet.names[point], self.sheet.length.error
        error = self.result.covariance(name).scaled(self.adjusted.error_factor * 1000)
        mx = from_cofactors(f"mx.{name}", rich("m_{x}"), unit, error.mx)
        my = from_cofactors(f"my.{name}", rich("m_{y}"), unit, error.my)
        major = from_cofactors(f"major.{name}", "E", unit, error.major)
        minor = from_cofactors(f"minor.{name}", "F", unit, error.minor)
        half = 200 if typed.gons else 180
        turned = typed.axes.azimuth(error.direction) / math.pi * half % half
        turned -= half * (turned >= half - 0.05)  # or it would be printed as a half turn
        axis = from_cofactors(f"axis.{name}", "φ", Number(1, suffix="" if typed.gons else "°"), turned)
        mp = computed(f"mp.{name}", rich("m_{p}"), unit, sqrt(mx**2 + my**2))
        return _Errors(mx, my, mp, major, minor, axis)

    def side(self, row: int) -> _Side:
        sheet, sides, key, i = self.sheet, self.result.sides, f"line.{row}", row - 1
        ends = sides.start[i], sides.end[i]
        start, end = ([sheet.coordinate(self.adjusted, point, axis) for axis in (0, 1)] for point in ends)
        dx, dy = end[0] - start[0], end[1] - start[1]
        azimuth = computed(f"{key}.azimuth", "α", sheet.angle.unit, arctan(dy, dx))
        if sheet.typed.gons or sheet.typed.axes != Axes():
            value = sheet.typed.axes.azimuth(float(sides.azimuth[i])) * sheet.angle.factor
            how = _("from the coordinates")
            azimuth = found(azimuth.key, "α", azimuth.unit, value, how, *azimuth.depends_on)
        length = computed(f"{key}.length", "S", sheet.length.unit, sqrt(dx**2 + dy**2))
        of_azimuth = sides.azimuth_sigma[i] * self.adjusted.error_factor * sheet.angle.small_factor
        of_length = sides.length_sigma[i] * self.adjusted.error_factor * 1000
        across = from_cofactors(f"{key}.azimuth_error", rich("m_{α}"), sheet.angle.error, of_azimuth)
        along = from_cofactors(f"{key}.length_error", rich("m_{S}"), sheet.length.error, of_length)
        relative = computed(f"{key}.relative", rich("m_{S}/S"), Ratio(), along / 1000 / length)
        return _Side(azimuth, across, length, along, relative)

    def weakest(self) -> list[Finding]:
        """The weakest side is held against the grade's limit, if it has one."""
        sheet, sides, findings = self.sheet, self.result.sides, []
        if (point := self.result.weakest_point) is not None:
            error = self.errors(point).mp
            cell = computed("weakest.point", error.symbol, labelled(sheet.length.error), error)
            findings.append((_("Weakest point: {point}", point=sheet.names[point]), cell))
        if (i := self.result.weakest_side) is not None:
            relative = self.side(i + 1).relative
            cell = computed("weakest", relative.symbol, Ratio(), relative)
            findings.append((_("Weakest side: {side}", side=sheet.line(sides.start[i], sides.end[i])), cell))
            if (limit := ratio_limit(sheet.typed.grade, "side")).value:
                limit = Constant(limit.value, Ratio().write(limit.value), doubtful=limit.doubtful)
                where = sheet.typed.key_of_station(sheet.names[sides.start[i]])
                sheet.draft.check(_("Weakest side"), cell, limit, where, Ratio(), CheckKind.STRENGTH)
        return findings

    def _points_table(self) -> Table:
        sheet, new = self.sheet, self.result.new.tolist()
        errors = once_a_row(lambda row: self.errors(new[row - 1]))
        note = which_sigma0(self.adjusted) + " " + _("φ is the azimuth of the axis E.")
        if marks := sheet.typed.network.named(self.result.azimuth_marks):
            note += " " + _("{points} only gives a direction, and has no coordinates.", points=some(marks))
        standard, ellipse = _("Standard errors") + " (mm)", _("Error ellipse")
        return long_table(
            sheet.draft.section(N_("Adjusted coordinates")),
            len(new),
            Column(_("Point"), lambda row: sheet.names[new[row - 1]], 8, strong=True),
            Column("x (m)", lambda row: sheet.coordinate(self.adjusted, new[row - 1], 0), 12, strong=True),
            Column("y (m)", lambda row: sheet.coordinate(self.adjusted, new[row - 1], 1), 12, strong=True),
            Column(rich("m_{x}"), lambda row: errors(row).mx, 5, group=standard),
            Column(rich("m_{y}"), lambda row: errors(row).my, 5, group=standard),
            Column(rich("m_{p}"), lambda row: errors(row).mp, 5, group=standard),
            Column("E (mm)", lambda row: errors(row).major, 5, group=ellipse),
            Column("F (mm)", lambda row: errors(row).minor, 5, group=ellipse),
            Column(sheet.angle.heading("φ"), lambda row: errors(row).axis, 5.5, group=ellipse),
            note=note,
        )

    def _sides_table(self) -> Table:
        sheet, sides, side = self.sheet, self.result.sides, once_a_row(self.side)

        def relative(row: int) -> Cell | str:
            return Cell(side(row).relative, align="right") if side(row).relative.count else DASH

        return long_table(
            sheet.draft.section(N_("Adjusted sides")),
            len(sides),
            Column(_("line::From"), lambda row: sheet.names[sides.start[row - 1]], 8),
            Column(_("line::To"), lambda row: sheet.names[sides.end[row - 1]], 8),
            Column(sheet.angle.heading(_("Azimuth")), lambda row: side(row).azimuth, 11),
            Column(sheet.angle.small_heading(rich("m_{α}")), lambda row: side(row).azimuth_error, 6),
            Column(_("Side (m)"), lambda row: side(row).length, 11),
            Column(rich("m_{S} (mm)"), lambda row: side(row).length_error, 6),
            Column(_("Relative error"), relative, 9),
        )
