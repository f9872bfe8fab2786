"""Time the LEO mission beside Basilisk, and measure its memory.

    STATIONKEEP_EXTRAS=benchmark tools/venv python tools/benchmarks/leo.py

Each run is a process of its own on one core, ours and Basilisk's in turn. The times are those of
the loops alone, in CPU seconds per simulated day; basilisk_leo.py says where the work differs.
"""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
from pathlib import Path

PEER = Path(__file__).with_name("basilisk_leo.py")


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def fly(days: float) -> None:
    import sil

    run = sil.run("leo-stationkeeping", days=days)
    flown_days, flown_mb = run.summary["simulated_s"] / 86400, peak_mb()
    report_bytes = run.report().stat().st_size
    figures = {
        "cpu_s_per_day": run.summary["loop_cpu_s"] / flown_days,
        "days": flown_days,
        "flown_mb": flown_mb,
        "reported_mb": peak_mb(),
        "report_file_mb": report_bytes / 1e6,
    }
    print(json.dumps(figures))


def measure(python: str, *arguments: object) -> dict:
    done = subprocess.run([python, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return json.loads(done.stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--days", type=float, default=3.0, help="of each timed run")
    parser.add_argument("--peer-python", default=sys.executable, help="one that has bsk")
    parser.add_argument("--fly", type=float, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.fly:
        fly(args.fly)
        return
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    measure(sys.executable, __file__, "--fly", 0.01)  # Fills the cache of compiled kernels.
    contenders = {
        "Stationkeep, 1 s step": (sys.executable, __file__, "--fly", args.days),
        "Basilisk, 10 s step": (args.peer_python, PEER, "--days", args.days, "--step", 10),
        "Basilisk, 1 s step": (args.peer_python, PEER, "--days", args.days / 3, "--step", 1),
    }
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(args.repeats):
        for name, command in contenders.items():
            times[name].append(measure(*command)["cpu_s_per_day"])
    ours = statistics.median(next(iter(times.values())))
    print("| Simulator | CPU s per day, median | Range | Times ours |\n|---|---|---|---|")
    for name, runs in times.items():
        median = statistics.median(runs)
        print(
            f"| {name} | {median:.2f} | {min(runs):.2f} to {max(runs):.2f} | {median / ours:.1f} |"
        )

    print("\n| Days | Peak MB before the report | With it | Report, MB |\n|---|---|---|---|")
    for days in (20, 200):
        run = measure(sys.executable, __file__, "--fly", days)
        memory = f"{run['flown_mb']:.0f} | {run['reported_mb']:.0f}"
        print(f"| {run['days']:.4g} | {memory} | {run['report_file_mb']:.1f} |")


if __name__ == "__main__":
    main()
