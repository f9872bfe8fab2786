"""The solar and geomagnetic indices that drive the atmosphere."""

from math import floor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sil.environment.data_sets import DataSet, file_version
from sil.environment.settings import AtmosphereSpec
from sil.environment.timescales import date_of, parse_utc, utc_mjd
from sil.environment.weather_file import read_weather
from sil.environment.weather_gaps import (
    AP,
    DAILY_AP,
    FLUX,
    FORECAST_AP,
    MEAN_FLUX,
    filled,
    with_gaps_marked,
)
from sil.environment.weather_rows import MONTHLY, OBSERVED
from sil.files.errors import InputError
from sil.numerics.kernels import Array

WEATHER = "Space weather"
"""The name of its data set."""
DAY = np.dtype([("mjd", "<i4"), ("kind", "<i4"), ("line", "<i4"), ("values", "<f8", 11)])
"""`weather_rows.Day` as a record."""
# Bartels's scale: the ap of each third of a Kp, from 0 to 9.
_AP_STEPS = np.ravel(
    [
        [0, 2, 3, 4, 5, 6, 7, 9, 12, 15, 18, 22, 27, 32],
        [39, 48, 56, 67, 80, 94, 111, 132, 154, 179, 207, 236, 300, 400],
    ]
)
_KP_STEPS = np.arange(len(_AP_STEPS)) / 3
_DAYS_BEFORE = 3
"""NRLMSISE-00 looks 57 hours back."""
_KP_LAG_DAYS = 6.7 / 24
_FLARE_RATIO = 1.3


class Indices(NamedTuple):
    """The indices at some times, with the lags that the models need."""

    f107: Array
    """The solar flux of the day before."""
    f107_mean: Array
    kp: Array
    """The Kp of 6.7 hours before."""
    ap: Array
    """NRLMSISE-00's seven: daily; now, 3, 6 and 9 h before; means of 12 to 33 and 36 to 57 h."""


class ConstantWeather:
    def __init__(self, spec: AtmosphereSpec) -> None:
        kp = np.interp(spec.ap or 0.0, _AP_STEPS, _KP_STEPS) if spec.kp is None else spec.kp
        ap = np.interp(kp, _KP_STEPS, _AP_STEPS) if spec.ap is None else spec.ap
        self._values = np.array([spec.f107_sfu, spec.f107_mean_sfu, kp, *[ap] * 7])

    def at(self, mjd: Array) -> Indices:
        rows = np.broadcast_to(self._values, (len(mjd), len(self._values)))
        return Indices(rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3:])


def _days(spec: AtmosphereSpec) -> Array:
    if spec.weather_file:
        return np.array(read_weather(Path(spec.weather_file), spec.weather_percentile), DAY)
    with np.load(Path(__file__).parent / "data" / "space_weather.npz") as archive:
        return np.asarray(archive["days"])


def weather_data_set(spec: AtmosphereSpec) -> DataSet:
    return _data_set(spec.weather_file, _days(spec))


def _data_set(path: str, days: Array) -> DataSet:
    last, observed = str(date_of(int(days["mjd"][-1]))), days["mjd"][days["kind"] == OBSERVED]
    last_observed = str(date_of(int(observed[-1]))) if len(observed) else None
    source, version = (
        (path, file_version(Path(path)))
        if path
        else ("CelesTrak and NASA Marshall, as shipped", f"record of {last_observed}")
    )
    return DataSet(WEATHER, source, version, last, last_observed)


