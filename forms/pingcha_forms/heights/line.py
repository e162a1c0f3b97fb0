"""The sheet of a single levelling line (單一水準路線): connecting, closed, or out and back."""

from collections.abc import Mapping, Sequence

from pingcha.engine.junctions import Link
from pingcha.kit import (
    Column,
    Comparison,
    Draft,
    Item,
    check_all,
    check_worst,
    misfits_of,
    root_limit,
    table,
)
from pingcha.sheet.formula import Constant, Quantity, sqrt, total
from pingcha.sheet.model import Cell, Columns, Results, Table
from pingcha.sheet.quantities import computed, withheld
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import millimetres
from pingcha_forms.heights import normal
from pingcha_forms.heights.chain import Chain, Step, Sums
from pingcha_forms.heights.inputs import worked
from pingcha_forms.heights.line_inputs import LevellingLine
from pingcha_forms.heights.results import (
    NewHeight,
    failed_keys,
    flagged,
    in_metres,
    labelled,
    point_results,
    recompute,
    results_table,
    stated,
)
from pingcha_forms.heights.sketch import Stroke, route_sketch

_SYMBOLS = {"length": "L", "stations": "n", "difference": "h", "back": "h″"}


def fill(draft: Draft) -> None:
    line = LevellingLine(draft)
    sections = line.sections
    typed = [column for column in _SYMBOLS if column != "back" or line.both_ways]
    sums = {column: sections.sum(column, "Σ" + _SYMBOLS[column]) for column in typed}
    runs_error = None
    if line.both_ways:
        sums["discrepancy"], runs_error = _compare_runs(line)
        sums["mean"] = sections.sum("mean", "Σh" + sub("m"))
    chain = _carry(draft, line, sums)
    sigma0 = chain.closure.sigma0 if chain.closure else runs_error
    assert sigma0
    points = chain.points(sigma0)

    _check(draft, line, chain, sums)
    fixed = {point.name.shown: point.h for point in (line.first, line.last) if point}
    starts = [line.first.name.shown, *(step.end for step in chain.steps[:-1])]
    recompute(draft, fixed, _links(line, starts, chain), {point.name: point.height for point in points})

    strokes = [
        Stroke(start, section.text("to"), key=section.key("difference"), label=f"({section.row})")
        for start, section in zip(starts, sections, strict=True)
        if section.text("to")
    ]
    found: list[Quantity | tuple[str, Quantity]] = [*(chain.closure or ())]
    if runs_error:
        words = rich("M_{Δ} = √([ΔΔ/") + f"{_SYMBOLS[line.weight]}] / (4·{len(sections)}))"
        found.append((words, runs_error))
    way = _("{sum} from the start", sum="ΣL (km)" if line.weight == "length" else "Σn")
    rough = _("The mean errors rest on this line's own misclosure, so they are only a rough guide.")
    draft.add(
        Columns([[_starting_table(draft, line)], [route_sketch(strokes, fixed, points)]], [42, 58]),
        _main_table(draft, line, chain, sums),
        stated(found),
        normal.normal_table(draft, sections) if line.normal else None,
        results_table(draft, points, line.units, [way], rough if chain.closure else ""),
    )
    if draft.is_whole:
        draft.results = _results(line, chain, sums, points, sigma0)


def _compare_runs(line: LevellingLine) -> tuple[Quantity, Quantity]:
    """Give each section its `discrepancy` and `mean`. Returns ΣΔ, and the mean error of unit weight, in mm."""
    units, sections = line.units, line.sections
    unit = millimetres(max(0, units.height.places - 3), signed=True)
    for section in sections:
        out, back, symbol = section["difference"], section["back"], "h" + sub(f"m{section.row}")
        worked(section, "discrepancy", section.symbol("Δ"), unit, (out + back) * 1000, printed=True)
        worked(section, "mean", symbol, units.difference, 0.5 * (out - back), printed=True)
    squares = total(section["discrepancy"] ** 2 / section[line.weight] for section in sections)
    error = sqrt(squares / (4 * Constant(len(sections), str(len(sections)))))
    return sections.sum("discrepancy", "ΣΔ"), computed("m.runs", "M" + sub("Δ"), units.error, error)


def _carry(draft: Draft, line: LevellingLine, sums: Mapping[str, Quantity]) -> Chain:
    sections, column, reduction = line.sections, "mean" if line.both_ways else "difference", None
    if line.normal and line.latitude:
        normal.reduce(draft, sections, column, line.first.h, line.latitude, line.units)
        reduction = sections.sum("normal.e", "Σε", "sum.normal")
    steps = [
        Step(s.row, s.text("to"), s[column], s[line.weight], s["normal.e"] if reduction else None)
        for s in sections
    ]
    end = (line.last.h if line.arrives else withheld(line.last.h)) if line.last else None
    return Chain(
        draft, steps, Sums(sums[column], sums[line.weight], reduction), line.first.h, end, line.units
    )


