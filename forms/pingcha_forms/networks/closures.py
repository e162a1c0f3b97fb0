"""Misclosures (閉合差), each beside its limit. The worst of each kind is a check of the sheet.

The limits are the grade's. Without one they are k standard errors, where k grows with the number of
figures, so that a sound network of any size passes at the sheet's confidence.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pingcha.engine.angles import RHO
from pingcha.engine.network import Kind, Traverse
from pingcha.engine.network.bundles import mean_lines
from pingcha.engine.network.model import Floats
from pingcha.kit.tables import DASH
from pingcha.sheet.formula import Constant, Formula, Quantity, degrees, sqrt, total
from pingcha.sheet.model import Cell, Content, LazyRows, Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.survey.limits import grades
from pingcha.survey.network import CC
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import Number, Ratio
from pingcha_forms.networks.measures import Measure, critical
from pingcha_forms.networks.work import Work, bound, found


class Closure(NamedTuple):
    """A misclosure with its limit. The limit has no value if nothing gives one."""

    value: Quantity
    limit: Quantity

    @property
    def share(self) -> float:
        return abs(self.value.value or 0) / self.limit.value if self.limit.value else 0

    @property
    def over(self) -> bool:
        return self.share > 1 + 1e-9

    def cells(self) -> list[Cell | Content]:
        value = Cell(self.value, alarm=self.over, strong=self.over) if self.value.text else DASH
        return [value, self.limit if self.limit.text else DASH]


def verdict_of(*closures: Closure) -> Cell:
    key = closures[-1].value.key
    if any(closure.over for closure in closures):
        return Cell("▲ " + _("verdict::OVER"), alarm=True, strong=True, judges=key)
    return Cell(
        _("verdict::ok") if any(c.limit.text and c.value.text for c in closures) else DASH, judges=key
    )


def check_worst(work: Work, name: str, closure: Closure, where: str, measure: Measure | None) -> None:
    value, limit = closure
    if value.value is not None and limit.formula and limit.value is not None:
        units = [value.unit, limit.unit]
        if measure:
            units = [measure.suffixed(Number(unit.places, unit.signed)) for unit in units]
        work.draft.check(name, replace(value, unit=units[0]), limit.formula, where, units[1])


def sigmas(k: float, sigma: float) -> Formula:
    return Constant(None if math.isnan(sigma) else k * float(sigma), f"{k:g}σ")


def rule_of_sigmas(work: Work, k: float) -> str:
    return _(
        "The limit is {k} times the misclosure's standard error: of so many sound figures, all pass with a "
        "probability of {p}.",
        k=f"{k:g}",
        p=f"{work.book.confidence:g}",
    )


def tally(shares: Floats) -> str:
    return _("{count} in all, {over} over the limit.", count=len(shares), over=int((shares > 1 + 1e-9).sum()))


def plane_closures(work: Work) -> list[Table]:
    return [table for make in (_triangles, _traverses, _out_and_back) if (table := make(work))]


def _angle_sigmas(work: Work) -> Floats:
    """At each station, the standard error of its least precise angle."""
    observations = work.typed_network.observations
    rows = np.flatnonzero(observations.readings)
    of_angle = observations.sigma[rows] * np.where(observations.kind[rows] == Kind.ANGLE, 1, math.sqrt(2))
    at_station = np.zeros(len(work.names))
    np.fmax.at(at_station, observations.station[rows], of_angle)
    return at_station


def _in_small(work: Work, limit: Formula) -> Formula:
    """A grade's limit is in seconds of arc."""
    return limit / CC if work.book.gons else limit


