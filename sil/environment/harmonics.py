"""The gradient of a potential in spherical harmonics, for gravity and the magnetic field.

Pines's formulation (AIAA Journal 11, 1973) on scaled functions: it works in direction
cosines, so the poles are ordinary points.
"""

from functools import cache
from math import isqrt
from typing import Any

import numpy as np

from sil.numerics.kernels import Array, kernel
from sil.numerics.simd import LANES, Lanes, in_every_lane, lane_sum, lanes_at, lanes_of
from sil.numerics.vectors import Vector, add_scaled, norm, scale

_FALL, COSINE, SINE = range(3)
"""Columns of the terms' table."""


def row_of(degree: Any, order: Any) -> Any:
    """The row of a degree and an order in a table of coefficients. It takes numbers or arrays."""
    return degree * (degree + 1) // 2 + order


def row_count(degree: int) -> int:
    """Rows of a table with one for each order of each degree from 0 to `degree`."""
    return (degree + 1) * (degree + 2) // 2


@cache
def degrees_and_orders(degree: int) -> tuple[Array, Array]:
    """The degree and the order of each row of a table of coefficients."""
    degrees, orders = np.tril_indices(degree + 1)
    return degrees, orders


def _degree_of(coefficients: Array) -> int:
    return (isqrt(8 * coefficients.shape[-2] + 1) - 3) // 2


@cache
def _layout(degree: int) -> tuple[Array, Array, Array]:
    """For each row of coefficients its place and its scale, and the table without them.

    A row of the table holds four orders side by side. Its rows go by blocks of such orders, and
    within a block by degree less order, so that all four recursions start together. Each function
    is scaled to make its recursion's first factor 1, and its coefficients the opposite way.
    """
    n, m = degrees_and_orders(degree)
    lengths = degree + 1 - np.arange(0, degree + 1, LANES)
    rows = (np.cumsum(lengths) - lengths)[m // LANES] + n - m
    orders = np.arange(1, degree + 1)
    sectoral = np.cumprod([1.0, *np.sqrt((2 * orders + 1) / np.where(orders == 1, 1, 2 * orders))])
    factors = np.ones((degree + 1, degree + 1))
    factors[n, m] = np.sqrt(np.abs(4 * n * n - 1) / np.maximum(n * n - m * m, 1))
    np.fill_diagonal(factors, sectoral)
    table = np.zeros((lengths.sum(), 3, LANES))
    table[rows, _FALL, m % LANES] = (n * n - m * m) / (4 * n * n - 1)
    return rows * LANES + m % LANES, np.cumprod(factors, axis=0)[n, m], table


def prepare_terms(coefficients: Array) -> Array:
    """The table that `potential_gradient` runs through, from fully normalised rows (C, S)."""
    places, _, empty = _layout(_degree_of(coefficients))
    table: Array = empty.copy()
    table[places // LANES, COSINE:, places % LANES] = term_weights(coefficients)
    return table


def term_weights(coefficients: Array) -> Array:
    """The coefficients as that table holds them, for any stack of fields."""
    return np.asarray(coefficients * _layout(_degree_of(coefficients))[1][:, None])


def term_places(degree: int, whole_degree: int) -> Array:
    """Where the terms up to `degree` stand in a table of `whole_degree`, counted in lanes."""
    return _layout(whole_degree)[0][: row_count(degree)]


@kernel
def potential_gradient(
    terms: Array, degree: int, strength: float, radius: float, position: Vector
) -> Vector:
    """The gradient of (strength / r) sum (radius / r)^n Pnm (Cnm cos m lon + Snm sin m lon)."""
    inverse = 1.0 / norm(position)
    up, ratio = scale(inverse, position), radius * inverse
    rise, fall = in_every_lane(up[2] * ratio), in_every_lane(ratio * ratio)
    zero, one = in_every_lane(0.0), in_every_lane(1.0)
    # Powers of w = ratio (x + i y) / r: to each lane's order, and to one less.
    w = complex(up[0] * ratio, up[1] * ratio)
    w2 = w * w
    w3, w4 = w2 * w, w2 * w2
    real = lanes_of((1.0, w.real, w2.real, w3.real))
    imaginary = lanes_of((0.0, w.imag, w2.imag, w3.imag))
    lower_real = lanes_of((0.0, 1.0, w.real, w2.real))
    lower_imaginary = lanes_of((0.0, 0.0, w.imag, w2.imag))
    order = lanes_of((0.0, 1.0, 2.0, 3.0))
    along_x = along_y = along_z = inward = zero
    row = 0
    for first_order in range(0, degree + 1, LANES):
        # Each function, its derivative by `rise`, and n + m + 1.
        value, previous, slope, previous_slope, count = one, zero, zero, zero, order + order + one
        cosine = sine = counted_cosine = counted_sine = slope_cosine = slope_sine = zero
        for _ in range(first_order, degree + 1):
            c, s = lanes_at(terms, row, COSINE), lanes_at(terms, row, SINE)
            cosine, sine = cosine + value * c, sine + value * s
            counted = count * value
            counted_cosine, counted_sine = counted_cosine + counted * c, counted_sine + counted * s
            slope_cosine, slope_sine = slope_cosine + slope * c, slope_sine + slope * s
            back = fall * lanes_at(terms, row, _FALL)
            slope, previous_slope = rise * slope + (value - back * previous_slope), slope
            value, previous = rise * value - back * previous, value
            count = count + one
            row += 1
        along_x = along_x + order * (cosine * lower_real + sine * lower_imaginary)
        along_y = along_y + order * (sine * lower_real - cosine * lower_imaginary)
        along_z = along_z + (slope_cosine * real + slope_sine * imaginary)
        inward = inward + (counted_cosine * real + counted_sine * imaginary)
        lower_real, lower_imaginary = _times(real, imaginary, w3)
        real, imaginary = _times(real, imaginary, w4)
        order = order + in_every_lane(float(LANES))
    along = scale(ratio, (lane_sum(along_x), lane_sum(along_y), lane_sum(along_z)))
    gradient = add_scaled(along, -lane_sum(inward) - up[2] * along[2], up)
    return scale(strength * inverse * inverse, gradient)


@kernel
def _times(real: Lanes, imaginary: Lanes, factor: complex) -> tuple[Lanes, Lanes]:
    a, b = in_every_lane(factor.real), in_every_lane(factor.imag)
    return a * real - b * imaginary, a * imaginary + b * real
