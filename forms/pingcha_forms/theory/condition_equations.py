"""Adjustment by conditions (條件觀測平差) from typed equations [av] + w = 0: 城市控制測量平差法 §38 to §41."""

from collections.abc import Mapping, Sequence

from pingcha.engine.linear_equations import corrections_by_conditions, dependent_columns
from pingcha.kit import Column, Draft, table
from pingcha.sheet.formula import ZERO, Constant, Formula, Quantity, sqrt, total
from pingcha.sheet.model import Cell, Row
from pingcha.sheet.quantities import balanced, computed, from_printed
from pingcha.text.i18n import N_, _, listed
from pingcha.text.markup import sub
from pingcha.text.measures import FREE
from pingcha.text.units import Number, number_in
from pingcha_forms.theory import equations
from pingcha_forms.theory.equations import Equations, products
from pingcha_forms.theory.normals import Normals, solve
from pingcha_forms.theory.observed import Observed, kinds, offer_sigma
from pingcha_forms.theory.weights import WeightedRows, offer_weighting
from pingcha_forms.theory.working import BLANK, Cells, Summed, count, largest, places_for

_FreeTerms = Mapping[str, Quantity]
"""By the letters of their conditions."""


def fill(draft: Draft) -> None:
    typed, w = _read(draft)
    letters, rows, observed, r = typed.letters, typed.rows, typed.observed, len(typed.letters)
    s = typed.row_sums(letters)
    _write_equations(draft, typed, w)

    brackets = {(i, j): _bracket(typed, letters[i], letters[j]) for i in range(r) for j in range(i, r)}
    brackets |= {(i, r): (term.symbol, term) for i, term in enumerate(w.values())}
    sums = [products(typed.column(letter), s, rows.over_weight) + w[letter] for letter in letters]
    normals = solve(letters, "k", "w", brackets, sums, solvable=_independent(draft, typed, w))
    links = []
    for letter in letters if typed.column("f") else ():
        symbol, formula = _bracket(typed, letter, "f")
        links.append(computed(f"link.{letter}", symbol, normals.unit, formula))
    normals.write(draft, links)

    v, k = _corrections(typed, w, normals), dict(zip(letters, normals.roots, strict=True))
    pvv = typed.squares(v)
    control = computed("control", pvv.sum.symbol + "′", pvv.sum.unit, -total(k[c] * w[c] for c in letters))
    redundancy = count("r", r)
    m = computed("m", "m", observed.error(v[rows[0].row].unit.places), sqrt(pvv.sum / redundancy))
    values = {"pvv": pvv.sum, "m": observed.reported(m)} | {f"k.{letter}": k[letter] for letter in letters}
    values |= _write_corrections(draft, typed, normals, v, pvv, m)
    if function := _function(typed, normals, links, m) if links else []:
        values |= {"function.q": function[-2][1], "function.error": observed.reported(function[-1][1])}
    working = [(_("Number of conditions"), redundancy), (_("Sum of squares, by a second route"), control)]
    draft.add(equations.precision_table(draft, working, m, function))

    for i, (letter, term) in enumerate(w.items() if typed.sigma.value is not None else ()):
        copy = computed(f"{term.key}.copy", term.symbol, term.unit, term)
        limit = 2 * typed.sigma * sqrt(normals.cells[i, i])
        draft.check(_("Free term of condition {letter}", letter=letter), copy, limit, term.key)
    draft.misfits, draft.suspected = [], []
    free_terms = [term.value or 0 for term in w.values()]
    others = (
        corrections_by_conditions(typed.coefficients(), free_terms, rows.weights())
        if draft.is_whole
        else None
    )
    equations.check_corrections(draft, v, others)
    equations.check_sums(draft, normals, pvv, control, pvv.sum)
    typed.report(draft, "value", v, r, values)


