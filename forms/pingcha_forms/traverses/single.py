"""The sheet of a single traverse (單一導線): it computes, checks, and puts the tables in order."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pingcha.engine import traverse as engine
from pingcha.engine.angles import RHO, SECOND
from pingcha.engine.errors import Unsolvable
from pingcha.engine.geometry import Point, distance, polar
from pingcha.engine.precision import Covariance
from pingcha.kit.draft import Draft
from pingcha.kit.sides import check_side
from pingcha.kit.tables import equations
from pingcha.sheet.formula import Constant, Method, Quantity
from pingcha.sheet.model import Columns, PointResult, Results
from pingcha.sheet.quantities import computed
from pingcha.text.i18n import _
from pingcha.text.refusals import explain
from pingcha.text.units import Seconds
from pingcha_forms.traverses import misfits, single_work
from pingcha_forms.traverses.accuracy import azimuth_limit, check_relative, is_gross, options_table
from pingcha_forms.traverses.blunders import Search, as_traverse
from pingcha_forms.traverses.hand import Work
from pingcha_forms.traverses.rigorous import (
    MILLIMETRES,
    Solution,
    achieved_error,
    coordinates,
    departure,
    errors_table,
    places,
)
from pingcha_forms.traverses.single_start import Start, read_start, starting_table
from pingcha_forms.traverses.single_work import Orientation, RigorousWork
from pingcha_forms.traverses.sketch import TraversePlot

_AGREED_MM, _AGREED_SECONDS = 0.5, 0.02
_REPORTED = ("f_beta", "fx", "fy", "f", "K", "from_rigorous")


@dataclass(frozen=True)
class _Computation:
    orientation: Orientation | None
    first: Work
    """The approximate one, which gives the misclosures."""
    traverse: engine.Traverse | None
    search: Search | None
    suspect: str
    """The field that is probably wrong, or ""."""
    solution: Solution | None
    second: RigorousWork | None
    points: Mapping[str, Point]
    errors: Mapping[str, Covariance] | None
    """None if the points are not those of least squares."""


def fill(draft: Draft) -> None:
    start = read_start(draft)
    done = _compute(draft, start)
    search, suspect = done.search, done.suspect
    sighted = draft.check_misfits(check for check in draft.checks if check.value.key.endswith(".gap"))
    if done.second:
        _recompute(draft, start, done.traverse if done.solution else None, done.second.work)

    plot, to_scale = _plot(start, done.points, done.errors or {})
    known, sketch = starting_table(draft, start), plot.sketch(to_scale=to_scale, height=118)
    draft.add(options_table(start.choices, start.accuracy.inputs))
    draft.add(known if plot.is_large else Columns([[known], [sketch]], [63, 37]))
    if done.orientation:
        draft.add(*single_work.orientation_tables(draft, start, done.orientation))
    marked = None if done.orientation else suspect
    draft.add(single_work.approximate_table(draft, start, done.first, marked, final=not done.second))
    if closure := _closure(start, done):
        draft.add(equations(closure, 2))
    if search and search.turns_wrong() and suspect != "side":
        draft.add(search.both_ends_table(draft, suspect))
    if done.second:
        draft.add(single_work.rigorous_table(draft, start, done.second))
    if done.errors is not None:
        draft.add(errors_table(draft, start.new, done.solution, start.accuracy))
    if plot.is_large:
        draft.add(sketch)
    if done.traverse:
        draft.results = _results(start, done, closure)
        draft.misfits = [*_misfits(start, done), *sighted]
    cleared = search.cleared() if search else set()
    draft.suspected = [e for e in start.accuracy.without(draft.typed_numbers()) if e.key not in cleared]


def _compute(draft: Draft, start: Start) -> _Computation:
    orientation = None
    if start.entry:
        first = single_work.approximate(start, start.entry, None)
    else:
        orientation = single_work.orient(start)
        first = single_work.approximate(start, orientation.entry, orientation.stretch)
    traverse = _whole(draft, start, first)
    search = None
    if traverse and start.end:
        search = Search(start.route, traverse, start.grade, start.accuracy, start.precision)
    suspect = search.report(draft) if search else ""
    _check(draft, start, first, suspect)
    wanted = start.rigorous or not start.end or not is_gross(draft)
    solution = single_work.solve(draft, start, first) if traverse and wanted else None
    second = single_work.rigorous(start, first, solution) if start.rigorous and start.end else None
    points = {} if draft.refused else places(start.new, (second.work if second else first).axes)
    errors = (solution.errors if solution else {}) if second or not start.end else None
    return _Computation(orientation, first, traverse, search, suspect, solution, second, points, errors)


def _closure(start: Start, done: _Computation) -> list[Quantity]:
    turn, reach, sources = done.first.turn, done.first.reach, start.route.measured
    if reach is None:
        return []
    return [
        *([turn.due, turn.misclosure] if turn else []),
        *reach.components,
        reach.length,
        reach.relative,
        reach.direction,
        achieved_error(done.solution, sources)
        if done.second
        else departure(done.points, done.solution, sources),
    ]


def _results(start: Start, done: _Computation, closure: Sequence[Quantity]) -> Results:
    solution = done.solution if done.second else None
    cells = coordinates(start.new, (done.second.work if done.second else done.first).axes)
    return Results(
        {name: PointResult.of(*cells[name], (done.errors or {}).get(name)) for name in done.points},
        solution.corrections if solution else done.first.hand.corrections(done.first.angles),
        start.kind.dof,
        solution.m if solution else None,
        {"length": done.first.hand.length} | {q.key: q for q in closure if q.key in _REPORTED},
    )


def _misfits(start: Start, done: _Computation) -> list[float]:
    work, spread = done.first, misfits.Spread(start.accuracy, start.grade, [start.route])
    if work.reach is None:
        return []
    turns = [(work.turn.misclosure.value or 0, spread.turn(start.route))] if work.turn else []
    fx, fy = (component.value or 0 for component in work.reach.components)
    x, y = spread.shifts(start.route, work.angles.azimuths, spread.nothing)
    if done.orientation is None:
        return misfits.standardised(turns, [(fx, x), (fy, y)])
    along = (done.orientation.steps[0].value or 0) * SECOND
    north, east = math.cos(along), math.sin(along)
    return misfits.standardised([], [(north * fx + east * fy, north * x + east * y)])


def _whole(draft: Draft, start: Start, work: Work) -> engine.Traverse | None:
    """The traverse for the engine, once it is all typed and none of it refused."""
    origin = start.points["B"].position
    if draft.refused or origin is None or any(quantity.value is None for quantity in start.route.measured):
        return None
    end = start.points[start.kind.end].position if start.kind.end else None
    entry, leaving = (azimuth.value if azimuth else None for azimuth in (start.entry, start.exit))
    traverse = as_traverse(start.route, origin, entry, end, leaving)
    if start.entry is None and distance(origin, traverse.points()[-1]) < 0.001:
        draft.refuse("kind", _("The traverse comes back to its start, so its ends can't orient it."))
        return None
    return traverse if len(places(start.new, work.axes)) == len(start.new) else None


def _check(draft: Draft, start: Start, work: Work, suspect: str) -> None:
    first = start.route.stations[0]
    if work.turn:
        limit = azimuth_limit(start.grade, len(start.route.turning))
        draft.check(
            _("Angular misclosure"), work.turn.misclosure, limit, suspect or start.route.turning[0].angle.key
        )
    if work.reach:
        check_relative(
            draft, _("Relative misclosure"), work.reach.relative, start.grade, suspect or first.length.key
        )
    for side in start.sides.values():
        if side.length.value is not None:
            check_side(draft, side, start.precision)
    if not start.end:
        draft.warn("kind", _("Nothing checks an open traverse: a wrong angle or side would go unnoticed."))
    elif start.closed:
        draft.warn("kind", _("Nothing checks a closed traverse's starting point, orientation or scale."))
    elif start.entry is None:
        message = _(
            "With no orientation only the distance between the ends is checked: a wrong angle may pass."
        )
        draft.warn("kind", message)


def _recompute(draft: Draft, start: Start, traverse: engine.Traverse | None, work: Work) -> None:
    """Hold the sheet's own cells against an adjustment by conditions (對算)."""
    position = turned = None
    if traverse:
        sigmas = [start.accuracy.side_sigma(side) for side in traverse.sides]
        try:
            other = engine.adjusted(traverse, (start.accuracy.m.value or 0) * SECOND, sigmas)
        except Unsolvable as error:
            draft.refuse("method", explain(error))
        else:
            new = places(start.new, work.axes).values()
            position = 1000 * max(map(distance, new, other.points()[1:]))
            turned = max(
                abs(start.route.sign * (other.angles[i] - angle) * RHO - (v.value or 0))
                for (i, angle), v in zip(
                    traverse.angles.items(), work.angles.corrections.values(), strict=True
                )
            )
    method = _("largest difference from the adjustment by conditions")
    for key, name, unit, value, limit in (
        ("position", _("Recomputed: position"), MILLIMETRES, position, _AGREED_MM),
        ("angles", _("Recomputed: angles"), Seconds(2, False), turned, _AGREED_SECONDS),
    ):
        gap = computed(f"recomputed.{key}", "δ", unit, Method(value, method, start.route.measured))
        draft.check(name, gap, Constant(limit, unit.write(limit)), "")


