"""The law of propagation of errors (誤差傳播定律) for independent measured values: book 002 §11 and §12."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pingcha.kit.draft import Draft, Range, chosen
from pingcha.kit.tables import equation
from pingcha.sheet.entry import Entry
from pingcha.sheet.formula import Formula, Method, Quantity, sqrt
from pingcha.sheet.model import Cell, Results, Row, Table
from pingcha.sheet.quantities import balanced, computed
from pingcha.text.i18n import N_, _, listed
from pingcha.text.markup import plain, rich, sub
from pingcha.text.units import Angle, Coefficient, Number, Ratio
from pingcha_forms.theory.algebra import OutOfRange, Symbol, derivative
from pingcha_forms.theory.measures import (
    BLANK,
    Lines,
    Measure,
    in_row,
    kinds,
    largest,
    places_for,
    typed_places,
)
from pingcha_forms.theory.notation import as_formula
from pingcha_forms.theory.parser import parse
from pingcha_forms.theory.tables import Column, findings, listing, summed
from pingcha_forms.theory.tokens import FunctionError, UnknownName, name_of

_MOST_ROWS = 30
_ERRORS = Range(0, 1e6, "[]")
_LARGEST = 1e12
_NONLINEAR = 0.05
"""The share by which the error from finite differences may differ from the law's."""


@dataclass(frozen=True)
class _Measured:
    name: Entry
    kind: Entry
    value: Quantity
    error: Quantity


@dataclass(frozen=True)
class _Function:
    symbol: str
    is_angle: bool
    formula: Formula
    slopes: Mapping[int, Formula]


def fill(draft: Draft) -> None:
    typed = draft.text("function", _("theory::Function"), required=True)
    options = {"": _("automatic"), "angle": _("measure::angle"), "number": _("result::length or number")}
    result = draft.choice("result", _("The result is"), options)
    draft.settings.append((result.label, result))
    lines = Lines.of(draft, "measure", ("name", "kind", "value", "error"), 1, _MOST_ROWS)
    measured = {row: _read(draft, lines, row) for row in lines.shown}
    used = {row: measured[row] for row in lines.used}
    function = _function(draft, typed, chosen(result), used)
    function = function or _Function("F", False, BLANK, dict.fromkeys(used, BLANK))

    name = function.symbol
    typed_function = Row([Cell(typed.label, heading=True), Cell(typed, align="left")])
    note = _("For example: D = S·cos α, h = S·tan α + i − v, γ = 180° − α − β, A = √(a² + b²).")
    draft.add(
        Table(draft.section(N_("theory::Function")), [1, 7], (), [typed_function], pitch=1.4, note=note)
    )
    columns = [
        Column(_("theory::Symbol"), {row: each.name for row, each in measured.items()}),
        Column(_("theory::Kind"), {row: each.kind for row, each in measured.items()}),
        Column(_("theory::Observed value"), {row: each.value for row, each in measured.items()}, width=2),
        Column(
            _("theory::Mean error") + " m", {row: each.error for row, each in measured.items()}, width=1.5
        ),
    ]
    note = _(
        "Lengths and their errors are in metres, errors of angles in seconds. The values are independent."
    )
    draft.add(listing(draft.section(N_("Measured values")), lines.shown, columns, note))
    error = _propagate(draft, function, used)

    places = min(error.unit.places, 3) if function.is_angle else error.unit.places
    unit = (
        Angle(places) if function.is_angle else Number(places_for(error.value or function.formula.value, 3))
    )
    value = computed("F", name, unit, function.formula)
    items = [(_("Value of the function"), value, True), (_("Mean error of the function"), error, True)]
    values = {"F": value, "m": error}
    if not function.is_angle and 1e-9 < (error.value or 0) / abs(value.value or math.inf) < 0.5:
        values["relative"] = computed("relative", "K", Ratio(), error / abs(value))
        items.append((_("Relative mean error"), values["relative"], False))
    draft.add(findings(draft.section(N_("The function and its error")), items))
    draft.misfits, draft.suspected = [], []
    if error.value is not None and value.value is not None:
        _check_linearity(draft, function.formula, list(used.values()), error)
        draft.results = Results(values=values)


def _read(draft: Draft, lines: Lines, row: int) -> _Measured:
    required, key = row in lines.used, lines.rows.key
    name = draft.text(key(row, "name"), in_row(_("theory::Symbol"), row), required=required)
    kind = draft.choice(key(row, "kind"), in_row(_("theory::Kind"), row), kinds())
    symbol = _symbol(name_of(name.shown) or "x" + str(row))
    measure = Measure.of(draft, chosen(kind), [key(row, "value")])
    if measure.kind == "length":
        measure = replace(measure, places=typed_places(draft, [key(row, "value")]))
    label = in_row(_("theory::Observed value"), row)
    value = measure.read(draft, key(row, "value"), symbol, label, required=required)
    unit = Number(typed_places(draft, [key(row, "error")]), suffix="″" if measure.kind == "angle" else "")
    label = in_row(_("theory::Mean error"), row)
    error = draft.number(key(row, "error"), _index("m", symbol), label, unit, _ERRORS, required=required)
    kind = kind if required else replace(kind, shown="")
    return _Measured(name, kind, value, error)


def _symbol(name: str) -> str:
    """S1' as it is printed: with the 1 as an index, and a prime."""
    stem = name.rstrip("0123456789'")
    rest = name[len(stem) :]
    return stem + sub(rest.replace("'", "")) + "′" * rest.count("'")


def _index(letter: str, symbol: str) -> str:
    return letter + sub(plain(symbol))


