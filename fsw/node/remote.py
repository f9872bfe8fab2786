"""A core that runs in `fsw-node`, behind the same interface as one in this process."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fsw._core import CoreError
from fsw.core import c_interface
from fsw.core.local import Core, Reader
from fsw.core.task_setup import TaskSetup
from fsw.declarations import STAMP, Record, layout, messages
from fsw.node.conversation import POLL, STEP, Conversation
from fsw.node.parameter_file import MOST_IN_A_BURST, apids, check_built_in, earlier_setups

_TIMING = np.dtype(layout(STAMP + messages()["FrameTiming"].fields))


class _RemoteReader(Reader):
    def __init__(self, local: Reader) -> None:
        self.number, self.buffer = local.number, local.buffer
        self._waiting: list[bytes] = []
        self._lost = 0

    def add(self, message: bytes) -> None:
        self._waiting.append(message)
        if len(self._waiting) > len(self.buffer):
            del self._waiting[0]
            self._lost += 1

    def take(self, most: int) -> bytes:
        taken, self._waiting = self._waiting[:most], self._waiting[most:]
        return b"".join(taken)

    def borrow(self) -> NDArray[np.void]:
        return np.frombuffer(bytearray(self.take(len(self.buffer))), self.buffer.dtype)

    @property
    def lost(self) -> int:
        return self._lost


class RemoteCore(Core):
    """A twin in this process checks the setup and names the events, but never steps. `start`
    reaches the node, and refuses it unless its fingerprint is the twin's."""

    is_remote = is_timed = True

    def __init__(
        self, address: str, tasks: Sequence[TaskSetup], inputs: Mapping[str, str | Record]
    ) -> None:
        check_built_in(tasks)
        super().__init__(tasks, inputs)
        self._node_address, self._given_inputs = address, inputs
        self._is_older = False
        self._optional = [task.name for task in tasks if task.is_optional]
        self._apids = apids(self)
        self._input_apids = [self._apids[topic] for topic in self.inputs]
        self._readers: list[_RemoteReader] = []
        self._by_apid: dict[int, list[_RemoteReader]] = {}
        self._has_failed = False
        self._node: Conversation | None = None
        self._timing: np.void | None = None

    def reader(self, topic: str, *, depth: int = 1) -> Reader:
        reader = _RemoteReader(super().reader(topic, depth=depth))
        self._readers.append(reader)
        self._by_apid.setdefault(self._apids[topic], []).append(reader)
        return reader

    def start(self, time_ns: int) -> None:
        super().start(time_ns)
        node = Conversation(self._node_address, self._deliver)
        try:
            if not node.greet(self._handle.fingerprint()) and not self._greet_as_older(
                node, time_ns
            ):
                raise CoreError(
                    f"node {node.address}: its core is not this scenario's. Start it on a file "
                    "from `sil parameters`, with the same --set options and the same version."
                )
        except BaseException:
            node.close()
            raise
        self._node = node

    def step(self, time_ns: int) -> None:
        if self._has_failed:
            raise CoreError(self.failure)
        node = self._reached()
        node.request(STEP, time_ns, wait_s=node.is_real_time * self.frame_period_ns / 1e9)

    def flush(self) -> None:
        if self._reached().queued and not self._has_failed:
            try:
                self._reached().request(POLL)
            except CoreError as error:
                self._fail(error)

    def close(self) -> None:
        if self._node is not None:
            self._node.close()

    def notes(self) -> list[str]:
        node = self._reached()
        status, pace = node.status, "on the wall clock" if node.is_real_time else "in lockstep"
        notes = [f"The core ran on node {node.address}, {pace}."]
        if self._is_older:
            notes.append(
                "Its parameter file is from an earlier release, so parameters that were added "
                "since kept their defaults, and newer topics were not logged. `sil parameters` "
                "writes a new one."
            )
        flown = {task.name for task in self.tasks}
        notes += [
            f'That file has no task "{name}".' for name in self._optional if name not in flown
        ]
        if (timing := self._timing) is not None:
            notes.append(
                f"Of its {timing['sequence'] + 1} frames, {timing['overruns']} overran. The "
                f"greatest jitter was {timing['max_jitter_ns'] / 1e3:.0f} us, and the longest "
                f"frame took {timing['max_duration_ns'] / 1e3:.0f} us."
            )
        troubles = {
            "bad packets dropped by the node": status.bad_packets,
            "packets from other hosts dropped by the node": status.foreign_packets,
            "bad packets dropped here": node.bad_packets,
            "requests sent again": node.resends,
            "messages lost from the node's queues": status.lost,
        }
        if counted := [f"{count} {what}" for what, count in troubles.items() if count]:
            notes.append(f"On the link: {', '.join(counted)}.")
        return notes

    @cached_property
    def calls(self) -> c_interface.FlightCalls:
        """An error stays in `failure`, and fails later steps."""
        ffi, _ = c_interface.load()

        def publish(_: int, number: int, time_ns: int, payload: int, size: int) -> int:
            self._publish(number, time_ns, ffi.buffer(ffi.cast("char*", payload), size)[:])
            return 0

        def step(_: int, time_ns: int) -> int:
            self.step(time_ns)
            return 0

        def read(_: int, output: int, buffer: int, size: int) -> int:
            reader = self._readers[output]
            data = reader.take(size // reader.buffer.itemsize)
            ffi.memmove(ffi.cast("char*", buffer), data, len(data))
            return len(data) // reader.buffer.itemsize

        return c_interface.python_calls(c_interface.FlightCalls(publish, step, read), self._fail)

    def _greet_as_older(self, node: Conversation, time_ns: int) -> bool:
        """The node may have a file from an earlier release. Its core then becomes the twin."""
        for tasks in earlier_setups(self.tasks):
            twin = Core(tasks, self._given_inputs)
            try:
                twin.start(time_ns)
            except CoreError:
                continue
            if node.greet(twin._handle.fingerprint()):
                theirs = apids(twin)
                self._by_apid = {
                    theirs[topic]: self._by_apid.get(apid, [])
                    for topic, apid in self._apids.items()
                    if topic in theirs
                }
                self.tasks, self.wiring, self._handle = twin.tasks, twin.wiring, twin._handle
                self._is_older = True
                return True
        return False

    def _fail(self, error: BaseException) -> None:
        self._has_failed, self._failure = True, str(error).rstrip(".")

    def _reached(self) -> Conversation:
        if self._node is None:
            raise CoreError("the core has not started")
        return self._node

    def _publish(self, number: int, time_ns: int, payload: bytes) -> None:
        if self._reached().queued == MOST_IN_A_BURST:
            self.flush()
        self._reached().queue(self._input_apids[number], time_ns, payload=payload)

    def _deliver(self, apid: int, message: bytes) -> None:
        if apid == self._apids["frame_timing"] and len(message) == _TIMING.itemsize:
            self._timing = np.frombuffer(message, _TIMING)[0]
        for reader in self._by_apid.get(apid, ()):
            if len(message) == reader.buffer.itemsize:
                reader.add(message)
