"""The normal-height correction (正常水準面不平行改正) of a line's sections.

Level surfaces draw together towards the poles, as normal gravity γ grows. So ε = −A·H·Δφ, where A is the
relative growth of γ for a minute of latitude. The part that needs measured gravity is left out.
"""

from collections.abc import Sequence
from typing import NamedTuple

from pingcha.kit.draft import Draft
from pingcha.sheet.formula import Constant, Quantity, sin
from pingcha.sheet.model import Row, Table
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import Angle, Number
from pingcha_forms.heights.chain import Step
from pingcha_forms.heights.inputs import Units

_GROWTH = 1537.1  # A / sin 2φ, in units of the ninth decimal
_MILLIONTH = Constant(1e-6, rich("10^{−6}"))
_FARTHEST = 30  # minutes of latitude in one section


class Reduction(NamedTuple):
    """In the order of the table's columns."""

    rough: Quantity
    mean_height: Quantity
    mean_latitude: Quantity
    northing: Quantity
    factor: Quantity
    correction: Quantity


def reduce(
    draft: Draft, steps: Sequence[Step], start: Quantity, latitudes: Sequence[Quantity], units: Units
) -> list[Reduction]:
    """`latitudes` begin with that of the start."""
    found: list[Reduction] = []
    for step, behind, ahead in zip(steps, latitudes, latitudes[1:], strict=False):
        n, before = step.number, found[-1].rough if found else start
        rough = from_printed(f"normal.H.{n}", "H′" + sub(step.end), units.carried, before + step.difference)
        height = computed(f"normal.Hm.{n}", "H" + sub("m"), Number(1), 0.5 * (before + rough))
        latitude = computed(f"normal.latitude.{n}", "φ" + sub("m"), Angle(0), 0.5 * (behind + ahead))
        northing = computed(
            f"normal.northing.{n}", "Δφ", Number(2, True), (ahead - behind) / Constant(60, "1′")
        )
        factor = computed(f"normal.A.{n}", "A", Number(0), _GROWTH * sin(2 * latitude))
        epsilon = computed(
            f"normal.e.{n}", "ε" + sub(n), units.small, -(factor * height * northing * _MILLIONTH)
        )
        found.append(Reduction(rough, height, latitude, northing, factor, epsilon))
        if abs(northing.value or 0) > _FARTHEST:
            draft.warn(
                ahead.key, _("The latitude changes by more than 30′ in section {row}. Check it.", row=n)
            )
    return found


def normal_table(draft: Draft, steps: Sequence[Step], reductions: Sequence[Reduction]) -> Table:
    head = [_("Section"), _("junction::To"), _("Rough height H′ (m)")]
    head += [rich("H_{m} (m)"), rich("φ_{m}"), "Δφ (′)", "A", "ε (mm)"]
    rows = [Row([str(step.number), step.end, *cells]) for step, cells in zip(steps, reductions, strict=True)]
    note = rich("ε = −A·H_{m}·Δφ·10^{−6},   A = ") + f"{_GROWTH}" + rich(" sin 2φ_{m}")
    title = draft.section(N_("Normal-height correction"))
    return Table(title, [5, 8, 12, 8, 10, 7, 7, 7], [Row(head)], rows, note=note)
