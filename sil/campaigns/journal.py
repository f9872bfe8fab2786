"""A campaign's folder, and the journal from which it resumes.

The journal is JSON Lines: a heading with the format and a digest of the scenario and its files,
then a line for each run as it ends. A later line for a run replaces an earlier one.
"""

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from fsw.support.limits import stored_json
from fsw.support.opening import appending, open_regular
from fsw.support.shapes import misfit
from sil.campaigns.worker import Bundle
from sil.files import run_folder
from sil.files.errors import InputError

FORMAT = 1
JOURNAL, TABLE, COMMANDS = "journal.jsonl", "runs.csv", "repeat.txt"
_FILES = JOURNAL, TABLE, COMMANDS, run_folder.SCENARIO, run_folder.REPORT
_MOST_LINE_BYTES = 20_000_000
_FIGURE = (float, None)
_ROW = {
    "run": int,
    "seed": int,
    "values": dict,
    "passed": bool,
    "failure": str,
    "metrics": {str: _FIGURE},
    "requirements": [
        {"metric": str, **dict.fromkeys(("min", "max", "value"), _FIGURE), "passed": (bool, None)}
    ],
}


def _parsed(line: bytes) -> Any:
    try:
        return stored_json(line)
    except ValueError:
        return None


class Journal:
    """It holds the folder against other campaigns and runs until it is closed."""

    def __init__(self, folder: Path, bundle: Bundle, *, overwrite: bool) -> None:
        self.folder, self._path = folder, folder / JOURNAL
        self._offsets: dict[int, int] = {}
        self.finished: set[int] = set()
        """The runs that need not be flown again."""
        with ExitStack() as held:
            try:
                folder.mkdir(parents=True, exist_ok=True)
                held.enter_context(closing(run_folder.FolderLock())).take(folder)
                heading = {"format": FORMAT, "digest": bundle.digest}
                if not (resumes := self._resumes(heading, overwrite=overwrite)):
                    self._path.unlink(missing_ok=True)
                self._file = held.enter_context(appending(self._path))
            except OSError as error:
                raise InputError(
                    f"{error.filename or folder}: cannot be used for a campaign: {error.strerror}."
                ) from None
            if resumes:
                self._read()
            else:
                self._append(heading)
            run_folder.remove_unfinished(folder, _FILES)
            run_folder.write_whole(folder / run_folder.SCENARIO, bundle.scenario)
            self._held = held.pop_all()

    def _resumes(self, heading: dict[str, Any], *, overwrite: bool) -> bool:
        """Whether the folder has this campaign already. Refuses one that has anything else."""
        taken = [name for name in _FILES if os.path.lexists(self.folder / name)]
        if taken and JOURNAL not in taken:
            raise InputError(
                f"{self.folder}: a campaign would replace your {taken[0]}. Choose another folder."
            )
        if overwrite or not self._path.exists():
            return False
        with open_regular(self._path) as file:
            first = file.readline(_MOST_LINE_BYTES)
        if first and _parsed(first) != heading:
            raise InputError(
                f"{self.folder}: it holds a campaign of another scenario, other settings, other "
                "files or another version. Choose another folder, or replace it with --overwrite."
            )
        return bool(first)

    def _read(self) -> None:
        """A line that is torn or damaged is left out, and its run is flown again."""
        self._file.seek(0)
        is_at_start = True
        while line := self._file.readline(_MOST_LINE_BYTES):
            is_whole = is_at_start and len(line) < _MOST_LINE_BYTES
            if is_whole and not misfit(row := _parsed(line), _ROW):
                self._note(row, self._file.tell() - len(line))
            is_at_start = line.endswith(b"\n")
        if not is_at_start:
            self._file.write(b"\n")

    def _note(self, row: dict[str, Any], offset: int) -> None:
        self._offsets[row["run"]] = offset
        if not row.get("is_lost"):
            self.finished.add(row["run"])

    def _append(self, content: dict[str, Any]) -> int:
        offset = self._file.seek(0, os.SEEK_END)
        self._file.write(json.dumps(content, default=str).encode() + b"\n")
        self._file.flush()
        return offset

    def add(self, row: dict[str, Any]) -> None:
        self._note(row, self._append(row))

    def rows(self) -> Iterator[dict[str, Any]]:
        """Yields the journal's rows one at a time, in the order of the runs."""
        for run in sorted(self._offsets):
            self._file.seek(self._offsets[run])
            yield json.loads(self._file.readline())

    def close(self) -> None:
        self._held.close()
