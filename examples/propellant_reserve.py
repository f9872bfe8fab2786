"""A new ground agent: it stops all thrust once only a reserve of propellant is left.

Copy this file into sil/ground/agents/, and add "propellant_reserve" to the list in that package's
__init__.py. It then serves every scenario that has a `mass` sensor and commands thrusters.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sil.ground.agents.base import Agent
from sil.scenario.schema import Scenario

if TYPE_CHECKING:
    from fsw.core.local import Core
    from sil.numerics.kernels import Row

RESERVE_SHARE = 0.1


def _gauges(scenario: Scenario) -> list[str]:
    return [topic for topic, message in scenario.topics.items() if message.name == "MassReading"]


class PropellantReserve(Agent):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._running = [task for task, _ in scenario.writers_of("ThrusterCommand")]
        self._reached_s: float | None = None
        self.wake_up_topics = _gauges(scenario)
        self.most_commands = len(self._running)

    @classmethod
    def serves(cls, scenario: Scenario) -> bool:
        return bool(_gauges(scenario) and scenario.writers_of("ThrusterCommand"))

    def receive(self, topic: str, message: Row) -> None:
        reserve_kg = RESERVE_SHARE * self.scenario.body.propellant_kg
        if self._reached_s is None and message["propellant_kg"] <= reserve_kg:
            self._reached_s = (message["time_ns"] - self.scenario.epoch_ns) / 1e9

    def send_due(self, core: Core, time_ns: int) -> None:
        while self._reached_s is not None and self._running:
            task = self._running.pop()
            core.enable_task(time_ns, task, enabled=False, command_id=self.command_id)

    def notes(self) -> list[str]:
        if self._reached_s is None:
            return []
        return [f"The ground stopped all thrust at {self._reached_s:g} s, to keep a reserve."]


AGENT = PropellantReserve
