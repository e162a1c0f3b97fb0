"""Warnings of gross contradictions where no σ is typed, and of observations that a typed σ can't check.

One bound is fixed and generous. The other is the outlier test by the externally studentised residual: a row is held
against the error that the others give without it. Neither is a limit, so neither makes a sheet checked.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from pingcha.text.i18n import _, listed
from pingcha.text.markup import plain
from pingcha_forms.theory.observed import Observed
from pingcha_forms.theory.weights import WeightedRows
from pingcha_forms.theory.working import Cells

_TIMES, _TIMES_IF_FEW, _FEW = 20, 100, 2
"""How many of the others' errors make a blunder; and how many, if they have only `_FEW` degrees of freedom."""
_NO_SHARE = 1e-6


class Residuals(NamedTuple):
    """Corrections or differences, in the small unit of what is observed."""

    rows: WeightedRows
    observed: Observed
    cells: Cells
    shares: Mapping[int, float]
    """Each row's share of the redundancy, from 0 to 1. They add up to the degrees of freedom."""
    step: float
    """The last place that was typed. No error is taken to be smaller."""

    def squares(self) -> dict[int, float]:
        """By how much [pvv] would fall without each row."""
        weights = dict(zip(self.cells, self.rows.weights(), strict=True))
        return {
            row: weights[row] * (self.cells[row].value or 0) ** 2 / share
            for row, share in self.shares.items()
            if share > _NO_SHARE
        }

    def times_exceeded(self, row: int) -> int:
        """The multiple of the others' error that this row is beyond, if it is a blunder by them. Otherwise 0."""
        weights = dict(zip(self.cells, self.rows.weights(), strict=True))
        freedom, own = round(sum(self.shares.values())) - 1, self.squares()[row]
        if freedom < 1:
            return 0
        others = (sum(weights[i] * (v.value or 0) ** 2 for i, v in self.cells.items()) - own) / freedom
        times = _TIMES if freedom > _FEW else _TIMES_IF_FEW
        return times if own > times**2 * max(others, weights[row] * self.step**2) else 0


def shares_about_mean(weights: Mapping[int, float]) -> dict[int, float]:
    """The shares of the redundancy, where one weighted mean is taken from all the rows."""
    total = sum(weights.values())
    return {row: 1 - weight / total for row, weight in weights.items()}


def gross_bound(observed: Observed, size: float, step: float) -> float:
    """In the small unit, for a value of this `size`: 0.1 m + 1/500, or 5′, or a tenth and 1000 last places."""
    bounds = {"length": 100 + 2 * abs(size), "angle": 300.0}
    return bounds.get(observed.kind, max(abs(size) / 10, 1000 * step))


def warn_of_blunders(
    residuals: Residuals, bounds: Mapping[int, float], where: Callable[[int], str], *, apart: bool = False
) -> None:
    """Warn at `where(row)` of the worst row, since a blunder spreads into the other corrections.

    `bounds` are those of `gross_bound`, for the rows that have one. Rows that stand `apart` are each held to theirs.
    """
    draft, cells = residuals.rows.draft, residuals.cells
    if not draft.is_whole or not (squares := residuals.squares()):
        return
    worst = max(squares, key=lambda row: round(squares[row], 9))
    gross = [row for row, bound in bounds.items() if abs(cells[row].value or 0) > bound]
    reasons = {row if apart else worst: _beyond_bound(residuals, row, bounds[row]) for row in gross}
    if worst in gross:
        reasons[worst] = _beyond_bound(residuals, worst, bounds[worst])
    elif times := residuals.times_exceeded(worst):
        message = _("Row {row} is out by over {times} times the error that the other rows give.")
        reasons[worst] = message.format(row=worst, times=times)
    consequence = _("The data contradict each other, and the results include them all.")
    for row, reason in sorted(reasons.items()):
        draft.warn(where(row), f"{reason} {consequence}")


def _beyond_bound(residuals: Residuals, row: int, bound: float) -> str:
    cell = residuals.cells[row]
    unit = residuals.observed.error(cell.unit.places)
    return _(
        "In row {row}, {symbol} = {value}, and only a blunder gives more than {bound}.",
        row=row,
        symbol=plain(cell.symbol),
        value=replace(unit, signed=True).write(cell.value or 0),
        bound=unit.write(bound),
    )


def warn_of_unchecked(residuals: Residuals, where: Callable[[int], str]) -> None:
    """A row that has no share of the redundancy gets no correction, whatever was observed."""
    draft = residuals.rows.draft
    if draft.is_whole and (rows := [row for row, share in residuals.shares.items() if share <= _NO_SHARE]):
        message = _("Nothing checks the observations in these rows: {rows}.", rows=listed([*map(str, rows)]))
        draft.warn(where(rows[0]), message)
