"""A core whose executive has this machine's clock."""

from collections.abc import Mapping, Sequence

import numpy as np

from fsw.core.local import Core
from fsw.core.task_setup import TaskSetup
from fsw.declarations import Record


class TimedCore(Core):
    is_timed = True

    def __init__(self, tasks: Sequence[TaskSetup], inputs: Mapping[str, str | Record]) -> None:
        super().__init__(tasks, inputs)
        self._clock_offset_ns = np.zeros(1, np.int64)
        self._handle.use_steady_clock(self._clock_offset_ns.data)

    def set_clock(self, time_ns: int, *, at_monotonic_ns: int) -> None:
        """Makes the clock read `time_ns` when `time.monotonic_ns` reads the other."""
        self._clock_offset_ns[0] = time_ns - at_monotonic_ns
