"""Forward intersection (前方交會), and side and combined intersection (側方、聯合交會), by cotangents.

A triangle stands on two known points, with α at the first, β at the second and γ at the new point. Two of
its angles fix the point. One alone is a check angle.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pingcha.engine import intersections
from pingcha.engine.angles import RHO as SECONDS_IN_RADIAN
from pingcha.engine.errors import Unsolvable
from pingcha.engine.geometry import Point
from pingcha.kit.draft import TRIANGLE_ANGLE, Draft
from pingcha.kit.points import KnownPoint, read_name
from pingcha.kit.precision import Precision
from pingcha.kit.sides import inverse
from pingcha.kit.tables import DASH
from pingcha.kit.triangulation import usual_precision
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import RHO, Formula, Method, Quantity, cot, degrees, on_circle, sin, sqrt, total
from pingcha.sheet.model import Cell, Columns, Row, Table
from pingcha.sheet.quantities import balanced, computed, from_printed, withheld
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import HALF_TURN, Number
from pingcha_forms.intersections import inputs, tables, worksheet
from pingcha_forms.intersections.sketch import sketch_of
from pingcha_forms.intersections.survey import NEW, Combination, Observed, Survey, Values, propagated

_SYMBOLS = {"alpha": "α", "beta": "β", "gamma": "γ"}
_FORMULAS = (
    "x = (x_{1}·cot β + x_{2}·cot α ∓ y_{1} ± y_{2}) / Σcot,  "
    "y = (y_{1}·cot β + y_{2}·cot α ± x_{1} ∓ x_{2}) / Σcot."
)


@dataclass(frozen=True)
class Triangle:
    row: int
    names: Sequence[Entry]
    cells: Mapping[str, Quantity]
    """The inputs, by column."""
    ends: tuple[KnownPoint, KnownPoint] | None
    """None if the row is blank or its points are not known."""
    observed: Sequence[str]

    def key(self, name: str) -> str:
        return f"triangle.{self.row}.{name}"


@dataclass
class Work:
    """A triangle's computed cells, by their places in its three lines of the table."""

    angles: dict[str, Quantity] = field(default_factory=dict)
    cotangents: list[Quantity] = field(default_factory=list)
    remarks: list[Quantity] = field(default_factory=list)
    combination: Combination | None = None
    hand: int | None = None


def fill_forward(draft: Draft) -> None:
    _fill(draft, ("alpha", "beta"))


def fill_combined(draft: Draft) -> None:
    _fill(draft, ("alpha", "beta", "gamma"))


def _fill(draft: Draft, columns: Sequence[str]) -> None:
    known = inputs.rows_of(draft, "known", inputs.POINT_COLUMNS, 2, 3)
    rows = inputs.rows_of(draft, "triangle", ("from", "to", *columns), 1, 2)
    precision = usual_precision(draft, known.prefixes, rows.keys(*columns), [])
    points = inputs.read_known(draft, known, precision)
    used = [points[row] for row in known.used]
    name = read_name(draft, NEW)
    inputs.enter(draft, rows)
    triangles = [_read(draft, rows, row, columns, used, precision) for row in rows.shown]
    bases = [(t.ends[0].role, t.ends[1].role) for t in triangles if t.ends]
    side, hand = inputs.read_hand(draft, "→".join(bases[0] if bases else "AB"))
    survey = inputs.angle_survey(draft, precision, used, name)

    for point in used:
        if point.position and not any(point.role in base for base in bases):
            message = _("No triangle stands on {point}, so it was not used.", point=point.name.shown)
            draft.warn(point.name.key, message)
    work = _intersect(draft, survey, triangles, hand)
    worksheet.refuse_wrong_side(
        draft, survey, lambda other: _intersect(Draft({}), other, triangles, -(hand or 1))
    )
    solution = worksheet.solve(draft, survey)
    labels = {q.key: q.symbol for triangle in triangles for q in triangle.cells.values()}
    sketch = sketch_of(survey, solution.position, solution.covariance, hand or -1, bases, labels)
    options = tables.options_table([(_("New point"), name), (side.label, side)])
    draft.add(
        Columns([[tables.known_table(draft, points), options], [sketch]], [64, 36]),
        _table(draft, survey, triangles, work),
        *tables.solution_tables(draft, survey, solution),
    )


