"""Every key, changed in turn, gives another result, a note or a refusal."""

from fnmatch import fnmatch
from pathlib import Path

import pytest
from flights import BARE, EVENTFUL, PHASED, THRUSTER
from key_changes import Host

import sil
from sil.scenario import as_built

UNSETTLED = {"analysis.settle_days": 0}
EARLY_BURN = {"orbit.node_deg": 8, "tasks.north_south": {"rest_s": 300, "burn_duration_s": 700}}
NO_BUDGET = {"remove": ["analysis.budget_from_year", "analysis.paper", "requirements"]}
CUBESAT = str(Path(__file__).parents[3] / "examples" / "cubesat.toml")
SUNLIT = {"orbit.latitude_argument_deg": 170, "attitude.offset_deg": [10, 10, 10]}
IMAGER = "cubesat-imager"
IMAGING = {"fly_days": 0.004, "attitude.rate_deg_s": [0, 0, 0], "attitude.offset_deg": [180, 0, 0]}
HOSTS = {
    "bare": (BARE, {"duration_days": 0.002}),
    "LEO": ("leo-stationkeeping", UNSETTLED | {"fly_days": 0.07}),
    "improved LEO": ("leo-stationkeeping-improved", UNSETTLED | {"fly_days": 0.07}),
    "orbit keeping": ("orbit-keeping", UNSETTLED | {"fly_days": 0.3}),
    "GEO": ("geo-pointing-improved", EARLY_BURN | {"fly_days": 0.035}),
    "ephemeris": ("geo-pointing-ephemeris", EARLY_BURN | {"fly_days": 0.01}),
    "tour": ("site-overflight", UNSETTLED | {"fly_days": 0.2}),
    "predictive": (
        "predictive-orbit-control-improved",
        UNSETTLED | {"fly_days": 1.5, "epoch_utc": "2001-11-10"},
    ),
    "formation": ("drag-free-formation-improved", UNSETTLED | NO_BUDGET | {"fly_days": 0.003}),
    "cubesat": (CUBESAT, UNSETTLED | SUNLIT | {"fly_days": 0.003}),
    "imager": (IMAGER, UNSETTLED | IMAGING),
    "eventful": (EVENTFUL, {}),
    "phased": (PHASED, {}),
}
ONLY = {
    "cubesat": [f"*{table}.*" for table in ("environment", *as_built.TABLES)],
    "imager": ["tasks.*"],
    "ephemeris": ["sensors.orbit_upload.*", "tasks.ephemeris.*"],
    "eventful": ["faults.*", "commands.*"],
    "phased": ["phases.*", "commands.*"],
}
"""The keys that the other hosts do not have."""
LABELS = "name", "description", "paper"


def burning(*burns, **thruster):
    """Commanded burns, each a start, a length and a thrust."""
    commands = {
        f"burn{at}": {
            "type": "burn",
            "thruster": "main",
            "at_s": at,
            "duration_s": s,
            "thrust_N": N,
        }
        for at, s, N in burns
    }
    settings = {"duration_days": 0.002, "tasks.thruster_manager.period_s": 1, "commands": commands}
    return BARE, settings | {"thrusters.main": THRUSTER | thruster}


