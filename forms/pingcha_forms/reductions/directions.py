"""The list of horizontal directions (水平方向表): corrected, and again reduced to each station's first."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from pingcha.kit.precision import Precision
from pingcha.sheet.formula import Quantity, on_circle
from pingcha.sheet.quantities import from_printed
from pingcha.text.markup import sub
from pingcha_forms.reductions.lists import Line


class Reduced(NamedTuple):
    shift: Quantity
    """The correction less that of the station's first direction."""
    direction: Quantity


def reduced_directions(
    sights: Sequence[tuple[Line, Quantity, Quantity]], precision: Precision
) -> dict[int, Reduced]:
    """By row, from each line with its observed direction and its correction."""
    first: dict[str, Quantity] = {}
    found = {}
    for line, observed, correction in sights:
        key, index = line.record.key, sub(line.name)
        zero = first.setdefault(line.start.shown, correction)
        shift = from_printed(key("shift"), "Δ" + index, precision.seconds, correction - zero)
        direction = from_printed(key("reduced"), "M′" + index, precision.azimuth, on_circle(observed + shift))
        found[line.record.row] = Reduced(shift, direction)
    return found


def opening_rows(lines: Sequence[Line]) -> set[int]:
    """The rows at which another station begins."""
    return {b.record.row for a, b in pairwise(lines) if a.start.shown != b.start.shown}
