"""What is observed: a length, an angle or a plain number, with the units of its value and its errors."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from pingcha.kit.draft import ANY, Draft, Range, chosen
from pingcha.sheet.entry import RowSet
from pingcha.sheet.formula import Constant, Formula, Quantity, on_circle
from pingcha.sheet.quantities import computed
from pingcha.text.i18n import _
from pingcha.text.reading import places_of, read_angle, read_number
from pingcha.text.units import TURN, Angle, Azimuth, Number, Unit

BLANK = Constant(None, "")
MOST_PLACES = 10
ABOVE_ZERO = Range(1e-6, 1e6, "[]")
"""For a weight or a mean error. Beyond this range the tables could not show them."""

_ANGLES = Range(-TURN, TURN, "[]")


@dataclass(frozen=True)
class Measure:
    """Small quantities (differences, corrections, errors) are in mm for a length and in ″ for an angle."""

    kind: str
    places: int
    """Of the values, as typed."""

    @classmethod
    def of(cls, draft: Draft, kind: str, keys: Iterable[str]) -> "Measure":
        if kind == "angle":
            typed = (round(value, 3).normalize() for value in draft.peek(keys, read_angle))
            return cls(kind, max(map(places_of, typed), default=0))
        return cls(kind, typed_places(draft, keys, 3 if kind == "length" else 0))

    @property
    def scale(self) -> int:
        return 1000 if self.kind == "length" else 1

    def unit(self, finer: int = 0) -> Unit:
        return (Angle if self.kind == "angle" else Number)(self.places + finer)

    def unit_among(self, values: Iterable[Quantity], finer: int) -> Unit:
        """For a result. It stays on the circle if it comes of angles that are all on it."""
        if self.kind == "angle" and all(0 <= (quantity.value or 0) < TURN for quantity in values):
            return Azimuth(self.places + finer)
        return self.unit(finer)

    def small(self, finer: int = 0) -> Number:
        return Number(self.places + finer - (3 if self.kind == "length" else 0), signed=True)

    def error(self, finer: int = 2) -> Number:
        suffix = {"length": " mm", "angle": "″"}.get(self.kind, "")
        return Number(self.small(finer).places, suffix=suffix)

    def heading(self, words: str) -> str:
        return f"{words} (m)" if self.kind == "length" else words

    def small_heading(self, words: str) -> str:
        return words + {"length": "\n(mm)", "angle": "\n(″)"}.get(self.kind, "")

    def note(self, symbols: str) -> str:
        units = {"length": "mm", "angle": "″"}
        return (
            _("Unit of {symbols}: {unit}.", symbols=symbols, unit=units[self.kind])
            if self.kind in units
            else ""
        )

    def read(self, draft: Draft, key: str, symbol: str, label: str, *, required: bool) -> Quantity:
        within = _ANGLES if self.kind == "angle" else ANY
        return draft.number(key, symbol, label, self.unit(), within, required=required)

    def shrunk(self, difference: Formula) -> Formula:
        """A difference of values as a small quantity. Angles differ by the shorter way round."""
        if self.kind == "angle":
            return on_circle(difference, 0)
        return 1000 * difference if self.kind == "length" else difference

    def grown(self, small: Formula) -> Formula:
        """A small quantity in the unit of the values."""
        return small / 1000 if self.kind == "length" else small

    def reported(self, small: Quantity) -> Quantity:
        """For the results, where lengths are in metres."""
        if self.kind != "length":
            return small
        return computed(f"{small.key}.m", small.symbol, Number(small.unit.places + 3), small / 1000)


def kinds() -> dict[str, str]:
    return {"length": _("measure::length"), "angle": _("measure::angle"), "number": _("measure::number")}


def offer_kind(draft: Draft, label: str) -> str:
    entry = draft.choice("kind", label, kinds())
    draft.settings.append((label, entry))
    return chosen(entry)


def offer_sigma(draft: Draft, measure: Measure) -> Quantity:
    """The error that an observation of unit weight is expected to have. Without it there is no limit."""
    label = _("Expected σ")
    unit = replace(measure.error(), places=typed_places(draft, ["sigma"], 1))
    sigma = draft.number("sigma", "σ", label, unit, ABOVE_ZERO, required=False)
    draft.settings.append((label, sigma))
    return sigma


def typed_places(draft: Draft, keys: Iterable[str], least: int = 0) -> int:
    """The most decimal places that any of these numbers was typed with."""
    texts = (draft.typed(key).strip('±″"”＂秒m米 ') for key in keys)
    found = [least]
    for text in filter(None, texts):
        try:
            found.append(places_of(read_number(text)))
        except ValueError:
            continue
    return min(max(found), MOST_PLACES - 2)


def places_for(size: float | None, figures: int) -> int:
    """The decimal places that show a number of this size to so many significant figures."""
    if not size:
        return figures - 1
    return min(max(figures - 1 - math.floor(math.log10(abs(size)) + 1e-9), 0), MOST_PLACES + 2)


def largest(formulas: Iterable[Formula]) -> float:
    return max((abs(formula.value or 0) for formula in formulas), default=0)


def half_unit(quantity: Quantity) -> float:
    """The most that rounding changes it by."""
    return 0.5 * 10.0**-quantity.unit.places


def rounding(allowance: float) -> Constant:
    """The limit of a check that holds exactly but for rounding."""
    return Constant(allowance, _("rounding"))


def count(symbol: str, number: int) -> Quantity:
    """The number of rows, as a cell that formulas can name."""
    return computed(symbol, symbol, Number(0), Constant(number, str(number)))


@dataclass(frozen=True)
class Lines:
    """The rows that the user types. Blank ones are shown, and passed over."""

    rows: RowSet
    shown: Sequence[int]
    used: Sequence[int]

    @classmethod
    def of(cls, draft: Draft, prefix: str, columns: Sequence[str], least: int, most: int) -> "Lines":
        """Until `least` rows are filled in, the first blank ones count as lacking."""
        rows = draft.rows(prefix, columns, max(least, 2))
        shown = rows.numbers[:most]
        if rows.count > most:
            draft.refuse(rows.key(most, columns[0]), _("This sheet holds at most {count} rows.", count=most))
        used = [row for row in shown if not rows.is_blank(draft.fields, row)]
        used += [row for row in shown if row not in used][: max(0, least - len(used))]
        return cls(rows, shown, sorted(used))

    def keys(self, *columns: str) -> list[str]:
        return [self.rows.key(row, column) for row in self.used for column in columns]


def in_row(words: str, row: int) -> str:
    """A cell's label."""
    return _("{what} in row {row}", what=words, row=row)
