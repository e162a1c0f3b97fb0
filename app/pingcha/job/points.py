"""One list of a job's points, known and computed, with the figures that their sheets print."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from pingcha.job.job_file import Job
from pingcha.job.links import links_of
from pingcha.kit.frame import status_text
from pingcha.sheet import order
from pingcha.sheet.entry import Entry, RowSet
from pingcha.sheet.grid import entry_of, placed
from pingcha.sheet.model import LazyRows, Sheet, Table
from pingcha.survey.point_list import POINT_LIST, PREFIX
from pingcha.text.i18n import _, listed
from pingcha.text.markup import harmless
from pingcha.text.reading import ReadError, read_number
from pingcha.text.units import Number

Numbered = Sequence[tuple[int, Sheet]]

_KNOWN_ROWS = {"known": "xyh", "backsight": "xyh", "check": "xyh", "common": "XYh"}
"""The tables that hold known points, with their columns. So does a field such as `A.x`, under a point's letter.

A transformation's common points are listed in the new system, as its results are.
"""
_COMPASS = {"n": (0, 1), "s": (0, -1), "e": (1, 1), "w": (1, -1)}
_MOST_WARNINGS = 20


class JobPoint(NamedTuple):
    name: str
    x: Decimal | None
    """North, whatever the axes of its sheet."""
    y: Decimal | None
    h: Decimal | None
    code: str
    sheets: tuple[int, ...]
    """The numbers of those that its position and its height come from."""
    computed: bool
    over_limit: bool
    mp: float | None = None
    mh: float | None = None
    disputed: bool = False
    """Its name has another position too."""

    @property
    def kind(self) -> str:
        return _("point::computed") if self.computed else _("point::known")

    @property
    def remarks(self) -> str:
        remarks = [_("remark::Over limit")] * self.over_limit + [_("Two positions")] * self.disputed
        return listed(remarks)


@dataclass(frozen=True)
class JobPoints:
    points: Sequence[JobPoint]
    disputes: Sequence[str]
    """A sentence for each name that has two positions."""
    left_out: Sequence[str]
    """A sentence for each sheet whose points are not listed."""

    @property
    def warnings(self) -> list[str]:
        over = sum(point.over_limit for point in self.points)
        message = _("Points from a sheet that is over its limits are marked so: {count} in all.", count=over)
        more = len(self.disputes) - _MOST_WARNINGS
        return [
            *self.left_out,
            *[message] * bool(over),
            *self.disputes[:_MOST_WARNINGS],
            *[_("And {count} more.", count=more)] * (more > 0),
        ]


def job_points(job: Job, sheets: Numbered) -> JobPoints:
    """Known points first. A point that several sheets give alike is listed once."""
    found: list[JobPoint] = []
    typed: list[JobPoint] = []
    left_out = []
    included = {number for number, _sheet in sheets}
    for number, sheet in sheets:
        source = job.sheets[number - 1]
        if (source.repeats or 0) in included:
            continue
        if sheet.status in ("error", "incomplete"):
            message = _("The points of sheet {number} are left out: {state}.")
            left_out.append(message.format(number=number, state=status_text(sheet.status)))
            continue
        taken = {key for key, link in links_of(source.fields).items() if link[0].sheet in included}
        found += (_turned(point, sheet) for point in _results(number, sheet))
        typed += (_turned(point, sheet) for point in _starting_points(number, sheet, taken))
    # A point typed again as starting data keeps the source, and the mark, of the sheet that computed it.
    found.sort(key=lambda point: (not point.computed, point.over_limit))
    typed.sort(key=lambda point: point.over_limit)
    by_name: dict[str, list[JobPoint]] = {}
    for point in (*found, *typed):
        _merge(by_name.setdefault(point.name, []), point)
    points = [p._replace(disputed=True) if len(same) > 1 else p for same in by_name.values() for p in same]
    points.sort(key=lambda point: (point.computed, point.sheets[0]))
    disputes = [_dispute(*same[:2]) for same in by_name.values() if len(same) > 1]
    return JobPoints(points, disputes, left_out)


def _results(number: int, sheet: Sheet) -> Iterator[JobPoint]:
    computed, over, codes = sheet.form != POINT_LIST, sheet.status == "over-limit", {}
    if not computed:
        for key in [key for key in sheet.fields if key.startswith(PREFIX) and key.endswith(".code")]:
            if code := harmless(sheet.fields[key]):
                codes[harmless(sheet.fields.get(key.removesuffix("code") + "name", ""))] = code
    for name, point in sheet.results.points.items():
        x, y, h = sheet.printed(point)
        mp = point.error.mp if point.error else None
        yield JobPoint(name, x, y, h, codes.get(name, ""), (number,), computed, over, mp, point.mh)


def _starting_points(number: int, sheet: Sheet, taken: set[str]) -> Iterator[JobPoint]:
    """Those that are typed on a sheet. What is `taken` from another sheet is listed under that one."""
    prefixes = [key.rpartition(".")[0] for key in sheet.inputs if isinstance(key, str) and key[:1].isupper()]
    for rows in (item for item in sheet.inputs if isinstance(item, RowSet) and item.prefix in _KNOWN_ROWS):
        prefixes += [f"{rows.prefix}.{row}" for row in rows.numbers]

    prefixes += [point.name.removesuffix(".name") for point in sheet.typed_points() if point.role == "known"]

    def value(key: str) -> Decimal | None:
        try:
            usable = key not in taken and order.has(sheet.inputs, key)
            return sheet.rounded(float(read_number(sheet.fields.get(key, "")))) if usable else None
        except ReadError:
            return None

    names = _entries(sheet) if prefixes else {}
    for prefix in dict.fromkeys(prefixes):
        x, y, h = (value(f"{prefix}.{axis}") for axis in _KNOWN_ROWS.get(prefix.partition(".")[0], "xyh"))
        if x is None or y is None:
            x = y = None
        entry = names.get(f"{prefix}.name")
        name = entry.shown if entry else harmless(sheet.fields.get(f"{prefix}.name", "")) or prefix
        if result := sheet.results.points.get(name):  # approximate or weighted: the result stands for it
            x, y, h = (x, y, None) if result.x is None else (None, None, h if result.h is None else None)
        if name and (x is not None or h is not None):
            grade = harmless(sheet.fields.get(f"{prefix}.grade", ""))
            yield JobPoint(name, x, y, h, grade, (number,), False, sheet.status == "over-limit")


def _entries(sheet: Sheet) -> dict[str, Entry]:
    """The inputs of its short tables. A name that is left blank has its default there."""
    tables = [part for part in sheet.parts() if isinstance(part, Table)]
    rows = (table.rows for table in tables if not isinstance(table.rows, LazyRows))
    entries = (entry_of(place.cell.content) for some in rows for place in placed(some))
    return {entry.key: entry for entry in entries if entry}


def _turned(point: JobPoint, sheet: Sheet) -> JobPoint:
    """A network from a Gama file may have other axes, such as "sw" for x south and y west."""
    axes = sheet.fields.get("axes", "").strip().lower()
    if point.x is None or point.y is None or len(axes) != 2 or "axes" not in sheet.inputs:
        return point
    ground = {}
    for letter, value in zip(axes, (point.x, point.y), strict=True):
        axis, sign = _COMPASS[letter]
        ground[axis] = value if sign > 0 else -value
    return point._replace(x=ground[0], y=ground[1])


def _merge(same: list[JobPoint], new: JobPoint) -> None:
    """Add a point to those of its name. A position and a height from two sheets make one point."""
    for i, old in enumerate(same):
        if (None not in (old.x, new.x) and (old.x, old.y) != (new.x, new.y)) or (
            None not in (old.h, new.h) and old.h != new.h
        ):
            continue
        merged = old._replace(code=old.code or new.code)
        if old.x is None and new.x is not None:
            merged = merged._replace(x=new.x, y=new.y, mp=new.mp)
        if old.h is None and new.h is not None:
            merged = merged._replace(h=new.h, mh=new.mh)
        if merged[:4] != old[:4]:
            sheets = tuple(sorted({*old.sheets, *new.sheets}))
            merged = merged._replace(sheets=sheets, over_limit=old.over_limit or new.over_limit)
        same[i] = merged
        return
    same.append(new)


def _dispute(first: JobPoint, second: JobPoint) -> str:
    pairs = zip((first.x, first.y, first.h), (second.x, second.y, second.h), strict=True)
    apart = math.hypot(*(a - b for a, b in pairs if a is not None and b is not None))
    return _(
        "{point} has two positions, {distance} m apart, on sheets {numbers}.",
        point=first.name,
        distance=Number(3 if apart >= 0.001 else 4).write(apart),
        numbers=listed([*map(str, sorted({*first.sheets, *second.sheets}))]),
    )
