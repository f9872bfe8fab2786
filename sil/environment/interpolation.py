"""Interpolation in tables whose rows are evenly spaced in time."""

from math import floor

from sil.numerics.kernels import Array, kernel

Knots = tuple[int, float, float, float, float]
"""The first of four rows, and their weights."""


@kernel
def knots(table: Array, place: float) -> Knots:
    """The cubic through the four rows nearest to `place`, which is counted in rows."""
    row = min(max(floor(place) - 1, 0), table.shape[0] - 4)
    a = place - row
    b, c, d = a - 1.0, a - 2.0, a - 3.0
    return row, b * c * d * (-1.0 / 6.0), a * c * d * 0.5, a * b * d * -0.5, a * b * c * (1.0 / 6.0)


@kernel
def interpolate(table: Array, at: Knots, column: int) -> float:
    row, w0, w1, w2, w3 = at
    value: float = (
        w0 * table[row, column]
        + w1 * table[row + 1, column]
        + w2 * table[row + 2, column]
        + w3 * table[row + 3, column]
    )
    return value
