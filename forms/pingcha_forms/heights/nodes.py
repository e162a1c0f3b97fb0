"""The sheet of a height network with junction points (結點水準網), levelled or trigonometric."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pingcha.engine.errors import NoConvergence, Undetermined
from pingcha.kit.cells import copied
from pingcha.kit.draft import Draft
from pingcha.kit.grades import offer_grade
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Constant, Method, Quantity, sqrt, total
from pingcha.sheet.model import Columns, Content, Results, Row, Table
from pingcha.sheet.quantities import computed
from pingcha.survey.limits import Grade
from pingcha.text.i18n import N_, _, listed
from pingcha.text.markup import rich, sub
from pingcha.text.units import Number
from pingcha_forms.heights.benchmarks import read_benchmarks
from pingcha_forms.heights.checks import Trial, check_all, is_whole, limits_by_stations, recompute, root_limit
from pingcha_forms.heights.inputs import (
    HEIGHT,
    SQUARES,
    Units,
    kilometre_unit,
    offer_places,
    read_ends,
    read_extent,
    read_option,
    read_rows,
)
from pingcha_forms.heights.results import NewHeight, in_metres, point_results, results_table
from pingcha_forms.heights.sketch import Stroke, network_sketch
from pingcha_forms.junctions.model import Line, Run
from pingcha_forms.junctions.solution import METHODS, Solution, offer_method, solve
from pingcha_forms.junctions.tables import correction_table, polygon_table, working_table

_COLUMNS = ("from", "to", "difference", "length", "stations")
_SYMBOLS = {"length": "L", "stations": "n", "squares": "Q"}
_MOST_LINES = 100
_ONE = Constant(1, "1")


@dataclass(frozen=True)
class _Options:
    levelled: bool
    grade: Grade | None
    weight: str
    method: str
    units: Units

    @property
    def in_hills(self) -> bool:
        return self.levelled and limits_by_stations(self.grade, self.weight)


@dataclass(frozen=True)
class _Typed:
    """A row of the table of lines."""

    row: int
    start: Entry
    end: Entry
    difference: Quantity
    length: Quantity
    stations: Quantity
    measure: Quantity
    """The inverse weight."""


def fill(draft: Draft) -> None:
    options = _read_options(draft)
    units, marks = options.units, read_benchmarks(draft, options.units)
    rows = _read_lines(draft, options)
    typed = [row for row in rows if row.start.shown and row.end.shown and row.start.shown != row.end.shown]
    lines = [
        Line(str(t.row), t.start.shown, t.end.shown, copied(t.difference), copied(t.measure)) for t in typed
    ]
    symbols = "H", "h", _SYMBOLS[options.weight]
    run = Run("H", marks.heights, lines, symbols, units.carried, units.small, 1000, "mm")
    solution = _solve(draft, run, options.method, typed)
    _check(draft, options, solution, {str(t.row): t for t in typed})
    points = _points(draft, solution, units)

    strokes = [
        Stroke(t.start.shown, t.end.shown, f"({t.row})", t.difference.key) for t in typed[:_MOST_LINES]
    ]
    known = marks.table(draft)
    draft.add(
        Columns([[known], [network_sketch(strokes, run.known)]], [36, 64]), _lines_table(draft, options, rows)
    )
    draft.add(polygon_table(solution, draft.section(N_("heights::Misclosures"))))
    draft.add(working_table(solution, draft.section(METHODS[options.method])))
    draft.add(correction_table(solution, draft.section(N_("Computation of corrections"))))
    heads = [_("By least squares (m)"), _("Inverse weight") + rich(" Q_{H}")]
    draft.add(results_table(draft, points, units, heads, rich("m_{H} = m_{0}·√Q_{H}")))
    if is_whole(draft):
        marks.warn_of_unused(draft, {point for line in lines for point in (line.start, line.end)})
        corrections = {
            t.difference.key: in_metres(v) or 0 for t, v in zip(typed, solution.corrections, strict=True)
        }
        draft.results = Results(
            point_results(points, units), corrections, len(solution.rings), solution.sigma0.value
        )


def _read_options(draft: Draft) -> _Options:
    kinds = {"levelled": _("by levelling"), "trigonometric": _("by vertical angles")}
    levelled = read_option(draft, "kind", _("Differences"), kinds) == "levelled"
    grade = offer_grade(
        draft, "levelling" if levelled else "trig-heights", "order-4" if levelled else "order-5"
    )[1]
    weights = {"length": _("by length"), "stations": _("by stations"), "squares": _("by length squared")}
    weight = read_option(
        draft, "weight", _("heights::Weights"), weights if levelled else {"squares": ""} | weights
    )
    method = offer_method(draft)
    return _Options(levelled, grade, weight, method, Units(offer_places(draft, "h", "difference")))


def _read_lines(draft: Draft, options: _Options) -> list[_Typed]:
    rows, used = read_rows(draft, "line", _COLUMNS, 6)
    kilometres, found = kilometre_unit(draft), []
    needs = (
        {"length"}
        if options.weight == "length"
        else {"stations"}
        if options.in_hills
        else {"length", "stations"}
    )
    for row in rows.numbers:
        where, needed = _("line {row}", row=row), row in used
        start, end = read_ends(draft, f"line.{row}", where, needed)
        key, label = rows.key(row, "difference"), _("Height difference of {line}", line=where)
        difference = draft.number(key, "h" + sub(row), label, options.units.observed, HEIGHT, required=needed)
        usual = _ONE if not options.levelled and not rows.is_blank(draft.fields, row) else None
        length, stations = read_extent(
            draft, f"line.{row}", row, where, kilometres, needs if needed else (), usual
        )
        measure = stations if options.weight == "stations" else length
        if options.weight == "squares":
            measure = computed(f"Q.{row}", "Q" + sub(row), SQUARES, length**2 / stations)
        found.append(_Typed(row, start, end, difference, length, stations, measure))
    return found


def _solve(draft: Draft, run: Run, method: str, typed: Sequence[_Typed]) -> Solution:
    """What can't be solved leaves the tables blank."""
    if len(typed) > _MOST_LINES:
        message = _(
            "The hand methods take {count} lines at most. Use the levelling network.", count=_MOST_LINES
        )
        draft.refuse(typed[_MOST_LINES].start.key, message)
    try:
        if not draft.refused:
            return solve(run, method)
    except Undetermined as error:
        if is_whole(draft):
            where = next(end.key for t in typed for end in (t.start, t.end) if end.shown in error.names)
            draft.refuse(
                where, _("No line joins {points} to a known height.", points=listed(error.names[:8]))
            )
    except NoConvergence:
        draft.refuse(
            "method", _("The rounds don't settle, as the weights differ too much. Use substitution.")
        )
    return solve(replace(run, lines=()), method)


