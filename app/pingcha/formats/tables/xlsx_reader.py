"""The worksheets of an xlsx workbook as text. No formula is run, no link followed and no entity expanded."""

import io
import re
import warnings
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.datetime import to_excel

from pingcha import progress
from pingcha.formats.lines import dms
from pingcha.formats.tables.file_table import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_LINES,
    FileTable,
    Line,
    line_of,
    too_long,
)
from pingcha.job.disk import FileError
from pingcha.text.i18n import _
from pingcha.text.markup import harmless

LARGEST_UNPACKED = 128 * 2**20
MOST_PARTS = 5000

_LAST_ROW = 1_048_576
_FORMULA = re.compile(rb"<(?:\w{1,20}:)?f[ />]")
_DOCTYPE = [b"<!DOCTYPE", "<!DOCTYPE".encode("utf-16-le")[:-1]]
_DIGITS_AS_ANGLE = re.compile(r"[0#]+[°度] ?00[′'’分] ?00")
_DIGITS_AS_DEGREES = re.compile(r"[0#]+(?:\.[0#]+)?[°度]")


def read_workbook(data: bytes) -> list[FileTable]:
    """The visible worksheets."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that openpyxl doesn't know
            has_formulas = _inspect(data)
            values = _worksheets(data, formulas=False)
            written = _worksheets(data, formulas=True) if has_formulas else [None] * len(values)
            room = [MOST_CELLS]
            return [_table(sheet, twin, room) for sheet, twin in zip(values, written, strict=True)]
    except FileError:
        raise
    except Exception:  # zipfile, the XML parser and openpyxl report a damaged file by errors of many kinds
        raise FileError(_("The workbook is damaged, or is not an .xlsx file.")) from None


def _inspect(data: bytes) -> bool:
    """Refuse what could exhaust the machine, before any of it is parsed. True if there are formulas."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if len(parts) > MOST_PARTS or sum(part.file_size for part in parts) > LARGEST_UNPACKED:
            message = _("The workbook unpacks to more than {size} MiB or {count} parts.")
            raise FileError(message.format(size=LARGEST_UNPACKED // 2**20, count=MOST_PARTS))
        has_formulas, cells = False, 0
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            with archive.open(part) as file:
                content = file.read(part.file_size + 1)
            if not part.filename.endswith(".svg") and any(mark in content for mark in _DOCTYPE):
                raise FileError(
                    _("The workbook declares a document type in its XML, which Excel never does.")
                )
            cells += content.count(b"<c ")
            if cells > MOST_CELLS:
                raise too_long()
            has_formulas = has_formulas or _FORMULA.search(content) is not None
        return has_formulas


def _worksheets(data: bytes, *, formulas: bool) -> list[Any]:
    workbook = load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas, keep_links=False)
    sheets = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs state them wrongly
    return sheets


def _table(sheet: Any, with_formulas: Any, room: list[int]) -> FileTable:
    """`room` holds how many more cells the workbook may have."""
    lines: list[Line] = []
    faults: dict[tuple[int, int], str] = {}
    twins = with_formulas.iter_rows() if with_formulas else None
    for number, row in enumerate(sheet.iter_rows(), 1):
        twin = next(twins) if twins else ()
        room[0] -= max(min(len(row), MOST_COLUMNS), len(row) // 8, 1)
        if number > _LAST_ROW or len(lines) > MOST_LINES or room[0] < 0:
            raise too_long()
        if number % 512 == 0:
            progress.report(_("Reading the table"), min(len(lines) / MOST_LINES, 1))
        texts = []
        for column, cell in enumerate(row):
            text, fault = _text(cell) if cell.value is not None else ("", "")
            if cell.value is None and twin and twin[column].data_type == "f" and cell.data_type != "str":
                text = "=…"
                fault = _("This formula has no saved value. Open the file in Excel and save it again.")
            if fault:
                faults[number, column] = fault
            texts.append(text)
        if line := line_of(number, texts):
            lines.append(line)
    return FileTable(lines, harmless(sheet.title), faults=faults)


def _text(cell: Any) -> tuple[str, str]:
    """What the user meant by a cell, and why it can't be used if it can't."""
    value = cell.value
    if cell.data_type == "e":
        return harmless(str(value)), _("The cell holds an error.")
    if isinstance(value, str):
        return harmless(re.sub(r"_x(00[0-9A-Fa-f]{2})_", lambda found: chr(int(found[1], 16)), value)), ""
    if isinstance(value, bool):
        return str(value).upper(), ""
    pattern = re.sub(r'_.|\[\$[^]]*\]|["\\]', "", (cell.number_format or "").partition(";")[0]).strip()
    if isinstance(value, int | float):
        return _number(Decimal(f"{value:.15g}"), pattern), ""  # Excel keeps 15 digits; the rest is noise
    if isinstance(value, time | timedelta) or not re.search("[yd]", pattern, re.IGNORECASE):
        days = Decimal(f"{to_excel(value, cell.parent.parent.epoch):.15g}")
        # Typed as 23:45:11, an angle is kept by Excel as a time.
        return "{}°{}′{}″".format(*dms(round(days * 86400, 3)).split()), ""
    day = value.date() if isinstance(value, datetime) else value
    reason = _("Excel has turned this into a date. Format the column as text, and type it again.")
    return day.isoformat() if isinstance(day, date) else "", reason


def _number(value: Decimal, pattern: str) -> str:
    """With every digit that is stored, and the zeros and the signs of an angle that the format adds."""
    if not value.is_finite() or not -20 < value.adjusted() < 20:
        return "0" if abs(value) < 1 else str(value)
    sign, (whole, _point, fraction) = "-" * (value < 0), f"{abs(value):f}".partition(".")
    if _DIGITS_AS_ANGLE.match(pattern):
        whole = whole.zfill(5)
        return f"{sign}{whole[:-4]}°{whole[-4:-2]}′{whole[-2:]}{'.' * bool(fraction)}{fraction}″"
    if padding := re.fullmatch(r"(0{1,20})(?:\.(0{1,20}))?", pattern):
        whole, fraction = whole.zfill(len(padding[1])), fraction.ljust(len(padding[2] or ""), "0")
    return sign + whole + "." * bool(fraction) + fraction + "°" * bool(_DIGITS_AS_DEGREES.fullmatch(pattern))
