"""The tables that the intersections share."""

import math
from collections.abc import Mapping, Sequence

from pingcha.kit.draft import Draft
from pingcha.kit.points import KnownPoint
from pingcha.kit.tables import DASH, equation
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Quantity, sqrt
from pingcha.sheet.model import Block, Cell, Columns, Content, Row, Table
from pingcha.sheet.quantities import computed, from_printed, withheld
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich
from pingcha_forms.intersections.comparison import mean_of
from pingcha_forms.intersections.equations import Adjusted, Equations, Errors
from pingcha_forms.intersections.survey import NEW, Survey, lettered
from pingcha_forms.intersections.worksheet import Solution

Cells = list[Cell | Content]
Options = list[tuple[str, Entry | Quantity]]

_ACROSS = 4


def copied(key: str, quantity: Quantity) -> Quantity:
    """A figure written out again. An input can have only one cell."""
    return from_printed(key, quantity.symbol, quantity.unit, quantity)


def known_table(
    draft: Draft, points: Mapping[int, KnownPoint], columns: Mapping[str, Mapping[int, Content]] | None = None
) -> Table:
    """The known points, with further columns by their headings."""
    columns = columns or {}
    rows = [
        Row([point.role, point.name, point.x, point.y, *(cells.get(row, "") for cells in columns.values())])
        for row, point in points.items()
    ]
    head = Row([Cell(_("Point"), 2), "x (m)", "y (m)", *columns])
    return Table(draft.section(N_("Starting data")), [4, 14, 17, 18, *[15] * len(columns)], [head], rows)


def options_table(options: Options, across: int = 2) -> Table:
    """Single inputs with their labels, so many to a row."""
    rows = []
    for start in range(0, len(options), across):
        cells: Cells = []
        for label, content in options[start : start + across]:
            cells += [Cell(label, heading=True), Cell(content, align="centre")]
        rows.append(Row(cells + [Cell("", 2)] * (len(cells) < 2 * across)))
    return Table("", [1.15, 1] * across, (), rows)


def steps_tables(
    title: str, labels: Sequence[str], columns: Sequence[tuple[str, Sequence[Cell | Content]]], note: str = ""
) -> list[Block]:
    """A computation down the page, with a column for each combination. Its last two lines are x and y."""
    across = math.ceil(len(columns) / math.ceil(len(columns) / _ACROSS))
    tables: list[Block] = []
    for start in range(0, len(columns), across):
        part = list(columns[start : start + across])
        part += [("", [""] * len(labels))] * (across - len(part))
        rows = [
            Row([Cell(rich(label), align="left"), *(cells[i] for _name, cells in part)], i == len(labels) - 2)
            for i, label in enumerate(labels)
        ]
        head = Row([_("Combination"), *(name for name, _cells in part)])
        last = start + across >= len(columns)
        tables.append(Table("" if start else title, [2.1, *[1] * across], [head], rows, note=note * last))
    return tables


def _comparison_table(draft: Draft, survey: Survey, solution: Solution) -> Table:
    rows = []
    for row in solution.compared:
        c = row.combination
        cells: Cells = [c.name, c.angle or DASH, c.x, c.y, row.error, *row.differences]
        rows.append(Row(cells if row.differences else [*cells, Cell(_("the strongest"), 4)]))
    x, y = (withheld(mean) if draft.refused else mean for mean in mean_of(survey))
    away = sqrt((x - solution.x) ** 2 + (y - solution.y) ** 2)
    gap = computed("mean.gap", "δ", survey.precision.error, away)
    label = Cell(_("From the least-squares point"), 4, align="right", small=True)
    rows.append(
        Row([Cell(_("Mean of the combinations"), 2), x, y, label, Cell(gap, align="centre")], opens=True)
    )
    head: Cells = [_("Combination"), _("Intersection angle"), "x (m)", "y (m)", "M (m)", "δx (m)", "δy (m)"]
    head += ["e (m)", rich("m_{e} (m)")]
    title = draft.section(N_("Discrepancies of the combinations"))
    return Table(title, [11, 14, 15, 16, 8, 8, 8, 8, 9], [Row(head)], rows)


