"""The four parameters of a plane similarity, by hand: from two points, or by least squares from more."""

from collections.abc import Sequence
from dataclasses import dataclass

from pingcha.kit.points import KnownPoint
from pingcha.kit.precision import Precision
from pingcha.kit.sides import inverse
from pingcha.sheet.formula import Formula, Quantity, arctan, cos, on_circle, sin, sqrt, total
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.markup import rich, sub
from pingcha.text.units import Angle, Azimuth, Number

Pair = tuple[Quantity, Quantity]

_FACTOR = Number(9)
_FINE = 2
"""Places of a second."""


@dataclass(frozen=True)
class Common:
    """A point that is known in both systems."""

    old: KnownPoint
    new: KnownPoint

    @property
    def coordinates(self) -> list[Quantity]:
        return [self.old.x, self.old.y, self.new.x, self.new.y]


@dataclass(frozen=True)
class Parameters:
    origin: Sequence[Quantity]
    """x, y, X and Y of the point that the others are reckoned from."""
    steps: Sequence[Quantity]
    """In the order of computation."""
    a: Quantity
    b: Quantity
    scale: Quantity
    rotation: Quantity
    centred: Sequence[Sequence[Quantity]] = ()
    """For least squares: Δx, Δy, ΔX and ΔY of each common point."""
    sums: Sequence[Quantity] = ()

    def carried(self, dx: Formula, dy: Formula) -> tuple[Formula, Formula]:
        return self.origin[2] + self.a * dx - self.b * dy, self.origin[3] + self.b * dx + self.a * dy

    def shifts(self, unit: Number) -> list[Quantity]:
        """Where the old system's origin falls, as other programs want it."""
        x, y, far_x, far_y = self.origin
        return [
            computed("shift.x", "p", unit, far_x - self.a * x + self.b * y),
            computed("shift.y", "q", unit, far_y - self.b * x - self.a * y),
        ]


def from_two(first: Common, second: Common, precision: Precision) -> Parameters:
    """The one side is compared in the two systems."""
    length, azimuth = Number(precision.length_places + 1), Azimuth(_FINE)
    old, new = inverse(first.old, second.old), inverse(first.new, second.new)
    sides = computed("side.old", "s", length, old[1]), computed("side.new", "S", length, new[1])
    azimuths = computed("azimuth.old", "α", azimuth, old[0]), computed("azimuth.new", "A", azimuth, new[0])
    scale = computed("scale", "k", _FACTOR, sides[1] / sides[0])
    rotation = from_printed("rotation", "θ", Angle(_FINE, True), on_circle(azimuths[1] - azimuths[0], 0))
    a, b = (
        computed("a", "a", _FACTOR, scale * cos(rotation)),
        computed("b", "b", _FACTOR, scale * sin(rotation)),
    )
    return Parameters(first.coordinates, [*sides, *azimuths, scale, rotation, a, b], a, b, scale, rotation)


def by_least_squares(points: Sequence[Common], precision: Precision) -> Parameters:
    """About the centroids the normal equations fall apart, and each unknown is one quotient."""
    unit = Number(precision.length_places + 1)
    columns = zip(*(point.coordinates for point in points), strict=True)
    origin = [
        computed(f"centroid.{axis}", axis + sub(0), unit, total(column) / len(points))
        for axis, column in zip("xyXY", columns, strict=True)
    ]
    centred = [
        [
            from_printed(
                f"centred.{i}.{axis}", f"Δ{axis}" + sub(point.old.role), Number(unit.places, True), q - mean
            )
            for axis, q, mean in zip("xyXY", point.coordinates, origin, strict=True)
        ]
        for i, point in enumerate(points, 1)
    ]
    sums = [
        computed(f"sum.{key}", rich(symbol), Number(3), total(terms))
        for key, symbol, terms in (
            ("squares", "[Δx^{2} + Δy^{2}]", [x**2 + y**2 for x, y, _u, _w in centred]),
            ("along", "[Δx·ΔX + Δy·ΔY]", [x * u + y * w for x, y, u, w in centred]),
            ("across", "[Δx·ΔY − Δy·ΔX]", [x * w - y * u for x, y, u, w in centred]),
        )
    ]
    a, b = computed("a", "a", _FACTOR, sums[1] / sums[0]), computed("b", "b", _FACTOR, sums[2] / sums[0])
    scale = computed("scale", "k", _FACTOR, sqrt(a**2 + b**2))
    rotation = computed("rotation", "θ", Angle(_FINE, True), on_circle(arctan(b, a), 0))
    return Parameters(origin, [a, b, scale, rotation], a, b, scale, rotation, centred, sums)
