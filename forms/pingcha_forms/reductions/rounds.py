"""The field book of the direction method (方向觀測法): two-face readings, reduced to the first direction."""

from collections.abc import Sequence
from dataclasses import dataclass

from pingcha.kit.draft import CIRCLE, Draft
from pingcha.kit.precision import Precision, precision_of
from pingcha.sheet.entry import RowSet
from pingcha.sheet.formula import Constant, Formula, Quantity, degrees, on_circle
from pingcha.sheet.model import Cell, Content, Row, Table
from pingcha.sheet.quantities import computed, from_printed, withheld
from pingcha.text.i18n import N_, _
from pingcha.text.markup import sub
from pingcha.text.units import DEGREE, Seconds
from pingcha_forms.reductions.lists import keys_of

_FACES = ("left", "right")
_BLANK_ROUNDS = 2


@dataclass(frozen=True)
class Round:
    number: int
    used: bool
    directions: Sequence[Quantity]
    """Reduced to the first, which is 0°."""
    keys: Sequence[str]
    """The field behind each direction."""


@dataclass(frozen=True)
class Pointing:
    target: str
    left: Quantity
    right: Quantity
    collimation: Quantity
    """2C."""
    mean: Quantity


@dataclass(frozen=True)
class FacedRound(Round):
    pointings: Sequence[Pointing]
    closures: Sequence[Quantity]
    """Of each half round (半測回歸零差); none if the horizon is not closed."""
    zero: Quantity
    spread: Quantity
    """Of 2C."""


def spread_of(values: Sequence[Quantity]) -> Formula:
    """The largest less the smallest."""
    if not values or any(q.value is None for q in values):
        return Constant(None, "")
    ordered = sorted(values, key=lambda q: q.value or 0)
    return ordered[-1] - ordered[0]


def read_reduced(draft: Draft, targets: Sequence[str], precision: Precision) -> list[Round]:
    """The fields `round.<round>.<direction>`."""
    started = any(key.startswith("round.") for key in draft.fields)
    rows = draft.rows("round", [str(i + 1) for i in range(len(targets))], 1 if started else 2 * _BLANK_ROUNDS)
    rounds = []
    for number in rows.numbers:
        used = not rows.is_blank(draft.fields, number)
        keys = [rows.key(number, column) for column in rows.columns]
        directions = [
            draft.number(
                key,
                "l" + sub(f"{number},{i}"),
                _("Round {round}, direction to {point}", round=number, point=target),
                precision.azimuth,
                CIRCLE,
                required=used,
                otherwise=degrees(0) if used and i == 1 else None,
            )
            for i, (key, target) in enumerate(zip(keys, targets, strict=True), 1)
        ]
        if directions[0].value:
            message = _("Round {round} is not reduced: its first direction must be 0°.", round=number)
            draft.refuse(keys[0], message)
        rounds.append(Round(number, used, directions, keys))
    return rounds


