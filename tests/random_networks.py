"""Seeded networks, and a plain dense adjustment to compare with. It shares no step with the engine."""

import cmath
import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pingcha.engine.network import Builder, Kind
from pingcha.engine.network.model import Correlated

SECOND = math.radians(1 / 3600)


class Field:
    """Observes points whose true places, x + iy, are known. `noise` is in standard errors."""

    def __init__(self, places, known=(), seed=0, noise=1):
        self.places, self.builder = places, Builder()
        self.random, self.noise = np.random.default_rng(seed), noise
        for name in known:
            self.builder.point(name, places[name].real, places[name].imag, fixed=True)

    def error(self, sigma):
        return self.noise * (sigma or 0) * self.random.normal()

    def bearing(self, station, target):
        return cmath.phase(self.places[target] - self.places[station])

    def directions(self, station, targets, number=0):
        zero = self.random.uniform(0, math.tau)
        for target in targets:
            value = (self.bearing(station, target) - zero + self.error(2 * SECOND)) % math.tau
            self.builder.direction(station, target, value, 2 * SECOND, number)

    def angle(self, station, back, fore, sigma=3 * SECOND):
        value = (self.bearing(station, fore) - self.bearing(station, back) + self.error(sigma)) % math.tau
        return self.builder.angle(station, back, fore, value, sigma)

    def azimuth(self, station, target, sigma=2 * SECOND):
        value = (self.bearing(station, target) + self.error(sigma)) % math.tau
        return self.builder.azimuth(station, target, value, sigma)

    def distances(self, station, targets, sigma=0.003):
        for target in targets:
            value = abs(self.places[target] - self.places[station]) + self.error(sigma)
            self.builder.distance(station, target, value, sigma)

    def traverse(self, names):
        for back, station, fore in zip(names, names[1:], names[2:], strict=False):
            self.angle(station, back, fore)
        for start, end in pairwise(names):
            self.distances(start, [end])

    def approximate(self, names, off=0.3, datum=False):
        for name in names:
            place = self.places[name] + off * complex(*self.random.normal(size=2))
            self.builder.point(name, place.real, place.imag, datum=datum)

    def build(self, **options):
        return self.builder.build(**options)

    def worst(self, result):
        """The greatest distance of an adjusted point from its true place."""
        return max(abs(complex(*result.point(n)) - self.places[n]) for n in result.network.named(result.new))


def grid(rows, columns, known=None, seed=0, directions=True, distances=True):
    """Each point observes its eight neighbours. The corners are known, unless `known` says otherwise."""
    random = np.random.default_rng(seed)
    cells = {(r, c): f"{r}-{c}" for r in range(rows) for c in range(columns)}
    places = {
        name: complex(3_400_000 + 500 * r, 38_500_000 + 500 * c) + complex(*random.uniform(-120, 120, 2))
        for (r, c), name in cells.items()
    }
    corners = [cells[r, c] for r in (0, rows - 1) for c in (0, columns - 1)]
    field = Field(places, corners if known is None else known, seed)
    for (r, c), name in cells.items():
        near = [
            cells[k] for i in (-1, 0, 1) for j in (-1, 0, 1) if (i or j) and (k := (r + i, c + j)) in cells
        ]
        field.directions(name, near if directions else [])
        field.distances(name, near if distances else [])
    return field


def railway(pairs, seed=0):
    """Free stations between pairs of targets. No known point is occupied, and no station sees two."""
    random = np.random.default_rng(seed)
    places = {}
    for i in range(pairs):
        along = cmath.rect(40_000, 60 * i / 400_000) * 10 - 400_000
        for name, offset in ((f"L{i}", -6), (f"R{i}", 6), (f"S{i}", 30j), (f"K{i}", 45 + 20j)):
            places[name] = along + offset + complex(*random.uniform(-1, 1, 2))
    known = [f"K{i}" for i in range(0, pairs, 10)]
    field = Field(places, known, seed)
    for i in range(pairs - 1):
        seen = [f"{side}{j}" for j in range(max(i - 1, 0), min(i + 3, pairs)) for side in "LR"]
        seen += [f"K{j}" for j in (i, i + 1) if f"K{j}" in known]
        field.directions(f"S{i}", seen)
        field.distances(f"S{i}", seen, 0.001)
    return field


