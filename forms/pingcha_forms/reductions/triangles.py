"""Triangles solved one from another by the sine rule, in logarithms (book 003 §11-2).

β is opposite the base b, α is opposite a, and γ is opposite c.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pingcha.kit.draft import TRIANGLE_ANGLE, Draft, chosen
from pingcha.kit.precision import Precision
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Constant, Formula, Quantity, cot, degrees, function, lg, linear, sin, total
from pingcha.sheet.quantities import balanced, computed, from_printed, withheld
from pingcha.text.i18n import _
from pingcha.text.markup import sub, sup
from pingcha.text.units import DEGREE, HALF_TURN, Number
from pingcha_forms.reductions.lists import Record

LETTERS = {"beta": "β", "gamma": "γ", "alpha": "α"}
COLUMNS = (*(column for angle in LETTERS for column in (f"{angle}.name", angle)), "side")

_antilog = function("10" + sup("{}"), lambda power: 10**power)


@dataclass(frozen=True)
class Triangle:
    """Its mappings are by the angles' names, in the order β, γ, α."""

    record: Record
    vertices: Mapping[str, Entry]
    observed: Mapping[str, Quantity]
    misclosure: Quantity | None
    """None if an angle is not observed."""
    corrections: Mapping[str, Quantity]
    angles: Mapping[str, Quantity]
    side: Entry

    @property
    def names(self) -> list[str]:
        return [vertex.shown for vertex in self.vertices.values()]

    @property
    def named(self) -> bool:
        return len(set(self.names) - {""}) == 3

    @property
    def hand(self) -> int:
        """+1 if β's vertex is on the right of the line from γ's to α's, −1 on its left, and 0 if unsaid."""
        return {"": 0, "left": -1, "right": 1}[chosen(self.side)]

    def opposite(self, angle: str) -> frozenset[str]:
        return frozenset(vertex.shown for name, vertex in self.vertices.items() if name != angle)


@dataclass(frozen=True)
class Side:
    length: Quantity
    log: Quantity
    powers: Mapping[tuple[int, str], int] = field(default_factory=dict)
    """Of the sines that lead to it from the known side, by row and angle."""


@dataclass(frozen=True)
class Solved:
    triangle: Triangle
    sines: Mapping[str, Quantity]
    """colg sin β, lg sin γ and lg sin α."""
    diameter: Quantity
    """lg K."""
    sides: Mapping[str, Side]


def read_triangle(draft: Draft, record: Record, precision: Precision) -> Triangle:
    row = record.row
    vertices = {
        name: record.text(f"{name}.name", _("Vertex of angle {name}", name=letter))
        for name, letter in LETTERS.items()
    }
    names = [vertex.shown for vertex in vertices.values() if vertex.shown]
    if len(set(names)) < len(names):
        draft.refuse(vertices["beta"].key, _("Triangle {row} needs three different points.", row=row))

    typed = [name for name in LETTERS if draft.typed(record.key(name))]
    found: dict[str, Quantity] = {}
    for name in sorted(LETTERS, key=lambda name: name not in typed):
        rest = degrees(180) - total(found.values()) if len(typed) == len(found) == 2 else None
        symbol = LETTERS[name] + sub(row)
        label = _("Angle {name}", name=f"{LETTERS[name]}{row}")
        found[name] = record.number(name, symbol, label, precision.angle, TRIANGLE_ANGLE, otherwise=rest)
    observed = {name: found[name] for name in LETTERS}
    sides = {"": _("automatic"), "left": _("on the left"), "right": _("on the right")}
    side = draft.choice(record.key("side"), _("Where the new point of triangle {row} lies", row=row), sides)

    misclosure, corrections = None, {}
    if len(typed) == 2:
        draft.warn(
            record.key(typed[0]), _("Triangle {row} has only two angles, so nothing checks them.", row=row)
        )
    else:
        excess = total(observed.values()) - degrees(180)
        misclosure = from_printed(f"misclosure.{row}", "ω" + sub(row), precision.seconds, excess)
        corrections = balanced(
            f"v.{row}",
            "v",
            precision.seconds,
            dict.fromkeys(LETTERS.values(), -misclosure / 3),
            [(dict.fromkeys(LETTERS.values(), -1), misclosure.printed)],
            [LETTERS[n] for n in sorted(LETTERS, key=lambda n: abs((observed[n].value or 0) - 90 * DEGREE))],
        )
        corrections = {
            name: replace(corrections[letter], key=f"v.{row}.{name}") for name, letter in LETTERS.items()
        }
    angles = {
        name: from_printed(
            f"corrected.{row}.{name}",
            f"{LETTERS[name]}′" + sub(row),
            precision.angle,
            angle + corrections[name] if corrections else angle,
        )
        for name, angle in observed.items()
    }
    flat = any(q.value is not None and not 0.5 < q.value < HALF_TURN for q in angles.values())
    if flat or (misclosure and abs(misclosure.value or 0) > DEGREE):
        draft.refuse(record.key(typed[0]), _("The angles in row {row} make no triangle.", row=row))
        angles = {name: withheld(angle) for name, angle in angles.items()}
    return Triangle(record, vertices, observed, misclosure, corrections, angles, side)


def log_unit(length: Quantity) -> Number:
    """Enough places for a logarithm to give back its side to the last figure."""
    figures = int(math.log10(max(length.value or 1, 1))) + 1 + length.unit.places
    return Number(min(max(figures + 1, 6), 9))


def solve(triangle: Triangle, base: Side | None, precision: Precision, logs: Number) -> Solved:
    """Formulas 11-7 and 11-8. A sine's logarithm has 10 added, as in the tables."""
    row, angles, unknown = triangle.record.row, triangle.angles, Constant(None, "?")
    sines = {
        name: computed(
            f"sine.{row}.{name}",
            ("colg sin " if name == "beta" else "lg sin ") + angle.symbol,
            logs,
            -lg(sin(angle)) if name == "beta" else lg(sin(angle)) + 10,
        )
        for name, angle in angles.items()
    }
    log = from_printed(f"log.{row}.beta", "lg b" + sub(row), logs, base.log if base else unknown)
    length = from_printed(
        f"length.{row}.beta", "b" + sub(row), precision.length, base.length if base else unknown
    )
    sides = {"beta": Side(length, log, base.powers if base else {})}
    diameter = from_printed(f"diameter.{row}", "lg K" + sub(row), logs, log + sines["beta"])
    for name, letter in (("gamma", "c"), ("alpha", "a")):
        log = from_printed(f"log.{row}.{name}", f"lg {letter}" + sub(row), logs, diameter + sines[name] - 10)
        length = computed(f"length.{row}.{name}", letter + sub(row), precision.length, _antilog(log))
        sides[name] = Side(length, log, {**sides["beta"].powers, (row, "beta"): -1, (row, name): 1})
    return Solved(triangle, sines, diameter, sides)


def strength(first: Side, second: Side, triangles: Mapping[int, Triangle]) -> Formula:
    """[cot²] over the observed angles between two values of one side: the inverse weight of their ratio."""
    powers = Counter(first.powers)
    powers.subtract(second.powers)
    terms: dict[tuple[int, str], list[tuple[int, Formula]]] = {}
    for (row, name), power in powers.items():
        triangle = triangles[row]
        derived = triangle.observed[name].formula is not None
        for other in [other for other in LETTERS if (other == name) != derived and power]:
            terms.setdefault((row, other), []).append(
                (-power if derived else power, cot(triangle.angles[name]))
            )
    return total(linear([*parts]) ** 2 for parts in terms.values())
