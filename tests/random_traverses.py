"""Traverses with known true points. Nothing here uses the program's own geometry."""

import math

import numpy as np
from scipy.optimize import least_squares

from support import azimuth, dms, seconds

TURN = 1_296_000
ORIGIN = (3_412_345.678, 38_512_345.678)


def winding(chance, count, heading=None):
    """So many points, 100 to 300 m apart, that turn by 15° to 60° either way."""
    points, heading = [ORIGIN], chance.uniform(0, math.tau) if heading is None else heading
    for i in range(count - 1):
        direction, length = heading + (-1) ** i * chance.uniform(0.13, 0.55), chance.uniform(100, 300)
        x, y = points[-1]
        points.append(
            (round(x + length * math.cos(direction), 3), round(y + length * math.sin(direction), 3))
        )
    return points


def ring(chance, count):
    """A polygon, walked either way round."""
    way, points = chance.choice((-1, 1)), []
    for i in range(count):
        radius, at = (
            35 * count * chance.uniform(0.9, 1.1),
            way * math.tau * (i + chance.uniform(-0.2, 0.2)) / count,
        )
        points.append(
            (round(ORIGIN[0] + radius * math.cos(at), 3), round(ORIGIN[1] + radius * math.sin(at), 3))
        )
    return points


def angle(back, at, fore, chance, m=0, side="left", places=2):
    left = azimuth(at, fore) - azimuth(at, back) + chance.gauss(0, m)
    return dms((left if side == "left" else -left) % TURN, places)


def length(start, end, chance, m=0, places=4):
    """With an error of 1 mm for each second of m."""
    return f"{math.dist(start, end) + chance.gauss(0, m / 1000):.{places}f}"


def traverse(chance, kind, count, m=0, side="left", places=(2, 4)):
    """The fields of a traverse of so many stations, and its true new points."""
    if kind == "closed":
        corners = ring(chance, count - 1)
        path = [(ORIGIN[0] + 1, ORIGIN[1]), *corners, *corners[:2]]
    else:
        path = winding(chance, count + 2)
    known = {"A": path[0], "B": path[1], "C": path[-2], "D": path[-1]}
    roles = {"connecting": "ABCD", "one-orientation": "ABC", "no-orientation": "BC"}.get(kind, "AB")
    fields = {"kind": kind, "side": side, "grade": "class-1"}
    fields |= {
        f"{role}.{axis}": f"{value:.3f}"
        for role in roles
        for axis, value in zip("xy", known[role], strict=True)
    }
    for row in range(1, count + 1):
        if (row > 1 or "A" in roles) and (row < count or kind in ("connecting", "closed")):
            fields[f"station.{row}.angle"] = angle(*path[row - 1 : row + 2], chance, m, side, places[0])
        if row < count:
            fields[f"station.{row}.length"] = length(path[row], path[row + 1], chance, m, places[1])
    return fields, {str(i): point for i, point in enumerate(path[2 : -1 if kind == "open" else -2], 1)}


def largest_gap(sheet, points):
    assert sheet.results.points.keys() == points.keys()
    return max(math.dist(sheet.results.points[name][:2], point) for name, point in points.items())


SHAPES = {
    "one junction": ("BN", "DN", "FN"),
    "two junctions": ("BN", "DN", "NM", "FM", "MH"),
    "ring": ("BN", "NM", "MK", "KN", "DM", "KF"),
}
_NODES = {
    "N": (0, -350),
    "M": (60, 350),
    "K": (-600, 50),
    "B": (550, -800),
    "D": (700, 100),
    "F": (-650, 800),
    "H": (350, 950),
}


