"""The attitude filter with a model of the body, against the truth of the GEO spacecraft."""

import numpy as np
import pytest
from flights import rotation

import sil

EVERY_STEP = {"steps.telemetry_s": 0.5, "remove": ["requirements"]}


def fly(seconds, settings):
    return sil.run("geo-pointing", days=seconds / 86400, settings=EVERY_STEP | settings)


def beside_the_truth(run, topic):
    estimates, truth = run.topic(topic), run.topic("truth.state")
    _, own, true = np.intersect1d(estimates["time_ns"], truth["time_ns"], return_indices=True)
    return estimates[own], truth[true]


def test_it_starts_and_tracks_three_degrees_off_and_turning():
    start = {"offset_deg": [3, -3, 3], "rate_deg_s": [0.04, -0.03, 0.04]}  # 1.1e-3 rad/s.
    run = fly(1800, {"attitude": start})
    assert not [e.name for e in run.events if e.task == "attitude_navigation" and e.is_warning]
    estimates, truth = beside_the_truth(run, "attitude_estimate")
    turn = (
        rotation(truth["q_body_from_inertial"]) * rotation(estimates["q_body_from_inertial"]).inv()
    )
    assert np.mean(np.abs(turn.as_rotvec()) < 3 * estimates["attitude_sigma_rad"]) > 0.97
    rates, truth = beside_the_truth(run, "rate_estimate")
    assert rates["rate_rad_s"][4:] == pytest.approx(truth["rate_rad_s"][4:], abs=2e-6)


def test_the_gyro_gives_the_rate_while_the_attitude_is_unknown():
    blind = {"type": "off", "device": "star_tracker", "start_s": 0}
    run = fly(100, {"attitude.rate_deg_s": [1, 0, 0], "faults.blind": blind})
    assert len(run.topic("attitude_estimate")) == 0
    rates, samples = run.topic("rate_estimate"), run.topic("gyro")
    assert len(rates) >= 198
    assert np.array_equal(rates["time_ns"], samples["time_ns"])
    assert np.array_equal(rates["rate_rad_s"], samples["rate_rad_s"])


def test_the_rate_is_published_while_either_sensor_supports_it():
    faults = {
        "one": {"type": "off", "device": "gyro", "start_s": 50},
        "two": {"type": "off", "device": "star_tracker", "start_s": 150},
    }
    times = fly(300, {"faults": faults}).topic("rate_estimate")["t_s"]
    assert np.diff(times).max() == 0.5
    assert times[-1] == pytest.approx(150 + 30, abs=1)  # The default of max_fix_age_s.


@pytest.mark.parametrize(
    "fault",
    [
        {"type": "noise", "device": "star_tracker", "size_mrad": 3},
        {"type": "noise", "device": "gyro", "size_deg_h": 20},
        {"type": "bias", "device": "gyro", "size_deg_h": 1000},
    ],
    ids=["noisy star tracker", "noisy gyro", "gyro far off"],
)
def test_a_sensor_that_agrees_with_nothing_is_left_out_and_does_not_restart_it(fault):
    run = fly(1800, {"faults.one": fault | {"start_s": 600, "duration_s": 600}})
    names = [event.name for event in run.events]
    assert names.count(f"{fault['device']}_rejected") > 1150
    assert "attitude_restarted" not in names
    assert run.metrics["pointing_bound_ratio"] <= 1


def test_it_follows_a_tumble_that_is_too_fast_for_its_model():
    run = fly(600, {"attitude.rate_deg_s": [10, -2, 5]})
    rates, truth = beside_the_truth(run, "rate_estimate")
    assert rates["rate_rad_s"][20:] == pytest.approx(truth["rate_rad_s"][20:], abs=0.01)
