"""What a ground agent is: one job of the ground segment, done between the spans of a flight.

Every agent's module is imported to check a scenario, so it imports NumPy and all that needs it
only inside its methods.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from fsw.declarations import task_types
from sil.files.problems import Problem
from sil.scenario.schema import Scenario

if TYPE_CHECKING:
    from fsw.core.local import Core
    from sil.files.stored_run import StoredRun
    from sil.numerics.kernels import Row

COMMAND_NAME = "mission plan"
"""What the log calls every command that is not in the scenario's timeline."""


def task_that_writes(message: str) -> str:
    """Words for a refusal, which name the built-in types that would do."""
    types = [
        f'"{name}"'
        for name, task in task_types().items()
        if any(port.writes and port.message.name == message for port in task.ports)
    ]
    return f"a task that writes {message}" + f", such as {' or '.join(types)}" * bool(types)


class Agent:
    """A subclass writes `serves`, and whichever of the other methods its job needs."""

    wake_up_topics: Sequence[str] = ()
    """A message on one of these ends the span after its tick, and is given to `receive`."""
    most_commands = 0
    """How many it may send at once. The log makes room for them."""
    is_done = False
    """Whether the spacecraft has done all that the agent asks, which ends the run as complete."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.command_id = len(scenario.commands)
        """The number that stands for `COMMAND_NAME`. Pass it with each command."""

    @classmethod
    def serves(cls, scenario: Scenario) -> bool:
        """Whether a flight of this scenario needs it. Decide by ports and messages."""
        raise NotImplementedError(f"{cls.__name__} needs a class method serves(cls, scenario)")

    @classmethod
    def problems(cls, scenario: Scenario) -> Iterable[Problem]:
        """What is wrong with the scenario. It is asked of every scenario, served or not."""
        return ()

    def begin_batch(self, core: Core, start_ns: int, end_ns: int) -> None:
        """Sends what must be on board for this batch. Batches last at most six hours."""

    def send_due(self, core: Core, time_ns: int) -> None:
        """Called before each span. Spans may have any length, but one always starts at
        `next_tick` and one after each message on a wake-up topic."""

    @property
    def next_tick(self) -> int | None:
        """The next tick at which it has something to send."""
        return None

    def receive(self, topic: str, message: Row) -> None:
        """Takes a message from one of its wake-up topics."""

    def notes(self) -> list[str]:
        """Sentences for the run's summary."""
        return []

    def write_products(self, run: StoredRun) -> None:
        """Adds its own files to the folder of a finished run."""
