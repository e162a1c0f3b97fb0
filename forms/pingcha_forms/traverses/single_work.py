"""The two computations of a single traverse, approximate and rigorous, and their tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pingcha.engine.angles import RHO, SECOND
from pingcha.engine.geometry import Point, azimuth
from pingcha.kit.draft import Draft
from pingcha.kit.sides import inverse
from pingcha.kit.staggered import Column, Contents, staggered
from pingcha.kit.tables import equations
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Formula, Quantity, arctan, degrees, on_circle, sqrt
from pingcha.sheet.model import Content, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import HALF_TURN, Number
from pingcha_forms.traverses import columns as table
from pingcha_forms.traverses.columns import BACKSIGHT, FORESIGHT
from pingcha_forms.traverses.hand import Axis, Cells, Hand, Work
from pingcha_forms.traverses.rigorous import Net, Solution, by_least_squares, places
from pingcha_forms.traverses.single_start import Start


@dataclass(frozen=True)
class Orientation:
    """A traverse with no orientation is first computed with its first side due north."""

    assumed: Work
    steps: Sequence[Quantity]
    entry: Quantity
    stretch: Quantity


def orient(start: Start) -> Orientation:
    precision = start.precision
    hand = Hand(start.route, precision, "assumed.")
    angles = hand.angles(degrees(0), {}, None)
    x, y = axes = hand.both_increments(angles.azimuths)
    true = inverse(start.points["B"], start.points["C"])
    steps = [
        computed("BC.azimuth", rich("α_{BC}"), precision.azimuth, true[0]),
        computed("BC.length", "D", precision.length, true[1]),
        computed("assumed.azimuth", rich("α′_{BC}"), precision.azimuth, arctan(y.sum, x.sum)),
        computed("assumed.length", "D′", precision.length, sqrt(x.sum**2 + y.sum**2)),
    ]
    entry = from_printed("rotation", rich("α_{0}"), precision.azimuth, on_circle(steps[0] - steps[2]))
    stretch = computed("stretch", "k", Number(7, signed=True), steps[1] / steps[3] - 1)
    return Orientation(Work(hand, angles, axes), [*steps, entry, stretch], entry, stretch)


def approximate(start: Start, entry: Quantity, stretch: Formula | None) -> Work:
    hand = Hand(start.route, start.precision)
    turn = hand.angle_closure(entry, start.exit) if start.exit else None
    angles = hand.angles(entry, hand.even_shares(turn) if turn else {}, turn)
    axes = hand.both_increments(angles.azimuths)
    if start.end is None:
        return Work(
            hand,
            angles,
            (hand.placed(axes[0], "x", start.origin[0]), hand.placed(axes[1], "y", start.origin[1])),
        )
    reach = hand.linear_closure(axes, start.origin, start.end)
    return Work(hand, angles, hand.distributed(axes, reach, start.origin, stretch), turn, reach)


def known_places(start: Start) -> dict[str, Point]:
    return {p.name.shown: p.position for p in start.points.values() if p.role in "BC" and p.position}


def solve(draft: Draft, start: Start, work: Work) -> Solution | None:
    """By coordinates, from the approximate result."""
    route = start.route
    first, second, last = (route.stations[i].name.shown for i in (0, 1, -1))
    net = Net(start.accuracy, known_places(start), places(start.new, work.axes))
    back = net.mark(first, (start.sides["AB"].azimuth.value or 0) + HALF_TURN) if start.connected else ""
    if not start.closed:
        net.add(route, back, net.mark(last, start.exit.value or 0) if start.exit else "")
    else:
        net.add(route, fore=second)
        if back:
            net.angle(route.stations[0], back, second, route.sign)
        elif start.entry:
            net.builder.azimuth(first, second, (start.entry.value or 0) * SECOND, None)
    return net.solve(draft, needed=start.rigorous)


@dataclass(frozen=True)
class _Sides:
    corrections: Cells
    adjusted: Cells


@dataclass(frozen=True)
class RigorousWork:
    work: Work
    sides: _Sides


def rigorous(start: Start, first: Work, solution: Solution | None) -> RigorousWork:
    """The traverse worked again, with the corrections of least squares."""
    route, precision, sources = start.route, start.precision, start.route.measured
    hand = Hand(route, precision, "rigorous.")

    def correction(observed: Quantity) -> Formula:
        return by_least_squares(solution.corrections[observed.key] if solution else None, sources)

    entry: Formula | None = start.entry
    if entry is None:
        origin, second = start.points["B"].position, route.stations[1].name.shown
        entry = by_least_squares(
            azimuth(origin, solution.points[second]) * RHO if solution and origin else None, sources
        )
    angles = hand.angles(entry, {s.row: correction(s.angle) for s in route.turning}, first.turn)
    corrections = {
        row: computed(hand.key("vs", row), "v" + sub(f"s{row}"), precision.increment, correction(side))
        for row, side in hand.sides.items()
    }
    sides = {
        row: from_printed(
            hand.key("adjusted.length", row), "s′" + sub(row), precision.length, side + corrections[row]
        )
        for row, side in hand.sides.items()
    }
    axes = []
    for name, origin_cell, end in zip("xy", start.origin, start.end or start.origin, strict=True):
        target = (
            None if end.printed is None or origin_cell.printed is None else end.printed - origin_cell.printed
        )
        axes.append(hand.placed(hand.increments(angles.azimuths, sides, name, target), name, origin_cell))
    return RigorousWork(Work(hand, angles, (axes[0], axes[1])), _Sides(corrections, sides))


def _repeated(hand: Hand, cells: Mapping[int, Quantity], name: str) -> Contents:
    """Typed values, shown again."""
    return {row: computed(hand.key(name, row), q.symbol, q.unit, q) for row, q in cells.items()}


def _table(title: str, start: Start, work: Work, suspect: str | None, sides: _Sides | None = None) -> Table:
    """Of the sheet's tables, the first has the inputs and the blank rows, and marks the `suspect`.

    The others, whose `suspect` is None, repeat the values.
    """
    hand, stations = work.hand, start.route.stations
    shown = stations if suspect is None else start.rows
    rows = [station.row for station in shown]
    names: dict[int, Entry | str] = {s.row: s.name.shown if suspect is None else s.name for s in shown}
    connecting = stations[:1] if start.closed and start.connected else []
    if suspect is None:
        angles = _repeated(hand, {s.row: s.angle for s in (*connecting, *start.route.turning)}, "observed")
        lengths = _repeated(hand, hand.sides, "side")
    else:
        angles, lengths = (table.typed(shown, field, suspect) for field in ("angle", "length"))
    azimuths: Contents = {}
    if start.connected:
        rows.insert(rows.index(stations[0].row), BACKSIGHT)
        names[BACKSIGHT] = start.points["A"].name.shown
        azimuths = _repeated(hand, {BACKSIGHT: start.sides["AB"].azimuth}, "azimuth")
    if start.exit:
        rows.insert(rows.index(stations[-1].row) + 1, FORESIGHT)
        names[FORESIGHT] = stations[1].name.shown if start.closed else start.points["D"].name.shown
    turns = table.angle_columns(hand, angles, work.angles, azimuths)
    note = table.rounding_note() if start.end and work.axes[0].coordinates else ""
    if connecting:
        marked: dict[int, Content] = {**work.angles.corrections, connecting[0].row: _("angle::connecting")}
        turns[0] = turns[0]._replace(corrections=marked)
        note = _("The connecting angle is not corrected, and is not in the sum. ") + note
    known = {station.row for station in stations} - {station.row for station in start.new}
    columns = [table.name_column(names), *turns, *_side_columns(hand, lengths, sides)]
    return staggered(title, rows, columns + table.axis_columns(hand, work.axes, known), note)


def _side_columns(hand: Hand, observed: Contents, sides: _Sides | None) -> list[Column]:
    column, precision = table.side_column(hand, observed), hand.precision
    if sides is None:
        return [column]
    whole = hand.sum("vs", "v", precision.increment, sides.corrections)
    length = hand.sum("adjusted.length", "s′", precision.length, sides.adjusted)
    return [
        column._replace(corrections=sides.corrections, corrections_sum=whole),
        Column(_("Adjusted\nside (m)"), column.width, sides.adjusted, True, length),
    ]


def approximate_table(draft: Draft, start: Start, work: Work, suspect: str | None, *, final: bool) -> Table:
    """Unless it is `final`, it stops at the increments, so that the sheet has one set of coordinates."""
    if not final:
        x, y = (Axis(axis.increments, axis.sum) for axis in work.axes)
        work = replace(work, axes=(x, y))
    title = draft.section(N_("Computation of coordinates") if final else N_("Computation of misclosures"))
    return _table(title, start, work, suspect)


def rigorous_table(draft: Draft, start: Start, found: RigorousWork) -> Table:
    return _table(draft.section(N_("Rigorous adjustment")), start, found.work, None, found.sides)


def orientation_tables(draft: Draft, start: Start, orientation: Orientation) -> list[Table]:
    title = draft.section(N_("Orientation from an assumed azimuth"))
    note = _(
        "{azimuth} is the first side's azimuth. An increment's correction is k times the increment.",
        azimuth=orientation.entry.symbol,
    )
    return [_table(title, start, orientation.assumed, ""), equations(orientation.steps, 2, note=note)]
