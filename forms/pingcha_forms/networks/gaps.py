"""Observations held against the adjusted coordinates, by plain geometry that shares nothing with the solver.

It checks the adjustment (對算), and shows how far off an observation is that was switched off.
"""

import math
from dataclasses import replace

import numpy as np

from pingcha.engine.network import NONE, Adjustment, Kind, Observations
from pingcha.engine.network.model import Floats
from pingcha.kit.network.field_book import kind_name
from pingcha.kit.tables import DASH
from pingcha.sheet.formula import Constant
from pingcha.sheet.model import Cell, LazyRows, Row, Table
from pingcha.sheet.quantities import from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.units import Number
from pingcha_forms.networks.measures import symbol_of
from pingcha_forms.networks.work import Work, found

_AGREEMENT = 0.05  # mm


def gaps(observations: Observations, result: Adjustment) -> tuple[Floats, Floats]:
    """What the coordinates give less what was observed, and the metres that a unit of that makes.

    NaN where a point has no coordinates, or a direction's set has no orientation.
    """
    kind, places = observations.kind, np.vstack([result.coordinates, result.coordinates[:1] * np.nan])
    here, there = places[observations.station], places[observations.target]
    if result.network.space.has("h"):
        return there[:, 0] - here[:, 0] * (kind != Kind.HEIGHT) - observations.value, np.ones(len(kind))
    arms, back = (there - here) @ (1, 1j), (places[observations.backsight] - here) @ (1, 1j)
    turned = np.angle(arms) - np.where(kind == Kind.ANGLE, np.angle(back), _zeros(observations, result))
    values = np.select(
        [observations.angular, kind == Kind.DISTANCE, kind == Kind.X],
        [turned, np.abs(arms) / (1 + (result.scale or 0) * ~observations.exact), there[:, 0]],
        there[:, 1],
    )
    gap = values - observations.value
    wrapped = (gap + math.pi) % math.tau - math.pi
    return np.where(observations.angular, wrapped, gap), np.where(observations.angular, np.abs(arms), 1)


def _zeros(observations: Observations, result: Adjustment) -> Floats:
    """The orientation of each direction's set, and 0 for the other kinds. A book numbers every set apart."""
    used = result.network.observations
    rows = used.of(Kind.DIRECTION)
    by_set = np.full(max(used.direction_set.max(), observations.direction_set.max(), NONE) + 2, np.nan)
    by_set[used.direction_set[rows]] = result.orientations[rows]
    return np.where(observations.kind == Kind.DIRECTION, by_set[observations.direction_set], 0)


def check_recomputed(work: Work, result: Adjustment) -> None:
    gap, reach = gaps(work.network.observations, result)
    largest = np.nan_to_num(np.abs(gap - result.corrections) * reach).max() * 1000
    how = _("the largest difference of an adjusted observation from what the coordinates give")
    cell = found("recomputed.observations", "δ", Number(2, suffix=" mm"), largest, how)
    work.draft.check(_("Recomputed: observations"), cell, Constant(_AGREEMENT, f"{_AGREEMENT} mm"), "")


def switched_off_tables(work: Work) -> list[Table]:
    book, keys = work.book, work.book.left_out
    if not keys:
        return []
    work.draft.warn(keys[0], _("Observations switched off: {count}.", count=len(keys)))
    network = book.axes.for_engine(replace(book.network, observations=book.switched_off, correlated=()))
    sizes = np.full(len(keys), np.nan)
    if work.result:
        sizes = gaps(network.observations, work.result)[0] * book.axes.signs(network)

    def make(i: int) -> Row:
        kind, (prefix, row, _column) = Kind(network.observations.kind[i]), keys[i].split(".")
        observed, measure = work.repeated(keys[i], kind), work.measure(kind)
        unit, size = measure.suffixed(measure.correction), sizes[i] * measure.small_factor
        gap = found(f"off.{keys[i]}", "Δ", unit, size, _("from the coordinates"), observed)
        value = from_printed(
            f"implied.{keys[i]}", symbol_of(kind) + "′", measure.unit, measure.corrected(observed, gap)
        )
        names: list[Cell | str] = [
            Cell(row, small=True),
            book.grids[prefix].subject(int(row) - 1),
            kind_name(kind),
        ]
        cells = (observed, gap, value)
        return Row([*names, *(Cell(cell, align="right") if cell.text else DASH for cell in cells)])

    head = [_("row::No."), _("line::Line"), _("network::Kind"), _("network::Observed"), "Δ"]
    head.append(_("From the adjusted points"))
    title = work.draft.section(N_("Observations switched off"))
    note = _("These take no part in the adjustment or in the misclosures.")
    return [Table(title, [3.5, 14, 9, 10, 9, 12], [Row(head)], LazyRows(len(keys), make), note=note)]
