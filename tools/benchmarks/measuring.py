"""Runs one process and takes its measure."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

SIL = Path(sys.executable).with_name("sil")
LEO = "leo-stationkeeping"
Verdicts = dict[str, bool]


class Failed(Exception):
    pass


class Used(NamedTuple):
    """By a process and its children. The memory is the peak of the largest."""

    output: str
    cpu_s: float
    wall_s: float
    peak_MB: float


def measure(*command: object, most_status: int = 0, **options) -> Used:
    words, start = list(map(str, command)), time.perf_counter()
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        with subprocess.Popen(words, stdout=output, stderr=errors, **options) as process:
            _, status, used = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if not 0 <= os.waitstatus_to_exitcode(status) <= most_status:
            raise Failed(f"{' '.join(words)} failed:\n{errors.read()[:3000]}")
        return Used(output.read(), used.ru_utime + used.ru_stime, wall_s, used.ru_maxrss / 1024)


def answer(*command: object) -> dict:
    """The JSON on a command's last line."""
    return json.loads(measure(*command).output.splitlines()[-1])


def fly(scenario: str, *flags: object) -> tuple[dict, Used]:
    """`sil run`, report included: its summary, and what it used."""
    with tempfile.TemporaryDirectory() as folder:
        used = measure(SIL, "run", scenario, "--out", folder, *flags, most_status=1)
        return json.loads(Path(folder, "summary.json").read_text()), used


def statistics_of(values: list[float]) -> list[str]:
    return [f"{median(values):.3g}", f"{min(values):.3g} to {max(values):.3g}"]
