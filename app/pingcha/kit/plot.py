"""Puts a sketch together, by the names of its stations."""

from collections.abc import Iterable, Mapping
from typing import Literal

from pingcha.engine.geometry import Point
from pingcha.engine.precision import Covariance
from pingcha.sheet.sketch import Arc, Sight, Sketch, Station, Subject

_ROOMY = 14
"""With more stations than this, a sketch takes the width of the page."""


class Plot:
    """Gathers stations by name, and the lines and angles between those that it has."""

    def __init__(self) -> None:
        self._stations: dict[str, Station] = {}
        self._indexes: dict[str, int] = {}
        self._sights: dict[frozenset[str], Sight] = {}
        self._arcs: list[Arc] = []
        self._subjects: dict[str, Subject] = {}

    @property
    def is_large(self) -> bool:
        return len(self._stations) > _ROOMY

    def point(
        self, name: str, place: Point, kind: Literal["known", "new", "plain"], error: Covariance | None = None
    ) -> None:
        self._indexes.setdefault(name, len(self._indexes))
        self._stations.setdefault(name, Station(name.strip(), *place, kind, error))

    def points(
        self, known: Mapping[str, Point], new: Mapping[str, Point], errors: Mapping[str, Covariance]
    ) -> None:
        for name, place in known.items():
            self.point(name, place, "known")
        for name, place in new.items():
            self.point(name, place, "new", errors.get(name))

    def line(
        self,
        start: str,
        end: str,
        kind: Literal["known", "both", "one-way", "unseen"],
        key: str = "",
        label: str = "",
    ) -> None:
        if start != end and start in self._indexes and end in self._indexes:
            sight = Sight(self._indexes[start], self._indexes[end], kind, label, key)
            self._sights.setdefault(frozenset((start, end)), sight)

    def label(self, start: str, end: str, label: str) -> None:
        if sight := self._sights.get(frozenset((start, end))):
            self._sights[frozenset((start, end))] = sight._replace(label=f"{sight.label} {label}".strip())

    def arc(self, at: str, start: str, end: str, key: str, label: str = "") -> None:
        if all(name in self._indexes for name in (at, start, end)):
            self._arcs.append(Arc(self._indexes[at], self._indexes[start], self._indexes[end], label, key))

    def about(self, keys: Iterable[str], kind: Literal["point", "line", "angle"], *names: str) -> None:
        """What these cells light up when they are explained."""
        if all(name in self._indexes for name in names):
            subject = Subject(kind, tuple(self._indexes[name] for name in names))
            self._subjects |= dict.fromkeys(keys, subject)

    def sketch(self, *, to_scale: bool, height: float = 132) -> Sketch:
        return Sketch(
            tuple(self._stations.values()),
            tuple(self._sights.values()),
            () if self.is_large else tuple(self._arcs),
            to_scale=to_scale,
            height=230 if self.is_large else height,
            subject=self._subjects.get,
        )
