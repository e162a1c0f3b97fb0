"""The corrections (改正數), each with its redundancy number r and its standardised residual w."""

import math
from typing import NamedTuple

from pingcha.engine.network import NONE, Kind
from pingcha.engine.network.model import Ints
from pingcha.kit import DASH, Column, long_table
from pingcha.kit.network.inputs import SIGMA0
from pingcha.kit.network.solving import Adjusted
from pingcha.kit.network.typed_network import kind_name
from pingcha.sheet.formula import Constant, Formula, Method, Quantity, sqrt, total
from pingcha.sheet.model import Cell, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.units import pure
from pingcha_forms.networks.cells import (
    SYMBOLS,
    NetworkSheet,
    found,
    from_cofactors,
    once_a_row,
    with_shared_headings,
)
from pingcha_forms.networks.limits import check_statistic


class _Corrected(NamedTuple):
    observed: Quantity
    sigma: Quantity
    v: Quantity
    adjusted: Quantity
    r: Quantity
    w: Quantity


class Corrections:
    """Here an `observation` is one of the adjustment's, which may be the mean of several that were typed."""

    def __init__(self, sheet: NetworkSheet, adjusted: Adjusted) -> None:
        self.sheet, self.adjusted, self.observations = sheet, adjusted, adjusted.result.network.observations

    def check(self) -> None:
        adjusted, limit = self.adjusted, self.adjusted.standardised_limit
        if (worst := adjusted.worst) is not None and adjusted.w_can_fail and not adjusted.only_copies:
            name = _("Largest w: {observation}", observation=adjusted.describe(worst))
            where = adjusted.origin(worst).key
            check_statistic(self.sheet, name, self.cells(worst).w, Constant(limit, f"{limit:.1f}"), where)

    def cells(self, observation: int) -> _Corrected:
        sheet, adjusted, kind = self.sheet, self.adjusted, self.observations.kind[observation]
        key, units = adjusted.origin(observation).key, sheet.units(kind)
        observed = self._observed(observation, key)
        size = self.observations.sigma[observation] * units.small_factor
        size *= adjusted.error_factor if sheet.typed.unit_weight is None else 1
        sigma = found(f"sigma.{key}", "σ", units.error, size, _("from the precision of the observations"))
        value = float(adjusted.result.corrections[observation] * adjusted.signs[observation])
        value *= units.small_factor
        if kind == Kind.HEIGHT_DIFFERENCE:  # from the printed heights, so that every loop closes on paper
            ends = self.observations.station[observation], self.observations.target[observation]
            start, end = (sheet.coordinate(adjusted, point, 0) for point in ends)
            apart = units.difference(end - start, observed)
            v = from_printed(f"v.{key}", "v", units.correction, apart, value)
        else:
            v = found(f"v.{key}", "v", units.correction, value, _("the least-squares solution"), observed)
        symbol = SYMBOLS[kind] + "′"
        corrected = from_printed(f"adjusted.{key}", symbol, units.unit, units.corrected(observed, v))
        r = from_cofactors(f"r.{key}", "r", pure(2), adjusted.result.redundancies[observation])
        w, formula = float(adjusted.standardised[observation]), v / (sigma * sqrt(r))
        if math.isnan(w) or formula.value is None or observation in adjusted.result.network.correlated_rows:
            formula = Method(w, _("the correction over its own standard error"), [v])
        standardised = computed(f"w.{key}", "w", pure(1, signed=True), formula, w)
        return _Corrected(observed, sigma, v, corrected, r, standardised)

    def _observed(self, observation: int, key: str) -> Quantity:
        measurements = self.adjusted.means.measurements(observation)
        runs = list(map(self.sheet.observed, measurements))
        if len(runs) == 1:
            return runs[0]
        sigmas = self.sheet.typed.network.observations.sigma[measurements].tolist()
        value = float(self.observations.value[observation])
        mean: Formula = total(runs) / len(runs)
        if not math.isclose(min(sigmas), max(sigmas), rel_tol=1e-4):
            mean = Method(value, _("the weighted mean"), runs)
        return computed(f"mean.{key}", "S", runs[0].unit, mean, value)

    def tables(self) -> list[Table]:
        observations = self.observations
        parts = [
            (N_("Corrections to directions and angles"), observations.angular.nonzero()[0]),
            (N_("Corrections to distances"), observations.of(Kind.DISTANCE)),
            (N_("Corrections to height differences"), observations.of(Kind.HEIGHT_DIFFERENCE)),
            (N_("Corrections to weighted control"), observations.control.nonzero()[0]),
        ]
        parts = [(title, listed) for title, listed in parts if len(listed)]
        return [
            self._table(title, listed, "" if i else self._note()) for i, (title, listed) in enumerate(parts)
        ]

    def _note(self) -> str:
        note = _(
            "r is the share of an error that shows in the observation's own correction; at 0 nothing checks"
            " it. w = v/(σ√r), and ▲ marks one above {limit}.",
            limit=f"{self.adjusted.standardised_limit:.1f}",
        )
        if self.sheet.typed.unit_weight is None:
            note += " " + _("σ follows from {sigma0} a posteriori.", sigma0=SIGMA0)
        if not self.adjusted.w_can_fail:
            note += " " + _("No w can then exceed the root of the redundancy, so w is no check here.")
        if self.sheet.attempt.tests_only_warn:
            note += " " + _("The angles' standard error is only assumed, so w and T are no checks here.")
        return note

    def _table(self, title: str, listed: Ints, note: str) -> Table:
        """Of the `listed` observations. In a plane network each station opens under a heavier rule."""
        observations, units = self.observations, self.sheet.units(self.observations.kind[listed[0]])
        cells = once_a_row(lambda row: self.cells(int(listed[row - 1])))
        by_station = self.sheet.is_plane and not observations.control[listed[0]]
        stations = observations.station[listed]

        def sigma(row: int) -> Quantity | str:
            return _("network::fixed") if observations.exact[listed[row - 1]] else cells(row).sigma

        def is_over(row: int) -> bool:
            is_high = abs(cells(row).w.value or 0) > self.adjusted.standardised_limit
            return is_high and not self.sheet.attempt.tests_only_warn

        def w(row: int) -> Cell | str:
            return Cell(cells(row).w, alarm=is_over(row), strong=is_over(row)) if cells(row).w.text else DASH

        def mark(row: int) -> Cell:
            return Cell("▲" * is_over(row), alarm=True, joins_left=True, judges=cells(row).w.key)

        table = long_table(
            self.sheet.draft.section(title),
            len(listed),
            *self._naming_columns(listed),
            Column(units.heading(_("network::Observed")), lambda row: cells(row).observed, 10),
            Column(units.small_heading("σ"), sigma, 5.5),
            Column(units.small_heading("v"), lambda row: cells(row).v, 5.5),
            Column(units.heading(_("network::Adjusted")), lambda row: cells(row).adjusted, 10, strong=True),
            Column("r", lambda row: cells(row).r, 4),
            Column("w", w, 4.5),
            Column("w", mark, 1.8),
            opens=lambda row: by_station and stations[row - 1] != stations[row - 2],
            note=note,
        )
        return with_shared_headings(table)

    def _naming_columns(self, listed: Ints) -> list[Column]:
        """The row in which each was typed, its points, and its kind where the table has several."""
        observations, names = self.observations, self.sheet.names

        def station(row: int) -> str:
            return names[int(observations.station[listed[row - 1]])]

        def target(row: int) -> str:
            ends = observations.backsight[listed[row - 1]], observations.target[listed[row - 1]]
            return "→".join(names[point] for point in ends if point != NONE)

        origin = self.adjusted.origin
        number = Column(_("row::No."), lambda row: Cell(str(origin(listed[row - 1]).row), small=True), 3.5)
        kind = Column(_("network::Kind"), lambda row: kind_name(observations.kind[listed[row - 1]]), 6)
        if observations.control[listed[0]]:
            return [number, Column(_("Point"), station, 8), kind]
        if not self.sheet.is_plane:
            return [number, Column(_("line::From"), station, 8), Column(_("line::To"), target, 8)]
        columns = [number, Column(_("Station"), station, 8), Column(_("Target"), target, 8)]
        return [*columns, kind] if observations.angular[listed[0]] else columns