def _check(draft: Draft, line: LevellingLine, chain: Chain, sums: Mapping[str, Quantity]) -> None:
    rule, first = "hills" if line.limited_by == "stations" else "flat", line.sections[0].key("difference")
    limit = root_limit(line.grade, rule, sums[line.limited_by])
    wholes, parts = [], []
    if chain.closure:
        wholes.append(Comparison(_("Height misclosure (mm)"), chain.closure.misclosure, limit, first))
    if line.both_ways:
        wholes.append(Comparison(_("Out and back, whole line (mm)"), sums["discrepancy"], limit, first))
        for section in line.sections:
            name, out = _("Out and back, section {row} (mm)", row=section.row), section["difference"]
            own = root_limit(line.grade, rule, section[line.limited_by])
            parts.append(Comparison(name, section["discrepancy"], own, out.key))
            if parts[-1].fails and (section["back"].value or 0) * (out.value or 0) > 0:
                message = _(
                    "Both runs of section {row} have the same sign. Type the back run as it was levelled."
                )
                draft.warn(section.key("back"), message.format(row=section.row))
    check_all(draft, wholes)
    check_worst(draft, parts)
    draft.misfits = misfits_of([*wholes, *parts])
    if line.kind != "connecting":
        draft.warn("kind", _("Nothing checks the height of the starting point."))


def _links(line: LevellingLine, starts: Sequence[str], chain: Chain) -> list[Link]:
    """The runs as they were typed, each on its own."""
    links = []
    for start, section, step in zip(starts, line.sections, chain.steps, strict=True):
        reduction, length = in_metres(step.reduction) or 0, step.inverse_weight.value or 0
        links.append(Link(start, step.end, (section["difference"].value or 0) + reduction, length))
        if line.both_ways:
            links.append(Link(step.end, start, (section["back"].value or 0) - reduction, length))
    return links


def _results(
    line: LevellingLine,
    chain: Chain,
    sums: Mapping[str, Quantity],
    points: Sequence[NewHeight],
    sigma0: Quantity,
) -> Results:
    values = {
        "difference": chain.sums.difference,
        "length": labelled(sums["length"]),
        "stations": sums["stations"],
    }
    if chain.closure:
        values["f"] = labelled(chain.closure.misclosure)
    if line.both_ways:
        values["discrepancy"] = labelled(sums["discrepancy"])
    corrected = zip(line.sections, chain.corrections, strict=False)
    corrections = {section.key("difference"): in_metres(v) or 0 for section, v in corrected}
    redundancy = 1 if chain.closure else len(chain.steps)
    return Results(point_results(points, line.units), corrections, redundancy, sigma0.value, values)


def _starting_table(draft: Draft, line: LevellingLine) -> Table:
    points = [line.first, line.last] if line.last and line.last is not line.first else [line.first]
    roles = [_("junction::From"), _("junction::To")][: len(points)]
    return table(
        draft.section(N_("Starting data")),
        Column("", [Cell(role, heading=True) for role in roles], 6),
        Column(_("Point"), [point.name for point in points], 9),
        Column(_("Height H (m)"), [point.h for point in points], 11),
    )


def _main_table(draft: Draft, line: LevellingLine, chain: Chain, sums: Mapping[str, Quantity]) -> Table:
    sections, failed = line.sections, failed_keys(draft)

    def of_sections(column: str, width: float, heading: str, group: str = "") -> Column:
        cells = {row: flagged(section.get(column), failed) for row, section in sections.shown.items()}
        foot = chain.sums.reduction if column == "normal.e" else sums.get(column)
        return Column(heading, cells, width, foot or "", group, between=True)

    def of_points(column: str, start: Item) -> list[Item]:
        return [start, *(section.get(column) for section in sections.shown.values())]

    observed = [of_sections("difference", 56, _("Observed\ndifference h (m)"))]
    if "back" in sections.fields:
        runs = {"difference": _("Out h"), "back": _("Back h″")}
        observed = [
            of_sections(run, 46, heading, _("Observed difference (m)")) for run, heading in runs.items()
        ]
    return chain.table(
        len(sections.shown),
        Column(_("Point"), of_points("to", line.first.name.shown), 46, "Σ"),
        of_sections("length", 36, _("Length\nL (km)")),
        of_sections("stations", 34, _("Stations\nn")),
        *observed,
        Column(_("Latitude\nφ"), of_points("latitude", line.latitude), 52) if line.latitude else None,
        of_sections("discrepancy", 28, "Δ\n(mm)") if line.both_ways else None,
        of_sections("mean", 50, _("heights::Mean") + rich("\nh_{m} (m)")) if line.both_ways else None,
        of_sections("normal.e", 30, "ε\n(mm)") if line.normal else None,
    )
