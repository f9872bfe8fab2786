from math import nan

from fsw.core.local import nanoseconds
from hil.drivers.base import Demand
from hil.drivers.pus import PusEndpoint
from hil.emulators.base import Emulator, Truth
from hil.protocols import pus
from hil.protocols.scanner import Frame
from hil.protocols.slipped import message_of
from sil.bench_interface import Device

_LONGEST_S = 1e9


class PusEmulator(PusEndpoint, Emulator):
    """The reference for the unit's side of the interface. It carries out a command completely or
    not at all."""

    def _prepare(self) -> None:
        super()._prepare()
        self._off_at_ns = dict.fromkeys(self._thrusters, self._epoch_ns)
        self._is_firing = dict.fromkeys(self._thrusters, False)
        self._dipoles = dict.fromkeys(self._magnetorquers, 0.0)
        self._propellant_kg = nan

    def sense(self, now: int, truth: Truth) -> None:
        for device, sample in truth.items():
            if device in self._gauges:
                self._propellant_kg = sample.values[1] if sample else nan
            elif sample and device in self._is_firing:
                self._is_firing[device] = bool(sample.values[0])

    def _take(self, frame: Frame, now: int) -> None:
        command = pus.unpack(frame)
        if not command.is_command or command.apid != self._spec.apid:
            return
        request = message_of(frame)[:4]
        demands = self._demands_in(command)
        if isinstance(demands, int):
            self.troubles["it refused a command"] += 1
            self._report(pus.REFUSED, request + bytes([demands]), now)
            return
        if command.flags & pus.ASK_ACCEPTANCE:
            self._report(pus.ACCEPTED, request, now)
        self._demands |= demands
        for device, (level, on_time_s) in demands.items():
            if device in self._dipoles:
                self._dipoles[device] = level
            else:
                self._off_at_ns[device] = now + nanoseconds(on_time_s) * (level > 0.0)
        if command.kind == pus.PING:
            self._report(pus.PONG, b"", now)
        elif command.kind == pus.ASK_STATUS:
            is_on = [now < off_at for off_at in self._off_at_ns.values()]
            states = is_on, [*self._is_firing.values()], [*self._dipoles.values()]
            self._report(pus.STATUS, pus.Status(*states, self._propellant_kg).pack(), now)

    def _report(self, kind: tuple[int, int], data: bytes, now: int) -> None:
        self._transmit(pus.Message(False, self._spec.apid, kind, data, 0, now - self._epoch_ns))

    def _demands_in(self, command: pus.Message) -> dict[Device, Demand] | int:
        """The command's demands, or the code with which to refuse it."""
        if command.kind == pus.ALL_OFF:
            return dict.fromkeys(self._thrusters + self._magnetorquers, Demand(0.0, 0.0))
        if command.kind not in pus.ENTRIES:
            return {} if command.kind in (pus.PING, pus.ASK_STATUS) else pus.UNKNOWN_COMMAND
        entry = pus.ENTRIES[command.kind]
        if len(command.data) % entry.size:
            return pus.MALFORMED
        channels = self._magnetorquers if command.kind == pus.SET_DIPOLES else self._thrusters
        demands = {}
        for channel, *values in entry.iter_unpack(command.data):
            if channel >= len(channels):
                return pus.OUT_OF_RANGE
            spec = self._fitting.spec_of(channels[channel])
            if command.kind == pus.SET_DIPOLES:
                demand, is_sound = Demand(values[0]), abs(values[0]) <= spec.max_dipole_A_m2
            else:
                full = 1e-3 * spec.max_thrust_mN
                demand = Demand(values[0] if command.kind == pus.FIRE else full, values[-1])
                is_sound = 0.0 <= demand.level <= full and 0.0 <= demand.on_time_s <= _LONGEST_S
            if not is_sound:
                return pus.OUT_OF_RANGE
            demands[channels[channel]] = demand
        return demands