def levelling(count, extra, seed=0, known=2):
    """A random tree of sections, with `extra` more that close loops. Returns the builder and the heights."""
    random = np.random.default_rng(seed)
    heights, builder = random.uniform(0, 900, count), Builder(levelling=True)
    for point in range(known):
        builder.point(
            f"P{point * (count - 1) // max(known - 1, 1)}",
            heights[point * (count - 1) // max(known - 1, 1)],
            fixed=True,
        )
    for end in [*range(1, count), *random.integers(1, count, extra)]:
        start, length = random.integers(max(end - 12, 0), end), random.uniform(200, 4000)
        sigma = 0.002 * math.sqrt(length / 1000)
        rise = heights[end] - heights[start] + sigma * random.normal()
        builder.height_difference(f"P{start}", f"P{end}", rise, sigma, length)
    return builder, heights


def shuffled(network, seed=0):
    """The same network with its points and observations in another order, and the old row of each new one."""
    random = np.random.default_rng(seed)
    points, rows = random.permutation(len(network.names)), random.permutation(len(network.observations))
    number, seen = np.append(np.argsort(points), -1), network.observations.take(rows)
    return replace(
        network,
        names=tuple(network.named(points)),
        coordinates=network.coordinates[points],
        fixed=network.fixed[points],
        datum=network.datum[points],
        observations=replace(
            seen, station=number[seen.station], target=number[seen.target], backsight=number[seen.backsight]
        ),
        correlated=tuple(Correlated(np.argsort(rows)[c.rows], c.covariance) for c in network.correlated),
    ), rows


class Dense:
    """Gauss-Newton with derivatives by a complex step, and bordered normal equations inverted whole."""

    def __init__(self, network, start):
        self.network, seen = network, network.observations
        self.start = np.array(start, float)
        sets = list(zip(seen.station, seen.direction_set, strict=True))
        self.sets = {key: None for key, kind in zip(sets, seen.kind, strict=True) if kind == Kind.DIRECTION}
        self.set_of = np.array([list(self.sets).index(key) if key in self.sets else 0 for key in sets])
        self.size = (~network.fixed).sum() * network.dimension
        unknowns = np.zeros(self.size + len(self.sets) + network.scale_unknown)
        for row, misfit in enumerate(self.misfits(unknowns).real):
            if seen.kind[row] == Kind.DIRECTION:
                unknowns[self.size + self.set_of[row]] = misfit
        covariance = np.diag(seen.sigma**2)
        for block in network.correlated:
            covariance[np.ix_(block.rows, block.rows)] = block.covariance
        loose = np.ix_(~seen.exact, ~seen.exact)
        weights = np.zeros_like(covariance)
        weights[loose] = np.linalg.inv(covariance[loose])
        for _ in range(5):
            misfits = self.misfits(unknowns).real
            design = self.derivatives(self.misfits, unknowns)
            borders, gaps = self.borders(design, misfits, unknowns)
            normals = design.T @ weights @ design
            whole = np.linalg.inv(np.block([[normals, borders.T], [borders, np.zeros((len(gaps),) * 2)]]))
            unknowns -= (whole @ np.append(design.T @ weights @ misfits, gaps))[: len(unknowns)]
        self.unknowns, self.cofactors = unknowns, whole[: len(unknowns), : len(unknowns)]
        self.coordinates, self.corrections = (
            self.start + self.shifts(unknowns).real,
            self.misfits(unknowns).real,
        )
        self.pvv = self.corrections @ weights @ self.corrections
        self.dof = (~seen.exact).sum() - len(unknowns) + len(gaps)
        of_corrections = covariance - design @ self.cofactors @ design.T
        self.redundancies = (of_corrections @ weights).diagonal()
        self.correction_variances = of_corrections.diagonal()

    def shifts(self, unknowns):
        shifts = np.zeros(self.start.shape, complex)
        shifts[~self.network.fixed] = unknowns[: self.size].reshape(-1, self.network.dimension)
        return shifts

    def arms(self, unknowns, start, end):
        shifts = self.shifts(unknowns)
        return (self.start[end] - self.start[start] + shifts[end] - shifts[start]).T

    def bearings(self, unknowns, start, end):
        dx, dy = self.arms(unknowns, start, end)
        angle = np.arctan2(dy.real, dx.real)
        cos, sin = np.cos(angle), np.sin(angle)
        return angle + (dy * cos - dx * sin) / (dx * cos + dy * sin + (dx.real**2 + dy.real**2 == 0))

    def lengths(self, unknowns, start, end):
        arms = self.arms(unknowns, start, end)
        return arms[0] if len(arms) == 1 else np.sqrt(arms[0] ** 2 + arms[1] ** 2)

    def misfits(self, unknowns):
        seen = self.network.observations
        own = (self.start + self.shifts(unknowns))[seen.station]
        computed = self.lengths(unknowns, seen.station, seen.target)
        if self.network.scale_unknown:
            computed = computed / np.where(seen.exact, 1, 1 + unknowns[-1])
        if self.network.dimension == 2:
            turned = self.bearings(unknowns, seen.station, seen.target)
            turned -= (seen.kind == Kind.ANGLE) * self.bearings(unknowns, seen.station, seen.backsight)
            turned -= (seen.kind == Kind.DIRECTION) * np.append(unknowns, 0)[self.size + self.set_of]
            turned -= math.tau * np.round((turned.real - seen.value) / math.tau)
            computed = np.where(seen.angular, turned, computed)
        computed = np.where(
            np.isin(seen.kind, (Kind.X, Kind.Y, Kind.HEIGHT)),
            np.where(seen.kind == Kind.Y, own[:, -1], own[:, 0]),
            computed,
        )
        return computed - seen.value

    def derivatives(self, function, unknowns):
        return np.array([function(unknowns + 1e-20j * axis).imag * 1e20 for axis in np.eye(len(unknowns))]).T

    def borders(self, design, misfits, unknowns):
        """The exact observations, and for a free network the null space as the datum points see it."""
        network = self.network
        borders, gaps = design[network.observations.exact], misfits[network.observations.exact]
        if network.datum.any():
            _, sizes, axes = np.linalg.svd(design / np.linalg.norm(design, axis=1, keepdims=True).clip(1e-30))
            chosen = np.repeat(network.datum[~network.fixed], network.dimension)
            null = axes[(sizes > 1e-10).sum() :] * np.pad(chosen, (0, len(unknowns) - self.size))
            so_far = np.nan_to_num(self.start - network.coordinates + self.shifts(unknowns).real)[
                ~network.fixed
            ]
            borders, gaps = np.vstack([borders, null]), np.append(gaps, null[:, : self.size] @ so_far.ravel())
        return borders, gaps

    def variances(self, function):
        slopes = self.derivatives(function, self.unknowns)
        return ((slopes @ self.cofactors) * slopes).sum(axis=1)
