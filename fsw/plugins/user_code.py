"""A user's Python file: runs it, finds its classes, and says where it failed."""

import sys
import traceback
from collections.abc import Collection
from functools import lru_cache
from hashlib import sha256
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from fsw._core import CoreError
from fsw.support.opening import open_regular
from fsw.support.spelling import hint

Kind = TypeVar("Kind")

FAILURES = (Exception, SystemExit)
"""What a user's code may raise without ending the process."""
_MOST_BYTES = 10_000_000
_paths_run: set[str] = set()


def failure_in(path: str, error: BaseException) -> str:
    """The error, at the last line in the file's folder that it passed."""
    frames, folder = traceback.extract_tb(error.__traceback__), Path(path).parent
    places = [f"{f.filename}:{f.lineno}" for f in frames if Path(f.filename).parent == folder]
    cause = str(error)
    if isinstance(error, SyntaxError):
        places, cause = [f"{error.filename or path}:{error.lineno or 1}"], error.msg
    kind = "" if isinstance(error, CoreError) else f"{type(error).__name__}: "
    return f"{places[-1] if places else path}: {kind}{cause}".rstrip(".: ")


@lru_cache(maxsize=64)
def _run(path: str, source: bytes) -> ModuleType:
    module = ModuleType(f"stationkeep_own_{sha256(path.encode()).hexdigest()[:12]}")
    module.__file__, folder = path, str(Path(path).parent)
    sys.modules[module.__name__] = module  # Data classes look themselves up there.
    _paths_run.add(path)
    sys.path.insert(0, folder)
    try:
        exec(compile(source, path, "exec"), vars(module))
    except FAILURES as error:
        raise CoreError(failure_in(path, error)) from None
    finally:
        sys.path.remove(folder)
    return module


def forget_code() -> None:
    """Each file and its neighbours run anew at their next use, with nothing in their globals."""
    _run.cache_clear()
    while _paths_run:
        for name in neighbours(_paths_run.pop()):
            del sys.modules[name]


def classes_in(path: str, base: type[Kind]) -> dict[str, type[Kind]]:
    """The file's subclasses of `base`; those that it imports, if it defines none. The file runs
    once for each content that it has, and can import its neighbours."""
    try:
        with open_regular(Path(path)) as file:
            source = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise CoreError(f"{path}: cannot be read: {error.strerror}") from None
    if len(source) > _MOST_BYTES:
        raise CoreError(f"{path}: larger than the limit of {_MOST_BYTES:,} bytes")
    module = _run(str(Path(path).absolute()), source)
    found = {
        name: value
        for name, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, base) and value is not base
    }
    own = {name: kind for name, kind in found.items() if kind.__module__ == module.__name__}
    return own or found


def chosen(path: str, names: Collection[str], wanted: str, what: str) -> str:
    """A file's only `what` serves whatever its name. Among several, `wanted` says which."""
    if not names:
        raise CoreError(f"{path}: it has no {what}")
    plain = {name.lower().replace("_", ""): name for name in names}
    if wanted in names:
        return wanted
    if (name := plain.get(wanted.strip().lower().replace("_", ""))) or len(names) == 1:
        return name or next(iter(names))
    raise CoreError(f'{path}: type "{wanted}" is none of its own. {hint(wanted, names)}')


def neighbours(path: str) -> dict[str, str]:
    """The file of each module imported from this file's folder, or from a package in it."""
    folder, found = Path(path).absolute().parent, {}
    for name, module in list(sys.modules.items()):
        stem = folder.joinpath(*name.split("."))
        file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
        is_ours = name.partition(".")[0] in ("fsw", "sil", "hil")
        if not is_ours and file in (f"{stem}.py", str(stem / "__init__.py")):
            found[name] = file
    return found
