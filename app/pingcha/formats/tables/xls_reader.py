"""The worksheets of an .xls workbook of Excel 95 to 2003, or of WPS's .et, which is the same. No macro is run."""

import io
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from pingcha.formats.tables.file_table import FileTable, letters
from pingcha.formats.tables.worksheets import (
    BLANK,
    CHINESE_FORMATS,
    EPOCH,
    Content,
    Row,
    Worksheet,
    damaged,
    error_value,
    from_days,
    from_number,
    tables_of,
)
from pingcha.job.disk import FileError
from pingcha.job.doubts import warn
from pingcha.text.i18n import _, some
from pingcha.text.markup import harmless

_NO_TEXT = (xlrd.XL_CELL_TEXT, "")
"""What a formula holds that gave "", and also one that was never computed."""


def read_old_workbook(data: bytes) -> list[FileTable]:
    """The visible worksheets."""
    log = io.StringIO()  # xlrd would print its remarks
    try:
        _inspect(CompDoc(data, logfile=log))
        with xlrd.open_workbook(
            file_contents=data, logfile=log, formatting_info=True, on_demand=True, ragged_rows=True
        ) as workbook:
            return tables_of(Worksheet(s.name, _rows(workbook, s), bool(s.visibility)) for s in workbook)
    except FileError:
        raise
    except Exception as error:  # xlrd reports a damaged file by errors of many kinds
        raise (_encrypted() if "encrypted" in str(error) else damaged()) from None


def _encrypted() -> FileError:
    return FileError(_("The workbook is encrypted. Open it in Excel or WPS, and save it without a password."))


def _inspect(container: Any) -> None:
    """Refuse a container that has no workbook to read. An encrypted .xlsx is kept in such a one."""
    streams = {entry.name.lower(): entry for entry in container.dirlist}
    if "encryptedpackage" in streams:
        raise _encrypted()
    if not (stream := streams.get("workbook") or streams.get("book")):
        raise FileError(_("This Office or WPS file holds no Excel workbook. Save its table as .xlsx or CSV."))
    sector, seen = stream.first_SID, set()
    while stream.tot_size < container.min_size_std_stream and sector >= 0:
        if sector in seen:  # xlrd would follow a short stream's sectors round for ever
            raise damaged()
        seen.add(sector)
        sector = container.SSAT[sector]


def _rows(workbook: Any, sheet: Any) -> Iterator[Row]:
    empty = []
    for i, cells in enumerate(sheet.get_rows()):
        if any(cell.value != "" for cell in cells):
            empty += [
                f"{letters(c)}{i + 1}" for c, cell in enumerate(cells) if (cell.ctype, cell.value) == _NO_TEXT
            ]
        is_hidden = i in sheet.rowinfo_map and bool(sheet.rowinfo_map[i].hidden)
        yield Row(i + 1, [_content(workbook, cell) for cell in cells], is_hidden)
    if empty:
        message = _("These cells are read as blank, but may hold formulas with no saved value: {cells}.")
        warn(f"{harmless(sheet.name)}: {message.format(cells=some(empty))}")


def _content(workbook: Any, cell: Any) -> Content:
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return Content(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_value(xlrd.error_text_from_code.get(cell.value, "#"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return Content(str(bool(cell.value)).upper())
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return BLANK
    key = workbook.xf_list[cell.xf_index].format_key
    pattern = getattr(workbook.format_map.get(key), "format_str", "") or CHINESE_FORMATS.get(key, "")
    if cell.ctype == xlrd.XL_CELL_DATE:
        return from_days(cell.value, pattern, datetime(1904, 1, 1) if workbook.datemode else EPOCH)
    return from_number(cell.value, pattern)