THROTTLED = "drag-free-formation", UNSETTLED | NO_BUDGET | {"fly_days": 0.003}
ONE_SPECTRUM = THROTTLED[0], THROTTLED[1] | {"analysis.band_hz": [0.1, 0.2]}
TWO_BURNS = burning((5, 20, 0.002), (40, 20, 0.1))
PANEL = {"axis": [0, 1, 1], "position_m": [0, 2, 0], "mass_kg": 5, "length_m": 2, "width_m": 1}
PANEL |= {"solar_coefficient": 1.3, "solar_centre_m": [0, 2, 0]}
GPS = BARE, {"sensors.gps": {"period_s": 1, "position_sigma_m": 1}}
FLARE = "orbit-keeping", {"fly_days": 0.01, "epoch_utc": "2003-11-05T12:00:00"}
TRACKER = BARE, {"sensors.star_tracker": {"period_s": 1, "attitude_sigma_mrad": 1}}
NEARLY_EMPTY = (
    CUBESAT,
    HOSTS["cubesat"][1] | {"battery.initial_percent": 0, "loads.payload.power_W": 135},
)
ECLIPSED = CUBESAT, {"fly_days": 0.001}
LIMB_IN_VIEW = (
    CUBESAT,
    HOSTS["cubesat"][1]
    | {"sensors.fine_sun.half_angle_deg": 90, "attitude.offset_deg": [40, 0, 0]},
)
IN_SOME_FLIGHTS = {
    "*.discharge_efficiency": (ECLIPSED, "battery.discharge_efficiency", 0.5),
    "*.max_discharge_W": (ECLIPSED, "battery.max_discharge_W", 10),
    "*.albedo_rejection": (LIMB_IN_VIEW, "sensors.fine_sun.albedo_rejection", 1),
    "*.sun_exclusion_deg": (TRACKER, "sensors.star_tracker.sun_exclusion_deg", 180),
    "*.earth_exclusion_deg": (TRACKER, "sensors.star_tracker.earth_exclusion_deg", 180),
    "*.moon_exclusion_deg": (TRACKER, "sensors.star_tracker.moon_exclusion_deg", 180),
    "*.reconnect_percent": (NEARLY_EMPTY, "battery.reconnect_percent", 0),
    "seed": (GPS, "seed", 2),
    "duration_days": (HOSTS["bare"], "duration_days", 0.003),
    "*.reentry_height_km": (HOSTS["bare"], "environment.reentry_height_km", 500),
    "*.remove_flares": (FLARE, "environment.atmosphere.remove_flares", False),
    "*panels.*.axis": ((BARE, {"panels.one": PANEL}), "panels.one.axis", [1, 0, 0]),
    "*.min_on_time_s": (TWO_BURNS, "thrusters.main.min_on_time_s", 30),
    "*.min_off_time_s": (TWO_BURNS, "thrusters.main.min_off_time_s", 30),
    "*.min_thrust_mN": (TWO_BURNS, "thrusters.main.min_thrust_mN", 5),
    "*.power_at_m??_W": (TWO_BURNS, "thrusters.main.power_at_max_W", 900),
    "*.lag_s": (THROTTLED, "thrusters.mini.lag_s", 3),
    "*.slew_mN_s": (THROTTLED, "thrusters.mini.slew_mN_s", 1e-4),
    "analysis.bound_slopes": (ONE_SPECTRUM, "analysis.bound_slopes", [1, 1]),
    "phases.*.first": ((PHASED, {}), "phases.coast.first", True),
    "phases.*.settle_days": ((PHASED, UNSETTLED), "phases.keep.settle_days", 0.02),
}
"""Keys that some short flight above does not reach, each with a flight in which it acts."""
SHOWN_ELSEWHERE = *LABELS, "optional_*", *IN_SOME_FLIGHTS
"""The optional tasks and devices have a file of tests to themselves."""


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.long] * (name != "bare")) for name in HOSTS]
)
def test_each_key_gives_another_result_a_true_note_or_a_refusal(name):
    host, outcomes = Host(*HOSTS[name]), {}
    for key, values in host.changes():
        dotted = ".".join(key)
        if any(fnmatch(dotted, pattern) for pattern in ONLY.get(name, "*")):
            outcomes[dotted] = host.outcome(key, values)
    assert [key for key, outcome in outcomes.items() if outcome == "wrongly noted"] == []
    silent = [key for key, outcome in outcomes.items() if outcome == "silent"]
    assert [key for key in silent if not any(fnmatch(key, one) for one in SHOWN_ELSEWHERE)] == []
    assert list(outcomes.values()).count("acts") > 0.2 * len(outcomes)


@pytest.mark.parametrize("pattern", IN_SOME_FLIGHTS)
def test_a_key_that_a_short_flight_does_not_reach_acts_in_another(pattern):
    flight, dotted, value = IN_SOME_FLIGHTS[pattern]
    assert Host(*flight).outcome(dotted.split("."), [value]) == "acts"


def test_the_labels_appear_in_the_report(tmp_path):
    settings = {label: f"my {label}" for label in LABELS} | {"requirements.height_min_km.min": 1}
    page = sil.run(BARE, days=0.001, settings=settings, out=tmp_path).report().read_text()
    assert all(f"my {label}" in page for label in LABELS)
