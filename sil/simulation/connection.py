"""The way from the compiled loop to a flight core. A bench puts its devices in this place."""

from typing import Protocol

import numpy as np

from fsw.core.c_interface import FlightCalls
from fsw.core.local import Core
from fsw.declarations import STAMP, Record, layout
from sil.numerics.kernels import Array


class Connection(Protocol):
    """It is made, and its outputs are opened, before the core starts."""

    address: int
    """The first argument of each of `calls`."""
    calls: FlightCalls
    """What the loop calls to publish a sample, to step and to read an output."""
    steps_every_tick: bool
    """Whether the loop is to call `calls.step` in every tick, and not only in the core's frames."""

    def open_output(self, topic: str, message: Record, depth: int = 1) -> tuple[int, Array]:
        """The number by which `calls.read` gives a topic's messages, or -1 if none will come, and
        the buffer into which the loop is to read them."""

    def reason_to_stop(self) -> str | None:
        """Why the run cannot go on, if the cause lies in the connection and not in the core."""


class DirectConnection:
    """The loop calls the core itself, whether that is in this process or on a node."""

    steps_every_tick = False

    def __init__(self, core: Core) -> None:
        self.calls = core.calls
        self._core, self.address = core, core.address

    def open_output(self, topic: str, message: Record, depth: int = 1) -> tuple[int, Array]:
        if not is_written(self._core, topic, message):
            return -1, np.zeros(depth, layout(STAMP + message.fields))
        reader = self._core.reader(topic, depth=depth)
        return reader.number, reader.buffer

    def reason_to_stop(self) -> str | None:
        return None


def is_written(core: Core, topic: str, message: Record) -> bool:
    return topic in core.topics and core.topics[topic].fits(message)
