"""A figure's inputs, and what follows from the starting data alone: its handedness and its fixed angles."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from pingcha.engine.angles import SECOND
from pingcha.engine.figure import Figure, line_of
from pingcha.engine.figure_solution import Given
from pingcha.kit import (
    CIRCLE,
    TRIANGLE_ANGLE,
    Draft,
    KnownPoint,
    KnownSide,
    Precision,
    all_apart,
    offer_precision,
    read_name,
    read_point,
    read_side,
    require_distinct_names,
)
from pingcha.kit.triangulation import Accuracy, read_accuracy, usual_precision
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Formula, Quantity, degrees, on_circle
from pingcha.sheet.quantities import from_printed, given, known, withheld
from pingcha.text.i18n import _, listed
from pingcha.text.markup import sub
from pingcha.text.units import HALF_TURN
from pingcha_forms.figures.declaration import Declaration, Variant
from pingcha_forms.figures.mirror import find_handedness, read_side_choice

NamedCells = Mapping[str, Quantity]
"""Cells by angle, by side or by condition."""

_ASSUMED_LENGTH = 1000


@dataclass(frozen=True)
class Start:
    """The inputs of one sheet."""

    declared: Declaration
    variant: Variant
    precision: Precision
    accuracy: Accuracy
    points: Mapping[str, KnownPoint]
    """Those with cells for coordinates, which a chain's optional points have even while they are new."""
    sides: Mapping[str, KnownSide]
    names: Mapping[str, Entry]
    typed: NamedCells
    """The angles as typed."""
    observed: NamedCells
    """Those of the figure, less any that leave no triangle."""
    lengths: NamedCells
    azimuths: NamedCells
    """By the symbols of the figure's lines, the assumed side's included."""
    side_choice: Entry | None
    handedness: int | None = None
    """+1 as the figure is declared and −1 for its mirror image, or None while it can't be told."""

    @property
    def figure(self) -> Figure:
        return self.variant.figure

    @cached_property
    def fixed(self) -> NamedCells:
        fixed = {}
        for name in self.figure.fixed:
            corner = self.figure.corners[name]
            back, fore = (
                self.azimuth(corner.at, target) for target in corner.clockwise(self.handedness or 1)
            )
            assert back and fore
            angle = from_printed(f"fixed.{name}", f"∠{name}", self.precision.azimuth, on_circle(fore - back))
            fixed[name] = angle if self.handedness else withheld(angle)
        return fixed

    @cached_property
    def angles(self) -> NamedCells:
        """All that an angle condition can name."""
        azimuths = {
            f"α{symbol}": q if self.handedness else withheld(q) for symbol, q in self.azimuths.items()
        }
        return {**self.observed, **self.fixed, **azimuths}

    def given(self) -> Given | None:
        """The data for the engine, once all that it needs is there."""
        figure = self.figure
        angles, azimuths, lengths = (
            known(self.observed, SECOND),
            known(self.azimuths, SECOND),
            known(self.lengths),
        )
        located = {role: point.position for role, point in self.points.items() if point.position}
        there = {*angles, *figure.fixed, *lengths, *(f"α{symbol}" for symbol in azimuths)}
        placed = not figure.reached or {figure.origin, figure.reached} <= located.keys()
        return (
            Given(angles, lengths, azimuths, located, self.handedness)
            if self.handedness and placed and figure.needs <= there
            else None
        )

    def azimuth(self, start: str, end: str) -> Quantity | None:
        """The azimuth of a known side, either way along it."""
        for symbol, line in self.figure.known_sides.items():
            if line == (start, end):
                return self.azimuths[symbol]
            if line == (end, start):
                return reverse(self.azimuths[symbol], start, end)
        return None


def reverse(azimuth: Quantity, start: str, end: str) -> Quantity:
    """The azimuth from `start` to `end`, given that from `end` to `start`."""
    back: Formula = azimuth + degrees(180) if (azimuth.value or 0) < HALF_TURN else azimuth - degrees(180)
    return from_printed(f"azimuth.{start}{end}", f"({start}{end})", azimuth.unit, back)


