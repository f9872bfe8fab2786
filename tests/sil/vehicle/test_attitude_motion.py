import numpy as np
import pytest
import reference
from flights import MU, THRUSTER, WHEEL, bare_flight, distance, fly_for, light, place, rotation
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from sil.environment.forces import earth_axes
from sil.environment.world import World
from sil.numerics import vectors
from sil.vehicle.motion.surroundings import gravity_gradient_torque

INERTIA = np.diag([5.0, 9.0, 7.0])
INSTANT = {"steps.attitude_s": 1e-3}
rotation_vectors = st.tuples(*[st.floats(-1.8, 1.8)] * 3)


def inertial_momentum(states, inertia=INERTIA):
    stored = states["rate_rad_s"] @ inertia + states["wheel_momentum_N_m_s"]
    return rotation(states["q_body_from_inertial"]).inv().apply(stored)


def measured_torque(flight):
    """In GCRF, from the momentum that a body at rest in GCRF's axes gains over one tick."""
    flight.vehicle.body["q_body_from_inertial"], flight.vehicle.body["rate"] = (1, 0, 0, 0), 0.0
    step_s = flight.scenario.steps.attitude_s
    before, after = inertial_momentum(fly_for(flight, 2 * step_s)[0])
    return (after - before) / step_s


@given(rotation_vectors, rotation_vectors)
def test_quaternion_kernels_agree_with_scipy(first, second):
    old = Rotation.from_rotvec(first)
    q_old = vectors.quaternion_of(old.as_matrix())
    assert vectors.rotate(q_old, (1.0, 2.0, 3.0)) == pytest.approx(old.apply([1, 2, 3]), abs=1e-12)
    q_new = vectors.turned(q_old, second)
    assert rotation(q_new).approx_equal(Rotation.from_rotvec(second).inv() * old, atol=1e-12)
    assert vectors.turn_between(q_old, q_new) == pytest.approx(second, abs=1e-12)


def test_a_symmetric_body_nutates_at_eulers_rate():
    flight = bare_flight({"body.inertia_kg_m2": [[5, 0, 0], [0, 5, 0], [0, 0, 8]]})
    flight.vehicle.body["rate"] = 0.01, 0.0, 0.04
    rates = fly_for(flight, 2000)[0]["rate_rad_s"]
    phase = 0.04 * (8 - 5) / 5 * np.arange(2000)
    assert distance(rates[:, :2], 0.01 * np.column_stack([np.cos(phase), np.sin(phase)])) < 1e-8


def test_wheels_only_move_momentum_around_inside_a_tumbling_body():
    inertia = [[5, 0.4, -0.2], [0.4, 9, 0.3], [-0.2, 0.3, 7]]
    wheel = {**WHEEL, "noise_N_m_sqrt_s": 1e-4, "initial_momentum_N_m_s": 0.05}
    axes = {"a": [1, 0, 1], "b": [0, 1, 1], "c": [-1, 0, 1], "d": [0, -1, 1], "e": [1, 1, 0]}
    flight = bare_flight(
        {
            "body.inertia_kg_m2": inertia,
            "attitude.rate_deg_s": [1, -2, 0.5],
            "wheels": {name: {**wheel, "axis": axis} for name, axis in axes.items()},
        }
    )
    flight.vehicle.actuators.wheels["setting"] = 1e-4, -5e-5, 0.0, 2e-5, -1e-4
    states, _ = fly_for(flight, 2000)
    assert np.ptp(states["wheel_momentum_N_m_s"], axis=0).max() > 0.1
    momentum = inertial_momentum(states, np.array(inertia))
    assert distance(momentum, momentum[0]) < 1e-5 * np.linalg.norm(momentum[0])


def test_gravity_gradient_torque_is_that_on_a_cloud_of_point_masses():
    points = np.random.default_rng(1).normal(size=(20, 3)) * [30, 10, 20]
    points -= points.mean(axis=0)
    inertia = np.sum(points**2) * np.eye(3) - points.T @ points
    position = np.array([3e6, -4e6, 5e6])
    pulls = -MU * (position + points) / np.linalg.norm(position + points, axis=1)[:, None] ** 3
    expected = np.cross(points, pulls).sum(axis=0)
    assert gravity_gradient_torque(inertia, position) == pytest.approx(expected, rel=1e-4)


