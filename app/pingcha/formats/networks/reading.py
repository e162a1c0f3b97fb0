"""Gathers the observations of another program's network file into the fields of a network sheet."""

from array import array
from collections.abc import Mapping, Sequence

from pingcha.formats.lines import at_line, excerpt
from pingcha.job.disk import FileError
from pingcha.sheet.entry import MOST_ROWS
from pingcha.sheet.tabular import Layout, Tabular
from pingcha.text.i18n import _


def sights_itself(line: int, name: str) -> FileError:
    return at_line(line, _("Point {point} can't be observed from itself.", point=excerpt(name)))


def as_fields(
    options: dict[str, str],
    layout: Layout,
    tables: Mapping[str, Sequence[Sequence[str]]],
    lines: Mapping[str, Sequence[int]],
) -> Tabular:
    """A sheet's fields, from its options and the rows of its tables, each row with its line in the file.

    Refuses a table that is longer than a job file can keep.
    """
    for prefix, rows in tables.items():
        if len(rows) > MOST_ROWS:
            line = max(own[MOST_ROWS] for name, own in lines.items() if name.partition(".")[0] == prefix)
            raise at_line(line, _("A table can have at most {count} rows.", count=MOST_ROWS))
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
