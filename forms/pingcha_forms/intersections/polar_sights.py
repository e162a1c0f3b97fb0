"""The polar method's sights to known points: its backsights and its check points."""

from collections.abc import Sequence
from dataclasses import dataclass

from pingcha.kit.draft import CIRCLE, Draft, Range
from pingcha.kit.points import KnownPoint, all_apart
from pingcha.kit.precision import Precision
from pingcha.kit.sides import KnownSide, check_side, inverse
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Quantity, on_circle
from pingcha.sheet.quantities import computed, from_printed
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.units import TURN
from pingcha_forms.intersections import inputs

_SIGNED = Range(-TURN, TURN)


@dataclass(frozen=True)
class Backsight:
    point: KnownPoint
    azimuth: Quantity
    angle: Quantity
    ray: Quantity
    """The azimuth of the new point."""


@dataclass(frozen=True)
class CheckPoint:
    point: KnownPoint
    angle: Quantity


def read_backsight(
    draft: Draft, rows: inputs.Rows, row: int, station: KnownPoint, precision: Precision
) -> Backsight:
    """It is given by its azimuth or by its coordinates. If by both, the azimuth is used and checked."""
    role, key, used = f"B{row}", rows.key(row, "azimuth"), row in rows.used
    point = inputs.read_row_point(draft, rows, row, role, precision, required=not draft.typed(key))
    from_coordinates, length = inverse(station, point)
    label = _("Azimuth {side}", side="A" + role)
    azimuth = draft.number(
        key, "α" + sub(f"0{row}"), label, precision.azimuth, CIRCLE, otherwise=from_coordinates
    )
    label, unit = _("Angle {name}", name=row), precision.angle
    angle = draft.number(rows.key(row, "angle"), f"∠{row}", label, unit, _SIGNED, required=used)
    if all_apart(draft, [station, point]) and point.position:
        side = KnownSide(station, point, azimuth, computed(f"{role}.length", "s", precision.length, length))
        check_side(draft, side, precision)
    ray = from_printed(f"{role}.ray", "(AI)" + sub(row), precision.azimuth, on_circle(azimuth + angle))
    return Backsight(point, azimuth, angle, ray)


def require_own_names(
    draft: Draft, taken: Sequence[Entry], backsights: Sequence[KnownPoint], checks: Sequence[KnownPoint]
) -> None:
    """A known point may be sighted twice, but a name must not stand for two places."""
    places = {point.name.shown: point.position for point in checks if point.position}
    for point in backsights:
        name, place = point.name.shown, point.position
        if name in [entry.shown for entry in taken] or (place and places.setdefault(name, place) != place):
            draft.refuse(point.name.key, _('Two points are named "{name}".', name=name))


def read_check(draft: Draft, rows: inputs.Rows, row: int, precision: Precision) -> CheckPoint:
    point = inputs.read_row_point(draft, rows, row, f"C{row}", precision)
    label, key = _("Check angle {symbol}", symbol=f"ε{row}"), rows.key(row, "angle")
    return CheckPoint(
        point, draft.number(key, "ε" + sub(row), label, precision.angle, _SIGNED, required=row in rows.used)
    )
