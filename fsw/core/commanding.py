"""The commands that a host can send to a core."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fsw._core import CoreError
from fsw.core.task_setup import TaskSetup
from fsw.declarations import MODES, command_types, messages
from fsw.declarations.payloads import command_fields
from fsw.support.spelling import hint

ARCS = ("ascending", "descending", "both")
_DEVICE_KINDS = ("sensor", "wheel", "thruster", "magnetorquer")
_SET_PARAMETER, _ENABLE_TASK, _MARK_SENSOR = 2, 3, 4
"""The kinds of command that the core carries out itself."""
_KINDS_PER_TASK = 1000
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

    def command(
        self,
        time_ns: int,
        name: str,
        /,
        *,
        task: str | None = None,
        command_id: int | None = None,
        **arguments: Any,
    ) -> int:
        """Sends a command that a task declares, such as "burn". Name the `task` if several declare
        it. Devices, modes and phases go by their numbers."""
        takers = [one.name for one in self.tasks if name in one.declaration.commands]
        if task is None and len(takers) > 1:
            raise CoreError(f'command "{name}" needs task= {" or ".join(map(repr, takers))}')
        if task is None and not takers:
            known = [command for one in self.tasks for command in one.declaration.commands]
            raise CoreError(f'no task declares the command "{name}". {hint(str(name), known)}')
        number = self._task_number(takers[0] if task is None else task)
        declared = self.tasks[number].declaration.commands
        kind = _KINDS_PER_TASK * (number + 1) + _place("command", name, list(declared))
        fields = command_fields(name, declared[name].arguments, arguments)
        return self._send(time_ns, kind, command_id, **fields)

    def set_mode(self, time_ns: int, mode: str, *, command_id: int | None = None) -> int:
        """Commands the mode that the mode manager is to reach and keep."""
        return self._offer(time_ns, "mode", command_id, mode=_place("mode", mode, MODES))

    def set_parameter(
        self, time_ns: int, task: str, name: str, value: ArrayLike, *, command_id: int | None = None
    ) -> int:
        """Commands a new value for a task's parameter."""
        target = self._task_number(task)
        declared = self.tasks[target].declaration.parameters
        name = found.name if (found := declared.field_named(name)) else name
        item = _place("parameter", name, [field.name for field in declared.fields])
        values = np.ravel(value).tolist()
        return self._send(time_ns, _SET_PARAMETER, command_id, values, target=target, item=item)

    def enable_task(
        self, time_ns: int, task: str, *, enabled: bool = True, command_id: int | None = None
    ) -> int:
        """Commands a task to resume, or to stop."""
        target = self._task_number(task)
        return self._send(time_ns, _ENABLE_TASK, command_id, target=target, item=enabled)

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
        if kind != "sensor":
            arguments: dict[str, Any] = {kind: device, "healthy": healthy}
            return self._offer(time_ns, f"{kind}_health", command_id, **arguments)
        target = self.input_number(str(device))
        return self._send(time_ns, _MARK_SENSOR, command_id, target=target, item=healthy)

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
        return self._offer(
            time_ns,
            "fly_over",
            command_id,
            site=site,
            not_before_ns=not_before_ns,
            latitude_rad=latitude_rad,
            longitude_rad=longitude_rad,
            arcs=_place("arc", arcs, ARCS) + 1,
            daylight=daylight,
        )

    def reach_phase(
        self,
        time_ns: int,
        latitude_argument_rad: float,
        *,
        at_ns: int,
        command_id: int | None = None,
    ) -> int:
        """Commands an argument of latitude for a later time."""
        arguments = {"arrival_ns": at_ns, "latitude_argument_rad": latitude_argument_rad}
        return self._offer(time_ns, "reach_phase", command_id, **arguments)

    def offer_slots(
        self, time_ns: int, slots_ns: Sequence[tuple[int, int]], *, command_id: int | None = None
    ) -> int:
        """Commands up to four spans of time, in order, in which the mission allows a burn."""
        from_ns = slots_ns[0][0] if slots_ns else 0
        slots_s = [(end_ns - from_ns) / 1e9 for slot in slots_ns for end_ns in slot]
        return self._offer(time_ns, "offer_slots", command_id, from_ns=from_ns, slots_s=slots_s)

    def _offer(self, time_ns: int, name: str, number: int | None, /, **arguments: Any) -> int:
        """A command that has a kind of its own goes to the first task that takes it."""
        declared = command_types()[name]
        fields = command_fields(name, declared.arguments, arguments)
        return self._send(time_ns, declared.kind, number, **fields)

    def _send(
        self,
        time_ns: int,
        kind: int,
        number: int | None,
        values: Sequence[float] = (),
        **fields: Any,
    ) -> int:
        """Without a `number`, it gets the next."""
        padded = [*values, *[0.0] * _COMMAND_VALUES][:_COMMAND_VALUES]
        own = self._commands_sent if number is None else number
        self.publish(
            "commands", time_ns, id=own, kind=kind, count=len(values), values=padded, **fields
        )
        self._commands_sent += number is None
        return own

    def _task_number(self, name: str) -> int:
        return _place("task", name, [task.name for task in self.tasks])
