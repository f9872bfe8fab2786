"""Messages, parameters and commands that are declared in Python."""

import re
from collections.abc import Callable, Mapping, Sequence
from inspect import cleandoc, signature
from math import inf
from types import MethodType
from typing import Any, TypeVar

from fsw._core import CoreError
from fsw.declarations import STAMP, Field, Record, messages
from fsw.support.spelling import hint

Member = TypeVar("Member")

_NAME = re.compile("[A-Za-z][A-Za-z0-9_]{0,39}")
_COMMAND_KEYS = ("type", "at_s", "task", "command_id", "self", "now_ns")
"""What a command's table, or the calls that carry it, have beside its arguments."""
_CORE_COMMANDS = ("mode", "parameter", "task", "health", "start", "tune", "step", "stop")
"""The types of command that every scenario has, and the methods that every task has."""


def check_name(name: str, taken: Sequence[str] = ()) -> None:
    if not _NAME.fullmatch(name):
        raise CoreError(
            f'"{name}" must be a letter, then at most 39 letters, digits and underscores'
        )
    if name in taken:
        raise CoreError(f'the name "{name}" is taken. Choose another')


def _check_columns(columns: int, most: int) -> None:
    if not isinstance(columns, int) or not 1 <= columns <= most:
        raise CoreError(f"columns must be a whole number from 1 to {most}, not {columns!r}")


def field(
    unit: str = "", meaning: str = "", *, frame: str = "", columns: int = 1, integer: bool = False
) -> Field:
    """A field for `message`: one number, or `columns` of them."""
    _check_columns(columns, 1024)
    return Field("", str(unit), str(frame), str(meaning), columns, bool(integer))


def message(name: str, meaning: str, /, **fields: Field) -> Record:
    """A new kind of message, for a port or a sensor."""
    check_name(name, list(messages()))
    if not fields or not all(isinstance(one, Field) for one in fields.values()):
        raise CoreError(f'message {name} needs fields, like size_m=fsw.field("m")')
    for key in fields:
        check_name(key, ["t_s", *(stamp.name for stamp in STAMP)])
    return Record(name, meaning, False, tuple(f._replace(name=key) for key, f in fields.items()))


def message_of(given: str | Record) -> Record:
    """A built-in one by its name, or a user's as it is."""
    if isinstance(given, Record):
        return given
    if given not in messages():
        raise CoreError(f'there is no message "{given}". {hint(str(given), messages())}')
    return messages()[given]


class Parameter:
    """In a class, a key of its table in the scenario. In an instance, that key's value: a number,
    or an array if it has `columns` or is a `table`, which has any number of rows. Without a
    `default` it is required. A command can change a task's, unless it is `fixed` or a table."""

    def __init__(
        self,
        unit: str = "",
        meaning: str = "",
        *,
        default: float | Sequence[float] | None = None,
        lowest: float = -inf,
        highest: float = inf,
        columns: int = 1,
        integer: bool = False,
        table: bool = False,
        fixed: bool = False,
    ) -> None:
        _check_columns(columns, 16)
        if integer and (columns > 1 or table):
            raise CoreError("an integer parameter is one number")
        values: tuple[float, ...] | None = None
        if default is not None:
            listed = [default] * columns if isinstance(default, int | float) else default
            values = tuple(map(float, listed))
            if len(values) != (0 if table else columns):
                demand = "[], for a table" if table else f"one number or {columns}"
                raise CoreError(f"the default must be {demand}")
        bounds = (max(lowest, -(2**53)), min(highest, 2**53)) if integer else (lowest, highest)
        self.field = field(unit, meaning, columns=columns, integer=integer)._replace(
            is_table=table,
            lowest=float(bounds[0]),
            highest=float(bounds[1]),
            default=values,
            is_fixed=fixed or table,
        )
        if demand_missed := next(filter(None, map(self.field.unmet_demand, values or ())), None):
            raise CoreError(f"the default must be {demand_missed}")


class CommandMethod:
    """A task's method that `command` has marked. It can still be called as any other."""

    def __init__(self, method: Callable[..., object], arguments: Record) -> None:
        self.method, self.arguments = method, arguments

    def __get__(self, task: object, owner: type | None = None) -> Any:
        return self if task is None else MethodType(self.method, task)


def command(**arguments: Parameter) -> Callable[[Callable[..., object]], CommandMethod]:
    """Makes a task's method a command of the same name, which a scenario or a host can send.

    Each argument is declared as a parameter is. The core checks their ranges, and then calls the
    method with `now_ns` and the arguments, before the frame's tasks. To refuse the command, raise
    `ValueError` before changing anything.
    """
    for name, argument in arguments.items():
        check_name(name, _COMMAND_KEYS)
        if not isinstance(argument, Parameter) or argument.field.is_table:
            raise CoreError(f"the argument {name} must be an fsw.Parameter that is not a table")
    fields = tuple(argument.field._replace(name=name) for name, argument in arguments.items())
    whole = sum(one.is_integer for one in fields)
    most = messages()["Command"].fields[-1].columns
    if sum(one.columns for one in fields) - min(whole, 2) > most:
        raise CoreError(f"a command carries at most {most} numbers, and two more whole ones")

    def mark(method: Callable[..., object]) -> CommandMethod:
        check_name(method.__name__, _CORE_COMMANDS)
        try:
            signature(method).bind(None, 0, **arguments)
        except TypeError:
            wanted = ", ".join(["self", "now_ns", *arguments])
            raise CoreError(f"the command must be written {method.__name__}({wanted})") from None
        meaning = cleandoc(method.__doc__ or "")
        return CommandMethod(method, Record(method.__name__, meaning, True, fields))

    return mark


def members(owner: type, kind: type[Member]) -> dict[str, Member]:
    """A class's attributes of this kind, its bases' first."""
    merged = {name: value for base in owner.__mro__[::-1] for name, value in vars(base).items()}
    return {name: value for name, value in merged.items() if isinstance(value, kind)}


def parameters_of(owner: type) -> Record:
    declared = members(owner, Parameter)
    for name in declared:
        check_name(name)
    fields = tuple(parameter.field._replace(name=name) for name, parameter in declared.items())
    return Record(owner.__name__, cleandoc(owner.__doc__ or ""), False, fields)


def shaped(declared: Record, values: Mapping[str, Any]) -> dict[str, Any]:
    """Each field's value as user code gets it: a number, or an array."""
    import numpy as np

    found = {}
    for one in declared.fields:
        shape = (-1,) * one.is_table + (one.columns,) * (one.columns > 1)
        value = np.array(values[one.name], int if one.is_integer else float).reshape(shape)
        found[one.name] = value if shape else value.item()
    return found


def give_parameters(instance: object, declared: Record, values: Mapping[str, Any]) -> None:
    for name, value in shaped(declared, values).items():
        setattr(instance, name, value)
