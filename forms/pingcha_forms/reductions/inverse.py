"""Side and azimuth from coordinates (坐標反算), and coordinates from them (坐標正算)."""

from pingcha.engine.errors import CoincidentPoints
from pingcha.kit.cells import reaching
from pingcha.kit.draft import CIRCLE, LENGTH, Draft
from pingcha.kit.plot import Plot
from pingcha.kit.points import KnownPoint
from pingcha.kit.precision import Precision, offer_precision, precision_of
from pingcha.kit.sides import inverse
from pingcha.sheet.formula import Quantity, arctan, cos, degrees, on_circle, sin, sqrt
from pingcha.sheet.model import Cell, Columns, Content, PointResult, Results, Row, Table
from pingcha.sheet.quantities import computed, from_printed, withheld
from pingcha.text.i18n import N_, _
from pingcha.text.markup import sub
from pingcha.text.refusals import explain
from pingcha_forms.reductions.lists import (
    Line,
    add_point,
    by_name,
    keys_of,
    look_up,
    read_lines,
    read_place,
    records,
    row_of,
)


def fill(draft: Draft) -> None:
    precision = precision_of(
        draft, keys_of(draft, "azimuth"), keys_of(draft, "x", "y", "length"), Precision(1, 3)
    )
    offer_precision(draft, precision)
    listed = [read_place(record, precision.length) for record in records(draft, "known", ("name", "x", "y"))]
    known = by_name(draft, listed)
    lines = read_lines(draft, "line", ("from", "to"), _("line::From"), _("line::To"))
    rays = read_lines(draft, "ray", ("from", "to", "azimuth", "length"), _("line::From"), _("New point"))
    if not any(line.record.used for line in (*lines, *rays)):
        draft.lack("line.1.from", _("Name two points for a side and azimuth, or give those for a new point."))

    points = dict(known)
    values: dict[str, Quantity] = {}
    forward = [_forward(draft, ray, points, precision) for ray in rays]
    backward = [_inverse(draft, line, points, precision, values) for line in lines]

    plot = Plot()
    for name, point in points.items():
        if point.position:
            plot.point(name, point.position, "known" if name in known else "new")
    for ray in rays:
        plot.line(*ray.ends, "one-way", ray.record.key("length"))
    for line in lines:
        plot.line(*line.ends, "both", line.end.key)

    head = [Row([_("Point"), "x (m)", "y (m)"])]
    starting = Table(
        draft.section(N_("Starting data")), [3, 4, 4], head, [Row([p.name, p.x, p.y]) for p in listed]
    )
    ends, increments = [_("line::From"), _("line::To")], ["Δx (m)", "Δy (m)"]
    draft.add(
        Columns([[starting], [plot.sketch(to_scale=True)]], [55, 45]),
        Table(
            draft.section(N_("Sides and azimuths from coordinates")),
            [3, 3, 4, 4, 4, 4.5, 4.5],
            [Row([*ends, *increments, _("Side (m)"), _("Azimuth"), _("Back azimuth")])],
            backward,
            note="s = √(Δx² + Δy²),  α = arctan(Δy / Δx)",
        ),
        Table(
            draft.section(N_("Coordinates from sides and azimuths")),
            [3, 3, 4.5, 4, 4, 4, 5, 5],
            [Row([ends[0], _("New point"), _("Azimuth"), _("Side (m)"), *increments, "x (m)", "y (m)"])],
            forward,
            note="Δx = s·cos α,  Δy = s·sin α",
        ),
    )
    new = {name: PointResult.of(p.x, p.y) for name, p in points.items() if name not in known and p.position}
    draft.results = Results(new, values=values)


def _inverse(
    draft: Draft, line: Line, points: dict[str, KnownPoint], precision: Precision, values: dict[str, Quantity]
) -> Row:
    start, end = look_up(draft, points, line.start), look_up(draft, points, line.end)
    key, index = line.record.key, sub(line.name)
    dx = from_printed(key("dx"), "Δx" + index, precision.increment, end.x - start.x)
    dy = from_printed(key("dy"), "Δy" + index, precision.increment, end.y - start.y)
    length = computed(key("s"), "s" + index, precision.length, sqrt(dx**2 + dy**2))
    azimuth = computed(key("alpha"), "α" + index, precision.azimuth, arctan(dy, dx))
    if length.value is not None and inverse(start, end)[0].value is None:
        azimuth = withheld(azimuth)
        if start is not end:
            draft.refuse(line.end.key, explain(CoincidentPoints(*line.ends)))
    back = from_printed(key("back"), "α′" + index, precision.azimuth, on_circle(azimuth + degrees(180)))
    if azimuth.value is not None:
        values |= {f"{line.name}.length": length, f"{line.name}.azimuth": azimuth}
    results: list[Cell | Content] = [Cell(length, strong=True), Cell(azimuth, strong=True), back]
    return row_of(line.record, [line.start, line.end, dx, dy, *results])


def _forward(draft: Draft, ray: Line, points: dict[str, KnownPoint], precision: Precision) -> Row:
    """The new point joins `points`, so that a later row can go on from it."""
    record, index, start = ray.record, sub(ray.name), look_up(draft, points, ray.start)
    azimuth = record.number(
        "azimuth", "α" + index, _("Azimuth {side}", side=ray.name), precision.azimuth, CIRCLE
    )
    length = record.number("length", "s" + index, _("Side {side}", side=ray.name), precision.length, LENGTH)
    steps, place = [], []
    for axis, origin, ratio in (("x", start.x, cos), ("y", start.y, sin)):
        step = computed(
            record.key(f"d{axis}"), f"Δ{axis}{index}", precision.increment, length * ratio(azimuth)
        )
        step = reaching(step, origin)
        steps.append(step)
        place.append(
            from_printed(record.key(axis), axis + sub(ray.end.shown), precision.length, origin + step)
        )
    add_point(draft, points, KnownPoint(ray.end.shown, ray.end, None, *place))
    return row_of(
        record, [ray.start, ray.end, azimuth, length, *steps, *(Cell(q, strong=True) for q in place)]
    )
