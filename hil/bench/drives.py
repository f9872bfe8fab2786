"""The core's command messages as demands on single actuators, and back again for the truth."""

from collections.abc import Mapping
from math import inf, isfinite

import numpy as np

from fsw.core.local import Core
from fsw.declarations import STAMP, Record, layout, messages
from hil.drivers.base import Demand
from sil.bench_interface import COMMANDS, Array, Device, Scenario, is_written

DRIVEN_TOPICS = {
    "thruster_command": ("thrusters", "thrust_N"),
    "wheel_command": ("wheels", "torque_N_m"),
    "magnetorquer_command": ("magnetorquers", "dipole_A_m2"),
}
"""The command topics whose actuators can be on a port, with their table and their level's field."""
_LONGEST_S = 1e9


class Drive:
    """One command topic. The truth first reads the core's message, to count its bad values, and
    then the message that its actuators follow."""

    def __init__(self, topic: str, scenario: Scenario, core: Core) -> None:
        table, self._field = DRIVEN_TOPICS[topic]
        self._is_timed = table == "thrusters"
        self._reader = core.reader(topic) if topic in core.topics else None
        self._places: dict[Device, int] = {}
        self._ranges: list[tuple[float, float]] = []
        for name, spec in getattr(scenario, table).items():
            record = spec.record()
            most = record.get("max_thrust") or record.get("max_torque") or record["max_dipole"]
            self._places[Device(table, name)] = len(self._ranges)
            self._ranges.append((record.get("min_thrust", -most), most))
        self.buffer = np.zeros(1, layout(STAMP + messages()[COMMANDS[topic]].fields))
        """What the truth reads."""
        self._applied = self.buffer.copy()
        self._levels = self._applied[self._field][0]
        self._off_at_ns = np.zeros(len(self._levels), np.int64)
        self._from_core: Array | None = None
        self._changed_at: int | None = None

    def take_from_core(self, now: int) -> dict[Device, Demand]:
        if self._reader is None or not len(message := self._reader.borrow()):
            return {}
        self._from_core, self._changed_at = message, now
        if self._is_timed:  # No driver switches a heater, so the truth's follow the core.
            self._applied["heaters"] = message["heaters"]
        levels = message[self._field][0].tolist()
        on_times_s = message["on_time_s"][0].tolist() if self._is_timed else [inf] * len(levels)
        return {
            device: Demand(level, on_time_s) if isfinite(level) and on_time_s > 0 else Demand(0.0)
            for device, level, on_time_s in zip(self._places, levels, on_times_s, strict=False)
        }

    def apply_demands(self, now: int, demands: Mapping[Device, Demand]) -> None:
        """Passes those demands that are for its own actuators on to the truth."""
        for device in demands.keys() & self._places.keys():
            place, (level, on_time_s) = self._places[device], demands[device]
            least, most = self._ranges[place]
            is_off = self._is_timed and level <= 0.0
            self._levels[place] = 0.0 if is_off else min(max(level, least), most)
            self._off_at_ns[place] = now + int(1e9 * min(on_time_s, _LONGEST_S) + 0.5)
            self._changed_at = now

    def fill_buffer(self) -> bool:
        """Puts the next message for the truth into the buffer. Returns whether there was one."""
        if self._from_core is not None:
            self.buffer[:], self._from_core = self._from_core, None
        elif self._changed_at is not None:
            if self._is_timed:
                self._applied["on_time_s"] = np.maximum(self._off_at_ns - self._changed_at, 0) / 1e9
            self.buffer[:], self._changed_at = self._applied, None
        else:
            return False
        return True


class Relay:
    """A topic that goes from the core to the loop through no port."""

    def __init__(self, topic: str, message: Record, depth: int, core: Core) -> None:
        self._reader = core.reader(topic, depth=depth) if is_written(core, topic, message) else None
        self.buffer = np.zeros(depth, layout(STAMP + message.fields))

    def fill_buffer(self) -> int:
        """Returns how many messages it has put there."""
        if self._reader is None or not len(waiting := self._reader.borrow()):
            return 0
        self.buffer[: len(waiting)] = waiting
        return len(waiting)
