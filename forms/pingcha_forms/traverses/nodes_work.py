"""Traverses with junction points by hand (003 §18-4 to 18-6).

The azimuths of the junction sides are adjusted first, with weights 1/n, and then the junctions' x and y, with
weights 1/L. Each line is then a single traverse between known ends.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pingcha.engine.errors import NoConvergence, Undetermined
from pingcha.kit.cells import copied
from pingcha.kit.draft import Draft
from pingcha.sheet.formula import Constant, Formula, Method, Quantity, degrees, on_circle, sqrt, total
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import _, listed
from pingcha.text.markup import rich, sub
from pingcha.text.units import HALF_TURN, Angle, Number, Ratio, Seconds
from pingcha_forms.junctions import model
from pingcha_forms.junctions.solution import Solution, solve, unwound
from pingcha_forms.traverses.hand import AngleClosure, Angles, Hand, Pair, Work
from pingcha_forms.traverses.nodes_start import Line, Start

_UNKNOWN = Constant(None, "?")
_KILOMETRES = Number(3)


@dataclass(frozen=True)
class Reach:
    """A polygon's misclosure in x and y."""

    ring: model.Ring
    components: Pair
    length: Quantity
    relative: Quantity


@dataclass(frozen=True)
class Computation:
    turns: Solution
    """Of the azimuths."""
    axes: tuple[Solution, Solution]
    azimuths: Mapping[str, Quantity]
    """Of the nodes' sides."""
    entries: Mapping[str, Quantity]
    """For a line that begins with an angle, the azimuth that arrives at its start."""
    lines: Mapping[str, Work]
    reaches: Sequence[Reach]
    angle_error: Quantity


def compute(draft: Draft, start: Start) -> Computation:
    precision = start.precision
    hands = {line.name: Hand(line.route, precision) for line in start.lines}
    turns = _adjust_azimuths(draft, start, hands)
    azimuths = {name: node.azimuth for name, node in start.nodes.items() if node.azimuth}
    for node in start.junctions:
        value = on_circle(turns.values.get(node.name.shown, _UNKNOWN))
        key, symbol = f"junction.{node.row}.azimuth", "α" + sub(node.name.shown)
        azimuths[node.name.shown] = from_printed(key, symbol, precision.azimuth, value)

    entries: dict[str, Quantity] = {}
    works = {}
    for line in start.lines:
        hand = hands[line.name]
        entry: Formula = azimuths[line.ends[0]] if line.start else _UNKNOWN
        if line.start and line.turns_at(0):
            back = on_circle(entry + degrees(180))
            entry = entries[line.name] = from_printed(
                hand.key("entry"), rich("α_{0}"), precision.azimuth, back
            )
        turn, angles = _angles(line, hand, entry, azimuths)
        works[line.name] = Work(hand, angles, hand.both_increments(angles.azimuths), turn)

    x, y = axes = _adjust_axes(draft, start, works)
    for line in start.lines:
        first, last = (_place(start, axes, name, line, end) for end, name in enumerate(line.ends))
        work = works[line.name]
        reach = work.hand.linear_closure(work.axes, first, last)
        works[line.name] = replace(work, axes=work.hand.distributed(work.axes, reach, first), reach=reach)
    reaches = [_reach(start, *rings) for rings in zip(x.rings, y.rings, strict=True)]
    return Computation(turns, axes, azimuths, entries, works, reaches, _angle_error(turns, works))


def _solved(draft: Draft, start: Start, run: model.Run) -> Solution:
    """With no lines, if they can't be solved."""
    try:
        return solve(run, start.method)
    except Undetermined as error:
        message = _("No line leads from a known point and azimuth to {points}.", points=listed(error.names))
        where = start.nodes[error.names[0]].name.key
        if where not in [problem.where for problem in draft.problems]:
            draft.lack(where, message)
    except NoConvergence:
        if "method" not in [problem.where for problem in draft.problems]:
            draft.refuse("method", _("This method doesn't settle here. Choose equal-weight substitution."))
    return solve(replace(run, lines=[]), start.method)


