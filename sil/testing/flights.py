"""Runs that tests share, across processes too."""

import fcntl
import hashlib
import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from fsw.support.opening import appending
from sil.files.layers import flatten, is_path
from sil.files.run_folder import write_whole
from sil.loading.loader import Loaded, load
from sil.loading.writer import resolved_text
from sil.running.launch import ready
from sil.running.results import Run
from sil.running.runner import fly_quietly, python_settings


def _digest(loaded: Loaded, *, replayable: bool) -> str:
    """A digest of all that the run depends on."""
    digest = hashlib.sha256(f"{replayable}{resolved_text(loaded.scenario)}".encode())
    for key, path in flatten(loaded.scenario.model_dump(exclude_none=True)):
        if is_path(key) and isinstance(path, str) and Path(path).is_file():
            digest.update(Path(path).read_bytes())
    return digest.hexdigest()[:16]


class SharedRuns:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def __call__(
        self,
        scenario: str | os.PathLike[str],
        *,
        days: float | None = None,
        seed: int | None = None,
        settings: Mapping[str, Any] | None = None,
        replayable: bool = False,
    ) -> Run:
        loaded = load(os.fspath(scenario), python_settings(settings, seed, days))
        return self.fly(loaded, replayable=replayable)

    def fly(self, loaded: Loaded, *, replayable: bool = False) -> Run:
        folder = self._folder / _digest(loaded, replayable=replayable)
        folder.mkdir(parents=True, exist_ok=True)
        with appending(folder / "lock") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (folder / "flown").exists():
                fly_quietly(
                    partial(ready, loaded),
                    loaded,
                    folder,
                    overwrite=True,
                    replayable=replayable,
                    with_report=False,
                )
                write_whole(folder / "flown", "")
        return Run(folder)
