"""Made-up data for the traverses."""

import cmath
import math
from itertools import accumulate, count

from pingcha.kit.simulation import Simulation, clockwise, coordinates
from pingcha.sheet.entry import Fields
from pingcha.text.units import TURN

_GRADE, _M, _MS = "class-3", 9.0, 0.008


def single(simulation: Simulation) -> Fields:
    """A connecting traverse of three to five new points, by left angles."""
    legs = [
        cmath.rect(simulation.between(0.7, 1.3), (-1) ** i * simulation.between(0.15, 0.6))
        for i in range(simulation.pick((6, 7, 8)))
    ]
    shape = {str(i): point for i, point in enumerate(accumulate(legs, initial=0j))}
    path = list(simulation.placed(shape, simulation.between(110, 190)).values())
    fields = {"grade": _GRADE, "kind": "connecting", "side": "left"}
    for role, point in zip("ABCD", (*path[:2], *path[-2:]), strict=True):
        fields |= coordinates(role, point)
    for row in range(1, len(path) - 1):
        fields[f"station.{row}.angle"] = simulation.angle(clockwise(*path[row - 1 : row + 2]), _M)
        if row < len(path) - 2:
            fields[f"station.{row}.length"] = simulation.length(abs(path[row + 1] - path[row]), _MS)
    return fields


def nodes(simulation: Simulation) -> Fields:
    """Three traverses from known points to one junction, whose line of reference is the last leg of the first."""
    shape = {"J": 0j}
    routes = [[*known, str(2 * i + 1), str(2 * i + 2), "J"] for i, known in enumerate(("AB", "CD", "EF"))]
    for i, route in enumerate(routes):
        for step, name in enumerate(route[-2::-1]):
            bearing = i * math.tau / 3 + (-1) ** step * simulation.between(0.1, 0.45)
            shape[name] = shape[route[-1 - step]] + cmath.rect(simulation.between(0.7, 1.3), bearing)
    points = simulation.placed(shape, simulation.between(110, 170))
    fields = {"grade": _GRADE, "side": "left", "junction.1.name": "J", "junction.1.toward": routes[0][-2]}
    for row, name in enumerate("BADCFE", 1):
        fields |= {f"known.{row}.name": name} | coordinates(f"known.{row}", points[name])
    rows = count(1)
    for i, route in enumerate(routes):
        fields[f"known.{2 * i + 1}.toward"] = route[0]
        path = [points[name] for name in (*route, routes[0][-2])]
        for (step, name), row in zip(enumerate(route[1:], 1), rows, strict=False):
            fields[f"station.{row}.name"] = name
            if name != "J" or i:
                fields[f"station.{row}.angle"] = simulation.angle(clockwise(*path[step - 1 : step + 2]), _M)
            if name != "J":
                fields[f"station.{row}.length"] = simulation.length(abs(path[step + 1] - path[step]), _MS)
    return fields


def tie(simulation: Simulation) -> Fields:
    """An indirect tie by two bases, one on each side, with two distant known points."""
    shape = {"P": 0j, "A": 1 + 0j}
    for row, hand in ((1, 1), (2, -1)):
        shape[f"base.{row}"] = cmath.rect(simulation.between(0.8, 1.2), hand * simulation.between(0.9, 1.3))
        shape[f"known.{row}"] = cmath.rect(simulation.between(10, 20), hand * simulation.between(1.6, 2.6))
    points = simulation.placed(shape, simulation.between(120, 200))
    new, known = points["P"], points["A"]
    fields = {"grade": _GRADE, "kind": "indirect"} | coordinates("A", known)
    for row in (1, 2):
        end, far = points[f"base.{row}"], points[f"known.{row}"]
        fields |= {f"known.{row}.name": "BC"[row - 1]} | coordinates(f"known.{row}", far)
        fields[f"known.{row}.angle"] = simulation.angle(clockwise(known, new, far), _M)
        fields[f"base.{row}.length"] = simulation.length(abs(end - new), _MS / 2)
        for column, corner in (("alpha", (known, new, end)), ("beta", (new, end, known))):
            inner = abs(math.remainder(clockwise(*corner), TURN))
            fields[f"base.{row}.{column}"] = simulation.angle(inner, _M)
    return fields
