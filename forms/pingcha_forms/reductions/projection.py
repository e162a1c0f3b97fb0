"""Reduction to the Gauss plane: arc-to-chord (方向改化), spherical excess (球面角超) and distances."""

from collections.abc import Mapping, Sequence

from pingcha.engine.geometry import distance
from pingcha.kit.draft import CIRCLE, Draft, Range
from pingcha.kit.plot import Plot
from pingcha.kit.points import KnownPoint
from pingcha.kit.precision import Precision, offer_precision, precision_of
from pingcha.kit.tables import equations
from pingcha.sheet.formula import RHO, Constant, Formula, Quantity, total
from pingcha.sheet.model import Cell, Columns, Content, Results, Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import Number, Seconds
from pingcha_forms.reductions import distances, gauss
from pingcha_forms.reductions.directions import opening_rows, reduced_directions
from pingcha_forms.reductions.lists import (
    Line,
    Record,
    by_name,
    keys_of,
    look_up,
    read_lines,
    read_place,
    records,
    row_of,
)

Points = Mapping[str, KnownPoint]

_HEIGHT = Range(-1000, 9000, "[]")
_LONGEST = 60_000
_FINE = Seconds(3)
_AGREED = 0.01


def fill(draft: Draft) -> None:
    lengths = keys_of(draft, "slope", "instrument", "target", "h")
    precision = precision_of(draft, keys_of(draft, "direction"), lengths, Precision(1, 3))
    offer_precision(draft, precision)
    grid = gauss.read_grid(draft)
    places = {key: draft.fields[key] for key in keys_of(draft, "x", "y")}
    rough = precision_of(Draft(places), (), places, Precision(0, 0)).length
    listed = records(draft, "point", ("name", "x", "y", "h"))
    typed = [read_place(record, rough) for record in listed]
    natural = gauss.natural(draft, grid, typed)
    points = by_name(draft, natural)
    radii = gauss.radii(grid, natural)

    sights = read_lines(draft, "sight", ("from", "to", "direction"), _("sight::Station"), _("sight::Target"))
    triangles = records(draft, "triangle", ("1", "2", "3"))
    sides = read_lines(draft, "distance", distances.COLUMNS, _("line::From"), _("line::To"))
    if not any(record.used for record in (*triangles, *(line.record for line in (*sights, *sides)))):
        draft.lack(sights[0].start.key, _("Type at least one direction, triangle or distance."))
    measured = {name for line in sides for name in line.ends if name}
    heights = [
        record.number(
            "h",
            "H" + sub(p.role),
            _("{axis} of {point}", axis="H", point=p.role),
            precision.length,
            _HEIGHT,
            required=p.name.shown in measured,
        )
        for record, p in zip(listed, typed, strict=True)
    ]

    plot = Plot()
    plot.points({}, {name: point.position for name, point in points.items() if point.position}, {})
    for line in (*sides, *sights):
        plot.line(*line.ends, "both", line.end.key)
        ends = [place for name in line.ends if name in points and (place := points[name].position)]
        if len(ends) == 2 and distance(*ends) > _LONGEST:
            draft.warn(
                line.end.key,
                _("{line} is over 60 km long, where these series lose accuracy.", line=line.name),
            )
    inputs = grid.ellipsoid, grid.easting, grid.scale
    options = [
        cell
        for item in inputs
        for cell in (Cell(draft.entries[item.key].label, heading=True), Cell(item, align="centre"))
    ]
    draft.add(Table("", [3, 7, 5.4, 3.4, 5.6, 3.6], (), [Row(options)]))
    rows = [
        row_of(record, [p.name, p.x, p.y, height, moved.y])
        for record, p, moved, height in zip(listed, typed, natural, heights, strict=True)
    ]
    rows.append(Row([Cell(radii.x.symbol, heading=True), radii.x, Cell("", 3)], opens=True))
    head = [Row([_("Point"), "x (m)", "y (m)", "H (m)", "y′ (m)"])]
    note = _("y′ is from the central meridian. H is above the ellipsoid, and only distances need it.")
    table = Table(
        draft.section(N_("Approximate coordinates")), [2.6, 4.2, 4.5, 3.2, 3.8], head, rows, note=note
    )
    draft.add(Columns([[table], [plot.sketch(to_scale=True, height=105)]], [68, 32]))
    note = (
        _("On this grid R′ stands for R below, and ΔS includes the scale on the meridian.")
        if grid.scaled
        else ""
    )
    draft.add(equations(radii.steps, 2, draft.section(N_("Radii of curvature")), note))

    values: dict[str, Quantity] = {}
    draft.add(_directions_table(draft, sights, points, radii.plane, precision, values))
    draft.add(_triangles_table(draft, triangles, points, radii.plane, values))
    by_point = {p.name.shown: height for p, height in zip(typed, heights, strict=True) if p.name.shown}
    reduced = [distances.reduce(draft, line, (points, by_point), (grid, radii), precision) for line in sides]
    draft.add(*distances.tables(draft, reduced))
    values |= {f"{d.line.name}.length": d.projected[-1] for d in reduced}
    draft.results = Results(values={name: q for name, q in values.items() if q.value is not None})


