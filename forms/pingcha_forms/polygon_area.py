"""The area of a polygon from the coordinates of its corners (面積計算), by Gauss's area formula."""

from pingcha.engine.polygons import crossing_sides
from pingcha.kit import (
    Draft,
    Form,
    Plot,
    PointRows,
    Precision,
    all_apart,
    check_arithmetic,
    findings,
    offer_precision,
    precision_of,
    table,
)
from pingcha.sheet.formula import sqrt
from pingcha.sheet.quantities import from_printed
from pingcha.text.i18n import N_, _
from pingcha.text.measures import SQUARE_METRE
from pingcha.text.units import number_in


def fill(draft: Draft) -> None:
    precision = precision_of(draft, (), draft.keys("corner", "x", "y"), Precision(0, 3))
    offer_precision(draft, precision, angles=False)
    corners = PointRows(draft, "corner", precision, least=3, spare=6, most=500)
    _refuse_a_tangle(draft, corners)

    step, product = precision.increment, number_in(SQUARE_METRE, precision.length_places, signed=True)
    corners.compute("dy", "Δy", step, lambda p: p.next["y"] - p.previous["y"], printed=True)
    corners.compute("dx", "Δx", step, lambda p: p.previous["x"] - p.next["x"], printed=True)
    corners.compute("xdy", "(xΔy)", product, lambda p: p["x"] * p["dy"], printed=True)
    corners.compute("ydx", "(yΔx)", product, lambda p: p["y"] * p["dx"], printed=True)
    corners.compute(
        "side",
        "s",
        precision.length,
        lambda p: sqrt((p.next["x"] - p["x"]) ** 2 + (p.next["y"] - p["y"]) ** 2),
    )
    by_x, by_y = corners.sum("xdy", "ΣxΔy"), corners.sum("ydx", "ΣyΔx")
    square_metres = number_in(SQUARE_METRE, 2, labelled=True)
    area = draft.report("area", from_printed("area", "P", square_metres, abs(by_x) / 2))
    perimeter = draft.report("perimeter", corners.sum("side", "Σs"))

    gap = from_printed("area.gap", "δ", product, by_x - by_y)
    check_arithmetic(draft, "ΣxΔy − ΣyΔx", gap, len(corners) * product.value(1))

    draft.add(
        table(
            draft.section(N_("Corners, in order round the boundary")),
            corners.column("name", 6, foot="Σ"),
            corners.column("x", 12),
            corners.column("y", 12),
            corners.column("dy", 9, "Δy (m)", foot=corners.sum("dy", "ΣΔy")),
            corners.column("dx", 9, "Δx (m)", foot=corners.sum("dx", "ΣΔx")),
            corners.column("xdy", 15, "x·Δy (m²)", foot=by_x),
            corners.column("ydx", 15, "y·Δx (m²)", foot=by_y),
            corners.column("side", 9, _("Side (m)"), foot=perimeter),
            note=_(
                "Δy is the next y less the last, and Δx the last x less the next. A side leads to the next corner."
            ),
        ),
        findings(draft.section(N_("Area")), [(_("Area"), area)], strong=[area]),
    )
    plot = Plot()
    plot.points(corners.positions, {})
    for corner in corners:
        plot.line(corner.text(), corner.next.text(), "both", corner.key("name"))
    if corners.positions:
        draft.add(plot.sketch(to_scale=True, height=220))


def _refuse_a_tangle(draft: Draft, corners: PointRows) -> None:
    """Corners out of order still pass the check, and give the area of no real figure."""
    if draft.is_whole and len(corners) < 3:
        draft.lack(corners[-1].key("name"), _("A polygon needs three corners."))
    all_apart(draft, corners.by_name.values())
    if draft.is_whole and (crossing := crossing_sides(list(corners.positions.values()))):
        first, second = (f"{corners[i].text()}–{corners[i].next.text()}" for i in crossing)
        message = _("The sides {first} and {second} meet. List the corners in order round the boundary.")
        draft.refuse(corners[crossing[1]].key("name"), message.format(first=first, second=second))


FORM = Form("polygon-area", N_("Reductions and coordinates"), N_("Area from coordinates"), fill)
