"""Tells `pingcha.diagnosis.suspects` what data snooping knows of a network's cells.

The observations come as hints, which need no trial. The starting data are left to the general search.
"""

import math
from functools import partial

from pingcha.engine.angles import RHO
from pingcha.engine.network import Stage, data_snooping
from pingcha.engine.network.model import Floats
from pingcha.kit.deferred import DeferredList
from pingcha.kit.draft import Draft
from pingcha.kit.network.solving import Attempt
from pingcha.kit.network.typed_network import TypedNetwork
from pingcha.progress import report
from pingcha.sheet.entry import Entry
from pingcha.sheet.model import Hint, Severity
from pingcha.survey.network import GON, LEFT_OUT
from pingcha.text.i18n import _

_MOST_REFUSED = 4
_USUAL_LEVELLING = 5.0  # mm for 1 km: the scale of the misfits when no σ₀ is given


def point_to_slips(draft: Draft, attempt: Attempt) -> None:
    """All of it is put off until a check has failed and someone asks."""
    draft.misfits = ()
    if not attempt.adjusted and not attempt.refusal:
        wrong = [problem.where for problem in draft.problems if problem.severity is Severity.ERROR]
        tables = attempt.typed.tables.values()
        tabled = (table.entry(key) for key in wrong[:_MOST_REFUSED] for table in tables)
        draft.suspected = [entry for entry in tabled if entry and entry.unit]
        return
    draft.misfits = DeferredList(lambda: [] if (found := _misfits(attempt)) is None else found.tolist())
    draft.suspected = DeferredList(partial(_starting_data, attempt))
    draft.hints = DeferredList(partial(_hints, attempt))


def _scale(typed: TypedNetwork) -> float:
    return _USUAL_LEVELLING if typed.unit_weight is None else 1


def _misfits(attempt: Attempt) -> Floats | None:
    if not attempt.adjusted:
        return None
    return data_snooping.misfits(attempt.means, attempt.adjusted.result, _scale(attempt.typed))


def _starting_data(attempt: Attempt) -> list[Entry]:
    typed, network = attempt.typed, attempt.means.measured
    points, exact = data_snooping.doubtful_starting_data(network, _misfits(attempt))
    origins = [typed.known(name, axis) for name in network.named(points) for axis in network.space.axes]
    return [entry for origin in (*origins, *map(typed.origin, exact)) if (entry := origin.cell.entry)]


def _hints(attempt: Attempt) -> list[Hint]:
    typed, means, faults = attempt.typed, attempt.means, []
    if adjusted := attempt.adjusted:
        faults = data_snooping.faults(means, adjusted.result, typed.confidence, _scale(typed), _progress)
    elif attempt.refusal:
        faults = data_snooping.faults_behind(means, attempt.refusal, _progress)
    angular = typed.network.observations.angular
    return [_hint(typed, fault, bool(angular[fault.row])) for fault in faults]


def _hint(typed: TypedNetwork, fault: data_snooping.Fault, angular: bool) -> Hint:
    origin = typed.origin(fault.row)
    cell, (table, _column, sigma_column) = origin.cell, origin.source
    assert cell.entry and cell.value is not None
    factor, best = 1.0, cell.value + fault.change
    if angular:
        factor = RHO / (GON if typed.gons else 1)
        best = (cell.value + fault.change * factor * typed.axes.sense) % (math.tau * factor)
    switch_off = {origin.sigma_key: LEFT_OUT + table.texts[sigma_column][origin.row - 1]}
    return Hint(cell.entry, best, fault.slope / factor, fault.left, switch_off)


def _progress(stage: Stage, fraction: float) -> None:
    report(_("Looking for a slip"), fraction)
