"""The scenario's timeline: its `[commands.NAME]` tables, checked as the core will check them."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Protocol

from pydantic import Field, PlainValidator

from fsw.declarations import MODES
from fsw.support.spelling import hint
from sil.files.spec import ANY_CASE, Spec, to_numbers
from sil.scenario.devices import Hardware, find_device
from sil.scenario.tasks import TaskSpec

if TYPE_CHECKING:
    from fsw.core.local import Core

Causes = Iterator[tuple[str, str]]
"""A key of the command's table, and what is wrong with it."""


class Commandable(Hardware, Protocol):
    """What a command needs to know of its scenario."""

    @property
    def tasks(self) -> Mapping[str, TaskSpec]: ...


class CommandSpec(Spec):
    """A command from the ground. The first frame at or after its time carries it out."""

    type: str = Field(description="The kind of command")
    at_s: float = Field(ge=0, le=1e9, description="From the epoch")

    @abstractmethod
    def causes(self, scenario: Commandable) -> Causes: ...

    @abstractmethod
    def send(self, core: Core, scenario: Commandable, time_ns: int) -> int: ...


class ModeCommand(CommandSpec):
    """Sets the mode to be reached and kept."""

    mode: Annotated[str, ANY_CASE] = Field(description=", ".join(MODES))

    def causes(self, scenario: Commandable) -> Causes:
        if self.mode not in MODES:
            yield "mode", f'unknown mode "{self.mode}". {hint(self.mode, MODES)}'

    def send(self, core: Core, scenario: Commandable, time_ns: int) -> int:
        return core.set_mode(time_ns, self.mode)


class _OfTask(CommandSpec):
    task: str = Field(description="The task's name")

    def causes(self, scenario: Commandable) -> Causes:
        if self.task not in scenario.tasks:
            yield "task", f'there is no task "{self.task}". {hint(self.task, scenario.tasks)}'


class ParameterCommand(_OfTask):
    """Changes a task's parameter, unless that is fixed at start-up."""

    parameter: str = Field(description="The parameter's name")
    value: Annotated[list[float], PlainValidator(to_numbers)] = Field(
        description="A number or a list"
    )

    def causes(self, scenario: Commandable) -> Causes:
        yield from super().causes(scenario)
        if self.task not in scenario.tasks:
            return
        fields = {f.name: f for f in scenario.tasks[self.task].declaration.parameters.fields}
        if (field := fields.get(self.parameter)) is None:
            cause = f'{self.task} has no parameter "{self.parameter}".'
            yield "parameter", f"{cause} {hint(self.parameter, fields)}"
        elif field.is_fixed:
            yield "parameter", f"{self.parameter} is fixed at start-up"
        elif len(self.value) != field.columns:
            yield "value", f"{self.parameter} takes {field.columns}, not {len(self.value)} numbers"
        elif demand := next(filter(None, map(field.unmet_demand, self.value)), None):
            yield "value", f"{self.parameter} must be {demand}"

    def send(self, core: Core, scenario: Commandable, time_ns: int) -> int:
        return core.set_parameter(time_ns, self.task, self.parameter, self.value)


class TaskCommand(_OfTask):
    """Stops a task's calls, or resumes them. A stopped manager turns its actuators off."""

    enabled: bool = Field(description="Whether it is to run")

    def send(self, core: Core, scenario: Commandable, time_ns: int) -> int:
        return core.enable_task(time_ns, self.task, enabled=self.enabled)


class HealthCommand(CommandSpec):
    """Marks a device. No task reads an unhealthy sensor, and none drives an unhealthy actuator."""

    device: str = Field(description='Like "wheels.x"; the name alone will do if only one has it')
    healthy: bool = Field(description="Whether it is to be used")

    def causes(self, scenario: Commandable) -> Causes:
        try:
            find_device(scenario, self.device)
        except LookupError as error:
            yield "device", str(error)

    def send(self, core: Core, scenario: Commandable, time_ns: int) -> int:
        device = find_device(scenario, self.device)
        which = device.name if device.table == "sensors" else device.number(scenario)
        kind = device.table.removesuffix("s")
        return core.mark_device(time_ns, kind, which, healthy=self.healthy)


COMMAND_TYPES: dict[str, type[CommandSpec]] = {
    "mode": ModeCommand,
    "parameter": ParameterCommand,
    "task": TaskCommand,
    "health": HealthCommand,
}


def timeline(commands: Mapping[str, CommandSpec]) -> dict[str, CommandSpec]:
    """In the order in which they are sent, which gives them their numbers."""
    return dict(sorted(commands.items(), key=lambda named: named[1].at_s))
