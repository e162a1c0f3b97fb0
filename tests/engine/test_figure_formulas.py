"""The ready formulas against those that Gordeev and Sharupich print for their figure 1."""

from fractions import Fraction

import pytest

from pingcha.engine.figure import Figure
from pingcha.engine.figure_formulas import correlates_of, ready_formulas

HALF = Fraction(1, 2)
FIGURE_1 = Figure(
    shape={"A": (0, 0), "B": (9, 3), "C": (2, 9), "I": (2, 4)},
    sides={"a": "AB", "b": "BC"},
    observed={"1": "BAI", "2": "ABI", "3": "IBC", "4": "BCI"},
    derived={"5": "AIB", "6": "BIC"},
    fixed={"B": "ABC"},
    groups=[{"b": "2 + 3 - B"}],
    sines={"": "a 1 6 / b 4 5"},
    triangles=["1 2 5", "6 3 4"],
    routes={"I": "AB"},
)


def test_the_fixed_angles_misclosure_is_halved_and_the_base_condition_reduced_by_it():
    ready = ready_formulas(FIGURE_1)
    assert ready.groups[0].corrections == {"2": ((-HALF, "b"),), "3": ((-HALF, "b"),)}
    assert {
        angle: {delta: factor for factor, delta in terms} for angle, terms in ready.sines[""].reduced.items()
    } == {
        "1": {"1": 1, "5": 1},
        "2": {"5": HALF, "6": HALF},
        "3": {"5": -HALF, "6": -HALF},
        "4": {"4": -1, "6": -1},
    }
    assert ready.sines[""].repeats == {"3": (-1, "2")}


def test_correlates_come_from_the_upper_triangle_unless_it_is_singular():
    assert correlates_of([[4, 2], [3]], [-8, -8]) == pytest.approx([1, 2])  # 4 + 4 = 8 and 2 + 6 = 8
    assert correlates_of([[1, 2], [4]], [1, 1]) is None
