"""Made-up data for `any-figure`: a braced quadrilateral with a triangle on its far side."""

from itertools import pairwise

from pingcha.kit.simulation import Simulation, clockwise, coordinates
from pingcha.sheet.entry import Fields

_GRADE, _M = "class-2", 7.0
_SHAPE = {"A": 0j, "B": 1j, "P1": 0.9 + 0j, "P2": 0.9 + 1j, "P3": 1.7 + 0.5j}
_SIGHTS = {"A": "P1 P2 B", "B": "A P1 P2", "P1": "P3 P2 B A", "P2": "B A P1 P3", "P3": "P2 P1"}
"""Each station's targets, clockwise."""


def invent(simulation: Simulation) -> Fields:
    moved = {
        name: p + complex(simulation.between(-1, 1), simulation.between(-1, 1)) / 8
        for name, p in _SHAPE.items()
    }
    points = simulation.placed(moved, simulation.between(2500, 6000), 1)
    fields = {"grade": _GRADE, "by": "angles"}
    for row, name in enumerate("AB", 1):
        fields |= {f"known.{row}.name": name} | coordinates(f"known.{row}", points[name], 1)
    corners = [(back, at, fore) for at, seen in _SIGHTS.items() for back, fore in pairwise(seen.split())]
    for row, (back, station, fore) in enumerate(corners, 1):
        value = simulation.angle(clockwise(points[back], points[station], points[fore]), _M)
        cells = {"station": station, "from": back, "to": fore, "value": value}
        fields |= {f"angle.{row}.{column}": text for column, text in cells.items()}
    return fields
