"""A field can take its value from another sheet's results, and follows when those change.

`@2:P1.x` is x of the point P1 on sheet 2, and `@3:name` is one of sheet 3's `values`. The difference
of two, `@3:second - @3:first`, makes an angle from directions. Values are handed on as printed.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from pingcha.job.job_file import JobSheet
from pingcha.kit.frame import COMMON_FIELDS
from pingcha.sheet.entry import Fields
from pingcha.sheet.model import Sheet
from pingcha.sheet.tabular import Tabular
from pingcha.text.units import MINUS, Angle, Azimuth, Number, Ratio, Unit

GONE = 0
"""The number that a link has once its sheet is removed."""

_LINK = re.compile(r"@(\d{1,5}):(.+?)(?: - @(\d{1,5}):(.+))?", re.ASCII)
_AXES = ("x", "y", "h")


class Source(NamedTuple):
    sheet: int
    """Its number, from 1."""
    name: str

    def __str__(self) -> str:
        return f"@{self.sheet}:{self.name}"


Link = tuple[Source, ...]
"""One source, or two whose difference is meant."""


def links_of(fields: Fields) -> dict[str, Link]:
    links = {}
    if isinstance(fields, Tabular):
        marked = fields.keys_holding("@")
    else:
        marked = [key for key, text in fields.items() if "@" in text]
    for key in marked:
        found = _LINK.fullmatch(fields[key].strip())
        if found and key not in COMMON_FIELDS and not key.endswith((".name", ".code")):
            pairs = (found.group(1, 2), found.group(3, 4))
            links[key] = tuple(Source(int(number), name) for number, name in pairs if name)
    return links


def text_of(link: Link) -> str:
    return " - ".join(map(str, link))


def offered(sheet: Sheet) -> Iterator[str]:
    """The names of all that can be taken from a sheet."""
    for name, point in sheet.results.points.items():
        yield from (f"{name}.{axis}" for axis in _AXES if getattr(point, axis) is not None)
    yield from (name for name, quantity in sheet.results.values.items() if quantity.count is not None)


def value_of(link: Link, sheets: Mapping[int, Sheet]) -> str | None:
    """As text that reads back exactly; None if a sheet has no such result."""
    found = [_printed(sheets[source.sheet], source.name) for source in link]
    terms = [term for term in found if term]
    if len(terms) < len(link) or len({unit.is_angle for _value, unit in terms}) > 1:
        return None
    value = terms[0][0] - sum(value for value, _unit in terms[1:])
    places = max(unit.places for _value, unit in terms)
    if terms[0][1].is_angle:
        circle = len(terms) > 1 or isinstance(terms[0][1], Azimuth)
        return (Azimuth if circle else Angle)(places).text(int(value.scaleb(places)))
    return Number(places).text(int(value.scaleb(places))).replace(" ", "").replace(MINUS, "-")


def _printed(sheet: Sheet, name: str) -> tuple[Decimal, Unit] | None:
    quantity = sheet.results.values.get(name)
    if quantity and quantity.count is not None and not isinstance(quantity.unit, Ratio):
        return Decimal(quantity.count).scaleb(-quantity.unit.places), quantity.unit
    point, _dot, axis = name.rpartition(".")
    result = sheet.results.points.get(point)
    value = sheet.printed(result)[_AXES.index(axis)] if result and axis in _AXES else None
    return None if value is None else (value, Number(sheet.length_places))


def renumbered(sheet: JobSheet, number_of: Callable[[int], int]) -> JobSheet:
    """The sheet with its links following other sheets to their new numbers."""
    moved = {
        key: text_of(new)
        for key, link in links_of(sheet.fields).items()
        if (new := tuple(Source(number_of(source.sheet), source.name) for source in link)) != link
    }
    repeats = number_of(sheet.repeats) if sheet.repeats else sheet.repeats
    if not moved and repeats == sheet.repeats:
        return sheet
    return replace(sheet, fields={**sheet.fields, **moved}, repeats=repeats)
