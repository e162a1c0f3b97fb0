"""The hand computation: normal equations, correlates (聯繫數), corrections and adjusted values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from pingcha.engine.angles import RHO
from pingcha.engine.conditions.solution import Solution
from pingcha.engine.functions import AngleSum
from pingcha.kit.gauss_table import FIGURES, Elimination, eliminate
from pingcha.sheet.formula import Formula, Method, Quantity, total
from pingcha.sheet.quantities import balanced, computed, from_printed
from pingcha.text.i18n import _
from pingcha.text.markup import sub
from pingcha.text.units import Number
from pingcha_forms.conditions.listing import Listing

_SHOWS = 0.3
"""The part of the last printed place from which what one linearisation leaves is given a column."""


@dataclass(frozen=True)
class Correlates:
    free_terms: list[Quantity]
    sums: Mapping[str, Quantity]
    """Of each observation's or unknown's coefficients, for the check of the normal equations."""
    elimination: Elimination
    corrections: Mapping[str, Quantity]
    """Of the observations and the unknowns, in seconds and metres."""
    further: Mapping[str, Quantity]
    """Empty unless they show."""
    adjusted: Mapping[str, Quantity]
    pvv: Quantity
    by_correlates: Quantity
    """[pvv] again, as −[wk]."""


def work_out(listing: Listing, solution: Solution) -> Correlates:
    conditions, cells = listing.conditions, listing.terms.cells
    free_terms = [
        computed(f"{c.misclosure.key}.w", c.misclosure.symbol, FIGURES, c.misclosure) for c in conditions
    ]
    sums = {
        name: computed(f"sum.{cells[name].key}", f"S({cells[name].symbol})", FIGURES, total(row))
        for name in (*listing.book.measures, *listing.unknowns)
        if (row := [c.coefficients[name] for c in conditions if name in c.coefficients])
    }
    elimination = _eliminate(listing, free_terms, sums)
    correlates = list(zip(conditions, elimination.roots, strict=False))
    shifts = {
        key: listing.weighted(
            key, total(c.coefficients[key] * k for c, k in correlates if key in c.coefficients)
        )
        for key in listing.book.measures
    }
    shifts |= dict(zip(listing.unknowns, elimination.roots[len(conditions) :], strict=True))
    hand = {n: v if cells[n].unit.is_angle else v / listing.unit.per_metre for n, v in shifts.items()}
    corrections = _rounded(listing, "v", hand, closing=True)

    exact = {name: solution.adjusted[name] * (RHO if cells[name].unit.is_angle else 1) for name in hand}
    left = {name: exact[name] - ((cells[name] + v).value or 0) for name, v in corrections.items()}
    further: dict[str, Quantity] = {}
    if any(abs(left[name]) * 10**v.unit.places > _SHOWS for name, v in corrections.items()):
        method = _("the adjustment repeated until it settles")
        formulas = {name: Method(value, method, [corrections[name]]) for name, value in left.items()}
        further = _rounded(listing, "v′", formulas, closing=False)
    adjusted = {
        name: from_printed(
            f"adjusted.{cells[name].key}",
            _adjusted_symbol(cells[name].symbol),
            cells[name].unit,
            total(column[name] for column in (cells, corrections, further) if column),
            exact[name],
        )
        for name in hand
    }

    def square(key: str) -> Formula:
        if key in listing.inverse_weights:
            return (listing.unit.per_metre * corrections[key]) ** 2 / listing.inverse_weights[key]
        return corrections[key] ** 2

    pvv = computed("pvv", "[pvv]", Number(4), total(map(square, listing.book.measures)))
    products = -total(w * k for w, k in zip(free_terms, elimination.roots, strict=False))
    again = computed("pvv.again", "−[wk]", Number(4), products)
    return Correlates(free_terms, sums, elimination, corrections, further, adjusted, pvv, again)


def _adjusted_symbol(symbol: str) -> str:
    return symbol[0] + "′" + symbol[1:].removeprefix("°")


def _eliminate(listing: Listing, free_terms: list[Quantity], sums: Mapping[str, Quantity]) -> Elimination:
    """The unknowns' equations, [Ak] = 0, follow those of the conditions."""
    conditions, unknowns = listing.conditions, list(listing.unknowns)
    count = len(conditions) + len(unknowns)
    normals: dict[tuple[int, int], Quantity] = {}
    checks = []
    for i, first in enumerate(conditions):
        for j, second in enumerate(conditions[i:], i):
            if product := listing.product(first.coefficients, second.coefficients):
                normals[i, j] = computed(
                    f"normal.{i + 1}.{j + 1}", f"[{first.letter}{second.letter}]", FIGURES, product
                )
        own = {
            j: first.coefficients[n]
            for j, n in enumerate(unknowns, len(conditions))
            if n in first.coefficients
        }
        normals |= {(i, j): cell for j, cell in own.items()} | {(i, count): free_terms[i]}
        checks.append(
            total([*filter(None, [listing.product(first.coefficients, sums)]), *own.values(), free_terms[i]])
        )
    checks += [sums[name] for name in unknowns]
    letters = [c.letter for c in conditions] + [f"x{number}" for number in range(1, len(unknowns) + 1)]
    symbols = ["k" + sub(c.letter) for c in conditions] + [shift_symbol(u) for u in listing.unknowns.values()]
    return eliminate("gauss", letters, symbols, normals, checks)


def shift_symbol(unknown: Quantity) -> str:
    return "δ" + unknown.symbol.replace("°", "", 1)


def _rounded(
    listing: Listing, symbol: str, formulas: Mapping[str, Formula], *, closing: bool
) -> dict[str, Quantity]:
    """So that the printed corrections close each printed sum of angles, or else leave it as it is."""
    precision, cells = listing.book.precision, listing.terms.cells
    key = "correction" if closing else "further"
    sums = [
        (c.condition.function.terms, -(c.misclosure.printed or 0) * closing)
        for c in listing.conditions
        if isinstance(c.condition.function, AngleSum)
        and not c.condition.function.terms.keys() & listing.equations.derived.keys()
    ]
    angles = {name: formula for name, formula in formulas.items() if cells[name].unit.is_angle}
    rounded = balanced(key, symbol, precision.seconds, angles, sums)
    rounded |= {
        n: computed(key, symbol, precision.increment, f) for n, f in formulas.items() if n not in angles
    }
    symbols = {name: f"{symbol}({cells[name].symbol})" for name in formulas}
    if closing:
        symbols |= {name: shift_symbol(unknown) for name, unknown in listing.unknowns.items()}
    return {
        name: replace(rounded[name], key=f"{key}.{cells[name].key}", symbol=symbols[name])
        for name in formulas
    }
