"""A value for each day of a run, from rows of space weather that have gaps."""

from typing import NamedTuple

import numpy as np

from sil.environment.timescales import date_of
from sil.environment.weather_rows import MONTHLY
from sil.files.errors import InputError
from sil.numerics.kernels import Array

FLUX, MEAN_FLUX, DAILY_AP, AP = 0, 1, 2, 3
"""The columns of a day's values. The eight 3-hourly ap come last."""
LONGEST_GAP_DAYS = 31
FORECAST_AP = 15.0
_INDICES = (
    ("F10.7", slice(FLUX, MEAN_FLUX), 40, 1500),
    ("F10.7's 81-day mean", slice(MEAN_FLUX, DAILY_AP), 40, 1500),
    ("Ap", slice(DAILY_AP, None), 0, 400),
)
"""Each one's name, columns and range."""
_PLACEHOLDERS = (999.0, 999.9, 9999.0, 9999.9)


class Filled(NamedTuple):
    values: Array
    gaps: dict[str, Array]
    """For each index, the days on which a daily row should have given it and did not."""


def with_gaps_marked(days: Array) -> Array:
    """NaN for each value that stands for no measurement: a flux of zero, a negative one, or a row
    of nines."""
    days = days.copy()
    values = days["values"]
    values[(values < 0) | np.isin(values, _PLACEHOLDERS)] = np.nan
    values[:, :DAILY_AP][values[:, :DAILY_AP] == 0] = np.nan
    return days


def _complete_ap(days: Array) -> None:
    """Within a day, the daily Ap and the 3-hourly values stand in for each other."""
    ap = days["values"][:, DAILY_AP:]
    counts = np.isfinite(ap[:, 1:]).sum(axis=1)
    lacks_daily = np.isnan(ap[:, 0]) & (counts > 0)
    ap[lacks_daily, 0] = np.nansum(ap[lacks_daily, 1:], axis=1) / counts[lacks_daily]
    ap[np.isnan(ap[:, 0]) & (days["kind"] == MONTHLY), 0] = FORECAST_AP
    ap[:] = np.where(np.isnan(ap), ap[:, :1], ap)


def filled(source: str, days: Array, wanted: Array) -> Filled:
    """Interpolates between the nearest days that have a value. `days` has its gaps marked, and
    spans `wanted`. Only rows that are used are checked."""
    at = np.searchsorted(days["mjd"], wanted)
    is_daily, lacks_row = days["kind"][at] != MONTHLY, days["mjd"][at] != wanted
    lacks_value, days = np.isnan(days["values"][at]) | lacks_row[:, None], days.copy()
    _complete_ap(days)
    columns, gaps = [], {}
    for name, part, low, high in _INDICES:
        known = days[~np.isnan(days["values"][:, part]).any(axis=1)]
        _check_gaps(source, name, known, wanted[is_daily], days)
        start = max(np.searchsorted(known["mjd"], wanted[0], side="right") - 1, 0)
        used = known[start : np.searchsorted(known["mjd"], wanted[-1]) + 1]
        values = used["values"][:, part]
        if (is_bad := (values < low) | (values > high)).any():
            line, value = used["line"][is_bad.any(axis=1)][0], values[is_bad][0]
            raise InputError(f"{source}:{line}: {name} is {value:g}, outside {low} to {high}.")
        columns += [np.interp(wanted, used["mjd"], column) for column in values.T]
        is_expected = is_daily if name == "Ap" else is_daily | ~lacks_row
        gaps[name] = wanted[lacks_value[:, part].any(axis=1) & is_expected]
    return Filled(np.column_stack(columns), gaps)


def _check_gaps(source: str, name: str, known: Array, wanted: Array, days: Array) -> None:
    if not len(known):
        raise InputError(f"{source}: no row has a value of {name}.")
    ends = np.concatenate([days["mjd"][:1] - 1, known["mjd"], days["mjd"][-1:] + 1])
    later = np.searchsorted(ends, wanted)
    is_long = (ends[later] != wanted) & (ends[later] - ends[later - 1] > LONGEST_GAP_DAYS + 1)
    if is_long.any():
        before, after = ends[later[is_long][0] - 1 :][:2].tolist()
        raise InputError(
            f"{source}: {name} is missing from {date_of(before + 1)} to "
            f"{date_of(after - 1)}. Only a gap of up to {LONGEST_GAP_DAYS} days is filled."
        )
