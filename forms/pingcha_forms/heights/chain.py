"""Heights carried along one route, whose misclosure is shared out in proportion to the inverse weights."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pingcha.kit.tables import equation
from pingcha.sheet.formula import Constant, Formula, Quantity, sqrt, total
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.markup import sub
from pingcha.text.units import Number, Unit
from pingcha_forms.heights.inputs import Units
from pingcha_forms.heights.results import NewHeight


class Step(NamedTuple):
    number: int
    end: str
    difference: Quantity
    measure: Quantity
    """The inverse weight: kilometres, stations, or a square of the distance."""
    reduction: Quantity | None = None
    """The normal-height correction, in millimetres."""

    @property
    def reduced(self) -> Formula:
        return self.difference + self.reduction / 1000 if self.reduction else self.difference


class Sums(NamedTuple):
    difference: Quantity
    measure: Quantity
    reduction: Quantity | None = None


@dataclass(frozen=True)
class Closure:
    due: Quantity
    misclosure: Quantity
    rate: Quantity
    """The correction for a unit of the measure."""
    corrections: Sequence[Quantity]
    sigma0: Quantity

    def equations(self) -> list[tuple[str, Quantity, str]]:
        """Each with its value and its unit."""
        cells = {self.due: "m", self.misclosure: "mm", self.rate: "mm", self.sigma0: "mm"}
        return [(equation(quantity), quantity, unit) for quantity, unit in cells.items()]


@dataclass(frozen=True)
class Chain:
    """The lists go step by step. An open route has no closure."""

    steps: Sequence[Step]
    sums: Sums
    closure: Closure | None
    adjusted: Sequence[Quantity]
    heights: Sequence[Quantity]

    def points(self, sigma0: Quantity, units: Units) -> list[NewHeight]:
        """The new ones, each with its measure from the start."""
        whole, points, way = self.sums.measure, [], None
        for step, height in zip(self.steps[:-1] if self.closure else self.steps, self.heights, strict=False):
            so_far: Formula = way + step.measure if way else step.measure
            way = from_printed(f"way.{step.number}", whole.symbol + sub(step.end), whole.unit, so_far)
            spread = sigma0 * sqrt(way * (whole - way) / whole if self.closure else way)
            error = computed(f"mh.{step.number}", "m" + sub(step.end), units.error, spread)
            points.append(NewHeight(step.end, height, error, [way]))
        return points


def column_sum(key: str, symbol: str, unit: Unit, column: Sequence[Quantity]) -> Quantity:
    return from_printed(f"sum.{key}", "Σ" + symbol, unit, total(column) if column else Constant(None, ""))


def carry(steps: Sequence[Step], sums: Sums, start: Quantity, end: Quantity | None, units: Units) -> Chain:
    """`end` is the known height that the route ends on: `start` itself if it is closed."""
    closure = _close(steps, sums, start, end, units) if end else None
    adjusted, heights = [], [start]
    for i, step in enumerate(steps):
        whole = step.reduced + closure.corrections[i] / 1000 if closure else step.reduced
        adjusted.append(
            from_printed(f"adjusted.{step.number}", "h′" + sub(step.number), units.difference, whole)
        )
        carried = heights[-1] + adjusted[-1]
        heights.append(from_printed(f"H.{step.number}", "H" + sub(step.end), units.carried, carried))
    return Chain(steps, sums, closure, adjusted, heights[1:])


def _close(steps: Sequence[Step], sums: Sums, start: Quantity, end: Quantity, units: Units) -> Closure:
    due = from_printed("due", "Σh" + sub(0), units.difference, end - start)
    gap = (sums.difference - due) * 1000
    misclosure = from_printed("f", "f", units.small, gap + sums.reduction if sums.reduction else gap)
    rate = computed("rate", "v" + sub(0), Number(units.small.places + 2, True), -misclosure / sums.measure)
    corrections = [
        computed(f"v.{s.number}", "v" + sub(s.number), units.small, rate * s.measure) for s in steps
    ]
    if rate.value is not None:
        corrections = _rounded(steps, corrections, start, units)
    sigma0 = computed("m0", "m" + sub(0), units.error, abs(misclosure) / sqrt(sums.measure))
    return Closure(due, misclosure, rate, corrections, sigma0)


def _rounded(
    steps: Sequence[Step], corrections: Sequence[Quantity], start: Quantity, units: Units
) -> list[Quantity]:
    """So that each printed height is the exact one, rounded.

    Rounding them one by one, and putting the odd units on the longest sections, would let the heights
    of a long line drift by several millimetres.
    """
    unit, rounded = units.carried, []
    exact, on_paper = start.value or 0, unit.count(start.printed or 0)
    for step, correction in zip(steps, corrections, strict=True):
        exact += (step.reduced.value or 0) + (correction.value or 0) / 1000
        before = on_paper + unit.count(step.reduced.evaluate(lambda quantity: quantity.printed) or 0)
        on_paper = unit.count(exact)
        rounded.append(replace(correction, count=on_paper - before))
    return rounded
