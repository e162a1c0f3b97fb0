"""The adjustment of one point by coordinates (單插點坐標平差), as it is done by hand, and its errors.

An observation's equation is v = a·δx + b·δy + l. The shifts are in millimetres, and v and l are in seconds
or millimetres. The orientation of a set of directions is removed by taking out the set's means.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pingcha.kit import inverse
from pingcha.sheet.formula import (
    RHO,
    Formula,
    Method,
    Quantity,
    arctan,
    cos,
    degrees,
    on_circle,
    sin,
    sqrt,
    total,
)
from pingcha.sheet.quantities import balanced, computed, from_printed
from pingcha.text.i18n import _
from pingcha.text.markup import plain, rich, sub
from pingcha.text.units import TURN, Azimuth, Degrees, Number, Ratio, Seconds, millimetres
from pingcha_forms.intersections.survey import NEW, Observed, Survey, lettered


class Ray(NamedTuple):
    """From a known point to the approximate one. a and b are its turn in seconds for a millimetre."""

    azimuth: Quantity
    length: Quantity
    a: Quantity
    b: Quantity


@dataclass(frozen=True)
class Equations:
    """The columns run with the survey's observations."""

    x: Quantity
    y: Quantity
    rays: Mapping[str, Ray]
    a: Sequence[Quantity]
    b: Sequence[Quantity]
    p: Sequence[Quantity]
    normals: Sequence[Quantity]
    """[paa], [pbb] and [pab]."""
    cofactors: Sequence[Quantity]
    """Qxx, Qyy and Qxy."""

    def redundancy_of(self, i: int) -> float | None:
        """The share of an observation's error that shows in its correction, the orientation aside."""
        a, b, (xx, yy, xy) = self.a[i], self.b[i], self.cofactors
        return (1 - self.p[i] * (a * a * xx + b * b * yy + 2 * a * b * xy)).value


@dataclass(frozen=True)
class Adjusted:
    """The columns l, v and the adjusted values, the point, and the unit-weight error m′ that was achieved."""

    free: Sequence[Quantity]
    corrections: Sequence[Quantity]
    values: Sequence[Quantity]
    steps: Sequence[Quantity]
    """[pal], [pbl], [pvv], δx and δy."""
    x: Formula
    y: Formula
    achieved: Quantity


@dataclass(frozen=True)
class Errors:
    """The point's M, its ellipse with the azimuth of E, and the rays' relative errors with the largest."""

    mean: Quantity
    components: Sequence[Quantity]
    """mx, my, E and F."""
    direction: Quantity
    sides: Mapping[str, Quantity]
    weakest: Quantity


def _figures(formulas: Iterable[Formula], count: int, *, signed: bool = True) -> Number:
    """The unit that gives the largest of a column so many significant figures."""
    largest = max((abs(formula.value or 0) for formula in formulas), default=0) or 1
    return Number(min(9, max(0, count - 1 - math.floor(math.log10(largest)))), signed)


def _column(symbol: str, formulas: Sequence[Formula], unit: Number) -> list[Quantity]:
    return [computed(f"{symbol}.{i}", symbol + sub(i), unit, f) for i, f in enumerate(formulas, 1)]


def _group(formulas: Mapping[str, Formula]) -> list[Quantity]:
    """By symbol. The first two, which are of x and of y, both get three figures or more."""
    first, second, *_rest = formulas.values()
    units = _figures(formulas.values(), 4), _figures([first], 3), _figures([second], 3)
    unit = Number(min(max(unit.places for unit in units), units[0].places + 3), signed=True)
    return [computed(plain(symbol).strip("[]"), symbol, unit, f) for symbol, f in formulas.items()]


def _products(*columns: Sequence[Quantity]) -> Formula:
    return total(p * first * second for p, first, second in zip(*columns, strict=True))


def _reduced(survey: Survey, formulas: Sequence[Formula]) -> list[Formula]:
    directions = [i for i, o in enumerate(survey.observations) if o.kind == "direction"]
    mean = total(formulas[i] for i in directions) / max(len(directions), 1)
    return [formula - mean if i in directions else formula for i, formula in enumerate(formulas)]


