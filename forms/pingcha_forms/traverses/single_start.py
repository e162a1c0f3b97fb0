"""What is typed on the sheet of a single traverse. It runs from B to C, and is oriented on A and on D."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from pingcha.engine.geometry import COINCIDENT, distance
from pingcha.kit.draft import CIRCLE, Draft, chosen
from pingcha.kit.points import KnownPoint, all_apart, read_coordinates, require_distinct_names
from pingcha.kit.precision import Precision, offer_precision
from pingcha.kit.sides import KnownSide, inverse
from pingcha.sheet.entry import Entry, RowSet
from pingcha.sheet.formula import Quantity, degrees, on_circle
from pingcha.sheet.model import Cell, Content, Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.survey.limits import Grade
from pingcha.text.i18n import N_, _, translate
from pingcha.text.markup import rich, sub
from pingcha_forms.traverses.accuracy import Accuracy, read_accuracy, read_grade, usual_precision
from pingcha_forms.traverses.hand import Pair
from pingcha_forms.traverses.route import COLUMNS, Route, Station, is_typed, read_hand, read_station, require

_BLANK_ROWS = 8


class Kind(NamedTuple):
    title: str
    roles: str
    """The known points that it uses."""
    end: str
    """The known point that it ends on."""
    least: int
    """Of stations."""
    dof: int


_KINDS = {
    "connecting": Kind(N_("traverse::connecting"), "ABCD", "C", 3, 3),
    "closed": Kind(N_("traverse::closed"), "AB", "B", 4, 3),
    "one-orientation": Kind(N_("one orientation"), "ABC", "C", 3, 2),
    "no-orientation": Kind(N_("no orientation"), "BC", "C", 3, 1),
    "open": Kind(N_("traverse::open"), "AB", "", 2, 0),
}


@dataclass(frozen=True)
class Start:
    kind: Kind
    choices: Sequence[Entry]
    rigorous: bool
    grade: Grade | None
    accuracy: Accuracy
    precision: Precision
    points: Mapping[str, KnownPoint]
    sides: Mapping[str, KnownSide]
    """AB and CD."""
    first_azimuth: Quantity | None
    """The input of a closed traverse."""
    rows: Sequence[Station]
    """Blank ones too."""
    route: Route
    entry: Quantity | None
    """The azimuth that the route starts from."""

    @property
    def closed(self) -> bool:
        return self.kind.end == "B"

    @property
    def connected(self) -> bool:
        """Whether it is oriented on A."""
        return "A" in self.points and self.entry is not self.first_azimuth

    @property
    def exit(self) -> Quantity | None:
        return self.entry if self.closed else self.sides["CD"].azimuth if "CD" in self.sides else None

    @property
    def origin(self) -> Pair:
        return self.points["B"].x, self.points["B"].y

    @property
    def end(self) -> Pair | None:
        return (self.points[self.kind.end].x, self.points[self.kind.end].y) if self.kind.end else None

    @property
    def new(self) -> Sequence[Station]:
        return self.route.stations[1 : -1 if self.kind.end else None]


def read_start(draft: Draft) -> Start:
    grade = read_grade(draft)
    precision = usual_precision(draft, grade)
    kinds = draft.choice(
        "kind", _("Kind of traverse"), {key: translate(k.title) for key, k in _KINDS.items()}
    )
    hand, sign = read_hand(draft)
    method = draft.choice("method", _("Method"), {"approximate": _("approximate"), "rigorous": _("rigorous")})
    kind = _KINDS[chosen(kinds)]
    used, names = _plan(draft, kind)

    direct = kind.end == "B" and bool(draft.typed("first.azimuth"))
    points, sides = _read_known(draft, kind, names, precision, direct)
    first = None
    if kind.end == "B":
        label = _("Azimuth of the first side")
        first = draft.number("first.azimuth", rich("α_{0}"), label, precision.azimuth, CIRCLE, required=False)
    rows = _read_rows(draft, used, names["B"], names.get(kind.end), precision)
    stations = [rows[row - 1] for row in used]
    turning = stations[kind.end == "B" or "A" not in points : None if kind.dof == 3 else -1]
    route = Route(stations, turning, sign)
    accuracy = read_accuracy(draft, grade)
    offer_precision(draft, precision)
    draft.keep_unused(("A.", "C.", "D.", "AB.", "CD.", "first."))

    entry = first if direct else sides["AB"].azimuth if "AB" in sides else None
    if first and entry and not direct:
        require(draft, [stations[0].angle])
        turned = (
            entry + stations[0].angle - degrees(180) if sign > 0 else entry - stations[0].angle + degrees(180)
        )
        entry = from_printed("first.carried", first.symbol, precision.azimuth, on_circle(turned))
    require(draft, route.measured)
    start = Start(
        kind,
        (kinds, hand, method),
        chosen(method) == "rigorous",
        grade,
        accuracy,
        precision,
        points,
        sides,
        first,
        rows,
        route,
        entry,
    )
    _check_names(draft, start)
    _check_ends(draft, start)
    return start


def _plan(draft: Draft, kind: Kind) -> tuple[list[int], dict[str, str]]:
    """The rows of the stations, and the known points' names. An end takes its name from either table.

    The last row that is filled is the end, unless a side leaves it or it has another name than the end's.
    """
    rows = RowSet.of(draft.fields, "station", COLUMNS)
    used = rows.filled(draft.fields)
    names = {role: draft.typed(f"{role}.name") for role in kind.roles}
    if used:
        names["B"] = names["B"] or draft.typed(rows.key(used[0], "name"))
        last, wanted = draft.typed(rows.key(used[-1], "name")), names.get(kind.end, "")
        named = bool(last and wanted)
        arrived = last == wanted if named else not draft.typed(rows.key(used[-1], "length"))
        if not arrived or len(used) < kind.least:
            used += range(used[-1] + 1, used[-1] + 1 + max(1, kind.least - len(used)))
        elif kind.end == "C":
            names["C"] = wanted or last
    return used or list(range(1, max(rows.count, _BLANK_ROWS) + 1)), {r: n or r for r, n in names.items()}


def _read_known(
    draft: Draft, kind: Kind, names: Mapping[str, str], precision: Precision, direct: bool
) -> tuple[dict[str, KnownPoint], dict[str, KnownSide]]:
    """A point that is only sighted needs no coordinates if the azimuth is typed."""
    points: dict[str, KnownPoint] = {}
    sides = {}
    for role in kind.roles:
        line = "AB" if role in "AB" else "CD"
        needed = role in "BC" or not (direct or draft.typed(f"{line}.azimuth"))
        name = draft.text(f"{role}.name", _("Name of point {point}", point=role), names[role])
        x, y = read_coordinates(draft, role, role, precision, required=needed)
        points[role] = KnownPoint(role, name, None, x, y)
        if role == line[1] and line[0] in points:
            ends = points[line[0]], points[role]
            all_apart(draft, ends)
            azimuth, length = inverse(*ends)
            label = _("Azimuth {side}", side=line)
            typed = draft.number(
                f"{line}.azimuth", "α" + sub(line), label, precision.azimuth, CIRCLE, otherwise=azimuth
            )
            sides[line] = KnownSide(*ends, typed, computed(f"{line}.length", line, precision.length, length))
    return points, sides


def _read_rows(
    draft: Draft, used: Sequence[int], first: str, last: str | None, precision: Precision
) -> list[Station]:
    """New points that have no name are numbered from 1."""
    rows = draft.rows("station", COLUMNS, used[-1])
    names = (
        {row: str(i) for i, row in enumerate(used)} | {used[0]: first} | ({used[-1]: last} if last else {})
    )
    return [read_station(draft, rows, row, precision, names.get(row, "")) for row in rows.numbers]


def _check_names(draft: Draft, start: Start) -> None:
    first, points = start.route.stations[0].name, start.points
    if first.shown != points["B"].name.shown:
        message = _('The first station must be the starting point, "{name}".', name=points["B"].name.shown)
        draft.refuse(first.key, message)
    named = [p for p in points.values() if p.role in "BC" or draft.typed(p.name.key)]
    for one, other in combinations(named, 2):
        if one.position and other.position and distance(one.position, other.position) >= COINCIDENT:
            require_distinct_names(draft, [one.name, other.name])
    known = {point.name.shown: point.name for point in named}
    require_distinct_names(draft, [*known.values(), *(station.name for station in start.new)])
    if start.entry is None:
        all_apart(draft, points.values())


def _check_ends(draft: Draft, start: Start) -> None:
    """What was typed at the ends, and has no place in this kind of traverse."""
    first, last = start.route.stations[0], start.route.stations[-1]
    if is_typed(last.length):
        draft.refuse(
            last.length.key, _("The traverse ends at {point}, so no side leaves it.", point=last.name.shown)
        )
    if start.closed and not start.connected and is_typed(first.angle):
        message = _(
            "With the first side's azimuth typed, the first row takes no angle. "
            "The polygon's angle at {point} goes in the last row.",
            point=first.name.shown,
        )
        draft.refuse(first.angle.key, message)
    for station, used in ((first, "A" in start.points), (last, start.exit is not None)):
        if is_typed(station.angle) and not used:
            message = _("This kind of traverse doesn't use the angle at {point}.", point=station.name.shown)
            draft.warn(station.angle.key, message)


def starting_table(draft: Draft, start: Start) -> Table:
    roles = {"A": _("Backsight"), "B": _("traverse::Start"), "C": _("traverse::End"), "D": _("Foresight")}
    rows = []
    for role, point in start.points.items():
        cells: list[Cell | Content] = [
            Cell(f"{roles[role]} {role}", heading=True),
            point.name,
            point.x,
            point.y,
        ]
        line = "AB" if role in "AB" else "CD"
        if start.sides and line not in start.sides:
            cells.append(Cell("", 2))
        elif start.sides and role == line[0]:
            cells += [Cell("→".join(line), rows=2), Cell(start.sides[line].azimuth, rows=2)]
        rows.append(Row(cells))
    if start.first_azimuth:
        words = _("Or, with no backsight, the first side's azimuth")
        rows.append(Row([Cell(words, 4, align="right"), start.first_azimuth.symbol, start.first_azimuth]))
    head: list[Cell | Content] = [Cell(_("Point"), 2), "x (m)", "y (m)"]
    title, widths = draft.section(N_("Starting data")), [16, 16, 20, 21, 8, 19]
    if not start.sides:
        return Table(title, widths[:4], [Row(head)], rows, pitch=2.4)
    return Table(title, widths, [Row([*head, Cell(_("Azimuth"), 2)])], rows, pitch=4.4 / len(rows))
