"""The tables of traverses with junction points."""

from collections.abc import Sequence
from dataclasses import replace

from pingcha.kit.draft import Draft
from pingcha.kit.staggered import staggered
from pingcha.kit.tables import equations
from pingcha.sheet.entry import Entry
from pingcha.sheet.model import Cell, Content, Row, Table
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich
from pingcha_forms.junctions.solution import Solution
from pingcha_forms.junctions.tables import polygon_table, working_table
from pingcha_forms.traverses import columns as table
from pingcha_forms.traverses.nodes_start import Line, Start
from pingcha_forms.traverses.nodes_work import Computation


def starting_tables(draft: Draft, start: Start, done: Computation) -> list[Table]:
    rows = [
        Row([node.name, node.point.x, node.point.y, node.toward, node.azimuth])
        for node in start.known
        if node.point and node.azimuth
    ]
    head = [Row([_("Point"), "x (m)", "y (m)", _("Sights"), _("Azimuth to it")])]
    known = Table(draft.section(N_("Starting data")), [16, 22, 23, 16, 21], head, rows)
    rows = [
        Row([node.name, node.toward, Cell(_azimuth(start, done, node.row), strong=True)])
        for node in start.junctions
    ]
    head = [Row([_("Junction"), _("Junction side runs to"), _("Its adjusted azimuth")])]
    return [known, Table("", [1, 1.5, 1.5], head, rows)]


def _azimuth(start: Start, done: Computation, row: int) -> Content:
    name = start.junctions[row - 1].name.shown
    return done.azimuths[name] if name and start.nodes[name] is start.junctions[row - 1] else ""


def line_tables(draft: Draft, start: Start, done: Computation) -> list[Table]:
    """A staggered table for each line."""
    section, tables = draft.section(N_("Computation of coordinates")), list[Table]()
    for line in start.lines:
        title = _("Line {line}", line=line.name) + ("  " + " → ".join(line.ends) if line.whole else "")
        tables.append(_line_table(title if tables else f"{section}  ·  {title}", line, done))
    note = _("A line ends at a known point or a junction. Its end angles are from those points' own sides. ")
    return [*tables[:-1], replace(tables[-1], note=note + table.rounding_note())]


def _line_table(title: str, line: Line, done: Computation) -> Table:
    work, stations = done.lines[line.name], line.route.stations
    names: dict[int, Entry | str] = {station.row: station.name for station in line.rows}
    rows, azimuths = list(names), {}
    if line.start and line.name in done.entries:
        rows.insert(rows.index(stations[0].row), table.BACKSIGHT)
        names[table.BACKSIGHT] = line.start.toward.shown
        azimuths[table.BACKSIGHT] = done.entries[line.name]
    if line.end and line.turns_at(-1):
        rows.insert(rows.index(stations[-1].row) + 1, table.FORESIGHT)
        names[table.FORESIGHT] = line.end.toward.shown
    ends = zip((stations[0], stations[-1]), (line.start, line.end), strict=True)
    columns = [
        table.name_column(names),
        *table.angle_columns(work.hand, table.typed(line.rows, "angle"), work.angles, azimuths),
        table.side_column(work.hand, table.typed(line.rows, "length")),
        *table.axis_columns(work.hand, work.axes, [s.row for s, node in ends if node and node.point]),
    ]
    return staggered(title, rows, columns)


def junction_tables(draft: Draft, method: str, done: Computation) -> list[Table]:
    """The polygons and the method's working: for the azimuths, and then for x and y."""

    def working(solution: Solution, title: str) -> list[Table]:
        """The polygon method's own table stops at the corrections."""
        values = list(solution.values.values()) if method == "polygons" else []
        return [working_table(solution, title), *([equations(values, 2)] if values else [])]

    x, y = done.axes
    return [
        polygon_table(done.turns, draft.section(N_("Azimuths of the junction sides"))),
        *working(done.turns, ""),
        _reach_table(draft.section(N_("Coordinates of the junctions")), done, x),
        *working(x, _("{axis} of the junctions", axis="x")),
        *working(y, _("{axis} of the junctions", axis="y")),
    ]


def _reach_table(title: str, done: Computation, x: Solution) -> Table:
    table = polygon_table(x, title)
    head = [*table.head[0].cells[:3], "[L] (km)", rich("f_{x} (m)"), rich("f_{y} (m)"), "f (m)", "K"]
    assert isinstance(table.rows, Sequence)
    rows = [
        Row([*row.cells[:4], *reach.components, reach.length, reach.relative])
        for row, reach in zip(table.rows, done.reaches, strict=False)
    ]
    return Table(title, [7, 20, 10, 8, 8, 8, 8, 9], [Row(head)], rows or [Row([""] * len(head))] * 3)


def closure_table(draft: Draft, start: Start, done: Computation) -> Table:
    """What each line carries, and its misclosures against its adjusted ends."""
    turns, spans = ({line.name: line for line in s.run.lines} for s in (done.turns, done.axes[0]))
    rows = []
    for line in start.lines:
        work, turned, span = done.lines[line.name], turns.get(line.name), spans.get(line.name)
        cells: list[Cell | Content] = [line.name, *(name if line.whole else "" for name in line.ends)]
        cells += [turned.length, turned.difference] if turned else ["", ""]
        cells += [work.turn.due, work.turn.misclosure] if work.turn else ["", ""]
        assert work.reach
        rows.append(
            Row(
                [
                    *cells,
                    span.length if span else "",
                    *work.reach.components,
                    work.reach.length,
                    work.reach.relative,
                ]
            )
        )
    words = rich("m_{β} = √([f_{β}^{2}/n] / r)") + (f",  r = {len(done.turns.rings)}" if turns else "")
    rows.append(Row([Cell(words, 6, align="right"), done.angle_error, Cell("", 5)], opens=True))
    head = [_("junction::Line"), _("junction::From"), _("junction::To"), "n", "Δα", rich("Σβ_{0}")]
    head += [rich("f_{β}"), "L (km)", rich("f_{x} (m)"), rich("f_{y} (m)"), "f (m)", "K"]
    title = draft.section(N_("Misclosures of the lines"))
    return Table(title, [5, 8, 8, 4, 12, 12, 6.5, 7, 7, 7, 7, 9], [Row(head)], rows)
