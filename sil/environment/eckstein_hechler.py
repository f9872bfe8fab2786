"""Eckstein and Hechler's map from mean to osculating elements: J2 to J6, near-circular orbits."""

from math import atan2, cos, hypot, sin

from sil.environment.constants import EARTH_RADIUS, EARTH_ZONALS
from sil.environment.elements import Elements


def limitation(mean: Elements) -> str | None:
    """Why the theory does not hold for this orbit, if it does not."""
    if mean.eccentricity > 0.1:
        return "an eccentricity above 0.1"
    if sin(mean.inclination) < 0.01:
        return "an equatorial orbit"
    if abs(4.0 - 5.0 * sin(mean.inclination) ** 2) < 0.01:
        return "the critical inclination"
    return None


def osculating_from_mean(mean: Elements) -> Elements:
    a, e, inclination, node, perigee, anomaly = mean
    ex, ey, u = e * cos(perigee), e * sin(perigee), perigee + anomaly
    g2, g3, g4, g5, g6 = (-j * (EARTH_RADIUS / a) ** n for n, j in enumerate(EARTH_ZONALS, 2))
    s, c = sin(inclination), cos(inclination)
    s2, s4, s6 = s**2, s**4, s**6
    cu, su = [cos(k * u) for k in range(7)], [sin(k * u) for k in range(7)]
    # The eccentricity vector along and across the direction at k times the argument of latitude.
    along = [ex * cu[k] + ey * su[k] for k in range(5)]
    across = [ex * su[k] - ey * cu[k] for k in range(5)]

    # J2's terms are integrals over u, whose rate J2 itself changes.
    oblate = -1.5 * g2 / (1 - 1.5 * g2 * (3 - 4 * s2))

    # Short-period terms, each to be multiplied by its zonal's factor.
    axis_terms = (
        (
            oblate,
            (2 - 3.5 * s2) * ex * cu[1]
            + (2 - 2.5 * s2) * ey * su[1]
            + s2 * (cu[2] + 3.5 * along[3]),
        ),
        (0.75 * g2 * g2 * s2, 7 * (2 - 3 * s2) * cu[2] + s2 * cu[4]),
        (-0.75 * g3 * s, (4 - 5 * s2) * su[1] + 5 / 3 * s2 * su[3]),
        (0.25 * g4 * s2, (15 - 17.5 * s2) * cu[2] + 4.375 * s2 * cu[4]),
        (3.75 * g5 * s, (1 - 3.5 * s2 + 2.625 * s4) * su[1] + 21 / 80 * s4 * su[5]),
        (3.75 * g5 * s, 7 / 6 * s2 * (1 - 1.125 * s2) * su[3]),
        (105 / 16 * g6 * s2, (3 * s2 - 1 - 33 / 16 * s4) * cu[2] - 11 / 80 * s4 * cu[6]),
        (105 / 16 * g6 * s2, 0.75 * (1.1 * s4 - s2) * cu[4]),
    )
    d_ex = (1 - 1.25 * s2) * cu[1] + s2 * (7 / 12 * cu[3] + 17 / 8 * along[4])
    d_ex += (1.5 - 2.5 * s2) * ex * cu[2] + (2 - 1.5 * s2) * ey * su[2]
    d_ey = (1 - 1.75 * s2) * su[1] + s2 * (7 / 12 * su[3] + 17 / 8 * across[4])
    d_ey += (1 - 3 * s2) * ex * su[2] + (2 * s2 - 1.5) * ey * cu[2]
    d_inclination = 0.5 * s * c * (ey * su[1] - ex * cu[1] + cu[2] + 7 / 3 * along[3])
    d_node = c * (2.5 * ey * cu[1] - 3.5 * ex * su[1] + 0.5 * su[2] + 7 / 6 * across[3])
    d_u = (7 - 77 / 8 * s2) * ex * su[1] + (55 / 8 * s2 - 7.5) * ey * cu[1]
    d_u += (1.25 * s2 - 0.5) * su[2] + (77 / 24 * s2 - 7 / 6) * across[3]

    # Long-period terms of J3 and J5, as the eccentricity vector circles its frozen value.
    precession = -0.75 * g2 * (4 - 5 * s2)
    odd = 0.375 / precession * (g3 * (4 - 5 * s2) - g5 * (10 - 35 * s2 + 26.25 * s4))
    slow_inclination = -(ey - s * odd) * c * odd
    slow = 0.375 * ex / (s * precession)
    slow_node = slow * c * (g3 * (4 - 15 * s2) - 2.5 * g5 * (4 - 42 * s2 + 52.5 * s4))
    slow_u = slow * g3 * (53 * s2 - 4 - 57.5 * s4)
    slow_u += slow * 2.5 * g5 * (4 - 96 * s2 + 269.5 * s4 - 183.75 * s6)

    ex, ey = ex + oblate * d_ex, ey + oblate * d_ey
    return Elements(
        a * (1.0 + sum(factor * term for factor, term in axis_terms)),
        hypot(ex, ey),
        inclination + oblate * d_inclination + slow_inclination,
        node + oblate * d_node + slow_node,
        atan2(ey, ex),
        u + oblate * d_u + slow_u - atan2(ey, ex),
    )
