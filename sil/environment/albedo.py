"""The sunlight that the Earth reflects, as a sphere that scatters evenly by Lambert's law."""

from math import cos, sin, sqrt, tau

from sil.environment.constants import WGS84_RADIUS
from sil.numerics.kernels import outlined_kernel
from sil.numerics.vectors import ZERO, Vector, add_scaled, cross, dot, norm, perpendicular, scale

_RINGS, _SECTORS = 12, 32
_COSINES, _SINES = (
    tuple(part(tau * (sector + 0.5) / _SECTORS) for sector in range(_SECTORS))
    for part in (cos, sin)
)


@outlined_kernel
def earthshine(position: Vector, to_sun: Vector, axis: Vector, least_cosine: float) -> Vector:
    """The light from the Earth within a cone about `axis`, for an albedo of 1 and as a share of the
    sunlight. It is the sum of the directions from which light comes, each times its flux, so its
    part along a normal is the light on a flat surface. All vectors are in the same axes.

    The Earth's disc is summed in rings, evenly in the cosine of the ground's angle to the view.
    """
    size = min(WGS84_RADIUS / norm(position), 1.0)
    up = scale(1.0 / norm(position), position)
    sun_up = dot(up, to_sun)
    sunward = add_scaled(to_sun, -sun_up, up)
    sun_level = norm(sunward)
    if sun_up * size + sun_level * sqrt(1.0 - size * size) <= 0.0:
        return ZERO
    sunward = scale(1.0 / sun_level, sunward) if sun_level > 1e-9 else perpendicular(up)
    beside = cross(up, sunward)
    axis_up, axis_sunward, axis_beside = dot(axis, up), dot(axis, sunward), dot(axis, beside)
    total = ZERO
    for ring in range(_RINGS):
        ground_cosine = (ring + 0.5) / _RINGS
        ground_sine = sqrt(1.0 - ground_cosine**2)
        out = size * ground_sine
        down = sqrt(1.0 - out * out)
        lit_up = sun_up * (ground_cosine * down + ground_sine * out)
        lit_level = sun_level * (ground_sine * down - ground_cosine * out)
        light = light_sunward = light_beside = 0.0
        for sector in range(_SECTORS):
            c, s = _COSINES[sector], _SINES[sector]
            if out * (c * axis_sunward + s * axis_beside) - down * axis_up >= least_cosine:
                lit = max(lit_up + lit_level * c, 0.0)
                light += lit
                light_sunward += lit * c
                light_beside += lit * s
        weight = 2.0 * size * size * ground_cosine / (down * _RINGS * _SECTORS)
        total = add_scaled(total, -weight * down * light, up)
        total = add_scaled(total, weight * out * light_sunward, sunward)
        total = add_scaled(total, weight * out * light_beside, beside)
    return total