def _read(draft: Draft) -> tuple[Equations, _FreeTerms]:
    letters = equations.offer_count(draft, _("theory::Conditions"))
    kind = draft.option("kind", _("theory::Observed"), kinds())
    observed, weighting = Observed.of(draft, kind, draft.keys("obs", "value")), offer_weighting(draft, "obs")
    sigma = offer_sigma(draft, observed)
    fields = [observed.field("value", _("theory::Observed value"), "L", required=False), weighting.field]
    fields += [equations.coefficient_field(draft, letter) for letter in letters + "f"]
    rows = WeightedRows(draft, "obs", weighting, *fields, least=len(letters), most=equations.MOST_ROWS)
    typed, w = Equations(letters, rows, observed, sigma), {}
    typed.require_coefficients(draft)
    for letter in letters:
        # A side condition among angles closes in units of a logarithm or of a length, as the user scaled it.
        measure = (
            FREE if kind == "angle" and not _is_plain_sum(typed.column(letter)) else observed.small_measure
        )
        key, label = f"w.{letter}", _("Free term of condition {letter}", letter=letter)
        unit = equations.term_unit(draft, [key], measure)
        w[letter] = draft.number(key, "w" + sub(letter), label, unit, equations.TERMS)
    return typed, w


def _is_plain_sum(column: Cells) -> bool:
    return all(coefficient.value in (-2, -1, 1, 2) for coefficient in column.values())


def _bracket(typed: Equations, first: str, second: str) -> tuple[str, Formula]:
    """The symbol and the formula of [ab/p]."""
    formula = products(typed.column(first), typed.column(second), typed.rows.over_weight)
    return f"[{first}{second}{'/p' if typed.rows.p else ''}]", formula


def _write_equations(draft: Draft, typed: Equations, w: _FreeTerms) -> None:
    rows, observed = typed.rows, typed.observed
    value = rows.column("value", 16, observed.heading(_("theory::Observed value") + "\nL"))
    before = [rows.numbers(5), value, *rows.weight_columns()]
    heading = observed.small_heading(_("Free term") + " w").replace("\n", " ")
    note = _(
        "Each column is a condition [av] + w = 0. A blank coefficient is zero. "
        "L and the function's coefficients f may be left out."
    )
    draft.add(
        table(
            draft.section(N_("Condition equations")),
            *before,
            *(rows.column(letter, heading=letter) for letter in typed.letters + "s"),
            rows.column("f", heading=_("theory::Function") + "\nf"),
            below=[Row([Cell(heading, len(before), heading=True), *w.values(), Cell("", 2)], opens=True)],
            note=f"{note} {observed.note('v')}",
        )
    )


def _independent(draft: Draft, typed: Equations, w: _FreeTerms) -> bool:
    """Name each condition that follows from others, once all is typed."""
    found, letters = dependent_columns(typed.coefficients()), typed.letters
    for each in found if draft.is_whole else ():
        letter, others = letters[each.row], listed([letters[i] for i in each.factors])
        words = {"letter": letter, "others": others, "relation": typed.relation(each)}
        if not each.exact:
            message = _(
                "Condition {letter} very nearly follows from {others}: {relation}. "
                "If only rounding tells them apart, take it out: the results are wrong with it."
            )
            draft.warn(w[letter].key, message.format(**words))
            continue
        message = _("Condition {letter} follows from {others}: {relation}. Take one of them out.", **words)
        due = sum(factor * (w[letters[i]].value or 0) for i, factor in each.factors.items())
        if abs(due - (w[letter].value or 0)) > 1e-6 * largest(w.values()):
            unit = Number(max(term.unit.places for term in w.values()), signed=True)
            message += _(" Its free term contradicts theirs, which give {due}.", due=unit.write(due))
        draft.refuse(w[letter].key, message)
    return not any(each.exact for each in found)


