"""Which rows of a matrix follow from those before them, by Gram-Schmidt orthogonalisation.

>>> rows = np.array([[1.0, 0], [0, 1], [2, -1]])
>>> independent_rows(rows)
[0, 1]
>>> [(found.row, round(found.factors[0], 9), found.exact) for found in dependences(rows)]
[(2, 2.0, True)]
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pingcha.engine.arrays import Floats


class Span:
    """Independent vectors, gathered one by one.

    A vector is dependent if the earlier ones leave less of it than `least` times its length, or than `least`
    itself. So scale the vectors to a natural length of 1 or more: a much shorter one counts as zero.
    """

    def __init__(self, least: float = 1e-4) -> None:
        self._least, self._axes = least, np.empty((0, 0))

    def remainder(self, vector: Floats) -> Floats:
        """The part of the vector that is perpendicular to all those gathered."""
        for _again in range(2 if len(self._axes) else 0):  # the second pass takes out the first's rounding
            vector = vector - self._axes.T @ (self._axes @ vector)
        return vector

    def takes(self, vector: Floats) -> bool:
        """Gathers the vector if it is independent, and says whether it was."""
        rest = self.remainder(vector)
        size = float(np.linalg.norm(rest))
        if independent := size >= self._least * max(1.0, float(np.linalg.norm(vector))):
            self._axes = np.vstack([self._axes.reshape(-1, len(rest)), rest / size])
        return independent


def independent_rows(rows: Floats, lengths: Floats | None = None) -> list[int]:
    """The rows that don't follow from earlier ones: their pivot in the normal equations is above 1e-11 of
    their squared length. For rows that were already reduced, pass the `lengths` that they had before."""
    lengths = np.linalg.norm(rows, axis=1) if lengths is None else lengths
    span = Span(1e-11**0.5)
    return [i for i, length in enumerate(lengths) if length > 0 and span.takes(rows[i] / length)]


class Dependence(NamedTuple):
    row: int
    factors: dict[int, float]
    """The multiples of earlier rows that make it up, by their positions. Negligible ones are left out."""
    exact: bool


def dependences(rows: Floats, near: float = 1e-2, exact: float = 1e-5) -> Iterator[Dependence]:
    """The rows of which the earlier ones leave less than the share `near`; it is `exact` below that share."""
    lengths = np.linalg.norm(rows, axis=1)
    units, span, basis = rows / np.where(lengths > 0, lengths, 1)[:, None], Span(exact), list[int]()
    for row, unit in enumerate(units):
        left, earlier = float(np.linalg.norm(span.remainder(unit))), [*basis]
        if span.takes(unit):
            basis.append(row)
        if left < near:
            shares = zip(earlier, np.linalg.lstsq(units[earlier].T, unit, rcond=None)[0], strict=True)
            factors = {i: float(s * lengths[row] / lengths[i]) for i, s in shares if abs(s) > max(left, 1e-9)}
            yield Dependence(row, factors, row not in basis)
