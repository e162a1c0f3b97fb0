"""A network's field book as it was understood, with the way back from each observation to its cell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pingcha.engine.network.model import NONE, Floats, Ints, Kind, Network, Observations
from pingcha.kit.draft import Draft, Range, chosen
from pingcha.kit.network.grid import Grid, arrowed, as_typed
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Constant, Formula, Quantity
from pingcha.sheet.tabular import Layout, Tabular
from pingcha.survey.axes import Axes
from pingcha.survey.limits import Grade
from pingcha.text.i18n import N_, _, translate
from pingcha.text.markup import sub
from pingcha.text.units import Number

SIGMA0 = "σ" + sub(0)

_LEAST_ROWS = {"known": 2, "side": 2, "sight": 6, "line": 4}
_NAME_COLUMNS = ("name", "station", "target", "backsight", "from", "to")
_KINDS = {
    Kind.DIRECTION: N_("Direction"),
    Kind.ANGLE: N_("network::Angle"),
    Kind.AZIMUTH: N_("Azimuth"),
    Kind.DISTANCE: N_("Distance"),
    Kind.HEIGHT_DIFFERENCE: N_("Height difference"),
    Kind.X: "x",
    Kind.Y: "y",
    Kind.HEIGHT: "H",
}


class Source(NamedTuple):
    """The column that some observations came from, and the position of each."""

    grid: Grid
    column: str
    sigma_column: str
    positions: Ints


class Group(NamedTuple):
    """A precision group, in ″ (or cc), mm and ppm. NaN where it says nothing."""

    direction: float
    angle: float
    a: float
    b: float


@dataclass(frozen=True, eq=False)
class Book:
    network: Network
    """As typed: in its own axes, and with no distances meaned."""
    sources: Sequence[Source]
    """In the order of the network's observations."""
    grids: Mapping[str, Grid]
    options: Mapping[str, Entry | Quantity]
    grade: Grade | None
    unit_weight: float | None
    """σ₀ a priori, in the sheet's own terms. None if only the ratios of the weights are known."""
    left_out: Sequence[str]
    """The keys of observations that are typed but not used."""
    switched_off: Observations
    """Those same observations. A point that only they reach is NONE."""
    group_of: Ints
    """For each observation, the precision group that gave its standard error, or NONE."""
    groups: Sequence[Group] = ()
    set_ups: Floats | None = None
    """For each row of the levelled lines."""

    def option(self, key: str) -> str:
        """The stored value of a choice, or "" if this form hasn't it."""
        entry = self.options.get(key)
        return chosen(entry) if isinstance(entry, Entry) else ""

    @property
    def gons(self) -> bool:
        return self.option("unit") == "gon"

    @property
    def axes(self) -> Axes:
        return Axes(self.option("axes") or "ne", self.option("angles") != "anticlockwise")

    @property
    def confidence(self) -> float:
        cell = self.options["confidence"]
        return (isinstance(cell, Quantity) and cell.value) or 0.95

    def source(self, row: int) -> tuple[Source, int]:
        for source in self.sources:
            if row < len(source.positions):
                return source, int(source.positions[row])
            row -= len(source.positions)
        raise IndexError(row)

    def key(self, row: int, *, sigma: bool = False) -> str:
        source, position = self.source(row)
        return source.grid.key(position, (sigma and source.sigma_column) or source.column)

    def keys(self) -> list[str]:
        found: list[str] = []
        for grid, column, _sigma, positions in self.sources:
            prefix = grid.rows.prefix
            found += [f"{prefix}.{row}.{column}" for row in (positions + 1).tolist()]
        return found

    def key_of_point(self, name: str) -> str:
        """The first cell that names it."""
        for prefix, grid in self.grids.items():
            columns = [c for c in _NAME_COLUMNS if prefix != "group" and name in grid.texts.get(c, ())]
            if columns:
                return grid.key(*min((grid.texts[column].index(name), column) for column in columns))
        return ""

    def key_of_station(self, name: str) -> str:
        """Where its readings begin, or else the first cell that names it."""
        stations = self.grids["sight"].texts["station"]
        return (
            self.grids["sight"].key(stations.index(name), "station")
            if name in stations
            else self.key_of_point(name)
        )

    def describe(self, row: int) -> str:
        """An observation in words: "Distance A→B"."""
        observations, names = self.network.observations, self.network.names
        kind, back = Kind(observations.kind[row]), observations.backsight[row]
        ends = [names[observations.station[row]], names[observations.target[row]]]
        if back != NONE:
            return f"{kind_name(kind)} {names[back]}–{ends[0]}–{ends[1]}"
        return f"{kind_name(kind)} {arrowed(dict.fromkeys(ends))}"


def kind_name(kind: Kind) -> str:
    return translate(_KINDS[kind])


def open_grids(draft: Draft, layout: Layout) -> dict[str, Grid]:
    """The draft is left with the fields outside the tables, so that nothing else walks through every cell."""
    fields = Tabular.of(draft.fields, layout)
    draft.fields = fields.loose
    return {p: Grid(draft, p, table, _LEAST_ROWS.get(p, 1)) for p, table in fields.tables.items()}


def read_statistics(draft: Draft, label: str, otherwise: Formula | None) -> dict[str, Entry | Quantity]:
    """The fields `sigma0`, `errors` and `confidence`."""
    unit = as_typed(draft, "sigma0") if draft.typed("sigma0") else Number(2)
    sigma0 = draft.number("sigma0", SIGMA0, label, unit, Range(0), required=False, otherwise=otherwise)
    which = {"aposteriori": _("a posteriori"), "apriori": _("a priori")}
    errors = draft.choice("errors", _("Errors use {sigma0}", sigma0=SIGMA0), which)
    unit = as_typed(draft, "confidence") if draft.typed("confidence") else Number(2)
    confidence = draft.number(
        "confidence", "P", _("Confidence"), unit, Range(0.5, 0.9999, "[]"), otherwise=Constant(0.95, "0.95")
    )
    return {"sigma0": sigma0, "errors": errors, "confidence": confidence}
