"""All the tasks that a core flies: the scenario's own, and those that their tables call for.

Tasks that want the same request topic get an arbiter, a request that nothing reads gets its
manager, a burn activity gets its gate, and phases get their sequencer. Each is an ordinary task, so
it flies on a node and replays as any other. A table with a mistake is passed over here, and the
scenario's checks report it.
"""

import sys
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import cache
from math import gcd
from typing import Any, NamedTuple
from zlib import crc32

from fsw.declarations import OWN_TOPICS, Port, Record, TaskType, messages, task_types
from fsw.declarations.wiring import connections, written_topics
from sil.scenario.phases import MissionPhaseSpec, phase_order
from sil.scenario.tasks import TaskSpec, running_order, task_spec

SEQUENCER = "phase_sequencer"
ATTITUDE_TOPIC = "attitude_target"
MANAGERS = {"magnetorquers": "magnetorquer_manager"}
"""By table of actuators, the manager that is added unless the scenario has its own."""
GATE = "burn_gate"
INTERPOSED = {
    ATTITUDE_TOPIC: "guidance_attitude",
    "thrust_request": "wanted_thrust",
    "burn_request": "wanted_burn",
}
"""A task that writes one of these topics and has a port of the other name stands between the topic
and its other writers, whose messages go to that port."""
_SAFE_PRIORITY = 1001

Tasks = dict[str, TaskSpec]


class Contest(NamedTuple):
    """The tasks that want one topic, from the highest rank to the lowest."""

    topic: str
    arbiter: TaskType
    ports: list[tuple[str, Port]]
    outranked_by: list[int]
    """For each, how many tasks can turn the body away from the attitude that its thrust needs."""


def input_ports(task: TaskType, prefix: str) -> list[str]:
    """Those of a numbered series, like request_1 and request_2."""
    return [port.name for port in task.ports if port.name.startswith(f"{prefix}_")]


@cache
def arbiters() -> dict[str, TaskType]:
    """By the topic that each writes."""
    return {
        next(port.name for port in task.ports if port.writes): task
        for task in task_types().values()
        if input_ports(task, "request")
    }


def phases_of(phases: Mapping[str, MissionPhaseSpec], task: str) -> set[str]:
    """Those that name it. With none, it always runs."""
    return {name for name, phase in phases.items() if task in phase.tasks}


def goes_before_all(task: TaskSpec) -> bool:
    """A safe mode does, unless it has a priority."""
    return task.stated_priority is None and any(
        port.writes and port.message.name == "SunSafeStatus" for port in task.declaration.ports
    )


def rank(phases: Mapping[str, MissionPhaseSpec], name: str, task: TaskSpec) -> tuple[int, bool]:
    """At equal priority, a task that a phase puts in charge goes before one that always runs."""
    priority = _SAFE_PRIORITY if goes_before_all(task) else task.stated_priority or 0
    return priority, bool(phases_of(phases, name))


def named_thrusters(task: TaskSpec, by_default: Mapping[str, Iterable[str]]) -> set[str]:
    """Those that its parameters name. `by_default` has the data sheet's lists."""
    named: set[str] = set()
    for field in task.declaration.parameters.fields:
        if field.devices == "thrusters":
            stated = getattr(task, field.name)
            stated = by_default.get(field.name, ()) if stated is None else stated
            named |= {stated} if isinstance(stated, str) else set(stated)
    return named


def _is_interposed(task: TaskSpec, topic: str) -> bool:
    ports = task.declaration.ports
    writes = any(p.writes and task.topics.get(p.name, p.name) == topic for p in ports)
    return writes and any(not p.writes and p.name == INTERPOSED.get(topic) for p in ports)


def _writers(tasks: Tasks, topic: str) -> list[tuple[str, Port]]:
    return [
        (name, port)
        for name, task in tasks.items()
        if not _is_interposed(task, topic)
        for port in task.declaration.ports
        if port.writes and task.topics.get(port.name, port.name) == topic
    ]