def _check(draft: Draft, options: _Options, solution: Solution, typed: Mapping[str, _Typed]) -> None:
    trials = []
    for ring in solution.rings:
        around = [typed[solution.run.lines[leg.link].name] for leg in ring.legs]
        summed = options.in_hills or options.weight == "length"
        extent = ring.length if summed else total(line.length for line in around)
        limit = root_limit(options.grade, "hills" if options.in_hills else "flat", extent)
        name = _("Misclosure of polygon {name} (mm)", name=ring.name)
        trials.append(Trial(name, ring.misclosure, limit, around[0].difference.key))
    check_all(draft, trials)
    if is_whole(draft) and (loose := [line.name for line in solution.unchecked]):
        draft.warn(
            typed[loose[0]].difference.key, _("Nothing checks these lines: {lines}.", lines=listed(loose))
        )


def _points(draft: Draft, solution: Solution, units: Units) -> list[NewHeight]:
    """In the order in which they were typed."""
    run = solution.run
    result = recompute(draft, run.known, run.links, solution.values) if solution.values else None
    sources, words = [line.difference for line in run.lines], _("from the normal equations of all the lines")
    points = []
    for name in dict.fromkeys(point for link in run.links for point in link[:2] if point in solution.values):
        exact = Method(result.height(name) if result else None, words, sources)
        rigorous = computed(f"rigorous.{name}", "H" + sub(name), Number(units.carried.places + 1), exact)
        inverse = Method((1000 * result.height_sigma(name)) ** 2 if result else None, words, run.weights)
        cofactor = computed(f"cofactor.{name}", "Q" + sub(name), SQUARES, inverse)
        error = computed(f"mh.{name}", "m" + sub(name), units.error, solution.sigma0 * sqrt(cofactor))
        points.append(NewHeight(name, solution.values[name], error, [rigorous, cofactor]))
    return points


def _lines_table(draft: Draft, options: _Options, rows: Sequence[_Typed]) -> Table:
    squares = options.weight == "squares"
    head = [_("junction::Line"), _("junction::From"), _("junction::To"), _("Observed difference (m)")]
    head += [_("Length L (km)"), (_("Stations") if options.levelled else _("heights::Sides")) + " n"]
    head += ["Q = L²/n"] * squares
    body = []
    for t in rows:
        cells: list[Content] = [str(t.row), t.start, t.end, t.difference, t.length, t.stations]
        body.append(Row(cells + [t.measure] * squares))
    return Table(draft.section(N_("Observed lines")), [4, 8, 8, 11, 8, 7, 7][: len(head)], [Row(head)], body)
