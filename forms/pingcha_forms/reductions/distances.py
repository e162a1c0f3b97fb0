"""A measured distance, from the slope to the horizontal, the ellipsoid and the Gauss plane."""

from collections.abc import Iterator

from pingcha.engine.errors import CoincidentPoints
from pingcha.engine.geometry import COINCIDENT, distance
from pingcha.kit import LENGTH, Column, Draft, KnownPoint, Precision, Range, Record, Rows, Value, table
from pingcha.sheet.formula import ZERO, sqrt
from pingcha.sheet.model import Table
from pingcha.sheet.quantities import withheld
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich
from pingcha.text.refusals import explain
from pingcha.text.units import metres
from pingcha_forms.reductions.gauss_kruger import Grid, Radii
from pingcha_forms.reductions.lines import line_name, line_rows, read_lines, unindexed

_ABOVE_MARK = Range(-100, 100)
_SLACK, _SLACK_SHARE = 20, 0.02
"""How far a side may be from its approximate coordinates: metres, and a share of its length."""


def read_distances(draft: Draft, precision: Precision, spare: int) -> Rows:
    fields = (
        Value("slope", _("Slope S"), "S", precision.length, LENGTH),
        Value("instrument", _("Instrument i"), unindexed("i"), precision.length, _ABOVE_MARK, ZERO),
        Value("target", _("Reflector v"), unindexed("v"), precision.length, _ABOVE_MARK, ZERO),
    )
    return read_lines(line_rows(draft, "distance", *fields, spare=spare))


def to_horizontal(
    draft: Draft, line: Record, start: KnownPoint, end: KnownPoint, precision: Precision
) -> None:
    """Compute the line's `rise`, its mean `height`, and its length on the `level`."""
    slope, near, far = line["slope"], start.h + line["instrument"], end.h + line["target"]
    rise = line.compute("rise", "h", precision.increment, far - near, printed=True)
    line.compute("height", unindexed("H_{m}"), precision.length, (near + far) / 2)
    level = line.compute("level", "D", precision.length, sqrt(slope**2 - rise**2))
    if slope.value and abs(rise.value or 0) >= slope.value:
        message = _("{line} is no longer than the difference of its heights.", line=line_name(line))
        draft.refuse(slope.key, message)
        line.put("level", withheld(level))


def to_plane(
    line: Record, start: KnownPoint, end: KnownPoint, grid: Grid, radii: Radii, precision: Precision
) -> None:
    """Compute the `geodesic` of a levelled line, with Euler's radius in its azimuth, and its grid `length`."""
    level, height, step = line["level"], line["height"], precision.increment
    dx, dy, plane = end.x - start.x, end.y - start.y, radii.plane
    section = (dx**2 + dy**2) / (dx**2 / radii.meridian + dy**2 / radii.normal)
    radius = line.compute("radius", unindexed("R_{A}"), metres(0), section)
    down = line.compute("down", unindexed("ΔD_{H}"), step, -(level * height / (radius + height)))
    arc = line.compute("arc", unindexed("ΔD_{R}"), step, level**3 / (24 * radius**2))
    geodesic = line.compute(
        "geodesic", unindexed("S_{0}"), precision.length, level + down + arc, printed=True
    )
    middle = line.compute("y", unindexed("y_{m}"), metres(0, signed=True), (start.y + end.y) / 2)
    growth = middle**2 / (2 * plane**2) + dy**2 / (24 * plane**2) + middle**4 / (24 * plane**4)
    if grid.scaled:
        growth = grid.scale * (1 + growth) - 1
    stretch = line.compute("stretch", unindexed("ΔS"), step, geodesic * growth)
    line.compute("length", "s", precision.length, geodesic + stretch, printed=True)


def compare_with_coordinates(draft: Draft, line: Record, start: KnownPoint, end: KnownPoint) -> None:
    if not (line.named and start.position and end.position):
        return
    apart, length = distance(start.position, end.position), line["length"].value
    if apart < COINCIDENT:
        draft.refuse(line.key("to"), explain(CoincidentPoints(*line.names)))
    elif length and abs(length - apart) > _SLACK + _SLACK_SHARE * apart:
        message = _("{line} is {length} m by its coordinates, far from what was measured.")
        draft.warn(line.key("slope"), message.format(line=line_name(line), length=metres(0).write(apart)))


def distance_tables(draft: Draft, lines: Rows) -> Iterator[Table]:
    yield table(
        draft.section(N_("Distances to the horizontal")),
        *lines.columns(3, 3, 4.4, 4.2, 4.2),
        lines.column("rise", 3.6, "h (m)"),
        lines.column("height", 3.6, rich("H_{m} (m)")),
        lines.column("level", 4.8, _("Horizontal D (m)")),
        note=rich("h = (H_{2} + v) − (H_{1} + i),  D = √(S^{2} − h^{2})"),
    )
    if lines:
        yield table(
            draft.section(N_("Distances to the ellipsoid and the plane")),
            Column(_("line::Line"), [line_name(line) for line in lines], 4),
            lines.column("radius", 4, rich("R_{A} (m)")),
            lines.column("down", 3, rich("ΔD_{H}")),
            lines.column("arc", 3, rich("ΔD_{R}")),
            lines.column("geodesic", 5.2, _("On the ellipsoid (m)")),
            lines.column("y", 3.6, rich("y_{m} (m)")),
            lines.column("stretch", 3, "ΔS"),
            lines.column("length", 5, _("On the plane (m)"), strong=True),
            rows=lines.used,
            note=rich(
                "ΔD_{H} = −D·H_{m} / (R_{A} + H_{m}),  ΔD_{R} = D^{3} / (24R_{A}^{2}),  "
                "ΔS = S_{0}·(y_{m}^{2} / (2R^{2}) + Δy^{2} / (24R^{2}) + y_{m}^{4} / (24R^{4}))"
            ),
        )