def watches_attitude(arbiter: TaskType) -> bool:
    return arbiter.parameters.field_named("outranked_by") is not None


def contests(tasks: Tasks, phases: Mapping[str, MissionPhaseSpec]) -> list[Contest]:
    """Of each topic that several tasks want, whose writer a phase can take out of charge, or whose
    writer can lose the attitude to a task of higher priority."""
    found = []
    # The lowest of the tasks that point the body is the one on which the other laws rely.
    pointing = [tasks[name].stated_priority or 0 for name, _ in _writers(tasks, ATTITUDE_TOPIC)]
    overriding = sorted(pointing)[1:]
    for topic, arbiter in arbiters().items():
        message = next(port.message for port in arbiter.ports if port.writes)
        ports = _writers(tasks, topic)
        ports.sort(key=lambda one: rank(phases, one[0], tasks[one[0]]), reverse=True)
        outranked_by = [
            sum(priority > (tasks[name].stated_priority or 0) for priority in overriding)
            for name, _ in ports
            if watches_attitude(arbiter)
        ]
        is_phased = any(phases_of(phases, name) for name, _ in ports)
        can_serve = all(
            port.message.fits(message) and tasks[name].declaration is not arbiter
            for name, port in ports
        )
        if (len(ports) > 1 or is_phased or any(outranked_by)) and can_serve:
            found.append(Contest(topic, arbiter, ports, outranked_by))
    return found


def flight_tasks(
    stated: Tasks,
    phases: Mapping[str, MissionPhaseSpec],
    inputs: Mapping[str, Record],
    devices: Mapping[str, Collection[str]],
    *,
    turns_to_burn: bool = False,
) -> Tasks:
    """In the order in which they run. `devices` has the names in each table of actuators, and in
    each of the data sheet's lists of thrusters."""
    tasks = {name: stated[name] for name in dict.fromkeys([*running_order(stated), *stated])}
    for contest in contests(tasks, phases):
        tasks = _with_arbiter(tasks, contest, devices)
    if turns_to_burn:
        tasks = _with_gate(tasks)
    for topic, port in INTERPOSED.items():
        if any(_is_interposed(task, topic) for task in tasks.values()):
            tasks = _redirected(tasks, _writers(tasks, topic), port)
    for table, manager in MANAGERS.items():
        if devices[table]:
            tasks = _with_manager(tasks, task_types()[manager], stated, inputs)
    return _with_sequencer(tasks, phases, inputs) if phases else tasks


def _added(tasks: Tasks, kind: str, after: Collection[str], **keys: Any) -> Tasks:
    """A task right after the last of those, which runs whenever any of them does. With none, it is
    the first, and runs in every frame."""
    served = [tasks[name] for name in after or tasks]
    times_ns = [round(1e9 * seconds) for one in served for seconds in (one.period_s, one.offset_s)]
    name = kind
    while name in tasks:
        name += "_"
    task = task_spec(kind).model_construct(type=kind, period_s=gcd(*times_ns) / 1e9, **keys)
    items = list(tasks.items())
    items.insert(max((list(tasks).index(one) + 1 for one in after), default=0), (name, task))
    return dict(items)


def _redirected(tasks: Tasks, ports: Iterable[tuple[str, Port]], topic: str) -> Tasks:
    return tasks | {
        name: tasks[name].model_copy(update={"topics": tasks[name].topics | {port.name: topic}})
        for name, port in ports
    }


def _with_gate(tasks: Tasks) -> Tasks:
    """Unless the scenario has its own, or nothing asks for thrust."""
    requests = [port.name for port in task_types()[GATE].ports if port.name in INTERPOSED]
    laws = [name for topic in requests for name, _ in _writers(tasks, topic)]
    pointing = [name for name, task in tasks.items() if _is_interposed(task, ATTITUDE_TOPIC)]
    has_own = any(_is_interposed(task, topic) for task in tasks.values() for topic in requests)
    return _added(tasks, GATE, [*laws, *pointing]) if laws and pointing and not has_own else tasks


