"""Compiled code on disk, in files that show any damage.

Numba's own cache loads whatever its files hold, so one wrong byte can crash the process or change
its results. Here each compilation is one file that starts with a checksum. A file that cannot be
read, or that fails its checksum, counts as missing and is written again.
"""

import os
import pickle
import shutil
import sys
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, compiler, serialize

from fsw.support.opening import open_regular, replacing

_CHECKSUM_BYTES = sha256().digest_size


def _checksum(path: Path, payload: bytes | memoryview) -> bytes:
    """It covers the file's name too, so one kernel's file cannot stand in for another's."""
    digest = sha256(path.name.encode())
    digest.update(payload)
    return digest.digest()


def _folder() -> Path:
    if chosen := os.environ.get("STATIONKEEP_CACHE_DIR"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "stationkeep"


class CodeCache(caching.NullCache):  # type: ignore[misc]
    """Takes the place of a dispatcher's cache. Unlike Numba's, it loads code without first
    importing all that Numba could compile, which would take a third of a run's start-up."""

    def __init__(self, name: str, fingerprint: str) -> None:
        self._name, self._fingerprint = name, fingerprint

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            path = self._path(signature, context.codegen())
            with open_regular(path) as file:
                content = memoryview(file.read())
        except (OSError, RuntimeError):  # The second is for a user who has no home folder.
            return None
        checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum != _checksum(path, payload):
            return None
        try:
            stored_signature, parts = pickle.loads(payload)
        except (ImportError, AttributeError):  # An argument's class has moved.
            return None
        if stored_signature != signature:  # Two types can have the same name.
            return None
        return compiler.CompileResult._rebuild(context, *parts)

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # It holds addresses in this process.
            return
        payload = serialize.dumps((signature, result._reduce()))
        with suppress(OSError, RuntimeError):  # Then the next process compiles it again.
            path = self._path(signature, result.codegen)
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            with replacing(path) as file:
                file.write(_checksum(path, payload) + payload)

    def _path(self, signature: Any, codegen: Any) -> Path:
        tools = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
        key = repr((self._fingerprint, signature, codegen.magic_tuple(), tools))
        return _folder() / f"{self._name}-{sha256(key.encode()).hexdigest()[:24]}.nbc"
