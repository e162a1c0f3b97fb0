"""Sights for trigonometric heights: the vertical angle from two faces, and the height difference that it gives."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from pingcha.kit.draft import CIRCLE, Draft, Range
from pingcha.kit.precision import Precision, precision_of
from pingcha.sheet.entry import Entry, RowSet
from pingcha.sheet.formula import Constant, Formula, Quantity, cos, degrees, on_circle, sin, tan
from pingcha.sheet.quantities import computed, from_printed, withheld
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.units import DEGREE, Angle, Number, Seconds
from pingcha_forms.heights.inputs import Units, keys_ending, read_ends, read_rows

RADIUS = Constant(6_371_000, "R")

_COLUMNS = ("from", "to", "left", "right", "distance", "instrument", "target", "angle")
_STEEPEST = 85 * DEGREE
_DISTANCE = Range(1, 50_000, "[]")
_ABOVE_MARK = Range(-100, 100)
_ODD_INDEX = 60  # seconds


class Setup(NamedTuple):
    circle: str
    """What face left reads: the "zenith" distance, the "nadir" distance, or the angle from the "horizon"."""
    slope: bool
    refraction: Quantity
    units: Units


@dataclass(frozen=True)
class Sight:
    row: int
    start: Entry
    end: Entry
    left: Quantity
    right: Quantity
    distance: Quantity
    instrument: Quantity
    target: Quantity
    index: Quantity
    angle: Quantity
    horizontal: Quantity
    rise: Quantity
    marks: Quantity
    """i − v"""
    curvature: Quantity
    """With refraction (兩差改正)."""
    difference: Quantity

    @property
    def where(self) -> str:
        """The field to look at first."""
        return self.left.key if self.angle.formula else self.angle.key


def from_faces(circle: str, left: Formula, right: Formula) -> tuple[Formula, Formula]:
    """The index error (指標差) and the vertical angle."""
    if circle == "horizon":
        left = on_circle(left, 0)
    index = 0.5 * (left + right - degrees(180 if circle == "horizon" else 360))
    return index, 0.5 * (right - left - degrees(180) if circle == "zenith" else left - right + degrees(180))


def read_sights(draft: Draft, setup: Setup) -> list[Sight]:
    """Blank rows too."""
    rows, used = read_rows(draft, "sight", _COLUMNS, 8)
    typed = precision_of(
        draft, keys_ending(draft, "left", "right", "angle"), keys_ending(draft, "distance"), Precision(0, 1)
    )
    reader = _Reader(draft, setup, rows, typed)
    return [reader.sight(row, row in used) for row in rows.numbers]


class _Reader:
    def __init__(self, draft: Draft, setup: Setup, rows: RowSet, typed: Precision) -> None:
        self.draft, self.setup, self.rows, self.typed = draft, setup, rows, typed
        self._distances: dict[frozenset[str], Quantity] = {}

    def sight(self, row: int, used: bool) -> Sight:
        draft, units, where = self.draft, self.setup.units, _("sight {row}", row=row)

        def number(
            column: str, symbol: str, label: str, unit: Number | Angle, within: Range, needed: bool
        ) -> Quantity:
            return draft.number(
                self.rows.key(row, column), symbol + sub(row), label, unit, within, required=needed
            )

        start, end = read_ends(draft, f"sight.{row}", where, used)
        faced = used and not draft.typed(self.rows.key(row, "angle"))
        left = number("left", "L", _("Face left of {line}", line=where), self.typed.angle, CIRCLE, faced)
        right = number("right", "R", _("Face right of {line}", line=where), self.typed.angle, CIRCLE, faced)
        distance = self._distance(row, where, frozenset((start.shown, end.shown)), used)
        instrument = number(
            "instrument", "i", _("Instrument height of {line}", line=where), units.height, _ABOVE_MARK, used
        )
        target = number(
            "target", "v", _("Target height of {line}", line=where), units.height, _ABOVE_MARK, used
        )
        index, angle = self._angle(row, where, left, right)

        horizontal, rising = distance, distance * (sin if self.setup.slope else tan)(angle)
        if self.setup.slope:
            horizontal = computed(f"horizontal.{row}", "D" + sub(row), distance.unit, distance * cos(angle))
        rise = computed(f"rise.{row}", "h′" + sub(row), units.difference, rising)
        marks = from_printed(f"marks.{row}", "(i − v)" + sub(row), units.observed, instrument - target)
        bend = (1 - self.setup.refraction) * horizontal**2 / (2 * RADIUS)
        curvature = computed(f"curvature.{row}", "c" + sub(row), units.difference, bend)
        difference = from_printed(f"h.{row}", "h" + sub(row), units.difference, rise + marks + curvature)
        typed = left, right, distance, instrument, target
        return Sight(row, start, end, *typed, index, angle, horizontal, rise, marks, curvature, difference)

    def _distance(self, row: int, where: str, ends: frozenset[str], used: bool) -> Quantity:
        """A horizontal distance need be typed only once for a side."""
        symbol, label = ("S" if self.setup.slope else "D") + sub(row), _("Distance of {line}", line=where)
        earlier = None if self.setup.slope or "" in ends else self._distances.get(ends)
        key, unit = self.rows.key(row, "distance"), self.typed.length
        distance = self.draft.number(key, symbol, label, unit, _DISTANCE, required=used, otherwise=earlier)
        self._distances.setdefault(ends, distance)
        return distance

    def _angle(self, row: int, where: str, left: Quantity, right: Quantity) -> tuple[Quantity, Quantity]:
        draft, places = self.draft, self.typed.angle_places + 1
        error, mean = from_faces(self.setup.circle, left, right)
        index = computed(f"index.{row}", "x" + sub(row), Seconds(places), error)
        key, label = self.rows.key(row, "angle"), _("Vertical angle of {line}", line=where)
        within = Range(-_STEEPEST, _STEEPEST)
        angle = draft.number(key, "α" + sub(row), label, Angle(places, signed=True), within, otherwise=mean)
        if not angle.formula and (draft.typed(left.key) or draft.typed(right.key)):
            draft.refuse(key, _("Type the two faces of {line} or its vertical angle, not both.", line=where))
        elif abs(index.value or 0) > DEGREE or abs(angle.value or 0) >= _STEEPEST:
            message = _(
                "The readings of {line} are not the two faces of one sight on this kind of circle.",
                line=where,
            )
            draft.refuse(left.key, message)
        else:
            if abs(index.value or 0) > _ODD_INDEX:
                draft.warn(
                    left.key, _("The index error of {line} is over 1′. Check its readings.", line=where)
                )
            return index, angle
        return withheld(index), withheld(angle) if angle.formula else replace(angle, value=None)
