"""The commands that work across a job: links, signing, second entry and the job's details."""

from PySide6.QtWidgets import QDialog, QInputDialog, QMessageBox, QWidget

from pingcha.diagnosis.suspects import Suspect
from pingcha.job import signing
from pingcha.job.document import Document, Place
from pingcha.job.job_file import JobSheet
from pingcha.job.links import Source, offered, text_of
from pingcha.job.lookup import feeders_for
from pingcha.text.i18n import _
from pingcha.text.markup import plain
from pingcha.ui.actions import filing
from pingcha.ui.dialogs.job_dialogs import DetailsDialog, LinkDialog, SignDialog
from pingcha.ui.user_folders import settings
from pingcha.ui.view.sheet_view import SheetView

_Button = QMessageBox.StandardButton


def accepted(dialog: QDialog) -> bool:
    answer = dialog.exec()
    dialog.deleteLater()
    return answer == QDialog.DialogCode.Accepted


class Office:
    def __init__(self, window: QWidget, document: Document, view: SheetView) -> None:
        self._window, self._document, self._view = window, document, view

    def edit_details(self) -> None:
        job = self._document.job
        dialog = DetailsDialog(self._window, job.office or str(settings().value("office", "")), job.title)
        if accepted(dialog):
            settings().setValue("office", dialog.office.text())
            self._document.set_details(Place(self._view.index), dialog.office.text(), dialog.title.text())

    def link(self) -> None:
        """Link the current cell. A point's x brings its y along."""
        index, entry, document = self._view.index, self._view.entry, self._document
        sheets = {other + 1: document.sheet(other) for other in feeders_for(document.computation, index)}
        sheets = {number: sheet for number, sheet in sheets.items() if any(offered(sheet))}
        if not entry or entry.kind not in ("number", "angle") or not sheets:
            filing.tell(
                self._window,
                _("Go to a cell for a number or an angle, in a job whose other sheets have results."),
            )
            return
        dialog = LinkDialog(self._window, plain(entry.label), sheets)
        if accepted(dialog):
            link = dialog.link()
            fields = {**document.job.sheets[index].fields, entry.key: text_of(link)}
            for point in document.sheet(index).points_at(entry.key):
                if len(link) == 1 and link[0].axis == point.axis_of(entry.key) == "x":
                    fields[point.y] = str(Source(link[0].sheet, f"{link[0].point}.y"))
            document.set_fields(Place(index, entry.key), fields)

    def rename_point(self) -> None:
        entry = self._view.entry
        if not entry or not entry.is_name or not entry.shown:
            filing.tell(self._window, _("Go to a cell that holds the name of a point."))
            return
        label = _("The new name of {point}. Its links follow it.", point=entry.shown)
        name, given = QInputDialog.getText(self._window, _("Rename the point"), label, text=entry.shown)
        if given:
            self._document.rename_point(Place(self._view.index, entry.key), name)

    def correct(self, suspect: Suspect) -> None:
        self._view.commit()
        index = self._view.index
        if suspect.changes.keys() & self._document.computation.links(index).keys():
            filing.tell(self._window, _("This value is taken from another sheet. Correct it there."))
            return
        self._document.set_fields(
            Place(index, suspect.where), {**self._document.job.sheets[index].fields, **suspect.changes}
        )

    def sign(self, role: str) -> None:
        index = self._view.index
        sheet = self._document.sheet(index)
        if obstacle := signing.obstacle(sheet, role, "?"):
            filing.tell(self._window, obstacle)
            self._view.go_to("reason")
            return
        dialog = SignDialog(self._window, sheet, role)
        if accepted(dialog):
            typed = self._document.job.sheets[index]
            self._document.put(
                index,
                signing.signed(typed, sheet, role, dialog.name.text(), dialog.date.text(), dialog.image),
            )

    def unlock(self) -> None:
        question = _("Unlocking voids the signatures on this sheet, and the sheet will say so. Unlock it?")
        if filing.tell(self._window, question, _Button.Yes | _Button.No) == _Button.Yes:
            self._document.put(
                self._view.index, signing.unlocked(self._document.job.sheets[self._view.index])
            )

    def second_entry(self) -> None:
        typed = self._document.job.sheets[self._view.index]
        self._document.add(JobSheet(typed.form, repeats=typed.repeats or self._view.index + 1))
