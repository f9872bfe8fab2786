"""The core's C interface, loaded with cffi from the header that a port would include."""

import re
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import cffi

from fsw import _core


class FlightCalls(NamedTuple):
    """`sk_publish`, `sk_step` and `sk_read` with pointers as integers, as Numba can call them."""

    publish: Any
    step: Any
    read: Any


@cache
def load() -> tuple[cffi.FFI, Any]:
    """The FFI and the library. It is the same loaded code that `fsw.Core` runs."""
    folder = Path(_core.__file__).parent
    header = (folder / "stationkeep.h").read_text(encoding="utf-8")
    ffi = cffi.FFI()
    ffi.cdef(re.sub(r"(?ms)^#ifdef __cplusplus.*?^#endif|^#[^\n]*", "", header))
    return ffi, ffi.dlopen(str(next(folder.glob("libstationkeep.*"))))


@cache
def flight_calls() -> FlightCalls:
    ffi, library = load()
    return FlightCalls(
        ffi.cast("int64_t(*)(uint64_t, int64_t, int64_t, uint64_t, int64_t)", library.sk_publish),
        ffi.cast("int64_t(*)(uint64_t, int64_t)", library.sk_step),
        ffi.cast("int64_t(*)(uint64_t, int64_t, uint64_t, int64_t)", library.sk_read),
    )
