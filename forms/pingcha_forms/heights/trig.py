"""The sheet of trigonometric heights (三角高程計算表): sights, sides, and then a traverse or a single point."""

from pingcha.engine.junctions import Link
from pingcha.kit import Draft, check_worst, misfits_of, offer_grade
from pingcha.sheet.model import Columns, ResultName
from pingcha.text.i18n import _
from pingcha_forms.heights.inputs import read_benchmarks
from pingcha_forms.heights.results import labelled, recompute, report_heights, results_table
from pingcha_forms.heights.sketch import Stroke, benchmark_table, network_sketch, route_sketch
from pingcha_forms.heights.trig_points import Outcome, single_point, traverse
from pingcha_forms.heights.trig_sides import check_sights, gather, sides_table
from pingcha_forms.heights.trig_sights import read_setup, read_sights, record_table


def fill(draft: Draft) -> None:
    grade = offer_grade(draft, "trig-heights", "order-5")[1]
    kinds = {"traverse": _("height traverse"), "point": _("single point"), "sights": _("differences only")}
    kind = draft.option("kind", _("heights::Find"), kinds)
    weights = {"squares": _("by length squared"), "length": _("by length")}
    weight = draft.option("weight", _("heights::Weights"), weights)
    setup = read_setup(draft)
    benchmarks, known = (None, {}) if kind == "sights" else read_benchmarks(draft, setup.units)
    sights = read_sights(draft, setup)
    sides = gather(sights, weight, setup.units)
    comparisons = check_sights(draft, grade, sides, setup.units)

    starting = None if benchmarks is None else benchmark_table(draft, benchmarks)
    tables, outcome = [record_table(draft, sights, setup), sides_table(draft, sides, setup.slope)], Outcome()
    if benchmarks is not None and starting:
        benchmarks.warn_of_unused([name for sight in sights for name in sight.names])
        find, draw = (traverse, route_sketch) if kind == "traverse" else (single_point, network_sketch)
        if sides:
            outcome = find(draft, sides, known, grade, setup.units)
        check_worst(draft, outcome.comparisons)
        links = [Link(s.start, s.end, s.difference.value or 0, s.inverse_weight.value or 0) for s in sides]
        recompute(draft, known, links, {point.name: point.height for point in outcome.points})
        strokes = [Stroke(s.start, s.end, "both" if s.back else "one-way", s.where) for s in sides]
        sketch = draw(strokes, known, outcome.points)
        draft.add(Columns([[starting], [sketch]], [36, 64]), *tables, *outcome.tables)
        draft.add(results_table(draft, outcome.points, setup.units, outcome.headings))
    else:
        draft.keep_unused(("known.",))
        draft.add(*tables)
        if draft.is_whole and not all(side.back for side in sides):
            draft.warn("kind", _("Nothing checks the difference from a one-way sight."))
    draft.misfits = misfits_of([*comparisons, *outcome.comparisons])
    if draft.is_whole:
        draft.results = outcome.results
        report_heights(draft, outcome.points, setup.units)
        for side in sides:  # named by their points, so that a link holds when rows are moved
            draft.report(ResultName("{}>{}.difference", side.start, side.end), side.difference)
            draft.report(ResultName("{}>{}.length", side.start, side.end), labelled(side.length))
