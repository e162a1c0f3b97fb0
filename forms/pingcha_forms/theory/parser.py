"""Reads a typed function of measured values. The text is parsed, never run.

Each part carries its dimensions, so that a slip such as 180 − α is refused instead of computed.
Where a textbook's way of writing has two readings, as a/2b has, it asks for brackets.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from pingcha.engine import expressions
from pingcha.engine.expressions import HALF, INVERSE, PI, RHO, TRIGONOMETRIC, Call, FixedAngle, Node, Symbol
from pingcha.text.i18n import _
from pingcha_forms.theory.tokens import FunctionError, Token, name_of, tokens

LONGEST = 200
DEEPEST = 12

_END = Token("sign", "")
_RHO_VALUES = 206_000, 206_300
_CONVERTERS = (57.29, 57.3), (0.01745, 0.017454), (3437.7, 3438)
"""Degrees in a radian, radians in a degree, and minutes in a radian."""


class Part(NamedTuple):
    node: Node
    angle: Fraction = Fraction(0)
    """The power of seconds of arc in its unit."""
    length: Fraction = Fraction(0)
    """The power of metres, as far as it is known: a plain number may stand for a length."""


class Function(NamedTuple):
    name: str
    part: Part
    names: frozenset[str]
    """All that were typed, with the constants."""

    @property
    def is_angle(self) -> bool:
        """S·α is an arc. ρ·e/1500 is an angle, though only its ρ tells so."""
        return self.part.angle == 1 and (not self.part.length or RHO.name in self.names)

    def node(self, *, angle: bool) -> Node:
        """As an angle in seconds, or as a number, with any ρ″ that this takes."""
        return expressions.multiply(self.part.node, expressions.power(RHO, angle - self.part.angle))


def parse(typed: str, kinds: Mapping[str, str]) -> Function:
    """`kinds` holds `length`, `angle` or `number` for each measured value. Raises FunctionError."""
    if len(typed) > LONGEST:
        raise FunctionError(_("A function can have at most {count} characters.", count=LONGEST))
    left, equals, right = typed.replace("＝", "=").partition("=")
    name = name_of(left.strip()) if equals else "F"
    if name is None:
        raise FunctionError(_("Only the function's name can stand before the = sign."))
    found = list(tokens(right if equals else left, kinds))
    try:
        part = _Parser(found, kinds).whole()
    except ZeroDivisionError:
        raise FunctionError(_("The function divides by zero.")) from None
    except expressions.OutOfRange:
        raise FunctionError(_("A number or a power in the function is too large.")) from None
    return Function(name, part, frozenset(_as_meant(token).text for token in found))


def _as_meant(token: Token) -> Token:
    is_rho = token.kind == "number" and _RHO_VALUES[0] <= float(token.value) <= _RHO_VALUES[1]
    return Token("name", RHO.name) if is_rho else token


class _Parser:
    def __init__(self, found: list[Token], kinds: Mapping[str, str]) -> None:
        self._tokens, self._kinds = [*map(_as_meant, found), _END, _END], kinds
        self._at = self._depth = 0

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _take(self, *signs: str) -> str:
        """The next token if it is one of these signs."""
        token = self._next
        if token.kind != "sign" or token.text not in signs:
            return ""
        self._at += 1
        return token.text

    def _unexpected(self) -> FunctionError:
        if self._next is _END:
            return FunctionError(_("The function ends too soon: a value or a closing bracket is missing."))
        return FunctionError(_('"{text}" has no meaning here.', text=self._next.text))

    def _joins(self) -> bool:
        """Whether a factor follows with no sign before it."""
        return self._next.kind in ("name", "function") or self._next.text == "("

    def whole(self) -> Part:
        part = self._sum()
        if self._next is not _END:
            raise self._unexpected()
        return part

    def _sum(self) -> Part:
        parts = [self._product()]
        while sign := self._take("+", "-"):
            parts.append(_signed(sign, self._product()))
        if len({part.angle for part in parts}) > 1:
            raise FunctionError(
                _("An angle can be added only to an angle. Write 180° or 5″, and α/ρ for α in radians.")
            )
        length = max((part.length for part in parts), key=abs)
        return Part(expressions.add(*(part.node for part in parts)), parts[0].angle, length)

    def _product(self) -> Part:
        start = self._at
        part, sign = self._factor(), ""
        while True:
            divided, sign = sign == "/", self._take("*", "/")
            if not sign and not self._joins():
                break
            if not sign and divided:
                raise FunctionError(_("What is under the division sign? Use brackets: a/(2b) or (a/2)b."))
            factor = self._factor()
            part = _times(part, _raised(factor, Fraction(-1)) if sign == "/" else factor)
        _refuse_conversion(part, self._tokens[start : self._at])
        return part

    def _factor(self) -> Part:
        self._depth += 1
        if self._depth > DEEPEST:
            raise FunctionError(_("The function is nested more than {count} deep.", count=DEEPEST))
        if sign := self._take("+", "-"):
            part = _signed(sign, self._factor())
        else:
            part = self._atom()
            if self._take("^"):
                part = _power(part, self._factor())
        self._depth -= 1
        return part

    def _atom(self) -> Part:
        token = self._next
        if self._take("("):
            part = self._sum()
            if not self._take(")"):
                raise self._unexpected()
            return part
        if token.kind == "sign":
            raise self._unexpected()
        self._at += 1
        if token.kind == "function":
            return self._call(token.text)
        if token.kind == "number":
            return Part(expressions.number(token.value))
        if token.kind == "angle":
            return Part(FixedAngle(token.value), Fraction(1))
        kind = "angle" if token.text == RHO.name else self._kinds.get(token.text)
        return Part(Symbol(token.text), Fraction(kind == "angle"), Fraction(kind == "length"))

    def _call(self, name: str) -> Part:
        """sin(α), sin α, sin 2α, sin²α or sin⁻¹x."""
        if name == "log":
            raise FunctionError(_("Write lg for the common logarithm, or ln for the natural one."))
        exponent = Part(expressions.ONE)
        if self._take("^"):
            exponent = self._nested(self._take("-"))
        if exponent.node == expressions.number(-1) and f"arc{name}" in INVERSE:
            name, exponent = f"arc{name}", Part(expressions.ONE)
        if self._next.text == "(":
            return _power(_called(name, self._nested("")), exponent)
        multiple, argument = self._next.kind == "number", self._factor()
        if multiple and name != "√" and self._next.kind == "name":
            argument = _times(argument, self._factor())
        halved = self._next.text == "/" and self._tokens[self._at + 1].kind == "number"
        if name != "√" and (halved or (name not in TRIGONOMETRIC and self._next.text == "/")):
            raise FunctionError(_("Put the argument of {name} in brackets.", name=name))
        return _power(_called(name, argument), exponent)

    def _nested(self, sign: str) -> Part:
        if self._next.kind == "function":
            raise self._unexpected()
        return _signed(sign, self._atom())


def _signed(sign: str, part: Part) -> Part:
    return part._replace(node=expressions.negate(part.node)) if sign == "-" else part


def _times(first: Part, second: Part) -> Part:
    node = expressions.multiply(first.node, second.node)
    return Part(node, first.angle + second.angle, first.length + second.length)


def _raised(base: Part, exponent: Fraction) -> Part:
    return Part(expressions.power(base.node, exponent), base.angle * exponent, base.length * exponent)


def _power(base: Part, exponent: Part) -> Part:
    if isinstance(exponent.node, expressions.Product) and not exponent.node.powers:
        return _raised(base, exponent.node.factor)
    return _called("exp", _times(exponent, _called("ln", base)))


def _called(name: str, argument: Part) -> Part:
    node = argument.node
    if name == "√":
        return _raised(argument, HALF)
    if name == "abs":
        return argument._replace(node=Call(name, node))
    if name not in TRIGONOMETRIC:
        if argument.angle:
            raise FunctionError(_("{name} takes a number, not an angle.", name=name))
        return Part(Call(name, node), Fraction(name in INVERSE))
    if argument.angle == 1:
        return Part(Call(name, node))
    bases = [base for base, _exponent in expressions.as_product(node).powers]
    if not argument.angle and not argument.length and (PI in bases or len(bases) > 1):
        return Part(Call(name, expressions.multiply(node, RHO)))  # radians, such as π/6, S/R or α/ρ
    raise FunctionError(
        _(
            "{name} takes an angle. Write 30° for degrees, and mark a measured angle as one in the table.",
            name=name,
        )
    )


def _refuse_conversion(part: Part, typed: list[Token]) -> None:
    """α·π/180, α/57.3 and arctan(x)·180/π would convert what is already right. π·α/180° is sound."""
    numbers = [float(token.value) for token in typed if token.kind == "number"]
    has_pi = any(token.text == PI.name for token in typed) or any(3.14 <= n <= 3.1416 for n in numbers)
    by_pi = has_pi and any(n in (180, 360, 10_800, 648_000) for n in numbers)
    if part.angle and (by_pi or any(low <= n <= high for n in numbers for low, high in _CONVERTERS)):
        raise FunctionError(_("Angles need no converting from degrees. Write α/ρ for α in radians."))
