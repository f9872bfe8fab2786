"""Air density by Jacchia 1971 (SAO Special Report 332), from 90 to 2500 km.

As in the report, heights are in km, temperatures in K and molar masses in g/mol. The barometric
integrals are taken by Gauss-Legendre quadrature at each point, so there is no table to err.
"""

from math import atan, copysign, cos, exp, log, log10, pi, radians, sin, sqrt, tau

import numpy as np

from sil.numerics.kernels import Array, kernel

LOWEST_KM, HIGHEST_KM = 90.0, 2500.0
_GAS_CONSTANT = 8.31432
_AVOGADRO = 6.02257e23
_HELIUM_MASS, _HYDROGEN_MASS = 4.0026, 1.00797
_NODES, _WEIGHTS = (tuple(part.tolist()) for part in np.polynomial.legendre.leggauss(6))
# Above 125 km the temperature changes on a scale that grows with height.
_PANEL_TOPS_KM = (125.0, 180.0, 500.0, HIGHEST_KM + 1.0)
_MOLAR_MASS_TERMS = (
    -6.97444e-7,
    1.07561e-5,
    -8.21895e-6,
    4.51103e-4,
    -1.19407e-2,
    -7.40066e-2,
    28.82678,
)

Profile = tuple[float, float]
"""The temperature at the inflection, 125 km, and in the exosphere."""


@kernel
def exospheric_temperature(
    latitude: float, hour_angle: float, declination: float, f107: float, f107_mean: float
) -> float:
    """The exospheric temperature before geomagnetic heating."""
    night_minimum = 379.0 + 3.24 * f107_mean + 1.3 * (f107 - f107_mean)
    lagged = hour_angle + radians(-37.0 + 6.0 * sin(hour_angle + radians(43.0)))
    night: float = sin(0.5 * abs(latitude + declination)) ** 2.2
    day: float = cos(0.5 * abs(latitude - declination)) ** 2.2
    return night_minimum * (1.0 + 0.3 * (night + (day - night) * abs(cos(0.5 * lagged)) ** 3))


@kernel
def temperature_profile(exospheric: float) -> Profile:
    return 371.6678 + 0.0518806 * exospheric - 294.3505 * exp(-0.00216222 * exospheric), exospheric


@kernel
def temperature(profile: Profile, height: float) -> float:
    inflection, exospheric = profile
    above = height - 125.0
    if above <= 0.0:
        u = above / 35.0
        return inflection + (inflection - 183.0) * u * (1.9 - u * u * (1.7 + 0.8 * u))
    amplitude = 2.0 * (exospheric - inflection) / pi
    gradient = 1.9 * (inflection - 183.0) / 35.0
    stretched = above * (1.0 + 4.5e-6 * above * above * sqrt(above))
    return inflection + amplitude * atan(gradient / amplitude * stretched)


@kernel
def _mixed_molar_mass(height: float) -> float:
    mass = 0.0
    for term in _MOLAR_MASS_TERMS:
        mass = mass * (height - 90.0) + term
    return mass


@kernel
def _barometric(profile: Profile, low: float, high: float) -> float:
    """The integral of g / (R T) over one panel; below 100 km, of M g / (R T)."""
    half = 0.5 * (high - low)
    total = 0.0
    for index in range(len(_NODES)):
        height = low + half * (1.0 + _NODES[index])
        term = _WEIGHTS[index] / ((1.0 + height / 6356.766) ** 2 * temperature(profile, height))
        total += term * _mixed_molar_mass(height) if low < 100.0 else term
    return total * half * 9.80665 / _GAS_CONSTANT


