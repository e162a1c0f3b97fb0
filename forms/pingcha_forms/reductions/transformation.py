"""Plane coordinate transformation (平面坐標換算): x, y in the old system to X, Y in the new."""

from collections.abc import Sequence
from dataclasses import dataclass

from pingcha.engine import similarity as engine
from pingcha.engine.geometry import Point, distance
from pingcha.kit.draft import POSITIVE, Draft
from pingcha.kit.plot import Plot
from pingcha.kit.points import KnownPoint, all_apart
from pingcha.kit.precision import Precision, offer_precision, precision_of
from pingcha.kit.tables import equation, equations
from pingcha.sheet.formula import Constant, Method, Quantity, sqrt, total
from pingcha.sheet.model import Cell, Columns, Content, PointResult, Results, Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import Number
from pingcha_forms.reductions.lists import Record, by_name, keys_of, read_place, records, row_of
from pingcha_forms.reductions.similarity import Common, Pair, Parameters, by_least_squares, from_two

_USUAL_LIMIT = 0.05
_ODD_SCALE = 1 / 1000
_FAR = 3
"""Times the distance of the farthest common point from their centre."""
_AGREED_MM = 0.5


@dataclass(frozen=True)
class _Fit:
    rows: Sequence[Row]
    errors: Sequence[Quantity]
    """[vv] and m."""
    corrections: dict[str, float]


def fill(draft: Draft) -> None:
    precision = precision_of(draft, (), keys_of(draft, "x", "y", "X", "Y"), Precision(2, 3))
    label, usual = _("Limit of a residual (m)"), Constant(_USUAL_LIMIT, str(_USUAL_LIMIT))
    limit = draft.number("tolerance", "v" + sub("max"), label, Number(3), POSITIVE, otherwise=usual)
    draft.settings.append((label, limit))
    offer_precision(draft, precision, angles=False)
    rows = records(draft, "common", ("name", "x", "y", "X", "Y"), least=2)
    listed = [_read_common(record, precision) for record in rows]
    common = [point for point, record in zip(listed, rows, strict=True) if record.used]
    others = [
        (record, read_place(record, precision.length))
        for record in records(draft, "point", ("name", "x", "y"))
    ]
    by_name(draft, [*(point.old for point in common), *(point for _record, point in others)])
    if len(common) < 2:
        blank = next(record for record in rows if not record.used)
        draft.lack(blank.key("name"), _("Type at least two points that are known in both systems."))
    if all_apart(draft, [point.old for point in common]):
        all_apart(draft, [point.new for point in common])

    pair = common if len(common) == 2 else listed[:2]
    parameters = (
        by_least_squares(common, precision) if len(common) > 2 else from_two(pair[0], pair[1], precision)
    )
    fit = _residuals(draft, common, parameters, limit, precision) if len(common) > 2 else None
    carried = [_carry(record, point, parameters, fit, precision) for record, point in others]
    points = {
        point.name.shown: Point(x.value, y.value)
        for (_record, point), ((x, y), _row) in zip(others, carried, strict=True)
        if x.value is not None and y.value is not None and point.name.shown
    }
    _judge(draft, common, [point for _record, point in others], parameters, points)

    plot = Plot()
    plot.points({p.old.role: p.new.position for p in common if p.new.position}, points, {})
    head = [
        Row([Cell(_("Point"), rows=2), Cell(_("Old system (m)"), 2), Cell(_("New system (m)"), 2)]),
        Row([*"xyXY"]),
    ]
    body = [Row([point.old.name, *point.coordinates]) for point in listed]
    if fit:
        body.append(Row([Cell(_("Centroid"), heading=True), *parameters.origin], opens=True))
    table = Table(draft.section(N_("Common points")), [2.6, 4, 4, 4, 4], head, body)
    draft.add(Columns([[table], [plot.sketch(to_scale=True, height=120)]], [68, 32]))
    shifts = parameters.shifts(Number(precision.length_places + 1))
    draft.add(*_parameter_tables(draft, common, parameters, shifts, fit))
    draft.add(_points_table(draft, [row for _pair, row in carried], bool(fit)))
    if parameters.a.value is not None:
        reported = [parameters.a, parameters.b, parameters.scale, parameters.rotation, *shifts]
        draft.results = Results(
            {name: PointResult(*place) for name, place in points.items()},
            fit.corrections if fit else {},
            2 * len(common) - 4,
            fit.errors[1].value if fit else None,
            {q.key: q for q in reported},
        )