def _corrections(typed: Equations, w: _FreeTerms, normals: Normals) -> Cells:
    """Rounded so that each condition with small whole coefficients holds on paper."""
    formulas: dict[str, Formula] = {}
    for row in typed.rows.used:
        terms, idle = typed.combination(row, normals.roots), BLANK if normals.roots[0].value is None else ZERO
        formulas[str(row)] = typed.rows.over_weight(row, total(terms)) if terms else idle
    plain = {letter: column for letter in w if _is_plain_sum(column := typed.column(letter))}
    unit = Number(
        max([places_for(largest(formulas.values()), 3), *(w[c].unit.places for c in plain)]), signed=True
    )
    sums = []
    for letter, column in plain.items():
        left = total([w[letter], *(q * formulas[str(row)] for row, q in column.items())]).value
        if (
            column and left is not None and unit.count(left) == 0
        ):  # a badly conditioned solution may leave it open
            sums.append(({str(row): int(q.value or 0) for row, q in column.items()}, (-w[letter]).value))
    return {int(row): q for row, q in balanced("v", "v", unit, formulas, sums).items()}


def _write_corrections(
    draft: Draft, typed: Equations, normals: Normals, v: Cells, pvv: Summed, m: Quantity
) -> dict[str, Quantity]:
    """Add the table of corrections, adjusted values and their errors. Gives the last two by their keys."""
    rows, observed = typed.rows, typed.observed
    finer, adjusted, inverse = max(m.unit.places - observed.small().places, 0), {}, {}
    for row in rows:
        result = observed.adjusted(row["value"] + observed.from_small(v[row.row]), [row["value"]], finer)
        adjusted[row.row] = from_printed(f"adjusted.{row.row}", row.symbol("X"), *result)
        gain = normals.quadratic(
            equations.present({i: row[letter] for i, letter in enumerate(typed.letters)})
        )
        formula = 1 / p - gain / p**2 if (p := rows.p.get(row.row)) else Constant(1, "1") - gain
        inverse[row.row] = BLANK if v[row.row].formula is BLANK else formula
    unit = Number(places_for(1 / (max(rows.weights()) or 1), 4))
    q = rows.compute("q", "q", unit, lambda row: inverse[row.row], key="q.{row}")
    unit = observed.error(m.unit.places, labelled=False)
    errors = rows.compute(
        "m", "m", unit, lambda row: m * equations.root_of_weight(row["q"]), key="error.{row}"
    )
    terms = " + ".join(
        [*(f"{letter}k{sub(letter)}" for letter in typed.letters[:2]), "…"][: len(typed.letters)]
    )
    draft.add(
        table(
            draft.section(N_("Corrections and adjusted values")),
            rows.numbers(5, "Σ"),
            Column(observed.small_heading(f"v = ({terms}) / p" if rows.p else f"v = {terms}"), v, 16),
            pvv.column(),
            Column(observed.heading(_("theory::Adjusted value") + "\nX = L + v"), adjusted, 16, strong=True),
            Column(_("Inverse weight") + "\nq = 1 / P", q),
            Column(observed.small_heading("m·√q"), errors),
            rows=rows.used,
        )
    )
    values = {x.key: x for x in adjusted.values() if x.value is not None}
    return values | {error.key: observed.reported(error) for error in errors.values()}


def _function(
    typed: Equations, normals: Normals, links: Sequence[Quantity], m: Quantity
) -> list[tuple[str, Quantity]]:
    """By the transition coefficients (轉換係數), which solve the normal equations with the `links` [af/p] for w."""
    symbol, formula = _bracket(typed, "f", "f")
    own, transitions = computed("function.own", symbol, normals.unit, formula), []
    for i, letter in enumerate(typed.letters):
        formula = -total(normals.inverse[i, j] * link for j, link in enumerate(links))
        transitions.append(computed(f"transition.{letter}", "t" + sub(letter), normals.unit, formula))
    formula = total([own, *(link * t for link, t in zip(links, transitions, strict=True))])
    q = computed("function.q", "q" + sub("F"), number_in(FREE, normals.unit.places), formula)
    return [
        (_("Inverse weight of the function before adjustment"), own),
        *((_("Transition coefficient"), t) for t in transitions),
        (_("Inverse weight of the function"), q),
        (_("Mean error of the function"), equations.function_error(m, q)),
    ]
