"""The rigorous adjustment (嚴密平差) of traverses, by the network engine, and its tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from pingcha.engine import network
from pingcha.engine.angles import RHO, SECOND
from pingcha.engine.errors import Unsolvable
from pingcha.engine.geometry import Point, distance, polar
from pingcha.engine.precision import Covariance
from pingcha.kit.draft import Draft
from pingcha.sheet.formula import Method, Quantity, sqrt
from pingcha.sheet.model import Cell, Content, Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.refusals import explain
from pingcha.text.units import Number, Seconds
from pingcha_forms.traverses.accuracy import Accuracy
from pingcha_forms.traverses.hand import Axis, Pair
from pingcha_forms.traverses.route import Route, Station

MILLIMETRES = Number(1, suffix=" mm")
MARK_DISTANCE = 1000.0
"""How far off, in metres, a point is put that only stands for an azimuth."""


@dataclass(frozen=True)
class Solution:
    points: Mapping[str, Point]
    errors: Mapping[str, Covariance]
    corrections: Mapping[str, float]
    """By field key, in seconds and metres."""
    dof: int
    m: float | None
    """An angle's mean error as the corrections show it, in seconds."""


class Net:
    """Routes put together as one network."""

    def __init__(self, accuracy: Accuracy, known: Mapping[str, Point], new: Mapping[str, Point]) -> None:
        self.builder = network.Builder()
        self._accuracy, self._known, self._new = accuracy, known, new
        self._rows: dict[str, tuple[int, float]] = {}
        for name, place in {**known, **new}.items():
            self.builder.point(name, *place, fixed=name in known)

    def mark(self, station: str, azimuth: float) -> str:
        """A point that lies at an azimuth, in seconds: fixed, if the station is. No typed name ends in a space."""
        name, fixed = f"{station} {azimuth} ", station in self._known
        place = polar((self._known if fixed else self._new)[station], azimuth * SECOND, MARK_DISTANCE)
        self.builder.point(name, *place, fixed=fixed)
        if not fixed:
            self.builder.distance(station, name, MARK_DISTANCE, 0.01)
        return name

    def turn(self, observed: Quantity, at: str, start: str, end: str) -> None:
        """An angle, clockwise from `start` to `end`."""
        value, sigma = (observed.value or 0) * SECOND, (self._accuracy.m.value or 0) * SECOND
        self._rows[observed.key] = self.builder.angle(at, start, end, value, sigma), RHO

    def side(self, observed: Quantity, start: str, end: str) -> None:
        length = observed.value or 0
        self._rows[observed.key] = (
            self.builder.distance(start, end, length, self._accuracy.side_sigma(length)),
            1,
        )

    def angle(self, station: Station, back: str, fore: str, sign: int) -> None:
        start, end = (back, fore)[::sign]
        self.turn(station.angle, station.name.shown, start, end)

    def add(self, route: Route, back: str = "", fore: str = "") -> None:
        """`back` and `fore` are the points that are sighted from its ends."""
        names = [back, *(station.name.shown for station in route.stations), fore]
        turning = {station.row for station in route.turning}
        for i, station in enumerate(route.stations, 1):
            if station.row in turning:
                self.angle(station, names[i - 1], names[i + 1], route.sign)
            if i < len(route.stations):
                self.side(station.length, names[i], names[i + 1])

    def solve(self, draft: Draft, *, needed: bool) -> Solution | None:
        """A failure refuses the sheet only if the solution is `needed` for its results."""
        try:
            result = network.adjust(self.builder.build())
        except Unsolvable as error:
            message = _("There is no rigorous result. {reason}", reason=explain(error))
            (draft.refuse if needed else draft.warn)(next(iter(self._rows)), message)
            return None
        return Solution(
            {name: result.point(name) for name in self._new},
            {name: result.covariance(name) for name in self._new},
            {key: float(result.corrections[row]) * scale for key, (row, scale) in self._rows.items()},
            result.dof,
            None if result.sigma0 is None else result.sigma0 * (self._accuracy.m.value or 0),
        )


def coordinates(stations: Iterable[Station], axes: tuple[Axis, Axis]) -> dict[str, Pair]:
    x, y = (axis.coordinates for axis in axes)
    return {station.name.shown: (x[station.row], y[station.row]) for station in stations}


def places(stations: Iterable[Station], axes: tuple[Axis, Axis]) -> dict[str, Point]:
    """Those of the stations that the sheet has placed."""
    return located(coordinates(stations, axes))


