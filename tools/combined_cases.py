"""The figures for `raise-and-keep` on random dates, and for GEO's recovery from a large error.

tools/venv python tools/combined_cases.py [SEED]
"""

import sys

import numpy as np

import sil

FLIGHTS = 20
DAY_S = 86400


def raising(random: np.random.Generator) -> dict[str, float]:
    day = np.datetime64("1975-01-01") + np.timedelta64(int(random.integers(51 * 365)), "D")
    settings = {"epoch_utc": f"{day}T00:00:00", "orbit.node_deg": random.uniform(0, 360)}
    run = sil.run("raise-and-keep", seed=int(random.integers(2**31)), settings=settings)
    first, _, kept = run.phases
    return {
        "passed": run.passed,
        "warnings": sum(event.is_warning for event in run.events),
        "raise, days": first["stays"][0]["end_s"] / DAY_S,
        "raise, delta-v, m/s": first["metrics"]["delta_v_m_s"],
        "raise, delta-v less drag, m/s": first["metrics"]["delta_v_m_s"]
        - first["metrics"]["drag_delta_v_m_s"],
        "raise, pointing, deg": first["metrics"]["pointing_max_deg"],
        "least gain while kept, km": kept["metrics"]["mean_axis_min_km"] - 6678.137,
        "along the track, m": kept["metrics"]["along_track_max_m"],
    }


def recovery(random: np.random.Generator) -> dict[str, float]:
    axis = random.normal(size=3)
    settings = {"attitude.offset_deg": 3 * axis / np.linalg.norm(axis), "steps.telemetry_s": 5}
    run = sil.run("geo-pointing", days=0.05, seed=int(random.integers(2**31)), settings=settings)
    errors = run.topic("truth.pointing")
    shares = np.abs([errors["roll_deg"], errors["pitch_deg"], errors["yaw_deg"] / 2]).max(axis=0)
    return {
        "in mission mode, min": 1440 * run.metrics["mission_mode_from_days"],
        "within the bounds, min": errors["t_s"][shares > np.degrees(5e-4)].max() / 60,
        "xenon, g": 1e3 * run.metrics["microthruster_propellant_kg"],
    }


def main() -> None:
    random = np.random.default_rng(int(sys.argv[1]) if sys.argv[1:] else 1)
    for case in (raising, recovery):
        flights = [case(random) for _ in range(FLIGHTS)]
        for name in flights[0]:
            values = [flight[name] for flight in flights]
            print(f"{case.__name__}: {name}: {min(values):.4g} to {max(values):.4g}", flush=True)


if __name__ == "__main__":
    main()
