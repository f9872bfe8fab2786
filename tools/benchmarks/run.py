"""Measure Stationkeep beside its peers, and against its targets.

    STATIONKEEP_EXTRAS=benchmark tools/venv python tools/benchmarks/run.py [PART ...]

Every run is a process of its own on one core, ours and each peer's in turn. Ratios are of median
CPU time. The exit status is 1 if a target is missed or a peer could not be run.
"""

import argparse
import os
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))
import beside_peers
import on_off
import scaling
import waiting
from measuring import Failed

PARTS = {
    "loop": beside_peers.closed_loop,
    "vehicle": beside_peers.vehicle,
    "orbit": beside_peers.orbit,
    "imager": scaling.imager,
    "start": waiting.start_up,
    "scaling": scaling.tenfold,
}
ON_REQUEST = {
    "solver": on_off.solver,
    "missions": scaling.missions,
    "workers": scaling.workers,
    "clone": waiting.fresh_clone,
}
ON_EVERY_CORE = ("workers", "clone")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    choices = f"{', '.join(PARTS)}; and only if named, {', '.join(ON_REQUEST)}"
    parser.add_argument("parts", nargs="*", metavar="PART", help=choices)
    parser.add_argument("--repeats", type=int, default=5, help="of the short parts")
    parser.add_argument("--peer-python", default=sys.executable, help="one that has the peers")
    options, known = parser.parse_args(), PARTS | ON_REQUEST
    if unknown := [name for name in options.parts if name not in known]:
        parser.error(f"there is no part {unknown[0]}")
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")

    cores, verdicts = os.sched_getaffinity(0), {}
    for name in options.parts or PARTS:
        os.sched_setaffinity(0, cores if name in ON_EVERY_CORE else {max(cores)})
        print(f"\n## {name}\n", flush=True)
        try:
            verdicts |= known[name](options)
        except Failed as failure:
            print(failure)
            verdicts[f"{name} could not be measured"] = False
    print("\n## Targets\n")
    for target, is_met in verdicts.items():
        print(f"{'met   ' if is_met else 'MISSED'} {target}")
    return int(not all(verdicts.values()))


if __name__ == "__main__":
    sys.exit(main())
