"""A sheet's cells for a spreadsheet. A number is taken from what is printed, so it is never another.

>>> figure_in("−1 234.50 m"), guarded("=1+1")
(Figure(value=Decimal('-1234.50'), kind='number', sign='−', suffix=' m', width=4), "'=1+1")
"""

import re
from decimal import Decimal
from typing import Literal, NamedTuple

from pingcha.sheet.entry import Entry
from pingcha.sheet.grid import entry_of
from pingcha.sheet.model import Cell

_NUMBER = re.compile(r"([+−]?)(\d[\d ]*(?<! )(?:\.[\d ]*\d)?)([^\d\"]*)", re.ASCII)
_ANGLE = re.compile(r"([+−]?)(\d+)°(\d\d)′(\d\d(?:\.\d+)?)″", re.ASCII)
_RATIO = re.compile(r"1/(\d[\d ]*)", re.ASCII)


class Figure(NamedTuple):
    value: Decimal
    """An angle is in seconds, and a ratio is its denominator."""
    kind: Literal["number", "angle", "ratio"]
    sign: str = ""
    suffix: str = ""
    width: int = 1
    """Of its whole part as printed, leading zeros and all."""


def figure_in(text: str) -> Figure | None:
    if found := _ANGLE.fullmatch(text):
        seconds = int(found[2]) * 3600 + int(found[3]) * 60 + Decimal(found[4])
        return Figure(-seconds if found[1] == "−" else seconds, "angle", found[1])
    if found := _RATIO.fullmatch(text):
        return Figure(Decimal(found[1].replace(" ", "")), "ratio")
    if found := _NUMBER.fullmatch(text):
        digits = found[2].replace(" ", "")
        value = Decimal("-" * (found[1] == "−") + digits)
        return Figure(value, "number", found[1], found[3], len(digits.partition(".")[0]))
    return None


def shown(cell: Cell) -> tuple[str, Figure | None]:
    """A cell's text, with its markup but no brackets, and the figure that it is. A name is no figure."""
    content, entry = cell.content, entry_of(cell.content)
    if isinstance(content, str):
        return content, None
    if entry and (entry.error or entry.kind in ("text", "choice")):
        return entry.shown, None
    text = content.shown if isinstance(content, Entry) else content.text
    return text, figure_in(text)


def guarded(text: str) -> str:
    """Text for a CSV file or the clipboard, with an apostrophe before what would start a formula."""
    return "'" + text if text.lstrip("'").startswith(tuple("=+-@＝＋－＠")) else text
