"""The last group: the free terms of its conditions, their reduced coefficients, and the correlates."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from pingcha.engine.angles import RHO
from pingcha.engine.figure_formulas import SineFormulas, correlates_of, ready_formulas
from pingcha.sheet.formula import ZERO, Constant, Formula, Method, Quantity, cot, lg, linear, sin, total
from pingcha.sheet.quantities import as_sum, balanced, computed, from_printed
from pingcha.text.i18n import _
from pingcha.text.markup import sub, sup
from pingcha.text.units import Coefficient, Number
from pingcha_forms.figures.correction_columns import COEFFICIENT, CorrectionColumns, combine, declared_steps
from pingcha_forms.figures.starting import NamedCells, Start
from pingcha_forms.figures.traverse import Traverse

_SQUARES = Coefficient(2)
_MILLION = Constant(1e6, "10" + sup(6))
_LOG_STEP = Constant(1e6 * math.log10(math.e) / RHO, "2.1055")
"""Times cot i, it is Δᵢ: the change in lg sin i for 1″, in units of the sixth decimal."""


@dataclass(frozen=True)
class FreeTerm:
    """The two columns of logarithms of a sine condition, by side or angle."""

    above: NamedCells
    below: NamedCells
    sums: tuple[Quantity, Quantity]


@dataclass(frozen=True)
class Condition:
    name: str
    misclosure: Quantity
    formulas: Mapping[str, Formula]
    """The coefficients before reduction, by angle. Those that are nought are left out."""
    squares: Quantity | None = None
    """[δδ], for the limit of a condition that is not a sum of angles."""
    free_term: FreeTerm | None = None


@dataclass(frozen=True)
class Solved:
    unreduced: Sequence[NamedCells] = ()
    """Printed only where there are several conditions."""
    reduced: Sequence[NamedCells] = ()
    steps: Sequence[Quantity] = ()
    """Auxiliary values, in the order of computation."""
    correlates: Sequence[Quantity] = ()
    normals: Sequence[Sequence[Quantity]] = ()
    """The upper triangle, by rows."""
    corrections: Mapping[str, Formula] = field(default_factory=dict)
    opposites: Mapping[str, str] = field(default_factory=dict)


def log_steps(corrected: NamedCells) -> NamedCells:
    return {
        n: computed(f"delta.{n}", "Δ" + sub(n), COEFFICIENT, _LOG_STEP * cot(a)) for n, a in corrected.items()
    }


def _suffix(name: str) -> str:
    return f".{name}" if name else ""


def _with_squares(condition: Condition, sizes: Sequence[Formula]) -> Condition:
    symbol = "[δδ]" + sub(condition.name)
    squares = computed("dd" + _suffix(condition.name), symbol, _SQUARES, total(size**2 for size in sizes))
    return replace(condition, squares=squares)


def sine_condition(start: Start, name: str, corrected: NamedCells, deltas: NamedCells) -> Condition:
    """As in the tables, a sine's logarithm has 10 added, and the tens are dropped from the sum."""
    unit, halves, suffix = start.precision.table, start.figure.products[name], _suffix(name)
    signs = {n: sign for sign, half in zip((1, -1), halves, strict=True) for n in half}
    formulas = {n: lg(start.lengths[n]) if n in start.lengths else lg(sin(corrected[n])) + 10 for n in signs}
    difference = linear([(sign, formulas[n]) for n, sign in signs.items()])
    logs = balanced("lg" + suffix, "lg", unit, formulas, [(signs, difference.value)])
    totals = [total(logs[n] for n in half) - 10 * (len(half) - 1) for half in halves]
    first, second = (
        as_sum(from_printed(f"sum{suffix}.{i}", "Σ" + sub(i), unit, totals[i - 1])) for i in (1, 2)
    )
    sixths = Number(start.precision.angle_places, signed=True)
    misclosure = from_printed("w" + suffix, "ω" + sub(name), sixths, (first - second) * _MILLION)
    free_term = FreeTerm({n: logs[n] for n in halves[0]}, {n: logs[n] for n in halves[1]}, (first, second))
    rows = ready_formulas(start.figure).sines[name].unreduced
    condition = Condition(
        name, misclosure, {n: combine(terms, deltas) for n, terms in rows.items()}, None, free_term
    )
    sizes = [tuple((-f, n) for f, n in terms) if terms[0][0] < 0 else terms for terms in rows.values()]
    return _with_squares(condition, [combine(terms, deltas) for terms in sizes])


def closure_condition(start: Start, name: str, route: Traverse, corrected: NamedCells) -> Condition:
    """On "x" or "y" of the point that the route reaches, or on the bearing "θ" to it."""
    if name == "θ":
        misclosure = computed("w.θ", "ω" + sub(name), start.precision.seconds, route.turned())
    else:
        axis = "xy".index(name)
        unit = Number(max(start.precision.length_places - 3, 0), True, " mm")
        misclosure = from_printed(
            f"w.{name}", "ω" + sub(name), unit, 1000 * (route.span[axis] - route.known[axis])
        )
    formulas = {
        n: f for n, f in route.coefficients(name, corrected, list(start.observed)).items() if f is not ZERO
    }
    return _with_squares(Condition(name, misclosure, formulas), list(formulas.values()))


