"""The last resort, for points that can only be found together: least squares from many random starts.

A local frame that couldn't be fitted moves as one body, so the unknowns are few. All the starts are
iterated at once, by Levenberg and Marquardt's method.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pingcha.engine.errors import Undetermined
from pingcha.engine.network.approximate.frame import Frame
from pingcha.engine.network.graph import distinct
from pingcha.engine.network.model import NONE, Floats, Ints, Tick
from pingcha.engine.network.observations import wrapped

Positions = NDArray[np.complex128]

_STARTS = 240
_PASSES = 80
_MOST_UNKNOWNS = 48
_MOST_LINES = 300
_WORST_FIT = 400
"""The mean (v/σ)² above which a minimum is taken to be a false one."""
_FEWEST_HITS = 6
"""If fewer starts than this find the one solution, a second might have been missed."""


def search(world: Frame, cluster: list[int], frames: Sequence[Frame]) -> list[dict[int, complex]]:
    """The best solution, and a second if one is about as good. Neither if the search isn't conclusive."""
    problem = _Problem(world, cluster, frames)
    if problem.unknowns > _MOST_UNKNOWNS or len(problem.value) > _MOST_LINES:
        return []
    unknowns, misfits, design = _descend(problem, world.sightings.tick)
    costs = ((misfits / problem.sigma) ** 2).sum(axis=1)
    positions = problem.positions(unknowns)
    shortest = np.abs(positions[:, problem.end] - positions[:, problem.start]).min(axis=1)
    costs[shortest < 1e-4] = np.inf  # a point that sits on another fits any bearing
    best = int(costs.argmin())
    if costs[best] > _WORST_FIT * len(problem.value):
        return []
    _, stiffness, motions = np.linalg.svd(design[best] / problem.sigma[:, None])
    if stiffness[-1] < 10:  # a standard error of a tenth of the whole, as on the danger circle
        moves = np.abs(problem.positions(motions[-1:])[best] - problem.held)
        raise Undetermined(world.sightings.network.names[cluster[int(moves.argmax())]])
    good = costs < 4 * costs[best] + 25
    rivals = np.flatnonzero(good & (np.abs(positions - positions[best]).max(axis=1) > 0.02 * shortest[best]))
    if not len(rivals) and good.sum() < _FEWEST_HITS:
        return []
    chosen = [best, *rivals[costs[rivals].argsort()[:1]]]
    found = problem.centre + problem.size * positions[chosen, : len(cluster)]
    return [dict(zip(cluster, row, strict=True)) for row in found.tolist()]


def _descend(problem: "_Problem", tick: Tick) -> tuple[Floats, Floats, Floats]:
    """For each start, where it ends: the unknowns, the misfits and the design matrix."""
    unknowns, damping = problem.starts(), np.ones(_STARTS)
    misfits, design = problem.linearise(unknowns)
    for count in range(_PASSES):
        tick(0)
        # Equal weights find the way more often; the true ones then judge the result.
        weights = 1 if count < _PASSES * 3 // 4 else (problem.sigma.min() / problem.sigma) ** 2
        weighted = design.transpose(0, 2, 1) * weights
        normals = weighted @ design
        floor = 1e-13 * np.trace(normals, axis1=1, axis2=2)
        normals += (damping + floor)[:, None, None] * np.eye(problem.unknowns)
        tried = unknowns - np.linalg.solve(normals, weighted @ misfits[..., None])[..., 0]
        new_misfits, new_design = problem.linearise(tried)
        better = (weights * (new_misfits**2 - misfits**2)).sum(axis=1) < 0
        for old, new in ((unknowns, tried), (misfits, new_misfits), (design, new_design)):
            old[better] = new[better]
        damping = (damping * np.where(better, 0.25, 4)).clip(1e-9, 1e6)
    return unknowns, misfits, design


