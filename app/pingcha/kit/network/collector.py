"""Gathers the points, the observations and their covariances from the tables into a Network."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from pingcha.engine.network.graph import components, grouped
from pingcha.engine.network.model import NONE, Bools, Correlated, Floats, Ints, Kind, Network, Observations
from pingcha.engine.network.spaces import LEVELLING, PLANE
from pingcha.kit.draft import Draft
from pingcha.kit.network.field_book import Source
from pingcha.kit.network.grid import Grid, Sigmas
from pingcha.survey.network import GROUP, LEFT_OUT, TAG
from pingcha.text.i18n import _, listed

MM = 0.001
_LARGEST_BLOCK = 4000
_MOST_NAMES = 8


def some(names: Sequence[str]) -> str:
    """The first few of a list that may be long."""
    return listed([*names[:_MOST_NAMES], *(["…"] if len(names) > _MOST_NAMES else [])])


class Collector:
    def __init__(self, draft: Draft, grids: Mapping[str, Grid], axes: Sequence[str]) -> None:
        """`axes` are the columns that hold a point's coordinates."""
        self._draft, self._grids, self._axes = draft, grids, axes
        self._index = {"": NONE}
        self._parts: list[Observations] = []
        self._groups: list[Ints] = []
        self._tags: dict[str, tuple[int, float, str]] = {}
        """Each tag's observation, the unit of its covariances, and its cell."""
        self.sources: list[Source] = []
        self.left_out: list[str] = []
        self._off: list[Observations] = []
        self.switched_off: Observations
        """Those in `left_out`, once `network` is made. A point that only they reach is NONE."""
        self.group_names: dict[str, int] = {}
        self._known, self._listed = (self.points(grids[p].texts["name"]) for p in ("known", "point"))

    def points(self, names: Sequence[str]) -> Ints:
        index = self._index
        for name in dict.fromkeys(names):
            index.setdefault(name, len(index) - 1)
        return np.fromiter(map(index.__getitem__, names), np.int64, len(names))

    def add(
        self,
        source: tuple[Grid, str, str],
        rows: Bools,
        observations: Observations,
        usual: Callable[[Ints], Floats] | None = None,
        unit: float = MM,
        *,
        blank_is_fixed: bool = False,
    ) -> None:
        """One column's `observations`, which has an entry for every row of the grid; only `rows` count.

        `usual` gives the standard errors that aren't typed, from each row's group. Both are in `unit`.
        """
        grid, column, sigma_column = source
        count = grid.rows.count
        sigmas = grid.sigmas(sigma_column) if sigma_column else Sigmas(np.full(count, np.nan), {})
        rows, typed = rows & np.isfinite(observations.value), np.isfinite(sigmas.own)
        group = np.where(typed, NONE, 0)
        off = []
        for position, (mark, name) in sigmas.codes.items():
            group[position] = self._group(grid.key(position, sigma_column), name) if mark == GROUP else NONE
            if mark == LEFT_OUT and rows[position]:
                rows[position] = False
                off.append(position)
        self.left_out += [grid.key(position, column) for position in off]
        self._off.append(observations.take(np.array(off, np.int64)))
        exact = ~grid.filled(sigma_column) if sigma_column else np.ones(count, np.bool_)
        exact &= blank_is_fixed
        sigma = np.where(group == NONE, sigmas.own, usual(group.clip(0)) if usual else np.nan) * unit
        row_of = sum(map(len, self._parts)) + np.cumsum(rows) - 1
        for position, (mark, name) in sigmas.codes.items():
            if mark == TAG and rows[position]:
                self._tag(name, int(row_of[position]), unit, grid.key(position, sigma_column))
        self._parts.append(replace(observations, sigma=sigma, exact=exact).take(rows))
        self._groups.append(np.where(exact, NONE, group)[rows])
        self.sources.append(Source(grid, column, sigma_column, np.flatnonzero(rows)))

    @property
    def group_of(self) -> Ints:
        return np.concatenate(self._groups)

    def network(self, *, scale_unknown: bool = False) -> Network:
        """Call it once, after the last `add`."""
        count = len(self._index) - 1
        coordinates = np.full((count, len(self._axes)), np.nan)
        datum = self._approximate(coordinates)
        fixed = self._control(coordinates)
        observations = reduce(Observations.joined, self._parts)
        blocks = self._covariances(observations.sigma)
        names = list(self._index)[1:]
        used = np.append(fixed, False)
        used[observations.station] = used[observations.target] = used[observations.backsight] = True
        used = used[:-1]
        if len(observations) and (idle := [names[p] for p in self._listed if p != NONE and not used[p]]):
            message = _(
                "No observation reaches {points}, so the adjustment leaves it out.", points=some(idle)
            )
            grid = self._grids["point"]
            self._draft.warn(grid.key(grid.texts["name"].index(idle[0]), "name"), message)
        number = np.append(np.cumsum(used) - 1, NONE)

        def renumbered(some: Observations) -> Observations:
            return replace(
                some, **{end: number[getattr(some, end)] for end in ("station", "target", "backsight")}
            )

        self.switched_off = renumbered(reduce(Observations.joined, self._off))
        kept = tuple(name for name, is_used in zip(names, used.tolist(), strict=True) if is_used)
        observations = renumbered(observations)
        space = next(space for space in (PLANE, LEVELLING) if space.axes == "".join(self._axes))
        points = kept, coordinates[used], fixed[used], datum[used]
        return Network(*points, observations, blocks, scale_unknown, space=space)

    def _group(self, key: str, name: str) -> int:
        if name not in self.group_names:
            self._draft.refuse(key, _('There is no precision group "{name}".', name=name))
        return self.group_names.get(name, 0)

    def _tag(self, name: str, row: int, unit: float, key: str) -> None:
        if self._tags.setdefault(name, (row, unit, key))[0] != row:
            self._draft.refuse(key, _("Two observations are marked #{tag}.", tag=name))

    def _coordinates(self, grid: Grid) -> Floats:
        return np.column_stack([grid.numbers(axis) for axis in self._axes])

    def _approximate(self, coordinates: Floats) -> Bools:
        grid = self._grids["point"]
        rows = grid.require(grid.filled(), "name")
        placed = grid.require(rows & grid.filled(*self._axes), *self._axes)
        self._no_repeats(grid, self._listed, rows)
        coordinates[self._listed[placed]] = self._coordinates(grid)[placed]
        datum = np.zeros(len(coordinates), np.bool_)
        datum[self._listed[rows & grid.flags("datum")]] = True
        return datum

    def _control(self, coordinates: Floats) -> Bools:
        """A known point with standard errors is weighted control, and one without is fixed."""
        grid, errors = self._grids["known"], [f"m{axis}" for axis in self._axes]
        rows, values = grid.require(grid.filled(), "name", *self._axes), self._coordinates(grid)
        weighted = grid.filled(*errors)
        complete = grid.require(rows & weighted, *errors)
        kinds = (Kind.X, Kind.Y) if len(errors) == 2 else (Kind.HEIGHT,)
        for kind, axis, error, column in zip(kinds, self._axes, errors, values.T, strict=True):
            self.add((grid, axis, error), complete, columns(kind, self._known, self._known, column))
        rows &= ~weighted
        self._no_repeats(grid, self._known, rows, values)
        coordinates[self._known[rows]] = values[rows]
        fixed = np.zeros(len(coordinates), np.bool_)
        fixed[self._known[rows]] = True
        return fixed

    def _no_repeats(self, grid: Grid, points: Ints, rows: Bools, values: Floats | None = None) -> None:
        """A point may be listed again only with the same `values`."""
        first: dict[int, int] = {}
        for position, point in zip(np.flatnonzero(rows).tolist(), points[rows].tolist(), strict=True):
            earlier = first.setdefault(point, position)
            if earlier != position and (values is None or (values[earlier] != values[position]).any()):
                message = _('Two points are named "{name}".', name=grid.texts["name"][position])
                self._draft.refuse(grid.key(position, "name"), message)

    def _covariances(self, sigma: Floats) -> tuple[Correlated, ...]:
        """The independent blocks of the matrix. `sigma` gets the roots of its diagonal."""
        grid, tags = self._grids["covariance"], self._tags
        if tags or grid.filled().any():
            self._draft.inputs.append(grid.rows)
        number = {name: i for i, name in enumerate(tags)}
        entries = self._entries(grid, number)
        rows = np.array([row for row, _unit, _key in tags.values()], np.int64)
        units = np.array([unit for _row, unit, _key in tags.values()])
        for name, i in number.items():
            if not entries.get((i, i), 0) > 0:
                message = _("The table of covariances needs a variance above 0 for #{tag}.", tag=name)
                self._draft.refuse(tags[name][2], message)
                return ()
            sigma[rows[i]] = entries[i, i] ** 0.5 * units[i]
        if not entries:
            return ()
        first, second = np.array(list(entries), np.int64).T
        values = np.array(list(entries.values())) * units[first] * units[second]
        labels, block_of = np.unique(components(len(rows), first, second), return_inverse=True)
        blocks = []
        for members, own in zip(
            grouped(block_of, len(labels)), grouped(block_of[first], len(labels)), strict=True
        ):
            if len(members) > _LARGEST_BLOCK:
                message = _(
                    "At most {count} observations can be correlated with each other.", count=_LARGEST_BLOCK
                )
                self._draft.refuse(grid.key(0, "first"), message)
            elif len(members) > 1:
                matrix = np.zeros((len(members), len(members)))
                down, across = np.searchsorted(members, first[own]), np.searchsorted(members, second[own])
                matrix[down, across] = matrix[across, down] = values[own]
                blocks.append(Correlated(rows[members], matrix))
        return tuple(blocks)

    def _entries(self, grid: Grid, number: Mapping[str, int]) -> dict[tuple[int, int], float]:
        """By pairs of tags. Those of a tag that no observation has are not used, and a warning says so."""
        rows, values = grid.require(grid.filled(), "first", "second", "value"), grid.numbers("value").tolist()
        entries: dict[tuple[int, int], float] = {}
        idle: dict[str, str] = {}
        for position in np.flatnonzero(rows).tolist():
            names = [grid.texts[column][position].lstrip("#＃* ") for column in ("first", "second")]
            if strays := [name for name in names if name not in number]:
                idle.setdefault(TAG + strays[0], grid.key(position, "first"))
                continue
            i, j = sorted(number[name] for name in names)
            if abs(entries.setdefault((i, j), values[position]) - values[position]) > 0:
                self._draft.refuse(grid.key(position, "value"), _("This covariance is given twice."))
        if idle:
            message = _(
                "No observation is marked {tags}, so its covariances are not used.", tags=some(list(idle))
            )
            self._draft.warn(next(iter(idle.values())), message)
        return entries


def columns(kind: Kind, station: Ints, target: Ints, value: Floats) -> Observations:
    """Observations of one kind, as `Collector.add` takes them."""
    count = len(value)
    nothing, none = np.full(count, np.nan), np.full(count, NONE)
    return Observations(
        np.full(count, kind), station, target, none, none, value, nothing, np.zeros(count, np.bool_), nothing
    )
