"""A misclosure (閉合差) beside its limit. In each table of them, the worst is a check of the sheet.

The limits are the grade's. Without one they are k standard errors, where k grows with the number of figures, so
that a sound network of any size passes at the sheet's confidence. A table may have thousands of rows, whose cells
are made only when they are shown. So its worst row is found from plain numbers: each misclosure's share of its limit.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from pingcha.engine.network.reliability import critical_value
from pingcha.kit import DASH, Column, Draft
from pingcha.sheet.formula import Constant, Formula, Quantity
from pingcha.sheet.model import Cell
from pingcha.sheet.quantities import computed
from pingcha.text.i18n import _
from pingcha.text.units import Unit
from pingcha_forms.networks.units import labelled

NO_LIMIT = Constant(None, "")

_WHOLE_LIMIT = 1 + 1e-9


class Misclosure(NamedTuple):
    value: Quantity
    limit: Quantity
    """It has no value if nothing gives one."""

    @classmethod
    def against(cls, value: Quantity, limit: Formula, unit: Unit) -> "Misclosure":
        """`unit` is that of the limit."""
        return cls(value, replace(computed(f"{value.key}.limit", _("limit"), unit, limit), purpose="limit"))

    @property
    def is_judged(self) -> bool:
        return self.value.value is not None and self.limit.value is not None

    @property
    def is_over(self) -> bool:
        return self.is_judged and abs(self.value.value or 0) > (self.limit.value or 0) * _WHOLE_LIMIT

    def check(self, draft: Draft, name: str, where: str) -> None:
        """Make it a check of the sheet, if it has a limit."""
        if self.is_judged and self.limit.formula:
            value = replace(self.value, unit=labelled(self.value.unit))
            draft.check(name, value, self.limit.formula, where, labelled(self.limit.unit))


class SigmaRule:
    """The limit of each of `count` misclosures that no grade covers: `k` times its standard error."""

    def __init__(self, confidence: float, count: int) -> None:
        self.k = critical_value(confidence, count, 2)
        self.note = _(
            "The limit is {k} times the misclosure's standard error: of so many sound figures, all pass with a "
            "probability of {p}.",
            k=f"{self.k:g}",
            p=f"{confidence:g}",
        )

    def limit(self, sigma: float) -> Formula:
        return Constant(self.k * float(sigma), f"{self.k:g}σ")


def worst_row(shares: Sequence[float]) -> int:
    """Its number, from 1."""
    return shares.index(max(shares)) + 1


def tally(shares: Sequence[float]) -> str:
    over = len([share for share in shares if share > _WHOLE_LIMIT])
    return _("{count} in all, {over} over the limit.", count=len(shares), over=over)


def misclosure_columns(
    of_row: Callable[[int], Misclosure], headings: tuple[str, str], widths: tuple[float, float]
) -> tuple[Column, Column]:
    """The misclosure, marked if it is over, and its limit."""

    def value(row: int) -> Cell | str:
        found = of_row(row)
        return Cell(found.value, alarm=found.is_over, strong=found.is_over) if found.value.text else DASH

    def limit(row: int) -> Quantity | str:
        return cell if (cell := of_row(row).limit).text else DASH

    return Column(headings[0], value, widths[0]), Column(headings[1], limit, widths[1])


def verdict_column(*of_row: Callable[[int], Misclosure], width: float = 6) -> Column:
    """On all of a row's misclosures."""

    def verdict(row: int) -> Cell:
        found = [each(row) for each in of_row]
        key = found[-1].value.key
        if any(each.is_over for each in found):
            return Cell("▲ " + _("verdict::OVER"), alarm=True, strong=True, judges=key)
        return Cell(_("verdict::ok") if any(each.is_judged for each in found) else DASH, judges=key)

    return Column(_("Verdict"), verdict, width)
