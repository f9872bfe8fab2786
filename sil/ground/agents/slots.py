"""Offers the mission plan's slots to a task that books burns, and exports what it has booked."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from sil.environment.orbit_spec import RepeatingSpec
from sil.files import run_folder
from sil.files.errors import InputError
from sil.files.problems import Problem
from sil.ground.agents.base import Agent, task_that_writes
from sil.scenario.schema import Scenario

if TYPE_CHECKING:
    from fsw.core.local import Core
    from sil.files.stored_run import StoredRun

_MOST_WAITING = 230
"""The most slots that wait on board. The store has room for 256, and is cleared once an orbit."""
_IN_A_COMMAND = 4


class SlotUploads(Agent):
    most_commands = _MOST_WAITING

    def __init__(self, scenario: Scenario) -> None:
        from sil.ground.slots import mission_slots

        super().__init__(scenario)
        epoch_ns, slots = scenario.epoch_ns, scenario.ground.slots
        self._unsent = deque(
            (epoch_ns + round(1e9 * start_s), epoch_ns + round(1e9 * end_s))
            for start_s, end_s in mission_slots(scenario).tolist()
        )
        self._waiting: deque[int] = deque()
        self._lead_ns = round(1e9 * slots.lead_s) if slots else 0

    @classmethod
    def serves(cls, scenario: Scenario) -> bool:
        return bool(scenario.writers_of("BookedBurn"))

    @classmethod
    def problems(cls, scenario: Scenario) -> Iterator[Problem]:
        booking = scenario.writers_of("BookedBurn")
        if scenario.ground.slots and not booking:
            yield Problem(("ground", "slots"), f"needs {task_that_writes('BookedBurn')}")
        for task, _ in booking:
            if not scenario.ground.slots:
                yield Problem(("ground", "slots"), f'is missing, and task "{task}" books burns')
            if not isinstance(scenario.orbit, RepeatingSpec):
                yield Problem(("orbit", "type"), f'must be "repeating" for the task {task}')

    def begin_batch(self, core: Core, start_ns: int, end_ns: int) -> None:
        while self._waiting and self._waiting[0] < start_ns:
            self._waiting.popleft()
        while (
            self._unsent
            and self._unsent[0][0] <= end_ns + self._lead_ns
            and len(self._waiting) + _IN_A_COMMAND <= _MOST_WAITING
        ):
            slots = [self._unsent.popleft() for _ in range(min(_IN_A_COMMAND, len(self._unsent)))]
            self._waiting.extend(start for start, _ in slots)
            core.offer_slots(start_ns, slots, command_id=self.command_id)

    def write_products(self, run: StoredRun) -> None:
        from sil.ground.ccsds import Dialect
        from sil.ground.forecast import write_forecast

        with suppress(InputError):  # A short run has booked nothing yet.
            write_forecast(run, run.folder / run_folder.FORECAST, Dialect(), overwrite=True)


AGENT = SlotUploads
