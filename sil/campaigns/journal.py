"""A campaign's folder, and the journal from which it resumes.

The journal is JSON Lines: a heading with the format and a digest of the scenario and its files,
then a line for each run as it ends. A later line for a run replaces an earlier one.
"""

import fcntl
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fsw.support.shapes import misfit
from sil.campaigns.worker import Bundle
from sil.files import run_folder
from sil.files.errors import InputError

FORMAT = 1
JOURNAL, TABLE, COMMANDS = "journal.jsonl", "runs.csv", "repeat.txt"
_FILES = JOURNAL, TABLE, COMMANDS, run_folder.SCENARIO, run_folder.REPORT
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
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


class Journal:
    """It holds the folder against other campaigns until it is closed."""

    def __init__(self, folder: Path, bundle: Bundle, *, overwrite: bool) -> None:
        self.folder, self._path = folder, folder / JOURNAL
        self._offsets: dict[int, int] = {}
        self.finished: set[int] = set()
        """The runs that need not be flown again."""
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if not self._path.exists() and (taken := [n for n in _FILES if (folder / n).exists()]):
                raise InputError(
                    f"{folder}: a campaign would replace your {taken[0]}. Choose another folder."
                )
            self._file = self._path.open("a+b")
        except OSError as error:
            raise InputError(
                f"{folder}: cannot be used for a campaign: {error.strerror}."
            ) from None
        try:
            self._take(bundle, overwrite=overwrite)
        except BaseException:
            self.close()
            raise

    def _take(self, bundle: Bundle, *, overwrite: bool) -> None:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{self.folder}: another campaign is running there.") from None
        self._file.seek(0)
        heading, first = {"format": FORMAT, "digest": bundle.digest}, self._file.readline()
        if overwrite or not first:
            self._file.truncate(0)
            self._append(heading)
        elif _parsed(first) != heading:
            raise InputError(
                f"{self.folder}: it holds a campaign of another scenario, other settings, other "
                "files or another version. Choose another folder, or replace it with --overwrite."
            )
        else:
            self._read()
        run_folder.write_whole(self.folder / run_folder.SCENARIO, bundle.scenario)

    def _read(self) -> None:
        """A line that is torn or damaged is left out, and its run is flown again."""
        while line := self._file.readline():
            if not misfit(row := _parsed(line), _ROW):
                self._note(row, self._file.tell() - len(line))
            if not line.endswith(b"\n"):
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
        self._file.close()
