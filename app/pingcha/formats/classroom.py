"""For a teacher: a class's exercises with their answers, and the marks of the jobs that come back."""

import hashlib
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pingcha import progress
from pingcha.formats.registry import JOB_SUFFIXES
from pingcha.job import job_file
from pingcha.job.disk import FileError, read_bytes, write_atomically
from pingcha.job.job_file import Job, JobSheet
from pingcha.kit import form as forms
from pingcha.kit.form import Form
from pingcha.sheet.entry import PRACTICE
from pingcha.sheet.model import Note, Sheet
from pingcha.teaching.exercises import before_the_blunder, exercise
from pingcha.teaching.marking import Verdict
from pingcha.teaching.practice import SEED, Practice
from pingcha.text.i18n import _
from pingcha.text.markup import harmless

EXERCISES, ANSWERS = "exercises.pdf", "answers.pdf"

_UNFIT_FOR_A_FILE = re.compile(r'[\\/:*?"<>|]')

Line = Sequence[str | float | None]


def set_exercises(form: Form, students: Sequence[str], seed: int, folder: Path, *, blunder: bool) -> str:
    """Write the two PDFs, and a job for each student in `jobs`. Return a warning, or "".

    A student's data depend on the seed and the name alone, so a change to the list leaves the others' alone.
    """
    from pingcha.formats import pdf

    jobs, handouts, answers = {}, [], []
    seen: Counter[str] = Counter()
    for number, name in enumerate(students, 1):
        progress.report(_("Setting the exercises"), number / len(students))
        seen[name.casefold()] += 1
        own = name if seen[name.casefold()] == 1 else f"{name} ({seen[name.casefold()]})"
        own_seed = int(hashlib.sha256(f"{seed} {own}".encode()).hexdigest(), 16) % 10**8
        fields = exercise(form, own_seed, blunder=blunder) | {"computer": name}
        path = folder / "jobs" / f"{number:02} {_UNFIT_FOR_A_FILE.sub('_', name)[:60]}{job_file.SUFFIX}"
        jobs[path] = job_file.encode(Job((JobSheet(form.id, fields),)))
        solved = form.compute(fields)
        practice = Practice(replace(solved, title=f"{solved.title}  {name}"))
        handouts.append((number, practice.sheet))
        answers.append((number, _answers(practice, form, own_seed)))
    if worked := next(
        (path for path, data in jobs.items() if path.exists() and read_bytes(path) != data), None
    ):
        raise FileError(
            _("{path} is already there, and may hold a student's work. Choose another folder.", path=worked)
        )
    try:
        (folder / "jobs").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(_("The file can't be written: {reason}", reason=error.strerror)) from None
    documents = {EXERCISES: pdf.render(handouts), ANSWERS: pdf.render(answers)}
    for path, data in (jobs | {folder / name: made.data for name, made in documents.items()}).items():
        write_atomically(path, data)
    return documents[EXERCISES].warning


def _answers(practice: Practice, form: Form, seed: int) -> Sheet:
    solved, planted = practice.solved, practice.planted
    blocks = list(solved.blocks)
    if planted:
        true = before_the_blunder(form, seed).quantities()[planted.key].text
        message = _("The blunder is in {label}: it should be {value}.", label=planted.label, value=true)
        blocks.insert(0, Note("▲ " + message, alarm=True))
    return replace(solved, blocks=blocks, stamp=_("Answers"))


def marks_of(folder: Path) -> list[Line]:
    """A heading, and a line for each exercise in the folder's jobs. A file that has none gets a line too."""
    if not folder.is_dir():
        raise FileError(_("This is not a folder."))
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in JOB_SUFFIXES)
    if not paths:
        raise FileError(_("The folder holds no jobs."))
    heading = [
        _("marks::File"),
        _("marks::Student"),
        _("marks::Form"),
        _("marks::Seed"),
        _("marks::Score, %"),
    ]
    heading += [_("marks::Cells"), _("marks::Right"), _("marks::Carried over"), _("marks::Wrong")]
    heading += [_("marks::Shown"), _("marks::Blank"), _("marks::Hints"), _("marks::Remarks")]
    lines: list[Line] = [heading]
    for number, path in enumerate(paths):
        progress.report(_("Marking"), number / len(paths))
        name, remark = harmless(str(path.relative_to(folder))), _("The job holds no exercise.")
        try:
            found = [[name, *line] for line in _marks(job_file.load(path))]
        except FileError as error:
            found, remark = [], str(error)
        lines += found or [[name, *[None] * (len(heading) - 2), remark]]
    return lines


def _marks(returned: Job) -> Iterator[Line]:
    for typed in (sheet for sheet in returned.sheets if PRACTICE in sheet.fields):
        practice = Practice(forms.compute(typed.form, typed.fields))
        tally, seed = practice.tally, typed.fields.get(SEED, "")
        remarks = [_("The data differ from those that were set.")] * practice.data_changed
        if practice.planted:
            remarks.append(_("Blunder found.") if practice.blunder_found else _("Blunder not found."))
        yield [
            harmless(typed.fields.get("computer", "")),
            harmless(typed.form),
            harmless(seed),
            round(100 * practice.score, 1),
            len(practice.asked),
            *(tally[verdict] for verdict in Verdict),
            len(practice.asked) - len(practice.marks),
            sum(map(practice.hints, practice.asked)),
            " ".join(remarks),
        ]


def write_marks(lines: Sequence[Line], path: Path) -> str:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    if path.suffix.lower() != ".xlsx":
        raise FileError(_("The file's ending must be one of: {endings}.", endings=".xlsx"))
    book = Workbook()
    page = book.active
    page.title, page.freeze_panes = _("marks::Marks"), "C2"
    for row, line in enumerate(lines, 1):
        for column, value in enumerate(line, 1):
            cell = page.cell(row, column, value)
            cell.font = Font(bold=row == 1)
            if isinstance(value, str):
                cell.data_type = "s"  # a name that begins with "=" stays text
    for letter, width in zip("ABCDEFGHIJKLM", (30, 18, 22, *[12] * 9, 50), strict=True):
        page.column_dimensions[letter].width = width
    file = io.BytesIO()
    book.save(file)
    write_atomically(path, file.getvalue())
    return ""
