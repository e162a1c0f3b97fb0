"""Adjustment by observation equations (間接觀測平差) typed as v = a·δx + … + l: book 002 §29 to §34."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pingcha.kit.draft import Draft
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Formula, Quantity, on_circle, sqrt, total
from pingcha.sheet.model import Cell, Results, Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import N_, _, listed
from pingcha.text.markup import sub
from pingcha.text.units import Azimuth, Number
from pingcha_forms.theory import system
from pingcha_forms.theory.dependence import dependents
from pingcha_forms.theory.measures import (
    Lines,
    Measure,
    count,
    largest,
    offer_kind,
    offer_sigma,
    places_for,
    typed_places,
)
from pingcha_forms.theory.system import Cells, Normals, present, products
from pingcha_forms.theory.tables import Column, Finding, findings, listing, summed, weight_columns
from pingcha_forms.theory.weights import Weighting, Weights


@dataclass(frozen=True)
class _Unknown:
    letter: str
    name: Entry
    start: Quantity
    """Its approximate value. Without one, the root is the unknown itself."""
    f: Quantity


@dataclass(frozen=True)
class _Problem:
    letters: str
    lines: Lines
    measure: Measure
    sigma: Quantity
    weights: Weights
    typed: Mapping[str, Cells]
    """The unknowns' coefficients by letter, and the free terms under l."""
    unknowns: Sequence[_Unknown]

    def column(self, letter: str) -> Cells:
        return (
            {row: self.typed["l"][row] for row in self.lines.used}
            if letter == "l"
            else present(self.typed[letter])
        )

    def bracket(self, first: str, second: str) -> tuple[str, Formula]:
        formula = products(self.column(first), self.column(second), self.weights.times)
        return f"[{self.weights.weighting.mark}{first}{second}]", formula


def fill(draft: Draft) -> None:
    problem = _read(draft)
    letters, rows, measure, weights = problem.letters, problem.lines.used, problem.measure, problem.weights
    t, names = len(letters), letters + "l"
    s = system.row_sums([problem.typed[name] for name in names], rows)
    _write_equations(draft, problem, s)

    brackets = {(i, j): problem.bracket(names[i], names[j]) for i in range(t) for j in range(i, t + 1)}
    sums = [products(problem.column(letter), s, weights.times) for letter in letters]
    symbols = ["δx" + sub(letter) for letter in letters]
    normals = system.solve(letters, symbols, "l", brackets, sums, solvable=_determined(draft, problem))
    normals.write(draft, "l", {})

    free = problem.column("l")
    formulas = {row: _v(problem, normals, row) for row in rows}
    size = max(largest(formulas.values()), 1e-6 * largest(free.values()))  # a perfect fit leaves only noise
    small = max(places_for(size, 3), free[rows[0]].unit.places)
    v = {
        row: computed(f"v.{row}", "v" + sub(row), Number(small, signed=True), f)
        for row, f in formulas.items()
    }
    terms = {row: weights.times(row, each**2) for row, each in v.items()}
    unit = Number(min(places_for(largest(terms.values()), 4), 2 * small + weights.places))
    pvv = summed("pvv", weights.weighting.mark + "vv", unit, terms, exact=True)
    symbol, formula = problem.bracket("l", "l")
    pll = computed("pll", symbol, normals.unit, formula)
    gains = [normals.cells[i, t] * root for i, root in enumerate(normals.work.roots)]
    control = computed("control", pvv.sum.symbol + "′", unit, total([pll, *gains]))
    n, needed = count("n", len(rows)), count("t", t)
    m = computed("m", "m", replace(measure.error(), places=small), sqrt(pvv.sum / (n - needed)))

    title = draft.section(N_("Corrections"))
    draft.add(
        listing(title, rows, [Column(measure.small_heading(_equation(letters)), v, width=2), pvv.column()])
    )
    values = {"pvv": pvv.sum, "m": measure.reported(m)} | _write_unknowns(draft, problem, normals, m)
    items: list[Finding] = [
        (_("Number of observations"), n, False),
        (_("Number of unknowns"), needed, False),
        (_("Sum of squares of the free terms"), pll, False),
        (_("Sum of squares, by a second route"), control, False),
        (_("Mean error of unit weight"), m, True),
    ]
    if f := present({i: unknown.f for i, unknown in enumerate(problem.unknowns)}):
        formula = system.quadratic(f, normals.inverse)
        q = computed("function.q", "q" + sub("F"), Number(places_for(formula.value, 4)), formula)
        error = system.function_error(m, q)
        items += [
            (_("Inverse weight of the function"), q, False),
            (_("Mean error of the function"), error, True),
        ]
        values |= {q.key: q, error.key: measure.reported(error)}
    draft.add(findings(draft.section(N_("theory::Precision")), items, system.function_note(bool(f))))

    weights.check_largest(draft, N_("Largest correction {symbol}"), v, 3 * problem.sigma, problem.lines, "l")
    _recompute(draft, problem, v)
    normals.check(draft, pvv, control, pll.value or 0)
    if system.is_whole(draft) and m.value is not None:
        corrections = {free[row].key: (each.value or 0) / measure.scale for row, each in v.items()}
        draft.results = Results({}, corrections, len(rows) - t, values["m"].value, values)


