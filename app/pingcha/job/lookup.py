"""Typing a known point's name fills in its coordinates, as links that follow the point."""

from pingcha.job.computation import Computation
from pingcha.job.links import Source, links_of
from pingcha.sheet.entry import Fields, PointRole
from pingcha.survey.point_list import POINT_LIST
from pingcha.text.i18n import _, listed
from pingcha.text.markup import harmless


def with_coordinates(computation: Computation, index: int, fields: Fields, key: str) -> tuple[Fields, str]:
    """The fields after a name was typed into `key`, and a line for the user.

    Typed coordinates are never replaced. Links made for an earlier name are.
    """
    sheet = computation.sheet(index)
    point = next((point for point in sheet.points_at(key) if point.name == key), None)
    if not point or sheet.form == POINT_LIST or len(computation.job.sheets) < 2:
        return fields, ""
    name, result, notice = harmless(fields.get(key, "")), dict(fields), ""
    for axes, keys in (("xy", [point.x, point.y]), ("h", [point.h])):
        there = {k: fields[k] for k in keys if fields.get(k, "").strip()}
        if not all(keys) or len(links_of(there)) < len(there):
            continue
        numbers = _sheets_with(computation, index, name, axes[0])
        for k in there:
            del result[k]
        if len(numbers) == 1:
            result |= {
                k: str(Source(numbers[0], f"{name}.{axis}")) for k, axis in zip(keys, axes, strict=True)
            }
            notice = _("{point} is taken from sheet {number}.", point=name, number=numbers[0])
        elif numbers:
            message = _("Sheets {numbers} each have a point {point}. Choose one with Ctrl+L.")
            notice = message.format(numbers=listed([*map(str, numbers)]), point=name)
    return result, notice


def feeders_for(computation: Computation, index: int) -> list[int]:
    """The sheets from which this one may take values: not itself, none that it feeds, and no second entry."""
    sheets = computation.job.sheets
    return [
        other
        for other, typed in enumerate(sheets)
        if other != index and typed.repeats is None and index not in computation.upstream(other)
        if other + 1 != sheets[index].repeats
    ]


def _sheets_with(computation: Computation, index: int, name: str, axis: str) -> list[int]:
    """Their numbers. A sheet that lists the point as known goes before any that computes it."""
    points = {
        other + 1: computation.sheet(other).results.points.get(name)
        for other in feeders_for(computation, index)
    }
    roles = {
        number: point.role for number, point in points.items() if point and getattr(point, axis) is not None
    }
    known, new = ([n for n in roles if roles[n] is role] for role in (PointRole.KNOWN, PointRole.NEW))
    return known or new
