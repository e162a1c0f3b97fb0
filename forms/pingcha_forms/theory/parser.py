"""Reads a typed function of measured values. The text is parsed, never run.

Each part carries its dimensions, so that a slip such as 180 − α is refused instead of computed.
Where a textbook's way of writing has two readings, as a/2b has, it asks for brackets.
"""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from pingcha.engine import expressions
from pingcha.engine.expressions import HALF, INVERSE, PI, RHO, TRIGONOMETRIC, Call, FixedAngle, Node, Symbol
from pingcha.text.i18n import _
from pingcha_forms.theory.radians import in_seconds, is_like_rho, refuse_conversion, stands_for_rho
from pingcha_forms.theory.tokens import FunctionError, Token, name_of, tokens, unclear

LONGEST = 200
DEEPEST = 12

_END = Token("sign", "")
_INVERSES = {"lg": "10^x", "ln": "exp(x)", "exp": "ln(x)", "sec": "arccos(1/x)", "csc": "arcsin(1/x)"}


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
    is_angle: bool
    node: Node
    """As an angle in seconds, or as a number, with any ρ″ that this takes."""
    note: str = ""
    """How digits that look like ρ″ were taken."""


def parse(typed: str, kinds: Mapping[str, str], result: str = "") -> Function:
    """`kinds` holds `length`, `angle` or `number` for each measured value. Raises FunctionError.

    `result` is `angle` or `number`. If it is blank, the units decide.
    """
    if len(typed) > LONGEST:
        raise FunctionError(_("A function can have at most {count} characters.", count=LONGEST))
    left, equals, right = typed.replace("＝", "=").partition("=")
    name = name_of(left.strip()) if equals else "F"
    if name is None:
        raise FunctionError(_("Only the function's name can stand before the = sign."))
    found = tokens(right if equals else left, kinds)
    if any(token.kind == "number" and is_like_rho(token.value) for token in found):
        return _with_digits_of_rho(name, found, kinds, result)
    return _function(name, found, kinds, result)


def _function(name: str, found: list[Token], kinds: Mapping[str, str], result: str) -> Function:
    """S·α is an arc. ρ·e/1500 is an angle, though only its ρ tells so."""
    try:
        part = _Parser(found, kinds).whole()
        has_rho = any(map(stands_for_rho, found))
        is_angle = result == "angle" if result else part.angle == 1 and (has_rho or not part.length)
        if is_angle and not part.angle:
            node = in_seconds(part.node)
        else:
            node = expressions.multiply(part.node, expressions.power(RHO, is_angle - part.angle))
    except ZeroDivisionError:
        raise FunctionError(_("The function divides by zero.")) from None
    except expressions.OutOfRange:
        raise FunctionError(_("A number or a power in the function is too large.")) from None
    return Function(name, part, frozenset(token.text for token in found), is_angle, node)


def _with_digits_of_rho(name: str, found: list[Token], kinds: Mapping[str, str], result: str) -> Function:
    """206265 keeps its value. It counts as seconds where the units need that, or in a small angle 206265·e/S."""
    digits = next(token.text for token in found if token.kind == "number" and is_like_rho(token.value))
    marked = [t._replace(kind="angle") if t.kind == "number" and is_like_rho(t.value) else t for t in found]
    as_seconds = _("{number} is taken as typed, as the seconds in a radian. ρ is exact.", number=digits)
    try:
        plain = _function(name, found, kinds, result)
    except FunctionError:
        other = _function(name, marked, kinds, result)
        if other.part.angle not in (0, 1):  # such as α·206265, which converts what is in seconds already
            raise
        return other._replace(note=as_seconds)
    with suppress(FunctionError):
        other = _function(name, marked, kinds, result)
        is_small_angle = other.is_angle and other.part.angle == 1 and "/" in other.names
        if is_small_angle or abs(other.part.angle) < abs(plain.part.angle):
            return other._replace(note=as_seconds)
    note = _("{number} is taken as a plain number. For the seconds in a radian, write ρ.", number=digits)
    return plain._replace(note=note)


class _Parser:
    def __init__(self, found: list[Token], kinds: Mapping[str, str]) -> None:
        self._tokens, self._kinds = [*found, _END, _END], kinds
        self._at = self._depth = 0
        self._arguments: set[int] = set()
        """The positions of the tokens inside functions that have been read."""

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
        if part.angle:
            factors = [self._tokens[i] for i in range(start, self._at) if i not in self._arguments]
            refuse_conversion(part.node, factors)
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
            start, part = self._at, self._call(token.text)
            self._arguments.update(range(start, self._at))
            return part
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
        if exponent.node == expressions.number(-1):
            if f"arc{name}" not in INVERSE:
                raise unclear(f"{name}⁻¹(x)", _INVERSES.get(name, "…"), f"1/{name}(x)")
            name, exponent = f"arc{name}", Part(expressions.ONE)
        if self._next.text == "(":
            return _power(_called(name, self._nested("")), exponent)
        start, multiple, argument = self._at, self._next.kind == "number", self._factor()
        if multiple and name != "√" and self._next.kind == "name":
            argument = _times(argument, self._factor())
        if name not in TRIGONOMETRIC and self._next.kind == "name" and not self._next.spaced:
            inside, after = "".join(token.text for token in self._tokens[start : self._at]), self._next.text
            raise unclear(f"{name} {inside}{after}", f"{name}({inside}·{after})", f"{name}({inside})·{after}")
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
        return Part(Call(name, in_seconds(node)))  # radians, such as π/6, S/R or α/ρ
    raise FunctionError(
        _(
            "{name} takes an angle. Write 30° for degrees, and mark a measured angle as one in the table.",
            name=name,
        )
    )