def _read(draft: Draft) -> _Problem:
    letters = system.offer_count(draft, _("theory::Unknowns"))
    kind = offer_kind(draft, _("theory::Kind"))
    weighting = Weighting.offer(draft)
    measure = Measure.of(draft, kind, [f"x.{letter}.approximate" for letter in letters])
    sigma = offer_sigma(draft, measure)
    lines = Lines.of(draft, "obs", (*letters, "l", *weighting.columns), len(letters) + 1, system.MOST_ROWS)
    typed = {
        letter: system.read_column(draft, lines, letter, _("Coefficient {letter}", letter=letter))
        for letter in letters
    }
    typed["l"] = system.read_column(draft, lines, "l", _("Free term"), required=True)
    weights = weighting.read(draft, lines)
    unit = Number(typed_places(draft, [f"x.{letter}.f" for letter in letters]), signed=True)
    unknowns = []
    for letter in letters:
        name = draft.text(f"x.{letter}.name", _("Name of unknown {letter}", letter=letter))
        label = _("Approximate value of unknown {letter}", letter=letter)
        start = measure.read(draft, f"x.{letter}.approximate", "x" + sub("0" + letter), label, required=False)
        label = _("Coefficient of unknown {letter} in the function", letter=letter)
        f = draft.number(f"x.{letter}.f", "f" + sub(letter), label, unit, system.TERMS, required=False)
        unknowns.append(_Unknown(letter, name, start, f))
    return _Problem(letters, lines, measure, sigma, weights, typed, unknowns)


def _equation(letters: str) -> str:
    terms = [f"{letter}·δx{sub(letter)}" for letter in letters[:3]] + ["…"] * (len(letters) > 3)
    return f"v = {' + '.join(terms)} + l"


def _write_equations(draft: Draft, problem: _Problem, s: Cells) -> None:
    columns = [Column(letter, problem.typed[letter]) for letter in problem.letters]
    columns.append(
        Column(problem.measure.small_heading(_("Free term") + " l"), problem.typed["l"], width=1.3)
    )
    columns += [*weight_columns(problem.weights), Column("s", s, width=1.3)]
    note = _(
        "Each row is {equation}, so l is computed minus observed. A blank coefficient is zero.",
        equation=_equation(problem.letters),
    )
    note = " ".join([note, problem.measure.note("δx, l, v")])
    draft.add(listing(draft.section(N_("Observation equations")), problem.lines.shown, columns, note))


