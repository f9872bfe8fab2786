"""Puts a device's own clock on the bench's time scale."""

from sil.bench_interface import SECOND_NS

_WINDOW_NS = 10 * SECOND_NS


class DeviceClock:
    """The two clocks differ by the least lag of arrival in the last 10 to 20 s. So samples keep
    the device's spacing however they bunch on the way, and the clocks may drift."""

    def __init__(self) -> None:
        self._device_ns: int | None = None
        self._stamp_ns = self._window_end_ns = -(2**63)
        self._lag_ns = self._earlier_lag_ns = 0

    def stamp(self, device_ns: int, arrival_ns: int) -> int:
        """The sample's bench time, which is never after its arrival or before the previous
        stamp."""
        lag_ns = arrival_ns - device_ns
        if self._device_ns is None or device_ns < self._device_ns:  # New, or reset.
            self._lag_ns = self._earlier_lag_ns = lag_ns
        if arrival_ns >= self._window_end_ns:
            is_next = arrival_ns < self._window_end_ns + _WINDOW_NS
            self._earlier_lag_ns, self._lag_ns = self._lag_ns if is_next else lag_ns, lag_ns
            self._window_end_ns = arrival_ns + _WINDOW_NS
        self._device_ns, self._lag_ns = device_ns, min(self._lag_ns, lag_ns)
        self._stamp_ns = max(device_ns + min(self._lag_ns, self._earlier_lag_ns), self._stamp_ns)
        return self._stamp_ns
