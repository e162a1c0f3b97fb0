"""What the two forms of typed equations share: the table of coefficients, [pvv], and the checks of a solution."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from pingcha.engine.algebra import Dependence
from pingcha.engine.linear_equations import Coefficients
from pingcha.kit import (
    Draft,
    Range,
    Recomputed,
    Value,
    check_arithmetic,
    check_recomputed,
    chosen,
    findings,
    typed_places,
)
from pingcha.sheet.formula import Formula, Quantity, function, total
from pingcha.sheet.model import Results, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.markup import sub
from pingcha.text.measures import FREE, MILLIMETRE, Measure
from pingcha.text.units import Number, number_in
from pingcha_forms.theory.normals import Normals
from pingcha_forms.theory.observed import Observed
from pingcha_forms.theory.weights import WeightedRows
from pingcha_forms.theory.working import BLANK, Cells, Summed, half_unit, largest, places_for, summed

MOST_ROWS = 100
TERMS = Range(-1e8, 1e8, "[]")

_LETTERS = "abcdeghj"
"""f stands for the function, and i for a row."""

root_of_weight = function("√{}", lambda weight: math.sqrt(max(weight, 0)))
"""Of an inverse weight. Where the conditions fix a value, rounding may leave it a hair below zero."""


def offer_count(draft: Draft, label: str) -> str:
    """The letters of the equations or unknowns. Unless the user chose, there are as many as were typed, or three."""
    options = {"": _("automatic")} | {str(count): str(count) for count in range(1, len(_LETTERS) + 1)}
    entry = draft.choice("count", label, options)
    typed = [i for i, letter in enumerate(_LETTERS, 1) if any(map(draft.typed, draft.keys("obs", letter)))]
    count = int(chosen(entry) or max([3, *typed]))
    draft.settings.append((label, entry if entry.error else replace(entry, shown=str(count))))
    return _LETTERS[:count]


def term_unit(draft: Draft, keys: Sequence[str], measure: Measure = FREE) -> Number:
    """For the coefficients or free terms in the fields `keys`."""
    return number_in(measure, typed_places(draft, keys), signed=True)


def coefficient_field(draft: Draft, letter: str) -> Value:
    heading, unit = _("Coefficient {letter}", letter=letter), term_unit(draft, draft.keys("obs", letter))
    return Value(letter, heading, letter, unit, TERMS, required=False)


def present(column: Cells) -> Cells:
    """A blank coefficient is zero. One that can't be read stays, so that nothing is computed without it."""
    return {row: q for row, q in column.items() if abs(q.value or 0) > 1e-30 or (q.entry and q.entry.error)}


def products(first: Cells, second: Cells, weigh: Callable[[int, Formula], Formula]) -> Formula:
    """Gauss's bracket of two columns, over the rows in which neither is zero."""
    if not first or not second:
        return BLANK
    return total(weigh(row, q * second[row]) for row, q in first.items() if row in second)


