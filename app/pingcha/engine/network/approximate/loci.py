"""Finds one point where its lines of position (位置線) cross.

Rays, circles and arcs make every classic method: a ray and a circle are a polar shot, two rays a forward
intersection, two arcs a resection, two circles a trilateration, circles and arcs a free station.
"""

import math
from cmath import phase
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from pingcha.engine.geometry import COINCIDENT

OUTLIER = 30.0
"""A misfit of more standard errors than this is a blunder, or shows that the points around have drifted."""
DECISIVE = 6.0
"""One place is preferred to another if it costs this much less: as much as a misfit 20 times as large."""
_WEAK = 0.01
"""A place is weak if its standard error is more than this part of its shortest line."""
_MOST_CROSSED = 8


@dataclass(slots=True)
class Ray:
    origin: complex
    heading: complex
    sigma: float

    def misfit(self, position: complex) -> tuple[float, complex]:
        """In standard errors, with its gradient."""
        arm = position - self.origin or COINCIDENT
        return phase(arm / self.heading) / self.sigma, 1j / (arm.conjugate() * self.sigma)


@dataclass(slots=True)
class Circle:
    origin: complex
    radius: float
    sigma: float

    def misfit(self, position: complex) -> tuple[float, complex]:
        arm = position - self.origin or COINCIDENT
        return (abs(arm) - self.radius) / self.sigma, arm / (abs(arm) * self.sigma)


@dataclass(slots=True)
class Arc:
    """Where the angle from `origin` to `end` is that of `turn`."""

    origin: complex
    end: complex
    turn: complex
    sigma: float

    def misfit(self, position: complex) -> tuple[float, complex]:
        back, fore = position - self.origin or COINCIDENT, position - self.end or COINCIDENT
        gradient = 1j * (1 / fore - 1 / back).conjugate()
        return phase(fore / (back * self.turn)) / self.sigma, gradient / self.sigma


Locus = Ray | Circle | Arc


@dataclass(slots=True)
class Fix:
    position: complex
    cost: float
    outliers: int
    sigma: float
    weak: bool
    twin: "Fix | None" = None
    """Another place that fits about as well."""


def locate(loci: Sequence[Locus]) -> Fix | None:
    """The position that fits the loci best, or None if no two meet. Put those that cross once first."""
    best: tuple[float, complex, list[complex]] | None = None
    for first, second in combinations(loci[:_MOST_CROSSED], 2):
        positions = _crossings(first, second)
        if len(positions) == 1 and best is None:
            fix = _polished(loci, positions[0])
            if not (fix.outliers or fix.weak):
                return fix
        for position in positions:
            cost = _cost(loci, position)
            if best is None or cost < best[0]:
                best = cost, position, positions
    if best is None:
        return None
    fix, *others = sorted((_polished(loci, position) for position in best[2]), key=lambda fix: fix.cost)
    for other in others:
        apart = _cost(loci, (fix.position + other.position) / 2) > other.cost + 1
        if apart and other.cost < fix.cost + DECISIVE:
            fix.twin = other
    return fix


def _cost(loci: Sequence[Locus], position: complex) -> float:
    """Cauchy's loss, on which a blunder has little pull."""
    return sum(math.log1p(locus.misfit(position)[0] ** 2) for locus in loci)


def _polished(loci: Sequence[Locus], position: complex) -> Fix:
    """The position improved by least squares, reweighted against outliers, with how well it fits."""
    shortest = min(abs(position - locus.origin) for locus in loci)
    misfits = [locus.misfit(position) for locus in loci]
    spread = math.inf
    for _ in range(4):
        usual = max(10, 3 * sorted(abs(misfit) for misfit, _ in misfits)[len(loci) // 2])
        trace, skew, pull = 0.0, 0j, 0j
        for misfit, gradient in misfits:
            weighted = gradient / (1 + (misfit / usual) ** 2)
            trace += (weighted * gradient.conjugate()).real
            skew += weighted * gradient
            pull += weighted * misfit
        determinant = trace**2 - abs(skew) ** 2
        if determinant <= 1e-14 * trace**2:
            break
        spread = math.sqrt(4 * trace / determinant)
        step = 2 * (skew * pull.conjugate() - trace * pull) / determinant
        if abs(step) > shortest / 2:
            break
        position += step
        misfits = [locus.misfit(position) for locus in loci]
        if abs(step) < 1e-3 * shortest:
            break
    cost = sum(math.log1p(misfit**2) for misfit, _ in misfits)
    outliers = sum(abs(misfit) > OUTLIER for misfit, _ in misfits)
    return Fix(position, cost, outliers, spread, spread > _WEAK * shortest)


def _crossings(first: Locus, second: Locus) -> list[complex]:
    """Loci that just miss each other give their nearest approach."""
    one, other = _outline(first), _outline(second)
    if isinstance(one, Ray):
        positions = _line_and_line(one, other) if isinstance(other, Ray) else _line_and_circle(one, other)
    else:
        positions = _line_and_circle(other, one) if isinstance(other, Ray) else _circle_and_circle(one, other)
    return [position for position in positions if _admits(first, position) and _admits(second, position)]


def _outline(locus: Locus) -> Ray | Circle:
    """The whole line or circle that it is part of."""
    if not isinstance(locus, Arc):
        return locus
    chord = locus.end - locus.origin
    if abs(locus.turn.imag) < 1e-7:
        return Ray(locus.origin, chord / abs(chord), locus.sigma)
    to_centre = chord / 2 * (1 + 1j * locus.turn.real / locus.turn.imag)
    return Circle(locus.origin + to_centre, abs(to_centre), locus.sigma)


def _admits(locus: Locus, position: complex) -> bool:
    """Whether a place on its outline is ahead on a ray, or on the right side of an arc's chord."""
    ends = (locus.origin, locus.end) if isinstance(locus, Arc) else (locus.origin,)
    if any(abs(position - end) < 10 * COINCIDENT for end in ends):
        return False
    return isinstance(locus, Circle) or abs(locus.misfit(position)[0]) * locus.sigma < math.pi / 2


def _line_and_line(one: Ray, other: Ray) -> Iterator[complex]:
    sine = (one.heading / other.heading).imag
    if abs(sine) > 1e-9:
        yield one.origin + one.heading * ((other.origin - one.origin) / other.heading).imag / sine


def _line_and_circle(line: Ray, circle: Circle) -> Iterator[complex]:
    centre = (circle.origin - line.origin) / line.heading
    half = math.sqrt(max(circle.radius**2 - centre.imag**2, 0))
    for along in (half, -half) if half else (0,):
        yield line.origin + line.heading * (centre.real + along)


def _circle_and_circle(one: Circle, other: Circle) -> Iterator[complex]:
    between = other.origin - one.origin
    if (apart := abs(between)) > COINCIDENT:
        along = (apart**2 + one.radius**2 - other.radius**2) / (2 * apart)
        # Never quite on the line of centres, from which an iteration couldn't move sideways.
        half = math.sqrt(max(one.radius**2 - along**2, 0))
        for across in (half, -half) if half else (one.sigma,):
            yield one.origin + between / apart * complex(max(min(along, one.radius), -one.radius), across)
