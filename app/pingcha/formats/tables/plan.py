"""Which of a file's lines are data, and which column of a form each of its columns fills."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from pingcha.formats.lines import excerpt
from pingcha.formats.tables.file_table import letters
from pingcha.text.i18n import _, listed


class Column(NamedTuple):
    """Of the table that is being filled."""

    key: str
    heading: str
    kind: Literal["text", "number", "angle", "choice"]
    options: tuple[tuple[str, str], ...] = ()
    unit: str = ""
    """Of a number, if its heading doesn't say."""


class Rivals(NamedTuple):
    """The file's columns that may fill one column of the form. The user has to choose."""

    column: Column
    candidates: tuple[range, ...]
    """Each is one column, or the three of an angle. A lone candidate is a height above the ellipsoid."""


@dataclass(frozen=True)
class Plan:
    start: int
    stop: int
    """Positions among the table's lines."""
    keys: tuple[str, ...]
    """For each of the file's columns, the column that it fills, or "". An angle may take three."""
    headings: tuple[str, ...] = ()
    width: int = 0
    """How many cells a line of a text file may have, if that is known."""
    assumed: bool = False
    """The file doesn't say which column is north."""
    obstacle: str = ""
    """Why the guess must not be used unseen."""
    degrees: bool | None = False
    """An angle such as 23.4511 is in decimal degrees, and not D.MMSS. None if the user has to say."""
    heading_lines: range = range(0)
    """Their positions among the table's lines."""
    rivals: tuple[Rivals, ...] = ()
    """None of these is among the `keys` yet."""
    noted: tuple[tuple[str, str], ...] = ()
    """The units in the table's titles and remarks, as `noted_units` gives them."""
    is_swapped: bool = False
    """A note says that the file's x is east."""

    def sources(self, key: str) -> list[int]:
        """The file's columns that fill a column."""
        return [c for c, each in enumerate(self.keys) if each == key]

    def heading(self, column: int) -> str:
        return self.headings[column] if column < len(self.headings) else ""

    def label(self, column: int) -> str:
        """A column of the file for a message: its letter, and its heading if it has one."""
        heading = excerpt(self.heading(column))
        return _('{place} "{text}"', place=letters(column), text=heading) if heading else letters(column)

    def choosing(self, key: str, candidate: range) -> "Plan":
        """With these columns of the file for a column of the form."""
        return replace(self, keys=tuple(key if c in candidate else old for c, old in enumerate(self.keys)))

    def question(self, rivals: Rivals) -> str:
        labels = listed([self.label(candidate[0]) for candidate in rivals.candidates])
        if len(rivals.candidates) == 1:
            message = _("Column {column} holds heights above the ellipsoid. Take them for H all the same?")
            return message.format(column=labels)
        message = _('Which column is "{heading}"? It may be any of these: {columns}.')
        return message.format(heading=rivals.column.heading, columns=labels)