def _read_common(record: Record, precision: Precision) -> Common:
    old = read_place(record, precision.length)
    x, y = (
        record.number(
            axis, axis + sub(old.role), _("{axis} of {point}", axis=axis, point=old.role), precision.length
        )
        for axis in "XY"
    )
    return Common(old, KnownPoint(old.role, old.name, None, x, y))


def _residuals(
    draft: Draft, common: Sequence[Common], parameters: Parameters, limit: Quantity, precision: Precision
) -> _Fit:
    rows, residuals, sizes, corrections = [], [], [], {}
    for i, (point, centred) in enumerate(zip(common, parameters.centred, strict=True), 1):
        index, fitted, pair = sub(point.old.role), [], []
        for axis, formula, known in zip(
            "XY", parameters.carried(*centred[:2]), point.coordinates[2:], strict=True
        ):
            fitted.append(computed(f"fitted.{i}.{axis}", f"{axis}′{index}", precision.length, formula))
            pair.append(
                from_printed(f"v.{i}.{axis}", "v" + sub(axis), precision.increment, fitted[-1] - known)
            )
            corrections[known.key] = pair[-1].value or 0
        sizes.append(
            computed(f"residual.{i}", "v" + index, precision.length, sqrt(pair[0] ** 2 + pair[1] ** 2))
        )
        residuals += pair
        rows.append(Row([point.old.role, *fitted, *pair, sizes[-1]]))
    point, worst = max(zip(common, sizes, strict=True), key=lambda item: item[1].value or 0)
    draft.check(_("Largest residual, at {point}", point=point.old.role), worst, limit, point.new.x.key)
    if limit.value:
        draft.misfits = [3 * v.value / limit.value for v in residuals if v.value is not None]
    squares = computed("vv", "[vv]", Number(2 * precision.length_places), total(v**2 for v in residuals))
    dof = Constant(2 * len(common) - 4, f"(2·{len(common)} − 4)")
    return _Fit(rows, [squares, computed("m", "m", precision.error, sqrt(squares / dof))], corrections)


def _carry(
    record: Record, point: KnownPoint, parameters: Parameters, fit: _Fit | None, precision: Precision
) -> tuple[Pair, Row]:
    index, unit = sub(point.role), Number(parameters.origin[0].unit.places, True)
    dx = from_printed(record.key("dx"), "Δx" + index, unit, point.x - parameters.origin[0])
    dy = from_printed(record.key("dy"), "Δy" + index, unit, point.y - parameters.origin[1])
    x, y = (
        computed(record.key(axis), axis + index, precision.length, formula)
        for axis, formula in zip("XY", parameters.carried(dx, dy), strict=True)
    )
    cells: list[Cell | Content] = [
        point.name,
        point.x,
        point.y,
        dx,
        dy,
        Cell(x, strong=True),
        Cell(y, strong=True),
    ]
    if fit:
        count = len(parameters.centred)
        weight = Constant(2 / count, f"2 / {count}") + 2 * (dx**2 + dy**2) / parameters.sums[0]
        cells.append(computed(record.key("M"), "M" + index, precision.length, fit.errors[1] * sqrt(weight)))
    return (x, y), row_of(record, cells)


