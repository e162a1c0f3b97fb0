"""A figure's checks: its conditions against their limits, and the second computation (對算)."""

from pingcha.engine.angles import SECOND
from pingcha.engine.figure import Figure
from pingcha.engine.figure_solution import Agreement, FigureSolution, defined_points, recompute
from pingcha.engine.functions import AngleSum
from pingcha.engine.geometry import Point
from pingcha.kit import Draft, check_side
from pingcha.sheet.formula import Quantity, degrees, sqrt, total
from pingcha.sheet.quantities import from_printed, known
from pingcha.text.i18n import N_, _, translate
from pingcha.text.markup import sub
from pingcha_forms.figures.corrections import Corrections
from pingcha_forms.figures.last_group import Condition
from pingcha_forms.figures.positions import Positions
from pingcha_forms.figures.starting import Start


def is_pole(figure: Figure, name: str) -> bool:
    return not any(factor in figure.lines for factor in figure.products[name][0])


def kind_of(figure: Figure, condition: Condition) -> str:
    """A condition of the last group in words, with its symbol."""
    if condition.free_term:
        kind = (
            N_("Pole condition {symbol}")
            if is_pole(figure, condition.name)
            else N_("Base condition {symbol}")
        )
    elif condition.name in figure.joined:
        kind = _kind_of_sum(figure, figure.angle_sum(figure.joined[condition.name]))
    else:
        kind = (
            N_("Closing direction {symbol}") if condition.name == "θ" else N_("Coordinate condition {symbol}")
        )
    return translate(kind).format(symbol=condition.misclosure.symbol)


def _kind_of_sum(figure: Figure, condition: AngleSum) -> str:
    if any(name.startswith("α") for name in condition.terms):
        return N_("Azimuth condition {symbol}")
    if condition.terms.keys() & figure.fixed.keys():
        return N_("Angle condition {symbol}")
    if len({figure.corners[name].at for name in condition.terms}) == 1:
        return N_("Horizon condition {symbol}")
    return N_("Figure condition {symbol}")


def check_conditions(draft: Draft, start: Start, corrections: Corrections) -> None:
    figure, accuracy = start.figure, start.accuracy
    triangles = [set(triangle.split()) for triangle in figure.triangles]
    for condition, misclosure in corrections.misclosures:
        angles = [name for name in condition.terms if name in figure.observed]
        limit = accuracy.triangle_limit() if set(angles) in triangles else accuracy.sum_limit(len(angles))
        title = translate(_kind_of_sum(figure, condition)).format(symbol=misclosure.symbol)
        draft.check(title, misclosure, limit, f"angle.{angles[0]}")
    for triangle in figure.triangles if figure.composed else ():
        parts = triangle.replace("+", " ").split()
        misclosure = _triangle_misclosure(start, corrections, triangle.split())
        limit = accuracy.triangle_limit() if accuracy.grade else accuracy.sum_limit(len(parts))
        draft.check(
            _("Figure condition {symbol}", symbol=misclosure.symbol), misclosure, limit, f"angle.{parts[0]}"
        )
    for other in corrections.conditions:
        if other.squares:
            limit = 2 * accuracy.limiting * sqrt(other.squares)
            draft.check(kind_of(figure, other), other.misclosure, limit, f"angle.{min(other.formulas)}")
    for side in start.sides.values():
        ends = side.start, side.end
        if all(end.position or end.role not in start.variant.optional_points for end in ends):
            check_side(draft, side, start.precision)


def _triangle_misclosure(start: Start, corrections: Corrections, angles: list[str]) -> Quantity:
    name = "".join(sorted(start.figure.corners[angles[0]][:3]))
    formula = total(corrections.observed[angle] for angle in angles) - degrees(180)
    return from_printed(f"w.{name}", "ω" + sub(name), start.precision.seconds, formula)


def agreement(
    start: Start, corrections: Corrections, positions: Positions, solution: FigureSolution
) -> Agreement:
    """The sheet's own cells against an adjustment by coordinates, on the figure that the sides define."""
    fixed = defined_points(start.figure, solution.given)
    reached = dict(fixed)
    new = {}
    for role, point in positions.points.items():
        route = point.routes[0]
        dx, dy = (increment.value or 0 for increment in route.increments)
        reached[role] = Point(reached[route.station].x + dx, reached[route.station].y + dy)
        shift_x, shift_y = (shift.value or 0 for shift in point.shifts) if point.shifts else (0, 0)
        new[role] = Point(reached[role].x + shift_x, reached[role].y + shift_y)
    adjusted = known(corrections.adjusted, SECOND)
    totals = {name: adjusted[name] - value for name, value in solution.given.angles.items()}
    return recompute(solution, fixed, {role: new[role] for role in start.figure.new}, totals)
