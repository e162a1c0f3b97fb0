"""What is typed on the sheet of a levelling line. It runs from A to B, and a row is a section (測段)."""

from collections.abc import Sequence
from dataclasses import dataclass

from pingcha.kit.draft import Draft, Range
from pingcha.kit.grades import offer_grade
from pingcha.kit.points import read_name, require_distinct_names
from pingcha.sheet.entry import Entry, RowSet
from pingcha.sheet.formula import Quantity
from pingcha.survey.limits import Grade
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.units import DEGREE, Angle
from pingcha_forms.heights.checks import limits_by_stations
from pingcha_forms.heights.inputs import (
    HEIGHT,
    Benchmark,
    Units,
    keys_ending,
    kilometre_unit,
    offer_places,
    read_extent,
    read_height,
    read_option,
    read_rows,
)

_BLANK_ROWS = 8
_LATITUDE = Range(-90 * DEGREE, 90 * DEGREE, "[]")


@dataclass(frozen=True)
class Options:
    grade: Grade | None
    kind: str
    weight: str
    """The column that the misclosure is shared out by: "length" or "stations"."""
    both_ways: bool
    normal: bool
    units: Units

    @property
    def limited_by(self) -> str:
        return "stations" if limits_by_stations(self.grade, self.weight) else "length"


@dataclass(frozen=True)
class Section:
    row: int
    to: Entry
    length: Quantity
    stations: Quantity
    difference: Quantity
    back: Quantity | None
    latitude: Quantity | None
    """Of its end."""

    def extent(self, column: str) -> Quantity:
        return self.stations if column == "stations" else self.length


@dataclass(frozen=True)
class Start:
    options: Options
    first: Benchmark
    last: Benchmark | None
    """`first` itself on a closed line, and None on one that only goes out and back."""
    latitude: Quantity | None
    rows: Sequence[Section]
    """Blank ones too."""
    sections: Sequence[Section]
    arrives: bool
    """The last section reaches the known end, if there is one."""


def read_start(draft: Draft) -> Start:
    options = _read_options(draft)
    first = _read_benchmark(draft, "A", options.units)
    last = first if options.kind == "closed" else None
    if options.kind == "connecting":
        last = _read_benchmark(draft, "B", options.units)
    else:
        draft.keep_unused(("B.",))

    # A column that holds anything stays in sight, so that it moves with its rows.
    optional = {"back": options.both_ways, "latitude": options.normal}
    typed = {column: [key for key in keys_ending(draft, column) if draft.typed(key)] for column in optional}
    shown = [column for column, wanted in optional.items() if wanted or typed[column]]
    if typed["back"] and not options.both_ways:
        draft.warn("runs", _("The back runs are not used: the line is set to one run."))
    if typed["latitude"] and not options.normal:
        draft.warn("normal", _("The latitudes are not used: the normal-height correction is off."))
    latitude = None
    if "latitude" in shown:
        latitude = _read_latitude(draft, "A.latitude", first.name.shown, options.normal)

    columns = ("to", "length", "stations", "difference", *shown)
    rows, used = read_rows(draft, "section", columns, _BLANK_ROWS)
    read = _Reader(draft, options, rows, latitude)
    every = []
    for row in rows.numbers:
        usual = last.name.shown if last and row == used[-1] else str(row)
        every.append(read.section(row, usual, used=row in used, home=last is first and row == used[-1]))
    sections = [every[row - 1] for row in used]
    return Start(options, first, last, latitude, every, sections, _follow(draft, first, last, sections))


def _read_options(draft: Draft) -> Options:
    grade = offer_grade(draft, "levelling", "order-4")[1]
    kinds = {
        "connecting": _("levelling::connecting"),
        "closed": _("levelling::closed"),
        "out-and-back": _("levelling::out and back"),
    }
    kind = read_option(draft, "kind", _("Kind of line"), kinds)
    weights = {"length": _("by length"), "stations": _("by stations")}
    weight = read_option(draft, "weight", _("heights::Weights"), weights)
    runs = {"one": _("one run"), "both": _("both ways")}
    if kind == "out-and-back":
        runs = dict.fromkeys(runs, runs["both"]) if draft.typed("runs") == "one" else {"both": runs["both"]}
    both_ways = read_option(draft, "runs", _("Levelled"), runs) == "both" or kind == "out-and-back"
    switch = {"no": _("not applied"), "yes": _("applied")}
    normal = read_option(draft, "normal", _("Normal correction"), switch) == "yes"
    units = Units(offer_places(draft, "h", "difference", "back"), both_ways or normal)
    return Options(grade, kind, weight, both_ways, normal, units)


def _read_benchmark(draft: Draft, role: str, units: Units) -> Benchmark:
    name = read_name(draft, role)
    return Benchmark(name, read_height(draft, f"{role}.h", name.shown, units))


def _read_latitude(
    draft: Draft, key: str, point: str, required: bool, usual: Quantity | None = None
) -> Quantity:
    label = _("Latitude of {point}", point=point)
    return draft.number(key, "φ" + sub(point), label, Angle(0), _LATITUDE, required=required, otherwise=usual)


class _Reader:
    def __init__(self, draft: Draft, options: Options, rows: RowSet, latitude: Quantity | None) -> None:
        self.draft, self.options, self.rows, self.latitude = draft, options, rows, latitude
        self.kilometres = kilometre_unit(draft)

    def section(self, row: int, usual_name: str, *, used: bool, home: bool) -> Section:
        """`home` is the last section of a closed line."""
        draft, options, rows = self.draft, self.options, self.rows
        where = _("section {row}", row=row)
        named = used and not rows.is_blank(draft.fields, row)
        to = draft.text(rows.key(row, "to"), _("End of {line}", line=where), usual_name if named else "")
        needed = (options.weight, options.limited_by) if used else ()
        length, stations = read_extent(draft, f"section.{row}", row, where, self.kilometres, needed)
        key, label = rows.key(row, "difference"), _("Height difference of {line}", line=where)
        difference = draft.number(key, "h" + sub(row), label, options.units.observed, HEIGHT, required=used)
        back = latitude = None
        if "back" in rows.columns:
            key, label, symbol = rows.key(row, "back"), _("Back run of {line}", line=where), "h″" + sub(row)
            back = draft.number(
                key, symbol, label, options.units.observed, HEIGHT, required=used and options.both_ways
            )
        if self.latitude:
            key, usual = rows.key(row, "latitude"), self.latitude if home else None
            latitude = _read_latitude(draft, key, to.shown or f"({row})", used and options.normal, usual)
            if usual and options.normal and len({latitude.value, usual.value} - {None}) > 1:
                draft.refuse(key, _("Point {point} is given two latitudes.", point=to.shown))
        return Section(row, to, length, stations, difference, back, latitude)


def _follow(draft: Draft, first: Benchmark, last: Benchmark | None, sections: Sequence[Section]) -> bool:
    end = sections[-1].to
    arrives = last is None or end.shown == last.name.shown
    if last and end.shown and not arrives:
        draft.lack(end.key, _('The last section must end at "{name}".', name=last.name.shown))
        draft.warn(end.key, _('The line has not reached "{name}" yet.', name=last.name.shown))
    ends = [first.name, *([last.name] if last and last is not first else [])]
    new = sections[:-1] if last and arrives else sections
    require_distinct_names(draft, [*ends, *(section.to for section in new)])
    return arrives
