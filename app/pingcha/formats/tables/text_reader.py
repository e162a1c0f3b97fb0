"""A table from CSV or other delimited text. The delimiter is found from the text itself."""

import csv
import re
from collections.abc import Iterator, Sequence

from pingcha import progress
from pingcha.formats.cell_values import unguarded
from pingcha.formats.lines import at_line
from pingcha.formats.tables.file_table import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_LINES,
    FileTable,
    is_figure,
    line_of,
    too_long,
    too_wide,
)
from pingcha.text.i18n import _
from pingcha.text.markup import harmless

_SAMPLE = 200
_DELIMITERS = ("\t", ";", ",", "|")
_WIDE = {",": "，", ";": "；"}
_SPACED_HEADING = re.compile(
    r"(?<!\S)(?:[点點桩樁序编編] [名号號码碼]|[高标標] [程高]|[备備] [注註]|等 [级級]"
    r"|[XYNE纵縱横橫北东東] ?[坐座] ?[标標])(?![^\s(（])",
    re.IGNORECASE,
)
_COMMA_DECIMALS = re.compile(r"[^\s,;]+(?: +-?\d+,\d+){2,}(?: +[^\s,;]+)?")


def read_text(text: str) -> FileTable:
    """The lines that are not blank, split into cells. Raises `FileError` if the text is no table or too large."""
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
            joined = _SPACED_HEADING.sub(lambda found: found[0].replace(" ", ""), " ".join(row.split()))
            yield number, re.split(r"\s(?![(（\[])", joined)  # a unit stays with its heading
        return
    wide = _WIDE.get(delimiter)

    def plain(row: str) -> str:
        """Full-width delimiters count outside quotes, unless they stand in the words of a heading or a code."""
        parts = row.split('"')
        if wide and wide in row and (delimiter not in row or re.search(rf"{wide}\s*[-\d]|\d{wide}", row)):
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
