"""Columns of corrections and of corrected angles, rounded so that every condition met so far still holds."""

from collections.abc import Iterable, Mapping, Sequence

from pingcha.engine.figure_formulas import Terms
from pingcha.engine.functions import AngleSum
from pingcha.kit.triangulation import angle_terms
from pingcha.sheet.expression import parse
from pingcha.sheet.formula import Formula, Quantity, degrees, linear, total
from pingcha.sheet.quantities import balanced, computed, from_printed
from pingcha.text.markup import sub, sup
from pingcha.text.units import DEGREE, TURN, Coefficient, Unit
from pingcha_forms.figures.declaration import Formulas
from pingcha_forms.figures.starting import NamedCells, Start, indexed

COEFFICIENT = Coefficient(2, signed=True)

_NUMERALS = ("I", "II", "III", "IV")


def combine(terms: Terms, cells: Mapping[str, Formula]) -> Formula:
    return linear([(factor, cells[name]) for factor, name in terms])


def angle_sum(condition: AngleSum, cells: NamedCells, start: Sequence[tuple[int, Formula]] = ()) -> Formula:
    return linear([*start, *angle_terms(condition, cells)])


def declared_steps(
    key: str,
    formulas: Formulas,
    cells: Mapping[str, Formula],
    unit: Unit,
    units: Mapping[str, Unit] | None = None,
) -> dict[str, Quantity]:
    """The cells `key.name` for a declaration's formulas. A plain sum is printed from its printed operands."""
    steps: dict[str, Quantity] = {}
    for name, text in formulas.items():
        make = computed if "*" in text else from_printed
        formula = parse(text, {**cells, **steps})
        steps[name] = make(f"{key}.{name}", name[0] + sub(name[1:]), (units or {}).get(name, unit), formula)
    return steps


class CorrectionColumns:
    """The columns of corrections so far. Each holds the derived and the composed angles too."""

    def __init__(self, start: Start) -> None:
        self.start = start
        self.made: list[NamedCells] = []
        self.closed: list[Mapping[str, int]] = []
        """The angle conditions met so far. Later corrections must sum to nothing over each."""
        observed = start.observed
        self._preference = sorted(observed, key=lambda name: abs((observed[name].value or 0) - 90 * DEGREE))

    def misclosure(self, name: str, condition: AngleSum) -> tuple[Quantity, Quantity]:
        """Of the observed angles; and what the corrections so far leave of it."""
        unit = self.start.precision.seconds
        formula = angle_sum(condition, self.start.angles)
        if turns := round((formula.value or 0) / TURN):
            formula = angle_sum(condition.plus(AngleSum({}, -2 * turns)), self.start.angles)
        raw = from_printed(f"w.{name}", "ω" + sub(name), unit, formula)
        if not self.made:
            return raw, raw
        terms = [(f, column[n]) for column in self.made for n, f in condition.terms.items() if n in column]
        return raw, from_printed(f"left.{name}", "ω′" + sub(name), unit, linear([(1, raw), *terms]))

    def add(
        self,
        formulas: Mapping[str, Formula],
        closing: Iterable[tuple[AngleSum, Quantity]] = (),
        opposites: Mapping[str, str] | None = None,
    ) -> NamedCells:
        """The next column. It takes up the `closing` misclosures. Some angles get the opposite of another's."""
        number, unit, opposites = len(self.made), self.start.precision.seconds, opposites or {}
        key, symbol = f"v{number + 1}", "v" + sup(_NUMERALS[number])
        sums = [(condition.terms, None if w.printed is None else -w.printed) for condition, w in closing]
        every = {**formulas, **{name: -formulas[other] for name, other in opposites.items()}}
        column = balanced(
            key, symbol, unit, every, [*sums, *((t, 0.0) for t in self.closed)], self._preference
        )
        for name, other in opposites.items():
            column[name] = from_printed(column[name].key, column[name].symbol, unit, -column[other])
        for name, angle in self._dependent():
            if terms := [(factor, column[n]) for n, factor in angle.terms.items() if n in column]:
                column[name] = from_printed(f"{key}.{name}", symbol + sub(name), unit, linear(terms))
        self.closed += [terms for terms, _target in sums]
        self.made.append(column)
        return column

    def applied(self, name: str) -> Formula:
        """An observed angle with its corrections so far."""
        return total([self.start.observed[name], *(column[name] for column in self.made if name in column)])

    def completed(self, key: str, accent: str, unit: Unit, angles: NamedCells) -> NamedCells:
        """A column of the observed angles, with the derived and the composed ones added."""
        cells = dict(angles)
        for name, angle in self._dependent():
            whole = [(1, degrees(180))] if angle.half_turns else []
            symbol = f"∠({name}){accent}" if "+" in name else f"∠{indexed(name)}{accent}"
            cells[name] = from_printed(
                f"{key}.{name}", symbol, unit, angle_sum(AngleSum(angle.terms), angles, whole)
            )
        return cells

    def _dependent(self) -> list[tuple[str, AngleSum]]:
        figure = self.start.figure
        return [(name, figure.angles[name]) for name in (*figure.derived, *figure.composed)]
