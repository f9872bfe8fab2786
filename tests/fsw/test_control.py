from math import pi

import numpy as np
import pytest
from flights import MU, scalar_first
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from fsw import Core, TaskSetup, algorithms

A = 6591338.0
REFERENCE = np.array([A, 0.0, 0.0011, 1.68, 0.17, 0.9])
TABLE_3 = {
    "axis_gain_per_s3": 4e-11,
    "eccentricity_gain_m2_s3": 3e3,
    "phase_gain_per_m_sqrt_m": 1e-12,
    "integral_gain_per_s3": 3.5e-11,
    "initial_integral_N": 3.9e-3,
    "max_integral_N": 1e-2,
}
WINDOWS = {"inclination_window_rad": [-3.5e-5, 3.5e-5], "node_window_rad": [0, 3.5e-5]}
vectors = st.tuples(*[st.floats(-1, 1)] * 3).map(np.array)


@pytest.mark.parametrize("phase_error", [-1e-4, 0.0, 3e-5])
def test_the_phasing_axis_drifts_at_the_gain_times_the_phase_error(phase_error):
    axis = algorithms.phasing_axis(A, phase_error, 1e-12)
    drift = np.sqrt(MU / axis**3) - np.sqrt(MU / A**3)
    assert drift == pytest.approx(np.sqrt(MU) * 1e-12 * phase_error, abs=1e-16)


def test_in_track_thrust_is_equation_55s_first_row_plus_the_integral():
    estimate = REFERENCE - [40.0, 2e-6, -3e-6, 1e-5, 1e-5, 2e-5]
    a, u = estimate[0], estimate[5]
    axis_error = (1e-12 * 2e-5 + A**-1.5) ** (-2 / 3) - a
    column = np.array([2 * a, 2 * np.cos(u), 2 * np.sin(u)]) / np.sqrt(MU / a)
    feedback = column @ np.diag([4e-11, 3e3, 3e3]) @ [axis_error, 2e-6, -3e-6]
    law = algorithms.InTrackLaw(**TABLE_3)
    for steps in (1, 2):
        expected = 100 * (feedback + 3.5e-11 * axis_error * 10 * steps) + 3.9e-3
        assert law.update(REFERENCE, estimate, 100.0, 10.0) == pytest.approx(expected, rel=1e-9)


def test_the_phase_error_wraps():
    def thrust(reference_u, estimate_u):
        pair = ([*REFERENCE[:5], u] for u in (reference_u, estimate_u))
        return algorithms.InTrackLaw(**TABLE_3).update(*pair, 100.0, 10.0)

    assert thrust(-pi + 1e-5, pi - 1e-5) == pytest.approx(thrust(1e-5, -1e-5))


@pytest.mark.parametrize(("axis_error", "bound"), [(1e3, 1e-2), (-1e3, 0.0)])
def test_the_integral_is_bounded(axis_error, bound):
    law = algorithms.InTrackLaw(**TABLE_3)
    law.update(REFERENCE, REFERENCE - [axis_error, 0, 0, 0, 0, 0], 100.0, 1e6)
    assert law.update(REFERENCE, REFERENCE, 100.0, 10.0) == pytest.approx(bound, abs=1e-10)


def burns(errors_by_orbit, pushes_along_normal=False):
    """(orbit, kind, degrees of u) for each burn, with u sampled each degree."""
    law = algorithms.CrossTrackLaw(**WINDOWS, pushes_along_normal=pushes_along_normal)
    return [
        (orbit, kind, degree)
        for orbit, errors in enumerate(errors_by_orbit)
        for degree in range(360)
        if (kind := law.update(*errors, np.radians(degree + 0.5)))
    ]


def test_inclination_burns_run_from_the_top_of_the_window_to_the_bottom():
    errors = [(error, 0.0) for error in (3e-5, 4e-5, 0.0, -3e-5, -4e-5, 3e-5)]
    assert burns(errors) == [(orbit, "inclination", 180) for orbit in (1, 2, 3)]


def test_node_burns_stop_at_zero_and_never_answer_a_negative_error():
    errors = [(0.0, error) for error in (4e-5, 1e-6, -1e-6, -9e-5)]
    assert burns(errors) == [(0, "node", 270), (1, "node", 270)]


def test_a_thruster_along_the_normal_fires_half_an_orbit_away():
    assert burns([(4e-5, 4e-5)] * 2, True)[1:] == [(1, "inclination", 0), (1, "node", 90)]


@given(vectors, vectors, st.sampled_from([1, -1]))
def test_the_pd_torque_turns_the_shorter_way_and_matches_the_targets_rate(turn, attitude, sign):
    body, error = Rotation.from_rotvec(3 * attitude), Rotation.from_rotvec(1.5 * turn)
    torque = algorithms.pd_torque(
        angle_gain=[1, 2, 3],
        rate_gain=[4, 5, 6],
        q_body_from_inertial=scalar_first(body),
        rate_rad_s=[0.1, 0, 0],
        q_target_from_inertial=sign * scalar_first(error.inv() * body),
        target_rate_rad_s=[0, 0.2, 0],
    )
    expected = [1, 2, 3] * (1.5 * turn) + [4, 5, 6] * (error.apply([0, 0.2, 0]) - [0.1, 0, 0])
    assert torque == pytest.approx(expected, abs=1e-9)


def test_attitude_control_feeds_the_wheels_and_the_rods_forward():
    gains = {"angle_gain_N_m_rad": [1, 1, 1], "rate_gain_N_m_s_rad": [1, 1, 1]}
    inputs = {
        "attitude_estimate": "AttitudeEstimate",
        "attitude_target": "AttitudeTarget",
        "wheel_momentum": "WheelMomentum",
        "magnetorquer_command": "MagnetorquerCommand",
        "rate_estimate": "RateEstimate",
    }
    core = Core(
        [TaskSetup("control", "attitude_control", 10, parameters=gains, topics={"mode": ""})],
        inputs,
    )
    requests = core.reader("torque_request", depth=8)
    core.start(0)
    core.publish("attitude_estimate", 0, q_body_from_inertial=[1, 0, 0, 0], rate_rad_s=[0, 2e-3, 0])
    earlier = scalar_first(Rotation.from_rotvec([0, 2e-2, 0]))  # Ten seconds back along its turn.
    core.publish(
        "attitude_target", -(10**10), q_target_from_inertial=earlier, rate_rad_s=[0, 2e-3, 0]
    )
    core.publish("wheel_momentum", 0, momentum_N_m_s=[0.5, 0, 0])
    core.publish("magnetorquer_command", 0, expected_torque_N_m=[1e-4, 0, 0])
    for second in range(0, 60, 10):
        core.step(second * 10**9)
    torques = requests.read()["torque_N_m"]
    assert torques[0] == pytest.approx([-1e-4, 0, -1e-3], abs=1e-15)
    assert (
        torques.any(axis=1).tolist() == [True] * 3 + [False] * 3
    )  # Until the target is more than 30 s old.


@given(vectors, vectors)
def test_the_dumping_torque_opposes_the_momentum_across_the_field(momentum, direction):
    field = 1e-5 * (direction + np.array([0, 0, 3]))
    torque = np.cross(algorithms.dumping_dipole(momentum, field, 1e-3), field)
    across = momentum - field * (momentum @ field) / (field @ field)
    assert torque == pytest.approx(-1e-3 * across, abs=1e-15)