def _with_arbiter(tasks: Tasks, contest: Contest, devices: Mapping[str, Collection[str]]) -> Tasks:
    topics, claims = dict[str, str](), []
    inputs = input_ports(contest.arbiter, "request")
    for number, (name, port) in enumerate(contest.ports):
        own = f"{name}.{port.name}"
        tasks = _redirected(tasks, [(name, port)], own)
        topics |= dict.fromkeys(inputs[number : number + 1], own)
        named = named_thrusters(tasks[name], devices)
        claims += [[number + 1, at] for at, one in enumerate(devices["thrusters"]) if one in named]
    tables = {"claims": claims, "outranked_by": contest.outranked_by}
    keys = {
        key: rows for key, rows in tables.items() if contest.arbiter.parameters.field_named(key)
    }
    unused = dict.fromkeys(inputs, "")
    names = [name for name, _ in contest.ports]
    return _added(tasks, contest.arbiter.name, names, topics=unused | topics, **keys)


def _with_manager(
    tasks: Tasks, manager: TaskType, stated: Tasks, inputs: Mapping[str, Record]
) -> Tasks:
    request, command = (
        next(p.name for p in manager.ports if p.writes == writes and not p.is_optional)
        for writes in (False, True)
    )
    writers = [one for one in connections(tasks, inputs) if one.port.writes]
    askers = [one.task for one in writers if one.topic == request]
    # A law that has been told where to send its own command keeps doing so.
    is_taken = any(
        command in tasks[one.task].topics or (one.topic == command and not one.port.is_optional)
        for one in writers
    )
    if is_taken or not askers:
        return tasks
    laws = [task for task in stated.values() if request in (p.name for p in task.declaration.ports)]
    # It is told of the hardware as the laws are, where they have it otherwise than the data sheet.
    hardware = {
        field.name: getattr(law, field.name)
        for law in laws
        for field in manager.parameters.fields
        if field.is_table and getattr(law, field.name, None) is not None
    }
    read = {port.name for port in manager.ports if not port.writes}
    topics = {port: topic for law in laws for port, topic in law.topics.items() if port in read}
    return _added(tasks, manager.name, askers, topics=topics, **hardware)


def _with_sequencer(
    tasks: Tasks, phases: Mapping[str, MissionPhaseSpec], inputs: Mapping[str, Record]
) -> Tasks:
    number_of = {name: number for number, name in enumerate(tasks, 1)}
    topics = {topic: messages()[name] for topic, name in OWN_TOPICS.items()} | dict(inputs)
    topics |= written_topics(connections(tasks, topics))
    ports, watched = input_ports(task_types()[SEQUENCER], "watched"), list[str]()
    rows: dict[str, list[list[float]]] = {
        table: [] for table in ("tasks_in_charge", "end_times", "end_events", "end_conditions")
    }
    for number, phase in enumerate(map(phases.__getitem__, phase_order(phases))):
        rows["tasks_in_charge"] += [[number, number_of[n]] for n in phase.tasks if n in number_of]
        if (end := phase.until) is None:
            continue
        times = enumerate((end.after_s, end.at_s))
        rows["end_times"] += [
            [number, seconds, is_absolute] for is_absolute, seconds in times if seconds
        ]
        with suppress(LookupError):
            raisers, event = end.raisers(tasks)
            rows["end_events"] += [[number, number_of[n], crc32(event.encode())] for n in raisers]
        with suppress(LookupError):
            words = end.words(topics[end.topic or ""])
            watched += {str(end.topic)} - set(watched)
            lowest = -sys.float_info.max if end.min is None else end.min
            highest = sys.float_info.max if end.max is None else end.max
            port = watched.index(str(end.topic)) + 1
            rows["end_conditions"].append(
                [number, port, *map(float, words), lowest, highest, end.for_s or 0.0]
            )
    wiring = dict.fromkeys(ports, "") | dict(zip(ports, watched, strict=False))
    return _added(tasks, SEQUENCER, (), topics=wiring, phase_count=len(phases), **rows)
