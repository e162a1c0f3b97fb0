import pytest

from pingcha.engine.linear_equations import (
    corrections_by_conditions,
    corrections_by_unknowns,
    dependent_columns,
)


def test_a_loop_shares_its_misclosure_by_inverse_weights_in_either_method():
    weights, shares = [1, 1 / 2, 1 / 3], [-2, -4, -6]
    assert corrections_by_conditions([[1], [1], [1]], [12], weights) == pytest.approx(shares)
    assert corrections_by_unknowns([[1, 0], [-1, 1], [0, -1]], [0, 0, -12], weights) == pytest.approx(shares)


def test_the_scale_of_a_column_does_not_matter():
    assert corrections_by_conditions([[1e9, 0], [0, 1e-9]], [2e9, 3e-9], [1, 1]) == pytest.approx([-2, -3])
    columns = [[1e9, 0], [0, 1e-9], [0, 1e-9]]
    assert corrections_by_unknowns(columns, [5, 1, 3], [1, 1, 1]) == pytest.approx([0, -1, 1], abs=1e-9)


def test_a_column_that_follows_from_earlier_ones_is_found_with_its_factors():
    (found,) = dependent_columns([[1, 0, 2], [0, 1, -1], [1, 1, 1]])
    assert (found.row, found.factors, found.exact) == (2, pytest.approx({0: 2, 1: -1}), True)
    assert not dependent_columns([[1, 0], [1, 1]])
