"""The stations of third- or fourth-order levelling with two-faced staves (雙面尺): their readings, reduced.

The black face of a staff starts at zero and the red at its constant K. Readings are in millimetres.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from pingcha.kit import Choice, Draft, Field, Name, Range, Record, Rows, read_rows, typed_places
from pingcha.sheet.editing import changed_keys
from pingcha.sheet.entry import Entry, Fields, Shift
from pingcha.sheet.formula import Constant, Formula, Quantity
from pingcha.sheet.quantities import withheld
from pingcha.text.i18n import N_, _, translate
from pingcha.text.markup import sub
from pingcha.text.measures import MILLIMETRE
from pingcha.text.units import Unit, metres, millimetres
from pingcha_forms.heights.inputs import is_begun, worked

SIGHT, IMBALANCE = metres(1), metres(1, signed=True)
GAP, MEAN = millimetres(0, signed=True), metres(4, signed=True)
OTHER_STAFF = {"1": "2", "2": "1"}

_READINGS = {
    "back.lower": N_("Back lower hair"),
    "back.upper": N_("Back upper hair"),
    "back.black": N_("Back black face"),
    "fore.lower": N_("Fore lower hair"),
    "fore.upper": N_("Fore upper hair"),
    "fore.black": N_("Fore black face"),
    "fore.red": N_("Fore red face"),
    "back.red": N_("Back red face"),
}
"""In the order of observation: back, fore, fore, back. They are (1) to (8) of the classic record."""

_USUAL_CONSTANTS = 4687, 4787
_NEAR_MM = 10


class _FourFigures(Unit):
    """As readings are booked: 0739."""

    def _digits(self, count: int) -> str:
        return f"{count:04}"


_READING, _DIFFERENCE = _FourFigures(0, measure=MILLIMETRE), _FourFigures(0, True, measure=MILLIMETRE)


def _read_reading(
    draft: Draft, key: str, symbol: str, label: str, required: bool = True, usual: Formula | None = None
) -> Quantity:
    """Typed in millimetres, or in metres if it has decimals: 1571 or 1.571."""
    if not typed_places(draft, [key]):
        return draft.number(
            key, symbol, label, _READING, Range(0, 10_000, "["), required=required, otherwise=usual
        )
    typed = draft.number(key, symbol, label, metres(3), Range(0, 10, "["))
    if round((typed.value or 0) * 1000, 6) % 1:
        draft.refuse(key, _("{label} must be read to whole millimetres.", label=label))
        return withheld(
            replace(typed, entry=replace(draft.entries[key], shown=draft.typed(key), error=label))
        )
    return replace(typed, unit=_READING, value=typed.count)


@dataclass(frozen=True)
class _Reading(Field):
    symbol: str

    def read(self, draft: Draft, record: Record, label: str) -> Quantity:
        return _read_reading(draft, record.key(self.key), self.symbol, label, record.used)


class _BackStaff(Choice):
    """Unless a row says otherwise, the fore staff stays where it is and becomes the back one."""

    def read(self, draft: Draft, record: Record, label: str) -> Entry:
        entry = super().read(draft, record, label)
        if entry.typed or not record.used:
            return entry
        behind = record.previous.entry(self.key).shown if record.position else ""
        return replace(entry, shown=OTHER_STAFF.get(behind, "1"))


def read_constants(draft: Draft) -> tuple[Quantity, Quantity]:
    """Staff 1 is the one at the back of the first station. If it has one usual constant, staff 2 has the other."""

    def read(number: int, usual: int | None) -> Quantity:
        label, otherwise = _("Constant of staff {number}", number=number), Constant(usual, str(usual))
        return _read_reading(
            draft, f"K{number}", "K" + sub(number), label, usual=otherwise if usual else None
        )

    low, high = _USUAL_CONSTANTS
    first = read(1, low)
    return first, read(2, {low: high, high: low}.get(first.count or 0))


def read_stations(draft: Draft, constants: Sequence[Quantity]) -> Rows:
    """Each with the constants `back.K` and `fore.K` of its staves, and the cells (9) to (18) of the record."""
    stations = read_rows(
        draft,
        "station",
        Name("to", _("Fore point"), lambda s: f"TP{s.row}" if is_begun(s) else "", required=False),
        *(_Reading(key, translate(name), f"({n})") for n, (key, name) in enumerate(_READINGS.items(), 1)),
        _BackStaff("staff", _("Back staff"), {"": _("in turn"), "1": "1", "2": "2"}),
        spare=8,
    )
    for station in stations:
        _reduce(station, *(constants if station.entry("staff").shown == "1" else constants[::-1]))
    draft.realign = partial(_keeping_staves, stations)
    return stations


def _reduce(station: Record, back: Quantity, fore: Quantity) -> None:
    def cell(column: str, number: int, unit: Unit, formula: Formula) -> Quantity:
        return worked(station, column, f"({number})", unit, formula, printed=True)

    for side, constant, (sight, faces) in (("back", back, (9, 14)), ("fore", fore, (10, 13))):
        station.put(f"{side}.K", constant)
        cell(f"sight.{side}", sight, SIGHT, abs(station[f"{side}.lower"] - station[f"{side}.upper"]) / 10)
        cell(f"faces.{side}", faces, GAP, constant + station[f"{side}.black"] - station[f"{side}.red"])
    imbalance = cell("imbalance", 11, IMBALANCE, station["sight.back"] - station["sight.fore"])
    cell("running", 12, IMBALANCE, station.previous["running"] + imbalance if station.position else imbalance)
    black = cell("black", 15, _DIFFERENCE, station["back.black"] - station["fore.black"])
    red = cell("red", 16, _DIFFERENCE, station["back.red"] - station["fore.red"])
    cell("gap", 17, GAP, black - red + (back - fore))
    cell("mean", 18, MEAN, (black + red - (back - fore)) / 2000)


def fits_other_staves(station: Record) -> bool | None:
    """Whether its black and red faces agree only with the staves exchanged. None until they are all read."""
    back, fore = station["faces.back"].value, station["faces.fore"].value
    offset = (station["back.K"] - station["fore.K"]).value
    if back is None or fore is None or offset is None:
        return None
    return max(abs(back - offset), abs(fore + offset)) < _NEAR_MM < min(abs(back), abs(fore))


def _keeping_staves(stations: Rows, before: Fields, after: Fields, shift: Shift | None) -> Fields:
    """Where a station comes or goes, write in the staff of any later one whose turn would change.

    One that fits the other staves is left to its turn: it is what a missed or doubled station leads to.
    """
    cells = replace(stations.cells, count=stations.cells.count + 1)
    if not shift and cells.filled(before) == cells.filled(after):
        return after
    retyped = (
        set() if shift else {place[0] for place in map(cells.locate, changed_keys(before, after)) if place}
    )
    had = {
        shift.new_row(station.row) if shift else station.row: station.entry("staff").shown
        for station in stations
        if station.row not in retyped and fits_other_staves(station) is False
    }
    kept, turn = dict(after), "1"
    for row in cells.filled(after):
        key = cells.key(row, "staff")
        if not kept.get(key, "").strip() and had.get(row, turn) != turn:
            kept[key] = had[row]
        turn = OTHER_STAFF.get(kept.get(key, "").strip() or turn, "1")
    return kept
