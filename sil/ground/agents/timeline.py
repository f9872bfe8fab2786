"""Sends each of a scenario's commands at its time, so that the store on board never fills."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import TYPE_CHECKING

from sil.files.problems import Problem
from sil.ground.agents.base import Agent
from sil.scenario.commands import timeline
from sil.scenario.schema import Scenario

if TYPE_CHECKING:
    from fsw.core.local import Core


class Timeline(Agent):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.most_commands = len(scenario.commands)
        self._unsent = deque(timeline(scenario.commands).items())

    @classmethod
    def serves(cls, scenario: Scenario) -> bool:
        return bool(scenario.commands)

    @classmethod
    def problems(cls, scenario: Scenario) -> Iterator[Problem]:
        for name, command in scenario.commands.items():
            for key, cause in command.causes(scenario):
                yield Problem(("commands", name, key), cause)

    def send_due(self, core: Core, time_ns: int) -> None:
        scenario = self.scenario
        tick = (time_ns - scenario.epoch_ns) // scenario.step_ns
        while (due := self.next_tick) is not None and due <= tick:
            _, command = self._unsent.popleft()
            command.send(core, scenario, scenario.epoch_ns + round(1e9 * command.at_s))

    @property
    def next_tick(self) -> int | None:
        return self.scenario.first_tick_from(self._unsent[0][1].at_s) if self._unsent else None

    def notes(self) -> list[str]:
        return [f'Command "{name}" was not due in the time flown.' for name, _ in self._unsent]


AGENT = Timeline
