"""Tables from CSV, text and xlsx files, as lines of text. What their columns mean is decided later."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pingcha import progress
from pingcha.job.disk import FileError, decode
from pingcha.text.i18n import _
from pingcha.text.markup import harmless

LARGEST_TABLE = 64 * 2**20
MOST_LINES = 200_000
MOST_COLUMNS = 256
MOST_CELLS = 3_000_000

_SAMPLE = 200
_DELIMITERS = ("\t", ";", ",", "|")
_WIDE = {",": "，", ";": "；"}
_FIGURE = re.compile(r"[-+−－]?[.,]?\d[-\d\s.,:eE+°′″'\"’”度分秒。．]*(?:m|米)?")
_COMMA_DECIMALS = re.compile(r"[^\s,;]+(?: +-?\d+,\d+){2,}(?: +[^\s,;]+)?")
_GUARDED = re.compile(r"'+[-=+@＝＋－＠]")
_QUOTED_FORMULA = re.compile(r'="([^"]*)"')


class Line(NamedTuple):
    number: int
    """In the file, from 1."""
    cells: Sequence[str]
    """Without blank ones at its end."""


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


def read_tables(data: bytes) -> list[FileTable]:
    """By what the file holds, whatever its ending. A workbook gives a table for each worksheet."""
    if len(data) > LARGEST_TABLE:
        raise FileError(_("The file is larger than {size} MiB.", size=LARGEST_TABLE // 2**20))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise FileError(
            _("This is an old .xls workbook, or has a password. Save it as .xlsx or CSV, without one.")
        )
    if data.startswith(b"PK\x03\x04"):
        from pingcha.formats.xlsx_reader import read_workbook  # openpyxl is slow to import

        tables = read_workbook(data)
    else:
        tables = [read_text(decode(data))]
    if tables := [table for table in tables if table.lines]:
        return tables
    raise FileError(_("The file is empty."))


def read_text(text: str) -> FileTable:
    if text.count("\n") > 3 * MOST_LINES:
        raise too_long()
    rows = text.split("\n")
    if "\0" in text:
        raise at_line(text.partition("\0")[0].count("\n") + 1, _("This is not text."))
    if declared := re.fullmatch(r'"?sep=(.)"?[,;]*', rows[0].strip(" "), re.IGNORECASE):
        delimiter, rows[0] = declared[1] if declared[1] in _DELIMITERS else " ", ""
    else:
        delimiter = _delimiter([row[:2000] for row in rows[: 10 * _SAMPLE] if row.strip()][:_SAMPLE])
    lines, count = [], 0
    for number, cells in _split(rows, delimiter):
        if number % 4096 == 0:
            progress.report(_("Reading the table"), number / len(rows))
        if len(cells) > 64 * MOST_COLUMNS:
            raise too_wide(number)
        if line := line_of(number, [unguarded(harmless(cell)) for cell in cells]):
            lines.append(line)
            count += len(line.cells)
        if len(lines) > MOST_LINES or count > MOST_CELLS:
            raise too_long()
    return FileTable(lines, delimiter=delimiter)


def line_of(number: int, cells: list[str]) -> Line | None:
    while cells and not cells[-1]:
        cells.pop()
    if len(cells) > MOST_COLUMNS:
        raise too_wide(number)
    return Line(number, cells) if cells else None


def unguarded(text: str) -> str:
    """Without what keeps a spreadsheet from taking it for a formula or a number: '=A1, or ="0601"."""
    if text[:1] not in ("'", "="):
        return text
    if found := _QUOTED_FORMULA.fullmatch(text):
        return found[1]
    return text[1:] if _GUARDED.match(text) or (text[0] == "'" and text[1:].isdecimal()) else text


def is_figure(text: str) -> bool:
    """Whether it looks like a number or an angle, rightly written or not."""
    return _FIGURE.fullmatch(text) is not None


def at_line(number: int, reason: str) -> FileError:
    return FileError(_("Line {line}: {reason}", line=number, reason=reason))


def too_long() -> FileError:
    message = _("The table has more than {lines} lines or {cells} cells.")
    return FileError(message.format(lines=MOST_LINES, cells=MOST_CELLS))


def too_wide(number: int) -> FileError:
    return at_line(number, _("There are more than {count} columns.", count=MOST_COLUMNS))


def _delimiter(rows: Sequence[str]) -> str:
    """The one that leaves most figures whole. Spaces also stand inside angles, so they come last."""
    if 2 * sum(_COMMA_DECIMALS.fullmatch(row.strip()) is not None for row in rows) >= max(len(rows), 1):
        return " "

    def figures(delimiter: str) -> int:
        split = (row.replace(_WIDE.get(delimiter, delimiter), delimiter).split(delimiter) for row in rows)
        bare = (cell.strip().strip('"') for cells in split if len(cells) > 1 for cell in cells)
        return sum(is_figure(cell) and "," not in (cell[0], cell[-1]) for cell in bare)

    # A decimal comma splits a number into two figures, so a comma wins only where nothing else divides the rows.
    for delimiter in ("\t", ";", "|"):
        if 2 * figures(delimiter) >= max(figures(","), 1):
            return delimiter
    if figures(",") or figures(" "):
        return "," if figures(",") else " "
    return max(_DELIMITERS, key="".join(rows).count)


def _split(rows: Sequence[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        for number, row in enumerate(rows, 1):
            yield number, re.split(r"\s(?![(（\[])", " ".join(row.split()))  # a unit stays with its heading
        return
    wide = _WIDE.get(delimiter, delimiter)

    def plain(row: str) -> str:
        """Full-width delimiters count outside quotes, unless they stand in the words of a heading or a code."""
        parts = row.split('"')
        if (
            wide != delimiter
            and wide in row
            and (delimiter not in row or re.search(rf"{wide}\s*[-\d]|\d{wide}", row))
        ):
            parts[::2] = [part.replace(wide, delimiter) for part in parts[::2]]
        return '"'.join(parts) + "\n"

    reader = csv.reader(map(plain, rows), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # A heading or a remark may have several lines, but not such as hold rows of the table.
            swallowed = (line for cell in cells if "\n" in cell for line in cell.split("\n")[1:])
            if any(sum(is_figure(part.strip()) for part in line.split(delimiter)[1:]) for line in swallowed):
                raise csv.Error
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise at_line(number, _("A quotation mark is not closed, or a cell is far too long.")) from None
