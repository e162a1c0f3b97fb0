"""An intersection's sketch: to scale once the point is found, and a schematic until then."""

import math
from collections.abc import Sequence

from pingcha.engine.geometry import Point, polar
from pingcha.kit import Plot, caption
from pingcha.sheet.sketch import Sketch
from pingcha_forms.intersections.survey import NEW, Survey
from pingcha_forms.intersections.worksheet import Solution

_HEIGHT = 128


def sketch_of(
    survey: Survey, solution: Solution, hand: int = 0, bases: Sequence[Sequence[str]] = ()
) -> Sketch:
    """With `bases`, the observations are labelled. Without a `hand`, a schematic has the known points all round."""
    plot, point, places, count = Plot(), solution.position, survey.places, len(survey.points)
    to_scale = point is not None and len(places) == count
    if not point or not to_scale:
        point, step = Point(0, 0), hand * min(1.2, math.tau / count) if hand else math.tau / count
        turns = {role: step * (i - (count - 1) / 2) for i, role in enumerate(survey.points)}
        places = {role: polar(point, math.pi + turn, 1) for role, turn in turns.items()}
    for role, known in survey.points.items():
        plot.point(role, places[role], "known", caption=caption(role, known.name))
    plot.point(NEW, point, "new", solution.covariance if to_scale else None, caption(NEW, survey.name))
    for start, end in bases:
        plot.line(start, end, "known")
    sights = {(o.at, end) for o in survey.observations for end in (o.back, o.target)}
    for o in survey.observations:
        label = o.quantity.symbol if bases else ""
        for end in filter(None, (o.back, o.target)):
            both = (end, o.at) in sights or o.kind == "length"
            plot.line(o.at, end, "both" if both else "one-way", *() if o.back else (o.where, label))
        if o.back:
            plot.arc(o.at, o.back, o.target, o.where, label)
    return finished(plot, solution, to_scale)


def finished(plot: Plot, solution: Solution, to_scale: bool) -> Sketch:
    """The sketch, in which the cells of the rays and of the point light them up."""
    errors = solution.errors
    for role, ray in solution.equations.rays.items():
        plot.about((cell.key for cell in (*ray, errors.sides[role])), "line", role, NEW)
    cells = solution.x, solution.y, errors.mean, *errors.components, errors.direction
    plot.about((cell.key for cell in cells), "point", NEW)
    return plot.sketch(to_scale=to_scale, height=_HEIGHT, as_given=True)
