"""The run folder: its files' names, and finding one that holds no earlier run."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from typing import TextIO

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


def _run_files(folder: Path) -> list[Path]:
    return [path for pattern in _FILES for path in folder.glob(pattern)]


def check(folder: Path, *, overwrite: bool) -> None:
    """Refuses a folder with a run, unless that is to be replaced, or with a user's own files."""
    try:
        taken = [path.name for path in _run_files(folder)]
        is_run = LOG in taken or (
            SCENARIO in taken
            and (folder / SCENARIO).read_bytes().startswith(RESOLVED_HEADING.encode())
        )
    except OSError as error:
        raise _unusable(folder, error) from None
    if taken and not is_run:
        raise InputError(f"{folder}: a run would replace your {taken[0]}. Choose another folder.")
    if taken and not overwrite:
        raise InputError(
            f"{folder}: already holds a run. Choose another folder, or replace the run with "
            "--overwrite (in Python, overwrite=True)."
        )


def claim(folder: Path, *, overwrite: bool) -> Path:
    """Makes the folder ready for a run. Files that are not a run's are left alone."""
    check(folder, overwrite=overwrite)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path in _run_files(folder) if overwrite else ():
            path.unlink(missing_ok=True)
        # Of two runs that start at once, only one can create this.
        (folder / SCENARIO).touch(exist_ok=False)
    except OSError as error:
        raise _unusable(folder, error) from None
    return folder


def claim_new(parent: Path, scenario_name: str) -> Path:
    """The first of NAME, NAME-2, NAME-3 and so on that does not exist."""
    stem = re.sub(r"[^\w-]+", "-", scenario_name).strip("-") or "run"
    try:
        parent.mkdir(parents=True, exist_ok=True)
        for number in count(1):
            folder = parent / (stem if number == 1 else f"{stem}-{number}")
            try:
                folder.mkdir()
            except FileExistsError:
                continue
            break
    except OSError as error:
        raise _unusable(parent, error) from None
    return claim(folder, overwrite=False)


def claimer(out: Path | None, name: str, *, overwrite: bool) -> Callable[[], Path]:
    """Checks a command's --out now, and returns what claims it, or a new folder in runs/."""
    if out is None:
        return partial(claim_new, Path("runs"), name)
    check(out, overwrite=overwrite)
    return partial(claim, out, overwrite=overwrite)


@contextmanager
def writing_whole(path: Path) -> Iterator[TextIO]:
    """The file appears complete or not at all."""
    unfinished = path.with_name(path.name + ".partial")
    try:
        with unfinished.open("w", encoding="utf-8", newline="") as file:
            yield file
        unfinished.replace(path)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None
    finally:
        unfinished.unlink(missing_ok=True)


def write_whole(path: Path, text: str) -> None:
    with writing_whole(path) as file:
        file.write(text)


def _unusable(folder: Path, error: OSError) -> InputError:
    return InputError(f"{folder}: cannot be used as a run folder: {error.strerror}.")
