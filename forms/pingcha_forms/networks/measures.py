"""The units of a network's sheet. A cell holds the figure that it prints: a correction in mm, not in m."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from pingcha.engine.angles import RHO
from pingcha.engine.network.model import Floats, Kind
from pingcha.kit.draft import Draft
from pingcha.kit.network.field_book import Book
from pingcha.kit.precision import Precision, offer_precision, precision_of
from pingcha.sheet.formula import Formula, on_circle
from pingcha.survey.network import CC, GON
from pingcha.text.units import Azimuth, Number, Unit


@dataclass(frozen=True)
class Measure:
    """A kind of value, and the smaller unit in which its corrections and errors are given."""

    unit: Unit
    name: str
    factor: float
    """The value on the sheet for 1 in the engine."""
    small_name: str
    small_places: int
    per_unit: int
    """How many of the small unit make one of the value's."""

    @property
    def small_factor(self) -> float:
        return self.factor * self.per_unit

    @property
    def correction(self) -> Number:
        return Number(self.small_places, signed=True)

    @property
    def error(self) -> Number:
        return Number(max(self.small_places, 1))

    def suffixed(self, unit: Number) -> Number:
        """For a cell that has no heading to name its unit."""
        return Number(
            unit.places, unit.signed, self.small_name if self.small_name == "″" else f" {self.small_name}"
        )

    def heading(self, symbol: str) -> str:
        return f"{symbol} ({self.name})" if self.name else symbol

    def small_heading(self, symbol: str) -> str:
        return f"{symbol} ({self.small_name})"

    def corrected(self, value: Formula, correction: Formula) -> Formula:
        if self.per_unit == 1:
            return on_circle(value + correction)
        total = value + correction / self.per_unit
        if self.name == "gon" and total.value is not None and not 0 <= total.value < 400:
            return total + 400 if total.value < 0 else total - 400
        return total

    def difference(self, first: Formula, second: Formula) -> Formula:
        """In the small unit."""
        if self.per_unit == 1:
            return on_circle(first - second, 0)
        gap = first - second
        if self.name == "gon" and gap.value is not None and abs(gap.value) > 200:
            gap = gap + 400 if gap.value < 0 else gap - 400
        return gap * self.per_unit


def measures_of(draft: Draft, book: Book) -> tuple[Measure, Measure]:
    """Of angles and of lengths. It offers the choice of precision, which is never coarser than the data."""
    network = book.network
    observations, angular = network.observations, network.observations.angular
    lengths = np.concatenate([observations.value[~angular], network.coordinates[network.fixed].ravel()])
    wanted = precision_of(draft, (), (), Precision(1, 4 if network.space.has("xy") else 3))
    precision = Precision(
        max(
            wanted.angle_places,
            places_needed(observations.value[angular] * RHO / (CC if book.gons else 1), 2),
        ),
        max(wanted.length_places, places_needed(lengths, 4), 3),
    )
    offer_precision(draft, precision, angles=network.space.has("xy") and not book.gons)
    places = precision.angle_places
    angle = Measure(Azimuth(places), "", RHO, "″", places, 1)
    if book.gons:
        angle = Measure(Number(4 + places), "gon", RHO / GON, "cc", places, 10_000)
    return angle, Measure(precision.length, "m", 1, "mm", precision.length_places - 3, 1000)


def places_needed(values: Floats, most: int) -> int:
    """As many as the finest of them needs."""
    for places in range(most):
        scaled = values * 10.0**places
        if not (np.abs(scaled - scaled.round()) > 1e-3).any():
            return places
    return most


_SYMBOLS = {
    Kind.DIRECTION: "L",
    Kind.ANGLE: "β",
    Kind.AZIMUTH: "α",
    Kind.DISTANCE: "S",
    Kind.HEIGHT_DIFFERENCE: "h",
    Kind.X: "x",
    Kind.Y: "y",
    Kind.HEIGHT: "H",
}


def symbol_of(kind: int) -> str:
    return _SYMBOLS[Kind(kind)]


def critical(confidence: float, count: int, least: float) -> float:
    """How many standard errors the largest of `count` sound values stays within, at this confidence (Šidák).

    >>> critical(0.95, 1, 2), critical(0.95, 10, 2), critical(0.95, 40_000, 3)
    (2, 2.8, 4.9)
    """
    tail = -math.expm1(math.log(confidence) / max(count, 1)) / 2
    return max(least, math.ceil(-NormalDist().inv_cdf(tail) * 10) / 10)
