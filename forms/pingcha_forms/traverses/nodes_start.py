"""What is typed on the sheet of traverses with junction points (結點導線網).

The stations stand in one list. A line begins at a node, which is a known point or a junction, and ends at
the next node. Each node has one side that its angles are measured from: a known point's backsight, or a
junction's junction side (結邊).
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from pingcha.kit.draft import CIRCLE, Draft
from pingcha.kit.points import KnownPoint, all_apart, require_distinct_names
from pingcha.kit.precision import Precision, offer_precision
from pingcha.kit.sides import KnownSide, inverse
from pingcha.sheet.entry import Entry, RowSet
from pingcha.sheet.formula import Quantity
from pingcha.sheet.quantities import computed
from pingcha.survey.limits import Grade
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha_forms.junctions.solution import offer_method
from pingcha_forms.traverses.accuracy import Accuracy, read_accuracy, read_grade, usual_precision
from pingcha_forms.traverses.known import by_name, read_known, read_rows
from pingcha_forms.traverses.route import COLUMNS, Route, Station, is_typed, read_hand, read_station, require

_BLANK_ROWS = 8


@dataclass(frozen=True)
class Node:
    row: int
    name: Entry
    toward: Entry
    """The far end of its side."""
    point: KnownPoint | None = None
    azimuth: Quantity | None = None
    """Of its side, looking away from it. A junction has neither this nor `point`."""

    @property
    def oriented(self) -> bool:
        return self.azimuth is None or is_typed(self.azimuth) or bool(self.toward.shown)


@dataclass(frozen=True)
class Line:
    name: str
    """Its number."""
    rows: Sequence[Station]
    """With the blank ones in it and after it."""
    route: Route
    start: Node | None
    end: Node | None

    def turns_at(self, position: int) -> bool:
        """Whether its first (0) or last (−1) station has an angle."""
        return any(station is self.route.stations[position] for station in self.route.turning)

    @property
    def ends(self) -> tuple[str, str]:
        return self.route.stations[0].name.shown, self.route.stations[-1].name.shown

    @property
    def whole(self) -> bool:
        return bool(self.start and self.end)

    @property
    def carries_azimuth(self) -> bool:
        """Whether its angles lead from one node's side to another's."""
        return bool(self.start and self.end and self.end.oriented and self.route.turning)

    @property
    def new(self) -> Sequence[Station]:
        return self.route.stations[1:-1]


@dataclass(frozen=True)
class Start:
    method: str
    hand: Entry
    grade: Grade | None
    accuracy: Accuracy
    precision: Precision
    known: Sequence[Node]
    junctions: Sequence[Node]
    """Like `known`, with the blank rows."""
    sides: Sequence[KnownSide]
    """From a known point to another that it sights."""
    lines: Sequence[Line]

    @property
    def nodes(self) -> dict[str, Node]:
        return _named([*self.known, *self.junctions])

    @property
    def measured(self) -> list[Quantity]:
        return [quantity for line in self.lines for quantity in line.route.measured]


def read_start(draft: Draft) -> Start:
    grade, method = read_grade(draft), offer_method(draft)
    precision = usual_precision(draft, grade)
    hand, sign = read_hand(draft)
    known, sides = _read_known(draft, precision)
    junctions = _read_junctions(draft)
    lines = _read_lines(draft, _named([*known, *junctions]), sign, precision)
    accuracy = read_accuracy(draft, grade)
    offer_precision(draft, precision)

    nodes = [node for node in (*known, *junctions) if node.name.shown]
    stations = [station.name for line in lines for station in line.new if station.name.shown]
    require_distinct_names(draft, [*(node.name for node in nodes), *stations])
    for node in nodes:
        if node.toward.shown == node.name.shown:
            draft.refuse(node.toward.key, _("{point} can't sight itself.", point=node.name.shown))
        if not node.point and not any(node is line.start or node is line.end for line in lines):
            draft.lack(node.name.key, _("No line reaches the junction {point}.", point=node.name.shown))
    for line in lines:
        _check_line(draft, line)
    return Start(method, hand, grade, accuracy, precision, known, junctions, sides, lines)


def _named(nodes: Sequence[Node]) -> dict[str, Node]:
    return {node.name.shown: node for node in nodes if node.name.shown}


def _read_known(draft: Draft, precision: Precision) -> tuple[list[Node], list[KnownSide]]:
    """An azimuth left blank is computed, if the point that is sighted is in the table too."""
    rows, used = read_rows(draft, "known", ("name", "x", "y", "toward", "azimuth"), 6)
    points = read_known(draft, rows, used, precision)
    named, nodes, sides = by_name(points), [], []
    for row, point in points.items():
        toward = draft.text(rows.key(row, "toward"), _("Point sighted from {point}", point=point.role))
        far = named.get(toward.shown)
        direction, length = inverse(point, far) if far else (None, None)
        azimuth = draft.number(
            rows.key(row, "azimuth"),
            "α" + sub(point.role),
            _("Azimuth from {point}", point=point.role),
            precision.azimuth,
            CIRCLE,
            required=bool(toward.shown),
            otherwise=direction,
        )
        nodes.append(Node(row, point.name, toward, point, azimuth))
        if far and length and far is not point and all_apart(draft, [point, far]):
            span = computed(rows.key(row, "length"), "s", precision.length, length)
            sides.append(KnownSide(point, far, azimuth, span))
    return nodes, sides


def _read_junctions(draft: Draft) -> list[Node]:
    rows, used = read_rows(draft, "junction", ("name", "toward"), 1)
    nodes = []
    for row in rows.numbers:
        name = draft.text(rows.key(row, "name"), _("Junction in row {row}", row=row), required=row in used)
        label = _("Far end of the junction side at {point}", point=name.shown or f"({row})")
        nodes.append(Node(row, name, draft.text(rows.key(row, "toward"), label, required=row in used)))
    return nodes


def _grouped(names: Mapping[int, str], nodes: Collection[str]) -> Iterator[list[int]]:
    """The rows of each line. One that has not ended gets a blank row to go on in."""
    group: list[int] = []
    for row, name in names.items():
        group.append(row)
        if name in nodes and len(group) > 1:
            yield group
            group = []
    if group:
        yield [*group, group[-1] + 1]


def _read_lines(draft: Draft, nodes: Mapping[str, Node], sign: int, precision: Precision) -> list[Line]:
    """New points that have no name are numbered from 1, through all the lines."""
    rows = RowSet.of(draft.fields, "station", COLUMNS)
    names = {row: draft.typed(rows.key(row, "name")) for row in rows.filled(draft.fields)}
    groups = list(_grouped(names, nodes)) or [list(range(1, _BLANK_ROWS + 1))]
    rows = draft.rows("station", COLUMNS, groups[-1][-1])
    between = [row for group in groups for row in group[1:-1] if row in names]
    defaults = dict(zip(between, map(str, count(1)), strict=False))
    stations = {row: read_station(draft, rows, row, precision, defaults.get(row, "")) for row in rows.numbers}

    lines, tops = [], [1, *(group[0] for group in groups[1:]), rows.count + 1]
    for number, group in enumerate(groups, 1):
        own = [stations[row] for row in group]
        start, end = (nodes.get(names.get(group[i], "")) for i in (0, -1))
        first = bool(start and start.toward.shown and start.toward.shown == own[1].name.shown)
        last = not end or end.toward.shown == own[-2].name.shown or not end.oriented
        route = Route(own, own[first : len(own) - last], sign, f"line.{number}.")
        shown = [stations[row] for row in range(tops[number - 1], tops[number])]
        lines.append(Line(str(number), shown, route, start, end))
    return lines


def _check_line(draft: Draft, line: Line) -> None:
    first, last = line.route.stations[0], line.route.stations[-1]
    if line.start is None:
        message = _("Line {line} must begin at a known point or a junction.", line=line.name)
        (draft.refuse if first.name.shown else draft.lack)(first.name.key, message)
    if line.end is None:
        message = _("Line {line} has not reached a known point or a junction.", line=line.name)
        draft.lack(last.name.key, message)
        return
    require(draft, line.route.measured)
    if is_typed(last.length):
        message = _(
            "Line {line} ends at {point}, so no side leaves it. Begin the next line in a new row.",
            line=line.name,
            point=last.name.shown,
        )
        draft.refuse(last.length.key, message)
    for position, node in ((0, line.start), (-1, line.end)):
        station = line.route.stations[position]
        if node and not node.oriented and (position == 0 or is_typed(station.angle)):
            message = _("The angle at {point} needs a sighted point or an azimuth.", point=node.name.shown)
            draft.lack(node.toward.key, message)
        elif node and is_typed(station.angle) and not line.turns_at(position):
            message = _(
                "Line {line} runs along the side {point}–{toward} itself, so it takes no angle at {point}.",
                line=line.name,
                point=node.name.shown,
                toward=node.toward.shown,
            )
            draft.refuse(station.angle.key, message)
    if line.end.oriented and not line.route.turning:
        message = _("Line {line} has no angle. Choose another side at one of its ends.", line=line.name)
        draft.refuse(line.end.toward.key, message)
    if line.start is line.end and len(line.route.stations) < 4:
        message = _("Line {line} returns to its start, so it needs at least three sides.", line=line.name)
        draft.refuse(last.name.key, message)
