"""The lines and loops of a network on which misclosures are formed, in about linear time.

Horton's shortest basis, which small figures use, would take cubic time.
"""

import numpy as np

from pingcha.engine.graphs import Graph, Step, distances, path_to
from pingcha.engine.network.graph import components, distinct
from pingcha.engine.network.model import Bools, Floats, Ints, Tick

Walk = tuple[list[int], list[int]]
"""Its nodes, and the edges between them."""


class Walks:
    """Of a graph with `count` numbered nodes, of which each pair has at most one edge."""

    def __init__(self, count: int, start: Ints, end: Ints, lengths: Floats) -> None:
        self._count, self._start, self._end, self._lengths = count, start, end, lengths
        self._edges = list(zip(start.tolist(), end.tolist(), lengths.tolist(), strict=True))
        self._graph = Graph[int](ties_by_node=True)
        for edge, link in enumerate(self._edges):
            self._graph.link(*link, edge)

    def lines(self, terminals: Bools) -> list[Walk]:
        """The shortest set of lines that joins the terminals: one fewer than they are, in each part."""
        if terminals.sum() < 2:
            return []
        tree = self._graph.tree(np.flatnonzero(terminals).tolist())
        distance, nearest = np.full(self._count, np.inf), np.full(self._count, -1)
        for (node, last), far in zip(tree.items(), distances(tree).values(), strict=True):
            distance[node], nearest[node] = far, nearest[last.start] if last else node
        meeting = np.flatnonzero(nearest[self._start] != nearest[self._end])
        total = (distance[self._start] + self._lengths + distance[self._end])[meeting]
        leader = list(range(self._count))
        walks = []
        for edge in meeting[np.argsort(total, kind="stable")].tolist():
            start, end, _ = self._edges[edge]
            first, second = sorted(_leader(leader, int(nearest[node])) for node in (start, end))
            if first != second:
                leader[second] = first
                start, end = sorted((start, end), key=lambda node: int(nearest[node]))
                walks.append(_joined(path_to(tree, start), start, edge, end, path_to(tree, end)))
        return walks

    def loops(self, tick: Tick, covered: Ints | None = None) -> list[Walk]:
        """A basis of short loops. `covered` has the three edges of each triangle that needs no loop.

        The graph is built up again edge by edge, outward from a root. An edge that closes a loop takes the
        shortest way back over the edges before it, so each loop has an edge that no earlier one has.
        """
        tree = self._graph.tree(distinct(components(self._count, self._start, self._end)).tolist())
        rank = np.zeros(self._count, np.int64)
        rank[list(tree)] = np.arange(self._count)
        closing = np.ones(len(self._edges), np.bool_)
        closing[[step.load for step in tree.values() if step]] = False
        order = np.lexsort((self._lengths, closing, np.maximum(rank[self._start], rank[self._end])))
        if covered is not None and len(covered):
            closing[order[np.argsort(order)[covered].max(axis=1)]] = False
        to_come, walks = set(range(len(order))), []
        for done, (edge, closes) in enumerate(zip(order.tolist(), closing[order].tolist(), strict=True)):
            if closes:
                tick(done / len(order))
                start, end, _ = self._edges[edge]
                back = self._graph.tree([start], until=end, without=to_come)
                walks.append(_joined([], start, edge, end, path_to(back, end)))
            to_come.remove(edge)
        return walks


def _joined(out: list[Step[int]], start: int, edge: int, end: int, home: list[Step[int]]) -> Walk:
    """Along the path `out` to `start`, over the edge to `end`, and back along the path that leads there."""
    nodes = [*(step.start for step in out), start, end, *(step.start for step in reversed(home))]
    return nodes, [*(step.load for step in out), edge, *(step.load for step in reversed(home))]


def _leader(leader: list[int], node: int) -> int:
    """The node that stands for all those joined to this one so far (union-find)."""
    while leader[node] != node:
        leader[node] = leader[leader[node]]
        node = leader[node]
    return node
