"""Explaining, stepping through and practising, between the sheet's view and the side panel."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from pingcha.job.document import Document, Place
from pingcha.sheet.entry import PRACTICE, Entry
from pingcha.sheet.formula import Quantity
from pingcha.sheet.model import Sheet
from pingcha.sheet.sketch import Sketch
from pingcha.teaching import hidden_cells
from pingcha.teaching import practice as work
from pingcha.teaching.lessons import lesson_for
from pingcha.teaching.marking import Verdict
from pingcha.teaching.practice import ANSWER, Practice
from pingcha.teaching.subjects import subjects_of
from pingcha.text.i18n import _
from pingcha.ui.panels.inspector import Inspector
from pingcha.ui.panels.lesson_panel import Button
from pingcha.ui.panels.lesson_text import coaching_for, explanation_of
from pingcha.ui.view.sheet_view import Focus, SheetView


class Tutor(QObject):
    notice = Signal(str)

    def __init__(self, document: Document, view: SheetView, inspector: Inspector) -> None:
        super().__init__(view)
        self._document, self._view, self._inspector = document, view, inspector
        self._panel = inspector.lesson
        self._trail: list[Quantity] = []
        """The cells that were followed to reach the one that is explained, which is the last."""
        self._steps: list[Quantity] = []
        self._done = 0
        view.current_changed.connect(self._show)
        self._panel.link_chosen.connect(self._follow)

    @property
    def practice(self) -> Practice | None:
        return self._document.practice(self._view.index)

    @property
    def _sheet(self) -> Sheet:
        return self._document.sheet(self._view.index)

    # Explaining

    def _show(self, content: Entry | Quantity) -> None:
        practice = self.practice
        if isinstance(content, Entry):
            self._steps, self._trail = [], []
            self._view.stand_in(None)
            cell = practice.asked.get(content.key.removeprefix(ANSWER)) if practice else None
            if practice and cell and content.key.startswith(ANSWER):
                self._coach(practice, cell)
            else:
                self._inspector.show_entry(content)
        elif practice and (cell := practice.solved.quantities().get(content.key)):
            self._view.go_to(ANSWER + hidden_cells.original(cell).key)
        elif content.key in (keys := [cell.key for cell in self._steps]):
            self._go_to_step(keys.index(content.key) + 1)
        else:
            self._explain([content])

    def _explain(self, trail: list[Quantity], step: str = "") -> None:
        self._trail, cell = trail, trail[-1]
        self._light(cell, sources=True)
        self._panel.text.setHtml(explanation_of(self._sheet.form, cell, step))
        buttons: list[Button] = [("← " + _("Back"), partial(self._explain, trail[:-1]))] * (len(trail) > 1)
        if self._steps:
            buttons = [
                (
                    "← " + _("step::Back"),
                    partial(self.step, -1) if self._done > 1 or len(trail) > 1 else None,
                ),
                (_("Next") + " →", partial(self.step, 1) if self._done < len(self._steps) else None),
                (_("Next stage"), self.skip if self._done < len(self._steps) else None),
            ]
        self._panel.offer(buttons)
        self._inspector.show_lesson()
        self._view.bring_into_view(cell.key)

    def _light(self, cell: Quantity, *, sources: bool) -> None:
        sketch = next((part for part in self._sheet.parts() if isinstance(part, Sketch)), None)
        subjects = subjects_of(sketch, cell) if sketch else []
        keys = {source.key for source in cell.depends_on} if sources else set()
        self._view.focus_on(Focus(cell.key, keys | {ANSWER + key for key in keys}, subjects))
        self._panel.sketch.show_subjects(sketch, subjects)

    def _follow(self, key: str) -> None:
        source = next((cell for cell in self._trail[-1].depends_on if cell.key == key), None)
        if source is None:  # one of a student's mistakes
            self._view.go_to(ANSWER + key)
        elif source.entry and source.formula is None:
            self._view.go_to(source.key)
        elif self.practice:
            self._view.go_to(ANSWER + hidden_cells.original(source).key)
        else:
            self._explain([*self._trail, source])

    # Stepping through

    def step(self, by: int) -> None:
        """The first call empties the sheet, and shows its first step."""
        if self._steps:
            self._go_to_step(self._done + (by if by > 0 or len(self._trail) < 2 else 0))
        elif self.practice:
            self.notice.emit(
                _("This sheet is an exercise. Ask for a hint, or stop practising to step through it.")
            )
        elif steps := hidden_cells.in_order(self._sheet):
            self._steps = steps
            self._go_to_step(1)
        else:
            self.notice.emit(
                _("There are no steps to show: the sheet is empty, or too long to work by hand.")
            )

    def skip(self) -> None:
        """On to the first cell of another kind."""
        kinds = [lesson_for(self._sheet.form, cell.key) for cell in self._steps]
        others = (n for n in range(self._done, len(kinds)) if kinds[n] != kinds[self._done - 1])
        self._go_to_step(next(others, len(kinds)) + 1)

    def _go_to_step(self, number: int) -> None:
        self._done = min(max(number, 1), len(self._steps))
        self._view.stand_in(hidden_cells.up_to(self._sheet, self._steps, self._done))
        step = _("Step {n} of {m}. Esc shows the whole sheet.", n=self._done, m=len(self._steps))
        self._explain([self._steps[self._done - 1]], step)

    # Practising

    def switch_practice(self) -> None:
        """The answers stay in the job while practice is off."""
        starting = self.practice is None
        if starting and not Practice(self._sheet).asked:
            self.notice.emit(
                _("There are no steps to show: the sheet is empty, or too long to work by hand.")
            )
            self._view.commit()  # so that the menu's tick is taken back
            return
        self._set({PRACTICE: "on" if starting else "off"}, "")
        if practice := self.practice:
            self._view.go_to(practice.next_input)

    def hint(self) -> None:
        if (practice := self.practice) and self._view.key.startswith(ANSWER):
            self._set(practice.with_hint(self._view.key.removeprefix(ANSWER)), self._view.key)

    def _set(self, changes: dict[str, str], key: str) -> None:
        index = self._view.index
        self._document.set_fields(Place(index, key), {**self._document.job.sheets[index].fields, **changes})

    def _coach(self, practice: Practice, cell: Quantity) -> None:
        self._trail, hints, mark = [cell], practice.hints(cell.key), practice.marks.get(cell.key)
        settled = mark is not None and mark.verdict is not Verdict.WRONG
        self._light(cell, sources=hints >= work.FORMULA or settled)
        self._panel.text.setHtml(coaching_for(practice, cell))
        offers = (
            _("Hint: why (F2)"),
            _("Hint: the formula (F2)"),
            _("Hint: the figures (F2)"),
            _("Show the answer (F2)"),
        )
        self._panel.offer([(offers[min(hints, 3)], None if hints == work.RESULT or settled else self._ask)])
        self._inspector.show_lesson()

    def _ask(self) -> None:
        self._view.commit()
        self.hint()
