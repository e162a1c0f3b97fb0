"""Splits a typed function into numbers, angles, names and signs.

>>> [token.text for token in tokens("２Ssinalpha²", ["S", "α"])]
['2', 'S', 'sin', 'α', '^', '(', '2', ')']
"""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from typing import Literal, NamedTuple

from pingcha.engine.expressions import INVERSE, PI, RHO, TRIGONOMETRIC
from pingcha.text.i18n import _
from pingcha.text.reading import ReadError, read_angle

_GREEK = {
    unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda"): letter
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_GREEK |= {word.capitalize(): letter.upper() for word, letter in _GREEK.items()}
_FUNCTIONS = {name: name for name in (*TRIGONOMETRIC, *INVERSE, "ln", "lg", "exp", "abs")} | {
    "tg": "tan",
    "ctg": "cot",
    "cosec": "csc",
    "arctg": "arctan",
    "arcctg": "arccot",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    "log10": "lg",
    "log": "log",
    "sqrt": "√",
}
_CONSTANTS = {"π": PI.name, "ρ": RHO.name, "ρ''": RHO.name}
_SUPERSCRIPTS = re.compile("[⁺⁻]?[⁰¹²³⁴-⁹]+")
_BEFORE = str.maketrans(
    {"º": "°", "˚": "°", "´": "'", "½": "(1/2)", "¼": "(1/4)", "¾": "(3/4)", "⅓": "(1/3)"}
)
_AFTER = str.maketrans("×·•⋅∙∗÷∕−–—‐‑[]{}【】〔〕。′’‘∆∧", "******//-----()()()().'''Δ^") | str.maketrans(
    {"_": "", "∠": "", '"': "''", "”": "''", "“": "''"}
)
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_SECONDS = rf"{_DECIMAL}''"
_MINUTES = rf"{_DECIMAL}'(?!')(?: ?{_SECONDS})?"
_ANGLE = re.compile(rf"{_DECIMAL} ?°(?: ?{_MINUTES}| ?{_SECONDS})?|{_SECONDS}|{_MINUTES}")
_NUMBER = re.compile(rf"{_DECIMAL}(?:[eE][-+]?[0-9]{{1,2}}(?![0-9.]))?")
_WORD = re.compile(r"[^\W\d](?:\w|')*")
_NAME = re.compile(r"[^\W\d]\w*'*")


class FunctionError(ValueError):
    """A function that can't be read. The message says why, in the user's language."""


class UnknownName(FunctionError):
    """The function may be right, and the table of measured values not yet complete."""


class Token(NamedTuple):
    kind: Literal["number", "angle", "name", "function", "sign"]
    text: str
    value: Fraction = Fraction(0)


def normalised(typed: str) -> str:
    text = _SUPERSCRIPTS.sub(lambda found: f"^({found[0]})", typed).translate(_BEFORE)
    return unicodedata.normalize("NFKC", text).translate(_AFTER).replace("**", "^")


def name_of(typed: str) -> str | None:
    """The one spelling of a name: alpha_1 and α₁ are α1. None if a function could not use it."""
    text = normalised(typed)
    stem = text.rstrip("0123456789'")
    name = _GREEK.get(stem, stem) + text[len(stem) :]
    reserved = name in _CONSTANTS or name.lower() in _FUNCTIONS
    return name if _NAME.fullmatch(name) and not reserved else None


def tokens(typed: str, names: Collection[str]) -> Iterator[Token]:
    """`names` are those of the measured values, as `name_of` spells them."""
    text, words, at = normalised(typed), _words(names), 0
    # Beside a measured e, 2e-3 is 2·e − 3.
    numbers = re.compile(_DECIMAL) if "e" in names or "E" in names else _NUMBER
    while at < len(text):
        if found := _ANGLE.match(text, at):
            try:
                yield Token("angle", found[0], Fraction(read_angle(found[0])))
            except ReadError as reason:
                raise FunctionError(f"{found[0]}: {reason}") from None
        elif found := numbers.match(text, at):
            yield Token("number", found[0], Fraction(found[0]))
        elif found := _WORD.match(text, at):
            found = _before_digits(found, words)
            yield from _split(found[0], words)
        elif text[at] in "+-*/^()√":
            yield Token("function" if text[at] == "√" else "sign", text[at])
        elif not text[at].isspace():
            raise FunctionError(_('"{text}" has no meaning here.', text=text[at]))
        at = found.end() if found else at + 1


def _words(names: Collection[str]) -> dict[str, Token]:
    """Every spelling of every name."""
    words = {
        spelling: Token("function", name)
        for word, name in _FUNCTIONS.items()
        for spelling in (word, word.upper(), word.capitalize())
    }
    for name, meant in (_CONSTANTS | {"PI": PI.name} | {name: name for name in names}).items():
        spellings = [word + name[1:] for word, letter in _GREEK.items() if name[0] == letter]
        words |= dict.fromkeys([name, *spellings], Token("name", meant))
    return words


def _before_digits(run: re.Match[str], words: Mapping[str, Token]) -> re.Match[str]:
    """Digits after a function begin its argument, as in sin2α. After anything else they are part of a name."""
    for digits in re.finditer("[0-9]+", run[0]):
        head = run[0][: digits.start()]
        named = any(run[0][: digits.end()].endswith(word) for word in words)
        after_function = any(head.endswith(word) for word, token in words.items() if token.kind == "function")
        if after_function and not named:
            return _WORD.match(run.string, run.start(), run.start() + digits.start()) or run
    return run


def _split(run: str, words: Mapping[str, Token]) -> list[Token]:
    """A run of letters as known words, the longest first."""
    rests: dict[int, list[Token]] = {len(run): []}
    for start in reversed(range(len(run))):
        for end in sorted(rests, reverse=True):
            if token := words.get(run[start:end]):
                rests[start] = [token, *rests[end]]
                break
    if 0 not in rests:
        raise UnknownName(_('"{name}" is not among the measured values.', name=run))
    return rests[0]