def _determined(draft: Draft, problem: _Problem) -> bool:
    """Name each unknown that the equations can't tell from others, once all is typed."""
    columns = [problem.column(letter) for letter in problem.letters]
    found = list(dependents(system.as_array(columns, problem.lines.used), problem.letters))
    names = {u.letter: f"{u.letter} ({u.name.shown})" if u.name.shown else u.letter for u in problem.unknowns}
    for each in found if system.is_whole(draft) else ():
        others = listed([names[letter] for letter in each.factors])
        words = {"letter": names[each.letter], "others": others, "relation": each.written()}
        where = problem.lines.rows.key(min(problem.column(each.letter)), each.letter)
        if each.exact:
            message = _(
                "Normal equation {letter} follows from {others}, since in every row {relation}. "
                "Hold one of these unknowns fixed, or add an observation that tells them apart."
            )
            draft.refuse(where, message.format(**words))
        else:
            message = _(
                "Unknown {letter} is hardly told from {others}, since in every row {relation}. "
                "A small change in the data moves them far."
            )
            draft.warn(where, message.format(**words))
    return not any(each.exact for each in found)


def _v(problem: _Problem, normals: Normals, row: int) -> Formula:
    columns = map(problem.column, problem.letters)
    terms = [c[row] * root for c, root in zip(columns, normals.work.roots, strict=True) if row in c]
    return total([*terms, problem.typed["l"][row]])


def _write_unknowns(draft: Draft, problem: _Problem, normals: Normals, m: Quantity) -> dict[str, Quantity]:
    measure, rows = problem.measure, []
    values: dict[str, Quantity] = {}
    for i, (unknown, root) in enumerate(zip(problem.unknowns, normals.work.roots, strict=True)):
        letter, reach = unknown.letter, largest(problem.column(unknown.letter).values())
        places = min(m.unit.places + max(round(math.log10(reach or 1)), 0), 10)
        step = computed(f"step.{letter}", root.symbol, Number(places, signed=True), root)
        finer = max(places - measure.small().places, 0)
        unit, formula = measure.unit(finer), measure.grown(step)
        if draft.typed(unknown.start.key):
            unit, formula = measure.unit_among([unknown.start], finer), unknown.start + formula
        formula = on_circle(formula) if isinstance(unit, Azimuth) else formula
        x = from_printed(f"x.{letter}", "x" + sub(letter), unit, formula)
        error = computed(
            f"error.{letter}", "m" + sub(letter), Number(places), m * sqrt(normals.inverse[i, i])
        )
        values |= {x.key: x, error.key: measure.reported(error)}
        rows.append(Row([letter, unknown.name, unknown.start, unknown.f, step, Cell(x, strong=True), error]))
    head = [
        "",
        _("theory::Name"),
        measure.heading(_("Approximate value") + "\nx" + sub(0)),
        _("theory::Function") + "\nf",
        measure.small_heading("δx"),
        measure.heading(_("theory::Adjusted value") + f"\nx = x{sub(0)} + δx"),
        measure.small_heading("m·√Q"),
    ]
    note = _("The names, the approximate values and the function's coefficients f may be left out.")
    title = draft.section(N_("theory::Unknowns"))
    draft.add(Table(title, [0.5, 1.2, 1.6, 1, 1.2, 1.6, 1.2], [Row(head)], rows, note=note))
    return values


def _recompute(draft: Draft, problem: _Problem, v: Cells) -> None:
    other = None
    if system.is_whole(draft):
        rows = problem.lines.used
        matrix = system.as_array([problem.column(name) for name in problem.letters + "l"], rows)
        weighted = matrix * system.root_weights(problem.weights, rows)[:, None]
        lengths = np.linalg.norm(weighted[:, :-1], axis=0)
        steps = np.linalg.lstsq(weighted[:, :-1] / lengths, -weighted[:, -1], rcond=None)[0] / lengths
        other = matrix[:, :-1] @ steps + matrix[:, -1]
    system.check_again(draft, v, other)
