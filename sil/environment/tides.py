"""Tides as changes of the gravity field's coefficients (IERS Conventions 2010, chapter 6).

The changes are for a tide-free field: they include the permanent tide. There are no pole tides.
"""

from functools import cache
from math import pi
from pathlib import Path

import erfa
import numpy as np

from sil.environment.constants import DAY_S, EARTH_MU, EARTH_RADIUS, MOON_MU, SUN_MU
from sil.environment.harmonics import row_count, row_of
from sil.environment.timescales import tt_julian_date
from sil.numerics.kernels import Array

SOLID_DEGREE = 4


@cache
def _data() -> dict[str, Array]:
    with np.load(Path(__file__).parent / "data" / "tides.npz") as archive:
        return dict(archive)


def doodson_arguments(epoch_ns: int, seconds: Array, earth_angle: Array) -> Array:
    """Rows of tau, s, h, p, N' and ps, from the Earth rotation angle at each time."""
    whole, part = tt_julian_date(epoch_ns)
    days = part + seconds / DAY_S
    centuries = (whole - erfa.DJ00 + days) / erfa.DJC
    # Sidereal time less the rotation angle is a polynomial in TT alone.
    sidereal = earth_angle + erfa.gmst06(whole, days, whole, days) - erfa.era00(whole, days)
    node = erfa.faom03(centuries)
    moon = erfa.faf03(centuries) + node
    sun = moon - erfa.fad03(centuries)
    perigee, perihelion = moon - erfa.fal03(centuries), sun - erfa.falp03(centuries)
    return np.column_stack([sidereal + pi - moon, moon, sun, perigee, -node, perihelion])


def _conjugate_harmonics(direction: Array) -> dict[tuple[int, int], Array]:
    """Normalised Pnm(sin latitude) exp(-i m longitude), for degrees 2 and 3."""
    z, w = direction[:, 2], direction[:, 0] - 1j * direction[:, 1]
    return {
        (2, 0): np.sqrt(5 / 4) * (3 * z * z - 1),
        (2, 1): np.sqrt(15) * z * w,
        (2, 2): np.sqrt(15 / 4) * w**2,
        (3, 0): np.sqrt(7 / 4) * (5 * z * z - 3) * z,
        (3, 1): np.sqrt(21 / 8) * (5 * z * z - 1) * w,
        (3, 2): np.sqrt(105 / 4) * z * w**2,
        (3, 3): np.sqrt(35 / 8) * w**3,
    }


def solid_step_1(sun_itrf: Array, moon_itrf: Array) -> Array:
    """C - iS by time and coefficient, for Love numbers free of frequency (eqs 6.6 and 6.7)."""
    changes = np.zeros((len(sun_itrf), row_count(SOLID_DEGREE)), complex)
    for mu, position in ((SUN_MU, sun_itrf), (MOON_MU, moon_itrf)):
        distance = np.linalg.norm(position, axis=1)
        harmonics = _conjugate_harmonics(position / distance[:, None])
        for degree, order, real, imaginary, plus in _data()["love_numbers"].tolist():
            n, m = int(degree), int(order)
            forcing = mu / EARTH_MU * (EARTH_RADIUS / distance) ** (n + 1) * harmonics[n, m]
            changes[:, row_of(n, m)] += complex(real, imaginary) * forcing / (2 * n + 1)
            if n == 2:
                changes[:, row_of(4, m)] += plus * forcing / 5
    return changes


def solid_step_2(arguments: Array) -> Array:
    """The corrections for the Love numbers' dependence on frequency (eq. 6.8)."""
    multipliers, amplitudes = _data()["solid_multipliers"], _data()["solid_amplitudes"]
    waves = amplitudes * np.exp(1j * (arguments @ multipliers.T))
    zonal, diurnal, semidiurnal = (waves[:, multipliers[:, 0] == m].sum(axis=1) for m in range(3))
    changes = np.zeros((len(arguments), row_count(SOLID_DEGREE)), complex)
    changes[:, row_of(2, 0) : row_of(3, 0)] = np.column_stack([zonal, -1j * diurnal, semidiurnal])
    return changes


def ocean(arguments: Array, degree: int) -> Array:
    """FES2004's 18 waves, without admittance (eq. 6.15)."""
    phasors = np.exp(1j * (arguments @ _data()["ocean_multipliers"].T))
    prograde, retrograde = _data()["ocean_amplitudes"][:, :, : row_count(degree)]
    # Not a matrix product, which would wake BLAS's threads for a microsecond's work.
    changes: Array = np.einsum("tw,wc->tc", phasors, prograde)
    changes += np.einsum("tw,wc->tc", phasors.conj(), retrograde)
    return changes
