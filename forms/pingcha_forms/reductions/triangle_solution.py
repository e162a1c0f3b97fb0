"""The preliminary solution of triangles (三角形概算): sides, and coordinates if the known side has them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from pingcha.engine.geometry import Point
from pingcha.kit.cells import copied
from pingcha.kit.draft import LENGTH, Draft
from pingcha.kit.plot import Plot
from pingcha.kit.points import KnownPoint, all_apart, read_point, require_distinct_names
from pingcha.kit.precision import Precision, offer_precision, precision_of
from pingcha.kit.sides import KnownSide, check_side, inverse
from pingcha.kit.triangulation import Accuracy, read_accuracy
from pingcha.sheet.formula import RHO, Formula, Quantity, cot, lg, sqrt
from pingcha.sheet.model import Cell, Columns, Content, Results, Row, Table
from pingcha.sheet.quantities import computed, from_printed, given
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import Number
from pingcha_forms.reductions.lists import Line, keys_of, read_lines, records
from pingcha_forms.reductions.triangles import (
    COLUMNS,
    LETTERS,
    Side,
    Solved,
    Triangle,
    log_unit,
    read_triangle,
    solve,
    strength,
)

Pair = tuple[Quantity, Quantity]


@dataclass(frozen=True)
class _Closure:
    """A side that has two values."""

    name: str
    found: Side
    held: Side
    where: str


def fill(draft: Draft) -> None:
    accuracy = read_accuracy(draft)
    precision = precision_of(
        draft, keys_of(draft, *LETTERS), keys_of(draft, "x", "y", "length"), Precision(0, 2)
    )
    offer_precision(draft, precision)
    located = any(draft.typed(f"{role}.{axis}") for role in "AB" for axis in "xy")
    first, second = (read_point(draft, role, precision, required=located) for role in "AB")
    length = _read_base(draft, first, second, precision, located)
    triangles = [read_triangle(draft, record, precision) for record in records(draft, "triangle", COLUMNS)]
    used = [triangle for triangle in triangles if triangle.record.used]
    if not used:
        draft.lack(triangles[0].vertices["beta"].key, _("Type at least one triangle."))
    for triangle in used:
        if triangle.misclosure:
            name = _("Misclosure of triangle {row}", row=triangle.record.row)
            draft.check(name, triangle.misclosure, accuracy.triangle_limit(), triangle.observed["beta"].key)

    logs = log_unit(length)
    known = Side(length, computed("log.base", "lg b", logs, lg(length)))
    sides = {frozenset((first.name.shown, second.name.shown)): known}
    solved, closures = _solve_all(draft, triangles, sides, precision, logs)
    others = [
        _read_other(draft, line, sides, closures, precision, all(t.named for t in used))
        for line in read_lines(draft, "closing", ("from", "to", "length"), _("line::From"), _("line::To"))
    ]
    places = _coordinates(draft, used, first, second, precision) if located else {}
    real = bool(places) and all(q.value is not None for pair in places.values() for q in pair)
    plot = _plot(used, first, second, places if real else None)

    starting = _starting_table(draft, first, second, length, known.log)
    draft.add(Columns([[starting], [plot.sketch(to_scale=real, height=125)]], [60, 40]))
    draft.add(_triangle_table(draft, solved))
    head = [Row([_("line::From"), _("line::To"), _("Side (m)")])]
    other = Table(draft.section(N_("Other known sides")), [2, 2, 3], head, others)
    if closures:
        draft.add(Columns([[other], [_closure_table(draft, closures, used, accuracy, precision)]], [36, 64]))
    else:
        draft.add(other)
    values = {f"{a}-{b}.length": side.length for ends, side in sides.items() for a, b in _both_ways(ends)}
    if new := dict([*places.items()][2:]):
        values |= {
            f"{name}.{axis}": q for name, pair in new.items() for axis, q in zip("xy", pair, strict=True)
        }
        rows = [Row([name, *(Cell(q, strong=True) for q in pair)]) for name, pair in new.items()]
        note = _(
            "By the cotangent formulas, unadjusted. Unless its side is chosen, a triangle overlaps no neighbour."
        )
        head = [Row([_("Point"), "x (m)", "y (m)"])]
        draft.add(Table(draft.section(N_("Approximate coordinates")), [1, 2, 2], head, rows, note=note))
    draft.results = Results(values={name: q for name, q in values.items() if q.value is not None})


def _both_ways(ends: frozenset[str]) -> list[list[str]]:
    return [sorted(ends), sorted(ends, reverse=True)] if len(ends) == 2 else []


def _read_base(
    draft: Draft, first: KnownPoint, second: KnownPoint, precision: Precision, located: bool
) -> Quantity:
    require_distinct_names(draft, [first.name, second.name])
    all_apart(draft, [first, second])
    azimuth, distance = inverse(first, second)
    label = _("Side {side}", side="AB")
    length = draft.number(
        "AB.length", "b", label, precision.length, LENGTH, otherwise=distance if located else None
    )
    if located:
        side = KnownSide(first, second, computed("AB.azimuth", "α", precision.azimuth, azimuth), length)
        check_side(draft, side, precision)
    return length


def _solve_all(
    draft: Draft,
    triangles: Sequence[Triangle],
    sides: dict[frozenset[str], Side],
    precision: Precision,
    logs: Number,
) -> tuple[list[Solved], list[_Closure]]:
    """Each new side joins `sides`. One that is there already keeps its first value."""
    solved, closures, whole = [], [], True
    for triangle in triangles:
        base = sides.get(triangle.opposite("beta")) if triangle.named else None
        if triangle.named and whole and base is None:
            message = _("Triangle {row}: β must be opposite a side that is known by then, and {line} is not.")
            line = "-".join(triangle.names[1:])
            draft.refuse(triangle.vertices["gamma"].key, message.format(row=triangle.record.row, line=line))
        whole = whole and (base is not None or not triangle.record.used)
        solved.append(each := solve(triangle, base, precision, logs))
        for angle in ("gamma", "alpha") if base else ():
            ends, side = triangle.opposite(angle), each.sides[angle]
            if sides.setdefault(ends, side) is not side:
                closures.append(
                    _Closure("-".join(sorted(ends)), side, sides[ends], triangle.observed[angle].key)
                )
    return solved, closures


def _read_other(
    draft: Draft,
    line: Line,
    sides: Mapping[frozenset[str], Side],
    closures: list[_Closure],
    precision: Precision,
    whole: bool,
) -> Row:
    label = _("Side {side}", side=line.name)
    length = line.record.number("length", "s" + sub(line.name), label, precision.length, LENGTH)
    found = sides.get(frozenset(line.ends))
    if found and found.powers:
        closures.append(_Closure(line.name, found, Side(length, length), length.key))
    elif line.named and whole and not draft.refused:
        draft.refuse(
            line.end.key, _("{line} is not one of the sides that the triangles give.", line=line.name)
        )
    return Row([line.start, line.end, length])


def _closure_table(
    draft: Draft,
    closures: Sequence[_Closure],
    triangles: Sequence[Triangle],
    accuracy: Accuracy,
    precision: Precision,
) -> Table:
    rows, by_row = [], {triangle.record.row: triangle for triangle in triangles}
    for number, closure in enumerate(closures, 1):
        found, held = closure.found.length, closure.held.length
        gap = from_printed(
            f"gap.{number}",
            "δ" + sub(closure.name),
            Number(precision.length_places, True, " m"),
            found - held,
        )
        squares = computed(
            f"strength.{number}", "Q", Number(2), strength(closure.found, closure.held, by_row)
        )
        limit = 2 * accuracy.limiting * found * sqrt(squares) / RHO
        draft.check(_("Closure on side {side}", side=closure.name), gap, limit, closure.where)
        rows.append(Row([closure.name, found, copied(held), gap, squares]))
    head = [Row([_("line::Line"), _("side::Computed (m)"), _("side::Known (m)"), "δ", rich("Q = [cot^{2}]")])]
    return Table(draft.section(N_("Closure of the sides")), [2, 3, 3, 2.4, 2.6], head, rows)


def _coordinates(
    draft: Draft, triangles: Sequence[Triangle], first: KnownPoint, second: KnownPoint, precision: Precision
) -> dict[str, Pair]:
    if triangles and not triangles[0].hand:
        draft.lack(
            triangles[0].side.key, _("For coordinates, choose the side on which the first new point lies.")
        )
        return {}
    return _placed(triangles, {p.name.shown: (p.x, p.y) for p in (first, second)}, precision.length)


def _placed(triangles: Sequence[Triangle], start: Mapping[str, Pair], unit: Number) -> dict[str, Pair]:
    """Unless its side is chosen, a triangle lies across its base from the last one that had that side."""
    places, taken = dict(start), dict[tuple[str, str], int]()
    for triangle in triangles:
        new, one, two = triangle.names
        if not triangle.named or one not in places or two not in places:
            continue
        hand = triangle.hand or -taken.get((one, two), -1)
        for a, b in ((one, two), (two, new), (new, one)):
            taken[a, b], taken[b, a] = hand, -hand
        if new not in places:
            formulas = _cotangents(triangle, places[one], places[two], hand)
            x, y = (
                computed(triangle.record.key(axis), axis + sub(new), unit, f)
                for axis, f in zip("xy", formulas, strict=True)
            )
            places[new] = x, y
    return places


def _cotangents(triangle: Triangle, first: Pair, second: Pair, hand: int) -> Iterator[Formula]:
    near, far = cot(triangle.angles["gamma"]), cot(triangle.angles["alpha"])
    for axis, sign in ((0, -hand), (1, hand)):
        along, across = first[axis] * far + second[axis] * near, second[1 - axis] - first[1 - axis]
        yield (along + across if sign > 0 else along - across) / (near + far)


def _plot(
    triangles: Sequence[Triangle], first: KnownPoint, second: KnownPoint, places: Mapping[str, Pair] | None
) -> Plot:
    """Without coordinates, the figure has its shape but no bearing."""
    plot, unit, ends = Plot(), Number(0), (first.name.shown, second.name.shown)
    zero, far = given("", "", unit, 0), given("", "", unit, 1000)
    for name, (x, y) in (
        places or _placed(triangles, {ends[0]: (zero, zero), ends[1]: (far, zero)}, unit)
    ).items():
        if x.value is not None and y.value is not None:
            plot.point(name, Point(x.value, y.value), "known" if name in ends else "new")
    plot.line(*ends, "known", "AB.length")
    for triangle in triangles:
        new, one, two = triangle.names
        plot.line(one, new, "both")
        plot.line(two, new, "both")
    return plot


def _starting_table(
    draft: Draft, first: KnownPoint, second: KnownPoint, length: Quantity, log: Quantity
) -> Table:
    rows = [Row([Cell(p.role, heading=True), p.name, p.x, p.y]) for p in (first, second)]
    side = [Cell(_("Side (m)"), 2, heading=True), Cell(length, 2, align="centre")]
    rows += [Row(side, opens=True), Row([Cell(log.symbol, 2, heading=True), Cell(log, 2, align="centre")])]
    head = [Row([Cell(_("Point"), 2), "x (m)", "y (m)"])]
    note = _("Coordinates are optional. With them, the side may be left blank.")
    return Table(draft.section(N_("Starting data")), [1, 3, 4, 4], head, rows, note=note)


def _triangle_table(draft: Draft, solved: Sequence[Solved]) -> Table:
    """Table 11-2. Each side stands on the line of the angle opposite it."""
    head = [
        _("triangle::No."),
        _("Point"),
        _("Angle"),
        _("Observed angle"),
        "v",
        _("Corrected angle"),
        "colg sin β\nlg sin γ, α",
        _("lg side"),
        _("Opposite side (m)"),
        _("β from\nγ→α"),
    ]
    rows = []
    for each in solved:
        triangle, row = each.triangle, each.triangle.record.row
        for name, letter in LETTERS.items():
            side, opens = each.sides[name], name == "beta"
            cells: list[Cell | Content] = [Cell(str(row), rows=4)] if opens else []
            cells += [triangle.vertices[name], letter + sub(row), triangle.observed[name]]
            cells += [triangle.corrections.get(name, ""), triangle.angles[name], each.sines[name], side.log]
            cells += [
                Cell(side.length, strong=not opens),
                *([Cell(triangle.side, rows=4, small=True)] if opens else []),
            ]
            rows.append(Row(cells, opens))
        closing = [Cell("ω", 2, heading=True), triangle.misclosure or "", Cell("", 2)]
        rows.append(Row([*closing, Cell("lg K", heading=True), each.diameter, ""]))
    note = "lg K = lg b + colg sin β,  lg c = lg K + lg sin γ,  lg a = lg K + lg sin α"
    widths = [2.6, 3.4, 2.4, 5.2, 2.6, 5.2, 5.4, 5.4, 5.4, 3.6]
    return Table(draft.section(N_("Sides of the triangles")), widths, [Row(head)], rows, note=note)
