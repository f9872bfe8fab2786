"""Switches the actuators off at the end. From a thread of its own, it serves them while the loop
pauses, and switches them off if it stalls."""

import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress

from hil.bench.pace import Pace
from hil.bench.station import DrivenStation, Station

OFF, UNCONFIRMED = "off, read back", "NOT CONFIRMED OFF"
_TIMEOUT_S, _REPEAT_S, _POLL_S = 3.0, 0.25, 0.002
_LOCK_S, _PAUSE_S = 0.5, 0.025


class Guard:
    def __init__(self, stations: Iterable[Station]) -> None:
        self.lock = threading.RLock()
        """Any thread that uses the stations holds this lock."""
        self.stall: str | None = None
        """Set once the loop has stalled."""
        self._stations = [station for station in stations if isinstance(station, DrivenStation)]
        self._is_done = threading.Event()
        self._watcher: threading.Thread | None = None

    @property
    def unconfirmed(self) -> list[str]:
        return [station.name for station in self._stations if station.off_state == UNCONFIRMED]

    def watch(self, pace: Pace, stall_s: float) -> None:
        self._watcher = threading.Thread(target=self._watch, args=(pace, stall_s), daemon=True)
        self._watcher.start()

    def finish(self) -> None:
        """Returns when every armed actuator has reported that it is off, or after a timeout."""
        was_done = self._is_done.is_set()
        self._is_done.set()
        if self._watcher is not None:
            self._watcher.join()
        if not was_done:
            self._switch_off()

    def _watch(self, pace: Pace, stall_s: float) -> None:
        real = [s for s in self._stations if s.actuator is not None and s.fitting.is_real]
        while not self._is_done.wait(_PAUSE_S):
            behind_s = (pace.now() - pace.reached_ns) / 1e9
            if behind_s > stall_s:
                self.stall = f"the loop fell more than stall_s = {stall_s:g} behind the wall clock"
                self._switch_off()
                return
            # The drivers' limits and timers act only when they are polled.
            if behind_s > _PAUSE_S and self.lock.acquire(blocking=False):
                _each(station.poll for station in real)
                self.lock.release()

    def _switch_off(self) -> None:
        is_locked = self.lock.acquire(timeout=_LOCK_S)  # The loop may hang while it holds the lock.
        left = [s for s in self._stations if s.actuator is not None and s.actuator.is_armed]
        left = [station for station in left if station.off_state != OFF]
        left.sort(key=lambda station: not station.fitting.is_real)
        began = repeat_at = time.monotonic()
        for station in left:
            station.off_state = UNCONFIRMED
        while left and (now := time.monotonic()) < began + _TIMEOUT_S:
            if now >= repeat_at:
                repeat_at = now + _REPEAT_S
                _each(station.switch_off for station in left)
            _each(station.poll for station in left)
            for station in left:
                if station.actuator is not None and station.actuator.is_off:
                    station.off_state = OFF
            left = [station for station in left if station.off_state != OFF]
            time.sleep(_POLL_S)
        if is_locked:
            self.lock.release()


def _each(calls: Iterable[Callable[[], None]]) -> None:
    """Acts on each station. One that fails stays unconfirmed, and must not keep the other actuators
    on."""
    for call in calls:
        with suppress(Exception):
            call()
