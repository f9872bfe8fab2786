"""How a campaign's time falls with a second worker, and whether its memory grows with its runs.

    tools/venv python tools/benchmarks/campaign.py [--repeats N]

The times are the whole command's, on the wall clock. It needs two idle cores.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median


def peak_MB(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def fly(runs: int, days: float, jobs: int) -> tuple[float, float, float]:
    """The seconds, and the peak MB of the campaign's process and of its largest worker."""
    command = [Path(sys.executable).with_name("sil"), "campaign", "leo-stationkeeping"]
    command += [f"--runs={runs}", f"--days={days}", f"--jobs={jobs}"]
    command += ["--vary=body.drag_coefficient=percent(5)"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    own_MB = worker_MB = 0.0
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        with subprocess.Popen([*command, "--out", folder], **quiet) as process:
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
            while process.poll() is None:
                with suppress(OSError, IndexError):  # One has just ended.
                    own_MB = peak_MB(process.pid)
                    workers = map(int, children.read_text().split())
                    worker_MB = max([worker_MB, *map(peak_MB, workers)])
                time.sleep(0.1)
        if process.returncode > 1:
            sys.exit(f"The campaign ended with status {process.returncode}.")
        return time.perf_counter() - start, own_MB, worker_MB


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=3)
    repeats, ratios = parser.parse_args().repeats, []
    fly(1, 0.01, 1)
    for _ in range(repeats):
        one, two = (fly(16, 20, jobs)[0] for jobs in (1, 2))
        ratios.append(one / two)
        print(f"16 runs of 20 days: {one:.1f} s on one worker, {two:.1f} s on two", flush=True)
    print(f"Median ratio: {median(ratios):.2f}")
    for runs in (100, 1000):
        seconds, own_MB, worker_MB = fly(runs, 0.05, 2)
        print(f"{runs} short runs: {seconds:.0f} s, {own_MB:.0f} MB, a worker {worker_MB:.0f} MB")


if __name__ == "__main__":
    main()
