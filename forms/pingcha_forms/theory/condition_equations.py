"""Adjustment by conditions (條件觀測平差) from typed equations [av] + w = 0: book 002 §38 to §41."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pingcha.kit.draft import Draft
from pingcha.sheet.formula import Constant, Formula, Quantity, on_circle, sqrt, total
from pingcha.sheet.model import Cell, Results, Row
from pingcha.sheet.quantities import balanced, computed, from_printed
from pingcha.text.i18n import N_, _, listed
from pingcha.text.markup import sub
from pingcha.text.units import Azimuth, Number
from pingcha_forms.theory import system
from pingcha_forms.theory.dependence import dependents
from pingcha_forms.theory.measures import (
    BLANK,
    Lines,
    Measure,
    count,
    in_row,
    largest,
    offer_kind,
    offer_sigma,
    places_for,
    typed_places,
)
from pingcha_forms.theory.system import Cells, Normals, present, products
from pingcha_forms.theory.tables import Column, Finding, findings, listing, summed, weight_columns
from pingcha_forms.theory.weights import Weighting, Weights

_WHOLE = (-2, -1, 1, 2)


@dataclass(frozen=True)
class _Problem:
    letters: str
    lines: Lines
    measure: Measure
    sigma: Quantity
    observed: Cells
    weights: Weights
    typed: Mapping[str, Cells]
    """The conditions' coefficients by letter, and the function's under f."""
    w: Sequence[Quantity]

    @property
    def columns(self) -> list[Cells]:
        return [present(self.typed[letter]) for letter in self.letters]

    def bracket(self, first: str, second: str) -> tuple[str, Formula]:
        formula = products(present(self.typed[first]), present(self.typed[second]), self.weights.over)
        return f"[{first}{second}{'/p' * bool(self.weights.p)}]", formula


def fill(draft: Draft) -> None:
    problem = _read(draft)
    letters, rows, measure, weights = problem.letters, problem.lines.used, problem.measure, problem.weights
    columns, r = problem.columns, len(letters)
    s = system.row_sums([problem.typed[letter] for letter in letters], rows)
    _write_equations(draft, problem, s)

    brackets = {(i, j): problem.bracket(letters[i], letters[j]) for i in range(r) for j in range(i, r)}
    brackets |= {(i, r): (w.symbol, w) for i, w in enumerate(problem.w)}
    sums = [products(column, s, weights.over) + w for column, w in zip(columns, problem.w, strict=True)]
    symbols = ["k" + sub(letter) for letter in letters]
    normals = system.solve(letters, symbols, "w", brackets, sums, solvable=_independent(draft, problem))
    links = []
    if present(problem.typed["f"]):
        for letter in letters:
            symbol, formula = problem.bracket(letter, "f")
            links.append(computed(f"link.{letter}", symbol, normals.unit, formula))
    normals.write(draft, "w", {"f": links} if links else {})

    v = _corrections(problem, normals)
    small = next(iter(v.values())).unit.places
    terms = {row: weights.times(row, each**2) for row, each in v.items()}
    unit = Number(min(places_for(largest(terms.values()), 4), 2 * small + weights.places))
    pvv = summed("pvv", weights.weighting.mark + "vv", unit, terms, exact=True)
    kw = -total(k * w for k, w in zip(normals.work.roots, problem.w, strict=True))
    control = computed("control", pvv.sum.symbol + "′", unit, kw)
    redundancy = count("r", r)
    m = computed("m", "m", replace(measure.error(), places=small), sqrt(pvv.sum / redundancy))
    values = {"pvv": pvv.sum, "m": measure.reported(m)}
    values |= {f"k.{letter}": k for letter, k in zip(letters, normals.work.roots, strict=True)}
    values |= _write_corrections(draft, problem, normals, v, pvv.column(), m)

    items: list[Finding] = [
        (_("Number of conditions"), redundancy, False),
        (_("Sum of squares, by a second route"), control, False),
        (_("Mean error of unit weight"), m, True),
    ]
    if links:
        items += _function(problem, normals, links, m)
        values |= {"function.q": items[-2][1], "function.error": measure.reported(items[-1][1])}
    draft.add(findings(draft.section(N_("theory::Precision")), items, system.function_note(bool(links))))

    _check(draft, problem, normals, v)
    normals.check(draft, pvv, control, pvv.sum.value or 0)
    if system.is_whole(draft) and m.value is not None:
        corrections = {problem.observed[row].key: (q.value or 0) / measure.scale for row, q in v.items()}
        draft.results = Results({}, corrections, r, values["m"].value, values)


def _read(draft: Draft) -> _Problem:
    letters = system.offer_count(draft, _("theory::Conditions"))
    kind = offer_kind(draft, _("theory::Observed"))
    weighting = Weighting.offer(draft)
    sigma = offer_sigma(draft, Measure(kind, 3))
    names = ("value", *weighting.columns, *letters, "f")
    lines = Lines.of(draft, "obs", names, len(letters), system.MOST_ROWS)
    measure = Measure.of(draft, kind, lines.keys("value"))
    observed = {
        row: measure.read(
            draft,
            lines.rows.key(row, "value"),
            "L" + sub(row),
            in_row(_("theory::Observed value"), row),
            required=False,
        )
        for row in lines.shown
    }
    weights = weighting.read(draft, lines)
    typed = {
        letter: system.read_column(draft, lines, letter, _("Coefficient {letter}", letter=letter))
        for letter in (*letters, "f")
    }
    w = []
    for letter in letters:
        key, label = f"w.{letter}", _("Free term of condition {letter}", letter=letter)
        unit = Number(typed_places(draft, [key]), signed=True)
        w.append(draft.number(key, "w" + sub(letter), label, unit, system.TERMS))
    return _Problem(letters, lines, measure, sigma, observed, weights, typed, w)


def _write_equations(draft: Draft, problem: _Problem, s: Cells) -> None:
    before = [
        Column(problem.measure.heading(_("theory::Observed value") + "\nL"), problem.observed, width=1.6),
        *weight_columns(problem.weights),
    ]
    columns = [*before, *(Column(letter, problem.typed[letter]) for letter in problem.letters)]
    columns += [Column("s", s), Column(_("theory::Function") + "\nf", problem.typed["f"])]
    free = Row(
        [
            Cell(
                problem.measure.small_heading(_("Free term") + " w").replace("\n", " "),
                len(before) + 1,
                heading=True,
            ),
            *problem.w,
            Cell("", 2),
        ],
        opens=True,
    )
    note = _(
        "Each column is a condition [av] + w = 0. A blank coefficient is zero. "
        "L and the function's coefficients f may be left out."
    )
    note = " ".join([note, problem.measure.note("v")])
    draft.add(listing(draft.section(N_("Condition equations")), problem.lines.shown, columns, note, [free]))


def _independent(draft: Draft, problem: _Problem) -> bool:
    """Name each condition that follows from others, once all is typed."""
    found = list(dependents(system.as_array(problem.columns, problem.lines.used), problem.letters))
    w = {letter: term.value or 0 for letter, term in zip(problem.letters, problem.w, strict=True)}
    for each in found if system.is_whole(draft) else ():
        due = sum(factor * w[letter] for letter, factor in each.factors.items())
        words = {"letter": each.letter, "others": listed(list(each.factors)), "relation": each.written()}
        where = f"w.{each.letter}"
        if not each.exact:
            message = _(
                "Condition {letter} very nearly follows from {others}: {relation}. "
                "If only rounding tells them apart, take it out: the results are wrong with it."
            )
            draft.warn(where, message.format(**words))
            continue
        message = _("Condition {letter} follows from {others}: {relation}. Take one of them out.", **words)
        if abs(due - w[each.letter]) > 1e-6 * max(map(abs, w.values())):
            due_text = Number(max(term.unit.places for term in problem.w), signed=True).write(due)
            message += _(" Its free term contradicts theirs, which give {due}.", due=due_text)
        draft.refuse(where, message)
    return not any(each.exact for each in found)


def _corrections(problem: _Problem, normals: Normals) -> Cells:
    """Rounded so that each condition with small whole coefficients holds on paper."""
    pairs = list(zip(problem.columns, problem.w, strict=True))
    whole = [(column, w) for column, w in pairs if all(q.value in _WHOLE for q in column.values())]
    formulas: dict[str, Formula] = {}
    for row in problem.lines.used:
        terms = [c[row] * k for c, k in zip(problem.columns, normals.work.roots, strict=True) if row in c]
        idle = BLANK if normals.work.roots[0].value is None else total([])
        formulas[str(row)] = problem.weights.over(row, total(terms)) if terms else idle
    places = places_for(largest(formulas.values()), 3)
    unit = Number(max([places, *(w.unit.places for _column, w in whole)]), signed=True)
    sums = [
        ({str(row): int(q.value or 0) for row, q in column.items()}, (-w).value)
        for column, w in whole
        if column and _is_met(column, w, formulas, unit)
    ]
    return {int(row): q for row, q in balanced("v", "v", unit, formulas, sums).items()}


def _is_met(column: Cells, w: Quantity, v: Mapping[str, Formula], unit: Number) -> bool:
    """Rounding must not be asked to close what a badly conditioned solution leaves open."""
    left = total([w, *(q * v[str(row)] for row, q in column.items())]).value
    return left is not None and unit.count(left) == 0


def _write_corrections(
    draft: Draft, problem: _Problem, normals: Normals, v: Cells, squares: Column, m: Quantity
) -> dict[str, Quantity]:
    measure, weights = problem.measure, problem.weights
    finer = max(m.unit.places - measure.small().places, 0)
    adjusted, inverse = {}, {}
    for row, correction in v.items():
        value = problem.observed[row]
        unit = measure.unit_among([value], finer)
        formula = value + measure.grown(correction)
        formula = on_circle(formula) if isinstance(unit, Azimuth) else formula
        adjusted[row] = from_printed(f"adjusted.{row}", "X" + sub(row), unit, formula)
        own = 1 / weights.p[row] if weights.p else Constant(1, "1")
        gain = system.quadratic(
            {j: c[row] for j, c in enumerate(problem.columns) if row in c}, normals.inverse
        )
        gain = gain / weights.p[row] ** 2 if weights.p else gain
        inverse[row] = BLANK if correction.formula is BLANK else own - gain
    unit = Number(places_for(1 / (max(map(weights.size, v)) or 1), 4))
    q = {row: computed(f"q.{row}", "q" + sub(row), unit, f) for row, f in inverse.items()}
    errors = {
        row: computed(f"error.{row}", "m" + sub(row), Number(m.unit.places), m * system.root(q[row]))
        for row in v
    }
    formula_text = " + ".join(f"{letter}k{sub(letter)}" for letter in problem.letters[:2])
    formula_text += " + …" * (len(problem.letters) > 2)
    columns = [
        Column(
            measure.small_heading(f"v = ({formula_text}) / p" if weights.p else f"v = {formula_text}"),
            v,
            width=1.6,
        ),
        squares,
        Column(
            measure.heading(_("theory::Adjusted value") + "\nX = L + v"),
            {row: Cell(x, strong=True) for row, x in adjusted.items()},
            width=1.6,
        ),
        Column(_("Inverse weight") + "\nq = 1 / P", q),
        Column(measure.small_heading("m·√q"), errors),
    ]
    draft.add(listing(draft.section(N_("Corrections and adjusted values")), list(v), columns))
    values = {x.key: x for x in adjusted.values() if x.value is not None}
    return values | {error.key: measure.reported(error) for error in errors.values()}


def _function(problem: _Problem, normals: Normals, links: Sequence[Quantity], m: Quantity) -> list[Finding]:
    """By the transition coefficients (轉換係數), which solve the normal equations with [af/p] for w."""
    symbol, formula = problem.bracket("f", "f")
    own = computed("function.own", symbol, normals.unit, formula)
    transitions = [
        computed(
            f"transition.{letter}",
            "t" + sub(letter),
            normals.unit,
            -total(normals.inverse[i, j] * link for j, link in enumerate(links)),
        )
        for i, letter in enumerate(problem.letters)
    ]
    formula = total([own, *(link * t for link, t in zip(links, transitions, strict=True))])
    q = computed("function.q", "q" + sub("F"), Number(normals.unit.places), formula)
    return [
        (_("Inverse weight of the function before adjustment"), own, False),
        *((_("Transition coefficient"), t, False) for t in transitions),
        (_("Inverse weight of the function"), q, False),
        (_("Mean error of the function"), system.function_error(m, q), True),
    ]


def _check(draft: Draft, problem: _Problem, normals: Normals, v: Cells) -> None:
    if problem.sigma.value is not None:
        for i, (letter, w) in enumerate(zip(problem.letters, problem.w, strict=True)):
            copy = computed(f"{w.key}.copy", w.symbol, w.unit, w)
            limit = 2 * problem.sigma * sqrt(normals.cells[i, i])
            draft.check(_("Free term of condition {letter}", letter=letter), copy, limit, w.key)
    draft.misfits, draft.suspected = [], []
    other = None
    if system.is_whole(draft):
        rows = problem.lines.used
        roots = system.root_weights(problem.weights, rows)
        matrix = system.as_array(problem.columns, rows).T / roots
        lengths = np.linalg.norm(matrix, axis=1)
        free = np.array([w.value for w in problem.w]) / lengths
        other = np.linalg.lstsq(matrix / lengths[:, None], -free, rcond=None)[0] / roots
    system.check_again(draft, v, other)
