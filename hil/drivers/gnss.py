"""What the receivers' drivers share."""

from collections.abc import Iterator, Sequence
from math import hypot
from typing import ClassVar

from pydantic import Field

from hil.drivers.base import Driver
from hil.drivers.specs import Fitting, SensorSpec
from hil.protocols.gnss import GPS_ORIGIN_NS, WEEK_NS
from sil.bench_interface import DAY_NS, Triple

NO_FIX = "a sample had no valid fix"
ROLLOVER_DAYS = 1024 * 7
_LOWEST_M = 6.3e6
"""The least distance from the Earth's centre that counts as a fix. Receivers without one send zeros
under a good checksum."""


class GnssSpec(SensorSpec):
    """A GNSS receiver, whose antenna is taken to be at the centre of mass."""

    kinds: ClassVar[dict[str, int]] = {"gps": 1}

    at_rest_ecef_m: Triple | None = Field(
        None, description="The surveyed position of the antenna, for the join `error`"
    )

    def at_rest(self, kind: str) -> tuple[str, list[float] | None]:
        return "at_rest_ecef_m", self.at_rest_ecef_m

    def conflicts(self, fitting: Fitting) -> Iterator[tuple[str, str]]:
        yield from fitting.off_grid(10**6, from_epoch=True)
        if not fitting.is_real and fitting.scenario.epoch_ns < GPS_ORIGIN_NS + WEEK_NS:
            yield "protocol", "the scenario's epoch is before GPS week 1, in January 1980"


def rollovers_behind(time_ns: int, now: int) -> int:
    """How often 1024 weeks must be added to bring a receiver's date nearest to the present."""
    return round((now - time_ns) / (ROLLOVER_DAYS * DAY_NS))


class GnssDriver(Driver):
    has_absolute_time = True

    def _prepare(self) -> None:
        self._latest_ns: int | None = None

    def _fix(self, time_ns: int, ecef_m: Sequence[float] | None, now: int) -> None:
        """Takes a fix. If two messages are for the same epoch, only the first counts."""
        time_ns += rollovers_behind(time_ns, now) * ROLLOVER_DAYS * DAY_NS
        if ecef_m is None or hypot(*ecef_m) < _LOWEST_M:
            self.troubles[NO_FIX] += 1
        elif time_ns != self._latest_ns:
            self._latest_ns = time_ns
            self._deliver(self._fitting.served[0], time_ns, ecef_m)
