"""The text from which a node builds the same core."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import ceil

import numpy as np

from fsw._core import CoreError
from fsw.core.local import Core, nanoseconds
from fsw.core.task_setup import TaskSetup
from fsw.declarations import layout, task_types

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


def earlier_setups(tasks: Sequence[TaskSetup]) -> Iterator[list[TaskSetup]]:
    """These tasks as each earlier release would have written them, from the latest back.

    That is without the parameters added since, and without a task that has been added to take over
    an output which other tasks already had. Each comes with its optional tasks, and then without.
    """
    latest = max(one.release for task in task_types().values() for one in task.parameters.fields)
    outputs = [(task, port) for task in tasks for port in task.declaration.ports if port.writes]
    for release in range(latest - 1, 0, -1):
        had = {port.name for _, port in outputs if port.is_optional and port.release <= release}
        added = {task.name for task, port in outputs if port.name in had and not port.is_optional}
        earlier = [_without_later(task, release) for task in tasks if task.name not in added]
        yield earlier
        if any(task.is_optional for task in earlier):
            yield [task for task in earlier if not task.is_optional]


def _without_later(task: TaskSetup, release: int) -> TaskSetup:
    later = {one.name for one in task.declaration.parameters.fields if one.release > release}
    kept = {name: value for name, value in task.parameters.items() if name not in later}
    return replace(task, parameters=kept)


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
        joined = [(one.topic, one.port.writes) for one in core.wiring if one.task == task.name]
        # A task may write one message for each that it reads.
        most = max(ceil(task.period_s / periods_s.get(t, task.period_s)) for t, _ in joined)
        for topic in (topic for topic, writes in joined if writes and topic):
            # Commands and arbiters may add several notices in one frame.
            spare = MOST_IN_A_BURST if core.topics[topic].is_notice else 1
            depths[topic] = min(most + spare, _DEEPEST)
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
