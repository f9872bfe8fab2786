"""The semi-major axis without J2's short-period swing, which is 9 km in low orbit."""

from math import sqrt

from sil.environment.constants import EARTH_MU, EARTH_RADIUS
from sil.numerics.kernels import kernel
from sil.numerics.vectors import Vector, cross, dot, norm


@kernel
def mean_axis(position: Vector, velocity: Vector, j2: float) -> float:
    """The mean semi-major axis, to some tens of metres, with J2 acting about the z axis. The total
    energy is constant, so its Keplerian part oscillates against J2's potential. This replaces that
    potential by its mean over the orbit."""
    radius, momentum = norm(position), cross(position, velocity)
    strength = 0.5 * j2 * EARTH_MU * EARTH_RADIUS**2
    energy = 0.5 * dot(velocity, velocity) - EARTH_MU / radius
    energy += strength * (3.0 * (position[2] / radius) ** 2 - 1.0) / radius**3
    axis, squared = -0.5 * EARTH_MU / energy, dot(momentum, momentum)
    mean_cube = (axis * sqrt(squared / (EARTH_MU * abs(axis)))) ** 3
    mean_potential = strength * (0.5 - 1.5 * momentum[2] ** 2 / squared) / mean_cube
    return float(-0.5 * EARTH_MU / (energy - mean_potential))
