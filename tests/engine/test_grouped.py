import itertools
import math

import numpy as np
import pytest

from pingcha.engine import grouped
from pingcha.engine.errors import DependentConditions
from pingcha.engine.functions import AngleCondition, AngleSum

NAMES = list("123456789")


def random_problem(seed):
    chance = np.random.default_rng(seed)
    while np.linalg.matrix_rank(matrix := chance.integers(-1, 2, (5, 9))) < 5:
        pass
    values = dict(zip(NAMES, chance.normal(0, 1e-4, 9).tolist(), strict=True))
    conditions = [AngleCondition(AngleSum(dict(zip(NAMES, row.tolist(), strict=True)))) for row in matrix]
    return matrix, values, chance.uniform(0.2, 5, 9), conditions


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("cuts", [(0, 5), (0, 2, 5), (0, 1, 3, 5)])
def test_any_grouping_gives_the_weighted_least_squares_solution(seed, cuts):
    matrix, values, weights, conditions = random_problem(seed)
    groups = [{str(i): conditions[i] for i in range(a, b)} for a, b in itertools.pairwise(cuts)]
    result = grouped.adjust(values, dict(zip(NAMES, weights, strict=True)), groups)

    # The minimum-norm solution in observations scaled to unit weight.
    root = np.sqrt(weights)
    inverse = np.linalg.pinv(matrix / root)
    expected = inverse @ -(matrix @ list(values.values())) / root
    assert result.corrections == pytest.approx(expected, abs=1e-15)
    assert result.sigma0 == pytest.approx(math.sqrt(weights @ expected**2 / 5))

    function = np.array([1, 0, -1, 0, 0, 2, 0, 0, 0])
    carried = (np.eye(9) - inverse @ (matrix / root)) @ (function / root)
    found = result.cofactors_of([AngleSum({"1": 1, "3": -1, "6": 2})])[0, 0]
    assert found == pytest.approx(carried @ carried)


def test_a_dependent_condition_is_named():
    first, second = AngleSum({"1": 1, "2": 1}), AngleSum({"2": 1, "3": 1})
    groups = [
        {"a": AngleCondition(first)},
        {"b": AngleCondition(second), "c": AngleCondition(first.plus(second))},
    ]
    with pytest.raises(DependentConditions) as caught:
        grouped.adjust(dict.fromkeys("123", 0.0), dict.fromkeys("123", 1.0), groups)
    assert caught.value.names == ("c",)
