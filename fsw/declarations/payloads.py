"""From named values to a message's bytes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fsw._core import CoreError
from fsw.declarations import MAX_ACTUATORS, Record, layout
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
