from collections.abc import Mapping
from math import inf, isnan
from typing import ClassVar

from pydantic import Field

from fsw.declarations import MAX_ACTUATORS
from fsw.node.packets import slip
from hil.drivers.base import ActuatorDriver, Demand, Endpoint
from hil.drivers.specs import ActuatorSpec
from hil.protocols import pus
from hil.protocols.scanner import Frame
from sil.bench_interface import Device


class PusSpec(ActuatorSpec):
    """A propulsion and torquer unit with [this project's own interface](devices.md#the-pus-unit).
    Its channels count from 0, for each kind, in the order of `serves`."""

    kinds: ClassVar[dict[str, int]] = {
        "thrusters": MAX_ACTUATORS,
        "magnetorquers": MAX_ACTUATORS,
        "mass": 1,
    }

    apid: int = Field(0x42, ge=0, le=2046, description="The unit's application process identifier")
    max_on_time_s: float | None = Field(
        None, gt=0, description="Bench limit: how long a thruster runs on after its last command"
    )


class PusEndpoint(Endpoint):
    """Either end: packets go bare in datagrams, and in SLIP on a stream."""

    framings = pus.FRAMINGS
    _spec: PusSpec

    def _prepare(self) -> None:
        self._count = 0
        self._thrusters = self._fitting.of_kind("thrusters")
        self._magnetorquers = self._fitting.of_kind("magnetorquers")
        self._gauges = self._fitting.of_kind("mass")

    def receive(self, chunk: bytes, now: int) -> None:
        super().receive(slip(chunk) if self._on_datagrams else chunk, now)

    def _transmit(self, message: pus.Message) -> None:
        raw = pus.pack(message, self._count)
        self._count += 1
        self._send(raw if self._on_datagrams else slip(raw))


class PusDriver(PusEndpoint, ActuatorDriver):
    has_absolute_time = False

    def _prepare(self) -> None:
        super()._prepare()
        self._status: pus.Status | None = None
        self._has_accepted_off = False
        self._thrusts = dict.fromkeys(self._thrusters, 0.0)

    @property
    def is_ready(self) -> bool:
        return self._status is not None

    @property
    def is_off(self) -> bool:
        status = self._status
        if status is None or not self._has_accepted_off:
            return False
        # An emulator's sensors stop with the truth, so only a real unit can show a stuck valve.
        is_firing = self._fitting.is_real and any(status.is_firing)
        return not (is_firing or any(status.is_on) or any(status.dipoles_A_m2))

    def initialise(self, now: int) -> None:
        self._tell(pus.PING)
        self.ask(now)

    def ask(self, now: int) -> None:
        self._tell(pus.ASK_STATUS)

    def _tell(self, kind: tuple[int, int], data: bytes = b"", flags: int = 0) -> None:
        self._transmit(pus.Message(True, self._spec.apid, kind, data, flags))

    def _command(self, now: int, demands: Mapping[Device, Demand]) -> None:
        data = dict.fromkeys(pus.ENTRIES, b"")
        for device in filter(demands.__contains__, self._thrusters + self._magnetorquers):
            kind, values = self._entry(device, demands[device])
            data[kind] += pus.ENTRIES[kind].pack(*values)
        for kind, entries in data.items():
            if entries:
                self._tell(kind, entries)

    def _entry(self, device: Device, demand: Demand) -> tuple[tuple[int, int], tuple[float, ...]]:
        spec = self._fitting.spec_of(device)
        if device in self._magnetorquers:
            most = spec.max_dipole_A_m2
            dipole = self._limited(demand.level, -most, most, "dipole")
            return pus.SET_DIPOLES, (self._magnetorquers.index(device), dipole)
        channel = self._thrusters.index(device)
        thrust = self._limited(demand.level, 0.0, 1e-3 * spec.max_thrust_mN, "thrust")
        on_time_s = min(demand.on_time_s, self._spec.max_on_time_s or inf, 1e9) * (thrust > 0.0)
        self._thrusts[device] = thrust or self._thrusts[device]
        if spec.min_thrust_mN == spec.max_thrust_mN:
            return pus.OPEN_VALVES, (channel, on_time_s)
        return pus.FIRE, (channel, thrust, on_time_s)

    def _switch_off(self, now: int) -> None:
        self._tell(pus.ALL_OFF, flags=pus.ASK_ACCEPTANCE)
        self.ask(now)

    def _take(self, frame: Frame, now: int) -> None:
        message = pus.unpack(frame)
        if message.is_command or message.apid != self._spec.apid:
            return
        if message.kind == pus.REFUSED:
            self.troubles["the unit refused a command"] += 1
        if message.kind == pus.ACCEPTED and self._is_shut:  # No other command asks for this.
            self._status, self._has_accepted_off = None, True
        if message.kind != pus.STATUS:
            return
        status = pus.unpack_status(message.data)
        if (
            not status
            or len(status.is_on) < len(self._thrusters)
            or (len(status.dipoles_A_m2) < len(self._magnetorquers))
        ):
            self.troubles["a status was malformed, or had too few channels"] += 1
            return
        self._status, time_ns = status, message.time_ns
        for device, is_firing in zip(self._thrusters, status.is_firing, strict=False):
            self._deliver(device, time_ns, [float(is_firing), is_firing * self._thrusts[device]])
        for device, dipole in zip(self._magnetorquers, status.dipoles_A_m2, strict=False):
            self._deliver(device, time_ns, [dipole])
        if self._gauges and not isnan(left_kg := status.propellant_kg):
            body = self._fitting.scenario.body
            dry_kg = body.mass_kg - body.propellant_kg
            self._deliver(self._gauges[0], time_ns, [dry_kg + left_kg, left_kg])
