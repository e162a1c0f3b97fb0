"""Typed numbers that look as if they turned angles into radians or back. None is ever replaced by a constant."""

import math
from collections.abc import Sequence
from fractions import Fraction

from pingcha.engine.expressions import PI, RHO, Node, as_product, multiply
from pingcha.text.i18n import _
from pingcha_forms.theory.tokens import FunctionError, Token

_ROUGH_RHO = 206_000, 206_300
_FROM_RADIANS = (57.29, 57.3), (3437.7, 3438), _ROUGH_RHO
"""The degrees, minutes and seconds in a radian."""
_SCALED_RHO = tuple((2.0626 * 10**power, 2.0627 * 10**power) for power in range(-1, 5))
"""As it is written where a length is wanted in millimetres or centimetres."""
_CONVERTERS = (*_FROM_RADIANS, *_SCALED_RHO, (0.01745, 0.017454), (4.848e-6, 4.85e-6))


def is_like_rho(value: Fraction) -> bool:
    """Whether it is the number of seconds in a radian, to the second or better."""
    return 206_264 <= value <= 206_265


def stands_for_rho(token: Token) -> bool:
    return token.text == RHO.name or (token.kind == "angle" and is_like_rho(token.value))


def in_seconds(radians: Node) -> Node:
    """Raises FunctionError for 57.3·a/b and the like, which may be no radians."""
    product = as_product(radians)
    factor = abs(float(product.factor)) / (math.pi if dict(product.powers).get(PI) == -1 else 1)
    _refuse_within(_FROM_RADIANS, [factor])
    return multiply(radians, RHO)


def refuse_conversion(angle: Node, typed: list[Token]) -> None:
    """For a product that has angles in its unit, and the tokens of its factors.

    α·π/180, α/57.3 and arctan(x)·180/π would convert what is already right. π·α/180° and ρ·e/57.3 are sound.
    """
    numbers = [float(token.value) for token in typed if token.kind == "number"]
    if any(token.text == PI.name for token in typed) or any(3.14 <= n <= 3.1416 for n in numbers):
        _refuse_within([(n, n) for n in (180, 360, 10_800, 648_000)], numbers)
    if not any(map(stands_for_rho, typed)):
        _refuse_within(_CONVERTERS, numbers)
        if factor := abs(as_product(angle).factor):
            _refuse_within([_ROUGH_RHO], [float(1 / factor)])  # as in α/(2.06·10^5)


def _refuse_within(ranges: Sequence[tuple[float, float]], numbers: list[float]) -> None:
    for number in numbers:
        if any(low <= number <= high for low, high in ranges):
            message = _(
                "{number} may be meant to convert an angle, or be a plain number. "
                "Angles need no converting: write α/ρ for α in radians, and ρ·e/S for a small angle. "
                "Put a plain number among the measured values, with the error 0."
            )
            raise FunctionError(message.format(number=f"{number:.9g}"))
