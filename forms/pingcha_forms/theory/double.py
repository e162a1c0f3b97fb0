"""Mean errors from the differences of double observations (雙次觀測值差): book 002 §20 and §21.

With the true value in place of the second observation, the differences are true errors (§3 and §6).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from pingcha.kit.draft import Draft, chosen
from pingcha.sheet.formula import Formula, Quantity, on_circle, sqrt, total
from pingcha.sheet.model import Cell, Results
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.markup import sub
from pingcha.text.units import Azimuth, Number
from pingcha_forms.theory.measures import (
    Lines,
    Measure,
    count,
    in_row,
    largest,
    offer_kind,
    offer_sigma,
    places_for,
)
from pingcha_forms.theory.tables import Column, Finding, Summed, findings, listing, summed, weight_columns
from pingcha_forms.theory.weights import Weighting, Weights

_MOST_ROWS = 500


@dataclass(frozen=True)
class _Pairs:
    lines: Lines
    measure: Measure
    sense: str
    """What the second value is: `same`, `reversed` or `true`."""
    cleared: bool
    """Whether a systematic part is taken out of the differences."""
    first: Mapping[int, Quantity]
    second: Mapping[int, Quantity]
    weights: Weights
    sigma: Quantity

    @cached_property
    def route(self) -> Quantity | None:
        """The whole length, if the pairs are sections of a route."""
        if self.weights.weighting.rule != "lengths":
            return None
        lengths = [self.weights.typed[row] for row in self.lines.used]
        return from_printed("route.sum", "[S]", lengths[0].unit, total(lengths))

    @cached_property
    def weight(self) -> Quantity | None:
        """[p], if a weighted mean of the differences needs it."""
        wanted = self.cleared and self.weights.p and not self.route
        return self.weights.sum(self.lines.used) if wanted else None

    @property
    def letter(self) -> str:
        return "ε" if self.sense == "true" else "d"

    def difference(self, row: int) -> Formula:
        first, second = self.first[row], self.second[row]
        ways = {"same": first - second, "reversed": first + second, "true": second - first}
        return self.measure.shrunk(ways[self.sense])


def fill(draft: Draft) -> None:
    pairs = _read(draft)
    measure, weights, used = pairs.measure, pairs.weights, pairs.lines.used
    n = count("n", len(used))
    d = summed("d", pairs.letter, measure.small(), {row: pairs.difference(row) for row in used})
    columns = _typed_columns(pairs)
    formula = {"same": "l′ − l″", "reversed": "l′ + l″", "true": "X − l"}[pairs.sense]
    columns.append(d.column(measure.small_heading(f"{d.name} = {formula}")))
    columns += weight_columns(weights, pairs.weight or "", pairs.route or "")
    items: list[Finding] = [(_("Number of pairs"), n, False)]
    values: dict[str, Quantity] = {}

    accidental = d
    if pairs.cleared:
        part, accidental = _clear(pairs, d, n, columns)
        items.append((_("Systematic part"), part, False))
        values["systematic"] = measure.reported(part)
    extra = max(places_for(max(map(weights.size, used)), 3), 2) if weights.p or pairs.cleared else 0
    products = {row: weights.times(row, each**2) for row, each in accidental.cells.items()}
    name = weights.weighting.mark + 2 * accidental.name
    squares = summed("pdd", name, Number(2 * measure.small().places + extra), products)
    columns.append(squares.column())

    freedom = n - 1 if pairs.cleared else n
    variance = squares.sum / (freedom if pairs.sense == "true" else 2 * freedom)
    m = computed("m_true" if pairs.sense == "true" else "m", "m", measure.error(), sqrt(variance))
    items.append(
        (_("Mean error of unit weight") if weights.p else _("Mean error of one observation"), m, True)
    )
    values["m"] = measure.reported(m)
    if pairs.sense != "true":
        values |= _means(pairs, d, m, columns, items)

    limit = 3 * pairs.sigma if pairs.sense == "true" else 3 * pairs.sigma * sqrt(2)
    weights.check_largest(
        draft, N_("Largest difference {symbol}"), d.cells, limit, pairs.lines, "first", "second"
    )
    draft.add(listing(draft.section(N_("Observations and differences")), pairs.lines.shown, columns))
    draft.add(findings(draft.section(N_("theory::Precision")), items))
    if m.value is not None:
        draft.results = Results(dof=len(used) - pairs.cleared, sigma0=values["m"].value, values=values)


def _read(draft: Draft) -> _Pairs:
    kind = offer_kind(draft, _("theory::Observed"))
    senses = {"same": _("pair::repeated"), "reversed": _("pair::reversed"), "true": _("pair::true value")}
    sense = draft.choice("second", _("Second value"), senses)
    draft.settings.append((sense.label, sense))
    weighting = Weighting.offer(draft)
    options = {"kept": _("systematic::left in"), "removed": _("systematic::taken out")}
    systematic = draft.choice("systematic", _("Systematic part"), options)
    draft.settings.append((systematic.label, systematic))
    cleared = chosen(systematic) == "removed"

    lines = Lines.of(draft, "pair", ("first", "second", *weighting.columns), 1 + cleared, _MOST_ROWS)
    measure = Measure.of(draft, kind, lines.keys("first", "second"))
    sigma = offer_sigma(draft, measure)
    first, second = (
        {
            row: measure.read(
                draft,
                lines.rows.key(row, column),
                symbol + sub(row),
                in_row(words, row),
                required=row in lines.used,
            )
            for row in lines.shown
        }
        for column, (words, symbol) in zip(("first", "second"), _names(chosen(sense)), strict=True)
    )
    pairs = _Pairs(lines, measure, chosen(sense), cleared, first, second, weighting.read(draft, lines), sigma)
    _mind_signs(draft, pairs)
    return pairs


def _names(sense: str) -> list[tuple[str, str]]:
    if sense == "true":
        return [(_("theory::Observed value"), "l"), (_("True value"), "X")]
    return [(_("First value"), "l′"), (_("Second value"), "l″")]


def _mind_signs(draft: Draft, pairs: _Pairs) -> None:
    """Runs out and back that are taken for repetitions, or the other way about, give a huge m."""
    both = [(pairs.first[row].value or 0, pairs.second[row].value or 0) for row in pairs.lines.used]
    apart, together = sum(abs(a - b) for a, b in both), sum(abs(a + b) for a, b in both)
    if pairs.sense == "same" and apart > 10 * together:
        draft.warn("second", _("The second values have the opposite sign. Is this a run back?"))
    elif pairs.sense == "reversed" and together > 10 * apart:
        draft.warn("second", _("The second values have the same sign, which a run back would not."))


def _typed_columns(pairs: _Pairs) -> list[Column]:
    return [
        Column(pairs.measure.heading(f"{words}\n{symbol}"), cells, width=1.5)
        for (words, symbol), cells in zip(_names(pairs.sense), (pairs.first, pairs.second), strict=True)
    ]


def _clear(pairs: _Pairs, d: Summed, n: Quantity, columns: list[Column]) -> tuple[Quantity, Summed]:
    """The systematic part, and the differences without it. Along a route it grows with the length."""
    measure, weights = pairs.measure, pairs.weights
    rest: dict[int, Formula]
    if pairs.route:
        unit = measure.small(2 + len(str(int(largest(weights.typed.values())))))
        part = computed("systematic.rate", "λ", unit, d.sum / pairs.route)
        rest = {row: each - part * weights.typed[row] for row, each in d.cells.items()}
    else:
        above = d
        if pairs.weight:
            products = {row: weights.times(row, each) for row, each in d.cells.items()}
            above = summed("pd", "p" + d.name, measure.small(weights.places), products)
            columns.append(above.column())
        part = computed("systematic.mean", "θ", measure.small(2), above.sum / (pairs.weight or n))
        rest = {row: each - part for row, each in d.cells.items()}
    accidental = summed("rest", d.name + "′", measure.small(2), rest)
    taken = "λS" if pairs.route else "θ"
    columns.append(accidental.column(f"{accidental.name} =\n{d.name} − {taken}"))
    return part, accidental


def _means(
    pairs: _Pairs, d: Summed, m: Quantity, columns: list[Column], items: list[Finding]
) -> dict[str, Quantity]:
    """Each pair's mean with its error, and for the sections of a route their sum with its error."""
    measure, weights = pairs.measure, pairs.weights
    means = {row: _mean(pairs, row, each) for row, each in d.cells.items()}
    values = {mean.key: mean for mean in means.values()}
    if pairs.route:
        values["total"] = from_printed("total", "[x]", measure.unit(1), total(means.values()))
    strong = {row: Cell(mean, strong=True) for row, mean in means.items()}
    foot = Cell(values["total"], strong=True) if pairs.route else ""
    columns.append(Column(measure.heading(_("Mean of the pair") + "\nx"), strong, foot, 1.6))
    if weights.p:
        unit = Number(measure.error().places)
        errors = {
            row: computed(f"M.{row}", "M" + sub(row), unit, m / sqrt(2 * weights.p[row])) for row in means
        }
        values |= {error.key: measure.reported(error) for error in errors.values()}
        columns.append(Column(measure.small_heading("M = m/√(2p)"), errors, width=1.3))

    of_mean = computed("M", "M", measure.error(), m / sqrt(2))
    name = (
        _("Mean error of the mean of a pair of unit weight")
        if weights.p
        else _("Mean error of a pair's mean")
    )
    items.append((name, of_mean, True))
    if pairs.route and (constant := weights.weighting.constant):
        error = computed(
            "total.error", "M" + sub("[x]"), measure.error(), of_mean * sqrt(pairs.route / constant)
        )
        items.append((_("Mean error of the whole route"), error, True))
        values[error.key] = measure.reported(error)
    return values | {"M": measure.reported(of_mean)}


def _mean(pairs: _Pairs, row: int, difference: Quantity) -> Quantity:
    first, measure = pairs.first[row], pairs.measure
    unit = measure.unit_among((first, pairs.second[row]), 1)
    formula = first - measure.grown(0.5 * difference)
    return from_printed(
        f"mean.{row}", "x" + sub(row), unit, on_circle(formula) if isinstance(unit, Azimuth) else formula
    )
