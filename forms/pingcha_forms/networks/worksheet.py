"""The order of a network's sheet, which is the same for a plane network and a levelling network."""

from collections.abc import Callable, Sequence
from typing import Protocol

from pingcha.engine.network.reliability import recomputed_gap
from pingcha.kit import DeferredDict, Draft, Recomputed, check_recomputed
from pingcha.kit.large_plot import MANY_POINTS
from pingcha.kit.network.refusals import cite_lines
from pingcha.kit.network.slips import point_to_slips
from pingcha.kit.network.solving import Adjusted
from pingcha.kit.network.typed_network import TypedNetwork
from pingcha.sheet.model import Block, Note, PointResult, Table
from pingcha.sheet.sketch import Sketch
from pingcha.text.i18n import N_, _
from pingcha.text.units import millimetres
from pingcha_forms.networks.assessment import Assessment, Finding
from pingcha_forms.networks.cells import NetworkSheet
from pingcha_forms.networks.corrections import Corrections
from pingcha_forms.networks.switched_off import switched_off_table

_OBSERVATIONS = Recomputed(
    "recomputed.observations", N_("Recomputed: observations"), millimetres(2, labelled=True), 0.05
)


class AdjustedPoints(Protocol):
    """What differs between the two sheets once the network is adjusted."""

    def blocks(self, corrections: Corrections) -> Sequence[Block]: ...

    def weakest(self) -> Sequence[Finding]: ...

    def sketch(self) -> Sketch: ...

    def by_name(self) -> dict[str, PointResult]: ...


def compose(
    draft: Draft,
    read: Callable[[Draft], TypedNetwork],
    inputs: Callable[[NetworkSheet], Sequence[Block]],
    misclosures: Callable[[NetworkSheet], Sequence[Table | None]],
    points_of: Callable[[NetworkSheet, Adjusted], AdjustedPoints],
) -> NetworkSheet:
    fields = draft.fields
    sheet = NetworkSheet(draft, read(draft))

    def add_observed() -> None:
        draft.add(*inputs(sheet), Note("※ " + sheet.attempt.lack) if sheet.attempt.lack else None)
        draft.add(switched_off_table(sheet), *misclosures(sheet))

    if adjusted := sheet.attempt.adjusted:
        _add_adjusted(sheet, adjusted, points_of(sheet, adjusted), add_observed)
    else:
        add_observed()
    point_to_slips(draft, sheet.attempt)
    cite_lines(draft, fields)
    return sheet


def _add_adjusted(
    sheet: NetworkSheet, adjusted: Adjusted, points: AdjustedPoints, add_observed: Callable[[], None]
) -> None:
    """A large network opens with its assessment, which would otherwise lie under pages of tables."""
    draft, assessment, corrections = sheet.draft, Assessment(sheet, adjusted), Corrections(sheet, adjusted)
    is_large, sketch = len(sheet.names) > MANY_POINTS, points.sketch()
    if is_large:
        note = Note(_("This overview shows a sample of the ellipses. The numbered parts follow the tables."))
        draft.add(*assessment.blocks(points.weakest(), sketch), note if sketch.in_full else None)
    add_observed()
    draft.add(*points.blocks(corrections))
    assessment.check()
    corrections.check()
    if not is_large:
        draft.add(*assessment.blocks(points.weakest(), sketch))
    how = _("the largest difference of an adjusted observation from what the coordinates give")
    check_recomputed(draft, _OBSERVATIONS, recomputed_gap(adjusted.result) * 1000, how)
    draft.results = assessment.results(
        DeferredDict(points.by_name), DeferredDict(adjusted.corrections_by_key)
    )
