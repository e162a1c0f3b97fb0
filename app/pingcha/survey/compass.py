"""Coordinates along axes that are named by the letters n, e, s and w."""

from decimal import Decimal


def component(x: Decimal, y: Decimal, axes: str, towards: str) -> Decimal:
    """A point's coordinate towards "n", "e", "s" or "w", from its x and y along `axes`.

    >>> component(Decimal(5), Decimal(7), "sw", "e")
    Decimal('-7')
    """
    value, letter = (x, axes[0]) if (axes[0] in "ns") == (towards in "ns") else (y, axes[1])
    return value if letter == towards else -value
