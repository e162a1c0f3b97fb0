"""The sketch of one traverse or of several."""

from pingcha.kit.plot import Plot
from pingcha_forms.traverses.route import Route, Station

_OF_THE_POINT = ("x", "y", "mx", "my", "mp", "major", "minor")
_OF_THE_ANGLE = ("v", "adjusted")
_OF_THE_LEG = ("azimuth", "dx", "dy", "vx", "vy", "vs", "adjusted.dx", "adjusted.dy", "adjusted.length")


class TraversePlot(Plot):
    def angle(self, station: Station, back: str, fore: str, sign: int) -> None:
        start, end = (back, fore)[::sign]
        self.arc(station.name.shown, start, end, station.angle.key)
        self.about(
            [station.angle.key, *_keys(station, _OF_THE_ANGLE)], "angle", station.name.shown, start, end
        )

    def route(self, route: Route, back: str = "", fore: str = "", label: str = "") -> None:
        names = [back, *(station.name.shown for station in route.stations), fore]
        longest = max(route.stations, key=lambda station: station.length.value or 0)
        turning = {station.row for station in route.turning}
        for i, station in enumerate(route.stations, 1):
            self.about(_keys(station, _OF_THE_POINT), "point", names[i])
            self.about(_keys(station, _OF_THE_LEG), "line", names[i], names[i + 1])
            if station.row in turning:
                self.angle(station, names[i - 1], names[i + 1], route.sign)
            if i < len(route.stations):
                self.line(names[i], names[i + 1], "both", station.length.key, label * (station is longest))


def _keys(station: Station, columns: tuple[str, ...]) -> list[str]:
    row = station.name.key.removesuffix("name")
    return [method + row + column for method in ("", "rigorous.") for column in columns]
