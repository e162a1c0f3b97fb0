"""Opening, saving, exporting and printing, with their dialogs. Unsaved work is never dropped unasked."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, QStandardPaths, Qt, Signal
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from pingcha.formats.format import Format
from pingcha.formats.printed_job import printed_job
from pingcha.formats.registry import (
    JOB,
    PDF,
    READABLE,
    WRITABLE,
    endings_of,
    format_of,
    open_file,
)
from pingcha.formats.writing import export, export_blank
from pingcha.job import job_file
from pingcha.job.disk import FileError
from pingcha.job.document import Document
from pingcha.kit.form import all_forms
from pingcha.progress import Cancelled
from pingcha.sheet.entry import Fields
from pingcha.sheet.model import Sheet
from pingcha.text.i18n import _, translate
from pingcha.ui.painting import TYPESETTER
from pingcha.ui.recovery import Autosave, orphans
from pingcha.ui.user_folders import settings

T = TypeVar("T")

_RECENT = 8
_Button = QMessageBox.StandardButton


def tell(parent: QWidget | None, text: str, buttons: _Button = _Button.Ok) -> int:
    box = QMessageBox(QMessageBox.Icon.Warning, _("Pingcha"), text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    answer = box.exec()
    box.deleteLater()
    return answer


def recent_files() -> list[Path]:
    return [Path(name) for name in str(settings().value("recent", "")).splitlines()]


class Filing(QObject):
    done = Signal(str)
    """With a line for the status bar."""

    def __init__(self, document: Document, window: QWidget) -> None:
        super().__init__(window)
        self._document, self._window = document, window

    def may_close(self) -> bool:
        """Offer to save what has changed. False if the user would rather stay."""
        if not self._document.modified:
            return True
        question = _("The job has changes that are not saved. Save them?")
        answer = tell(self._window, question, _Button.Save | _Button.Discard | _Button.Cancel)
        return self.save() if answer == _Button.Save else answer == _Button.Discard

    def offer_recovery(self, autosave: Autosave) -> bool:
        """Offer the work that was left unsaved when the program last ended. True if some was taken up."""
        for orphan in orphans():
            when = datetime.fromtimestamp(orphan.path.stat().st_mtime).strftime("%Y-%m-%d %H:%M")
            question = _(
                "Pingcha ended without saving the work on {name} ({time}). Recover it?",
                name=orphan.source.name if orphan.source else _("Untitled"),
                time=when,
            )
            answer = tell(self._window, question, _Button.Yes | _Button.Discard | _Button.Cancel)
            if answer == _Button.Yes:
                self._document.reset(orphan.job, orphan.source, saved=False)
            if answer == _Button.Discard or (answer == _Button.Yes and autosave.flush()):
                orphan.path.unlink(missing_ok=True)
            if answer == _Button.Yes:
                return True
        return False

    def new(self) -> None:
        if self.may_close():
            self._document.reset(job_file.Job(office=str(settings().value("office", ""))))

    def open(self, path: Path | None = None) -> None:
        if not self.may_close():
            return
        if path is None:
            kinds = open_filters(_("All that Pingcha reads"), READABLE, singly=True)
            name = QFileDialog.getOpenFileName(self._window, _("Open"), str(self.folder()), kinds)[0]
            if not name:
                return
            path = Path(name)
        if opened := self.attempt(path, partial(open_file, path)):
            self._document.reset(opened, path)
            _remember(path)

    def save(self) -> bool:
        path = self._document.path
        if path and self._document.changed_on_disk():
            message = _(
                "{path} was changed by someone else after you opened it. Save your work under another name."
            )
            tell(self._window, message.format(path=path))
            return self.save_as(f"{path.stem}-2")
        return self._write(path) if path else self.save_as()

    def save_as(self, stem: str = "") -> bool:
        path = self.ask_where(_("Save as"), _("Pingcha jobs"), JOB.endings, stem or self._stem())
        return path is not None and self._write(path)

    def export_pdf(self, indexes: Sequence[int]) -> None:
        whole = len(indexes) == len(self._document.job.sheets)
        stem = self._stem() if whole else f"{self._stem()}-{indexes[0] + 1}"
        if path := self.ask_where(_("Export PDF"), PDF.name, PDF.endings, stem):
            self.write(path, partial(export, self._document.job, self._numbered(indexes), path))

    def export_as(self) -> None:
        """The whole job, in the format that the typed ending names, or else in the one that was picked."""
        offered = (known for known in WRITABLE if known is not JOB and known.suits(self._document.job))
        filters = {_filter(known): known for known in offered}
        suggestion = str(self.folder() / self._stem())
        name, picked = QFileDialog.getSaveFileName(self._window, _("Export"), suggestion, ";;".join(filters))
        if not name:
            return
        path = self._with_ending(name, (format_of(Path(name), WRITABLE) or filters.get(picked, PDF)).endings)
        source = self._document.source
        if path and source and path.exists() and source.exists() and path.samefile(source):
            tell(self._window, _("{path} is the file that is open. Export under another name.", path=path))
        elif path:
            sheets = self._numbered(range(len(self._document.job.sheets)))
            self.write(path, partial(export, self._document.job, sheets, path))

    def export_blank(self, form_id: str, like: Fields | None) -> None:
        if form_id in all_forms() and (
            path := self.ask_where(_("Export PDF"), PDF.name, PDF.endings, form_id)
        ):
            self.write(path, partial(export_blank, all_forms()[form_id], path, like))

    def attempt(self, path: Path, action: Callable[[], T]) -> T | None:
        """Work on a file, with progress and Cancel. If it fails the user is told why, and gets None."""
        try:
            return self._document.patiently(action)
        except Cancelled:
            self.done.emit(_("Cancelled."))
        except FileError as error:
            tell(self._window, f"{path}\n\n{error}")
        return None

    def write(self, path: Path, action: Callable[[], str]) -> None:
        """`action` writes the file, and returns a warning or ""."""
        if (warning := self.attempt(path, action)) is not None:
            self.done.emit(_("Written: {path}", path=path))
            if warning:
                tell(self._window, warning)

    def print(self, indexes: Sequence[int], *, preview: bool = False) -> None:
        from pingcha.ui.actions import printing  # Qt's print support is slow to load

        sheets = printed_job(self._document.job, self._numbered(indexes), TYPESETTER)
        if preview:
            printing.preview(self._window, sheets)
        elif not printing.ask_and_print(self._window, sheets):
            tell(self._window, _("The printer didn't take the pages."))

    def _numbered(self, indexes: Sequence[int]) -> list[tuple[int, Sheet]]:
        return [(index + 1, self._document.sheet(index)) for index in indexes]

    def _write(self, path: Path) -> bool:
        try:
            self._document.save(path)
        except FileError as error:
            tell(self._window, f"{path}\n\n{error}")
            return False
        _remember(path)
        self.done.emit(_("Written: {path}", path=path))
        return True

    def ask_where(self, title: str, kind: str, suffixes: Sequence[str], stem: str) -> Path | None:
        suggestion = str(self.folder() / f"{stem}{suffixes[0]}")
        name = QFileDialog.getSaveFileName(
            self._window, title, suggestion, f"{kind} ({_patterns(suffixes)})"
        )[0]
        return self._with_ending(name, suffixes) if name else None

    def _with_ending(self, name: str, suffixes: Sequence[str]) -> Path | None:
        if Path(name).suffix.lower() in suffixes:
            return Path(name)
        path = Path(name + suffixes[0])  # the dialog has not asked about a file of this name
        question = _("{path} is already there. Replace it?", path=path)
        replace = not path.exists() or tell(self._window, question, _Button.Yes | _Button.No) == _Button.Yes
        return path if replace else None

    def _stem(self) -> str:
        return self._document.source.stem if self._document.source else _("Untitled")

    def folder(self) -> Path:
        documents = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
        folders = [path.parent for path in (self._document.source, *recent_files()) if path]
        return next((folder for folder in (*folders, documents) if folder.is_dir()), Path.home())


def open_filters(title: str, formats: Sequence[Format], *, singly: bool = False) -> str:
    """The filters of a dialog that opens a file: the formats together, each alone if `singly`, and all files."""
    each = [_filter(known) for known in formats if singly and known.offered]
    return ";;".join([f"{title} ({_patterns(endings_of(formats))})", *each, f"{_('All files')} (*)"])


def _filter(known: Format) -> str:
    return f"{translate(known.name)} ({_patterns(known.endings)})"


def _patterns(suffixes: Sequence[str]) -> str:
    return " ".join(f"*{suffix}" for suffix in suffixes)


def _remember(path: Path) -> None:
    paths = list(dict.fromkeys([path.resolve(), *recent_files()]))[:_RECENT]
    settings().setValue("recent", "\n".join(map(str, paths)))
