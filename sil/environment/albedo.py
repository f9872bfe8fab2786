"""The sunlight that the Earth reflects, as a sphere that scatters evenly by Lambert's law."""

from math import cos, pi, sin, sqrt, tau

from sil.environment.constants import WGS84_RADIUS
from sil.numerics.kernels import outlined_kernel
from sil.numerics.vectors import ZERO, Vector, add_scaled, cross, dot, norm, perpendicular, scale

_RINGS, _SECTORS = 12, 32
_HALF_COSINE, _HALF_SINE = cos(pi / _SECTORS), sin(pi / _SECTORS)
_STEP_COSINE, _STEP_SINE = cos(tau / _SECTORS), sin(tau / _SECTORS)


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
    axis_level, total = sqrt(axis_sunward**2 + axis_beside**2), ZERO
    for ring in range(_RINGS):
        ground_cosine = (ring + 0.5) / _RINGS
        ground_sine = sqrt(1.0 - ground_cosine**2)
        out = size * ground_sine
        down = sqrt(1.0 - out * out)
        least = least_cosine + down * axis_up
        if out * axis_level < least:
            continue
        lit_up = sun_up * (ground_cosine * down + ground_sine * out)
        lit_level = sun_level * (ground_sine * down - ground_cosine * out)
        light = light_sunward = light_beside = 0.0
        c, s = _HALF_COSINE, _HALF_SINE
        for _ in range(_SECTORS // 2):  # The sectors on either side of the Sun are lit alike.
            lit, margin = max(lit_up + lit_level * c, 0.0), out * axis_sunward * c - least
            left = lit * (margin >= -out * axis_beside * s)
            right = lit * (margin >= out * axis_beside * s)
            light += left + right
            light_sunward += (left + right) * c
            light_beside += (left - right) * s
            c, s = c * _STEP_COSINE - s * _STEP_SINE, s * _STEP_COSINE + c * _STEP_SINE
        weight = 2.0 * size * size * ground_cosine / (down * _RINGS * _SECTORS)
        total = add_scaled(total, -weight * down * light, up)
        total = add_scaled(total, weight * out * light_sunward, sunward)
        total = add_scaled(total, weight * out * light_beside, beside)
    return total
