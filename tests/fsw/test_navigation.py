import numpy as np
import pytest
from flights import MU, distance, rotation, scalar_first
from scipy import linalg
from scipy.spatial.transform import Rotation

import sil
from fsw import Core, TaskSetup
from fsw.algorithms import NavigationFilter

AXIS = [0.0, 0.0, 1.0]
TUNING = {
    "acceleration_noise_m_s_sqrt_s": 1e-3,
    "angle_random_walk_rad_sqrt_s": 2e-5,
    "bias_sigma_rad_s": 5e-6,
    "bias_time_constant_s": 7200.0,
}
ATTITUDE = Rotation.from_rotvec([0.4, -1.1, 2.0])
SECOND = 10**9


def started_filter(**tuning):
    started = NavigationFilter(**TUNING | tuning)
    started.start_orbit([6.7e6, -77_000, 0], [6.7e6, 0, 0], 10.0, 30.0, AXIS)
    started.start_attitude(scalar_first(ATTITUDE), 3e-4)
    return started


def test_an_update_is_the_information_form_of_bayes_rule():
    estimator = started_filter()
    estimator.propagate_attitude([0.01, 0, 0.02], 10.0)
    estimator.apply_burn([0, 50.0, 0], 0.1)
    estimator.propagate_orbit(10.0, AXIS)
    prior, velocity, residual = (
        estimator.covariance,
        estimator.velocity_m_s,
        np.array([20, -5, 9.0]),
    )
    innovation = estimator.update_position(estimator.position_m + residual, 30.0)

    sigmas = np.sqrt(np.diag(prior))
    scale, observation = np.outer(sigmas, sigmas), np.eye(3, 12)
    information = linalg.inv(prior / scale) + observation.T @ observation * scale / 900
    posterior = linalg.inv(information) * scale
    assert estimator.covariance / scale == pytest.approx(posterior / scale, abs=1e-9)
    assert estimator.velocity_m_s - velocity == pytest.approx(posterior[3:6, :3] @ residual / 900)
    innovation_covariance = prior[:3, :3] + 900 * np.eye(3)
    assert innovation["normalised_square"] == pytest.approx(
        residual @ linalg.solve(innovation_covariance, residual)
    )


def test_the_covariance_follows_equations_29_and_30():
    estimator, rate, step_s = started_filter(), np.array([0.001, 0.002, -0.001]), 10.0
    before, up = estimator.covariance, estimator.position_m + 5 * estimator.velocity_m_s
    estimator.propagate_orbit(step_s, AXIS)
    estimator.propagate_attitude(rate, step_s)

    jacobian, unit, radius = np.zeros((12, 12)), np.eye(3), np.linalg.norm(up)
    jacobian[:3, 3:6] = unit
    jacobian[3:6, :3] = MU / radius**3 * (3 * np.outer(up, up) / radius**2 - unit)
    jacobian[6:9, 6:9], jacobian[6:9, 9:] = np.cross(rate, unit), -unit
    jacobian[9:, 9:] = -unit / 7200
    density = np.diag(np.repeat([0, 1e-6, 4e-10, 2 * 5e-6**2 / 7200], 3))
    van_loan = linalg.expm(step_s * np.block([[-jacobian, density], [0 * density, jacobian.T]]))
    transition = van_loan[12:, 12:].T
    expected = transition @ before @ transition.T + transition @ van_loan[:12, 12:]
    scale = np.sqrt(np.outer(np.diag(expected), np.diag(expected)))
    assert estimator.covariance / scale == pytest.approx(expected / scale, abs=2e-4)


def test_a_burn_couples_velocity_to_attitude_as_finite_differences_say():
    """The paper prints this block with the other sign."""
    estimator, burn = started_filter(), np.array([0.0, -2.0, 0.0])
    velocity, before = estimator.velocity_m_s, estimator.covariance
    estimator.apply_burn(burn, 0.1)
    delta_v = ATTITUDE.inv().apply(burn)
    assert estimator.velocity_m_s - velocity == pytest.approx(delta_v)
    turned = ATTITUDE.inv() * Rotation.from_rotvec(1e-7 * np.eye(3))
    slope = (turned.apply(burn) - delta_v).T / 1e-7
    assert estimator.covariance[3:6, 6:9] == pytest.approx(slope * 3e-4**2, abs=1e-12)
    added = slope @ slope.T * 3e-4**2 + 0.01 * np.outer(delta_v, delta_v)
    assert (estimator.covariance - before)[3:6, 3:6] == pytest.approx(added, abs=1e-10)


def test_the_covariance_stays_positive_when_a_fix_is_far_better_than_the_estimate():
    estimator = started_filter(acceleration_noise_m_s_sqrt_s=0.0)
    for _ in range(200):
        estimator.propagate_orbit(1.0, AXIS)
        estimator.update_position(estimator.position_m, 1e-6)
    assert np.array_equal(estimator.covariance, estimator.covariance.T)
    assert np.diag(linalg.cholesky(estimator.covariance)).min() > 0


def test_either_sign_of_the_star_trackers_quaternion_gives_the_same_residual():
    measured = scalar_first(Rotation.from_rotvec([1e-3, 0, -2e-3]).inv() * ATTITUDE)
    for sign in (1, -1):
        residual = started_filter().update_attitude(sign * measured, 3e-4)["residual"]
        assert residual == pytest.approx([1e-3, 0, -2e-3], abs=1e-12)


def test_a_measurement_that_is_not_finite_is_not_used():
    estimator = started_filter()
    assert not estimator.update_position([np.nan, 0, 0], 30.0)["used"]
    assert np.isfinite([*estimator.position_m, *estimator.covariance.ravel()]).all()


