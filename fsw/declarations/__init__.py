"""The messages, parameters, commands and tasks that the C++ core declares, as plain data."""

from functools import cache
from math import inf
from typing import Any, NamedTuple

from fsw import _core


class Field(NamedTuple):
    """One field of a message, or one parameter. The rule applies to parameters only."""

    name: str
    unit: str
    frame: str
    meaning: str
    columns: int = 1
    is_integer: bool = False
    is_table: bool = False
    lowest: float = -inf
    highest: float = inf
    excludes_lowest: bool = False
    default: tuple[float, ...] | None = None
    """One number for each column, or none for a table."""
    devices: str = ""
    is_fixed: bool = False
    alias: str = ""
    """An older name, which is still accepted."""
    release: int = 1
    """The release that added it."""
    is_alternative: bool = False
    """Of a command's arguments that are marked so, exactly one is to be given."""

    @property
    def is_time(self) -> bool:
        """Whether it is an instant, in nanoseconds."""
        return self.is_integer and self.frame == "TAI"

    def unmet_demand(self, value: float) -> str | None:
        """What a parameter's finite value fails to be."""
        if self.excludes_lowest and value <= self.lowest:
            return f"above {self.lowest:g}"
        if not self.lowest <= value <= self.highest:
            return (
                f"at least {self.lowest:g}" if value < self.lowest else f"at most {self.highest:g}"
            )
        return "a whole number" if self.is_integer and value != round(value) else None


class Record(NamedTuple):
    """A message, a task's parameters, or a command's arguments."""

    name: str
    meaning: str
    is_notice: bool
    fields: tuple[Field, ...]

    def fits(self, other: "Record") -> bool:
        """Whether they are one message, though declared in two places. A port whose message has
        no name takes any."""
        is_same = self.name == other.name and layout(self.fields) == layout(other.fields)
        return is_same or not other.name

    def field_named(self, name: str) -> Field | None:
        """By its name or its alias."""
        return next((one for one in self.fields if name and name in (one.name, one.alias)), None)


class Port(NamedTuple):
    name: str
    message: Record
    writes: bool
    is_optional: bool
    release: int = 1
    """For an output, the release that added it."""


class CommandType(NamedTuple):
    name: str
    arguments: Record
    kind: int = 0
    """The number by which it is known without naming its task, or 0 if it has none."""


class TaskType(NamedTuple):
    name: str
    parameters: Record
    ports: tuple[Port, ...]
    events: dict[str, str]
    commands: dict[str, CommandType]


MAX_ACTUATORS = 16
"""Of each kind: the length of a message's lists."""
MODES = tuple(_core.mode_names())
"""By their numbers."""
OWN_TOPICS = {"events": "Event", "task_timing": "TaskTiming", "frame_timing": "FrameTiming"}
"""The topics that the executive writes, and their messages."""
TIMING_TOPICS = ("task_timing", "frame_timing")
"""They depend on the host's clock, so no replay repeats them."""
TIME = Field("time_ns", "ns", "TAI", "When the content was true, since 2000-01-01", is_integer=True)
STAMP = (
    TIME,
    Field("sequence", "", "", "Messages on the topic before this one", is_integer=True),
    Field("frame", "", "", "The first frame whose tasks could read it", is_integer=True),
)


def layout(fields: tuple[Field, ...]) -> list[tuple[Any, ...]]:
    """The argument of `numpy.dtype` for these fields."""
    return [
        (
            field.name,
            "<i8" if field.is_integer else "<f8",
            *[(field.columns,)] * (field.columns > 1),
        )
        for field in fields
    ]


def _field(data: tuple[Any, ...]) -> Field:
    field, default = Field(*data), data[Field._fields.index("default")]
    count = 0 if field.is_table else field.columns
    return field._replace(default=None if default is None else (default,) * count)


def _record(data: tuple[Any, ...]) -> Record:
    name, meaning, is_notice, fields = data
    return Record(name, meaning, is_notice, tuple(map(_field, fields)))


def task_types_of(data: list[tuple[Any, ...]]) -> dict[str, TaskType]:
    return {
        name: TaskType(
            name,
            _record(parameters),
            tuple(Port(port, _record(message), *role) for port, message, *role in ports),
            events,
            {one: CommandType(one, _record(arguments), kind) for one, arguments, kind in commands},
        )
        for name, parameters, ports, events, commands in data
    }


@cache
def task_types() -> dict[str, TaskType]:
    """Every built-in task, by the name of its type."""
    return task_types_of(_core.task_types())


@cache
def messages() -> dict[str, Record]:
    """Every message that the executive or a built-in task reads or writes, by name."""
    used = [port.message for task in task_types().values() for port in task.ports]
    used = [record for record in used if record.name]
    return {record.name: record for record in [*map(_record, _core.own_records()), *used]}


@cache
def command_types() -> dict[str, CommandType]:
    """Every command that a built-in task declares, by name."""
    return {name: one for task in task_types().values() for name, one in task.commands.items()}
