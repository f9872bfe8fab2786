"""Flies `cubesat-imager` on random orbits, dates, inertias and tumbles, and prints the ranges.

tools/venv python tools/imager_cases.py [--runs N] [--seed S] [--first K] [--show]

Every run also has a new seed, and each moment of inertia 10 % above or below the design's.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from tables import print_table

import sil

MOMENTS_KG_M2 = np.array([0.25, 0.52, 0.55])
FIGURES = [
    "battery_min_percent",
    "imaging_passes",
    "passes_imaged_percent",
    "imaging_error_max_deg",
    "along_track_max_m",
    "keep_out_margin_min_deg",
    "passes_contacted_percent",
    "body_rate_max_deg_s",
    "delta_v_m_s",
]


def is_a_body(moments: np.ndarray) -> bool:
    return 2.0 * moments.max() < moments.sum()


def settings_of(seed: int, run: int) -> dict:
    """Every fourth run is at an end of the range of heights, and every other tumbles at 10
    deg/s."""
    random = np.random.default_rng([seed, run])
    height_km = random.choice([430, 600]) if run % 4 == 0 else random.uniform(430, 600)
    seconds = np.timedelta64(int(random.integers(62 * 365 * 86400)), "s")
    design = built = np.array([1.0, 1.0, 3.0])
    while not (is_a_body(design) and is_a_body(built)):
        design = MOMENTS_KG_M2 * np.exp(random.uniform(-1, 1, 3) * np.log(1.5))
        built = design * random.choice([0.9, 1.1], 3)
    axis, turn = random.normal(size=(2, 3))
    tumble_deg_s = 10.0 if run % 2 else random.uniform(0, 10)
    return {
        "seed": int(random.integers(2**31)),
        "epoch_utc": str(np.datetime64("1973-01-01T00:00:00") + seconds),
        "orbit.semi_major_axis_km": float(6378.137 + height_km),
        "orbit.inclination_deg": random.uniform(50, 130),
        "orbit.node_deg": random.uniform(0, 360),
        "orbit.latitude_argument_deg": random.uniform(0, 360),
        "attitude.offset_deg": (random.uniform(0, 180) * turn / np.linalg.norm(turn)).tolist(),
        "attitude.rate_deg_s": (tumble_deg_s * axis / np.linalg.norm(axis)).tolist(),
        "body.inertia_kg_m2": np.diag(design).tolist(),
        "as_built.body.inertia_kg_m2": np.diag(built).tolist(),
    }


def fly(settings: dict) -> dict:
    run = sil.run("cubesat-imager", settings=settings)
    first_s = next((e.t_s for e in run.events if e.text == "To mission mode"), np.nan)
    return {
        **{name: run.metrics[name] for name in FIGURES},
        "first in mission mode, min": first_s / 60,
        "missed": [one["metric"] for one in run.requirements if not one["passed"]],
        "warnings": sorted({event.name for event in run.events if event.is_warning}),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--first", type=int, default=0, help="the number of the first run")
    parser.add_argument("--show", action="store_true", help="prints each run's settings")
    options = parser.parse_args()
    numbers = range(options.first, options.first + options.runs)
    cases, flights = [settings_of(options.seed, run) for run in numbers], []
    with ProcessPoolExecutor() as pool:
        for number, case, flight in zip(numbers, cases, pool.map(fly, cases), strict=True):
            flights.append(flight)
            if flight["missed"] or options.show:
                print(f"Run {number}: {case}\n  {flight}", flush=True)
    rows = []
    for name in [*FIGURES, "first in mission mode, min"]:
        values = np.array([flight[name] for flight in flights], float)
        ends = (summary(values) for summary in (np.nanmin, np.nanmedian, np.nanmax))
        rows.append([name, *(f"{end:.4g}" for end in ends)])
    print_table(["Figure", "Least", "Median", "Greatest"], rows)
    for name in sorted({name for flight in flights for name in flight["warnings"]}):
        print(f"{name}: in {sum(name in flight['warnings'] for flight in flights)} runs")
    failed = sum(bool(flight["missed"]) for flight in flights)
    print(f"{len(flights) - failed} of {len(flights)} runs meet every requirement.")
    return int(failed > 0)


if __name__ == "__main__":
    raise SystemExit(main())
