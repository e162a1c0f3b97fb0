"""Names a common mistake, by making each in turn and seeing whether it gives the student's answer."""

import math
import operator
from collections.abc import Callable, Iterator

from pingcha.engine.angles import RHO
from pingcha.sheet.formula import Lookup, Quantity
from pingcha.teaching.answers import Answer, is_correction
from pingcha.text.i18n import _
from pingcha.text.markup import plain
from pingcha.text.reading import ReadError, read_number
from pingcha.text.units import DEGREE, HALF_TURN, TURN, Azimuth, Ratio


def name_mistake(
    cell: Quantity, typed: str, answer: Answer, expected: float, within: float, own: Lookup
) -> str:
    """`expected` follows from the student's `own` figures. An answer `within` that much of it is right."""
    if isinstance(cell.unit, Ratio):
        return ""

    def matches(value: float | None) -> bool:
        gap = math.inf if value is None else answer.value - value
        return abs(math.remainder(gap, TURN) if cell.unit.is_angle and value is not None else gap) <= within

    in_other_unit = (abs(answer.value * factor - expected) <= within for factor in (1000, 0.001))
    if not cell.unit.is_angle and abs(expected) > within and any(in_other_unit):
        return _("Out by a factor of 1000: see whether this cell is in m or in mm.")
    for value, words in (*_in_the_result(cell, expected), *_in_the_operands(cell, own)):
        if matches(value):
            return words
    if cell.unit.is_angle and _is_decimal_degrees(typed, expected):
        return _("These are decimal degrees. Turn the fraction into minutes and seconds.")
    if answer.unit.places < cell.unit.places and abs(answer.value - expected) <= 10.0**-answer.unit.places:
        return _("Too few places: this cell keeps {count} after the point.", count=cell.unit.places)
    return ""


def _in_the_result(cell: Quantity, expected: float) -> Iterator[tuple[float, str]]:
    if type(cell.unit) is Azimuth:
        yield expected + HALF_TURN, _("Out by 180°: this is the opposite direction.")
        quadrant = _("Wrong quadrant: the signs of Δx and Δy say in which quarter the line runs.")
        yield from ((-expected, quadrant), (HALF_TURN - expected, quadrant))
    elif is_correction(cell):
        yield -expected, _("Wrong sign: a correction has the opposite sign to the error that it removes.")
    elif _comes_from_an_azimuth(cell) and not cell.unit.is_angle:
        yield -expected, _("Wrong sign: the quadrant of the azimuth gives the signs of its sine and cosine.")
    elif cell.unit.is_angle:
        yield expected + HALF_TURN, _("Out by 180°: this is the opposite direction.")
    yield -expected, _("Wrong sign.")
    if cell.unit.is_angle:
        for slip in (40, -40, 60, -60, 40 * 60, -40 * 60, DEGREE, -DEGREE):
            yield expected + slip, _("A carry went wrong: 60″ make a minute, and 60′ a degree.")
    else:
        for factor in (10, 100, 0.1, 0.01):
            yield expected * factor, _("The decimal point is in the wrong place.")


def _in_the_operands(cell: Quantity, own: Lookup) -> Iterator[tuple[float | None, str]]:
    formula = cell.formula
    assert formula is not None

    def misread(which: Callable[[Quantity], bool], how: Callable[[float], float]) -> float | None:
        return formula.evaluate(lambda source: how(own(source) or 0) if which(source) else own(source))

    def is_angle(source: Quantity) -> bool:
        return source.unit.is_angle

    if not cell.unit.is_angle:
        decimal = _("Degrees were read as decimal: 23°45′11″ is 23.7531°, not 23.4511°.")
        yield misread(is_angle, _packed_as_decimal), decimal
        yield misread(is_angle, lambda angle: angle / DEGREE * RHO), _("The calculator is set to radians.")
        yield misread(is_angle, lambda angle: HALF_TURN / 2 - angle), _("Sine and cosine are swapped.")
    for operand in cell.depends_on:
        chosen, symbol = {operand}.__contains__, operand.symbol
        yield misread(chosen, operator.neg), _("{symbol} was taken with the wrong sign.", symbol=symbol)
        yield misread(chosen, lambda value: 0), _("{symbol} was left out.", symbol=symbol)


def _comes_from_an_azimuth(cell: Quantity) -> bool:
    functions = [source for source in cell.depends_on if plain(source.symbol).startswith(("sin", "cos"))]
    return any(type(source.unit) is Azimuth for each in (cell, *functions) for source in each.depends_on)


def _packed_as_decimal(angle: float) -> float:
    minutes, seconds = divmod(angle % TURN, 60)
    return (minutes // 60 + minutes % 60 / 100 + seconds / 10_000) * DEGREE


def _is_decimal_degrees(typed: str, expected: float) -> bool:
    try:
        return abs(math.remainder(float(read_number(typed)) * DEGREE - expected, TURN)) <= DEGREE / 1000
    except ReadError:
        return False
