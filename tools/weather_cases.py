"""Fly the improved LEO design on random dates and through the great storms, and print the ranges.

    tools/venv python tools/weather_cases.py [--dates 100] [--forecast 20] [--seed 1]

Each flight is 20 days with a seed of its own, and all count in the ranges. One may exceed a limit
only in a storm whose drag passes 90 % of full thrust. It must then warn, and be back within 400 m
three days later. Otherwise the exit status is 1.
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
FULL_THRUST_MN, EXHAUST_M_S, ORBIT_S, DAY_S = 6.0, 9806.65, 5330.0, 86400.0
SHOWN = ["distance_rms_m", "distance_max_m", "hall_firings", "hall_over_drag", "propellant_kg"]


class Outcome(NamedTuple):
    start: date
    metrics: dict[str, float]
    has_warned: bool
    keeps_limits: bool
    is_excused: bool


def fly(epoch: datetime, seed: int) -> Outcome:
    settings = {"epoch_utc": epoch}
    run = sil.run(SCENARIO, seed=seed, settings=settings)
    states, metrics = run.topic("truth.state"), dict(run.metrics)
    drag_mN, orbit = 1e3 * states["drag_N"], round(ORBIT_S / states["t_s"][1])
    drag_kg = states["drag_N"].mean() * run.summary["simulated_s"] / EXHAUST_M_S
    metrics["hall_over_drag"] = metrics["hall_propellant_kg"] / drag_kg
    metrics["orbit_mean_drag_mN"] = np.convolve(drag_mN, np.ones(orbit) / orbit, "valid").max()
    has_warned = any(event.name == "thrust_saturated" for event in run.events)
    keeps_limits = run.passed and abs(metrics["hall_over_drag"] - 1.0) <= 0.1
    is_excused = False
    if not keeps_limits and has_warned:
        tracking = run.topic("truth.tracking")
        worst_s = tracking["t_s"][tracking["distance_m"].argmax()]
        storm_s = states["t_s"][drag_mN > 0.9 * FULL_THRUST_MN]
        if np.any(np.abs(storm_s - worst_s) < DAY_S):
            back_days = worst_s / DAY_S + 3
            after = settings | {"analysis.settle_days": back_days}
            later = sil.run(SCENARIO, days=back_days + 1, seed=seed, settings=after)
            is_excused = later.metrics["distance_max_m"] <= 400
    return Outcome(epoch.date(), metrics, has_warned, keeps_limits, is_excused)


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
    groups = {name: group for name, group in groups.items() if group}
    print_table(
        ["Least to greatest (its start)", *(f"{name}: {len(groups[name])}" for name in groups)],
        [[metric, *(extremes(group, metric) for group in groups.values())] for metric in SHOWN],
    )
    flown = [one for group in groups.values() for one in group]
    beyond = [one for one in flown if not one.keeps_limits]
    for one in beyond:
        names = [*SHOWN, "drag_max_mN", "orbit_mean_drag_mN"]
        figures = ", ".join(f"{name} {one.metrics[name]:.4g}" for name in names)
        print(f"{one.start} {'recovers from a storm' if one.is_excused else 'FAILS'}: {figures}")
    warned = sum(one.has_warned for one in flown)
    print(f"Of {len(flown)} flights, {warned} warn of saturation and {len(beyond)} exceed a limit.")
    return int(not all(one.is_excused for one in beyond))


if __name__ == "__main__":
    sys.exit(main())