def _rays(survey: Survey, x: Quantity, y: Quantity) -> dict[str, Ray]:
    new, precision = survey.new_point(x, y), survey.precision
    lines = {}
    for role in survey.sighted:
        azimuth, length = inverse(survey.points[role], new)
        lines[role] = (
            computed(f"ray.{role}.azimuth", "α" + sub(role), Azimuth(precision.angle_places + 1), azimuth),
            computed(f"ray.{role}.length", "s" + sub(role), Number(precision.error.places), length),
        )
    unit = _figures((RHO / (1000 * length) for _azimuth, length in lines.values()), 4)
    return {
        role: Ray(
            azimuth,
            length,
            computed(f"ray.{role}.a", "a" + sub(role), unit, -(RHO * sin(azimuth) / (1000 * length))),
            computed(f"ray.{role}.b", "b" + sub(role), unit, RHO * cos(azimuth) / (1000 * length)),
        )
        for role, (azimuth, length) in lines.items()
    }


def _coefficients(o: Observed, rays: Mapping[str, Ray]) -> tuple[Formula, Formula]:
    ray = rays[o.target if o.at == NEW else o.at]
    if o.kind == "length":
        return cos(ray.azimuth), sin(ray.azimuth)
    if o.kind == "angle" and o.at == NEW:
        return ray.a - rays[o.back].a, ray.b - rays[o.back].b
    return (-ray.a, -ray.b) if o.back == NEW else (ray.a, ray.b)


def equations_at(survey: Survey, x: Quantity, y: Quantity) -> Equations:
    rays = _rays(survey, x, y)
    pairs = [_coefficients(o, rays) for o in survey.observations]
    by_x, by_y = (_reduced(survey, [pair[axis] for pair in pairs]) for axis in (0, 1))
    unit = _figures([*by_x, *by_y], 4)
    a, b = _column("a", by_x, unit), _column("b", by_y, unit)
    weights = [o.weight for o in survey.observations]
    whole = all(weight.value in (1, 2) for weight in weights)
    smallest = min(weights, key=lambda weight: weight.value or math.inf, default=RHO)
    p = _column("p", weights, Number(0) if whole else _figures([smallest], 3, signed=False))
    aa, bb, ab = normals = _group(
        {"[paa]": _products(p, a, a), "[pbb]": _products(p, b, b), "[pab]": _products(p, a, b)}
    )
    determinant = aa * bb - ab**2
    inverses = {"xx": bb / determinant, "yy": aa / determinant, "xy": -(ab / determinant)}
    cofactors = _group({"Q" + sub(axes): formula for axes, formula in inverses.items()})
    return Equations(x, y, rays, a, b, p, normals, cofactors)


def _free_terms(survey: Survey, rays: Mapping[str, Ray]) -> list[Formula]:
    """Computed less observed."""

    def azimuth(start: str, end: str) -> Formula:
        if start == NEW:
            return rays[end].azimuth + degrees(180)
        return rays[start].azimuth if end == NEW else inverse(survey.points[start], survey.points[end])[0]

    terms, zero = [], None
    for o in survey.observations:
        if o.kind == "length":
            terms.append(1000 * (rays[o.at].length - o.quantity))
            continue
        line = azimuth(o.at, o.target)
        term = (line - azimuth(o.at, o.back) if o.kind == "angle" else line) - o.quantity
        if o.kind == "direction":
            zero = zero or term
        terms.append(on_circle(term, (zero.value if zero else 0) or 0))
    return _reduced(survey, terms)


