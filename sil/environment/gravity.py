"""Gravity: the Earth's field, and the pull of the Sun and the Moon."""

from functools import cache
from math import sqrt
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sil.environment.constants import EARTH_MU, EARTH_RADIUS
from sil.environment.harmonics import degrees_and_orders, row_count, row_of
from sil.numerics.kernels import Array, kernel
from sil.numerics.vectors import Vector, add_scaled, dot, norm, scale, subtract

# The permanent tide's part of C20 (IERS Conventions 2010, eq. 6.14): the direct potential, and the
# Earth's answer to it.
_DIRECT_C20 = 4.4228e-8 * -0.31460
_PERMANENT_C20 = {"zero_tide": 0.30190 * _DIRECT_C20, "mean_tide": 1.30190 * _DIRECT_C20}


class GravityField(NamedTuple):
    mu: float
    radius: float
    coefficients: Array
    """Fully normalised rows (C, S), for each order of each degree from 0 up."""
    tide_system: str

    def truncated(self, degree: int, order: int) -> Array:
        """The coefficients to a degree, with zeros above `order` and past the field's own end."""
        rows = np.zeros((row_count(degree), 2))
        known = min(len(rows), len(self.coefficients))
        rows[:known] = self.coefficients[:known]
        rows[degrees_and_orders(degree)[1] > order] = 0.0
        return rows

    def constants(self, degree: int) -> dict[str, float]:
        """The field's constants, as the force model's settings take them."""
        j2 = -sqrt(5.0) * self.truncated(2, 0)[row_of(2, 0), 0] * (degree >= 2)
        return {"gravity_degree": degree, "mu": self.mu, "radius": self.radius, "j2": j2}

    def tide_free(self) -> "GravityField":
        """The field without the permanent tide, which the solid tides add. A field whose tide
        system is unknown counts as tide-free."""
        coefficients = self.coefficients.copy()
        coefficients[row_of(2, 0), 0] -= _PERMANENT_C20.get(self.tide_system, 0.0)
        return self._replace(coefficients=coefficients, tide_system="tide_free")


@cache
def shipped_field(degree: int) -> GravityField:
    """EGM96."""
    coefficients = np.load(Path(__file__).parent / "data" / "egm96.npy")
    return GravityField(EARTH_MU, EARTH_RADIUS, coefficients[: row_count(degree)], "tide_free")


def egm96(degree: int, order: int) -> Array:
    return shipped_field(degree).truncated(degree, order)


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
