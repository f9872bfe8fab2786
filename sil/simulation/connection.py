"""The way from the compiled loop to a flight core. A bench puts its devices in this place."""

from typing import Protocol

import numpy as np

from fsw.core.c_interface import FlightCalls
from fsw.core.local import Core
from fsw.declarations import STAMP, layout, messages
from sil.numerics.kernels import Array
from sil.simulation import loop
from sil.vehicle.actuators import COMMANDS


class Connection(Protocol):
    """It is made before the core starts, so it may open readers."""

    link: loop.Link
    """The outputs that the loop reads, and the buffers into which it reads them."""
    calls: FlightCalls
    """What the loop calls to publish a sample, to step and to read an output."""
    steps_every_tick: bool
    """Whether the loop is to call `calls.step` in every tick, and not only in the core's frames."""

    def reason_to_stop(self) -> str | None:
        """Why the run cannot go on, if the cause lies in the connection and not in the core."""


class DirectConnection:
    """The loop calls the core itself, whether that is in this process or on a node."""

    steps_every_tick = False

    def __init__(self, core: Core) -> None:
        self.calls = core.calls
        topics = (COMMANDS | loop.OVERHEARD).items()
        self.link = loop.Link(core.address, **{t: _output(core, t, kind) for t, kind in topics})

    def reason_to_stop(self) -> str | None:
        return None


def _output(core: Core, topic: str, message: str) -> tuple[int, Array]:
    if core.topics.get(topic) != messages()[message]:
        return -1, np.zeros(1, layout(STAMP + messages()[message].fields))
    reader = core.reader(topic)
    return reader.number, reader.buffer
