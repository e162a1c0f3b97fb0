"""Workbooks for the tests to read, in each of the forms in which offices keep them."""

import io
import zipfile
from html import escape

import xlwt
from openpyxl import Workbook


def workbook(*rows, formats=None):
    book, file = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for place, pattern in (formats or {}).items():
        book.active[place].number_format = pattern
    book.save(file)
    return file.getvalue()


def repacked(data, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return file.getvalue()


def xlsx(sheets, hidden_sheets=(), hidden_rows=()):
    """`sheets` are rows by the name of their worksheet. Rows are counted from 1."""
    book, file = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden_sheets else "visible"
        for row in rows:
            sheet.append(row)
        for number in hidden_rows:
            sheet.row_dimensions[number].hidden = True
    book.save(file)
    return file.getvalue()


def xls(sheets, hidden_sheets=(), hidden_rows=()):
    """A cell may be a value with its format."""
    book, file = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden_sheets)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                value, pattern = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.write(r, c, value, xlwt.easyxf(num_format_str=pattern))
        for number in hidden_rows:
            sheet.row(number - 1).hidden = True
    book.save(file)
    return file.getvalue()


def excel_2003(sheets, hidden_sheets=(), hidden_rows=()):
    """As Excel writes it: blank cells are left out, and the next has an index."""

    def cell(c, value):
        kind = "String" if isinstance(value, str) else "Number"
        return f'<Cell ss:Index="{c}"><Data ss:Type="{kind}">{escape(str(value))}</Data></Cell>'

    space = "urn:schemas-microsoft-com:office:"
    text = '<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>\n'
    text += f'<Workbook xmlns="{space}spreadsheet" xmlns:ss="{space}spreadsheet">'
    for name, rows in sheets.items():
        text += f'<Worksheet ss:Name="{name}"><Table>'
        for r, row in enumerate(rows, 1):
            cells = "".join(cell(c, value) for c, value in enumerate(row, 1) if value is not None)
            text += f'<Row ss:Hidden="{int(r in hidden_rows)}">{cells}</Row>'
        options = "<Visible>SheetHidden</Visible>" * (name in hidden_sheets)
        text += f'</Table><WorksheetOptions xmlns="{space}excel">{options}</WorksheetOptions></Worksheet>'
    return (text + "</Workbook>").encode()
