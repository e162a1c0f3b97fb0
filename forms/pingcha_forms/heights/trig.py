"""The sheet of trigonometric heights (三角高程計算表): sights, sides, and then a traverse or a single point."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from pingcha.kit.cells import copied
from pingcha.kit.draft import Draft, Range
from pingcha.kit.grades import offer_grade
from pingcha.sheet.formula import Constant, Quantity
from pingcha.sheet.model import Cell, Columns, Content, Row, Table
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich
from pingcha.text.units import Number
from pingcha_forms.heights.benchmarks import read_benchmarks
from pingcha_forms.heights.checks import check_worst, is_whole, misfits, recompute
from pingcha_forms.heights.inputs import Units, offer_places, read_option
from pingcha_forms.heights.results import labelled, point_results, results_table
from pingcha_forms.heights.sketch import Stroke, network_sketch, route_sketch
from pingcha_forms.heights.trig_points import Outcome, links_of, single_point, traverse
from pingcha_forms.heights.trig_sides import Side, check_sights, gather
from pingcha_forms.heights.trig_sights import RADIUS, Setup, Sight, from_faces, read_sights

_USUAL_REFRACTION = Constant(0.13, "0.13")


def fill(draft: Draft) -> None:
    grade = offer_grade(draft, "trig-heights", "order-5")[1]
    kinds = {"traverse": _("height traverse"), "point": _("single point"), "sights": _("differences only")}
    kind = read_option(draft, "kind", _("heights::Find"), kinds)
    weight = read_option(
        draft, "weight", _("heights::Weights"), {"squares": _("by length squared"), "length": _("by length")}
    )
    setup = _read_setup(draft)
    marks = None if kind == "sights" else read_benchmarks(draft, setup.units)
    draft.keep_unused(() if marks else ("known.",))
    sights = read_sights(draft, setup)
    sides, known = gather(sights, weight, setup.units), marks.heights if marks else {}
    trials = check_sights(draft, grade, sides, setup.units)

    if marks:
        strokes = [Stroke(s.start, s.end, "", s.out[0].where, "both" if s.back else "one-way") for s in sides]
        sketch = (route_sketch if kind == "traverse" else network_sketch)(strokes, known)
        draft.add(Columns([[marks.table(draft)], [sketch]], [36, 64]))
    over = {trial.value.key for trial in trials if trial.fails}
    draft.add(_book_table(draft, setup, sights), _sides_table(draft, setup, sides, over))
    outcome = Outcome()
    if marks and sides:
        outcome = (traverse if kind == "traverse" else single_point)(draft, sides, known, grade, setup.units)
    check_worst(draft, outcome.trials)
    draft.misfits = misfits([*trials, *outcome.trials])
    draft.add(*outcome.tables)
    if outcome.points:
        recompute(draft, known, links_of(sides), {point.name: point.height for point in outcome.points})
    if marks:
        draft.add(results_table(draft, outcome.points, setup.units, outcome.heads))
    if not is_whole(draft):
        return
    if marks:
        marks.warn_of_unused(draft, {name for side in sides for name in (side.start, side.end)})
    elif not all(side.back for side in sides):
        draft.warn("kind", _("Nothing checks the difference from a one-way sight."))
    values = {**outcome.results.values, **_values(sides)}
    draft.results = replace(outcome.results, points=point_results(outcome.points, setup.units), values=values)


def _read_setup(draft: Draft) -> Setup:
    circles = {"zenith": _("zenith 0°"), "nadir": _("nadir 0°"), "horizon": _("horizon 0°")}
    circle = read_option(draft, "circle", _("Vertical circle"), circles)
    distances = {"horizontal": _("distances::horizontal"), "slope": _("distances::slope")}
    slope = read_option(draft, "distances", _("heights::Distances"), distances) == "slope"
    label = _("Refraction k")
    refraction = draft.number("k", "k", label, Number(3), Range(-1, 1, "[]"), otherwise=_USUAL_REFRACTION)
    draft.settings.append((label, refraction))
    return Setup(
        circle, slope, refraction, Units(offer_places(draft, "h", "instrument", "target"), guarded=True)
    )


def _values(sides: Sequence[Side]) -> dict[str, Quantity]:
    """Named by their points, so that a link holds when rows are moved."""
    values = {}
    for side in sides:
        values[f"{side.start}>{side.end}.difference"] = side.difference
        values[f"{side.start}>{side.end}.length"] = labelled(side.length, "km")
    return values


def _book_table(draft: Draft, setup: Setup, sights: Sequence[Sight]) -> Table:
    head = [
        _("sight::No."),
        _("levelling::Station"),
        _("heights::Target"),
        _("Face left L"),
        _("Face right R"),
    ]
    head += [
        _("Slope\nS (m)") if setup.slope else _("Horizontal\nD (m)"),
        _("Instrument\ni (m)"),
        _("Target\nv (m)"),
    ]
    head += [_("Index error\nx"), _("Vertical angle\nα")]
    rows = [
        Row(
            [
                str(s.row),
                s.start,
                s.end,
                s.left,
                s.right,
                s.distance,
                s.instrument,
                s.target,
                s.index,
                s.angle,
            ]
        )
        for s in sights
    ]
    index, angle = from_faces(setup.circle, Constant(None, "L"), Constant(None, "R"))
    note = f"x = {index.written()};   α = {angle.written()}.   " + _(
        "A vertical angle may be typed in place of the two faces."
    )
    return Table(
        draft.section(N_("Record")), [4, 8, 8, 11, 11, 10, 8.5, 8, 8.5, 12], [Row(head)], rows, note=note
    )


def _sides_table(draft: Draft, setup: Setup, sides: Sequence[Side], over: Collection[str]) -> Table:
    head = [_("sight::No."), _("heights::Sight"), "D (m)", "S·sin α" if setup.slope else "D·tan α", "i − v"]
    head += [_("Curvature,\nrefraction c"), "h (m)", "Δ (mm)", _("heights::Mean") + rich("\nh_{m} (m)")]
    rows = []
    for side in sides:
        sights = [*side.out, *side.back]
        failed = side.discrepancy is not None and side.discrepancy.key in over
        gap = Cell(side.discrepancy or _("one-way"), rows=len(sights), alarm=failed, strong=failed)
        for s in sights:
            cells: list[Cell | Content] = [
                str(s.row),
                f"{s.start.shown} → {s.end.shown}",
                copied(s.horizontal),
            ]
            cells += [s.rise, s.marks, s.curvature, s.difference]
            if s is sights[0]:
                cells += [gap, Cell(side.difference, rows=len(sights), strong=True)]
            rows.append(Row(cells, opens=s is sights[0]))
    note = f"h = {head[3]} + i − v + c;   c = (1 − k)·D²/2R,  R = {(RADIUS.value or 0) / 1000:g} km.   "
    note += _("Δ is the sum of the two directions, and the mean is half their difference.")
    blank = [Row([""] * len(head))] * 3
    return Table(
        draft.section(N_("Computation of height differences")),
        [4, 14, 10, 11, 8, 10, 11, 8, 11],
        [Row(head)],
        rows or blank,
        note=note,
    )
