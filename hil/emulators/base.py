"""What emulators have in common. Like drivers, they do no I/O."""

from collections.abc import Mapping
from typing import Any, ClassVar

from hil.drivers.base import Demand, Endpoint, Sample, Send
from hil.drivers.specs import Fitting
from hil.protocols.scanner import Frame
from sil.bench_interface import Device

Truth = Mapping[Device, Sample | None]
"""The samples that are due, and None for one that is due and lacking.

A sensor's has the values of its message, and a receiver's then its Earth-fixed velocity. A wheel's
has its speed, and a thruster's whether it fires.
"""


def within_f32(value: float) -> float:
    return min(max(value, -3e38), 3e38)


class Emulator(Endpoint):
    """It turns the truth's samples into a device's bytes, and commands back into demands."""

    wants_velocity: ClassVar[bool] = False

    def __init__(self, spec: Any, fitting: Fitting, send: Send, *, on_datagrams: bool) -> None:
        self._demands: dict[Device, Demand] = {}
        self._epoch_ns = fitting.scenario.epoch_ns
        super().__init__(spec, fitting, send, on_datagrams=on_datagrams)

    def sense(self, now: int, truth: Truth) -> None:
        """Takes the truth in, and sends whatever the device would send unasked."""

    def take_demands(self) -> dict[Device, Demand]:
        """Takes the demands that it has accepted since the last call."""
        demands, self._demands = self._demands, {}
        return demands

    def _prepare(self) -> None:
        """Does nothing here, since many emulators have no state of their own."""

    def _take(self, frame: Frame, now: int) -> None:
        """Does nothing here, since many emulators take no commands."""
