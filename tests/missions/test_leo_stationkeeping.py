"""Garulli et al. 2011, flown for its 20 days. The limits here are stated apart from the
scenario's own, so that loosening those cannot pass unnoticed."""

from math import inf

import numpy as np
import pytest

import sil

LEO = "leo-stationkeeping"
BOTH_CASES = {
    "position_3sigma_m": (18, 21),
    "position_error_3rms_m": (0, 33),
    "position_inside_3sigma_percent": (92, inf),
    "attitude_3sigma_deg": (0.027, 0.033),
    "attitude_error_3rms_deg": (0.027, 0.033),
    "pointing_rms_deg": (0, 0.07),
    "pointing_max_deg": (0, 0.35),
    "pointing_within_percent": (99.8, inf),
    "hall_mean_thrust_mN": (3.5, 4.3),
    "hall_propellant_kg": (0.61, 0.76),
}
REFERENCE_24X24 = {
    "distance_rms_m": (180, 280),
    "along_track_max_m": (0, 950),
    "outside_box_percent": (0, 14),
    "cross_track_max_m": (0, 260),
    "radial_max_m": (0, 190),
    "resistojet_propellant_kg": (0.43, 0.62),
    "propellant_kg": (1.07, 1.33),
}
REFERENCE_9X9 = {
    "distance_rms_m": (230, 350),
    "along_track_max_m": (0, 1200),
    "outside_box_percent": (0, 24),
    "cross_track_max_m": (0, 380),
    "radial_max_m": (0, 220),
    "resistojet_propellant_kg": (0.80, 1.08),
    "propellant_kg": (1.45, 1.80),
}


def missed(run, limits):
    return {
        name: run.metrics[name]
        for name, (low, high) in (BOTH_CASES | limits).items()
        if not low <= run.metrics[name] <= high
    }


@pytest.mark.parametrize("seed", [1, 2026])
def test_with_the_truths_field_in_the_reference_the_papers_figures_return(seed, mission):
    run = mission("leo") if seed == 1 else sil.run(LEO, seed=seed)
    assert missed(run, REFERENCE_24X24) == {}
    assert all(requirement["passed"] for requirement in run.requirements)
    assert run.metrics["lifetime_days"] == pytest.approx(200, rel=0.1)
    assert run.metrics["power_max_W"] == pytest.approx(140, rel=0.1)
    assert run.report().stat().st_size < 10e6


def test_as_printed_with_a_9x9_reference_the_resistojet_chases_the_node():
    run = sil.run(LEO, seed=3, settings={"tasks.reference_orbit.gravity_degree": 9})
    assert missed(run, REFERENCE_9X9) == {}
    assert sum(event.name == "node_burn" for event in run.events) > 200
    assert not run.passed


def test_table_1_is_a_sun_synchronous_orbit_at_228_km(leo_day):
    elements = leo_day.topic("reference_elements")
    node_rate = np.polyfit(elements["t_s"] / 86400, np.degrees(elements["node_rad"]), 1)[0]
    assert node_rate == pytest.approx(360 / 365.2422, abs=0.005)
    assert leo_day.topic("truth.state")["height_m"].mean() == pytest.approx(228e3, abs=1e3)


def test_without_magnetic_dumping_the_wheels_fill():
    settings = {"body.drag_centre_m": [-0.01, 0, 0.001]}
    dumped = sil.run(LEO, days=1, settings=settings)
    kept = sil.run(LEO, days=1, settings=settings | {"tasks.momentum_dumping.gain_per_s": 0})
    # A millimetre of lever under 3.9 mN of drag, for a day.
    assert kept.metrics["wheel_momentum_max_N_m_s"] == pytest.approx(0.34, rel=0.15)
    assert dumped.metrics["wheel_momentum_max_N_m_s"] < 0.02


def test_other_hardware_and_another_orbit_need_no_new_code():
    wheel = {"rotor_inertia_kg_m2": 0.004, "max_torque_mN_m": 10, "max_momentum_N_m_s": 0.5}
    axes = [[1, 0, 1], [0, 1, 1], [-1, 0, 1], [0, -1, 1], [1, 1, 0]]
    settings = {
        "remove": ["wheels"],
        "wheels": {f"w{index}": wheel | {"axis": axis} for index, axis in enumerate(axes)},
        "thrusters.resistojet.direction": [0, 1, 0],
        "orbit.inclination_deg": 97.5,
        "orbit.node_deg": 200,
        "orbit.injection_error_m": [300, 0, 0],
        "attitude.offset_deg": [20, -10, 30],
        "epoch_utc": "2016-12-28",
        "sensors.gps.period_s": 5,
    }
    metrics = sil.run(LEO, days=6, settings=settings).metrics
    assert metrics["resistojet_firings"] > 10
    assert metrics["cross_track_max_m"] < 350
    assert metrics["distance_rms_m"] < 400
    assert metrics["pointing_max_deg"] < 0.2
