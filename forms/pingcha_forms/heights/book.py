"""The record of third- and fourth-order levelling (三、四等水準測量手簿), for one section.

The staves have two faces (雙面尺): the black starts at zero, and the red at the staff's constant K.
Readings are in millimetres.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

from pingcha.kit import (
    Choice,
    Comparison,
    Draft,
    Field,
    Item,
    Name,
    Range,
    Record,
    Rows,
    check_worst,
    equations,
    limit_of,
    offer_grade,
    read_name,
    read_rows,
    typed_places,
    unindexed,
)
from pingcha.kit.copies import copied_column, judge_copies
from pingcha.sheet.editing import changed_keys
from pingcha.sheet.entry import Entry, Fields, Shift
from pingcha.sheet.formula import Constant, Formula, Quantity
from pingcha.sheet.model import Cell, Results, Row, Table
from pingcha.sheet.quantities import column_sum, from_printed, withheld
from pingcha.survey.limits import Grade
from pingcha.text.i18n import N_, _, translate
from pingcha.text.markup import rich, sub
from pingcha.text.measures import MILLIMETRE
from pingcha.text.units import COUNT, Unit, kilometres, metres, millimetres
from pingcha_forms.heights.inputs import is_begun
from pingcha_forms.heights.judging import grade_to_meet
from pingcha_forms.heights.results import failed_keys, flagged, labelled

_CHECKS = {
    "sight": [
        (N_("Station {row}: backsight (m)"), "sight.back", "back.lower"),
        (N_("Station {row}: foresight (m)"), "sight.fore", "fore.lower"),
    ],
    "difference": [(N_("Station {row}: back less fore sight (m)"), "imbalance", "back.lower")],
    "running": [(N_("Station {row}: running difference (m)"), "running", "back.lower")],
    "reading": [
        (N_("Station {row}: back black and red (mm)"), "faces.back", "back.red"),
        (N_("Station {row}: fore black and red (mm)"), "faces.fore", "fore.red"),
    ],
    "faces": [(N_("Station {row}: the two differences (mm)"), "gap", "back.black")],
}
"""By a grade's limit: the name of each check, the cell that it holds, and the reading to look at first."""

_SIGHT, _IMBALANCE = metres(1), metres(1, signed=True)
_GAP, _MEAN = millimetres(0, signed=True), metres(4, signed=True)
_OTHER_STAFF = {"1": "2", "2": "1"}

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
_NEAR_MM, _OFF_MIDDLE_MM = 10, 20
_ON_STAFF = Range(0, 10_000, "[")


class _FourFigures(Unit):
    """As readings are booked: 0739."""

    def _digits(self, count: int) -> str:
        return f"{count:04}"


_READING, _DIFFERENCE = _FourFigures(0, measure=MILLIMETRE), _FourFigures(0, True, measure=MILLIMETRE)


def fill(draft: Draft) -> None:
    grade = offer_grade(draft, "levelling-station", "order-4")[1]
    start, constants = read_name(draft, "A"), _read_constants(draft)
    draft.settings += [(_("junction::From"), start), *((constant.symbol, constant) for constant in constants)]
    stations = _read_stations(draft, constants)
    _check(draft, grade, stations)
    draft.suspected = ()  # each check already names its reading
    record = _record(draft, stations, start.shown)
    page, values = _page_check(draft, stations)
    draft.add(record, page)
    if draft.is_whole:
        if len(stations) % 2:
            draft.warn("", _("The number of stations is odd, so the staves' zero errors don't cancel."))
        draft.results = Results(values=values)


def _read_reading(
    draft: Draft, key: str, symbol: str, label: str, required: bool = True, usual: int | None = None
) -> Quantity:
    """Typed in millimetres, or in metres if it has decimals: 1571 or 1.571."""
    if not typed_places(draft, [key]):
        return draft.number(key, symbol, label, _READING, _ON_STAFF, required=required, otherwise=usual)
    typed = draft.number(key, symbol, label, metres(3), Range(0, 10, "["))
    if round((typed.value or 0) * 1000, 6) % 1:
        draft.refuse(key, _("{label} must be read to whole millimetres.", label=label))
        entry = replace(draft.entries[key], shown=draft.typed(key), error=label)
        return withheld(replace(typed, entry=entry))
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
        return replace(entry, shown=_OTHER_STAFF.get(behind, "1"))


def _read_constants(draft: Draft) -> tuple[Quantity, Quantity]:
    """Staff 1 is the one at the back of the first station. If it has one usual constant, staff 2 has the other."""

    def read(number: int, usual: int | None) -> Quantity:
        label = _("Constant of staff {number}", number=number)
        return _read_reading(draft, f"K{number}", "K" + sub(number), label, usual=usual)

    low, high = _USUAL_CONSTANTS
    first = read(1, low)
    return first, read(2, {low: high, high: low}.get(first.count or 0))


