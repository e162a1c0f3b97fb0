"""What the two forms of typed equations share: the coefficients, the normal equations and their solution."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pingcha.kit.draft import Draft, Range, chosen
from pingcha.kit.gauss_table import Elimination, Line, banded, eliminate
from pingcha.sheet.formula import Constant, Formula, Method, Quantity, function, total
from pingcha.sheet.model import Severity
from pingcha.sheet.quantities import computed, from_printed, withheld
from pingcha.text.i18n import N_, _
from pingcha.text.markup import sub
from pingcha.text.units import Coefficient, Number
from pingcha_forms.theory.measures import (
    BLANK,
    Lines,
    half_unit,
    in_row,
    largest,
    places_for,
    rounding,
    typed_places,
)
from pingcha_forms.theory.tables import Summed
from pingcha_forms.theory.weights import Weights

LETTERS = "abcdeghj"
"""f stands for the function, and i for a row."""
MOST_ROWS = 100
TERMS = Range(-1e8, 1e8, "[]")

_NIL = 1e-30

Cells = Mapping[int, Quantity]
Matrix = Mapping[tuple[int, int], Quantity]


def offer_count(draft: Draft, label: str) -> str:
    """The letters of the equations or unknowns. Unless the user chose, there are as many as were typed, or three."""
    options = {"": _("automatic")} | {str(count): str(count) for count in range(1, len(LETTERS) + 1)}
    entry = draft.choice("count", label, options)
    ends = {key.rpartition(".")[2] for key in draft.fields if key.startswith("obs.") and draft.typed(key)}
    count = int(chosen(entry) or max([3, *(i + 1 for i, letter in enumerate(LETTERS) if letter in ends)]))
    draft.settings.append((label, entry if entry.error else replace(entry, shown=str(count))))
    return LETTERS[:count]


def read_column(draft: Draft, lines: Lines, letter: str, words: str, *, required: bool = False) -> Cells:
    unit = Number(typed_places(draft, lines.keys(letter)), signed=True)
    column = {
        row: draft.number(
            lines.rows.key(row, letter),
            letter + sub(row),
            in_row(words, row),
            unit,
            TERMS,
            required=required and row in lines.used,
        )
        for row in lines.shown
    }
    if letter in LETTERS and not present(column):
        message = _(
            "Column {letter} has no coefficients. Type them, or choose fewer columns above.", letter=letter
        )
        draft.lack(lines.rows.key(1, letter), message)
    return column


def present(column: Cells) -> Cells:
    """A blank coefficient is zero. One that can't be read stays, so that nothing is computed without it."""
    return {row: q for row, q in column.items() if abs(q.value or 0) > _NIL or (q.entry and q.entry.error)}


def row_sums(columns: Sequence[Cells], rows: Sequence[int]) -> Cells:
    unit = Number(max(q.unit.places for column in columns for q in column.values()), signed=True)
    filled = [present(column) for column in columns]
    terms = {row: [column[row] for column in filled if row in column] for row in rows}
    return {
        row: from_printed(f"s.{row}", "s" + sub(row), unit, total(terms[row]) if any(filled) else BLANK)
        for row in rows
    }


def products(first: Cells, second: Cells, weigh: Callable[[int, Formula], Formula]) -> Formula:
    """Gauss's bracket of two columns, over the rows in which neither is zero."""
    if not first or not second:
        return BLANK
    return total(weigh(row, q * second[row]) for row, q in first.items() if row in second)


def as_array(columns: Sequence[Cells], rows: Sequence[int]) -> NDArray[np.float64]:
    return np.array(
        [[column[row].value or 0 if row in column else 0 for column in columns] for row in rows], float
    )


def root_weights(weights: Weights, rows: Sequence[int]) -> NDArray[np.float64]:
    return np.sqrt([weights.size(row) for row in rows])


def is_whole(draft: Draft) -> bool:
    """Whether all is typed, and none of it refused."""
    return not any(problem.severity in (Severity.ERROR, Severity.MISSING) for problem in draft.problems)


