"""Grows a frame as far as it will go, and keeps the errors of point after point from piling up."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pingcha.engine.errors import Unsolvable
from pingcha.engine.network.approximate.frame import Frame
from pingcha.engine.network.approximate.loci import Fix, locate
from pingcha.engine.network.approximate.mirrors import settle
from pingcha.engine.network.approximate.sightings import NORTH
from pingcha.engine.network.equations import Equations
from pingcha.engine.network.iteration import solve
from pingcha.engine.network.model import NONE, Kind, Network
from pingcha.engine.network.weights import weigh

_FEWEST_BETWEEN = 30
"""Points placed between one adjustment of the latest ones and the next."""
_BLUNDER = 0.01
"""In radians, or relative to a length."""


def grow(frame: Frame) -> None:
    """Places point after point, and adjusts the latest ones whenever observations begin to disagree."""
    grown: list[int] = []
    disputed: list[int] = []
    unsettled: dict[int, Fix] = {}
    adjusted, strained = 0, False
    while found := frame.next_fix() or _best_guess(frame, unsettled):
        point, fix = found
        frame.suppose(point, fix)
        frame.add({point: fix.position})
        grown.append(point)
        if fix.outliers:
            disputed.append(point)
        strained |= fix.outliers > 0
        if len(grown) % 64 == 0:
            frame.sightings.tick(len(frame.positions) / len(frame.sightings.neighbours))
        if strained and (since := len(grown) - adjusted) >= _FEWEST_BETWEEN:
            _outvote(frame, disputed, grown)
            _adjust(frame, grown[-max(3 * since, 8 * _FEWEST_BETWEEN) :])
            adjusted, strained, disputed = len(grown), False, []
    _outvote(frame, disputed, grown)


def _best_guess(frame: Frame, unsettled: dict[int, Fix]) -> tuple[int, Fix] | None:
    """A point in two places that trial settles, else one whose observations disagree among themselves."""
    for point, fix in frame.doubtful.items():
        if fix.twin and unsettled.get(point) is not fix:
            if chosen := settle(frame, point, fix, fix.twin):
                return point, chosen
            unsettled[point] = fix
    disputed = [
        (point, fix)
        for point, fix in frame.doubtful.items()
        if fix.outliers and not fix.weak and not (fix.twin and fix.twin.cost < fix.cost + 0.5)
    ]
    return min(disputed, key=lambda found: found[1].cost, default=None)


def _outvote(frame: Frame, disputed: list[int], movable: list[int]) -> None:
    """Locates disputed points and their neighbours again, now that more observations can outvote a blunder."""
    if not disputed:
        return
    suspects = {other for point in disputed for other in frame.sightings.neighbours[point]}.union(disputed)
    for point in [point for point in movable if point in suspects]:
        loci = frame.loci(point)
        if (fix := locate(loci)) and not (fix.twin or fix.weak) and len(loci) > 2 * fix.outliers + 1:
            frame.positions[point] = fix.position


def local_network(
    frame: Frame, free: Iterable[int], positions: Mapping[int, complex]
) -> tuple[Network, list[int]]:
    """The network of the `free` points and of placed ones near them, held fixed; and its points' indexes."""
    network, neighbours = frame.sightings.network, frame.sightings.neighbours
    members = dict.fromkeys(free)
    moving = len(members)
    for _ in range(2):  # the second ring orients the sets of the first
        members |= dict.fromkeys(o for point in members for o in neighbours[point] if o in positions)
    points = list(members)
    number = np.full(len(network.names) + 1, NONE)
    number[points] = np.arange(len(points))
    observations = network.observations
    kinds = [Kind.DIRECTION, Kind.ANGLE] * frame.handed + [Kind.DISTANCE] * frame.scaled
    kinds += [Kind.AZIMUTH] * (frame.world is None)
    inside = (number[observations.station] != NONE) & (number[observations.target] != NONE)
    observations = observations.take(np.flatnonzero(inside))
    observations = observations.take(
        np.isin(observations.kind, kinds)
        & ((observations.kind != Kind.ANGLE) | (number[observations.backsight] != NONE))
    )
    nominal = np.where(observations.angular, 1e-6, 1e-3)
    observations = replace(
        observations,
        station=number[observations.station],
        target=number[observations.target],
        backsight=number[observations.backsight],
        sigma=np.where(observations.sigma > 0, observations.sigma, nominal),
        exact=np.zeros(len(observations), np.bool_),
    )
    places = np.array([positions[point] for point in points], np.complex128).view(np.float64).reshape(-1, 2)
    names, fixed = tuple(network.named(points)), np.arange(len(points)) >= moving
    return Network(names, places, fixed, fixed & False, observations, space=network.space), points


def _adjust(frame: Frame, latest: list[int]) -> None:
    """Adjusts the latest points, with little weight on what looks like a blunder. On failure they stay."""
    part, points = local_network(frame, latest, frame.positions)

    def tick(_: float) -> None:
        frame.sightings.tick(0)

    with suppress(Unsolvable):
        equations, observations = Equations(part, weigh(part), part.coordinates, tick), part.observations
        misfits = np.abs(equations.linearise(equations.start(part.coordinates))[1])
        gross = misfits > _BLUNDER * np.where(observations.angular, 1, observations.value)
        sigma = np.where(gross, misfits, observations.sigma)
        part = replace(part, observations=replace(observations, sigma=sigma))
        moved = solve(part, weigh(part), (), part.coordinates, tick, settled=0.01).estimate.coordinates
        frame.positions.update(zip(points, (moved[:, 0] + 1j * moved[:, 1]).tolist(), strict=True))
        frame.orient(latest, afresh=True)
        if frame.world is None:
            frame.turns[NORTH] = 1