def test_gravity_gradient_makes_pitch_librate_at_the_textbook_rate():
    inertia = {"body.inertia_kg_m2": [[8, 0, 0], [0, 9, 0], [0, 0, 4]]}
    flight = bare_flight({"environment.torques.gravity_gradient": True} | inertia)
    rate = np.sqrt(MU / 7e6**3)
    place(flight, [0, 0, 7e6], [7e6 * rate, 0, 0])
    flight.vehicle.body["q_body_from_inertial"] = np.cos(0.01), 0, np.sin(0.01), 0
    flight.vehicle.body["rate"] = 0.0, rate, 0.0
    states, _ = fly_for(flight, 5000)
    up = rotation(states["q_body_from_inertial"]).apply(states["position_m"].copy())
    pitch = -np.arctan2(up[:, 0], up[:, 2])
    expected = pitch[0] * np.cos(rate * np.sqrt(3 * (8 - 4) / 9) * np.arange(5000))
    assert np.abs(pitch - expected).max() < 0.005 * abs(pitch[0])


def test_the_residual_dipole_and_the_magnetorquers_act_in_ppigrfs_field():
    case = next(c for c in reference.cases("igrf")[::-1] if c["degree"] == 13)
    torquer = {"axis": [0, 3, 4], "max_dipole_A_m2": 5}
    settings = {"environment.torques.magnetic": True, "magnetorquers.a": torquer}
    flight = bare_flight(settings | INSTANT | {"epoch_utc": case["epoch_utc"]})
    fixed = earth_axes_at_start(flight)
    position = fixed.T @ case["r_itrf_m"]
    place(flight, position, 7500 * np.cross(position, [0.6, 0, 0.8]) / np.linalg.norm(position))
    flight.vehicle.actuators.magnetorquers["dipole"] = 2.0
    dipole = np.add([0.3, -0.2, 0.1], [0, 1.2, 1.6])
    assert distance(measured_torque(flight), np.cross(dipole, fixed.T @ case["b_itrf_T"])) < 1e-8


def earth_axes_at_start(flight):
    world = World(flight.scenario.environment, flight.scenario.epoch_ns, 1.0, 1)
    world.look_ahead(0.0, np.ones(3), np.ones(3))
    return np.array(earth_axes(world.forces, 0.0))


def test_solar_torque_is_orekits_force_at_the_centre_of_pressure():
    body = reference.load("shadow_srp")
    case = next(case for case in body["cases"] if case["lit_fraction"] == 1.0)
    flight = bare_flight(
        {
            "epoch_utc": case["epoch_utc"],
            "environment.radiation_pressure": True,
            "environment.torques.solar": True,
            "body.solar_area_m2": body["area_m2"],
        }
        | INSTANT
    )
    position = np.array(case["r_gcrf_m"])
    place(flight, position, 7500 * np.cross(position, [0, 0, 1]) / np.linalg.norm(position))
    expected = np.cross([0.05, -0.2, 0.1], body["mass_kg"] * np.array(case["a_srp_gcrf_m_s2"]))
    assert measured_torque(flight) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("is_on", [True, False])
def test_aerodynamic_torque_is_the_drag_of_turning_air_at_the_centre_of_pressure(is_on):
    weather = {"model": "jacchia71", "f107_sfu": 220, "f107_mean_sfu": 220, "kp": 3}
    settings = {"environment.drag": True, "environment.atmosphere": weather} | INSTANT
    settings["environment.torques.aerodynamic"] = is_on
    state = fly_for(bare_flight(settings), 1)[0][0]
    wind = state["velocity_m_s"] - np.cross([0, 0, 7.292115e-5], state["position_m"])
    expected = is_on * np.cross([-0.1, 0.02, 0.03], -state["drag_N"] * wind / np.linalg.norm(wind))
    assert state["drag_N"] > 1e-4
    assert measured_torque(bare_flight(settings)) == pytest.approx(expected, abs=1e-8)


def test_a_thruster_off_the_centre_of_mass_turns_the_body():
    flight = bare_flight({"thrusters.main": {**THRUSTER, "position_m": [-0.5, 0.01, 0.02]}})
    light(flight, 0.05, 0.4)
    expected = 0.4 * np.cross([-0.5, 0.01, 0.02], [0.05, 0, 0])
    assert measured_torque(flight) == pytest.approx(expected, abs=1e-8)
