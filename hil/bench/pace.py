"""The bench's wall clock, and how well the loop keeps to it."""

import time
from bisect import bisect_left
from collections import Counter
from itertools import accumulate
from typing import Any

_RUN_UP_NS = 30_000_000


class Pace:
    def __init__(self, epoch_ns: int, busy_wait_s: float) -> None:
        self.busy_wait_s = busy_wait_s
        self.started_ns: int | None = None
        """When the clock started, by `time.monotonic_ns`."""
        self.reached_ns = epoch_ns
        """The bench time up to which the loop has done its work."""
        self.overruns = 0
        self.logged: list[tuple[int, float]] = []
        """Each frame's time and latency, for the owner to store and clear."""
        self._epoch_ns = epoch_ns
        self._latencies_us: Counter[float] = Counter()

    @property
    def has_started(self) -> bool:
        return self.started_ns is not None

    def start(self) -> int:
        """Returns when the epoch will be, which leaves time to prepare the first tick."""
        self.started_ns = time.monotonic_ns() + _RUN_UP_NS
        return self.started_ns

    def now(self) -> int:
        """The bench time. Before the start, it is the epoch."""
        if self.started_ns is None:
            return self._epoch_ns
        return self._epoch_ns + time.monotonic_ns() - self.started_ns

    def note_commands_written(self, release_ns: int, frame_period_ns: int) -> None:
        latency_ns = self.now() - release_ns
        self.overruns += latency_ns > frame_period_ns
        self.logged.append((release_ns, latency_ns / 1e3))
        self._latencies_us[float(f"{latency_ns / 1e3:.3g}")] += 1  # This bounds the memory.

    def timing(self) -> dict[str, Any]:
        levels = sorted(self._latencies_us)
        ranks = list(accumulate(self._latencies_us[level] for level in levels))
        shares = {"latency_median_us": 0.5, "latency_p99_us": 0.99, "latency_max_us": 1.0}
        return {"frames": self._latencies_us.total(), "overruns": self.overruns} | {
            key: levels[bisect_left(ranks, share * ranks[-1])] if levels else None
            for key, share in shares.items()
        }
