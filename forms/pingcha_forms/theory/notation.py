"""An expression as a Formula over a sheet's cells, written as a textbook would."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from operator import mul

from pingcha.engine.angles import RHO as _RHO
from pingcha.engine.expressions import HALF, PI, RHO, Call, FixedAngle, Node, Product, Sum, Symbol, as_product
from pingcha.sheet import formula as cells
from pingcha.sheet.formula import Constant, Formula, function, linear, sqrt
from pingcha.text.markup import sup
from pingcha.text.units import Angle
from pingcha_forms.theory.radians import is_like_rho

_FUNCTIONS: Mapping[str, Callable[..., Formula]] = {
    "sin": cells.sin,
    "cos": cells.cos,
    "tan": cells.tan,
    "cot": cells.cot,
    "sec": function("sec {}", lambda seconds: 1 / math.cos(seconds / _RHO)),
    "csc": function("csc {}", lambda seconds: 1 / math.sin(seconds / _RHO)),
    "arcsin": function("arcsin {}", lambda u: math.asin(u) * _RHO),
    "arccos": function("arccos {}", lambda u: math.acos(u) * _RHO),
    "arctan": function("arctan {}", lambda u: math.atan(u) * _RHO),
    "arccot": function("arccot {}", lambda u: math.atan2(1, u) * _RHO),
    "ln": function("ln {}", math.log),
    "lg": function("lg {}", math.log10),
    "exp": function("exp {}", math.exp),
    "abs": abs,
}
_SIMPLE = 12
"""Fractions of whole numbers up to this are written as fractions."""


def as_formula(node: Node, values: Mapping[str, Formula]) -> Formula:
    match node:
        case Symbol(name):
            return {RHO: cells.RHO, PI: Constant(math.pi, "π")}.get(node) or values[name]
        case FixedAngle(seconds):
            return Constant(float(seconds), _angle_text(seconds))
        case Call(name, argument):
            return _FUNCTIONS[name](as_formula(argument, values))
        case Sum(terms):
            products = [as_product(term) for term in terms]
            return linear([(1 if p.factor > 0 else -1, _size(p, values)) for p in products])
        case Product(factor, ()):
            return _constant(factor)
        case Product(factor):
            return -_size(node, values) if factor < 0 else _size(node, values)


def _size(product: Product, values: Mapping[str, Formula]) -> Formula:
    """The product without its sign, with negative powers under one line."""
    if not product.powers:
        return _constant(abs(product.factor))
    ordered = sorted(product.powers, key=lambda each: (isinstance(each[0], Call), each[0] != RHO))
    above = [_power(as_formula(base, values), exponent) for base, exponent in ordered if exponent > 0]
    below = [_power(as_formula(base, values), -exponent) for base, exponent in ordered if exponent < 0]
    size = abs(product.factor)
    if size == HALF and not below:
        return size * reduce(mul, above)
    as_fraction = size.numerator == 1 or size.denominator <= _SIMPLE or 10**12 % size.denominator
    if size.denominator > 1 and as_fraction:
        below.insert(0, _constant(Fraction(size.denominator)))
        size = Fraction(size.numerator)
    if size != 1 or not above:
        above.insert(0, _constant(size))
    top: Formula = reduce(mul, above)
    return top / reduce(mul, below) if below else top


def _constant(value: Fraction) -> Constant:
    return Constant(float(value), "½" if value == HALF else f"{float(value):.12g}".replace("-", "−"))


def _power(base: Formula, exponent: Fraction) -> Formula:
    if exponent == 1:
        return base
    if exponent.denominator == 1:
        return base ** int(exponent)
    if exponent == HALF:
        return sqrt(base)
    text = str(exponent) if exponent.denominator <= _SIMPLE else f"{float(exponent):.12g}"
    return function("{}" + sup(text), lambda value: math.pow(value, exponent))(base)


def _angle_text(seconds: Fraction) -> str:
    if seconds % 3600 == 0:
        return f"{seconds // 3600}°"
    if seconds < 60 or is_like_rho(seconds):
        return f"{float(seconds):.12g}″"
    places = next((places for places in range(6) if (seconds * 10**places).denominator == 1), 6)
    return Angle(places).write(float(seconds))
