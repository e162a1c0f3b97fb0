"""Approximate coordinates through a chain of triangles, by the cotangent formulas (餘切公式).

A triangle's hand is +1 if β's vertex is on the right of the line from γ's to α's, and −1 if it is on the left.
"""

from collections.abc import Iterator, Mapping

from pingcha.kit import Draft, Record, Rows, chosen
from pingcha.sheet.entry import Fields, Shift
from pingcha.sheet.formula import Quantity, cot
from pingcha.sheet.quantities import computed
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.units import Number

Places = Mapping[str, tuple[Quantity, Quantity]]
"""x and y, by the point's name."""

_HANDS = {"": 0, "left": -1, "right": 1}


def require_hands(draft: Draft, triangles: Rows) -> bool:
    """Whether the first triangle's side is chosen, as coordinates need.

    A triangle whose base has others on both sides is placed by the mere order of the rows. That is warned of,
    and its side is written into its row before any row is inserted or deleted.
    """
    if not chosen(first := triangles[0].entry("side")):
        draft.lack(first.key, _("For coordinates, choose the side on which the first new point lies."))
        return False
    assumed = {}
    for triangle, hand, doubtful in _hands(triangles):
        if doubtful:
            assumed[triangle.key("side")] = "right" if hand > 0 else "left"
            message = _("Triangle {row} overlaps an earlier one on either side of its base. Choose its side.")
            draft.warn(triangle.key("side"), message.format(row=triangle.row))

    def keep_sides(_before: Fields, after: Fields, shift: Shift | None) -> Fields:
        return {**after, **shift.applied(assumed)} if shift and shift.prefix == "triangle" else after

    draft.realign = keep_sides if assumed else None
    return True


def _hands(triangles: Rows) -> Iterator[tuple[Record, int, bool]]:
    """Each triangle with its hand, and whether that is in doubt.

    Unless its side is chosen, a triangle lies across its base from the last one that had that side.
    """
    taken: dict[tuple[str, str], list[int]] = {}
    for triangle in (triangle for triangle in triangles if triangle.named):
        new, one, two = triangle.names
        choice, earlier = _HANDS[chosen(triangle.entry("side"))], taken.get((one, two), [-1])
        hand = choice or -earlier[-1]
        yield triangle, hand, not choice and hand in earlier
        for start, end in ((one, two), (two, new), (new, one)):
            taken.setdefault((start, end), []).append(hand)
            taken.setdefault((end, start), []).append(-hand)


def placed(triangles: Rows, known: Places, unit: Number) -> Places:
    """The `known` ends of the first base, and the new points. One that is reached twice keeps its first place."""
    places = dict(known)
    for triangle, hand, _doubtful in _hands(triangles):
        new, one, two = triangle.names
        if one in places and two in places and new not in places:
            first, second, found = places[one], places[two], []
            near, far = cot(triangle["corrected.gamma"]), cot(triangle["corrected.alpha"])
            for i, (axis, sign) in enumerate((("x", -hand), ("y", hand))):
                along, across = first[i] * far + second[i] * near, second[1 - i] - first[1 - i]
                formula = (along + across if sign > 0 else along - across) / (near + far)
                found.append(computed(triangle.key(axis), axis + sub(new), unit, formula))
            places[new] = found[0], found[1]
    return places
