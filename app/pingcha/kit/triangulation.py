"""What the forms of triangulation share: the grade, the angle error m, and the limits that follow."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pingcha.engine.angles import SECOND
from pingcha.engine.figure_solution import Agreement
from pingcha.engine.geometry import Point, distance
from pingcha.kit.checks import ANGLES, POSITIONS, check_recomputed
from pingcha.kit.draft import Draft, Range
from pingcha.kit.grades import offer_grade
from pingcha.kit.precision import Precision, precision_of
from pingcha.sheet.formula import Constant, Formula, Quantity, sqrt
from pingcha.sheet.quantities import given
from pingcha.survey.limits import Grade, grades
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.reading import places_of, read_number
from pingcha.text.units import Ratio, Seconds


@dataclass(frozen=True)
class Accuracy:
    grade: Grade | None
    m: Quantity
    """For the points' errors: as typed, or else the grade's."""
    limiting: Quantity
    """For the limits: the grade's, so that typing a larger m can't loosen them; or else as typed."""

    def sum_limit(self, count: int) -> Formula:
        """For a sum of so many observed angles."""
        return 2 * self.limiting * sqrt(count)

    def triangle_limit(self) -> Formula:
        return Constant(self.grade.limits["triangle"], self.grade.name) if self.grade else self.sum_limit(3)


def read_accuracy(draft: Draft, *, from_corrections: bool = False) -> Accuracy:
    """The fields `grade` and `m`. One of them is needed.

    On a sheet that takes m `from_corrections` a blank m stays blank, and the limits are then those of
    the lowest grade unless another is chosen.
    """
    own = from_corrections and not draft.typed("m")
    grade = offer_grade(draft, "triangulation", [*grades("triangulation")][-1] if own else "")[1]
    places = max(map(places_of, draft.peek(["m"], lambda text: read_number(text.strip('±″"秒')))), default=0)
    of_grade = Constant(grade.limits["m"], grade.name) if grade and not own else None
    if of_grade and not draft.typed("m"):
        places = int(not float(grade.limits["m"] if grade else 0).is_integer())
    label = _("Angle error m")
    unit = Seconds(min(places, 4), signed=False)
    m = draft.number("m", "m", label, unit, Range(0, 600, "]"), required=False, otherwise=of_grade)
    draft.settings.append((label, m))
    if not grade and not draft.typed("m"):
        draft.lack("m", _("Choose a grade or type the angle error m. Without it nothing is checked."))
    if grade and m.value != grade.limits["m"]:
        return Accuracy(
            grade, m, given("m.grade", "m" + sub("0"), Seconds(1, signed=False), grade.limits["m"])
        )
    return Accuracy(grade, m, m)


def usual_precision(
    draft: Draft, roles: Sequence[str], angles: Iterable[str], lengths: Iterable[str]
) -> Precision:
    """The precision of a sheet with these known points, and these other angle and length fields.

    Unless the user chooses, angles go to 1″, or to 0.1″ for work better than 5″. Lengths go to 1 mm,
    or to 0.1 m as in the book where the coordinates are no finer and an angle's error moves a point as much.
    """
    keys = [f"{role}.{axis}" for role in roles for axis in "xy"]
    coordinates = draft.peek(keys, read_number)
    m = read_accuracy(Draft(draft.fields)).m.value or 10
    coarse = max(map(places_of, coordinates), default=0) == 1
    if coarse and len(coordinates) >= 4:
        x1, y1, x2, y2 = map(float, coordinates[:4])
        coarse = m * SECOND * distance(Point(x1, y1), Point(x2, y2)) >= 0.1
    return precision_of(draft, angles, [*keys, *lengths], Precision(int(m < 5), 1 if coarse else 3))


def check_weakest_side(draft: Draft, accuracy: Accuracy, relative_error: Quantity) -> None:
    if grade := accuracy.grade:
        draft.check(
            _("Weakest side"),
            relative_error,
            Constant(1 / grade.limits["side"], grade.name),
            "grade",
            Ratio(),
        )


def check_agreement(draft: Draft, agreement: Agreement | None) -> None:
    """The second computation (對算), by coordinates, as two checks."""
    method = _("largest difference from the adjustment by coordinates")
    check_recomputed(draft, POSITIONS, agreement.position * 1000 if agreement else None, method)
    check_recomputed(draft, ANGLES, agreement.correction / SECOND if agreement else None, method)