@dataclass(frozen=True)
class Equations:
    """A row for each observation, and a column of coefficients for each condition or unknown."""

    letters: str
    rows: WeightedRows
    observed: Observed
    sigma: Quantity

    def column(self, letter: str) -> Cells:
        """Its cells that are not zero."""
        return present(self.rows.figures(letter))

    def require_coefficients(self, draft: Draft) -> None:
        message = _("Column {letter} has no coefficients. Type them, or choose fewer columns above.")
        for letter in self.letters:
            if not self.column(letter):
                draft.lack(self.rows.cells.key(1, letter), message.format(letter=letter))

    def coefficients(self) -> Coefficients:
        return [[row[letter].value or 0 for letter in self.letters] for row in self.rows]

    def row_sums(self, letters: str) -> Cells:
        """The column s, which checks the normal equations."""
        unit = Number(max(self.rows[0][letter].unit.places for letter in letters), signed=True)
        columns = [self.column(letter) for letter in letters]
        sums = {
            row: total(c[row] for c in columns if row in c) if any(columns) else BLANK
            for row in self.rows.used
        }
        return self.rows.compute("s", "s", unit, lambda record: sums[record.row], printed=True, key="s.{row}")

    def combination(self, row: int, roots: Sequence[Quantity]) -> list[Formula]:
        """A row's coefficients that are not zero, each times its root."""
        cells = present({i: self.rows.shown[row][letter] for i, letter in enumerate(self.letters)})
        return [cell * roots[i] for i, cell in cells.items()]

    def relation(self, found: Dependence) -> str:
        """How a column follows from earlier ones: "c = 2a − b"."""
        text = ""
        for i, factor in found.factors.items():
            size = f"{abs(factor):.4g}"
            text += f" {'−' if factor < 0 else '+'} {'' if size == '1' else size}{self.letters[i]}"
        return f"{self.letters[found.row]} {'=' if found.exact else '≈'} {'−' * text.startswith(' −')}{text[3:] or 0}"

    def squares(self, v: Cells) -> Summed:
        """The column pvv, to four figures."""
        rows = self.rows
        terms = {row: rows.times_weight(row, each**2) for row, each in v.items()}
        places = min(
            places_for(largest(terms.values()), 4), 2 * v[rows[0].row].unit.places + rows.weight_places
        )
        return summed(
            rows, "pvv", rows.letter + "vv", number_in(FREE, places), lambda r: terms[r.row], printed=False
        )

    def report(self, draft: Draft, column: str, v: Cells, dof: int, values: dict[str, Quantity]) -> None:
        """Give the results, once all is typed. A correction goes by the key of its row's cell in `column`."""
        if draft.is_whole and values["m"].value is not None:
            key, from_small = self.rows.cells.key, self.observed.from_small
            corrections = {key(row, column): from_small(each).value or 0.0 for row, each in v.items()}
            draft.results = Results({}, corrections, dof, values["m"].value, values)


def check_corrections(draft: Draft, v: Cells, others: Sequence[float] | None) -> None:
    """Hold the corrections against those found with no normal equations (對算), to a tenth of their last place."""
    gaps = (
        [(each - other).value for each, other in zip(v.values(), others, strict=True)] if others else [None]
    )
    gap = None if None in gaps else max(abs(each or 0) for each in gaps)
    unit = Number(next(iter(v.values())).unit.places + 1)
    what = Recomputed("recomputed.corrections", N_("Recomputed: corrections"), unit, unit.value(1))
    check_recomputed(
        draft, what, gap, _("largest difference from a solution by orthogonal decomposition"), v.values()
    )


def check_sums(draft: Draft, normals: Normals, pvv: Summed, control: Quantity, scale: Quantity) -> None:
    """Check the elimination, and [pvv] against `control`, which comes of sums as large as `scale`."""
    slip = normals.elimination.slip
    allowance = max(slip.unit.value(1), 1e-9 * largest(normals.cells.values()))
    check_arithmetic(draft, _("Sum check of the elimination"), slip, allowance)
    gap = from_printed("control.gap", "Δ", replace(control.unit, signed=True), pvv.sum - control)
    allowance = max((len(pvv.cells) + 1) * half_unit(gap), 1e-12 * (scale.value or 0))
    check_arithmetic(draft, f"{pvv.sum.symbol} − {control.symbol}", gap, allowance)


def function_error(m: Quantity, q: Quantity) -> Quantity:
    """Of a function with the inverse weight q. One of lengths is taken for a length; any other may be anything."""
    formula, measure = m * root_of_weight(q), MILLIMETRE if m.unit.measure is MILLIMETRE else FREE
    places = (
        min(max(places_for(formula.value, 3), m.unit.places), m.unit.places + 4) if q.count else m.unit.places
    )
    return computed("function.error", "m" + sub("F"), number_in(measure, places), formula)


def precision_table(
    draft: Draft,
    working: Sequence[tuple[str, Quantity]],
    m: Quantity,
    of_function: Sequence[tuple[str, Quantity]],
) -> Table:
    """What leads to m, then m, then any steps `of_function`, of which the last is the function's error."""
    items = [*working, (_("Mean error of unit weight"), m), *of_function]
    note = _("The function's error is in the unit of f times a correction.") if of_function else ""
    return findings(draft.section(N_("theory::Precision")), items, note, strong=[m, items[-1][1]])
