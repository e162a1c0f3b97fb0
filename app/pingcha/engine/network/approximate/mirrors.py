"""Settles which of two places a point has, by trying each and seeing what the points beyond make of it."""

from pingcha.engine.network.approximate.frame import Frame
from pingcha.engine.network.approximate.loci import DECISIVE, Fix, locate

_DEEPEST = 8
"""How many further choices between two places a trial may make."""
_FARTHEST = 24
"""How many points a trial may place."""
_USUAL = 2.0
"""The cost of a redundant locus that fits as well as can be expected."""
_REFUTED = 2 * DECISIVE


def settle(frame: Frame, point: int, fix: Fix, twin: Fix) -> Fix | None:
    """Which of its two positions a point has, or None unless the points beyond it fit only one."""
    for depth in (0, 3, _DEEPEST):
        first, second = (_trial(frame, point, each, [], depth, _FARTHEST) for each in (fix, twin))
        if min(first, second) > DECISIVE:
            break
        if abs(first - second) > DECISIVE:
            return fix if first < second else twin
    return None


def _trial(frame: Frame, point: int, fix: Fix, nearby: list[int], depth: int, room: int) -> float:
    """The least unusual cost at which the points around can be placed. The frame is left as it was."""
    frame.sightings.tick(0)
    frame.suppose(point, fix)
    oriented = frame.orient([point])
    try:
        around = dict.fromkeys(nearby + frame.sightings.neighbours[point])
        nearby = [other for other in around if other not in frame.positions]
        return _follow(frame, nearby[: 2 * _FARTHEST], depth, room - 1) if room else 0
    finally:
        del frame.positions[point], frame.slack[point]
        for system in oriented:
            del frame.turns[system]


def _follow(frame: Frame, nearby: list[int], depth: int, room: int) -> float:
    choice: tuple[int, Fix, Fix] | None = None
    worst = 0.0
    for point in nearby:
        loci = frame.loci(point)
        fix = locate(loci)
        if fix is None:
            if len({locus.origin for locus in loci}) > 1:
                return _REFUTED  # they ought to meet
            continue
        worst = max(worst, fix.cost - _USUAL * max(len(loci) - 2, 1))
        if worst > _REFUTED:
            return worst
        if not (fix.twin or fix.weak):
            return max(worst, _trial(frame, point, fix, nearby, depth, room))
        if fix.twin and choice is None:
            choice = point, fix, fix.twin
    if choice is None or not depth:
        return worst
    point, fix, twin = choice
    cost = _trial(frame, point, fix, nearby, depth - 1, room)
    return max(worst, cost if cost < 1 else min(cost, _trial(frame, point, twin, nearby, depth - 1, room)))
