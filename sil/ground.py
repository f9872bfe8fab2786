"""What the ground uploads to the spacecraft."""

import numpy as np

from fsw.core import Core
from sil.environment.earth_orientation import orientation

UPLOAD_PERIOD_NS = 6 * 3600 * 10**9
"""Straight lines this long follow the Earth's orientation to about 2 cm at its surface."""


def upload_earth_orientation(core: Core, time_ns: int) -> None:
    period_s = 1e-9 * UPLOAD_PERIOD_NS
    earth = orientation(time_ns, np.array([0.0, period_s]))
    cip = np.array([earth.cip_x, earth.cip_y, earth.cio_locator]).T
    core.publish(
        "earth_orientation",
        time_ns,
        cip_rad=cip[0],
        cip_rate_rad_s=(cip[1] - cip[0]) / period_s,
        ut1_minus_tai_s=earth.ut1_minus_tai_s[0],
        ut1_minus_tai_rate=(earth.ut1_minus_tai_s[1] - earth.ut1_minus_tai_s[0]) / period_s,
        polar_motion_rad=(earth.pole_x.mean(), earth.pole_y.mean()),
    )
