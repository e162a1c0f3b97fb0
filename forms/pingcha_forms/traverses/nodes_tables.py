"""The tables of traverses with junction points."""

from collections.abc import Iterator

from pingcha.kit import Column, Draft, equations, table
from pingcha.sheet.model import Cell, Row, Table
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich
from pingcha_forms.junctions.solution import Solution
from pingcha_forms.junctions.tables import polygon_table, working_table
from pingcha_forms.traverses.nodes_start import Start
from pingcha_forms.traverses.nodes_working import Computation
from pingcha_forms.traverses.tables import Surround, rounding_note, route_table


def starting_tables(draft: Draft, start: Start, done: Computation) -> list[Table]:
    for node in start.junctions:
        node.put("azimuth", done.azimuths[node.text()])
    azimuths = start.junctions.column("azimuth", 15, _("Its adjusted azimuth"), strong=True)
    return [
        table(draft.section(N_("Starting data")), *start.known.columns(16, 22, 23, 16, 21)),
        table("", *start.junctions.columns(10, 15), azimuths),
    ]


def line_tables(draft: Draft, start: Start, done: Computation) -> Iterator[Table]:
    """A staggered table for each line."""
    section = draft.section(N_("Computation of coordinates")) + "  ·  "
    note = _("A line ends at a known point or a junction. Its end angles are from those points' own sides. ")
    for line in start.lines:
        working, route = done.lines[line.name], line.route
        title = _("Line {line}", line=line.name) + ("  " + " → ".join(line.ends) if line.joins_nodes else "")
        surround = Surround(
            [station for station in route.stations if station.text() in start.known.by_name],
            (line.start.text("toward"), working.cells["entry"]) if line.start and route.turns_at(0) else None,
            line.end.text("toward") if line.end and route.turns_at(-1) else None,
        )
        below = note + rounding_note() if line is start.lines[-1] else ""
        yield route_table(section + title, working, surround, line.rows, note=below)
        section = ""


def junction_tables(draft: Draft, method: str, done: Computation) -> list[Table]:
    """The polygons and the method's working: for the azimuths, and then for x and y."""

    def working(solution: Solution, title: str) -> list[Table]:
        """The polygon method's own table stops at the corrections."""
        values = list(solution.values.values()) if method == "polygons" else []
        return [working_table(solution, title), *([equations(values, 2)] if values else [])]

    rings, polygons = done.x.rings, done.polygons
    return [
        polygon_table(done.turns, draft.section(N_("Azimuths of the junction sides"))),
        *working(done.turns, ""),
        table(
            draft.section(N_("Coordinates of the junctions")),
            Column(_("junction::Polygon"), [ring.name for ring in rings] or [""] * 3, 7),
            Column(_("junction::Points"), [" → ".join(ring.points) for ring in rings], 20),
            Column(_("junction::Lines"), [", ".join(map(done.x.run.label, ring.legs)) for ring in rings], 10),
            Column("[L] (km)", [ring.length for ring in rings], 8),
            Column(rich("f_{x} (m)"), [polygon.fx for polygon in polygons], 8),
            Column(rich("f_{y} (m)"), [polygon.fy for polygon in polygons], 8),
            Column("f (m)", [polygon.f for polygon in polygons], 8),
            Column("K", [polygon.relative for polygon in polygons], 9),
        ),
        *working(done.x, _("{axis} of the junctions", axis="x")),
        *working(done.y, _("{axis} of the junctions", axis="y")),
    ]


def closure_table(draft: Draft, start: Start, done: Computation) -> Table:
    """What each line carries, and its misclosures against its adjusted ends."""

    def column(heading: str, name: str, width: float) -> Column:
        return Column(heading, [working.cells.get(name, "") for working in done.lines.values()], width)

    turns = {line.name: line.difference for line in done.turns.run.lines}
    words = rich("m_{β} = √([f_{β}^{2}/n] / r)") + (f",  r = {len(done.turns.rings)}" if turns else "")
    return table(
        draft.section(N_("Misclosures of the lines")),
        Column(_("junction::Line"), list(done.lines), 5),
        Column(_("junction::From"), [line.ends[0] * line.joins_nodes for line in start.lines], 8),
        Column(_("junction::To"), [line.ends[1] * line.joins_nodes for line in start.lines], 8),
        column("n", "n", 4),
        Column("Δα", [turns.get(name, "") for name in done.lines], 12),
        column(rich("Σβ_{0}"), "due", 12),
        column(rich("f_{β}"), "f_beta", 6.5),
        column("L (km)", "L", 7),
        column(rich("f_{x} (m)"), "fx", 7),
        column(rich("f_{y} (m)"), "fy", 7),
        column("f (m)", "f", 7),
        column("K", "K", 9),
        below=[Row([Cell(words, 6, align="right"), done.angle_error, Cell("", 5)], opens=True)],
    )
