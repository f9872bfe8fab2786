"""The run folder: its files' names, and finding one that holds no earlier run."""

import re
from itertools import count
from pathlib import Path

from sil.errors import InputError

SCENARIO, LOG, SUMMARY, REPORT = "scenario.toml", "flight.log", "summary.json", "report.html"
_FILES = (SCENARIO, LOG, SUMMARY, REPORT)
RESOLVED_HEADING = "# Fully resolved: `sil run` on this file repeats the run.\n"


def check(folder: Path, *, overwrite: bool) -> None:
    """Refuses a folder with a run, unless that is to be replaced, or with a user's own files."""
    try:
        taken = [name for name in _FILES if (folder / name).exists()]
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
        for name in _FILES if overwrite else ():
            (folder / name).unlink(missing_ok=True)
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


def write_whole(path: Path, text: str) -> None:
    """The file appears complete or not at all."""
    partial = path.with_name(path.name + ".partial")
    try:
        partial.write_text(text, encoding="utf-8")
        partial.replace(path)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def _unusable(folder: Path, error: OSError) -> InputError:
    return InputError(f"{folder}: cannot be used as a run folder: {error.strerror}.")
