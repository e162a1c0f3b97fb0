"""What the user typed, and the survey that it describes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

from pingcha.engine.angles import SECOND
from pingcha.engine.conditions.survey import Element, Survey, line
from pingcha.engine.coordinates import Angle, Azimuth, Direction, Distance, Observation
from pingcha.kit import (
    CIRCLE,
    LENGTH,
    Draft,
    Name,
    PointRows,
    Precision,
    Record,
    Rows,
    Value,
    all_apart,
    chosen,
    is_typed,
    offer_grade,
    offer_precision,
    read_rows,
    require_distinct_names,
)
from pingcha.kit.length_error import LengthError, read_length_error
from pingcha.kit.triangulation import Accuracy, read_accuracy, usual_precision
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Formula, Quantity, on_circle, sqrt
from pingcha.sheet.model import Severity
from pingcha.sheet.quantities import from_printed, given
from pingcha.text.i18n import N_, _, translate
from pingcha.text.markup import sub
from pingcha.text.units import HALF_TURN, TURN, Seconds

MOST_ROWS = 200
TOO_LARGE = N_("Use the form plane-network, which takes a network of any size.")


class Observed(NamedTuple):
    """One of the values that are adjusted."""

    kind: type[Angle | Direction | Distance]
    number: int
    points: tuple[str, ...]
    value: Quantity
    row: int
    """Where it was typed. An angle between two directions has the row of the second."""


@dataclass(frozen=True)
class FieldData:
    accuracy: Accuracy
    precision: Precision
    known: PointRows
    lines: Rows
    method: Entry
    readings: Rows
    """The angles, or the directions."""
    sides: Rows
    side_error: LengthError
    rough: PointRows

    @property
    def by(self) -> str:
        return chosen(self.method)

    @cached_property
    def observed(self) -> dict[str, Observed]:
        """By the field that each one's correction goes by."""
        readings = _observed(self.readings, "value", Angle if self.by == "angles" else Direction)
        if self.by == "differences":
            readings = dict(_differences(readings, set(self.known.by_name), self.precision))
        return readings | _observed(self.sides, "length", Distance)

    @cached_property
    def fixed(self) -> dict[Quantity, Element]:
        """The typed azimuths and sides, but for those that known points give."""
        return {
            cell: kind(record.text("from"), record.text("to"), cell.value * scale)
            for record in self.lines
            if record.named and not self.joins_known_points(record)
            for cell, kind, scale in ((record["azimuth"], Azimuth, SECOND), (record["length"], Distance, 1))
            if cell.value is not None
        }

    @cached_property
    def survey(self) -> Survey:
        observations = {key: self._observation(observed) for key, observed in self.observed.items()}
        return Survey(self.known.positions, observations, {q.key: known for q, known in self.fixed.items()})

    def joins_known_points(self, record: Record) -> bool:
        return record.named and self.known.by_name.keys() >= set(record.names)

    def unit_error(self, m: Formula) -> Formula:
        """The error of unit weight, for an angle error m."""
        return m / sqrt(2) if self.by == "directions" else m

    def is_complete(self, draft: Draft) -> bool:
        """Nothing is refused or left blank. Only measured sides, for their weights, can't do without m."""
        lacking = {problem.where for problem in draft.problems if problem.severity is Severity.MISSING}
        return not draft.refused and lacking <= (set() if self.sides else {"m"})

    def _observation(self, observed: Observed) -> Observation:
        value, station, target = observed.value.value or 0, observed.points[0], observed.points[-1]
        if observed.kind is Angle:
            return Angle(station, observed.points[1], target, value * SECOND)
        if observed.kind is Direction:
            return Direction(station, target, value * SECOND)
        ratio = (self.unit_error(self.accuracy.m) / self.side_error.of(observed.value)).value or 0
        return Distance(station, target, value, (ratio * SECOND * 1000) ** 2)


def joined(points: Sequence[str]) -> str:
    """A line or a polygon by its points: AB, or P1-P2."""
    letters = all(len(point) == 1 and point.isascii() and point.isalpha() for point in points)
    return ("" if letters else "-").join(points)