def test_with_its_model_right_the_filter_is_consistent():
    """With J2 the only force, the innovations are chi-square and the errors fit the bounds."""
    settings = {
        "environment.gravity_degree": 2,
        "environment.gravity_order": 0,
        "environment": dict.fromkeys(["drag", "sun", "moon", "radiation_pressure"], False),
        "tasks.navigation.acceleration_noise_m_s_sqrt_s": 2e-5,
        "remove": ["tasks.in_track", "tasks.cross_track"],
        "tasks.thruster_manager.topics": {"thrust_request": "", "burn_request": ""},
        "analysis.settle_days": 0.1,
    }
    run = sil.run("leo-stationkeeping", days=2, settings=settings, replayable=True)
    for topic in ("gps_innovation", "star_tracker_innovation"):
        assert run.topic(topic)["normalised_square"].mean() == pytest.approx(3, abs=0.12)
    assert run.metrics["position_inside_3sigma_percent"] > 99
    assert run.metrics["attitude_inside_3sigma_percent"] == pytest.approx(99.73, abs=0.2)


def test_every_measurement_after_the_first_ones_has_an_innovation_record(leo_day):
    for sensor, used_to_start in (("gps", 2), ("star_tracker", 1)):
        times = leo_day.topic(sensor)["time_ns"][used_to_start:]
        innovations = leo_day.topic(f"{sensor}_innovation")
        assert np.array_equal(innovations["time_ns"], times)
        assert innovations["used"].all()


def test_the_filter_starts_from_its_measurements_alone(leo_day):
    first = leo_day.topic("orbit_estimate")[0]
    assert first["t_s"] == 10
    assert first["velocity_sigma_m_s"] == pytest.approx(30 * np.sqrt(2) / 10, rel=1e-4)
    assert np.linalg.norm(first["velocity_m_s"]) == pytest.approx(7780, abs=30)
    attitudes = leo_day.topic("attitude_estimate")[0], leo_day.topic("star_tracker")[0]
    assert distance(*(row["q_body_from_inertial"] for row in attitudes)) < 1e-15


def navigation_core(**parameters):
    parameters |= {**TUNING, "gps_sigma_m": 30, "star_tracker_sigma_rad": 3e-4}
    unplugged = {"mass": "", "thruster_command": ""}
    task = TaskSetup("navigation", "navigation", 10, parameters=parameters, topics=unplugged)
    inputs = {"gps": "GpsFix", "gyro": "GyroRate", "star_tracker": "StarTrackerFix"}
    core = Core([task], inputs | {"earth_orientation": "EarthOrientation"})
    readers = {name: core.reader(name, depth=16) for name in core.topics}
    core.start(0)
    core.publish("star_tracker", 0, q_body_from_inertial=[1, 0, 0, 0])
    core.step(0)
    return core, readers


def event_names(core, readers):
    return [core.event_kinds[code].name for code in readers["events"].read()["code"]]


def test_every_queued_gyro_sample_counts_and_a_fix_is_used_at_its_own_time():
    core, readers = navigation_core()
    for second in range(1, 11):
        core.publish("gyro", second * SECOND, rate_rad_s=[0, 0, 0.001 * second])
    halfway = Rotation.from_rotvec([0, 0, -(0.010 + 0.5 * 0.005)])
    core.publish("star_tracker", 45 * SECOND // 10, q_body_from_inertial=scalar_first(halfway))
    core.step(10 * SECOND)
    assert readers["star_tracker_innovation"].read()["residual"] == pytest.approx(0, abs=1e-14)
    estimate = readers["attitude_estimate"].read()[-1]
    assert rotation(estimate["q_body_from_inertial"]).as_rotvec() == pytest.approx([0, 0, -0.055])


def test_an_overflowing_queue_and_a_fix_from_before_the_gyros_memory_are_events():
    core, readers = navigation_core(queue_depth=4)
    for second in range(1, 11):
        core.publish("gyro", second * SECOND)
    core.step(10 * SECOND)
    core.publish("star_tracker", -SECOND, q_body_from_inertial=[0, 1, 0, 0])
    core.step(20 * SECOND)
    assert event_names(core, readers) == [
        "attitude_started",
        "queue_overflow",
        "late_input",
        "late_measurement",
    ]
    assert readers["star_tracker_innovation"].read()["used"].tolist() == [0]


def test_without_fresh_gyro_samples_no_attitude_is_published():
    core, readers = navigation_core()
    core.publish("gyro", SECOND)
    for second in range(10, 70, 10):
        core.step(second * SECOND)
    assert (readers["attitude_estimate"].read()["time_ns"] // SECOND).tolist() == [10, 20, 30]


@pytest.mark.parametrize("timing", [{}, {"period_s": 1}, {"offset_s": 5}])
def test_the_filter_follows_burns_whatever_the_thruster_managers_timing(timing):
    settings = {
        "thrusters.resistojet.max_thrust_mN": 2000,
        "orbit.injection_error_m_s": [0, -3, 0],
        "tasks.thruster_manager": timing,
        "analysis.settle_days": 0,
    }
    metrics = sil.run("leo-stationkeeping", days=0.5, settings=settings).metrics
    assert metrics["resistojet_firings"] > 5
    assert metrics["position_error_3rms_m"] < 30  # It is 42 if the burns are not modelled.


def test_the_published_rate_is_the_mean_of_the_last_seconds_samples():
    core, readers = navigation_core()
    for tenth in range(1, 101):
        core.publish("gyro", tenth * SECOND // 10, rate_rad_s=[1e-5 * tenth, 0, 0])
    core.step(10 * SECOND)
    assert readers["attitude_estimate"].read()["rate_rad_s"][-1] == pytest.approx([95.5e-5, 0, 0])