def _plot(
    start: Start, new: Mapping[str, Point], errors: Mapping[str, Covariance]
) -> tuple[TraversePlot, bool]:
    """To scale once every point is placed. A sighted point that is far off is drawn nearer, as a dot."""
    route, plot = start.route, TraversePlot()
    names = [station.name.shown for station in route.stations]
    known = single_work.known_places(start)
    to_scale = all(name in known or name in new for name in names)
    if not to_scale:
        shape = dict(zip(names, _schematic(len(names), start.closed), strict=True))
        new = {station.name.shown: shape[station.name.shown] for station in start.new}
        known = {name: place for name, place in shape.items() if name not in new}
    plot.points(known, new, errors if to_scale else {})
    where = {**known, **new}
    reach = max(distance(where[names[0]], place) for place in where.values()) / 2.5
    sighted = {"AB": "", "CD": names[1] if start.closed else ""}
    for line, side in start.sides.items():
        if line == "AB" and not start.connected:
            continue
        station, far = (names[0], side.start) if line == "AB" else (names[-1], side.end)
        sighted[line] = (
            far.name.shown
            if far.position and far.position == where.get(far.name.shown)
            else far.name.shown + " "
        )
        if to_scale and far.position and distance(far.position, where[station]) < 2.5 * reach:
            plot.point(sighted[line], far.position, "known")
        elif to_scale:
            direction = (side.azimuth.value or 0) * SECOND + math.pi * (line == "AB")
            plot.point(sighted[line], polar(where[station], direction, reach), "plain")
        else:
            plot.point(sighted[line], polar(where[station], -0.6 if line == "AB" else 0.6, reach), "known")
        plot.line(station, sighted[line], "known", side.azimuth.key)
    plot.route(route, sighted["AB"], sighted["CD"])
    if start.closed:
        plot.angle(route.stations[0], sighted["AB"], names[1], route.sign)
    return plot, to_scale


def _schematic(count: int, closed: bool) -> list[Point]:
    if closed:
        return [polar(Point(0, 0), -math.pi / 2 - math.tau * i / (count - 1), 1) for i in range(count)]
    return [Point(0.45 * (i % 2), i) for i in range(count)]
