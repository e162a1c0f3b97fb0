"""The grade of a traverse, the mean errors of its observations, and the limits of its misclosures."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from pingcha.engine.angles import SECOND
from pingcha.kit import Comparison, Draft, Precision, Range, limit_of, offer_grade, precision_of
from pingcha.kit.length_error import LengthError, read_length_error
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Constant, Formula, Quantity, sqrt
from pingcha.survey.limits import Grade
from pingcha.text.i18n import _
from pingcha.text.units import DEGREE, Ratio, Seconds

_GROSS = 30


@dataclass(frozen=True)
class Accuracy:
    grade: Grade | None
    """None only if what was typed is no grade."""
    m: Quantity
    """An angle's mean error."""
    lengths: LengthError

    @property
    def inputs(self) -> list[Quantity]:
        return [self.m, self.lengths.constant, self.lengths.proportional]

    @property
    def angle_sigma(self) -> float:
        """In radians."""
        return (self.m.value or 0) * SECOND

    def angular_limit(self, angles: int) -> Formula:
        factor = self.grade.limits["azimuth"] if self.grade else None
        return Constant(factor, f"{factor or 0:g}″") * sqrt(angles)

    @property
    def relative_limit(self) -> Formula:
        limit = limit_of(self.grade, "relative")
        return Constant(limit.value and 1 / limit.value, limit.written())

    def relative(self, name: str, misclosure: Quantity, where: str) -> Comparison:
        return Comparison(name, misclosure, self.relative_limit, where, Ratio())

    def suspected(self, draft: Draft, cleared: Collection[Quantity] = ()) -> list[Entry]:
        """Where to look for a slip: not in the `cleared` cells, nor in a mean error, which mends none."""
        keys = {cell.key for cell in (*self.inputs, *cleared)}
        return [entry for entry in draft.typed_numbers() if entry.key not in keys]


def read_grade(draft: Draft, angles: Iterable[str], lengths: Iterable[str]) -> tuple[Grade | None, Precision]:
    """With the precision for a sheet of these fields: at least 1 mm and 1″, or 0.1″ for work better than 5″."""
    grade = offer_grade(draft, "traverse", "mapping")[1]
    fine = grade is not None and grade.limits["m"] < 5
    return grade, precision_of(draft, angles, lengths, Precision(int(fine), 3))


def read_accuracy(draft: Draft, grade: Grade | None) -> Accuracy:
    """The fields `m`, `ms` and `ppm`."""
    unit, within = Seconds(1, signed=False), Range(0.01, 600, "[]")
    m = draft.number("m", "m", _("Angle error m"), unit, within, otherwise=limit_of(grade, "m"))
    return Accuracy(grade, m, read_length_error(draft, usual=5, symbols=("a", "b")))


def is_gross(draft: Draft) -> bool:
    """A check fails so far that least squares would be slow to settle, and nothing to compare with."""
    failed = (check for check in draft.checks if check.passed is False)
    return any(abs(check.value.value or 0) > _GROSS * (check.limit.value or 0) for check in failed)


def warn_if_weak(draft: Draft, where: str, name: str, crossing: Quantity) -> None:
    if crossing.value is not None and not 30 * DEGREE <= abs(crossing.value) <= 150 * DEGREE:
        message = _(
            "The intersection angle of {name} is {angle}, outside 30°–150°, so it fixes the point weakly."
        )
        draft.warn(where, message.format(name=name, angle=crossing.text.lstrip("+−")))
