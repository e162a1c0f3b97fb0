"""Matches a file's columns to a form's by their headings, and finds where the user has to choose."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from pingcha.formats.tables.file_table import is_figure
from pingcha.formats.tables.headings import (
    DEGREES,
    ELLIPSOIDAL,
    MINUTES,
    SECONDS,
    SERIAL,
    gist,
    is_ellipsoidal,
    is_no_position,
    meanings,
)
from pingcha.formats.tables.plan import Column, Rivals

_POSITION = ("x", "y", "h")
_GEODETIC = re.compile(r"b|l|lat(?:itude)?|lon(?:g|gitude)?|.*[纬緯经經]度.*")
_REMARKS = re.compile(r"[备備附][注註]|[说說]明|remark|note|comment")


class FileColumn(NamedTuple):
    heading: str
    """All that stands above it, with what was merged over it."""
    own: Sequence[str]
    """The headings in its own cells, from the top."""
    cells: Sequence[str]
    """Its data, without the blanks."""


def matches(heading: str, columns: Sequence[Column]) -> dict[str, int]:
    """The keys of the columns that a heading may mean, each with how sure that is."""
    meant, words = meanings(heading), gist(heading)
    found = {column.key: meant.get(column.key.lower(), 0) for column in columns}
    for column in columns:
        is_settled = column.key.lower() in _POSITION and any(found.values())
        if words and words in (gist(column.heading), gist(column.key)) and not is_settled:
            found[column.key] = 3
    return {key: sureness for key, sureness in found.items() if sureness}


def assign(
    found: Sequence[FileColumn], columns: Sequence[Column]
) -> tuple[tuple[str, ...], tuple[Rivals, ...]]:
    """The key that each of the file's columns fills, or "", and the choices that are left to the user."""
    spans = _spans(found)
    offers = {span: _offers(found, span, columns) for span in spans}
    order = [column.key for column in columns]
    ranked = sorted(
        (not found[span[0]].cells, -sure, span[0], order.index(key), span, key)
        for span in spans
        for key, sure in offers[span].items()
    )
    taken: dict[str, range] = {}
    for *_rank, span, key in ranked:
        if key not in taken and span not in taken.values():
            taken[key] = span
    spare = [span for span in spans if span not in taken.values() and found[span[0]].cells]

    def is_rival(span: range, key: str) -> bool:
        ours, theirs = offers[taken[key]][key], offers[span].get(key, 0)
        if all(found[a].cells == found[b].cells for a, b in zip(span, taken[key], strict=False)):
            return False
        if key == "name" and ours == SERIAL:
            return not offers[span] and _may_be_names(found[span[0]])
        return theirs == ours > 0 or (key in ("x", "y") and theirs > 0)

    keys, rivals = [""] * len(found), []
    for column in (column for column in columns if column.key in taken):
        span = taken[column.key]
        others = [other for other in spare if is_rival(other, column.key)]
        if others or (column.key == "h" and offers[span]["h"] == ELLIPSOIDAL and found[span[0]].cells):
            rivals.append(Rivals(column, tuple(sorted([span, *others], key=min))))
        else:
            keys[span.start : span.stop] = [column.key] * len(span)
    return tuple(keys), tuple(rivals)


def _spans(found: Sequence[FileColumn]) -> list[range]:
    """Each column alone, but degrees, minutes and seconds together."""

    def is_part(c: int, part: str) -> bool:
        return c < len(found) and any(part in meanings(heading) for heading in found[c].own)

    spans, c = [], 0
    while c < len(found):
        spans.append(range(c, c + (3 if is_part(c + 1, MINUTES) and is_part(c + 2, SECONDS) else 1)))
        c = spans[-1].stop
    return spans


def _offers(found: Sequence[FileColumn], span: range, columns: Sequence[Column]) -> dict[str, int]:
    """As `matches`, in the light of the column's neighbours and its data. The lowest heading says most."""
    column = found[span[0]]
    if len(span) > 1:
        columns = [each for each in columns if each.kind == "angle"]
    readings = (matches(heading, columns) for heading in (" ".join(column.own), *reversed(column.own)))
    offers = next(filter(None, readings), {})
    if len(span) > 1 and any(DEGREES in meanings(heading) for heading in column.own):
        offers = {each.key: 0 for each in columns} | offers
    if is_no_position(column.heading):
        offers = {key: sure for key, sure in offers.items() if key.lower() not in _POSITION}
    if "h" in offers and (is_ellipsoidal(column.heading) or _follows_latitude(found, span[0])):
        offers["h"] = ELLIPSOIDAL
    if "name" in offers and column.cells:
        offers["name"] = _as_name(column, offers["name"])
    return offers


def _follows_latitude(found: Sequence[FileColumn], c: int) -> bool:
    """Whether the column is the H of B, L and H."""
    gists = [gist(column.own[-1]) if column.own else "" for column in found[max(c - 2, 0) : c + 1]]
    is_bare = (
        gists[-1] in ("h", "height") or re.search("大地[坐座][标標](?!系)", found[c].heading) is not None
    )
    return len(gists) == 3 and is_bare and all(map(_GEODETIC.fullmatch, gists[:2]))


def _as_name(column: FileColumn, sureness: int) -> int:
    """A column that counts 1, 2, 3 is a serial number, and an ID that is no mere number is a name."""
    if all(cell == str(count) for count, cell in enumerate(column.cells, 1)):
        return SERIAL if sureness < 3 else 2
    is_id = sureness == 2 and "station" not in meanings(column.own[-1])
    return 3 if is_id and not all(map(str.isdigit, column.cells)) else sureness


def _may_be_names(column: FileColumn) -> bool:
    """Whether a column under an unknown heading has a word of its own in each line."""
    is_distinct = len(set(column.cells)) == len(column.cells)
    return is_distinct and not any(map(is_figure, column.cells)) and not _REMARKS.search(gist(column.heading))
