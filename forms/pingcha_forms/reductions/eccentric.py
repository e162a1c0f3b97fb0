"""Reduction to centre (歸心改正) for eccentric stations and targets (book 003 §11-3).

A target's correction is computed from the directions observed at its own point, and is applied to
the directions observed towards it. So one sheet takes all the stations of a net.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pingcha.engine import angles
from pingcha.engine.geometry import Point, polar
from pingcha.kit.cells import copied
from pingcha.kit.draft import CIRCLE, LENGTH, Draft, Range
from pingcha.kit.points import require_distinct_names
from pingcha.kit.precision import Precision, offer_precision, precision_of
from pingcha.kit.tables import DASH
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import RHO, Constant, Quantity, function, on_circle, sin, total
from pingcha.sheet.model import Cell, Columns, Content, Results, Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.sheet.sketch import Arc, Sight, Sketch, Station
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import Number
from pingcha_forms.reductions.directions import opening_rows, reduced_directions
from pingcha_forms.reductions.lists import Line, Record, keys_of, read_lines, records, row_of

_arcsin = function("arcsin {}", lambda sine: math.asin(sine) * angles.RHO)
_SMALL = 1 / 200
"""Up to this e/s, the angle differs from its sine by less than 0.005″."""
_LARGE = 1 / 1000
_SAME_SIDE = 0.01


@dataclass(frozen=True)
class _Offset:
    """The elements of the instrument's or the signal's eccentricity (歸心元素)."""

    e: Quantity
    theta: Quantity
    factor: Quantity


@dataclass(frozen=True)
class _Mark:
    record: Record
    name: Entry
    offsets: Mapping[str, _Offset]
    """By the letter of the correction: c for the instrument, r for the signal."""

    def eccentric(self, letter: str) -> bool:
        offset = self.offsets[letter]
        return offset.e.value != 0 and any(self.record.draft.typed(q.key) for q in (offset.e, offset.theta))


@dataclass(frozen=True)
class _Sight:
    line: Line
    direction: Quantity
    length: Quantity
    steps: Mapping[str, Sequence[Quantity]]
    """M + θ, its sine and the correction, for each offset that the station has."""


def fill(draft: Draft) -> None:
    precision = precision_of(draft, keys_of(draft, "direction"), keys_of(draft, "length"), Precision(1, 1))
    offer_precision(draft, precision, lengths=False)
    listed = [
        _read_mark(draft, record)
        for record in records(draft, "point", ("name", "e", "theta", "e1", "theta1"))
    ]
    require_distinct_names(draft, [mark.name for mark in listed if mark.name.shown])
    marks = {mark.name.shown: mark for mark in listed if mark.name.shown}
    columns = ("from", "to", "direction", "length")
    lines = read_lines(draft, "sight", columns, _("sight::Station"), _("sight::Target"))
    lengths = _read_lengths(draft, lines, precision)
    sights = [
        _sight(draft, line, marks.get(line.start.shown), lengths[line.record.row], precision)
        for line in lines
    ]
    used = [sight for sight in sights if sight.line.record.used]
    if not any(mark.record.used for mark in listed):
        draft.lack(listed[0].name.key, _("Type the elements of at least one eccentric point."))
    if not used:
        draft.lack(lines[0].start.key, _("Type at least one direction."))
    elif all(sight.line.named for sight in used):
        _require_sights(draft, marks, used)

    draft.add(Columns([[_elements_table(draft, listed)], [_diagram()]], [74, 26]))
    draft.add(_corrections_table(draft, sights))
    values: dict[str, Quantity] = {}
    for sight in used:
        names = {"c": sight.line.name, "r": "-".join(sight.line.ends[::-1])}
        values |= {f"{names[letter]}.{letter}": steps[-1] for letter, steps in sight.steps.items()}
    if used:
        draft.add(_directions_table(draft, used, marks, precision, values))
    draft.results = Results(values={name: q for name, q in values.items() if q.value is not None})


def _read_mark(draft: Draft, record: Record) -> _Mark:
    name = record.text("name", _("Point"))
    point, offsets = name.shown or f"({record.row})", {}
    for letter, suffix in (("c", ""), ("r", "1")):
        e, theta = f"e{suffix}", f"theta{suffix}"
        typed = {key: draft.fields.get(key, "") for key in map(record.key, (e, theta))}
        fine = precision_of(Draft(typed), [record.key(theta)], [record.key(e)], Precision(0, 3))
        labels = [_("{element} at {point}", element=symbol + suffix, point=point) for symbol in "eθ"]
        needed = bool(draft.typed(record.key(theta)))
        size = record.number(
            e, "e" + sub(suffix), labels[0], fine.length, Range(0, closed="["), required=needed
        )
        angle = record.number(
            theta, "θ" + sub(suffix), labels[1], fine.azimuth, CIRCLE, required=bool(size.value)
        )
        factor = computed(record.key(f"K{suffix}"), "K" + sub(suffix), Number(1), RHO * size)
        offsets[letter] = _Offset(size, angle, factor)
    return _Mark(record, name, offsets)


def _read_lengths(draft: Draft, lines: Sequence[Line], precision: Precision) -> dict[int, Quantity]:
    """By row. A side that is typed for one of its ends serves the other too."""
    found: dict[int, Quantity] = {}
    by_ends: dict[frozenset[str], Quantity] = {}
    for line in sorted(lines, key=lambda line: not draft.typed(line.record.key("length"))):
        other, label = by_ends.get(frozenset(line.ends)), _("Side {side}", side=line.name)
        length = line.record.number(
            "length", "s" + sub(line.name), label, precision.length, LENGTH, required=False, otherwise=other
        )
        found[line.record.row] = length
        if line.named and draft.typed(length.key):
            by_ends[frozenset(line.ends)] = length
        if other and other.value and length.value and abs(length.value / other.value - 1) > _SAME_SIDE:
            draft.refuse(length.key, _("Side {side} has another length from its other end.", side=line.name))
    return found


def _sight(draft: Draft, line: Line, mark: _Mark | None, length: Quantity, precision: Precision) -> _Sight:
    key, index, label = line.record.key, sub(line.name), _("Direction {line}", line=line.name)
    direction = line.record.number("direction", "M" + index, label, precision.azimuth, CIRCLE)
    steps = {}
    for letter, offset in mark.offsets.items() if mark else ():
        if not (mark and mark.eccentric(letter)):
            continue
        ratio = (offset.e.value or 0) / (length.value or math.inf)
        if length.formula is None and not draft.typed(length.key):
            draft.lack(length.key, _("{label} is not filled in.", label=draft.entries[length.key].label))
        elif ratio >= 0.5:
            draft.refuse(
                length.key, _("Side {side} must be more than twice the eccentricity.", side=line.name)
            )
        elif ratio > _LARGE:
            message = _("{side}: e is over 1/1000 of the side, so a rough side or θ will not do.")
            draft.warn(length.key, message.format(side=line.name))
        symbol = f"M + {offset.theta.symbol}"
        angle = from_printed(
            key(f"{letter}.angle"), f"({symbol})", precision.azimuth, on_circle(direction + offset.theta)
        )
        sine = computed(
            key(f"{letter}.sine"), f"sin({symbol})", Number(4 if ratio <= _LARGE else 6, True), sin(angle)
        )
        formula = offset.factor * sine / length if ratio <= _SMALL else _arcsin(offset.e * sine / length)
        steps[letter] = [angle, sine, computed(key(letter), letter + index, precision.seconds, formula)]
    return _Sight(line, direction, length, steps)


def _require_sights(draft: Draft, marks: Mapping[str, _Mark], sights: Sequence[_Sight]) -> None:
    """No eccentricity may go unapplied for a misspelt name or a missing row."""
    ends = {sight.line.ends for sight in sights}
    for name, mark in marks.items():
        if not any(name in pair for pair in ends):
            draft.refuse(mark.name.key, _('No direction runs from or to "{name}".', name=name))
        elif mark.eccentric("c") and not any(name == start for start, _end in ends):
            draft.refuse(
                mark.name.key, _('"{name}" has an eccentric instrument, but no directions.', name=name)
            )
    for sight in sights:
        start, end = sight.line.ends
        if end in marks and marks[end].eccentric("r") and (end, start) not in ends:
            message = _(
                "The signal at {end} is eccentric, so add the direction from {end} to {start}.",
                start=start,
                end=end,
            )
            draft.refuse(sight.line.end.key, message)
        if "r" in sight.steps and (end, start) not in ends and any(end == other for other, _end in ends):
            message = _("There is no direction from {end} to {start}, so its r was not applied.")
            draft.warn(sight.line.end.key, message.format(start=start, end=end))


def _elements_table(draft: Draft, marks: Sequence[_Mark]) -> Table:
    head = [
        Row([Cell(_("Point"), rows=2), Cell(_("Eccentric instrument"), 3), Cell(_("Eccentric signal"), 3)]),
        Row([rich(text) for text in ("e (m)", "θ", "K = ρ″e", "e_{1} (m)", "θ_{1}", "K_{1} = ρ″e_{1}")]),
    ]
    rows = [
        row_of(
            mark.record, [mark.name, *(q for o in mark.offsets.values() for q in (o.e, o.theta, o.factor))]
        )
        for mark in marks
    ]
    note = _(
        "θ is at the instrument or the signal, Y, clockwise from the mark B to the station's zero direction."
    )
    return Table(
        draft.section(N_("Elements of eccentricity")), [3.4, *[3, 4.4, 4] * 2], head, rows, note=note
    )


def _diagram() -> Sketch:
    centre = Point(0, 0)
    stations = (
        Station("Y", *centre, "new"),
        Station("B", *polar(centre, -1.9, 0.8), "known"),
        Station("0°", *polar(centre, -0.2, 0.8), "plain"),
        Station("i", *polar(centre, 1.2, 1), "plain"),
    )
    sights = Sight(0, 1, "unseen", "e"), Sight(0, 2, "both"), Sight(0, 3, "both")
    arcs = Arc(0, 1, 2, "θ", "theta"), Arc(0, 2, 3, "M", "direction")
    return Sketch(stations, sights, arcs, to_scale=False, height=105)


def _corrections_table(draft: Draft, sights: Sequence[_Sight]) -> Table:
    """Tables 11-3 and 11-4, with a row for each direction."""
    given = _("sight::Station"), _("sight::Target"), _("Direction M"), _("Side (m)")
    head = [
        Row(
            [
                *(Cell(text, rows=2) for text in given),
                Cell(_("Station correction"), 3),
                Cell(_("Target correction"), 3),
            ]
        ),
        Row([rich(text) for text in ("M + θ", "sin", "c", "M + θ_{1}", "sin", "r")]),
    ]
    opening, rows = opening_rows([sight.line for sight in sights]), []
    for sight in sights:
        line = sight.line
        cells: list[Cell | Content] = [line.start, line.end, sight.direction, sight.length]
        for letter in "cr":
            cells += sight.steps.get(letter, ("", "", DASH))
        rows.append(row_of(line.record, cells, opens=line.record.row in opening))
    note = _(
        "c = K·sin(M + θ) / s corrects this direction. r, found likewise, corrects the one that comes back."
    )
    widths = [3.2, 3.2, 5.6, 4.2, *[5.6, 3.8, 3.2] * 2]
    return Table(draft.section(N_("Computation of corrections")), widths, head, rows, note=note)


def _directions_table(
    draft: Draft,
    sights: Sequence[_Sight],
    marks: Mapping[str, _Mark],
    precision: Precision,
    values: dict[str, Quantity],
) -> Table:
    """It takes the corrections from `values`, and puts the reduced directions there."""
    parts, sums = {}, []
    for sight in sights:
        line = sight.line
        parts[line.record.row] = found = [values.get(f"{line.name}.{letter}") for letter in "cr"]
        waits = line.end.shown in marks and marks[line.end.shown].eccentric("r") and found[1] is None
        terms = [q for q in found if q]
        formula = Constant(None, "r") if waits else total(terms)
        whole = from_printed(line.record.key("sum"), "(c + r)" + sub(line.name), precision.seconds, formula)
        sums.append((line, sight.direction, whole))
    reduced, opening, rows = reduced_directions(sums, precision), opening_rows([s.line for s in sights]), []
    for line, observed, whole in sums:
        shift, direction = reduced[line.record.row]
        values[f"{line.name}.direction"] = direction
        cells: list[Cell | Content] = [
            *line.ends,
            copied(observed),
            *(q or DASH for q in parts[line.record.row]),
        ]
        rows.append(Row([*cells, whole, shift, Cell(direction, strong=True)], line.record.row in opening))
    head = [_("sight::Station"), _("sight::Target"), _("Direction M"), "c", "r", "c + r"]
    head += [_("Less the first"), _("Direction at the marks")]
    return Table(draft.section(N_("Reduced directions")), [3, 3, 5, 3, 3, 3, 3.6, 5.6], [Row(head)], rows)