@kernel
def static_air(profile: Profile, height: float, helium_factor: float) -> tuple[float, float]:
    """The density in diffusive equilibrium, kg/m^3, and the mean molar mass."""
    top = min(height, 100.0)
    molar_mass, base_temperature = _mixed_molar_mass(top), temperature(profile, top)
    mixed = 3.46e-6 * molar_mass / 28.82678 * 183.0 / base_temperature
    mixed *= exp(-_barometric(profile, 90.0, top))
    if height <= 100.0:
        return mixed, molar_mass
    integral = above_500 = 0.0
    low = 100.0
    for panel_top in _PANEL_TOPS_KM:
        if low < height:
            part = _barometric(profile, low, min(panel_top, height))
            integral += part
            above_500 += part if low >= 500.0 else 0.0
        low = panel_top
    local = temperature(profile, height)
    cooling = base_temperature / local
    q = molar_mass / 28.960
    total = moles = 0.0
    for share, mass in (
        (0.78110 * q, 28.0134),
        (1.20955 * q - 1.0, 31.9988),
        (2.0 * (1.0 - q), 15.9994),
        (0.0093432 * q, 39.948),
        (6.1471e-6 * q * helium_factor * cooling**-0.38, _HELIUM_MASS),
    ):
        thinning = exp(-mass * integral)
        total += share * mass * thinning
        moles += share * thinning
    density = total * cooling * mixed / molar_mass
    moles *= cooling * mixed / molar_mass
    if height >= 500.0:
        at_500 = temperature(profile, 500.0)
        count = 10.0 ** (79.13 - 39.40 * log10(at_500) + 5.5 * log10(at_500) ** 2)
        count *= at_500 / local * exp(-_HYDROGEN_MASS * above_500)
        density += count * _HYDROGEN_MASS / (1000.0 * _AVOGADRO)
        moles += count / (1000.0 * _AVOGADRO)
    return density, density / moles


@kernel
def _yearly_corrections(height: float, latitude: float, mjd: float) -> float:
    """The semiannual and the seasonal-latitudinal change of log10 density."""
    years = (mjd - 36204.0) / 365.2422
    phase = years + 0.09544 * ((0.5 + 0.5 * sin(tau * years + 6.035)) ** 1.65 - 0.5)
    amplitude: float = (5.876e-7 * height**2.331 + 0.06328) * exp(-2.868e-3 * height)
    wave = (1.0 + 0.4671 * sin(tau * phase + 4.137)) * sin(2.0 * tau * phase + 4.259)
    above = height - 90.0
    seasonal = 0.014 * above * exp(-0.0013 * above * above) * sin(tau * years + 1.72)
    return amplitude * (0.02835 + 0.3817 * wave) + seasonal * sin(latitude) * abs(sin(latitude))


@kernel
def _conditions(point: Array, weather: Array) -> tuple[float, Profile, float, float]:
    """The height within the model's range, the temperature profile, the factor on the helium, and
    the geomagnetic change of log10 density."""
    latitude, declination = point[1], point[3]
    height = min(max(1e-3 * point[0], LOWEST_KM), HIGHEST_KM)
    exospheric = exospheric_temperature(latitude, point[2], declination, weather[0], weather[1])
    kp = weather[2]
    is_low = height < 200.0
    exospheric += 14.0 * kp + 0.02 * exp(kp) if is_low else 28.0 * kp + 0.03 * exp(kp)
    geomagnetic = 0.012 * kp + 1.2e-5 * exp(kp) if is_low else 0.0
    winter_bulge = sin(0.25 * pi - 0.5 * copysign(1.0, declination) * latitude) ** 3 - 0.35355
    helium_factor = 10.0 ** (0.65 * abs(declination) / radians(23.44) * winter_bulge)
    return height, temperature_profile(exospheric), helium_factor, geomagnetic


@kernel
def gases(points: Array, weather: Array, out: Array) -> None:
    """The temperature, and the molar mass in kg/mol, for rows like those of `log_densities`."""
    for row in range(points.shape[0]):
        height, profile, helium_factor, _ = _conditions(points[row], weather[row])
        out[row, 0] = temperature(profile, height)
        out[row, 1] = 1e-3 * static_air(profile, height, helium_factor)[1]


@kernel
def log_densities(points: Array, weather: Array, out: Array) -> None:
    """The natural logarithm of the density, and its gradient per metre of height.

    A row of `points` is geodetic height (m), latitude, the Sun's hour angle and declination, and
    MJD. A row of `weather` is F10.7, its 81-day mean, and Kp. Outside the model's heights the
    logarithm goes on linearly.
    """
    for row in range(points.shape[0]):
        latitude, mjd = points[row, 1], points[row, 4]
        height, profile, helium_factor, geomagnetic = _conditions(points[row], weather[row])
        # The model jumps at 200 and 500 km. The gradient is taken on this side of both.
        step = -0.01 if 499.0 < height < 500.0 else 0.01
        for column in range(2):
            at = height + column * step
            out[row, column] = log(static_air(profile, at, helium_factor)[0]) + log(10.0) * (
                _yearly_corrections(at, latitude, mjd) + geomagnetic
            )
        out[row, 1] = (out[row, 1] - out[row, 0]) / (1e3 * step)
        out[row, 0] += out[row, 1] * (points[row, 0] - 1e3 * height)
