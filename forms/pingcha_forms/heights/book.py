"""The record of third- and fourth-order levelling (三、四等水準測量手簿), for one section."""

from collections.abc import Callable, Collection

from pingcha.kit import (
    Comparison,
    Draft,
    Item,
    Record,
    Rows,
    check_worst,
    limit_of,
    offer_grade,
    read_name,
)
from pingcha.sheet.formula import Constant, Formula, Quantity
from pingcha.sheet.model import Cell, Results, Row, Table
from pingcha.sheet.quantities import column_sum, from_printed, withheld
from pingcha.survey.limits import Grade
from pingcha.text.i18n import N_, _, translate
from pingcha.text.markup import rich
from pingcha.text.units import COUNT, Unit, kilometres, millimetres
from pingcha_forms.heights.book_stations import (
    GAP,
    IMBALANCE,
    MEAN,
    OTHER_STAFF,
    fits_other_staves,
    read_constants,
    read_stations,
)
from pingcha_forms.heights.results import failed_keys, flagged, labelled, stated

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


def fill(draft: Draft) -> None:
    grade = offer_grade(draft, "levelling-station", "order-4")[1]
    start, constants = read_name(draft, "A"), read_constants(draft)
    draft.settings += [(_("junction::From"), start), *((constant.symbol, constant) for constant in constants)]
    stations = read_stations(draft, constants)
    _check(draft, grade, stations)
    draft.suspected = ()  # each check already names its reading
    record = _record(draft, stations, start.shown)
    page, values = _page_check(draft, stations)
    draft.add(record, page)
    if draft.is_whole:
        if len(stations) % 2:
            draft.warn("", _("The number of stations is odd, so the staves' zero errors don't cancel."))
        draft.results = Results(values=values)


def _check(draft: Draft, grade: Grade | None, stations: Rows) -> None:
    for limit, checks in _CHECKS.items():
        comparisons = [
            Comparison(translate(name).format(row=s.row), s[cell], limit_of(grade, limit), s.key(where))
            for s in stations
            for name, cell, where in checks
        ]
        check_worst(draft, comparisons)
    if exchanged := next(filter(fits_other_staves, stations), None):
        message = _("Station {row} fits with the staves exchanged. Check K and the back staff.")
        draft.warn(exchanged.key("staff"), message.format(row=exchanged.row))


def _page_check(draft: Draft, stations: Rows) -> tuple[Table, dict[str, Quantity]]:
    """The table, and the sheet's values. Each total is found from the readings and from the stations' figures."""

    def summed(key: str, symbol: str, unit: Unit, term: Callable[[Record], Formula]) -> Quantity:
        return column_sum(f"sum.{key}", symbol, unit, map(term, stations))

    back, fore = stations.sum("sight.back", "Σ(9)"), stations.sum("sight.fore", "Σ(10)")
    imbalance = from_printed("page.imbalance", "Σd", IMBALANCE, back - fore)
    behind = summed("back", "Σ[(3) + (8)]", millimetres(0), lambda s: s["back.black"] + s["back.red"])
    ahead = summed("fore", "Σ[(6) + (7)]", millimetres(0), lambda s: s["fore.black"] + s["fore.red"])
    read = from_printed("page.read", "S", GAP, behind - ahead)
    faces = summed("faces", "Σ[(15) + (16)]", GAP, lambda s: s["black"] + s["red"])
    offset = summed("constants", "ΣΔK", GAP, lambda s: s["back.K"] - s["fore.K"])
    if read.value is None:
        offset = withheld(offset)
    halved = from_printed("page.halved", "h", MEAN, (read - offset) / 2000)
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
    return stated(items, draft.section(N_("Page check"))), values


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
    fore: list[Item] = [_("staff::fore"), OTHER_STAFF.get(staff.shown, "")]
    differences = [Cell(_("back − fore"), 2), *cells("black", "red", "gap")]
    return [
        Row([Cell(str(station.row), rows=4), Cell(start, rows=2), *hairs("lower"), *back, mean], opens=True),
        Row([*hairs("upper"), *fore, *cells("fore.black", "fore.red", "faces.fore")]),
        Row([Cell(station.entry("to"), rows=2), *cells("sight.back", "sight.fore"), *differences]),
        Row([*cells("imbalance", "running"), Cell("", 5)]),
    ]
