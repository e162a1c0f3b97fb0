"""Shortest paths by Dijkstra's method, and independent loops, in a graph whose links carry something.

>>> graph = Graph[str]()
>>> for start, end in ("ab", "bc", "ca", "cd"):
...     graph.link(start, end, 1, start + end)
>>> [(step.load, step.sign) for step in graph.route("a", "d")]
[('ca', -1), ('cd', 1)]
>>> [sorted(step.load for step in circuit) for circuit in graph.circuits()]
[['ab', 'bc', 'ca']]
"""

import heapq
from collections.abc import Container, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

Load = TypeVar("Load")
Node = Any
"""Anything hashable, except None."""


@dataclass(slots=True)
class Step(Generic[Load]):
    """A link, passed forwards (+1) or backwards (−1). `index` counts the links as they were made."""

    index: int
    start: Node
    end: Node
    cost: float
    load: Load
    sign: int
    group: Hashable


Tree = dict[Node, Step[Load] | None]
"""Nodes, nearest first, each with the last step of its shortest path. A root has None."""


def path_to(tree: Tree[Load], node: Node) -> list[Step[Load]]:
    """The steps to a node from the root that is nearest to it."""
    steps = []
    while step := tree[node]:
        steps.append(step)
        node = step.start
    return steps[::-1]


def distances(tree: Tree[Load]) -> dict[Node, float]:
    """The cost of each node's path."""
    found: dict[Node, float] = {}
    for node, last in tree.items():
        found[node] = found[last.start] + last.cost if last else 0.0
    return found


class LoopSpan:
    """Independent loops, gathered one by one by Gauss elimination modulo 2."""

    def __init__(self) -> None:
        self._pivots: dict[int, int] = {}

    def takes(self, loop: int) -> bool:
        """Gathers a loop, whose bits are its links, if it is independent, and says whether it was."""
        while loop.bit_length() in self._pivots:
            loop ^= self._pivots[loop.bit_length()]
        if loop:
            self._pivots[loop.bit_length()] = loop
        return bool(loop)


class Graph(Generic[Load]):
    """Of paths that cost the same, the one whose last link was made first wins. With `ties_by_node` the
    nodes are integers: the lower of two equally near is reached first, by the first path found to it."""

    def __init__(self, *, ties_by_node: bool = False) -> None:
        self._ties_by_node = ties_by_node
        self._links: list[tuple[Step[Load], Step[Load]]] = []
        self._leaving: dict[Node, list[Step[Load]]] = {}
        self._trees: dict[Node, Tree[Load]] = {}

    def link(self, start: Node, end: Node, cost: float, load: Load, group: Hashable = None) -> None:
        """A circuit whose links fall in fewer groups counts as the shorter, whatever it costs."""
        index = len(self._links)
        both = Step(index, start, end, cost, load, 1, group), Step(index, end, start, cost, load, -1, group)
        self._links.append(both)
        for step in both:
            self._leaving.setdefault(step.start, []).append(step)
        self._trees.clear()

    def tree(self, roots: Iterable[Node], *, until: Node = None, without: Container[int] = ()) -> Tree[Load]:
        """The shortest paths from the roots, as far as the node `until`, not using the links `without`."""
        tree: Tree[Load] = dict.fromkeys(roots)
        best: dict[Node, float] = {}
        queue: list[tuple[float, int, Step[Load]]] = []
        by_node = self._ties_by_node

        def leave(node: Node, spent: float) -> None:
            for step in self._leaving.get(node, ()):
                if (end := step.end) in tree or step.index in without:
                    continue
                cost, known = spent + step.cost, best.get(end)
                if known is None or cost < known or (cost == known and not by_node):
                    best[end] = cost
                    heapq.heappush(queue, (cost, end if by_node else 2 * step.index + (step.sign > 0), step))

        for root in tree:
            leave(root, 0)
        while queue and until not in tree:
            spent, _rank, step = heapq.heappop(queue)
            if step.end not in tree:
                tree[step.end] = step
                if step.end != until:
                    leave(step.end, spent)
        return tree

    def reached(self, root: Node) -> Tree[Load]:
        """The whole tree of one root, which is kept until another link is made."""
        if root not in self._trees:
            self._trees[root] = self.tree([root])
        return self._trees[root]

    def route(self, start: Node, end: Node) -> list[Step[Load]]:
        return path_to(self.reached(start), end)

    def circuits(self) -> Iterator[list[Step[Load]]]:
        """A basis of the loops, shortest first, by Horton's method. A set of links is an int's bits."""
        candidates = set()
        for root in self._leaving:
            routes: dict[Node, int] = {}
            for node, last in self.reached(root).items():
                routes[node] = routes[last.start] | 1 << last.index if last else 0
            for step, _back in self._links:
                if step.start in routes:
                    candidates.add(routes[step.start] ^ routes[step.end] ^ 1 << step.index)
        return map(self._walk, filter(LoopSpan().takes, sorted(candidates, key=self._length)))

    def _members(self, circuit: int) -> Iterator[tuple[Step[Load], Step[Load]]]:
        while circuit:
            lowest = circuit & -circuit
            yield self._links[lowest.bit_length() - 1]
            circuit ^= lowest

    def _length(self, circuit: int) -> tuple[int, float, int]:
        steps = [step for step, _back in self._members(circuit)]
        return len({step.group for step in steps}), round(sum(step.cost for step in steps), 6), circuit

    def _walk(self, circuit: int) -> list[Step[Load]]:
        """In order, from the earliest link on."""
        steps = [step for both in self._members(circuit) for step in both]
        walk = [steps[0]]
        while walk[-1].end != walk[0].start:
            walk.append(next(s for s in steps if s.start == walk[-1].end and s.index != walk[-1].index))
        return walk