class RecordedWeather:
    """The shipped history with its forecast, or a user's file, for a run from `first_mjd` to
    `last_mjd`. It refuses a span of days that it does not cover."""

    def __init__(self, spec: AtmosphereSpec, first_mjd: float, last_mjd: float) -> None:
        self._source, days = spec.weather_file or "The shipped space weather history", _days(spec)
        self.data_set = _data_set(spec.weather_file, days)
        days, start_mjd = with_gaps_marked(days), first_mjd
        if spec.weather_from_utc:
            start_mjd = utc_mjd(parse_utc(spec.weather_from_utc))
        self._shift_days = start_mjd - first_mjd
        self._first = floor(start_mjd) - _DAYS_BEFORE
        self._days = np.arange(self._first, floor(last_mjd + self._shift_days) + 1)
        self._check_span(*days["mjd"][[0, -1]].tolist())
        later = days[np.searchsorted(days["mjd"], self._days)]
        self._is_forecast, self._is_monthly = later["kind"] != OBSERVED, later["kind"] == MONTHLY
        self._lacks_ap = self._is_monthly & np.isnan(later["values"][:, DAILY_AP:]).all(axis=1)
        self._is_flare = np.zeros(len(self._days), bool)
        self._values, self._gaps = filled(self._source, days, self._days)
        if spec.remove_flares:
            self._remove_flares(days)
        self._ap = self._values[:, AP:].ravel()

    def notes(self, last_mjd: float) -> list[str]:
        """Says which weather a run has flown up to this time, and what stood in for missing
        data."""
        first = self._first + _DAYS_BEFORE
        last = min(max(floor(last_mjd + self._shift_days), first), int(self._days[-1]))
        is_used = self._days <= last
        is_flown = is_used & (self._days >= first)
        forecast = self._days[self._is_forecast & is_flown].tolist()
        monthly = self._days[self._is_monthly & is_flown].tolist()
        flares = self._days[self._is_flare & is_used].tolist()
        notes = []
        if self._shift_days:
            notes.append(
                f"As weather_from_utc asks, the run starts in the weather of {date_of(first)}."
            )
        if not forecast or forecast[0] > first:
            end = forecast[0] - 1 if forecast else last
            notes.append(f"From {date_of(first)} to {date_of(end)} the space weather is recorded.")
        if forecast:
            notes.append(f"From {date_of(forecast[0])} the space weather is a forecast.")
        if monthly:
            notes.append(f"From {date_of(monthly[0])} the forecast is monthly, and has no storms.")
        if (self._lacks_ap & is_used).any():
            notes.append(f"The monthly forecast has no Ap, so {FORECAST_AP:g} is used.")
        for name, days in self._gaps.items():
            if gaps := days[days <= last].tolist():
                notes.append(
                    f"{name} is missing on {len(gaps)} of the days, first on {date_of(gaps[0])}. "
                    "The gaps are filled from the values around them."
                )
        if flares:
            notes.append(
                f"F10.7 was raised by a flare on {len(flares)} of the days, first on "
                f"{date_of(flares[0])}. The five-day median is used there."
            )
        return notes

    def at(self, mjd: Array) -> Indices:
        # Tables look some hours past the end of the run, where the last values do as well as any.
        days = np.minimum(mjd + self._shift_days - self._first, len(self._values) - 1e-6)
        today, slot = days.astype(int), (8 * days).astype(int)
        past = self._ap[slot[:, None] - np.arange(20)]
        means = past[:, 4:].reshape(-1, 2, 8).mean(axis=2)
        kp = np.interp(self._ap[(8 * (days - _KP_LAG_DAYS)).astype(int)], _AP_STEPS, _KP_STEPS)
        ap = np.column_stack([self._values[today, DAILY_AP], past[:, :4], means])
        return Indices(self._values[today - 1, FLUX], self._values[today, MEAN_FLUX], kp, ap)

    def _check_span(self, first: int, last: int) -> None:
        wanted = self._days
        if wanted[0] < first or wanted[-1] > last:
            raise InputError(
                f"{self._source} covers {date_of(first)} to {date_of(last)}, and the run needs "
                f"{date_of(int(wanted[0]))} to {date_of(int(wanted[-1]))}, with the three days "
                "before it. Change epoch_utc or the run's length, or in [environment.atmosphere] "
                "give a weather_file or a weather_from_utc that covers them, or constant indices."
            )

    def _remove_flares(self, days: Array) -> None:
        """Removes solar flares. One during the day's only measurement says nothing about that day's
        ultraviolet flux."""
        known = days[np.isfinite(days["values"][:, FLUX])]
        around = np.interp(
            self._days[:, None] + np.arange(-2, 3), known["mjd"], known["values"][:, FLUX]
        )
        median = np.median(around, axis=1)
        self._is_flare = self._values[:, FLUX] > _FLARE_RATIO * median
        self._values[self._is_flare, FLUX] = median[self._is_flare]
