"""The density along a path: a model, the weather that drives it, and random fluctuations."""

from collections.abc import Callable
from math import exp, expm1, floor, log, log1p, sqrt
from typing import NamedTuple

import erfa
import numpy as np

from sil.environment import jacchia
from sil.environment.constants import DAY_S
from sil.environment.data_sets import DataSet, package_version
from sil.environment.settings import AtmosphereSpec
from sil.environment.space_weather import ConstantWeather, Indices, RecordedWeather
from sil.environment.timescales import utc_mjd
from sil.numerics.kernels import Array, compiled
from sil.numerics.streams import stream

_WGS84 = 1
_MJD_ORIGIN = np.datetime64("1858-11-17", "s")
_GRADIENT_STEP_M = 200.0
"""Long enough that NRLMSISE-00's single precision costs the gradient only 1e-4."""
_FLUCTUATION_SPACING_S = 30.0
_MSIS_DENSITY, _MSIS_SPECIES, _MSIS_TEMPERATURE = 0, slice(1, 10), 10
_AVOGADRO = 6.02214076e23


class Places(NamedTuple):
    """Geodetic coordinates, with the date and the Sun at each."""

    longitude: Array
    latitude: Array
    height_m: Array
    mjd: Array
    sun_longitude: Array
    sun_declination: Array


def places(craft_itrf: Array, sun_itrf: Array, mjd: Array) -> Places:
    longitude, latitude, height_m, _ = erfa.ufunc.gc2gd(_WGS84, craft_itrf)
    return Places(longitude, latitude, height_m, mjd, *erfa.ufunc.c2s(sun_itrf))


def _jacchia(model: Callable[..., None], path: Places, weather: Indices) -> Array:
    hour_angle = path.longitude - path.sun_longitude
    points = path.height_m, path.latitude, hour_angle, path.sun_declination, path.mjd
    out = np.empty((len(hour_angle), 2))
    compiled(model)(np.column_stack(points), np.column_stack(weather[:3]), out)
    return out


def jacchia71(path: Places, weather: Indices) -> Array:
    """Rows of the density's natural logarithm and its gradient per metre of height."""
    return _jacchia(jacchia.log_densities, path, weather)


def _msis(path: Places, weather: Indices, lifts_m: list[float], three_hourly: bool) -> Array:
    """The model's outputs, by lift above the path, point and variable."""
    import pymsis

    def repeated(values: Array) -> Array:
        return np.concatenate([values] * len(lifts_m))

    height_m = np.maximum(path.height_m, 0.0)
    # Given all three indices pymsis downloads nothing. Without the version it would run MSIS 2.
    outputs = pymsis.calculate(
        repeated(_MJD_ORIGIN + np.rint(path.mjd * DAY_S).astype("timedelta64[s]")),
        repeated(np.degrees(path.longitude)),
        repeated(np.degrees(path.latitude)),
        1e-3 * np.concatenate([height_m + lift_m for lift_m in lifts_m]),
        repeated(weather.f107),
        repeated(weather.f107_mean),
        repeated(weather.ap),
        version=0,
        geomagnetic_activity=-1 if three_hourly else 1,
    )
    return np.asarray(outputs, float).reshape(len(lifts_m), len(height_m), -1)


def nrlmsise00(path: Places, weather: Indices, *, three_hourly: bool = False) -> Array:
    """Returns rows as `jacchia71` does. The density includes anomalous oxygen."""
    densities = _msis(path, weather, [0.0, _GRADIENT_STEP_M], three_hourly)[..., _MSIS_DENSITY]
    with np.errstate(divide="ignore", invalid="ignore"):
        here, above = np.log(densities)
        return np.column_stack([here, (above - here) / _GRADIENT_STEP_M])


def _msis_gases(path: Places, weather: Indices, three_hourly: bool) -> Array:
    (outputs,) = _msis(path, weather, [0.0], three_hourly)
    molecules = np.nansum(outputs[:, _MSIS_SPECIES], axis=1)
    molar_mass = _AVOGADRO * outputs[:, _MSIS_DENSITY] / molecules
    return np.column_stack([outputs[:, _MSIS_TEMPERATURE], molar_mass])