def located(points: Mapping[str, Pair]) -> dict[str, Point]:
    """Those that have both coordinates."""
    found = {name: (x.value, y.value) for name, (x, y) in points.items()}
    return {name: Point(x, y) for name, (x, y) in found.items() if x is not None and y is not None}


def by_least_squares(value: float | None, sources: Sequence[Quantity]) -> Method:
    return Method(value, _("from the least-squares adjustment of all the angles and sides"), sources)


def departure(
    points: Mapping[str, Point], solution: Solution | None, sources: Sequence[Quantity]
) -> Quantity:
    """How far an approximate result lies from the rigorous one."""
    gaps = [distance(place, solution.points[name]) * 1000 for name, place in points.items() if solution]
    method = Method(max(gaps, default=None), _("greatest distance from the rigorous result"), sources)
    return computed("from_rigorous", "δ", MILLIMETRES, method)


def achieved_error(solution: Solution | None, sources: Sequence[Quantity]) -> Quantity:
    method = Method(solution.m if solution else None, "√([pvv] / r)", sources)
    return computed("achieved", "m′", Seconds(1, signed=False), method)


def errors_table(
    draft: Draft, stations: Sequence[Station], solution: Solution | None, accuracy: Accuracy
) -> Table:
    """Two points to a row, read down."""
    parts = {"mx": rich("m_{x}"), "my": rich("m_{y}"), "mp": "M", "major": "E", "minor": "F"}
    sources = accuracy.inputs

    def cells(station: Station) -> list[Cell | Content]:
        error = solution.errors[station.name.shown] if solution else None
        found: list[Cell | Content] = [station.name.shown]
        for part, symbol in parts.items():
            method = Method(
                getattr(error, part) * 1000 if error else None,
                _("from the inverse weights of x and y"),
                sources,
            )
            cell = computed(
                f"station.{station.row}.{part}",
                symbol + sub(station.row),
                replace(MILLIMETRES, suffix=""),
                method,
            )
            found.append(Cell(cell, strong=part == "mp"))
        return found

    half = (len(stations) + 1) // 2
    rows = [
        Row(
            [*cells(stations[i]), *(cells(stations[i + half]) if i + half < len(stations) else [Cell("", 6)])]
        )
        for i in range(half)
    ]
    head = [Row([_("Point"), *(f"{symbol} (mm)" for symbol in parts.values())] * 2)]
    note = _("From the mean errors m, a and b above, with the known points and azimuths taken as exact.")
    return Table(
        draft.section(N_("Mean errors of the points")), [1.5, 1, 1, 1, 1, 1] * 2, head, rows, note=note
    )


def comparison(
    draft: Draft, points: Mapping[str, Pair], solution: Solution | None, sources: Sequence[Quantity]
) -> tuple[Table, Quantity]:
    """The results of a hand method beside the rigorous ones, and the greatest distance between them."""
    unit, rows = replace(MILLIMETRES, suffix=""), []
    for name, (x, y) in points.items():
        place, error = (solution.points[name], solution.errors[name].mp * 1000) if solution else (None, None)
        north, east = (
            computed(
                f"rigorous.{axis}.{name}", f"{axis}″{sub(name)}", x.unit, by_least_squares(value, sources)
            )
            for axis, value in zip("xy", place or (None, None), strict=True)
        )
        apart = sqrt((x - north) ** 2 + (y - east) ** 2) * 1000
        gap = from_printed(f"rigorous.gap.{name}", "δ" + sub(name), Number(max(x.unit.places - 3, 0)), apart)
        method = Method(error, _("from the inverse weights of x and y"), sources)
        mean_error = computed(f"rigorous.mp.{name}", "M" + sub(name), unit, method)
        rows.append(Row([name, Cell(x, strong=True), Cell(y, strong=True), north, east, mean_error, gap]))
    upper: list[Cell | Content] = [Cell(_("Point"), rows=2), Cell(_("Result"), 2)]
    upper += [Cell(_("Rigorous adjustment"), 3), Cell("δ (mm)", rows=2)]
    head = [Row(upper), Row(["x (m)", "y (m)", "x″ (m)", "y″ (m)", "M (mm)"])]
    title = draft.section(N_("Results, beside the rigorous ones"))
    note = _("δ is the distance between the two. M follows from the mean errors at the head of the sheet.")
    table = Table(title, [3, 3, 3, 3, 3, 1.7, 1.7], head, rows or [Row([""] * 7)], note=note)
    return table, departure(located(points), solution, sources)
