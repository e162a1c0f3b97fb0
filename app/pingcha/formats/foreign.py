"""What the readers of other programs' network files share."""

import re
from array import array
from collections.abc import Mapping, Sequence
from decimal import Decimal

from pingcha.job.disk import FileError
from pingcha.sheet.entry import MOST_ROWS
from pingcha.sheet.tabular import Layout, Tabular
from pingcha.text.i18n import _
from pingcha.text.markup import harmless
from pingcha.text.reading import ReadError, read_number

_PLAIN_NUMBER = re.compile(r"-?(?:\d{1,10}(?:\.\d{0,25})?|\.\d{1,25})", re.ASCII)


def refusal(line: int, reason: str) -> FileError:
    return FileError(_("Line {line}: {reason}", line=line, reason=reason))


def unreadable(line: int, text: str, reason: object) -> FileError:
    return refusal(line, f'"{excerpt(text)}": {reason}')


def excerpt(text: str) -> str:
    return harmless(text[:40]) + "…" * (len(text) > 40)


def number(text: str, line: int) -> str:
    """The text of a number, with all its digits, in a form that both `float` and a sheet read."""
    if _PLAIN_NUMBER.fullmatch(text):
        return text
    try:
        return f"{read_number(text):f}"
    except ReadError as reason:
        raise unreadable(line, text, reason) from None


def positive(text: str, line: int) -> str:
    if float(found := number(text, line)) <= 0:
        raise unreadable(line, text, _("This must be more than {limit}.", limit=0))
    return found


def dms(seconds: Decimal, between: str = " ") -> str:
    """An angle from 0° up, with every digit of its seconds."""
    minutes, rest = divmod(seconds, 60)
    whole, point, fraction = f"{rest.normalize():f}".partition(".")
    return between.join(
        (str(int(minutes) // 60), f"{int(minutes) % 60:02}", whole.zfill(2) + point + fraction)
    )


def sights_itself(line: int, name: str) -> FileError:
    return refusal(line, _("Point {point} can't be observed from itself.", point=excerpt(name)))


def as_fields(
    options: dict[str, str],
    layout: Layout,
    tables: Mapping[str, Sequence[Sequence[str]]],
    lines: Mapping[str, Sequence[int]],
) -> Tabular:
    """Refuses a table that is longer than a job file can keep."""
    for prefix, rows in tables.items():
        if len(rows) > MOST_ROWS:
            line = max(own[MOST_ROWS] for name, own in lines.items() if name.partition(".")[0] == prefix)
            raise refusal(line, _("A table can have at most {count} rows.", count=MOST_ROWS))
    return Tabular.from_rows(options, layout, tables, lines)


class StationTable:
    """The rows of the `sight` table. A target's direction and its distance share a row."""

    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        self._angle_lines, self._distance_lines = array("i"), array("i")
        self.lines = {"sight.angle": self._angle_lines, "sight.distance": self._distance_lines}
        self._station = self._above = ""
        self._without_angle: dict[str, int] = {}
        self._without_distance: dict[str, int] = {}
        self._has_directions = self._needs_break = False

    def open(self, station: str) -> None:
        """The directions that follow have an orientation of their own."""
        self._station, self._without_angle, self._without_distance = station, {}, {}
        self._needs_break = station == self._above and self._has_directions

    def angle(self, backsight: str, target: str, value: str, sigma: str, line: int) -> None:
        """With no backsight, a direction."""
        if self._needs_break and not backsight:
            self._add([self._station, "", "", "", "", "", ""])
            self._without_angle, self._needs_break = {}, False
        if (position := self._without_angle.pop(target, None)) is not None:
            row = self.rows[position]
            row[1], row[3], row[4] = backsight, value, sigma
        else:
            position = self._without_distance[target] = self._add(
                ["", backsight, target, value, sigma, "", ""]
            )
        self._angle_lines[position] = line
        if not backsight:
            self._has_directions = True

    def distance(self, target: str, value: str, sigma: str, line: int) -> None:
        if (position := self._without_distance.pop(target, None)) is not None:
            self.rows[position][5:] = value, sigma
        else:
            position = self._without_angle[target] = self._add(["", "", target, "", "", value, sigma])
        self._distance_lines[position] = line

    def _add(self, row: list[str]) -> int:
        if self._station != self._above:
            row[0] = self._above = self._station
            self._has_directions = False
        self.rows.append(row)
        self._angle_lines.append(0)
        self._distance_lines.append(0)
        return len(self.rows) - 1
