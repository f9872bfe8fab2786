"""The geometric positions of the Sun and the Moon in GCRF."""

import struct
from collections.abc import Callable
from pathlib import Path
from typing import Any

import erfa
import numpy as np

from fsw.support.opening import open_regular
from sil.environment.constants import ASTRONOMICAL_UNIT, DAY_S
from sil.environment.data_sets import DataSet, file_version, package_version
from sil.environment.timescales import tt_julian_date
from sil.files.errors import InputError
from sil.numerics.kernels import Array

Ephemeris = Callable[[int, Array], tuple[Array, Array]]
"""From an epoch and some seconds after it to the Sun's positions and the Moon's."""

# Each link is (centre, target) by NAIF number: 0 and 3 are the barycentres of the solar system
# and of the Earth and the Moon.
_SUN, _BARYCENTRE, _EARTH, _MOON = (0, 10), (0, 3), (3, 399), (3, 301)


def analytic(epoch_ns: int, seconds: Array) -> tuple[Array, Array]:
    """The positions by ERFA's analytic series."""
    whole, part = tt_julian_date(epoch_ns)
    dates = whole, part + seconds / DAY_S
    # The bare function, since the wrapper warns of dates a few days past 2099.
    earth_from_sun, _, _ = erfa.ufunc.epv00(*dates)
    return -ASTRONOMICAL_UNIT * earth_from_sun["p"], ASTRONOMICAL_UNIT * erfa.moon98(*dates)["p"]


def from_kernel(path: Path) -> Ephemeris:
    """A JPL planetary ephemeris in a .bsp file. It refuses dates that the file does not cover."""
    from jplephem.daf import DAF
    from jplephem.spk import SPK

    def positions(epoch_ns: int, seconds: Array) -> tuple[Array, Array]:
        whole, part = tt_julian_date(epoch_ns)
        days = part + seconds / DAY_S
        days += erfa.dtdb(whole, days, 0.0, 0.0, 0.0, 0.0) / DAY_S
        try:
            with open_regular(path) as file:
                segments = SPK(DAF(file)).segments
                sun, barycentre, earth, moon = (
                    _link(path, segments, link, whole, days)
                    for link in (_SUN, _BARYCENTRE, _EARTH, _MOON)
                )
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
        except (ValueError, TypeError, IndexError, struct.error):
            raise InputError(f"{path}: not a whole JPL ephemeris in the .bsp format.") from None
        return sun - barycentre - earth, moon - earth

    return positions


def data_set(path: str) -> DataSet:
    """Of a kernel that `from_kernel` has read, or else of the analytic series."""
    if not path:
        return DataSet("Sun and Moon", "ERFA's series", package_version("pyerfa"))
    from jplephem.spk import SPK

    with SPK.open(path) as kernel:
        last_jd = min(
            max(one.end_jd for one in kernel.segments if (one.center, one.target) == link)
            for link in (_SUN, _BARYCENTRE, _EARTH, _MOON)
        )
    return DataSet("Sun and Moon", path, file_version(Path(path)), _date(last_jd))


def _date(julian_date: float) -> str:
    return "{}-{:02}-{:02}".format(*erfa.jd2cal(julian_date, 0.0))


def _link(
    path: Path, segments: list[Any], link: tuple[int, int], whole: float, days: Array
) -> Array:
    own = [segment for segment in segments if (segment.center, segment.target) == link]
    if not own:
        raise InputError(f"{path}: it has no positions of body {link[1]} about {link[0]}.")
    metres = np.full((len(days), 3), np.nan)
    for segment in own:
        inside = (segment.start_jd <= whole + days) & (whole + days <= segment.end_jd)
        if inside.any():
            metres[inside] = 1e3 * segment.compute(whole, days[inside]).T
    if np.isnan(metres).any():
        ends = min(s.start_jd for s in own), max(s.end_jd for s in own), *(whole + days[[0, -1]])
        first, last, start, end = map(_date, ends)
        raise InputError(f"{path} covers {first} to {last}, and the run needs {start} to {end}.")
    return metres
