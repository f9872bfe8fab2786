"""A station is one table of a bench file at run time. The loop knows all three kinds of station
through this interface."""

from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Mapping
from functools import partial
from typing import Any, TypeVar

from hil.drivers import DRIVERS
from hil.drivers.base import ActuatorDriver, Demand, Driver, Endpoint, Sample
from hil.drivers.clock import DeviceClock
from hil.drivers.specs import DeviceSpec, Fitting
from hil.emulators.base import Truth
from hil.transports import open_port
from hil.transports.line import Line
from sil.bench_interface import Device

AnyEndpoint = TypeVar("AnyEndpoint", bound=Endpoint)


class NotReady(Exception):
    """A device did not answer as it should. The text is the cause."""


def open_line(spec: DeviceSpec) -> Line:
    opener = partial(open_port, spec.port or "", spec.baud)
    return Line(opener(), opener)


class Station:
    """Times are the bench's: the scenario's epoch, and what has passed since."""

    drives_truth = True
    """Whether its actuators take their demands from it, and not straight from the core."""

    def __init__(self, name: str, spec: DeviceSpec, fitting: Fitting, line: Line) -> None:
        self.name, self.spec, self.fitting = name, spec, fitting
        self.line = line
        """The end of the port whose bytes are stored in the run folder."""
        self.samples = 0
        """The count of valid samples, for the served device that has the most."""
        self.off_state: str | None = None
        self._counts: Counter[Device] = Counter()
        self._recent: deque[int] = deque(maxlen=32)
        self._parties: list[Endpoint] = []

    def begin(self, *, arm: bool) -> None:
        """Starts afresh, and returns once the device is ready. Raises `NotReady`."""

    def poll(self) -> None:
        """Does the work that does not wait for a tick."""

    def sense(self, now: int, truth: Truth) -> None:
        """Takes the truth's samples, as the first call of a tick that has any. If no port is
        outside this process, the call comes ahead of the wall clock."""

    def settle(self) -> None:
        """Waits for its bytes. It is called once every station has sensed, so that their bytes
        travel at the same time."""

    def measured(self, device: Device, simulated: Sample | None) -> list[Sample]:
        """What the core gets of a sensor that is due."""
        return [simulated] if simulated else []

    def feedback(self, device: Device, simulated: float) -> float:
        """What the core gets of a wheel's speed, or of whether a thruster fires."""
        return simulated

    def command(self, now: int, demands: Mapping[Device, Demand]) -> None:
        """Takes the core's demands on any actuators."""

    def respond(self, now: int, wheel_momenta: Mapping[Device, float]) -> Mapping[Device, Demand]:
        """Ends a tick. Returns the new demands on the truth's actuators."""
        return {}

    def close(self) -> None:
        self.line.close()

    @property
    def troubles(self) -> Counter[str]:
        troubles = sum((party.troubles for party in self._parties), self.line.troubles)
        strays = sum(party.stray_bytes for party in self._parties)
        return troubles + Counter({"a byte was in no good frame": strays})

    @property
    def state(self) -> str:
        return "ok" if self.line.port else "port lost"

    def status(self, now: int) -> dict[str, Any]:
        recent = self._recent
        span_ns = recent[-1] - recent[0] if recent else 0
        return {
            "name": self.name,
            "protocol": self.spec.protocol,
            "mode": self.spec.mode,
            "join": self.spec.join if self.fitting.is_real else None,
            "port": self.spec.port or self.spec.link,
            "samples": self.samples,
            "rate_hz": 1e9 * (len(recent) - 1) / span_ns if span_ns else None,
            "age_s": max(now - recent[-1], 0) / 1e9 if recent else None,
            "errors": dict(self.troubles),
            "state": self.off_state or self.state,
        }

    def _party(self, kind: type[AnyEndpoint], line: Line) -> AnyEndpoint:
        return kind(self.spec, self.fitting, line.send, on_datagrams=line.is_datagram)

    def _count(self, device: Device, time_ns: int) -> None:
        self._counts[device] += 1
        if self._counts[device] > self.samples:
            self.samples += 1
            self._recent.append(time_ns)


class DrivenStation(Station, ABC):
    """A station that has one of our drivers on its line."""

    driver: Driver
    actuator: ActuatorDriver | None = None
    """The same driver if it drives actuators, and otherwise None."""

    @abstractmethod
    def switch_off(self) -> None:
        """Sends the off command once. Call `poll` and repeat it until the driver reports that all
        is off."""

    def _new_driver(self, now: int, *, arm: bool) -> None:
        self.driver = self._party(DRIVERS[self.spec.protocol].driver, self.line)
        self._latest: dict[Device, Sample] = {}
        keeps_its_times = self.driver.has_absolute_time and not self.fitting.is_real
        self._clocks = {} if keeps_its_times else {d: DeviceClock() for d in self.fitting.served}
        if isinstance(self.driver, ActuatorDriver):
            self.actuator = self.driver
            if arm:
                self.actuator.arm()
        self.driver.initialise(now)

    def _take_samples(self, arrival_ns: int) -> list[Sample]:
        samples = self.driver.take_samples()
        for index, (device, time_ns, values) in enumerate(samples):
            if self._clocks:
                time_ns = self._clocks[device].stamp(time_ns, arrival_ns)
            self._latest[device] = samples[index] = Sample(device, time_ns, values)
            self._count(device, time_ns)
        return samples
