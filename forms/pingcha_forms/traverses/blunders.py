"""Naming the likely wrong angle or side of a traverse that doesn't close (003 §18-2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pingcha.engine import traverse as engine
from pingcha.engine.angles import RHO, SECOND
from pingcha.engine.geometry import Point
from pingcha.kit.draft import Draft
from pingcha.kit.precision import Precision
from pingcha.sheet.formula import Method, Quantity, sqrt
from pingcha.sheet.model import Cell, Content, Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.survey.limits import Grade
from pingcha.text.i18n import N_, _, listed
from pingcha.text.markup import sub
from pingcha.text.units import Angle
from pingcha_forms.traverses.accuracy import BEYOND_CHANCE, Accuracy, azimuth_limit, relative_limit
from pingcha_forms.traverses.route import Route, Station

_MOST_RIVALS = 4
_ALWAYS_SUSPECTED = 15


class _Candidate(NamedTuple):
    gap: float
    key: str
    words: str
    error: str


def as_traverse(
    route: Route, start: Point, entry: float | None, end: Point | None, leaving: float | None
) -> engine.Traverse:
    """A route that is all there, for the engine. The azimuths are in seconds."""
    turning = {station.row for station in route.turning}
    angles = {
        i: route.sign * (s.angle.value or 0) * SECOND
        for i, s in enumerate(route.stations)
        if s.row in turning
    }
    sides = [station.length.value or 0 for station in route.legs]
    first, last = (None if azimuth is None else azimuth * SECOND for azimuth in (entry, leaving))
    return engine.Traverse(start, first, angles, sides, end, last)


@dataclass(frozen=True)
class Search:
    route: Route
    traverse: engine.Traverse
    grade: Grade | None
    accuracy: Accuracy
    precision: Precision

    @property
    def _allowed(self) -> float:
        """The linear misclosure, in metres."""
        return sum(self.traverse.sides) * (relative_limit(self.grade).value or 0)

    @property
    def _noise(self) -> float:
        """The linear misclosure of ordinary errors, in metres."""
        sigmas = [self.accuracy.side_sigma(side) for side in self.traverse.sides]
        return engine.scatter(self.traverse, (self.accuracy.m.value or 0) * SECOND, sigmas)

    def turns_wrong(self, traverse: engine.Traverse | None = None, times: float = 1) -> bool:
        """Whether the angular misclosure is over so many `times` its limit."""
        limit = times * (azimuth_limit(self.grade, len(self.route.turning)).value or 0)
        return abs((traverse or self.traverse).azimuth_misclosure) * RHO > limit * (1 + 1e-9)

    def _closes(self, traverse: engine.Traverse) -> bool:
        fx, fy = traverse.evened().misclosure
        return not self.turns_wrong(traverse) and fx**2 + fy**2 <= self._allowed**2

    def report(self, draft: Draft) -> str:
        """Say what is probably wrong, if anything is. Returns the key of the field to look at, or ""."""
        if self.traverse.entry is None or self._closes(self.traverse):
            return ""
        if self._closes(self.traverse.mirrored()):
            draft.warn(
                "side", _("The traverse closes if left and right angles are exchanged. Check that choice.")
            )
            return "side"
        found = sorted(c for c in self._candidates() if c.gap <= self._allowed)
        if not found:
            draft.warn(
                "", _("No single wrong angle or side explains the misclosure. Check the starting data too.")
            )
            return ""
        best, *others = found
        message = _(
            "The likely error is in {place}: observed less true is about {error}.",
            place=best.words,
            error=best.error,
        )
        noise = self._noise
        if rivals := [c.words for c in others if c.gap**2 <= best.gap**2 + (2 * noise) ** 2]:
            more = ["…"] if len(rivals) > _MOST_RIVALS else []
            message += _(" It could also be in {places}.", places=listed(rivals[:_MOST_RIVALS] + more))
        draft.warn(best.key, message)
        return best.key

    def cleared(self) -> set[str]:
        """The fields that need no search for a slip: all but the angles and sides that fit best."""
        if self.traverse.entry is None:
            return set()

        def best(suspects: list[engine.Suspect]) -> list[Station]:
            ranked, noise = sorted(suspects, key=lambda suspect: suspect.gap), 3 * self._noise
            kept = [s for i, s in enumerate(ranked) if i < _ALWAYS_SUSPECTED or s.gap < noise]
            return [self.route.stations[suspect.number] for suspect in kept]

        kept = [station.angle for station in best(engine.wrong_angles(self.traverse))]
        if not self.turns_wrong(times=BEYOND_CHANCE):
            kept += [station.length for station in best(engine.wrong_sides(self.traverse))]
        return {quantity.key for quantity in self.route.measured} - {quantity.key for quantity in kept}

    def _candidates(self) -> list[_Candidate]:
        stations, found = self.route.stations, []
        if self.turns_wrong() or self.traverse.exit is None:
            for i, error, gap in engine.wrong_angles(self.traverse):
                words = _("the angle at {point}", point=stations[i].name.shown)
                size = Angle(0, signed=True).write(self.route.sign * error * RHO)
                found.append(_Candidate(gap, stations[i].angle.key, words, size))
        if not self.turns_wrong():
            for i, error, gap in engine.wrong_sides(self.traverse):
                words = _(
                    "the side {start}–{end}", start=stations[i].name.shown, end=stations[i + 1].name.shown
                )
                found.append(
                    _Candidate(gap, stations[i].length.key, words, f"{error:+.2f} m".replace("-", "−"))
                )
        return found

    def both_ends_table(self, draft: Draft, suspect: str) -> Table:
        """The evidence against an angle."""
        unit, sources = self.precision.length, self.route.measured

        def pair(row: int, end: str, mark: str, place: Point) -> Sequence[Quantity]:
            method = _("from one end, with no corrections")
            return [
                computed(
                    f"station.{row}.{end}.{axis}",
                    axis + mark + sub(row),
                    unit,
                    Method(value, method, sources),
                )
                for axis, value in zip("xy", place, strict=True)
            ]

        rows, there, back = [], self.traverse.points(), self.traverse.points_from_end()
        for i in self.traverse.angles:
            station = self.route.stations[i]
            (x1, y1), (x2, y2) = (
                pair(station.row, "forward", "′", there[i]),
                pair(station.row, "back", "″", back[i]),
            )
            gap = from_printed(f"station.{station.row}.gap", "d", unit, sqrt((x1 - x2) ** 2 + (y1 - y2) ** 2))
            wrong = station.angle.key == suspect
            name = "▲ " * wrong + station.name.shown
            rows.append(Row([Cell(name, alarm=wrong), x1, y1, x2, y2, Cell(gap, alarm=wrong, strong=wrong)]))
        upper: list[Cell | Content] = [Cell(_("Point"), rows=2), Cell(_("From the start (m)"), 2)]
        upper += [Cell(_("From the end (m)"), 2), Cell(_("Apart (m)"), rows=2)]
        note = _("Only the station of a wrong angle comes out the same from both ends.")
        title = draft.section(N_("Search for a wrong angle"))
        return Table(title, [1] * 6, [Row(upper), Row(["x′", "y′", "x″", "y″"])], rows, note=note)
