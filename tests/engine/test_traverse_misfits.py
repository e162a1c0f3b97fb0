import math

import pytest

from pingcha.engine.junctions import Leg
from pingcha.engine.traverse_misfits import Closure, Course, misfits

FIRST, SECOND = Leg(0, 1), Leg(1, 1)
NORTH = Course([0, 1], [0], [100], [0.01])


def test_one_side_with_an_angle_at_each_end():
    """Once both angles take half of f_β, the side's azimuth has the error m/√2."""
    linear = [Closure(0.02, [FIRST], 0), Closure(-0.003, [FIRST], math.pi / 2)]
    found = misfits([NORTH], 1e-5, [Closure(3e-5, [FIRST])], linear)
    assert found == pytest.approx([3 / math.sqrt(2), 2, -0.003 / (100 * 1e-5 / math.sqrt(2))])


def test_the_angles_of_an_earlier_line_swing_a_later_one():
    """The first angle moves the end by 200 m times its error, and each of the other two by 100 m times."""
    later = Course([0], [0], [100], [0.01], oriented_by=[FIRST])
    found = misfits([NORTH, later], 1e-5, [], [Closure(0.001, [FIRST, SECOND], math.pi / 2)])
    assert found == pytest.approx([1 / math.sqrt(4 + 1 + 1)])


def test_no_closures_or_one_that_nothing_moves_give_no_misfits():
    assert misfits([NORTH], 1e-5, [], []) == misfits([NORTH], 0, [Closure(1e-5, [FIRST])], []) == []
