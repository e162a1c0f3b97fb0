"""Least-squares heights from weighted differences, by the network engine. The hand methods are held against them.

>>> links = [Link("A", "P", 1.0, 2), Link("P", "B", 1.3, 1)]
>>> [round(figure, 3) for figure in adjust_heights({"A": 10, "B": 12}, links)["P"]]
[10.8, 0.667]
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pingcha.engine.junctions import Link


class AdjustedHeight(NamedTuple):
    height: float
    cofactor: float
    """Its inverse weight, in the unit of the links' lengths."""


def adjust_heights(known: Mapping[str, float], links: Sequence[Link]) -> dict[str, AdjustedHeight]:
    """Every point of the links that is not known, in their order, in metres. Raises `Unsolvable`."""
    from pingcha.engine.network import Builder, adjust  # a blank sheet opens without it

    builder, names = Builder(levelling=True), dict.fromkeys(name for link in links for name in link[:2])
    for name in filter(names.__contains__, known):
        builder.point(name, known[name], fixed=True)
    for start, end, difference, length in links:
        builder.height_difference(start, end, difference, math.sqrt(length) / 1000)  # 1 mm for unit weight
    result = adjust(builder.build())
    return {
        name: AdjustedHeight(result.height(name), (1000 * result.height_sigma(name)) ** 2)
        for name in names
        if name not in known
    }
