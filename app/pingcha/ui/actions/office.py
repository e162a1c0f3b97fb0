"""The commands that work across a job: its points, links, signing, second entry and its details."""

from PySide6.QtWidgets import QInputDialog

from pingcha.diagnosis.suspects import Suspect
from pingcha.job import signing
from pingcha.job.document import Place
from pingcha.job.job_file import JobSheet
from pingcha.job.links import Source, offered, text_of
from pingcha.job.lookup import feeders_for
from pingcha.text.i18n import _
from pingcha.text.markup import plain
from pingcha.ui.dialogs.job_dialogs import FormDialog, LinkDialog, SignDialog
from pingcha.ui.dialogs.points_dialog import PointsDialog, points_of
from pingcha.ui.user_folders import settings
from pingcha.ui.widgets import Reply, reply_to, tell
from pingcha.ui.workspace import Workspace


class Office:
    def __init__(self, window: Workspace) -> None:
        self._window, self._document, self._view = window, window.document, window.view

    def edit_details(self) -> None:
        job, dialog = self._document.job, FormDialog(self._window, _("Job details"))
        dialog.words(_("These go on the cover of the job's PDF."))
        office = dialog.line(_("Office"), job.office or str(settings().value("office", "")))
        title = dialog.line(_("Project"), job.title)
        dialog.rows.addRow(dialog.buttons)
        if reply_to(dialog):
            settings().setValue("office", office.text())
            self._document.set_details(Place(self._view.index), office.text(), title.text())

    def show_points(self) -> None:
        dialog = PointsDialog(self._window, points_of(self._document))
        if reply_to(dialog):
            self._window.show_sheet(dialog.chosen - 1)

    def link(self) -> None:
        """Link the current cell. A point's x brings its y along."""
        index, entry, document = self._view.index, self._view.entry, self._document
        sheets = {other + 1: document.sheet(other) for other in feeders_for(document.computation, index)}
        sheets = {number: sheet for number, sheet in sheets.items() if any(offered(sheet))}
        if not entry or entry.kind not in ("number", "angle") or not sheets:
            advice = _("Go to a cell for a number or an angle, in a job whose other sheets have results.")
            tell(self._window, advice)
            return
        dialog = LinkDialog(self._window, plain(entry.label), sheets)
        if reply_to(dialog):
            link = dialog.link()
            changes = {entry.key: text_of(link)}
            for point in document.sheet(index).points_at(entry.key):
                if len(link) == 1 and link[0].axis == point.axis_of(entry.key) == "x":
                    changes[point.y] = str(Source(link[0].sheet, f"{link[0].point}.y"))
            self._view.update_fields(changes, entry.key)

    def rename_point(self) -> None:
        entry = self._view.entry
        if not entry or not entry.is_name or not entry.shown:
            tell(self._window, _("Go to a cell that holds the name of a point."))
            return
        label = _("The new name of {point}. Its links follow it.", point=entry.shown)
        name, given = QInputDialog.getText(self._window, _("Rename the point"), label, text=entry.shown)
        if given:
            self._document.rename_point(Place(self._view.index, entry.key), name)

    def correct(self, suspect: Suspect) -> None:
        self._view.commit()
        if suspect.changes.keys() & self._document.computation.links(self._view.index).keys():
            tell(self._window, _("This value is taken from another sheet. Correct it there."))
        else:
            self._view.update_fields(suspect.changes, suspect.where)

    def sign(self, role: str) -> None:
        view, sheet = self._view, self._view.sheet
        if obstacle := signing.obstacle(sheet, role, "?"):
            tell(self._window, obstacle)
            view.go_to("reason")
        elif reply_to(dialog := SignDialog(self._window, sheet, role)):
            name, date = dialog.name.text(), dialog.date.text()
            self._document.put(view.index, signing.signed(view.typed, sheet, role, name, date, dialog.image))

    def unlock(self) -> None:
        question = _("Unlocking voids the signatures on this sheet, and the sheet will say so. Unlock it?")
        if tell(self._window, question, Reply.Yes | Reply.No) == Reply.Yes:
            self._document.put(self._view.index, signing.unlocked(self._view.typed))

    def second_entry(self) -> None:
        typed = self._view.typed
        self._document.add(JobSheet(typed.form, repeats=typed.repeats or self._view.index + 1))
