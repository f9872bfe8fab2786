"""Inertial units whose clocks start at the epoch. Without a sample they send nothing."""

from math import degrees

from hil.emulators.base import Emulator, Truth, within_f32
from hil.protocols import lines, nmea, stim300, vn100
from hil.protocols.scanner import Frame
from sil.bench_interface import ZERO, Vector, add_scaled, quaternion, rotate, scale, vector

_GAUSS_PER_TESLA = 1e4


class _Unit(Emulator):
    def _in_own_axes(self, values: Vector) -> Vector:
        return rotate(quaternion(self._spec.q_device_from_body), values)


class Stim300Emulator(_Unit):
    framings = lines.FRAMINGS

    def _prepare(self) -> None:
        self._period_s = self._fitting.periods_ns[0] / 1e9
        self._angle_deg = ZERO

    def sense(self, now: int, truth: Truth) -> None:
        unit = self._spec.gyro_unit
        for sample in filter(None, truth.values()):
            output = scale(degrees(1.0), self._in_own_axes(vector(sample.values)))
            if unit == "incremental":
                output = scale(self._period_s, output)
            elif unit == "integrated":
                output = self._angle_deg = add_scaled(self._angle_deg, self._period_s, output)
            counter = (sample.time_ns - self._epoch_ns) // stim300.COUNT_NS
            self._send(stim300.encode_gyro(stim300.counts_of(output, unit), 0, counter))

    def _take(self, frame: Frame, now: int) -> None:
        if lines.decode(frame) == stim300.ASK_CONFIGURATION.decode().strip():
            self._send(stim300.encode_configuration(1.0 / self._period_s, self._spec.gyro_unit))


class Vn100Emulator(_Unit):
    """It always sends the driver's layout. It echoes a write to a register, and otherwise ignores
    it."""

    framings = vn100.FRAMINGS

    def _prepare(self) -> None:
        self._latest = {"gyro": ZERO, "magnetometer": ZERO}

    def sense(self, now: int, truth: Truth) -> None:
        samples = list(filter(None, truth.values()))
        for sample in samples:
            kind = self._fitting.kind_of(sample.device)
            factor = _GAUSS_PER_TESLA if kind == "magnetometer" else 1.0
            axes = scale(factor, self._in_own_axes(vector(sample.values)))
            self._latest[kind] = vector([within_f32(x) for x in axes])
        if samples:
            time_ns = samples[0].time_ns - self._epoch_ns
            self._send(vn100.encode_flight_fields(time_ns, *self._latest.values()))

    def _take(self, frame: Frame, now: int) -> None:
        if frame.framing != vn100.ASCII:
            return
        fields = vn100.fields_of(frame)
        if fields[0] == "VNWRG":
            self._send(nmea.sentence(*fields))
        elif fields == ["VNRRG", "01"]:
            self._send(nmea.sentence(*fields, "VN-100"))
        else:
            self._send(nmea.sentence("VNERR", "08" if fields[0] == "VNRRG" else "04"))
