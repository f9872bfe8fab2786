"""Stations whose device is an emulator."""

import time
from collections import Counter
from collections.abc import Mapping

from hil.bench.pace import Pace
from hil.bench.station import DrivenStation, NotReady, Station, open_line
from hil.drivers.base import Demand, Sample
from hil.drivers.specs import DeviceSpec, Fitting
from hil.emulators import EMULATORS
from hil.emulators.base import Truth
from hil.transports import open_pair, wait_for_bytes
from hil.transports.line import Line
from sil.bench_interface import Device

_TIMEOUT_S = 2.0


class Emulated(DrivenStation):
    """An emulator and its driver, on the two ends of a port in this process. Both live in the
    simulation's time, and every exchange ends within its tick."""

    def __init__(self, name: str, spec: DeviceSpec, fitting: Fitting) -> None:
        host, device = map(Line, open_pair(spec.link))
        super().__init__(name, spec, fitting, host)
        self._device_line = device
        self._now = fitting.scenario.epoch_ns
        self._sampled: list[Sample] = []

    def begin(self, *, arm: bool) -> None:
        self._emulator = self._party(EMULATORS[self.spec.protocol], self._device_line)
        self._new_driver(self._now, arm=True)
        self._parties = [self.driver, self._emulator]
        self.poll()
        self.driver.take_samples()
        if self.actuator and not self.actuator.is_ready:
            raise NotReady(self.actuator.failure or "its emulator does not answer")

    def poll(self) -> None:
        host, device = self.line, self._device_line
        while True:
            if device.received_count < host.sent_count:
                self._emulator.receive(self._await(device), self._now)
            elif host.received_count < device.sent_count:
                self.driver.receive(self._await(host), self._now)
            else:
                return

    def sense(self, now: int, truth: Truth) -> None:
        self._now = now
        self._emulator.sense(now, truth)
        if self.actuator:
            self.actuator.ask(now)

    def settle(self) -> None:
        self.poll()
        self._sampled = self._take_samples(self._now)

    def measured(self, device: Device, simulated: Sample | None) -> list[Sample]:
        return [sample for sample in self._sampled if sample.device == device and simulated]

    def feedback(self, device: Device, simulated: float) -> float:
        return self._latest[device].values[0]

    def command(self, now: int, demands: Mapping[Device, Demand]) -> None:
        if self.actuator:
            self.actuator.command(now, demands)

    def respond(self, now: int, wheel_momenta: Mapping[Device, float]) -> Mapping[Device, Demand]:
        self._now = now
        self.driver.run_timers(now)
        self.poll()
        return self._emulator.take_demands()

    def switch_off(self) -> None:
        if self.actuator:
            self.actuator.switch_off(self._now)

    def close(self) -> None:
        super().close()
        self._device_line.close()

    @property
    def troubles(self) -> Counter[str]:
        return super().troubles + self._device_line.troubles

    def _await(self, line: Line) -> bytes:
        """Waits for bytes that have been sent and have not yet arrived."""
        self._device_line.received.clear()
        self._device_line.sent.clear()
        deadline = time.monotonic() + _TIMEOUT_S
        while not (chunk := line.receive()):
            if line.port is None or time.monotonic() > deadline:
                raise NotReady(f"bytes were lost on the {self.spec.link} to an emulator")
            wait_for_bytes([line.port], _TIMEOUT_S)
        return chunk


class Facing(Station):
    """An emulator on a port, for a user's flight computer. Our core keeps the simulated sensors,
    and only that computer commands the actuators."""

    def __init__(self, name: str, spec: DeviceSpec, fitting: Fitting, pace: Pace) -> None:
        super().__init__(name, spec, fitting, open_line(spec))
        self._pace = pace

    def begin(self, *, arm: bool) -> None:
        self._emulator = self._party(EMULATORS[self.spec.protocol], self.line)
        self._parties = [self._emulator]

    def poll(self) -> None:
        self.line.has_returned()
        self.line.drain(lambda chunk: self._emulator.receive(chunk, self._pace.now()))

    def sense(self, now: int, truth: Truth) -> None:
        self._emulator.sense(now, truth)
        for device in filter(truth.get, truth):
            self._count(device, now)

    def respond(self, now: int, wheel_momenta: Mapping[Device, float]) -> Mapping[Device, Demand]:
        return self._emulator.take_demands()