def _read_stations(draft: Draft, constants: Sequence[Quantity]) -> Rows:
    """Each with the constants `back.K` and `fore.K` of its staves, and the cells (9) to (18) of the record."""
    stations = read_rows(
        draft,
        "station",
        Name("to", _("Fore point"), lambda s: f"TP{s.row}" if is_begun(s) else "", required=False),
        *(_Reading(key, translate(name), f"({n})") for n, (key, name) in enumerate(_READINGS.items(), 1)),
        _BackStaff("staff", _("Back staff"), {"": _("in turn"), "1": "1", "2": "2"}),
        spare=8,
        computed_keys="{column}.{row}",
    )
    for station in stations:
        _reduce(station, *(constants if station.entry("staff").shown == "1" else constants[::-1]))
    draft.realign = partial(_keeping_staves, stations)
    return stations


def _reduce(station: Record, back: Quantity, fore: Quantity) -> None:
    def cell(column: str, number: int, unit: Unit, formula: Formula) -> Quantity:
        return station.compute(column, unindexed(f"({number})"), unit, formula, printed=True)

    for side, constant, (sight, faces) in (("back", back, (9, 14)), ("fore", fore, (10, 13))):
        station.put(f"{side}.K", constant)
        cell(f"sight.{side}", sight, _SIGHT, abs(station[f"{side}.lower"] - station[f"{side}.upper"]) / 10)
        cell(f"faces.{side}", faces, _GAP, constant + station[f"{side}.black"] - station[f"{side}.red"])
    imbalance = cell("imbalance", 11, _IMBALANCE, station["sight.back"] - station["sight.fore"])
    cell(
        "running", 12, _IMBALANCE, station.previous["running"] + imbalance if station.position else imbalance
    )
    black = cell("black", 15, _DIFFERENCE, station["back.black"] - station["fore.black"])
    red = cell("red", 16, _DIFFERENCE, station["back.red"] - station["fore.red"])
    cell("gap", 17, _GAP, black - red + (back - fore))
    cell("mean", 18, _MEAN, (black + red - (back - fore)) / 2000)


def _fits_other_staves(station: Record) -> bool | None:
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
    changed = () if shift else changed_keys(before, after)
    retyped = {place[0] for place in map(cells.locate, changed) if place}
    had = {
        shift.new_row(station.row) if shift else station.row: station.entry("staff").shown
        for station in stations
        if station.row not in retyped and _fits_other_staves(station) is False
    }
    kept, turn = dict(after), "1"
    for row in cells.filled(after):
        key = cells.key(row, "staff")
        if not kept.get(key, "").strip() and had.get(row, turn) != turn:
            kept[key] = had[row]
        turn = _OTHER_STAFF.get(kept.get(key, "").strip() or turn, "1")
    return kept


def _check(draft: Draft, grade: Grade | None, stations: Rows) -> None:
    def compare(grade: Grade, limits: Iterable[str] = _CHECKS) -> list[Comparison]:
        return [
            Comparison(translate(name).format(row=s.row), s[cell], limit_of(grade, limit), s.key(where))
            for limit in limits
            for s in stations
            for name, cell, where in _CHECKS[limit]
        ]

    grade = grade_to_meet(draft, "levelling-station", grade, compare)
    for limit in _CHECKS:
        check_worst(draft, compare(grade, [limit]))
    for station, side in product(stations, ("back", "fore")):
        middle = (station[f"{side}.lower"] + station[f"{side}.upper"]) / 2
        if (off := abs((station[f"{side}.black"] - middle).value or 0)) > _OFF_MIDDLE_MM:
            message = _("{label} is {off} mm from midway between the stadia hairs. Check the three readings.")
            key = station.key(f"{side}.black")
            draft.warn(key, message.format(label=draft.entries[key].label, off=f"{off:g}"))
    if not any(station[f"{side}.K"].value for station, side in product(stations, ("back", "fore"))):
        judge_copies(draft, copied_column([*stations], "back.red", "faces.back", "faces.fore"), alone=True)
    if exchanged := next(filter(_fits_other_staves, stations), None):
        message = _("Station {row} fits with the staves exchanged. Check K and the back staff.")
        draft.warn(exchanged.key("staff"), message.format(row=exchanged.row))


