import numpy as np
import pytest

from pingcha.engine.algebra import Span, dependences, independent_rows


@pytest.mark.parametrize("seed", range(5))
def test_a_row_is_independent_where_it_raises_the_rank(seed):
    random = np.random.default_rng(seed)
    whole = random.integers(-1, 2, (12, 5)) * (random.random((12, 5)) < 0.4) @ random.integers(-3, 4, (5, 9))
    ranks = [0, *(np.linalg.matrix_rank(whole[: count + 1]) for count in range(12))]
    rows = whole * 10.0 ** random.integers(-6, 7, (12, 1))
    assert independent_rows(rows) == np.flatnonzero(np.diff(ranks)).tolist()
    assert [each.row for each in dependences(rows) if each.exact] == np.flatnonzero(
        np.diff(ranks) == 0
    ).tolist()


def test_a_reduced_row_is_judged_by_the_length_that_it_had():
    rows = np.array([[1.0, 0], [0, 1e-9]])
    assert independent_rows(rows) == [0, 1]
    assert independent_rows(rows, np.ones(2)) == [0]


def test_a_span_takes_a_very_short_vector_for_zero():
    span = Span()
    assert [span.takes(np.array(v)) for v in ([1e-6, 0], [2.0, 0], [500, 0.01], [1, 0.01])] == [0, 1, 0, 1]


def test_a_dependence_gives_its_factors_and_says_whether_it_is_exact():
    zero, exact, near = dependences(np.array([[0, 0, 0], [10, 0, 0], [0, 1, 0], [5, -3, 0], [0, 2, 0.002]]))
    assert zero == (0, {}, True)
    assert exact == (3, pytest.approx({1: 0.5, 2: -3}), True)
    assert near == (4, pytest.approx({2: 2}), False)
