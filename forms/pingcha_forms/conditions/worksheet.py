"""The worksheet of any figure: it computes, checks, and puts the tables in order."""

from dataclasses import replace

from pingcha.engine.angles import RHO, SECOND
from pingcha.engine.conditions.solution import Solution
from pingcha.engine.coordinates import CoordinateAdjustment, Distance
from pingcha.engine.figure_solution import Agreement
from pingcha.engine.geometry import Point, distance
from pingcha.kit.draft import Draft, chosen
from pingcha.kit.sides import KnownSide, check_side, inverse
from pingcha.kit.triangulation import check_agreement, check_weakest_side
from pingcha.sheet.formula import Constant, Quantity, sqrt
from pingcha.sheet.model import Block, Cell, Columns, Note, PointResult, Results, Row, Table
from pingcha.sheet.quantities import computed
from pingcha.text.i18n import N_, _, listed
from pingcha.text.markup import plain, sub
from pingcha.text.units import Number, Seconds
from pingcha_forms.conditions import tables
from pingcha_forms.conditions.book import Book, read_book
from pingcha_forms.conditions.correlates import Correlates, work_out
from pingcha_forms.conditions.counts import Tally, tally
from pingcha_forms.conditions.listing import Listing
from pingcha_forms.conditions.positions import Positions
from pingcha_forms.conditions.sketch import sketch_of
from pingcha_forms.conditions.solving import Progress, run

_MOST_ROWS_BESIDE = 34
_SUM_CHECK = 0.0001
_GROSS = 300
"""A misclosure of so many standard errors is why no figure was found, and nothing is merely lacking."""


def fill(draft: Draft) -> None:
    book = read_book(draft)
    progress = run(draft, book)
    survey, equations, solution = progress.survey, progress.equations, progress.solution
    counted = tally(survey.counts() if survey.observations else None, equations if progress.places else None)
    listing = Listing(book, equations, progress.places) if equations else None
    work = work_out(listing, solution) if listing and solution else None
    positions = Positions(listing, work.adjusted, solution) if listing and work and solution else None

    checks = listing.check(draft) if listing else {}
    if progress.wants:
        gross = any(abs(misfit) > _GROSS for misfit in draft.check_misfits(checks.values()))
        (draft.refuse if gross else draft.lack)(progress.wants_at, progress.wants)
    counted.check(draft)
    _check_known_lines(draft, book)
    _warn(draft, book, progress)
    _prepare_for_slips(draft, book, solution)

    errors = {name: p.error for name, p in positions.points.items()} if positions and survey.is_placed else {}
    sketch = sketch_of(book, progress, errors)
    draft.add(Columns([tables.starting_tables(draft, book), [sketch]], [58, 42]))
    observations = tables.observation_tables(draft, book, listing, work)
    others = [counted.table(draft), tables.rough_table(book)]
    beside = len(book.readings) + len(book.measures) * (chosen(book.by) == "differences") + len(book.sides)
    if beside + len(book.known) + len(book.lines) + len(book.rough) <= _MOST_ROWS_BESIDE:
        draft.add(Columns([observations, others], [65, 35]))
    else:
        draft.add(*observations, *others)
    if progress.wants:
        draft.add(Note("※ " + progress.wants))
    draft.add(tables.conditions_table(draft, listing, checks))
    if listing:
        draft.add(*tables.values_table(listing.starting_values()), *tables.routes_table(listing))
    if listing and work and positions and solution:
        _finish(draft, progress, listing, work, positions)
        draft.results = _results(progress, solution, work, positions, counted)
    check_agreement(draft, _agreement(progress.second, listing, work, positions))


def _finish(
    draft: Draft, progress: Progress, listing: Listing, work: Correlates, positions: Positions
) -> None:
    survey, book = progress.survey, listing.book
    if listing.conditions:
        draft.add(*tables.equations_tables(draft, listing, work))
        draft.add(*work.elimination.tables(draft.section(N_("Normal equations, by Gauss elimination"))))
        draft.add(_summary(book, work, survey.redundancy))
        gap = computed("pvv.gap", "δ", Number(4, signed=True), work.pvv - work.by_correlates)
        limit = Constant(_SUM_CHECK, f"{_SUM_CHECK:.4f}")
        draft.check(_("Sum checks of the elimination"), work.elimination.slip, limit, "")
        draft.check("[pvv] + [wk]", gap, limit, "")
    adjusted = [work.adjusted[name] for name in listing.unknowns]
    adjusted += [positions.terms.cells[name] for name in listing.equations.derived]
    if adjusted:
        draft.add(*tables.values_table(adjusted, draft.section(N_("Derived from the adjusted values"))))
    if not survey.new:
        return
    stacks: list[list[Table]] = []
    if survey.is_placed:
        draft.add(positions.coordinates_table(draft))
        stacks.append([positions.errors_table(draft)])
    if survey.has_scale and (weakest := positions.weakest()):
        stacks.append([positions.sides_table(draft, north=survey.has_north)])
        check_weakest_side(draft, book.accuracy, replace(weakest[1], key="weakest"))
    blocks: list[Block] = [table for stack in stacks for table in stack]
    draft.add(*([Columns(stacks, [1, 1])] if len(stacks) == 2 and len(survey.lines) <= 20 else blocks))


