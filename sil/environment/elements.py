"""Orbital elements: Kepler's, and the Brouwer-Lyddane map from mean to osculating ones."""

from math import asin, atan2, cos, hypot, pi, remainder, sin, sqrt, tau
from typing import NamedTuple

from sil.environment.constants import EARTH_J2, EARTH_MU, EARTH_RADIUS
from sil.numerics.vectors import Matrix, Vector, add_scaled, apply, cross, dot, scale


class Elements(NamedTuple):
    """An ellipse and a place on it, in metres and radians."""

    semi_major_axis: float
    eccentricity: float
    inclination: float
    node: float
    perigee: float
    mean_anomaly: float


def true_anomaly(mean_anomaly: float, eccentricity: float) -> float:
    """The true anomaly, in the same revolution as the mean anomaly."""
    mean = remainder(mean_anomaly, tau)
    eccentric = pi if mean >= 0.0 else -pi  # From here Newton's method converges for any ellipse.
    for _ in range(100):
        step = (eccentric - eccentricity * sin(eccentric) - mean) / (
            1.0 - eccentricity * cos(eccentric)
        )
        eccentric -= step
        if abs(step) < 1e-15:
            break
    half = atan2(
        sqrt(1.0 + eccentricity) * sin(0.5 * eccentric),
        sqrt(1.0 - eccentricity) * cos(0.5 * eccentric),
    )
    return 2.0 * half + (mean_anomaly - mean)


def mean_anomaly_of(anomaly: float, eccentricity: float) -> float:
    """The mean anomaly that belongs to a true anomaly."""
    eccentric = atan2(sqrt(1.0 - eccentricity**2) * sin(anomaly), eccentricity + cos(anomaly))
    return eccentric - eccentricity * sin(eccentric)


def _plane(inclination: float, node: float) -> tuple[Vector, Vector]:
    """The directions of the ascending node, and of the point a quarter of a turn after it."""
    ahead = (-sin(node) * cos(inclination), cos(node) * cos(inclination), sin(inclination))
    return (cos(node), sin(node), 0.0), ahead


def rotated(elements: Elements, rotation: Matrix) -> Elements:
    """The same ellipse in the axes into which `rotation` turns a vector."""
    old_node, old_ahead = (apply(rotation, v) for v in _plane(elements.inclination, elements.node))
    x, y, z = cross(old_node, old_ahead)
    inclination, node = atan2(hypot(x, y), z), atan2(x, -y)
    to_node, ahead = _plane(inclination, node)
    perigee = elements.perigee + atan2(dot(old_node, ahead), dot(old_node, to_node))
    return elements._replace(inclination=inclination, node=node, perigee=perigee)


def cartesian(elements: Elements) -> tuple[Vector, Vector]:
    """Position and velocity, in the frame to which the elements refer."""
    a, e, inclination, node, perigee, mean_anomaly = elements
    anomaly = true_anomaly(mean_anomaly, e)
    to_node, ahead = _plane(inclination, node)
    u = perigee + anomaly
    radial = add_scaled(scale(cos(u), to_node), sin(u), ahead)
    transverse = add_scaled(scale(-sin(u), to_node), cos(u), ahead)
    p = a * (1.0 - e * e)
    closeness = 1.0 + e * cos(anomaly)
    heading = add_scaled(scale(e * sin(anomaly), radial), closeness, transverse)
    return scale(p / closeness, radial), scale(sqrt(EARTH_MU / p), heading)


class _Terms(NamedTuple):
    """Periodic terms in the combinations that stay finite on a circle."""

    semi_major_axis: float
    eccentricity: float
    e_times_anomaly: float
    inclination: float
    node: float
    longitude: float


