"""Condition adjustment in groups (克呂格分組平差), after Krüger.

Each group's coefficients are reduced (改化) so that its corrections leave the earlier groups
satisfied. The sum of the groups' corrections is then the least-squares solution of them all.

>>> from pingcha.engine.functions import AngleCondition, AngleSum
>>> triangle = AngleCondition(AngleSum({"1": 1, "2": 1, "3": 1}, -1))
>>> result = adjust({"1": 1.0, "2": 1.0, "3": 1.0}, {"1": 1, "2": 1, "3": 0.5}, [{"w": triangle}])
>>> result.corrections.round(4).tolist()
[0.0354, 0.0354, 0.0708]
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pingcha.engine.algebra import independent_rows
from pingcha.engine.arrays import Floats
from pingcha.engine.errors import DependentConditions, NoConvergence
from pingcha.engine.functions import Function, Values

Group = Mapping[str, Function]

_SETTLED = 1e-10  # radians or metres: 0.00002″
_MOST_PASSES = 60


@dataclass(frozen=True)
class Reduction:
    """One group's equations after reduction by the groups before it. Rows are conditions."""

    coefficients: Floats
    normals: Floats
    normals_inverse: Floats
    gain: Floats
    """The group's corrections are `gain` times its misclosures."""
    cofactors: Floats
    """Of the observations once this group's corrections are applied."""


@dataclass(frozen=True)
class GroupedAdjustment:
    observed: tuple[str, ...]
    corrections: Floats
    adjusted: Values
    cofactors: Floats
    dof: int
    pvv: float

    @property
    def sigma0(self) -> float:
        return math.sqrt(self.pvv / self.dof)

    def cofactors_of(self, functions: Iterable[Function]) -> Floats:
        """The cofactors of functions of the adjusted values. The diagonal is their inverse weights."""
        gradients = linearise(functions, self.adjusted, self.observed)[1]
        return gradients @ self.cofactors @ gradients.T


def linearise(
    functions: Iterable[Function], values: Values, observed: Sequence[str]
) -> tuple[Floats, Floats]:
    """The functions' values, and their derivatives by the observations, a row for each function."""
    linear = [function.linearise(values) for function in functions]
    rows = [[gradient.get(name, 0.0) for name in observed] for _, gradient in linear]
    return np.array([value for value, _ in linear]), np.array(rows, dtype=float)


def reduce(names: Sequence[str], coefficients: Floats, weights: Floats, cofactors: Floats) -> Reduction:
    """Reduce a group, given the cofactors that the groups before it leave. A condition that follows from
    earlier ones is refused by name."""
    spread = coefficients @ cofactors
    normals = spread @ coefficients.T
    kept = independent_rows(spread * np.sqrt(weights), np.sqrt(coefficients**2 @ (1 / weights)))
    if dependent := [name for row, name in enumerate(names) if row not in kept]:
        raise DependentConditions(dependent[0])
    inverse = np.linalg.inv(normals).astype(np.float64)
    gain = -spread.T @ inverse
    return Reduction(spread * weights, normals, inverse, gain, cofactors + gain @ spread)


def adjust(values: Values, weights: Mapping[str, float], groups: Sequence[Group]) -> GroupedAdjustment:
    """Adjust the values that have a weight; the others are fixed."""
    observed = tuple(weights)
    weight = np.array([weights[name] for name in observed], dtype=float)

    def corrected(corrections: Floats) -> Values:
        return {**values, **{n: values[n] + v for n, v in zip(observed, corrections.tolist(), strict=True)}}

    # Each group is linearised once, as by hand. Then all are linearised again, until they settle.
    total = np.zeros(len(observed))
    prior = cofactors = np.diag(1 / weight)
    for group in groups:
        misclosures, coefficients = linearise(group.values(), corrected(total), observed)
        step = reduce(list(group), coefficients, weight, cofactors)
        total, cofactors = total + step.gain @ misclosures, step.cofactors

    conditions = [condition for group in groups for condition in group.values()]
    for _ in range(_MOST_PASSES):
        misclosures, coefficients = linearise(conditions, corrected(total), observed)
        spread = coefficients / weight
        try:
            gain = -np.linalg.solve(spread @ coefficients.T, spread).T
        except np.linalg.LinAlgError:
            break
        previous, total = total, gain @ (misclosures - coefficients @ total)
        if np.abs(total - previous).max() < _SETTLED:
            final, pvv = prior + gain @ spread, float(weight @ total**2)
            return GroupedAdjustment(observed, total, corrected(total), final, len(conditions), pvv)
    raise NoConvergence


def spread_equally(
    earlier: GroupedAdjustment, condition: Function, signs: Mapping[str, int]
) -> GroupedAdjustment:
    """Meet one more condition by corrections of one size, as the approximate methods (近似平差) do.

    The observations are of unit weight, and `signs` must leave the earlier conditions satisfied. The cofactors
    are those of this method's own result, and so a little larger than by least squares.
    """
    observed, size = earlier.observed, 0.0
    direction = np.array([signs.get(name, 0) for name in observed], dtype=float)
    for _ in range(_MOST_PASSES):
        adjusted = {**earlier.adjusted, **{n: earlier.adjusted[n] + size * sign for n, sign in signs.items()}}
        (misclosure,), (coefficients,) = linearise([condition], adjusted, observed)
        slope = coefficients @ direction
        if not abs(slope) > 1e-9:
            break
        if abs(misclosure / slope) < _SETTLED:
            total = earlier.corrections + size * direction
            kept = np.eye(len(observed)) - np.outer(direction / slope, coefficients)
            cofactors, pvv = kept @ earlier.cofactors @ kept.T, float(total @ total)
            return GroupedAdjustment(observed, total, adjusted, cofactors, earlier.dof + 1, pvv)
        size -= float(misclosure / slope)
    raise NoConvergence
