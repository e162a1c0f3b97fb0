"""The corrections (改正數計算), group by group, as the hand computation goes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pingcha.engine.angles import RHO
from pingcha.engine.figure_formulas import GroupFormulas, ready_formulas
from pingcha.engine.figure_solution import FigureSolution
from pingcha.engine.functions import AngleSum
from pingcha.sheet.formula import Constant, Formula, Method, Quantity
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import _
from pingcha.text.markup import sub, sup
from pingcha.text.units import Coefficient, SecondsOnly
from pingcha_forms.figures import last_group, traverse
from pingcha_forms.figures.correction_columns import CorrectionColumns, combine, declared_steps
from pingcha_forms.figures.last_group import Condition, Solved
from pingcha_forms.figures.starting import NamedCells, Start, indexed

_UNSEEN = 0.2  # of the last printed place: what one linearisation may leave without a column of its own


@dataclass(frozen=True)
class Corrections:
    """Each column of angles or corrections holds the derived and the composed angles too."""

    observed: NamedCells
    misclosures: Sequence[tuple[AngleSum, Quantity]]
    """Every angle condition, with its misclosure from the observed angles."""
    steps: Sequence[Quantity]
    """The misclosures and correlates of the angle conditions, in the order of computation."""
    groups: Sequence[NamedCells]
    corrected: NamedCells
    """After those groups."""
    deltas: NamedCells
    route: traverse.Traverse | None
    conditions: Sequence[Condition]
    """Those of the last group; by the approximate method, also those that are only checked."""
    solved: Solved
    last: NamedCells
    remainder: NamedCells
    """What one linearisation leaves. It is empty unless a gross misclosure makes it show."""
    adjusted: NamedCells

    @property
    def columns(self) -> list[NamedCells]:
        return [column for column in (*self.groups, self.last, self.remainder) if column]


def correct(start: Start, solution: FigureSolution | None) -> Corrections:
    figure, precision, columns = start.figure, start.precision, CorrectionColumns(start)
    observed = columns.completed("angle", "", precision.angle, start.observed)
    implied = {
        name: columns.misclosure(name, figure.angle_sum(text))[0] for name, text in figure.implied.items()
    }
    misclosures: list[tuple[AngleSum, Quantity]] = []
    steps: list[Quantity] = []
    for sums, ready in zip(figure.sums, ready_formulas(figure).groups, strict=True):
        both = {name: columns.misclosure(name, condition) for name, condition in sums.items()}
        misclosures += [(sums[name], raw) for name, (raw, _left) in both.items()]
        left = {name: cell for name, (_raw, cell) in both.items()}
        steps += _shown(start, sums, both) + _spread(columns, ready, sums, left, implied)
    misclosures += [(figure.angle_sum(figure.implied[name]), cell) for name, cell in implied.items()]
    steps += [cell for cell in implied.values() if cell not in steps]
    groups = list(columns.made)

    corrected = _angles(columns, "corrected", "′", SecondsOnly(precision.angle_places))
    deltas = last_group.log_steps(corrected)
    sums = {name: figure.angle_sum(text) for name, text in figure.joined.items()}
    both = {name: columns.misclosure(name, condition) for name, condition in sums.items()}
    misclosures += [(sums[name], raw) for name, (raw, _left) in both.items()]
    steps += _shown(start, sums, both)
    conditions = [
        Condition(name, both[name][1], _whole(start, condition)) for name, condition in sums.items()
    ]
    conditions += [last_group.sine_condition(start, name, corrected, deltas) for name in figure.sines]
    route = traverse.run(start, corrected, "trial") if figure.closures else None
    conditions += [
        last_group.closure_condition(start, name, route, corrected) for name in figure.closures if route
    ]

    solved = _solve(columns, [c for c in conditions if c.name in figure.last_group], deltas)
    closing = [(condition, both[name][1]) for name, condition in sums.items()]
    last = columns.add(solved.corrections, closing, solved.opposites) if solved.corrections else {}
    remainder = _remainder(columns, solution)
    adjusted = _adjusted(columns, solution)
    return Corrections(
        observed,
        misclosures,
        steps,
        groups,
        corrected,
        deltas,
        route,
        conditions,
        solved,
        last,
        remainder,
        adjusted,
    )


def _shown(
    start: Start, sums: Mapping[str, AngleSum], both: Mapping[str, tuple[Quantity, Quantity]]
) -> list[Quantity]:
    """A triangle's own misclosure shows in its sum, and needs no line."""
    triangles = [set(triangle.split()) for triangle in start.figure.triangles]
    cells = []
    for name, (raw, left) in both.items():
        cells += [raw] * (set(sums[name].terms) not in triangles) + [left] * (left is not raw)
    return cells


