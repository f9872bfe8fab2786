"""The closed loop beside Basilisk, and a day of orbit beside satkit and Orekit."""

import json
import sys
from argparse import Namespace
from pathlib import Path
from statistics import median

from measuring import LEO, Verdicts, answer, fly, statistics_of
from tables import print_table

HERE = Path(__file__).parent
LOOP_WORK = """\
Each time is the loop's alone; ours includes tables, scoring and logging. Both fly a rigid body with
three wheels at 228 km, a 24x24 field, Sun, Moon, drag, and attitude control every 10 s.
- Basilisk has no orbit filter, reference orbit, orbit control, modes, fault detection, mass flow,
  radiation pressure or magnetic field.
- It evaluates NRLMSISE-00 at every step, and integrates the orbit at the attitude's step. We
  tabulate Jacchia's density, and step the orbit every 30 s."""
ORBIT_WORK = """\
All fly EGM96 alone at 400 km, from one state to the day's end, once warm and with data loaded.
Each has the quickest of its settings that ends within 1 m of a converged Orekit run, as all tighter
ones of that method do too. The search is not timed.
- Our time includes building the field's and the Earth orientation's tables.
- satkit interpolates its own Earth orientation, and so does Orekit, here without sub-daily terms.
- Orekit is called through JPype, with no Python inside the propagation."""


def closed_loop(options: Namespace) -> Verdicts:
    def ours(days: float = 5.0) -> float:
        return fly(LEO, "--days", days)[0]["loop_cpu_s"] / days

    def basilisk(step_s: int, days: int) -> float:
        flags = "--step", step_s, "--days", days
        return answer(options.peer_python, HERE / "basilisk_leo.py", *flags)["cpu_s_per_day"]

    ours(0.01)  # Fills the cache of compiled kernels.
    rounds = [(ours(), basilisk(10, 3), basilisk(1, 1)) for _ in range(options.repeats)]
    times = list(zip(*rounds, strict=True))
    ratios = [median(column) / median(times[0]) for column in times]
    names = "Stationkeep, attitude and gyro at 1 s", "Basilisk, 10 s step", "Basilisk, 1 s step"
    rows = [
        [n, *statistics_of(t), f"{r:.1f}"] for n, t, r in zip(names, times, ratios, strict=True)
    ]
    print_table(["Simulator", "CPU s per simulated day", "Range", "Times ours"], rows)
    print(LOOP_WORK)
    return {
        f"15 times Basilisk's speed at 1 s: {ratios[2]:.1f}": ratios[2] >= 15,
        f"2 times Basilisk's speed at 10 s: {ratios[1]:.1f}": ratios[1] >= 2,
    }


def orbit(options: Namespace) -> Verdicts:
    def ask(tool: str, *setting: str) -> dict:
        python = sys.executable if tool == "Stationkeep" else options.peer_python
        return answer(python, HERE / "orbit_day.py", tool, *setting)

    chosen = [(tool, ask(tool)["setting"]) for tool in ("Stationkeep", "satkit", "Orekit")]
    chosen.insert(1, ("Stationkeep", ["step scale", 1]))
    rounds = [[ask(tool, json.dumps(one)) for tool, one in chosen] for _ in range(options.repeats)]
    ours, rows, verdicts = median(results[0]["cpu_s"] for results in rounds), [], {}
    for (tool, setting), results in zip(chosen, zip(*rounds, strict=True), strict=True):
        times = [result["cpu_s"] for result in results]
        error, ratio = f"{results[0]['error_m']:.2g}", median(times) / ours
        rows.append(
            [tool, "{} {:g}".format(*setting), error, *statistics_of(times), f"{ratio:.1f}"]
        )
        if tool != "Stationkeep":
            verdicts[f"A day at 70x70 faster than {tool}: {ratio:.1f} times"] = ratio > 1
    print_table(["Propagator", "Setting", "Error, m", "CPU s", "Range", "Times ours"], rows)
    print(ORBIT_WORK)
    return verdicts
