"""Weights (權): equal, typed, or from mean errors or lengths of route (book 002 §14, §15)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from pingcha.kit.draft import Draft, chosen
from pingcha.sheet.formula import Constant, Formula, Quantity, sqrt, total
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import _, translate
from pingcha.text.markup import rich, sub
from pingcha.text.units import Coefficient, Number
from pingcha_forms.theory.measures import ABOVE_ZERO, Lines, in_row, places_for, typed_places

_SYMBOLS = {"given": "p", "errors": "m", "lengths": "S"}


@dataclass(frozen=True)
class Weighting:
    """How the weights are found."""

    rule: str
    constant: Quantity | None
    """The mean error or the length that has unit weight."""

    @classmethod
    def offer(cls, draft: Draft) -> "Weighting":
        options = {
            "equal": _("weights::equal"),
            "given": _("weights::typed"),
            "errors": _("weights::by errors"),
            "lengths": _("weights::by lengths"),
        }
        entry = draft.choice("weights", _("theory::Weights"), options)
        draft.settings.append((_("theory::Weights"), entry))
        if chosen(entry) not in ("errors", "lengths"):
            return cls(chosen(entry), None)
        label, unit = _("Constant c"), Number(typed_places(draft, ["c"]))
        constant = draft.number("c", "c", label, unit, ABOVE_ZERO, otherwise=Constant(1, "1"))
        draft.settings.append((label, constant))
        return cls(chosen(entry), constant)

    @property
    def columns(self) -> tuple[str, ...]:
        return () if self.rule == "equal" else ("weight",)

    @property
    def mark(self) -> str:
        """The letter in [pvv], which equal weights go without."""
        return "" if self.rule == "equal" else "p"

    def read(self, draft: Draft, lines: Lines) -> "Weights":
        if self.rule == "equal":
            return Weights(self, {}, {})
        unit, symbol = Number(typed_places(draft, lines.keys("weight"))), _SYMBOLS[self.rule]
        typed = {
            row: draft.number(
                lines.rows.key(row, "weight"),
                symbol + sub(row),
                in_row(self._words(), row),
                unit,
                ABOVE_ZERO,
                required=row in lines.used,
            )
            for row in lines.shown
        }
        if self.constant is None:
            return Weights(self, typed, typed)
        ratios = {row: self.constant / source for row, source in typed.items()}
        formulas = {row: ratio**2 if self.rule == "errors" else ratio for row, ratio in ratios.items()}
        least = min((formula.value for formula in formulas.values() if formula.value), default=1)
        unit = Coefficient(places_for(least, 3))
        found = {row: computed(f"p.{row}", "p" + sub(row), unit, p) for row, p in formulas.items()}
        return Weights(self, typed, found)

    def headings(self) -> list[str]:
        if self.rule == "equal":
            return []
        derived = {"errors": [rich("p = (c / m)^{2}")], "lengths": ["p = c / S"]}
        return [f"{self._words()}\n{_SYMBOLS[self.rule]}", *derived.get(self.rule, [])]

    def _words(self) -> str:
        words = {
            "given": _("theory::Weight"),
            "errors": _("theory::Mean error"),
            "lengths": _("theory::Route"),
        }
        return words[self.rule]


@dataclass(frozen=True)
class Weights:
    """The weights of the rows. If they are equal there are none, and formulas are written without them."""

    weighting: Weighting
    typed: Mapping[int, Quantity]
    p: Mapping[int, Quantity]

    @property
    def places(self) -> int:
        return max((p.unit.places for p in self.p.values()), default=0)

    def times(self, row: int, term: Formula) -> Formula:
        return self.p[row] * term if self.p else term

    def over(self, row: int, term: Formula) -> Formula:
        return term / self.p[row] if self.p else term

    def size(self, row: int) -> float:
        return (self.p[row].value or 0) if self.p else 1

    def slack(self, row: int) -> float:
        """How far the printed weight is from the one that is used."""
        return abs((self.p[row].printed or 0) - self.size(row)) if self.p else 0

    def sum(self, rows: Iterable[int]) -> Quantity:
        return from_printed("p.sum", "[p]", Number(self.places), total(self.p[row] for row in rows))

    def check_largest(
        self,
        draft: Draft,
        name: str,
        errors: Mapping[int, Quantity],
        limit: Formula,
        lines: Lines,
        *columns: str,
    ) -> None:
        """Hold the largest error, brought to unit weight, against a limit of three standard errors.

        `name` is a message marked with `N_`. A slip is looked for in `columns`.
        """
        draft.misfits, draft.suspected = [], []
        if limit.value is None:
            return
        reduced = {row: error * sqrt(self.p[row]) if self.p else error for row, error in errors.items()}
        worst = max(reduced, key=lambda row: abs(reduced[row].value or 0))
        unit = Number(max(errors[worst].unit.places, places_for(limit.value, 3)), signed=True)
        value = computed("largest", reduced[worst].written(), unit, reduced[worst])
        draft.check(
            translate(name).format(symbol=value.symbol), value, limit, lines.rows.key(worst, columns[0])
        )
        draft.misfits = [3 * (each.value or 0) / limit.value for each in reduced.values()]
        draft.suspected = [draft.entries[key] for key in lines.keys(*columns)]
