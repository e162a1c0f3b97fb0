"""A measured distance, from the slope to the horizontal, the ellipsoid and the Gauss plane."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pingcha.engine.errors import CoincidentPoints
from pingcha.kit.draft import LENGTH, Draft, Range
from pingcha.kit.points import KnownPoint
from pingcha.kit.precision import Precision
from pingcha.sheet.formula import ZERO, Constant, Formula, Quantity, sqrt
from pingcha.sheet.model import Cell, Row, Table
from pingcha.sheet.quantities import computed, from_printed, withheld
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.refusals import explain
from pingcha.text.units import Number
from pingcha_forms.reductions.gauss import Grid, Radii
from pingcha_forms.reductions.lists import Line, look_up, row_of

COLUMNS = ("from", "to", "slope", "instrument", "target")
_ABOVE_MARK = Range(-100, 100)
_SLACK, _SLACK_SHARE = 20, 0.02
"""How far a side may be from its approximate coordinates: metres, and a share of its length."""


@dataclass(frozen=True)
class Distance:
    line: Line
    levelled: Sequence[Quantity]
    """S, i, v, h, the mean height and D."""
    projected: Sequence[Quantity]
    """The radius, two corrections and the geodesic; the mean y, a correction and the grid length."""


def reduce(
    draft: Draft,
    line: Line,
    places: tuple[Mapping[str, KnownPoint], Mapping[str, Quantity]],
    earth: tuple[Grid, Radii],
    precision: Precision,
) -> Distance:
    (points, heights), (grid, radii) = places, earth
    start, end = look_up(draft, points, line.start), look_up(draft, points, line.end)
    levelled = _level(draft, line, heights, precision)
    key, index, (height, level) = line.record.key, sub(line.name), levelled[-2:]
    dx, dy, plane = end.x - start.x, end.y - start.y, radii.plane

    def correction(name: str, symbol: str, formula: Formula) -> Quantity:
        return computed(key(name), rich(symbol), precision.increment, formula)

    section = (dx**2 + dy**2) / (dx**2 / radii.meridian + dy**2 / radii.normal)
    radius = computed(key("radius"), "R" + sub("A"), Number(0), section)
    down = correction("down", "ΔD_{H}", -(level * height / (radius + height)))
    arc = correction("arc", "ΔD_{R}", level**3 / (24 * radius**2))
    geodesic = from_printed(key("geodesic"), "S" + sub(0), precision.length, level + down + arc)
    middle = computed(key("y"), "y" + sub("m"), Number(0, True), (start.y + end.y) / 2)
    growth = middle**2 / (2 * plane**2) + dy**2 / (24 * plane**2) + middle**4 / (24 * plane**4)
    stretch = correction(
        "stretch", "ΔS", geodesic * (grid.scale * (1 + growth) - 1 if grid.scaled else growth)
    )
    length = from_printed(key("length"), "s" + index, precision.length, geodesic + stretch)

    apart = sqrt(dx**2 + dy**2).value
    if apart is not None and apart < LENGTH.low and start is not end:
        draft.refuse(line.end.key, explain(CoincidentPoints(*line.ends)))
    elif length.value and apart and abs(length.value - apart) > _SLACK + _SLACK_SHARE * apart:
        message = _("{line} is {length} m by its coordinates, far from what was measured.")
        draft.warn(levelled[0].key, message.format(line=line.name, length=Number(0).write(apart)))
    return Distance(line, levelled, [radius, down, arc, geodesic, middle, stretch, length])


def _level(draft: Draft, line: Line, heights: Mapping[str, Quantity], precision: Precision) -> list[Quantity]:
    record, index, unit = line.record, sub(line.name), precision.length
    slope = record.number("slope", "S" + index, _("Slope distance {line}", line=line.name), unit, LENGTH)
    above = [
        record.number(column, symbol, label, unit, _ABOVE_MARK, otherwise=ZERO)
        for column, symbol, label in (
            ("instrument", "i", _("Instrument height, {line}", line=line.name)),
            ("target", "v", _("Reflector height, {line}", line=line.name)),
        )
    ]
    near, far = (
        heights.get(name, Constant(None, "H")) + up for name, up in zip(line.ends, above, strict=True)
    )
    rise = from_printed(record.key("rise"), "h" + index, precision.increment, far - near)
    height = computed(record.key("height"), "H" + sub("m"), unit, (near + far) / 2)
    level = computed(record.key("level"), "D" + index, unit, sqrt(slope**2 - rise**2))
    if slope.value and abs(rise.value or 0) >= slope.value:
        draft.refuse(slope.key, _("{line} is no longer than the difference of its heights.", line=line.name))
        level = withheld(level)
    return [slope, *above, rise, height, level]


def tables(draft: Draft, distances: Sequence[Distance]) -> list[Table]:
    ends = [_("line::From"), _("line::To")]
    head = [
        *ends,
        _("Slope S (m)"),
        _("Instrument i"),
        _("Reflector v"),
        "h (m)",
        rich("H_{m} (m)"),
        _("Horizontal D (m)"),
    ]
    rows = [row_of(d.line.record, [d.line.start, d.line.end, *d.levelled]) for d in distances]
    note = rich("h = (H_{2} + v) − (H_{1} + i),  D = √(S^{2} − h^{2})")
    found = [
        Table(
            draft.section(N_("Distances to the horizontal")),
            [3, 3, 4.4, 3.4, 3.4, 4, 4, 4.8],
            [Row(head)],
            rows,
            note=note,
        )
    ]
    rows = [
        Row([d.line.name, *d.projected[:-1], Cell(d.projected[-1], strong=True)])
        for d in distances
        if d.line.record.used
    ]
    if rows:
        head = [_("line::Line"), *map(rich, ("R_{A} (m)", "ΔD_{H}", "ΔD_{R}")), _("On the ellipsoid (m)")]
        head += [rich("y_{m} (m)"), "ΔS", _("On the plane (m)")]
        note = rich(
            "ΔD_{H} = −D·H_{m} / (R_{A} + H_{m}),  ΔD_{R} = D^{3} / (24R_{A}^{2}),  "
            "ΔS = S_{0}·(y_{m}^{2} / (2R^{2}) + Δy^{2} / (24R^{2}) + y_{m}^{4} / (24R^{4}))"
        )
        title = draft.section(N_("Distances to the ellipsoid and the plane"))
        found.append(Table(title, [4, 4, 3, 3, 5.2, 3.6, 3, 5], [Row(head)], rows, note=note))
    return found
