"""Expressions that simplify and differentiate themselves. Angles are in seconds, so ρ″ is a factor of its own.

>>> x = Symbol("x")
>>> derivative(add(power(x, 2), x, x), x) == add(multiply(number(2), x), number(2))
True
"""

from dataclasses import dataclass
from fractions import Fraction

_MOST_BITS = 400
_HIGHEST_POWER = 100


class OutOfRange(ArithmeticError):
    """A constant or an exponent that no survey needs, and that could take for ever to work out."""


@dataclass(frozen=True)
class Symbol:
    """A measured value or a named constant."""

    name: str


@dataclass(frozen=True)
class FixedAngle:
    seconds: Fraction


@dataclass(frozen=True)
class Call:
    name: str
    argument: "Node"


@dataclass(frozen=True)
class Sum:
    terms: tuple["Node", ...]


@dataclass(frozen=True)
class Product:
    """A number times powers. With no powers it is a plain number."""

    factor: Fraction
    powers: tuple[tuple["Node", Fraction], ...] = ()


Node = Symbol | FixedAngle | Call | Sum | Product

RHO, PI = Symbol("ρ″"), Symbol("π")
TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc")
INVERSE = ("arcsin", "arccos", "arctan", "arccot")
HALF = Fraction(1, 2)


def number(value: int | Fraction) -> Product:
    return Product(Fraction(value))


ZERO, ONE = number(0), number(1)


def as_product(node: Node) -> Product:
    """Any node as a product, if only of 1 and itself."""
    return node if isinstance(node, Product) else Product(Fraction(1), ((node, Fraction(1)),))


def _product(factor: Fraction, powers: dict[Node, Fraction]) -> Node:
    kept = tuple((base, exponent) for base, exponent in powers.items() if exponent and factor)
    too_long = max(factor.numerator.bit_length(), factor.denominator.bit_length()) > _MOST_BITS
    if too_long or any(abs(exponent) > _HIGHEST_POWER for _base, exponent in kept):
        raise OutOfRange
    return kept[0][0] if factor == 1 and len(kept) == 1 and kept[0][1] == 1 else Product(factor, kept)


def multiply(*nodes: Node) -> Node:
    """With the powers of each base gathered. Raises OutOfRange."""
    factor, powers = Fraction(1), dict[Node, Fraction]()
    for product in map(as_product, nodes):
        factor *= product.factor
        for base, exponent in product.powers:
            powers[base] = powers.get(base, 0) + exponent
    return _product(factor, powers)


def power(base: Node, exponent: int | Fraction) -> Node:
    """A root stays over its whole base, since √(x²) is not x. Raises ZeroDivisionError."""
    if not -_HIGHEST_POWER <= exponent <= _HIGHEST_POWER:
        raise OutOfRange
    if exponent.denominator != 1:
        return _product(Fraction(1), {base: Fraction(exponent)})
    product = as_product(base)
    return _product(product.factor ** int(exponent), {b: e * exponent for b, e in product.powers})


def divide(above: Node, below: Node) -> Node:
    return multiply(above, power(below, -1))


def negate(node: Node) -> Node:
    return multiply(number(-1), node)


def add(*nodes: Node) -> Node:
    """With like terms gathered."""
    like: dict[frozenset[tuple[Node, Fraction]], Product] = {}
    for node in nodes:
        for term in map(as_product, node.terms if isinstance(node, Sum) else [node]):
            before = like.get(frozenset(term.powers), Product(Fraction(0), term.powers))
            like[frozenset(term.powers)] = Product(before.factor + term.factor, before.powers)
    terms = [_product(term.factor, dict(term.powers)) for term in like.values() if term.factor]
    return Sum(tuple(terms)) if len(terms) > 1 else terms[0] if terms else ZERO


def derivative(node: Node, by: Symbol) -> Node:
    """The partial derivative, simplified. By an angle, it is per second of arc."""
    match node:
        case Sum(terms):
            return add(*(derivative(term, by) for term in terms))
        case Product(_, powers):
            slopes = [(base, exponent, derivative(base, by)) for base, exponent in powers]
            return add(
                *(
                    multiply(node, Product(exponent, ((base, Fraction(-1)),)), slope)
                    for base, exponent, slope in slopes
                    if slope != ZERO
                )
            )
        case Call(name, argument):
            inner = derivative(argument, by)
            return ZERO if inner == ZERO else multiply(_slope(name, argument), inner)
    return ONE if node == by else ZERO


def _slope(name: str, u: Node) -> Node:
    if name in TRIGONOMETRIC:
        sin, cos = Call("sin", u), Call("cos", u)
        per_radian = {
            "sin": cos,
            "cos": negate(sin),
            "tan": power(cos, -2),
            "cot": negate(power(sin, -2)),
            "sec": multiply(sin, power(cos, -2)),
            "csc": negate(multiply(cos, power(sin, -2))),
        }
        return divide(per_radian[name], RHO)
    if name in INVERSE:
        square = power(u, 2)
        below = add(ONE, square) if name in ("arctan", "arccot") else power(add(ONE, negate(square)), HALF)
        return divide(RHO if name in ("arcsin", "arctan") else negate(RHO), below)
    if name == "exp":
        return Call(name, u)
    if name == "abs":
        return divide(u, Call(name, u))
    return divide(ONE, u if name == "ln" else multiply(u, Call("ln", number(10))))
