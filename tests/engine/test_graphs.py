from itertools import combinations

import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall

from pingcha.engine.graphs import Graph, LoopSpan, distances, path_to


def graph_of(links, **options):
    graph = Graph(**options)
    for start, end, cost in links:
        graph.link(start, end, cost, None)
    return graph


@pytest.mark.parametrize("ties_by_node", [False, True])
def test_paths_are_as_short_as_floyd_and_warshall_find(ties_by_node):
    costs = np.triu(np.random.default_rng(1).integers(-9, 5, (25, 25)).clip(0), 1)
    graph = graph_of([(a, b, costs[a, b]) for a, b in np.argwhere(costs).tolist()], ties_by_node=ties_by_node)
    tree, shortest = graph.tree([3, 7]), floyd_warshall(costs, directed=False)[[3, 7]].min(axis=0)
    assert distances(tree) == dict(enumerate(shortest))
    assert shortest[list(tree)].tolist() == sorted(shortest)
    assert [sum(step.cost for step in path_to(tree, node)) for node in range(25)] == shortest.tolist()


def test_ties_go_to_the_earlier_link_or_to_the_lower_node():
    square = [(0, 2, 1), (2, 3, 1), (0, 1, 1), (1, 3, 1)]
    assert [step.end for step in graph_of(square).route(0, 3)] == [2, 3]
    assert [step.end for step in graph_of(square, ties_by_node=True).route(0, 3)] == [1, 3]


def test_a_search_can_stop_early_and_leave_a_link_out():
    graph = graph_of([("a", "b", 1), ("b", "c", 1), ("c", "a", 1), ("c", "d", 5)])
    assert list(graph.tree("a", until="b", without=[0])) == ["a", "c", "b"]


def test_the_loops_of_a_braced_quadrilateral_are_three_triangles():
    circuits = list(graph_of([(a, b, 1) for a, b in combinations("abcd", 2)]).circuits())
    assert [len(circuit) for circuit in circuits] == [3, 3, 3]
    assert len({step.index for circuit in circuits for step in circuit}) == 6


def test_a_loop_that_is_the_sum_of_two_others_is_dependent():
    assert list(map(LoopSpan().takes, [0b00111, 0b11100, 0b11011, 0])) == [True, True, False, False]
