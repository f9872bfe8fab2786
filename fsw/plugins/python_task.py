"""Runs a task's Python code for the core, which keeps all that the task declares."""

import weakref
from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np

from fsw import _core
from fsw.declarations import STAMP, Record, layout
from fsw.declarations.payloads import Packer
from fsw.declarations.user_defined import (
    CommandMethod,
    give_parameters,
    members,
    parameters_of,
    shaped,
)
from fsw.plugins.task import Event, Output, Port, Queue, Task
from fsw.plugins.user_code import FAILURES, failure_in

_MOST_REFUSALS = 10


def _through(host: "Host", number: int, port: Port | Event) -> Callable[..., Any]:
    """The core's functions are valid only while the core, and so the host, lives."""
    if isinstance(port, Event):
        return lambda time_ns, value: host.calls[number](int(time_ns), float(value))
    if isinstance(port, Output):
        pack = Packer(port.message)
        return lambda time_ns, fields: host.calls[number](int(time_ns), pack(fields))
    stamped = np.dtype((np.record, layout(STAMP + port.message.fields)))

    def read(*arguments: Any) -> Any:
        data = host.calls[number](*arguments)
        return data and np.frombuffer(bytearray(data), stamped)[0]

    return read


def _unpacked(declared: Record, packed: list[bytes]) -> dict[str, Any]:
    return {
        one.name: np.frombuffer(data, "<i8" if one.is_integer else "<f8")
        for one, data in zip(declared.fields, packed, strict=True)
    }


class Host:
    """The core owns it, and calls its hooks. Each returns None, or why it failed."""

    def __init__(
        self,
        handle: _core.Handle,
        name: str,
        kind: type[Task],
        path: str,
        times_ns: tuple[int, int],
    ) -> None:
        self._name, self._kind, self._path, self._period_ns = name, kind, path, times_ns[0]
        self._declared = parameters_of(kind)
        self.refusals: list[str] = []
        """The task's own words for the first commands that it refused."""
        self._own = own = handle.add_python_task(name, self, self._declared, *times_ns)
        self._members: dict[str, Port | Event] = {**members(kind, Port), **members(kind, Event)}
        self.calls: list[Callable[..., Any]] = []
        for key, member in self._members.items():
            if isinstance(member, Event):
                call = own.add_event(key, str(member.text), bool(member.is_warning))
            elif isinstance(member, Output):
                call = own.add_output(key, member.message)
            elif isinstance(member, Queue):
                call = own.add_queue(key, member.message, member.is_optional, int(member.depth))
            else:
                call = own.add_input(key, member.message, member.is_optional)
            self.calls.append(call)
        self._commands = members(kind, CommandMethod)
        for key, command in self._commands.items():
            own.add_command(key, command.arguments)

    def start(self, now_ns: int) -> str | None:
        try:
            self._task = task = self._kind()
            task.period_s = self._period_ns / 1e9
            for number, (key, declared) in enumerate(self._members.items()):
                setattr(task, key, member := copy(declared))
                member.call = _through(weakref.proxy(self), number, member)
            self._given = self._values()
            give_parameters(task, self._declared, self._given)
            task.start(now_ns)
        except FAILURES as error:
            return failure_in(self._path, error)
        return None

    def tune(self, _: int) -> str | None:
        values = self._values()
        try:
            give_parameters(self._task, self._declared, values)
            self._task.tune()
        except FAILURES as error:
            give_parameters(self._task, self._declared, self._given)
            return failure_in(self._path, error)
        self._given = values
        return None

    def step(self, now_ns: int) -> str | None:
        return self._fly(self._task.step, now_ns)

    def stop(self, now_ns: int) -> str | None:
        return self._fly(self._task.stop, now_ns)

    def take_charge(self, now_ns: int) -> str | None:
        return self._fly(self._task.take_charge, now_ns)

    def command(self, now_ns: int, name: str, packed: list[bytes]) -> str | None:
        """An empty reason stands for a refusal, after which the flight goes on."""
        command = self._commands[name]
        arguments = shaped(command.arguments, _unpacked(command.arguments, packed))
        try:
            command.method(self._task, now_ns, **arguments)
        except ValueError as error:
            if len(self.refusals) < _MOST_REFUSALS and str(error):
                self.refusals.append(f'Task "{self._name}" refused "{name}": {str(error)[:200]}')
            return ""
        except FAILURES as error:
            return self._failure(error)
        return None

    def _fly(self, method: Callable[[int], None], now_ns: int) -> str | None:
        try:
            method(now_ns)
        except FAILURES as error:
            return self._failure(error)
        return None

    def _failure(self, error: BaseException) -> str:
        return f'task "{self._name}" failed: {failure_in(self._path, error)}'

    def _values(self) -> dict[str, Any]:
        return _unpacked(self._declared, self._own.values())
