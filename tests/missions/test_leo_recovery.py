"""The shipped fault scenarios, judged from the true state and not by their own metrics."""

import numpy as np
import pytest

import sil

EXPECTED_EVENTS = {
    "leo-tumble": {"mode_reached"},
    "leo-gps-outage": {"input_stale", "holding_thrust", "mode_poor_navigation", "input_restored"},
    "leo-gps-outliers": {"gps_rejected"},
    "leo-star-tracker-blinded": {"input_stale", "mode_poor_navigation"},
    "leo-gyro-bias-jump": {"star_tracker_rejected", "attitude_restarted"},
    "leo-wheel-failure": {"wheel_dropped"},
    "leo-flame-out": {"thruster_out", "thruster_retried", "thruster_recovered"},
}


@pytest.mark.parametrize("name", EXPECTED_EVENTS)
def test_the_spacecraft_is_back_in_mission_mode_and_on_station_by_the_stated_time(name):
    run = sil.run(name, seed=3)
    assert [requirement["passed"] for requirement in run.requirements] == [True] * 3
    assert run.metrics["bad_commands"] == 0
    assert {event.name for event in run.events} >= EXPECTED_EVENTS[name]

    deadline_s = 86400 * max(requirement["max"] for requirement in run.requirements)
    assert deadline_s <= min(5 * 86400, run.summary["simulated_s"] - 86400)
    truth, reference, mode = (
        rows[rows["t_s"] >= deadline_s]
        for rows in map(run.topic, ("truth.state", "reference_orbit", "mode"))
    )
    assert np.linalg.norm(truth["position_m"] - reference["position_m"], axis=1).max() < 1000
    assert set(mode["mode"]) == {3}


def test_the_flame_out_costs_what_hills_equations_say():
    """Without thrust for a time t, drag f puts the spacecraft 3 f t^2 / 2 ahead."""
    run = sil.run("leo-flame-out", days=0.5)
    along = run.topic("truth.tracking")["along_track_m"][-1]
    assert along == pytest.approx(1.5 * 1e-5 * run.metrics["drag_mean_mN"] * 21600**2, rel=0.05)
    assert run.metrics["orbit_regained_days"] is None


def test_without_its_gate_the_filter_would_follow_the_outliers():
    errors = [
        sil.run("leo-gps-outliers", days=0.5, settings=settings).metrics["position_error_3rms_m"]
        for settings in ({}, {"tasks.navigation.gate": 1e30})
    ]
    assert errors[0] < 33
    assert errors[1] > 300
