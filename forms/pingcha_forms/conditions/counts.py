"""The number of conditions, by the counting formulas (公式法) and as found."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from pingcha.engine.conditions.equations import Equations, Kind
from pingcha.engine.conditions.survey import Counts
from pingcha.kit.draft import Draft
from pingcha.kit.tables import DASH
from pingcha.sheet.formula import Constant, Formula, Method, Quantity
from pingcha.sheet.model import Cell, Row, Table
from pingcha.sheet.quantities import computed
from pingcha.text.i18n import N_, _
from pingcha.text.markup import sub
from pingcha.text.units import Number

_WHOLE = Number(0)
_CLASSIC = {"figure": Kind.FIGURE, "horizon": Kind.HORIZON, "pole": Kind.POLE}


@dataclass(frozen=True)
class Tally:
    symbols: Mapping[str, Quantity]
    """By what each counts, in words."""
    due: Mapping[str, Quantity]
    found: Mapping[str, Quantity]

    def check(self, draft: Draft) -> None:
        gap = computed("count.gap", "δr", Number(0, signed=True), self.found["total"] - self.due["total"])
        draft.check(_("Conditions found, less those due"), gap, Constant(0, "0"), "", _WHOLE)

    def table(self, draft: Draft) -> Table:
        names = {
            "figure": _("condition::Figure"),
            "horizon": _("condition::Horizon"),
            "pole": _("condition::Pole"),
            "other": _("condition::Others"),
            "total": _("condition::In all"),
        }
        rows = [
            Row([Cell(words, 2, align="left", small=True), cell.symbol, cell])
            for words, cell in self.symbols.items()
        ]
        headings = _("Kind"), _("Formula"), _("count::Due"), _("count::Found")
        rows.append(Row([Cell(heading, heading=True, small=True) for heading in headings], opens=True))
        apply = all((due.value or 0) >= 0 for due in self.due.values())
        for kind, due in self.due.items():
            formula, whole = due.formula.written() if due.formula else "", kind == "total"
            shown = Cell(due if apply or whole else DASH, strong=whole)
            found = Cell(self.found[kind], strong=whole)
            rows.append(Row([Cell(names[kind], small=True), Cell(formula, small=True), shown, found]))
        differ = any(self.found[kind].value not in (None, due.value) for kind, due in self.due.items())
        note = _(
            "The formulas by kind suppose a net of triangles, which this figure is not. The total holds for any."
        )
        title = draft.section(N_("Number of conditions"))
        return Table(title, [26, 46, 14, 16], (), rows, note=note if differ else "")


def _kinds(equations: Equations) -> Iterator[Kind | None]:
    """A condition that leans on starting data or an unknown is none of the independent figure's."""
    for condition in equations.conditions:
        own = equations.needed([condition.function]) <= equations.survey.observations.keys()
        yield condition.kind if own else None


def tally(counts: Counts | None, equations: Equations | None) -> Tally:
    def counted(key: str, symbol: str, value: int | None) -> Quantity:
        return computed(f"count.{key}", symbol, _WHOLE, Method(value, _("counted")))

    symbols = "p", "p′", "l", "l′", "n", "n" + sub("s"), "d"
    cells = [counted(*cell) for cell in zip(Counts._fields, symbols, counts or [None] * 7, strict=True)]
    points, unoccupied, lines, one_way, angles, sides, surplus = cells
    unknowns = counted("unknowns", "u", len(equations.unknowns) if equations else None)
    words = {
        _("count::Points"): points,
        _("Points not occupied"): unoccupied,
        _("Lines sighted"): lines,
        _("Lines sighted one way"): one_way,
        _("Angles, or directions less stations"): angles,
        _("Measured sides"): sides,
        _("Surplus starting data"): surplus,
        _("Unknowns"): unknowns,
    }
    independent = angles + sides - 2 * points + 3 if sides.value else angles - 2 * points + 4
    formulas: dict[str, Formula] = {
        "figure": lines - one_way - (points - unoccupied) + 1,
        "horizon": angles - (2 * lines - one_way) + (points - unoccupied),
        "pole": lines - 2 * points + 3,
        "other": (sides - 1 + surplus if sides.value else surplus) + unknowns,
        "total": independent + surplus + unknowns,
    }
    due = {kind: computed(f"count.{kind}.due", "r", _WHOLE, formula) for kind, formula in formulas.items()}
    kinds = Counter(_kinds(equations) if equations else ())
    numbers = {name: kinds[kind] for name, kind in _CLASSIC.items()}
    numbers |= {"other": kinds.total() - sum(numbers.values()), "total": kinds.total()}
    found = {kind: counted(kind, "r", number if equations else None) for kind, number in numbers.items()}
    return Tally(words, due, found | {"unknowns": unknowns})
