"""The sheet of traverses with junction points: it computes, checks, and puts the tables in order."""

from collections.abc import Mapping

from pingcha.engine.angles import SECOND
from pingcha.engine.geometry import Point, distance, polar
from pingcha.kit.draft import Draft
from pingcha.kit.sides import check_side
from pingcha.sheet.model import Columns, PointResult, Results
from pingcha.text.i18n import _, listed
from pingcha_forms.junctions.model import Ring, Run
from pingcha_forms.traverses import nodes_slips, nodes_tables
from pingcha_forms.traverses.accuracy import (
    azimuth_limit,
    check_relative,
    is_gross,
    options_table,
)
from pingcha_forms.traverses.hand import Pair
from pingcha_forms.traverses.nodes_start import Line, Start, read_start
from pingcha_forms.traverses.nodes_work import Computation, compute
from pingcha_forms.traverses.rigorous import Net, Solution, comparison, located
from pingcha_forms.traverses.route import is_whole
from pingcha_forms.traverses.sketch import TraversePlot


def fill(draft: Draft) -> None:
    start = read_start(draft)
    done = compute(draft, start)
    known = {name: n.point.position for name, n in start.nodes.items() if n.point and n.point.position}
    cells = _new_points(start, done)
    points = {} if draft.refused else located(cells)
    whole = is_whole(draft) and len(points) == len(cells)
    for side in start.sides:
        check_side(draft, side, start.precision)
    sighted = draft.check_misfits()
    _check(draft, start, done)
    solution = _rigorous(draft, start, done, known, points) if whole and not is_gross(draft) else None

    plot = _plot(start, done, known, points) if known else _schematic()
    first, sketch = nodes_tables.starting_tables(draft, start, done), plot.sketch(to_scale=bool(known))
    draft.add(options_table([start.hand], start.accuracy.inputs))
    draft.add(*([*first, sketch] if plot.is_large else [Columns([first, [sketch]], [58, 42])]))
    draft.add(
        *nodes_tables.line_tables(draft, start, done),
        *nodes_tables.junction_tables(draft, start.method, done),
    )
    draft.add(nodes_tables.closure_table(draft, start, done))
    table, departure = comparison(draft, cells, solution, start.measured)
    draft.add(table)
    if whole:
        draft.misfits = [*nodes_slips.ring_misfits(start, done), *sighted]
        cleared = nodes_slips.cleared(start, done)
        draft.suspected = [e for e in start.accuracy.without(draft.typed_numbers()) if e.key not in cleared]
        values = [done.angle_error, departure, *(done.azimuths[name] for name in done.turns.values)]
        draft.results = Results(
            {name: PointResult.of(*cells[name]) for name in points},
            {k: v for work in done.lines.values() for k, v in work.hand.corrections(work.angles).items()},
            len(done.turns.rings) + 2 * len(done.reaches),
            values={quantity.key: quantity for quantity in values if quantity.value is not None},
        )


def _new_points(start: Start, done: Computation) -> dict[str, Pair]:
    """The junctions first."""
    x, y = done.axes
    points = {name: (x.values[name], y.values[name]) for name in start.nodes if name in x.values}
    for line in start.lines:
        north, east = (axis.coordinates for axis in done.lines[line.name].axes)
        points |= {s.name.shown: (north[s.row], east[s.row]) for s in line.new if s.name.shown}
    return points


def _rigorous(
    draft: Draft, start: Start, done: Computation, known: Mapping[str, Point], new: Mapping[str, Point]
) -> Solution | None:
    net, sighted = Net(start.accuracy, known, new), {}
    for name in {name: None for line in start.lines for name in line.ends}:
        toward, azimuth = start.nodes[name].toward.shown, done.azimuths[name].value
        if azimuth is None:
            continue
        if toward in new or (name in new and toward in known):
            sighted[name] = toward
            if name in known:
                net.builder.azimuth(name, toward, azimuth * SECOND, None)
        else:
            sighted[name] = net.mark(name, azimuth)
    for line in start.lines:
        net.add(line.route, *(sighted.get(name, "") for name in line.ends))
    return net.solve(draft, needed=False)


