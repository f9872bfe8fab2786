"""The Earth's orientation: IAU 2006/2000A from ERFA, corrected by the IERS's daily table."""

from functools import cache, lru_cache
from math import radians
from pathlib import Path
from typing import NamedTuple

import astropy_iers_data
import erfa
import numpy as np

from sil.environment.constants import DAY_S
from sil.environment.data_sets import DataSet, package_version
from sil.environment.timescales import (
    DAY_NS,
    ORIGIN_JD,
    date_of,
    leap_seconds_expire,
    tai_minus_utc_s,
    tt_julian_date,
    utc_mjd,
)
from sil.numerics.kernels import Array

_ARCSECOND = radians(1 / 3600)
# Columns of finals2000A.all for xp, yp, UT1 - UTC, dX and dY.
_BULLETIN_A = [(18, 27), (37, 46), (58, 68), (97, 106), (116, 125)]
_BULLETIN_B = [(134, 144), (144, 154), (154, 165), (165, 175), (175, 185)]
_UNITS = np.array([_ARCSECOND, _ARCSECOND, 1.0, 1e-3 * _ARCSECOND, 1e-3 * _ARCSECOND])


class Orientation(NamedTuple):
    """Angles in radians, each an array over the times asked for."""

    cip_x: Array
    cip_y: Array
    cio_locator: Array
    tio_locator: Array
    ut1_minus_tai_s: Array
    pole_x: Array
    pole_y: Array


@cache
def _table() -> tuple[int, list[bytes]]:
    """The first day (MJD), and a line for each day that has values."""
    lines = Path(astropy_iers_data.IERS_A_FILE).read_bytes().splitlines()
    while not lines[-1][58:68].strip():
        lines.pop()
    return int(float(lines[0][7:15])), lines


@lru_cache(maxsize=64)
def _day(mjd: int) -> Array:
    """xp, yp, UT1 - TAI, dX and dY at 0 h UTC; outside the table, those of its nearest day."""
    first, lines = _table()
    index = min(max(mjd - first, 0), len(lines) - 1)
    line = lines[index]
    columns = _BULLETIN_B if line[154:165].strip() else _BULLETIN_A
    values: Array = _UNITS * [float(line[start:end].strip() or 0.0) for start, end in columns]
    values[2] -= tai_minus_utc_s(first + index)
    return values


def orientation(epoch_ns: int, seconds: Array) -> Orientation:
    """The orientation at some seconds after an epoch. The daily values are interpolated
    linearly."""
    rows = []
    for elapsed in seconds.tolist():
        day, fraction = divmod(utc_mjd(epoch_ns + round(elapsed * 1e9)), 1.0)
        rows.append((1.0 - fraction) * _day(int(day)) + fraction * _day(int(day) + 1))
    pole_x, pole_y, ut1_minus_tai_s, dx, dy = np.transpose(rows)
    whole, part = tt_julian_date(epoch_ns)
    dates = whole, part + seconds / DAY_S
    x, y, s = erfa.xys06a(*dates)
    return Orientation(x + dx, y + dy, s, erfa.sp00(*dates), ut1_minus_tai_s, pole_x, pole_y)


@lru_cache(maxsize=2)
def _at(time_ns: int) -> tuple[Orientation, Array, tuple[float, float]]:
    """The orientation at one instant, the rotation to the equator of date, and UT1 as a date."""
    earth = Orientation(*(values[0] for values in orientation(time_ns, np.zeros(1))))
    days, rest_ns = divmod(time_ns, DAY_NS)
    ut1 = ORIGIN_JD + days, float(rest_ns / 1e9 + earth.ut1_minus_tai_s) / DAY_S
    return earth, erfa.c2ixys(earth.cip_x, earth.cip_y, earth.cio_locator), ut1


def cirs_from_gcrf(time_ns: int) -> Array:
    """The rotation to the equator of date."""
    return _at(time_ns)[1]


def rotation_angle(time_ns: int) -> float:
    """The Earth rotation angle, measured from the origin of the equator of date."""
    return float(erfa.era00(*_at(time_ns)[2]))


def itrf_from_cirs(time_ns: int) -> Array:
    earth, _, ut1 = _at(time_ns)
    wobble = erfa.pom00(earth.pole_x, earth.pole_y, earth.tio_locator)
    return np.array(erfa.c2tcio(np.eye(3), erfa.era00(*ut1), wobble))


def teme_from_gcrf(time_ns: int) -> Array:
    """TEME is the frame that the sidereal time of 1982 turns into the Earth's axes."""
    _, of_date, ut1 = _at(time_ns)
    return np.array(erfa.rz(erfa.era00(*ut1) - erfa.gmst82(*ut1), of_date))


def coverage_notes(start_ns: int, end_ns: int) -> list[str]:
    """Says what stands in for the table where a span of time leaves it."""
    first, lines = _table()
    last = first + len(lines) - 1
    if first <= utc_mjd(start_ns) and utc_mjd(end_ns) <= last:
        return []
    return [
        f"The Earth orientation table covers {date_of(first)} to {date_of(last)}. Outside it, "
        "polar motion and UT1 - TAI keep the values of its nearest day. A newer "
        "astropy-iers-data reaches further."
    ]


def data_sets() -> list[DataSet]:
    first, lines = _table()
    measured = next(at for at in reversed(range(len(lines))) if lines[at][57:58] == b"I")
    dates = (str(date_of(first + at)) for at in (len(lines) - 1, measured))
    version = package_version("astropy-iers-data")
    return [
        DataSet("Earth orientation", "IERS finals2000A", version, *dates),
        DataSet("Leap seconds", "IERS Bulletin C", version, leap_seconds_expire()),
    ]
