"""How long a user waits, on the wall clock."""

import os
import subprocess
import tempfile
import time
from argparse import Namespace
from pathlib import Path
from statistics import median

from measuring import LEO, SIL, Failed, Verdicts, fly, measure, statistics_of
from tables import print_table

ROOT = Path(__file__).resolve().parents[2]


def _until_first_step() -> float:
    """The log is opened just before it."""
    with tempfile.TemporaryDirectory() as folder:
        command, start = [SIL, "run", LEO, "--days=0.01", "--out", folder], time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
            while not Path(folder, "flight.log").exists():
                if run.poll() is not None:
                    raise Failed(f"sil run ended with status {run.returncode}, and no log.")
                time.sleep(0.005)
            return time.perf_counter() - start


def start_up(options: Namespace) -> Verdicts:
    fly(LEO, "--days", 0.01)
    mistake = SIL, "run", LEO, "--set", "body.mass_kg=-1"
    waits = {
        "A warm `sil run`, to its first step": _until_first_step,
        "`sil run` with a mistake, to the message": lambda: measure(*mistake, most_status=2).wall_s,
        "`sil --help`": lambda: measure(SIL, "--help").wall_s,
    }
    times = [[wait() for _ in range(options.repeats)] for wait in waits.values()]
    rows = [[name, *statistics_of(own)] for name, own in zip(waits, times, strict=True)]
    print_table(["Wait", "Seconds", "Range"], rows)
    return {f"Start-up under 2 s: {median(times[0]):.2f}": median(times[0]) < 2}


def fresh_clone(_: Namespace) -> Verdicts:
    """Of the last commit, with empty caches for pip and the kernels."""
    with tempfile.TemporaryDirectory() as folder:
        clone, caches = Path(folder, "clone"), Path(folder, "caches")
        empty = dict.fromkeys(("XDG_CACHE_HOME", "PIP_CACHE_DIR", "STATIONKEEP_CACHE_DIR"), caches)
        environment = os.environ | empty | {"STATIONKEEP_EXTRAS": ""}
        seconds = measure("git", "clone", ROOT, clone).wall_s
        seconds += measure("tools/venv", "sil", "run", LEO, cwd=clone, env=environment).wall_s
    return {f"A fresh clone to the first report in under 240 s: {seconds:.0f}": seconds < 240}
