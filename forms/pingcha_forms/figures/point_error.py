"""The new points' mean errors (點位中誤差) and ellipses, and the weakest side.

For a figure with one new point, as in table 5 of Gordeev and Sharupich: M = m·s·√t·10⁻⁶ with
t = q/μ² + r·(10⁶/ρ″)², where q and r are the inverse weights of lg s and of the azimuth of one side s from a
known point.
"""

import math
from collections.abc import Sequence

from pingcha.engine.angles import RHO, SECOND
from pingcha.engine.figure_solution import FigureSolution
from pingcha.kit import is_typed
from pingcha.kit.triangulation import point_error
from pingcha.sheet.formula import Constant, Formula, Method, Quantity, sqrt
from pingcha.sheet.quantities import computed
from pingcha.text.i18n import _
from pingcha.text.markup import sub, sup
from pingcha.text.units import Coefficient, Ratio, Seconds
from pingcha_forms.figures.corrections import Corrections
from pingcha_forms.figures.declaration import declared_steps
from pingcha_forms.figures.last_group import COEFFICIENT
from pingcha_forms.figures.positions import Positions, side_of
from pingcha_forms.figures.starting import Start

_BY_MODULUS = Constant(math.log(10) ** 2, "5.3")
_BY_RHO = Constant((1e6 / RHO) ** 2, "23.5")
_MILLIONTH = Constant(1e-6, "10" + sup("−6"))
_UNITS = {"p": Coefficient(2), "q": Coefficient(3), "r": Coefficient(3)}


class Errors:
    def __init__(
        self, start: Start, corrections: Corrections, positions: Positions, solution: FigureSolution | None
    ) -> None:
        figure, m, unit = start.figure, start.accuracy.m, start.precision.error
        self.achieved = _achieved(start, corrections, solution)
        """An angle's mean error as the corrections show it."""
        self.m = m = self.achieved if start.declared.m_from_corrections and not is_typed(m) else m
        """The angle error that the others rest on."""
        self.steps: list[Quantity] = []
        classic = None
        if len(figure.routes) == 1:
            (role,) = figure.routes
            self.steps = _inverse_weights(start, corrections, solution, role)
            side = positions.points[role].routes[start.declared.error_route].length
            classic = m * side * sqrt(self.steps[-1]) * _MILLIONTH
        used = {source for step in self.steps for source in step.depends_on}
        listed = {name for halves in figure.products.values() for half in halves for name in half}
        self.deltas = [delta for n, delta in corrections.deltas.items() if delta in used and n not in listed]
        """Those that the steps need and the table of the free term lacks."""
        self.covariances = {}
        """In m², once the figure is adjusted and m is known."""
        if solution and m.value is not None:
            self.covariances = {n: solution.cofactors(n).scaled(m.value * SECOND) for n in figure.new}
        sources = [m, *corrections.adjusted.values()]
        self.points = {n: point_error(n, self.covariances.get(n), unit, sources, classic) for n in figure.new}
        self.weakest = _weakest_side(start, solution, sources)


def _inverse_weights(
    start: Start, corrections: Corrections, solution: FigureSolution | None, role: str
) -> list[Quantity]:
    """The steps to t: by the declared formulas, where the figure has them."""
    if formulas := start.declared.error_formulas:
        cells: dict[str, Formula] = {f"Δ{name}": delta for name, delta in corrections.deltas.items()}
        cells |= {f"A{name}": a for name, a in corrections.solved.reduced["A"].items()}
        cells["AA"] = corrections.solved.normals[0][0]
        steps = declared_steps(role, formulas, cells, lambda name: _UNITS.get(name, COEFFICIENT))
    else:
        q = r = None
        if solution:
            (leg,) = solution.legs[role]
            of_log, r = solution.adjustment.cofactors_of([leg.log_length, leg.azimuth]).diagonal().tolist()
            q = of_log * (1e6 / RHO / math.log(10)) ** 2
        sources = corrections.adjusted.values()
        steps = {
            "q": computed(f"{role}.q", "q", _UNITS["q"], Method(q, _("inverse weight of lg s"), sources)),
            "r": computed(f"{role}.r", "r", _UNITS["r"], Method(r, _("inverse weight of α"), sources)),
        }
    t = computed(f"{role}.t", "t", Coefficient(2), _BY_MODULUS * steps["q"] + _BY_RHO * steps["r"])
    return [*steps.values(), t]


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
