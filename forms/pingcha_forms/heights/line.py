"""The sheet of a single levelling line (單一水準路線): connecting, closed, or out and back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pingcha.engine.junctions import Link
from pingcha.kit.draft import Draft
from pingcha.kit.staggered import Column
from pingcha.sheet.formula import Constant, Quantity, sqrt, total
from pingcha.sheet.model import Cell, Columns, Content, Results, Row, Table
from pingcha.sheet.quantities import computed, from_printed, withheld
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import Number
from pingcha_forms.heights import normal
from pingcha_forms.heights.chain import Chain, Step, Sums, carry, column_sum
from pingcha_forms.heights.chain_table import chain_table, step_column
from pingcha_forms.heights.checks import (
    Trial,
    check_all,
    check_worst,
    is_whole,
    misfits,
    recompute,
    root_limit,
)
from pingcha_forms.heights.line_start import Start, read_start
from pingcha_forms.heights.results import NewHeight, in_metres, labelled, point_results, results_table, stated
from pingcha_forms.heights.sketch import Stroke, route_sketch

_SYMBOLS = {"length": "L", "stations": "n"}
_HEADS = {"length": "L (km)", "stations": "n"}


@dataclass(frozen=True)
class _Runs:
    """Of sections levelled both ways."""

    discrepancies: Sequence[Quantity]
    means: Sequence[Quantity]
    whole: Quantity
    sigma0: Quantity


@dataclass(frozen=True)
class _Work:
    sums: Mapping[str, Quantity]
    """Of the typed columns."""
    runs: _Runs | None
    reductions: Sequence[normal.Reduction]
    chain: Chain

    @property
    def sigma0(self) -> Quantity:
        source = self.chain.closure or self.runs
        assert source
        return source.sigma0


def fill(draft: Draft) -> None:
    start = read_start(draft)
    work = _compute(draft, start)
    chain, units, weight = work.chain, start.options.units, start.options.weight
    points = chain.points(work.sigma0, units)
    over = _check(draft, start, work)
    fixed = {mark.name.shown: mark.height for mark in (start.first, start.last) if mark}
    if points:
        recompute(draft, fixed, _links(start, chain), {point.name: point.height for point in points})

    names = [start.first.name.shown, *(section.to.shown for section in start.sections)]
    strokes = [
        Stroke(a, b, f"({s.row})", s.difference.key)
        for a, b, s in zip(names, names[1:], start.sections, strict=False)
        if b
    ]
    known, sketch = _starting_table(draft, start), route_sketch(strokes, fixed)
    draft.add(
        Columns([[known], [sketch]], [42, 58]),
        _main_table(draft, start, work, over),
        _closing_table(start, work),
    )
    if work.reductions:
        draft.add(normal.normal_table(draft, chain.steps, work.reductions))
    note = (
        _("The mean errors rest on this line's own misclosure, so they are only a rough guide.")
        if chain.closure
        else ""
    )
    draft.add(
        results_table(draft, points, units, [_("{sum} from the start", sum="Σ" + _HEADS[weight])], note)
    )
    if is_whole(draft):
        draft.results = _results(start, work, points)


def _compute(draft: Draft, start: Start) -> _Work:
    options, sections, units = start.options, start.sections, start.options.units
    first = sections[0]
    sums = {
        name: column_sum(name, symbol, first.extent(name).unit, [s.extent(name) for s in sections])
        for name, symbol in _SYMBOLS.items()
    }
    sums["difference"] = column_sum("difference", "h", units.observed, [s.difference for s in sections])
    runs, differences, whole = None, [s.difference for s in sections], sums["difference"]
    if options.both_ways:
        sums["back"] = column_sum("back", "h″", units.observed, [s.back for s in sections if s.back])
        runs = _runs(start)
        differences = list(runs.means)
        whole = column_sum("mean", "h" + sub("m"), units.difference, differences)
    steps = [
        Step(s.row, s.to.shown, h, s.extent(options.weight))
        for s, h in zip(sections, differences, strict=True)
    ]

    reductions, reduction = [], None
    if options.normal and start.latitude:
        latitudes = [start.latitude, *(s.latitude for s in sections if s.latitude)]
        reductions = normal.reduce(draft, steps, start.first.height, latitudes, units)
        steps = [step._replace(reduction=r.correction) for step, r in zip(steps, reductions, strict=True)]
        reduction = column_sum("normal", "ε", units.small, [r.correction for r in reductions])
    origin = withheld(start.first.height) if draft.refused else start.first.height
    end = start.last and (start.last.height if start.arrives else withheld(start.last.height))
    return _Work(
        sums, runs, reductions, carry(steps, Sums(whole, sums[options.weight], reduction), origin, end, units)
    )


def _runs(start: Start) -> _Runs:
    units, gaps, means, squares = start.options.units, [], [], []
    unit = Number(max(0, units.places - 3), signed=True)
    for section in start.sections:
        assert section.back
        n, out, back = section.row, section.difference, section.back
        gaps.append(from_printed(f"discrepancy.{n}", "Δ" + sub(n), unit, (out + back) * 1000))
        means.append(from_printed(f"mean.{n}", "h" + sub(f"m{n}"), units.difference, 0.5 * (out - back)))
        squares.append(gaps[-1] ** 2 / section.extent(start.options.weight))
    whole = column_sum("discrepancy", "Δ", unit, gaps)
    error = sqrt(total(squares) / (4 * Constant(len(squares), str(len(squares)))))
    return _Runs(gaps, means, whole, computed("m.runs", "M" + sub("Δ"), units.error, error))


def _check(draft: Draft, start: Start, work: _Work) -> set[str]:
    """Returns the keys of the cells that are over their limits."""
    options, first = start.options, start.sections[0].difference.key
    rule = "hills" if options.limited_by == "stations" else "flat"
    limit = root_limit(options.grade, rule, work.sums[options.limited_by])
    wholes, parts = [], []
    if work.chain.closure:
        wholes.append(Trial(_("Height misclosure (mm)"), work.chain.closure.misclosure, limit, first))
    if work.runs:
        wholes.append(Trial(_("Out and back, whole line (mm)"), work.runs.whole, limit, first))
        for section, gap in zip(start.sections, work.runs.discrepancies, strict=True):
            name = _("Out and back, section {row} (mm)", row=section.row)
            own = root_limit(options.grade, rule, section.extent(options.limited_by))
            parts.append(Trial(name, gap, own, section.difference.key))
            if (
                parts[-1].fails
                and section.back
                and (section.back.value or 0) * (section.difference.value or 0) > 0
            ):
                message = _(
                    "Both runs of section {row} have the same sign. Type the back run as it was levelled.",
                    row=section.row,
                )
                draft.warn(section.back.key, message)
    check_all(draft, wholes)
    check_worst(draft, parts)
    draft.misfits = misfits([*wholes, *parts])
    if options.kind != "connecting":
        draft.warn("kind", _("Nothing checks the height of the starting point."))
    return {trial.value.key for trial in parts if trial.fails}


def _links(start: Start, chain: Chain) -> list[Link]:
    """The runs as they were typed, each on its own."""
    links, behind = [], start.first.name.shown
    for section, step in zip(start.sections, chain.steps, strict=True):
        reduction, measure = in_metres(step.reduction) or 0, step.measure.value or 1
        links.append(Link(behind, step.end, (section.difference.value or 0) + reduction, measure))
        if start.options.both_ways and section.back:
            links.append(Link(step.end, behind, (section.back.value or 0) - reduction, measure))
        behind = step.end
    return links


def _results(start: Start, work: _Work, points: Sequence[NewHeight]) -> Results:
    chain, closure = work.chain, work.chain.closure
    values = {
        "difference": chain.sums.difference,
        "length": labelled(work.sums["length"], "km"),
        "stations": work.sums["stations"],
    }
    corrections = {}
    if closure:
        values["f"] = labelled(closure.misclosure, "mm")
        corrections = {
            s.difference.key: in_metres(v) or 0
            for s, v in zip(start.sections, closure.corrections, strict=True)
        }
    if work.runs:
        values["discrepancy"] = labelled(work.runs.whole, "mm")
    return Results(
        point_results(points, start.options.units),
        corrections,
        1 if closure else len(chain.steps),
        work.sigma0.value,
        values,
    )


def _starting_table(draft: Draft, start: Start) -> Table:
    marks = [(_("junction::From"), start.first)]
    if start.last and start.last is not start.first:
        marks.append((_("junction::To"), start.last))
    rows = [Row([Cell(role, heading=True), *mark]) for role, mark in marks]
    return Table(
        draft.section(N_("Starting data")), [6, 9, 11], [Row([Cell(_("Point"), 2), _("Height H (m)")])], rows
    )


def _main_table(draft: Draft, start: Start, work: _Work, over: set[str]) -> Table:
    rows, chain, units = start.rows, work.chain, start.options.units

    def typed(head: str, width: float, name: str, group: str = "") -> Column:
        cells = {section.row - 1: getattr(section, name) for section in rows}
        return Column(head, width, cells, True, work.sums.get(name, ""), group=group)

    names: dict[int, Content] = {0: start.first.name.shown, **{section.row: section.to for section in rows}}
    columns = [Column(_("Point"), 46, names, sum="Σ"), typed(_("Length\nL (km)"), 36, "length")]
    columns.append(typed(_("Stations\nn"), 34, "stations"))
    if rows[0].back:
        group = _("Observed difference (m)")
        columns += [typed(_("Out h"), 46, "difference", group), typed(_("Back h″"), 46, "back", group)]
    else:
        columns.append(typed(_("Observed\ndifference h (m)"), 56, "difference"))
    if start.latitude:
        latitudes = {0: start.latitude, **{s.row: s.latitude for s in rows if s.latitude}}
        columns.append(Column(_("Latitude\nφ"), 52, latitudes))
    if work.runs:
        columns.append(step_column(chain, "Δ\n(mm)", 28, work.runs.discrepancies, work.runs.whole, over))
        head = _("heights::Mean") + rich("\nh_{m} (m)")
        columns.append(step_column(chain, head, 50, work.runs.means, chain.sums.difference))
    if chain.sums.reduction:
        corrections = [reduction.correction for reduction in work.reductions]
        columns.append(step_column(chain, "ε\n(mm)", 30, corrections, chain.sums.reduction))
    return chain_table(draft, chain, start.first.height, len(rows), columns, units)


def _closing_table(start: Start, work: _Work) -> Table:
    cells = work.chain.closure.equations() if work.chain.closure else []
    if work.runs:
        words = rich("M_{Δ} = √([ΔΔ/") + f"{_SYMBOLS[start.options.weight]}] / (4·{len(start.sections)}))"
        cells.append((words, work.runs.sigma0, "mm"))
    return stated(cells)
