"""The order of a network's sheet, which is the same for a plane network and a levelling network."""

from collections.abc import Callable, Sequence
from typing import Protocol

from pingcha.engine.network import Adjustment
from pingcha.kit.draft import Draft
from pingcha.kit.network.field_book import Book
from pingcha.sheet.model import Block, Note, PointResult, Table
from pingcha.sheet.sketch import Sketch
from pingcha.text.i18n import _
from pingcha_forms.networks.assessment import Assessment, Line
from pingcha_forms.networks.corrections import Corrections
from pingcha_forms.networks.gaps import check_recomputed, switched_off_tables
from pingcha_forms.networks.lazy import LazyDict
from pingcha_forms.networks.plots import MANY_POINTS, schematic
from pingcha_forms.networks.refusals import cite_lines
from pingcha_forms.networks.suspicion import point_to_slips
from pingcha_forms.networks.work import Work


class Outcome(Protocol):
    """The adjusted points."""

    def blocks(self, corrections: Corrections) -> Sequence[Block]: ...

    def weakest(self) -> Sequence[Line]: ...

    def sketch(self) -> Sketch: ...

    def by_name(self) -> dict[str, PointResult]: ...


def compose(
    draft: Draft,
    read: Callable[[Draft], Book],
    typed: Callable[[Work], Sequence[Block]],
    closures: Callable[[Work], Sequence[Table]],
    outcome_of: Callable[[Work, Adjustment], Outcome],
) -> None:
    fields = draft.fields
    work = Work(draft, read(draft))
    work.solve()

    def add_observed() -> None:
        draft.add(*typed(work), *([Note("※ " + work.lack)] if work.lack else []))
        draft.add(*switched_off_tables(work), *closures(work))

    if result := work.result:
        outcome, assessment, corrections = (
            outcome_of(work, result),
            Assessment(work, result),
            Corrections(work, result),
        )
        if leads := len(work.names) > MANY_POINTS:  # or the summary would lie under pages of tables
            draft.add(*assessment.blocks(outcome.weakest(), sketch := outcome.sketch()))
            if sketch.in_full:
                draft.add(
                    Note(
                        _(
                            "This overview shows a sample of the ellipses. The numbered parts follow the tables."
                        )
                    )
                )
        add_observed()
        draft.add(*outcome.blocks(corrections))
        assessment.check()
        corrections.check()
        if not leads:
            draft.add(*assessment.blocks(outcome.weakest(), outcome.sketch()))
        check_recomputed(work, result)
        draft.results = assessment.results(LazyDict(outcome.by_name), LazyDict(corrections.by_key))
    else:
        add_observed()
        if work.obstacle and work.network.space.has("h"):
            draft.add(schematic(work))
    point_to_slips(work)
    cite_lines(draft, fields)
