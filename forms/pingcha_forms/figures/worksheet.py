"""The worksheet of a typical figure: it computes, checks, and puts the tables in order."""

from pingcha.engine.angles import RHO
from pingcha.engine.errors import RaysDoNotMeet, Unsolvable
from pingcha.engine.figure_solution import Agreement, FigureSolution, defined_points, solve
from pingcha.engine.geometry import Point
from pingcha.kit.draft import Draft
from pingcha.kit.triangulation import check_agreement, check_weakest_side
from pingcha.sheet.model import Columns, Note, PointResult, Results
from pingcha.text.i18n import N_, _
from pingcha.text.refusals import explain
from pingcha_forms.figures import checks, condition_tables, correction_tables
from pingcha_forms.figures.corrections import Corrections, correct
from pingcha_forms.figures.declaration import Declaration
from pingcha_forms.figures.point_error import Errors, errors_of
from pingcha_forms.figures.positions import Positions, locate
from pingcha_forms.figures.result_tables import result_tables
from pingcha_forms.figures.sketch import sketch_of
from pingcha_forms.figures.starting import Start, read_start
from pingcha_forms.figures.starting_tables import shape_tables, starting_table

_LONG_CHAIN = 6  # a chain of more triangles than this gets the page's width for its sketch


def fill(draft: Draft, declared: Declaration) -> None:
    start = read_start(draft, declared)
    solution = _solve(draft, start)
    work = correct(start, solution)
    positions = locate(start, work.adjusted)
    errors = errors_of(start, work, positions, solution)
    new = {role: place for role in start.figure.new if (place := positions.points[role].position)}
    agreement = None
    try:
        agreement = checks.agreement(start, work, positions, solution) if solution else None
    except Unsolvable as error:
        _refuse(draft, start, error)

    checks.check_conditions(draft, start, work)
    check_weakest_side(draft, start.accuracy, errors.weakest)
    _add_start(draft, start, new, errors)
    _add_working(draft, start, work, positions)
    draft.add(*result_tables(draft, start, positions, errors))
    if not start.figure.equally:
        check_agreement(draft, agreement)
    elif agreement:
        draft.add(_distance_from_rigorous(agreement))
    if solution:
        adjustment = solution.adjustment
        points = {
            start.names[r].shown: PointResult.of(*positions.points[r].final, errors.points[r].covariance)
            for r in new
        }
        corrections = zip(adjustment.observed, (adjustment.corrections * RHO).tolist(), strict=True)
        by_key = {f"angle.{name}": correction for name, correction in corrections}
        draft.results = Results(points, by_key, adjustment.dof, adjustment.sigma0 * RHO)
        if not start.figure.equally:  # unlike the misclosures, the corrections weigh every condition rightly
            sides = draft.check_misfits(check for check in draft.checks if check.value.key.endswith(".gap"))
            draft.misfits = [v / (start.accuracy.limiting.value or 1) for v in by_key.values()] + sides


def _solve(draft: Draft, start: Start) -> FigureSolution | None:
    given = start.given()
    if given is None:
        return None
    try:
        defined_points(start.figure, given)
    except RaysDoNotMeet:
        draft.refuse(
            f"{start.figure.known[-1]}.x", _("The known sides and their azimuths make no such figure.")
        )
        return None
    try:
        return solve(start.figure, given)
    except Unsolvable as error:
        _refuse(draft, start, error)
        return None


def _refuse(draft: Draft, start: Start, error: Unsolvable) -> None:
    angles = [name for name in error.names if name in start.observed] or list(start.observed)
    draft.refuse(start.typed[angles[0]].key, explain(error))


def _add_start(draft: Draft, start: Start, new: dict[str, Point], errors: Errors) -> None:
    figure, tables = start.figure, [starting_table(draft, start), *shape_tables(start)]
    if start.variant.choices and len(figure.triangles) > _LONG_CHAIN:
        draft.add(*tables, sketch_of(start, new, errors, 200))
        return
    # A figure that can have one page to itself leaves less room for its sketch, the more angles it has.
    count = len(figure.observed)
    height = 156 if count <= 4 else 150 if count <= 6 else 124 if count <= 9 else 164
    draft.add(
        Columns([tables, [sketch_of(start, new, errors, height)]], [69, 31] if count <= 9 else [64, 36])
    )


def _add_working(draft: Draft, start: Start, work: Corrections, positions: Positions) -> None:
    draft.add(correction_tables.corrections_table(draft, start, work, positions))
    if work.steps or work.conditions:
        draft.add(condition_tables.working_table(start, work))
    for condition in work.conditions:
        if condition.free_term:
            draft.add(condition_tables.free_term_table(draft, start, condition, work.deltas))
    if work.route:
        closures = [c.misclosure for c in work.conditions if c.name in start.figure.closures]
        title = draft.section(N_("Route with the corrected angles"))
        draft.add(condition_tables.traverse_table(title, work.route), condition_tables.steps_table(closures))
    if work.solved.unreduced:
        draft.add(condition_tables.normals_table(draft, start, work))
    if positions.fit:
        title = draft.section(N_("Scale and turn from the assumed side"))
        draft.add(
            condition_tables.traverse_table(title, positions.fit),
            condition_tables.steps_table(positions.steps),
        )
    if not correction_tables.solves_triangles(start, work):
        halves = correction_tables.triangle_tables(
            draft.section(N_("figure::Solution of the triangles")), start, work, positions
        )
        draft.add(Columns([[half] for half in halves], [1, 1]))


def _distance_from_rigorous(agreement: Agreement) -> Note:
    message = _(
        "Approximate method. The rigorous result differs by up to {position} mm in position and {angle}″ in an angle."
    )
    return Note(
        message.format(position=f"{agreement.position * 1000:.1f}", angle=f"{agreement.correction * RHO:.2f}")
    )
