"""The map of the expected error: bands of grey between labelled lines, which need no colour."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from pingcha.engine.error_map import Grid, Outline, Surface, outlines, point_errors
from pingcha.engine.geometry import Point, distance
from pingcha.kit.length_error import LengthError
from pingcha.sheet.sketch import Contour
from pingcha_forms.intersections.survey import MILLIMETRE, Survey

HEIGHT = 290
_NODES = 81, 153  # north by east, in the proportions of the sketch's frame
_MARGIN = 1.3
_STEPS = (1, 1.5, 2, 3, 5, 7)
_BANDS = 7
_DARKEST = 0.4
_STEEPEST = 0.15  # the error's relative change in a grid step, beyond which labels would crowd
_SHORTEST, _LABEL_EVERY = 24, 130  # in points of a line, which are about a grid step apart


def contours_of(
    survey: Survey, planned: Point, lengths: LengthError, allowed: float | None
) -> tuple[tuple[Contour, ...], list[str]]:
    """The map of an area that holds all the points, and its levels. One is the `allowed` error, in metres."""
    room = min(distance(planned, place) for place in survey.places.values()) / 2
    x, y = _grid([*survey.places.values(), *(Point(planned.x + d, planned.y + d) for d in (-room, room))])
    surface = _surface(survey, lengths)
    low, high = np.percentile(surface(x, y), [2, 90]).tolist()
    levels = _levels(low, high, allowed)
    found = sorted(outlines(x, y, surface, levels), key=lambda line: (-round(line.area, 3), -line.level))
    (south, north), (west, east) = ((float(axis.min()), float(axis.max())) for axis in (x, y))
    frame = (south, west), (north, west), (north, east), (south, east), (south, west)
    # Lines never cross, so each area can be painted over the larger one that holds it.
    areas, lines = [Contour(frame, shade=_DARKEST)], [Contour(frame)]
    for line in found:
        band = levels.index(line.level) + (not line.encloses_lower)
        areas.append(Contour(line.points, shade=_DARKEST * band / len(levels)))
        for piece in _within(line, frame):
            lines += _labelled(piece, _label(line.level, allowed), surface, float(x[1, 0] - x[0, 0]))
    return (*areas, *lines), [_label(level, allowed) for level in sorted({line.level for line in found})]


def _surface(survey: Survey, lengths: LengthError) -> Surface:
    """A length's error grows with the length, so its weight here is that of the constant part."""
    steady, m = (survey.m / lengths.constant) ** 2, survey.m.value or 1
    rays = [
        (replace(o, weight=steady) if o.kind == "length" else o).for_engine() for o in survey.observations
    ]
    per_metre = (lengths.proportional.value or 0) * 1e-6 / m
    return lambda x, y: m * point_errors(survey.places, rays, x, y, per_metre)


def _grid(points: Sequence[Point]) -> tuple[Grid, Grid]:
    low, high = np.min(points, axis=0), np.max(points, axis=0)
    step = _MARGIN * max((high - low) / _NODES)
    north, east = (
        (np.arange(count) - count // 2) * step + middle
        for count, middle in zip(_NODES, (low + high) / 2, strict=True)
    )
    x, y = np.meshgrid(north, east, indexing="ij")
    return x, y


def _levels(low: float, high: float, allowed: float | None) -> list[float]:
    """Round figures from the best errors up; in even steps where the error hardly varies."""
    power = math.floor(math.log10(low))
    ladder = [step * 10.0**p for p in range(power, power + 3) for step in _STEPS]
    levels = [level for level in ladder if level > low][:_BANDS]
    if levels[2] > high:
        step = min(
            s * 10.0**p
            for p in range(power - 2, power + 2)
            for s in (1, 2, 5)
            if s * 10.0**p * _BANDS > high - low
        )
        levels = [(math.floor(low / step) + i + 1) * step for i in range(_BANDS)]
    if allowed:
        levels = sorted([allowed, *(level for level in levels if abs(level / allowed - 1) > 0.02)])
    return levels


def _label(level: float, allowed: float | None) -> str:
    figure = f"{round(level / MILLIMETRE, 4):.10g}"
    return f"[{figure}]" if level == allowed else figure


def _labelled(points: tuple[Point, ...], label: str, surface: Surface, step: float) -> list[Contour]:
    """A label goes at the start of its line, so a line is cut at the gentle slopes, which have room for one."""
    x, y = np.array(points).T
    here = surface(x, y)
    slopes = np.hypot(surface(x + step, y) - here, surface(x, y + step) - here) / here
    stretches = np.array_split(np.arange(len(points)), 1 + len(points) // _LABEL_EVERY)
    middles = [part[len(part) // 4 : -len(part) // 4] for part in stretches if len(part) >= _SHORTEST]
    gentlest = (int(part[slopes[part].argmin()]) for part in middles)
    cuts = [0, *(i for i in gentlest if slopes[i] < _STEEPEST), len(points)]
    return [Contour(points[start : stop + 1], label if start else "") for start, stop in pairwise(cuts)]


def _within(line: Outline, frame: Sequence[tuple[float, float]]) -> Iterator[tuple[Point, ...]]:
    """The pieces of a line that don't run along the frame."""
    (south, west), _corner, (north, east) = frame[:3]
    for on_frame, piece in groupby(line.points, lambda p: p.x in (south, north) or p.y in (west, east)):
        if not on_frame and len(points := tuple(piece)) > 1:
            yield points
