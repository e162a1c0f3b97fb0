"""The commands that make exercises, for one student or a class, and mark what comes back."""

import secrets
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QSpinBox

from pingcha.formats.registry import XLSX
from pingcha.job.job_file import JobSheet
from pingcha.kit.form import Form, all_forms
from pingcha.teaching.exercises import can_hide_a_blunder, exercise
from pingcha.text.i18n import _, translate
from pingcha.ui.actions.filing import Filing
from pingcha.ui.dialogs.job_dialogs import FormDialog
from pingcha.ui.widgets import reply_to
from pingcha.ui.workspace import Workspace

_SEEDS = 10_000


class ExerciseDialog(FormDialog):
    def __init__(self, window: Workspace, title: str) -> None:
        super().__init__(window, title)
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
        self.forms.setCurrentIndex(max(self.forms.findData(window.form), 0))

    @property
    def form(self) -> Form:
        return all_forms()[self.forms.currentData()]

    def _enable(self) -> None:
        self.blunder.setEnabled(can_hide_a_blunder(self.form))
        self.blunder.setChecked(self.blunder.isChecked() and self.blunder.isEnabled())


class Classes:
    def __init__(self, window: Workspace, filing: Filing) -> None:
        self._window, self._filing = window, filing

    def new_exercise(self) -> None:
        dialog = ExerciseDialog(self._window, _("New exercise"))
        if reply_to(dialog):
            fields = exercise(dialog.form, dialog.seed.value(), blunder=dialog.blunder.isChecked())
            self._window.add_sheet(JobSheet(dialog.form.id, fields))

    def set_for_class(self) -> None:
        from pingcha.formats.classroom.class_list import read_students  # the window opens without these
        from pingcha.formats.classroom.exercises import set_exercises

        filing, dialog = self._filing, ExerciseDialog(self._window, _("Exercises for a class"))
        if not reply_to(dialog):
            return
        form, seed, blunder = dialog.form, dialog.seed.value(), dialog.blunder.isChecked()
        filters = f"{_('Class lists')} (*.txt *.csv *.xlsx)"
        path = filing.ask_which(_("Class list, a student on each line"), filters)
        students = filing.read(path, read_students) if path else None
        if students and (folder := self._ask_folder(_("Folder for the exercises and the answers"))):
            filing.write(folder, partial(set_exercises, form, students, seed, folder, blunder=blunder))

    def mark(self) -> None:
        from pingcha.formats.classroom.marks import marks_of, write_marks

        folder, title = self._ask_folder(_("Folder of returned jobs")), _("marks::Marks")
        lines = self._filing.attempt(folder, partial(marks_of, folder)) if folder else None
        if lines and (path := self._filing.ask_where(title, translate(XLSX.name), XLSX.endings, title)):
            self._filing.write(path, partial(write_marks, lines, path))

    def _ask_folder(self, title: str) -> Path | None:
        name = QFileDialog.getExistingDirectory(self._window, title, str(self._filing.folder()))
        return Path(name) if name else None
