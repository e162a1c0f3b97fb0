"""The indirect tie (間接連測, 003 §18-7) of a traverse point P to a known point A that can't be occupied.

Triangles on bases that are taped from P give the distance d to A. The angle at P from A to a distant known point
then gives the azimuth of AP.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pingcha.engine.angles import RHO as SECONDS_IN_RADIAN
from pingcha.engine.angles import SECOND
from pingcha.engine.geometry import Point, azimuth, distance, polar
from pingcha.kit.draft import CIRCLE, LENGTH, TRIANGLE_ANGLE, Draft
from pingcha.kit.plot import Plot
from pingcha.kit.points import KnownPoint, all_apart, read_name, read_point, require_distinct_names
from pingcha.kit.precision import Precision
from pingcha.kit.sides import inverse
from pingcha.kit.tables import equations
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import (
    RHO,
    Constant,
    Formula,
    Quantity,
    cos,
    cot,
    degrees,
    function,
    on_circle,
    sin,
    sqrt,
    total,
)
from pingcha.sheet.model import Cell, Columns, Content, PointResult, Results, Row, Table
from pingcha.sheet.quantities import computed, from_printed, withheld
from pingcha.sheet.sketch import Sketch
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import Angle, Number
from pingcha_forms.traverses.accuracy import Accuracy, warn_if_weak
from pingcha_forms.traverses.known import positions, read_known, read_rows
from pingcha_forms.traverses.rigorous import Net, Solution, comparison, located
from pingcha_forms.traverses.route import is_whole

_arcsin = function("arcsin {}", lambda sine: math.asin(sine) * SECONDS_IN_RADIAN)


@dataclass(frozen=True)
class _Triangle:
    """α is at P, β at the base's far end, and γ at A."""

    base: Quantity
    alpha: Quantity
    beta: Quantity
    gamma: Quantity
    distance: Quantity
    error: Quantity

    @property
    def measured(self) -> list[Quantity]:
        return [self.base, self.alpha, self.beta]


@dataclass(frozen=True)
class _Sight:
    """To a distant known point. φ is clockwise at P from A, and μ is the triangle's angle at the distant point."""

    point: KnownPoint
    angle: Quantity
    known_azimuth: Quantity
    length: Quantity
    mu: Quantity
    azimuth: Quantity
    """Of AP."""


def fill(draft: Draft, accuracy: Accuracy, precision: Precision) -> None:
    tower, name = read_point(draft, "A", precision), read_name(draft, "P")
    known_rows, sighted = read_rows(draft, "known", ("name", "x", "y", "angle"), 2)
    known = read_known(draft, known_rows, sighted, precision)
    base_rows, taped = read_rows(draft, "base", ("length", "alpha", "beta"), 2)
    all_triangles = {
        row: _triangle(draft, row, row in taped, accuracy, precision) for row in base_rows.numbers
    }
    triangles = {row: all_triangles[row] for row in taped}
    d = from_printed("distance", "d", precision.length, _mean([t.distance for t in triangles.values()]))
    all_sights = {row: _sight(draft, row, row in sighted, tower, p, d, precision) for row, p in known.items()}
    sights = {row: all_sights[row] for row in sighted}
    require_distinct_names(draft, [tower.name, name, *(p.name for p in known.values() if p.name.shown)])
    all_apart(draft, [tower, *known.values()])

    first, *others = (sight.azimuth for sight in sights.values())
    mean = on_circle(_mean([first, *(on_circle(other, first.value or 0) for other in others)]))
    direction = from_printed("azimuth", rich("α_{AP}"), precision.azimuth, mean)
    dx, dy = (
        computed(f"d{axis}", f"Δ{axis}", precision.increment, d * along(direction))
        for axis, along in (("x", cos), ("y", sin))
    )
    x, y = (
        from_printed(f"P.{axis}", axis + sub("P"), precision.length, origin + step)
        for axis, origin, step in (("x", tower.x, dx), ("y", tower.y, dy))
    )
    new = KnownPoint("P", name, None, x, y)
    backs = {
        row: computed(
            f"known.{row}.back", "α" + sub(f"{s.point.role}P"), precision.azimuth, inverse(s.point, new)[0]
        )
        for row, s in all_sights.items()
    }
    _check(draft, triangles, sights, accuracy, precision)

    cells, places = {name.shown: (x, y)}, positions({0: tower, **known})
    measured = [*(q for t in triangles.values() for q in t.measured), *(s.angle for s in sights.values())]
    points = located(cells) if is_whole(draft) else {}
    ends = _base_ends(tower.position, new.position, triangles) if points else {}
    solution = None
    if points:
        net = Net(accuracy, places, points | ends)
        solution = _rigorous(draft, net, tower.name.shown, name.shown, triangles, sights)

    drawn = (triangles, sights) if points else (all_triangles, all_sights)
    sketch = _sketch(tower, new, *drawn, to_scale=bool(points))
    draft.add(Columns([[_starting_table(draft, tower, name, all_sights)], [sketch]], [60, 40]))
    draft.add(_triangle_table(draft, all_triangles), _azimuth_table(draft, all_sights, backs))
    draft.add(equations([d, direction, dx, dy, x, y], 2, draft.section(N_("Computation of coordinates"))))
    table, departure = comparison(draft, cells, solution, measured)
    draft.add(table)
    draft.suspected = accuracy.without(draft.typed_numbers())
    if points:
        values = [d, direction, departure, *(backs[row] for row in sights)]
        draft.results = Results(
            {name.shown: PointResult.of(x, y)},
            dof=len(triangles) + len(sights) - 2,
            values={quantity.key: quantity for quantity in values if quantity.value is not None},
        )


