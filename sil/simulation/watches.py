"""The topics that the compiled loop reads on behalf of ground agents and other spacecraft."""

from collections.abc import Collection, Mapping, Sequence

from fsw.declarations import Record
from sil.ground.agents.base import Agent
from sil.numerics.kernels import Array, records
from sil.simulation.connection import Connection
from sil.simulation.loop import WATCH

_MOST_IN_A_FRAME = 256
"""The most messages on one wake-up topic that an agent is given after one frame."""


class Watches:
    """A message on an agent's wake-up topic ends the span. Of a `mirrored` topic, the latest
    message is kept and the flight goes on."""

    def __init__(
        self,
        connection: Connection,
        topics: Mapping[str, Record],
        agents: Sequence[Agent],
        mirrored: Collection[str],
    ) -> None:
        rows = []

        def watch(topic: str, *, wakes: bool) -> Array:
            depth = _MOST_IN_A_FRAME if wakes else 1
            output, buffer = connection.open_output(topic, topics[topic], depth)
            place = {"address": buffer.ctypes.data, "size": buffer.nbytes}
            rows.append({"output": output, "wakes": wakes, **place})
            return buffer

        self._waking = [
            (agent, topic, watch(topic, wakes=True))
            for agent in agents
            for topic in agent.wake_up_topics
        ]
        self.mirrors = {topic: watch(topic, wakes=False) for topic in mirrored if topic in topics}
        self.records = records(WATCH, rows)
        """For the loop. Those of the agents come first."""

    def deliver(self) -> None:
        """Gives each agent the messages of the last frame."""
        for (agent, topic, buffer), count in zip(self._waking, self.records["count"], strict=False):
            for message in buffer[: max(count, 0)].copy():
                agent.receive(topic, message)
