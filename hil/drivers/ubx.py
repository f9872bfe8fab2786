from collections.abc import Iterator
from math import hypot
from typing import Annotated, Literal

from pydantic import Field

from hil.drivers.gnss import NO_FIX, GnssDriver, GnssSpec
from hil.drivers.specs import Fitting
from hil.protocols import ubx
from hil.protocols.gnss import WEEK_NS, gps_of_tai
from hil.protocols.scanner import Frame
from sil.bench_interface import ANY_CASE, SECOND_NS, WGS84_RADIUS, parse_utc

_WITH_HEIGHT = (3, 4)
_MOST_LEAP_ERROR_NS = 60 * SECOND_NS


class UbxSpec(GnssSpec):
    """A u-blox receiver. The driver takes NAV-PVT, the one position with a validity flag."""

    configure: Annotated[Literal["valset", "msg", "none"], ANY_CASE] = Field(
        "valset",
        description="How to ask for NAV-PVT: `valset` (newer modules, on UART1), `msg` (older "
        "ones) or `none`",
    )

    def conflicts(self, fitting: Fitting) -> Iterator[tuple[str, str]]:
        yield from super().conflicts(fitting)
        position, _ = fitting.scenario.orbit.state(fitting.scenario.epoch_ns)
        if not fitting.is_real and hypot(*position) > WGS84_RADIUS + ubx.HIGHEST_M:
            yield "protocol", f"UBX cannot give a height above {ubx.HIGHEST_M / 1e3:.0f} km"


def _nearest(value: int, span: int) -> int:
    return (value + span // 2) % span - span // 2


class UbxDriver(GnssDriver):
    framings = ubx.FRAMINGS
    _spec: UbxSpec

    def initialise(self, now: int) -> None:
        if self._spec.configure != "none":
            self._send(ubx.request_pvt(by_valset=self._spec.configure == "valset"))

    def _take(self, frame: Frame, now: int) -> None:
        if frame.data[2:4] == ubx.NAK:
            self.troubles["the receiver refused a command"] += 1
        if frame.data[2:4] != ubx.PVT or (pvt := ubx.decode(frame)) is None:
            return
        time_ns = self._time(pvt["utc"], pvt["gps_tow_s"], pvt["nano"])
        if time_ns is not None and pvt["valid"] and pvt["fix_type"] in _WITH_HEIGHT:
            self._fix(time_ns, pvt["ecef_m"], now)
        else:
            self.troubles[NO_FIX] += 1

    @staticmethod
    def _time(utc: str | None, gps_tow_s: float, nano: int) -> int | None:
        """UTC only picks the week: a receiver may start without knowing the leap seconds."""
        try:
            time_ns = parse_utc(utc or "")
        except ValueError:
            return None
        error_ns = _nearest(round(1e9 * gps_tow_s) - gps_of_tai(time_ns)[1], WEEK_NS)
        time_ns += error_ns + _nearest(nano - time_ns - error_ns, SECOND_NS)
        return time_ns if abs(error_ns) < _MOST_LEAP_ERROR_NS else None