def _mean(terms: Sequence[Formula]) -> Formula:
    return total(terms) / len(terms) if len(terms) > 1 else terms[0]


def _triangle(draft: Draft, row: int, used: bool, accuracy: Accuracy, precision: Precision) -> _Triangle:
    key, label = f"base.{row}.", _("Base {row}", row=row)
    base = draft.number(key + "length", "b" + sub(row), label, precision.length, LENGTH, required=used)
    alpha, beta = (
        draft.number(
            key + column,
            letter + sub(row),
            _("Angle {name}", name=f"{letter}{row}"),
            precision.angle,
            TRIANGLE_ANGLE,
            required=used,
        )
        for column, letter in (("alpha", "α"), ("beta", "β"))
    )
    gamma = from_printed(key + "gamma", "γ" + sub(row), precision.angle, degrees(180) - alpha - beta)
    if gamma.value is not None and gamma.value < 1:
        message = _("The angles of triangle {row} leave no triangle, so the rays don't meet.", row=row)
        draft.refuse(beta.key, message)
        gamma = withheld(gamma)
    warn_if_weak(draft, beta.key, gamma.symbol, gamma)
    d = computed(key + "distance", "d" + sub(row), precision.length, base * sin(beta) / sin(gamma))
    of_base = (accuracy.constant / (base * 1000)) ** 2 + (accuracy.proportional / 1_000_000) ** 2
    of_angles = (accuracy.m / RHO) ** 2 * (cot(gamma) ** 2 + (cot(beta) + cot(gamma)) ** 2)
    error = computed(key + "error", "m" + sub(row), Number(4), d * sqrt(of_base + of_angles))
    return _Triangle(base, alpha, beta, gamma, d, error)


def _sight(
    draft: Draft, row: int, used: bool, tower: KnownPoint, far: KnownPoint, d: Quantity, precision: Precision
) -> _Sight:
    key, line = f"known.{row}.", "A" + far.role
    label = _("Angle from A to {point}", point=far.role)
    angle = draft.number(key + "angle", "φ" + sub(row), label, precision.angle, CIRCLE, required=used)
    direction, span = inverse(tower, far)
    known = computed(key + "azimuth", "α" + sub(line), precision.azimuth, direction)
    length = computed(key + "length", "S" + sub(row), precision.length, span)
    unit = Angle(precision.angle_places, signed=True)
    mu = computed(key + "mu", "μ" + sub(row), unit, _arcsin(d * sin(angle) / length))
    if d.value and length.value and length.value <= d.value:
        message = _(
            "{point} is no farther from A than P is, so its angle can't orient the tie.", point=far.role
        )
        draft.refuse(far.x.key, message)
        mu = withheld(mu)
    carried = on_circle(known - mu - angle + degrees(180))
    found = from_printed(key + "carried", "α" + sub(f"AP{row}"), precision.azimuth, carried)
    return _Sight(far, angle, known, length, mu, found)


def _check(
    draft: Draft,
    triangles: Mapping[int, _Triangle],
    sights: Mapping[int, _Sight],
    accuracy: Accuracy,
    precision: Precision,
) -> None:
    """Each later value against the first, within two standard errors of their difference."""
    (one, first), *others = triangles.items()
    for row, other in others:
        gap = from_printed(f"base.{row}.gap", "δd", precision.increment, other.distance - first.distance)
        name = _("Discrepancy {symbol}", symbol=f"d{sub(row)} − d{sub(one)}")
        allowed = 2 * sqrt(first.error**2 + other.error**2)
        draft.check(name, gap, allowed, other.base.key)
    if not others and is_whole(draft):
        draft.warn(first.base.key, _("With one base, nothing checks the distance from A."))
    (_row, leading), *later = sights.items()
    for row, sight in later:
        turn = on_circle(sight.azimuth - leading.azimuth, 0)
        gap = from_printed(f"known.{row}.gap", "δα", precision.seconds, turn)
        name = _("Discrepancy {symbol}", symbol=f"{sight.azimuth.symbol} − {leading.azimuth.symbol}")
        draft.check(name, gap, Constant(2 * math.sqrt(2), "2√2") * accuracy.m, sight.angle.key)
    if not later and is_whole(draft):
        draft.warn(leading.angle.key, _("With one distant point, nothing checks the azimuth from A."))


def _hand(position: int) -> int:
    """The bases are taken to lie right and left of PA in turn. The result doesn't depend on it."""
    return -1 if position % 2 else 1


