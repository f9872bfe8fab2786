"""Messages and parameters that are declared in Python."""

import re
from collections.abc import Mapping, Sequence
from inspect import cleandoc
from math import inf
from typing import Any, TypeVar

from fsw._core import CoreError
from fsw.declarations import STAMP, Field, Record, messages
from fsw.support.spelling import hint

Member = TypeVar("Member")

_NAME = re.compile("[A-Za-z][A-Za-z0-9_]{0,39}")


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


def give_parameters(instance: object, declared: Record, values: Mapping[str, Any]) -> None:
    import numpy as np

    for one in declared.fields:
        shape = (-1,) * one.is_table + (one.columns,) * (one.columns > 1)
        value = np.array(values[one.name], int if one.is_integer else float).reshape(shape)
        setattr(instance, one.name, value if shape else value.item())
