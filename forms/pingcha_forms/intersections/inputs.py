"""The fields that the intersections share."""

from collections.abc import Sequence
from dataclasses import dataclass

from pingcha.kit.draft import Draft, chosen
from pingcha.kit.points import KnownPoint, all_apart, require_distinct_names
from pingcha.kit.precision import Precision, offer_precision
from pingcha.kit.triangulation import read_accuracy
from pingcha.sheet.entry import Entry, RowSet
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha_forms.intersections.survey import Survey

POINT_COLUMNS = ("name", "x", "y")
MOST_ROWS = 100
_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"


@dataclass(frozen=True)
class Rows:
    """A table of inputs, and which of its rows are computed."""

    cells: RowSet
    used: Sequence[int]
    """Those that are filled in, and as many blank ones as the form can't do without."""

    @property
    def shown(self) -> range:
        return self.cells.numbers[:MOST_ROWS]

    def key(self, row: int, column: str) -> str:
        return self.cells.key(row, column)

    def keys(self, *columns: str) -> list[str]:
        return [self.key(row, column) for row in self.used for column in columns]

    @property
    def prefixes(self) -> list[str]:
        return [f"{self.cells.prefix}.{row}" for row in self.used]


def rows_of(draft: Draft, prefix: str, columns: Sequence[str], needed: int, least: int) -> Rows:
    """A look at a table, which `enter` then puts in its place among the inputs."""
    cells = RowSet.of(draft.fields, prefix, columns, least)
    filled = cells.filled(draft.fields)
    if filled and filled[-1] > MOST_ROWS:
        message = _("This table takes {count} rows. For more, use a network form.", count=MOST_ROWS)
        draft.refuse(cells.key(filled[-1], columns[0]), message)
    filled = [row for row in filled if row <= MOST_ROWS]
    blank = [row for row in cells.numbers[:MOST_ROWS] if row not in filled]
    return Rows(cells, sorted(filled + blank[: max(0, needed - len(filled))]))


def enter(draft: Draft, rows: Rows) -> None:
    draft.rows(rows.cells.prefix, rows.cells.columns, rows.cells.count)


def letter(row: int) -> str:
    """A known point's letter. I is left for the new point."""
    lap, place = divmod(row - 1, len(_LETTERS))
    return _LETTERS[place] + (str(lap) if lap else "")


def read_row_point(
    draft: Draft, rows: Rows, row: int, role: str, precision: Precision, *, required: bool = True
) -> KnownPoint:
    used = row in rows.used
    name = draft.text(rows.key(row, "name"), _("Name of point {point}", point=role), role if used else "")
    x, y = (
        draft.number(
            rows.key(row, axis),
            axis + sub(role),
            _("{axis} of {point}", axis=axis, point=role),
            precision.length,
            required=used and required,
        )
        for axis in "xy"
    )
    return KnownPoint(role, name, None, x, y)


def read_known(draft: Draft, rows: Rows, precision: Precision) -> dict[int, KnownPoint]:
    enter(draft, rows)
    return {row: read_row_point(draft, rows, row, letter(row), precision) for row in rows.shown}


def by_role(draft: Draft, points: Sequence[KnownPoint], name: Entry) -> dict[str, KnownPoint]:
    """The points of a survey, which must differ in name and in place."""
    require_distinct_names(draft, [*(point.name for point in points), name])
    all_apart(draft, points)
    return {point.role: point for point in points}


def angle_survey(draft: Draft, precision: Precision, points: Sequence[KnownPoint], name: Entry) -> Survey:
    """A survey with angles, which has the fields `grade` and `m`."""
    accuracy = read_accuracy(draft)
    offer_precision(draft, precision)
    return Survey(precision, by_role(draft, points, name), name, accuracy.m, accuracy)


def read_hand(draft: Draft, line: str) -> tuple[Entry, int | None]:
    """The field `side`, which has no default: +1 for the right of the line, −1 for the left."""
    options = {"": "", "left": _("left of {line}", line=line), "right": _("right of {line}", line=line)}
    entry = draft.choice("side", _("Where {point} lies", point="I"), options)
    if not entry.typed:
        draft.lack("side", _("There is a solution on each side of {line}. Choose the side.", line=line))
    return entry, {"left": -1, "right": 1}.get(chosen(entry))
