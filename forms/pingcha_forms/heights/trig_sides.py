"""The sights between two points, gathered into one height difference, and the checks that they allow."""

from collections.abc import Iterable, Sequence
from statistics import median

from pingcha.kit import Comparison, Draft, Item, Record, check_worst, copied, limit_of, root_limit
from pingcha.sheet.formula import Formula, total
from pingcha.sheet.model import Cell, Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.survey.limits import Grade
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import Unit, kilometres
from pingcha_forms.heights.inputs import INVERSE_WEIGHT, Units
from pingcha_forms.heights.results import failed_keys, flagged
from pingcha_forms.heights.trig_sights import RADIUS, angle_key


class Side:
    """It runs the way of its first sight."""

    def __init__(self, n: int, sights: Sequence[Record], weight: str, units: Units) -> None:
        self.number, (self.start, self.end) = n, sights[0].names
        self.name, self.where = f"{self.start}–{self.end}", angle_key(sights[0])
        self.out = [sight for sight in sights if sight.text("from") == self.start]
        self.back = [sight for sight in sights if sight.text("from") == self.end]
        mean, self.discrepancy = _mean(self.out, "h"), None
        if self.back:
            returning = _mean(self.back, "h")
            gap, mean = (mean + returning) * 1000, 0.5 * (mean - returning)
            self.discrepancy = from_printed(f"discrepancy.{n}", "Δ" + sub(n), units.correction, gap)
        self.difference = from_printed(f"mean.{n}", "h" + sub(f"m{n}"), units.difference, mean)
        self.length = computed(f"length.{n}", "D" + sub(n), kilometres(3), _mean(sights, "horizontal") / 1000)
        both_ways = self.length**2 if weight == "squares" else self.length
        inverse = both_ways if self.back else 2 * both_ways
        self.inverse_weight = computed(f"Q.{n}", "Q" + sub(n), INVERSE_WEIGHT, inverse)


def _mean(sights: Sequence[Record], column: str) -> Formula:
    return total(sight[column] for sight in sights) / len(sights) if len(sights) > 1 else sights[0][column]


def gather(sights: Iterable[Record], weight: str, units: Units) -> list[Side]:
    groups: dict[frozenset[str], list[Record]] = {}
    for sight in sights:
        if sight.named:
            groups.setdefault(frozenset(sight.names), []).append(sight)
    return [Side(number, group, weight, units) for number, group in enumerate(groups.values(), 1)]


def check_sights(draft: Draft, grade: Grade | None, sides: Sequence[Side], units: Units) -> list[Comparison]:
    """Returns every comparison, printed or not."""
    stations: dict[str, list[Record]] = {}
    indexes, repeated, reciprocal = [], [], []
    for side in sides:
        limit = root_limit(grade, "reciprocal", side.length)
        if side.discrepancy:
            name = _("Reciprocal sights {side} (mm)", side=side.name)
            reciprocal.append(Comparison(name, side.discrepancy, limit, side.where))
        for run in filter(None, (side.out, side.back)):
            name = _("Repeated sights {side} (mm)", side="–".join(run[0].names))
            repeated += _spread(name, "repeat", {s: s["h"] * 1000 for s in run}, units.correction, limit)
            stations.setdefault(run[0].text("from"), []).extend(run)
    for station, sights in stations.items():
        name, unit = _("Index errors at {point}", point=station), sights[0]["index"].unit
        indexes += _spread(name, "spread", {s: s["index"] for s in sights}, unit, limit_of(grade, "index"))
    for like in (indexes, repeated, reciprocal):
        check_worst(draft, like)
    return [*indexes, *repeated, *reciprocal]


def _spread(
    name: str, key: str, figures: dict[Record, Formula], unit: Unit, limit: Formula
) -> list[Comparison]:
    """The two figures that lie farthest apart, in the order of their rows. The one to blame is the odd one out."""
    values = {sight: figure.value for sight, figure in figures.items() if figure.value is not None}
    if len(values) < 2:
        return []
    ranked, middle = sorted(values, key=values.__getitem__), median(values.values())
    first, second = sorted((ranked[0], ranked[-1]), key=lambda sight: sight.row)
    odd = max(first, second, key=lambda sight: abs(values[sight] - middle))
    spread = from_printed(f"{key}.{next(iter(figures)).row}", "δ", unit, figures[second] - figures[first])
    return [Comparison(name, spread, limit, angle_key(odd))]


def sides_table(draft: Draft, sides: Sequence[Side], slope: bool) -> Table:
    """A row for each sight. A side's discrepancy and mean stand beside all of its sights."""
    rise, rows, failed = "S·sin α" if slope else "D·tan α", [], failed_keys(draft)
    head = [_("row::No."), _("heights::Sight"), "D (m)", rise, "i − v", _("Curvature,\nrefraction c")]
    head += ["h (m)", "Δ (mm)", _("heights::Mean") + rich("\nh_{m} (m)")]
    for side in sides:
        sights = [*side.out, *side.back]
        for sight in sights:
            cells: list[Item] = [str(sight.row), " → ".join(sight.names), copied(sight["horizontal"])]
            cells += [sight[column] for column in ("rise", "marks", "curvature", "h")]
            if sight is sights[0]:
                cells.append(flagged(side.discrepancy or _("one-way"), failed, len(sights)))
                cells.append(Cell(side.difference, rows=len(sights), strong=True))
            rows.append(Row(cells, opens=sight is sights[0]))
    note = f"h = {rise} + i − v + c;   c = (1 − k)·D²/2R,  R = {(RADIUS.value or 0) / 1000:g} km.   "
    note += _("Δ is the sum of the two directions, and the mean is half their difference.")
    title, widths = draft.section(N_("Computation of height differences")), [4, 14, 10, 11, 8, 10, 11, 8, 11]
    return Table(title, widths, [Row(head)], rows or [Row([""] * len(head))] * 3, note=note)
