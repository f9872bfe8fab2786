"""The commands that a host can send to a core."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fsw._core import CoreError
from fsw.core.task_setup import TaskSetup
from fsw.declarations import MODES, messages
from fsw.support.spelling import hint

ARCS = ("ascending", "descending", "both")
_DEVICE_KINDS = ("sensor", "wheel", "thruster", "magnetorquer")
_COMMAND_KINDS = ("mode", "parameter", "task", *_DEVICE_KINDS, "site", "phase", "slots")
"""In the order of their numbers, from 1."""
_COMMAND_VALUES = messages()["Command"].fields[-1].columns


def _place(kind: str, name: str, known: Sequence[str]) -> int:
    if name not in known:
        raise CoreError(f'there is no {kind} "{name}". {hint(str(name), known)}')
    return known.index(name)


class Commanding(ABC):
    """Each command is for the first frame at or after `time_ns`. Each returns the number that the
    core's answer on the topic `events` will carry: it is the core that checks the values. That
    number is `command_id` if one is given, and otherwise counts the commands without one."""

    tasks: list[TaskSetup]
    _commands_sent = 0

    @abstractmethod
    def publish(self, topic: str, time_ns: int, **fields: Any) -> None: ...

    @abstractmethod
    def input_number(self, topic: str) -> int: ...

    def set_mode(self, time_ns: int, mode: str, *, command_id: int | None = None) -> int:
        """Commands the mode that the mode manager is to reach and keep."""
        return self._command(time_ns, "mode", (), command_id, target=_place("mode", mode, MODES))

    def set_parameter(
        self, time_ns: int, task: str, name: str, value: ArrayLike, *, command_id: int | None = None
    ) -> int:
        """Commands a new value for a task's parameter."""
        target = self._task_number(task)
        fields = self.tasks[target].declaration.parameters.fields
        item = _place("parameter", name, [field.name for field in fields])
        return self._command(
            time_ns, "parameter", np.ravel(value).tolist(), command_id, target=target, item=item
        )

    def enable_task(
        self, time_ns: int, task: str, *, enabled: bool = True, command_id: int | None = None
    ) -> int:
        """Commands a task to resume, or to stop."""
        return self._command(
            time_ns, "task", (), command_id, target=self._task_number(task), item=enabled
        )

    def mark_device(
        self,
        time_ns: int,
        kind: str,
        device: str | int,
        *,
        healthy: bool,
        command_id: int | None = None,
    ) -> int:
        """Commands the health of a "sensor", by its topic, or of a "wheel", "thruster" or
        "magnetorquer", by its number."""
        _place("kind of device", kind, _DEVICE_KINDS)
        target = self.input_number(str(device)) if kind == "sensor" else device
        return self._command(time_ns, kind, (), command_id, target=target, item=healthy)

    def fly_over(
        self,
        time_ns: int,
        latitude_rad: float,
        longitude_rad: float,
        *,
        site: int = 0,
        arcs: str = "ascending",
        daylight: bool = False,
        not_before_ns: int = 0,
        command_id: int | None = None,
    ) -> int:
        """Commands the next site, by its geodetic place. Its `visit` has the number `site`."""
        values = [latitude_rad, longitude_rad, _place("arc", arcs, ARCS) + 1, daylight]
        return self._command(time_ns, "site", values, command_id, target=site, item=not_before_ns)

    def reach_phase(
        self,
        time_ns: int,
        latitude_argument_rad: float,
        *,
        at_ns: int,
        command_id: int | None = None,
    ) -> int:
        """Commands an argument of latitude for a later time."""
        return self._command(time_ns, "phase", [latitude_argument_rad], command_id, item=at_ns)

    def offer_slots(
        self, time_ns: int, slots_ns: Sequence[tuple[int, int]], *, command_id: int | None = None
    ) -> int:
        """Commands up to four spans of time, in order, in which the mission allows a burn."""
        first_ns = slots_ns[0][0] if slots_ns else 0
        values = [(end_ns - first_ns) / 1e9 for slot in slots_ns for end_ns in slot]
        return self._command(time_ns, "slots", values, command_id, item=first_ns)

    def _command(
        self,
        time_ns: int,
        kind: str,
        given: Sequence[float] = (),
        number: int | None = None,
        **fields: Any,
    ) -> int:
        """Without a `number`, it gets the next."""
        values = [*given, *[0.0] * _COMMAND_VALUES][:_COMMAND_VALUES]
        fields |= {"kind": _COMMAND_KINDS.index(kind) + 1, "count": len(given), "values": values}
        own = self._commands_sent if number is None else number
        self.publish("commands", time_ns, id=own, **fields)
        self._commands_sent += number is None
        return own

    def _task_number(self, name: str) -> int:
        return _place("task", name, [task.name for task in self.tasks])