def _triangles(work: Work) -> Table | None:
    triangles, grade, angle = work.closures.triangles, work.book.grade, work.angle
    if not len(triangles):
        return None
    k = critical(work.book.confidence, len(triangles), 2)
    sigma = np.sqrt((_angle_sigmas(work)[triangles.points] ** 2).sum(axis=1))
    by_grade = None
    if grade and "triangle" in grade.limits:
        by_grade = _in_small(work, Constant(grade.limits["triangle"], f"{grade.limits['triangle']:g}″"))
    elif grade:
        by_grade = _in_small(
            work, Constant(grade.limits["azimuth"], f"{grade.limits['azimuth']:g}″") * sqrt(3)
        )
    limits = (by_grade.value or 0) / angle.small_factor if by_grade else k * sigma
    shares = np.abs(triangles.misclosure) / limits

    def figure(i: int) -> tuple[list[Quantity], Closure]:
        key = f"triangle.{i + 1}"
        angles = [
            found(
                f"{key}.angle.{j + 1}",
                "β" + sub(work.names[point]),
                angle.unit,
                value * angle.factor,
                _("from the readings at the station"),
            )
            for j, (point, value) in enumerate(zip(triangles.points[i], triangles.angles[i], strict=True))
        ]
        half_turn = Constant(200, "200") if work.book.gons else degrees(180)
        value = from_printed(
            f"{key}.misclosure", "ω", angle.correction, angle.difference(total(angles), half_turn)
        )
        return angles, Closure(
            value, bound(value.key, angle.error, by_grade or sigmas(k, sigma[i] * angle.small_factor))
        )

    def make(i: int) -> Row:
        angles, closure = figure(i)
        names = "–".join(work.network.named(triangles.points[i]))
        return Row([Cell(str(i + 1), small=True), names, *angles, *closure.cells(), verdict_of(closure)])

    worst = int(shares.argmax())
    corners = work.network.named(triangles.points[worst])
    name = _("Triangle {points}", points="–".join(corners))
    check_worst(work, name, figure(worst)[1], work.book.key_of_station(corners[0]), angle)
    error = angle.suffixed(Number(2)).write((triangles.angle_error or 0) * angle.small_factor)
    note = [tally(shares), _("Angle error by Ferrero's formula, √([ωω]/3n) = {error}.", error=error)]
    head: list[Cell | Content] = [
        _("row::No."),
        _("network::Triangle"),
        Cell(angle.heading(_("Angles at its corners")), 3),
    ]
    head += [angle.small_heading("ω"), angle.small_heading(_("Limit")), _("Verdict")]
    note += [] if by_grade else [rule_of_sigmas(work, k)]
    widths = [3, 15, 8, 8, 8, 6, 6, 6]
    return Table(
        work.draft.section(N_("Misclosures of triangles")),
        widths,
        [Row(head)],
        LazyRows(len(triangles), make),
        note=" ".join(note),
    )


class _Routes:
    def __init__(self, work: Work) -> None:
        self.work, self.routes = work, work.closures.traverses
        self.k = critical(work.book.confidence, 2 * len(self.routes), 2)
        grade = grades("traverse").get(work.book.option("grade")) if work.book.grade else None
        self.limits = grade.limits if grade else None
        self._angles = _angle_sigmas(work).tolist()
        sides = mean_lines(work.typed_network, Kind.DISTANCE)
        ends = zip(sides.start.tolist(), sides.end.tolist(), strict=True)
        self._sides = dict(zip(ends, sides.sigma.tolist(), strict=True))

    def _sigmas(self, route: Traverse) -> tuple[float, float]:
        """Of the misclosure in azimuth, and in position as for a straight traverse of equal legs."""
        points = route.points
        m, legs = max(self._angles[point] for point in points), len(points) - 1
        along = sum(self._sides[min(ends), max(ends)] ** 2 for ends in pairwise(points))
        across = (legs + 1.5) / 3 if route.azimuth_misclosure is None else (legs + 3) / 12
        return m * math.sqrt(route.angles), math.sqrt(along + (m * route.length) ** 2 * across)

    def shares(self, route: Traverse) -> tuple[float, float]:
        """Of the two limits. It makes no cells, so that thousands of routes are quickly ranked."""
        turn = abs(route.azimuth_misclosure or 0)
        if self.limits:
            allowed = (
                self.limits["azimuth"] * math.sqrt(route.angles) / RHO,
                route.length / self.limits["relative"],
            )
        else:
            of_turn, of_gap = self._sigmas(route)
            allowed = self.k * of_turn, self.k * of_gap
        return turn / allowed[0] if allowed[0] else 0, route.f / allowed[1] if allowed[1] else 0

    def cells(self, i: int) -> tuple[list[Quantity], Closure, Closure]:
        route, key, angle, length = self.routes[i], f"route.{i + 1}", self.work.angle, self.work.length
        how, turn = _("by running the traverse along the route"), route.azimuth_misclosure
        count = found(f"{key}.angles", "n", Number(0), route.angles or None, _("counted"))
        turned = None if turn is None else turn * angle.small_factor * self.work.book.axes.sense
        azimuth = found(f"{key}.azimuth", rich("f_{β}"), angle.correction, turned, how)
        summed = found(f"{key}.length", "ΣS", Number(1), route.length, _("the sum over the route"))
        fx = found(f"{key}.fx", rich("f_{x}"), length.correction, route.fx * 1000, how)
        fy = found(f"{key}.fy", rich("f_{y}"), length.correction, route.fy * 1000, how)
        gap = computed(f"{key}.f", "f", length.error, sqrt(fx**2 + fy**2))
        relative = computed(f"{key}.relative", "K", Ratio(), gap / 1000 / summed)
        if self.limits:
            step, denominator = self.limits["azimuth"], self.limits["relative"]
            first = _in_small(self.work, Constant(step, f"{step:g}″") * sqrt(count))
            second: Formula = Constant(1 / denominator, Ratio().write(1 / denominator))
        else:
            of_turn, of_gap = self._sigmas(route)
            first = sigmas(self.k, math.nan if turn is None else of_turn * angle.small_factor)
            second = sigmas(self.k, of_gap / route.length)
        return (
            [count, summed, fx, fy, gap],
            Closure(azimuth, bound(azimuth.key, angle.error, first)),
            Closure(relative, bound(relative.key, Ratio(), second)),
        )

    def row(self, i: int) -> Row:
        (count, *sizes), azimuth, relative = self.cells(i)
        label = [Cell(str(i + 1), small=True), Cell(self.work.route(self.routes[i].points), small=True)]
        ratios = [
            Cell(relative.value, align="right", alarm=relative.over),
            Cell(relative.limit, align="right"),
        ]
        return Row([*label, count, *azimuth.cells(), *sizes, *ratios, verdict_of(azimuth, relative)])


