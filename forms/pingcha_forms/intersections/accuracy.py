"""The accuracy of an intersection (交會法之精度估計), before anything is observed."""

from dataclasses import replace
from itertools import combinations

from pingcha.engine import coordinates
from pingcha.engine.angles import RHO
from pingcha.engine.errors import Unsolvable
from pingcha.engine.intersections import circle_crossing
from pingcha.engine.precision import Covariance
from pingcha.kit.draft import Draft, Range, chosen
from pingcha.kit.length_error import LengthError, read_length_error
from pingcha.kit.points import KnownPoint, all_apart, read_point
from pingcha.kit.sides import inverse
from pingcha.kit.triangulation import check_weakest_side, usual_precision
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Quantity, degrees, on_circle
from pingcha.sheet.model import Columns, Note, PointResult, Results
from pingcha.sheet.quantities import computed, withheld
from pingcha.text.i18n import _, listed
from pingcha.text.markup import sub
from pingcha.text.refusals import explain
from pingcha.text.units import Number
from pingcha_forms.intersections import error_map, inputs, tables, worksheet
from pingcha_forms.intersections.equations import equations_at, errors_of
from pingcha_forms.intersections.resection import NEAR_CIRCLE
from pingcha_forms.intersections.sketch import sketch_of
from pingcha_forms.intersections.survey import DIRECTION_WEIGHT, NEW, Observed, Survey


def fill(draft: Draft) -> None:
    columns = (*inputs.POINT_COLUMNS, "ray", "length")
    alone = draft.typed("known.1.length").lower() == "yes"  # a ray with its length needs no second point
    rows = inputs.rows_of(draft, "known", columns, 1 if alone else 2, 3)
    precision = usual_precision(draft, [*rows.prefixes, NEW], [], [])
    points = inputs.read_known(draft, rows, precision)
    kinds = {"forward": _("ray::forward"), "back": _("ray::back"), "both": _("ray::both ways"), "none": "—"}
    rays = _choices(draft, rows, "ray", _("Ray"), kinds)
    lengths = _choices(draft, rows, "length", _("Its length"), {"no": "—", "yes": _("length::measured")})
    new = read_point(draft, NEW, precision)
    error = read_length_error(draft, required=any(chosen(lengths[row]) == "yes" for row in rows.used))
    label = _("Allowed M (mm)")
    allowed = draft.number("limit", "M" + sub(0), label, Number(1), Range(0.01, 1e6, "[]"), required=False)
    survey = inputs.angle_survey(draft, precision, [points[row] for row in rows.used], new.name)
    for point in survey.points.values():
        all_apart(draft, [point, new])
    for row in rows.used:
        _plan(survey, points[row], new, chosen(rays[row]), error if chosen(lengths[row]) == "yes" else None)

    covariance = _covariance(draft, survey, new)
    x, y = (q if covariance or not survey.complete else withheld(q) for q in (new.x, new.y))
    equations = equations_at(survey, x, y)
    errors = errors_of(survey, equations)
    if draft.typed(allowed.key):
        unit = Number(1, suffix=" mm")
        millimetres = computed("M.mm", "M", unit, 1000 * errors.mean)
        draft.check(_("Mean error of the point"), millimetres, allowed, allowed.key)
    if survey.accuracy:
        check_weakest_side(draft, survey.accuracy, errors.weakest)
    sketch = sketch_of(survey, new.position, covariance, -1)
    gap, levels = None, list[str]()
    if covariance and new.position and errors.mean.value is not None:
        gap = abs(covariance.mp - errors.mean.value)
        _warn(draft, survey, [ray.azimuth for ray in equations.rays.values()])
        contours, levels = error_map.contours_of(survey, new.position, error, (allowed / 1000).value)
        sketch = replace(sketch, contours=contours)
        planned = {new.name.shown: PointResult(*new.position, covariance)}
        draft.results = Results(
            planned, dof=survey.redundancy, values={"M": errors.mean, "weakest": errors.weakest}
        )
    worksheet.check_recomputed(draft, _("Recomputed: M"), gap)

    options: tables.Options = [
        (_("Planned point"), new.name),
        (label, allowed),
        ("x (m)", new.x),
        ("y (m)", new.y),
        *error.options,
    ]
    known = tables.known_table(draft, points, {_("Ray"): rays, _("Its length"): lengths})
    legend = _("The map shows M if the point were moved and the same rays observed. Darker is worse.")
    if levels:
        legend += " " + _("Its lines are at {levels} mm.", levels=listed(levels))
    if allowed.value:
        legend += " " + _("The allowed M is in square brackets.")
    draft.add(
        Columns([[known], [tables.options_table(options, 1)]], [70, 30]),
        replace(sketch, height=error_map.HEIGHT),
        Note(legend),
        *tables.error_tables(draft, survey, equations, errors),
    )


