"""The Gauss–Krüger plane about one survey: its ellipsoid, its points' true eastings, and its radii."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pingcha.kit.draft import Draft, Range, chosen
from pingcha.kit.points import KnownPoint
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import RHO, Constant, Formula, Quantity, sin, sqrt, total
from pingcha.sheet.quantities import computed, from_printed, given, withheld
from pingcha.text.i18n import N_, _, translate
from pingcha.text.markup import rich, sub
from pingcha.text.units import Angle, Number

_ELLIPSOIDS = {
    "cgcs2000": (N_("CGCS2000 (GRS 80)"), 6_378_137, 298.257222101),
    "iag-75": (N_("IAG-75 (Xi'an 1980)"), 6_378_140, 298.257),
    "krasovsky": (N_("Krasovsky (Beijing 1954)"), 6_378_245, 298.3),
}
_ZONE = 1_000_000
_MOST_ZONES = 120
_FARTHEST, _NEAR, _POLE = 400_000, 125_000, 9_500_000
_WIDEST = 200_000
"""From north to south, for one radius to serve."""


@dataclass(frozen=True)
class Grid:
    ellipsoid: Entry
    easting: Quantity
    """The false easting, in km."""
    scale: Quantity
    """On the central meridian."""

    @property
    def scaled(self) -> bool:
        return self.scale.value != 1


@dataclass(frozen=True)
class Radii:
    steps: Sequence[Quantity]
    x: Quantity
    """The mean, whose formula is too long to print."""
    meridian: Quantity
    normal: Quantity
    mean: Quantity
    plane: Quantity
    """The mean radius at the grid's scale, for formulas in grid coordinates."""


def read_grid(draft: Draft) -> Grid:
    ellipsoid = draft.choice(
        "ellipsoid", _("Ellipsoid"), {key: translate(e[0]) for key, e in _ELLIPSOIDS.items()}
    )
    easting = draft.number(
        "easting",
        "E",
        _("False easting (km)"),
        Number(3),
        Range(0, 1000, "["),
        otherwise=Constant(500, "500"),
    )
    scale = draft.number(
        "scale",
        "k" + sub(0),
        _("Scale on the meridian"),
        Number(6),
        Range(0.999, 1.001, "[]"),
        otherwise=Constant(1, "1"),
    )
    return Grid(ellipsoid, easting, scale)


def natural(draft: Draft, grid: Grid, points: Sequence[KnownPoint]) -> list[KnownPoint]:
    """The points with y from the central meridian. Millions in a typed y are the number of its zone."""
    found, zones, doubtful = [], [], ""
    for point in points:
        zone = max(0, int((point.y.value or 0) // _ZONE))
        formula: Formula = point.y - 1000 * grid.easting
        if zone:
            formula = point.y - Constant(zone * _ZONE, f"{zone}·" + rich("10^{6}")) - 1000 * grid.easting
        unit = Number(point.y.unit.places, signed=True)
        y, x = from_printed(f"{point.y.key}.natural", "y′" + sub(point.role), unit, formula), point.x
        zones += [zone] if point.y.value is not None else []
        if zones and point.y.value is not None and zone != zones[0]:
            message = _("y of {point} has another zone number than the first point's.", point=point.role)
            draft.refuse(point.y.key, message)
            y = withheld(y)
        elif abs(y.value or 0) > _FARTHEST or zone > _MOST_ZONES:
            message = _(
                "y of {point} is outside any zone. Check it, and the false easting.", point=point.role
            )
            draft.refuse(point.y.key, message)
            y = withheld(y)
        elif abs(y.value or 0) > _NEAR and not zone and grid.easting.formula:
            doubtful = doubtful or point.role
        if not 0 <= (x.value or 0) < _POLE:
            draft.refuse(
                x.key, _("x of {point} must be its distance north of the equator.", point=point.role)
            )
            x = withheld(x)
        found.append(replace(point, x=x, y=y))
    if doubtful:
        message = _(
            "{point} comes out far from the central meridian. If 500 km is the false easting, type it."
        )
        draft.warn(grid.easting.key, message.format(point=doubtful))
    norths = [point.x.value for point in found if point.x.value is not None]
    if norths and max(norths) - min(norths) > _WIDEST:
        far = max(
            found, key=lambda point: abs((point.x.value or norths[0]) - sorted(norths)[len(norths) // 2])
        )
        draft.refuse(
            far.x.key, _("The points are over 200 km apart from north to south. Check x, or use two sheets.")
        )
    return found


def radii(grid: Grid, points: Sequence[KnownPoint]) -> Radii:
    """At the footpoint latitude of the mean x, by the series in the third flattening n."""
    _name, axis, inverse_flattening = _ELLIPSOIDS[chosen(grid.ellipsoid)]
    metres, small = Number(0), Number(9)
    a, f = given("earth.a", "a", metres, axis), given("earth.f", "(1/f)", small, inverse_flattening)
    n = computed("earth.n", "n", small, 1 / (2 * f - 1))
    squared = computed("earth.e2", rich("e^{2}"), small, 4 * n / (1 + n) ** 2)
    norths = [point.x for point in points if point.x.value is not None]
    x = computed(
        "earth.x", "x" + sub("m"), metres, total(norths) / len(norths) if norths else Constant(None, "")
    )
    arc = x / grid.scale if grid.scaled else x
    mu = computed("earth.mu", "μ", Angle(0), RHO * arc * (1 + n) / (a * (1 + n**2 / 4)))
    series = 1.5 * n * sin(2 * mu) + 1.3125 * n**2 * sin(4 * mu)
    latitude = computed("earth.latitude", "B", Angle(0), mu + RHO * series)
    w = computed("earth.W", "W", small, sqrt(1 - squared * sin(latitude) ** 2))
    meridian = computed("earth.M", "M", metres, a * (1 - squared) / w**3)
    normal = computed("earth.N", "N", metres, a / w)
    mean = computed("earth.R", "R", metres, sqrt(meridian * normal))
    steps = [a, f, n, squared, mu, latitude, w, meridian, normal, mean]
    if grid.scaled:
        steps.append(computed("earth.plane", "R′", metres, grid.scale * mean))
    return Radii(steps, x, meridian, normal, mean, steps[-1])
