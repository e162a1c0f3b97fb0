"""A network on its way through the engine, and the cells that several of its tables share."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pingcha.engine.errors import Unsolvable
from pingcha.engine.network import Adjustment, Kind, Misclosures, Stage, adjust, misclosures
from pingcha.engine.network.model import NONE, Floats, Ints
from pingcha.engine.network.reciprocal import mean_reciprocal
from pingcha.kit.draft import Draft
from pingcha.kit.network.field_book import Book
from pingcha.kit.network.grid import arrowed
from pingcha.progress import report
from pingcha.sheet.formula import Formula, Method, Quantity
from pingcha.sheet.quantities import computed, from_printed, given
from pingcha.text.i18n import N_, _, translate
from pingcha.text.markup import sub
from pingcha.text.units import Unit
from pingcha_forms.networks.measures import Measure, measures_of, symbol_of
from pingcha_forms.networks.refusals import tell

_STAGES = {
    Stage.APPROXIMATING: N_("Finding approximate coordinates"),
    Stage.SOLVING: N_("Adjusting the network"),
    Stage.PRECISION: N_("Finding the standard errors"),
    Stage.MISCLOSURES: N_("Finding the misclosures"),
}
_LONGEST_ROUTE = 7


class Work:
    """A `row` is one of the engine's observations, and a `typed` row one of the book's. They differ where
    distances out and back are meaned."""

    def __init__(self, draft: Draft, book: Book) -> None:
        self.draft, self.book, self.names = draft, book, book.network.names
        self.angle, self.length = measures_of(draft, book)
        self.typed_network = book.axes.for_engine(book.network)
        self.network, self.row_of = self.typed_network, np.arange(len(book.network.observations))
        if book.option("reciprocal") == "mean":
            self.network, self.row_of = mean_reciprocal(self.network)
        self._by_row = np.argsort(self.row_of, kind="stable")
        self._starts = np.searchsorted(
            self.row_of[self._by_row], np.arange(len(self.network.observations) + 1)
        )
        self.first_typed = self._by_row[self._starts[:-1]]
        self.closures = Misclosures()
        self.result: Adjustment | None = None
        self.obstacle: Unsolvable | None = None
        self.lack = ""
        """What the network still needs, in words."""

    def solve(self) -> None:
        """The misclosures come first, so that they stand even if the adjustment is refused."""
        if self.draft.refused:
            return
        try:
            self.closures = misclosures(self.typed_network, _progress)
        except Unsolvable as error:
            self.lack = tell(self.draft, self.book, error, np.arange(len(self.row_of)))
            return
        try:
            self.result = adjust(self.network, _progress)
        except Unsolvable as error:
            self.obstacle, self.lack = error, tell(self.draft, self.book, error, self.first_typed)

    @cached_property
    def a_posteriori(self) -> bool:
        """Whether the errors use the σ₀ that the corrections give."""
        wanted = self.book.option("errors") == "aposteriori" or self.book.unit_weight is None
        return wanted and self.result is not None and self.result.sigma0 is not None

    @cached_property
    def error_factor(self) -> float:
        """What turns the engine's standard errors into the sheet's. NaN if neither σ₀ is known."""
        if self.a_posteriori and self.result:
            return self.result.sigma0 or 0.0
        return math.nan if self.book.unit_weight is None else 1.0

    @cached_property
    def standardised(self) -> Floats:
        """In the network's own sense. With no σ₀ a priori, by the one that the corrections give."""
        assert self.result
        by = 1.0 if self.book.unit_weight is not None else self.result.sigma0 or 0.0
        return self.result.standardised * self.signs / (by if by > 1e-6 else math.nan)

    @cached_property
    def signs(self) -> Floats:
        return self.book.axes.signs(self.network)

    def typed_corrections(self) -> Floats:
        """Of each typed observation, in the engine's terms."""
        assert self.result
        to_mean = self.network.observations.value[self.row_of] - self.typed_network.observations.value
        return self.result.corrections[self.row_of] + to_mean

    def unchecked(self) -> list[int]:
        """The observations that no other controls. A lone direction fixes only its own orientation."""
        assert self.result
        observations = self.network.observations
        lone = np.zeros(len(observations), np.bool_)
        sets = observations.direction_sets()[1]
        lone[observations.of(Kind.DIRECTION)] = np.bincount(sets)[sets] == 1
        rows: list[int] = np.flatnonzero(
            np.isnan(self.result.standardised) & ~observations.exact & ~lone
        ).tolist()
        return rows

    def typed_rows(self, row: int) -> Ints:
        return self._by_row[self._starts[row] : self._starts[row + 1]]

    def key(self, row: int) -> str:
        return self.book.key(int(self.first_typed[row]))

    def describe(self, row: int) -> str:
        return self.book.describe(int(self.first_typed[row]))

    def measure(self, kind: int) -> Measure:
        return self.angle if symbol_of(kind) in "Lβα" else self.length

    def observed(self, typed: int) -> Quantity:
        """A typed observation, as a later table repeats it."""
        source, position = self.book.source(typed)
        return self.repeated(
            source.grid.key(position, source.column), self.book.network.observations.kind[typed]
        )

    def repeated(self, key: str, kind: int) -> Quantity:
        prefix, row, column = key.split(".")
        cell = self.book.grids[prefix].cell(int(row) - 1, column, self.measure(kind).unit)
        assert isinstance(cell, Quantity)
        return from_printed(f"{key}.copy", symbol_of(kind), cell.unit, cell)

    def coordinate(self, point: int, axis: int) -> Quantity:
        """Of an adjusted point or a fixed one."""
        assert self.result
        letter = self.network.space.axes[axis]
        name, value = self.names[point], float(self.result.coordinates[point, axis])
        symbol = letter.replace("h", "H") + sub(name)
        if self.network.fixed[point]:
            return given(
                self.book.grids["known"].key(self._known[name], letter), symbol, self.length.unit, value
            )
        return found(f"{letter}.{name}", symbol, self.length.unit, value, _("the least-squares solution"))

    @cached_property
    def _known(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.book.grids["known"].texts["name"])}

    def name(self, point: int | np.integer) -> str:
        return "" if point == NONE else self.names[point]

    def route(self, points: Sequence[int]) -> str:
        """Its points, with the middle of a long one left out."""
        if len(points) <= _LONGEST_ROUTE:
            return arrowed(self.network.named(points))
        middle = self.names[points[len(points) // 2]]
        return arrowed([*self.network.named(points[:2]), "…", middle, "…", *self.network.named(points[-2:])])


def found(
    key: str, symbol: str, unit: Unit, value: float | None, method: str, *sources: Quantity
) -> Quantity:
    """A cell whose value only the engine can find. NaN leaves it blank."""
    return computed(key, symbol, unit, Method(None if value is None else float(value), method, sources))


def bound(key: str, unit: Unit, formula: Formula) -> Quantity:
    return computed(f"{key}.limit", _("limit"), unit, formula)


def _progress(stage: Stage, fraction: float) -> None:
    report(translate(_STAGES[stage]), fraction)
