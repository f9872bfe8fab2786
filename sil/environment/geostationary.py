"""The orbit that stays over one longitude."""

from math import tau

import numpy as np

from sil.environment import elements, ephemeris
from sil.environment.constants import (
    DAY_S,
    EARTH_J2,
    EARTH_MU,
    EARTH_RADIUS,
    EARTH_RATE,
    MOON_MU,
    SUN_MU,
)
from sil.environment.earth_orientation import cirs_from_gcrf, rotation_angle
from sil.numerics.vectors import Vector, scale, unit

_MONTH_S = 27.32 * DAY_S
_RING_POINTS, _DATES = 24, 28


def drift_free_state(
    epoch_ns: int, longitude: float, inclination: float, node: float
) -> tuple[Vector, Vector]:
    """About the equator of date, from Hill's equations.

    J2 and a month's mean pull of the Sun and the Moon set the radius. Their potential also swings
    the speed by a few cm/s in a day, and leaving that out would be a drift of 0.02 degrees a day.
    """
    radius = (EARTH_MU / EARTH_RATE**2) ** (1 / 3)
    ascension = rotation_angle(epoch_ns) + longitude
    angles = ascension + np.linspace(0.0, tau, _RING_POINTS, endpoint=False)
    ups = np.stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)], axis=1)
    outward, swing = -1.5 * EARTH_J2 * EARTH_MU * EARTH_RADIUS**2 / radius**4, 0.0
    bodies = ephemeris.analytic(epoch_ns, np.linspace(0.0, _MONTH_S, _DATES, endpoint=False))
    periods_s = 365.25 * DAY_S, _MONTH_S
    for mu, period_s, places in zip((SUN_MU, MOON_MU), periods_s, bodies, strict=True):
        far = np.linalg.norm(places, axis=1, keepdims=True)
        above = places @ cirs_from_gcrf(epoch_ns).T @ ups.T  # By date, then around the ring.
        apart = np.sqrt(far**2 - 2.0 * radius * above + radius**2)
        outward += mu * float(((above - radius) / apart**3 - above / far**3).mean())
        potential = mu * (1.0 / apart - radius * above / far**3)[0]
        swing += float(potential[0] - potential.mean()) / (radius * (EARTH_RATE - tau / period_s))
    radius -= outward / (3.0 * EARTH_RATE**2)
    circle = elements.Elements(radius, 0.0, inclination, node, 0.0, ascension - node)
    position, velocity = elements.cartesian(circle)
    return position, scale(EARTH_RATE * radius + swing, unit(velocity))
