"""Uploads the Earth's orientation to the tasks that read it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sil.ground.agents.base import Agent
from sil.scenario.schema import Scenario

if TYPE_CHECKING:
    from fsw.core.local import Core


UPLOAD_PERIOD_NS = 6 * 3600 * 10**9
"""Straight lines this long follow the Earth's orientation to about 2 cm at its surface."""


def upload_earth_orientation(core: Core, time_ns: int) -> None:
    import numpy as np

    from sil.environment.earth_orientation import orientation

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


class EarthOrientationUploads(Agent):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._next_upload_ns = scenario.epoch_ns

    @classmethod
    def serves(cls, scenario: Scenario) -> bool:
        return bool(scenario.readers_of("EarthOrientation"))

    def begin_batch(self, core: Core, start_ns: int, end_ns: int) -> None:
        if start_ns >= self._next_upload_ns:
            upload_earth_orientation(core, start_ns)
            self._next_upload_ns += UPLOAD_PERIOD_NS


AGENT = EarthOrientationUploads
