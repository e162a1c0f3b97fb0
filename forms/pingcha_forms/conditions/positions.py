"""The new points from the adjusted values, their errors, and the sides between them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pingcha.engine.angles import RHO, SECOND
from pingcha.engine.conditions.solution import Solution
from pingcha.engine.precision import Covariance
from pingcha.kit.draft import Draft
from pingcha.kit.points import KnownPoint
from pingcha.kit.sides import inverse
from pingcha.sheet.formula import Method, Quantity, sqrt
from pingcha.sheet.model import Cell, Content, Row, Table
from pingcha.sheet.quantities import computed, from_printed, given
from pingcha.text.i18n import N_, _
from pingcha.text.markup import sub
from pingcha.text.units import Degrees, Ratio
from pingcha_forms.conditions.book import joined
from pingcha_forms.conditions.listing import Listing
from pingcha_forms.conditions.terms import Course, Terms


@dataclass(frozen=True)
class Located:
    course: Course
    x: Quantity
    y: Quantity
    error: Covariance | None


class Positions:
    """In a figure that its starting data don't place, these are on an assumed datum, and are not printed."""

    def __init__(self, listing: Listing, adjusted: Mapping[str, Quantity], solution: Solution) -> None:
        book, equations = listing.book, listing.equations
        self._book, self._solution, self._adjusted = book, solution, list(adjusted.values())
        self.terms = Terms("adjusted", {**listing.terms.cells, **adjusted}, equations, book, listing.unit)
        self._sigma = book.unit_error(book.accuracy.m * SECOND).value
        self._places = {name: (point.x, point.y) for name, point in book.anchors.items()}
        for name, place in equations.survey.known.items():
            x, y = (
                given(f"assumed.{axis}", axis, book.precision.length, c)
                for axis, c in zip("xy", place, strict=True)
            )
            self._places.setdefault(name, (x, y))
        self.points: dict[str, Located] = {}
        for number, (name, route) in enumerate(equations.routes.items(), 1):
            course = self.terms.course(f"point.{number}", route.points[-2:], route.legs[-1])
            self.points[name] = self._locate(f"point.{number}", name, route.points[-2], course)
        self.relative_errors = {
            ends: computed(
                f"line.error.{number}",
                "m" + sub("S") + "/S",
                Ratio(),
                self._found(error, _("from the inverse weight of the side")),
            )
            for number, (ends, error) in enumerate(solution.relative_errors().items(), 1)
        }

    def _found(self, cofactor_root: float, method: str) -> Method:
        return Method(self._sigma and cofactor_root * self._sigma, method, self._adjusted)

    def _locate(self, key: str, name: str, origin: str, course: Course) -> Located:
        """An increment takes the odd unit, so that roundings don't pile up from point to point."""
        unit, steps, ends = self._book.precision.length, [], []
        for axis, start, step in zip("xy", self._places[origin], course.increments, strict=True):
            if (end := (start + step).value) is not None and start.count is not None:
                step = replace(step, count=unit.count(end) - start.count)
            steps.append(step)
            ends.append(from_printed(f"{key}.{axis}", axis + sub(name), unit, start + step))
        self._places[name] = x, y = ends[0], ends[1]
        error = self._solution.cofactors_of(name).scaled(self._sigma) if self._sigma else None
        return Located(replace(course, increments=(steps[0], steps[1])), x, y, error)

    def weakest(self) -> tuple[str, Quantity] | None:
        ends = max(self.relative_errors, key=lambda ends: self.relative_errors[ends].value or 0, default=None)
        return (joined(ends), self.relative_errors[ends]) if ends else None

    def coordinates_table(self, draft: Draft) -> Table:
        head = [Row([*course_headings(), _("New point"), "x (m)", "y (m)"])]
        rows = [
            Row([*course_cells(p.course), *(Cell(content, strong=True) for content in (name, p.x, p.y))])
            for name, p in self.points.items()
        ]
        return Table(
            draft.section(N_("Computation of coordinates")), [10, 13, 11, 11, 11, 9, 14, 15], head, rows
        )

    def errors_table(self, draft: Draft) -> Table:
        unit, method = (
            replace(self._book.precision.error, suffix=""),
            _("from the inverse weights of x and y"),
        )
        rows = []
        for name, point in self.points.items():
            key, error = point.x.key.removesuffix(".x"), point.error
            mx, my, major, minor = (
                computed(
                    f"{key}.{part}", symbol, unit, Method(getattr(error, part, None), method, self._adjusted)
                )
                for part, symbol in (
                    ("mx", "m" + sub("x")),
                    ("my", "m" + sub("y")),
                    ("major", "E"),
                    ("minor", "F"),
                )
            )
            whole = computed(f"{key}.mp", "M", unit, sqrt(mx**2 + my**2))
            axis = Method(error.direction * RHO if error else None, method, self._adjusted)
            direction = computed(f"{key}.axis", "φ", Degrees(0), axis)
            rows.append(Row([name, mx, my, Cell(whole, strong=True), major, minor, direction]))
        head = [Row([_("Point"), "m" + sub("x"), "m" + sub("y"), "M", "E", "F", "φ" + sub("E")])]
        note = _(
            "In metres, from the errors typed or the grade's. E and F are the half axes of the error ellipse."
        )
        return Table(
            draft.section(N_("Mean error of the point")), [11, 10, 10, 10, 10, 10, 8], head, rows, note=note
        )

    def sides_table(self, draft: Draft, *, north: bool) -> Table:
        precision, weakest = self._book.precision, self.weakest()
        rows = []
        for ends, error in self.relative_errors.items():
            name, key = joined(ends), error.key.replace("error", "adjusted")
            direction, size = inverse(*(KnownPoint(p, self._book.by, None, *self._places[p]) for p in ends))
            azimuth = computed(f"{key}.azimuth", "α" + sub(name), precision.azimuth, direction)
            length = computed(f"{key}.length", "S" + sub(name), precision.length, size)
            strong = weakest is not None and error is weakest[1]
            rows.append(Row([name, *[azimuth] * north, length, Cell(error, align="right", strong=strong)]))
        head = [Row([_("line::Line"), *[_("Azimuth")] * north, _("Side (m)"), _("Relative error")])]
        return Table(draft.section(N_("Adjusted sides")), [10, *[13] * north, 12, 12], head, rows)


def course_headings() -> Sequence[str]:
    return [_("line::Line"), _("Azimuth"), _("Side (m)"), "Δx (m)", "Δy (m)"]


def course_cells(course: Course) -> Sequence[Content]:
    return [course.name, course.azimuth, course.length, *course.increments]
