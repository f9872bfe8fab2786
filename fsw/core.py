"""One flight core, configured and driven from Python."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fsw import _core
from fsw._core import CoreError
from fsw.declarations import MAX_ACTUATORS, STAMP, Record, layout, messages, task_types


def nanoseconds(seconds: float) -> int:
    return round(seconds * 1e9)


def _whole(time_ns: int) -> int:
    if not isinstance(time_ns, Integral) or not -(2**63) <= int(time_ns) < 2**63:
        raise CoreError(f"a time must be a 64-bit integer of nanoseconds, not {time_ns!r}")
    return int(time_ns)


@dataclass(frozen=True)
class TaskSetup:
    """One task of a core.

    `type` names a built-in task. `topics` maps a port to the topic that it joins, where that is
    not the port's own name; "" leaves an optional port unconnected.
    """

    name: str
    type: str
    period_s: float
    offset_s: float = 0.0
    parameters: Mapping[str, ArrayLike] = field(default_factory=dict)
    topics: Mapping[str, str] = field(default_factory=dict)


class EventKind(NamedTuple):
    """What an event's code stands for. `text` may hold "{}" for the event's value."""

    task: str
    name: str
    text: str
    is_warning: bool

    def describe(self, value: float) -> str:
        return self.text.replace("{}", f"{value:.4g}")


class Reader:
    """The host's queue on one topic."""

    def __init__(self, handle: _core.Handle, topic: str, message: Record, depth: int) -> None:
        self.number = handle.add_output(topic, depth)
        self._handle = handle
        self.buffer = np.zeros(depth, layout(STAMP + message.fields))
        # A structured array builds a format string each time that it is lent; bytes do not.
        self._bytes = self.buffer.view(np.uint8)

    def borrow(self) -> NDArray[np.void]:
        """The waiting messages, oldest first, in memory that the next read overwrites."""
        return self.buffer[: self._handle.read(self.number, self._bytes.data)]

    def read(self) -> NDArray[np.void]:
        """The waiting messages, oldest first."""
        return self.borrow().copy()

    @property
    def lost(self) -> int:
        """How many messages overflowed the queue before they were read."""
        return self._handle.lost(self.number)


class Core:
    """A flight core. Open the readers that you need, `start` it, then publish, step and read.

    `inputs` maps each topic that the host writes to the name of its message. Times are integer
    nanoseconds of TAI since 2000-01-01. Every refusal is a `CoreError`.
    """

    def __init__(self, tasks: Sequence[TaskSetup], inputs: Mapping[str, str]) -> None:
        self._handle = _core.Handle()
        self._inputs: dict[str, int] = {}
        self.topics: dict[str, Record] = {"events": messages()["Event"]}
        """The message of every topic that is written."""
        for topic, message in inputs.items():
            self._add_input(topic, message)
        for task in tasks:
            self._add_task(task)

    def reader(self, topic: str, *, depth: int = 1) -> Reader:
        """Opens a queue that keeps the latest `depth` messages. Call it before `start`."""
        if topic not in self.topics:
            raise CoreError(f'topic "{topic}" is read by the host but never written')
        if depth < 1:
            raise CoreError(f"a reader's depth must be at least 1, not {depth}")
        return Reader(self._handle, topic, self.topics[topic], depth)

    def start(self, time_ns: int) -> None:
        """Checks parameters and wiring. The first frame is due at `time_ns`."""
        self._handle.start(_whole(time_ns))

    def publish(self, topic: str, time_ns: int, **fields: Any) -> None:
        """Publishes a message that was valid at `time_ns`.

        Fields left out are zero, as are the actuators past the end of a list.
        """
        number = self.input_number(topic)
        payload = np.zeros(1, layout(self.topics[topic].fields))
        for name, value in fields.items():
            if name not in (payload.dtype.names or ()):
                raise CoreError(f'message {self.topics[topic].name} has no field "{name}"')
            try:
                is_per_actuator = payload[name].shape[1:] == (MAX_ACTUATORS,)
                payload[name][..., : np.size(value) if is_per_actuator else None] = value
            except (ValueError, TypeError):
                raise CoreError(f'{value!r} does not fit the field "{name}"') from None
        self._handle.publish(number, _whole(time_ns), payload.tobytes())

    def step(self, time_ns: int) -> None:
        """Runs the tasks that are due."""
        self._handle.step(_whole(time_ns))

    def input_number(self, topic: str) -> int:
        """What `sk_publish` calls this input."""
        if topic not in self._inputs:
            raise CoreError(f'topic "{topic}" is not an input of this core')
        return self._inputs[topic]

    @property
    def address(self) -> int:
        """The `sk_core*` of the C interface, valid while this object lives."""
        return self._handle.address()

    @property
    def frame_period_ns(self) -> int:
        """The longest interval between steps that meets every release. Known once started."""
        return self._handle.frame_period()

    @property
    def event_kinds(self) -> list[EventKind]:
        """What each code on the topic `events` means. Known once started."""
        return [EventKind(*kind) for kind in self._handle.event_kinds()]

    def _add_input(self, topic: str, message: str) -> None:
        if message not in messages():
            raise CoreError(f'topic "{topic}": there is no message "{message}"')
        record = messages()[message]
        size = np.dtype(layout(record.fields)).itemsize
        self._inputs[topic] = self._handle.add_input(topic, message, size)
        self.topics[topic] = record

    def _add_task(self, task: TaskSetup) -> None:
        self._handle.add_task(
            task.name, task.type, nanoseconds(task.period_s), nanoseconds(task.offset_s)
        )
        for name, value in task.parameters.items():
            self._handle.set_parameter(task.name, name, np.ravel(value).tolist())
        for port_name, topic in task.topics.items():
            self._handle.connect(task.name, port_name, topic)
        for port in task_types()[task.type].ports:
            if port.writes:
                self.topics[task.topics.get(port.name, port.name)] = port.message