def _traverses(work: Work) -> Table | None:
    if not work.closures.traverses:
        return None
    routes, angle = _Routes(work), work.angle
    shares = np.array([routes.shares(route) for route in routes.routes])
    of_turns, of_gaps = shares.argmax(axis=0).tolist()
    for worst, which, name, measure in (
        (of_turns, 0, _("Route {number}, azimuth", number=of_turns + 1), angle),
        (of_gaps, 1, _("Route {number}, position", number=of_gaps + 1), None),
    ):
        where = work.book.key_of_station(work.names[routes.routes[worst].points[1]])
        check_worst(work, name, routes.cells(worst)[1:][which], where, measure)
    head: Sequence[Cell | Content] = [
        *(_("row::No."), _("network::Route"), "n", angle.small_heading(rich("f_{β}")), _("Limit"), "ΣS (m)"),
        *(rich("f_{x} (mm)"), rich("f_{y} (mm)"), "f (mm)", "K = f/ΣS", _("Limit"), _("Verdict")),
    ]
    note = " ".join([tally(shares.max(axis=1)), *([] if routes.limits else [rule_of_sigmas(work, routes.k)])])
    widths = [3, 21, 3, 5, 5, 6.5, 6, 6, 5.5, 8.5, 8, 6.5]
    return Table(
        work.draft.section(N_("Misclosures of traverse routes")),
        widths,
        [Row(head)],
        LazyRows(len(shares), routes.row),
        note=note,
    )


def _out_and_back(work: Work) -> Table | None:
    """A mean hides the difference of its measurements, so that is checked here: the widest, if many."""
    observations, length = work.book.network.observations, work.length
    order = np.lexsort((observations.value, work.row_of))
    counts = np.bincount(work.row_of)
    ends = np.cumsum(counts)[counts > 1]
    if not len(ends):
        return None
    first, second = np.sort([order[ends - counts[counts > 1]], order[ends - 1]], axis=0)
    k, sigma = (
        critical(work.book.confidence, len(ends), 2),
        np.hypot(observations.sigma[first], observations.sigma[second]),
    )
    shares = np.abs(observations.value[first] - observations.value[second]) / (k * sigma)

    def closure(i: int) -> Closure:
        out, back = work.observed(int(first[i])), work.observed(int(second[i]))
        value = from_printed(f"pair.{i + 1}.difference", "d", length.correction, length.difference(out, back))
        return Closure(value, bound(value.key, length.error, sigmas(k, sigma[i] * 1000)))

    def line(i: int) -> str:
        return f"{work.name(observations.station[first[i]])}–{work.name(observations.target[first[i]])}"

    def make(i: int) -> Row:
        found = closure(i)
        return Row(
            [
                Cell(str(i + 1), small=True),
                line(i),
                *found.value.depends_on,
                *found.cells(),
                verdict_of(found),
            ]
        )

    worst = int(shares.argmax())
    check_worst(
        work,
        _("{line} out and back", line=line(worst)),
        closure(worst),
        work.book.key(int(first[worst])),
        length,
    )
    head = [
        _("row::No."),
        _("line::Line"),
        _("run::Out") + " (m)",
        _("run::Back") + " (m)",
        "d (mm)",
        _("Limit") + " (mm)",
        _("Verdict"),
    ]
    note = f"{tally(shares)} {rule_of_sigmas(work, k)}"
    return Table(
        work.draft.section(N_("Distances out and back")),
        [3, 15, 12, 12, 6, 6, 6],
        [Row(head)],
        LazyRows(len(ends), make),
        note=note,
    )
