"""Junction points (結點) by the manual methods of 机械工业建厂测量手册, vol. 2 (1978), §18-4 to 18-6.

One scalar (a height, an azimuth, an x or a y) is carried along lines between known points and junctions.
A line's length is its inverse weight. The network may have any shape.

>>> links = [Link("A", "P", 1.0, 2), Link("P", "B", 1.3, 1)]
>>> round(approximations(links, {"A": 10, "B": 12}, 1e-6)[-1]["P"], 3)
10.8
>>> polygons(links, {"A", "B"})
[(Leg(link=0, sign=1), Leg(link=1, sign=1))]
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from pingcha.engine.errors import NoConvergence, Undetermined
from pingcha.engine.graphs import Graph, LoopSpan, Tree, distances, path_to

MOST_ROUNDS = 3000


class Link(NamedTuple):
    start: str
    end: str
    difference: float
    """The value at the end less that at the start, as observed."""
    length: float


class Leg(NamedTuple):
    """A link by its position, walked forward (+1) or backward (−1)."""

    link: int
    sign: int

    def ends(self, links: Sequence[Link]) -> tuple[str, str]:
        start, end = links[self.link][:2]
        return (start, end) if self.sign > 0 else (end, start)

    def reversed(self) -> "Leg":
        return Leg(self.link, -self.sign)


Polygon = tuple[Leg, ...]
"""A closed walk, or a walk from one known point to another."""


class Arrival(NamedTuple):
    """How a point is reached by the shortest way: the last leg, and the length of the whole way."""

    leg: Leg
    length: float


def arriving(links: Sequence[Link]) -> dict[str, list[Leg]]:
    """For each point, the legs that reach it from another."""
    legs = defaultdict(list)
    for position, link in enumerate(links):
        if link.start != link.end:
            legs[link.end].append(Leg(position, 1))
            legs[link.start].append(Leg(position, -1))
    return legs


def routes(links: Sequence[Link], known: Collection[str]) -> dict[str, Arrival]:
    """Every junction, nearest to a known point first. Raises `Undetermined` for those out of reach."""
    tree = _tree(links, known)
    length = distances(tree)
    return {point: Arrival(Leg(last.index, last.sign), length[point]) for point, last in tree.items() if last}


def _graph(links: Sequence[Link]) -> Graph[None]:
    graph = Graph[None]()
    for link in links:
        graph.link(link.start, link.end, link.length, None)
    return graph


def _tree(links: Sequence[Link], known: Collection[str]) -> Tree[None]:
    tree = _graph(links).tree(known)
    if lost := dict.fromkeys(point for link in links for point in link[:2] if point not in tree):
        raise Undetermined(*lost)
    return tree


def _way(tree: Tree[None], point: str) -> list[Leg]:
    return [Leg(step.index, step.sign) for step in path_to(tree, point)]


def polygons(links: Sequence[Link], known: Collection[str]) -> list[Polygon]:
    """As many short, independent polygons as there are redundant lines.

    The known points are taken as one, so that a walk between two of them closes too.
    """
    tree = _tree(links, known)
    one = dict.fromkeys(known, min(known, default=""))
    merged = [Link(one.get(start, start), one.get(end, end), 0, length) for start, end, _, length in links]
    graph, candidates = _graph(merged), []
    for position, link in enumerate(merged):
        if link.start in (back := graph.tree([link.end], until=link.start, without=[position])):
            candidates.append([Leg(position, 1), *_way(back, link.start)])
    # The shortest polygon through each line may not be enough. Those of a tree always are.
    for position in sorted(set(range(len(links))) - {step.index for step in tree.values() if step}):
        out, home = (_way(tree, point) for point in links[position][:2])
        closing = [leg.reversed() for leg in reversed(home) if leg not in out]
        candidates.append([*(leg for leg in out if leg not in home), Leg(position, 1), *closing])
    candidates.sort(key=lambda legs: sum(links[leg.link].length for leg in legs))
    span = LoopSpan()
    chosen = [legs for legs in candidates if span.takes(sum(1 << leg.link for leg in legs))]
    return sorted((_from_known(legs, links, known) for legs in chosen), key=sorted)


def _from_known(legs: list[Leg], links: Sequence[Link], known: Collection[str]) -> Polygon:
    first = next((i for i, leg in enumerate(legs) if leg.ends(links)[0] in known), 0)
    return (*legs[first:], *legs[:first])


def next_to_substitute(pairs: Iterable[tuple[str, str]], junctions: Sequence[str]) -> str:
    """The junction with the fewest others beside it, whose removal makes the fewest equivalent lines."""
    beside: dict[str, set[str]] = {junction: set() for junction in junctions}
    for start, end in pairs:
        if start in beside and end in beside:
            beside[start].add(end)
            beside[end].add(start)
    return min(junctions, key=lambda junction: len(beside[junction]))


def approximations(
    links: Sequence[Link], known: Mapping[str, float], tolerance: float
) -> list[dict[str, float]]:
    """Successive approximation (逐漸趨近法): the junctions' values after each round.

    Each takes the weighted mean of what its neighbours carry to it, from their newest values. Small
    changes don't prove that the end is near, so the rounds stop on a bound: a junction's unbalanced pull
    moves no point by more than that pull times the junction's distance from a known point.
    """
    tree, legs, values = routes(links, known), arriving(links), dict(known)
    arms = {
        point: [
            (leg.ends(links)[0], leg.sign * links[leg.link].difference, 1 / links[leg.link].length)
            for leg in legs[point]
        ]
        for point in tree
    }
    rounds: list[dict[str, float]] = []
    while len(rounds) < MOST_ROUNDS:
        for point, around in arms.items():
            carried = [(values[other] + step, p) for other, step, p in around if other in values]
            values[point] = math.fsum(value * p for value, p in carried) / sum(p for _, p in carried)
        rounds.append({point: values[point] for point in tree})
        pulls = {
            point: sum((values[other] - values[point] + step) * p for other, step, p in around)
            for point, around in arms.items()
        }
        if len(rounds) > 1 and sum(abs(pulls[point]) * tree[point].length for point in tree) < tolerance:
            return rounds
    raise NoConvergence


def distributions(
    lengths: Sequence[float], rings: Sequence[Polygon], misclosures: Sequence[float], tolerance: float
) -> list[list[float]]:
    """Popov's polygon method (多邊形平差法): the misclosure that each polygon shares out in each round.

    A polygon gives its lines minus its misclosure, in proportion to their lengths. That closes it, and
    changes the misclosures of the polygons that have those lines too.
    """
    corrections = [0.0] * len(lengths)

    def left(ring: Polygon, misclosure: float) -> float:
        return misclosure + sum(leg.sign * corrections[leg.link] for leg in ring)

    rounds: list[list[float]] = []
    while len(rounds) < MOST_ROUNDS:
        rounds.append([])
        for ring, misclosure in zip(rings, misclosures, strict=True):
            rounds[-1].append(left(ring, misclosure))
            share = rounds[-1][-1] / sum(lengths[leg.link] for leg in ring)
            for leg in ring:
                corrections[leg.link] -= leg.sign * share * lengths[leg.link]
        if sum(map(abs, map(left, rings, misclosures))) < tolerance:
            return rounds
    raise NoConvergence
