"""The Earth's shadow and solar radiation pressure."""

from math import acos, asin, pi, sqrt

from sil.environment.constants import ASTRONOMICAL_UNIT, SOLAR_PRESSURE, SUN_RADIUS, WGS84_RADIUS
from sil.numerics.kernels import kernel
from sil.numerics.vectors import Vector, angle_between, dot, norm, scale, subtract


@kernel
def lit_fraction(position: Vector, sun: Vector) -> float:
    """The visible share of a uniform solar disc behind a spherical, airless Earth."""
    to_sun = subtract(sun, position)
    if dot(position, to_sun) > 0.0:
        return 1.0
    sun_size = asin(SUN_RADIUS / norm(to_sun))
    earth_size = asin(min(WGS84_RADIUS / norm(position), 1.0))
    apart = angle_between(scale(-1.0, position), to_sun)
    if apart >= sun_size + earth_size:
        return 1.0
    if apart <= abs(earth_size - sun_size):
        return max(1.0 - (earth_size / sun_size) ** 2, 0.0)
    # The lens where two flat discs overlap (Montenbruck and Gill 2000, section 3.4.2).
    to_chord = (apart * apart + sun_size * sun_size - earth_size * earth_size) / (2.0 * apart)
    half_chord = sqrt(max(sun_size * sun_size - to_chord * to_chord, 0.0))
    hidden = (
        sun_size**2 * acos(min(max(to_chord / sun_size, -1.0), 1.0))
        + earth_size**2 * acos(min((apart - to_chord) / earth_size, 1.0))
        - apart * half_chord
    )
    return min(max(1.0 - hidden / (pi * sun_size * sun_size), 0.0), 1.0)


@kernel
def radiation_pressure(position: Vector, sun: Vector) -> Vector:
    """Force on each square metre of a black sphere's cross-section, away from the Sun."""
    away = subtract(position, sun)
    pressure = lit_fraction(position, sun) * SOLAR_PRESSURE * ASTRONOMICAL_UNIT**2
    return scale(pressure / norm(away) ** 3, away)


@kernel
def sunlight(position: Vector, sun: Vector) -> tuple[Vector, float]:
    """The direction to the Sun, and its light as a share of that at one astronomical unit."""
    to_sun = subtract(sun, position)
    nearness = ASTRONOMICAL_UNIT / norm(to_sun)
    return scale(nearness / ASTRONOMICAL_UNIT, to_sun), lit_fraction(position, sun) * nearness**2
