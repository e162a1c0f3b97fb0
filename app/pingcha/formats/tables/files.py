"""Reads the tables of a file, by what it holds: a workbook or text."""

from pingcha.formats.tables.file_table import FileTable
from pingcha.formats.tables.text_reader import read_text
from pingcha.job.disk import FileError
from pingcha.job.encodings import decode
from pingcha.text.i18n import _

LARGEST_TABLE = 64 * 2**20


def read_tables(data: bytes) -> list[FileTable]:
    """By what the file holds, whatever its ending. A workbook gives a table for each worksheet."""
    if len(data) > LARGEST_TABLE:
        raise FileError(_("The file is larger than {size} MiB.", size=LARGEST_TABLE // 2**20))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise FileError(
            _("This is an old .xls workbook, or has a password. Save it as .xlsx or CSV, without one.")
        )
    if data.startswith(b"PK\x03\x04"):
        from pingcha.formats.tables.xlsx_reader import read_workbook  # openpyxl is slow to import

        tables = read_workbook(data)
    else:
        tables = [read_text(decode(data))]
    if tables := [table for table in tables if table.lines]:
        return tables
    raise FileError(_("The file is empty."))
