"""The sights between two points, gathered into one height difference, and the checks that they allow."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import median

from pingcha.kit.draft import Draft
from pingcha.sheet.formula import Formula, Quantity, total
from pingcha.sheet.quantities import computed, from_printed
from pingcha.survey.limits import Grade
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.units import Number, Unit
from pingcha_forms.heights.checks import Trial, check_worst, limit_of, root_limit
from pingcha_forms.heights.inputs import SQUARES, Units
from pingcha_forms.heights.trig_sights import Sight

KILOMETRES = Number(3)


@dataclass(frozen=True)
class Side:
    """It runs the way of its first sight."""

    number: int
    out: Sequence[Sight]
    back: Sequence[Sight]
    discrepancy: Quantity | None
    """Out plus back, in millimetres."""
    difference: Quantity
    length: Quantity
    measure: Quantity
    """The inverse weight. That of a one-way sight is doubled."""

    @property
    def start(self) -> str:
        return self.out[0].start.shown

    @property
    def end(self) -> str:
        return self.out[0].end.shown

    @property
    def name(self) -> str:
        return f"{self.start}–{self.end}"


def _mean(values: Sequence[Quantity]) -> Formula:
    return total(values) / len(values) if len(values) > 1 else values[0]


def gather(sights: Iterable[Sight], weight: str, units: Units) -> list[Side]:
    groups: dict[frozenset[str], list[Sight]] = {}
    for sight in sights:
        if len(ends := frozenset((sight.start.shown, sight.end.shown)) - {""}) == 2:
            groups.setdefault(ends, []).append(sight)
    return [_side(number, group, weight, units) for number, group in enumerate(groups.values(), 1)]


def _side(n: int, sights: Sequence[Sight], weight: str, units: Units) -> Side:
    out = [sight for sight in sights if sight.start.shown == sights[0].start.shown]
    back = [sight for sight in sights if sight.start.shown != sights[0].start.shown]
    mean, discrepancy = _mean([sight.difference for sight in out]), None
    if back:
        returning = _mean([sight.difference for sight in back])
        discrepancy = from_printed(f"discrepancy.{n}", "Δ" + sub(n), units.small, (mean + returning) * 1000)
        mean = 0.5 * (mean - returning)
    difference = from_printed(f"mean.{n}", "h" + sub(f"m{n}"), units.difference, mean)
    length = computed(f"length.{n}", "D" + sub(n), KILOMETRES, _mean([s.horizontal for s in sights]) / 1000)
    inverse = length**2 if weight == "squares" else length
    measure = computed(f"Q.{n}", "Q" + sub(n), SQUARES, inverse if back else 2 * inverse)
    return Side(n, out, back, discrepancy, difference, length, measure)


def check_sights(draft: Draft, grade: Grade | None, sides: Sequence[Side], units: Units) -> list[Trial]:
    """Returns every trial, printed or not."""
    stations: dict[str, list[Sight]] = {}
    reciprocal, repeated = [], []
    for side in sides:
        limit = root_limit(grade, "reciprocal", side.length)
        if side.discrepancy:
            name = _("Reciprocal sights {side} (mm)", side=side.name)
            reciprocal.append(Trial(name, side.discrepancy, limit, side.out[0].where))
        for run in filter(None, (side.out, side.back)):
            name = _("Repeated sights {side} (mm)", side=f"{run[0].start.shown}–{run[0].end.shown}")
            repeated += _agreement(name, "repeat", run, lambda s: s.difference * 1000, units.small, limit)
            stations.setdefault(run[0].start.shown, []).extend(run)
    indexes = []
    for station, sights in stations.items():
        name, limit = _("Index errors at {point}", point=station), limit_of(grade, "index")
        indexes += _agreement(name, "spread", sights, lambda s: s.index, sights[0].index.unit, limit)
    for like in (indexes, repeated, reciprocal):
        check_worst(draft, like)
    return [*indexes, *repeated, *reciprocal]


def _agreement(
    name: str,
    key: str,
    sights: Sequence[Sight],
    figure: Callable[[Sight], Formula],
    unit: Unit,
    limit: Formula,
) -> list[Trial]:
    """The two figures that lie farthest apart, in the order of their rows. The one to blame is the odd one out."""
    values = {sight.row: value for sight in sights if (value := figure(sight).value) is not None}
    ranked = sorted((sight for sight in sights if sight.row in values), key=lambda sight: values[sight.row])
    if len(ranked) < 2:
        return []
    first, second = sorted((ranked[0], ranked[-1]), key=lambda sight: sight.row)
    middle = median(values.values())
    odd = max(first, second, key=lambda sight: abs(values[sight.row] - middle))
    spread = from_printed(f"{key}.{sights[0].row}", "δ", unit, figure(second) - figure(first))
    return [Trial(name, spread, limit, odd.where)]