def _check(draft: Draft, start: Start, done: Computation) -> None:
    """Every polygon; and of the lines, those that come nearest to their limits."""
    lines = {line.name: line for line in start.lines}

    def walked(run: Run, ring: Ring) -> tuple[str, Line]:
        return ", ".join(map(run.label, ring.legs)), lines[run.lines[ring.legs[0].link].name]

    for ring in done.turns.rings:
        names, line = walked(done.turns.run, ring)
        limit = azimuth_limit(start.grade, round(ring.length.value or 0))
        name = _("Angular misclosure, lines {lines}", lines=names)
        draft.check(name, ring.misclosure, limit, line.route.turning[0].angle.key)
    for reach in done.reaches:
        names, line = walked(done.axes[0].run, reach.ring)
        name = _("Relative misclosure, lines {lines}", lines=names)
        check_relative(draft, name, reach.relative, start.grade, line.route.legs[0].length.key)

    works = [(line, done.lines[line.name]) for line in start.lines if line.whole]
    if done.turns.rings:
        turns = [(line, work.turn.misclosure) for line, work in works if work.turn]
        line, worst = max(turns, key=lambda pair: (pair[1].value or 0) ** 2 / len(pair[0].route.turning))
        limit = azimuth_limit(start.grade, len(line.route.turning))
        name = _("Worst angular misclosure: line {line}", line=line.name)
        draft.check(name, worst, limit, line.route.turning[0].angle.key)
    if done.reaches:
        ratios = [(line, work.reach.relative) for line, work in works if work.reach]
        line, worst = max(ratios, key=lambda pair: pair[1].value or 0)
        name = _("Worst relative misclosure: line {line}", line=line.name)
        check_relative(draft, name, worst, start.grade, line.route.legs[0].length.key)
    _warn(draft, start, done)


def _warn(draft: Draft, start: Start, done: Computation) -> None:
    if not is_whole(draft):
        return
    if spurs := [line.name for line in done.axes[0].unchecked]:
        message = _(
            "Nothing checks the sides of these lines, which are in no polygon: {lines}.", lines=listed(spurs)
        )
        draft.warn("", message)
    closed = {line.name for line in done.turns.run.lines} - {line.name for line in done.turns.unchecked}
    if loose := [line.name for line in start.lines if line.name not in closed]:
        draft.warn("", _("No azimuth checks the angles of these lines: {lines}.", lines=listed(loose)))
    if len({name for line in start.lines for name in line.ends if start.nodes[name].point}) == 1:
        draft.warn("", _("With one known point, nothing checks the net's position, orientation or scale."))


def _plot(
    start: Start, done: Computation, known: Mapping[str, Point], new: Mapping[str, Point]
) -> TraversePlot:
    """What is placed so far. A sighted point that is far off, or has no place, is drawn near, as a dot."""
    plot, ends = TraversePlot(), {name for line in start.lines for name in line.ends}
    where = {name: place for name, place in known.items() if name in ends or not new} | dict(new)
    plot.points({name: place for name, place in where.items() if name not in new}, new, {})
    xs, ys = ([place[axis] for place in where.values()] or [0] for axis in (0, 1))
    reach = max(max(xs) - min(xs), max(ys) - min(ys), 1) / 6
    sighted: dict[str, str] = {}
    for name, node in start.nodes.items():
        toward, azimuth = node.toward.shown, done.azimuths[name].value
        if name not in where or azimuth is None:
            continue
        if toward in known and distance(known[toward], where[name]) < 3 * reach:
            plot.point(toward, known[toward], "known")
        elif toward not in where:
            toward += " " * (1 + len(sighted))
            plot.point(toward, polar(where[name], azimuth * SECOND, reach), "plain")
        sighted[name] = toward
        if node.azimuth:
            plot.line(name, toward, "known", node.azimuth.key)
    for line in start.lines:
        back, fore = (sighted.get(name, "") for name in line.ends)
        plot.route(line.route, back, fore, f"({line.name})")
    for name, toward in sighted.items():
        plot.line(name, toward, "one-way")
        if name in new:
            plot.label(name, toward, "α")
    return plot


def _schematic() -> TraversePlot:
    """For a blank form: three lines to one junction, whose junction side is the last of the third."""
    plot = TraversePlot()
    plot.point("J", Point(0, 0), "new")
    for i, (far, start) in enumerate(zip("ACE", "BDF", strict=True), 1):
        heading = 2.1 * i + 1.5
        plot.point(str(i), polar(Point(0, 0), heading + 0.25, 1), "new")
        plot.points(
            {start: polar(Point(0, 0), heading, 2), far: polar(Point(0, 0), heading + 0.4, 2.6)}, {}, {}
        )
        plot.line(start, far, "known")
        plot.line(start, str(i), "both", label=f"({i})")
        plot.line(str(i), "J", "both", label="α" * (i == 3))
    return plot
