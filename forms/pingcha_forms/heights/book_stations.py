"""A station of third- or fourth-order levelling with two-faced staves (雙面尺): its readings and their reduction.

The black face of a staff starts at zero and the red at its constant K. Readings are in millimetres.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pingcha.kit.draft import Draft, Range, chosen
from pingcha.sheet.entry import Entry, RowSet
from pingcha.sheet.formula import Constant, Formula, Quantity
from pingcha.sheet.quantities import from_printed, withheld
from pingcha.text.i18n import N_, _, translate
from pingcha.text.markup import sub
from pingcha.text.reading import places_of, read_number
from pingcha.text.units import Number, Unit

MILLIMETRES, SIGNED = Number(0), Number(0, signed=True)
METRES, SIGNED_METRES = Number(1), Number(1, signed=True)
MEAN = Number(4, signed=True)

_READINGS = {
    "back.lower": N_("Back lower hair at station {row}"),
    "back.upper": N_("Back upper hair at station {row}"),
    "back.black": N_("Back black face at station {row}"),
    "fore.lower": N_("Fore lower hair at station {row}"),
    "fore.upper": N_("Fore upper hair at station {row}"),
    "fore.black": N_("Fore black face at station {row}"),
    "fore.red": N_("Fore red face at station {row}"),
    "back.red": N_("Back red face at station {row}"),
}
"""In the order of observation: back, fore, fore, back. They are (1) to (8) of the classic record."""

COLUMNS = ("to", *_READINGS, "staff")

_USUAL_CONSTANTS = 4687, 4787


class Reading(Unit):
    """Four figures, as they are booked: 0739."""

    def _digits(self, count: int) -> str:
        return f"{count:04}"


READING, DIFFERENCE = Reading(0), Reading(0, signed=True)


class Sight(NamedTuple):
    lower: Quantity
    upper: Quantity
    black: Quantity
    red: Quantity
    constant: Quantity
    distance: Quantity
    gap: Quantity
    """K + black − red"""


@dataclass(frozen=True)
class Station:
    row: int
    start: str
    to: Entry
    staff: Entry
    """Which staff is at the back."""
    back: Sight
    fore: Sight
    imbalance: Quantity
    running: Quantity
    black: Quantity
    red: Quantity
    gap: Quantity
    mean: Quantity


def read_reading(
    draft: Draft, key: str, symbol: str, label: str, required: bool, usual: Formula | None = None
) -> Quantity:
    """Typed in millimetres, or in metres if it has decimals: 1571 or 1.571."""
    if not any(map(places_of, draft.peek([key], read_number))):
        return draft.number(
            key, symbol, label, READING, Range(0, 10_000, "["), required=required, otherwise=usual
        )
    typed = draft.number(key, symbol, label, Number(3), Range(0, 10, "["))
    if typed.value is None:
        return typed
    if round(typed.value * 1000, 6) % 1:
        draft.refuse(key, _("{label} must be read to whole millimetres.", label=label))
        return withheld(
            replace(typed, entry=replace(draft.entries[key], shown=draft.typed(key), error=label))
        )
    return replace(typed, unit=READING, value=typed.count)


def read_constants(draft: Draft) -> tuple[Quantity, Quantity]:
    """Staff 1 is the one at the back of the first station. If it has one usual constant, staff 2 has the other."""
    low, high = _USUAL_CONSTANTS
    labels = [_("Constant of staff {number}", number=number) for number in (1, 2)]
    first = read_reading(draft, "K1", "K" + sub(1), labels[0], True, Constant(low, str(low)))
    other = {low: high, high: low}.get(first.count or 0)
    return first, read_reading(
        draft, "K2", "K" + sub(2), labels[1], True, Constant(other, str(other)) if other else None
    )


def read_stations(
    draft: Draft, rows: RowSet, used: Sequence[int], start: str, constants: Sequence[Quantity]
) -> list[Station]:
    """Blank rows too. Unless a row says otherwise, the fore staff stays where it is and becomes the back one."""
    stations: list[Station] = []
    behind, staff = None, "1"
    for row in rows.numbers:
        filled = not rows.is_blank(draft.fields, row)
        to = draft.text(
            rows.key(row, "to"), _("Fore point at station {row}", row=row), f"TP{row}" if filled else ""
        )
        read = {
            column: read_reading(
                draft, rows.key(row, column), f"({n})", translate(label).format(row=row), row in used
            )
            for n, (column, label) in enumerate(_READINGS.items(), 1)
        }
        options = {"": _("in turn"), "1": "1", "2": "2"}
        entry = draft.choice(rows.key(row, "staff"), _("Back staff at station {row}", row=row), options)
        back = chosen(entry) or staff
        if not entry.typed:
            entry = replace(entry, shown=back if row in used else "")
        pair = constants if back == "1" else constants[::-1]
        name = (behind.to.shown if behind else start) if row in used else ""
        stations.append(_reduce(row, name, to, entry, read, pair, behind))
        if row in used:
            behind, staff = stations[-1], "2" if back == "1" else "1"
    return stations


def _reduce(
    row: int,
    start: str,
    to: Entry,
    staff: Entry,
    read: dict[str, Quantity],
    constants: Sequence[Quantity],
    behind: Station | None,
) -> Station:
    def cell(name: str, number: int, unit: Unit, formula: Formula) -> Quantity:
        return from_printed(f"{name}.{row}", f"({number})", unit, formula)

    def sight(side: str, constant: Quantity, numbers: tuple[int, int]) -> Sight:
        lower, upper, black, red = (read[f"{side}.{name}"] for name in ("lower", "upper", "black", "red"))
        distance = cell(f"sight.{side}", numbers[0], METRES, abs(lower - upper) / 10)
        gap = cell(f"faces.{side}", numbers[1], SIGNED, constant + black - red)
        return Sight(lower, upper, black, red, constant, distance, gap)

    back, fore = sight("back", constants[0], (9, 14)), sight("fore", constants[1], (10, 13))
    imbalance = cell("imbalance", 11, SIGNED_METRES, back.distance - fore.distance)
    running = cell("running", 12, SIGNED_METRES, behind.running + imbalance if behind else imbalance)
    black = cell("black", 15, DIFFERENCE, back.black - fore.black)
    red = cell("red", 16, DIFFERENCE, back.red - fore.red)
    offset = back.constant - fore.constant
    gap = cell("gap", 17, SIGNED, black - red + offset)
    mean = cell("mean", 18, MEAN, (black + red - offset) / 2000)
    return Station(row, start, to, staff, back, fore, imbalance, running, black, red, gap, mean)
