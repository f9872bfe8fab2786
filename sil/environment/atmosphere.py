"""The density along a path: a model, the weather that drives it, and random fluctuations."""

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


def jacchia71(path: Places, weather: Indices) -> Array:
    """Rows of the density's natural logarithm and its gradient per metre of height."""
    hour_angle = path.longitude - path.sun_longitude
    points = path.height_m, path.latitude, hour_angle, path.sun_declination, path.mjd
    out = np.empty((len(hour_angle), 2))
    compiled(jacchia.log_densities)(np.column_stack(points), np.column_stack(weather[:3]), out)
    return out


def nrlmsise00(path: Places, weather: Indices, *, three_hourly: bool = False) -> Array:
    """Returns rows as `jacchia71` does. The density includes anomalous oxygen."""
    import pymsis

    def twice(values: Array) -> Array:
        return np.concatenate([values, values])

    height_m = np.maximum(path.height_m, 0.0)
    # Given all three indices pymsis downloads nothing. Without the version it would run MSIS 2.
    densities = pymsis.calculate(
        twice(_MJD_ORIGIN + np.rint(path.mjd * DAY_S).astype("timedelta64[s]")),
        twice(np.degrees(path.longitude)),
        twice(np.degrees(path.latitude)),
        1e-3 * np.concatenate([height_m, height_m + _GRADIENT_STEP_M]),
        twice(weather.f107),
        twice(weather.f107_mean),
        twice(weather.ap),
        version=0,
        geomagnetic_activity=-1 if three_hourly else 1,
    )[:, pymsis.Variable.MASS_DENSITY]
    with np.errstate(divide="ignore", invalid="ignore"):
        here, above = np.log(densities.astype(float)).reshape(2, -1)
        return np.column_stack([here, (above - here) / _GRADIENT_STEP_M])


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
        mjd = utc_mjd(self._epoch_ns + round(1e9 * seconds[0])) + (seconds - seconds[0]) / DAY_S
        path = places(craft_itrf, sun_itrf, mjd)
        if self._weather is None:
            rows = np.tile([log(self._spec.density_kg_m3 or 1.0), 0.0], (len(seconds), 1))
        elif self._spec.model == "jacchia71":
            rows = jacchia71(path, self._weather.at(mjd))
        else:
            rows = nrlmsise00(path, self._weather.at(mjd), three_hourly=self._spec.three_hourly_ap)
        if self._fluctuations is not None:
            rows[:, 0] += self._fluctuations.logarithms(seconds)
        return rows