@dataclass(frozen=True)
class Normals:
    """N·x + w = 0, solved."""

    letters: str
    cells: Matrix
    """N on and above its diagonal, and w as one more column."""
    work: Elimination
    inverse: Matrix
    """The weight coefficients (權係數) Q, on both sides of the diagonal."""
    unit: Number

    def write(self, draft: Draft, free: str, further: Mapping[str, Sequence[Quantity]]) -> None:
        """The normal equations with `further` columns beside them, the elimination, and Q."""
        count, symbols = len(self.letters), [each.symbol for each in self.work.roots]
        lines = [
            Line(
                letter,
                {j: self.cells[i, j] for j in range(i, count + 1)}
                | {count + 1 + k: column[i] for k, column in enumerate(further.values())},
            )
            for i, letter in enumerate(self.letters)
        ]
        note = _("The coefficients below the diagonal mirror those above it.")
        draft.add(*banded(draft.section(N_("Normal equations")), [*symbols, free, *further], lines, note))
        draft.add(*self.work.tables(draft.section(N_("Gauss elimination")), free))
        lines = [
            Line(letter, {j: self.inverse[i, j] for j in range(i, count)})
            for i, letter in enumerate(self.letters)
        ]
        draft.add(*banded(draft.section(N_("Weight coefficients Q")), list(self.letters), lines))

    def check(self, draft: Draft, pvv: Summed, control: Quantity, scale: float) -> None:
        """`scale` is the size of the sums of which `control` is the difference."""
        allowance = max(half_unit(self.work.slip) * 2, 1e-9 * largest(self.cells.values()))
        draft.check(_("Sum check of the elimination"), self.work.slip, rounding(allowance), "")
        gap = from_printed("control.gap", "Δ", replace(control.unit, signed=True), pvv.sum - control)
        allowance = max((len(pvv.cells) + 1) * half_unit(gap), 1e-12 * scale)
        draft.check(f"{pvv.sum.symbol} − {control.symbol}", gap, rounding(allowance), "")


def solve(
    letters: str,
    symbols: Sequence[str],
    free: str,
    brackets: Mapping[tuple[int, int], tuple[str, Formula]],
    sums: Sequence[Formula],
    *,
    solvable: bool,
) -> Normals:
    """`brackets` are the symbols and formulas of N and w. If the equations are not `solvable`, only they are shown."""
    count = len(letters)

    def attempt(unit: Number) -> Normals:
        cells = {
            (i, j): computed(f"{'normal' if j < count else 'free'}.{i + 1}.{j + 1}", symbol, unit, formula)
            for (i, j), (symbol, formula) in brackets.items()
        }
        copies = {place: computed(f"{q.key}.copy", q.symbol, unit, q) for place, q in cells.items()}
        if not solvable:
            copies = {place: withheld(copy) for place, copy in copies.items()}
        work = eliminate("gauss", letters, symbols, copies, sums if solvable else [BLANK] * count, unit, free)
        return Normals(letters, cells, work, _inverse(letters, work), unit)

    first = attempt(Coefficient(4, signed=True))
    sizes = [largest(first.work.roots), *(pivot.value for pivot in first.work.pivots)]
    places = min(max((places_for(size, 4) for size in sizes if size and size > 1e-9), default=0), 8)
    return first if places <= 4 else attempt(Coefficient(places, signed=True))


def _inverse(letters: str, work: Elimination) -> Matrix:
    """Hansen's way: by substitution in the E rows, from the last element up."""
    count = len(letters)
    least = min((1 / pivot.value for pivot in work.pivots if pivot.value), default=1)
    unit = Coefficient(max(places_for(least, 4), 4), signed=True)
    q: dict[tuple[int, int], Quantity] = {}
    for j in reversed(range(count)):
        for i in reversed(range(j + 1)):
            terms = [work.factors[i][k] * q[k, j] for k in range(i + 1, count)]
            formula = total([1 / work.pivots[i], *terms] if i == j else terms)
            key = f"Q.diagonal.{i + 1}" if i == j else f"Q.{i + 1}.{j + 1}"
            q[i, j] = q[j, i] = computed(key, "Q" + sub(letters[i] + letters[j]), unit, formula)
    return q


def quadratic(factors: Cells, inverse: Matrix) -> Formula:
    """ΣΣ fᵢ·fⱼ·Qᵢⱼ, written out as by hand."""
    terms = []
    for i, first in factors.items():
        terms.append(first**2 * inverse[i, i])
        terms += [2 * (first * second * inverse[i, j]) for j, second in factors.items() if j > i]
    return total(terms)


def check_again(draft: Draft, v: Cells, other: NDArray[np.float64] | None) -> None:
    """Hold the corrections against those found with no normal equations (對算)."""
    found = [q.value for q in v.values()]
    gap = None if other is None or None in found else float(np.abs(np.array(found) - other).max())
    unit = Number(next(iter(v.values())).unit.places + 1)
    method = Method(gap, _("largest difference from a solution by orthogonal decomposition"), v.values())
    limit = 10.0**-unit.places
    value = computed("recomputed.corrections", "δ", unit, method)
    draft.check(_("Recomputed: corrections"), value, Constant(limit, unit.write(limit)), "")


root = function("√{}", lambda weight: math.sqrt(max(weight, 0)))
"""Of an inverse weight. Where the conditions fix a value, rounding may leave it a hair below zero."""


def function_error(m: Quantity, q: Quantity) -> Quantity:
    formula = m * root(q)
    places = min(max(places_for(formula.value, 3), m.unit.places), m.unit.places + 4)
    return computed("function.error", "m" + sub("F"), Number(places if q.count else m.unit.places), formula)


def function_note(wanted: bool) -> str:
    return _("The function's error is in the unit of f times a correction.") if wanted else ""
