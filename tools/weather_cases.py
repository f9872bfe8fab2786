"""Fly the improved LEO design on random dates and through the great storms, and print the ranges.

    tools/venv python tools/weather_cases.py [--dates 100] [--forecast 20] [--seed 1]

Each flight is 20 days with a seed of its own. The exit status is 1 if one misses a claim.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np
from tables import print_table

import sil

SCENARIO = "leo-stationkeeping-any-weather"
RECORD = datetime(1972, 1, 5), datetime(2026, 2, 1)
FORECAST = datetime(2026, 2, 24), datetime(2041, 9, 1)
STORMS = [
    *("1976-03-26", "1981-04-13", "1982-09-06", "1986-02-08", "1989-03-13", "1989-10-21"),
    *("1991-03-24", "2000-07-15", "2001-03-31", "2001-11-06", "2003-10-29", "2003-11-20"),
    *("2004-07-27", "2024-05-11", "2024-10-10", "2025-11-12"),
]
"""Days on which the drag at this height is highest, or jumps most."""
FULL_THRUST_MN, EXHAUST_M_S, MASS_KG, ORBIT_S, DAY_S = 6.0, 9806.65, 100.0, 5330.0, 86400.0
SHOWN = ["distance_rms_m", "distance_max_m", "hall_firings", "hall_over_drag", "propellant_kg"]


class Outcome(NamedTuple):
    start: date
    metrics: dict[str, float]
    is_exempt: bool
    has_warned: bool
    holds: bool


def storm_end_s(run: sil.Run) -> float | None:
    """When the drag's mean over an orbit was last above 90 % of full thrust."""
    truth = run.topic("truth.orbit")
    count = round(ORBIT_S / np.diff(truth["t_s"][:2])[0])
    mean_mN = np.convolve(truth["drag_mN"], np.ones(count) / count, "valid")
    times_s = truth["t_s"][count - 1 :][mean_mN > 0.9 * FULL_THRUST_MN]
    return float(times_s[-1]) if len(times_s) else None


def fly(epoch: datetime, seed: int) -> Outcome:
    settings = {"epoch_utc": epoch}
    run = sil.run(SCENARIO, seed=seed, settings=settings)
    metrics = dict(run.metrics)
    mean_mass_kg = MASS_KG - 0.5 * metrics["propellant_kg"]
    drag_kg = mean_mass_kg * metrics["drag_delta_v_m_s"] / EXHAUST_M_S
    metrics["hall_over_drag"] = metrics["hall_propellant_kg"] / drag_kg
    has_warned = any("saturates" in note for note in run.summary["notes"])
    if (end_s := storm_end_s(run)) is None:
        holds = run.summary["passed"] and abs(metrics["hall_over_drag"] - 1.0) <= 0.1
    else:
        after = settings | {"analysis.settle_days": end_s / DAY_S + 3}
        later = sil.run(SCENARIO, days=end_s / DAY_S + 4, seed=seed, settings=after)
        holds = has_warned and later.metrics["distance_max_m"] <= 400
    return Outcome(epoch.date(), metrics, end_s is not None, has_warned, holds)


def extremes(outcomes: list[Outcome], metric: str) -> str:
    ranked = sorted(outcomes, key=lambda one: one.metrics[metric])
    least, worst = ranked[0].metrics[metric], ranked[-1].metrics[metric]
    return f"{least:.4g} to {worst:.4g} ({ranked[-1].start})"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--dates", type=int, default=100, help="in the recorded weather")
    parser.add_argument("--forecast", type=int, default=20, help="dates in the forecast")
    parser.add_argument("--seed", type=int, default=1, help="of the dates and the flights' seeds")
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)

    def drawn(first: datetime, last: datetime, count: int) -> list[datetime]:
        hours = rng.integers((last - first) // timedelta(hours=1), size=count)
        return [first + timedelta(hours=int(hour)) for hour in hours]

    epochs = {
        "Recorded": drawn(*RECORD, args.dates),
        "Forecast": drawn(*FORECAST, args.forecast),
        "Storms": [datetime.fromisoformat(day) - timedelta(days=10) for day in STORMS],
    }
    sil.run(SCENARIO, days=0.01)  # Compiles once for all the workers.
    with ProcessPoolExecutor() as pool:
        groups = {
            name: list(pool.map(fly, starts, rng.integers(2**31, size=len(starts)).tolist()))
            for name, starts in epochs.items()
        }
    bound = {name: [one for one in group if not one.is_exempt] for name, group in groups.items()}
    bound = {name: group for name, group in bound.items() if group}
    print_table(
        ["Least to greatest (its start)", *(f"{name}: {len(bound[name])}" for name in bound)],
        [[metric, *(extremes(group, metric) for group in bound.values())] for metric in SHOWN],
    )
    flown = [one for group in groups.values() for one in group]
    for one in flown:
        if one.is_exempt or not one.holds:
            figures = ", ".join(f"{metric} {one.metrics[metric]:.4g}" for metric in SHOWN)
            print(f"{one.start} {'is exempt' if one.holds else 'MISSES'}: {figures}")
    missed = sum(not one.holds for one in flown)
    warned = sum(one.has_warned for one in flown)
    print(f"Of {len(flown)} flights, {warned} warn of saturation and {missed} miss a claim.")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
