"""The solar and geomagnetic indices that drive the atmosphere."""

from math import floor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sil.environment.celestrak import MONTHLY, OBSERVED, read_celestrak
from sil.environment.settings import AtmosphereSpec
from sil.environment.timescales import date_of
from sil.errors import InputError
from sil.kernels import Array

DAY = np.dtype([("mjd", "<i4"), ("kind", "<i4"), ("line", "<i4"), ("values", "<f8", 11)])
"""`celestrak.Day` as a record."""
_FLUX, _MEAN_FLUX, _DAILY_AP, _AP = 0, 1, 2, 3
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
_FORECAST_AP = 15.0


class Indices(NamedTuple):
    """At some times, with the lags that the models want."""

    f107: Array
    """Of the day before."""
    f107_mean: Array
    kp: Array
    """Of 6.7 hours before."""
    ap: Array
    """NRLMSISE-00's seven: daily; now, 3, 6 and 9 h before; means of 12 to 33 and 36 to 57 h."""


class ConstantWeather:
    def __init__(self, spec: AtmosphereSpec) -> None:
        kp = np.interp(spec.ap or 0.0, _AP_STEPS, _KP_STEPS) if spec.kp is None else spec.kp
        ap = np.interp(kp, _KP_STEPS, _AP_STEPS) if spec.ap is None else spec.ap
        self._values = np.array([spec.f107_sfu, spec.f107_mean_sfu, kp, *[ap] * 7])
        self.notes: list[str] = []

    def at(self, mjd: Array) -> Indices:
        rows = np.broadcast_to(self._values, (len(mjd), len(self._values)))
        return Indices(rows[:, 0], rows[:, 1], rows[:, 2], rows[:, 3:])


class RecordedWeather:
    """The shipped history or a user's file. It refuses a span of days that it does not cover."""

    def __init__(self, spec: AtmosphereSpec, first_mjd: float, last_mjd: float) -> None:
        if spec.weather_file:
            self._source = spec.weather_file
            days = np.array(read_celestrak(Path(spec.weather_file)), DAY)
        else:
            self._source = "The shipped space weather history"
            with np.load(Path(__file__).parent / "data" / "space_weather.npz") as archive:
                days = archive["days"]
        self.notes: list[str] = []
        self._first = floor(first_mjd) - _DAYS_BEFORE
        wanted = np.arange(self._first, floor(last_mjd) + 1)
        self._values = self._fill(days, wanted)
        if spec.remove_flares:
            self._remove_flares(days, wanted)
        self._ap = self._values[:, _AP:].ravel()

    def at(self, mjd: Array) -> Indices:
        # Tables look some hours past the end of the run, where the last values do as well as any.
        days = np.minimum(mjd - self._first, len(self._values) - 1e-6)
        today, slot = days.astype(int), (8 * days).astype(int)
        past = self._ap[slot[:, None] - np.arange(20)]
        means = past[:, 4:].reshape(-1, 2, 8).mean(axis=2)
        kp = np.interp(self._ap[(8 * (days - _KP_LAG_DAYS)).astype(int)], _AP_STEPS, _KP_STEPS)
        ap = np.column_stack([self._values[today, _DAILY_AP], past[:, :4], means])
        return Indices(self._values[today - 1, _FLUX], self._values[today, _MEAN_FLUX], kp, ap)

    def _fill(self, days: Array, wanted: Array) -> Array:
        """A row for each wanted day. Only days that lead to a monthly forecast are interpolated."""
        first, last = days["mjd"][[0, -1]].tolist()
        if wanted[0] < first or wanted[-1] > last:
            raise InputError(
                f"{self._source} covers {date_of(first)} to {date_of(last)}, and the run needs "
                f"{date_of(int(wanted[0]))} to {date_of(int(wanted[-1]))}, with the three days "
                "before it. Give a CelesTrak file that covers them, or constant indices."
            )
        later = days[np.searchsorted(days["mjd"], wanted)]
        gaps = wanted[(later["mjd"] != wanted) & (later["kind"] != MONTHLY)]
        if len(gaps):
            raise InputError(f"{self._source}: there is no row for {date_of(int(gaps[0]))}.")
        start = np.searchsorted(days["mjd"], wanted[0], side="right") - 1
        used = days[start : np.searchsorted(days["mjd"], wanted[-1]) + 1].copy()
        self._complete(used)
        if (forecast := wanted[later["kind"] != OBSERVED]).size:
            self.notes.append(f"From {date_of(int(forecast[0]))} the space weather is a forecast.")
        return np.column_stack([np.interp(wanted, used["mjd"], row) for row in used["values"].T])

    def _complete(self, used: Array) -> None:
        flux, ap = used["values"][:, :_DAILY_AP], used["values"][:, _DAILY_AP:]
        is_blank = np.isnan(ap) & (used["kind"] == MONTHLY)[:, None]
        if is_blank.any():
            ap[is_blank] = _FORECAST_AP
            self.notes.append(f"The monthly forecast has no Ap, so {_FORECAST_AP:g} is used.")
        for name, values, low, high in (("F10.7", flux, 40, 1500), ("ap", ap, 0, 400)):
            is_bad = ~((values >= low) & (values <= high))
            if is_bad.any():
                row, value = used[is_bad.any(axis=1)][0], values[is_bad][0]
                shown = "missing" if np.isnan(value) else f"{value:g}, outside {low} to {high}"
                raise InputError(f"{self._source}:{row['line']}: {name} is {shown}.")

    def _remove_flares(self, days: Array, wanted: Array) -> None:
        """A flare during the day's one measurement says nothing of the day's ultraviolet."""
        known = days[np.isfinite(days["values"][:, _FLUX])]
        around = np.interp(
            wanted[:, None] + np.arange(-2, 3), known["mjd"], known["values"][:, _FLUX]
        )
        median = np.median(around, axis=1)
        is_flare = self._values[:, _FLUX] > _FLARE_RATIO * median
        self._values[is_flare, _FLUX] = median[is_flare]
        if is_flare.any():
            self.notes.append(
                f"F10.7 was raised by a flare on {is_flare.sum()} of the days, first on "
                f"{date_of(int(wanted[is_flare][0]))}. The five-day median is used there."
            )
