"""Public names that are imported on first use, so that `--help` does not wait for NumPy."""

from collections.abc import Callable
from importlib import import_module


def export_lazily(package: str, homes: dict[str, str]) -> Callable[[str], object]:
    """A module `__getattr__` that finds each name in the module that `homes` gives for it."""

    def find(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(homes[name]), name)

    return find