def _short_period(mean: Elements, gamma: float) -> _Terms:
    a, e, inclination, _, w, mean_anomaly = mean
    f = true_anomaly(mean_anomaly, e)
    eta = sqrt(1.0 - e * e)
    small = gamma / eta**4
    c, c2, s2 = cos(inclination), cos(inclination) ** 2, sin(inclination) ** 2
    ratio = (1.0 + e * cos(f)) / eta**2  # a / r
    once, twice, thrice = (2.0 * w + k * f for k in (1, 2, 3))
    centre = f - mean_anomaly + e * sin(f)
    sines = 3.0 * sin(twice) + 3.0 * e * sin(once) + e * sin(thrice)
    cubic = 3.0 * cos(f) + 3.0 * e * cos(f) ** 2 + e * e * cos(f) ** 3
    radial = (ratio * eta) ** 2 + ratio
    node = -0.5 * small * c * (6.0 * centre - sines)
    zonal = 3.0 * c2 - 1.0
    shape = zonal * (e * eta + e / (1.0 + eta) + cubic) + 3.0 * s2 * (e + cubic) * cos(twice)
    swing = (1.0 - radial) * sin(once) + (radial + 1.0 / 3.0) * sin(thrice)
    return _Terms(
        a * gamma * (zonal * (ratio**3 - eta**-3) + 3.0 * s2 * ratio**3 * cos(twice)),
        0.5 * small * (shape - eta**2 * s2 * (3.0 * cos(once) + cos(thrice))),
        -0.25 * small * eta**3 * (2.0 * zonal * (radial + 1.0) * sin(f) + 3.0 * s2 * swing),
        0.5 * small * c * sqrt(s2) * (3.0 * cos(twice) + 3.0 * e * cos(once) + e * cos(thrice)),
        node,
        0.25 * small * (6.0 * (5.0 * c2 - 1.0) * centre + (3.0 - 5.0 * c2) * sines) + node,
    )


def _long_period(mean: Elements, gamma: float) -> _Terms:
    _, e, inclination, _, w, _ = mean
    c, s = cos(inclination), sin(inclination)
    c2, e2 = c * c, e * e
    critical = 1.0 - 5.0 * c2
    # These terms grow without bound at the critical inclination, where the theory does not hold.
    if abs(critical) < 0.05:
        return _Terms(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    eta = sqrt(1.0 - e2)
    small = gamma / eta**4 / 8.0
    tilt = (1.0 - 15.0 * c2) / critical
    node = -small * e2 * c * (11.0 + 80.0 * c2 / critical + 200.0 * (c2 / critical) ** 2)
    perigee = (
        -0.5
        * small
        * (
            2.0
            + e2
            - 11.0 * (2.0 + 3.0 * e2) * c2
            - 40.0 * (2.0 + 5.0 * e2) * c2**2 / critical
            - 400.0 * e2 * c2**3 / critical**2
        )
    )
    anomaly = small * eta**3 * s * s * tilt
    return _Terms(
        0.0,
        small * e * eta**2 * s * s * tilt * cos(2.0 * w),
        e * anomaly * sin(2.0 * w),
        -small * e2 * s * c * tilt * cos(2.0 * w),
        node * sin(2.0 * w),
        (anomaly + perigee + node) * sin(2.0 * w),
    )


def osculating_from_mean(mean: Elements) -> Elements:
    """Adds J2's first-order periodic terms (Schaub and Junkins, appendix F)."""
    a, e, inclination, node, perigee, anomaly = mean
    if inclination > pi - 0.1:
        # Lyddane's variables are singular at 180 degrees; J2 treats the mirror image alike.
        image = osculating_from_mean(mean._replace(inclination=pi - inclination, node=-node))
        return image._replace(inclination=pi - image.inclination, node=-image.node)
    gamma = 0.5 * EARTH_J2 * (EARTH_RADIUS / a) ** 2
    pairs = zip(_short_period(mean, gamma), _long_period(mean, gamma), strict=True)
    change = _Terms(*map(sum, pairs))
    e_along = e + change.eccentricity
    new_anomaly = anomaly + atan2(change.e_times_anomaly, e_along)
    half = 0.5 * inclination
    tilt_along = sin(half) + 0.5 * cos(half) * change.inclination
    tilt_across = sin(half) * change.node
    new_node = node + atan2(tilt_across, tilt_along)
    return Elements(
        a + change.semi_major_axis,
        hypot(e_along, change.e_times_anomaly),
        2.0 * asin(hypot(tilt_along, tilt_across)),
        new_node,
        anomaly + perigee + node + change.longitude - new_anomaly - new_node,
        new_anomaly,
    )
