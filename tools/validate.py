"""Measure the truth model against its references, and print the validation page's tables.

    tools/venv python tools/validate.py [points] [trajectories] [grace-fo] [steps] [halving]
    tools/venv python tools/validate.py conservation
    tools/venv python tools/validate.py vehicle [FOLDER] [--step-s S]

With no names it makes them all. `halving` flies 20 missions, and takes several minutes. `vehicle`
takes each JSON file of a folder like tests/reference/vehicle. The exit status is 1 if one of its
differences is over its tolerance, and 2 if a file cannot be used.
"""

import argparse
import json
import statistics
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from tables import print_table

import sil
from sil.loading.loader import load

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
import reference
from flights import coasting_error_m
from reference import comparisons, conservation, vehicle_cases

MISSION = "leo-stationkeeping"
HALVING_SEEDS = range(101, 111)


def points() -> None:
    found = defaultdict(list)
    for compare in comparisons.POINTS:
        for case in reference.cases(compare.__name__):
            for what, error, limit in compare(case):
                found[what].append((error / limit if error else 0.0, error, limit))
    print_table(
        ["Quantity", "Cases", "Difference nearest its tolerance", "That tolerance"],
        [
            [what, str(len(rows)), *(f"{value:.2g}" for value in max(rows)[1:])]
            for what, rows in found.items()
        ],
    )


def trajectories() -> None:
    cells: dict[str, dict[str, str]] = defaultdict(dict)
    shares = []
    for orbit, case_id in comparisons.coasting_cases():
        (_, error, limit), (_, speed_error, speed_limit) = comparisons.trajectory(orbit, case_id)
        cells[case_id][orbit] = f"{error:.2g} ({limit:g})"
        shares.append(speed_error / speed_limit)
    orbits = comparisons.TRAJECTORIES
    rows = [[name, *(row.get(orbit, "") for orbit in orbits)] for name, row in cells.items()]
    print_table(["Forces", *orbits], rows)
    print(f"Velocities use at most {100 * max(shares):.0f} % of their tolerances.\n")


def grace_fo() -> None:
    if not comparisons.GRACE_FO.exists():
        print("GRACE-FO: skipped. Name its orbit file in STATIONKEEP_GRACE_FO.\n")
        return
    data, rows = json.loads(comparisons.GRACE_FO.read_text()), []
    for run in data["orekit_prediction"]["runs"]:
        early, day = comparisons.grace_fo(data, run)
        figures = early, run["max_error_first_90_min_m"], day, run["max_error_m"]
        rows.append([run["id"], *(f"{figure:.3g}" for figure in figures)])
    print_table(["Forces", "90 minutes, m", "Orekit", "The day, m", "Orekit"], rows)


def steps() -> None:
    rows = []
    for name in (MISSION, f"{MISSION}-harder"):
        stated = load(name).scenario.steps
        for factor, label in ((1, "shipped"), (0.5, "halved"), (2, "doubled")):
            attitude_s, orbit_s = factor * stated.attitude_s, factor * stated.orbit_s
            errors = [coasting_error_m(name, attitude_s, orbit_s, drag=on) for on in (True, False)]
            figures = [f"{attitude_s:g}", f"{orbit_s:g}", *(f"{error:.2g}" for error in errors)]
            rows.append([f"{name}, {label}", *figures])
    headings = ["Scenario", "Attitude step, s", "Orbit step, s", "Error, m", "Without drag, m"]
    print_table(headings, rows)


def halving() -> None:
    stated = load(MISSION).scenario.steps
    halved = {"steps.attitude_s": stated.attitude_s / 2, "steps.orbit_s": stated.orbit_s / 2}
    before, after = (
        [sil.run(MISSION, seed=seed, settings=settings).metrics for seed in HALVING_SEEDS]
        for settings in ({}, halved)
    )
    rows = []
    for metric in before[0]:
        old, new = ([run[metric] for run in runs] for runs in (before, after))
        if None not in old + new and np.ptp(old) > 0:
            figures = statistics.fmean(new) - statistics.fmean(old), np.ptp(old)
            rows.append(
                [f"`{metric}`", f"{statistics.fmean(old):.4g}", *(f"{x:.2g}" for x in figures)]
            )
    print_table([f"Metric of {MISSION}", "Mean", "Moved by halving", "Range over seeds"], rows)


def conserved() -> None:
    rows = []
    for step_s in (0.1, 0.5, 1, 10):
        drifts = conservation.drifts(conservation.CRAFT | {"steps.attitude_s": step_s}, 86400)
        rows.append([f"{step_s:g}", *(f"{drift:.1e}" for drift in drifts)])
    headings = ["Attitude step, s", "Angular momentum", "Energy", "Energy, less the wheels' spin"]
    print_table(headings, rows)


def vehicle(folder: Path, step_s: float | None) -> int:
    rows, status, paths = [], 0, sorted(folder.glob("*.[jJ][sS][oO][nN]"))
    if not paths:
        print(f"{folder}: is no folder with JSON files.", file=sys.stderr)
        return 2
    for path in paths:
        try:
            found = vehicle_cases.compare(json.loads(path.read_bytes()), step_s)
        except (OSError, LookupError, TypeError, ValueError, AttributeError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            print(f"{path}: cannot be used: {cause}", file=sys.stderr)
            status = 2
            continue
        for what, difference, limit in found:
            verdict = "holds" if difference <= limit else "FAILS"
            rows.append([path.name, f"`{what}`", f"{difference:.2g}", f"{limit:g}", verdict])
            status = max(status, int(verdict != "holds"))
    print_table(["File", "Quantity", "Largest difference", "Tolerance", "Verdict"], rows)
    return status


def main() -> int:
    parts = {"points": points, "trajectories": trajectories, "grace-fo": grace_fo}
    parts |= {"steps": steps, "halving": halving, "conservation": conserved}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="|".join([*parts, "vehicle"]))
    parser.add_argument("--step-s", type=float, help="vehicle's tick; by default, 2 ms or less")
    options = parser.parse_intermixed_args()
    names, folder = options.parts or [*parts, "vehicle"], vehicle_cases.FOLDER
    if "vehicle" in names[:-1] and names[after := names.index("vehicle") + 1] not in parts:
        folder = Path(names.pop(after))
    if unknown := [name for name in names if name not in (*parts, "vehicle")]:
        parser.error(f"there is no part {unknown[0]}")
    if options.step_s is not None and not ("vehicle" in names and 1e-4 <= options.step_s <= 120):
        parser.error("--step-s is for vehicle, and from 0.0001 to 120")
    for name in filter(parts.__contains__, names):
        parts[name]()
    return vehicle(folder, options.step_s) if "vehicle" in names else 0


if __name__ == "__main__":
    sys.exit(main())