def _corrections(survey: Survey, formulas: Sequence[Formula]) -> list[Quantity]:
    precision = survey.precision
    names = {o.quantity.key: str(i) for i, o in enumerate(survey.observations, 1)}
    sums = [
        ({names[o.quantity.key]: 1 for o in angles}, None if w.printed is None else -w.printed)
        for angles, w in survey.closures
    ]
    sums.append(({names[o.quantity.key]: 1 for o in survey.observations if o.kind == "direction"}, 0))
    azimuths = [(o, v) for o, v in zip(survey.observations, formulas, strict=True) if o.kind == "azimuth"]
    for o, _v in azimuths:
        # They are all of one line, so they must come to one printed figure.
        line = (azimuths[0][0].quantity + azimuths[0][1]).value
        if line is not None and o.quantity.printed is not None:
            line = precision.angle.value(precision.angle.count(line))
            sums.append(({names[o.quantity.key]: 1}, math.remainder(line - o.quantity.printed, TURN)))
    columns: dict[bool, dict[str, Formula]] = {False: {}, True: {}}
    for o, formula in zip(survey.observations, formulas, strict=True):
        columns[o.kind == "length"][names[o.quantity.key]] = formula
    in_mm = millimetres(max(0, precision.length_places - 3), signed=True, labelled=True)
    cells = balanced("v", "v", precision.seconds, columns[False], sums)
    cells |= balanced("v", "v", in_mm, columns[True], [])
    return [cells[name] for name in names.values()]


def adjust_by_hand(survey: Survey, equations: Equations) -> Adjusted:
    a, b, p, (xx, yy, xy) = equations.a, equations.b, equations.p, equations.cofactors
    precision = survey.precision
    free = _column("l", _free_terms(survey, equations.rays), Number(precision.angle_places + 1, True))
    al, bl = _group({"[pal]": _products(p, a, free), "[pbl]": _products(p, b, free)})
    shift = millimetres(max(1, precision.length_places - 2), signed=True, labelled=True)
    dx = computed("dx", "δx", shift, -(xx * al + xy * bl))
    dy = computed("dy", "δy", shift, -(xy * al + yy * bl))
    v = _corrections(survey, [ai * dx + bi * dy + li for ai, bi, li in zip(a, b, free, strict=True)])
    values = [
        from_printed(
            f"adjusted.{i}",
            o.label,
            precision.azimuth if o.kind == "direction" else o.quantity.unit,
            o.quantity + (vi / 1000 if o.kind == "length" else vi),
        )
        for i, (o, vi) in enumerate(zip(survey.observations, v, strict=True), 1)
    ]
    unit = Seconds(precision.angle_places + 1, False) if survey.accuracy else millimetres(1, labelled=True)
    pvv = computed("pvv", "[pvv]", Number(2), _products(p, v, v))
    achieved = computed("achieved", "m′", unit, sqrt(pvv / survey.redundancy))
    x, y = equations.x + dx / 1000, equations.y + dy / 1000
    return Adjusted(free, v, values, [al, bl, pvv, dx, dy], x, y, achieved)


def errors_of(survey: Survey, equations: Equations) -> Errors:
    xx, yy, xy = equations.cofactors

    def error(key: str, symbol: str, cofactor: Formula) -> Quantity:
        formula = survey.m * sqrt(cofactor) / 1000
        return computed(f"{NEW}.{key}", rich(symbol), survey.precision.error, formula)

    spread = sqrt((xx - yy) ** 2 + 4 * xy**2)
    components = [
        error("mx", "m_{x}", xx),
        error("my", "m_{y}", yy),
        error("major", "E", (xx + yy + spread) / 2),
        error("minor", "F", (xx + yy - spread) / 2),
    ]
    turn = arctan(2 * xy, xx - yy) / 2
    sides = {}
    for role, ray in equations.rays.items():
        along = xx * cos(ray.azimuth) ** 2 + yy * sin(ray.azimuth) ** 2 + xy * sin(2 * ray.azimuth)
        relative = survey.m * sqrt(along) / (1000 * ray.length)
        sides[role] = computed(
            f"ray.{role}.error", f"m{sub(role + NEW)}/{lettered(role + NEW)}", Ratio(), relative
        )
    worst = max(sides.values(), key=lambda side: side.value or 0, default=None)
    largest = Method(
        worst.value if worst else None, _("the largest of the sides' relative errors"), sides.values()
    )
    return Errors(
        error("M", "M", xx + yy),
        components,
        computed(f"{NEW}.direction", rich("φ_{E}"), Degrees(0), turn),
        sides,
        computed("weakest", worst.symbol if worst and worst.value else rich("m_{s}/s"), Ratio(), largest),
    )
