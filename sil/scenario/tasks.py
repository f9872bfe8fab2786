"""The scenario's table for a flight task, derived from the task's declaration in the core."""

from collections.abc import Iterator, Mapping
from functools import cache
from math import isfinite
from typing import Annotated, Any

from pydantic import Field, create_model

from fsw import declarations
from sil.scenario.datasheet import DATA_SHEET
from sil.spec import Seconds, Spec

NAME_PATTERN = r"[A-Za-z][A-Za-z0-9_]{0,39}"


class TaskSpec(Spec):
    """A flight task. Within a frame, tasks run in the order of their tables."""

    type: str = Field(description="The kind of task; by default, its name")
    period_s: Seconds = Field(description="Between releases; a multiple of the attitude step")
    offset_s: float = Field(0.0, ge=0, description="Of the first release; less than the period")
    after: str | None = Field(None, description="Runs right after this task instead of in place")
    topics: dict[str, Annotated[str, Field(pattern=f"^({NAME_PATTERN})?$")]] = Field(
        {}, description='Ports that join a topic of another name; "" unplugs an optional port'
    )

    @property
    def declaration(self) -> declarations.TaskType:
        return declarations.task_types()[self.type]

    def topic_of(self, port: declarations.Port) -> str:
        return self.topics.get(port.name, port.name)


def _parameter(field: declarations.Field) -> tuple[Any, Any]:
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

    if field.name in DATA_SHEET:
        return kind | None, None
    if field.default is None:
        return kind, ...
    if field.is_table:
        return kind, []
    default = int(field.default) if field.is_integer else field.default
    return kind, [default] * field.columns if field.columns > 1 else default


@cache
def task_spec(task_type: str) -> type[TaskSpec]:
    declared = declarations.task_types()[task_type].parameters
    fields: dict[str, Any] = {field.name: _parameter(field) for field in declared.fields}
    return create_model(declared.name, __base__=TaskSpec, **fields)


def running_order(tasks: Mapping[str, TaskSpec]) -> list[str]:
    """Each task, then those that are to come after it. Tasks in a loop of `after` are left out."""

    def followers(leader: str | None) -> Iterator[str]:
        for name, task in tasks.items():
            if task.after == leader:
                yield name
                yield from followers(name)

    return list(followers(None))
