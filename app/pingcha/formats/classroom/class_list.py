"""A class list: a student on each line, by name or by number and name."""

import re
from collections.abc import Sequence
from pathlib import Path

from pingcha.formats.tables.files import read_tables
from pingcha.job.disk import FileError, read_bytes
from pingcha.text.i18n import _
from pingcha.text.markup import harmless

MOST_STUDENTS = 500

_MOST_TITLE_LINES = 20
_NAME = re.compile(
    r"(student'?s?|full|first|last|given|family|sur)?names?|students?|(學生|学生|中文)?(姓名|名字)|學生|学生|姓|名"
)
_NUMBER = re.compile(r"(student)?(id|no|number|idnumber)|[學学座][號号]")


def read_students(path: Path) -> list[str]:
    """From text, CSV, or the first worksheet of an xlsx file.

    Under a heading only the number and the name are read, so that other columns don't change a student's data.
    """
    table = read_tables(read_bytes(path))[0]
    rows = [[*map(harmless, line.cells)] for line in table.lines]
    for i, row in enumerate(rows[:_MOST_TITLE_LINES]):
        if (names := _columns(row, _NAME)) or (len(row) == 1 and _columns(row, _NUMBER)):
            columns = [*_columns(row, _NUMBER), *names]
            below = [line for line in rows[i + 1 :] if line != row]  # a heading may come again on each page
            whole = len(row) == 1 or table.delimiter == " "  # spaces stand inside names too
            rows = below if whole else [[line[c] for c in columns if c < len(line)] for line in below]
            break
    students = [name for row in rows if re.search(r"\w", name := " ".join(filter(None, row)))]
    if not students:
        raise FileError(_("The class list names nobody."))
    if len(students) > MOST_STUDENTS:
        raise FileError(_("The class list has more than {count} lines.", count=MOST_STUDENTS))
    return students


def _columns(row: Sequence[str], heading: re.Pattern[str]) -> list[int]:
    return [i for i, cell in enumerate(row) if heading.fullmatch(re.sub(r"[\s._:：]", "", cell.casefold()))]
