"""Checks that data from a file has the shape that its reader relies on.

A shape is written like the data: a type, `[shape]` for a list, `{"key": shape}` for a table with at
least those keys, `{str: shape}` for a table of any names, a set of the allowed texts, a `Within`,
or a tuple of alternatives. Pydantic would do this too, but takes longer to import than a short
replay takes to run.
"""

import reprlib
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Within:
    kind: type[int] | type[float]
    lowest: float
    highest: float


INT64 = Within(int, -(2**63), 2**63 - 1)


def misfit(value: Any, shape: Any, place: str = "") -> str | None:
    """The first part of `value` that is not of the shape, in words. `place` names the whole."""
    if isinstance(shape, tuple):
        causes = [misfit(value, one, place) for one in shape]
        # An alternative of the right kind can say which part is wrong.
        alike = (c for c, one in zip(causes, shape, strict=True) if type(one) is type(value))
        return None if None in causes else next(alike, causes[0])
    if isinstance(shape, list) and isinstance(value, list):
        parts = [(item, shape[0], f"{place}[{index}]") for index, item in enumerate(value)]
    elif isinstance(shape, dict) and isinstance(value, dict):
        prefix = f"{place}." if place else ""
        shapes = dict.fromkeys(value, shape[str]) if str in shape else shape
        for key in shapes:
            if not isinstance(key, str):
                return f"{place} cannot have the key {reprlib.repr(key)}"
            if key not in value:
                return f"{prefix}{key} is missing"
        parts = [(value[key], inner, prefix + key) for key, inner in shapes.items()]
    else:
        return None if _is_of(value, shape) else f"{place} cannot be {reprlib.repr(value)}"
    return next(filter(None, (misfit(*part) for part in parts)), None)


def _is_of(value: Any, shape: Any) -> bool:
    if isinstance(shape, Within):
        return _is_of(value, shape.kind) and shape.lowest <= value <= shape.highest
    if isinstance(shape, set):
        return isinstance(value, str) and value in shape
    if shape is float and type(value) is int:
        return _is_of(value, INT64)
    return value is None if shape is None else shape in (type(value), object)
