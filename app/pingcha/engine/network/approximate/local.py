"""Local frames (假定坐標系): started on any line, and fitted onto the placed points afterwards.

They solve what can't be worked outward from known points: unoriented traverses, linear chains, the Hansen
problem, chains of free stations.
"""

from collections.abc import Iterator
from statistics import median

import numpy as np

from pingcha.engine.geometry import COINCIDENT
from pingcha.engine.network.approximate.frame import Frame
from pingcha.engine.network.approximate.growth import grow

_NOMINAL = 1000.0
"""The length given to the first line of a frame that has no scale."""


def local_frames(world: Frame) -> Iterator[Frame]:
    """Grown frames, over points that the world lacks when each is asked for."""
    sightings = world.sightings
    order = sorted(
        (point for point in range(len(sightings.neighbours)) if point not in world.positions),
        key=lambda point: (-len(sightings.neighbours[point]), sightings.network.names[point]),
    )
    for scaled, handed in ((True, True), (False, True), (True, False)):
        reached: dict[int, Frame] = {}
        for point in order:
            for seed in _seeds(world, point, scaled, handed):
                if point in world.positions:
                    break
                if point in reached and seed.keys() <= reached[point].positions.keys():
                    continue
                sightings.tick(0)
                frame = Frame(sightings, world, scaled=scaled, handed=handed)
                frame.add(seed)
                grow(frame)
                _take_scale(frame)
                for member in frame.positions:
                    if member not in reached or len(reached[member].positions) < len(frame.positions):
                        reached[member] = frame
                yield frame


def _seeds(world: Frame, point: int, scaled: bool, handed: bool) -> Iterator[dict[int, complex]]:
    sightings = world.sightings
    sighted = dict.fromkeys(bearing[0] for bearing in sightings.bearings[point])
    lengths = {other: length for other, length, _ in sightings.lengths[point]}
    if not scaled:
        yield from ({point: 0j, other: _NOMINAL + 0j} for other in sighted)
    elif handed:
        yield from ({point: 0j, other: length + 0j} for other, length in lengths.items() if other in sighted)
    else:
        for other, base in lengths.items():
            apexes = [
                (third, _apex(base, lengths[third], far))
                for third, far, _ in sightings.lengths[other]
                if third in lengths
            ]
            if apexes and (best := max(apexes, key=lambda apex: apex[1].imag))[1].imag > 0.01 * base:
                yield {point: 0, other: base, best[0]: best[1]}


def _apex(base: float, near: float, far: float) -> complex:
    along = (base**2 + near**2 - far**2) / (2 * base)
    return complex(along, max(near**2 - along**2, 0) ** 0.5)


def _take_scale(frame: Frame) -> None:
    """Scales a frame of angles alone, if it now holds both ends of a measured side, and grows it again."""
    if frame.scaled:
        return
    positions, lengths = frame.positions, frame.sightings.lengths
    if sides := [(p, o, length) for p in positions for o, length, _ in lengths[p] if o in positions]:
        scale = median(length / (abs(positions[p] - positions[o]) or length) for p, o, length in sides)
        again = Frame(frame.sightings, frame.world)
        again.add({point: position * scale for point, position in positions.items()})
        grow(again)
        frame.positions, frame.turns, frame.common = again.positions, again.turns, again.common
        frame.scaled = True


def rotation(frame: Frame, world: Frame) -> complex | None:
    """The turn from a local frame to the world, as a unit complex number, if bearings orient both."""
    return next((world.turns[s] / turn for s, turn in frame.turns.items() if s in world.turns), None)


def fitted(frame: Frame, world: Frame) -> dict[int, complex] | None:
    """The world positions of a local frame's new points, or None if the frames have too little in common."""
    common = [point for point in frame.positions if point in world.positions]
    if not common:
        return None
    local = np.array([frame.positions[point] for point in common], np.complex128)
    target = np.array([world.positions[point] for point in common], np.complex128)
    here, there = local - local.mean(), target - target.mean()
    mirrored = False
    if min(np.abs(here).max(), np.abs(there).max()) < COINCIDENT:
        if not frame.scaled or (factor := rotation(frame, world)) is None:
            return None
    else:
        fits = [(np.vdot(shape, there) / np.vdot(shape, shape), shape) for shape in (here, here.conj())]
        direct, mirror = (float(np.abs(factor * shape - there).max()) for factor, shape in fits)
        if not frame.handed:
            if max(direct, mirror) < 10 * min(direct, mirror) + 1e-3 * np.abs(there).max():
                return None
            mirrored = mirror < direct
        factor = complex(fits[mirrored][0])
    turned = {point: factor * (at.conjugate() if mirrored else at) for point, at in frame.positions.items()}
    # Each point is shifted with its nearest common point, since a long frame bends.
    shifts = {point: world.positions[point] - turned[point] for point in common}
    for point in (queue := list(common)):
        for other in frame.sightings.neighbours[point]:
            if other in turned and other not in shifts:
                shifts[other] = shifts[point]
                queue.append(other)
    return {point: turned[point] + shift for point, shift in shifts.items() if point not in world.positions}
