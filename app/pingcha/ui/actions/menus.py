"""A window's menus and tool bar, built one command after another."""

from collections import defaultdict
from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from pingcha.text.i18n import translate
from pingcha.ui.workspace import Workspace


class Menus:
    """All texts are marked with `N_`, so that the language can be switched."""

    def __init__(self, window: Workspace) -> None:
        self._window = window
        self._words: list[tuple[QAction, str, str]] = []
        self._needing: dict[str, list[QAction]] = defaultdict(list)
        self.named: dict[str, QAction] = {}
        """By English text, without "&" and "…"."""
        self.bar = window.addToolBar("")
        self.bar.setMovable(False)
        self.bar.toggleViewAction().setVisible(False)

    def menu(self, title: str, parent: QMenu | None = None) -> QMenu:
        menu = (parent or self._window.menuBar()).addMenu("")
        self._words.append((menu.menuAction(), title, ""))
        return menu

    def add(
        self,
        menu: QMenu,
        text: str,
        run: Callable[[], object],
        keys: str = "",
        short: str = "",
        needs: str = "sheet",
    ) -> QAction:
        """`short` puts it on the tool bar too. `needs` names a state of `enable`, or is "" for none."""
        action = menu.addAction("")
        action.setShortcuts([QKeySequence(key) for key in keys.split()])
        action.triggered.connect(lambda: self._window.run_command(run))
        if short:
            self.bar.addAction(action)
        self._needing[needs].append(action)
        self._words.append((action, text, short))
        self.named[text.replace("&", "").rstrip("…")] = action
        return action

    def enable(self, **states: bool) -> None:
        for state, holds in states.items():
            for action in self._needing[state]:
                action.setEnabled(holds)

    def retranslate(self) -> None:
        for action, text, short in self._words:
            action.setText(translate(text))
            if short:
                action.setIconText(translate(short))
                action.setToolTip(f"{translate(short)}  {action.shortcut().toString()}")
