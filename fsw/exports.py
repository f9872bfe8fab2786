"""Public names that are imported on first use, so that `--help` does not wait for NumPy."""

from collections.abc import Callable
from importlib import import_module


def export_lazily(package: str, homes: dict[str, str]) -> Callable[[str], object]:
    """A module `__getattr__` that finds each name in the module that `homes` gives for it, or
    returns that module if it is the one named."""

    def find(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        home = import_module(homes[name])
        return home if homes[name] == f"{package}.{name}" else getattr(home, name)

    return find
