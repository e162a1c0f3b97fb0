"""A table of known points: the rows `known.N.name`, `.x` and `.y`, and such other columns as a form adds."""

from collections.abc import Collection, Mapping, Sequence

from pingcha.engine.geometry import Point
from pingcha.kit.draft import Draft
from pingcha.kit.points import KnownPoint, read_coordinates
from pingcha.kit.precision import Precision
from pingcha.sheet.entry import RowSet
from pingcha.text.i18n import _


def read_rows(draft: Draft, prefix: str, columns: Sequence[str], least: int) -> tuple[RowSet, list[int]]:
    """A set of rows, and those that count: the filled ones, or else the first."""
    filled = RowSet.of(draft.fields, prefix, columns).filled(draft.fields)
    return draft.rows(prefix, columns, least), filled or [1]


def read_known(
    draft: Draft, rows: RowSet, used: Collection[int], precision: Precision
) -> dict[int, KnownPoint]:
    """Every row, by its number. A point's role is its name."""
    points = {}
    for row in rows.numbers:
        name = draft.text(rows.key(row, "name"), _("Known point in row {row}", row=row), required=row in used)
        role = name.shown or f"({row})"
        x, y = read_coordinates(draft, f"{rows.prefix}.{row}", role, precision, required=row in used)
        points[row] = KnownPoint(role, name, None, x, y)
    return points


def by_name(points: Mapping[int, KnownPoint]) -> dict[str, KnownPoint]:
    return {point.name.shown: point for point in points.values() if point.name.shown}


def positions(points: Mapping[int, KnownPoint]) -> dict[str, Point]:
    return {name: point.position for name, point in by_name(points).items() if point.position}
