"""Which topic each port joins. The core settles optional ports by the same rule when it starts."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple, Protocol

from fsw.declarations import Port, Record, TaskType


class Wired(Protocol):
    @property
    def declaration(self) -> TaskType: ...

    @property
    def topics(self) -> Mapping[str, str]: ...


class Connection(NamedTuple):
    task: str
    port: Port
    topic: str
    """Empty if the port is not connected."""


def connections(tasks: Mapping[str, Wired], outside: Collection[str]) -> list[Connection]:
    """Of every port of these tasks, in order. `outside` has the topics that no task writes.

    A port joins the topic that `topics` names for it, or else that of its own name. An optional
    port that is not named there stays unconnected if it reads a topic that nothing writes, or
    writes a topic that something else does.
    """
    stated = [
        (Connection(name, port, task.topics.get(port.name, port.name)), port.name in task.topics)
        for name, task in tasks.items()
        for port in task.declaration.ports
    ]
    found = [connection for connection, _ in stated]
    open_ends = [
        at for at, (one, is_named) in enumerate(stated) if one.port.is_optional and not is_named
    ]
    written = {*outside}
    written |= {
        one.topic for at, one in enumerate(found) if one.port.writes and at not in open_ends
    }
    for at in sorted(open_ends, key=lambda at: not found[at].port.writes):
        topic, writes = found[at].topic, found[at].port.writes
        if (topic in written) == writes:
            found[at] = found[at]._replace(topic="")
        elif writes:
            written.add(topic)
    return found


def written_topics(wiring: Iterable[Connection]) -> dict[str, Record]:
    """Each one's message. Those of later releases come last, so that they renumber no other."""
    outputs = [one for one in wiring if one.port.writes and one.topic]
    outputs.sort(key=lambda one: one.port.release)
    return {one.topic: one.port.message for one in outputs}
