"""Limits of heights, and the second computation (對算) by the network engine."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from pingcha.engine.errors import Unsolvable
from pingcha.engine.junctions import Link
from pingcha.kit.draft import Draft
from pingcha.sheet.formula import Constant, Formula, Method, Quantity, sqrt
from pingcha.sheet.model import Severity
from pingcha.sheet.quantities import computed, known
from pingcha.survey.limits import Grade
from pingcha.text.i18n import _
from pingcha.text.refusals import explain
from pingcha.text.units import Number

if TYPE_CHECKING:
    from pingcha.engine.network import Adjustment

_AGREED_MM = 0.1


class Trial(NamedTuple):
    """A check that may be printed."""

    name: str
    value: Quantity
    limit: Formula
    where: str

    @property
    def share(self) -> float | None:
        """The value over its limit."""
        return (
            self.value.value / self.limit.value if self.value.value is not None and self.limit.value else None
        )

    @property
    def fails(self) -> bool:
        return abs(self.share or 0) > 1 + 1e-9


def limit_of(grade: Grade | None, name: str) -> Formula:
    return Constant(grade.limits[name], grade.name) if grade else Constant(None, "")


def limits_by_stations(grade: Grade | None, weight: str) -> bool:
    """Weights by stations go with the limit for hills, if the grade has one."""
    return weight == "stations" and (grade is None or "hills" in grade.limits)


def root_limit(grade: Grade | None, name: str, extent: Formula) -> Formula:
    """So many millimetres times the root of a length or of a count."""
    return grade.limits[name] * sqrt(extent) if grade else Constant(None, "")


def check_all(draft: Draft, trials: Iterable[Trial]) -> None:
    for trial in trials:
        draft.check(*trial)


def check_worst(draft: Draft, trials: Sequence[Trial]) -> None:
    """Of many like checks, print those that fail; or, if none does, the one that comes nearest."""
    made = [trial for trial in trials if trial.share is not None]
    nearest = sorted(made, key=lambda trial: -abs(trial.share or 0))[:1]
    check_all(draft, [trial for trial in made if trial.fails] or nearest)


def misfits(trials: Iterable[Trial]) -> list[float]:
    """For finding a slip, with each limit taken as two standard errors."""
    return [2 * trial.share for trial in trials if trial.share is not None]


def is_whole(draft: Draft) -> bool:
    """Nothing is refused, and nothing is still to be typed."""
    return not any(problem.severity in (Severity.ERROR, Severity.MISSING) for problem in draft.problems)


def recompute(
    draft: Draft, fixed: Mapping[str, Quantity], links: Sequence[Link], heights: Mapping[str, Quantity]
) -> "Adjustment | None":
    """Hold the sheet's heights against least squares. A link of length 1 is given a mean error of 1 mm."""
    result = gap = None
    if heights and is_whole(draft) and len(known(heights)) == len(heights):
        try:
            result = _adjusted(known(fixed), links)
        except Unsolvable as error:
            draft.refuse("", explain(error))
        else:
            gap = 1000 * max(abs(result.height(name) - value) for name, value in known(heights).items())
    method = Method(gap, _("largest difference from the least-squares heights"), heights.values())
    unit = Number(2, suffix=" mm")
    value = computed("recomputed.height", "δ", unit, method)
    draft.check(_("Recomputed: heights"), value, Constant(_AGREED_MM, unit.write(_AGREED_MM)), "")
    return result


def _adjusted(fixed: Mapping[str, float], links: Sequence[Link]) -> "Adjustment":
    from pingcha.engine.network import Builder, adjust  # a blank sheet opens without it

    builder, used = Builder(levelling=True), {point for link in links for point in link[:2]}
    for name in filter(used.__contains__, fixed):
        builder.point(name, fixed[name], fixed=True)
    for start, end, difference, length in links:
        builder.height_difference(start, end, difference, math.sqrt(length) / 1000)
    return adjust(builder.build())
