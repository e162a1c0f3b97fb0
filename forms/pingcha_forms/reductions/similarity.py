"""The four parameters of a plane similarity, by hand: from two points, or by least squares from more.

A common point is a row with x and y in the old system, and X and Y in the new.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from pingcha.kit import KnownPoint, Precision, Record, Rows, inverse
from pingcha.sheet.formula import Formula, Quantity, arctan, cos, on_circle, sin, sqrt, total
from pingcha.sheet.quantities import as_sum, computed, from_printed
from pingcha.text.markup import rich, sub
from pingcha.text.units import Angle, Azimuth, Number, metres, pure

OLD, NEW = "xy", "XY"
"""The columns of each system."""

_FACTOR, _AZIMUTH, _ROTATION = pure(9), Azimuth(2), Angle(2, signed=True)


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
    sums: Sequence[Quantity] = ()
    """For least squares: the coefficient of the normal equations, and their two constants."""

    def carried(self, dx: Formula, dy: Formula) -> tuple[Formula, Formula]:
        """X and Y of a point that is so far from the origin in the old system."""
        return self.origin[2] + self.a * dx - self.b * dy, self.origin[3] + self.b * dx + self.a * dy

    def shifts(self, unit: Number) -> list[Quantity]:
        """Where the old system's origin falls, as other programs want it."""
        x, y, new_x, new_y = self.origin
        return [
            computed("shift.x", "p", unit, new_x - self.a * x + self.b * y),
            computed("shift.y", "q", unit, new_y - self.b * x - self.a * y),
        ]


def in_system(point: Record, axes: str) -> KnownPoint:
    """A row's point in the `OLD` system or the `NEW`."""
    return KnownPoint(str(point.rows.index(point)), point.entry(), None, point[axes[0]], point[axes[1]])


def from_two(first: Record, second: Record, precision: Precision) -> Parameters:
    """The one side is compared in the two systems."""
    length = metres(precision.length_places + 1)
    old, new = (inverse(in_system(first, axes), in_system(second, axes)) for axes in (OLD, NEW))
    sides = computed("side.old", "s", length, old[1]), computed("side.new", "S", length, new[1])
    azimuths = computed("azimuth.old", "α", _AZIMUTH, old[0]), computed("azimuth.new", "A", _AZIMUTH, new[0])
    scale = computed("scale", "k", _FACTOR, sides[1] / sides[0])
    rotation = from_printed("rotation", "θ", _ROTATION, on_circle(azimuths[1] - azimuths[0], 0))
    a = computed("a", "a", _FACTOR, scale * cos(rotation))
    b = computed("b", "b", _FACTOR, scale * sin(rotation))
    origin = [first[axis] for axis in OLD + NEW]
    return Parameters(origin, [*sides, *azimuths, scale, rotation, a, b], a, b, scale, rotation)


def by_least_squares(points: Rows, precision: Precision) -> Parameters:
    """About the centroids the normal equations fall apart, and each unknown is one quotient.

    It computes the columns `dx`, `dy`, `dX` and `dY`: the coordinates from the centroids.
    """
    places, centroid = precision.length_places + 1, {}
    for axis in OLD + NEW:
        mean = total(points.figures(axis).values()) / len(points)
        centroid[axis] = computed(f"centroid.{axis}", axis + sub(0), metres(places), mean)
    for number, point in enumerate(points, 1):
        for axis, centre in centroid.items():
            key, symbol = f"centred.{number}.{axis}", point.symbol(f"Δ{axis}")
            point.put(
                f"d{axis}", from_printed(key, symbol, metres(places, signed=True), point[axis] - centre)
            )
    sums = [
        as_sum(computed(f"sum.{key}", rich(symbol), Number(3), total(terms)))
        for key, symbol, terms in (
            ("squares", "[Δx^{2} + Δy^{2}]", [p["dx"] ** 2 + p["dy"] ** 2 for p in points]),
            ("along", "[Δx·ΔX + Δy·ΔY]", [p["dx"] * p["dX"] + p["dy"] * p["dY"] for p in points]),
            ("across", "[Δx·ΔY − Δy·ΔX]", [p["dx"] * p["dY"] - p["dy"] * p["dX"] for p in points]),
        )
    ]
    a, b = computed("a", "a", _FACTOR, sums[1] / sums[0]), computed("b", "b", _FACTOR, sums[2] / sums[0])
    scale = computed("scale", "k", _FACTOR, sqrt(a**2 + b**2))
    rotation = computed("rotation", "θ", _ROTATION, on_circle(arctan(b, a), 0))
    return Parameters([*centroid.values()], [a, b, scale, rotation], a, b, scale, rotation, sums)
