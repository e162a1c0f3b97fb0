"""The preview of an import: the file's table, what each column will fill, and which of them is north."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker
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

from pingcha.formats.tables.columns import propose
from pingcha.formats.tables.file_table import FileTable, letters
from pingcha.formats.tables.notices import notices, unused_worksheets
from pingcha.formats.tables.plan import Plan, Rivals
from pingcha.formats.tables.records import Record, objection, records
from pingcha.formats.tables.targets import Target
from pingcha.job.disk import FileError
from pingcha.survey.point_list import looks_east_first
from pingcha.text.i18n import _
from pingcha.ui.dialogs.import_preview import Preview
from pingcha.ui.widgets import plain_label, side_by_side, stacked

_SAMPLE = 500
_ENCODINGS = {"UTF-8": "utf-8", "GB18030 / GBK": "gb18030", "Big5": "big5"}
_ENCODINGS |= {f"Windows-{page}": f"cp{page}" for page in (1250, 1251, 1252)}


class ImportDialog(QDialog):
    """Once it is accepted, `found` are the rows for `target`. `read_in` reads the file again in an encoding."""

    def __init__(
        self,
        parent: QWidget,
        name: str,
        tables: Sequence[FileTable],
        targets: Sequence[Target],
        cass: bool,
        read_in: Callable[[str], Sequence[FileTable]],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Import {name}", name=name))
        self.resize(960, 600)
        self._tables, self._targets, self._cass = tables, targets, cass
        self._as_found, self._read_in = tables, read_in
        self.found: list[Record] = []
        self.choices: list[QComboBox] = []
        self.worksheet, self.into, self.angles = QComboBox(), QComboBox(), QComboBox()
        self.worksheet.addItems([table.name for table in tables])
        self.into.addItems([target.title for target in targets])
        self.angles.addItems([_("23.4511 is 23°45′11″"), _("23.4511 is decimal degrees")])
        self.angles.setPlaceholderText(_("How is 23.4511 to be read?"))
        self.encoding = QComboBox()
        for words, codec in ({_("encoding::As found"): ""} | _ENCODINGS).items():
            self.encoding.addItem(words, codec)
        self.question, self.answers = plain_label(), QComboBox(placeholderText=_("Choose a column"))
        self.first, self.last = QSpinBox(), QSpinBox()
        self.replacing = QCheckBox(_("&Replace the rows that are there"))
        self.swap = QPushButton(_("&Swap north and east"), autoDefault=False)
        self.table = QTableView(wordWrap=False)
        self.table.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.table.setTabKeyNavigation(False)
        self.axes, self.notices, self.verdict = plain_label(), plain_label(), plain_label()
        for label in (self.axes, self.question):
            label.setStyleSheet("font-weight: bold")
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.ok = self.buttons.addButton(_("&Import"), QDialogButtonBox.ButtonRole.AcceptRole)
        self._arrange()
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        for box in (self.worksheet, self.into):
            box.currentIndexChanged.connect(self._guess)
        for signal in (self.first.valueChanged, self.last.valueChanged, self.angles.currentIndexChanged):
            signal.connect(self._read)
        self.encoding.currentIndexChanged.connect(self._decode)
        self.answers.activated.connect(self._answer)
        self.swap.clicked.connect(self._swap)
        self._guess()
        self.ok.setDefault(True)

    def _arrange(self) -> None:
        top = side_by_side()
        fields: list[tuple[str, QWidget]] = [(_("import::In&to"), self.into)]
        fields += [(_("&Worksheet"), self.worksheet)] * (len(self._tables) > 1)
        fields += [(_("&Encoding"), self.encoding)] * bool(self._tables[0].delimiter)
        for text, widget in (*fields, (_("&From line"), self.first), (_("to &line"), self.last)):
            label = QLabel(text)
            label.setBuddy(widget)
            top.addWidget(label)
            top.addWidget(widget, 2 if widget is self.into else 0)
            top.addSpacing(10)
        middle = side_by_side((self.axes, 1), self.swap, self.angles)
        asking = side_by_side((self.question, 1), self.answers)
        bottom = side_by_side(self.replacing, (self.buttons, 1))
        self.setLayout(stacked(top, asking, middle, (self.table, 1), self.notices, self.verdict, bottom))

    @property
    def _file(self) -> FileTable:
        return self._tables[self.worksheet.currentIndex()]

    @property
    def target(self) -> Target:
        return self._targets[self.into.currentIndex()]

    def _decode(self) -> None:
        codec = self.encoding.currentData()
        try:
            self._tables = self._read_in(codec) if codec else self._as_found
        except FileError as error:
            self.encoding.setCurrentIndex(0)
            self.verdict.setText(f"▲ {error}")
        else:
            self._guess()

    def _guess(self) -> None:
        lines, columns = self._file.lines, self.target.columns
        self._guessed = plan = propose(self._file, columns, cass=self._cass)
        self._unanswered = list(plan.rivals)
        self._preview = Preview(self, self._file)
        self.table.setModel(self._preview)
        self.choices = []
        for column, key in enumerate(plan.keys):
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
            self.angles.setCurrentIndex(-1 if plan.degrees is None else plan.degrees)
        self.angles.setVisible(any(column.kind == "angle" for column in columns))
        self.replacing.setEnabled(self.target.rows.count > 0)
        self._read()

    def _swap(self) -> None:
        for box in self.choices:
            with QSignalBlocker(box):
                key = box.currentData()
                box.setCurrentIndex(box.findData({"x": "y", "y": "x"}.get(key, key)))
        self._read()

    def _ask(self, plan: Plan) -> Rivals | None:
        """Put the first question that is open. Choosing a column in the table answers one too."""
        self._unanswered = [rivals for rivals in self._unanswered if rivals.column.key not in plan.keys]
        rivals = next(iter(self._unanswered), None)
        self.answers.clear()
        if rivals:
            self.question.setText(plan.question(rivals))
            self.answers.addItems([*(plan.label(each[0]) for each in rivals.candidates), _("(not used)")])
        for widget in (self.question, self.answers):
            widget.setVisible(rivals is not None)
        return rivals

    def _answer(self, position: int) -> None:
        column, candidates = self._unanswered.pop(0)
        for c in candidates[position] if position < len(candidates) else ():
            with QSignalBlocker(self.choices[c]):
                self.choices[c].setCurrentIndex(self.choices[c].findData(column.key))
        self._read()

    def _read(self) -> None:
        numbers = [line.number for line in self._file.lines]
        keys = tuple(box.currentData() for box in self.choices)
        has_angles = any(column.kind == "angle" and column.key in keys for column in self.target.columns)
        plan = replace(
            self._guessed,
            start=bisect_left(numbers, self.first.value()),
            stop=bisect_right(numbers, self.last.value()),
            keys=keys,
            degrees=None
            if has_angles and self.angles.currentIndex() < 0
            else self.angles.currentIndex() == 1,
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
        if self._ask(plan):
            reason = _("Answer the question above.")
        if ("x" in keys) != ("y" in keys):
            reason = reason or _("Choose both the north and the east column, or neither.")
        count = _("Rows to import: {count}.", count=len(self.found))
        self.verdict.setText("▲ " + reason if reason else count)
        self.ok.setEnabled(bool(self.found) and not reason)
        said = notices(self._file, plan, self.target.columns, self.found) if self.found else []
        said += unused_worksheets([table for table in self._tables if table is not self._file])
        self.notices.setText("\n".join(said))
        self.notices.setVisible(bool(said))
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
            if plan.headings and plan.assumed and not plan.obstacle:
                warning = _("The file doesn't say which column is north. In CAD and GIS, x is east.")
            lines.append("▲ " + warning)
        self.axes.setText("\n".join(lines))
