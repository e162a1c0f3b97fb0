"""The mean error of a measured length."""

from dataclasses import dataclass

from pingcha.kit.draft import Draft, Range
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Constant, Formula, Quantity, sqrt
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.measures import PPM
from pingcha.text.units import millimetres, number_in


@dataclass(frozen=True)
class LengthError:
    """A length's mean error, √(a² + (b·s)²), with a in millimetres and b in millimetres a kilometre."""

    constant: Quantity
    proportional: Quantity

    def of(self, length: Formula) -> Formula:
        if self.proportional.value == 0:
            return self.constant
        return sqrt(self.constant**2 + (self.proportional * length / 1000) ** 2)

    def weight(self, m: Quantity, length: Formula) -> Formula:
        return (m / self.of(length)) ** 2

    @property
    def options(self) -> list[tuple[str, Entry | Quantity]]:
        return [(_("Length error a (mm)"), self.constant), (_("Length error b (ppm)"), self.proportional)]


def read_length_error(draft: Draft, *, required: bool = True) -> LengthError:
    """The fields `ms` and `ppm`."""
    constant, proportional, none = millimetres(1), number_in(PPM, 1), Constant(0, "0")
    return LengthError(
        draft.number(
            "ms",
            "m" + sub("a"),
            _("Length error a (mm)"),
            constant,
            Range(0.01, 10_000, "[]"),
            required=required,
        ),
        draft.number(
            "ppm",
            "m" + sub("b"),
            _("Length error b (ppm)"),
            proportional,
            Range(0, 10_000, "[]"),
            otherwise=none,
        ),
    )
