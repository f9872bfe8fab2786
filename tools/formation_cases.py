"""The figures of the formation's page: each case's least and greatest over some seeds.

tools/venv python tools/formation_cases.py [--seeds N] [--jobs N] [CASE ...]
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import sil

PUBLISHED = "drag-free-formation"
ACQUISITION = f"{PUBLISHED}-acquisition"
OUTAGE = {"device": "cross_link", "type": "off", "duration_s": 3600}


def outages(*starts_s: float) -> dict:
    faults = {f"at_{start_s}": OUTAGE | {"start_s": start_s} for start_s in starts_s}
    return {"duration_days": 12, "faults": faults}


def start(distance_m: float, swing_m: float, drift_m_s: float, least_m: float) -> dict:
    """`drift_m_s` is the rate of eq. 67."""
    return {
        "formation.start_distance_m": distance_m,
        "spacecraft.leader.orbit.injection_error_m": [0, swing_m, swing_m],
        "spacecraft.leader.orbit.injection_error_m_s": [drift_m_s - 1.1486e-3 * swing_m, 0, 0],
        "requirements.distance_min_m.min": least_m,
    }


CASES = {
    "published": (PUBLISHED, {}),
    "improved": (f"{PUBLISHED}-improved", {}),
    "100km": (f"{PUBLISHED}-100km", {}),
    "outages": (PUBLISHED, outages(20_000, 700_000)),
    "first-hour-outage": (PUBLISHED, outages(1000)),
    "two-early-outages": (PUBLISHED, outages(1000, 20_000)),
    "from-30km": (ACQUISITION, {}),
    "from-60km": (ACQUISITION, start(60_000, 500, -0.1, 9000)),
    "from-5km": (ACQUISITION, start(5000, 300, 0.05, 2000)),
}


def fly(case: str, seed: int) -> dict:
    scenario, settings = CASES[case]
    return sil.run(scenario, seed=seed, settings=settings).summary


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        for case in options.cases:
            runs = list(pool.map(partial(fly, case), range(1, options.seeds + 1)))
            print(f"{case}: seeds that missed: {[r['seed'] for r in runs if not r['passed']]}")
            for name in runs[0]["metrics"]:
                if values := [v for r in runs if (v := r["metrics"][name]) is not None]:
                    print(f"  {name}: {min(values):.4g} to {max(values):.4g}", flush=True)


if __name__ == "__main__":
    main()
