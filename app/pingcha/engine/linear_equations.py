"""Small systems of linear equations, adjusted by orthogonal decomposition and so with no normal equations.

The coefficients have a row for each observation, and a column for each condition or unknown. The columns are
scaled to one length first, so that their units don't matter. Corrections are in the unit of the free terms.

>>> [round(v, 9) for v in corrections_by_conditions([[1], [1]], [6], weights=[1, 2])]
[-4.0, -2.0]
"""

from collections.abc import Sequence

import numpy as np

from pingcha.engine.algebra import Dependence, dependences

Coefficients = Sequence[Sequence[float]]


def dependent_columns(coefficients: Coefficients) -> list[Dependence]:
    """The columns that follow, or very nearly follow, from those before them. `row` is a column's position."""
    return list(dependences(np.array(coefficients, float).T))


def corrections_by_conditions(
    coefficients: Coefficients, free_terms: Sequence[float], weights: Sequence[float]
) -> list[float]:
    """The v of least [pvv] that meet [av] + w = 0 for each column. The columns must be independent."""
    roots = np.sqrt(weights)
    conditions = np.array(coefficients, float).T / roots
    lengths = np.linalg.norm(conditions, axis=1)
    shortest = np.linalg.lstsq(conditions / lengths[:, None], -np.array(free_terms) / lengths, rcond=None)[0]
    return [float(v) for v in shortest / roots]


def corrections_by_unknowns(
    coefficients: Coefficients, free_terms: Sequence[float], weights: Sequence[float]
) -> list[float]:
    """The v = a·x + b·y + … + l of least [pvv]. The columns must be independent."""
    design, roots = np.array(coefficients, float), np.sqrt(weights)
    weighted = design * roots[:, None]
    lengths = np.linalg.norm(weighted, axis=0)
    unknowns = np.linalg.lstsq(weighted / lengths, -roots * np.array(free_terms), rcond=None)[0] / lengths
    return [float(v) for v in design @ unknowns + np.array(free_terms)]
