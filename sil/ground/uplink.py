"""What the ground sends to the spacecraft: the Earth's orientation, and the timeline."""

from collections import deque

import numpy as np

from fsw.core.local import Core, nanoseconds
from sil.environment.earth_orientation import orientation
from sil.scenario.commands import timeline
from sil.scenario.schema import Scenario

UPLOAD_PERIOD_NS = 6 * 3600 * 10**9
"""Straight lines this long follow the Earth's orientation to about 2 cm at its surface."""


class Timeline:
    """Sends each of a scenario's commands at its time, so that the store on board never fills."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._waiting = deque(timeline(scenario.commands).items())

    @property
    def next_tick(self) -> int | None:
        return self._scenario.first_tick_from(self._waiting[0][1].at_s) if self._waiting else None

    @property
    def unsent(self) -> list[str]:
        return [name for name, _ in self._waiting]

    def send_due(self, core: Core, tick: int) -> None:
        while (due := self.next_tick) is not None and due <= tick:
            _, command = self._waiting.popleft()
            command.send(core, self._scenario, self._scenario.epoch_ns + nanoseconds(command.at_s))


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
