"""The rows of a traverse's field book: a station, its angle, and the side that leaves it."""

from collections.abc import Sequence
from dataclasses import dataclass

from pingcha.kit.draft import CIRCLE, LENGTH, Draft, chosen
from pingcha.kit.precision import Precision
from pingcha.sheet.entry import Entry, RowSet
from pingcha.sheet.formula import Quantity
from pingcha.sheet.model import Severity
from pingcha.text.i18n import _
from pingcha.text.markup import sub

COLUMNS = ("name", "angle", "length")


@dataclass(frozen=True)
class Station:
    row: int
    name: Entry
    angle: Quantity
    length: Quantity


@dataclass(frozen=True)
class Route:
    stations: Sequence[Station]
    turning: Sequence[Station]
    """The stations whose angles carry the azimuth."""
    sign: int
    """+1 for left angles, −1 for right ones."""
    key: str = ""
    """What the keys of its sums begin with."""

    @property
    def legs(self) -> Sequence[Station]:
        """The stations that a side leaves."""
        return self.stations[:-1]

    @property
    def measured(self) -> list[Quantity]:
        return [*(s.angle for s in self.turning), *(s.length for s in self.legs)]


def read_hand(draft: Draft) -> tuple[Entry, int]:
    """The field `side`, and the sign with which an angle turns the azimuth."""
    entry = draft.choice("side", _("Angles measured"), {"left": _("left angles"), "right": _("right angles")})
    return entry, 1 if chosen(entry) == "left" else -1


def read_station(draft: Draft, rows: RowSet, row: int, precision: Precision, default: str = "") -> Station:
    """Nothing is required: see `require`."""
    name = draft.text(rows.key(row, "name"), _("Station in row {row}", row=row), default)
    point = name.shown or f"({row})"
    labels = _("Angle at station {point}", point=point), _("Side from station {point}", point=point)
    keys = rows.key(row, "angle"), rows.key(row, "length")
    angle = draft.number(keys[0], "β" + sub(row), labels[0], precision.angle, CIRCLE, required=False)
    length = draft.number(keys[1], "s" + sub(row), labels[1], precision.length, LENGTH, required=False)
    return Station(row, name, angle, length)


def is_typed(quantity: Quantity) -> bool:
    return bool(quantity.entry and quantity.entry.shown)


def is_whole(draft: Draft) -> bool:
    """Nothing is refused or lacking so far."""
    return not any(problem.severity in (Severity.ERROR, Severity.MISSING) for problem in draft.problems)


def require(draft: Draft, quantities: Sequence[Quantity]) -> None:
    for quantity in quantities:
        if not is_typed(quantity):
            draft.lack(quantity.key, _("{label} is not filled in.", label=draft.entries[quantity.key].label))
