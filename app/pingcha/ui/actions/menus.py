"""The window's menus and tool bar."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from pingcha.text.i18n import LANGUAGES, N_, language, translate
from pingcha.ui.actions.filing import recent_files

if TYPE_CHECKING:
    from pingcha.ui.window import Window


class Menus:
    def __init__(self, window: "Window") -> None:
        self._window = window
        self._words: list[tuple[QAction, str, str]] = []
        self.named: dict[str, QAction] = {}
        """By English text, without "&" and "…"."""
        self._need_sheet: list[QAction] = []
        self._need_rows: list[QAction] = []
        self._need_lock: list[QAction] = []
        self._bar = window.addToolBar("")
        self._bar.setMovable(False)
        self._bar.toggleViewAction().setVisible(False)
        self._file()
        self._edit()
        self._sheet()
        self._learn()
        self._view()
        menu = self._menu(N_("&Help"))
        self._add(menu, N_("Help for this &form"), window.show_help, "F1")
        self._add(menu, N_("&About Pingcha"), window.about)
        self.retranslate()

    def retranslate(self) -> None:
        for action, text, short in self._words:
            action.setText(translate(text))
            if short:
                action.setIconText(translate(short))
                action.setToolTip(f"{translate(short)}  {action.shortcut().toString()}")

    def enable(self, *, sheet: bool, rows: bool, locked: bool, practising: bool) -> None:
        self._practise.setChecked(practising)
        for actions, enabled in (
            (self._need_sheet, sheet),
            (self._need_rows, rows),
            (self._need_lock, locked),
            ([self.named["Hint"]], practising),
        ):
            for action in actions:
                action.setEnabled(enabled)

    def _menu(self, title: str, parent: QMenu | None = None) -> QMenu:
        menu = (parent or self._window.menuBar()).addMenu("")
        self._words.append((menu.menuAction(), title, ""))
        return menu

    def _add(
        self,
        menu: QMenu,
        text: str,
        run: Callable[[], object],
        keys: str = "",
        short: str = "",
        needs: list[QAction] | None = None,
    ) -> QAction:
        """`short` puts it on the tool bar too. What is being typed is entered before any command runs."""

        def triggered() -> None:
            self._window.enter_pending()
            run()

        action = QAction(self._window)
        action.setShortcuts([QKeySequence(key) for key in keys.split()])
        action.triggered.connect(triggered)
        menu.addAction(action)
        if short:
            self._bar.addAction(action)
        if needs is not None:
            needs.append(action)
        self._words.append((action, text, short))
        self.named[text.replace("&", "").rstrip("…")] = action
        return action

    def _file(self) -> None:
        window, add, sheet = self._window, self._add, self._need_sheet
        filing, menu = window.filing, self._menu(N_("&File"))
        add(menu, N_("&New job"), filing.new, "Ctrl+Shift+N")
        add(menu, N_("New s&heet…"), window.show_gallery, "Ctrl+N", N_("New sheet"))
        add(menu, N_("&Open…"), filing.open, "Ctrl+O", N_("Open"))
        self.recent = self._menu(N_("Open &recent"), menu)
        menu.aboutToShow.connect(self.list_recent)
        add(menu, N_("&Import…"), window.exchange.import_table, "Ctrl+Shift+O")
        menu.addSeparator()
        add(menu, N_("&Save"), filing.save, "Ctrl+S", N_("Save"))
        add(menu, N_("Save &as…"), filing.save_as, "Ctrl+Shift+S")
        add(menu, N_("Job &details…"), window.office.edit_details)
        menu.addSeparator()
        self._bar.addSeparator()
        this, every = window.this_sheet, window.all_sheets
        add(
            menu,
            N_("&Export sheet as PDF…"),
            lambda: filing.export_pdf(this()),
            "Ctrl+E",
            N_("Export PDF"),
            sheet,
        )
        add(menu, N_("Export &job as PDF…"), lambda: filing.export_pdf(every()), "Ctrl+Shift+E", needs=sheet)
        add(menu, N_("E&xport to another format…"), filing.export_as, "Ctrl+Shift+X", needs=sheet)
        add(menu, N_("Export &blank form as PDF…"), window.export_blank)
        preview = partial(filing.print, preview=True)
        add(menu, N_("Print pre&view…"), lambda: preview(this()), "Ctrl+Shift+P", N_("Print preview"), sheet)
        add(menu, N_("&Print sheet…"), lambda: filing.print(this()), "Ctrl+P", N_("Print"), sheet)
        add(menu, N_("Prin&t job…"), lambda: filing.print(every()), needs=sheet)
        menu.addSeparator()
        add(menu, N_("&Quit"), window.close, "Ctrl+Q")

    def list_recent(self) -> None:
        def reopen(path: Path) -> None:
            self._window.enter_pending()
            self._window.filing.open(path)

        self.recent.clear()
        for number, path in enumerate(recent_files(), 1):
            self.recent.addAction(f"&{number}  {str(path).replace('&', '&&')}", partial(reopen, path))
        self.recent.setEnabled(not self.recent.isEmpty())

    def _edit(self) -> None:
        view, document, menu = self._window.view, self._window.document, self._menu(N_("&Edit"))
        self._bar.addSeparator()
        undo = self._add(menu, N_("&Undo"), document.undo, "Ctrl+Z", N_("Undo"))
        redo = self._add(menu, N_("&Redo"), document.redo, "Ctrl+Y Ctrl+Shift+Z", N_("Redo"))
        document.edited.connect(lambda: undo.setEnabled(document.can_undo))
        document.edited.connect(lambda: redo.setEnabled(document.can_redo))
        menu.addSeparator()
        copier = self._window.exchange.copier
        self._add(menu, N_("&Copy"), copier.copy, "Ctrl+C", needs=self._need_sheet)
        self._add(
            menu, N_("Copy the whole &table"), copier.copy_table, "Ctrl+Shift+C", needs=self._need_sheet
        )
        self._add(menu, N_("&Paste"), view.paste, "Ctrl+V", needs=self._need_sheet)
        self._add(menu, N_("&Insert row"), view.insert_row, "Ctrl+I", needs=self._need_rows)
        self._add(menu, N_("&Delete row"), view.remove_row, "Ctrl+Del", needs=self._need_rows)
        self._add(
            menu, N_("Re&name the point…"), self._window.office.rename_point, "Ctrl+R", needs=self._need_sheet
        )

    def _sheet(self) -> None:
        window, menu = self._window, self._menu(N_("&Sheet"))
        document, view = window.document, window.view
        for text, run, keys in (
            (N_("&Next sheet"), lambda: window.show_sheet(view.index + 1), "Ctrl+PgDown"),
            (N_("&Previous sheet"), lambda: window.show_sheet(view.index - 1), "Ctrl+PgUp"),
            (N_("&Compute again"), lambda: document.recompute(view.index), "F5"),
            (N_("&Duplicate"), lambda: document.add(document.job.sheets[view.index]), "Ctrl+D"),
            (N_("Move &up"), lambda: document.move(view.index, -1), "Ctrl+Shift+PgUp"),
            (N_("Move do&wn"), lambda: document.move(view.index, 1), "Ctrl+Shift+PgDown"),
            (N_("&Remove sheet"), lambda: document.remove(view.index), ""),
        ):
            window.sheet_list.addAction(self._add(menu, text, run, keys, needs=self._need_sheet))
        menu.addSeparator()
        office, sheet = window.office, self._need_sheet
        self._add(menu, N_("&Go to the next gap or error"), view.go_to_problem, "F4", needs=sheet)
        self._add(menu, N_("The job's p&oints…"), window.exchange.show_points, "Ctrl+J", needs=sheet)
        self._add(menu, N_("&Take from another sheet…"), office.link, "Ctrl+L", needs=sheet)
        self._add(menu, N_("Use the suggested &value"), window.inspector.suspects.take, "F8", needs=sheet)
        switch_off = window.inspector.suspects.switch_off
        self._add(menu, N_("Switch the suspect o&ff"), switch_off, "Shift+F8", needs=sheet)
        self._add(menu, N_("Second &entry"), office.second_entry, needs=sheet)
        menu.addSeparator()
        self._add(menu, N_("&Sign as the computer…"), partial(office.sign, "computer"), "Ctrl+G", needs=sheet)
        self._add(
            menu, N_("Sign as the chec&ker…"), partial(office.sign, "checker"), "Ctrl+Shift+G", needs=sheet
        )
        self._add(menu, N_("Un&lock…"), office.unlock, needs=self._need_lock)

    def _learn(self) -> None:
        window, add, sheet, menu = self._window, self._add, self._need_sheet, self._menu(N_("&Learn"))
        tutor, classes = window.tutor, window.classes
        self._bar.addSeparator()
        add(menu, N_("&Step through"), partial(tutor.step, 1), "F6", N_("Step through"), sheet)
        add(menu, N_("Step &back"), partial(tutor.step, -1), "Shift+F6", needs=sheet)
        menu.addSeparator()
        self._practise = add(
            menu, N_("&Practise this sheet"), tutor.switch_practice, "F7", N_("Practise"), sheet
        )
        self._practise.setCheckable(True)
        add(menu, N_("&Hint"), tutor.hint, "F2")
        add(menu, N_("&New exercise…"), lambda: classes.new_exercise(window.form), "Shift+F7")
        menu.addSeparator()
        add(menu, N_("Exercises for a &class…"), lambda: classes.set_for_class(window.form))
        add(menu, N_("&Mark returned jobs…"), classes.mark)

    def _view(self) -> None:
        view, sheet, menu = self._window.view, self._need_sheet, self._menu(N_("&View"))
        self._bar.addSeparator()
        self._add(menu, N_("Zoom &in"), lambda: view.zoom_by(1.2), "Ctrl++ Ctrl+=", N_("Zoom in"), sheet)
        self._add(menu, N_("Zoom &out"), lambda: view.zoom_by(1 / 1.2), "Ctrl+-", N_("Zoom out"), sheet)
        self._add(menu, N_("Fit &width"), view.fit_width, "Ctrl+0", N_("Fit width"), sheet)
        self._add(menu, N_("Whole &page"), view.fit_page, "Ctrl+9", N_("Whole page"), sheet)
        menu.addSeparator()
        languages, group = self._menu(N_("&Language"), menu), QActionGroup(self._window)
        for code, name in LANGUAGES.items():
            action = self._add(languages, name, partial(self._window.switch_language, code))
            action.setCheckable(True)
            action.setChecked(code == language())
            group.addAction(action)
