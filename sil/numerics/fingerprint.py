"""A digest of all that decides a kernel's compiled code.

Numba compiles a function together with the functions that it names, and freezes the value of every
global that they read. The digest follows the same names: it takes in the source file of each
function and class, and the value of each constant, wherever that was defined or computed. The
layouts of the records that a kernel is given are its arguments' types, which Numba checks itself.
"""

import sys
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

Choosers = Mapping[Callable[..., Any], Callable[..., Any]]

_LIBRARIES = {*sys.stdlib_module_names, "llvmlite", "numba", "numpy"}
"""Their functions are Numba's business, so only their names count."""


def fingerprint(root: object, choosers: Choosers) -> str:
    """`choosers` has, for some kernels, the function that picks the code to compile for them."""
    import hashlib

    digest = hashlib.sha256()
    for part in _Walk(choosers).parts(root):
        digest.update(part + b"\0")
    return digest.hexdigest()[:16]


@cache
def _source(path: str) -> bytes:
    return Path(path).read_bytes()


def _names_in(code: CodeType) -> Iterator[str]:
    """The globals and attributes that the code names, with those of the functions inside it."""
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names_in(inner)


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES


class _Walk:
    def __init__(self, choosers: Choosers) -> None:
        self._choosers = choosers
        self._visited: set[object] = set()

    def parts(self, value: Any) -> Iterator[bytes]:
        value = getattr(value, "__wrapped__", value)
        if isinstance(value, FunctionType | type):
            yield value.__qualname__.encode()
            if not _is_library(value.__module__) and self._is_new(value):
                yield from self._definition(value)
        elif isinstance(value, Mapping):
            yield from self.parts(list(value.items()))
        elif isinstance(value, set | frozenset):
            yield from self.parts(sorted(value, key=repr))
        elif isinstance(value, tuple | list):
            yield f"{type(value).__name__} of {len(value)}".encode()
            for item in value:
                yield from self.parts(item)
        elif hasattr(value, "tobytes"):  # An array's text leaves out digits and rows.
            yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
        else:
            yield repr(value).encode()

    def _is_new(self, key: object) -> bool:
        is_new = key not in self._visited
        self._visited.add(key)
        return is_new

    def _definition(self, value: FunctionType | type) -> Iterator[bytes]:
        if self._is_new(path := sys.modules[value.__module__].__file__ or ""):
            yield _source(path)
        if isinstance(value, type):
            yield from self.parts(getattr(value, "_field_defaults", None))
            return
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        yield from self.parts([value.__defaults__, cells, self._choosers.get(value)])
        yield from self._named(value.__globals__, list(dict.fromkeys(_names_in(value.__code__))))

    def _named(self, namespace: Mapping[str, Any], names: list[str]) -> Iterator[bytes]:
        """A module is followed to those of its attributes that are among the names."""
        for name in filter(namespace.__contains__, names):
            if not isinstance(value := namespace[name], ModuleType):
                yield from self.parts(value)
            elif not _is_library(value.__name__):
                yield from self._named(vars(value), [other for other in names if other != name])
