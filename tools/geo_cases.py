"""The GEO week as designed, at the corners of its as-built errors, and with flexible panels.

tools/venv python tools/geo_cases.py [design | corners | flexible] [SEED]
"""

import sys
from itertools import product
from typing import Any

import numpy as np
from tables import print_table

import sil
from sil.loading.loader import load

IMPROVED = "geo-pointing-improved"
DESIGN = load(IMPROVED, []).scenario
SEEDS = 5
Settings = dict[str, Any]


def inertia(factors: Any) -> Settings:
    return {"as_built.body.inertia_kg_m2": np.diag(factors) @ DESIGN.body.inertia_kg_m2}


def thrusts(percents: Any) -> Settings:
    each = zip(DESIGN.thrusters_for("attitude"), np.broadcast_to(percents, 8), strict=True)
    return {f"as_built.thrusters.{name}.scale_error_ppm": 1e4 * own for name, own in each}


def centre(signs: Any, size_m: float = 0.02) -> Settings:
    return {"as_built.body.centre_of_mass_m": size_m * np.array(signs)}


def tracker(arcseconds: float) -> Settings:
    return {"sensors.star_tracker.misalignment_mrad": 3 * [1e3 * np.radians(arcseconds / 3600)]}


WORST = 1, -1, 1
"""The signs with which the centre's offset adds most to the Hall thrusters' misalignment."""
CORNERS: dict[str, list[Settings]] = {
    "Inertia 10 % off on one axis": [
        inertia(1 + s * axis) for s in (-0.1, 0.1) for axis in np.eye(3)
    ],
    "Microthrust 5 % off, all alike or in turn": [
        thrusts(p) for p in (5, -5, 4 * [5, -5], 4 * [-5, 5])
    ],
    "Centre of mass 2 cm off on each axis": [centre(signs) for signs in product((1, -1), repeat=3)],
    "All three at their worst": [
        centre(WORST) | inertia(3 * [factor]) | thrusts(percent)
        for factor, percent in ((0.9, 5), (1.1, -5))
    ],
    "Centre of mass 2.3 cm off, the worst way": [centre(WORST, 0.023)],
    "Star tracker 2 arcseconds off on each axis": [tracker(2), tracker(-2)],
    "Star tracker 6 arcseconds off": [tracker(6)],
    "The same, with `angle_share = 0.88`": [
        tracker(6) | {"tasks.on_off_control.angle_share": 0.88}
    ],
}


def span(runs: list[sil.Run], metric: str) -> str:
    values = [run.metrics[metric] for run in runs]
    return f"{min(values):.4g} to {max(values):.4g}"


def corners(seed: int) -> None:
    """Each flight has a seed of its own."""
    metrics = ["pointing_bound_ratio", "rate_bound_ratio", "microthruster_propellant_kg"]
    seeds, rows = iter(range(seed, seed + 1000)), []
    for name, cases in CORNERS.items():
        runs = [sil.run(IMPROVED, seed=next(seeds), settings=case) for case in cases]
        worst = (max(run.metrics[metric] for run in runs) for metric in metrics)
        rows.append([name, len(runs), *(f"{value:.3f}" for value in worst)])
    print_table(["As built", "Weeks", *metrics], rows)


def design(seed: int) -> None:
    flown = {
        name: [sil.run(name, seed=seed + more) for more in range(SEEDS)]
        for name in ("geo-pointing", IMPROVED)
    }
    metrics = [name for name in flown[IMPROVED][0].metrics if name.startswith("life_")]
    rows = [[name, *(span(runs, name) for runs in flown.values())] for name in metrics]
    print_table(["Metric", *flown], rows)


def hinges(north_hz: float, south_hz: float, damping_ratio: float = 0.005) -> Settings:
    return {
        f"as_built.panels.{name}.hinge": {"frequency_hz": hz, "damping_ratio": damping_ratio}
        for name, hz in (("north", north_hz), ("south", south_hz))
    }


FLEXIBLE: dict[str, list[Settings]] = {
    "0.5 Hz, as shipped": 20 * [{}],
    "0.3 to 1 Hz": [hinges(hz, hz) for hz in (0.3, 0.33, 0.36, 0.4, 0.45, 0.55, 0.6, 0.7, 0.85, 1)],
    "One panel at 0.45 Hz and the other at 0.55": [hinges(0.45, 0.55), hinges(0.55, 0.45)],
    "0.5 Hz, with a damping ratio of 0.001": 4 * [hinges(0.5, 0.5, 0.001)],
    "0.5 Hz, scored every 0.1 s": [{"steps.attitude_s": 0.1}],
    "0.25 Hz": 4 * [hinges(0.25, 0.25)],
    "0.2 Hz": 4 * [hinges(0.2, 0.2)],
}


def flexible(seed: int) -> None:
    metrics = ["pointing_bound_ratio", "rate_bound_ratio", "microthruster_propellant_kg"]
    metrics.append("panel_angle_max_mrad")
    seeds, rows = iter(range(seed, seed + 1000)), []
    for name, cases in FLEXIBLE.items():
        runs = [sil.run("geo-pointing-flexible", seed=next(seeds), settings=one) for one in cases]
        worst = (max(run.metrics[metric] for run in runs) for metric in metrics)
        passed = sum(run.passed for run in runs)
        rows.append([name, len(runs), passed, *(f"{value:.3g}" for value in worst)])
    print_table(["Panels", "Weeks", "Passed", *metrics], rows)


def main() -> None:
    seed = int(sys.argv[2]) if sys.argv[2:] else 1
    for case in (design, corners, flexible):
        if sys.argv[1:2] in ([], [case.__name__]):
            case(seed)


if __name__ == "__main__":
    main()
