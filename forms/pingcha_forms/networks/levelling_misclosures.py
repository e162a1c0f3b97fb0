"""The misclosures of a levelling network's lines and loops, and of the runs of each section."""

import math
from itertools import pairwise
from typing import NamedTuple

from pingcha.engine.network import Kind
from pingcha.engine.network.misclosures import LevelRoute, repeated_runs
from pingcha.kit import Column, long_table, numbering, root_limit
from pingcha.kit.network.inputs import SIGMA0
from pingcha.sheet.formula import Constant, Formula, Quantity, linear
from pingcha.sheet.model import Table
from pingcha.sheet.quantities import from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich
from pingcha.text.units import COUNT, kilometres, metres
from pingcha_forms.networks.cells import NetworkSheet, found, once_a_row
from pingcha_forms.networks.limits import (
    NO_LIMIT,
    Misclosure,
    SigmaRule,
    misclosure_columns,
    tally,
    verdict_column,
    worst_row,
)

_ROOTS = {"flat": "√L", "hills": "√n"}
"""A grade's limits, each with what it is multiplied by."""


def levelling_misclosures(sheet: NetworkSheet) -> list[Table | None]:
    """Their table. The worst becomes a check."""
    if not sheet.attempt.adjusted and not sheet.attempt.refusal:
        return []
    routes = [*sheet.attempt.misclosures.level_routes, *repeated_runs(sheet.typed.network)]
    return [_Routes(sheet, routes).judged()] if routes else []


class _Route(NamedTuple):
    length: Quantity
    set_ups: Quantity
    rise: Quantity
    required: Quantity | str
    misclosure: Misclosure


class _Routes:
    def __init__(self, sheet: NetworkSheet, routes: list[LevelRoute]) -> None:
        self.sheet, self.typed, self.routes = sheet, sheet.typed, routes
        self.by_sigma = SigmaRule(self.typed.confidence, len(routes))
        self._set_ups, self._limits = self.typed.set_ups, self.typed.grade.limits if self.typed.grade else {}
        self._preferred = ("flat", "hills") if self.typed.option("weight") == "length" else ("hills", "flat")

    def set_ups(self, route: LevelRoute) -> float:
        """A section counts by the mean of its runs, and so do two runs that are compared."""
        count = sum(sum(self._set_ups[row] for row in runs) / len(runs) for runs in route.sections)
        return count / 2 if len(route.points) == 3 and route.closed else count

    def rule(self, route: LevelRoute) -> tuple[str, float]:
        """Which limit holds: one of the grade's, "sigma", or none. Also its size in mm."""
        for name in self._preferred:
            if name in self._limits:
                extent = route.length if name == "flat" else self.set_ups(route)
                if extent > 0:
                    return name, self._limits[name] * math.sqrt(extent)
        if self.typed.unit_weight is None:
            return "", math.inf
        return "sigma", self.by_sigma.k * route.sigma * 1000

    def cells(self, row: int) -> _Route:
        route, key, units = self.routes[row - 1], f"loop.{row}", self.sheet.length
        summed = _("the sum over the route")
        length = found(f"{key}.length", "L", kilometres(2), route.length, summed)
        count = found(f"{key}.stations", "n", COUNT, self.set_ups(route), summed)
        signed = metres(units.unit.places, signed=True)
        rise = from_printed(f"{key}.rise", "Σh", signed, self._rise(route))
        required, formula = None, rise * 1000
        if not route.closed:
            ends = self._height(route.points[-1]) - self._height(route.points[0])
            required = from_printed(f"{key}.required", "ΔH", signed, ends)
            formula = units.difference(rise, required)
        exact = route.misclosure * 1000
        value = from_printed(f"{key}.misclosure", rich("f_{h}"), units.correction, formula, exact)
        if (rule := self.rule(route)[0]) in _ROOTS:
            limit = root_limit(self.typed.grade, rule, length if rule == "flat" else count)
        else:
            limit = self.by_sigma.limit(route.sigma * 1000) if rule else NO_LIMIT
        return _Route(length, count, rise, required or "0", Misclosure.against(value, limit, units.error))

    def _rise(self, route: LevelRoute) -> Formula:
        """A section that was run more than once enters by its weighted mean."""
        observations = self.typed.network.observations
        sections: list[tuple[int, Formula]] = []
        for (start, _end), runs in zip(pairwise(route.points), route.sections, strict=True):
            terms = [
                (1 if observations.station[row] == start else -1, self.sheet.observed(row)) for row in runs
            ]
            weights = [float(observations.sigma[row]) ** -2 for row in runs]
            if len(runs) == 1:
                sections += terms
            elif math.isclose(min(weights), max(weights)):
                sections.append((1, linear(terms) / len(runs)))
            else:
                shares = (Constant(p := weight / sum(weights), f"{p:.4f}") for weight in weights)
                parts = [(sign, share * run) for share, (sign, run) in zip(shares, terms, strict=True)]
                sections.append((1, linear(parts)))
        return linear(sections)

    def _height(self, point: int) -> Quantity:
        name = self.sheet.names[point]
        return self.sheet.repeated(self.typed.known(name, "h"), Kind.HEIGHT, name)

    def judged(self) -> Table:
        """Check the worst, and give the table."""
        draft, rules = self.sheet.draft, list(map(self.rule, self.routes))
        shares = [abs(self.routes[i].misclosure) * 1000 / limit for i, (_rule, limit) in enumerate(rules)]
        worst = worst_row(shares)
        where = self.typed.origin(self.routes[worst - 1].sections[0][0]).key
        self.cells(worst).misclosure.check(draft, _("Route {number}", number=worst), where)
        if self.typed.unit_weight is None and not self.typed.grade:
            message = _("Choose a grade or type {sigma0}. Without it the misclosures have no limits.")
            draft.warn("grade", message.format(sigma0=SIGMA0))
            return self._table("")
        used = dict.fromkeys(rule for rule, _limit in rules)
        notes = [tally(shares), *([self.by_sigma.note] if "sigma" in used else [])]
        notes += [
            _("The limit is {rule} mm.", rule=f"{self._limits[r]:g}{_ROOTS[r]}") for r in used if r in _ROOTS
        ]
        return self._table(" ".join(notes))

    def _table(self, note: str) -> Table:
        cells, headings = once_a_row(self.cells), (rich("f_{h} (mm)"), _("Limit") + " (mm)")
        return long_table(
            self.sheet.draft.section(N_("Misclosures of lines and loops")),
            len(self.routes),
            numbering(3),
            Column(_("network::Route"), lambda row: self.sheet.route(self.routes[row - 1].points), 22),
            Column("L (km)", lambda row: cells(row).length, 5.5),
            Column("n", lambda row: cells(row).set_ups, 4),
            Column("Σh (m)", lambda row: cells(row).rise, 7),
            Column("ΔH (m)", lambda row: cells(row).required, 7),
            *misclosure_columns(lambda row: cells(row).misclosure, headings, (6, 7)),
            verdict_column(lambda row: cells(row).misclosure),
            note=note,
        )
