"""The rules of a traverse, as functions of its grade (GB 50026 §3.3; 地籍測量實施規則, articles 54 and 64)."""

from pingcha.kit.checks import Comparison
from pingcha.kit.draft import Draft
from pingcha.kit.grades import limit_of, ratio_limit
from pingcha.sheet.formula import Constant, Formula, Quantity, sqrt
from pingcha.survey.limits import Grade
from pingcha.text.i18n import _
from pingcha.text.units import Ratio

_BETWEEN_JUNCTIONS = 0.7


def angular_limit(grade: Grade | None, angles: int, points: int) -> Formula:
    """In seconds, for a traverse with so many `angles`, and so many `points` with its known ends.

    A grade that limits the number of points, as Taiwan's do, counts them under the root. Others count the angles.
    """
    count = points if grade and "points" in grade.limits else angles
    limit, constant = limit_of(grade, "azimuth", "{}″") * sqrt(count), limit_of(grade, "constant", "{}″")
    return limit if constant.value is None else limit + constant


def linear_misclosure(
    grade: Grade | None, name: str, relative: Quantity, length: float | None, where: str
) -> Comparison:
    """The `relative` misclosure of a traverse of `length` metres, with its limit.

    Under a third of its grade's length it may close within `short` metres instead. The name says so if that is wider.
    """
    limit, short = ratio_limit(grade, "relative"), limit_of(grade, "short", "{} m")
    usual = limit_of(grade, "length")
    if length and length < 1000 * (usual.value or 0) / 3 and (short.value or 0) / length > (limit.value or 0):
        name = _("{check} (short traverse: f ≤ {limit})", check=name, limit=short.text)
        wider = short / Constant(length, f"{length:.1f} m", doubtful=usual.doubtful)
        return Comparison(name, relative, wider, where, Ratio())
    return Comparison(name, relative, limit, where, Ratio())


def warn_of_extent(
    draft: Draft,
    grade: Grade | None,
    name: str,
    length: float | None,
    points: int,
    where: str = "",
    *,
    at_junction: bool = False,
) -> None:
    """If the traverse called `name` is too long for its grade (`length` is in metres), or has too many `points`.

    One that ends `at_junction` may have 70 % of the grade's length.
    """
    if grade is None:
        return
    usual, most = limit_of(grade, "length"), limit_of(grade, "points", "{}")
    allowed = (usual.value or 0) * (_BETWEEN_JUNCTIONS if at_junction else 1)
    if length and allowed and round(length / 1000 - allowed, 6) > 0:
        message = (
            _("{name} is {length} km long. {grade} allows {limit} to a junction.")
            if at_junction
            else _("{name} is {length} km long. {grade} allows {limit}.")
        )
        limit = f"{allowed:g} km" + _(" (unconfirmed)") * usual.doubtful
        draft.warn(
            where, message.format(name=name, length=f"{length / 1000:.3f}", grade=grade.name, limit=limit)
        )
    if most.value and points > most.value:
        message = _("{name} has {count} points, with its ends. {grade} allows {limit}.")
        draft.warn(where, message.format(name=name, count=points, grade=grade.name, limit=most.text))


def angle_error(grade: Grade | None) -> Formula:
    """An angle's mean error in seconds, for weights: the grade's `m`, or else half its factor of √n."""
    factor = limit_of(grade, "azimuth")
    if grade is None or "m" in grade.limits or factor.value is None:
        return limit_of(grade, "m")
    words = _("half the {factor}″ of the angular limit", factor=f"{factor.value:g}")
    return Constant(factor.value / 2, words, doubtful=factor.doubtful)
