from collections.abc import Iterator
from math import hypot
from typing import ClassVar

from pydantic import Field

from hil.drivers.base import Driver
from hil.drivers.specs import Fitting, MountedSpec, Rotation
from hil.protocols import sagitta
from hil.protocols.sagitta import ACTION, BOOT, REPLY, SET_PARAMETER, SET_TIME, SUBSCRIPTION
from hil.protocols.scanner import Frame
from sil.bench_interface import conjugate, multiply, normalised, quaternion, unix_minus_tai_ns


class SagittaSpec(MountedSpec):
    """An arcsec Sagitta. The driver boots it, sets its clock and subscribes to its solutions. Its
    inertial frame is taken to be GCRF, and its own mounting parameter to be the identity."""

    kinds: ClassVar[dict[str, int]] = {"star_tracker": 1}

    at_rest_q_body_from_inertial: Rotation | None = Field(
        None,
        description="The attitude that a star simulator shows the tracker, for the join `error`",
    )

    def at_rest(self, kind: str) -> tuple[str, list[float] | None]:
        return "at_rest_q_body_from_inertial", self.at_rest_q_body_from_inertial

    def conflicts(self, fitting: Fitting) -> Iterator[tuple[str, str]]:
        return fitting.off_grid(1000, from_epoch=True)


class SagittaDriver(Driver):
    framings = sagitta.FRAMINGS
    has_absolute_time = True
    _spec: SagittaSpec

    def _prepare(self) -> None:
        self._awaited: tuple[int, int] | None = None
        # The tracker counts on through a leap second, so this stays as it was when set.
        self._unix_minus_tai_ns: int | None = None

    @property
    def is_ready(self) -> bool:
        return self._unix_minus_tai_ns is not None and self._awaited is None

    def initialise(self, now: int) -> None:
        self._request(ACTION, BOOT, b"\x01")

    def _request(self, kind: int, identity: int, data: bytes) -> None:
        self._awaited = REPLY + kind, identity
        self._send(sagitta.encode(sagitta.Message(kind, identity, data)))

    def _take(self, frame: Frame, now: int) -> None:
        reply = sagitta.unpack(frame)
        if reply[:2] == self._awaited:
            self._go_on(reply, now)
        solution = sagitta.decode(frame)
        if solution is None or "q_wxyz" not in solution or self._unix_minus_tai_ns is None:
            return
        is_unit = abs(hypot(*solution["q_wxyz"]) - 1.0) < 1e-3
        if not (self.is_ready and solution["valid"] and solution["status"] == 0 and is_unit):
            self.troubles["a solution was not valid"] += 1
            return
        # The tracker's quaternion turns axes, and ours turn vectors: each is the other's conjugate.
        mounting = quaternion(self._spec.q_device_from_body)
        attitude = normalised(conjugate(multiply(quaternion(solution["q_wxyz"]), mounting)))
        time_ns = 1000 * solution["unix_time_us"] - self._unix_minus_tai_ns
        self._deliver(self._fitting.served[0], time_ns, attitude)

    def _go_on(self, reply: sagitta.Message, now: int) -> None:
        if any(reply.data[:1]):
            self.troubles[f"the tracker answered request {reply.identity} with a status"] += 1
        if reply.identity == BOOT:
            self._unix_minus_tai_ns = unix_minus_tai_ns(now)
            unix_us = (now + self._unix_minus_tai_ns) // 1000
            self._request(ACTION, SET_TIME, unix_us.to_bytes(8, "little"))
        elif reply.identity == SET_TIME:
            self._request(SET_PARAMETER, SUBSCRIPTION, bytes([sagitta.SOLUTION] + [0] * 15))
        else:
            self._awaited = None
