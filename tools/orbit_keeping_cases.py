"""Fly `orbit_keeping` on random spacecraft and dates, and print how it keeps their boxes.

    tools/venv python tools/orbit_keeping_cases.py [--runs 20] [--seed 1]

Each is drawn round one of three spacecraft. The exit status is 1 if a flight leaves its box with no
warning, or spends 15 % more delta-v than the drag takes.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from tables import print_table

import sil
from sil.loading.loader import load

TESTS = Path(__file__).parents[1] / "tests" / "missions"
FAMILIES = {
    "250 kg at 300 km": TESTS / "keeping-throttled.scenario.toml",
    "260 kg at 550 km": TESTS / "keeping-on-off.scenario.toml",
    "24 kg at 500 km": TESTS / "keeping-cubesat.scenario.toml",
}


class Outcome(NamedTuple):
    box_used: float
    ignitions_per_day: float
    delta_v_over_drag: float
    warnings: list[str]


def drawn(path: Path, rng: np.random.Generator) -> dict[str, Any]:
    """Mass, thrust and box from half to twice the file's, and the height within 30 km of it."""
    stated = load(str(path)).scenario.model_dump()
    mass, thrust, box = (2.0 ** rng.uniform(-1, 1, 3)).tolist()
    scaled = {"body.mass_kg": mass, "body.propellant_kg": mass, "tasks.orbit_keeping.box_m": box}
    scaled |= {f"thrusters.main.{end}_thrust_mN": thrust for end in ("min", "max")}
    settings: dict[str, Any] = {}
    for key, factor in scaled.items():
        value = stated
        for part in key.split("."):
            value = value[part]
        settings[key] = factor * value
    return settings | {
        "epoch_utc": datetime(1972, 1, 5) + timedelta(days=int(rng.integers(19_650))),
        "seed": int(rng.integers(2**31)),
        "orbit.semi_major_axis_km": stated["orbit"]["semi_major_axis_km"] + rng.uniform(-30, 30),
        "orbit.inclination_deg": rng.uniform(0, 100),
        "thrusters.main.start_up_time_s": int(rng.choice([0, 30, 120])),
        "thrusters.main.min_off_time_s": int(rng.choice([0, 300, 900])),
    }


def fly(path: Path, settings: dict[str, Any]) -> Outcome:
    run = sil.run(path, settings=settings)
    return Outcome(
        run.metrics["along_track_max_m"] / settings["tasks.orbit_keeping.box_m"],
        run.metrics["main_firings"] * 86400 / run.summary["simulated_s"],
        run.metrics["delta_v_m_s"] / run.metrics["drag_delta_v_m_s"],
        [note for note in run.summary["notes"] if note.startswith("Task orbit_keeping")],
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=20, help="round each of the three")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)

    sil.run("orbit-keeping", days=0.01)  # Compiles once for all the workers.
    rows: list[list[object]] = []
    faults = 0
    with ProcessPoolExecutor() as pool:
        for name, path in FAMILIES.items():
            cases = [drawn(path, rng) for _ in range(args.runs)]
            outcomes = list(pool.map(fly, [path] * args.runs, cases))
            for case, one in zip(cases, outcomes, strict=True):
                is_fault = (one.box_used > 1 and not one.warnings) or one.delta_v_over_drag > 1.15
                faults += is_fault
                if is_fault or one.warnings:
                    print(f"{'FAULT' if is_fault else 'Warned'}: {name}, {case}: {one}\n")
            columns = zip(*(one[:3] for one in outcomes), strict=True)
            ranges = [f"{min(column):.3g} to {max(column):.3g}" for column in columns]
            kept = sum(one.box_used <= 1 for one in outcomes)
            rows.append([name, f"{kept} of {args.runs}", *ranges])
    print_table(["Round", "In the box", "Share of it used", "Ignitions a day", "Delta-v"], rows)
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
