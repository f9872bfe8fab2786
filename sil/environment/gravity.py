"""Gravity: the Earth's field, and the pull of the Sun and the Moon."""

from functools import cache
from pathlib import Path

import numpy as np

from sil.environment.constants import EARTH_MU
from sil.environment.harmonics import degrees_and_orders, row_count
from sil.kernels import Array, kernel
from sil.vectors import Vector, add_scaled, dot, norm, scale, subtract


@cache
def _egm96() -> Array:
    coefficients: Array = np.load(Path(__file__).parent / "data" / "egm96.npy")
    return coefficients


def egm96(degree: int, order: int) -> Array:
    """Fully normalised rows (C, S), for each order of each degree from 0 to `degree`."""
    _, orders = degrees_and_orders(degree)
    return np.where((orders <= order)[:, None], _egm96()[: row_count(degree)], 0.0)


@kernel
def third_body(mu: float, body: Vector, position: Vector) -> Vector:
    """A distant body's pull on the spacecraft less its pull on the Earth."""
    apart = subtract(body, position)
    return add_scaled(scale(mu / norm(apart) ** 3, apart), -mu / norm(body) ** 3, body)


@kernel
def tidal_acceleration(position: Vector, offset: Vector) -> Vector:
    """How the Earth's central pull changes over a small offset from `position`."""
    square = dot(position, position)
    stretched = add_scaled(offset, -3.0 * dot(position, offset) / square, position)
    return scale(-EARTH_MU / (square * norm(position)), stretched)
