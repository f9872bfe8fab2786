"""The mission plan's slots for burns, and their way up."""

from collections import deque

import numpy as np

from fsw.core.local import Core, nanoseconds
from sil.environment.orbit_spec import RepeatingSpec
from sil.numerics.kernels import Array
from sil.numerics.streams import stream
from sil.scenario.schema import Scenario

MOST_WAITING = 230
"""On board. The store has room for 256, and is cleared once an orbit."""
_IN_A_COMMAND = 4


def mission_slots(scenario: Scenario) -> Array:
    """Each one's start and end, in seconds from the epoch."""
    spec, orbit = scenario.ground.slots, scenario.orbit
    if spec is None or not isinstance(orbit, RepeatingSpec):
        return np.zeros((0, 2))
    if spec.listed_s is not None:
        return np.array(spec.listed_s, float).reshape(-1, 2)
    table = orbit.table
    period_s, part_s = table.period_s, table.period_s / spec.parts
    orbits = int((scenario.flown_s + spec.lead_s) / period_s) + 2
    draws = stream(scenario.seed, "slots").random((orbits, spec.parts + 1))
    parts = np.sort(np.argsort(draws[:, 1:], axis=1)[:, : spec.per_orbit], axis=1)
    # The nodes stray by under a second from even spacing.
    nodes_s = period_s * np.arange(orbits) - table.seconds_into_cycle(scenario.epoch_ns) % period_s
    starts = (nodes_s[:, None] + part_s * (parts - 0.5))[100.0 * draws[:, 0] >= spec.busy_percent]
    starts = starts[starts >= 0.0]
    return np.column_stack([starts, starts + part_s])


class SlotUploads:
    """`command_id` goes with every command that it sends."""

    def __init__(self, scenario: Scenario, command_id: int) -> None:
        slots_ns = scenario.epoch_ns + np.rint(1e9 * mission_slots(scenario)).astype(np.int64)
        self._unsent: deque[tuple[int, int]] = deque(map(tuple, slots_ns.tolist()))
        self._waiting: deque[int] = deque()
        self._lead_ns = nanoseconds(scenario.ground.slots.lead_s) if scenario.ground.slots else 0
        self._command_id = command_id

    def send_due(self, core: Core, time_ns: int, next_time_ns: int) -> None:
        while self._waiting and self._waiting[0] < time_ns:
            self._waiting.popleft()
        while (
            self._unsent
            and self._unsent[0][0] <= next_time_ns + self._lead_ns
            and len(self._waiting) + _IN_A_COMMAND <= MOST_WAITING
        ):
            slots = [self._unsent.popleft() for _ in range(min(_IN_A_COMMAND, len(self._unsent)))]
            self._waiting.extend(start for start, _ in slots)
            core.offer_slots(time_ns, slots, command_id=self._command_id)
