from math import isfinite

from hil.drivers.base import Demand
from hil.drivers.nsp import NspSpec
from hil.emulators.base import Emulator, Truth, within_f32
from hil.protocols import nsp
from hil.protocols.scanner import Frame


class NspEmulator(Emulator):
    """Each wheel waits in its bootloader for INIT. It has the idle and torque modes, and the files
    of its mode and speed. It refuses all else."""

    framings = nsp.FRAMINGS
    _spec: NspSpec

    def _prepare(self) -> None:
        self._model = self._spec.numbers
        self._wheels = dict(zip(self._spec.addresses, self._fitting.served, strict=True))
        self._speeds = {}
        for device in self._fitting.served:
            wheel = self._fitting.spec_of(device)
            self._speeds[device] = wheel.initial_momentum_N_m_s / wheel.rotor_inertia_kg_m2
        self._modes: dict[int, bytes] = {}
        """The modes of the wheels that have left their bootloaders."""

    def sense(self, now: int, truth: Truth) -> None:
        for sample in filter(None, truth.values()):
            self._speeds[sample.device] = within_f32(sample.values[0])

    def _take(self, frame: Frame, now: int) -> None:
        request = nsp.unpack(frame)
        if request.destination not in self._wheels:
            return
        data = self._answer(request.destination, request.command, request.data)
        if data is None and request.command != nsp.INIT:
            self.troubles["it refused a request"] += 1
        if request.is_polled:
            addresses = request.source, request.destination
            self._send(
                nsp.encode(nsp.Message(*addresses, request.command, data or b"", data is not None))
            )

    def _answer(self, address: int, command: int, data: bytes) -> bytes | None:
        """The reply's data, or None to refuse."""
        model, device = self._model, self._wheels[address]
        if command == nsp.PING:
            return b"Stationkeep wheel emulator"
        if address not in self._modes:
            if (command, data) != (nsp.INIT, model.init_address.to_bytes(4, "little")):
                return None
            self._modes[address] = nsp.MODE.pack(nsp.MODE_FILE, nsp.IDLE, 0.0)
            return b""
        if command == nsp.READ_FILE and data == bytes([nsp.MODE_FILE]):
            return self._modes[address]
        if command == nsp.READ_FILE and data == bytes([model.speed_file]):
            return nsp.FILE.pack(model.speed_file, self._spec.sign * self._speeds[device])
        if command == nsp.WRITE_FILE and len(data) == nsp.MODE.size:
            file, mode, torque = nsp.MODE.unpack(data)
            if file == nsp.MODE_FILE and mode in (nsp.IDLE, model.torque_mode) and isfinite(torque):
                self._modes[address] = data
                self._demands[device] = Demand(self._spec.sign * torque * (mode != nsp.IDLE))
                return b""
        return None
