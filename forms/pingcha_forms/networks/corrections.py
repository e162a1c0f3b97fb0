"""The corrections (改正數), each with its redundancy number and its standardised residual."""

import math
from functools import cached_property

import numpy as np

from pingcha.engine.angles import RHO
from pingcha.engine.network import Adjustment, Kind
from pingcha.engine.network.model import Ints
from pingcha.kit.network.field_book import SIGMA0, kind_name
from pingcha.kit.tables import DASH
from pingcha.sheet.formula import Constant, Formula, Method, Quantity, sqrt, total
from pingcha.sheet.model import Cell, Content, LazyRows, Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.units import Number
from pingcha_forms.networks.measures import Measure, critical, symbol_of
from pingcha_forms.networks.work import Work, found


class Corrections:
    def __init__(self, work: Work, result: Adjustment) -> None:
        self.work, self.result, self.observations = work, result, work.network.observations
        self.sizes = np.nan_to_num(np.abs(work.standardised))
        self.limit = critical(work.book.confidence, int(np.isfinite(work.standardised).sum()), 3)

    def tables(self) -> list[Table]:
        work, kind = self.work, self.observations.kind
        parts = [
            (self.observations.angular, work.angle, N_("Corrections to directions and angles")),
            (kind == Kind.DISTANCE, work.length, N_("Corrections to distances")),
            (kind == Kind.HEIGHT_DIFFERENCE, work.length, N_("Corrections to height differences")),
            (self.observations.control, work.length, N_("Corrections to weighted control")),
        ]
        parts = [part for part in parts if part[0].any()]
        return [
            self._table(work.draft.section(words), np.flatnonzero(rows), measure, "" if i else self._note())
            for i, (rows, measure, words) in enumerate(parts)
        ]

    def check(self) -> None:
        if self.sizes.any():
            worst = int(self.sizes.argmax())
            name = _("Largest w: {observation}", observation=self.work.describe(worst))
            limit = Constant(self.limit, f"{self.limit:.1f}")
            self.work.draft.check(name, self.cells(worst)[-1], limit, self.work.key(worst), Number(1))

    def _note(self) -> str:
        note = _(
            "r is the share of an error that shows in the observation's own correction; at 0 nothing checks"
            " it. w = v/(σ√r), and ▲ marks one above {limit}.",
            limit=f"{self.limit:.1f}",
        )
        if self.work.book.unit_weight is None:
            note += " " + _("σ follows from {sigma0} a posteriori.", sigma0=SIGMA0)
        return note

    def _table(self, title: str, rows: Ints, measure: Measure, note: str) -> Table:
        observations, work = self.observations, self.work
        control, plane = observations.control[rows[0]], work.network.space.has("xy")
        with_kind = bool(control or observations.angular[rows[0]])

        def make(position: int) -> Row:
            row = int(rows[position])
            station, target = observations.station[row], work.name(observations.target[row])
            opens = plane and not control and station != observations.station[rows[position - 1]]
            if back := work.name(observations.backsight[row]):
                target = f"{back}→{target}"
            cells: list[Cell | Content] = [Cell(work.key(row).split(".")[1], small=True), work.name(station)]
            cells += [target] * (not control) + [kind_name(Kind(observations.kind[row]))] * with_kind
            observed, sigma, correction, adjusted, share, w = self.cells(row)
            cells += [
                observed,
                _("network::fixed") if observations.exact[row] else sigma,
                correction,
                Cell(adjusted, strong=True),
                share,
            ]
            over = bool(self.sizes[row] > self.limit)
            cells += [
                Cell(w, alarm=over, strong=over) if w.text else DASH,
                Cell("▲" * over, alarm=True, joins_left=True, judges=w.key),
            ]
            return Row(cells, opens=bool(opens))

        names = (
            [_("Point")]
            if control
            else [_("Station"), _("Target")]
            if plane
            else [_("line::From"), _("line::To")]
        )
        head: list[Cell | Content] = [_("row::No."), *names, *[_("network::Kind")] * with_kind]
        head += [
            measure.heading(_("network::Observed")),
            measure.small_heading("σ"),
            measure.small_heading("v"),
        ]
        head += [measure.heading(_("network::Adjusted")), "r", Cell("w", 2)]
        widths = [3.5, *[8.0] * len(names), *[6.0] * with_kind, 10, 5.5, 5.5, 10, 4, 4.5, 1.8]
        return Table(title, widths, [Row(head)], LazyRows(len(rows), make), note=note)

    def _observed(self, row: int, key: str) -> Quantity:
        typed = self.work.typed_rows(row)
        runs = [self.work.observed(int(each)) for each in typed]
        if len(runs) == 1:
            return runs[0]
        sigmas, value = self.work.book.network.observations.sigma[typed], float(self.observations.value[row])
        mean: Formula = total(runs) / len(runs)
        if np.ptp(sigmas) > 1e-4 * sigmas[0]:
            mean = Method(value, _("the weighted mean"), runs)
        return computed(f"mean.{key}", "S", runs[0].unit, mean, value)

    def cells(self, row: int) -> list[Quantity]:
        """Observed, σ, v, adjusted, r and w."""
        work, result, kind = self.work, self.result, self.observations.kind[row]
        key, measure = work.key(row), work.measure(kind)
        observed = self._observed(row, key)
        size = self.observations.sigma[row] * measure.small_factor
        size *= work.error_factor if work.book.unit_weight is None else 1
        sigma = found(f"sigma.{key}", "σ", measure.error, size, _("from the precision of the observations"))
        value = float(result.corrections[row] * work.signs[row] * measure.small_factor)
        if kind == Kind.HEIGHT_DIFFERENCE:  # from the printed heights, so that every loop closes on paper
            start, end = (
                work.coordinate(int(c[row]), 0) for c in (self.observations.station, self.observations.target)
            )
            correction = from_printed(
                f"v.{key}", "v", measure.correction, measure.difference(end - start, observed), value
            )
        else:
            correction = found(
                f"v.{key}", "v", measure.correction, value, _("the least-squares solution"), observed
            )
        adjusted = from_printed(
            f"adjusted.{key}", symbol_of(kind) + "′", measure.unit, measure.corrected(observed, correction)
        )
        share = found(
            f"r.{key}",
            "r",
            Number(2),
            result.redundancies[row],
            _("from the inverse of the normal equations"),
        )
        w = float(work.standardised[row])
        formula = correction / (sigma * sqrt(share))
        if math.isnan(w) or formula.value is None or row in self._correlated:
            formula = Method(w, _("the correction over its own standard error"), [correction])
        return [
            observed,
            sigma,
            correction,
            adjusted,
            share,
            computed(f"w.{key}", "w", Number(1, signed=True), formula, w),
        ]

    @cached_property
    def _correlated(self) -> set[int]:
        return {row for block in self.work.network.correlated for row in block.rows.tolist()}

    def by_key(self) -> dict[str, float]:
        """Of every typed observation, in seconds of arc or in metres."""
        work, typed = self.work, self.work.typed_network.observations
        values = work.typed_corrections() * work.signs[work.row_of]
        return dict(
            zip(work.book.keys(), np.where(typed.angular, values * RHO, values).tolist(), strict=True)
        )
