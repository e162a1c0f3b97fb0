"""Made-up data for the intersections: known points round a new one, and what is observed between them."""

import cmath
import math
from itertools import pairwise

from pingcha.kit.simulation import Simulation, clockwise, coordinates
from pingcha.sheet.entry import Fields

_M, _MS, _PPM = 5, 3, 2
_ANGLES = {"m": str(_M)}
_LENGTHS = {"ms": str(_MS), "ppm": str(_PPM)}


def _fan(simulation: Simulation, count: int, opening: float) -> tuple[complex, list[complex]]:
    """The new point, and known points about `opening` degrees apart, clockwise as seen from it."""
    shape, bearing = {"I": 0j}, 0.0
    for row in range(count):
        bearing += math.radians(opening) * simulation.between(0.8, 1.2)
        shape[str(row)] = cmath.rect(simulation.between(0.75, 1.25), bearing)
    new, *known = simulation.placed(shape, simulation.between(300, 700)).values()
    return new, known


def _listed(known: list[complex]) -> dict[str, str]:
    return {k: v for row, point in enumerate(known, 1) for k, v in coordinates(f"known.{row}", point).items()}


def _triangles(simulation: Simulation, *columns: tuple[str, str]) -> Fields:
    new, known = _fan(simulation, 3, 68)
    fields = _listed(known) | _ANGLES | {"side": "right"}
    for row, (a, b) in enumerate(pairwise(known), 1):
        angles = {"alpha": clockwise(b, a, new), "beta": clockwise(new, b, a), "gamma": clockwise(a, new, b)}
        fields |= {
            f"triangle.{row}.{column}": simulation.angle(angles[column], _M) for column in columns[row - 1]
        }
    return fields


def forward_intersection(simulation: Simulation) -> Fields:
    return _triangles(simulation, ("alpha", "beta"), ("alpha", "beta"))


def combined_intersection(simulation: Simulation) -> Fields:
    return _triangles(simulation, ("alpha", "gamma"), ("beta", "gamma"))


def resection(simulation: Simulation) -> Fields:
    new, known = _fan(simulation, 4, 85)
    readings = ["0 00 00", *(simulation.angle(clockwise(known[0], new, point), _M) for point in known[1:])]
    return _listed(known) | _ANGLES | {f"known.{row}.direction": text for row, text in enumerate(readings, 1)}


def distance_intersection(simulation: Simulation) -> Fields:
    new, known = _fan(simulation, 3, 68)
    lengths = {
        f"known.{row}.length": simulation.length(abs(p - new), _MS / 1000) for row, p in enumerate(known, 1)
    }
    return _listed(known) | lengths | _LENGTHS | {"side": "right"}


def polar(simulation: Simulation) -> Fields:
    new, (first, station, second, check) = _fan(simulation, 4, 65)
    fields = coordinates("A", station) | _ANGLES | _LENGTHS
    for row, back in enumerate((first, second), 1):
        fields |= coordinates(f"backsight.{row}", back)
        fields[f"backsight.{row}.angle"] = simulation.angle(clockwise(back, station, new), _M)
    fields["AI.length"] = simulation.length(abs(new - station), _MS / 1000)
    angle = simulation.angle(clockwise(station, new, check), _M)
    return fields | coordinates("check.1", check) | {"check.1.angle": angle}


def intersection_accuracy(simulation: Simulation) -> Fields:
    new, known = _fan(simulation, 3, 60)
    rays = {f"known.{row}.ray": "forward" for row in (1, 2, 3)}
    return _listed(known) | rays | coordinates("I", new, 0) | _ANGLES | {"limit": "30"}