def _judge(
    draft: Draft,
    common: Sequence[Common],
    others: Sequence[KnownPoint],
    parameters: Parameters,
    carried: dict[str, Point],
) -> None:
    """The second computation (對算), and what residuals can't show."""
    if len(common) == 2:
        message = _("Two points fit exactly, so nothing checks them, or that both systems turn the same way.")
        draft.warn(common[1].old.name.key, message)
    scale = parameters.scale
    if scale.value is None or draft.refused:
        return
    if abs(scale.value - 1) > _ODD_SCALE:
        message = _("The scale is {scale}, far from 1. Unless the units differ, a common point is wrong.")
        draft.warn(common[0].new.x.key, message.format(scale=scale.text))
    old, new = (
        [p.position for p in side if p.position]
        for side in zip(*((c.old, c.new) for c in common), strict=True)
    )
    fitted = engine.fit(old, new)
    if len(common) > 2:
        _check_mirror(draft, common[0].new.x.key, fitted, engine.fit([Point(y, x) for x, y in old], new))

    centre = Point(*(sum(axis) / len(old) for axis in zip(*old, strict=True)))
    reach = _FAR * max(distance(centre, place) for place in old)
    placed = [(point, point.position) for point in others if point.position and point.name.shown in carried]
    for point in [point for point, place in placed if distance(centre, place) > reach][:3]:
        message = _(
            "{point} is far outside the common points, which magnifies their errors.", point=point.role
        )
        draft.warn(point.x.key, message)
    if placed:
        gap = 1000 * max(distance(fitted.apply(place), carried[point.name.shown]) for point, place in placed)
        method, unit = _("largest difference from the second computation"), Number(1, suffix=" mm")
        difference = computed("recomputed.position", "δ", unit, Method(gap, method))
        draft.check(_("Recomputed: position"), difference, Constant(_AGREED_MM, unit.write(_AGREED_MM)), "")


def _check_mirror(draft: Draft, where: str, fitted: engine.Similarity, mirrored: engine.Similarity) -> None:
    """Against the check of the residuals, which is the sheet's first."""
    check = draft.checks[0]
    if check.passed is False and fitted.squares > 100 * mirrored.squares:
        draft.refuse(where, _("One system is the mirror image of the other. Exchange its x and y."))
    elif mirrored.squares < (check.limit.value or 0) ** 2:
        draft.warn(
            where, _("The common points are in line, so nothing checks that both systems turn the same way.")
        )


def _parameter_tables(
    draft: Draft,
    common: Sequence[Common],
    parameters: Parameters,
    shifts: Sequence[Quantity],
    fit: _Fit | None,
) -> list[Table]:
    note = _("X = p + a·x − b·y and Y = q + b·x + a·y. θ is added to an old azimuth to give the new one.")
    if fit is None:
        return [
            equations(
                [*parameters.steps, *shifts], 2, draft.section(N_("Parameters of the transformation")), note
            )
        ]
    rows = [Row([point.old.role, *cells]) for point, cells in zip(common, parameters.centred, strict=True)]
    rows += [
        Row([Cell(q.symbol, 3, heading=True), Cell(q, 2, align="right")], opens=q is parameters.sums[0])
        for q in parameters.sums
    ]
    head = [Row([_("Point"), *(f"Δ{axis} (m)" for axis in "xyXY")])]
    centred = Table(draft.section(N_("Coordinates from the centroid")), [2.6, 4, 4, 4, 4], head, rows)
    steps = equations(
        [*parameters.steps, *shifts], 2, draft.section(N_("Parameters of the transformation")), note
    )
    squares, m = fit.errors
    head = [Row([_("Point"), "X′ (m)", "Y′ (m)", *map(rich, ("v_{X} = X′ − X", "v_{Y} = Y′ − Y")), "v (m)"])]
    last = [
        Cell(squares.symbol, heading=True),
        Cell(squares, align="centre"),
        Cell(equation(m), 3, heading=True),
    ]
    rows = [*fit.rows, Row([*last, Cell(m, align="centre")], opens=True)]
    return [
        centred,
        steps,
        Table(draft.section(N_("Residuals of the common points")), [2.6, 4, 4, 3, 3, 3], head, rows),
    ]


def _points_table(draft: Draft, rows: Sequence[Row], errors: bool) -> Table:
    head = [_("Point"), *(f"{name} (m)" for name in ("x", "y", "Δx", "Δy", "X", "Y", "M"))]
    note = (
        _("M is the error that the parameters bring. The point's own error comes on top of it.")
        if errors
        else ""
    )
    columns = 7 + errors
    widths = [2.8, 4.6, 4.6, 4, 4, 4.8, 4.8, 2.2][:columns]
    return Table(draft.section(N_("Transformed points")), widths, [Row(head[:columns])], rows, note=note)