class _Problem:
    """A place is `held` + `basis` × unknowns, in units of the problem's size. The last unknowns are turns."""

    def __init__(self, world: Frame, cluster: list[int], frames: Sequence[Frame]) -> None:
        sightings, lines = world.sightings, world.sightings.lines
        anchors = sorted({other for point in cluster for other in sightings.neighbours[point]} - set(cluster))
        number = np.full(len(sightings.neighbours), NONE)
        number[cluster + anchors] = np.arange(len(cluster) + len(anchors))
        bodies = _bodies(cluster, frames)
        body = np.full(len(number), NONE)
        for index, (shape, _) in enumerate(bodies):
            body[list(shape)] = index
        moving = np.maximum(body[lines.start], body[lines.end]) != NONE
        rows = np.flatnonzero(moving & (lines.start < lines.end))
        rows = _informative_lines(rows, body[lines.start[rows]], body[lines.end[rows]], lines.system[rows])
        self.start, self.end, system = number[lines.start[rows]], number[lines.end[rows]], lines.system[rows]
        self.measured = system == NONE

        held = np.array([world.positions[point] for point in anchors] or [0], np.complex128)
        self.centre = complex(held.mean())
        longest = lines.value[rows][self.measured].max(initial=1)
        self.size = max(float(np.abs(held - self.centre).max()), longest)
        self.held = np.append(np.zeros(len(cluster)), (held - self.centre) / self.size)
        turns = np.angle([world.turns.get(each, 1) for each in system.tolist()])
        self.value = np.where(self.measured, lines.value[rows] / self.size, lines.value[rows] + turns)
        self.sigma = lines.sigma[rows] / np.where(self.measured, lines.value[rows], 1)
        loose = [each for each in distinct(system).tolist() if each != NONE and each not in world.turns]
        self.in_system = (system[:, None] == np.array(loose, np.int64)).astype(np.float64)
        self.unknowns = sum(4 if len(shape) > 1 else 2 for shape, _ in bodies) + len(loose)
        self._bodies, self._number = bodies, number
        self._random = np.random.default_rng(0)

    def starts(self) -> Floats:
        """Draws each start's unknowns, and with them its basis, since a body of lengths may be mirrored."""
        columns: list[Positions] = []
        for shape, handed in self._bodies:
            members, positions = self._number[list(shape)], np.array(list(shape.values()), np.complex128)
            column = np.zeros((_STARTS, len(self.held)), np.complex128)
            column[:, members] = 1
            columns += [column, 1j * column]
            if len(shape) > 1:
                positions = (positions - positions.mean()) / np.abs(positions - positions.mean()).max()
                mirrored = self._random.random((_STARTS, 1)) < (0 if handed else 0.5)
                column = np.zeros_like(column)
                column[:, members] = np.where(mirrored, positions.conj(), positions)
                columns += [column, 1j * column]
        self._basis = np.stack(columns, axis=2)
        self._arms = self._basis[:, self.end] - self._basis[:, self.start]
        spread = np.exp(self._random.uniform(-1.5, 1, (_STARTS, 1)))
        unknowns = spread * self._random.normal(size=(_STARTS, self.unknowns))
        misfits = self.linearise(unknowns)[0]
        unknowns[:, len(columns) :] += np.angle(np.exp(1j * misfits) @ self.in_system)
        return unknowns

    def positions(self, unknowns: Floats) -> Positions:
        return np.asarray(self.held + (self._basis @ unknowns[:, : self._basis.shape[2], None])[..., 0])

    def linearise(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """A line's logarithm has its length in the real part and its bearing in the imaginary."""
        positions = self.positions(unknowns)
        arms = positions[:, self.end] - positions[:, self.start] + 1e-12
        turns = unknowns[:, self._basis.shape[2] :] @ self.in_system.T
        stretch = np.log(np.abs(arms) / np.where(self.measured, self.value, 1))
        misfits = np.where(self.measured, stretch, wrapped(np.angle(arms) - self.value - turns))
        slopes = (self._arms * (np.where(self.measured, 1, -1j) / arms)[..., None]).real
        by_turns = np.broadcast_to(-self.in_system, (_STARTS, *self.in_system.shape))
        return misfits, np.concatenate([slopes, by_turns], axis=2)


def _bodies(cluster: list[int], frames: Sequence[Frame]) -> list[tuple[dict[int, complex], bool]]:
    """Shapes that share no point, each with whether it is known not to be mirrored."""
    left = set(cluster)
    bodies = []
    for frame in sorted(frames, key=lambda frame: (-len(frame.positions), not frame.handed)):
        if len(shape := {p: position for p, position in frame.positions.items() if p in left}) > 2:
            bodies.append((shape, frame.handed))
            left -= shape.keys()
    return bodies + [({point: 0j}, True) for point in cluster if point in left]


def _informative_lines(rows: Ints, first: Ints, second: Ints, system: Ints) -> Ints:
    """The lines between bodies, and within each a few for its scale and for each system's turn."""
    counts: dict[tuple[int, int], int] = {}
    keep = np.not_equal(first, second)
    for index in np.flatnonzero(~keep).tolist():
        key = int(first[index]), int(system[index])
        counts[key] = counts.get(key, 0) + 1
        keep[index] = counts[key] <= 3
    return rows.compress(keep)
