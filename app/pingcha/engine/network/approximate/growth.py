"""Grows a frame as far as it will go, and keeps the errors of point after point from piling up."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pingcha.engine.errors import Unsolvable
from pingcha.engine.network.approximate.frame import Frame
from pingcha.engine.network.approximate.loci import Fix, locate
from pingcha.engine.network.approximate.mirrors import settle
from pingcha.engine.network.approximate.survey import NORTH
from pingcha.engine.network.equations import Equations
from pingcha.engine.network.iteration import solve
from pingcha.engine.network.model import NONE, Kind, Network
from pingcha.engine.network.weights import weigh

_FEWEST_BETWEEN = 30
"""Points placed between one adjustment of the latest ones and the next."""
_BLUNDER = 0.01
"""In radians, or relative to a length."""


def grow(frame: Frame) -> None:
    grown: list[int] = []
    disputed: list[int] = []
    unsettled: dict[int, Fix] = {}
    adjusted, strained = 0, False
    while found := frame.next_fix() or _best_guess(frame, unsettled):
        point, fix = found
        frame.suppose(point, fix)
        frame.add({point: fix.place})
        grown.append(point)
        if fix.outliers:
            disputed.append(point)
        strained |= fix.outliers > 0
        if len(grown) % 64 == 0:
            frame.survey.tick(len(frame.places) / len(frame.survey.neighbours))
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
    """A blunder may have misplaced a point before there were enough neighbours to show it."""
    if not disputed:
        return
    suspects = {other for point in disputed for other in frame.survey.neighbours[point]}.union(disputed)
    for point in [point for point in movable if point in suspects]:
        loci = frame.loci(point)
        if (fix := locate(loci)) and not (fix.twin or fix.weak) and len(loci) > 2 * fix.outliers + 1:
            frame.places[point] = fix.place


def around(frame: Frame, free: Iterable[int], places: Mapping[int, complex]) -> tuple[Network, list[int]]:
    """The network of these points and of the placed ones near them, which are fixed; and who its points are."""
    network, neighbours = frame.survey.network, frame.survey.neighbours
    members = dict.fromkeys(free)
    moving = len(members)
    for _ in range(2):  # the second ring orients the sets of the first
        members |= dict.fromkeys(o for point in members for o in neighbours[point] if o in places)
    points = list(members)
    number = np.full(len(network.names) + 1, NONE)
    number[points] = np.arange(len(points))
    seen = network.observations
    kinds = [Kind.DIRECTION, Kind.ANGLE] * frame.handed + [Kind.DISTANCE] * frame.scaled
    kinds += [Kind.AZIMUTH] * (frame.world is None)
    inside = (number[seen.station] != NONE) & (number[seen.target] != NONE)
    seen = seen.take(np.flatnonzero(inside))
    seen = seen.take(
        np.isin(seen.kind, kinds) & ((seen.kind != Kind.ANGLE) | (number[seen.backsight] != NONE))
    )
    seen = replace(
        seen,
        station=number[seen.station],
        target=number[seen.target],
        backsight=number[seen.backsight],
        sigma=np.where(seen.sigma > 0, seen.sigma, np.where(seen.angular, 1e-6, 1e-3)),
        exact=np.zeros(len(seen), np.bool_),
    )
    coordinates = np.array([places[point] for point in points], np.complex128).view(np.float64).reshape(-1, 2)
    fixed = np.arange(len(points)) >= moving
    return Network(
        tuple(network.named(points)), coordinates, fixed, fixed & False, seen, space=network.space
    ), points


def _adjust(frame: Frame, latest: list[int]) -> None:
    """By least squares, with little weight on what looks like a blunder. If that fails, they stay."""
    part, points = around(frame, latest, frame.places)

    def tick(_: float) -> None:
        frame.survey.tick(0)

    with suppress(Unsolvable):
        equations = Equations(part, weigh(part), part.coordinates, tick)
        misfits, seen = np.abs(equations.linearise(equations.start(part.coordinates))[1]), part.observations
        gross = misfits > _BLUNDER * np.where(seen.angular, 1, seen.value)
        part = replace(part, observations=replace(seen, sigma=np.where(gross, misfits, seen.sigma)))
        moved = solve(part, weigh(part), (), part.coordinates, tick, settled=0.01).estimate.coordinates
        frame.places.update(zip(points, (moved[:, 0] + 1j * moved[:, 1]).tolist(), strict=True))
        frame.orient(latest, afresh=True)
        if frame.world is None:
            frame.turns[NORTH] = 1
