"""Where a slip may be in a network. It tells `pingcha.diagnosis.suspects` what the residuals already know.

A lone fault in an observation is best met by changing it by v/r, which takes w² from [pvv] (Baarda's data
snooping), so no trial is needed. Only a fault so gross that it bends the network is sought by adjusting
without each likely observation in turn. The starting data are left to the general search.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from pingcha.engine.errors import Unsolvable
from pingcha.engine.network import Adjustment, Network, adjust
from pingcha.engine.network.errors import BadObservation
from pingcha.engine.network.model import Floats, Ints
from pingcha.progress import report
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Quantity
from pingcha.sheet.model import Hint, Severity
from pingcha.survey.network import LEFT_OUT
from pingcha.text.i18n import _
from pingcha_forms.networks.gaps import gaps
from pingcha_forms.networks.lazy import LazyList
from pingcha_forms.networks.measures import critical
from pingcha_forms.networks.work import Work

_MOST_HINTS = 12
_FEW_KNOWN = 6
_FEW_OBSERVATIONS = 200
_NOTABLE = 2.0  # a smaller |w| points nowhere; among many observations it must fail its test
_STRAINED = 6.0  # v/σ at which a large network's starting data are looked into
_BENT = 2e-3  # a fault of this share of a line's length is no longer linear
_WORK = 12_000  # observations adjusted in all, when they are left out in turn
_MOST_LEFT_OUT = 120
_USUAL_SHARE = 0.4  # a redundancy number, where none is at hand
_USUAL_LEVELLING = 5.0  # mm for 1 km: the scale of the misfits when no σ₀ is given


def point_to_slips(work: Work) -> None:
    """All of it is put off until a check has failed and someone asks."""
    draft = work.draft
    wrong = [problem.where for problem in draft.problems if problem.severity is Severity.ERROR]
    if not work.result and not work.obstacle:
        draft.misfits, draft.suspected = (), [entry for key in wrong[:4] if (entry := _number(work, key))]
        return
    draft.misfits = LazyList(lambda: _misfits(work).tolist()) if work.result else ()
    draft.suspected = LazyList(partial(_starting_data, work))
    draft.hints = LazyList(partial(_hints, work))


def _number(work: Work, key: str) -> Entry | None:
    for grid in work.book.grids.values():
        if place := grid.rows.locate(key):
            cell = grid.cell(place[0] - 1, place[1])
            return cell.entry if isinstance(cell, Quantity) else None
    return None


def _scale(work: Work) -> float:
    return _USUAL_LEVELLING if work.book.unit_weight is None else 1


def _misfits(work: Work) -> Floats:
    observations = work.typed_network.observations
    return work.typed_corrections() / np.where(observations.exact, np.inf, observations.sigma) / _scale(work)


def _starting_data(work: Work) -> list[Entry]:
    """The fixed values. Of many, those at the worst residuals, and a point that lies far from the rest."""
    network, grid = work.typed_network, work.book.grids["known"]
    observations, fixed = network.observations, np.flatnonzero(network.fixed)
    exact = np.flatnonzero(observations.exact)
    if work.result and (len(fixed) > _FEW_KNOWN or len(observations) > _WORK / 10):
        sizes = np.abs(_misfits(work))
        worst = np.argsort(-sizes)[: _FEW_KNOWN if sizes.max() > _STRAINED else 0]
        near = np.concatenate([observations.station[worst], observations.target[worst]])
        fixed, exact = fixed[np.isin(fixed, near)], exact[np.isin(observations.station[exact], near)]
    elif len(fixed) > _FEW_KNOWN:
        places = network.coordinates[fixed]
        fixed = fixed[np.argsort(-np.abs(places - np.median(places, axis=0)).max(axis=1))[:_FEW_KNOWN]]
    axes = network.space.axes
    keys = [grid.key(grid.texts["name"].index(name), axis) for name in network.named(fixed) for axis in axes]
    keys += [work.book.key(row) for row in exact[:_FEW_KNOWN].tolist()]
    return [entry for key in keys if (entry := _number(work, key))]


def _hints(work: Work) -> list[Hint]:
    network, result = work.typed_network, work.result
    observations = network.observations
    if result is None:
        return list(_by_leaving_out(work, _around(work)))
    sizes = np.abs(_misfits(work))
    if work.network is not network and len(work.network.observations) < len(observations):
        with suppress(Unsolvable):  # a mean hides which of its measurements is off
            start = np.where(np.isnan(result.coordinates), network.coordinates, result.coordinates)
            result = adjust(replace(network, coordinates=start), _listen)
    if len(result.corrections) < len(observations):
        return []
    w = np.nan_to_num(np.abs(result.standardised)) / _scale(work)
    rows = np.argsort(-w, kind="stable")
    rows = rows[
        w[rows] > (_NOTABLE if len(w) <= _FEW_OBSERVATIONS else critical(work.book.confidence, len(w), 3))
    ]
    if not len(rows):
        return []
    faults = result.corrections[rows] / result.redundancies[rows]
    lengths = 1 if observations.angular[rows[0]] else observations.value[rows[0]]
    if network.space.has("xy") and abs(faults[0]) > _BENT * lengths:
        return list(_by_leaving_out(work, rows))
    total = float(sizes @ sizes)
    return [
        _hint(work, row, fault, w[row] / abs(fault), max(total - w[row] ** 2, 0))
        for row, fault in zip(rows[:_MOST_HINTS].tolist(), faults.tolist(), strict=False)
    ]


def _around(work: Work) -> Ints:
    """With no solution to go by: the observation that the refusal names, those at its points, the rest."""
    observations, obstacle = work.typed_network.observations, work.obstacle
    named = np.isin(work.names, obstacle.names if obstacle else ())
    nearness = named[observations.station] * 1 + named[observations.target]
    if isinstance(obstacle, BadObservation):
        nearness[work.typed_rows(obstacle.row)] = 3
    rows = np.argsort(-nearness, kind="stable")
    return rows[~observations.exact[rows]]


def _by_leaving_out(work: Work, rows: Ints) -> Iterator[Hint]:
    """It stops a few after the first that leaves a sound network: those few may be as good."""
    network = work.typed_network
    correlated = {row for block in network.correlated for row in block.rows.tolist()}
    most = min(max(_WORK // len(network.observations), 2), _MOST_LEFT_OUT)
    for count, row in enumerate(row for row in rows.tolist() if row not in correlated):
        if count >= most:
            return
        if result := _without(network, row):
            fault = float(gaps(network.observations.take(np.array([row])), result)[0][0])
            if math.isfinite(fault) and fault:
                slope = math.sqrt(_USUAL_SHARE) / network.observations.sigma[row]
                yield _hint(work, row, fault, slope, result.pvv)
                if result.pvv < 4 * result.dof + 10:
                    most = min(most, count + 1 + most // 10)


def _without(network: Network, row: int) -> Adjustment | None:
    kept = np.arange(len(network.observations)) != row
    blocks = tuple(replace(block, rows=block.rows - (block.rows > row)) for block in network.correlated)
    try:
        return adjust(
            replace(network, observations=network.observations.take(kept), correlated=blocks), _listen
        )
    except Unsolvable:
        return None


def _listen(stage: object, fraction: float) -> None:
    report(_("Looking for a slip"), fraction)


def _hint(work: Work, row: int, fault: float, slope: float, left: float) -> Hint:
    """`fault` is what the engine's value needs, and `slope` the standard errors that a unit of it makes."""
    book = work.book
    source, position = book.source(row)
    cell, measure = (
        source.grid.cell(position, source.column),
        work.measure(book.network.observations.kind[row]),
    )
    assert isinstance(cell, Quantity) and cell.entry and cell.value is not None
    if book.network.observations.angular[row]:
        best = (cell.value + fault * measure.factor * book.axes.sense) % (math.tau * measure.factor)
    else:
        best = cell.value + fault
    switch = {book.key(row, sigma=True): LEFT_OUT + source.grid.texts[source.sigma_column][position]}
    return Hint(cell.entry, best, slope / measure.factor, left, switch)