def _read(
    draft: Draft,
    rows: inputs.Rows,
    row: int,
    columns: Sequence[str],
    points: Sequence[KnownPoint],
    precision: Precision,
) -> Triangle:
    """Unless its points are named, the nth triangle stands on the nth known point and the next."""
    used = row in rows.used
    by_name = {point.role: point for point in points} | {point.name.shown: point for point in points}
    usual = [point.name.shown for point in points[rows.used.index(row) :]] if used else []
    labels = _("First point of triangle {row}", row=row), _("Second point of triangle {row}", row=row)
    names = [
        draft.text(rows.key(row, column), label, default, required=used)
        for column, label, default in zip(("from", "to"), labels, [*usual, "", ""], strict=False)
    ]
    for name in names:
        if name.shown and name.shown not in by_name:
            draft.refuse(name.key, _('"{name}" is not one of the known points.', name=name.shown))
    start, end = (by_name.get(name.shown) for name in names)
    if start and start is end:
        draft.refuse(names[1].key, _("Triangle {row} needs two different known points.", row=row))

    observed = [column for column in columns if draft.typed(rows.key(row, column))]
    if used and (row == rows.used[0] or not observed):
        observed += [column for column in (columns[0], columns[-1]) if column not in observed][
            : max(0, 2 - len(observed))
        ]
    cells = {}
    for column in columns:
        symbol = _SYMBOLS[column]
        label, key = _("Angle {name}", name=f"{symbol}{row}"), rows.key(row, column)
        cells[column] = draft.number(
            key, symbol + sub(row), label, precision.angle, TRIANGLE_ANGLE, required=column in observed
        )
    ends = (start, end) if start and end and start is not end else None
    return Triangle(row, names, cells, ends, [column for column in columns if column in observed])


def _intersect(
    draft: Draft, survey: Survey, triangles: Sequence[Triangle], hand: int | None
) -> dict[int, Work]:
    """The chosen side is the first triangle's. Its point tells the side of every other base."""
    work: dict[int, Work] = {}
    for triangle in triangles:
        if not triangle.ends:
            continue
        a, b = triangle.ends
        first = survey.combinations[0] if survey.combinations else None
        side = hand if not work else None
        if first and first.position and a.position and b.position:
            side = intersections.hand_of(a.position, b.position, first.position)
        corners = {
            "alpha": (a.role, b.role, NEW),
            "beta": (b.role, NEW, a.role),
            "gamma": (NEW, a.role, b.role),
        }
        observations = []
        for column in triangle.observed:
            at, *ends = corners[column]
            back, target = ends[:: side or hand or -1]
            observations.append(Observed("angle", triangle.cells[column], at, target, back))
        survey.observations += observations
        if len(observations) > 1:
            work[triangle.row] = _solve(draft, survey, triangle, observations, side)
        elif first:
            work[triangle.row] = _check_angle(draft, survey, triangle, observations[0], first)
    return work


def _angles(draft: Draft, survey: Survey, triangle: Triangle, observations: Sequence[Observed]) -> Work:
    """All three angles: the third from the other two, or each with a third of the misclosure."""
    unit, key = survey.precision.angle, triangle.key("used")
    typed = {column: triangle.cells[column] for column in triangle.observed}
    work = Work()
    if len(typed) == 3 and survey.accuracy:
        excess = total(typed.values()) - degrees(180)
        w = from_printed(triangle.key("w"), "w" + sub(triangle.row), survey.precision.seconds, excess)
        name = _("Misclosure of triangle {row}", row=triangle.row)
        draft.check(name, w, survey.accuracy.triangle_limit(), observations[0].where)
        survey.closures.append((observations, w))
        formulas = {_SYMBOLS[column]: angle - w / 3 for column, angle in typed.items()}
        order = sorted(formulas, key=lambda symbol: abs((formulas[symbol].value or 0) - HALF_TURN / 2))
        cells = balanced(key, "∠", unit, formulas, [(dict.fromkeys(formulas, 1), HALF_TURN)], order)
        work.angles, work.remarks = {column: cells[_SYMBOLS[column]] for column in typed}, [w]
    else:
        third = degrees(180) - total(typed.values())
        work.angles = {
            column: from_printed(
                f"{key}.{symbol}", symbol + sub(triangle.row), unit, typed.get(column, third)
            )
            for column, symbol in _SYMBOLS.items()
        }
    if any(angle.value is not None and angle.value < 1 for angle in work.angles.values()):
        message = _(
            "The angles of triangle {row} leave no triangle, so the rays don't meet.", row=triangle.row
        )
        draft.refuse(observations[-1].where, message)
        work.angles = {column: withheld(angle) for column, angle in work.angles.items()}
    return work


