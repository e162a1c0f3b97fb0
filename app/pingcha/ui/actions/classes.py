"""The commands that make exercises, for one student or a class, and mark what comes back."""

import secrets
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QSpinBox, QWidget

from pingcha.formats.classroom.class_list import read_students
from pingcha.formats.classroom.exercises import set_exercises
from pingcha.formats.classroom.marks import marks_of, write_marks
from pingcha.formats.registry import XLSX
from pingcha.job.document import Document
from pingcha.job.job_file import JobSheet
from pingcha.kit.form import Form, all_forms
from pingcha.teaching.exercises import can_hide_a_blunder, exercise
from pingcha.text.i18n import _, translate
from pingcha.ui.actions import office
from pingcha.ui.actions.filing import Filing
from pingcha.ui.dialogs.job_dialogs import FormDialog

_SEEDS = 10_000


class ExerciseDialog(FormDialog):
    def __init__(self, parent: QWidget, title: str, form: str) -> None:
        super().__init__(parent, title)
        self.forms, self.seed = QComboBox(maxVisibleItems=20), QSpinBox(maximum=10**8)
        for each in all_forms().values():
            if each.invent:
                self.forms.addItem(translate(each.title), each.id)
        self.seed.setValue(secrets.randbelow(_SEEDS))
        self.blunder = QCheckBox(_("Plant one blunder to be found"))
        self.rows.addRow(_("marks::Form"), self.forms)
        self.rows.addRow(_("marks::Seed"), self.seed)
        self.words(_("The same seed gives the same data on any computer."))
        self.rows.addRow(self.blunder)
        self.rows.addRow(self.buttons)
        self.forms.currentIndexChanged.connect(self._enable)
        self.forms.setCurrentIndex(max(self.forms.findData(form), 0))

    @property
    def form(self) -> Form:
        return all_forms()[self.forms.currentData()]

    def _enable(self) -> None:
        self.blunder.setEnabled(can_hide_a_blunder(self.form))
        self.blunder.setChecked(self.blunder.isChecked() and self.blunder.isEnabled())


class Classes:
    def __init__(self, window: QWidget, document: Document, filing: Filing) -> None:
        self._window, self._document, self._filing = window, document, filing

    def new_exercise(self, form: str) -> None:
        dialog = ExerciseDialog(self._window, _("New exercise"), form)
        if office.accepted(dialog):
            fields = exercise(dialog.form, dialog.seed.value(), blunder=dialog.blunder.isChecked())
            self._document.add(JobSheet(dialog.form.id, fields))

    def set_for_class(self, form: str) -> None:
        dialog = ExerciseDialog(self._window, _("Exercises for a class"), form)
        if not office.accepted(dialog):
            return
        chosen, seed, blunder = dialog.form, dialog.seed.value(), dialog.blunder.isChecked()
        start, kinds = str(self._filing.folder()), f"{_('Class lists')} (*.txt *.csv *.xlsx)"
        name = QFileDialog.getOpenFileName(
            self._window, _("Class list, a student on each line"), start, kinds
        )[0]
        students = self._filing.attempt(Path(name), partial(read_students, Path(name))) if name else None
        if students and (folder := self._ask_folder(_("Folder for the exercises and the answers"))):
            action = partial(set_exercises, chosen, students, seed, folder, blunder=blunder)
            self._filing.write(folder, action)

    def mark(self) -> None:
        folder = self._ask_folder(_("Folder of returned jobs"))
        lines = self._filing.attempt(folder, partial(marks_of, folder)) if folder else None
        if lines and (
            path := self._filing.ask_where(
                _("marks::Marks"), translate(XLSX.name), XLSX.endings, _("marks::Marks")
            )
        ):
            self._filing.write(path, partial(write_marks, lines, path))

    def _ask_folder(self, title: str) -> Path | None:
        name = QFileDialog.getExistingDirectory(self._window, title, str(self._filing.folder()))
        return Path(name) if name else None
