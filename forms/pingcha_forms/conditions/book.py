"""What the user typed, and the survey that it describes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from pingcha.engine.angles import SECOND
from pingcha.engine.conditions.survey import Element, Survey, line
from pingcha.engine.coordinates import Angle, Azimuth, Direction, Distance, Observation
from pingcha.engine.geometry import Point
from pingcha.kit.draft import ANY, CIRCLE, LENGTH, Draft, chosen
from pingcha.kit.grades import offer_grade
from pingcha.kit.length_error import LengthError, read_length_error
from pingcha.kit.points import KnownPoint, all_apart, require_distinct_names
from pingcha.kit.precision import Precision, offer_precision
from pingcha.kit.triangulation import Accuracy, read_accuracy, usual_precision
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Formula, Quantity, on_circle, sqrt
from pingcha.sheet.model import Severity
from pingcha.sheet.quantities import from_printed, given
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.units import HALF_TURN, TURN, Number, Seconds
from pingcha_forms.conditions.rows import Column, Record, keys_of, read_rows


@dataclass(frozen=True)
class Measure:
    """One of the values that are adjusted."""

    key: str
    """The field by which its correction goes."""
    kind: type[Angle | Direction | Distance]
    number: int
    points: tuple[str, ...]
    value: Quantity


@dataclass(frozen=True)
class Book:
    accuracy: Accuracy
    precision: Precision
    by: Entry
    known: Sequence[Record]
    lines: Sequence[Record]
    rough: Sequence[Record]
    readings: Sequence[Record]
    """The angles, or the directions."""
    sides: Sequence[Record]
    side_error: LengthError
    complete: bool
    """No row is half filled, and none is refused."""

    @cached_property
    def anchors(self) -> dict[str, KnownPoint]:
        return _points(self.known)

    @cached_property
    def measures(self) -> dict[str, Measure]:
        kind = Angle if chosen(self.by) == "angles" else Direction
        readings = _measures(self.readings, kind)
        if chosen(self.by) == "differences":
            readings = list(_differences(readings, set(self.anchors), self.precision))
        return {measure.key: measure for measure in (*readings, *_measures(self.sides, Distance))}

    @cached_property
    def fixed(self) -> dict[str, tuple[Element, Quantity]]:
        """The typed azimuths and sides, but for those that known points give."""
        found: dict[str, tuple[Element, Quantity]] = {}
        for record in self.lines:
            if record.named and not all(point in self.anchors for point in record.points):
                (start, end), (azimuth, length) = record.points, record.numbers
                if azimuth.value is not None:
                    found[azimuth.key] = Azimuth(start, end, azimuth.value * SECOND), azimuth
                if length.value is not None:
                    found[length.key] = Distance(start, end, length.value), length
        return found

    def unit_error(self, m: Formula) -> Formula:
        """The error of unit weight, for an angle error m."""
        return m / sqrt(2) if chosen(self.by) == "directions" else m

    def survey(self) -> Survey:
        observations = {key: self._observation(measure) for key, measure in self.measures.items()}
        return Survey(
            places_of(self.known), observations, {k: known for k, (known, _cell) in self.fixed.items()}
        )

    def _observation(self, measure: Measure) -> Observation:
        value, (station, *_between, target) = measure.value.value or 0, measure.points
        if measure.kind is Angle:
            return Angle(station, measure.points[1], target, value * SECOND)
        if measure.kind is Direction:
            return Direction(station, target, value * SECOND)
        ratio = (self.unit_error(self.accuracy.m) / self.side_error.of(measure.value)).value or 1
        return Distance(station, target, value, (ratio * SECOND * 1000) ** 2)

    def cell_of(self, point: str) -> str:
        """The first field that names a point."""
        records = (*self.readings, *self.sides, *self.lines, *self.known)
        return next((name.key for r in records for name in r.names if name.shown == point), "")


def read_book(draft: Draft) -> Book:
    typed = {p: any(map(draft.typed, keys_of(draft, p, c))) for p, c in _MAIN_COLUMNS.items()}
    if typed["side"] and not (typed["angle"] or typed["direction"] or draft.typed("m")):
        # Sides alone are weighted against each other, so any angle will do as the unit.
        unit = given("m.unit", "m", Seconds(0, signed=False), 1)
        accuracy = Accuracy(offer_grade(draft, "triangulation")[1], unit, unit)
    else:
        accuracy = read_accuracy(draft)
    precision = _precision(draft)
    offer_precision(draft, precision)
    before = len(draft.problems)
    ends = {"from": _("line::From"), "to": _("line::To")}
    place = {axis: Column(axis, axis, precision.length, ANY) for axis in "xy"}
    azimuth = Column(_("Azimuth"), "α", precision.azimuth, CIRCLE, required=False)
    length = Column(_("Side (m)"), "S", precision.length, LENGTH, required=False)
    known = read_rows(draft, "known", _("Known point"), {"name": _("Point")}, place, 2)
    lines = read_rows(draft, "line", _("Known line"), ends, {"azimuth": azimuth, "length": length})
    by = _read_method(draft, directions=typed["direction"] and not typed["angle"])
    readings = _read_readings(draft, chosen(by), precision, 1 if any(typed.values()) else 3)
    measured = length._replace(symbol="s", required=True)
    sides = read_rows(draft, "side", _("Measured side"), ends, {"length": measured})
    side_error = read_length_error(draft, required=typed["side"])
    roughly = {axis: column._replace(unit=Number(1)) for axis, column in place.items()}
    rough = read_rows(draft, "rough", _("Rough position"), {"name": _("Point")}, roughly)

    require_distinct_names(draft, [r.names[0] for r in (*known, *rough) if r.named])
    all_apart(draft, _points(known).values())
    for record in lines:
        if not record.blank and not any(draft.typed(number.key) for number in record.numbers):
            draft.lack(
                record.numbers[0].key, _("Known line {row} needs an azimuth or a side.", row=record.number)
            )
    if chosen(by) == "differences":
        _require_single_readings(draft, readings)
    if all(record.blank for record in (*readings, *sides)):
        draft.lack(readings[0].names[0].key, _("List the observed angles, directions or sides."))
    lacking = any(problem.severity is Severity.MISSING for problem in draft.problems[before:])
    complete = not (lacking or draft.refused or (typed["side"] and accuracy.m.value is None))
    known, lines = [_called(r, r.points[0]) for r in known], [_called(r, joined(r.points)) for r in lines]
    return Book(accuracy, precision, by, known, lines, rough, readings, sides, side_error, complete)


_MAIN_COLUMNS = {"angle": "value", "direction": "value", "side": "length"}


def joined(points: Sequence[str]) -> str:
    """A line or a polygon by its points: AB, or P1-P2."""
    return (
        "" if all(len(point) == 1 and point.isascii() and point.isalpha() for point in points) else "-"
    ).join(points)


def places_of(records: Sequence[Record]) -> dict[str, Point]:
    return {name: point.position for name, point in _points(records).items() if point.position}


def _points(records: Sequence[Record]) -> dict[str, KnownPoint]:
    return {r.points[0]: KnownPoint(r.points[0], r.names[0], None, *r.numbers) for r in records if r.named}


def _called(record: Record, name: str) -> Record:
    """With symbols that have the point's or the line's name, not the row's number."""
    return replace(record, numbers=tuple(replace(q, symbol=q.symbol[0] + sub(name)) for q in record.numbers))


