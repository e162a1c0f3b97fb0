"""The hand computation of one traverse (003 §18-3): azimuths, increments, their corrections, coordinates.

Cells go by the row of their station. A side, its azimuth and its increments go by the station that it leaves.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pingcha.kit.precision import Precision
from pingcha.sheet.formula import (
    Constant,
    Formula,
    Quantity,
    arctan,
    cos,
    degrees,
    on_circle,
    sin,
    sqrt,
    total,
)
from pingcha.sheet.quantities import computed, from_printed, known
from pingcha.text.markup import rich, sub
from pingcha.text.units import HALF_TURN, Degrees, Ratio, Unit
from pingcha_forms.traverses.route import Route

Cells = Mapping[int, Quantity]
Pair = tuple[Quantity, Quantity]
"""x and y."""

_DRIFT = 0.75
"""Increments are rounded plainly until their running sum is this many units off."""


def running(cells: Cells, target: float | None = None, slack: float = 0.5) -> Cells:
    """Rounded so that no running sum strays more than `slack` units, and the whole prints as `target`.

    Odd units that gathered at one end of a long traverse would shift all its points.
    """
    scaled = [q.value * 10.0**q.unit.places for q in cells.values() if q.value is not None]
    if not scaled or len(scaled) < len(cells):
        return cells
    whole = None if target is None else next(iter(cells.values())).unit.count(target)
    share = 0.0 if whole is None else (whole - sum(scaled)) / len(scaled)
    rounded, owed = {}, 0.0
    for (row, cell), value in zip(cells.items(), scaled, strict=True):
        owed += value + share
        count = cell.count or 0
        if abs(owed - count) > slack:
            count = round(owed)
        rounded[row] = replace(cell, count=count)
        owed -= count
    return rounded


@dataclass(frozen=True)
class Angles:
    corrections: Cells
    adjusted: Cells | None
    """None if the angles are used as observed."""
    azimuths: Cells


@dataclass(frozen=True)
class AngleClosure:
    due: Quantity
    """What the angles should sum to."""
    misclosure: Quantity


@dataclass(frozen=True)
class Axis:
    """The columns of x, or of y."""

    increments: Cells
    sum: Quantity
    corrections: Cells = field(default_factory=dict)
    adjusted: Cells | None = None
    """None if the increments are used as they are."""
    coordinates: Cells = field(default_factory=dict)


@dataclass(frozen=True)
class LinearClosure:
    components: Pair
    length: Quantity
    relative: Quantity
    direction: Quantity


@dataclass(frozen=True)
class Hand:
    """Works one route. `prefix` keeps apart the keys of two computations of it."""

    route: Route
    precision: Precision
    prefix: str = ""

    def key(self, name: str, row: int | None = None) -> str:
        return self.prefix + (self.route.key + name if row is None else f"station.{row}.{name}")

    def sum(self, name: str, symbol: str, unit: Unit, cells: Cells) -> Quantity:
        return from_printed(self.key(f"sum.{name}"), "Σ" + symbol, unit, total(cells.values()))

    @property
    def sides(self) -> Cells:
        return {station.row: station.length for station in self.route.legs}

    @property
    def angle_sum(self) -> Quantity:
        return self.sum("angle", "β", self.precision.angle, {s.row: s.angle for s in self.route.turning})

    @property
    def length(self) -> Quantity:
        return self.sum("length", "s", self.precision.length, self.sides)

    def angle_closure(self, entry: Formula, leaving: Formula) -> AngleClosure:
        """A polygon, which leaves by the azimuth that it came in by, has (n ∓ 2)·180°."""
        count, observed = len(self.route.turning), self.angle_sum
        due: Formula
        if entry is leaving:
            turns = -1 if observed.value is None else round((observed.value / HALF_TURN - count) / 2)
            factor = f"({count} {'+' if turns > 0 else '−'} {2 * abs(turns)})" if turns else str(count)
            due = Constant((count + 2 * turns) * HALF_TURN, f"{factor}·180°")
        else:
            turn = leaving - entry if self.route.sign > 0 else entry - leaving
            due = on_circle(turn + count * degrees(180), observed.value or count * HALF_TURN)
        cell = from_printed(self.key("due"), rich("Σβ_{0}"), self.precision.angle, due)
        return AngleClosure(
            cell, from_printed(self.key("f_beta"), rich("f_{β}"), self.precision.seconds, observed - cell)
        )

    def even_shares(self, closure: AngleClosure) -> dict[int, Formula]:
        return {station.row: -closure.misclosure / len(self.route.turning) for station in self.route.turning}

    def angles(self, entry: Formula, shares: Mapping[int, Formula], closure: AngleClosure | None) -> Angles:
        """The azimuths from `entry`, with the angles corrected by `shares`, which may be none."""
        precision = self.precision
        misclosure = closure.misclosure.printed if closure else None
        corrections = running(
            {
                row: computed(self.key("v", row), "v" + sub(row), precision.seconds, v)
                for row, v in shares.items()
            },
            None if misclosure is None else -misclosure,
        )
        angles = {station.row: station.angle for station in self.route.turning}
        adjusted = {
            row: from_printed(self.key("adjusted", row), "β′" + sub(row), precision.angle, angles[row] + v)
            for row, v in corrections.items()
        }
        azimuths, azimuth = {}, entry
        for row in sorted({*angles, *self.sides}):
            if angle := adjusted.get(row) or angles.get(row):
                left = self.route.sign > 0
                azimuth = on_circle(
                    azimuth + angle - degrees(180) if left else azimuth - angle + degrees(180)
                )
            azimuths[row] = azimuth = from_printed(
                self.key("azimuth", row), "α" + sub(row), precision.azimuth, azimuth
            )
        return Angles(corrections, adjusted if closure or shares else None, azimuths)

    def corrections(self, angles: Angles) -> dict[str, float]:
        """By the angles' field keys."""
        return known(
            {s.angle.key: angles.corrections[s.row] for s in self.route.turning if angles.corrections}
        )

    def increments(self, azimuths: Cells, sides: Cells, axis: str, target: float | None = None) -> Axis:
        """With a `target`, they need no corrections, and are rounded to reach it."""
        unit, function = self.precision.increment, cos if axis == "x" else sin
        cells = {
            row: computed(
                self.key(f"d{axis}", row), f"Δ{axis}{sub(row)}", unit, side * function(azimuths[row])
            )
            for row, side in sides.items()
        }
        rounded = running(cells, target, _DRIFT if target is None else 0.5)
        return Axis(rounded, self.sum(f"d{axis}", f"Δ{axis}", unit, rounded))

    def both_increments(self, azimuths: Cells) -> tuple[Axis, Axis]:
        return self.increments(azimuths, self.sides, "x"), self.increments(azimuths, self.sides, "y")

    def linear_closure(self, axes: tuple[Axis, Axis], start: Pair, end: Pair) -> LinearClosure:
        fx, fy = (
            from_printed(
                self.key(f"f{name}"),
                "f" + sub(name),
                self.precision.increment,
                axis.sum if first is last else axis.sum - (last - first),
            )
            for name, axis, first, last in zip("xy", axes, start, end, strict=True)
        )
        length = from_printed(self.key("f"), "f", self.precision.length, sqrt(fx**2 + fy**2))
        relative = from_printed(self.key("K"), "K", Ratio(), length / self.length)
        direction = from_printed(self.key("f_azimuth"), rich("α_{f}"), Degrees(0), arctan(fy, fx))
        return LinearClosure((fx, fy), length, relative, direction)

    def distributed(
        self, axes: tuple[Axis, Axis], closure: LinearClosure, start: Pair, stretch: Formula | None = None
    ) -> tuple[Axis, Axis]:
        """The misclosures shared in proportion to the sides; or, given a `stretch`, to the increments."""
        unit, length, done = self.precision.increment, self.length, []
        for name, axis, f, first in zip("xy", axes, closure.components, start, strict=True):
            shares = {
                row: computed(
                    self.key(f"v{name}", row),
                    "v" + sub(f"{name}{row}"),
                    unit,
                    stretch * axis.increments[row] if stretch else -f * side / length,
                )
                for row, side in self.sides.items()
            }
            corrections = running(shares, None if f.printed is None else -f.printed)
            adjusted = {
                row: from_printed(
                    self.key(f"adjusted.d{name}", row), f"Δ{name}′{sub(row)}", unit, axis.increments[row] + v
                )
                for row, v in corrections.items()
            }
            done.append(self.placed(replace(axis, corrections=corrections, adjusted=adjusted), name, first))
        return done[0], done[1]

    def placed(self, axis: Axis, name: str, first: Quantity) -> Axis:
        """With the coordinates, summed from the first."""
        steps = axis.adjusted or axis.increments
        coordinates: dict[int, Quantity] = {}
        formula: Formula = first
        for row in (station.row for station in self.route.stations):
            coordinates[row] = from_printed(
                self.key(name, row), name + sub(row), self.precision.length, formula
            )
            if row in steps:
                formula = coordinates[row] + steps[row]
        return replace(axis, coordinates=coordinates)


@dataclass(frozen=True)
class Work:
    """All the cells of one route."""

    hand: Hand
    angles: Angles
    axes: tuple[Axis, Axis]
    turn: AngleClosure | None = None
    reach: LinearClosure | None = None
