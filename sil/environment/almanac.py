"""Computes the rows of the sky table, which would be too slow at every step."""

import erfa
import numpy as np

from sil.environment.constants import ASTRONOMICAL_UNIT, DAY_S, EARTH_RATE
from sil.environment.earth_orientation import orientation
from sil.environment.timescales import DAY_NS, ORIGIN_JD, tt_julian_date
from sil.kernels import Array


def sun_and_moon(epoch_ns: int, seconds: Array) -> tuple[Array, Array]:
    """Geometric positions in GCRF, from ERFA's series."""
    whole, part = tt_julian_date(epoch_ns)
    dates = whole, part + seconds / DAY_S
    # The bare function, since the wrapper warns of dates a few days past 2099.
    earth_from_sun, _, _ = erfa.ufunc.epv00(*dates)
    return -ASTRONOMICAL_UNIT * earth_from_sun["p"], ASTRONOMICAL_UNIT * erfa.moon98(*dates)["p"]


def tabulate_sky(epoch_ns: int, seconds: Array) -> Array:
    earth = orientation(epoch_ns, seconds)
    days, rest_ns = divmod(epoch_ns, DAY_NS)
    # The whole turn from the pole of date to the Earth's axes, less EARTH_RATE times the seconds.
    spin_phase = (
        erfa.era00(ORIGIN_JD + days, rest_ns / DAY_NS)
        + EARTH_RATE * earth.ut1_minus_tai_s
        + (earth.tio_locator - earth.cio_locator)
    )
    angles = earth.cip_x, earth.cip_y, spin_phase, earth.pole_x, earth.pole_y
    return np.column_stack([*angles, *sun_and_moon(epoch_ns, seconds)])
