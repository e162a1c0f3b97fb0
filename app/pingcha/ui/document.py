"""The open job: its file, its history, and its computed sheets. No widgets."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol, TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from pingcha.formats.registry import JOB_SUFFIXES
from pingcha.job import job_file
from pingcha.job.computation import Computation
from pingcha.job.job_file import Job, JobSheet
from pingcha.job.links import GONE, renumbered
from pingcha.job.lookup import with_coordinates
from pingcha.kit import form
from pingcha.kit.form import Surroundings
from pingcha.kit.frame import SHARED_FIELDS
from pingcha.progress import Cancelled
from pingcha.sheet.entry import Fields
from pingcha.sheet.model import Sheet
from pingcha.teaching.practice import Practice, is_practice
from pingcha.text.i18n import _

_QUICK_FIELDS = 250
"""A sheet with no more fields than this is computed on the window's own thread."""

T = TypeVar("T")


class Patiently(Protocol):
    """Runs work that may be long, and raises `Cancelled` if the user stops it."""

    def __call__(self, work: Callable[[], T]) -> T: ...


class Place(NamedTuple):
    sheet: int
    key: str = ""


class _Change(QUndoCommand):
    def __init__(self, document: "Document", after: Job, places: tuple[Place, Place]) -> None:
        super().__init__()
        self._document, self._jobs, self._places = document, (document.job, after), places

    def undo(self) -> None:
        self._document.restore(self._jobs[0], self._places[0])

    def redo(self) -> None:
        self._document.restore(self._jobs[1], self._places[1])


class Document(QObject):
    edited = Signal()
    """The job has changed, and nothing has been computed yet."""
    changed = Signal(object)
    """With the Place where it happened."""
    notice = Signal(str)

    def __init__(self, patiently: Patiently, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.patiently = patiently
        self.job = Job()
        self.computation = Computation(self.job, self._compute)
        self.path: Path | None = None
        """Where Save writes."""
        self.source: Path | None = None
        """The file that was opened or last saved, which may be in another program's format."""
        self.history = QUndoStack(self)
        self._on_disk: tuple[int, int] | None = None
        self._saved = self.job
        self._practices: dict[int, Practice] = {}

    @property
    def modified(self) -> bool:
        return self.job is not self._saved

    def sheet(self, index: int) -> Sheet:
        return self.computation.sheet(index)

    def practice(self, index: int) -> Practice | None:
        """The student's work, if the sheet is being practised."""
        if not is_practice(self.job.sheets[index].fields):
            return None
        sheet = self.sheet(index)
        if index not in self._practices or self._practices[index].solved is not sheet:
            self._practices[index] = Practice(sheet)
        return self._practices[index] if self._practices[index].asked else None

    def shown(self, index: int) -> Sheet:
        practice = self.practice(index)
        return practice.sheet if practice else self.sheet(index)

    def is_locked(self, index: int) -> bool:
        return bool(self.job.sheets[index].signatures and self.sheet(index).standing_signatures)

    def recompute(self, index: int) -> None:
        """Take up a computation that was cancelled."""
        self.computation.forget(index)
        self.changed.emit(Place(index))

    def _compute(self, form_id: str, fields: Fields, surroundings: Surroundings) -> Sheet:
        work = partial(form.compute, form_id, fields, surroundings)
        try:
            return self.patiently(work) if len(fields) > _QUICK_FIELDS and not is_practice(fields) else work()
        except Cancelled:
            message = _("The computation was cancelled. Press F5 to compute, or undo the last entry.")
        except Exception as error:  # the numbers from before the entry must not stay on the screen
            logging.getLogger("pingcha").exception("The form %s failed", form_id)
            message = _(
                "An unexpected error stopped this sheet: {error}. Undo the last entry.", error=repr(error)
            )
        return form.refusal(form_id, fields, message)

    # Files

    def reset(self, job: Job, source: Path | None = None, *, saved: bool = True) -> None:
        """Work that was recovered isn't `saved`, and is never written over its file unasked."""
        self.source = source
        self.path = source if source and saved and source.suffix.lower() in JOB_SUFFIXES else None
        self._on_disk, self._saved = _state(self.path), job if saved else Job()
        self.job = job
        self.history.clear()
        self.restore(job, Place(0))

    def changed_on_disk(self) -> bool:
        """Whether someone else has written the job's file since it was opened or saved."""
        return _state(self.path) not in (self._on_disk, None)

    def save(self, path: Path) -> None:
        self.patiently(partial(job_file.save, self.job, path))
        self.path = self.source = path
        self._on_disk, self._saved = _state(path), self.job
        self.edited.emit()

    # Changes, all of which can be undone

    def set_fields(self, place: Place, fields: Fields) -> None:
        typed = self.job.sheets[place.sheet]
        if fields == typed.fields:
            return
        if self.is_locked(place.sheet):
            self.changed.emit(place)
            self.notice.emit(
                _("This sheet is signed and locked. Sheet > Unlock opens it, and voids the signatures.")
            )
            return
        notice = ""
        if fields.get(place.key) != typed.fields.get(place.key):
            fields, notice = with_coordinates(self.computation, place.sheet, fields, place.key)
        self.put(place.sheet, replace(typed, fields=fields), place.key)
        if notice:
            self.notice.emit(notice)

    def put(self, index: int, sheet: JobSheet, key: str = "") -> None:
        sheets = (*self.job.sheets[:index], sheet, *self.job.sheets[index + 1 :])
        self._change(replace(self.job, sheets=sheets), Place(index, key), Place(index, key))

    def set_details(self, place: Place, office: str, title: str) -> None:
        self._change(replace(self.job, office=office, title=title), place, place)

    def add(self, sheet: JobSheet) -> None:
        """Add a sheet at the end, unsigned. It takes over the project and the names from the one before."""
        sheets = self.job.sheets
        shared = {k: v for k, v in sheets[-1].fields.items() if k in SHARED_FIELDS} if sheets else {}
        added = replace(sheet, fields={**shared, **sheet.fields}, signatures=())
        self._change(replace(self.job, sheets=(*sheets, added)), Place(len(sheets) - 1), Place(len(sheets)))

    def remove(self, index: int) -> None:
        kept = [other for other in range(len(self.job.sheets)) if other != index]
        self._reorder(kept, Place(index), Place(min(index, len(kept) - 1)))

    def move(self, index: int, by: int) -> None:
        places = list(range(len(self.job.sheets)))
        if index + by in places:
            places.insert(index + by, places.pop(index))
            self._reorder(places, Place(index), Place(index + by))

    def _reorder(self, indexes: list[int], before: Place, after: Place) -> None:
        numbers = {old + 1: new for new, old in enumerate(indexes, 1)}
        sheets = tuple(
            renumbered(self.job.sheets[i], lambda number: numbers.get(number, GONE)) for i in indexes
        )
        self._change(replace(self.job, sheets=sheets), before, after)

    def _change(self, job: Job, before: Place, after: Place) -> None:
        self.history.push(_Change(self, job, (before, after)))

    def restore(self, job: Job, place: Place) -> None:
        self.job = job
        self.computation.update(job)
        self.edited.emit()
        self.changed.emit(place)


def _state(path: Path | None) -> tuple[int, int] | None:
    try:
        return (path.stat().st_mtime_ns, path.stat().st_size) if path else None
    except OSError:
        return None
