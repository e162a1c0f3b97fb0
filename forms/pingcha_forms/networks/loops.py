"""The misclosures of a levelling network's lines and loops, each beside its limit."""

import math
from itertools import pairwise

import numpy as np

from pingcha.engine.network import Kind, LevelRoute
from pingcha.kit.network.field_book import SIGMA0
from pingcha.sheet.formula import Constant, Formula, Quantity, linear, sqrt
from pingcha.sheet.model import Cell, LazyRows, Row, Table
from pingcha.sheet.quantities import from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import Number
from pingcha_forms.networks.closures import Closure, check_worst, rule_of_sigmas, sigmas, tally, verdict_of
from pingcha_forms.networks.measures import critical
from pingcha_forms.networks.work import Work, bound, found


class _Loops:
    def __init__(self, work: Work) -> None:
        self.work, self.book = work, work.book
        observations = work.book.network.observations
        rows = observations.of(Kind.HEIGHT_DIFFERENCE)
        self._set_ups = [math.nan] * len(observations)
        if self.book.set_ups is not None:
            self._set_ups[: len(rows)] = self.book.set_ups[self.book.sources[0].positions].tolist()
        self.routes = [*work.closures.level_routes, *self._runs()]
        self.k = critical(self.book.confidence, len(self.routes), 2)
        self.by_sigma = False

    def _runs(self) -> list[LevelRoute]:
        """A section that was run more than once enters a loop by its mean, so the runs are compared too."""
        observations = self.book.network.observations
        starts, ends, rises = (
            c.tolist() for c in (observations.station, observations.target, observations.value)
        )
        lengths, errors = observations.length.tolist(), observations.sigma.tolist()
        firsts: dict[frozenset[int], int] = {}
        runs = []
        for row in observations.of(Kind.HEIGHT_DIFFERENCE).tolist():
            if (first := firsts.setdefault(frozenset((starts[row], ends[row])), row)) != row:
                gap = rises[first] + (rises[row] if starts[row] == ends[first] else -rises[row])
                points, length = (
                    (starts[first], ends[first], starts[first]),
                    (lengths[first] + lengths[row]) / 2,
                )
                runs.append(
                    LevelRoute(
                        points, ((first,), (row,)), gap, length, math.hypot(errors[first], errors[row])
                    )
                )
        return runs

    def set_ups(self, route: LevelRoute) -> float:
        count = sum(sum(self._set_ups[row] for row in runs) / len(runs) for runs in route.sections)
        return count / 2 if len(route.points) == 3 and route.closed else count

    def rule(self, route: LevelRoute) -> tuple[str, float]:
        """Which limit holds: "flat", "hills", "sigma" or none. Also its size in mm."""
        limits = self.book.grade.limits if self.book.grade else {}
        for name in ("flat", "hills")[:: 1 if self.book.option("weight") == "length" else -1]:
            if name in limits and (size := route.length if name == "flat" else self.set_ups(route)) > 0:
                return name, limits[name] * math.sqrt(size)
        if self.book.unit_weight is None:
            return "", math.inf
        self.by_sigma = True
        return "sigma", self.k * route.sigma * 1000

    def _rise(self, route: LevelRoute) -> Formula:
        stations = self.book.network.observations.station
        sections: list[tuple[int, Formula]] = []
        for (start, _end), runs in zip(pairwise(route.points), route.sections, strict=True):
            terms = [(1 if stations[row] == start else -1, self.work.observed(row)) for row in runs]
            if len(runs) == 1:
                sections += terms
                continue
            weights = self.book.network.observations.sigma[list(runs)] ** -2.0
            if np.ptp(weights) < 1e-9 * weights[0]:
                sections.append((1, linear(terms) / len(runs)))
            else:
                shares = (weights / weights.sum()).tolist()
                parts = [
                    (sign, Constant(p, f"{p:.4f}") * run)
                    for p, (sign, run) in zip(shares, terms, strict=True)
                ]
                sections.append((1, linear(parts)))
        return linear(sections)

    def _height(self, point: int) -> Quantity:
        grid, name = self.book.grids["known"], self.work.names[point]
        cell = self.work.repeated(grid.key(grid.texts["name"].index(name), "h"), Kind.HEIGHT)
        return from_printed(cell.key, "H" + sub(name), cell.unit, cell.depends_on[0])

    def cells(self, i: int) -> tuple[list[Quantity | str], Closure]:
        route, key, length = self.routes[i], f"loop.{i + 1}", self.work.length
        summed = _("the sum over the route")
        size = found(f"{key}.length", "L", Number(2), route.length, summed)
        count = found(f"{key}.stations", "n", Number(0), self.set_ups(route), summed)
        signed = Number(length.unit.places, signed=True)
        rise = from_printed(f"{key}.rise", "Σh", signed, self._rise(route))
        required: Quantity | str = "0"
        gap = rise * 1000
        if not route.closed:
            ends = self._height(route.points[-1]) - self._height(route.points[0])
            required = from_printed(f"{key}.required", "ΔH", signed, ends)
            gap = length.difference(rise, required)
        value = from_printed(
            f"{key}.misclosure", rich("f_{h}"), length.correction, gap, route.misclosure * 1000
        )
        rule, limit = self.rule(route)[0], sigmas(self.k, math.nan)
        if rule == "sigma":
            limit = sigmas(self.k, route.sigma * 1000)
        elif rule and self.book.grade:
            limit = self.book.grade.limits[rule] * sqrt(size if rule == "flat" else count)
        return [size, count, rise, required], Closure(value, bound(value.key, length.error, limit))

    def row(self, i: int) -> Row:
        cells, closure = self.cells(i)
        route = Cell(self.work.route(self.routes[i].points), small=True)
        return Row([Cell(str(i + 1), small=True), route, *cells, *closure.cells(), verdict_of(closure)])


def loop_tables(work: Work) -> list[Table]:
    if not work.result and not work.obstacle:
        return []
    loops = _Loops(work)
    if not loops.routes:
        return []
    shares = np.array([abs(route.misclosure) * 1000 / loops.rule(route)[1] for route in loops.routes])
    worst = int(shares.argmax())
    where = work.book.key(loops.routes[worst].sections[0][0])
    check_worst(work, _("Route {number}", number=worst + 1), loops.cells(worst)[1], where, work.length)
    notes = [tally(shares), *([rule_of_sigmas(work, loops.k)] * loops.by_sigma)]
    if work.book.unit_weight is None and not work.book.grade:
        notes = []
        work.draft.warn(
            "grade",
            _("Choose a grade or type {sigma0}. Without it the misclosures have no limits.", sigma0=SIGMA0),
        )
    elif work.book.grade:
        rules = {"flat": "√L", "hills": "√n"}
        used = dict.fromkeys(name for route in loops.routes if (name := loops.rule(route)[0]) in rules)
        notes += [
            _("The limit is {rule} mm.", rule=f"{work.book.grade.limits[name]:g}{rules[name]}")
            for name in used
        ]
    head = [
        _("row::No."),
        _("network::Route"),
        "L (km)",
        "n",
        "Σh (m)",
        "ΔH (m)",
        rich("f_{h} (mm)"),
        _("Limit") + " (mm)",
        _("Verdict"),
    ]
    title, rows = work.draft.section(N_("Misclosures of lines and loops")), LazyRows(len(shares), loops.row)
    return [Table(title, [3, 22, 5.5, 4, 7, 7, 6, 7, 6], [Row(head)], rows, note=" ".join(notes))]
