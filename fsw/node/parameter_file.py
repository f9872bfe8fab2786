"""The text from which a node builds the same core."""

from collections.abc import Iterable, Iterator, Mapping
from math import ceil

import numpy as np

from fsw._core import CoreError
from fsw.core.local import Core, nanoseconds
from fsw.core.task_setup import TaskSetup
from fsw.declarations import layout

FORMAT = 1
MOST_IN_A_BURST = 32
"""Inputs that the host sends before it asks for the node's outputs."""
_FIRST_APID = 16
_DEEPEST = 4096
_EVENTS_DEPTH = 128


def check_built_in(tasks: Iterable[TaskSetup]) -> None:
    for task in tasks:
        if task.code_file:
            raise CoreError(f'task "{task.name}": fsw-node flies only the tasks built into it')


def apids(core: Core) -> dict[str, int]:
    """Each topic's packet address, the same in both directions."""
    return {topic: _FIRST_APID + index for index, topic in enumerate(core.topics)}


def _depths(core: Core, periods_s: Mapping[str, float]) -> dict[str, int]:
    """Enough for one frame's messages, with one to spare."""
    frame_s = core.frame_period_ns / 1e9
    depths = {
        topic: min(ceil(frame_s / periods_s[topic]) + 1, MOST_IN_A_BURST)
        if topic in periods_s
        else MOST_IN_A_BURST
        for topic in core.inputs
    }
    for task in core.tasks:
        ports = task.declaration.ports
        joined = [(task.topics.get(port.name, port.name), port.writes) for port in ports]
        # A task may write one message for each that it reads.
        most = max(ceil(task.period_s / periods_s.get(t, task.period_s)) for t, _ in joined)
        depths |= {topic: min(most + 1, _DEEPEST) for topic, writes in joined if writes}
    busiest = max(depths.values())
    own = {"events": _EVENTS_DEPTH + busiest, "task_timing": 2 * len(core.tasks), "frame_timing": 2}
    return depths | {topic: min(depth, _DEEPEST) for topic, depth in own.items()}


def _lines(core: Core, start_ns: int, periods_s: Mapping[str, float]) -> Iterator[str]:
    addresses, depths = apids(core), _depths(core, periods_s)
    yield f"stationkeep-parameters {FORMAT}"
    yield "\n# input APID TOPIC MESSAGE BYTES"
    for topic, message in core.inputs.items():
        size = np.dtype(layout(core.topics[topic].fields)).itemsize
        yield f"input {addresses[topic]} {topic} {message} {size}"
    yield "\n# task NAME TYPE PERIOD_NS OFFSET_NS, in the order in which they run"
    for task in core.tasks:
        period_ns, offset_ns = nanoseconds(task.period_s), nanoseconds(task.offset_s)
        yield f"\ntask {task.name} {task.type} {period_ns} {offset_ns}"
        for name, value in task.parameters.items():
            yield " ".join(["parameter", task.name, name, *map(repr, np.ravel(value).tolist())])
        for port, topic in task.topics.items():
            yield f"connect {task.name} {port} {topic}".rstrip()
    yield "\n# output APID TOPIC DEPTH"
    for topic, apid in addresses.items():
        yield f"output {apid} {topic} {depths[topic]}"
    yield f"\n# Nanoseconds of TAI since 2000-01-01\nstart {start_ns}"


def parameter_text(core: Core, start_ns: int, periods_s: Mapping[str, float]) -> str:
    """Of a core that has started at `start_ns`. `periods_s` has each sensor's, by its topic."""
    check_built_in(core.tasks)
    return "\n".join(_lines(core, start_ns, periods_s)) + "\n"