def _adjust_azimuths(draft: Draft, start: Start, hands: Mapping[str, Hand]) -> Solution:
    precision = start.precision

    def turned(line: Line, near: float | None = None) -> model.Line:
        """The azimuth of the side at its end less that at its start, within half a turn of `near`."""
        hand, sign, count = hands[line.name], line.route.sign, len(line.route.turning)
        angles = hand.angle_sum
        halves = count + (line.turns_at(0) == line.turns_at(-1))
        if angles.value is not None:
            halves += 2 * round(((angles.value - sign * (near or 0)) / HALF_TURN - halves) / 2)
        straight = Constant(halves * HALF_TURN, f"{halves}·180°".replace("-", "−"))
        formula = angles - straight if sign > 0 else straight - angles
        unit = Angle(precision.angle_places, signed=True)
        number = Method(count, _("the number of the line's angles"), [s.angle for s in line.route.turning])
        return model.Line(
            line.name,
            *line.ends,
            from_printed(hand.key("turn"), "Δα" + sub(line.name), unit, formula),
            computed(hand.key("n"), "n" + sub(line.name), Number(0), number),
        )

    lines = [line for line in start.lines if line.carries_azimuth]
    known = {name: copied(node.azimuth) for name, node in start.nodes.items() if node.azimuth}
    symbols = "α", "Δα", "n"
    run = model.Run("azimuth", known, [*map(turned, lines)], symbols, precision.azimuth, precision.seconds)
    try:
        near = [line.difference.value for line in unwound(run).lines]
    except Undetermined:
        return _solved(draft, start, run)
    return _solved(draft, start, replace(run, lines=[*map(turned, lines, near)]))


def _angles(
    line: Line, hand: Hand, entry: Formula, azimuths: Mapping[str, Quantity]
) -> tuple[AngleClosure | None, Angles]:
    if not line.carries_azimuth:
        return None, hand.angles(entry, {}, None)
    side = azimuths[line.ends[1]]
    turn = hand.angle_closure(entry, side if line.turns_at(-1) else on_circle(side + degrees(180)))
    return turn, hand.angles(entry, hand.even_shares(turn), turn)


def _adjust_axes(draft: Draft, start: Start, works: Mapping[str, Work]) -> tuple[Solution, Solution]:
    lines = [(line, works[line.name]) for line in start.lines if line.whole]
    lengths = [
        computed(work.hand.key("L"), "L" + sub(line.name), _KILOMETRES, work.hand.length / 1000)
        for line, work in lines
    ]
    solutions = []
    for i, axis in enumerate("xy"):
        known = {name: copied((n.point.x, n.point.y)[i]) for name, n in start.nodes.items() if n.point}
        links = [
            model.Line(line.name, *line.ends, _numbered(work.axes[i].sum, line), length)
            for (line, work), length in zip(lines, lengths, strict=True)
        ]
        units = start.precision.length, start.precision.increment
        run = model.Run(axis, known, links, (axis, f"ΣΔ{axis}", "L"), *units, small_name="m")
        solutions.append(_solved(draft, start, run))
    x, y = solutions
    if len(x.run.lines) != len(y.run.lines):  # only one of them settled
        x, y = (solve(replace(solution.run, lines=[]), start.method) for solution in solutions)
    return x, y


def _numbered(quantity: Quantity, line: Line) -> Quantity:
    return replace(quantity, symbol=quantity.symbol + sub(line.name))


def _place(start: Start, axes: Sequence[Solution], name: str, line: Line, end: int) -> Pair:
    node = (line.start, line.end)[end]
    if node and node.point:
        return node.point.x, node.point.y
    x, y = (
        solution.values.get(name)
        or computed(f"{line.route.key}{end}.{axis}", axis, start.precision.length, _UNKNOWN)
        for axis, solution in zip("xy", axes, strict=True)
    )
    return x, y


def _reach(start: Start, x: model.Ring, y: model.Ring) -> Reach:
    fx, fy = (replace(r.misclosure, symbol="f" + sub(axis)) for axis, r in zip("xy", (x, y), strict=True))
    length = from_printed(f"polygon.{x.name}.f", "f", start.precision.length, sqrt(fx**2 + fy**2))
    relative = from_printed(f"polygon.{x.name}.K", "K", Ratio(), length / (x.length * 1000))
    return Reach(x, (fx, fy), length, relative)


def _angle_error(turns: Solution, works: Mapping[str, Work]) -> Quantity:
    """An angle's mean error, from the lines' misclosures (003 §18-1)."""
    closures = [(works[line.name].turn, line.length) for line in turns.run.lines]
    squares = total(turn.misclosure**2 / count for turn, count in closures if turn)
    error = sqrt(squares / Constant(len(turns.rings), "r")) if turns.rings else _UNKNOWN
    return computed("m_beta", rich("m_{β}"), Seconds(1, signed=False), error)
