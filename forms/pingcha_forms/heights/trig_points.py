"""Heights of points from the sides: along a height traverse (高程導線), or of a single point (獨立點)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from pingcha.engine.junctions import Link
from pingcha.kit.draft import Draft
from pingcha.kit.staggered import Column
from pingcha.kit.tables import equation
from pingcha.sheet.formula import Constant, Quantity, sqrt
from pingcha.sheet.model import Cell, Content, Results, Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.survey.limits import Grade
from pingcha.text.i18n import N_, _
from pingcha.text.markup import sub
from pingcha.text.units import Number
from pingcha_forms.heights.chain import Step, Sums, carry, column_sum
from pingcha_forms.heights.chain_table import chain_table
from pingcha_forms.heights.checks import Trial, is_whole, root_limit
from pingcha_forms.heights.inputs import SQUARES, Units
from pingcha_forms.heights.results import NewHeight, labelled, stated
from pingcha_forms.heights.trig_sides import KILOMETRES, Side
from pingcha_forms.junctions.model import WEIGHT, directed, weighted_mean


@dataclass(frozen=True)
class Outcome:
    tables: Sequence[Table] = ()
    points: Sequence[NewHeight] = ()
    heads: Sequence[str] = ()
    """Of the points' working."""
    trials: Sequence[Trial] = ()
    results: Results = field(default_factory=Results)
    """But for the points."""


def links_of(sides: Sequence[Side]) -> list[Link]:
    return [Link(side.start, side.end, side.difference.value or 0, side.measure.value or 1) for side in sides]


def _object(draft: Draft, side: Side, message: str) -> None:
    """While rows are still being typed, the route may yet come right."""
    if is_whole(draft):
        draft.refuse(side.out[0].start.key, message)


def _route(draft: Draft, sides: Sequence[Side], known: Mapping[str, Quantity]) -> list[str]:
    """The points in order, or none if the sides make no route."""
    first = sides[0]
    route = [first.start if first.start in known else first.end]
    if route[0] not in known:
        _object(draft, first, _("The first side must have a known height at one end."))
        return []
    for side in sides:
        ahead = side.end if side.start == route[-1] else side.start
        if route[-1] not in (side.start, side.end):
            message = _(
                'Side {side} does not go on from "{name}". Type the sides in order.',
                side=side.name,
                name=route[-1],
            )
        elif ahead in route[1:] or (len(route) > 1 and route[-1] in known):
            message = _(
                "Side {side} makes more than one route. Use the sheet of junction points.", side=side.name
            )
        else:
            route.append(ahead)
            continue
        _object(draft, side, message)
        return []
    return route


def traverse(
    draft: Draft, sides: Sequence[Side], known: Mapping[str, Quantity], grade: Grade | None, units: Units
) -> Outcome:
    route = _route(draft, sides, known)
    if not route:
        return Outcome()
    steps = [
        Step(side.number, end, directed(side.difference, 1 if side.end == end else -1), side.measure)
        for side, end in zip(sides, route[1:], strict=True)
    ]
    differences, measures, lengths = (
        [s.difference for s in steps],
        [s.measure for s in steps],
        [s.length for s in sides],
    )
    sums = Sums(
        column_sum("mean", "h", units.difference, differences), column_sum("Q", "Q", SQUARES, measures)
    )
    length = column_sum("length", "D", KILOMETRES, lengths)
    chain = carry(steps, sums, known[route[0]], known.get(route[-1]), units)
    columns = [
        Column(_("Point"), 46, dict(enumerate(route)), sum="Σ"),
        Column("D (km)", 40, dict(enumerate(lengths)), True, length),
        Column(_("Inverse weight") + " Q", 44, dict(enumerate(measures)), True, sums.measure),
        Column(_("heights::Mean") + " h (m)", 56, dict(enumerate(differences)), True, sums.difference),
    ]
    table = chain_table(draft, chain, known[route[0]], len(steps), columns, units)
    values = {"difference": sums.difference, "length": labelled(length, "km")}
    closure = chain.closure
    if not closure:
        if is_whole(draft):
            draft.warn(
                "kind",
                _('The traverse ends at "{name}", which has no known height to check it.', name=route[-1]),
            )
        points = [NewHeight(step.end, height) for step, height in zip(steps, chain.heights, strict=True)]
        return Outcome([table], points, results=Results(dof=0, values=values))
    if route[0] == route[-1]:
        draft.warn("kind", _("Nothing checks the height of the starting point."))
    trial = Trial(
        _("Height misclosure (mm)"),
        closure.misclosure,
        root_limit(grade, "flat", length),
        sides[0].out[0].where,
    )
    values["f"] = labelled(closure.misclosure, "mm")
    results = Results(dof=1, sigma0=closure.sigma0.value, values=values)
    heads = [_("{sum} from the start", sum="ΣQ")]
    return Outcome(
        [table, stated(closure.equations())], chain.points(closure.sigma0, units), heads, [trial], results
    )


