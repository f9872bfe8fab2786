"""The closed loop and a flexible spacecraft beside Basilisk, and an orbit beside two others."""

import json
import sys
from argparse import Namespace
from pathlib import Path
from statistics import median

import numpy as np
from measuring import LEO, Failed, Verdicts, answer, fly, statistics_of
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

VEHICLE_WORK = """\
Both fly a hub with ten plates in air and sunlight, two hinged panels and two slosh masses for a
day, about a point mass. An error is the largest in the hub's rate (rad/s) or in a panel's angle
(rad), against the same simulator's converged run. Each has its quickest setting within 1e-7.
- Ours includes tables, scoring and logging. Its air turns with the Earth, and its panels' plates
  bend with them and load their hinges. Basilisk has no Sentman model, so both use a fixed Cd."""
BASILISK_SETTINGS = [
    *(("RKF78", step_s, 1, tolerance) for step_s in (0.5, 1, 2) for tolerance in (1e-7, 1e-8)),
    *(("RKF45", step_s, 1, 1e-8) for step_s in (2, 10)),
]
"""Each has the method, the step, the days and the tolerance. RK4 would need a step of 0.01 s."""
VEHICLE_TOLERANCE, VEHICLE_AGREEMENT = 1e-7, 1e-5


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


def vehicle(options: Namespace) -> Verdicts:
    def flown(tool: str, setting: tuple) -> tuple[float, np.ndarray]:
        python = sys.executable if tool == "our" else options.peer_python
        result = answer(python, HERE / f"{tool}_flexible.py", *setting)
        return result["cpu_s"], np.array(result["motion"][:8640])

    settings = {"our": [(0.5, 1), (1, 1)], "basilisk": BASILISK_SETTINGS}
    converged = {"our": (0.05, 1), "basilisk": ("RKF78", 0.25, 1, 1e-12)}
    truths, chosen = {tool: flown(tool, converged[tool])[1] for tool in settings}, {}
    for tool, candidates in settings.items():
        runs = [(*flown(tool, one), one) for one in candidates]
        scored = [(cpu_s, np.abs(motion - truths[tool]).max(), one) for cpu_s, motion, one in runs]
        if not (accurate := [row for row in scored if row[1] <= VEHICLE_TOLERANCE]):
            raise Failed(f"No setting of {tool}_flexible.py is accurate enough: {scored}")
        chosen[tool] = min(accurate)[1:]
    rounds = [[flown(tool, chosen[tool][1])[0] for tool in chosen] for _ in range(options.repeats)]
    times = list(zip(*rounds, strict=True))
    ratios = [median(column) / median(times[0]) for column in times]
    names = "Stationkeep, {0:g} s step", "Basilisk, {0}, {1:g} s step, tolerance {3:g}"
    rows = [
        [name.format(*setting), f"{error:.2g}", *statistics_of(own), f"{ratio:.1f}"]
        for name, (error, setting), own, ratio in zip(
            names, chosen.values(), times, ratios, strict=True
        )
    ]
    print_table(["Simulator", "Error", "CPU s per simulated day", "Range", "Times ours"], rows)
    print(VEHICLE_WORK)
    apart = np.abs(truths["our"] - truths["basilisk"]).max()
    return {
        f"The two converged flights agree to {VEHICLE_AGREEMENT:g}: {apart:.2g}": apart
        <= VEHICLE_AGREEMENT,
        f"10 times Basilisk's speed with plates, panels and slosh: {ratios[1]:.1f}": ratios[1]
        >= 10,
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
