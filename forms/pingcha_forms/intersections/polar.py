"""The polar method (極坐標法), after Morozkov and others, 象片控制点的坐标及高程計算 (1959), part 2.

The station A is oriented on one or more backsights. An angle at the new point, between A and another known
point, checks the result. Angles run clockwise, and a minus turns one the other way.
"""

import cmath
from collections.abc import Mapping, Sequence

from pingcha.engine import geometry
from pingcha.engine.geometry import Point
from pingcha.kit.draft import LENGTH, Draft
from pingcha.kit.length_error import read_length_error
from pingcha.kit.points import KnownPoint, read_name, read_point
from pingcha.kit.sides import inverse
from pingcha.kit.triangulation import usual_precision
from pingcha.sheet.formula import Constant, Formula, Quantity, cos, on_circle, sin, sqrt, total
from pingcha.sheet.model import Cell, Columns, Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.units import Number
from pingcha_forms.intersections import auxiliary, inputs, tables, worksheet
from pingcha_forms.intersections.polar_sights import (
    Backsight,
    CheckPoint,
    read_backsight,
    read_check,
    require_own_names,
)
from pingcha_forms.intersections.polar_sketch import sketch_of
from pingcha_forms.intersections.survey import NEW, Combination, Observed, Survey, Values, lettered

_CHECK_ANGLE = Constant(400, "400″")


def fill(draft: Draft) -> None:
    by_triangle = draft.typed("variant").lower() == "triangle"
    back_rows = inputs.rows_of(draft, "backsight", (*inputs.POINT_COLUMNS, "azimuth", "angle"), 1, 2)
    triangle_rows = inputs.rows_of(draft, "triangle", auxiliary.COLUMNS, 1, 1)
    check_rows = inputs.rows_of(draft, "check", (*inputs.POINT_COLUMNS, "angle"), 0, 1)
    precision = usual_precision(
        draft,
        ["A", *back_rows.prefixes, *check_rows.prefixes],
        [
            *back_rows.keys("azimuth", "angle"),
            *triangle_rows.keys("alpha", "beta"),
            *check_rows.keys("angle"),
        ],
        ["AI.length", *triangle_rows.keys("base", "length")],
    )
    station, name = read_point(draft, "A", precision), read_name(draft, NEW)
    variants = {"measured": _("length::measured"), "triangle": _("by a triangle")}
    variant = draft.choice("variant", _("The distance is"), variants)
    options: tables.Options = [(_("New point"), name), (variant.label, variant)]
    error = read_length_error(draft)
    if not by_triangle:
        length = draft.number("AI.length", "s", _("Side {side}", side="AI"), precision.length, LENGTH)
    inputs.enter(draft, back_rows)
    every_backsight = {
        row: read_backsight(draft, back_rows, row, station, precision) for row in back_rows.shown
    }
    every_triangle = {}
    if by_triangle:
        inputs.enter(draft, triangle_rows)
        every_triangle = {
            row: auxiliary.read(draft, triangle_rows, row, precision) for row in triangle_rows.shown
        }
    inputs.enter(draft, check_rows)
    every_check = {row: read_check(draft, check_rows, row, precision) for row in check_rows.shown}
    backsights, checks = (
        [every_backsight[r] for r in back_rows.used],
        [every_check[r] for r in check_rows.used],
    )
    triangles = [every_triangle[row] for row in triangle_rows.used if by_triangle]
    survey = inputs.angle_survey(draft, precision, [station, *(check.point for check in checks)], name)

    require_own_names(draft, [station.name, name], [b.point for b in backsights], [c.point for c in checks])
    azimuths = _orient(draft, survey, backsights)
    options += error.options
    if by_triangle:
        lengths = auxiliary.observe(draft, survey, triangles, error)
    else:
        lengths = [Observed("length", length, "A", NEW, weight=error.weight(survey.m, length))]
        options.append((_("Distance to I (m)"), length))
    steps = _locate(survey, azimuths, lengths)
    found = {check.angle.key: _check(draft, survey, check, steps[0]) for check in checks}
    solution = worksheet.solve(draft, survey)

    drawing = sketch_of(survey, solution, backsights, checks, triangles)
    draft.add(
        Columns(
            [[tables.known_table(draft, {1: station}), tables.options_table(options, 1)], [drawing]], [62, 38]
        ),
        _orientation_table(draft, list(every_backsight.values())),
        *([auxiliary.table(draft, list(every_triangle.values()))] if by_triangle else []),
        _coordinates_table(draft, steps),
        _check_table(draft, list(every_check.values()), found),
        *tables.solution_tables(draft, survey, solution),
    )


def _orient(draft: Draft, survey: Survey, backsights: Sequence[Backsight]) -> list[Observed]:
    first = backsights[0].ray
    for other in backsights[1:]:
        symbol = f"{other.ray.symbol} − {first.symbol}"
        gap = from_printed(
            f"{other.ray.key}.gap", symbol, survey.precision.seconds, on_circle(other.ray - first, 0)
        )
        draft.check(
            _("Discrepancy {symbol}", symbol=symbol), gap, 2 * survey.limiting * sqrt(2), other.angle.key
        )
    return [Observed("azimuth", back.ray, "A", NEW, field=back.angle.key) for back in backsights]


