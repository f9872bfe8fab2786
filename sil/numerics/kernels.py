"""Kernels: plain Python functions that Numba compiles when an entry point first needs them.

Marking a function imports nothing, so a model's file can hold its spec and its kernel and still
be read in milliseconds to check a scenario. Called from Python, a kernel runs interpreted.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

from sil.numerics.fingerprint import fingerprint

if TYPE_CHECKING:
    from numpy.typing import NDArray

Array: TypeAlias = "NDArray[Any]"
Row: TypeAlias = Any
"""One element of a structured array, whose fields are attributes."""
Layout: TypeAlias = list[tuple[Any, ...]]
"""The fields of a structured array, as `numpy.dtype` takes them."""

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime a kernel cannot allocate, and passing an array costs no reference count.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_INLINED = _OPTIONS | {"forceinline": True}  # Without it, each call copies its tuples of arrays.
_unregistered: list[Callable[..., Any]] = []
_outlined: set[Callable[..., Any]] = set()
_choosers: dict[Callable[..., Any], Callable[..., Any]] = {}


def kernel(function: Function) -> Function:
    """Lets compiled code call `function`."""
    _unregistered.append(function)
    return function


def outlined_kernel(function: Function) -> Function:
    """As `kernel`, but its code is not copied into its callers. That suits a large one, and one
    that most flights never call."""
    _outlined.add(function)
    return kernel(function)


def kernel_chosen_by(choose: Callable[..., Any]) -> Callable[[Function], Function]:
    """As `kernel`, but compiled code calls what `choose` returns for the arguments' types."""

    def mark(function: Function) -> Function:
        _choosers[function] = choose
        return kernel(function)

    return mark


def _c_caller_for(*_: Any) -> Callable[..., int]:
    from numba import types
    from numba.extending import intrinsic

    def typed(_: Any, address: Any, arguments: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
            from llvmlite import ir

            values = [builder.extract_value(given[1], at) for at in range(len(arguments))]
            kind = ir.FunctionType(ir.IntType(64), [ir.IntType(64)] * len(values))
            return builder.call(builder.inttoptr(given[0], kind.as_pointer()), values)

        return types.int64(types.int64, types.UniTuple(types.int64, len(arguments))), generate

    call = intrinsic(typed)
    return lambda address, arguments: call(address, arguments)


@kernel_chosen_by(_c_caller_for)
def call_c(address: int, arguments: tuple[int, ...]) -> int:
    """Calls a C function that takes 64-bit integers and returns one. Numba can take a cffi
    function instead, but converts it in the interpreter each time that a kernel is entered."""
    from ctypes import CFUNCTYPE, c_int64

    return int(CFUNCTYPE(c_int64, *[c_int64] * len(arguments))(address)(*map(int, arguments)))


def compiled(function: Function) -> Function:
    """A kernel as an entry point: compiled at its first call, and then cached on disk."""
    return cast(Function, _dispatcher(function))


def specialised(function: Function, *arguments: Any) -> Function:
    """As `compiled`, for arguments of exactly these types. Its calls skip finding their types,
    which is slow for nested tuples."""
    dispatcher = _dispatcher(function)
    return cast(Function, dispatcher.compile(tuple(map(dispatcher.typeof_pyval, arguments))))


@cache
def _dispatcher(function: Callable[..., Any]) -> Any:
    import numba
    from numba.extending import overload, register_jitable

    from sil.numerics.code_cache import CodeCache

    while _unregistered:
        marked = _unregistered.pop()
        if (choose := _choosers.get(marked)) is None:
            register_jitable(**(_OPTIONS if marked in _outlined else _INLINED))(marked)
        else:
            overload(marked, jit_options=_INLINED, strict=False)(choose)
    entry = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    entry._cache = CodeCache(function.__name__, _digest(function))
    return entry


def _digest(entry: Callable[..., Any]) -> str:
    """A digest of all that the entry point depends on."""
    return fingerprint([entry, Path(__file__).read_bytes()], _choosers)


@contextmanager
def announcing_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Calls `announce` once if, inside the block, a kernel is not in the cache."""
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        has_announced = False

        def on_start(self, _: object) -> None:
            if not self.has_announced:
                self.has_announced = True
                announce()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def records(layout: Layout, rows: list[dict[str, Any]]) -> Array:
    """A structured array with these rows. Fields that a row leaves out are zero."""
    import numpy as np

    array = np.zeros(len(rows), np.dtype((np.record, layout)))
    for index, row in enumerate(rows):
        for name, value in row.items():
            array[name][index] = value
    return array


def indices(numbered: Mapping[str, int]) -> Array:
    """The mapping's numbers as an array, for a kernel."""
    import numpy as np

    return np.fromiter(numbered.values(), np.int64)