def solve_one(columns: CorrectionColumns, condition: Condition, deltas: NamedCells) -> Solved:
    """One sine condition, by Gordeev and Sharupich's ready formulas: A, k = −ω/[AA], and corrections Ak."""
    start = columns.start
    ready = ready_formulas(start.figure).sines[condition.name]
    opposites = {name: other for name, (_sign, other) in ready.repeats.items() if start.declared.paired}
    steps, reduced = (
        _declared(start, deltas) if start.declared.coefficient_formulas else _reduced(columns, ready, deltas)
    )
    squares = computed("AA", "[AA]", _SQUARES, total(a**2 for a in reduced.values()))
    correlate = computed("k", "k", _correlate_unit(start), -(condition.misclosure / squares))
    corrections = {name: a * correlate for name, a in reduced.items()}
    return Solved(
        (), [reduced], [*steps, squares, correlate], [correlate], [[squares]], corrections, opposites
    )


def _declared(start: Start, deltas: NamedCells) -> tuple[list[Quantity], NamedCells]:
    cells = {f"Δ{name}": delta for name, delta in deltas.items()}
    steps = declared_steps("reduced", start.declared.coefficient_formulas, cells, COEFFICIENT)
    reduced = {name[1:]: step for name, step in steps.items() if name.startswith("A")}
    return [step for name, step in steps.items() if not name.startswith("A")], reduced


def _reduced(
    columns: CorrectionColumns, ready: SineFormulas, deltas: NamedCells
) -> tuple[list[Quantity], NamedCells]:
    paired, single = columns.start.declared.paired, len(ready.transitions) == 1
    transitions = {
        f"ρ{c}": from_printed(f"rho.{c}", "ρ" + sub("" if single else c), COEFFICIENT, combine(terms, deltas))
        for c, terms in ready.transitions.items()
    }
    cells = {**deltas, **transitions}
    if paired:
        firsts = {angle: terms for angle, terms in ready.reduced.items() if angle not in ready.repeats}
        doubled = {
            angle: combine(tuple((2 * f, n) for f, n in terms), cells) for angle, terms in firsts.items()
        }
        return [], balanced("A", "A", COEFFICIENT, doubled, [], printed=True)
    formulas = {angle: combine(terms, cells) for angle, terms in ready.reduced.items()}
    reduced = balanced(
        "A", "A", COEFFICIENT, formulas, [(terms, 0.0) for terms in columns.closed], printed=True
    )
    for angle, (sign, first) in ready.repeats.items():
        cell = reduced[angle]
        reduced[angle] = from_printed(cell.key, cell.symbol, cell.unit, linear([(sign, reduced[first])]))
    return list(transitions.values()), reduced


def solve_equally(start: Start, condition: Condition, deltas: NamedCells) -> Solved:
    """The approximate method: one correction v, added above the line and taken away below it."""
    above, below = ([n for n in half if n in deltas] for half in start.figure.products[condition.name])
    steps = from_printed("deltas", "[Δ]", _SQUARES, total(deltas[name] for name in (*above, *below)))
    size = computed("equal", "v", _correlate_unit(start), -(condition.misclosure / steps))
    corrections: dict[str, Formula] = dict.fromkeys(above, size)
    return Solved(
        steps=[steps, size], correlates=[size], corrections=corrections | dict.fromkeys(below, -size)
    )


def solve_together(columns: CorrectionColumns, conditions: Sequence[Condition]) -> Solved:
    """Several conditions, or one that is no sine condition: through normal equations."""
    start = columns.start
    projector = ready_formulas(start.figure).projector
    letters = "ABCD"[: len(conditions)]
    unreduced, reduced = [], []
    for letter, condition in zip(letters, conditions, strict=True):
        plain = letter.lower()
        column = {
            n: computed(f"{plain}.{n}", plain + sub(n), COEFFICIENT, f) for n, f in condition.formulas.items()
        }
        formulas = {
            n: combine(tuple(t for t in terms if t[1] in column), column) for n, terms in projector.items()
        }
        nothing = [(terms, 0.0) for terms in columns.closed]
        unreduced.append(column)
        reduced.append(balanced(f"reduced.{letter}", letter, COEFFICIENT, formulas, nothing))
    pairs = list(zip(letters, reduced, strict=True))
    normals = [
        [
            computed(f"{one}{other}", f"[{one}{other}]", COEFFICIENT, total(a[n] * b[n] for n in a))
            for other, b in pairs[i:]
        ]
        for i, (one, a) in enumerate(pairs)
    ]
    correlates = _correlates(start, letters, normals, [condition.misclosure for condition in conditions])
    corrections = {
        n: total(column[n] * k for column, k in zip(reduced, correlates, strict=True)) for n in reduced[0]
    }
    return Solved(unreduced, reduced, (), correlates, normals, corrections)


def _correlates(
    start: Start, letters: str, normals: Sequence[Sequence[Quantity]], misclosures: Sequence[Quantity]
) -> list[Quantity]:
    sources = [*(cell for row in normals for cell in row), *misclosures]
    values: Sequence[float | None] = [None] * len(letters)
    if all(cell.value is not None for cell in sources):
        upper = [[cell.value or 0 for cell in row] for row in normals]
        values = correlates_of(upper, [w.value or 0 for w in misclosures]) or values
    method, unit = _("from the normal equations"), Number(start.precision.angle_places + 3, signed=True)
    return [
        computed(f"k.{letter}", "k" + sub(letter), unit, Method(value, method, sources))
        for letter, value in zip(letters, values, strict=True)
    ]


def _correlate_unit(start: Start) -> Number:
    return Coefficient(start.precision.angle_places + 2, signed=True)