class Fluctuations:
    """A log-normal factor of mean 1, whose logarithm is a Gauss-Markov process.

    It is drawn on a fixed grid from the epoch, so it does not depend on when it is asked for.
    """

    def __init__(self, relative_rms: float, correlation_s: float, seed: int) -> None:
        variance = log1p(relative_rms**2)
        self._generator = stream(seed, "atmosphere")
        self._mean = -0.5 * variance
        self._decay = exp(-_FLUCTUATION_SPACING_S / correlation_s)
        self._step_sigma = sqrt(-variance * expm1(-2.0 * _FLUCTUATION_SPACING_S / correlation_s))
        self._first = 0
        self._values = [sqrt(variance) * self._generator.standard_normal()]

    def logarithms(self, seconds: Array) -> Array:
        """The factor's logarithms at rising times, which start no earlier than those of the last
        call."""
        rows = seconds / _FLUCTUATION_SPACING_S
        missing = floor(rows[-1]) + 2 - self._first - len(self._values)
        for draw in self._generator.standard_normal(max(missing, 0)).tolist():
            self._values.append(self._decay * self._values[-1] + self._step_sigma * draw)
        del self._values[: floor(rows[0]) - self._first]
        self._first = floor(rows[0])
        grid = self._first + np.arange(len(self._values))
        return np.asarray(self._mean + np.interp(rows, grid, self._values))


class Atmosphere:
    def __init__(self, spec: AtmosphereSpec, epoch_ns: int, end_ns: int, seed: int) -> None:
        self._spec, self._epoch_ns = spec, epoch_ns
        self._weather: ConstantWeather | RecordedWeather | None = None
        if spec.density_kg_m3 is None:
            dates = utc_mjd(epoch_ns), utc_mjd(end_ns - 1)
            is_constant = spec.weather == "constant"
            self._weather = ConstantWeather(spec) if is_constant else RecordedWeather(spec, *dates)
        self._fluctuations = None
        if spec.fluctuation_percent:
            share = 0.01 * spec.fluctuation_percent
            self._fluctuations = Fluctuations(share, spec.fluctuation_time_s, seed)

    def notes(self, end_ns: int) -> list[str]:
        if not isinstance(self._weather, RecordedWeather):
            return []
        return self._weather.notes(utc_mjd(end_ns - 10**6))  # An end at midnight adds no day.

    def data_sets(self) -> list[DataSet]:
        sets = [self._weather.data_set] if isinstance(self._weather, RecordedWeather) else []
        if self._spec.model == "nrlmsise00":
            sets.append(DataSet("Density", "NRLMSISE-00", package_version("pymsis")))
        return sets

    def log_densities(self, seconds: Array, craft_itrf: Array, sun_itrf: Array) -> Array:
        """Rows of the density's natural logarithm and its gradient per metre of height."""
        path = self._places(seconds, craft_itrf, sun_itrf)
        mjd = path.mjd
        if self._weather is None:
            rows = np.tile([log(self._spec.density_kg_m3 or 1.0), 0.0], (len(seconds), 1))
        elif self._spec.model == "jacchia71":
            rows = jacchia71(path, self._weather.at(mjd))
        else:
            rows = nrlmsise00(path, self._weather.at(mjd), three_hourly=self._spec.three_hourly_ap)
        if self._fluctuations is not None:
            rows[:, 0] += self._fluctuations.logarithms(seconds)
        return rows

    def gases(self, seconds: Array, craft_itrf: Array, sun_itrf: Array) -> Array:
        """Rows of the temperature, and of the mean molar mass in kg/mol."""
        spec, path = self._spec, self._places(seconds, craft_itrf, sun_itrf)
        if self._weather is None:
            return np.tile([spec.temperature_K, 1e-3 * spec.molar_mass_g_mol], (len(seconds), 1))
        if spec.model == "jacchia71":
            return _jacchia(jacchia.gases, path, self._weather.at(path.mjd))
        return _msis_gases(path, self._weather.at(path.mjd), spec.three_hourly_ap)

    def _places(self, seconds: Array, craft_itrf: Array, sun_itrf: Array) -> Places:
        mjd = utc_mjd(self._epoch_ns + round(1e9 * seconds[0])) + (seconds - seconds[0]) / DAY_S
        return places(craft_itrf, sun_itrf, mjd)