def _choices(
    draft: Draft, rows: inputs.Rows, column: str, label: str, options: dict[str, str]
) -> dict[int, Entry]:
    entries = {
        row: draft.choice(rows.key(row, column), f"{label} {inputs.letter(row)}", options)
        for row in rows.shown
    }
    return {row: entry if row in rows.used else replace(entry, shown="") for row, entry in entries.items()}


def _plan(survey: Survey, point: KnownPoint, new: KnownPoint, ray: str, error: LengthError | None) -> None:
    """The observations as they would be without error. A forward ray is an angle from a known direction."""
    role, precision = point.role, survey.precision
    azimuth, length = inverse(point, new)
    if ray in ("forward", "both"):
        forward = computed(f"planned.{role}.forward", "α", precision.azimuth, azimuth)
        survey.observations.append(Observed("azimuth", forward, role, NEW))
    if ray in ("back", "both"):
        back = computed(f"planned.{role}.back", "r", precision.azimuth, on_circle(azimuth + degrees(180)))
        survey.observations.append(Observed("direction", back, NEW, role, weight=DIRECTION_WEIGHT))
    if error:
        side = computed(f"planned.{role}.length", "s", precision.length, length)
        survey.observations.append(Observed("length", side, role, NEW, weight=error.weight(survey.m, side)))


def _covariance(draft: Draft, survey: Survey, new: KnownPoint) -> Covariance | None:
    if survey.redundancy < 0:
        message = _("Plan more rays: a point needs two forward rays or lengths, or three rays back.")
        draft.lack("known.1.ray", message)
    elif new.position and survey.complete and survey.m.value and not draft.refused:
        observations = [o.for_engine() for o in survey.observations]
        try:
            found = coordinates.adjust(survey.places, {NEW: new.position}, observations)
        except Unsolvable as error:
            hint = _("It is in line with the known points, or on their danger circle.")
            draft.refuse(new.x.key, f"{explain(error, survey.name_of)} {hint}")
        else:
            return found.cofactors_of(NEW).scaled(survey.m.value)
    return None


def _warn(draft: Draft, survey: Survey, azimuths: list[Quantity]) -> None:
    kinds = {o.kind for o in survey.observations}
    if not survey.redundancy:
        draft.warn("", _("No planned observation is redundant, so nothing would check the point."))
    if kinds == {"direction"}:
        crossings = (
            circle_crossing([survey.places[o.target] for o in triple], [o.value for o in triple])
            for triple in combinations(survey.observations, 3)
        )
        if all(crossing * RHO < NEAR_CIRCLE for crossing in crossings):
            draft.warn(f"{NEW}.x", _("The planned point is near the danger circle."))
    elif len(kinds) == 1 and all(
        worksheet.is_weak(first - second) for first, second in combinations(azimuths, 2)
    ):
        draft.warn(f"{NEW}.x", _("No two rays cross between 30° and 150°, so they fix the point weakly."))
