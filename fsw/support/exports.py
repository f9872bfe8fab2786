"""Public names that are imported on first use, so that `--help` does not wait for NumPy."""

import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module


def export_lazily(module: str) -> Callable[[str], object]:
    """Makes a module's `__getattr__`, which carries out one import of its `if TYPE_CHECKING:`
    block on demand. That block is the only list of the names, so type checkers and the checks of
    the import graph see the same imports as the running program."""

    def find(name: str) -> object:
        if name not in sys.modules[module].__all__:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        home = _homes(module)[name]
        if home != module and hasattr(import_module(home), name):
            return getattr(sys.modules[home], name)
        return import_module(f"{home}.{name}")

    return find


@cache
def _homes(module: str) -> dict[str, str]:
    """The module from which each name is imported."""
    import ast
    from pathlib import Path

    source = ast.parse(Path(sys.modules[module].__file__ or "").read_bytes())
    return {
        alias.name: statement.module or ""
        for block in source.body
        if isinstance(block, ast.If)
        for statement in block.body
        if isinstance(statement, ast.ImportFrom)
        for alias in statement.names
    }
