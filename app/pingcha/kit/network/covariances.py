"""The table of covariances, whose rows and columns are the tags (#7) in cells of standard errors."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pingcha.engine.network.graph import components, grouped
from pingcha.engine.network.model import Correlated, Floats
from pingcha.kit.draft import Draft
from pingcha.kit.long_rows import LongRows, row_numbers
from pingcha.kit.network.inputs import number
from pingcha.kit.rows import Text
from pingcha.sheet.tabular import Tabular
from pingcha.survey.network import TAG
from pingcha.text.i18n import _, some
from pingcha.text.measures import FREE

_LARGEST_BLOCK = 4000


class Tagged(NamedTuple):
    observation: int
    unit: float
    """Of its standard error, in metres or radians."""
    key: str
    """Of the cell that holds the tag."""


def covariance_table(draft: Draft, tables: Tabular) -> LongRows:
    """Not read yet: the sheet shows it only if it is filled in, or some observation is tagged."""
    ends = Text("first", _("matrix::Row")), Text("second", _("matrix::Column"))
    value = number("value", _("Covariance"), FREE, required=True)
    return LongRows(draft, tables, "covariance", *ends, value, least=0)


def read_blocks(table: LongRows, tags: Mapping[str, Tagged], sigma: Floats) -> tuple[Correlated, ...]:
    """The independent blocks of the matrix. `sigma`, of all the observations, gets the roots of its diagonal."""
    table.read()
    entries = _entries(table, {name: i for i, name in enumerate(tags)})
    for i, (name, tag) in enumerate(tags.items()):
        if not entries.get((i, i), 0) > 0:
            message = _("The table of covariances needs a variance above 0 for #{tag}.", tag=name)
            table.draft.refuse(tag.key, message)
            return ()
        sigma[tag.observation] = entries[i, i] ** 0.5 * tag.unit
    if not entries:
        return ()
    rows = np.array([tag.observation for tag in tags.values()], np.int64)
    units = np.array([tag.unit for tag in tags.values()])
    first, second = np.array(list(entries), np.int64).T
    values = np.array(list(entries.values())) * units[first] * units[second]
    labels, block_of = np.unique(components(len(rows), first, second), return_inverse=True)
    blocks, count = [], len(labels)
    for members, own in zip(grouped(block_of, count), grouped(block_of[first], count), strict=True):
        if len(members) > _LARGEST_BLOCK:
            message = _("At most {count} observations can be correlated with each other.")
            table.draft.refuse(table.cells.key(1, "first"), message.format(count=_LARGEST_BLOCK))
        elif len(members) > 1:
            matrix = np.zeros((len(members), len(members)))
            down, across = np.searchsorted(members, first[own]), np.searchsorted(members, second[own])
            matrix[down, across] = matrix[across, down] = values[own]
            blocks.append(Correlated(rows[members], matrix))
    return tuple(blocks)


def _entries(table: LongRows, numbers: Mapping[str, int]) -> dict[tuple[int, int], float]:
    """By pairs of tags. Those of a tag that no observation has are not used, and a warning says so."""
    values = table.values["value"].tolist()
    entries: dict[tuple[int, int], float] = {}
    idle: dict[str, str] = {}
    for row in row_numbers(table.whole):
        names = [table.texts[column][row - 1].lstrip("#＃* ") for column in ("first", "second")]
        if strays := [name for name in names if name not in numbers]:
            idle.setdefault(TAG + strays[0], table.cells.key(row, "first"))
            continue
        i, j = sorted(numbers[name] for name in names)
        if abs(entries.setdefault((i, j), values[row - 1]) - values[row - 1]) > 0:
            table.draft.refuse(table.cells.key(row, "value"), _("This covariance is given twice."))
    if idle:
        message = _("No observation is marked {tags}, so its covariances are not used.")
        table.draft.warn(next(iter(idle.values())), message.format(tags=some(list(idle))))
    return entries
