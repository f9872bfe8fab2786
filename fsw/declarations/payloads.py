"""From named values to a message's bytes, or to a command's fields."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from fsw._core import CoreError
from fsw.declarations import MAX_ACTUATORS, Field, Record, layout
from fsw.support.spelling import hint


class Packer:
    """Fields left out are zero, as are the actuators past the end of a list."""

    def __init__(self, message: Record) -> None:
        self._name, self._row = message.name, np.zeros(1, layout(message.fields))
        self._bytes = self._row.view(np.uint8)
        self._fields = {one.name: self._row[one.name].reshape(-1) for one in message.fields}

    def __call__(self, values: Mapping[str, Any]) -> bytes:
        self._bytes.fill(0)
        for name, value in values.items():
            if (numbers := self._fields.get(name)) is None:
                advice = hint(str(name), self._fields)
                raise CoreError(f'message {self._name} has no field "{name}". {advice}')
            try:
                if value is None:
                    raise TypeError
                numbers[: np.size(value) if len(numbers) == MAX_ACTUATORS else None] = value
            except (ValueError, TypeError, OverflowError):
                raise CoreError(f'{value!r} does not fit the field "{name}"') from None
        return self._row.tobytes()


def argument_slots(arguments: Record) -> dict[str, str]:
    """The arguments that travel in a command's `target` and `item`. All others are its values."""
    whole = [one for one in arguments.fields if one.is_integer]
    time = next((one for one in whole if one.is_time), None)
    others = [one.name for one in whole if one is not time]
    slots = dict(zip(others, ("target",) if time else ("target", "item"), strict=False))
    return slots | ({time.name: "item"} if time else {})


def command_fields(name: str, arguments: Record, given: Mapping[str, Any]) -> dict[str, Any]:
    """The `target`, `item` and `values` of a declared command. The core checks their ranges."""
    names = [one.name for one in arguments.fields]
    if unknown := [key for key in given if key not in names]:
        raise CoreError(
            f'command "{name}" has no argument "{unknown[0]}". {hint(unknown[0], names)}'
        )
    slots, fields = argument_slots(arguments), dict[str, Any](values=[])
    for one in arguments.fields:
        if (value := given.get(one.name, one.default)) is None:
            raise CoreError(f'command "{name}" needs the argument "{one.name}"')
        numbers = _numbers(one, value)
        if numbers is None:
            raise CoreError(f'{value!r} does not fit the argument "{one.name}" of command "{name}"')
        if one.name in slots:
            fields[slots[one.name]] = numbers[0]
        else:
            fields["values"] += numbers
    return fields


def _numbers(argument: Field, value: Any) -> list[Any] | None:
    numbers = np.ravel(np.array(value, object)).tolist()
    if not all(isinstance(number, Real | np.bool_) for number in numbers):
        return None
    if argument.is_integer and any(number % 1 for number in numbers):
        return None
    return numbers if argument.is_table or len(numbers) == argument.columns else None
