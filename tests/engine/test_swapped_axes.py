import numpy as np
import pytest

from pingcha.engine.swapped_axes import swapped


@pytest.mark.parametrize(
    ("last", "found"),
    [((5000, 1000), True), ((9000, 9000), False), ((1050, 5050), False), ((np.nan, np.nan), False)],
)
def test_only_a_far_point_that_swapping_brings_home_is_found(last, found):
    x, y = np.array([(1000, 5000), (1010, 5000), (1000, 5010), (1010, 5010), last]).T
    assert swapped(x, y).tolist() == [False] * 4 + [found]


def test_two_points_tell_nothing():
    assert not swapped(np.array([1000.0, 5000]), np.array([5000.0, 1000])).any()