def net(chance, shape, m=0, side="left", places=(2, 4), free_sides=False):
    """The fields of traverses with junctions, and the true new points. `shape` has each line's ends.

    A junction side is the end side of one of its lines or, with `free_sides`, a sight to a far mark.
    """

    def near(point, spread):
        return tuple(round(c + chance.uniform(-spread, spread), 3) for c in point)

    at = {name: near((ORIGIN[0] + x, ORIGIN[1] + y), 60) for name, (x, y) in _NODES.items()}
    paths, new = [], {}
    for start, end in shape:
        count, path = chance.randint(2, 4), [start]
        for i in range(1, count):
            path.append(str(len(new) + 1))
            along = [a + (b - a) * i / count for a, b in zip(at[start], at[end], strict=True)]
            new[path[-1]] = at[path[-1]] = near(along, 55)
        paths.append([*path, end])

    fields, toward, known, junctions = {"grade": "class-1", "side": side}, {}, [], []
    for name in dict.fromkeys("".join(shape)):
        beside = [path[i] for path in paths for i, end in ((1, 0), (-2, -1)) if path[end] == name]
        toward[name] = chance.choice(beside) if name in "NMK" and not free_sides else f"{name}0"
        direction = chance.uniform(0, math.tau)
        at[f"{name}0"] = near(
            (at[name][0] + 700 * math.cos(direction), at[name][1] + 700 * math.sin(direction)), 9
        )
        if name in "NMK":
            junctions.append({"name": name, "toward": toward[name]})
            new[name] = at[name]
        else:
            for point, far in ((name, toward[name]), (toward[name], "")):
                known.append(
                    {"name": point, "x": f"{at[point][0]:.3f}", "y": f"{at[point][1]:.3f}", "toward": far}
                )
    stations = []
    for path in paths:
        names = [toward[path[0]], *path, toward[path[-1]]]
        for i, name in enumerate(path, 1):
            stations.append({"name": name})
            if names[i - 1] != names[i + 1]:
                stations[-1]["angle"] = angle(
                    *(at[n] for n in names[i - 1 : i + 2]), chance, m, side, places[0]
                )
            if i < len(path):
                stations[-1]["length"] = length(at[name], at[names[i + 1]], chance, m, places[1])
    return fields | rows("known", known) | rows("junction", junctions) | rows("station", stations), new


def rows(prefix, table):
    return {
        f"{prefix}.{n}.{key}": text for n, row in enumerate(table, 1) for key, text in row.items() if text
    }


def _off(point, direction, reach):
    return round(point[0] + reach * math.cos(direction), 3), round(point[1] + reach * math.sin(direction), 3)


def _placed(name, point):
    return {"name": name, "x": f"{point[0]:.3f}", "y": f"{point[1]:.3f}"}


def indirect_tie(chance, m=0, places=(2, 4)):
    """The fields of a tie with two bases and two distant points, and the true P."""
    toward, reach = chance.uniform(0, math.tau), chance.uniform(80, 200)
    point = _off(ORIGIN, toward + math.pi, reach)
    bases, known = [], []
    for side, way in (("left", 1), ("right", -1)):
        end = _off(point, toward + way * chance.uniform(0.9, 1.3), reach * chance.uniform(0.8, 1.2))
        alpha, beta = (
            angle(*three, chance, m, side, places[0])
            for three in ((ORIGIN, point, end), (point, end, ORIGIN))
        )
        bases.append({"length": length(point, end, chance, m, places[1]), "alpha": alpha, "beta": beta})
        far = _off(point, toward + way * chance.uniform(1.7, 2.9), chance.uniform(1500, 4000))
        known.append(
            _placed("BC"[way < 0], far) | {"angle": angle(ORIGIN, point, far, chance, m, "left", places[0])}
        )
    fields = {"grade": "class-1", "kind": "indirect", "A.x": f"{ORIGIN[0]:.3f}", "A.y": f"{ORIGIN[1]:.3f}"}
    return fields | rows("known", known) | rows("base", bases), {"P": point}


def side_points(chance, m=0, places=2):
    """The fields of a mark on each side of a traverse, with three rays and with four, and the true marks."""
    heading = chance.uniform(0, math.tau)
    path = winding(chance, 6, heading)
    marks = {"P": _off(path[2], heading + 1.5, 230), "Q": _off(path[3], heading - 1.7, 260)}
    sights = [
        {"point": name, "station": str(i), "backsight": str(i - 1)}
        | {"angle": angle(path[i - 1], path[i], marks[name], chance, m, "left", places)}
        for name, stations in (("P", (1, 2, 3)), ("Q", (2, 3, 4, 5)))
        for i in stations
    ]
    known = [_placed(str(i), point) for i, point in enumerate(path)]
    return {"grade": "class-1", "kind": "side-points"} | rows("known", known) | rows("sight", sights), marks


def solved(known, near, angles, sides):
    """Least squares by a general solver, with 5″ and 5 mm: the new points and [pvv].

    An angle is (back, at, fore, text), and a side is (start, end, text).
    """
    fixed, start = (
        {name: np.subtract(p, ORIGIN) for name, p in known.items()},
        np.subtract([*near.values()], ORIGIN),
    )

    def misfits(shifts):
        at = fixed | dict(zip(near, start + shifts.reshape(-1, 2), strict=True))
        turns = [azimuth(at[b], at[c]) - azimuth(at[b], at[a]) - seconds(text) for a, b, c, text in angles]
        lengths = [math.dist(at[a], at[b]) - float(text) for a, b, text in sides]
        return [math.remainder(turn, TURN) / 5 for turn in turns] + [gap / 0.005 for gap in lengths]

    found = least_squares(misfits, np.zeros(start.size), "3-point")
    return dict(zip(near, map(tuple, start + found.x.reshape(-1, 2) + ORIGIN), strict=True)), 2 * found.cost
