"""The misclosures of a plane network: of its triangles, its traverse routes, and its distances out and back."""

import math
from typing import NamedTuple

from pingcha.engine.angles import RHO
from pingcha.engine.network.misclosure_errors import route_sigmas, triangle_sigmas
from pingcha.kit import Column, long_table, numbering, peek_grade
from pingcha.sheet.formula import Constant, Formula, Quantity, degrees, sqrt, total
from pingcha.sheet.model import Cell, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.survey.network import CC
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import COUNT, Ratio, metres, number_in
from pingcha_forms.networks.cells import NetworkSheet, found, once_a_row, with_shared_headings
from pingcha_forms.networks.limits import (
    NO_LIMIT,
    Misclosure,
    SigmaRule,
    misclosure_columns,
    tally,
    verdict_column,
    worst_row,
)
from pingcha_forms.networks.units import labelled


def plane_misclosures(sheet: NetworkSheet) -> list[Table | None]:
    """Their tables. The worst of each kind becomes a check."""
    figures = sheet.attempt.misclosures
    return [
        _Triangles(sheet).judged() if len(figures.triangles) else None,
        _Routes(sheet).judged() if figures.traverses else None,
        _OutAndBack(sheet).judged() if len(sheet.attempt.means.pairs.first) else None,
    ]


def _angular_limit(sheet: NetworkSheet, seconds: float, angles: Formula | int | None = None) -> Formula:
    """A grade's limit, or its factor times the root of a count of `angles`, in the sheet's ″ or cc."""
    limit: Formula = Constant(seconds, f"{seconds:g}″")
    limit = limit if angles is None else limit * sqrt(angles)
    return limit / CC if sheet.typed.gons else limit


class _Triangle(NamedTuple):
    corners: list[str]
    angles: list[Quantity]
    misclosure: Misclosure


class _Triangles:
    """A traverse grade has no limit for a triangle, which is then a route of three angles."""

    def __init__(self, sheet: NetworkSheet) -> None:
        self.sheet, self.triangles = sheet, sheet.attempt.misclosures.triangles
        self.misclosures, limits = self.triangles.misclosure, sheet.typed.grade and sheet.typed.grade.limits
        self.rule = SigmaRule(sheet.typed.confidence, len(self.triangles))
        self.sigmas = triangle_sigmas(sheet.attempt.means.measured, self.triangles) * sheet.angle.small_factor
        self.by_grade = None
        if limits and "triangle" in limits:
            self.by_grade = _angular_limit(sheet, limits["triangle"])
        elif limits:
            self.by_grade = _angular_limit(sheet, limits["azimuth"], 3)

    def cells(self, row: int) -> _Triangle:
        sheet, units, key = self.sheet, self.sheet.angle, f"triangle.{row}"
        corners = sheet.typed.network.named(self.triangles.points[row - 1])
        how = _("from the readings at the station")
        angles = [
            found(f"{key}.angle.{i}", "β" + sub(corner), units.unit, value * units.factor, how)
            for i, (corner, value) in enumerate(zip(corners, self.triangles.angles[row - 1], strict=True), 1)
        ]
        half_turn = Constant(200, "200") if sheet.typed.gons else degrees(180)
        excess = units.difference(total(angles), half_turn)
        value = from_printed(f"{key}.misclosure", "ω", units.correction, excess)
        limit = self.by_grade or self.rule.limit(self.sigmas[row - 1])
        return _Triangle(corners, angles, Misclosure.against(value, limit, units.error))

    def judged(self) -> Table:
        """Check the worst, and give the table."""
        sheet, units = self.sheet, self.sheet.angle
        limits = (self.by_grade and self.by_grade.value) or self.rule.k * self.sigmas
        shares = (abs(self.misclosures) * units.small_factor / limits).tolist()
        corners, _angles, worst = self.cells(worst_row(shares))
        name = _("Triangle {points}", points="–".join(corners))
        worst.check(sheet.draft, name, sheet.typed.key_of_station(corners[0]))
        unit = number_in(units.small, 2)
        error = labelled(unit).write((self.triangles.angle_error or 0) * units.small_factor)
        notes = [tally(shares), _("Angle error by Ferrero's formula, √([ωω]/3n) = {error}.", error=error)]
        return self._table(" ".join(notes if self.by_grade else [*notes, self.rule.note]))

    def _table(self, note: str) -> Table:
        units, cells = self.sheet.angle, once_a_row(self.cells)

        def angle(corner: int) -> Column:
            return Column(units.heading(_("Angles at its corners")), lambda row: cells(row).angles[corner], 8)

        headings = units.small_heading("ω"), units.small_heading(_("Limit"))
        table = long_table(
            self.sheet.draft.section(N_("Misclosures of triangles")),
            len(self.triangles),
            numbering(3),
            Column(_("network::Triangle"), lambda row: "–".join(cells(row).corners), 15),
            *map(angle, range(3)),
            *misclosure_columns(lambda row: cells(row).misclosure, headings, (6, 6)),
            verdict_column(lambda row: cells(row).misclosure),
            note=note,
        )
        return with_shared_headings(table)


