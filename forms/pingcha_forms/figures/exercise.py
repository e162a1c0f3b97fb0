"""Made-up data for any declared figure: its shape distorted, put anywhere, and observed.

As in Gordeev and Sharupich, sides are some kilometres long and coordinates go to 0.1 m, so six-place tables
suffice.
"""

from pingcha.kit import Draft
from pingcha.kit.simulation import Simulation, clockwise, coordinates
from pingcha.sheet.entry import Fields
from pingcha.text.units import DEGREE, HALF_TURN, TURN
from pingcha_forms.figures.declaration import Declaration

_GRADE, _MEAN_ERROR = "class-2", 7.0
_DISTORTION = 0.12
"""As a share of the first known side."""
_THINNEST = 25 * DEGREE
"""Unless the declared shape itself has an angle as thin."""


def invent(declared: Declaration, simulation: Simulation) -> Fields | None:
    settings = simulation.pick(declared.exercises)
    figure = declared.variant(Draft(settings)).figure
    shape = {name: complex(*place) for name, place in figure.shape.items()}
    start, end = next(iter(figure.known_sides.values()))
    base = abs(shape[end] - shape[start])
    moved = {
        name: point / base + complex(simulation.between(-1, 1), simulation.between(-1, 1)) * _DISTORTION
        for name, point in shape.items()
    }
    points = simulation.placed(moved, simulation.between(2500, 6000), 1)

    def size(name: str, among: dict[str, complex]) -> float:
        corner = figure.corners[name]
        return corner.turn * clockwise(*(among[role] for role in corner[:3])) % TURN

    for name in (name for name in figure.corners if not name.isupper()):
        usual = size(name, shape)
        least, most = min(_THINNEST, 0.8 * usual), max(HALF_TURN - 2 * _THINNEST, 1.05 * usual)
        if not least < size(name, points) < most:
            return None
    fields = {"grade": _GRADE, **settings}
    for name in figure.known:
        fields |= coordinates(name, points[name], 1)
    if "CD.length" in fields:
        fields["CD.length"] = f"{abs(points['D'] - points['C']):.1f}"
    if not figure.fixed:
        turn = clockwise(points[end], points[start], points[next(iter(figure.routes))])
        fields["side"] = "right" if turn < HALF_TURN else "left"
    return fields | {
        f"angle.{name}": simulation.angle(size(name, points), _MEAN_ERROR) for name in figure.observed
    }
