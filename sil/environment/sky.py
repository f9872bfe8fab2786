"""Reads the sky table: the Earth's orientation, the Sun and the Moon."""

from math import cos, sin, sqrt

from sil.environment.constants import EARTH_RATE
from sil.environment.interpolation import Knots, interpolate, knots
from sil.numerics.kernels import Array, kernel
from sil.numerics.vectors import Matrix, Vector, add_scaled, scale

SPACING_S = 3 * 3600.0
"""A cubic through rows this far apart places the Moon to 10 m."""
CIP_X, CIP_Y, SPIN_PHASE, POLE_X, POLE_Y, SUN, MOON, COLUMNS = 0, 1, 2, 3, 4, 5, 8, 11


@kernel
def sky_knots(sky: Array, start_s: float, seconds: float) -> Knots:
    return knots(sky, (seconds - start_s) / SPACING_S)


@kernel
def body_position(sky: Array, at: Knots, body: int) -> Vector:
    """The position of SUN or MOON in GCRF."""
    return (
        interpolate(sky, at, body),
        interpolate(sky, at, body + 1),
        interpolate(sky, at, body + 2),
    )


@kernel
def itrf_from_gcrf(sky: Array, at: Knots, seconds: float) -> Matrix:
    """IERS Conventions 2010, eqs 5.1 and 5.10, to second order in the polar motion."""
    x, y = interpolate(sky, at, CIP_X), interpolate(sky, at, CIP_Y)
    z = sqrt(1.0 - x * x - y * y)
    a = 1.0 / (1.0 + z)
    origin, quarter, pole = (
        (1.0 - a * x * x, -a * x * y, -x),
        (-a * x * y, 1.0 - a * y * y, -y),
        (x, y, z),
    )
    angle = EARTH_RATE * seconds + interpolate(sky, at, SPIN_PHASE)
    c, s = cos(angle), sin(angle)
    first = add_scaled(scale(c, origin), s, quarter)
    second = add_scaled(scale(c, quarter), -s, origin)
    xp, yp = interpolate(sky, at, POLE_X), interpolate(sky, at, POLE_Y)
    # First order would do for the angles, but a matrix that is not orthogonal turns the central
    # pull by 1e-12, which moves a geostationary orbit by 16 cm in a week.
    cos_xp, cos_yp = 1.0 - 0.5 * xp * xp, 1.0 - 0.5 * yp * yp
    tipped = add_scaled(scale(cos_xp, pole), -xp, first)
    return (
        add_scaled(scale(cos_xp, first), xp, pole),
        add_scaled(scale(cos_yp, second), -yp, tipped),
        add_scaled(scale(cos_yp, tipped), yp, second),
    )
