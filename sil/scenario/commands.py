"""The scenario's timeline: its `[commands.NAME]` tables, checked as the core will check them."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Protocol, cast

from pydantic import ConfigDict, Field, PlainValidator, ValidationError

from fsw import declarations
from fsw.declarations import MODES, CommandType, task_types
from fsw.support.spelling import hint
from sil.files.problems import from_validation
from sil.files.spec import ANY_CASE, Spec, to_numbers
from sil.scenario.devices import Hardware, find_device
from sil.scenario.tasks import TaskSpec, with_parameters

if TYPE_CHECKING:
    from fsw.core.local import Core

Causes = Iterator[tuple[str, str]]
"""A key of the command's table, and what is wrong with it."""


class Commandable(Hardware, Protocol):
    """What a command needs to know of its scenario."""

    @property
    def flight_tasks(self) -> Mapping[str, TaskSpec]: ...

    @property
    def epoch_ns(self) -> int: ...

    @property
    def name_lists(self) -> Mapping[str, list[str]]: ...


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
        if self.task not in scenario.flight_tasks:
            yield (
                "task",
                f'there is no task "{self.task}". {hint(self.task, scenario.flight_tasks)}',
            )


class ParameterCommand(_OfTask):
    """Changes a task's parameter, unless that is fixed at start-up."""

    parameter: str = Field(description="The parameter's name")
    value: Annotated[list[float], PlainValidator(to_numbers)] = Field(
        description="A number or a list"
    )

    def causes(self, scenario: Commandable) -> Causes:
        yield from super().causes(scenario)
        if self.task not in scenario.flight_tasks:
            return
        declared = scenario.flight_tasks[self.task].declaration.parameters
        if (field := declared.field_named(self.parameter)) is None:
            cause = f'{self.task} has no parameter "{self.parameter}".'
            yield (
                "parameter",
                f"{cause} {hint(self.parameter, [one.name for one in declared.fields])}",
            )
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


class DeclaredCommand(CommandSpec):
    """A command that one of the tasks declares, such as `burn`. Its other keys are the command's
    arguments. Devices and phases go by their names, and an instant `NAME_ns` in the frame TAI is
    given as `NAME_s`, in seconds from the epoch."""

    model_config = ConfigDict(extra="allow")

    task: str | None = Field(None, description="The task that takes it, if several declare it")

    def causes(self, scenario: Commandable) -> Causes:
        tasks = scenario.flight_tasks
        takers = self._takers(scenario)
        if self.task is not None and self.task not in tasks:
            yield "task", f'there is no task "{self.task}". {hint(self.task, tasks)}'
        elif len(takers) > 1:
            yield "type", f'"{self.type}" needs a task: {" or ".join(takers)}'
        elif takers:
            yield from self._argument_causes(scenario)
        else:
            yield "type", self._why_unknown(scenario)

    def send(self, core: Core, scenario: Commandable, time_ns: int) -> int:
        given, arguments = self.model_extra or {}, {}
        for field in self._declared(scenario).arguments.fields:
            if (value := given.get(_key_of(field).name)) is None:
                continue
            if field.is_time:
                value = scenario.epoch_ns + round(1e9 * value)
            elif field.devices:
                value = scenario.name_lists[field.devices].index(value)
            arguments[field.name] = value
        task, name = self._takers(scenario)[0], self._declared(scenario).name
        return core.command(time_ns, name, task=task, **arguments)

    def _takers(self, scenario: Commandable) -> list[str]:
        return [
            name
            for name, task in scenario.flight_tasks.items()
            if self.task in (None, name) and self._among(task.declaration.commands)
        ]

    def _among(self, commands: Mapping[str, CommandType]) -> CommandType | None:
        return commands.get(self.type.strip()) or commands.get(self.type.strip().lower())

    def _declared(self, scenario: Commandable) -> CommandType:
        task = scenario.flight_tasks[self._takers(scenario)[0]]
        return cast(CommandType, self._among(task.declaration.commands))

    def _why_unknown(self, scenario: Commandable) -> str:
        if self.task is not None:
            commands = scenario.flight_tasks[self.task].declaration.commands
            return f'{self.task} has no command "{self.type}". {hint(self.type, commands)}'
        if types := [f'"{n}"' for n, task in task_types().items() if self._among(task.commands)]:
            return f'no task here takes "{self.type}". One of type {" or ".join(types)} would'
        known = [
            name for one in scenario.flight_tasks.values() for name in one.declaration.commands
        ]
        advice = hint(self.type, dict.fromkeys([*COMMAND_TYPES, *known]))
        return f'unknown type "{self.type}". {advice}'

    def _argument_causes(self, scenario: Commandable) -> Causes:
        declared, given = self._declared(scenario).arguments, self.model_extra or {}
        keys = declared._replace(fields=tuple(map(_key_of, declared.fields)))
        offers: dict[str, list[str]] = {}
        try:
            with_parameters(Spec, keys).model_validate(given, context=offers)
        except ValidationError as error:
            yield from ((".".join(one.key), one.cause) for one in from_validation(error, offers))
            return
        alternatives = [field.name for field in keys.fields if field.is_alternative]
        if alternatives and sum(bool(given.get(name)) for name in alternatives) != 1:
            yield "type", f"needs just one of {' and '.join(alternatives)}, above zero"
        for field in (field for field in keys.fields if field.name in given):
            value = given[field.name]
            if field.devices and value not in (names := scenario.name_lists[field.devices]):
                yield (
                    field.name,
                    f'"{value}" is not among the {field.devices}. {hint(value, names)}',
                )
            elif field.frame == "TAI" and value < self.at_s:
                yield field.name, f"{value:g} is before the command is sent, at {self.at_s:g}"


def _key_of(argument: declarations.Field) -> declarations.Field:
    """As a scenario gives it."""
    if not argument.is_time:
        return argument
    name = f"{argument.name.removesuffix('_ns')}_s"
    return argument._replace(name=name, unit="s", is_integer=False, lowest=0.0, highest=1e9)


COMMAND_TYPES: dict[str, type[CommandSpec]] = {
    "mode": ModeCommand,
    "parameter": ParameterCommand,
    "task": TaskCommand,
    "health": HealthCommand,
}


def timeline(commands: Mapping[str, CommandSpec]) -> dict[str, CommandSpec]:
    """In the order in which they are sent, which gives them their numbers."""
    return dict(sorted(commands.items(), key=lambda named: named[1].at_s))
