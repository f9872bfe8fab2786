"""The core's C interface, loaded with cffi from the header that a port would include."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from fsw import _core


class FlightCalls(NamedTuple):
    """`sk_publish`, `sk_step` and `sk_read` with pointers as integers."""

    publish: Any
    step: Any
    read: Any

    def addresses(self) -> "FlightCalls":
        """For compiled code. They are valid while this object lives."""
        ffi, _ = load()
        return FlightCalls(*(int(ffi.cast("intptr_t", function)) for function in self))


SIGNATURES = FlightCalls(
    "int64_t(*)(uint64_t, int64_t, int64_t, uint64_t, int64_t)",
    "int64_t(*)(uint64_t, int64_t)",
    "int64_t(*)(uint64_t, int64_t, uint64_t, int64_t)",
)


@cache
def load() -> tuple[Any, Any]:
    """The FFI and the library. It is the same loaded code that `fsw.Core` runs."""
    import cffi

    folder = Path(_core.__file__).parent
    header = (folder / "stationkeep.h").read_text(encoding="utf-8")
    ffi = cffi.FFI()
    ffi.cdef(re.sub(r"(?ms)^#ifdef __cplusplus.*?^#endif|^#[^\n]*", "", header))
    return ffi, ffi.dlopen(str(next(folder.glob("libstationkeep.*"))))


@cache
def flight_calls() -> FlightCalls:
    ffi, library = load()
    functions = library.sk_publish, library.sk_step, library.sk_read
    return FlightCalls(*map(ffi.cast, SIGNATURES, functions))


def python_calls(functions: FlightCalls, on_error: Callable[[BaseException], None]) -> FlightCalls:
    """Python functions as C pointers. One that raises tells `on_error`, and returns -1."""
    ffi, _ = load()
    return FlightCalls(
        *(
            ffi.callback(kind, function, -1, lambda _, error, __: on_error(error))
            for kind, function in zip(SIGNATURES, functions, strict=True)
        )
    )