def read_start(draft: Draft, declared: Declaration) -> Start:
    variant = declared.variant(draft)
    figure = variant.figure
    roles = [role for role in figure.known if role not in variant.optional_points]
    roles += variant.optional_points
    lines = {symbol: line for symbol, line in figure.lines.items() if set(line) <= set(roles)}
    lines |= {symbol: line_of(text) for symbol, text in variant.optional_lines.items()}
    numbers = [
        *variant.optional_angles,
        *(name for name in figure.observed if name not in variant.optional_angles),
    ]
    keys = ["".join(line) for line in lines.values()]
    angle_keys = [f"angle.{name}" for name in numbers] + [f"{key}.azimuth" for key in keys]
    precision = usual_precision(draft, roles, angle_keys, [f"{key}.length" for key in keys])

    if precision.length_places > 1 and not draft.typed("precision.angle"):
        # From angles printed to 1″, a checker couldn't get the millimetres.
        precision = replace(precision, angle_places=max(precision.angle_places, 1))

    stations = {role: _read_point(draft, role, variant, precision) for role in roles}
    sides = {
        symbol: read_side(draft, stations[start], stations[end], symbol, precision)
        for symbol, (start, end) in lines.items()
    }
    names = {role: point.name for role, point in stations.items()}
    names |= {role: read_name(draft, role) for role in figure.new if role not in stations}
    typed = {name: _read_angle(draft, name, variant, precision) for name in numbers}
    accuracy = read_accuracy(draft, from_corrections=declared.m_from_corrections)
    offer_precision(draft, precision)
    choice = read_side_choice(draft, figure)

    require_distinct_names(draft, list(names.values()))
    observed = _within_triangles(draft, figure, typed)
    lengths, azimuths = _lines(draft, figure, sides, precision)
    handedness = None
    if all_apart(draft, stations.values()):
        angles, directions = known(observed, SECOND), known(azimuths, SECOND)
        handedness, choice = find_handedness(
            draft, figure, choice, angles, directions, accuracy.limiting.value
        )
    read = stations, sides, names, typed, observed, lengths, azimuths
    return Start(declared, variant, precision, accuracy, *read, choice, handedness)


def _read_point(draft: Draft, role: str, variant: Variant, precision: Precision) -> KnownPoint:
    begun = bool(draft.typed(f"{role}.x") or draft.typed(f"{role}.y"))
    return read_point(
        draft, role, precision, graded=True, required=begun or role not in variant.optional_points
    )


def _read_angle(draft: Draft, name: str, variant: Variant, precision: Precision) -> Quantity:
    within = CIRCLE if name in variant.optional_angles else TRIANGLE_ANGLE
    label, required = _("Angle {name}", name=name), name in variant.figure.observed
    return draft.number(
        f"angle.{name}", "∠" + indexed(name), label, precision.angle, within, required=required
    )


def indexed(name: str) -> str:
    """An angle's or a point's name for print: "a1" has its number as an index."""
    return name[0] + sub(name[1:]) if name[0].isalpha() else name


def spelled(roles: Iterable[str]) -> str:
    """A line or a corner by its points: P₁P₂."""
    return "".join(map(indexed, roles))


def _lines(
    draft: Draft, figure: Figure, sides: Mapping[str, KnownSide], precision: Precision
) -> tuple[NamedCells, NamedCells]:
    lengths = {symbol: side.length for symbol, side in sides.items() if symbol in figure.lines}
    azimuths = {symbol: side.azimuth for symbol, side in sides.items() if symbol in figure.lines}
    if figure.assumed:
        (symbol,) = figure.sides
        lengths[symbol] = given("assumed.length", "s" + sub(0), precision.length, _ASSUMED_LENGTH)
        azimuths[symbol] = given("assumed.azimuth", "α" + sub(0), precision.azimuth, 0)
        for side in (sides[symbol] for symbol in figure.closing):
            if not any(draft.typed(q.key) for q in (side.azimuth, side.end.x, side.end.y)):
                message = _(
                    "Type the azimuth {side}, or the coordinates of {point}.",
                    side=side.name,
                    point=side.end.role,
                )
                draft.lack(side.azimuth.key, message)
    return lengths, azimuths


def _within_triangles(draft: Draft, figure: Figure, typed: NamedCells) -> NamedCells:
    """Refuse a triangle in which two angles already come to 180°."""
    observed = {name: typed[name] for name in figure.observed}
    values = known(observed)
    for triangle in figure.triangles:
        parts = {name: name.split("+") for name in triangle.split()}
        sizes = {
            name: sum(values[n] for n in parts[name]) for name in parts if values.keys() >= set(parts[name])
        }
        largest = sorted(sizes, key=sizes.__getitem__)[-2:]
        if sum(sizes[name] for name in largest) >= HALF_TURN:
            culprits = [name for name in observed if any(name in parts[angle] for angle in largest)]
            message = _(
                "Angles {angles} of triangle {triangle} come to 180° or more, so their rays don't meet.",
                angles=listed(culprits),
                triangle="".join(sorted(figure.corners[largest[0]][:3])),
            )
            draft.refuse(typed[culprits[-1]].key, message)
            observed |= {name: withheld(typed[name]) for name in culprits}
    return observed