def _precision(draft: Draft) -> Precision:
    roles = [key.removesuffix(".x") for key in keys_of(draft, "known", "x")]
    angles = [*keys_of(draft, "angle", "value"), *keys_of(draft, "direction", "value")]
    lengths = [*keys_of(draft, "side", "length"), *keys_of(draft, "line", "length")]
    return usual_precision(draft, roles, [*angles, *keys_of(draft, "line", "azimuth")], lengths)


def _read_method(draft: Draft, *, directions: bool) -> Entry:
    options = {
        "angles": _("Angles, adjusted as angles"),
        "directions": _("Directions, adjusted as directions"),
        "differences": _("Directions, adjusted as the angles between them"),
    }
    if directions and not draft.typed("by"):
        options = {"directions": options["directions"]} | options
    return draft.choice("by", _("What was observed"), options)


def _read_readings(draft: Draft, by: str, precision: Precision, least: int) -> list[Record]:
    if by == "angles":
        names = {"station": _("Station"), "from": _("sight::From"), "to": _("sight::To")}
        value = Column(_("Observed angle"), "L", precision.azimuth, CIRCLE)
        return read_rows(draft, "angle", _("row::Angle"), names, {"value": value}, least)
    names = {"station": _("Station"), "to": _("Target")}
    value = Column(_("Observed direction"), "r", precision.azimuth, CIRCLE)
    return read_rows(draft, "direction", _("row::Direction"), names, {"value": value}, least)


def _require_single_readings(draft: Draft, directions: Sequence[Record]) -> None:
    seen = set()
    for record in directions:
        if record.named and record.points in seen:
            draft.refuse(
                record.names[1].key, _("Direction {row} is listed twice. Type the mean.", row=record.number)
            )
        seen.add(record.points)


def _measures(records: Sequence[Record], kind: type[Angle | Direction | Distance]) -> list[Measure]:
    usable = [r for r in records if r.named and r.numbers[0].value is not None]
    return [Measure(r.numbers[0].key, kind, r.number, r.points, r.numbers[0]) for r in usable]


def _differences(directions: Sequence[Measure], known: set[str], precision: Precision) -> Iterator[Measure]:
    """The angles between neighbouring directions. The widest is left out unless it too is in a triangle."""
    lines, number = {line(*direction.points) for direction in directions}, 0
    for station in dict.fromkeys(direction.points[0] for direction in directions):
        fan = sorted((d for d in directions if d.points[0] == station), key=lambda d: d.value.value or 0)
        pairs = list(pairwise([*fan, fan[0]]))
        gaps = [((b.value.value or 0) - (a.value.value or 0)) % TURN for a, b in pairs]
        for (back, fore), gap in zip(pairs, gaps, strict=True):
            targets = back.points[1], fore.points[1]
            closes = 0 < gap < HALF_TURN and (line(*targets) in lines or known.issuperset(targets))
            if back.points != fore.points and (closes or (back, fore) != pairs[gaps.index(max(gaps))]):
                number += 1
                formula = on_circle(fore.value - back.value)
                value = from_printed(f"difference.{number}", "L" + sub(number), precision.azimuth, formula)
                yield Measure(fore.key, Angle, number, (station, *targets), value)
