"""A run's results, fresh or stored."""

import os
import weakref
from functools import cached_property
from pathlib import Path
from typing import Any

from fsw.log import FlightLog
from sil.files import run_folder
from sil.files.stored_run import StoredRun

_HELD_UNTIL_EXIT: list[object] = []


class Run(StoredRun):
    """A run folder. `sil.run` returns one, and `Run(folder)` opens one that is stored.

    A run that was killed has no summary, but its topics and events still load.
    """

    def __repr__(self) -> str:
        return f"Run({str(self.folder)!r})"

    def report(self, path: str | os.PathLike[str] | None = None) -> Path:
        """Writes the report, by default into the run folder, and returns its path."""
        from sil.reports.report import render

        target = self.folder / run_folder.REPORT if path is None else Path(path)
        run_folder.write_whole(target, render(self))
        return target


class JustFlown(Run):
    """A run whose summary is known even if the disk had no room for it."""

    scratch: object = None
    """A temporary folder that is to last as long as this object."""

    def __init__(self, folder: Path, summary: dict[str, Any]) -> None:
        self.folder = folder
        self.summary = summary

    @cached_property
    def log(self) -> FlightLog:
        log = super().log
        weakref.finalize(log, id, self.scratch)  # Holds the folder for as long as the log lives.
        return log

    def report(self, path: str | os.PathLike[str] | None = None) -> Path:
        if path is None and self.scratch is not None:
            _HELD_UNTIL_EXIT.append(self.scratch)  # The caller may keep only the path.
        return super().report(path)
