"""Schematics of routes and networks. Heights come with no coordinates, so nothing is to scale."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from pingcha.sheet.sketch import Sight, Sketch, Station

Place = tuple[float, float]


class Stroke(NamedTuple):
    start: str
    end: str
    label: str = ""
    key: str = ""
    kind: Literal["both", "one-way"] = "both"


def route_sketch(strokes: Sequence[Stroke], known: Collection[str]) -> Sketch:
    """A zigzag, or a ring if the route comes back to its start. A blank sheet gets a specimen."""
    if not strokes:
        return route_sketch([Stroke("A", "1"), Stroke("1", "2"), Stroke("2", "B")], ("A", "B"))
    names = list(dict.fromkeys(name for stroke in strokes for name in stroke[:2]))
    if len(strokes) > 1 and names[0] in strokes[1][:2] and names[1] not in strokes[1][:2]:
        names[:2] = names[1::-1]  # the first side was sighted backwards
    if 2 < len(names) <= len(strokes):
        turns = [math.tau * i / len(names) for i in range(len(names))]
        places = [(math.sin(turn), -1.8 * math.cos(turn)) for turn in turns]
    else:
        places = [(0.3 * (i % 2), float(i)) for i in range(len(names))]
    return _sketch(dict(zip(names, places, strict=True)), strokes, known, 70)


def network_sketch(strokes: Sequence[Stroke], known: Collection[str]) -> Sketch:
    """Joined points lie near each other."""
    if not strokes:
        places = {"A": (1.0, 0.0), "B": (-1.0, 0.0), "P": (0.0, 1.5), "C": (0.0, 3.5)}
        return _sketch(places, [Stroke(name, "P") for name in "ABC"], ("A", "B", "C"), 100)
    from pingcha.engine.schematic import spread  # a blank sheet opens without the network engine

    names = list(dict.fromkeys(name for stroke in strokes for name in stroke[:2]))
    starts, ends = np.array([[names.index(name) for name in stroke[:2]] for stroke in strokes]).T
    at = [(north, 1.6 * east) for north, east in spread(len(names), starts, ends).tolist()]
    return _sketch(dict(zip(names, at, strict=True)), strokes, known, min(260, 80 + 5 * len(names)))


def _sketch(
    places: Mapping[str, Place], strokes: Sequence[Stroke], known: Collection[str], height: float
) -> Sketch:
    """Lines that join the same two points are drawn as one, with all their labels."""
    index = {name: i for i, name in enumerate(places)}
    stations = tuple(Station(name, *at, "known" if name in known else "new") for name, at in places.items())
    sights: dict[frozenset[str], Sight] = {}
    for start, end, label, key, kind in strokes:
        pair = frozenset((start, end))
        if pair in sights:
            sights[pair] = sights[pair]._replace(label=f"{sights[pair].label}, {label}")
        elif start != end:
            sights[pair] = Sight(index[start], index[end], kind, label, key)
    return Sketch(stations, tuple(sights.values()), to_scale=False, height=height)
