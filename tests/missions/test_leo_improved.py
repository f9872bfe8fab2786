"""The design that beats Garulli et al. 2011. As there, the limits are stated apart from the
scenarios' own."""

import numpy as np
import pytest
from flights import frenet, rotation, scenario_with
from scipy.spatial.transform import Rotation

import sil

IMPROVED, PUBLISHED = "leo-stationkeeping-improved", "leo-stationkeeping-harder"


@pytest.fixture(scope="module")
def hours():
    settings = {"analysis.settle_days": 0.05, "steps.telemetry_s": 1}
    return sil.run(IMPROVED, days=0.15, settings=settings)


def at(messages, times_ns):
    return messages[np.searchsorted(messages["time_ns"], times_ns, side="right") - 1]


@pytest.mark.long
@pytest.mark.parametrize(("name", "most_kg"), [("leo-improved", 0.8), ("leo-no-steering", 1.35)])
def test_it_keeps_a_third_of_the_papers_distance(mission, name, most_kg):
    metrics = mission(name).metrics
    assert metrics["distance_rms_m"] <= 70
    assert metrics["distance_max_m"] <= 200
    assert metrics["propellant_kg"] <= most_kg
    assert metrics["pointing_max_deg"] <= 0.2
    assert 6 / 1.5 <= metrics["orbit_nees"] <= 6 * 1.5
    assert metrics["drag_error_rms_um_s2"] < metrics["drag_sigma_um_s2"] < 4


def test_in_the_papers_weather_it_keeps_45_m_on_less_than_740_g(mission):
    metrics = mission("leo-improved").metrics
    assert metrics["distance_rms_m"] <= 45
    assert metrics["propellant_kg"] <= 0.74


def test_steering_spares_the_resistojet_and_gives_up_the_velocitys_frame(mission):
    metrics = mission("leo-improved").metrics
    assert metrics["resistojet_firings"] == 0
    assert 3.5 < metrics["off_frame_max_deg"] < 5.2


def test_the_three_share_the_harder_truth_and_the_papers_hardware():
    paper = scenario_with({}, "leo-stationkeeping")
    flown = [scenario_with({}, name) for name in (PUBLISHED, IMPROVED, f"{IMPROVED}-no-steering")]
    assert flown[0].tasks == paper.tasks
    for scenario in flown:
        assert scenario.environment == flown[0].environment
        assert scenario.environment.gravity_degree == 60
        assert scenario.environment.atmosphere.model == "nrlmsise00"
        assert max(getattr(task, "gravity_degree", 0) for task in scenario.tasks.values()) == 24
        for table in ("orbit", "body", "sensors", "thrusters", "wheels", "magnetorquers"):
            assert getattr(scenario, table) == getattr(paper, table)


@pytest.mark.long
def test_in_restless_air_it_keeps_a_quarter_of_the_published_laws_distance():
    settings = {"environment.atmosphere.fluctuation_percent": 10, "body.drag_coefficient": 2.6}
    ours, theirs = (
        sil.run(name, days=10, seed=77, settings=settings).metrics for name in (IMPROVED, PUBLISHED)
    )
    assert ours["distance_rms_m"] <= theirs["distance_rms_m"] / 4
    assert ours["distance_max_m"] < 400


def test_under_a_tight_yaw_limit_the_resistojet_does_the_rest():
    settings = {"tasks.yaw_steering.max_yaw_rad": 0.001, "tasks.plane_burns.threshold_m": 15}
    settings |= {"orbit.inclination_deg": 51.6, "orbit.semi_major_axis_km": 6603}
    metrics = sil.run(IMPROVED, days=4, settings=settings).metrics
    assert metrics["off_frame_max_deg"] < 0.2
    assert metrics["resistojet_firings"] > 10
    assert metrics["distance_max_m"] < 200


def test_it_is_back_within_100_m_rms_four_days_after_a_six_hour_flame_out():
    fault = {"type": "off", "device": "hall", "start_s": 21600, "duration_s": 21600}
    run = sil.run(IMPROVED, days=5.5, settings={"faults.out": fault, "analysis.settle_days": 4.5})
    assert run.topic("truth.tracking")["distance_m"].max() > 10e3
    assert run.metrics["distance_rms_m"] < 100


def test_the_attitude_loop_bears_a_gyro_that_is_half_a_step_late():
    fault = {"type": "delay", "device": "gyro", "start_s": 3600, "delay_s": 5}
    run = sil.run(IMPROVED, days=0.3, settings={"faults.late": fault, "analysis.settle_days": 0})
    assert run.metrics["pointing_max_deg"] < 0.2
    assert run.metrics["distance_max_m"] < 400


def test_the_nees_is_the_error_weighted_by_the_whole_inverse_covariance(hours):
    estimates = hours.topic("orbit_covariance")
    estimates = estimates[estimates["t_s"] >= 0.05 * 86400]
    truth = at(hours.topic("truth.state"), estimates["time_ns"])
    errors = estimates["state"] - np.hstack([truth["position_m"], truth["velocity_m_s"]])
    covariances, (rows, columns) = np.zeros((len(errors), 6, 6)), np.tril_indices(6)
    covariances[:, rows, columns] = covariances[:, columns, rows] = estimates["covariance"]
    squares = np.einsum("ki,kij,kj->k", errors, np.linalg.inv(covariances), errors)
    assert hours.metrics["orbit_nees"] == pytest.approx(squares.mean(), rel=1e-6)
    claimed = at(hours.topic("orbit_estimate"), estimates["time_ns"])["position_sigma_m"]
    assert np.sqrt(covariances[:, range(3), range(3)]) == pytest.approx(claimed)


def test_a_filter_that_trusts_its_field_too_much_shows_in_the_nees():
    settings = {"tasks.precise_navigation.acceleration_noise_m_s_sqrt_s": 2e-5}
    run = sil.run(IMPROVED, days=0.5, settings=settings | {"analysis.settle_days": 0.1})
    assert run.metrics["orbit_nees"] > 18


def test_pointing_is_scored_about_the_last_target_carried_to_every_step(hours):
    truth = hours.topic("truth.state")
    truth = truth[truth["t_s"] >= 0.05 * 86400]
    targets = at(hours.topic("attitude_target"), truth["time_ns"])
    since = (truth["t_s"] - targets["t_s"])[:, None] * targets["rate_rad_s"]
    wanted = Rotation.from_rotvec(-since) * rotation(targets["q_target_from_inertial"])
    body = rotation(truth["q_body_from_inertial"])
    frames = Rotation.concatenate([frenet(s["position_m"], s["velocity_m_s"]) for s in truth])
    for metric, about in (("pointing_max_deg", wanted), ("off_frame_max_deg", frames)):
        greatest = np.abs((about * body.inv()).as_rotvec(degrees=True)).max()
        assert hours.metrics[metric] == pytest.approx(greatest, rel=1e-6)


def test_pointing_about_a_target_that_no_task_writes_is_refused():
    settings = {"remove": ["tasks", "requirements"], "analysis.pointing_about": "target"}
    with pytest.raises(sil.InputError, match='pointing_about: needs a task that writes "attitude_'):
        sil.run("leo-stationkeeping", settings=settings)
