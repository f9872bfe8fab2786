"""What the inertial units' drivers share."""

from collections.abc import Sequence
from math import radians

from pydantic import Field

from hil.drivers.base import Driver
from hil.drivers.specs import MountedSpec
from sil.bench_interface import Triple, conjugate, quaternion, rotate, vector


class ImuSpec(MountedSpec):
    """An inertial unit."""

    at_rest_deg_h: Triple | None = Field(
        None, description="The Earth's rate in body axes as the bench stands, for the join `error`"
    )

    def at_rest(self, kind: str) -> tuple[str, list[float] | None]:
        rates = self.at_rest_deg_h
        return "at_rest_deg_h", rates and [radians(rate) / 3600.0 for rate in rates]


class ImuDriver(Driver):
    def _prepare(self) -> None:
        self._q_body_from_device = conjugate(quaternion(self._spec.q_device_from_body))
        self._devices = {self._fitting.kind_of(device): device for device in self._fitting.served}

    def _measured(self, kind: str, time_ns: int, to_si: float, axes: Sequence[float]) -> None:
        if kind in self._devices:
            in_device = vector([to_si * value for value in axes])
            self._deliver(self._devices[kind], time_ns, rotate(self._q_body_from_device, in_device))

    def _count_lost(self, elapsed_ns: int, period_ns: int) -> None:
        if (lost := round(elapsed_ns / period_ns) - 1) > 0:
            self.troubles["a sample was lost"] += lost