def _summary(book: Book, work: Correlates, redundancy: int) -> Table:
    """[pvv] three ways, and the error of unit weight that it gives."""
    squares = replace(work.elimination.squares, unit=work.pvv.unit)
    shown: list[tuple[str, Quantity]] = [(q.symbol, q) for q in (work.pvv, work.by_correlates, squares)]
    if redundancy:
        error = computed("sigma0", "m" + sub("0"), Seconds(2, signed=False), sqrt(work.pvv / redundancy))
        shown.append((f"{error.symbol} = √([pvv] / {redundancy})", error))
        if chosen(book.by) == "directions":
            shown.append(
                (f"m′ = {error.symbol}·√2", computed("m.achieved", "m′", error.unit, error * sqrt(2)))
            )
    cells = [cell for words, q in shown for cell in (Cell(words, heading=True, small=True), Cell(q))]
    return Table("", [share for words, _q in shown for share in (4 + len(words) / 2, 9)], (), [Row(cells)])


def _check_known_lines(draft: Draft, book: Book) -> None:
    """Between two known points the coordinates are used, and what was typed is held against them."""
    for record in book.lines:
        if record.named and all(point in book.anchors for point in record.points):
            start, end = (book.anchors[point] for point in record.points)
            azimuth, length = (
                typed if draft.typed(typed.key) else replace(typed, formula=formula)
                for typed, formula in zip(record.numbers, inverse(start, end), strict=True)
            )
            check_side(draft, KnownSide(start, end, azimuth, length), book.precision)
            message = _(
                "Both ends of known line {row} are known points, so their coordinates are used.",
                row=record.number,
            )
            draft.warn(record.names[0].key, message)


def _warn(draft: Draft, book: Book, progress: Progress) -> None:
    survey = progress.survey
    if not progress.solution:
        return
    for record in (*book.known, *book.rough):
        if record.named and record.points[0] not in survey.points:
            draft.warn(
                record.names[0].key,
                _("No observation reaches point {point}, so it was not used.", point=record.points[0]),
            )
    if not survey.is_placed:
        lacks = {
            _("a known point"): survey.anchors,
            _("an azimuth"): survey.has_north,
            _("a side"): survey.has_scale,
        }
        wanted = listed([words for words, there in lacks.items() if not there])
        draft.warn(
            "known.1.name",
            _(
                "This is an independent figure with no coordinates. For those it needs: {wanted}.",
                wanted=wanted,
            ),
        )
    if not survey.redundancy:
        draft.warn("", _("No observation is redundant, so nothing checks the field work."))
    elif loose := [book.measures[key].value for key in progress.solution.unchecked]:
        draft.warn(
            "",
            _("No condition checks {observations}.", observations=listed([plain(q.symbol) for q in loose])),
        )


def _prepare_for_slips(draft: Draft, book: Book, solution: Solution | None) -> None:
    """Misclosures share observations, and another figure has other ones. The corrections do neither."""
    typed = (*book.known, *book.lines, *book.readings, *book.sides)
    draft.suspected = [q.entry for record in typed for q in record.numbers if q.entry and q.entry.shown]
    if solution and (sigma := book.unit_error(book.accuracy.m * SECOND).value):
        observations = solution.survey.observations
        draft.misfits = [
            v * observations[key].weight ** 0.5 / sigma for key, v in solution.corrections.items()
        ]


def _agreement(
    second: CoordinateAdjustment | None,
    listing: Listing | None,
    work: Correlates | None,
    positions: Positions | None,
) -> Agreement | None:
    """The sheet's own cells against the adjustment by coordinates. A side's correction counts as a position."""
    if not (second and listing and work and positions):
        return None
    shifts = [
        distance(Point(p.x.value or 0, p.y.value or 0), second.points[n]) for n, p in positions.points.items()
    ]
    turns = [0.0]
    for (key, measure), other in zip(listing.book.measures.items(), second.corrections, strict=False):
        correction = (work.adjusted[key] - measure.value).value or 0
        if measure.kind is Distance:
            shifts.append(abs(correction - other))
        else:
            turns.append(abs(correction * SECOND - other))
    return Agreement(max(shifts, default=0), max(turns))


def _results(
    progress: Progress, solution: Solution, work: Correlates, positions: Positions, counted: Tally
) -> Results:
    survey = progress.survey
    points = {name: PointResult.of(p.x, p.y, p.error) for name, p in positions.points.items()}
    values = {f"count.{kind}": cell for kind, cell in counted.found.items()} | {"pvv": work.pvv}
    if survey.has_scale and (weakest := positions.weakest()) and weakest[1].value is not None:
        values["weakest"] = weakest[1]
    return Results(
        {name: points[name] for name in survey.new} if survey.is_placed else {},
        {
            key: v if type(survey.observations[key]) is Distance else v * RHO
            for key, v in solution.corrections.items()
        },
        survey.redundancy,
        (solution.pvv / survey.redundancy) ** 0.5 * RHO if survey.redundancy else None,
        values,
    )
