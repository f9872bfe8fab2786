"""The mission's phases: the `[phases.NAME]` tables."""

import re
from collections.abc import Mapping
from typing import NamedTuple, Self

from pydantic import Field, model_validator

from fsw.declarations import Record
from fsw.support.spelling import hint
from sil.files.spec import Spec
from sil.scenario.tasks import TaskSpec, running_order

PHASE_TOPIC = "mission_phase"
"""On which the sequencer announces each phase."""
CAUSES = ("", "time", "event", "condition", "command")
"""What can end a phase, as that topic numbers them."""


class Words(NamedTuple):
    """Where a field, or one component of it, lies in its message."""

    first: int
    length: int
    is_integer: bool


class PhaseEndSpec(Spec):
    """What ends a phase. Of several, the first to come does."""

    after_s: float | None = Field(None, gt=0, le=1e9, description="This long after the phase began")
    at_s: float | None = Field(None, gt=0, le=1e9, description="This long after the epoch")
    event: str | None = Field(
        None,
        description='An event, like "transfer.orbit_reached"; the name alone means any task\'s',
    )
    topic: str | None = Field(None, description="A flight topic whose `field` is watched")
    field: str | None = Field(
        None, description='Like "mass_kg" or "position_m[2]"; a whole vector counts by its norm'
    )
    min: float | None = Field(None, description="The phase ends once the field is at least this")
    max: float | None = Field(
        None, description="It ends once the field is at most this; with `min`, between the two"
    )
    for_s: float | None = Field(
        None, ge=0, le=1e9, description="How long every message must meet that condition first"
    )
    tour_done: bool = Field(
        False, description="Once the last goal of [ground] has been flown, by a command from there"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        has_limit = self.min is not None or self.max is not None
        parts = self.topic is not None, self.field is not None, has_limit
        if (any(parts) or self.for_s is not None) and not all(parts):
            raise ValueError("a condition needs a topic, a field, and a min or a max")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is above max ({self.max:g})")
        if not any((*parts, self.after_s, self.at_s, self.event is not None, self.tour_done)):
            raise ValueError("needs after_s, at_s, an event, a condition on a topic, or tour_done")
        return self

    def raisers(self, tasks: Mapping[str, TaskSpec]) -> tuple[list[str], str]:
        """The tasks that have the event, and its name. A `LookupError` has the cause."""
        task, _, name = (self.event or "").strip().rpartition(".")
        if task and task not in tasks:
            raise LookupError(f'there is no task "{task}". {hint(task, tasks)}')
        asked = {task: tasks[task]} if task else tasks
        if found := [one for one, spec in asked.items() if name in spec.declaration.events]:
            return found, name
        known = dict.fromkeys(event for spec in asked.values() for event in spec.declaration.events)
        subject = f"{task} has no" if task else "no task has an"
        raise LookupError(f'{subject} event "{name}". {hint(name, known)}')

    def words(self, message: Record) -> Words:
        """Of the watched field. A `LookupError` has the cause."""
        match = re.fullmatch(r"\s*(.*?)\s*(?:\[\s*([0-9]{1,9})\s*\])?\s*", self.field or "", re.S)
        name, index = match.groups() if match else ("", None)
        if (field := message.field_named(name)) is None:
            advice = hint(name, [one.name for one in message.fields])
            raise LookupError(f'{message.name} has no field "{name}". {advice}')
        first = sum(one.columns for one in message.fields[: message.fields.index(field)])
        if index is None:
            return Words(first, field.columns, field.is_integer)
        if int(index) >= field.columns:
            raise LookupError(f"the components of {name} are 0 to {field.columns - 1}")
        return Words(first + int(index), 1, field.is_integer)


class MissionPhaseSpec(Spec):
    """A phase of the mission. Phases follow each other in the order of their tables, and the run
    ends with the last. A task that any phase names runs only in the phases that name it."""

    tasks: list[str] = Field([], max_length=64, description="The tasks that are in charge")
    until: PhaseEndSpec | None = None
    after: str | None = Field(None, description="Follows this phase instead of standing in place")
    first: bool = Field(False, description="Goes before the other phases instead of in place")
    settle_days: float = Field(
        0.0, ge=0, le=3660, description="From the phase's start; left out of its settled metrics"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.first and self.after is not None:
            raise ValueError("can have first or after, but not both")
        return self


def phase_order(phases: Mapping[str, MissionPhaseSpec]) -> list[str]:
    return running_order(dict(sorted(phases.items(), key=lambda named: not named[1].first)))