def _rows_by_name(draft: Draft, measured: Mapping[int, _Measured]) -> dict[str, int]:
    rows: dict[str, int] = {}
    for row, each in measured.items():
        name = name_of(each.name.shown)
        if each.name.shown and (name is None or len(name) > 12):
            message = _(
                '"{name}" can\'t be a symbol. Use a few letters, such as S1 or α, but not π, ρ or sin.'
            )
            draft.refuse(each.name.key, message.format(name=each.name.shown[:20]))
        elif name and rows.setdefault(name, row) != row:
            draft.refuse(each.name.key, _('Two measured values are named "{name}".', name=name))
    return rows


def _function(draft: Draft, typed: Entry, result: str, measured: Mapping[int, _Measured]) -> _Function | None:
    rows = _rows_by_name(draft, measured)
    if draft.refused or not typed.shown:
        return None
    values = {name: measured[row].value for name, row in rows.items()}
    try:
        read = parse(typed.shown, {name: chosen(measured[row].kind) for name, row in rows.items()})
        is_angle = result == "angle" or (not result and read.is_angle)
        node = read.node(angle=is_angle)
        slopes = {row: as_formula(derivative(node, Symbol(name)), values) for name, row in rows.items()}
    except UnknownName as reason:
        draft.lack(typed.key, str(reason))
        draft.warn(typed.key, str(reason))
        return None
    except FunctionError as reason:
        draft.refuse(typed.key, f"{typed.label}: {reason}")
        return None
    except (OutOfRange, ZeroDivisionError):
        draft.refuse(typed.key, _no_value())
        return None

    formula = as_formula(node, values)
    whole = all(value.value is not None for value in values.values())
    found = [formula, *slopes.values()]
    if largest(found) > _LARGEST or (whole and any(each.value is None for each in found)):
        draft.refuse(typed.key, _no_value())
        return None
    if read.part.angle != is_angle:
        draft.warn(
            typed.key,
            _("ρ″ was put in to turn between seconds and radians: see the function as it was read."),
        )
    if unused := [name for name in rows if name not in read.names]:
        draft.warn(typed.key, _("The function does not use {names}.", names=listed(unused)))
    return _Function(_symbol(read.name), is_angle, formula, {row: slopes.get(row, BLANK) for row in measured})


def _no_value() -> str:
    return _("At these values the function or one of its derivatives is undefined, or too large.")


def _propagate(draft: Draft, function: _Function, measured: Mapping[int, _Measured]) -> Quantity:
    """Add the table of derivatives, and give the function's mean error."""
    slopes = {
        row: computed(
            f"partial.{row}",
            f"∂{function.symbol}/∂{measured[row].value.symbol}",
            Coefficient(
                0 if slope.value and slope.value % 1 == 0 else places_for(slope.value, 5), signed=True
            ),
            slope,
        )
        for row, slope in function.slopes.items()
    }
    products = {row: slope * measured[row].error for row, slope in slopes.items()}
    size = largest(products.values())
    unit = Number(places_for(size, 4), signed=True)
    terms = {row: computed(f"term.{row}", f"(fm){sub(row)}", unit, term) for row, term in products.items()}
    unit = Number(places_for(size**2, 4))
    squares = summed("square", "ffmm", unit, {row: term**2 for row, term in terms.items()}, exact=True)
    parts = {str(row): 100 * square / squares.sum for row, square in squares.cells.items()}
    whole = [(dict.fromkeys(parts, 1), 100 if squares.sum.value else None)]
    shares = {int(row): q for row, q in balanced("share", "%", Number(0, suffix="%"), parts, whole).items()}
    columns = [
        Column(
            _("Partial derivative"),
            {row: Cell(equation(f), align="left") for row, f in slopes.items()},
            width=5,
        ),
        Column("f", slopes, width=1.6),
        Column("f·m", terms, width=1.4),
        squares.column(rich("(f·m)^{2}"), 1.6),
        Column(_("theory::Share"), shares, width=0.8),
    ]
    note = ""
    if function.is_angle or any(each.value.unit.is_angle for each in measured.values()):
        note = _("In the derivatives, angles count in seconds. ρ″ = 206 264.8″ is one radian.")
    draft.add(listing(draft.section(N_("Partial derivatives")), list(measured), columns, note))
    formula = sqrt(squares.sum)
    unit = Number(places_for(formula.value, 3), suffix="″" if function.is_angle else "")
    return computed("m", _index("m", function.symbol), unit, formula)


def _check_linearity(draft: Draft, formula: Formula, measured: Sequence[_Measured], error: Quantity) -> None:
    """Move each value by its error, both ways. Near a peak or a pole the derivatives say too little."""
    changes = []
    for each in measured:
        moved = [_moved(formula, each.value, sign * (each.error.value or 0)) for sign in (1, -1)]
        changes.append(
            max(math.inf if value is None else abs(value - (formula.value or 0)) for value in moved)
        )
    if not math.hypot(*changes) < _LARGEST:
        draft.refuse("function", _("The function is undefined within one mean error of these values."))
        return
    noise = 1e-13 * abs(formula.value or 0)
    gap = max(abs(math.hypot(*changes) - (error.value or 0)) - noise, 0)
    method = Method(gap, _("against the error found by moving each value by its own"), [error])
    unit = replace(
        error.unit, places=max(error.unit.places + 1, places_for(gap, 1) if not error.value else 0)
    )
    draft.check(_("Linearity"), computed("linearity", "Δm", unit, method), _NONLINEAR * error, "function")


def _moved(formula: Formula, which: Quantity, by: float) -> float | None:
    return formula.evaluate(lambda source: (source.value or 0) + by if source is which else source.value)
