"""The CPU time and the memory of whole missions, as `sil run` flies them.

    tools/venv python tools/benchmarks/missions.py [--repeats N] [SCENARIO ...]

Each run is a process of its own, with the kernels already compiled, and writes its report.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

MISSIONS = ["geo-pointing", "site-overflight", "predictive-orbit-control", "drag-free-formation"]


def fly(scenario: str, *flags: str) -> tuple[float, float, float]:
    """The loop's CPU seconds, the process's, and its peak MB."""
    with tempfile.TemporaryDirectory() as folder:
        command = [Path(sys.executable).with_name("sil"), "run", scenario, "--out", folder, *flags]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, _, used = os.wait4(process.pid, 0)
        summary = json.loads(Path(folder, "summary.json").read_text())
    return summary["loop_cpu_s"], used.ru_utime + used.ru_stime, used.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    both = [name + suffix for name in MISSIONS for suffix in ("", "-improved")]
    parser.add_argument("scenarios", nargs="*", default=both)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    print("Scenario | loop's CPU s, median | range | whole process | peak MB")
    for scenario in options.scenarios:
        fly(scenario, "--days", "0.5")
        runs = [fly(scenario, "--seed", str(seed + 1)) for seed in range(options.repeats)]
        loops, wholes, peaks = zip(*runs, strict=True)
        print(
            f"{scenario} | {median(loops):.1f} | {min(loops):.1f} to {max(loops):.1f} | "
            f"{median(wholes):.1f} | {max(peaks):.0f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
