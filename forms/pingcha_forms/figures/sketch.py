"""A figure's sketch: to scale once it is computed, and the declared shape until then."""

from collections.abc import Mapping
from functools import partial

from pingcha.engine.angles import SECOND
from pingcha.engine.figure import Figure
from pingcha.engine.geometry import Point, distance, polar
from pingcha.kit.points import caption
from pingcha.sheet.sketch import Arc, Sight, Sketch, Station, Subject
from pingcha_forms.figures.point_error import Errors
from pingcha_forms.figures.starting import Start, indexed

_ANGLE_COLUMNS = {
    "angle",
    "fixed",
    "v1",
    "v2",
    "v3",
    "corrected",
    "adjusted",
    "A",
    "reduced",
    "sin",
    "lg",
    "delta",
}


def sketch_of(start: Start, new: Mapping[str, Point], errors: Errors, height: float) -> Sketch:
    figure = start.figure
    places = _places(start, new)
    to_scale = places.keys() >= figure.shape.keys()
    marks = {figure.lines[symbol][1] for symbol in figure.closing if figure.assumed}
    stations = tuple(
        Station(
            caption(role, start.names[role]),
            *(places[role] if to_scale else shape),
            "plain" if role in marks else "new" if role in figure.new else "known",
            errors.points[role].covariance if to_scale and role in figure.new else None,
        )
        for role, shape in figure.shape.items()
    )
    index = {role: i for i, role in enumerate(figure.shape)}

    sights = {
        frozenset(line): Sight(index[line[0]], index[line[1]], "known", symbol, f"{''.join(line)}.length")
        for symbol, line in figure.lines.items()
        if not figure.assumed and symbol in figure.needs
    }
    corners = [figure.corners[name] for name in figure.observed]
    seen = dict.fromkeys((corner.at, target) for corner in corners for target in (corner.start, corner.end))
    for station, target in seen:
        sight = Sight(index[station], index[target], "both" if (target, station) in seen else "one-way")
        sights.setdefault(frozenset((station, target)), sight)

    arcs = []
    for name in (*figure.observed, *figure.derived):
        corner = figure.corners[name]
        back, fore = corner.clockwise((start.hand or 1) if to_scale else 1)
        label, key = (f"({name})", "") if name in figure.derived else (indexed(name), f"angle.{name}")
        arcs.append(
            Arc(
                index[corner.at],
                index[back],
                index[fore],
                "" if name in start.variant.optional_angles else label,
                key,
            )
        )
    subject = partial(_subject, figure, (start.hand or 1) if to_scale else 1)
    return Sketch(
        stations, tuple(sights.values()), tuple(arcs), to_scale=to_scale, height=height, subject=subject
    )


def _subject(figure: Figure, hand: int, key: str) -> Subject | None:
    """A cell's key is its column, and then its angle, line or point."""
    index = {role: i for i, role in enumerate(figure.shape)}
    column, _dot, name = key.partition(".")
    name = name.removeprefix("A") if column == "reduced" else name
    if column == "side" and name in figure.corners:
        return Subject("line", tuple(index[role] for role in figure.opposite(name)))
    if name in figure.corners and column in _ANGLE_COLUMNS:
        corner = figure.corners[name]
        return Subject("angle", tuple(index[role] for role in (corner.at, *corner.clockwise(hand))))
    lines = {start + end: (start, end) for start in index for end in index if start != end}
    line = figure.lines.get(name) if column == "lg" else lines.get(column) or lines.get(name)
    if line and column != "turn":
        return Subject("line", (index[line[0]], index[line[1]]))
    point = name.partition(".")[0] if column == "mean" else column
    return Subject("point", (index[point],)) if point in index else None


def _places(start: Start, new: Mapping[str, Point]) -> dict[str, Point]:
    """A far point that only orients a linear chain is drawn near, in its direction."""
    figure = start.figure
    places = {role: point.position for role, point in start.points.items() if point.position} | dict(new)
    for symbol in figure.closing if figure.assumed and new else ():
        station, mark = figure.lines[symbol]
        reach = 0.7 * distance(places[figure.origin], new[figure.new[0]])
        places[mark] = polar(places[station], (start.azimuths[symbol].value or 0) * SECOND, reach)
    return places
