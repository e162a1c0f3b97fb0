"""The grade of a traverse, the mean errors of its observations, and the checks of its misclosures."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pingcha.kit.draft import Draft, Range
from pingcha.kit.grades import offer_grade
from pingcha.kit.precision import Precision, precision_of
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Constant, Formula, Quantity, sqrt
from pingcha.sheet.model import Cell, Content, Row, Table
from pingcha.survey.limits import Grade
from pingcha.text.i18n import _
from pingcha.text.units import DEGREE, Number, Ratio, Seconds

BEYOND_CHANCE = 2
"""A misclosure of so many times its limit is no accident."""

_GROSS = 30
_USUAL_GRADE = "mapping"
_USUAL_LENGTH_ERROR = Constant(5, "5")


@dataclass(frozen=True)
class Accuracy:
    """Mean errors, for weights: m of an angle, and √(a² + (b·s)²) of a side, in mm and mm a kilometre."""

    m: Quantity
    constant: Quantity
    proportional: Quantity

    @property
    def inputs(self) -> list[Quantity]:
        return [self.m, self.constant, self.proportional]

    def without(self, entries: Iterable[Entry]) -> list[Entry]:
        """The entries that are not mean errors, since another mean error mends no slip."""
        return [entry for entry in entries if entry.key not in {quantity.key for quantity in self.inputs}]

    def side_sigma(self, length: float) -> float:
        """In metres."""
        return math.hypot(self.constant.value or 0, (self.proportional.value or 0) * length / 1000) / 1000


def read_grade(draft: Draft) -> Grade | None:
    """None only if what was typed is no grade."""
    return offer_grade(draft, "traverse", _USUAL_GRADE)[1]


def usual_precision(draft: Draft, grade: Grade | None) -> Precision:
    """1 mm and 1″, or 0.1″ for work better than 5″; or as finely as any angle or length was typed."""
    endings = {key: key.rpartition(".")[2] for key in draft.fields if not key.startswith("precision.")}
    angles = [key for key, ending in endings.items() if ending in ("angle", "azimuth", "alpha", "beta")]
    lengths = [key for key, ending in endings.items() if ending in ("length", "x", "y")]
    return precision_of(draft, angles, lengths, Precision(int(bool(grade and grade.limits["m"] < 5)), 3))


def read_angle_error(draft: Draft, grade: Grade | None) -> Quantity:
    of_grade = Constant(grade.limits["m"], grade.name) if grade else Constant(None, "")
    return draft.number(
        "m", "m", _("Angle error m"), Seconds(1, False), Range(0.01, 600, "[]"), otherwise=of_grade
    )


def read_accuracy(draft: Draft, grade: Grade | None) -> Accuracy:
    """The fields `m`, `ms` and `ppm`."""
    unit, usual = Number(1), _USUAL_LENGTH_ERROR
    return Accuracy(
        read_angle_error(draft, grade),
        draft.number("ms", "a", _("Length error a (mm)"), unit, Range(0.01, 10_000, "[]"), otherwise=usual),
        draft.number("ppm", "b", _("Length error b (ppm)"), unit, Range(0, 10_000, "[]"), otherwise=usual),
    )


def options_table(choices: Sequence[Entry], numbers: Sequence[Quantity]) -> Table:
    """A row of choices over a row of mean errors, each after its label."""

    def row(items: Sequence[Entry | Quantity]) -> Row:
        cells: list[Cell | Content] = []
        for item in items:
            entry = item if isinstance(item, Entry) else item.entry
            cells += [
                Cell(entry.label if entry else "", heading=True, small=True),
                Cell(item, align="centre"),
            ]
        return Row(cells)

    rows = [row(choices), row(numbers)] if len(choices) == len(numbers) else [row([*choices, *numbers])]
    return Table("", [1, 1.15] * 3 if len(rows) > 1 else [6, 6, 6, 4.2, 8, 3.4, 8.4, 3.4], (), rows)


def azimuth_limit(grade: Grade | None, angles: int) -> Formula:
    factor = grade.limits["azimuth"] if grade else None
    return Constant(factor, f"{factor or 0:g}″") * sqrt(angles)


def relative_limit(grade: Grade | None) -> Formula:
    return Constant(1 / grade.limits["relative"], grade.name) if grade else Constant(None, "")


def check_relative(draft: Draft, name: str, value: Quantity, grade: Grade | None, where: str) -> bool | None:
    return draft.check(name, value, relative_limit(grade), where, Ratio()).passed


def is_gross(draft: Draft) -> bool:
    """A check fails so far that least squares would be slow to settle, and nothing to compare with."""
    return any(
        abs(check.value.value or 0) > _GROSS * (check.limit.value or 0)
        for check in draft.checks
        if check.passed is False
    )


def warn_if_weak(draft: Draft, where: str, name: str, crossing: Quantity) -> None:
    if crossing.value is not None and not 30 * DEGREE <= abs(crossing.value) <= 150 * DEGREE:
        message = _(
            "The intersection angle of {name} is {angle}, outside 30°–150°, so it fixes the point weakly.",
            name=name,
            angle=crossing.text.lstrip("+−"),
        )
        draft.warn(where, message)
