"""The gradient of a potential in spherical harmonics, for gravity and the magnetic field.

Pines's formulation (AIAA Journal 11, 1973) on normalised functions: it works in direction
cosines, so the poles are ordinary points.
"""

from functools import cache
from math import isqrt
from typing import Any

import numpy as np

from sil.kernels import Array, kernel
from sil.vectors import Vector, add_scaled, norm, scale


def row_of(degree: Any, order: Any) -> Any:
    """In a table of coefficients; for numbers or arrays."""
    return degree * (degree + 1) // 2 + order


def row_count(degree: int) -> int:
    """Rows of a table with one for each order of each degree from 0 to `degree`."""
    return (degree + 1) * (degree + 2) // 2


@cache
def degrees_and_orders(degree: int) -> tuple[Array, Array]:
    """Of each row of such a table."""
    degrees, orders = np.tril_indices(degree + 1)
    return degrees, orders


def _degree_of(coefficients: Array) -> int:
    return (isqrt(8 * coefficients.shape[-2] + 1) - 3) // 2


def prepare_terms(coefficients: Array) -> Array:
    """The table that `potential_gradient` runs through, from fully normalised rows (C, S).

    Its rows go order by order, and within an order by rising degree. Each has the two factors of
    the recursion, then `term_weights`.
    """
    m, n = np.triu_indices(_degree_of(coefficients) + 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = (2 * n + 1) / ((n - m) * (n + m))
        sectoral = np.sqrt((2 * m + 1) / np.where(m <= 1, 1, 2 * m))
        from_previous = np.where(n == m, sectoral, np.sqrt(ratio * (2 * n - 1)))
        from_second = np.sqrt(ratio * (n + m - 1) * (n - m - 1) / (2 * n - 3))
    recursion = from_previous, np.where(n > m + 1, from_second, 0.0)
    return np.column_stack([*recursion, term_weights(coefficients)])


def term_weights(coefficients: Array) -> Array:
    """The six columns of the terms that depend on the coefficients, for any stack of fields."""
    m, n = np.triu_indices(_degree_of(coefficients) + 1)
    own, lower = (coefficients[..., row_of(n, m) - back, :] for back in (0, 1))
    # The derivative of a function of order m - 1 is this multiple of the one of order m.
    derivative = np.sqrt((n - m + 1) * (n + m) / np.where(m == 1, 2, 1)) * (m > 0)
    return np.concatenate([own, (n + m + 1)[:, None] * own, derivative[:, None] * lower], axis=-1)


def term_rows(degree: int, whole_degree: int) -> Array:
    """Where the terms up to `degree` stand among those of a field of `whole_degree`."""
    return np.flatnonzero(np.triu_indices(whole_degree + 1)[1] <= degree)


@kernel
def potential_gradient(
    terms: Array, degree: int, strength: float, radius: float, position: Vector
) -> Vector:
    """The gradient of (strength / r) sum (radius / r)^n Pnm (Cnm cos m lon + Snm sin m lon)."""
    inverse = 1.0 / norm(position)
    s, t, u = scale(inverse, position)
    ratio = radius * inverse
    rise, fall = u * ratio, ratio * ratio
    # (s + i t) to the power of the order, and to the power one lower.
    real, imaginary, lower_real, lower_imaginary = 1.0, 0.0, 0.0, 0.0
    along_x = along_y = along_z = outward = 0.0
    sectoral = 1.0 / ratio
    row = np.uint64(0)  # Unsigned, which spares the check for a negative index.
    for m in range(degree + 1):
        sectoral *= terms[row, 0] * ratio
        value, previous = sectoral, 0.0
        cosine = sine = weighted_c = weighted_s = lower_c = lower_s = 0.0
        for n in range(m, degree + 1):
            if n > m:
                value, previous = (
                    terms[row, 0] * rise * value - terms[row, 1] * fall * previous,
                    value,
                )
            cosine += value * terms[row, 2]
            sine += value * terms[row, 3]
            weighted_c += value * terms[row, 4]
            weighted_s += value * terms[row, 5]
            lower_c += value * terms[row, 6]
            lower_s += value * terms[row, 7]
            row += np.uint64(1)
        along_x += m * (cosine * lower_real + sine * lower_imaginary)
        along_y += m * (sine * lower_real - cosine * lower_imaginary)
        along_z += lower_c * lower_real + lower_s * lower_imaginary
        outward -= weighted_c * real + weighted_s * imaginary
        lower_real, lower_imaginary = real, imaginary
        real, imaginary = s * real - t * imaginary, s * imaginary + t * real
    gradient = add_scaled((along_x, along_y, along_z), outward - u * along_z, (s, t, u))
    return scale(strength * inverse * inverse, gradient)
