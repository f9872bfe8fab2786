"""What a flight task in Python is made of. It mirrors `cpp/core/task.hpp`."""

from collections.abc import Callable
from typing import Any

from fsw.declarations import Record
from fsw.declarations.user_defined import message_of


class Task:
    """Declare `Parameter`, `Input`, `Queue`, `Output` and `Event` as attributes of the class, and
    write `step`. A port joins the topic of its attribute's name, unless the scenario says another.
    A method marked with `fsw.command` is a command that the task takes.

    Times are integer nanoseconds of TAI. For a replay to agree, keep all state in the instance,
    and read no clock, file or unseeded random number.
    """

    period_s: float

    def start(self, now_ns: int) -> None:
        """Once, with the parameters set, before the first step."""

    def tune(self) -> None:
        """After `start`, and after a command changes a parameter. To refuse the values, raise
        `ValueError` before changing anything."""

    def step(self, now_ns: int) -> None:
        raise NotImplementedError(f"{type(self).__name__} needs a method step(self, now_ns)")

    def stop(self, now_ns: int) -> None:
        """The task is being disabled, or its phase is over. It leaves its actuators off."""

    def take_charge(self, now_ns: int) -> None:
        """A phase has put the task in charge, later than the start. Its next step follows a gap."""


class Port:
    """`message` is a built-in one's name, or comes from `fsw.message`."""

    call: Callable[..., Any]
    """The way to the core, in the copy that each instance of a task gets."""

    def __init__(self, message: str | Record, *, optional: bool = False) -> None:
        self.message, self.is_optional = message_of(message), optional


class Input(Port):
    """Reads the latest message. Its fields, and `time_ns`, are attributes."""

    def latest(self) -> Any:
        """None if there is none, or it is not finite."""
        return self.call(0, None)

    def fresh(self, now_ns: int, max_age_s: float) -> Any:
        """As `latest`, and None too if its time is further than `max_age_s` from now."""
        return self.call(now_ns, max_age_s)


class Queue(Port):
    """Reads every message in order. Past `depth` the oldest are lost, with an event."""

    def __init__(self, message: str | Record, *, optional: bool = False, depth: int = 16) -> None:
        super().__init__(message, optional=optional)
        self.depth = depth

    def read(self) -> list[Any]:
        waiting = []
        while (message := self.call()) is not None:
            waiting.append(message)
        return waiting


class Output(Port):
    def __init__(self, message: str | Record) -> None:
        super().__init__(message)

    def publish(self, time_ns: int, /, **fields: Any) -> None:
        """Fields left out are zero."""
        self.call(time_ns, fields)


class Event:
    """Something for the log and the report. "{}" in the text stands for the value. The run's notes
    repeat a `warning`."""

    call: Callable[[int, float], None]

    def __init__(self, text: str, *, warning: bool = False) -> None:
        self.text, self.is_warning = text, warning

    def report(self, now_ns: int, value: float = 0.0) -> None:
        self.call(now_ns, value)
