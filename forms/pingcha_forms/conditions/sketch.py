"""The figure's sketch: to scale once it is placed, and a schematic until then."""

from typing import Literal

from pingcha.engine.conditions.survey import sights
from pingcha.engine.coordinates import Angle, Distance
from pingcha.kit import Plot
from pingcha.sheet.sketch import Sketch
from pingcha_forms.conditions.inputs import FieldData
from pingcha_forms.conditions.positions import Positions
from pingcha_forms.conditions.solving import Progress

_HEIGHT = 150
_MOST_ARCS = 40
_SAMPLE = {"A": (0, 0), "B": (55, -15), "C": (85, 50), "D": (40, 42), "E": (45, 105), "F": (-5, 75)}
"""The figure that a blank sheet shows."""


def sketch_of(data: FieldData, progress: Progress, positions: Positions | None) -> Sketch:
    survey, known, plot = data.survey, data.known.by_name, Plot()
    if not survey.points:
        for name, place in _SAMPLE.items():
            plot.point(name, place, "known" if name in "ABF" else "new")
        plot.line("A", "B", "known")
        plot.line("D", "E", "one-way")
        for ends in ("BC", "CE", "EF", "FA", "DA", "DB", "DC", "DF"):
            plot.line(ends[0], ends[1], "both")
        return plot.sketch(to_scale=False, height=_HEIGHT)

    located = positions.points if positions and survey.is_placed else {}
    for name in survey.points if progress.approximate else ():
        error = located[name].covariance if name in located else None
        plot.point(name, progress.approximate[name], "known" if name in known else "new", error)
    plot.place_route(survey.points, known, closed=True)
    for name, point in located.items():
        plot.about([cell.key for cell in (point.x, point.y, *point.error)], "point", name)

    def line(start: str, end: str, kind: Literal["known", "both", "one-way", "unseen"], key: str) -> None:
        plot.line(start, end, "known" if start in known and end in known else kind, key)

    for key, side in {**survey.fixed, **survey.observations}.items():
        if type(side) is Distance:
            line(side.station, side.target, "known" if key in survey.fixed else "both", key)
            if key not in survey.fixed:
                plot.label(side.station, side.target, data.observed[key].value.symbol)
    seen = {s: key for key, o in survey.observations.items() if type(o) is not Distance for s in sights(o)}
    for (start, end), key in seen.items():
        field = key if data.by == "directions" else ""
        line(start, end, "both" if (end, start) in seen else "one-way", field)
    for key, element in {**survey.fixed, **(progress.equations.given if progress.equations else {})}.items():
        line(element.station, element.target, "unseen", key)
    angles = {key: observed for key, observed in data.observed.items() if observed.kind is Angle}
    for key, angle in angles.items() if progress.approximate and len(angles) <= _MOST_ARCS else ():
        plot.arc(angle.points[0], angle.points[1], angle.points[2], key, str(angle.number))
    height = _HEIGHT + 6 * min(max(len(survey.points) - 4, 0), 12)
    return plot.sketch(to_scale=bool(progress.approximate) and survey.is_placed, height=height, as_given=True)
