"""The ordinary slips of the hand and the eye, and what a typed value may have been before one.

>>> "30 52 47" in [slip.text for slip in slips_of(Decimal(30 * 3600 + 25 * 60 + 47), angle=True)]
True
"""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from pingcha.text.reading import ReadError, as_typed, read_angle, read_number
from pingcha.text.units import DEGREE, TURN

# How the slips are taken to be shared among their kinds. Only the ranking of suspects rests on these.
SWAPPED_DIGITS, WRONG_DIGIT, WHOLE_UNIT, REVERSED, SWAPPED_AXES, NO_SLIP = 0.25, 0.35, 0.15, 0.06, 0.05, 0.1
DROPPED_DIGIT = 0.04


class Slip(NamedTuple):
    text: str
    value: Decimal
    chance: float


def slips_of(value: Decimal, *, angle: bool) -> list[Slip]:
    """Each value that one slip would have turned into this one, with its share of all slips."""
    text = as_typed(value, angle=angle)
    if angle:
        units = [value + step for step in (60, -60, DEGREE, -DEGREE)]
        reversals = [TURN - value, -value, (value + TURN // 2) % TURN]
    else:
        units, reversals = [], [-value]
    kinds = (
        (SWAPPED_DIGITS, list(_swaps(text))),
        (WRONG_DIGIT, list(_misreadings(text))),
        (DROPPED_DIGIT, list(_restorations(text))),
        (WHOLE_UNIT, [as_typed(other, angle=angle) for other in units]),
        (REVERSED, [as_typed(other, angle=angle) for other in reversals]),
    )
    chances: dict[Decimal, float] = {}
    for share, texts in kinds:
        for other in texts:
            try:
                meant = (read_angle if angle else read_number)(other)
            except ReadError:
                continue
            chances[meant] = chances.get(meant, 0) + share / len(texts)
    return [
        Slip(as_typed(meant, angle=angle), meant, chance)
        for meant, chance in chances.items()
        if meant != value
    ]


def _swaps(text: str) -> Iterator[str]:
    digits = [i for i, character in enumerate(text) if character.isdigit()]
    for first, second in pairwise(digits):
        characters = list(text)
        characters[first], characters[second] = text[second], text[first]
        yield "".join(characters)


def _restorations(text: str) -> Iterator[str]:
    """With a digit put back among the degrees or the whole metres."""
    start, end = text.startswith("-"), len(text.replace(".", " ").partition(" ")[0])
    return (text[:i] + digit + text[i:] for i in range(start, end + 1) for digit in "0123456789")


def _misreadings(text: str) -> Iterator[str]:
    for i, character in enumerate(text):
        if character.isdigit():
            yield from (text[:i] + digit + text[i + 1 :] for digit in "0123456789" if digit != character)
