"""One kind of survey in a standard, as a table of grades by limits."""

from PySide6.QtCore import QAbstractTableModel, QEvent, QObject, Qt
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QTableView, QWidget

from pingcha.job.standard_draft import NAME, GradeRow, StandardDraft
from pingcha.kit.verdict import UNCONFIRMED
from pingcha.survey.limits import BUILT_IN, DEFAULT, Standing
from pingcha.text.i18n import N_, _, translate
from pingcha.ui.dialogs.points_dialog import DOUBT, INK, ROOT, TROUBLE
from pingcha.ui.widgets import Index

_Role = Qt.ItemDataRole
ENTER = Qt.Key.Key_Return, Qt.Key.Key_Enter
_STANDINGS = {
    Standing.OFFICIAL: N_("standing::official text"),
    Standing.CLAUSE: N_("standing::quoted clause"),
    Standing.SECOND_HAND: N_("standing::second-hand"),
    Standing.PROGRAMS: N_("standing::other programs"),
    Standing.UNCONFIRMED: N_("standing::unconfirmed"),
    Standing.OWN: N_("standing::the office's own"),
}


class GradeModel(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.show(StandardDraft(BUILT_IN[DEFAULT]), "traverse", editable=False)

    def show(self, draft: StandardDraft, kind: str, *, editable: bool) -> None:
        """A standard that can't be edited shows only the limits that it has."""
        self.beginResetModel()
        self.draft, self.rows, self._editable = draft, [*draft.rows[kind]], editable
        self._terms = draft.survey(kind).terms
        self.columns = [NAME, *(t for t in self._terms if editable or any(r.text(t) for r in self.rows))]
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if self._editable else Qt.ItemFlag(0))

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> object:
        if role != _Role.DisplayRole or orientation != Qt.Orientation.Horizontal:
            return None
        term = self._terms.get(self.columns[section])
        return f"{translate(term.heading)}\n{term.formula}" if term else _("Grade")

    def data(self, index: Index, role: int = _Role.DisplayRole) -> object:
        row, column = self.rows[index.row()], self.columns[index.column()]
        if role == _Role.EditRole:
            return row.texts.get(column, "")
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter
        fault = self.draft.fault(row, column) if self._editable else ""
        standing = None if column == NAME else self.draft.standing(row, column)
        doubtful = bool(standing and standing.is_doubtful)
        if role == _Role.DisplayRole:
            below = "▲ " + fault if fault else translate(_STANDINGS[standing]) if standing else ""
            return "\n".join(filter(None, [row.text(column) + f" {UNCONFIRMED}" * doubtful, below]))
        colours: dict[int, QColor] = {
            _Role.BackgroundRole: TROUBLE if fault else DOUBT,
            _Role.ForegroundRole: INK,
        }
        return colours.get(role) if fault or doubtful else None

    def setData(self, index: Index, value: object, role: int = _Role.EditRole) -> bool:
        if self._editable:
            self.rows[index.row()].texts[self.columns[index.column()]] = str(value)
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.rows) - 1, len(self.columns) - 1))
        return self._editable


class GradeTable(QTableView):
    """As on a sheet, typing replaces a cell and Enter goes on to the next."""

    def __init__(self) -> None:
        super().__init__()
        self.grades = GradeModel(self)
        self.setModel(self.grades)
        self.setItemDelegate(_CellEditor(self))
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.verticalHeader().setMinimumSectionSize(2 * self.fontMetrics().height() + 6)
        heads = self.horizontalHeader()
        heads.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        heads.setDefaultAlignment(
            Qt.AlignmentFlag.AlignCenter | Qt.AlignmentFlag(Qt.TextFlag.TextWordWrap.value)
        )
        heads.setFixedHeight(3 * self.fontMetrics().height() + 10)
        heads.setHighlightSections(False)

    @property
    def row(self) -> GradeRow | None:
        return self.grades.rows[self.currentIndex().row()] if self.currentIndex().isValid() else None

    @property
    def column(self) -> str:
        return self.grades.columns[max(self.currentIndex().column(), 0)]

    def select(self, row: GradeRow, column: str) -> None:
        self.setCurrentIndex(
            self.grades.index(self.grades.rows.index(row), self.grades.columns.index(column))
        )

    def commit(self) -> None:
        """Enter what is being typed."""
        QGuiApplication.inputMethod().commit()
        self.currentChanged(self.currentIndex(), self.currentIndex())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER:
            onward = self.moveCursor(QTableView.CursorAction.MoveNext, Qt.KeyboardModifier.NoModifier)
            self.setCurrentIndex(onward)
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) and self.row and self.hasFocus():
            self.grades.setData(self.currentIndex(), "")
        else:
            super().keyPressEvent(event)


class _CellEditor(QStyledItemDelegate):
    """It leaves Enter to the table. Qt would act on it later, when the next digit may be in the same cell."""

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        enter = isinstance(event, QKeyEvent) and event.key() in ENTER
        return not enter and super().eventFilter(editor, event)