class _Route(NamedTuple):
    angles: Quantity
    azimuth: Misclosure
    length: Quantity
    fx: Quantity
    fy: Quantity
    f: Quantity
    relative: Misclosure


class _Routes:
    """Under a grade of triangulation, a route is held to the traverse grade of the same name, if there is one."""

    def __init__(self, sheet: NetworkSheet) -> None:
        self.sheet, self.routes = sheet, sheet.attempt.misclosures.traverses
        self.rule = SigmaRule(sheet.typed.confidence, 2 * len(self.routes))
        self.grade = peek_grade(sheet.draft, "traverse") if sheet.typed.grade else None
        self.sigmas = [] if self.grade else route_sigmas(sheet.attempt.means.measured, self.routes)

    def shares(self, row: int) -> tuple[float, float]:
        """Of the limits in azimuth and in position."""
        route = self.routes[row - 1]
        if self.grade:
            in_azimuth = self.grade.limits["azimuth"] * math.sqrt(route.angles) / RHO
            in_position = route.length / self.grade.limits["relative"]
        else:
            in_azimuth, in_position = (self.rule.k * sigma for sigma in self.sigmas[row - 1])
        turned = abs(route.azimuth_misclosure or 0)
        return in_azimuth and turned / in_azimuth, in_position and route.f / in_position

    def cells(self, row: int) -> _Route:
        route, key, angle, length = self.routes[row - 1], f"route.{row}", self.sheet.angle, self.sheet.length
        how, turn = _("by running the traverse along the route"), route.azimuth_misclosure
        count = found(f"{key}.angles", "n", COUNT, route.angles or None, _("counted"))
        turned = None if turn is None else turn * angle.small_factor * self.sheet.typed.axes.sense
        azimuth = found(f"{key}.azimuth", rich("f_{β}"), angle.correction, turned, how)
        summed = found(f"{key}.length", "ΣS", metres(1), route.length, _("the sum over the route"))
        fx = found(f"{key}.fx", rich("f_{x}"), length.correction, route.fx * 1000, how)
        fy = found(f"{key}.fy", rich("f_{y}"), length.correction, route.fy * 1000, how)
        f = computed(f"{key}.f", "f", length.error, sqrt(fx**2 + fy**2))
        relative = computed(f"{key}.relative", "K", Ratio(), f / 1000 / summed)
        if self.grade:
            in_azimuth = _angular_limit(self.sheet, self.grade.limits["azimuth"], count)
            ratio = 1 / self.grade.limits["relative"]
            in_position: Formula = Constant(ratio, Ratio().write(ratio))
        else:
            sigmas = self.sigmas[row - 1]
            in_azimuth = NO_LIMIT if turn is None else self.rule.limit(sigmas.azimuth * angle.small_factor)
            in_position = self.rule.limit(sigmas.position / route.length)
        of_azimuth = Misclosure.against(azimuth, in_azimuth, angle.error)
        of_position = Misclosure.against(relative, in_position, Ratio())
        return _Route(count, of_azimuth, summed, fx, fy, f, of_position)

    def judged(self) -> Table:
        """Check the worst in azimuth and the worst in position, and give the table."""
        sheet, shares = self.sheet, [self.shares(row) for row in range(1, len(self.routes) + 1)]

        def first_station(row: int) -> str:
            return sheet.typed.key_of_station(sheet.names[self.routes[row - 1].points[1]])

        turned, shifted = map(worst_row, zip(*shares, strict=True))
        name = _("Route {number}, azimuth", number=turned)
        self.cells(turned).azimuth.check(sheet.draft, name, first_station(turned))
        name = _("Route {number}, position", number=shifted)
        self.cells(shifted).relative.check(sheet.draft, name, first_station(shifted))
        note = tally([max(both) for both in shares])
        return self._table(note if self.grade else f"{note} {self.rule.note}")

    def _table(self, note: str) -> Table:
        sheet, cells = self.sheet, once_a_row(self.cells)

        def relative(row: int) -> Cell:
            return Cell(cells(row).relative.value, align="right", alarm=cells(row).relative.is_over)

        headings = sheet.angle.small_heading(rich("f_{β}")), _("Limit")
        return long_table(
            sheet.draft.section(N_("Misclosures of traverse routes")),
            len(self.routes),
            numbering(3),
            Column(_("network::Route"), lambda row: sheet.route(self.routes[row - 1].points), 21),
            Column("n", lambda row: cells(row).angles, 3),
            *misclosure_columns(lambda row: cells(row).azimuth, headings, (5, 5)),
            Column("ΣS (m)", lambda row: cells(row).length, 6.5),
            Column(rich("f_{x} (mm)"), lambda row: cells(row).fx, 6),
            Column(rich("f_{y} (mm)"), lambda row: cells(row).fy, 6),
            Column("f (mm)", lambda row: cells(row).f, 5.5),
            Column("K = f/ΣS", relative, 8.5),
            Column(_("Limit"), lambda row: cells(row).relative.limit, 8, align="right"),
            verdict_column(lambda row: cells(row).azimuth, lambda row: cells(row).relative, width=6.5),
            note=note,
        )


