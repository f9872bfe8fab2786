from hil.emulators.base import Emulator, Truth
from hil.protocols import sagitta
from hil.protocols.sagitta import ACTION, BOOT, REPLY, REQUEST, SET_PARAMETER, SET_TIME, SOLUTION
from hil.protocols.scanner import Frame
from sil.bench_interface import Quaternion, conjugate, multiply, quaternion


class SagittaEmulator(Emulator):
    """It is silent until booted, and its clock reads 0 at the epoch until it is set. It ignores
    a request that it does not know, since the tracker's answer to one is not public."""

    framings = sagitta.FRAMINGS

    def _prepare(self) -> None:
        self._is_booted = self._is_subscribed = False
        self._clock_offset_ns = -self._epoch_ns
        self._count = self._stable = 0
        self._time_ns = self._epoch_ns
        self._attitude: Quaternion | None = None

    def sense(self, now: int, truth: Truth) -> None:
        mounting = quaternion(self._spec.q_device_from_body)
        for fix in truth.values():
            self._time_ns = fix.time_ns if fix else now
            self._attitude = fix and conjugate(multiply(mounting, quaternion(fix.values)))
            self._count, self._stable = self._count + 1, self._stable + 1 if fix else 0
            if self._is_subscribed:
                self._send_solution(sagitta.SUBSCRIBED)

    def _send_solution(self, kind: int) -> None:
        time_us = (self._time_ns + self._clock_offset_ns) // 1000
        data = sagitta.solution_data(self._count, time_us, self._attitude, self._stable)
        self._send(sagitta.encode(sagitta.Message(kind, SOLUTION, data)))

    def _take(self, frame: Frame, now: int) -> None:
        kind, identity, data = sagitta.unpack(frame)
        if (kind, identity) == (ACTION, BOOT):
            self._is_booted = True
        elif not self._is_booted:
            return
        elif (kind, identity) == (ACTION, SET_TIME) and len(data) == 8:
            self._clock_offset_ns = 1000 * int.from_bytes(data, "little") - now
        elif (kind, identity) == (SET_PARAMETER, sagitta.SUBSCRIPTION):
            self._is_subscribed = SOLUTION in data
        else:
            if (kind, identity) == (REQUEST, SOLUTION):
                self._send_solution(REPLY + REQUEST)
            return
        self._send(sagitta.encode(sagitta.Message(REPLY + kind, identity, b"\0")))
