"""Rows of known heights: the fields `known.<row>.name` and `known.<row>.h`."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from pingcha.kit.cells import copied
from pingcha.kit.draft import Draft
from pingcha.kit.points import require_distinct_names
from pingcha.sheet.formula import Quantity
from pingcha.sheet.model import Row, Table
from pingcha.text.i18n import N_, _
from pingcha_forms.heights.inputs import Benchmark, Units, read_height, read_rows


@dataclass(frozen=True)
class Benchmarks:
    rows: Sequence[Benchmark]
    """Blank ones too."""

    @property
    def heights(self) -> dict[str, Quantity]:
        """By name, as later tables repeat them."""
        return {name.shown: copied(height) for name, height in self.rows if name.shown}

    def table(self, draft: Draft) -> Table:
        head = [Row([_("Point"), _("Height H (m)")])]
        return Table(draft.section(N_("Starting data")), [1, 1.2], head, [Row(mark) for mark in self.rows])

    def warn_of_unused(self, draft: Draft, used: Collection[str]) -> None:
        """Its name may be spelt otherwise below, where it would pass for a new point."""
        for name, _height in self.rows:
            if name.shown and name.shown not in used:
                draft.warn(
                    name.key, _('The known point "{name}" is not used. Check its spelling.', name=name.shown)
                )


def read_benchmarks(draft: Draft, units: Units) -> Benchmarks:
    rows, used = read_rows(draft, "known", ("name", "h"), 3)
    marks = []
    for row in rows.numbers:
        needed = row in used
        name = draft.text(rows.key(row, "name"), _("Name of known point {row}", row=row), required=needed)
        marks.append(
            Benchmark(
                name, read_height(draft, rows.key(row, "h"), name.shown or f"({row})", units, required=needed)
            )
        )
    require_distinct_names(draft, [mark.name for mark in marks if mark.name.shown])
    return Benchmarks(marks)
