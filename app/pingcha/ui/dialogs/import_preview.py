"""A file's table as the import dialog shows it: what is used, what is not, and what can't be read."""

from collections.abc import Sequence

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from pingcha.formats.tables.file_table import FileTable, letters
from pingcha.formats.tables.plan import Column, Plan
from pingcha.formats.tables.records import Record
from pingcha.text.i18n import _
from pingcha.text.reading import read_angle
from pingcha.text.units import Angle
from pingcha.ui.dialogs.points_dialog import INK, ROOT, TROUBLE
from pingcha.ui.widgets import Index

_Role = Qt.ItemDataRole
_UNUSED = QColor("#8a8a8a")
_AXES = {"x": QColor("#d9f2dc"), "y": QColor("#cfe3ff")}


class Preview(QAbstractTableModel):
    """Its first row is left for the choices. An angle is shown as it was understood."""

    def __init__(self, parent: QWidget, table: FileTable) -> None:
        super().__init__(parent)
        self._table = table
        self._width = max(len(line.cells) for line in table.lines)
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
