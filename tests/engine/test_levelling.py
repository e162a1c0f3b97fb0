import pytest

from height_cases import least_squares
from pingcha.engine.errors import Unsolvable
from pingcha.engine.junctions import Link
from pingcha.engine.levelling import adjust_heights

LINKS = [Link("A", "Q", 1.012, 2), Link("Q", "P", 0.5, 1), Link("P", "B", 0.47, 3), Link("A", "P", 1.49, 4)]


def test_heights_and_cofactors_are_those_of_a_dense_solution():
    known = {"A": 10, "B": 12}
    heights, errors, sigma0 = least_squares(known, LINKS)
    found = adjust_heights(known | {"unused": 5}, LINKS)
    assert list(found) == ["Q", "P"]
    for name, point in found.items():
        assert point == pytest.approx((heights[name], (errors[name] / sigma0) ** 2))


def test_points_that_hang_on_nothing_are_refused():
    with pytest.raises(Unsolvable):
        adjust_heights({"A": 10}, [*LINKS, Link("R", "S", 1, 1)])