def _arc_to_chord(north: Formula, east: Formula, radius: Quantity) -> Formula:
    """From Δx, and y′ a third of the way along the line."""
    return -(RHO * north * (east - east**3 / (3 * radius**2)) / (2 * radius**2))


def _along(start: KnownPoint, end: KnownPoint) -> tuple[Formula, Formula]:
    return end.x - start.x, (2 * start.y + end.y) / 3


def _directions_table(
    draft: Draft,
    lines: Sequence[Line],
    points: Points,
    radius: Quantity,
    precision: Precision,
    values: dict[str, Quantity],
) -> Table:
    sights, steps = [], []
    for line in lines:
        key, index = line.record.key, sub(line.name)
        north, east = _along(look_up(draft, points, line.start), look_up(draft, points, line.end))
        dx = computed(key("dx"), "Δx" + index, Number(0, True), north)
        y = computed(key("y"), "y" + sub("t"), Number(0, True), east)
        delta = computed(key("delta"), "δ" + index, precision.seconds, _arc_to_chord(dx, y, radius))
        label = _("Direction {line}", line=line.name)
        observed = line.record.number(
            "direction", "M" + index, label, precision.azimuth, CIRCLE, required=False
        )
        sights.append((line, observed, delta))
        steps.append((dx, y))
    reduced, opening, rows = reduced_directions(sights, precision), opening_rows(lines), []
    for (line, observed, delta), step in zip(sights, steps, strict=True):
        shift, direction = reduced[line.record.row]
        values |= {f"{line.name}.delta": delta, f"{line.name}.direction": direction}
        cells: list[Cell | Content] = [
            line.start,
            line.end,
            observed,
            *step,
            delta,
            shift,
            Cell(direction, strong=True),
        ]
        rows.append(row_of(line.record, cells, opens=line.record.row in opening))
    head = [_("sight::Station"), _("sight::Target"), _("Direction M"), "Δx (m)", rich("y_{t} (m)"), "δ"]
    head += [_("Less the first"), _("Direction on the plane")]
    note = rich("y_{t} = (2y′_{1} + y′_{2}) / 3,  δ = −ρ″·Δx·(y_{t} − y_{t}^{3} / (3R^{2})) / (2R^{2})")
    return Table(
        draft.section(N_("Arc-to-chord corrections")),
        [3, 3, 5, 3.6, 3.6, 3, 3.6, 5.6],
        [Row(head)],
        rows,
        note=note,
    )


def _triangles_table(
    draft: Draft, triangles: Sequence[Record], points: Points, radius: Quantity, values: dict[str, Quantity]
) -> Table:
    rows, gaps = [], []
    for record in triangles:
        names = [record.text(column, _("Vertex {number}", number=column)) for column in record.rows.columns]
        name = "-".join(entry.shown for entry in names)
        if all(entry.shown for entry in names) and len({entry.shown for entry in names}) < 3:
            draft.refuse(names[0].key, _("Triangle {row} needs three different points.", row=record.row))
        cells = _triangle(record, [look_up(draft, points, entry) for entry in names], radius)
        values[f"{name}.excess"] = cells[2]
        gaps += [(name, cells[-1], names[0].key)] if record.used else []
        rows.append(row_of(record, [*names, *cells[:2], Cell(cells[2], strong=True), *cells[3:]]))
    if gaps:
        name, gap, where = max(gaps, key=lambda item: abs(item[1].value or 0))
        limit = Constant(_AGREED, Seconds(3, False).write(_AGREED))
        draft.check(_("Corrections against the excess, {name}", name=name), gap, limit, where)
    head: list[Cell | Content] = [
        Cell(_("Vertices"), 3),
        *map(rich, ("F (km^{2})", "y_{m} (m)", "ε", "δ_{1}", "δ_{2}", "δ_{3}")),
        "[δ] + ε",
    ]
    note = _(
        "ε = ρ″·F / (R² + y²). δ is an angle's correction: that of its right direction less that of its left."
    )
    return Table(
        draft.section(N_("Spherical excess")), [2.6] * 3 + [3.2, 3.4] + [3] * 5, [Row(head)], rows, note=note
    )


def _triangle(record: Record, corners: Sequence[KnownPoint], radius: Quantity) -> list[Quantity]:
    """The area, the mean y′, the excess, the three angles' corrections, and what those leave of the excess."""
    key, (a, b, c) = record.key, corners
    twice = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y)
    million = Constant(1e6, rich("10^{6}"))
    area = computed(key("area"), "F", Number(3), abs(twice) / (2 * million))
    middle = computed(key("y"), "y" + sub("m"), Number(0, True), total(p.y for p in corners) / 3)
    excess = computed(key("excess"), "ε", Seconds(3, False), RHO * area * million / (radius**2 + middle**2))
    turn = 1 if (twice.value or 0) > 0 else -1
    angles = []
    for i, corner in enumerate(corners):
        right, left = (
            _arc_to_chord(*_along(corner, corners[(i + step) % 3]), radius) for step in (-turn, turn)
        )
        angles.append(computed(key(f"angle.{i + 1}"), "δ" + sub(i + 1), _FINE, right - left))
    return [
        area,
        middle,
        excess,
        *angles,
        from_printed(key("gap"), "[δ] + ε", _FINE, total([*angles, excess])),
    ]
