"""A table as a file holds it: lines of text, with no meaning yet, and the limits on its size."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pingcha.formats.lines import at_line
from pingcha.job.disk import FileError
from pingcha.text.i18n import _

MOST_LINES = 200_000
MOST_COLUMNS = 256
MOST_CELLS = 3_000_000

_FIGURE = re.compile(
    r"[-+−－]?[.,]?\d[-\d\s.,:eE+°′″'\"’”度分秒。．]*(?:[kdcm]?m|[千分厘毫]?米|公[里尺分釐]|ft)?"
)


class Line(NamedTuple):
    number: int
    """In the file, from 1."""
    cells: Sequence[str]
    """Without blank ones at its end."""

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class FileTable:
    lines: Sequence[Line]
    """Those that are not blank."""
    name: str = ""
    """Of a worksheet."""
    delimiter: str = ""
    """Of a text file."""
    faults: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """Why a cell can't be used, by its line's number and its column."""

    def named(self, message: str) -> str:
        """A message about the table, after the name of its worksheet."""
        return f"{self.name}: {message}" if self.name else message


def line_of(number: int, cells: list[str]) -> Line | None:
    """The line without the blank cells at its end, or None if all are blank."""
    while cells and not cells[-1]:
        cells.pop()
    if len(cells) > MOST_COLUMNS:
        raise too_wide(number)
    return Line(number, cells) if cells else None


def letters(column: int) -> str:
    """A column, counted from 0, as a spreadsheet names it."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def is_figure(text: str) -> bool:
    """Whether it looks like a number or an angle, rightly written or not."""
    return _FIGURE.fullmatch(text) is not None


def too_long() -> FileError:
    message = _("The table has more than {lines} lines or {cells} cells.")
    return FileError(message.format(lines=MOST_LINES, cells=MOST_CELLS))


def too_wide(number: int) -> FileError:
    return at_line(number, _("There are more than {count} columns.", count=MOST_COLUMNS))
