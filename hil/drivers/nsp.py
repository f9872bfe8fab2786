from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import inf
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from fsw.core.local import nanoseconds
from fsw.declarations import MAX_ACTUATORS
from hil.drivers.base import OVER_LIMIT, ActuatorDriver, Demand
from hil.drivers.requests import Requests
from hil.drivers.specs import AS_LIST, ActuatorSpec, Fitting
from hil.protocols import nsp
from hil.protocols.scanner import Frame
from sil.bench_interface import ANY_CASE, Device

_Byte = Annotated[int, Field(ge=0, le=255)]
_MODE_FILE = bytes([nsp.MODE_FILE])
_HURRIED_NS, _READ_BACK_NS = 50_000_000, 500_000_000
"""While switching off, the longest waits for any reply, and for a wheel's mode."""


class NspSpec(ActuatorSpec):
    """Rocket Lab (Sinclair) wheels in torque mode: one, or several on an RS-485 bus."""

    kinds: ClassVar[dict[str, int]] = {"wheels": MAX_ACTUATORS}

    model: Annotated[Literal["rw4-12", "rw-0.003", "sinclair-2014"], ANY_CASE] = Field(
        description="`rw4-12`, `rw-0.003` or `sinclair-2014`. It gives init_address, torque_mode "
        "and speed_file"
    )
    init_address: int | None = Field(
        None, ge=0, lt=2**32, description="The address at which INIT starts the wheel's application"
    )
    torque_mode: int | None = Field(
        None, ge=1, le=255, description="The number of the wheel's torque mode"
    )
    speed_file: int | None = Field(
        None, ge=1, le=255, description="The number of the file that holds the wheel's speed"
    )
    addresses: Annotated[list[_Byte], AS_LIST] = Field(
        [0x20], description="The NSP address of each wheel that it serves"
    )
    is_reversed: bool = Field(
        False, description="Whether the wheel's positive spin is opposite to the scenario's axis"
    )
    max_speed_rad_s: float | None = Field(
        None, gt=0, description="The bench's limit on the speed. A real wheel needs one"
    )
    max_torque_mN_m: float | None = Field(
        None, gt=0, description="The bench's limit on the torque, which is below the wheel's own"
    )
    rotor_inertia_kg_m2: float | None = Field(
        None,
        gt=0,
        description="The inertia of a real rotor, for the speed limit; by default, the scenario's",
    )
    timeout_s: float = Field(0.1, gt=0, le=10, description="How long to wait for a reply")

    @property
    def numbers(self) -> nsp.Model:
        stated = {key: getattr(self, key) for key in nsp.Model._fields}
        return nsp.MODELS[self.model]._replace(**{k: v for k, v in stated.items() if v is not None})

    @property
    def sign(self) -> float:
        return -1.0 if self.is_reversed else 1.0

    def conflicts(self, fitting: Fitting) -> Iterator[tuple[str, str]]:
        count = len(fitting.served)
        if len(self.addresses) != count or len({*self.addresses, nsp.HOST}) != count + 1:
            yield "addresses", f"needs {count}, all different, and none the host's 0x{nsp.HOST:02X}"
        if fitting.is_real and self.max_speed_rad_s is None:
            yield "max_speed_rad_s", "a real wheel needs this bench limit"


@dataclass
class _Wheel:
    device: Device
    address: int
    inertia: float
    max_torque: float
    wanted: float = 0.0
    sent: float | None = None
    """The torque that was last sent, or None if the wheel may not have received it."""
    speed: float = 0.0
    read_ns: int | None = None
    has_answered: bool = False
    is_idle: bool = False


