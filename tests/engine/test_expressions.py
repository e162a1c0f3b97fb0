from fractions import Fraction

import pytest

from pingcha.engine.expressions import (
    HALF,
    ONE,
    RHO,
    ZERO,
    Call,
    OutOfRange,
    Symbol,
    add,
    derivative,
    divide,
    multiply,
    negate,
    number,
    power,
)

X, Y = Symbol("x"), Symbol("y")


def test_like_terms_and_powers_are_gathered():
    assert add(multiply(X, Y), negate(multiply(Y, X))) == ZERO
    assert divide(power(X, 3), multiply(X, X)) == X
    assert power(power(X, 2), HALF) != X  # it is |x|


def test_derivatives_follow_the_rules_and_count_angles_in_seconds():
    assert derivative(multiply(power(X, 3), Y), X) == multiply(number(3), power(X, 2), Y)
    assert derivative(Call("sin", X), X) == divide(Call("cos", X), RHO)
    assert derivative(Call("ln", X), X) == divide(ONE, X)
    assert derivative(Call("sin", X), Y) == ZERO


def test_a_power_that_would_take_for_ever_is_refused():
    with pytest.raises(OutOfRange):
        power(power(number(Fraction(9)), 99), 99)
