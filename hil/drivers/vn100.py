from collections.abc import Iterator
from typing import ClassVar

from pydantic import Field

from hil.drivers.imu import ImuDriver, ImuSpec
from hil.drivers.specs import Fitting
from hil.protocols import nmea, vn100
from hil.protocols.scanner import Frame
from sil.bench_interface import SECOND_NS, Triple

_BASE_PERIOD_NS = SECOND_NS // vn100.BASE_RATE_HZ
_TESLA_PER_GAUSS = 1e-4


class Vn100Spec(ImuSpec):
    """A VectorNav VN-100, as a gyro, a magnetometer or both. The driver takes binary packets that
    have the unit's time, and never the filtered rate, whose bias estimate rests on gravity."""

    kinds: ClassVar[dict[str, int]] = {"gyro": 1, "magnetometer": 1}

    divisor: int = Field(
        16, ge=1, le=800, description="A real unit sends at 800 Hz divided by this"
    )
    configure: bool = Field(
        True,
        description="Whether to set up the binary output on port 1. Otherwise the driver only "
        "listens",
    )
    at_rest_nT: Triple | None = Field(
        None, description="The magnetic field on the bench in body axes, for the join `error`"
    )

    def at_rest(self, kind: str) -> tuple[str, list[float] | None]:
        if kind == "gyro":
            return super().at_rest(kind)
        return "at_rest_nT", self.at_rest_nT and [1e-9 * field for field in self.at_rest_nT]

    def conflicts(self, fitting: Fitting) -> Iterator[tuple[str, str]]:
        return fitting.off_grid(_BASE_PERIOD_NS, from_epoch=False)


class Vn100Driver(ImuDriver):
    framings = vn100.FRAMINGS
    _spec: Vn100Spec

    def _prepare(self) -> None:
        super()._prepare()
        is_real = self._fitting.is_real
        self._packet_ns = self._spec.divisor * _BASE_PERIOD_NS if is_real else self.period_ns
        self._time_ns: int | None = None
        self._layout = f"01 {vn100.FLIGHT_FIELDS:04X}" if self._spec.configure else None

    @property
    def is_ready(self) -> bool:
        return self._time_ns is not None

    def initialise(self, now: int) -> None:
        if self._spec.configure:
            divisor = self._packet_ns // _BASE_PERIOD_NS
            self._send(nmea.sentence("VNWRG", "06", "0"))
            self._send(nmea.sentence("VNWRG,75,1", str(divisor), f"01,{vn100.FLIGHT_FIELDS:04X}"))

    def _take(self, frame: Frame, now: int) -> None:
        if frame.kind == "VNERR":
            self.troubles[
                f"the unit reported error {''.join(vn100.fields_of(frame)[1:2])[:2]}"
            ] += 1
        if frame.framing != vn100.BINARY or (packet := vn100.decode(frame)) is None:
            return
        keys = {"gyro": "gyro_rad_s", "magnetometer": "mag_gauss"}
        if not packet.keys() >= {"time_startup_ns", *(keys[kind] for kind in self._devices)}:
            self.troubles["a packet lacked the time or an unfiltered measurement"] += 1
            return
        # Noise passes a 16-bit CRC now and then, but hardly with the layout in use as well.
        self._layout = self._layout or frame.kind
        if frame.kind != self._layout:
            self.troubles["a packet had another layout"] += 1
            return
        before, self._time_ns = self._time_ns, packet["time_startup_ns"]
        if before is not None:
            self._count_lost(self._time_ns - before, self._packet_ns)
        self._measured("gyro", self._time_ns, 1.0, packet.get("gyro_rad_s", ()))
        self._measured("magnetometer", self._time_ns, _TESLA_PER_GAUSS, packet.get("mag_gauss", ()))
