"""The new points' mean errors (點位中誤差) and ellipses, and the weakest side.

For a figure with one new point, as in table 5 of Gordeev and Sharupich: M = m·s·√t·10⁻⁶ with
t = q/μ² + r·(10⁶/ρ″)², where q and r are the inverse weights of lg s and of the azimuth of one side s from a
known point.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pingcha.engine.angles import RHO, SECOND
from pingcha.engine.figure_solution import FigureSolution
from pingcha.engine.precision import Covariance
from pingcha.kit.triangulation import PointError, point_error
from pingcha.sheet.formula import Constant, Formula, Method, Quantity, sqrt
from pingcha.sheet.quantities import computed
from pingcha.text.i18n import _
from pingcha.text.markup import sub, sup
from pingcha.text.units import Coefficient, Ratio, Seconds
from pingcha_forms.figures.correction_columns import COEFFICIENT, declared_steps
from pingcha_forms.figures.corrections import Corrections
from pingcha_forms.figures.positions import Positions, side_of
from pingcha_forms.figures.starting import Start

_BY_MODULUS = Constant(math.log(10) ** 2, "5.3")
_BY_RHO = Constant((1e6 / RHO) ** 2, "23.5")
_MILLIONTH = Constant(1e-6, "10" + sup("−6"))
_UNITS = {"p": Coefficient(2), "q": Coefficient(3), "r": Coefficient(3)}


@dataclass(frozen=True)
class Errors:
    m: Quantity
    """The angle error that they rest on."""
    achieved: Quantity
    """An angle's mean error as the corrections show it."""
    deltas: Sequence[Quantity]
    """Those that the steps need and the table of the free term lacks."""
    steps: Sequence[Quantity]
    points: Mapping[str, PointError]
    covariances: Mapping[str, Covariance]
    """In m², once the figure is adjusted and m is known."""
    weakest: Quantity


def errors_of(
    start: Start, corrections: Corrections, positions: Positions, solution: FigureSolution | None
) -> Errors:
    figure = start.figure
    achieved = _achieved(start, corrections, solution)
    m = start.accuracy.m
    if start.declared.m_from_corrections and m.entry and not m.entry.typed.strip():
        m = achieved
    steps: list[Quantity] = []
    classic = None
    if len(figure.routes) == 1:
        (role,) = figure.routes
        steps = _inverse_weights(start, corrections, solution, role)
        side = positions.points[role].routes[start.declared.error_route].length
        classic = m * side * sqrt(steps[-1]) * _MILLIONTH
    used = {source for step in steps for source in step.depends_on}
    listed = {name for halves in figure.products.values() for half in halves for name in half}
    deltas = [delta for name, delta in corrections.deltas.items() if delta in used and name not in listed]
    sources = [m, *corrections.adjusted.values()]
    covariances = {}
    if solution and m.value is not None:
        covariances = {role: solution.cofactors(role).scaled(m.value * SECOND) for role in figure.new}
    unit = start.precision.error
    points = {role: point_error(role, covariances.get(role), unit, sources, classic) for role in figure.new}
    return Errors(m, achieved, deltas, steps, points, covariances, _weakest_side(start, solution, sources))


def _inverse_weights(
    start: Start, corrections: Corrections, solution: FigureSolution | None, role: str
) -> list[Quantity]:
    """The steps to t: by the declared formulas, where the figure has them."""
    if formulas := start.declared.error_formulas:
        cells: dict[str, Formula] = {f"Δ{name}": delta for name, delta in corrections.deltas.items()}
        cells |= {f"A{name}": a for name, a in corrections.solved.reduced[0].items()}
        cells["AA"] = corrections.solved.normals[0][0]
        steps = declared_steps(role, formulas, cells, COEFFICIENT, _UNITS)
    else:
        q = r = None
        if solution:
            (leg,) = solution.legs[role]
            of_log, r = solution.adjustment.cofactors_of([leg.log_length, leg.azimuth]).diagonal().tolist()
            q = of_log * (1e6 / RHO / math.log(10)) ** 2
        steps = {
            name: computed(
                f"{role}.{name}", name, _UNITS[name], Method(value, words, corrections.adjusted.values())
            )
            for name, value, words in (
                ("q", q, _("inverse weight of lg s")),
                ("r", r, _("inverse weight of α")),
            )
        }
    return [
        *steps.values(),
        computed(f"{role}.t", "t", Coefficient(2), _BY_MODULUS * steps["q"] + _BY_RHO * steps["r"]),
    ]


def _weakest_side(start: Start, solution: FigureSolution | None, sources: Sequence[Quantity]) -> Quantity:
    """The largest relative error of a side (最弱邊相對中誤差)."""
    m, value, name = sources[0].value, None, "s"
    if solution and m is not None:
        cofactors = solution.side_cofactors()
        angle = max(cofactors, key=cofactors.__getitem__)
        value, name = m * SECOND * math.sqrt(cofactors[angle]), "".join(side_of(start, angle))
    method = Method(value, _("from the inverse weight of the side"), sources)
    return computed("weakest", "m" + sub(name) + "/s", Ratio(), method)


def _achieved(start: Start, corrections: Corrections, solution: FigureSolution | None) -> Quantity:
    conditions = sum(map(len, start.figure.conditions))
    value = solution.adjustment.sigma0 * RHO if solution else None
    sources = [column[name] for column in corrections.columns for name in start.observed if name in column]
    unit = Seconds(start.precision.angle_places + 1, signed=False)
    return computed("achieved", "m′", unit, Method(value, f"√([vv] / {conditions})", sources))