class NspDriver(ActuatorDriver):
    framings = nsp.FRAMINGS
    _spec: NspSpec

    def _prepare(self) -> None:
        spec = self._spec
        self._model = spec.numbers
        self._speed_file = bytes([self._model.speed_file])
        self._requests: Requests[tuple[int, int, bytes]] = Requests(
            self._send, nanoseconds(spec.timeout_s)
        )
        self._wheels: dict[int, _Wheel] = {}
        for device, address in zip(self._fitting.served, spec.addresses, strict=True):
            wheel = self._fitting.spec_of(device)
            limit = 1e-3 * min(wheel.max_torque_mN_m, spec.max_torque_mN_m or inf)
            inertia = spec.rotor_inertia_kg_m2 or wheel.rotor_inertia_kg_m2
            self._wheels[address] = _Wheel(device, address, inertia, limit)
        self._is_stopping = False
        self._horizon_ns = 2 * self.period_ns + nanoseconds(spec.timeout_s)

    @property
    def is_ready(self) -> bool:
        # A wheel gives no speed until INIT, which only an armed driver sends.
        wheels = self._wheels.values()
        return all(w.read_ns is not None if self.is_armed else w.has_answered for w in wheels)

    @property
    def is_off(self) -> bool:
        return all(wheel.is_idle for wheel in self._wheels.values())

    def initialise(self, now: int) -> None:
        for wheel in self._wheels.values():
            self._request(wheel, nsp.PING, b"", now)
            self._start(wheel, now)
        self.ask(now)

    def ask(self, now: int) -> None:
        for wheel in self._wheels.values():
            self._request(wheel, nsp.READ_FILE, self._speed_file, now)

    def run_timers(self, now: int) -> None:
        asked = self._requests.current
        timeout_ns = (
            _READ_BACK_NS if asked and asked[1:] == (nsp.READ_FILE, _MODE_FILE) else _HURRIED_NS
        )
        if asked and self._requests.is_overdue(now, timeout_ns if self._is_shut else inf):
            wheel = self._wheels[asked[0]]
            self.troubles[f"wheel 0x{wheel.address:02X} did not answer in time"] += 1
            wheel.sent = None
            self._requests.finish(now)
        for wheel in self._wheels.values():
            if wheel.sent != 0.0 and self._is_unwatched(wheel, now):
                self._drive(wheel, now)

    def _command(self, now: int, demands: Mapping[Device, Demand]) -> None:
        for wheel in self._wheels.values():
            if wheel.device in demands:
                level, limit = demands[wheel.device].level, wheel.max_torque
                wheel.wanted, wheel.sent = self._limited(level, -limit, limit, "torque"), None
                self._drive(wheel, now)

    def _switch_off(self, now: int) -> None:
        """Every wheel is told before any is asked, and those that answer go first."""
        if not self._is_stopping:
            self._is_stopping = True
            self._requests.drop_waiting()
        left = [wheel for wheel in self._wheels.values() if not wheel.is_idle]
        left.sort(key=lambda wheel: self._is_stale(wheel, now))
        for wheel in left:
            self._request(wheel, nsp.WRITE_FILE, nsp.MODE.pack(0, nsp.IDLE, 0.0), now)
        for wheel in left:
            self._request(wheel, nsp.READ_FILE, _MODE_FILE, now)

    def _request(self, wheel: _Wheel, command: int, data: bytes, now: int) -> None:
        frame = nsp.encode(nsp.Message(wheel.address, nsp.HOST, command, data))
        key = wheel.address, command, data[:1]
        # Once a wheel is silent, its commands must not keep the others on the bus waiting.
        is_urgent = command == nsp.WRITE_FILE and self._is_live and not self._is_stale(wheel, now)
        self._requests.put(key, frame, now, is_urgent=is_urgent)

    def _start(self, wheel: _Wheel, now: int) -> None:
        if self._is_live:
            wheel.sent = None
            self._request(wheel, nsp.INIT, self._model.init_address.to_bytes(4, "little"), now)

    def _is_stale(self, wheel: _Wheel, now: int) -> bool:
        return wheel.read_ns is None or now - wheel.read_ns > self._horizon_ns

    def _is_unwatched(self, wheel: _Wheel, now: int) -> bool:
        return self._spec.max_speed_rad_s is not None and self._is_stale(wheel, now)

    def _drive(self, wheel: _Wheel, now: int) -> None:
        """The torque is cut to what cannot reach the speed limit while the reading is fresh."""
        if not self._is_live or wheel.read_ns is None:
            return
        torque, limit = wheel.wanted, self._spec.max_speed_rad_s
        if self._is_unwatched(wheel, now):
            torque = self._limited(torque, 0.0, 0.0, "speed, which is not known")
        elif limit is not None:
            per_speed = wheel.inertia / (1e-9 * self._horizon_ns)
            lowest, highest = per_speed * (-limit - wheel.speed), per_speed * (limit - wheel.speed)
            torque = self._limited(torque, min(lowest, 0.0), max(highest, 0.0), "speed")
        if torque != wheel.sent:
            wheel.sent = torque
            data = nsp.MODE.pack(0, self._model.torque_mode, self._spec.sign * torque)
            self._request(wheel, nsp.WRITE_FILE, data, now)

    def _take(self, frame: Frame, now: int) -> None:
        reply, asked = nsp.unpack(frame), self._requests.current
        if reply.destination != nsp.HOST or (reply.source, reply.command) != (asked or ())[:2]:
            return
        wheel = self._wheels[reply.source]
        wheel.has_answered = True
        if not reply.is_acknowledged and reply.command != nsp.INIT:
            self.troubles[f"wheel 0x{wheel.address:02X} refused a request, as before INIT"] += 1
            self._start(wheel, now)
        elif (values := nsp.decode(frame, self._model)) is not None:
            if asked is None or reply.data[:1] != asked[2]:
                return  # The late answer to an earlier request.
            if "mode" in values:
                wheel.is_idle = values["mode"] == nsp.IDLE
            elif "speed_rad_s" in values:
                self._take_speed(wheel, self._spec.sign * values["speed_rad_s"], now)
        self._requests.finish(now)

    def _take_speed(self, wheel: _Wheel, speed: float, now: int) -> None:
        self._deliver(wheel.device, self._requests.sent_ns, [speed])
        if abs(speed) < inf:
            wheel.speed, wheel.read_ns = speed, self._requests.sent_ns
            if abs(speed) > OVER_LIMIT * (self._spec.max_speed_rad_s or inf):
                self._trip(now, f"wheel 0x{wheel.address:02X} spins faster than max_speed_rad_s")
            self._drive(wheel, now)
