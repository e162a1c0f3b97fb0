"""The worksheets of an xlsx or xlsm workbook. No formula or macro is run, no link followed and no entity expanded."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import quoteattr

from defusedxml.ElementTree import fromstring
from openpyxl import load_workbook
from openpyxl.utils.datetime import to_excel
from openpyxl.xml.constants import ARC_STYLE, SHEET_MAIN_NS

from pingcha.formats.tables.file_table import MOST_CELLS, FileTable, too_long
from pingcha.formats.tables.worksheets import (
    BLANK,
    CHINESE_FORMATS,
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

LARGEST_UNPACKED = 128 * 2**20
MOST_PARTS = 5000

_OTHER_WORKBOOKS = {"xl/workbook.bin": ".xlsb", "content.xml": ".ods"}
_FORMULA = re.compile(rb"<(?:\w{1,20}:)?f[ />]")
_DOCTYPE = [b"<!DOCTYPE", "<!DOCTYPE".encode("utf-16-le")[:-1]]
_HIDDEN_ROW = re.compile(rb"<(?:\w{1,20}:)?row [^<>]{0,500}hidden=.[1t][^<>]{0,500}")


def read_workbook(data: bytes) -> list[FileTable]:
    """The visible worksheets."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that openpyxl doesn't know
            data, has_formulas = _repacked(data)
            values = _worksheets(data, formulas=False)
            written = _worksheets(data, formulas=True) if has_formulas else [None] * len(values)
            return tables_of(
                Worksheet(sheet.title, _rows(sheet, twin), sheet.sheet_state != "visible")
                for sheet, twin in zip(values, written, strict=True)
            )
    except FileError:
        raise
    except Exception:  # zipfile, the XML parser and openpyxl report a damaged file by errors of many kinds
        raise damaged() from None


def _repacked(data: bytes) -> tuple[bytes, bool]:
    """The workbook without its looks and its properties, and whether it has formulas.

    What could exhaust the machine is refused before it is parsed.
    """
    repacked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(repacked, "w") as copy:
        parts = archive.infolist()
        if len(parts) > MOST_PARTS or sum(part.file_size for part in parts) > LARGEST_UNPACKED:
            message = _("The workbook unpacks to more than {size} MiB or {count} parts.")
            raise FileError(message.format(size=LARGEST_UNPACKED // 2**20, count=MOST_PARTS))
        for member, kind in _OTHER_WORKBOOKS.items():
            if member in archive.namelist():
                raise FileError(
                    _("This is an {kind} workbook, which isn't read. Save it as .xlsx.", kind=kind)
                )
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
            if not part.filename.startswith("docProps/"):
                copy.writestr(
                    part.filename, _number_formats(content) if part.filename == ARC_STYLE else content
                )
    return repacked.getvalue(), has_formulas


def _number_formats(styles: bytes) -> bytes:
    """The styles without fonts, fills and borders, which WPS and others write in ways that openpyxl refuses."""
    root = fromstring(styles)
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in root.iterfind("{*}numFmts/*")}
    used = [each.get("numFmtId", "0") for each in root.iterfind("{*}cellXfs/*")]
    codes = {key: CHINESE_FORMATS[int(key)] for key in used if int(key) in CHINESE_FORMATS} | codes
    formats = "".join(
        f'<numFmt numFmtId="{int(key)}" formatCode={quoteattr(code)}/>' for key, code in codes.items()
    )
    cells = "".join(f'<xf numFmtId="{int(key)}"/>' for key in used)
    content = f"<numFmts>{formats}</numFmts><cellXfs>{cells}</cellXfs>"
    return f'<styleSheet xmlns="{SHEET_MAIN_NS}">{content}</styleSheet>'.encode()


def _worksheets(data: bytes, *, formulas: bool) -> list[Any]:
    workbook = load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas, keep_links=False)
    for sheet in workbook.worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly
    return list(workbook.worksheets)


def _rows(sheet: Any, with_formulas: Any) -> Iterator[Row]:
    with sheet._get_source() as source:  # a worksheet that is read row by row doesn't tell which are hidden
        tags = _HIDDEN_ROW.findall(source.read())
    hidden = {int(found[1]) for tag in tags if (found := re.search(rb"\br=.(\d+)", tag))}
    twins = with_formulas.iter_rows() if with_formulas else None
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells = [_content(cell) for cell in row]
        for column, twin in enumerate(next(twins) if twins else ()):
            if twin.data_type == "f" and row[column].value is None and row[column].data_type != "str":
                cells[column] = unsaved_formula()
        yield Row(number, cells, number in hidden)


def _content(cell: Any) -> Content:
    value = cell.value
    if value is None:
        return BLANK
    if cell.data_type == "e":
        return error_value(str(value))
    if isinstance(value, str):
        return Content(re.sub(r"_x(00[0-9A-Fa-f]{2})_", lambda found: chr(int(found[1], 16)), value))
    if isinstance(value, bool):
        return Content(str(value).upper())
    if isinstance(value, int | float):
        return from_number(value, cell.number_format or "")
    epoch = cell.parent.parent.epoch
    return from_days(to_excel(value, epoch), cell.number_format or "", epoch)
