"""The record of third- and fourth-order levelling (三、四等水準測量手簿), for one section."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pingcha.kit.draft import Draft
from pingcha.kit.grades import offer_grade
from pingcha.kit.points import read_name
from pingcha.kit.tables import equation
from pingcha.sheet.formula import Constant, Formula, Quantity, total
from pingcha.sheet.model import Cell, Content, Results, Row, Table
from pingcha.sheet.quantities import from_printed, withheld
from pingcha.survey.limits import Grade
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich
from pingcha.text.units import Number, Unit
from pingcha_forms.heights import book_stations as units
from pingcha_forms.heights.book_stations import COLUMNS, Station, read_constants, read_stations
from pingcha_forms.heights.checks import Trial, check_worst, is_whole, limit_of
from pingcha_forms.heights.inputs import COUNT, read_rows
from pingcha_forms.heights.results import labelled, stated

_BLANK_ROWS = 8
_NEAR_MM = 10


class _Page(NamedTuple):
    equations: Sequence[tuple[str, Quantity, str]]
    difference: Quantity
    length: Quantity
    stations: Quantity


def fill(draft: Draft) -> None:
    grade = offer_grade(draft, "levelling-station", "order-4")[1]
    start, constants = read_name(draft, "A"), read_constants(draft)
    draft.settings += [(_("junction::From"), start), *((constant.symbol, constant) for constant in constants)]
    rows, used = read_rows(draft, "station", COLUMNS, _BLANK_ROWS)
    every = read_stations(draft, rows, used, start.shown, constants)
    stations = [every[row - 1] for row in used]
    page = _page(stations)
    over = _check(draft, grade, stations)
    draft.suspected = ()  # each check already names its reading
    draft.add(_record(draft, every, over), stated(page.equations, draft.section(N_("Page check"))))
    if is_whole(draft):
        if len(stations) % 2:
            draft.warn("", _("The number of stations is odd, so the staves' zero errors don't cancel."))
        values = {
            "difference": page.difference,
            "length": labelled(page.length, "km"),
            "stations": page.stations,
        }
        draft.results = Results(values=values)


def _page(stations: Sequence[Station]) -> _Page:
    """Each total is found twice: from the readings, and from the stations' own figures."""

    def summed(key: str, symbol: str, unit: Unit, term: Callable[[Station], Formula]) -> Quantity:
        return from_printed(f"sum.{key}", symbol, unit, total(map(term, stations)))

    def cell(key: str, symbol: str, unit: Unit, formula: Formula) -> Quantity:
        return from_printed(f"page.{key}", symbol, unit, formula)

    back = summed("sight.back", "Σ(9)", units.METRES, lambda s: s.back.distance)
    fore = summed("sight.fore", "Σ(10)", units.METRES, lambda s: s.fore.distance)
    imbalance = cell("imbalance", "Σd", units.SIGNED_METRES, back - fore)
    behind = summed("back", "Σ[(3) + (8)]", units.MILLIMETRES, lambda s: s.back.black + s.back.red)
    ahead = summed("fore", "Σ[(6) + (7)]", units.MILLIMETRES, lambda s: s.fore.black + s.fore.red)
    read = cell("read", "S", units.SIGNED, behind - ahead)
    faces = summed("faces", "Σ[(15) + (16)]", units.SIGNED, lambda s: s.black + s.red)
    offset = summed("constants", "ΣΔK", units.SIGNED, lambda s: s.back.constant - s.fore.constant)
    if read.value is None:
        offset = withheld(offset)
    halved = cell("halved", "h", units.MEAN, (read - offset) / 2000)
    difference = summed("mean", "Σ(18)", units.MEAN, lambda s: s.mean)
    length = cell("length", "L", Number(4), (back + fore) / 1000)
    count = cell(
        "stations", "n", COUNT, Constant(len(stations) if length.value is not None else None, _("Stations"))
    )
    equations = [
        *((q.symbol, q, "m") for q in (back, fore)),
        (equation(imbalance), imbalance, "m"),
        (_("(12) of the last station"), stations[-1].running, "m"),
        *((q.symbol, q, "mm") for q in (behind, ahead)),
        (equation(read), read, "mm"),
        (faces.symbol, faces, "mm"),
        (offset.symbol, offset, "mm"),
        (_("Stations") + "  n", count, ""),
        (equation(halved), halved, "m"),
        (_("Height difference") + "  Σ(18)", difference, "m"),
        (equation(length), length, "km"),
    ]
    return _Page(equations, difference, length, count)