def _solve(
    draft: Draft, survey: Survey, triangle: Triangle, observations: Sequence[Observed], hand: int | None
) -> Work:
    assert triangle.ends
    (a, b), precision, key = triangle.ends, survey.precision, triangle.key
    work = _angles(draft, survey, triangle, observations)
    alpha, beta, gamma = work.angles.values()
    unit = Number(precision.table.places, signed=True)
    cot_a, cot_b = (
        computed(key(f"cot.{c}"), f"cot {c}", unit, cot(q)) for c, q in (("α", alpha), ("β", beta))
    )
    both = from_printed(key("cot"), "Σcot", unit, cot_a + cot_b)
    left, right = (b, a) if hand == 1 else (a, b)
    x = computed(key("x"), "x", precision.length, (a.x * cot_b + b.x * cot_a - left.y + right.y) / both)
    y = computed(key("y"), "y", precision.length, (a.y * cot_b + b.y * cot_a + left.x - right.x) / both)
    base = computed(key("base"), "b", precision.length, inverse(a, b)[1])
    if not hand or base.value is None:
        x, y = withheld(x), withheld(y)
    squares: Formula = total(sin(work.angles[column]) ** 2 for column in triangle.observed)
    error = base * survey.m / RHO * sqrt(squares / 3 if len(observations) == 3 else squares) / sin(gamma) ** 2

    def solve(values: Values) -> Point:
        typed = {column: values[triangle.cells[column].key] for column in triangle.observed}
        rest = math.pi - sum(typed.values())
        at_a, at_b = (
            typed[c] + rest / 3 * (len(typed) == 3) if c in typed else rest for c in ("alpha", "beta")
        )
        return intersections.forward(survey.places[a.role], survey.places[b.role], at_a, at_b, hand or 1)

    work.cotangents, work.hand = [cot_a, cot_b, both], hand
    work.remarks = [base, computed(key("M"), "M", precision.error, error), *work.remarks]
    work.combination = Combination(a.role + b.role, x, y, gamma, observations, solve)
    survey.combinations.append(work.combination)
    worksheet.warn_if_weak(draft, work.combination.name, gamma, observations[0].where)
    return work


def _check_angle(draft: Draft, survey: Survey, triangle: Triangle, o: Observed, first: Combination) -> Work:
    """A single angle (檢查角), against the angle that the first combination's point gives."""
    precision, key = survey.precision, triangle.key
    points = {**survey.points, NEW: KnownPoint(NEW, survey.name, None, first.x, first.y)}
    fore, back = (inverse(points[o.at], points[end])[0] for end in (o.target, o.back))
    angle = computed(key("computed"), o.label, precision.angle, on_circle(fore - back))
    w = from_printed(key("w"), "Δ" + o.quantity.symbol, precision.seconds, angle - o.quantity)

    def misfit(values: Values) -> complex:
        return o.for_engine(values[o.quantity.key]).linearise(survey.places | {NEW: first.solve(values)})[0]

    spread, sources = None, [*first.observations, o]
    if w.value is not None and survey.limiting.value and not draft.refused:
        try:
            spread = propagated(misfit, sources, survey.limiting.value) * SECONDS_IN_RADIAN
        except Unsolvable:
            draft.refuse(o.where, _("The rays don't meet."))
    method = Method(
        spread, _("by the propagation of errors"), [survey.limiting, *(s.quantity for s in sources)]
    )
    error = computed(key("mw"), "m" + sub("Δ"), Number(precision.angle_places + 1, suffix="″"), method)
    draft.check(_("Check angle {symbol}", symbol=w.symbol), w, 2 * error, o.where)
    return Work({triangle.observed[0]: angle}, remarks=[w, error])


def _table(draft: Draft, survey: Survey, triangles: Sequence[Triangle], works: Mapping[int, Work]) -> Table:
    rows = []
    for triangle in triangles:
        work = works.get(triangle.row, Work())
        places: list[tables.Cells] = [["", ""] for _line in _SYMBOLS]
        for i, end in enumerate(triangle.ends or ()):
            places[i] = [tables.copied(triangle.key(f"{i + 1}.{q.symbol[0]}"), q) for q in (end.x, end.y)]
        if found := work.combination:
            places[2] = [found.x, found.y]
        sides = {-1: _("on the left"), 1: _("on the right")}
        for i, (column, symbol) in enumerate(_SYMBOLS.items()):
            remark = work.remarks[i] if i < len(work.remarks) else None
            cells: tables.Cells = [] if i else [Cell(str(triangle.row), rows=3)]
            cells += [
                triangle.names[i] if i < 2 else survey.name.shown,
                symbol + sub(triangle.row),
                triangle.cells.get(column, DASH),
                Cell(
                    work.angles.get(column, ""),
                    bracketed=column in work.angles and column not in triangle.observed,
                ),
                work.cotangents[i] if work.cotangents else "",
                *places[i],
            ]
            if remark:
                cells += [Cell(remark.symbol, align="left"), Cell(remark, align="right", joins_left=True)]
            else:
                cells.append(Cell(sides.get(work.hand or 0, "") if i == 2 else "", 2, small=True))
            rows.append(Row(cells, opens=not i))
    head = Row(
        [
            Cell(_("Point"), 2),
            Cell(_("Observed angle"), 2),
            _("Computed angle"),
            "cot, Σcot",
            "x (m)",
            "y (m)",
            Cell("", 2),
        ]
    )
    note = (
        rich(_FORMULAS)
        + " "
        + _("The upper signs are for a point on the left. A lone angle is a check angle.")
    )
    title = draft.section(N_("Computation of coordinates"))
    return Table(title, [3, 11, 4, 13, 14, 12, 15, 16, 4, 10], [head], rows, note=note)
