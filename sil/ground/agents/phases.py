"""Follows the mission's phases, and ends the run with the last."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sil.ground.agents.base import Agent
from sil.scenario.phases import PHASE_TOPIC
from sil.scenario.schema import Scenario

if TYPE_CHECKING:
    from sil.numerics.kernels import Row


class PhaseWatch(Agent):
    wake_up_topics = (PHASE_TOPIC,)

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._not_begun = dict(enumerate(scenario.phase_names))

    @classmethod
    def serves(cls, scenario: Scenario) -> bool:
        return bool(scenario.phases)

    def receive(self, topic: str, message: Row) -> None:
        self._not_begun.pop(int(message["phase"]), None)
        self.is_done = int(message["phase"]) == len(self.scenario.phases)

    def notes(self) -> list[str]:
        return [
            f'Phase "{name}" did not begin in the time flown.' for name in self._not_begun.values()
        ]


AGENT = PhaseWatch
