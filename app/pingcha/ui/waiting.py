"""Long work runs off the window's thread, with progress and Cancel.

The caller waits for the result while the window goes on painting. Keys typed meanwhile are kept, and
given to the sheet afterwards, so a clerk who types ahead loses nothing.
"""

import contextvars
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QInputMethodEvent, QKeyEvent
from PySide6.QtWidgets import QApplication, QLabel, QProgressBar, QPushButton, QWidget

from pingcha.progress import Cancelled, listening
from pingcha.text.i18n import _
from pingcha.ui.widgets import side_by_side

T = TypeVar("T")

_UNNOTICED = 0.08  # seconds; work that ends within this shows nothing
_TICK = 30  # milliseconds
_Type = QEvent.Type
_HELD_BACK = {
    _Type.MouseButtonPress,
    _Type.MouseButtonRelease,
    _Type.MouseButtonDblClick,
    _Type.ContextMenu,
    _Type.Shortcut,
    _Type.Drop,
    _Type.Close,
}


class Waiter(QWidget):
    """The strip in the status bar."""

    waiting = Signal(bool)

    def __init__(self) -> None:
        super().__init__()
        self.stage, self.bar, self.cancel = QLabel(), QProgressBar(), QPushButton()
        self.stage.setTextFormat(Qt.TextFormat.PlainText)
        self.cancel.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(side_by_side(self.stage, self.bar, self.cancel, margin=0))
        self._stop = threading.Event()
        self._progress = "", 0.0
        self._keys: deque[QEvent] = deque()
        self._busy = False
        self.cancel.clicked.connect(self._stop.set)

    def run(self, work: Callable[[], T]) -> T:
        """The work's result. It raises what the work raises, and `Cancelled`."""

        def listened() -> T:
            with listening(self._listen):
                return work()

        self._stop.clear()
        self._progress = _("Working…"), 0.0
        with ThreadPoolExecutor(1) as worker:
            future = worker.submit(contextvars.copy_context().run, listened)
            if not wait([future], _UNNOTICED).done:
                self._wait(future.done)
        return future.result()

    def _listen(self, stage: str, fraction: float) -> None:
        if self._stop.is_set():
            raise Cancelled
        self._progress = stage, fraction

    def _wait(self, done: Callable[[], bool]) -> None:
        application, loop, timer = QApplication.instance(), QEventLoop(), QTimer(interval=_TICK)
        assert application

        def tick() -> None:
            self.stage.setText(self._progress[0])
            self.bar.setValue(round(100 * self._progress[1]))
            if done():
                loop.quit()

        timer.timeout.connect(tick)
        self.cancel.setText(_("Cancel (Esc)"))
        self.show()
        self.waiting.emit(True)
        self._busy = True
        application.installEventFilter(self)
        timer.start()
        try:
            loop.exec()
        finally:
            timer.stop()
            self._busy = False
            self._go_on()
            self.waiting.emit(False)
            self.hide()

    def _go_on(self) -> None:
        """New keys wait their turn until the last of the kept ones has been given."""
        if self._keys:
            QTimer.singleShot(0, self, self._next_key)
        elif application := QApplication.instance():
            application.removeEventFilter(self)

    def _next_key(self) -> None:
        if self._busy or not self._keys:
            return
        key, target = self._keys.popleft(), QApplication.focusWidget() or self.window().focusWidget()
        self._go_on()  # first, because the key may open a dialog that needs the next
        if target:
            QApplication.sendEvent(target, key)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if not self._busy and not event.spontaneous():
            return False
        if kind == _Type.ShortcutOverride:
            event.accept()  # so that a shortcut comes as a key, and is kept in its turn
            return True
        if kind == _Type.KeyPress and isinstance(event, QKeyEvent):
            if self._busy and event.key() == Qt.Key.Key_Escape:
                self._stop.set()
            else:
                self._keys.append(QKeyEvent(kind, event.key(), event.modifiers(), event.text()))
            return True
        if isinstance(event, QInputMethodEvent) and event.commitString():
            words = QInputMethodEvent()
            words.setCommitString(event.commitString())
            self._keys.append(words)
            return True
        if kind in _HELD_BACK and watched is not self.cancel:
            if kind == _Type.Close:
                event.ignore()
                return True
            return not watched.isWindowType()  # a window passes the mouse on to its widgets
        return False
