"""Distance intersection (距離交會). Each pair of neighbouring rows is a combination.

The foot of the perpendicular from the new point lies g along the base, and the point lies h off it.
"""

from collections.abc import Sequence
from itertools import pairwise

from pingcha.engine import intersections
from pingcha.engine.errors import Unsolvable
from pingcha.engine.geometry import Point
from pingcha.kit.draft import LENGTH, Draft
from pingcha.kit.length_error import read_length_error
from pingcha.kit.points import read_name
from pingcha.kit.precision import Precision, offer_precision, precision_of
from pingcha.kit.sides import inverse
from pingcha.sheet.formula import arctan, sqrt
from pingcha.sheet.model import Columns, Content
from pingcha.sheet.quantities import computed, from_printed, withheld
from pingcha.text.i18n import N_, _
from pingcha.text.markup import sub
from pingcha.text.units import Number
from pingcha_forms.intersections import inputs, tables, worksheet
from pingcha_forms.intersections.sketch import sketch_of
from pingcha_forms.intersections.survey import NEW, Combination, Observed, Survey, Values, values_of

_STEPS = (
    "Δx = x_{2} − x_{1}",
    "Δy = y_{2} − y_{1}",
    "d = √(Δx^{2} + Δy^{2})",
    "g = (s_{1}^{2} − s_{2}^{2} + d^{2}) / 2d",
    "h = ±√(s_{1}^{2} − g^{2})",
    "x = x_{1} + (g·Δx − h·Δy) / d",
    "y = y_{1} + (g·Δy + h·Δx) / d",
)


def fill(draft: Draft) -> None:
    rows = inputs.rows_of(draft, "known", (*inputs.POINT_COLUMNS, "length"), 2, 3)
    precision = precision_of(draft, [], rows.keys("x", "y", "length"), Precision(0, 3))
    points = inputs.read_known(draft, rows, precision)
    lengths = {
        row: draft.number(
            rows.key(row, "length"),
            "s" + sub(point.role),
            _("Side {side}", side=point.role + NEW),
            precision.length,
            LENGTH,
            required=row in rows.used,
        )
        for row, point in points.items()
    }
    used = [points[row] for row in rows.used]
    name = read_name(draft, NEW)
    side, hand = inputs.read_hand(draft, f"{used[0].role}→{used[1].role}")
    error = read_length_error(draft)
    offer_precision(draft, precision, angles=False)
    survey = Survey(precision, inputs.by_role(draft, used, name), name, error.constant, None)
    observations = [
        Observed("length", lengths[row], points[row].role, NEW, weight=error.weight(survey.m, lengths[row]))
        for row in rows.used
    ]

    columns = _intersect(draft, survey, observations, hand)
    worksheet.refuse_wrong_side(
        draft, survey, lambda other: _intersect(Draft({}), other, observations, -(hand or 1))
    )
    solution = worksheet.solve(draft, survey)
    labels = {length.key: length.symbol for length in lengths.values()}
    bases = pairwise(survey.points)
    sketch = sketch_of(survey, solution.position, solution.covariance, hand or -1, bases, labels)
    options = tables.options_table([(_("New point"), name), (side.label, side), *error.options])
    known = tables.known_table(draft, points, {_("Distance to I (m)"): lengths})
    note = _("1 and 2 are the ends of the base. h is positive for a point on its right.")
    draft.add(
        Columns([[known, options], [sketch]], [67, 33]),
        *tables.steps_tables(draft.section(N_("Computation of coordinates")), _STEPS, columns, note),
        *tables.solution_tables(draft, survey, solution),
    )


def _intersect(
    draft: Draft, survey: Survey, observations: Sequence[Observed], hand: int | None
) -> list[tuple[str, Sequence[Content]]]:
    """The chosen side is the first pair's. Its point tells the side of every other base."""
    survey.observations += observations
    columns = [_combine(draft, survey, observations[:2], hand)]
    point = survey.combinations[0].position
    for first, second in pairwise(observations[1:]):
        a, b = survey.points[first.at].position, survey.points[second.at].position
        side = intersections.hand_of(a, b, point) if a and b and point else None
        columns.append(_combine(draft, survey, (first, second), side))
    return columns


def _combine(
    draft: Draft, survey: Survey, pair: Sequence[Observed], hand: int | None
) -> tuple[str, Sequence[Content]]:
    (a, b), (s1, s2) = (survey.points[o.at] for o in pair), (o.quantity for o in pair)
    precision, name = survey.precision, a.role + b.role
    fine = Number(precision.length_places + 1, signed=True)

    def solve(values: Values) -> Point:
        places = survey.places
        return intersections.by_distances(
            places[a.role], places[b.role], values[s1.key], values[s2.key], hand or 1
        )

    dx = from_printed(f"{name}.dx", "Δx", precision.increment, b.x - a.x)
    dy = from_printed(f"{name}.dy", "Δy", precision.increment, b.y - a.y)
    d = computed(f"{name}.d", "d", Number(fine.places), inverse(a, b)[1])
    g = computed(f"{name}.g", "g", fine, (s1**2 - s2**2 + d**2) / (2 * d))
    h = computed(f"{name}.h", "h", fine, -sqrt(s1**2 - g**2) if hand == -1 else sqrt(s1**2 - g**2))
    meet = True
    if g.value is not None:
        try:
            solve(values_of(pair))
        except Unsolvable:
            meet = False
            message = _(
                "The circles about {points} don't cross: {first} and {second} make no triangle on a base of {base}.",
                points=name,
                first=s1.text,
                second=s2.text,
                base=d.text,
            )
            (draft.warn if survey.combinations else draft.refuse)(s2.key, message)
    if not hand or not meet:
        h = withheld(h)
    x = computed(f"{name}.x", "x", precision.length, a.x + (g * dx - h * dy) / d)
    y = computed(f"{name}.y", "y", precision.length, a.y + (g * dy + h * dx) / d)
    angle = computed(f"{name}.angle", "γ", precision.angle, arctan(2 * d * abs(h), s1**2 + s2**2 - d**2))
    if meet or not survey.combinations:
        survey.combinations.append(Combination(name, x, y, angle, pair, solve))
        worksheet.warn_if_weak(draft, name, angle, s1.key)
    return name, [dx, dy, d, g, h, x, y]
