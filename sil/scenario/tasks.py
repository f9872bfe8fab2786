"""The scenario's table for a flight task, derived from the task's declaration in the core."""

from collections.abc import Container, Iterator, Mapping
from functools import cache
from math import isfinite
from typing import Annotated, Any, ClassVar, Protocol, TypeVar

from pydantic import Field, create_model

from fsw import CoreError, declarations
from fsw.plugins.task_types import task_type
from sil.files.spec import Seconds, Spec
from sil.scenario.datasheet import DATA_SHEET
from sil.scenario.derived.values import RULES

NAME_PATTERN = r"[A-Za-z][A-Za-z0-9_]{0,39}"

Table = TypeVar("Table", bound=Spec)


class TaskSpec(Spec):
    """A flight task. Within a frame, tasks run in the order of their tables."""

    type: str = Field(description="The kind of task; by default, its name")
    code_file: str | None = Field(
        None, description="Your own Python file, or library from `fsw build`, that holds the task"
    )
    period_s: Seconds = Field(description="Between releases; a multiple of the attitude step")
    offset_s: float = Field(0.0, ge=0, description="Of the first release; less than the period")
    after: str | None = Field(None, description="Runs right after this task instead of in place")
    topics: dict[str, Annotated[str, Field(pattern=f"^({NAME_PATTERN})?$")]] = Field(
        {}, description='Ports that join a topic of another name; "" disconnects an optional port'
    )
    priority: int | None = Field(
        None,
        ge=-1000,
        le=1000,
        description="Among tasks that write the same request, the highest wins; 0 by default",
    )

    declaration: ClassVar[declarations.TaskType]

    @property
    def stated_priority(self) -> int | None:
        """A user's task may have a parameter of this name, which then has nothing to do with it."""
        return None if self.declaration.parameters.field_named("priority") else self.priority


def _parameter(
    field: declarations.Field, *, has_data_sheet: bool, is_derived: bool
) -> tuple[Any, Any]:
    """The annotation and the default."""
    lowest = {"gt" if field.excludes_lowest else "ge": field.lowest}
    bounds: dict[str, Any] = {
        key: bound for key, bound in {**lowest, "le": field.highest}.items() if isfinite(bound)
    }
    kind: Any = Annotated[float, Field(**bounds)]
    if field.devices:
        kind = str
    elif field.is_integer:
        bounds = {key: int(bound) for key, bound in bounds.items()}
        kind = Annotated[int, Field(**bounds)]
    if field.columns > 1:
        kind = Annotated[list[kind], Field(min_length=field.columns, max_length=field.columns)]
    if field.is_table:
        kind = list[kind]

    if has_data_sheet and field.name in DATA_SHEET:
        return kind | None, None
    if is_derived:
        kind = kind | None
    if field.default is None:
        return kind, None if is_derived else ...
    default = [int(value) if field.is_integer else value for value in field.default]
    return kind, default if field.is_table or field.columns > 1 else default[0]


def with_parameters(
    table: type[Table], declared: declarations.Record, derived: Container[str] = ()
) -> type[Table]:
    """The table, with a key for each parameter. Those that can be derived may be None."""
    fields: dict[str, Any] = {}
    for field in declared.fields:
        if field.name != "priority" and (
            field.name in table.model_fields
            or field.name in table.__class_vars__
            or hasattr(table, field.name)
        ):
            raise CoreError(f'the name "{field.name}" is taken. Choose another')
        fields[field.name] = _parameter(
            field, has_data_sheet=table is TaskSpec, is_derived=field.name in derived
        )
    return create_model(declared.name, __base__=table, **fields)


def _spec_of(declared: declarations.TaskType, derived: Container[str] = ()) -> type[TaskSpec]:
    spec = with_parameters(TaskSpec, declared.parameters, derived)
    spec.declaration = declared
    spec.key_aliases = {one.alias: one.name for one in declared.parameters.fields if one.alias}
    return spec


@cache
def task_spec(name: str) -> type[TaskSpec]:
    return _spec_of(task_type(name), RULES.get(name, ()))


def own_task_spec(name: str, code_file: str) -> tuple[str, type[TaskSpec]]:
    declared = task_type(name, code_file)
    return declared.name, _spec_of(declared)


class Ordered(Protocol):
    @property
    def after(self) -> str | None: ...


def running_order(tasks: Mapping[str, Ordered]) -> list[str]:
    """Each task or phase, then those that are to come after it. A loop of `after` is left out."""

    def followers(leader: str | None) -> Iterator[str]:
        for name, task in tasks.items():
            if task.after == leader:
                yield name
                yield from followers(name)

    return list(followers(None))
