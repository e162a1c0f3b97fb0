"""The normal-height correction (正常水準面不平行改正) of a line's sections.

Level surfaces draw together towards the poles, as normal gravity γ grows. So ε = −A·H·Δφ, where A is the
relative growth of γ for a minute of latitude. The part that needs measured gravity is left out.
"""

from pingcha.kit import Column, Draft, Rows, table
from pingcha.sheet.formula import Constant, Quantity, sin
from pingcha.sheet.model import Table
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich, sub
from pingcha.text.units import Angle, Number
from pingcha_forms.heights.inputs import Units, worked

_GROWTH = 1537.1  # A / sin 2φ, in units of the ninth decimal
_MILLIONTH = Constant(1e-6, rich("10^{−6}"))
_MINUTE = Constant(60, "1′")
_FARTHEST = 30  # minutes of latitude in one section


def reduce(
    draft: Draft, sections: Rows, column: str, height: Quantity, latitude: Quantity, units: Units
) -> None:
    """Give each section its ε in mm, as `normal.e`. `column` has the differences, from a start at `height`."""
    for section in sections:
        ahead, symbol = section["latitude"], "H′" + sub(section.text("to"))
        rough = worked(section, "normal.H", symbol, units.carried, height + section[column], printed=True)
        mean = worked(section, "normal.Hm", "H" + sub("m"), Number(1), 0.5 * (height + rough))
        middle = worked(section, "normal.latitude", "φ" + sub("m"), Angle(0), 0.5 * (latitude + ahead))
        northing = worked(section, "normal.northing", "Δφ", Number(2, True), (ahead - latitude) / _MINUTE)
        factor = worked(section, "normal.A", "A", Number(0), _GROWTH * sin(2 * middle))
        epsilon = -(factor * mean * northing * _MILLIONTH)
        worked(section, "normal.e", section.symbol("ε"), units.correction, epsilon)
        if abs(northing.value or 0) > _FARTHEST:
            message = _("The latitude changes by more than 30′ in section {row}. Check it.", row=section.row)
            draft.warn(ahead.key, message)
        height, latitude = rough, ahead


def normal_table(draft: Draft, sections: Rows) -> Table:
    return table(
        draft.section(N_("Normal-height correction")),
        Column(_("Section"), str, 5),
        Column(_("junction::To"), [section.text("to") for section in sections], 8),
        sections.column("normal.H", 12, _("Rough height H′ (m)")),
        sections.column("normal.Hm", 8, rich("H_{m} (m)")),
        sections.column("normal.latitude", 10, rich("φ_{m}")),
        sections.column("normal.northing", 7, "Δφ (′)"),
        sections.column("normal.A", 7, "A"),
        sections.column("normal.e", 7, "ε (mm)"),
        rows=sections.used,
        note=rich("ε = −A·H_{m}·Δφ·10^{−6},   A = ") + f"{_GROWTH}" + rich(" sin 2φ_{m}"),
    )