def _locate(survey: Survey, azimuths: Sequence[Observed], lengths: Sequence[Observed]) -> list[Quantity]:
    """α, s, cos α, sin α, Δx, Δy, x and y."""
    precision, station = survey.precision, survey.points["A"]
    near = [on_circle(o.quantity, azimuths[0].quantity.value or 0) for o in azimuths]
    alpha = from_printed("alpha", "α", precision.azimuth, on_circle(_mean(near)))
    s = from_printed("s", "s", precision.length, _mean([o.quantity for o in lengths]))
    unit = Number(precision.table.places, signed=True)
    cosine, sine = (
        from_printed("cos", "cos α", unit, cos(alpha)),
        from_printed("sin", "sin α", unit, sin(alpha)),
    )
    dx, dy = (
        computed("AI.dx", "Δx", precision.increment, s * cosine),
        computed("AI.dy", "Δy", precision.increment, s * sine),
    )
    x = from_printed("polar.x", "x", precision.length, station.x + dx)
    y = from_printed("polar.y", "y", precision.length, station.y + dy)

    def solve(values: Values) -> Point:
        direction = cmath.phase(sum(cmath.rect(1, values[o.quantity.key]) for o in azimuths))
        return geometry.polar(
            survey.places["A"], direction, sum(values[o.quantity.key] for o in lengths) / len(lengths)
        )

    survey.observations += [*azimuths, *lengths]
    survey.combinations.append(Combination("A", x, y, None, [*azimuths, *lengths], solve))
    return [alpha, s, cosine, sine, dx, dy, x, y]


def _mean(terms: Sequence[Formula]) -> Formula:
    return total(terms) / len(terms) if len(terms) > 1 else terms[0]


def _check(draft: Draft, survey: Survey, check: CheckPoint, alpha: Quantity) -> list[Quantity]:
    """The azimuth from the check point, its distance in kilometres, the angle as computed, and w."""
    precision, role, found = survey.precision, check.point.role, survey.combinations[0]
    azimuth, length = inverse(check.point, KnownPoint(NEW, survey.name, None, found.x, found.y))
    back = computed(f"{role}.azimuth", f"({role}{NEW})", precision.azimuth, azimuth)
    kilometres = computed(f"{role}.D", "D", Number(3), length / 1000)
    turned = on_circle(back - alpha, check.angle.value or 0)
    angle = from_printed(f"{role}.computed", "ε′", precision.angle, turned)
    w = from_printed(f"{role}.w", "w", precision.seconds, angle - check.angle)
    name = _("Check angle {symbol}", symbol=check.angle.symbol)
    draft.check(name, w, _CHECK_ANGLE / kilometres, check.angle.key)
    if worksheet.is_weak(check.angle):
        draft.warn(
            check.angle.key, _("{name} is outside 30°–150°, so it hardly checks the distance.", name=name)
        )
    survey.observations.append(Observed("angle", check.angle, NEW, role, "A"))
    return [back, kilometres, angle, w]


def _point_cells(point: KnownPoint) -> tables.Cells:
    return [lettered(point.role), point.name, point.x, point.y]


def _orientation_table(draft: Draft, backsights: Sequence[Backsight]) -> Table:
    rows = [Row([*_point_cells(back.point), back.azimuth, back.angle, back.ray]) for back in backsights]
    head = Row(
        [
            Cell(_("Backsight"), 2),
            "x (m)",
            "y (m)",
            _("Azimuth from A"),
            _("Angle to I"),
            _("Azimuth {side}", side="AI"),
        ]
    )
    note = _(
        "Give a backsight's coordinates or its azimuth. Angles run clockwise, and a minus turns one the other way."
    )
    return Table(draft.section(N_("Orientation")), [4, 14, 16, 17, 15, 15, 15], [head], rows, note=note)


def _coordinates_table(draft: Draft, steps: Sequence[Quantity]) -> Table:
    head = Row([_("Mean azimuth α"), "s (m)", "cos α", "sin α", "Δx (m)", "Δy (m)", "x (m)", "y (m)"])
    return Table(
        draft.section(N_("Computation of coordinates")),
        [14, 11, 12, 12, 11, 11, 15, 16],
        [head],
        [Row(steps)],
    )


def _check_table(
    draft: Draft, checks: Sequence[CheckPoint], found: Mapping[str, Sequence[Quantity]]
) -> Table:
    rows = [Row([*_point_cells(c.point), c.angle, *found.get(c.angle.key, [""] * 4)]) for c in checks]
    head: tables.Cells = [Cell(_("Check point"), 2), "x (m)", "y (m)", _("ε at I, from A"), _("Azimuth to I")]
    head += ["D (km)", _("Computed angle"), "w"]
    return Table(draft.section(N_("Check angle")), [4, 12, 15, 16, 14, 14, 8, 14, 8], [Row(head)], rows)