def _page_check(draft: Draft, stations: Rows) -> tuple[Table, dict[str, Quantity]]:
    """The table, and the sheet's values. Each total is found from the readings and from the stations' figures."""

    def summed(key: str, symbol: str, unit: Unit, term: Callable[[Record], Formula]) -> Quantity:
        return column_sum(f"sum.{key}", symbol, unit, map(term, stations))

    back, fore = stations.sum("sight.back", "Σ(9)"), stations.sum("sight.fore", "Σ(10)")
    imbalance = from_printed("page.imbalance", "Σd", _IMBALANCE, back - fore)
    behind = summed("back", "Σ[(3) + (8)]", millimetres(0), lambda s: s["back.black"] + s["back.red"])
    ahead = summed("fore", "Σ[(6) + (7)]", millimetres(0), lambda s: s["fore.black"] + s["fore.red"])
    read = from_printed("page.read", "S", _GAP, behind - ahead)
    faces = summed("faces", "Σ[(15) + (16)]", _GAP, lambda s: s["black"] + s["red"])
    offset = summed("constants", "ΣΔK", _GAP, lambda s: s["back.K"] - s["fore.K"])
    if read.value is None:
        offset = withheld(offset)
    halved = from_printed("page.halved", "h", _MEAN, (read - offset) / 2000)
    difference = stations.sum("mean", "Σ(18)")
    length = from_printed("page.length", "L", kilometres(4), (back + fore) / 1000)
    counted = Constant(None if length.value is None else len(stations), _("Stations"))
    count = from_printed("page.stations", "n", COUNT, counted)
    items: list[Quantity | tuple[str, Quantity]] = [
        *((total.symbol, total) for total in (back, fore)),
        imbalance,
        (_("(12) of the last station"), stations[-1]["running"]),
        *((total.symbol, total) for total in (behind, ahead)),
        read,
        *((total.symbol, total) for total in (faces, offset)),
        (_("Stations") + "  n", count),
        halved,
        (_("Height difference") + "  Σ(18)", difference),
        length,
    ]
    values = {"difference": difference, "length": labelled(length), "stations": count}
    return equations(items, 2, draft.section(N_("Page check")), units=True), values


def _record(draft: Draft, stations: Rows, start: str) -> Table:
    """The classic record: four lines to a station, after four that give the cells' numbers."""
    top: list[Item] = [Cell(_("levelling::Station"), rows=4), Cell(_("Point"), rows=4)]
    top += [_("Back staff"), _("Fore staff"), Cell(_("Staff"), 2, 4), Cell(_("Middle hair (mm)"), 2, 2)]
    top += [Cell(_("K + black − red") + "\n(mm)", rows=4), Cell(_("heights::Mean") + "\n(m)", rows=4)]
    head = [
        Row(top),
        Row([_("Lower, upper hair")] * 2),
        Row([_("Backsight (m)"), _("Foresight (m)"), Cell(_("Black"), rows=2), Cell(_("Red"), rows=2)]),
        Row(["d (m)", "Σd (m)"]),
    ]

    def key(*numbers: int, rows: int = 1) -> list[Cell]:
        return [Cell(f"({number})", rows=rows, small=True) for number in numbers]

    blank, failed = Cell("", rows=4), failed_keys(draft)
    rows = [
        Row([blank, blank, *key(1, 4), Cell(_("staff::back"), 2), *key(3, 8, 14), *key(18, rows=4)]),
        Row([*key(2, 5), Cell(_("staff::fore"), 2), *key(6, 7, 13)]),
        Row([*key(9, 10), Cell(_("back − fore"), 2), *key(15, 16, 17)]),
        Row([*key(11, 12), Cell("", 5)]),
    ]
    for station in stations.shown.values():
        rows += _station_rows(station, start if station.used else "", failed)
        start = station.text("to") or start
    notes = [
        rich(
            "(9) = |(1) − (2)|/10;   (11) = (9) − (10);   (17) = (15) − (16) + ΔK;   (18) = ½[(15) + (16) − ΔK].  "
        ),
        _("ΔK is the back staff's K less the fore staff's."),
        _("Every station is checked. The checks list those that fail, or else the nearest to each limit."),
    ]
    widths = [6, 10, 12, 12, 6, 5, 10, 10, 10, 11]
    return Table(draft.section(N_("Record")), widths, head, rows, note=" ".join(notes))


def _station_rows(station: Record, start: str, failed: Collection[str]) -> list[Row]:
    def cells(*columns: str) -> list[Cell]:
        return [flagged(station.get(column), failed) for column in columns]

    def hairs(hair: str) -> list[Cell]:
        return [Cell(station[f"{side}.{hair}"], align="centre") for side in ("back", "fore")]

    staff, mean = station.entry("staff"), cells("mean")[0]._replace(rows=4, strong=True)
    back: list[Item] = [_("staff::back"), staff, *cells("back.black", "back.red", "faces.back")]
    fore: list[Item] = [_("staff::fore"), _OTHER_STAFF.get(staff.shown, "")]
    differences = [Cell(_("back − fore"), 2), *cells("black", "red", "gap")]
    return [
        Row([Cell(str(station.row), rows=4), Cell(start, rows=2), *hairs("lower"), *back, mean], opens=True),
        Row([*hairs("upper"), *fore, *cells("fore.black", "fore.red", "faces.fore")]),
        Row([Cell(station.entry("to"), rows=2), *cells("sight.back", "sight.fore"), *differences]),
        Row([*cells("imbalance", "running"), Cell("", 5)]),
    ]