class _OutAndBack:
    """A mean hides the difference of its measurements, so that is checked here: the widest, if they are many."""

    def __init__(self, sheet: NetworkSheet) -> None:
        self.sheet, self.pairs = sheet, sheet.attempt.means.pairs
        self.rule = SigmaRule(sheet.typed.confidence, len(self.pairs.first))

    def difference(self, row: int) -> Misclosure:
        units = self.sheet.length
        out, back = (self.sheet.observed(runs[row - 1]) for runs in (self.pairs.first, self.pairs.second))
        value = from_printed(f"pair.{row}.difference", "d", units.correction, units.difference(out, back))
        return Misclosure.against(value, self.rule.limit(self.pairs.sigma[row - 1] * 1000), units.error)

    def line(self, row: int) -> str:
        observations, out = self.sheet.typed.network.observations, self.pairs.first[row - 1]
        return self.sheet.line(observations.station[out], observations.target[out])

    def judged(self) -> Table:
        """Check the worst, and give the table."""
        sheet = self.sheet
        shares = (abs(self.pairs.difference) / (self.rule.k * self.pairs.sigma)).tolist()
        worst = worst_row(shares)
        where = sheet.typed.origin(self.pairs.first[worst - 1]).key
        self.difference(worst).check(sheet.draft, _("{line} out and back", line=self.line(worst)), where)
        return self._table(f"{tally(shares)} {self.rule.note}")

    def _table(self, note: str) -> Table:
        difference = once_a_row(self.difference)
        return long_table(
            self.sheet.draft.section(N_("Distances out and back")),
            len(self.pairs.first),
            numbering(3),
            Column(_("line::Line"), self.line, 15),
            Column(_("run::Out") + " (m)", lambda row: difference(row).value.depends_on[0], 12),
            Column(_("run::Back") + " (m)", lambda row: difference(row).value.depends_on[1], 12),
            *misclosure_columns(difference, ("d (mm)", _("Limit") + " (mm)"), (6, 6)),
            verdict_column(difference),
            note=note,
        )
