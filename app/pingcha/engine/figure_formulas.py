"""The ready formulas of a typical figure, derived from its declaration by Krüger's reduction in groups.

Angle conditions have whole coefficients, so their corrections, and the reduction (改化) of the sine
conditions by them, are fixed fractions that a sheet can print: −½ω, ½(Δ₅ + Δ₆). Gordeev and Sharupich,
三角測量典型圖形平差法 (1956), tabulate them for their figures. Δᵢ is the change in lg sin i for 1″.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from pingcha.engine import grouped
from pingcha.engine.arrays import Floats
from pingcha.engine.figure import Figure
from pingcha.engine.functions import AngleSum

Terms = tuple[tuple[int | Fraction, str], ...]
"""Multiples of named things."""

_LONGEST_DIRECT = 3  # a coefficient of more Δs than this is written with transition correlates


@dataclass(frozen=True)
class GroupFormulas:
    """Of one group of angle conditions."""

    correlates: Mapping[str, Terms]
    """In misclosures. There are none where the conditions share no angle, and each is simply spread."""
    corrections: Mapping[str, Terms]
    """In correlates, or else in misclosures. Angles that get no correction are left out."""


@dataclass(frozen=True)
class SineFormulas:
    """Of one base or pole condition."""

    unreduced: Mapping[str, Terms]
    """Each observed angle's coefficient, in Δs."""
    transitions: Mapping[str, Terms]
    """The transition correlates ρ (過渡繫數) by angle condition, in Δs; none if coefficients are short."""
    reduced: Mapping[str, Terms]
    """In Δs, and in transition correlates, whose names start with "ρ"."""
    repeats: Mapping[str, tuple[int, str]]
    """Coefficients that are an earlier one with a sign."""


@dataclass(frozen=True)
class ReadyFormulas:
    groups: tuple[GroupFormulas, ...]
    sines: Mapping[str, SineFormulas]
    projector: Mapping[str, Terms]
    """Any later condition's reduced coefficients, in its unreduced ones."""


@lru_cache(64)
def ready_formulas(figure: Figure) -> ReadyFormulas:
    """For observed angles of equal weight."""
    observed = list(figure.observed)
    weights, cofactors = np.ones(len(observed)), np.eye(len(observed))
    groups, rows = [], []
    for sums in figure.sums:
        names = list(sums)
        coefficients = _multiples(sums.values(), observed)
        step = grouped.reduce(names, coefficients, weights, cofactors)
        if np.allclose(step.normals, np.diag(step.normals.diagonal())):
            groups.append(GroupFormulas({}, _rows(observed, step.gain, names)))
        else:
            correlates = _rows(names, -step.normals_inverse, names)
            groups.append(GroupFormulas(correlates, _rows(observed, step.coefficients.T, names)))
        cofactors = step.cofactors
        rows.append(coefficients)
    earlier = np.vstack(rows) if rows else np.zeros((0, len(observed)))
    sines = {name: _sine_formulas(figure, name, earlier, cofactors) for name in figure.sines}
    return ReadyFormulas(tuple(groups), sines, _rows(observed, cofactors, observed))


def _sine_formulas(figure: Figure, name: str, earlier: Floats, projector: Floats) -> SineFormulas:
    observed = list(figure.observed)
    above, below = figure.products[name]
    angles = [angle for angle in figure.angles if angle in above + below]
    powers = np.array([above.count(angle) - below.count(angle) for angle in angles], float)
    unreduced = _multiples([figure.angles[angle] for angle in angles], observed).T * powers
    reduced = _rows(observed, projector @ unreduced, angles)
    if max(map(len, reduced.values())) > _LONGEST_DIRECT:
        conditions = [condition for sums in figure.sums for condition in sums]
        transitions = _rows(conditions, -np.linalg.solve(earlier @ earlier.T, earlier @ unreduced), angles)
        carried = earlier.T * [condition in transitions for condition in conditions]
        both = _rows(observed, np.hstack([unreduced, carried]), angles + [f"ρ{c}" for c in conditions])
        return SineFormulas(_rows(observed, unreduced, angles), transitions, both, {})

    repeats = {}
    first_with: dict[Terms, tuple[int, str]] = {}
    for angle, terms in reduced.items():
        if terms in first_with:
            repeats[angle] = first_with[terms]
        else:
            first_with |= {terms: (1, angle), tuple((-factor, delta) for factor, delta in terms): (-1, angle)}
    return SineFormulas(_rows(observed, unreduced, angles), {}, reduced, repeats)


def correlates_of(normals: Sequence[Sequence[float]], misclosures: Sequence[float]) -> list[float] | None:
    """The roots of N·k + ω = 0, or None if N is singular. Each row of `normals` starts on N's diagonal."""
    upper = np.array([[0.0] * i + list(row) for i, row in enumerate(normals)])
    try:
        return [-float(k) for k in np.linalg.solve(upper + np.triu(upper, 1).T, misclosures)]
    except np.linalg.LinAlgError:
        return None


def _multiples(sums: Iterable[AngleSum], observed: Sequence[str]) -> Floats:
    return np.array([[total.terms.get(name, 0) for name in observed] for total in sums], float)


def _rows(names: Sequence[str], matrix: Floats, columns: Sequence[str]) -> dict[str, Terms]:
    """A matrix of simple fractions as its rows' terms, positive ones first."""
    rows = {}
    for name, row in zip(names, matrix.tolist(), strict=True):
        entries = zip(row, columns, strict=True)
        if terms := [(_fraction(value), column) for value, column in entries if abs(value) > 1e-9]:
            rows[name] = tuple(sorted(terms, key=lambda term: (term[1].startswith("ρ"), term[0] < 0)))
    return rows


def _fraction(value: float) -> int | Fraction:
    fraction = Fraction(value).limit_denominator(10**6)
    return int(fraction) if fraction.denominator == 1 else fraction