def _whole(start: Start, condition: AngleSum) -> dict[str, Formula]:
    return {
        n: Constant(f, f"{f:+}".replace("-", "−")) for n, f in condition.terms.items() if n in start.observed
    }


def _spread(
    columns: CorrectionColumns,
    ready: GroupFormulas,
    sums: Mapping[str, AngleSum],
    misclosures: NamedCells,
    implied: NamedCells,
) -> list[Quantity]:
    """Add a group's corrections, and return the steps that lead to them."""
    start = columns.start
    unit = Coefficient(start.precision.angle_places + 2, signed=True)
    if ready.correlates and start.declared.correlate_formulas:
        cells = {f"ω{name}": cell for name, cell in {**misclosures, **implied}.items()}
        declared = declared_steps("group", start.declared.correlate_formulas, cells, unit)
        correlates, steps = (
            {name: declared[f"k{name}"] for name in sums},
            [*implied.values(), *declared.values()],
        )
    else:
        correlates = {
            name: computed(f"k.{name}", "k" + sub(name), unit, combine(terms, misclosures))
            for name, terms in ready.correlates.items()
        }
        steps = list(correlates.values())
    formulas = {name: combine(terms, correlates or misclosures) for name, terms in ready.corrections.items()}
    columns.add(formulas, [(sums[name], cell) for name, cell in misclosures.items()])
    return steps


def _solve(columns: CorrectionColumns, conditions: Sequence[Condition], deltas: NamedCells) -> Solved:
    if not conditions:
        return Solved()
    if columns.start.figure.equally:
        return last_group.solve_equally(columns.start, conditions[0], deltas)
    if len(conditions) == 1 and conditions[0].free_term:
        return last_group.solve_one(columns, conditions[0], deltas)
    return last_group.solve_together(columns, conditions)


def _angles(columns: CorrectionColumns, key: str, accent: str, unit: SecondsOnly) -> NamedCells:
    cells = {
        n: from_printed(f"{key}.{n}", f"∠{indexed(n)}{accent}", unit, columns.applied(n))
        for n in columns.start.observed
    }
    return columns.completed(key, accent, unit, cells)


def _remainder(columns: CorrectionColumns, solution: FigureSolution | None) -> NamedCells:
    start = columns.start
    if not solution:
        return {}
    rest = {
        name: solution.adjustment.adjusted[name] * RHO - (columns.applied(name).value or 0)
        for name in start.observed
    }
    if max(map(abs, rest.values())) < _UNSEEN * start.precision.seconds.value(1):
        return {}
    method = _("the adjustment repeated until it settles")
    return columns.add({name: Method(value, method, start.observed.values()) for name, value in rest.items()})


def _adjusted(columns: CorrectionColumns, solution: FigureSolution | None) -> NamedCells:
    """They have the engine's values, and none until the engine has accepted the figure."""
    unit, accent, cells = columns.start.precision.angle, sup("*"), {}
    for name in columns.start.observed:
        formula = columns.applied(name)
        if not solution:
            formula = Method(None, formula.written(), formula.operands())
        exact = solution.adjustment.adjusted[name] * RHO if solution else None
        cells[name] = from_printed(f"adjusted.{name}", f"∠{indexed(name)}{accent}", unit, formula, exact)
    return columns.completed("adjusted", accent, unit, cells)