def _end_name(row: int) -> str:
    return f"E{row} "


def _base_ends(
    tower: Point | None, new: Point | None, triangles: Mapping[int, _Triangle]
) -> dict[str, Point]:
    assert tower and new
    toward = azimuth(new, tower)
    return {
        _end_name(row): polar(new, toward + _hand(i) * (t.alpha.value or 0) * SECOND, t.base.value or 0)
        for i, (row, t) in enumerate(triangles.items())
    }


def _rigorous(
    draft: Draft,
    net: Net,
    tower: str,
    new: str,
    triangles: Mapping[int, _Triangle],
    sights: Mapping[int, _Sight],
) -> Solution | None:
    for i, (row, triangle) in enumerate(triangles.items()):
        end = _end_name(row)
        net.side(triangle.base, new, end)
        net.turn(triangle.alpha, new, *(tower, end)[:: _hand(i)])
        net.turn(triangle.beta, end, *(new, tower)[:: _hand(i)])
    for sight in sights.values():
        net.turn(sight.angle, new, tower, sight.point.name.shown)
    return net.solve(draft, needed=False)


def _starting_table(draft: Draft, tower: KnownPoint, name: Entry, sights: Mapping[int, _Sight]) -> Table:
    rows = [
        Row([Cell(_("Unoccupied A"), heading=True), tower.name, tower.x, tower.y, ""]),
        Row([Cell(_("Traverse point P"), heading=True), name, Cell("", 3)]),
    ]
    for s in sights.values():
        rows.append(
            Row([Cell(_("Distant point"), heading=True), s.point.name, s.point.x, s.point.y, s.angle])
        )
    head = [Row([Cell(_("Point"), 2), "x (m)", "y (m)", _("φ at P, from A")])]
    title = draft.section(N_("Starting data"))
    return Table(title, [19, 15, 22, 23, 21], head, rows, pitch=max(1, 9 / len(rows)))


def _triangle_table(draft: Draft, triangles: Mapping[int, _Triangle]) -> Table:
    rows = [
        Row([str(row), t.base, t.alpha, t.beta, Cell(t.gamma, bracketed=True), t.distance, t.error])
        for row, t in triangles.items()
    ]
    head: list[Cell | Content] = [_("tie::Base"), "b (m)", _("α at P"), _("β at its end"), "γ = 180° − α − β"]
    head += ["d = b·sin β / sin γ", _("Its error (m)")]
    return Table(draft.section(N_("Distance from A to P")), [1, 2, 2, 2, 2.4, 2.6, 1.5], [Row(head)], rows)


def _azimuth_table(draft: Draft, sights: Mapping[int, _Sight], backs: Mapping[int, Quantity]) -> Table:
    rows = [
        Row([s.point.name.shown, s.known_azimuth, s.length, s.mu, s.azimuth, Cell(backs[row], strong=True)])
        for row, s in sights.items()
    ]
    head = [_("Distant point"), _("α from A"), "S (m)", "sin μ = d·sin φ / S"]
    head += [rich("α_{AP} = α − μ − φ + 180°"), _("Azimuth to P")]
    note = _("φ runs clockwise. The last column, from P's coordinates, is the traverse's starting azimuth.")
    return Table(draft.section(N_("Azimuth from A to P")), [2, 2, 2, 2.5, 3, 2], [Row(head)], rows, note=note)


def _sketch(
    tower: KnownPoint,
    new: KnownPoint,
    triangles: Mapping[int, _Triangle],
    sights: Mapping[int, _Sight],
    *,
    to_scale: bool,
) -> Sketch:
    """The distant points are drawn near, as dots in their directions from P."""
    a, p = (tower.position, new.position) if to_scale else (Point(1, 0), Point(0, 0))
    assert a and p
    plot, here, there, toward = Plot(), new.name.shown, tower.name.shown + "  ", azimuth(p, a)
    plot.points({there: a}, {here: p}, {})
    plot.line(here, there, "one-way", label="d")
    ends = _base_ends(a, p, triangles)
    for i, (row, triangle) in enumerate(triangles.items()):
        end, hand = _end_name(row), _hand(i)
        plot.point(end, ends[end] if to_scale else polar(p, hand * (1.1 + i // 2 * 0.3), 0.9), "plain")
        plot.line(here, end, "both", triangle.base.key, "b" + sub(row))
        plot.line(end, there, "one-way")
        for at, rays, angle in ((here, (there, end), triangle.alpha), (end, (here, there), triangle.beta)):
            first, second = rays[::hand]
            plot.arc(at, first, second, angle.key, angle.symbol)
    for i, sight in enumerate(sights.values()):
        far, turn = sight.point.role + " ", (sight.angle.value or 0) * SECOND if to_scale else 2.2 + 1.7 * i
        plot.point(far, polar(p, toward + turn, (1.2 if to_scale else 0.8) * distance(a, p)), "plain")
        plot.line(here, far, "one-way", sight.angle.key)
    return plot.sketch(to_scale=to_scale)
