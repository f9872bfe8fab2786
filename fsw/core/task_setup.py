"""How one task of a core is set up."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from fsw.declarations import TaskType
from fsw.plugins.task_types import task_type


@dataclass(frozen=True)
class TaskSetup:
    """One task of a core.

    `type` names a built-in task, or one in `code_file`, which is Python or a library. `topics`
    maps a port to the topic that it joins, where that is not the port's own name. An optional
    port is unconnected if nothing writes its topic, or if it is mapped to "". A task that
    `is_optional` may be missing from a node whose parameter file an earlier release wrote.
    """

    name: str
    type: str
    period_s: float
    offset_s: float = 0.0
    parameters: Mapping[str, ArrayLike] = field(default_factory=dict)
    topics: Mapping[str, str] = field(default_factory=dict)
    code_file: str | None = None
    is_optional: bool = False

    @property
    def declaration(self) -> TaskType:
        return task_type(self.type, self.code_file)