def read_field_data(draft: Draft) -> FieldData:
    keys = draft.keys("angle", "value"), draft.keys("direction", "value"), draft.keys("side", "length")
    has_angles, has_directions, has_sides = (any(map(draft.typed, some)) for some in keys)
    if has_sides and not (has_angles or has_directions or draft.typed("m")):
        # Sides alone are weighted against each other, so any angle will do as the unit.
        unit = given("m.unit", "m", Seconds(0, signed=False), 1)
        accuracy = Accuracy(offer_grade(draft, "triangulation")[1], unit, unit)
    else:
        accuracy = read_accuracy(draft)
    angles = [*keys[0], *keys[1], *draft.keys("line", "azimuth")]
    roles = [f"known.{row}" for row in range(1, MOST_ROWS + 1)]
    precision = usual_precision(draft, roles, angles, [*keys[2], *draft.keys("line", "length")])
    offer_precision(draft, precision)

    points = partial(PointRows, draft, least=0, most=MOST_ROWS, advice=translate(TOO_LARGE))
    rows = partial(read_rows, draft, least=0, most=MOST_ROWS, advice=translate(TOO_LARGE))
    ends = Name("from", _("line::From")), Name("to", _("line::To"))
    known = points("known", precision, spare=2)
    azimuth = Value("azimuth", _("Known azimuth"), "α", precision.azimuth, CIRCLE, required=False)
    base = Value("length", _("Known side"), "S", precision.length, LENGTH, required=False)
    lines = rows("line", *ends, azimuth, base, index=lambda record: joined(record.names))
    method = _read_method(draft, directions=has_directions and not has_angles)
    station, spare = Name("station", _("Station"), inherited=True), 1 if has_sides else 3
    if chosen(method) == "angles":
        value = Value("value", _("Observed angle"), "L", precision.azimuth, CIRCLE)
        targets = Name("from", _("sight::From")), Name("to", _("sight::To"))
        readings = rows("angle", station, *targets, value, spare=spare)
    else:
        value = Value("value", _("Observed direction"), "r", precision.azimuth, CIRCLE)
        unique = ["station", "to"] if chosen(method) == "differences" else []
        readings = rows("direction", station, Name("to", _("Target")), value, unique=unique, spare=spare)
    sides = rows("side", *ends, Value("length", _("Measured side"), "s", precision.length, LENGTH))
    side_error = read_length_error(draft, required=has_sides)
    rough = points("rough", Precision(0, 1), approximate=True)

    require_distinct_names(
        draft, [point.name for table in (known, rough) for point in table.by_name.values()]
    )
    all_apart(draft, known.by_name.values())
    for record in lines:
        if not (is_typed(record["azimuth"]) or is_typed(record["length"])):
            message = _("Known line {row} needs an azimuth or a side.", row=record.row)
            draft.lack(record.key("azimuth"), message)
    if not (readings or sides):
        draft.lack(readings.cells.key(1, "station"), _("List the observed angles, directions or sides."))
    return FieldData(accuracy, precision, known, lines, method, readings, sides, side_error, rough)


def _read_method(draft: Draft, *, directions: bool) -> Entry:
    """The field `by`. Left blank, it follows the table that is filled in."""
    options = {
        "angles": _("Angles, adjusted as angles"),
        "directions": _("Directions, adjusted as directions"),
        "differences": _("Directions, adjusted as the angles between them"),
    }
    if directions and not draft.typed("by"):
        options = {"directions": options["directions"]} | options
    return draft.choice("by", _("What was observed"), options)


def _observed(rows: Rows, column: str, kind: type[Angle | Direction | Distance]) -> dict[str, Observed]:
    usable = (record for record in rows if record.named and record[column].value is not None)
    return {r.key(column): Observed(kind, r.row, r.names, r[column], r.row) for r in usable}


def _differences(
    directions: dict[str, Observed], known: set[str], precision: Precision
) -> Iterator[tuple[str, Observed]]:
    """The angles between neighbouring directions. The widest is left out unless it too is in a triangle."""
    lines, number = {line(*direction.points) for direction in directions.values()}, 0
    for station in dict.fromkeys(direction.points[0] for direction in directions.values()):
        fan = [direction for direction in directions.values() if direction.points[0] == station]
        fan.sort(key=lambda direction: direction.value.value or 0)
        pairs = list(pairwise([*fan, fan[0]]))
        sizes = [((fore.value - back.value).value or 0) % TURN for back, fore in pairs]
        for i, (back, fore) in enumerate(pairs):
            targets = back.points[1], fore.points[1]
            closes = 0 < sizes[i] < HALF_TURN and (line(*targets) in lines or known.issuperset(targets))
            if back.points != fore.points and (closes or i != sizes.index(max(sizes))):
                number += 1
                formula = on_circle(fore.value - back.value)
                value = from_printed(f"difference.{number}", "L" + sub(number), precision.azimuth, formula)
                yield fore.value.key, Observed(Angle, number, (station, *targets), value, fore.row)