def read_faces(draft: Draft, targets: Sequence[str], closed: bool, precision: Precision) -> list[FacedRound]:
    """The fields `reading.<row>.left` and `.right`. The rows run through the targets, round after round."""
    order = [*targets, targets[0]] if closed else targets
    typed = RowSet.of(draft.fields, "reading", _FACES, 0).count
    count = -(-typed // len(order)) or _BLANK_ROUNDS
    rows = draft.rows("reading", _FACES, count * len(order))
    read = Precision(_places_read(draft), 3)
    rounds = []
    for number in range(1, count + 1):
        numbers = rows.numbers[(number - 1) * len(order) : number * len(order)]
        used = not all(rows.is_blank(draft.fields, row) for row in numbers)
        pointings = [
            _pointing(draft, rows, row, (number, target), (read, precision), used)
            for row, target in zip(numbers, order, strict=True)
        ]
        rounds.append(_reduced(number, used, pointings, closed, precision))
    return rounds


def _places_read(draft: Draft) -> int:
    """Readings are printed as finely as they were typed, and no more."""
    keys = keys_of(draft, *_FACES)
    return precision_of(
        Draft({key: draft.fields[key] for key in keys}), keys, (), Precision(0, 3)
    ).angle_places


def _pointing(
    draft: Draft,
    rows: RowSet,
    row: int,
    place: tuple[int, str],
    precisions: tuple[Precision, Precision],
    used: bool,
) -> Pointing:
    (number, target), (read, precision), index = place, precisions, sub(row)
    labels = (
        _("Round {round}, face left to {point}", round=number, point=target),
        _("Round {round}, face right to {point}", round=number, point=target),
    )
    left, right = (
        draft.number(rows.key(row, face), symbol + index, label, read.azimuth, CIRCLE, required=used)
        for face, symbol, label in zip(_FACES, "LR", labels, strict=True)
    )
    turned = right - degrees(180) if (right.value or 0) > (left.value or 0) else right + degrees(180)
    collimation = from_printed(f"collimation.{row}", "2C" + index, read.seconds, left - turned)
    if abs(collimation.value or 0) > DEGREE:
        message = _("Round {round}, {point}: the two faces are not 180° apart.", round=number, point=target)
        draft.refuse(right.key, message)
        collimation = withheld(collimation)
    mean = computed(f"faces.{row}", "N" + index, precision.azimuth, on_circle(left - collimation / 2))
    return Pointing(target, left, right, collimation, mean)


def _reduced(
    number: int, used: bool, pointings: Sequence[Pointing], closed: bool, precision: Precision
) -> FacedRound:
    first, last = pointings[0], pointings[-1]
    zero, closures = first.mean, []
    if closed:
        closures = [
            from_printed(
                f"closure.{number}.{face}",
                "Δ" + sub(f"{letter}{number}"),
                first.collimation.unit,
                on_circle(b - a, 0),
            )
            for face, letter, a, b in (
                ("left", "L", first.left, last.left),
                ("right", "R", first.right, last.right),
            )
        ]
        middle = on_circle((first.mean + on_circle(last.mean, first.mean.value or 0)) / 2)
        zero = computed(f"zero.{number}", "N" + sub(f"0,{number}"), precision.azimuth, middle)
    sighted = pointings[:-1] if closed else pointings
    directions = [
        from_printed(
            f"reduced.{number}.{i}",
            "l" + sub(f"{number},{i}"),
            precision.azimuth,
            on_circle((zero if i == 1 else pointing.mean) - zero),
        )
        for i, pointing in enumerate(sighted, 1)
    ]
    spread = from_printed(
        f"collimation-spread.{number}",
        "Δ2C" + sub(number),
        Seconds(first.collimation.unit.places, signed=False),
        spread_of([pointing.collimation for pointing in pointings]),
    )
    keys = [pointing.left.key for pointing in sighted]
    return FacedRound(number, used, directions, keys, pointings, closures, zero, spread)


def field_book(draft: Draft, rounds: Sequence[FacedRound]) -> Table:
    head = [
        _("Round"),
        _("sight::Target"),
        _("Face left L"),
        _("Face right R"),
        "2C",
        _("Mean of the faces"),
        _("Reduced to zero"),
    ]
    rows = []
    for each in rounds:
        for i, p in enumerate(each.pointings):
            cells: list[Cell | Content] = (
                [Cell(str(each.number), rows=len(each.pointings) + 1)] if i == 0 else []
            )
            reduced = each.directions[i] if i < len(each.directions) else ""
            rows.append(
                Row([*cells, p.target, p.left, p.right, p.collimation, p.mean, reduced], opens=i == 0)
            )
        closures = [Cell(q, align="centre") for q in each.closures] or [Cell("")] * 2
        label = _("Closure; 2C spread; zero") if each.closures else _("Spread of 2C")
        zero = Cell(each.zero, bracketed=True, align="centre") if each.closures else ""
        rows.append(Row([Cell(label, heading=True, small=True), *closures, each.spread, zero, ""]))
    note = _(
        "2C = L − (R ± 180°), and the mean is L − C. The zero is the mean of the first target's pointings."
    )
    return Table(
        draft.section(N_("Two-face readings")), [1.6, 5, 4, 4, 2.4, 4.2, 4.2], [Row(head)], rows, note=note
    )
