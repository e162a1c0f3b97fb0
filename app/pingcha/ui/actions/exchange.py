"""The commands that bring data into a job and take it out: the job's points, import and copying."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog

from pingcha.formats.registry import CASS, TABLES, format_of
from pingcha.job.disk import read_bytes
from pingcha.job.job_file import JobSheet
from pingcha.sheet import order
from pingcha.survey.point_list import POINT_LIST
from pingcha.text.i18n import _
from pingcha.ui.actions.filing import open_filters
from pingcha.ui.actions.office import accepted
from pingcha.ui.dialogs.points_dialog import DisputeButton, PointsDialog, points_of
from pingcha.ui.view.copying import Copier

if TYPE_CHECKING:
    from pingcha.ui.window import Window


class Exchange:
    def __init__(self, window: "Window") -> None:
        self._window = window
        self.copier = Copier(window.document, window.view)
        self.disputes = DisputeButton(window.document, self.show_points)
        window.statusBar().insertPermanentWidget(0, self.disputes)
        self.disputes.hide()
        window.waiter.waiting.connect(self.disputes.hold)

    def show_points(self) -> None:
        dialog = PointsDialog(self._window, points_of(self._window.document))
        if accepted(dialog):
            self._window.show_sheet(dialog.chosen - 1)

    def import_table(self) -> None:
        kinds = open_filters(_("Tables and lists of points"), TABLES)
        folder = str(self._window.filing.folder())
        if name := QFileDialog.getOpenFileName(self._window, _("Import"), folder, kinds)[0]:
            self.import_from(Path(name))

    def import_from(self, path: Path) -> None:
        """Into a table of the sheet in view, or into a new list of points, as one step of the history."""
        from pingcha.formats.points.reader import ROWS, point_columns  # not needed to open the window
        from pingcha.formats.tables.files import read_tables
        from pingcha.formats.tables.records import with_rows
        from pingcha.formats.tables.targets import Target, by_fit, targets_of
        from pingcha.ui.dialogs.import_dialog import ImportDialog

        window, document, index = self._window, self._window.document, self._window.view.index
        if not (found := window.filing.attempt(path, lambda: read_tables(read_bytes(path)))):
            return
        targets = []
        if window.showing_sheet and not document.is_locked(index):
            here = order.rows_holding(document.sheet(index).inputs, window.view.key)
            targets = targets_of(document.sheet(index))
            targets.sort(key=lambda target: here is None or target.rows != here[0])
        new = Target(_("A new list of points"), ROWS, point_columns())
        cass = format_of(path, TABLES) is CASS
        targets = by_fit([*targets, new], found[0], cass)
        dialog = ImportDialog(window, path.name, found, targets, cass)
        if not accepted(dialog):
            return
        target, cells = targets[dialog.into.currentIndex()], [record.cells for record in dialog.found]
        filled = partial(with_rows, rows=target.rows, cells=cells, replace=dialog.replacing.isChecked())
        if target is new:
            document.add(JobSheet(POINT_LIST, filled({})))
        else:
            fields = filled(document.job.sheets[index].fields)
            document.put(
                index,
                replace(document.job.sheets[index], fields=fields),
                target.rows.key(1, target.columns[0].key),
            )
        document.notice.emit(_("Rows imported: {count}. Ctrl+Z takes them back.", count=len(cells)))
