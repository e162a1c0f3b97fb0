"""A plane network's results: coordinates with their errors and ellipses, and sides."""

import math

import numpy as np

from pingcha.engine.network import Adjustment
from pingcha.engine.precision import Covariance
from pingcha.kit.network.collector import some
from pingcha.kit.tables import DASH
from pingcha.sheet.formula import Constant, Quantity, arctan, sqrt
from pingcha.sheet.model import Block, Cell, Content, LazyRows, PointResult, Row, Table
from pingcha.sheet.quantities import computed
from pingcha.sheet.sketch import Sketch
from pingcha.survey.axes import Axes
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich
from pingcha.text.units import Number, Ratio
from pingcha_forms.networks.assessment import Line, which_sigma0
from pingcha_forms.networks.corrections import Corrections
from pingcha_forms.networks.plots import Plot
from pingcha_forms.networks.work import Work, found


class Positions:
    def __init__(self, work: Work, result: Adjustment) -> None:
        self.work, self.result, self._plot = work, result, Plot(work, result)
        self._how = _("from the inverse of the normal equations")

    def blocks(self, corrections: Corrections) -> list[Block]:
        tables, section = corrections.tables(), self.work.draft.section
        if len(self.result.new):
            tables.append(self._points_table(section(N_("Adjusted coordinates"))))
        if len(self.result.sides):
            tables.append(self._sides_table(section(N_("Adjusted sides"))))
        return [*tables, *self._plot.parts()]

    def sketch(self) -> Sketch:
        return self._plot.whole()

    def by_name(self) -> dict[str, PointResult]:
        new, names = self.result.new, self.work.names
        errors = (
            self.result.covariances[new].reshape(-1, 4)[:, [0, 3, 1]] * self.work.error_factor**2
        ).tolist()
        places = self.result.coordinates[new].tolist()
        return {
            names[point]: PointResult(x, y, Covariance(*error))
            for point, (x, y), error in zip(new.tolist(), places, errors, strict=True)
        }

    def errors(self, point: int) -> list[Quantity]:
        """mx, my, mp, E, F and the azimuth of E."""
        work, name, unit = self.work, self.work.names[point], self.work.length.error
        error = self.result.covariance(name).scaled(work.error_factor * 1000)
        mx = found(f"mx.{name}", rich("m_{x}"), unit, error.mx, self._how)
        my = found(f"my.{name}", rich("m_{y}"), unit, error.my, self._how)
        major = found(f"major.{name}", "E", unit, error.major, self._how)
        minor = found(f"minor.{name}", "F", unit, error.minor, self._how)
        half = 200 if work.book.gons else 180
        turned = work.book.axes.azimuth(error.direction) / math.pi * half % half
        turned -= half * (turned >= half - 0.05)
        axis = found(f"axis.{name}", "φ", Number(1, suffix="" if work.book.gons else "°"), turned, self._how)
        return [mx, my, computed(f"mp.{name}", rich("m_{p}"), unit, sqrt(mx**2 + my**2)), major, minor, axis]

    def _points_table(self, title: str) -> Table:
        work, new = self.work, self.result.new

        def make(position: int) -> Row:
            point = int(new[position])
            place = [Cell(work.coordinate(point, axis), strong=True) for axis in (0, 1)]
            return Row([Cell(work.names[point], strong=True), *place, *self.errors(point)])

        first: list[Cell | Content] = [Cell(text, rows=2) for text in (_("Point"), "x (m)", "y (m)")]
        first += [Cell(_("Standard errors") + " (mm)", 3), Cell(_("Error ellipse"), 3)]
        second = [*map(rich, ("m_{x}", "m_{y}", "m_{p}")), "E (mm)", "F (mm)", work.angle.heading("φ")]
        note = which_sigma0(work) + " " + _("φ is the azimuth of the axis E.")
        if len(self.result.azimuth_marks):
            marks = some(work.network.named(self.result.azimuth_marks))
            note += " " + _("{points} only gives a direction, and has no coordinates.", points=marks)
        return Table(
            title, [8, 12, 12, *[5] * 5, 5.5], [Row(first), Row(second)], LazyRows(len(new), make), note=note
        )

    def side(self, i: int) -> list[Quantity]:
        """Its azimuth and its length, each with its error, and the relative error."""
        work, sides, key = self.work, self.result.sides, f"line.{i + 1}"
        dx, dy = (
            work.coordinate(int(sides.end[i]), a) - work.coordinate(int(sides.start[i]), a) for a in (0, 1)
        )
        azimuth = computed(f"{key}.azimuth", "α", work.angle.unit, arctan(dy, dx))
        if work.book.gons or work.book.axes != Axes():
            value = work.book.axes.azimuth(float(sides.azimuth[i])) * work.angle.factor
            azimuth = found(
                azimuth.key, "α", azimuth.unit, value, _("from the coordinates"), *azimuth.depends_on
            )
        length = computed(f"{key}.length", "S", work.length.unit, sqrt(dx**2 + dy**2))
        of_turn = sides.azimuth_sigma[i] * work.error_factor * work.angle.small_factor
        of_length = sides.length_sigma[i] * work.error_factor * 1000
        turn = found(f"{key}.azimuth_error", rich("m_{α}"), work.angle.error, of_turn, self._how)
        along = found(f"{key}.length_error", rich("m_{S}"), work.length.error, of_length, self._how)
        relative = computed(f"{key}.relative", rich("m_{S}/S"), Ratio(), along / 1000 / length)
        return [azimuth, turn, length, along, relative]

    def _sides_table(self, title: str) -> Table:
        work, sides = self.work, self.result.sides

        def make(i: int) -> Row:
            *cells, relative = self.side(i)
            last = Cell(relative, align="right") if relative.count else DASH
            return Row([work.name(sides.start[i]), work.name(sides.end[i]), *cells, last])

        head = [
            _("line::From"),
            _("line::To"),
            work.angle.heading(_("Azimuth")),
            work.angle.small_heading(rich("m_{α}")),
        ]
        head += [_("Side (m)"), rich("m_{S} (mm)"), _("Relative error")]
        return Table(title, [8, 8, 11, 6, 11, 6, 9], [Row(head)], LazyRows(len(sides), make))

    def weakest(self) -> list[Line]:
        """The weakest side is held against the grade's limit, if it has one."""
        work, result, lines = self.work, self.result, []
        if (point := result.weakest_point) is not None:
            error = self.errors(point)[2]
            cell = computed("weakest.point", error.symbol, work.length.suffixed(work.length.error), error)
            lines.append((_("Weakest point: {point}", point=work.names[point]), cell))
        if (i := result.weakest_side) is not None:
            relative, ends = (
                self.side(i)[-1],
                work.network.named(np.array([result.sides.start[i], result.sides.end[i]])),
            )
            cell = computed("weakest", relative.symbol, Ratio(), relative)
            lines.append((_("Weakest side: {side}", side="–".join(ends)), cell))
            if work.book.grade and (denominator := work.book.grade.limits.get("side")):
                limit = Constant(1 / denominator, Ratio().write(1 / denominator))
                work.draft.check(_("Weakest side"), cell, limit, work.book.key_of_station(ends[0]), Ratio())
        return lines
