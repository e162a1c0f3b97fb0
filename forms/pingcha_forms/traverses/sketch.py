"""The sketch of one traverse or of several."""

from pingcha.kit import Plot, Record
from pingcha_forms.traverses.route import Route

_OF_THE_POINT = ("x", "y", "mx", "my", "mp", "major", "minor")
_OF_THE_ANGLE = ("angle", "v", "adjusted")
_OF_THE_LEG = ("azimuth", "dx", "dy", "vx", "vy", "vs", "adjusted.dx", "adjusted.dy", "adjusted.length")


def draw_route(plot: Plot, route: Route, back: str, fore: str, label: str = "") -> None:
    """Between points that are plotted. Its ends sight `back` and `fore`, and its longest side takes the `label`."""
    names = [*(station.text() for station in route.stations), fore]
    longest = max(route.stations, key=lambda station: station["length"].value or 0)
    for station, following in zip(route.stations, names[1:], strict=True):
        plot.about(_keys(station, _OF_THE_POINT), "point", station.text())
        plot.about(_keys(station, _OF_THE_LEG), "line", station.text(), following)
        if station is not route.stations[-1]:
            plot.line(station.text(), following, "both", station.key("length"), label * (station is longest))
    for station, corner in route.corners(back, fore).items():
        plot.arc(*corner, station.key("angle"))
        plot.about(_keys(station, _OF_THE_ANGLE), "angle", *corner)


def _keys(station: Record, columns: tuple[str, ...]) -> list[str]:
    return [method + station.key(column) for method in ("", "rigorous.") for column in columns]
