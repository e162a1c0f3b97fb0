"""Takes a job's network sheets as the engine sees them, for writing as another program's file."""

from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from pingcha.engine.angles import RHO
from pingcha.job.disk import FileError
from pingcha.job.job_file import Job
from pingcha.job.points import Numbered
from pingcha.kit.draft import Draft
from pingcha.kit.network.collector import some
from pingcha.kit.network.field_book import Book
from pingcha.kit.network.levelling import read_levelling
from pingcha.kit.network.plane import read_plane
from pingcha.sheet.entry import Fields
from pingcha.sheet.model import Severity, Sheet
from pingcha.survey.network import PLANE
from pingcha.text.i18n import _, listed
from pingcha.text.markup import plain
from pingcha.text.units import TURN


def books_of(source: Job, sheets: Numbered, forms: tuple[str, ...], warnings: list[str]) -> dict[str, Book]:
    """The sheet of each of these forms, with values in place of its links. There may be one of each."""
    books: dict[str, Book] = {}
    others = []
    for number, sheet in sheets:
        typed = source.sheets[number - 1]
        if sheet.form not in forms or typed.repeats is not None:
            others.append(f"{number} ({sheet.form})")
        elif sheet.form in books:
            raise FileError(_("This format holds one {form} sheet, and the job has more.", form=sheet.form))
        else:
            books[sheet.form] = _read(number, sheet, typed.fields)
    if not books:
        raise FileError(_("The job has no sheet that this format holds: {forms}.", forms=listed(forms)))
    if others:
        warnings.append(_("These sheets were not written: {sheets}.", sheets=some(others)))
    if left_out := [key for book in books.values() for key in book.left_out]:
        warnings.append(_("Observations that are left out were not written: {keys}.", keys=some(left_out)))
    return books


def _read(number: int, sheet: Sheet, typed: Fields) -> Book:
    draft = Draft(sheet.fields)
    # A link with no value yet leaves its cell blank, which could pass for something not observed.
    draft.problems += [p for p in sheet.problems if typed.get(p.where) and not sheet.fields.get(p.where)]
    book = (read_plane if sheet.form == PLANE else read_levelling)(draft)
    observations = book.network.observations
    reasons = [p.message for p in draft.problems if p.severity in (Severity.ERROR, Severity.MISSING)]
    for row in np.flatnonzero(~(observations.exact | (observations.sigma > 0)))[:1]:
        reasons.append(_("{observation} has no standard error above 0.", observation=book.describe(row)))
    if not len(observations):
        reasons.append(_("There are no observations."))
    if reasons:
        raise FileError(f"{_('Sheet {number}', number=number)}: {plain(reasons[0])}")
    return book


def refuse_any(name: str, present: Iterable[tuple[object, str]]) -> None:
    """Refuse a network that has what the named format can't hold. Each pair is whether it has, and the words."""
    if found := [words for has, words in present if has]:
        raise FileError(_("{format} can't hold {things}.", format=name, things=listed(found)))


def number_text(value: float, digits: int = 15) -> str:
    """A number to so many significant digits, without an exponent or the noise of binary fractions."""
    text = f"{value:z.{digits}g}"
    return f"{Decimal(text):f}" if "e" in text else text


def arc_seconds(radians: float) -> Decimal:
    """An angle in seconds of arc, from 0 up to a turn, to eight decimals."""
    return Decimal(f"{radians * RHO % TURN:.8f}") % TURN
