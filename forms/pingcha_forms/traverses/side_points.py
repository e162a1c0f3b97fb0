"""Side points (旁點交會, 003 §18-8): marks beside a traverse, intersected from its stations.

Each ray makes a triangle with the one before it. A ray that lies in two triangles gets two lengths, which check.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from pingcha.engine.geometry import Point
from pingcha.kit.draft import CIRCLE, Draft
from pingcha.kit.plot import Plot
from pingcha.kit.points import KnownPoint, all_apart, require_distinct_names
from pingcha.kit.precision import Precision
from pingcha.kit.sides import inverse
from pingcha.sheet.entry import Entry, RowSet
from pingcha.sheet.formula import RHO, Constant, Quantity, cos, cot, on_circle, sin, sqrt
from pingcha.sheet.model import Cell, Columns, Content, PointResult, Results, Row, Table
from pingcha.sheet.quantities import computed, from_printed, withheld
from pingcha.survey.limits import Grade
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import Angle, Number
from pingcha_forms.junctions.model import WEIGHT, weighted_mean
from pingcha_forms.traverses.accuracy import Accuracy, warn_if_weak
from pingcha_forms.traverses.hand import Pair
from pingcha_forms.traverses.known import by_name, positions, read_known, read_rows
from pingcha_forms.traverses.rigorous import Net, comparison, located
from pingcha_forms.traverses.route import is_whole

_UNKNOWN = Constant(None, "?")


@dataclass(frozen=True)
class _Ray:
    row: int
    target: Entry
    names: tuple[Entry, Entry]
    """Of the station and its backsight."""
    station: KnownPoint | None
    angle: Quantity
    orientation: Quantity
    azimuth: Quantity


@dataclass(frozen=True)
class _Triangle:
    rays: tuple[_Ray, _Ray]
    base: Quantity
    base_azimuth: Quantity
    gamma: Quantity
    """From the first ray to the second, clockwise."""
    lengths: Pair
    place: Pair
    weight: Quantity


def fill(draft: Draft, grade: Grade | None, accuracy: Accuracy, precision: Precision) -> None:
    known_rows, used = read_rows(draft, "known", ("name", "x", "y"), 4)
    known = read_known(draft, known_rows, used, precision)
    rows, used = read_rows(draft, "sight", ("point", "station", "backsight", "angle"), 3)
    rays, bundles, target = [], dict[str, list[_Ray]](), "P"
    for row in rows.numbers:
        rays.append(_ray(draft, rows, row, target if row in used else "", by_name(known), precision))
        if row in used:
            target = rays[-1].target.shown
            bundles.setdefault(target, []).append(rays[-1])
    require_distinct_names(
        draft, [p.name for p in known.values() if p.name.shown] + [b[0].target for b in bundles.values()]
    )

    triangles = {n: [_triangle(draft, *pair, precision) for pair in pairwise(b)] for n, b in bundles.items()}
    cells = {name: _mean(name, found, precision) for name, found in triangles.items() if found}
    errors: dict[int, Quantity] = {}
    for name, bundle in bundles.items():
        errors |= _check(draft, name, bundle, triangles[name], accuracy, grade, precision)
    points = located(cells) if is_whole(draft) else {}
    solution = None
    if len(points) == len(bundles):
        net = Net(accuracy, positions(known), points)
        for ray in (ray for bundle in bundles.values() for ray in bundle):
            net.turn(ray.angle, ray.names[0].shown, ray.names[1].shown, ray.target.shown)
        solution = net.solve(draft, needed=False)

    placed = positions(known)
    plot = _plot(placed, {} if draft.refused else located(cells), rays) if placed else _schematic()
    start, sketch = _starting_table(draft, known), plot.sketch(to_scale=bool(placed), height=165)
    draft.add(*([start, sketch] if plot.is_large else [Columns([[start], [sketch]], [52, 48])]))
    draft.add(_ray_table(draft, rays), _triangle_table(draft, triangles, cells, errors))
    table, departure = comparison(draft, cells, solution, [ray.angle for ray in rays])
    draft.add(table)
    draft.suspected = accuracy.without(draft.typed_numbers())
    if len(points) == len(bundles):
        draft.results = Results(
            {name: PointResult.of(*cells[name]) for name in points},
            dof=sum(len(bundle) - 2 for bundle in bundles.values()),
            values={departure.key: departure} if solution else {},
        )


def _ray(
    draft: Draft, rows: RowSet, row: int, above: str, known: Mapping[str, KnownPoint], precision: Precision
) -> _Ray:
    """A row that is in use has a default, `above`, for its side point."""
    used = bool(above)
    target = draft.text(rows.key(row, "point"), _("Side point in row {row}", row=row), above)
    names = (
        draft.text(rows.key(row, "station"), _("Station in row {row}", row=row), required=used),
        draft.text(rows.key(row, "backsight"), _("Backsight in row {row}", row=row), required=used),
    )
    label = _("Angle at {station} to {point}", station=names[0].shown or f"({row})", point=target.shown)
    angle = draft.number(
        rows.key(row, "angle"), "β" + sub(row), label, precision.angle, CIRCLE, required=used
    )
    for name in names:
        if name.shown and name.shown not in known:
            draft.refuse(name.key, _('"{name}" is not one of the known points.', name=name.shown))
    station, back = (known.get(name.shown) for name in names)
    if station and station is back:
        draft.refuse(names[1].key, _("{point} can't sight itself.", point=station.role))
    elif station and back:
        all_apart(draft, [station, back])
    direction = inverse(station, back)[0] if station and back else _UNKNOWN
    orientation = computed(rows.key(row, "orientation"), "α" + sub(f"0,{row}"), precision.azimuth, direction)
    azimuth = from_printed(
        rows.key(row, "azimuth"), "α" + sub(row), precision.azimuth, on_circle(orientation + angle)
    )
    return _Ray(row, target, names, station, angle, orientation, azimuth)


def _triangle(draft: Draft, first: _Ray, second: _Ray, precision: Precision) -> _Triangle:
    """Its cells go by the row of its second ray."""
    key, start, end = f"triangle.{second.row}.", first.station, second.station
    direction, span = inverse(start, end) if start and end else (_UNKNOWN, _UNKNOWN)
    base = computed(key + "base", "b", precision.length, span)
    azimuth = computed(key + "azimuth", rich("α_{b}"), precision.azimuth, direction)
    turn = on_circle(second.azimuth - first.azimuth, 0)
    gamma = from_printed(key + "gamma", "γ", Angle(precision.angle_places, signed=True), turn)
    near, far = (
        computed(key + name, "d" + mark, precision.length, base * sin(other.azimuth - azimuth) / sin(gamma))
        for name, mark, other in (("first", "′", second), ("second", "″", first))
    )
    stations = first.names[0].shown, second.names[0].shown
    if start and start is end:
        draft.refuse(
            second.names[0].key,
            _("Two rays in a row leave {point}, so they make no triangle.", point=start.role),
        )
    elif (
        start
        and end
        and all_apart(draft, [start, end])
        and gamma.value is not None
        and base.value is not None
    ):
        if abs(sin(gamma).value or 0) < 5e-6 or min(near.value or 0, far.value or 0) < 0.001:
            message = _(
                "The rays from {first} and {second} don't meet. Angles run clockwise from the backsight.",
                first=stations[0],
                second=stations[1],
            )
            draft.refuse(second.angle.key, message)
            near, far = withheld(near), withheld(far)
        else:
            warn_if_weak(draft, second.angle.key, f"{stations[0]}–{second.target.shown}–{stations[1]}", gamma)
    x, y = (
        computed(key + axis, axis, precision.length, origin + near * along(first.azimuth))
        for axis, along, origin in zip(
            "xy", (cos, sin), (start.x, start.y) if start else (_UNKNOWN,) * 2, strict=True
        )
    )
    weight = computed(key + "p", "p", WEIGHT, (sin(gamma) * 1000) ** 2 / (near**2 + far**2))
    return _Triangle((first, second), base, azimuth, gamma, (near, far), (x, y), weight)


def _mean(name: str, triangles: Sequence[_Triangle], precision: Precision) -> Pair:
    x, y = (
        computed(
            f"mean.{axis}.{name}",
            axis + sub(name),
            precision.length,
            weighted_mean([(triangle.place[i], triangle.weight) for triangle in triangles]),
        )
        for i, axis in enumerate("xy")
    )
    return x, y


def _check(
    draft: Draft,
    name: str,
    rays: Sequence[_Ray],
    triangles: Sequence[_Triangle],
    accuracy: Accuracy,
    grade: Grade | None,
    precision: Precision,
) -> dict[int, Quantity]:
    """The two lengths of each shared ray. Returns the mean errors of their differences, by the later row.

    The limit allows for the stations too, which are only as good as their traverse.
    """
    if len(rays) == 1:
        draft.lack(rays[0].target.key, _("{point} needs rays from at least two stations.", point=name))
    elif len(rays) == 2:
        draft.warn(rays[1].angle.key, _("With two rays, nothing checks {point}.", point=name))
    errors = {}
    for one, other in pairwise(triangles):
        shared, row = other.lengths[0], other.rays[1].row
        gap = from_printed(f"triangle.{row}.gap", "δd", precision.increment, shared - one.lengths[1])
        outer = (one.lengths[0] / sin(one.gamma)) ** 2 + (other.lengths[1] / sin(other.gamma)) ** 2
        spread = sqrt(outer + (shared * (cot(one.gamma) + cot(other.gamma))) ** 2)
        errors[row] = computed(f"triangle.{row}.error", rich("m_{δ}"), Number(4), accuracy.m / RHO * spread)
        allowed = 2 * errors[row] + shared / Constant(grade.limits["relative"] if grade else None, "T")
        side = f"{other.rays[0].names[0].shown}–{name}"
        draft.check(_("Two lengths of {side}", side=side), gap, allowed, other.rays[0].angle.key)
    return errors


def _starting_table(draft: Draft, known: Mapping[int, KnownPoint]) -> Table:
    rows = [Row([point.name, point.x, point.y]) for point in known.values()]
    head, pitch = [Row([_("Traverse point"), "x (m)", "y (m)"])], max(1, min(2, 9 / len(rows)))
    return Table(draft.section(N_("Starting data")), [3, 4, 4], head, rows, pitch=pitch)


def _ray_table(draft: Draft, rays: Sequence[_Ray]) -> Table:
    rows = [Row([ray.target, *ray.names, ray.angle, ray.orientation, ray.azimuth]) for ray in rays]
    head = [_("Side point"), _("tie::Station"), _("Backsight"), _("β, clockwise")]
    head += [_("{symbol} to the backsight", symbol=rich("α_{0}")), rich("α = α_{0} + β")]
    return Table(draft.section(N_("Azimuths of the rays")), [1] * 6, [Row(head)], rows)


def _triangle_table(
    draft: Draft,
    triangles: Mapping[str, Sequence[_Triangle]],
    means: Mapping[str, Pair],
    errors: Mapping[int, Quantity],
) -> Table:
    rows = []
    for name, mean in means.items():
        for i, t in enumerate(triangles[name]):
            cells: list[Cell | Content] = [] if i else [Cell(name, rows=len(triangles[name]) + 1)]
            cells += [
                "–".join(ray.names[0].shown for ray in t.rays),
                t.base,
                t.base_azimuth,
                t.gamma,
                *t.lengths,
            ]
            rows.append(Row([*cells, errors.get(t.rays[1].row, ""), *t.place, t.weight], opens=not i))
        rows.append(Row([Cell(_("Weighted mean"), 7), *(Cell(q, strong=True) for q in mean), ""]))
    head = [
        _("Side point"),
        _("tie::Base"),
        "b (m)",
        rich("α_{b}"),
        "γ",
        "d′ (m)",
        "d″ (m)",
        rich("m_{δ} (m)"),
    ]
    head += ["x (m)", "y (m)", "p"]
    note = rich("γ = α″ − α′,  d′ = b·sin(α″ − α_{b}) / sin γ,  d″ = b·sin(α′ − α_{b}) / sin γ,  ")
    note += rich("x = x′ + d′·cos α′,  y = y′ + d′·sin α′,  p = (1000·sin γ)^{2} / (d′^{2} + d″^{2}).  ")
    note += _("′ is the base's first station, and ″ its second. 1/T is the grade's relative limit.")
    widths = [8, 10, 8, 10.5, 10.5, 8, 8, 7, 12.5, 13.5, 7]
    title = draft.section(N_("Computation of coordinates"))
    return Table(title, widths, [Row(head)], rows or [Row([""] * len(head))] * 2, note=note)


def _plot(known: Mapping[str, Point], new: Mapping[str, Point], rays: Sequence[_Ray]) -> Plot:
    plot = Plot()
    plot.points(known, new, {})
    for ray in rays:
        station, back = (name.shown for name in ray.names)
        plot.line(station, back, "both")
        plot.line(station, ray.target.shown, "one-way")
        plot.arc(station, back, ray.target.shown, ray.angle.key)
    return plot


def _schematic() -> Plot:
    """For a blank form."""
    plot = Plot()
    plot.points({str(i): Point(0.3 * (i % 2), i) for i in range(1, 5)}, {"P": Point(1.8, 3)}, {})
    for i in range(2, 5):
        plot.line(str(i - 1), str(i), "both")
        plot.line(str(i), "P", "one-way")
        plot.arc(str(i), str(i - 1), "P", f"sight.{i - 1}.angle", "β")
    return plot
