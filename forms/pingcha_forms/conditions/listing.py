"""The conditions as the sheet lists them: each with its name, misclosure, coefficients and limit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from pingcha.engine.angles import RHO as SECONDS_IN_RADIAN
from pingcha.engine.conditions.equations import Closure, Condition, Equations, Kind
from pingcha.engine.conditions.solution import freed_of_unknowns
from pingcha.engine.conditions.survey import Element
from pingcha.engine.coordinates import Distance, Points
from pingcha.engine.errors import NoConvergence, Unsolvable
from pingcha.engine.functions import AngleSum, SineRatio
from pingcha.engine.geometry import distance
from pingcha.kit.draft import Draft
from pingcha.kit.gauss_table import FIGURES
from pingcha.kit.sides import inverse
from pingcha.sheet.formula import RHO, Constant, Formula, Method, Quantity, sqrt, total
from pingcha.sheet.model import Check
from pingcha.sheet.quantities import computed, from_printed, given
from pingcha.text.i18n import N_, _, translate
from pingcha.text.markup import sub
from pingcha.text.refusals import explain
from pingcha.text.units import Number
from pingcha_forms.conditions.book import Book, joined
from pingcha_forms.conditions.terms import ONE, LengthUnit, Terms

_ALPHABET = "abcdefghijlnoqrstuyz"  # without k, m, p, v, w and x, which mean other things
_KINDS = {
    Kind.FIGURE: N_("condition::Figure"),
    Kind.HORIZON: N_("condition::Horizon"),
    Kind.POLE: N_("condition::Pole"),
    Kind.FIXED_ANGLE: N_("condition::Fixed angle"),
    Kind.AZIMUTH: N_("condition::Azimuth"),
    Kind.SIDE_ANGLE: N_("condition::Side-angle"),
    Kind.TRILATERATION: N_("condition::Trilateration"),
    Kind.FIXED_SIDE: N_("condition::Fixed side"),
    Kind.BASE: N_("condition::Base"),
    Kind.SIDE: N_("condition::Side"),
    Kind.X: N_("condition::Coordinate x"),
    Kind.Y: N_("condition::Coordinate y"),
}


@dataclass(frozen=True)
class Listed:
    letter: str
    condition: Condition
    misclosure: Quantity
    coefficients: Mapping[str, Quantity]
    """By the name of an observation or an unknown."""

    @property
    def kind(self) -> str:
        return translate(_KINDS[self.condition.kind])

    @property
    def place(self) -> str:
        points = self.condition.points
        if self.condition.kind in (Kind.AZIMUTH, Kind.FIXED_SIDE, Kind.BASE, Kind.SIDE):
            return f"{joined(points[:2])}, {joined(points[2:])}"
        return joined(points)


class Listing:
    def __init__(self, book: Book, equations: Equations, places: Points) -> None:
        self.book, self.equations = book, equations
        sides = [distance(places[a], places[b]) for a, b in equations.survey.lines] if places else [1]
        self.unit = LengthUnit.for_sides(fmean(sides))
        self._starting = {name: self._given(name, known) for name, known in equations.given.items()}
        self._starting |= {
            name: self._taken(name, known, _("assumed, to give the figure a datum"))
            for name, known in equations.survey.fixed.items()
            if name not in book.fixed
        }
        self.unknowns = {
            name: self._taken(name, unknown, _("an approximate value of the unknown"))
            for name, unknown in equations.unknowns.items()
        }
        cells = {key: cell for key, (_known, cell) in book.fixed.items()} | self._starting | self.unknowns
        cells |= {key: measure.value for key, measure in book.measures.items()}
        self.terms = Terms("observed", cells, equations, book, self.unit)
        self.side_errors = {
            key: computed(f"{key}.error", "m" + sub(f"s{m.number}"), Number(1), book.side_error.of(m.value))
            for key, m in book.measures.items()
            if m.kind is Distance
        }
        self.inverse_weights = {
            key: computed(
                f"{key}.cofactor",
                "q" + sub(f"s{book.measures[key].number}"),
                Number(4),
                (self._in_unit(error) / book.unit_error(book.accuracy.m)) ** 2,
            )
            for key, error in self.side_errors.items()
        }
        """Of the sides. An angle's or a direction's is 1."""
        self.conditions = [self._listed(i, condition) for i, condition in enumerate(equations.conditions)]

    def _in_unit(self, millimetres: Formula) -> Formula:
        return millimetres if self.unit.per_metre == 1000 else millimetres / (1000 // self.unit.per_metre)

    def _given(self, name: str, known: Element) -> Quantity:
        azimuth, length = inverse(self.book.anchors[known.station], self.book.anchors[known.target])
        return self._element(name, known, length if type(known) is Distance else azimuth)

    def _taken(self, name: str, element: Element, why: str) -> Quantity:
        value = element.value * (1 if type(element) is Distance else SECONDS_IN_RADIAN)
        return self._element(name, element, Method(value, why))

    def _element(self, name: str, element: Element, formula: Formula) -> Quantity:
        precision = self.book.precision
        symbol, unit = ("S", precision.length) if type(element) is Distance else ("α", precision.azimuth)
        symbol += "°" * (name in self.equations.unknowns) + sub(joined((element.station, element.target)))
        return computed(name.replace(" ", "."), symbol, unit, formula)

    def _listed(self, position: int, condition: Condition) -> Listed:
        letter = _ALPHABET[position % len(_ALPHABET)] + "′" * (position // len(_ALPHABET))
        key, symbol, function = f"condition.{position + 1}", "w" + sub(letter), condition.function
        terms, precision = self.terms, self.book.precision
        if isinstance(function, AngleSum):
            misclosure = from_printed(key, symbol, precision.seconds, terms.angle(function))
            derivatives = terms.by_angles(function)
        elif isinstance(function, SineRatio):
            above, below = terms.products(function)
            misclosure = computed(key, symbol, precision.seconds, RHO * (1 - (below or ONE) / above))
            derivatives = terms.by_ratio(function)
        else:
            misclosure = computed(key, symbol, self.unit.number(precision), self._closure(function))
            derivatives = terms.by_route(function.route, function.axis)
        formulas, coefficients = terms.chained(derivatives), {}
        for name in (*self.book.measures, *self.unknowns):
            if name in formulas and abs(formulas[name].value or 0) > 1e-9:
                unit = FIGURES if any(formulas[name].operands()) else Number(0, signed=True)
                cell = f"{key}.{name.replace(' ', '.')}", f"{letter}({terms.cells[name].symbol})", unit
                whole = given(*cell, formulas[name].value)
                coefficients[name] = computed(*cell, formulas[name]) if unit is FIGURES else whole
        return Listed(letter, condition, misclosure, coefficients)

    def _closure(self, closure: Closure) -> Formula:
        points = closure.route.points
        parts: list[Formula] = [
            course.increments[closure.axis] for course in self.terms.courses(closure.route)
        ]
        if points[0] == points[-1]:
            return self.unit.per_metre * total(parts)
        start, end = (self.terms.coordinate(points[i], closure.axis) for i in (0, -1))
        return self.unit.per_metre * (total([start, *parts]) - end)

    def product(self, first: Mapping[str, Quantity], second: Mapping[str, Quantity]) -> Formula | None:
        """[ab/p], or None if the two have no observation in common."""
        shared = [key for key in first if key in second and key in self.book.measures]
        return total(self.weighted(key, first[key] * second[key]) for key in shared) if shared else None

    def weighted(self, key: str, term: Formula) -> Formula:
        return term * self.inverse_weights[key] if key in self.inverse_weights else term

    # Limits

    def check(self, draft: Draft) -> dict[str, Check]:
        """By letter. A condition that only fixes an unknown has no check."""
        try:
            freed = freed_of_unknowns(self.equations) if self.unknowns else {}
        except Unsolvable:
            freed = {}
            if not draft.refused:
                draft.refuse(next(iter(self.book.measures)), explain(NoConvergence()))
        checks = {}
        for position, listed in enumerate(self.conditions):
            value, coefficients = listed.misclosure, listed.coefficients
            if any(name in self.unknowns for name in coefficients):
                if position not in freed:
                    continue
                value, coefficients = self._freed(listed, *freed[position])
            where = next((key for key in coefficients if key in self.book.measures), "")
            name = f"{listed.letter}  {listed.kind} {listed.place}"
            checks[listed.letter] = draft.check(name, value, self._limit(listed, coefficients), where)
        return checks

    def _freed(
        self, listed: Listed, misclosure: float, derivatives: Mapping[str, float]
    ) -> tuple[Quantity, dict[str, Quantity]]:
        cell, per_metre = listed.misclosure, self.unit.per_metre
        scale = per_metre if isinstance(listed.condition.function, Closure) else SECONDS_IN_RADIAN
        sources = [
            other.misclosure for other in self.conditions if other.coefficients.keys() & self.unknowns.keys()
        ]
        method = Method(misclosure * scale, _("the misclosure once the unknowns are eliminated"), sources)
        coefficients = {
            key: given(
                f"{cell.key}.freed.{key}",
                listed.letter,
                FIGURES,
                value * scale / (per_metre if key in self.side_errors else SECONDS_IN_RADIAN),
            )
            for key, value in derivatives.items()
            if value
        }
        return computed(f"{cell.key}.freed", cell.symbol, cell.unit, method), coefficients

    def _limit(self, listed: Listed, coefficients: Mapping[str, Quantity]) -> Formula:
        """Twice the misclosure's mean error, or the grade's limit for a triangle."""
        accuracy, condition, letter = self.book.accuracy, listed.condition, listed.letter
        if condition.kind is Kind.FIGURE and len(condition.points) == 3 and accuracy.grade:
            return accuracy.triangle_limit()
        angles = [
            cell
            for key, cell in coefficients.items()
            if key in self.book.measures and key not in self.side_errors
        ]
        sides = [
            cell * self._in_unit(self.side_errors[k])
            for k, cell in coefficients.items()
            if k in self.side_errors
        ]
        m = self.book.unit_error(accuracy.limiting)
        if sides:
            shares = [*(cell * m for cell in angles), *sides]
            error = sqrt(total(share**2 for share in shares))
            return 2 * computed(f"{listed.misclosure.key}.error", "m" + sub("w"), Number(2), error)
        squares = total(cell**2 for cell in angles)
        halved = m is not accuracy.limiting
        if all(cell.unit.places == 0 for cell in angles):
            count = (squares.value or 0) / (1 + halved)
            return 2 * accuracy.limiting * sqrt(Constant(count, f"{count:g}"))
        named = computed(f"{listed.misclosure.key}.squares", f"[{letter}{letter}]", Number(4), squares)
        return accuracy.limiting * sqrt(2 * named) if halved else 2 * accuracy.limiting * sqrt(named)

    def starting_values(self) -> Sequence[Quantity]:
        """What the conditions use that was neither typed nor observed."""
        used = self.equations.needed(listed.condition.function for listed in self.conditions)
        placed = [cell for name, cell in self._starting.items() if name in self.equations.given]
        derived = [self.terms.cells[name] for name in self.equations.derived if name in used]
        return [*placed, *self.unknowns.values(), *derived]
