"""A class list: students by name or by number and name, in one block of columns or in several side by side."""

import re
from pathlib import Path

from pingcha.formats.tables.file_table import FileTable, Line
from pingcha.formats.tables.files import read_tables
from pingcha.formats.tables.notices import unused_columns, unused_lines, unused_worksheets
from pingcha.formats.tables.plan import Plan
from pingcha.formats.tables.records import is_signature
from pingcha.job.disk import FileError, read_bytes
from pingcha.job.doubts import warn
from pingcha.text.i18n import _

MOST_STUDENTS = 500

_MOST_TITLE_LINES = 20
_NAME = re.compile(
    r"(student'?s?|full|first|last|given|family|sur)?names?|students?|(學生|学生|中文)?(姓名|名字)|學生|学生|姓|名"
)
_NUMBER = re.compile(r"(student)?(id|no|number|idnumber)|[學学座][號号]")
_NO_STUDENT = re.compile(
    r"\D+[:：]|[合總总共][計计]|(?:[共男女]生?|total) ?\d+|人[數数]"
    r"|(?:任[課课]|授[課课]|指[導导])?(?:教|老|導|导)[師师](?:\W|[簽签]|$)"
    r"|班主任|[辅輔][导導][员員]|[应應实實]到|(?:平均|最[高低])分|及格率"
    r"|[備备][註注]|以下空白|第 ?\d+ ?[頁页]|\d* ?年 ?\d* ?月"
    r"|.*(?:名[單单冊册]|[記记]分[冊册]|class list|roster)$",
    re.IGNORECASE,
)


def read_students(path: Path) -> list[str]:
    """From text, CSV, or a workbook's first worksheet. All that is not used is named in warnings.

    Under a heading only the number and the name are read, so that other columns don't change a student's data.
    """
    table, *others = read_tables(read_bytes(path))
    top = next((i for i, line in enumerate(table.lines[:_MOST_TITLE_LINES]) if _is_heading(line)), -1)
    headings = table.lines[top].cells if top >= 0 else ()
    # The headings may come again on each page.
    below = [line for line in table.lines[top + 1 :] if line.cells != headings and not _is_remark(line)]
    blocks = _blocks(table, below, top)
    students, used = [], {}
    for block in blocks:
        for line in below:
            if re.search(r"\w", student := " ".join(filter(None, map(line.cell, block)))):
                students.append(student)
                used[line.number] = line
    if not students:
        raise FileError(_("The class list names nobody."))
    if len(students) > MOST_STUDENTS:
        raise FileError(_("The class list has more than {count} lines.", count=MOST_STUDENTS))
    filled = {c for line in used.values() for c, cell in enumerate(line.cells) if cell}
    for message in (
        *unused_columns(Plan(0, 0, (), tuple(headings)), filled.difference(*blocks)),
        *unused_lines([line for line in table.lines if line.number not in used and line.cells != headings]),
        *unused_worksheets(others),
    ):
        warn(message)
    return students


def _bare(heading: str) -> str:
    return re.sub(r"[\s._:：]", "", heading.casefold())


def _is_heading(line: Line) -> bool:
    words = [*map(_bare, line.cells)]
    return any(map(_NAME.fullmatch, words)) or (len(words) == 1 and bool(_NUMBER.fullmatch(words[0])))


def _is_remark(line: Line) -> bool:
    text = " ".join(filter(None, line.cells))
    return bool(_NO_STUDENT.match(text)) or is_signature(text)


def _blocks(table: FileTable, lines: list[Line], top: int) -> list[list[int]]:
    """The columns of each block of students, numbers first. `top` is the position of the headings, or -1."""
    width = max((len(line.cells) for line in lines), default=0)
    if top < 0:
        numbers = [cell for line in lines for cell in line.cells[::2]]
        names = [cell for line in lines for cell in line.cells[1::2]]
        in_pairs = (
            len(numbers) == len(names) and all(map(str.isdigit, numbers)) and not any(map(str.isdigit, names))
        )
        is_repeated = in_pairs and len(set(map(len, numbers))) == 1  # a mark would be shorter than a number
        return [[c, c + 1] for c in range(0, width, 2)] if is_repeated else [[*range(width)]]
    words = [*map(_bare, table.lines[top].cells)]
    blocks: list[list[int]] = [[]]
    for c, word in enumerate(words):
        if _NAME.fullmatch(word) or _NUMBER.fullmatch(word):
            if word in (words[k] for k in blocks[-1]):
                blocks.append([])
            blocks[-1].append(c)
    if len(blocks) == 1 and (len(words) == 1 or table.delimiter == " "):  # spaces stand inside names too
        return [[*range(width)]]
    return [sorted(block, key=lambda c: not _NUMBER.fullmatch(words[c])) for block in blocks]
