"""Direct observations (直接觀測平差) of one quantity, of equal or unequal weight: book 002 §27 and §28."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from pingcha.kit.draft import Draft
from pingcha.sheet.formula import Quantity, on_circle, sqrt
from pingcha.sheet.model import Results
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.markup import sub
from pingcha.text.units import Azimuth, Number
from pingcha_forms.theory.measures import (
    Lines,
    Measure,
    count,
    half_unit,
    in_row,
    offer_kind,
    offer_sigma,
    places_for,
    rounding,
)
from pingcha_forms.theory.tables import Column, Summed, findings, listing, summed, weight_columns
from pingcha_forms.theory.weights import Weighting, Weights

_MOST_ROWS = 500


@dataclass(frozen=True)
class _Work:
    n: Quantity
    weight: Quantity
    """[p], which is n if the weights are equal."""
    start: Quantity
    offsets: Summed
    weighted_offsets: Summed
    squared_offsets: Summed
    mean: Quantity
    v: Summed
    pv: Summed
    pvv: Summed
    control: Quantity
    m: Quantity
    of_mean: Quantity


def fill(draft: Draft) -> None:
    kind = offer_kind(draft, _("theory::Observed"))
    weighting = Weighting.offer(draft)
    lines = Lines.of(draft, "obs", ("value", *weighting.columns), 2, _MOST_ROWS)
    measure = Measure.of(draft, kind, lines.keys("value"))
    sigma = offer_sigma(draft, measure)
    observed = {
        row: measure.read(
            draft,
            lines.rows.key(row, "value"),
            "l" + sub(row),
            in_row(_("theory::Observed value"), row),
            required=row in lines.used,
        )
        for row in lines.shown
    }
    weights = weighting.read(draft, lines)
    work = _compute({row: observed[row] for row in lines.used}, weights, measure)
    _check(draft, work, weights, sigma, lines)
    _write(draft, work, weights, measure, observed)
    if work.m.value is not None:
        corrections = {observed[row].key: (v.value or 0) / measure.scale for row, v in work.v.cells.items()}
        m, of_mean = measure.reported(work.m), measure.reported(work.of_mean)
        values = {"mean": work.mean, "m": m, "M": of_mean, "weight": work.weight}
        draft.results = Results({}, corrections, len(lines.used) - 1, m.value, values)


def _compute(observed: Mapping[int, Quantity], weights: Weights, measure: Measure) -> _Work:
    p, n = weights.weighting.mark, count("n", len(observed))
    weight = weights.sum(observed) if weights.p else n
    heaviest = max(map(weights.size, observed))
    extra = max(places_for(heaviest, 3), 2)

    def weighted(key: str, plain: Summed) -> Summed:
        if not weights.p:
            return plain
        unit = Number(plain.sum.unit.places + weights.places, signed=True)
        return summed(key, p + plain.name, unit, {row: weights.p[row] * q for row, q in plain.cells.items()})

    def squared(key: str, plain: Summed, times_p: Summed) -> Summed:
        unit = Number(2 * measure.small().places + extra)
        products = {row: times_p.cells[row] * q for row, q in plain.cells.items()}
        return summed(key, times_p.name + plain.name, unit, products)

    start = from_printed("start", "x" + sub(0), measure.unit(), _smallest(observed, measure))
    differences = {row: measure.shrunk(value - start) for row, value in observed.items()}
    offsets = summed("offset", "δ", measure.small(), differences)
    weighted_offsets = weighted("p_offset", offsets)
    squared_offsets = squared("p_offset2", offsets, weighted_offsets)

    unit = measure.unit_among(observed.values(), 1)
    formula = start + measure.grown(weighted_offsets.sum / weight)
    mean = computed("mean", "x", unit, on_circle(formula) if isinstance(unit, Azimuth) else formula)
    v = summed("v", "v", measure.small(1), {row: measure.shrunk(mean - q) for row, q in observed.items()})
    pv = weighted("pv", v)
    pvv = squared("pvv", v, pv)
    again = squared_offsets.sum - weighted_offsets.sum**2 / weight
    control = from_printed("control", f"[{p}vv]′", pvv.sum.unit, again)
    m = computed("m", "m", measure.error(), sqrt(pvv.sum / (n - 1)))
    of_mean = computed("M", "M", measure.error(), m / sqrt(weight))
    return _Work(
        n, weight, start, offsets, weighted_offsets, squared_offsets, mean, v, pv, pvv, control, m, of_mean
    )


def _smallest(observed: Mapping[int, Quantity], measure: Measure) -> Quantity:
    """Of angles on both sides of 0°, it is the one farthest before it."""
    typed = [value for value in observed.values() if value.value is not None] or list(observed.values())
    return min(typed, key=lambda value: measure.shrunk(value - typed[0]).value or 0)


def _check(draft: Draft, work: _Work, weights: Weights, sigma: Quantity, lines: Lines) -> None:
    """The first two hold exactly. Their printed figures show what the rounding of x and p leaves."""
    rows, step = list(work.v.cells), half_unit(work.v.sum)
    weight = sum(weights.size(row) + weights.slack(row) for row in rows)
    reach = {row: abs(work.v.cells[row].value or 0) + step for row in rows}
    products = half_unit(work.pv.sum) if weights.p else 0
    allowance = weight * step + sum(weights.slack(row) * reach[row] + products for row in rows)
    unit = replace(work.pv.sum.unit, signed=False, places=work.pv.sum.unit.places + 1)
    draft.check(f"{work.pv.sum.symbol} = 0", work.pv.sum, rounding(allowance), "", unit)

    gap = from_printed(
        "control.gap", "Δ", replace(work.control.unit, signed=True), work.pvv.sum - work.control
    )
    span = max(abs(offset.value or 0) for offset in work.offsets.cells.values()) + step
    allowance = allowance**2 / (weight or 1) + (2 * len(rows) + 1) * half_unit(gap)
    allowance += 4 * len(rows) * products * span + 1e-12 * (work.squared_offsets.sum.value or 0)
    draft.check(f"{work.pvv.sum.symbol} − {work.control.symbol}", gap, rounding(allowance), "")

    name = N_("Largest correction {symbol}")
    weights.check_largest(draft, name, work.v.cells, 3 * sigma, lines, "value")


def _write(
    draft: Draft, work: _Work, weights: Weights, measure: Measure, observed: Mapping[int, Quantity]
) -> None:
    unequal = bool(weights.p)
    columns = [
        Column(measure.heading(_("theory::Observed value") + "\nl"), observed, width=1.6),
        *weight_columns(weights, work.weight),
        work.offsets.column(measure.small_heading(f"δ = l − {work.start.symbol}")),
        *([work.weighted_offsets.column()] if unequal else []),
        work.squared_offsets.column(),
        work.v.column(measure.small_heading("v = x − l")),
        *([work.pv.column()] if unequal else []),
        work.pvv.column(),
    ]
    if unequal:  # only the weighted sums mean anything
        columns = [c._replace(foot="") if c.foot in (work.offsets.sum, work.v.sum) else c for c in columns]
    draft.add(listing(draft.section(N_("Observations and corrections")), list(observed), columns))
    items = [
        (_("Number of observations"), work.n, False),
        (_("Approximate value"), work.start, False),
        (_("Weighted mean") if unequal else _("Arithmetic mean"), work.mean, True),
        (_("Sum of squares, by a second route"), work.control, False),
        (_("Mean error of unit weight") if unequal else _("Mean error of one observation"), work.m, True),
        (_("Mean error of the mean"), work.of_mean, True),
    ]
    draft.add(findings(draft.section(N_("The mean and its precision")), items))
