"""What drivers have in common. A driver does no I/O: it is given bytes and the time, and a
function to send with. Its times are nanoseconds of TAI."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from math import inf, isfinite
from typing import Any, ClassVar, NamedTuple

from fsw.core.local import nanoseconds
from hil.drivers.specs import Fitting
from hil.protocols.scanner import Frame, Framing, Scanner
from sil.bench_interface import SECOND_NS, Device

Send = Callable[[bytes], None]

OVER_LIMIT = 1.05
"""A reading beyond this share of a bench limit ends the run."""
COLUMNS = {
    "gps": {"x_m": "m", "y_m": "m", "z_m": "m"},
    "gyro": {"x_rad_s": "rad/s", "y_rad_s": "rad/s", "z_rad_s": "rad/s"},
    "magnetometer": {"x_T": "T", "y_T": "T", "z_T": "T"},
    "star_tracker": {"qw": "", "qx": "", "qy": "", "qz": ""},
    "mass": {"mass_kg": "kg", "propellant_kg": "kg"},
    "wheels": {"speed_rad_s": "rad/s"},
    "thrusters": {"is_firing": "", "thrust_N": "N"},
    "magnetorquers": {"dipole_A_m2": "A m^2"},
}
"""The values of each kind of device's samples, with their units. A sensor's are its message's."""


class Sample(NamedTuple):
    device: Device
    time_ns: int
    values: Sequence[float]


class Demand(NamedTuple):
    """A thrust, a torque or a dipole, in SI. Only a thruster shuts itself off."""

    level: float
    on_time_s: float = inf


class Endpoint(ABC):
    """Either end of a line: a driver or an emulator."""

    framings: ClassVar[Sequence[Framing]] = ()

    def __init__(self, spec: Any, fitting: Fitting, send: Send, *, on_datagrams: bool) -> None:
        self._spec, self._fitting, self._send = spec, fitting, send
        self._on_datagrams = on_datagrams
        self._scanner = Scanner(self.framings)
        self.troubles: Counter[str] = Counter()
        self._prepare()

    @property
    def frames(self) -> int:
        """The count of good frames so far."""
        return self._scanner.counts.total()

    @property
    def stray_bytes(self) -> int:
        return self._scanner.stray_bytes()

    def receive(self, chunk: bytes, now: int) -> None:
        for frame in self._scanner.feed(chunk):
            self._take(frame, now)

    @abstractmethod
    def _prepare(self) -> None:
        """Sets up the state that is the protocol's own."""

    @abstractmethod
    def _take(self, frame: Frame, now: int) -> None: ...


class Driver(Endpoint):
    has_absolute_time: ClassVar[bool] = False
    """Whether its samples have absolute times. If not, they count from the start of the device's
    clock."""

    def __init__(self, spec: Any, fitting: Fitting, send: Send, *, on_datagrams: bool) -> None:
        self._samples: list[Sample] = []
        super().__init__(spec, fitting, send, on_datagrams=on_datagrams)

    @property
    def is_ready(self) -> bool:
        """Whether a flight can begin."""
        return self.frames > 0

    @cached_property
    def period_ns(self) -> int:
        """The longest that a sound device leaves between its messages."""
        return SECOND_NS if self._fitting.is_real else min(self._fitting.periods_ns)

    def columns(self, device: Device) -> dict[str, str]:
        return COLUMNS[self._fitting.kind_of(device)]

    def initialise(self, now: int) -> None:
        """Configures the device: at the start, and again after a silence, since it may have been
        reset."""

    def run_timers(self, now: int) -> None:
        """Handles timers and periodic requests."""

    def take_samples(self) -> list[Sample]:
        """Takes the valid samples, which are in SI units and in the spacecraft's axes."""
        samples, self._samples = self._samples, []
        return samples

    def _deliver(self, device: Device, time_ns: int, values: Sequence[float]) -> None:
        if all(map(isfinite, values)):
            self._samples.append(Sample(device, time_ns, values))
        else:
            self.troubles["a sample was not finite"] += 1


class ActuatorDriver(Driver):
    """It sends only queries until `arm`, and ignores all commands after `switch_off`."""

    has_absolute_time = True  # A reading has the time at which it was asked for.

    def __init__(self, spec: Any, fitting: Fitting, send: Send, *, on_datagrams: bool) -> None:
        self.is_armed = self._is_shut = False
        self.failure: str | None = None
        """Why the run must end."""
        super().__init__(spec, fitting, send, on_datagrams=on_datagrams)

    @cached_property
    def period_ns(self) -> int:
        if self._fitting.is_real or not self._fitting.periods_ns:
            return nanoseconds(self._spec.poll_period_s)
        return min(self._fitting.periods_ns)

    @property
    @abstractmethod
    def is_off(self) -> bool:
        """Whether the device has reported that it is off since `switch_off`."""

    def arm(self) -> None:
        """Allows commands. Call it before the device is configured."""
        self.is_armed = True

    @abstractmethod
    def ask(self, now: int) -> None:
        """Asks for a reading of each actuator."""

    def command(self, now: int, demands: Mapping[Device, Demand]) -> None:
        if self._is_live:
            self._command(now, demands)

    def switch_off(self, now: int) -> None:
        """Commands the off state and asks for it back. Repeat it until `is_off`."""
        if self.is_armed:
            self._is_shut = True
            self._switch_off(now)

    @property
    def _is_live(self) -> bool:
        return self.is_armed and not self._is_shut

    def _trip(self, now: int, cause: str) -> None:
        self.troubles[cause] += 1
        if self._is_live:
            self.failure = cause
            self.switch_off(now)

    def _limited(self, value: float, lowest: float, highest: float, what: str) -> float:
        if not lowest <= value <= highest:
            self.troubles[f"a command was cut to the limit on {what}"] += 1
        return min(max(value, lowest), highest) if isfinite(value) else 0.0

    @abstractmethod
    def _command(self, now: int, demands: Mapping[Device, Demand]) -> None: ...

    @abstractmethod
    def _switch_off(self, now: int) -> None: ...
