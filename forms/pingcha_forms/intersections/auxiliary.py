"""The polar method's distance from auxiliary triangles (輔助三角形), where it can't be measured.

The base runs from the station A to an auxiliary point. α is the angle at A and β that at the auxiliary point.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from pingcha.kit.draft import LENGTH, TRIANGLE_ANGLE, Draft
from pingcha.kit.length_error import LengthError
from pingcha.kit.precision import Precision
from pingcha.sheet.formula import RHO, Formula, Quantity, cot, degrees, sin, sqrt
from pingcha.sheet.model import Cell, Row, Table
from pingcha.sheet.quantities import computed, from_printed, withheld
from pingcha.text.i18n import N_, _
from pingcha.text.markup import sub
from pingcha.text.units import Number
from pingcha_forms.intersections import inputs, tables, worksheet
from pingcha_forms.intersections.survey import NEW, Observed, Survey, lettered

COLUMNS = ("base", "alpha", "beta", "length")


@dataclass(frozen=True)
class Auxiliary:
    row: int
    base: Quantity
    angles: Sequence[Quantity]
    """At the new point, at the auxiliary one, and at the station."""
    sines: Sequence[Quantity]
    distance: Quantity
    far_side: Quantity
    """From the auxiliary point to the new one, as computed."""
    measured: Quantity
    """The same side as measured, for the check."""

    @property
    def role(self) -> str:
        return f"E{self.row}"

    def variance(self, side: Quantity, opposite: Quantity, m: Quantity, error: LengthError) -> Formula:
        """Of a computed side, in mm²."""
        apex = cot(self.angles[0])
        by_angles = (1000 * side * m / RHO) ** 2 * ((cot(opposite) + apex) ** 2 + apex**2)
        return (side / self.base * error.of(self.base)) ** 2 + by_angles


def read(draft: Draft, rows: inputs.Rows, row: int, precision: Precision) -> Auxiliary:
    used, role = row in rows.used, f"E{row}"

    def length(column: str, line: str, required: bool) -> Quantity:
        label = _("Side {side}", side=line)
        return draft.number(rows.key(row, column), line, label, precision.length, LENGTH, required=required)

    def angle(column: str, symbol: str) -> Quantity:
        label, key = _("Angle {name}", name=f"{symbol}{row}"), rows.key(row, column)
        return draft.number(key, symbol + sub(row), label, precision.angle, TRIANGLE_ANGLE, required=used)

    base, alpha, beta = length("base", "A" + role, used), angle("alpha", "α"), angle("beta", "β")
    measured = length("length", role + NEW, False)
    gamma = from_printed(f"{role}.gamma", "γ" + sub(row), precision.angle, degrees(180) - alpha - beta)
    if gamma.value is not None and gamma.value < 1:
        draft.refuse(
            beta.key, _("The angles of triangle {row} leave no triangle, so the rays don't meet.", row=row)
        )
        gamma = withheld(gamma)
    worksheet.warn_if_weak(draft, "A" + role, gamma, alpha.key)
    angles = gamma, beta, alpha
    sines = [
        computed(f"{role}.sin.{i}", f"sin {q.symbol}", precision.table, sin(q)) for i, q in enumerate(angles)
    ]
    distance = computed(f"{role}.s", "s" + sub(row), precision.length, base * sines[1] / sines[0])
    far_side = computed(f"{role}.far", role + NEW, precision.length, base * sines[2] / sines[0])
    return Auxiliary(row, base, angles, sines, distance, far_side, measured)


def observe(
    draft: Draft, survey: Survey, triangles: Sequence[Auxiliary], error: LengthError
) -> list[Observed]:
    """Each triangle's distance as an observation, with the checks on it."""
    observations, unit, first = [], Number(survey.precision.error.places, True, " m"), triangles[0]
    for t in triangles:
        checked = bool(draft.typed(t.measured.key))
        if checked:
            gap = computed(f"{t.role}.gap", "δ", unit, t.far_side - t.measured)
            variance = t.variance(t.far_side, t.angles[2], survey.limiting, error) + error.of(t.measured) ** 2
            name = _("Measured side {side}", side=t.measured.symbol)
            draft.check(name, gap, 2 * _error(f"{t.role}.gap.m", unit, variance), t.measured.key)
        if t is not first:
            gap = computed(f"{t.role}.s.gap", "δ", unit, t.distance - first.distance)
            one, other = (u.variance(u.distance, u.angles[1], survey.limiting, error) for u in (t, first))
            name = _("Discrepancy {symbol}", symbol=f"{t.distance.symbol} − {first.distance.symbol}")
            draft.check(name, gap, 2 * _error(f"{t.role}.s.gap.m", unit, one + other), t.base.key)
        weight = survey.m**2 / t.variance(t.distance, t.angles[1], survey.m, error)
        observations.append(
            Observed("length", t.distance, "A", NEW, weight=weight, field=t.base.key, checked=checked)
        )
    return observations


def _error(key: str, unit: Number, variance: Formula) -> Quantity:
    return computed(key, "m" + sub("δ"), Number(unit.places), sqrt(variance) / 1000)


def table(draft: Draft, triangles: Sequence[Auxiliary]) -> Table:
    rows = []
    for t in triangles:
        sides = t.base, t.distance, t.far_side
        lines = lettered("A" + t.role), f"{t.distance.symbol} = A{NEW}", lettered(t.role + NEW)
        for i, vertex in enumerate((NEW, lettered(t.role), "A")):
            angle = Cell(t.angles[i], bracketed=not i)
            cells: tables.Cells = [
                vertex,
                t.angles[i].symbol,
                angle,
                t.sines[i],
                lines[i],
                sides[i],
                t.measured if i == 2 else "",
            ]
            rows.append(Row(cells, opens=not i))
    head = Row(
        [
            _("Point"),
            Cell(_("Observed angle"), 2),
            _("Sine"),
            Cell(_("Side (m)"), 2),
            _("Measured as a check (m)"),
        ]
    )
    return Table(draft.section(N_("Auxiliary triangle")), [8, 5, 16, 14, 10, 14, 18], [head], rows)
