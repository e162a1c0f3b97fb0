"""The polar method's sketch. Its known points are often far off, and then only their directions show."""

from collections.abc import Sequence

from pingcha.engine import geometry
from pingcha.engine.angles import SECOND
from pingcha.engine.geometry import Point
from pingcha.kit.points import KnownPoint, caption
from pingcha.sheet.formula import Quantity
from pingcha.sheet.sketch import Arc, Sight, Sketch, Station
from pingcha.text.i18n import _
from pingcha_forms.intersections import auxiliary, sketch, worksheet
from pingcha_forms.intersections.polar_sights import Backsight, CheckPoint
from pingcha_forms.intersections.survey import NEW, Survey

_FAR = 1.6  # in lengths of the ray: the sketch shows only the direction to a point beyond this


def sketch_of(
    survey: Survey,
    solution: worksheet.Solution,
    backsights: Sequence[Backsight],
    checks: Sequence[CheckPoint],
    triangles: Sequence[auxiliary.Auxiliary],
) -> Sketch:
    """Which side an auxiliary point lies on doesn't matter, so they are drawn right and left in turn."""
    start, end = survey.points["A"].position, solution.position
    to_scale = bool(start and end)
    if not start or not end:
        start, end = Point(0, 0), Point(0, 1)
    reach, ray = geometry.distance(start, end), geometry.azimuth(start, end)
    stations = [
        Station(caption("A", survey.points["A"].name), *start, "known"),
        Station(caption(NEW, survey.name), *end, "new", solution.covariance),
    ]
    sights, arcs = [Sight(0, 1, "both", "s", "" if triangles else "AI.length")], []

    def target(point: KnownPoint, origin: Point, direction: float) -> int:
        place, name = point.position, caption(point.role, point.name)
        if to_scale and place and geometry.distance(origin, place) < _FAR * reach:
            stations.append(Station(name, *place, "known"))
        else:
            stations.append(
                Station(_("to {point}", point=name), *geometry.polar(origin, direction, 0.8 * reach), "plain")
            )
        return len(stations) - 1

    def arc(at: int, back: int, fore: int, angle: Quantity, hand: int = 1) -> Arc:
        ends = (fore, back) if hand * (angle.value or 0) < 0 else (back, fore)
        return Arc(at, *ends, angle.symbol.lstrip("∠"), angle.key)

    for i, back in enumerate(backsights):
        index = target(back.point, start, (back.azimuth.value or 0) * SECOND if to_scale else -0.3 - 1.6 * i)
        sights.append(Sight(0, index, "known"))
        arcs.append(arc(0, index, 1, back.angle))
    for check in checks:
        place = check.point.position
        index = target(check.point, end, geometry.azimuth(end, place) if to_scale and place else 0)
        sights.append(Sight(1, index, "one-way"))
        arcs.append(arc(1, 0, index, check.angle))
    for i, t in enumerate(triangles):
        turn, base = ((t.angles[2].value or 0) * SECOND, t.base.value or 0) if to_scale else (0.8, 0.7)
        stations.append(Station(t.role, *geometry.polar(start, ray + turn * (-1) ** i, base), "plain"))
        index, hand = len(stations) - 1, (-1) ** i
        sights += [Sight(0, index, "both", key=t.base.key), Sight(index, 1, "one-way", key=t.measured.key)]
        arcs += [arc(0, 1, index, t.angles[2], hand), arc(index, 0, 1, t.angles[1], hand)]
    return Sketch(tuple(stations), tuple(sights), tuple(arcs), to_scale=to_scale, height=sketch.HEIGHT)
