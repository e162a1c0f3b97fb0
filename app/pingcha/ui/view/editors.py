"""The widgets that sit over the current cell. Real ones, so that input methods work."""

from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QAction, QGuiApplication, QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from pingcha.sheet.entry import Entry
from pingcha.text.i18n import _

Move = Literal["next", "previous", "up", "down", "leave", "page-up", "page-down"]

_STYLE = """
QLineEdit, QComboBox { background: #ffffff; color: #111111; border: 2px solid #1c5fc4; padding: 0 1px;
    placeholder-text-color: #8a8a8a; selection-background-color: #bcd7ff; selection-color: #111111; }
QComboBox QAbstractItemView { background: #ffffff; color: #111111; }
"""

_MOVES: dict[int, Move] = {
    Qt.Key.Key_Return: "next",
    Qt.Key.Key_Enter: "next",
    Qt.Key.Key_Tab: "next",
    Qt.Key.Key_Backtab: "previous",
    Qt.Key.Key_Up: "up",
    Qt.Key.Key_Down: "down",
    Qt.Key.Key_PageUp: "page-up",
    Qt.Key.Key_PageDown: "page-down",
}
_PAD_MOVES: dict[int, Move] = {Qt.Key.Key_Asterisk: "previous", Qt.Key.Key_Slash: "leave"}


def _move_for(event: QEvent, *, pad: bool = True) -> Move | None:
    if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
        return None
    modifiers, move = event.modifiers(), _MOVES.get(event.key())
    if modifiers & Qt.KeyboardModifier.AltModifier:
        return None
    if pad and event.key() in _PAD_MOVES and modifiers & Qt.KeyboardModifier.KeypadModifier:
        return _PAD_MOVES[event.key()]
    if move == "next" and modifiers & Qt.KeyboardModifier.ShiftModifier:
        return "previous"
    return "leave" if move == "next" and modifiers & Qt.KeyboardModifier.ControlModifier else move


class TextEditor(QLineEdit):
    escaped = Signal()

    def __init__(self, parent: QWidget, move: Callable[[Move], None], paste: Callable[[str], None]) -> None:
        super().__init__(parent)
        self._move, self._paste, self._loaded = move, paste, ""
        self._words = False
        self.setStyleSheet(_STYLE)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.hide()

    def load(self, entry: Entry) -> None:
        self.setText(entry.typed)
        self._loaded, self._words = self.text(), entry.kind == "text"
        self.setPlaceholderText("" if entry.typed else entry.shown)
        self.setAccessibleName(entry.label)
        side = Qt.AlignmentFlag.AlignLeft if entry.kind == "text" else Qt.AlignmentFlag.AlignRight
        self.setAlignment(side | Qt.AlignmentFlag.AlignVCenter)
        self.selectAll()

    def pending(self) -> str | None:
        """What has been typed and not yet entered."""
        return self.text() if self.text() != self._loaded else None

    def _amid_words(self) -> bool:
        """In a formula, a date or a name, the number pad's * and / are characters."""
        return self._words and bool(self.text()) and not self.hasSelectedText()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.KeyPress and (move := _move_for(event, pad=not self._amid_words())):
            self._move(move)
            return True
        if event.type() == QEvent.Type.ShortcutOverride and self._is_command(event):
            event.ignore()
            return False
        return super().event(event)

    def _is_command(self, event: QEvent) -> bool:
        """The menus' keys come before a line edit's own, which on X11 include Ctrl+E and Ctrl+D."""
        if not isinstance(event, QKeyEvent) or not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            return False
        standard = QKeySequence.StandardKey
        if event.matches(standard.Undo) or event.matches(standard.Redo):
            return self.pending() is None
        if event.matches(standard.Copy) or event.matches(standard.Paste):
            return False
        keys = QKeySequence(event.keyCombination())
        return any(keys in action.shortcuts() for action in self.window().findChildren(QAction))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape or event.matches(QKeySequence.StandardKey.Undo):
            self.setText(self._loaded)
            self.selectAll()
            self.escaped.emit()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste_clipboard()
        else:
            super().keyPressEvent(event)

    def paste_clipboard(self) -> None:
        text = QGuiApplication.clipboard().text().rstrip("\r\n")
        if "\t" in text or "\n" in text:
            self._paste(text)
        else:
            self.insert(text)


class ChoiceEditor(QComboBox):
    """A digit picks the option of that number, + and − step through them, and Space opens the list.

    A measurement or a name that is typed here by mistake must not leave its last digit behind as the choice.
    """

    notice = Signal(str)

    def __init__(self, parent: QWidget, move: Callable[[Move], None]) -> None:
        super().__init__(parent)
        self._move, self._loaded = move, -1
        self._key, self._on_arrival, self._mistaken = "", "", False
        self.setStyleSheet(_STYLE)
        self.hide()

    def load(self, entry: Entry) -> None:
        """What is typed may be none of the options, as when a new sheet asks for the choice."""
        self.clear()
        self.setPlaceholderText(entry.shown or _("Choose…"))
        for number, (value, words) in enumerate(entry.options):
            self.addItem(f"[{number}] {words}", value)
        self._loaded = self.findData(entry.typed)
        self.setCurrentIndex(self._loaded)
        self.setAccessibleName(entry.label)
        if entry.key != self._key or self.isHidden():
            self._key, self._on_arrival, self._mistaken = entry.key, entry.typed, False

    def leave(self) -> None:
        """The next cell is another, even if it has the same key."""
        self._key = ""

    def pending(self) -> str | None:
        if self.currentIndex() == self._loaded:
            return None
        return str(self.currentData()) if self.currentIndex() >= 0 else self._on_arrival

    def width_needed(self) -> int:
        return self.fontMetrics().horizontalAdvance(self.currentText() or self.placeholderText()) + 30

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 28)
        super().showPopup()

    def event(self, event: QEvent) -> bool:
        if move := _move_for(event):
            stay, self._mistaken = self._mistaken and move == "next", False
            if not stay:
                self._move(move)
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        text = event.text()
        no_option = text.isdecimal() and (self._mistaken or int(text) >= self.count())
        if text in (".", ",") or text.isalpha() or no_option:
            self._pick(self.findData(self._on_arrival))
            self._mistaken = True
            message = _("This cell is a choice: press one digit from 0 to {last}. Enter goes on.")
            self.notice.emit("▲ " + message.format(last=self.count() - 1))
        elif text.isdecimal():
            self._pick(int(text))
        elif text in ("+", "-"):
            index = self.currentIndex()
            self._pick((index + 1 if text == "+" else max(index, 0) - 1) % self.count())
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the sheet must not change a choice

    def _pick(self, index: int) -> None:
        self.setCurrentIndex(index)
        self.activated.emit(index)