def single_point(
    draft: Draft, sides: Sequence[Side], known: Mapping[str, Quantity], grade: Grade | None, units: Units
) -> Outcome:
    name = sides[0].end if sides[0].start in known else sides[0].start
    for side in sides:
        if {side.start, side.end} - known.keys() != {name}:
            _object(
                draft, side, _("Side {side} must join the one new point to a known height.", side=side.name)
            )
            return Outcome()
    lines: list[list[Cell | Content]] = []
    carried, weights = [], []
    for side in sides:
        n, origin = side.number, side.start if side.end == name else side.end
        step = directed(side.difference, 1 if side.end == name else -1)
        carried.append(from_printed(f"carried.{n}", "H′" + sub(n), units.carried, known[origin] + step))
        weights.append(computed(f"p.{n}", "p" + sub(n), WEIGHT, 1 / side.measure))
        lines.append([origin, known[origin], step, carried[-1], side.length, side.measure, weights[-1]])
    whole = column_sum("p", "p", WEIGHT, weights)
    height = computed(
        "weighted", "H" + sub(name), units.carried, weighted_mean(list(zip(carried, weights, strict=True)))
    )
    squares = []
    for side, line, value, weight in zip(sides, lines, carried, weights, strict=True):
        v = from_printed(
            f"residual.{side.number}", "v" + sub(side.number), units.small, (height - value) * 1000
        )
        squares.append(computed(f"pvv.{side.number}", "pvv" + sub(side.number), Number(1), weight * v**2))
        line += [v, squares[-1]]
    pvv, spare = column_sum("pvv", "pvv", Number(1), squares), len(sides) - 1
    sigma0 = computed("point.m0", "m" + sub(0), units.error, sqrt(pvv / Constant(spare, str(spare))))
    error = computed("point.mh", "m" + sub("H"), units.error, sigma0 / sqrt(whole))

    head = [_("junction::From"), "H (m)", "h (m)", "H′ = H + h", "D (km)", "Q", "p = 1/Q", "v (mm)", "pvv"]
    mean = Cell(_("Weighted mean") + f"  {height.symbol} = Σ(p·H′) / Σp", 3)
    rows = [
        *map(Row, lines),
        Row([mean, Cell(height, strong=True), Cell("Σ", 2), whole, "", pvv], opens=True),
    ]
    tables = [
        Table(draft.section(N_("Computation of heights")), [8, 10, 10, 11, 7, 7, 8, 7, 8], [Row(head)], rows)
    ]
    if spare:
        tables.append(stated([(equation(quantity), quantity, "mm") for quantity in (sigma0, error)]))
    elif is_whole(draft):
        draft.warn("kind", _("One side gives the height, and no other checks it."))
    trials = []
    for (a, first), (b, second) in combinations(zip(sides, carried, strict=True), 2):
        gap = from_printed(f"between.{a.number}.{b.number}", "f", units.small, (first - second) * 1000)
        words = _("{first} against {second} (mm)", first=a.name, second=b.name)
        trials.append(Trial(words, gap, root_limit(grade, "flat", a.length + b.length), a.out[0].where))
    return Outcome(
        tables, [NewHeight(name, height, error)], (), trials, Results(dof=spare, sigma0=sigma0.value)
    )
