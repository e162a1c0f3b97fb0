"""Random instances of declared figures, and a plain least-squares solution to hold them against."""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pingcha.kit.draft import Draft
from pingcha_forms.figures import FIGURES
from support import RHO, azimuth, dms, seconds

DECLARED = {declared.id: declared for declared in FIGURES}
GIVEN = "1"  # stands for an optional field that an instance fills in

# Each form with the settings that shape it.
CASES = {name: (name, {}) for name, declared in DECLARED.items() if not callable(declared.figure)}
CASES |= {
    f"without {direction}": ("point-in-triangle-partial", {"missing": direction})
    for direction in ("IA", "IB", "IC", "AI", "BI", "CI", "AB", "BA", "BC", "CB", "CA", "AC")
}
CASES |= {
    "polygon of 3": ("central-polygon", {"n": "3"}),
    "polygon of 7": ("central-polygon", {"n": "7"}),
    "half polygon": ("central-polygon", {"n": "4", "kind": "half"}),
    "free chain": ("chain", {"n": "2"}),
    "chain to a length": ("chain", {"n": "3", "CD.length": GIVEN}),
    "chain to an azimuth": ("chain", {"n": "3", "CD.azimuth": GIVEN}),
    "chain to a length and an azimuth": ("chain", {"n": "4", "CD.length": GIVEN, "CD.azimuth": GIVEN}),
    "chain to two points": ("chain", {"n": "5", "C.x": GIVEN, "D.x": GIVEN}),
    "bent chain": ("chain", {"n": "6", "C.x": GIVEN, "D.x": GIVEN, "vertex.2": "same", "vertex.6": "same"}),
    "chain to C": ("chain", {"n": "4", "C.x": GIVEN, "CD.length": GIVEN}),
    "chain to D": ("chain", {"n": "4", "D.x": GIVEN, "CD.azimuth": GIVEN}),
    "linear chain": ("linear-chain", {"n": "3"}),
    "linear chain, one end oriented": ("linear-chain", {"n": "4", "M.x": GIVEN}),
    "linear chain, both ends": ("linear-chain", {"n": "5", "M.x": GIVEN, "N.x": GIVEN, "vertex.4": "same"}),
}
WITH_METHODS = [name for name, (form, _) in CASES.items() if DECLARED[form].methods]


def size(points, corner, turn):
    """An angle in seconds, clockwise if `turn` is +1."""
    start, at, end = (points[name] for name in corner[:3])
    return turn * (azimuth(at, end) - azimuth(at, start)) % 1_296_000


@dataclass
class Instance:
    form: str
    settings: dict
    shape: dict
    points: dict
    mirror: bool

    @cached_property
    def figure(self):
        return figure_of(self.form, self.settings)

    def angles(self, points):
        """The true angles. A connection angle runs clockwise in the mirror image too."""
        corners = {name: self.figure.corners[name] for name in self.figure.observed}
        turns = {
            name: c.turn * (-1 if self.mirror and not name.isupper() else 1) for name, c in corners.items()
        }
        return {name: size(points, corner, turns[name]) for name, corner in corners.items()}

    def start(self, places=7):
        """The fields but for the angles."""
        figure, points = self.figure, self.points
        fields = self.settings | {"m": "10"}
        fields |= {
            f"{n}.{axis}": f"{c:.{places}f}"
            for n in figure.known
            for axis, c in zip("xy", points[n], strict=True)
        }
        if "CD.length" in fields:
            fields["CD.length"] = f"{math.dist(points['C'], points['D']):.{places}f}"
        if "CD.azimuth" in fields:
            fields["CD.azimuth"] = dms(azimuth(points["C"], points["D"]), min(places, 4))
        if not figure.fixed:
            (a, b), first = next(iter(figure.known_sides.values())), next(iter(figure.routes))
            fields["side"] = "right" if size(points, (b, a, first), 1) < 648_000 else "left"
        return fields

    def observe(self, chance, m=10, places=4):
        return {
            f"angle.{n}": dms(value + chance.gauss(0, m), places)
            for n, value in self.angles(self.points).items()
        }

    def placed(self, scale, turn=0.0, shift=0j, mirror=False):
        moved = {
            n: complex(x, -y if mirror else y) * cmath.rect(scale, turn) + shift
            for n, (x, y) in self.shape.items()
        }
        return Instance(
            self.form, self.settings, self.shape, {n: (z.real, z.imag) for n, z in moved.items()}, mirror
        )

    def anywhere(self, chance, mirror=None):
        shift = complex(chance.uniform(0, 6e6), chance.uniform(0, 4e7))
        mirror = chance.random() < 0.5 if mirror is None else mirror
        return self.placed(chance.uniform(20, 1200), chance.uniform(0, math.tau), shift, mirror)


def figure_of(form, settings):
    return DECLARED[form].variant(Draft(settings)).figure


def random_instance(case, chance, spread=None):
    """The declared shape, distorted, with no triangle turned over or thinner than 12°, and put anywhere."""
    form, settings = CASES[case]
    figure = figure_of(form, settings)
    spread = spread or (2.5 if len(figure.shape) == 4 else 0.9)
    angles = [corner for name, corner in figure.corners.items() if not name.isupper()]
    while True:
        shape = {
            n: tuple(c + chance.uniform(-spread, spread) for c in place) for n, place in figure.shape.items()
        }
        fixed = [size(shape, figure.corners[name], figure.corners[name].turn) / 3600 for name in figure.fixed]
        thick = all(12 < size(shape, corner, corner.turn) / 3600 < 156 for corner in angles)
        if thick and all(3 < angle % 180 < 177 for angle in fixed):
            return Instance(form, settings, shape, shape, False).anywhere(chance)


def least_squares(instance, fields, m):
    """By numerical derivatives, with Lagrange multipliers for a known length or azimuth.

    Gives the new points, the corrections, and each point's covariance.
    """
    figure = instance.figure
    origin = np.array(instance.points["A"])
    fixed = {n: np.array([float(fields[f"{n}.x"]), float(fields[f"{n}.y"])]) - origin for n in figure.known}
    observed = np.array([seconds(fields[f"angle.{name}"]) for name in figure.observed])

    def misfits(unknowns):
        now = fixed | dict(zip(figure.new, unknowns.reshape(-1, 2), strict=True))
        held = []
        if "CD.length" in fields:
            held.append(RHO * (math.dist(now["C"], now["D"]) / float(fields["CD.length"]) - 1))
        if "CD.azimuth" in fields:
            held.append(
                math.remainder(azimuth(now["C"], now["D"]) - seconds(fields["CD.azimuth"]), 1_296_000)
            )
        return np.array([*(list(instance.angles(now).values()) - observed), *held])

    unknowns = np.concatenate([np.array(instance.points[name]) - origin for name in figure.new])
    count, n = len(unknowns), len(observed)
    for _ in range(4):
        slopes = np.array(
            [(misfits(unknowns + h) - misfits(unknowns - h)) / 2e-2 for h in np.eye(count) * 1e-2]
        ).T
        design, held, now = slopes[:n], slopes[n:], misfits(unknowns)
        inverse = np.linalg.inv(np.block([[design.T @ design, held.T], [held, np.zeros((len(held),) * 2)]]))
        unknowns = unknowns - (inverse @ np.concatenate([design.T @ now[:n], now[n:]]))[:count]
    blocks = {name: m**2 * inverse[2 * i : 2 * i + 2, 2 * i : 2 * i + 2] for i, name in enumerate(figure.new)}
    return dict(zip(figure.new, unknowns.reshape(-1, 2) + origin, strict=True)), misfits(unknowns)[:n], blocks