def _check(draft: Draft, grade: Grade | None, stations: Sequence[Station]) -> set[str]:
    """Returns the keys of the cells that are over their limits."""
    trials: dict[str, list[Trial]] = {}

    def hold(limit: str, name: str, value: Quantity, where: Quantity) -> None:
        trials.setdefault(limit, []).append(Trial(name, value, limit_of(grade, limit), where.key))

    for s in stations:
        hold("sight", _("Station {row}: backsight (m)", row=s.row), s.back.distance, s.back.lower)
        hold("sight", _("Station {row}: foresight (m)", row=s.row), s.fore.distance, s.fore.lower)
        hold("difference", _("Station {row}: back less fore sight (m)", row=s.row), s.imbalance, s.back.lower)
        hold("running", _("Station {row}: running difference (m)", row=s.row), s.running, s.back.lower)
        hold("reading", _("Station {row}: back black and red (mm)", row=s.row), s.back.gap, s.back.red)
        hold("reading", _("Station {row}: fore black and red (mm)", row=s.row), s.fore.gap, s.fore.red)
        hold("faces", _("Station {row}: the two differences (mm)", row=s.row), s.gap, s.back.black)
    for like in trials.values():
        check_worst(draft, like)
    if exchanged := next(filter(_fits_other_staves, stations), None):
        message = _(
            "Station {row} fits with the staves exchanged. Check K and the back staff.", row=exchanged.row
        )
        draft.warn(exchanged.staff.key, message)
    return {trial.value.key for like in trials.values() for trial in like if trial.fails}


def _fits_other_staves(station: Station) -> bool:
    back, fore = station.back.gap.value, station.fore.gap.value
    offset = (station.back.constant - station.fore.constant).value
    if back is None or fore is None or offset is None:
        return False
    return max(abs(back - offset), abs(fore + offset)) < _NEAR_MM < min(abs(back), abs(fore))


def _record(draft: Draft, stations: Sequence[Station], over: set[str]) -> Table:
    head = [
        Row(
            [
                *(Cell(title, rows=4) for title in (_("levelling::Station"), _("Point"))),
                _("Back staff"),
                _("Fore staff"),
                Cell(_("Staff"), 2, 4),
                Cell(_("Middle hair (mm)"), 2, 2),
                Cell(_("K + black − red") + "\n(mm)", rows=4),
                Cell(_("heights::Mean") + "\n(m)", rows=4),
            ]
        ),
        Row([_("Lower, upper hair")] * 2),
        Row([_("Backsight (m)"), _("Foresight (m)"), Cell(_("Black"), rows=2), Cell(_("Red"), rows=2)]),
        Row(["d (m)", "Σd (m)"]),
    ]

    def key(*numbers: int) -> list[Cell | Content]:
        return [Cell(f"({number})", small=True) for number in numbers]

    blank, words = Cell("", rows=4), (_("staff::back"), _("staff::fore"), _("back − fore"))
    rows = [
        Row([blank, blank, *key(1, 4), Cell(words[0], 2), *key(3, 8, 14), Cell("(18)", rows=4, small=True)]),
        Row([*key(2, 5), Cell(words[1], 2), *key(6, 7, 13)]),
        Row([*key(9, 10), Cell(words[2], 2), *key(15, 16, 17)]),
        Row([*key(11, 12), Cell("", 5)]),
    ]
    for station in stations:
        rows += _rows(station, words, over)
    note = rich(
        "(9) = |(1) − (2)|/10;   (11) = (9) − (10);   (17) = (15) − (16) + ΔK;   (18) = ½[(15) + (16) − ΔK].   "
    )
    note += _("ΔK is the back staff's K less the fore staff's.")
    note += " " + _(
        "Every station is checked. The checks list those that fail, or else the nearest to each limit."
    )
    return Table(draft.section(N_("Record")), [6, 10, 12, 12, 6, 5, 10, 10, 10, 11], head, rows, note=note)


def _rows(s: Station, words: Sequence[str], over: set[str]) -> list[Row]:
    def held(quantity: Quantity) -> Cell:
        failed = quantity.key in over
        return Cell(quantity, alarm=failed, strong=failed)

    def read(*quantities: Quantity) -> list[Cell]:
        return [Cell(quantity, align="centre") for quantity in quantities]

    back, fore = s.back, s.fore
    other = {"1": "2", "2": "1"}.get(s.staff.shown, "")
    first: list[Cell | Content] = [
        Cell(str(s.row), rows=4),
        Cell(s.start, rows=2),
        *read(back.lower, fore.lower),
    ]
    first += [words[0], s.staff, back.black, back.red, held(back.gap), Cell(s.mean, rows=4, strong=True)]
    return [
        Row(first, opens=True),
        Row([*read(back.upper, fore.upper), words[1], other, fore.black, fore.red, held(fore.gap)]),
        Row(
            [
                Cell(s.to, rows=2),
                held(back.distance),
                held(fore.distance),
                Cell(words[2], 2),
                s.black,
                s.red,
                held(s.gap),
            ]
        ),
        Row([held(s.imbalance), held(s.running), Cell("", 5)]),
    ]
