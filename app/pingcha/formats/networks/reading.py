"""Gathers the observations of another program's network file into the fields of a network sheet."""

from array import array
from collections import defaultdict
from collections.abc import MutableSequence

from pingcha.formats.lines import at_line, carried_warning, excerpt
from pingcha.job.disk import FileError
from pingcha.sheet.entry import MOST_ROWS
from pingcha.sheet.tabular import Layout, Tabular
from pingcha.text.i18n import _


def sights_itself(line: int, name: str) -> FileError:
    return at_line(line, _("Point {point} can't be observed from itself.", point=excerpt(name)))


class Tables:
    """The rows of a sheet's tables, by prefix, and the line of the file that each came from."""

    def __init__(self) -> None:
        self.rows: dict[str, list[list[str]]] = defaultdict(list)
        self.lines: dict[str, MutableSequence[int]] = defaultdict(list)
        self.sixties: list[tuple[int, str]] = []
        """The angles that are written with 60″ or 60′, each with its line."""

    def add(self, prefix: str, row: list[str], line: int) -> None:
        self.rows[prefix].append(row)
        self.lines[prefix].append(line)

    def fields(self, options: dict[str, str], layout: Layout) -> Tabular:
        """Refuses a table that is longer than a job file can keep."""
        if too_many := [lines[MOST_ROWS] for lines in self.lines.values() if len(lines) > MOST_ROWS]:
            raise at_line(max(too_many), _("A table can have at most {count} rows.", count=MOST_ROWS))
        fields = Tabular.from_rows(options, layout, self.rows, self.lines)
        fields.warnings += carried_warning(self.sixties)
        return fields


class StationTable:
    """The rows of the `sight` table. A target's direction and its distance share a row."""

    def __init__(self, tables: Tables) -> None:
        self.rows = tables.rows["sight"]
        self._angle_lines = tables.lines["sight.angle"] = array("i")
        self._distance_lines = tables.lines["sight.distance"] = array("i")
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
            row = ["", backsight, target, value, sigma, "", ""]
            position = self._without_distance[target] = self._add(row)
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