def _rays_table(title: str, equations: Equations, errors: Errors, angles: bool) -> Table:
    rows = [
        Row(
            [
                lettered(role + NEW),
                ray.azimuth,
                ray.length,
                *([ray.a, ray.b] if angles else []),
                errors.sides[role],
            ]
        )
        for role, ray in equations.rays.items()
    ]
    turns = ["a = −ρ″·sin α / s", "b = ρ″·cos α / s"] if angles else []
    head = Row([_("line::Line"), _("Azimuth"), _("Side (m)"), *turns, rich("m_{s}/s")])
    return Table(title, [6, 14, 12, *[14] * len(turns), 12], [head], rows)


def _equations_table(survey: Survey, equations: Equations, adjusted: Adjusted | None) -> Table:
    rows = []
    for i, o in enumerate(survey.observations):
        cells: Cells = [o.label, equations.a[i], equations.b[i], equations.p[i]]
        if adjusted:
            copy = copied(f"observed.{i + 1}", o.quantity)
            cells += [adjusted.free[i], copy, adjusted.corrections[i], adjusted.values[i]]
        rows.append(Row(cells))
    head: Cells = [_("equation::Observation"), "a", "b", "p"]
    note = _("Shifts and lengths are in millimetres here, and angles in seconds.")
    if adjusted:
        head += ["l", _("equation::Observed"), "v", _("equation::Adjusted")]
        note = _("v = a·δx + b·δy + l, where l is computed less observed.") + " " + note
    if any(o.kind == "direction" for o in survey.observations):
        note += " " + _("The mean of the directions is taken out of each column.")
    return Table("", [10, 10, 10, 8, 9, 15, 10, 15][: len(head)], [Row(head)], rows, note=note)


def _pairs(rows: Sequence[Sequence[Quantity]]) -> list[Row]:
    return [
        Row([cell for q in row for cell in (Cell(q.symbol, heading=True), Cell(q, align="right"))])
        for row in rows
    ]


def _normals_table(draft: Draft, equations: Equations, adjusted: Adjusted | None) -> Table:
    title = draft.section(N_("Normal equations"))
    if not adjusted:
        lines = [(q.symbol, q) for q in equations.normals] + [(equation(q), q) for q in equations.cofactors]
        return Table(title, [3, 1], (), [Row([Cell(text, align="left"), q]) for text, q in lines])
    al, bl, pvv, dx, dy = adjusted.steps
    rows = [(equations.x, equations.y), *zip(equations.normals, equations.cofactors, strict=True)]
    return Table(title, [2, 4, 2, 4], (), _pairs([*rows, (al, dx), (bl, dy), (pvv, adjusted.achieved)]))


def _result_table(title: str, first: Sequence[Row], errors: Errors) -> Table:
    def line(label: str, value: Quantity, *, strong: bool = False) -> Row:
        return Row([Cell(label, 3, align="left"), Cell(value, align="right", strong=strong)])

    rows = [
        *first,
        line(equation(errors.mean), errors.mean, strong=True),
        *_pairs([errors.components[:2], errors.components[2:]]),
        line(_("Azimuth of the ellipse's axis E"), errors.direction),
        line(f"{_('Weakest side')} {errors.weakest.symbol}", errors.weakest),
    ]
    return Table(title, [1, 4, 1, 4], (), rows)


def error_tables(
    draft: Draft,
    survey: Survey,
    equations: Equations,
    errors: Errors,
    solution: Solution | None = None,
) -> list[Block]:
    """The equations, the normal equations and the errors; with a solution, its point too."""
    adjusted = solution.adjusted if solution else None
    title = draft.section(N_("Adjustment by coordinates") if adjusted else N_("Coefficients of the rays"))
    rays = _rays_table(title, equations, errors, survey.accuracy is not None)
    blocks: list[Block] = [rays, _equations_table(survey, equations, adjusted)]
    normals = _normals_table(draft, equations, adjusted)
    point = []
    if solution:
        cells = [
            (Cell(q.symbol, heading=True), Cell(q, align="right", strong=True))
            for q in (solution.x, solution.y)
        ]
        point = [Row([*cells[0], *cells[1]])]
    title = draft.section(N_("The new point and its error") if solution else N_("Mean error of the point"))
    return [*blocks, Columns([[normals], [_result_table(title, point, errors)]], [45, 55])]


def solution_tables(draft: Draft, survey: Survey, solution: Solution) -> list[Block]:
    compared = [_comparison_table(draft, survey, solution)] if len(solution.compared) > 1 else []
    return [*compared, *error_tables(draft, survey, solution.equations, solution.errors, solution)]
