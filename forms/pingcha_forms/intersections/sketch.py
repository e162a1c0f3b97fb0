"""An intersection's sketch: to scale once the point is found, and a schematic until then."""

import math
from collections.abc import Iterable, Mapping
from functools import partial

from pingcha.engine.geometry import Point, polar
from pingcha.engine.precision import Covariance
from pingcha.kit.points import caption
from pingcha.sheet.sketch import Arc, Sight, Sketch, Station, Subject
from pingcha_forms.intersections.survey import NEW, Survey

HEIGHT = 128


def sketch_of(
    survey: Survey,
    point: Point | None,
    error: Covariance | None,
    hand: int | None = None,
    bases: Iterable[tuple[str, str]] = (),
    labels: Mapping[str, str] | None = None,
) -> Sketch:
    """`labels` mark observations, by key. Without a `hand`, a schematic has the known points all round."""
    places, count = survey.places, len(survey.points)
    to_scale = point is not None and len(places) == count
    if not point or not to_scale:
        point, step = Point(0, 0), hand * min(1.2, math.tau / count) if hand else math.tau / count
        places = {
            role: polar(point, math.pi + step * (i - (count - 1) / 2), 1)
            for i, role in enumerate(survey.points)
        }
    stations = [
        Station(caption(role, known.name), *places[role], "known") for role, known in survey.points.items()
    ]
    stations.append(Station(caption(NEW, survey.name), *point, "new", error if to_scale else None))
    index = {role: i for i, role in enumerate([*survey.points, NEW])}

    sights = {frozenset(base): Sight(index[base[0]], index[base[1]], "known") for base in bases}
    seen = {(o.at, end): o for o in survey.observations for end in (o.back, o.target) if end}
    for (at, end), o in seen.items():
        both = (end, at) in seen or o.kind == "length"
        label, key = ("", "") if o.back else ((labels or {}).get(o.where, ""), o.where)
        sight = Sight(index[at], index[end], "both" if both else "one-way", label, key)
        sights.setdefault(frozenset((at, end)), sight)
    arcs = [
        Arc(index[o.at], index[o.back], index[o.target], (labels or {}).get(o.where, ""), o.where)
        for o in survey.observations
        if o.back
    ]
    drawn = tuple(stations), tuple(sights.values()), tuple(arcs)
    return Sketch(*drawn, to_scale=to_scale, height=HEIGHT, subject=partial(_subject, index))


def _subject(index: Mapping[str, int], key: str) -> Subject | None:
    match key.split("."):
        case ["ray", role, _column] if role in index:
            return Subject("line", (index[role], index[NEW]))
        case [role, _column] if role == NEW:
            return Subject("point", (index[NEW],))
    return None
