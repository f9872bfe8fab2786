from typing import Annotated, Literal

from pydantic import Field

from hil.drivers.gnss import NO_FIX, GnssDriver, GnssSpec
from hil.protocols import novatel
from hil.protocols.gnss import WEEK_NS, tai_of_gps
from hil.protocols.scanner import Frame
from sil.bench_interface import ANY_CASE

_NOT_MEASURED = ("NONE", "FIXEDPOS", "FIXEDHEIGHT", "PROPAGATED")
_TIME_IS_SET = range(100, 200)
"""The time statuses from COARSE to FINESTEERING."""


class NovatelSpec(GnssSpec):
    """A NovAtel OEM6 or OEM7. The driver takes BESTXYZ or BESTPOS, in either form."""

    logs: Annotated[Literal["binary", "ascii"], ANY_CASE] = Field(
        "binary", description="The form that is asked for and emulated: `binary` or `ascii`"
    )
    configure: Annotated[Literal["com1", "com2", "com3", "none"], ANY_CASE] = Field(
        "com1",
        description="The receiver's port on which to log BESTXYZ. With `none`, the driver only "
        "listens",
    )


class NovatelDriver(GnssDriver):
    framings = novatel.FRAMINGS
    _spec: NovatelSpec

    def initialise(self, now: int) -> None:
        if self._spec.configure != "none":
            log = f"{self._spec.configure} BESTXYZ{self._spec.logs[0]}".upper()
            self._send(f"LOG {log} ONTIME {self.period_ns / 1e9:g}\r\n".encode())

    def _take(self, frame: Frame, now: int) -> None:
        if (frame.framing, frame.kind) == (novatel.REPLY, "ERROR"):
            self.troubles["the receiver refused a command"] += 1
        log = novatel.decode(frame)
        if log is None or "ecef_m" not in log:
            return
        is_timed = (
            log["time_status"] in _TIME_IS_SET
            and 0 < log["gps_week"] < 2**16
            and 0.0 <= log["gps_tow_s"] < WEEK_NS / 1e9
        )
        if is_timed and log["valid"] and log["pos_type"] not in _NOT_MEASURED:
            self._fix(tai_of_gps(log["gps_week"], log["gps_tow_s"]), log["ecef_m"], now)
        else:
            self.troubles[NO_FIX] += 1
