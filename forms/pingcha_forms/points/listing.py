"""A list of known points (已知點表), from which the job's other sheets take their starting data."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from statistics import median
from typing import NamedTuple

from pingcha.kit.draft import Draft, chosen
from pingcha.sheet.entry import Entry, RowSet
from pingcha.sheet.formula import Formula, Method, Quantity, total
from pingcha.sheet.model import Cell, LazyRows, PointResult, Results, Row, Table
from pingcha.sheet.quantities import computed
from pingcha.sheet.sketch import Sketch, Station
from pingcha.survey.point_list import ASSUMED, COLUMNS, MOST_POINTS, PREFIX, looks_east_first
from pingcha.text.i18n import N_, _
from pingcha.text.markup import sub
from pingcha.text.reading import ReadError, places_of, read_number
from pingcha.text.units import Number

_LEAST_ROWS = 8
_MOST_COMPLAINTS = 20
_MOST_DRAWN = 3000
_MOST_TERMS = 200
_SYMBOLS = {"x": "x", "y": "y", "h": "H"}
_WIDTHS = (3, 9, 11, 11, 8, 10)


class _Point(NamedTuple):
    row: int
    name: str
    x: Decimal | None
    y: Decimal | None
    h: Decimal | None


def fill(draft: Draft) -> None:
    rows = draft.rows(PREFIX, COLUMNS, _LEAST_ROWS)
    filled = sorted({place[0] for key in draft.fields if (place := rows.locate(key)) and draft.typed(key)})
    if len(filled) > MOST_POINTS:
        message = _("A list takes at most {count} points.", count=MOST_POINTS)
        draft.refuse(rows.key(filled[MOST_POINTS], "name"), message)
        filled = []
    elif not filled:
        draft.lack(rows.key(1, "name"), _("The list has no points yet."))
    points = _read(draft, rows, filled)
    numbers = [value for point in points for value in point[2:] if value is not None]
    draft.length_places = min(max(map(places_of, numbers), default=3), 4)
    unit = Number(draft.length_places)
    whole = not draft.problems
    distinct = _distinct(draft, rows, points)
    placed = [(p, float(p.x), float(p.y)) for p in distinct if p.x is not None and p.y is not None]
    _doubt_axes(draft, placed)

    def line(position: int) -> Row:
        return Row([str(position + 1), *_cells(Draft(draft.fields), rows, position + 1, unit)])

    head = Row([_("row::No."), _("Point"), _("x, north (m)"), _("y, east (m)"), "H (m)", _("Grade or code")])
    draft.add(
        Table(draft.section(N_("Listed points")), _WIDTHS, [head], LazyRows(rows.count, line, rows)),
        _sums(draft, rows, points if whole else [], unit),
    )
    stations = [Station(point.name, x, y, "known") for point, x, y in placed]
    if 1 < len(stations) <= _MOST_DRAWN:
        draft.add(Sketch(tuple(stations), height=260))
    draft.suspected = ()
    draft.results = Results({p.name: PointResult(_float(p.x), _float(p.y), h=_float(p.h)) for p in distinct})


def _float(value: Decimal | None) -> float | None:
    return None if value is None else float(value)


def _cells(
    draft: Draft, rows: RowSet, row: int, unit: Number, *, used: bool = False
) -> list[Entry | Quantity]:
    """A row that is `used` needs a name, and x and y, a height, or all three."""

    def label(column: str) -> str:
        return _("{column} in row {row}", column=column, row=row)

    x, y, h = (draft.typed(rows.key(row, axis)) for axis in _SYMBOLS)
    plane = used and bool(x or y or not h)
    return [
        draft.text(rows.key(row, "name"), label(_("Point")), required=used),
        *(
            draft.number(
                rows.key(row, axis), symbol + sub(row), label(symbol), unit, required=plane and axis != "h"
            )
            for axis, symbol in _SYMBOLS.items()
        ),
        draft.text(rows.key(row, "code"), label(_("Grade or code"))),
    ]


def _read(draft: Draft, rows: RowSet, filled: Sequence[int]) -> list[_Point]:
    """The rows that are whole. Only the others get their cells here, to say what is wrong with them."""
    points, unreadable, partial = [], [], []
    for row in filled:
        name, *texts = (draft.typed(rows.key(row, column)) for column in COLUMNS[:4])
        try:
            x, y, h = (read_number(text) if text else None for text in texts)
        except ReadError:
            unreadable.append(row)
            continue
        if name and any(texts) and (x is None) == (y is None):
            points.append(_Point(row, name, x, y, h))
        else:
            partial.append(row)
    for row in sorted((unreadable + partial)[:_MOST_COMPLAINTS]):
        _cells(draft, rows, row, Number(3), used=True)
    return points


def _distinct(draft: Draft, rows: RowSet, points: Sequence[_Point]) -> list[_Point]:
    first: dict[str, _Point] = {}
    differing: list[tuple[_Point, _Point]] = []
    repeated: list[tuple[_Point, _Point]] = []
    for point in points:
        if (earlier := first.setdefault(point.name, point)) is not point:
            (repeated if earlier[2:] == point[2:] else differing).append((earlier, point))
    for pairs, complain, message in (
        (differing, draft.refuse, _("Rows {first} and {second} give the point {point} two positions.")),
        (repeated, draft.warn, _("Rows {first} and {second} both list the point {point}.")),
    ):
        for earlier, point in pairs[:_MOST_COMPLAINTS]:
            words = message.format(first=earlier.row, second=point.row, point=point.name)
            complain(rows.key(point.row, "name"), words)
    return list(first.values())


def _doubt_axes(draft: Draft, placed: Sequence[tuple[_Point, float, float]]) -> None:
    """Warn of x and y that may have changed places, in the whole list or in one row."""
    if draft.typed("north"):
        options = {"": _("north::checked"), ASSUMED: _("north::assumed")}
        north = draft.choice("north", _("x is north"), options)
        draft.settings.append((north.label, north))
        if chosen(north) == ASSUMED:
            draft.warn(
                "north", _("The file didn't say which column is north. Check that it is the one under x.")
            )
    if warning := looks_east_first([(x, y) for _point, x, y in placed]):
        draft.warn(f"{PREFIX}.{placed[0][0].row}.x", warning)
    if len(placed) < 3:
        return
    middle = median(x for _point, x, _y in placed), median(y for _point, _x, y in placed)
    spread = median(math.dist((x, y), middle) for _point, x, y in placed)
    swapped = [
        p for p, x, y in placed if math.dist((x, y), middle) > 20 * max(math.dist((y, x), middle), spread)
    ]
    for point in swapped[:_MOST_COMPLAINTS]:
        message = _("{point} lies far from the others, but among them if its x and y are swapped.")
        draft.warn(f"{PREFIX}.{point.row}.x", message.format(point=point.name))


def _sums(draft: Draft, rows: RowSet, points: Sequence[_Point], unit: Number) -> Table:
    """Control sums (校核和) of the printed figures, to hold against the list that this one was copied from."""
    scratch = Draft(draft.fields)
    cells = [_cells(scratch, rows, point.row, unit) for point in points] if len(points) <= _MOST_TERMS else []
    sums = []
    for column, (axis, symbol) in enumerate(_SYMBOLS.items(), 1):
        counts = [unit.count(float(value)) for point in points if (value := getattr(point, axis)) is not None]
        terms = [
            cell for row in cells if isinstance(cell := row[column], Quantity) and cell.value is not None
        ]
        value = unit.value(sum(counts)) if counts else None
        formula: Formula = total(terms) if terms else Method(value, _("the sum of the column"))
        printed = computed(f"sum.{axis}", "Σ" + symbol, unit, formula)
        sums.append(replace(printed, count=sum(counts)) if counts else printed)
    label = Cell(_("Control sums"), 2, heading=True)
    count = _("{count} points", count=len(points)) if len(points) > 1 else ""
    return Table("", _WIDTHS, (), [Row([label, *sums, count])])
