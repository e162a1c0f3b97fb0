"""The columns of a traverse's staggered table."""

from collections.abc import Collection, Mapping, Sequence
from unicodedata import east_asian_width

from pingcha.kit.staggered import Column, Contents
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Quantity
from pingcha.sheet.model import Cell
from pingcha.text.i18n import _
from pingcha_forms.traverses.hand import Angles, Axis, Hand
from pingcha_forms.traverses.route import Station

BACKSIGHT, FORESIGHT = -1, -2
"""The rows of the points that are only sighted."""


def rounding_note() -> str:
    return _(
        "A correction stands above its value. All is computed in full, and rounded so that the sums hold."
    )


def name_column(names: Mapping[int, Entry | str]) -> Column:
    """Wider for long names, up to a width that leaves the figures room. Longer ones wrap."""
    texts = (name.shown if isinstance(name, Entry) else name for name in names.values())
    longest = max(
        (sum(7.5 if east_asian_width(c) == "W" else 4.2 for c in text) for text in texts), default=0
    )
    return Column(_("Point"), min(max(40, longest + 6), 58), names, sum="Σ")


def typed(stations: Sequence[Station], field: str, suspect: str = "") -> Contents:
    """The input cells of the angles or the lengths."""
    cells: dict[int, Quantity] = {s.row: s.angle if field == "angle" else s.length for s in stations}
    return {row: Cell(q, alarm=q.key == suspect, strong=q.key == suspect) for row, q in cells.items()}


def angle_columns(hand: Hand, observed: Contents, angles: Angles, azimuths: Contents) -> list[Column]:
    """`azimuths` are those that the route doesn't compute."""
    precision = hand.precision
    width = 51 + 3 * precision.angle_places
    head = _("Observed\nleft angle") if hand.route.sign > 0 else _("Observed\nright angle")
    columns = [Column(head, width, observed, sum=hand.angle_sum if hand.route.turning else "")]
    if angles.adjusted is not None:
        corrections = hand.sum("v", "v", precision.seconds, angles.corrections)
        columns = [
            columns[0]._replace(corrections=angles.corrections, corrections_sum=corrections),
            Column(
                _("Adjusted angle"),
                width,
                angles.adjusted,
                sum=hand.sum("adjusted", "β′", precision.angle, angles.adjusted),
            ),
        ]
    return [*columns, Column(_("Azimuth"), width - 2, {**azimuths, **angles.azimuths}, between=True)]


def side_column(hand: Hand, observed: Contents) -> Column:
    return Column(_("Side (m)"), 42, observed, True, hand.length)


def axis_columns(hand: Hand, axes: tuple[Axis, Axis], known: Collection[int] = ()) -> list[Column]:
    """The increments, and what else the axes hold. The rows that are not `known` are the results."""
    unit, increments, adjusted, coordinates = hand.precision.increment, [], [], []
    for name, axis in zip("xy", axes, strict=True):
        column = Column(f"Δ{name}", 44, axis.increments, True, axis.sum, group=_("Increments (m)"))
        if axis.adjusted is not None:
            whole = hand.sum(f"adjusted.d{name}", f"Δ{name}′", unit, axis.adjusted)
            adjusted.append(
                Column(f"Δ{name}′", 44, axis.adjusted, True, whole, group=_("Corrected increments (m)"))
            )
            column = column._replace(
                corrections=axis.corrections,
                corrections_sum=hand.sum(f"v{name}", "v", unit, axis.corrections),
            )
        increments.append(column)
        if axis.coordinates:
            cells = {row: Cell(q, strong=row not in known) for row, q in axis.coordinates.items()}
            longest = max(len(q.text) for q in axis.coordinates.values())
            coordinates.append(Column(name, max(46, 4.1 * longest + 6), cells, group=_("Coordinates (m)")))
    return [*increments, *adjusted, *coordinates]
