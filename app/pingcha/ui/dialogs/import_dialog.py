"""The preview of an import: the file's table, what each column will fill, and which of them is north."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QAbstractTableModel, QSignalBlocker, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QLabel,
    QPushButton,
    QSpinBox,
    QTableView,
    QWidget,
)

from pingcha.formats.tables.columns import Column, Plan, propose
from pingcha.formats.tables.file_table import FileTable
from pingcha.formats.tables.records import Record, letters, objection, records
from pingcha.formats.tables.targets import Target
from pingcha.survey.point_list import looks_east_first
from pingcha.text.i18n import _
from pingcha.text.reading import read_angle
from pingcha.text.units import Angle
from pingcha.ui.dialogs.points_dialog import INK, ROOT, TROUBLE
from pingcha.ui.widgets import Index, plain_label, side_by_side, stacked

_Role = Qt.ItemDataRole
_UNUSED = QColor("#8a8a8a")
_AXES = {"x": QColor("#d9f2dc"), "y": QColor("#cfe3ff")}
_MOST_COLUMNS = 40
_SAMPLE = 500


class _Preview(QAbstractTableModel):
    """Its first row is left for the choices. An angle is shown as it was understood."""

    def __init__(self, parent: QWidget, table: FileTable) -> None:
        super().__init__(parent)
        self._table = table
        self._width = min(max(len(line.cells) for line in table.lines), _MOST_COLUMNS)
        self._keys: Sequence[str] = ()
        self._angles: set[str] = set()
        self._records: dict[int, Record] = {}

    def show(self, plan: Plan, columns: Sequence[Column], found: Sequence[Record]) -> None:
        self._keys, self._records = plan.keys, {record.line.number: record for record in found}
        self._angles = {c.key for c in columns if c.kind == "angle" and plan.keys.count(c.key) == 1}
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self._width - 1)
        self.dataChanged.emit(self.index(1, 0), self.index(self.rowCount() - 1, self._width - 1))

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self._table.lines) + 1

    def columnCount(self, parent: Index = ROOT) -> int:
        return self._width

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> object:
        if role != _Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Horizontal:
            key = "".join(self._keys[section : section + 1])
            axis = {"x": _("column::north"), "y": _("column::east")}.get(key)
            return f"{letters(section)}  {axis}" if axis else letters(section)
        return self._table.lines[section - 1].number if section else ""

    def data(self, index: Index, role: int = _Role.DisplayRole) -> object:
        if not index.row() or not self._keys:
            return None
        line, column = self._table.lines[index.row() - 1], index.column()
        record, key = self._records.get(line.number), self._keys[column]
        wrong = record is not None and any(fault.column == column for fault in record.faults)
        if role == _Role.DisplayRole:
            text = "".join(line.cells[column : column + 1])[:200]
            if record and key in self._angles and record.cells.get(key) and not wrong:
                seconds = read_angle(record.cells[key])
                return Angle(2 if seconds % 1 else 0).write(float(seconds))
            return "▲ " + text if wrong else text
        shade = TROUBLE if wrong else _AXES.get(key) if record else None
        if role == _Role.ForegroundRole:
            return INK if shade else None if record and key else _UNUSED
        return shade if role == _Role.BackgroundRole else None


class ImportDialog(QDialog):
    """Once it is accepted, `found` are the rows for `target`."""

    def __init__(
        self, parent: QWidget, name: str, tables: Sequence[FileTable], targets: Sequence[Target], cass: bool
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Import {name}", name=name))
        self.resize(960, 600)
        self._tables, self._targets, self._cass = tables, targets, cass
        self.found: list[Record] = []
        self.choices: list[QComboBox] = []
        self.worksheet, self.into, self.angles = QComboBox(), QComboBox(), QComboBox()
        self.worksheet.addItems([table.name for table in tables])
        self.into.addItems([target.title for target in targets])
        self.angles.addItems([_("23.4511 is 23°45′11″"), _("23.4511 is decimal degrees")])
        self.first, self.last = QSpinBox(), QSpinBox()
        self.replacing = QCheckBox(_("&Replace the rows that are there"))
        self.swap = QPushButton(_("&Swap north and east"), autoDefault=False)
        self.table = QTableView(wordWrap=False)
        self.table.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.table.setTabKeyNavigation(False)
        self.axes, self.verdict = plain_label(), plain_label()
        self.axes.setStyleSheet("font-weight: bold")
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.ok = self.buttons.addButton(_("&Import"), QDialogButtonBox.ButtonRole.AcceptRole)
        self._arrange()
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        for box in (self.worksheet, self.into):
            box.currentIndexChanged.connect(self._guess)
        for signal in (self.first.valueChanged, self.last.valueChanged, self.angles.currentIndexChanged):
            signal.connect(self._read)
        self.swap.clicked.connect(self._swap)
        self._guess()
        self.ok.setDefault(True)

    def _arrange(self) -> None:
        top = side_by_side()
        fields: list[tuple[str, QWidget]] = [(_("import::In&to"), self.into)]
        fields += [(_("&Worksheet"), self.worksheet)] * (len(self._tables) > 1)
        for text, widget in (*fields, (_("&From line"), self.first), (_("to &line"), self.last)):
            label = QLabel(text)
            label.setBuddy(widget)
            top.addWidget(label)
            top.addWidget(widget, 2 if widget is self.into else 0)
            top.addSpacing(10)
        middle = side_by_side((self.axes, 1), self.swap, self.angles)
        bottom = side_by_side(self.replacing, (self.buttons, 1))
        self.setLayout(stacked(top, middle, (self.table, 1), self.verdict, bottom))

    @property
    def _file(self) -> FileTable:
        return self._tables[self.worksheet.currentIndex()]

    @property
    def target(self) -> Target:
        return self._targets[self.into.currentIndex()]

    def _guess(self) -> None:
        lines, columns = self._file.lines, self.target.columns
        self._guessed = plan = propose(self._file, columns, cass=self._cass)
        self._preview = _Preview(self, self._file)
        self.table.setModel(self._preview)
        self.choices = []
        for column, key in enumerate(plan.keys[: self._preview.columnCount()]):
            box = QComboBox()
            box.addItem(_("(not used)"), "")
            for each in columns:
                words = {"x": _("x, north (m)"), "y": _("y, east (m)")}.get(each.key, each.heading)
                box.addItem(words, each.key)
            box.setCurrentIndex(box.findData(key))
            box.setAccessibleName(letters(column))
            box.currentIndexChanged.connect(self._read)
            self.table.setIndexWidget(self._preview.index(0, column), box)
            self.table.setColumnWidth(column, min(max(box.sizeHint().width(), 110), 170))
            self.choices.append(box)
        with QSignalBlocker(self.first), QSignalBlocker(self.last), QSignalBlocker(self.angles):
            for spin, position in ((self.first, plan.start), (self.last, plan.stop - 1)):
                spin.setKeyboardTracking(False)
                spin.setRange(1, lines[-1].number + 1)
                spin.setValue(lines[position].number if position < len(lines) else spin.maximum())
            self.angles.setCurrentIndex(plan.degrees)
        self.angles.setVisible(any(column.kind == "angle" for column in columns))
        self.replacing.setEnabled(self.target.rows.count > 0)
        self._read()

    def _swap(self) -> None:
        for box in self.choices:
            with QSignalBlocker(box):
                key = box.currentData()
                box.setCurrentIndex(box.findData({"x": "y", "y": "x"}.get(key, key)))
        self._read()

    def _read(self) -> None:
        numbers = [line.number for line in self._file.lines]
        keys = tuple(box.currentData() for box in self.choices)
        plan = replace(
            self._guessed,
            start=bisect_left(numbers, self.first.value()),
            stop=bisect_right(numbers, self.last.value()),
            keys=keys,
            degrees=bool(self.angles.currentIndex()),
        )
        if not plan.headings and (plan.obstacle or keys != self._guessed.keys):
            plan = replace(plan, width=0)  # it was only a guess
        reason = objection(plan, self.target.columns)
        self.found = [] if reason else list(records(self._file, plan, self.target.columns))
        self._preview.show(plan, self.target.columns, self.found)
        faulty = [record for record in self.found if record.faults]
        if faulty:
            more = _("And {count} more.", count=len(faulty) - 1) * (len(faulty) > 1)
            reason = f"{faulty[0].complaint()} {more}"
            self.table.scrollTo(self._preview.index(bisect_left(numbers, faulty[0].line.number) + 1, 0))
        if ("x" in keys) != ("y" in keys):
            reason = reason or _("Choose both the north and the east column, or neither.")
        skipped = max(plan.stop - plan.start, 0) - len(self.found)
        count = _("Rows to import: {count}.", count=len(self.found))
        count += " " + _("Lines passed over, in grey: {count}.", count=skipped) if skipped else ""
        self.verdict.setText("▲ " + reason if reason else count)
        self.ok.setEnabled(bool(self.found) and not reason)
        self._show_axes(plan)

    def _show_axes(self, plan: Plan) -> None:
        plane = "x" in plan.keys and "y" in plan.keys
        self.swap.setVisible(plane)
        lines = []
        if plane:
            north, east = (letters(plan.keys.index(axis)) for axis in "xy")
            lines.append(_("North (x) is column {north}. East (y) is column {east}.", north=north, east=east))
            cells = (record.cells for record in self.found[:_SAMPLE] if not record.faults)
            points = [(float(c["x"]), float(c["y"])) for c in cells if c["x"] and c["y"]]
            if doubt := looks_east_first(points):
                lines.append("▲ " + doubt)
        unsure = plan.obstacle or plan.assumed or not (plan.headings or (self._cass and plane))
        if unsure and plan.keys == self._guessed.keys:
            warning = plan.obstacle or _("The file doesn't say what its columns are. Check them.")
            lines.append("▲ " + warning)
        self.axes.setText("\n".join(lines))
