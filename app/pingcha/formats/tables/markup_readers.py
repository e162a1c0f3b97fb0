"""Tables in HTML and in Excel 2003's XML, which web systems and older programs save under the ending .xls."""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from html.parser import HTMLParser
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from pingcha.formats.tables.file_table import MOST_CELLS, MOST_COLUMNS, FileTable, too_long, too_wide
from pingcha.formats.tables.worksheets import (
    BLANK,
    EPOCH,
    Content,
    Row,
    Worksheet,
    damaged,
    error_value,
    from_days,
    from_number,
    tables_of,
    unsaved_formula,
)
from pingcha.job.disk import FileError
from pingcha.text.i18n import _

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_BLOCKS = {"p", "div", "br", "caption", "li", "h1", "h2", "h3", "h4", "h5", "h6"}
_UNSEEN = {"script", "style", "title", "xml"}


def read_html(text: str) -> list[FileTable]:
    """A table for each of the page's, with the text above it. Lines are numbered as Excel would show them."""
    page = _Page()
    try:
        page.feed(text)
        page.close()
    except AssertionError:  # the parser's word for a broken declaration
        raise damaged() from None
    page.end_row()
    if page.depth:
        raise damaged()
    if not page.tables:
        raise FileError(_("This web page holds no table. If Excel shows one, save it from there as .xlsx."))
    page.tables[-1] += page.rows
    names = [_("Table {number}", number=n) * (len(page.tables) > 1) for n in range(1, len(page.tables) + 1)]
    return tables_of(map(Worksheet, names, page.tables))


class _Page(HTMLParser):
    """Gathers rows. A merged cell stands in its first place, as in a workbook, and end tags may be missing."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[Row]] = []
        self.rows: list[Row] = []
        """Those since the end of the last table."""
        self.depth = 0
        self._number, self._room = 1, MOST_CELLS
        self._cells: list[Content] = []
        self._covered: dict[int, int] = {}
        """By column, the last line that a merged cell covers."""
        self._texts: list[str] = []
        self._cell: Mapping[str, str | None] | None = None
        """The attributes of the cell that is open."""
        self._is_hidden = self._is_unseen = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_unseen = self._is_unseen or tag in _UNSEEN
        if tag in ("td", "th"):
            self._end_cell()
            self._cell = dict(attrs)
        elif tag in ("table", "tr") or (tag in _BLOCKS and self._cell is None):
            self.end_row()
            self.depth += tag == "table"
            self._is_hidden = bool(re.search(r"display: ?none", dict(attrs).get("style") or ""))
        elif tag in _BLOCKS:
            self._texts.append(" ")

    def handle_endtag(self, tag: str) -> None:
        self._is_unseen = self._is_unseen and tag not in _UNSEEN
        if tag in ("td", "th"):
            self._end_cell()
        elif tag in ("tr", "table"):
            self.end_row()
        if tag == "table" and self.depth:
            self.depth -= 1
            self.tables.append(self.rows)
            self.rows, self._covered = [], {}

    def handle_data(self, data: str) -> None:
        if not self._is_unseen:
            self._texts.append(data)

    def end_row(self) -> None:
        self._end_cell()
        if self._cells:
            self.rows.append(Row(self._number, self._cells, self._is_hidden))
            self._number, self._room = self._number + 1, self._room - len(self._cells)
        self._cells, self._is_hidden = [], False
        if self._room < 0:
            raise too_long()

    def _end_cell(self) -> None:
        text, cell = " ".join("".join(self._texts).split()), self._cell
        self._texts, self._cell = [], None
        if cell is None and not text:
            return
        cell = cell or {}
        stored = cell.get("x:num") or cell.get("sdval") or ""  # Excel and Calc keep the hidden decimals there
        if re.fullmatch(r"-?\d+\.\d+", stored) and re.fullmatch(r"-?[\d,.]+(?:E\+\d+)?|#+", text):
            text = from_number(float(stored), "").text
        while self._covered.get(len(self._cells), 0) >= self._number:
            self._cells.append(BLANK)
        across, down = (
            max(int(re.sub(r"\D", "", cell.get(k) or "")[:6] or 1), 1) for k in ("colspan", "rowspan")
        )
        columns = range(len(self._cells), len(self._cells) + min(across, MOST_COLUMNS))
        if columns.start > 64 * MOST_COLUMNS:
            raise too_wide(self._number)
        self._covered |= dict.fromkeys(columns, self._number + down - 1)
        self._cells += [Content(text), *[BLANK] * (len(columns) - 1)]


def read_spreadsheet_xml(text: str) -> list[FileTable]:
    """The visible worksheets. XML that declares a document type is refused unparsed."""
    if "<!DOCTYPE" in text:
        raise FileError(_("The workbook declares a document type in its XML, which Excel never does."))
    try:
        root = fromstring(text.lstrip())
        patterns = {
            style.get(_SS + "ID", ""): number_format.get(_SS + "Format", "")
            for style in root.iterfind("{*}Styles/*")
            for number_format in style.iterfind("{*}NumberFormat")
        }
        return tables_of(
            Worksheet(
                sheet.get(_SS + "Name", ""),
                _rows(sheet, patterns),
                "Hidden" in sheet.findtext("*/{*}Visible", ""),
            )
            for sheet in root.iterfind("{*}Worksheet")
        )
    except (ParseError, ValueError, TypeError):
        raise damaged() from None


def _rows(sheet: Element, patterns: Mapping[str, str]) -> Iterator[Row]:
    number = 0
    for row in sheet.iterfind("{*}Table/{*}Row"):
        number = max(int(row.get(_SS + "Index", 0)), number + 1)
        cells: list[Content] = []
        for cell in row.iterfind("{*}Cell"):
            skipped, merged = (
                int(cell.get(_SS + "Index", 0)) - 1 - len(cells),
                int(cell.get(_SS + "MergeAcross", 0)),
            )
            if len(cells) + max(skipped, 0) + max(merged, 0) > 64 * MOST_COLUMNS:
                raise too_wide(number)
            pattern = patterns.get(cell.get(_SS + "StyleID", ""), "")
            cells += [*[BLANK] * skipped, _content(cell, pattern), *[BLANK] * merged]
        yield Row(number, cells, row.get(_SS + "Hidden") == "1")
        number += int(row.get(_SS + "Span", 0))


def _content(cell: Element, pattern: str) -> Content:
    data = cell.find("{*}Data")
    kind, text = ("", "") if data is None else (data.get(_SS + "Type"), "".join(data.itertext()))
    if not text:
        return unsaved_formula() if cell.get(_SS + "Formula") and kind != "String" else BLANK
    if kind == "Number" and re.fullmatch(r"-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?", text):
        return from_number(float(text), pattern)
    if kind == "DateTime":
        moment = datetime.fromisoformat(text)
        days = (moment - EPOCH) / timedelta(1) - (
            moment < datetime(1900, 3, 1)
        )  # Excel has a 29 February 1900
        return from_days(days, pattern or "yyyy")
    if kind == "Boolean":
        return Content(str(text == "1").upper())
    return error_value(text) if kind == "Error" else Content(text)
