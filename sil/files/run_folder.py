"""The run folder: its files' names, and holding one that has no earlier run."""

import fcntl
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from fnmatch import fnmatchcase
from itertools import count
from pathlib import Path
from typing import TextIO

from fsw.support.opening import PARTIAL, open_regular, replacing
from sil.files.errors import InputError

SCENARIO, LOG, SUMMARY, REPORT = "scenario.toml", "flight.log", "summary.json", "report.html"
BENCH, PORT_BYTES = "bench.resolved.toml", "port-{}.{}.bin"
FORECAST = "forecast"
"""The stem of an OPM and an OEM."""
_FILES = (
    SCENARIO,
    LOG,
    SUMMARY,
    REPORT,
    f"{FORECAST}.o[pe]m",
    BENCH,
    PORT_BYTES.format("*", "[rt]x"),
)
RESOLVED_HEADING = "# Fully resolved: `sil run` on this file repeats the run.\n"


class FolderLock:
    """Keeps other runs and campaigns out of a folder. The lock is on the folder itself, so it
    leaves no file, and the system lifts it when the process ends in any way."""

    def __init__(self) -> None:
        self._descriptor: int | None = None

    def take(self, folder: Path) -> None:
        if self._descriptor is not None and os.path.samestat(
            os.fstat(self._descriptor), folder.stat()
        ):
            return
        self.close()
        self._descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
        try:
            fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{folder}: another run or campaign is writing there. Wait for it to end, or "
                "choose another folder."
            ) from None
        except OSError:
            pass  # A file system without locks can still hold a run.

    def close(self) -> None:
        if self._descriptor is not None:
            with suppress(OSError):  # A process that a user's code has forked shares the lock.
                fcntl.flock(self._descriptor, fcntl.LOCK_UN)
            os.close(self._descriptor)
            self._descriptor = None


def _matching(folder: Path, patterns: Iterable[str]) -> list[Path]:
    """Unlike `glob`, it finds dangling links."""
    paths = sorted(folder.iterdir())
    return [path for pattern in patterns for path in paths if fnmatchcase(path.name, pattern)]


def remove_unfinished(folder: Path, patterns: Iterable[str]) -> None:
    """Removes what a killed writer has left of these files."""
    for path in _matching(folder, (PARTIAL.format(pattern, "*") for pattern in patterns)):
        with suppress(OSError):
            path.unlink()


def _is_resolved(scenario: Path) -> bool:
    if not scenario.is_file():
        return False
    with open_regular(scenario) as file:
        return file.read(len(RESOLVED_HEADING)) == RESOLVED_HEADING.encode()


def _hold(folder: Path, lock: FolderLock, *, overwrite: bool) -> None:
    """Refuses a folder that is in use, one with a run unless that is to be replaced, and one with a
    user's own files."""
    lock.take(folder)
    taken = [path.name for path in _matching(folder, _FILES)]
    if taken and LOG not in taken and not _is_resolved(folder / SCENARIO):
        raise InputError(f"{folder}: a run would replace your {taken[0]}. Choose another folder.")
    if taken and not overwrite:
        raise InputError(
            f"{folder}: already holds a run. Choose another folder, or replace the run with "
            "--overwrite (in Python, overwrite=True)."
        )


def new_folder(parent: Path, scenario_name: str) -> Path:
    """Makes the first of NAME, NAME-2, NAME-3 and so on that does not exist."""
    stem = re.sub(r"[^\w-]+", "-", scenario_name).strip("-") or "run"
    with _refusing_failures(parent):
        parent.mkdir(parents=True, exist_ok=True)
        for number in count(1):
            folder = parent / (stem if number == 1 else f"{stem}-{number}")
            with suppress(FileExistsError):
                folder.mkdir()
                break
    return folder


@contextmanager
def claiming(out: Path | None, name: str, *, overwrite: bool) -> Iterator[Callable[[], Path]]:
    """Checks a command's --out now, and yields what makes it ready for a run, or makes a new folder
    in runs/. Files that are not a run's are left alone. The folder is held until the block ends."""

    def claim() -> Path:
        folder = out or new_folder(Path("runs"), name)
        with _refusing_failures(folder):
            folder.mkdir(parents=True, exist_ok=True)
            _hold(folder, lock, overwrite=overwrite)
            for path in _matching(folder, _FILES) if overwrite else ():
                path.unlink(missing_ok=True)
            remove_unfinished(folder, _FILES)
            # Even where there are no locks, only one of two runs that start at once can do this.
            (folder / SCENARIO).touch(exist_ok=False)
        return folder

    with closing(FolderLock()) as lock:
        if out is not None:
            with _refusing_failures(out):
                if out.is_dir():
                    _hold(out, lock, overwrite=overwrite)
        yield claim


@contextmanager
def writing_whole(path: Path) -> Iterator[TextIO]:
    """The file appears complete or not at all, and replaces a link instead of following it."""
    with replacing(path) as file, io.TextIOWrapper(file, encoding="utf-8", newline="") as text:
        yield text


def write_whole(path: Path, text: str) -> None:
    with writing_whole(path) as file:
        file.write(text)


@contextmanager
def _refusing_failures(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{folder}: cannot be used as a run folder: {error.strerror}.") from None
