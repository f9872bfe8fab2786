"""The laws that beat the LEO paper, each alone on the bus."""

from math import pi

import numpy as np
import pytest
from flights import MU, frenet, rotation
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from fsw import Core, CoreError, TaskSetup, algorithms

A = 6591338.0
RATE = np.sqrt(MU / A**3)
FIELDS = ["semi_major_axis_m", "eccentricity_x", "eccentricity_y", "inclination_rad", "node_rad"]
FIELDS.append("latitude_argument_rad")
ELEMENTS = dict.fromkeys(("reference_elements", "estimated_elements"), "MeanElements")
GAINS = [1.3e-6, -4e-7, 2e-7, 7e-7]
angles = st.floats(-pi, pi)
offsets = st.tuples(*[st.floats(-300, 300)] * 6).map(np.array)


def state(elements):
    """Of a Keplerian orbit."""
    a, ex, ey, inclination, node, u = elements
    e, perigee = np.hypot(ex, ey), np.arctan2(ey, ex)
    anomaly = u - perigee
    for _ in range(8):
        anomaly = u - perigee + e * np.sin(anomaly)
    axes, eta = Rotation.from_euler("ZXZ", [node, inclination, perigee]), np.sqrt(1 - e * e)
    speed = np.sqrt(MU / a) / (1 - e * np.cos(anomaly))
    return (
        axes.apply([a * (np.cos(anomaly) - e), a * eta * np.sin(anomaly), 0]),
        axes.apply([-speed * np.sin(anomaly), speed * eta * np.cos(anomaly), 0]),
    )


def core_with(kind, inputs, output, **parameters):
    core = Core([TaskSetup("law", kind, 10, parameters=parameters)], ELEMENTS | inputs)
    reader = core.reader(output, depth=4096)
    core.start(0)
    return core, reader


def give_elements(core, second, reference, own):
    for topic, elements in zip(ELEMENTS, (reference, own), strict=True):
        core.publish(topic, second * 10**9, **dict(zip(FIELDS, elements, strict=True)))


@given(st.floats(0, pi), angles, angles, offsets)
def test_the_relative_elements_give_the_offset_in_space(inclination, node, u, offset):
    reference = np.array([A, 0, 0, inclination, node, u])
    own = reference + offset / [1, A, A, A, A, A]
    position, velocity = state(reference)
    axes = frenet(position, velocity)
    axis, phase, radial, against = algorithms.in_plane_error(reference, own)
    across = axes.apply(algorithms.plane_error(reference, own))[0]
    expected = axes.apply(state(own)[0] - position)
    assert [phase + 2 * against, across, axis - radial] == pytest.approx(expected, abs=0.5)


def test_at_the_equator_far_apart_nodes_are_no_error():
    reference, own = [A, 1e-3, 0, 0, 0, 1.0], [A, 0, -1e-3, 0, pi / 2, 1.0 - pi / 2]
    assert algorithms.in_plane_error(reference, own) == pytest.approx(np.zeros(4), abs=1e-6)
    assert algorithms.plane_error(reference, own) == pytest.approx(np.zeros(3), abs=1e-6)


def lqr(direction=(1, 0, 0)):
    return core_with(
        "in_track_lqr",
        {"drag_estimate": "DragEstimate", "mass": "MassReading"},
        "thrust_request",
        thruster=0,
        gains_per_s2=GAINS,
        planned_mass_kg=100,
        thruster_directions=[direction],
        thruster_min_thrusts_N=[2.5e-3],
    )


@pytest.mark.parametrize(
    ("axis_m", "phase_m", "thrust_N"),
    [
        (0, 0, 90 * 4e-5),
        (-5, 10, 90 * (4e-5 + 5 * 1.3e-6 + 10 * 4e-7)),
        (0, 1300, 90 * (4e-5 + 500 * 4e-7)),  # The root of 100 x 2500.
        (100, 0, 2.5e-3),
    ],
)
def test_thrust_is_the_drag_plus_the_feedback_and_never_goes_out(axis_m, phase_m, thrust_N):
    core, requests = lqr()
    reference = np.array([A, 0, 1e-3, 1.68, 0.2, 0.9])
    give_elements(core, 0, reference, reference + np.array([axis_m, 0, 0, 0, 0, phase_m / A]))
    core.publish("drag_estimate", 0, drag_m_s2=4e-5)
    core.publish("mass", 0, mass_kg=90)
    core.step(0)
    assert requests.read()["thrust_N"][0, 0] == pytest.approx(thrust_N, rel=1e-6)


def test_without_elements_the_drag_is_cancelled_until_its_estimate_is_stale():
    core, requests = lqr()
    core.publish("drag_estimate", 0, drag_m_s2=4e-5)
    for second in range(0, 80, 10):
        core.step(second * 10**9)
    assert requests.read()["thrust_N"][:, 0] == pytest.approx([4e-3] * 4)


def test_between_the_steps_of_a_slower_filter_the_feedback_is_held():
    core, requests = lqr()
    reference = np.array([A, 0, 1e-3, 1.68, 0.2, 0.9])
    give_elements(core, 0, reference, reference - np.array([10, 0, 0, 0, 0, 0]))
    for second in range(0, 60, 10):
        moved = dict(zip(FIELDS, reference + np.array([0, 0, 0, 0, 0, RATE * second]), strict=True))
        core.publish("reference_elements", second * 10**9, **moved)
        core.publish("drag_estimate", second * 10**9, drag_m_s2=4e-5)
        core.step(second * 10**9)
    assert requests.read()["thrust_N"][:, 0] == pytest.approx([5.3e-3] * 4 + [4e-3] * 2)


def test_the_regulator_refuses_a_thruster_that_points_aside():
    with pytest.raises(CoreError, match="along body"):
        lqr((0, 1, 0))


def burn_arguments(inclination_m, node_m, side=-1, orbits=2):
    """The argument of latitude at the middle of each burn, for a reference less own of these."""
    core, requests = core_with(
        "plane_burns",
        {},
        "burn_request",
        thruster=0,
        threshold_m=15,
        burn_duration_s=20,
        thruster_directions=[[0, side, 0]],
        thruster_max_thrusts_N=[0.05],
    )
    lack = np.array([0, 0, 0, inclination_m / A, node_m / (A * np.sin(1.68)), 0])
    for second in range(0, round(orbits * 2 * pi / RATE), 10):
        reference = np.array([A, 0, 0, 1.68, 0.2, 0.1 + RATE * second])
        give_elements(core, second, reference, reference - lack)
        core.step(second * 10**9)
    return (0.1 + RATE * (requests.read()["time_ns"] / 1e9 + 10)) % (2 * pi)


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("lack_m", [(20, 1e-3), (0, 20), (12, 12), (-30, 10), (-10, -300)])
def test_one_burn_an_orbit_falls_where_gausss_equations_mend_both_errors(lack_m, side):
    arguments = burn_arguments(*lack_m, side)
    mended = side * np.column_stack([np.cos(arguments), np.sin(arguments)])
    assert mended == pytest.approx(np.array([lack_m] * 2) / np.hypot(*lack_m), abs=0.007)


def test_an_error_under_the_threshold_gets_no_burn():
    assert len(burn_arguments(10, -10)) == 0


def steer(inclination, lack=(0, 0, 0, 0, 0, 0), **settings):
    """Two orbits: the targets, and for each its orbit and its rotation from the Frenet frame."""
    limits = {"max_yaw_rad": 0.2, "max_feedback_rad": 0.02, "full_feedback_m": 20} | settings
    core, reader = core_with(
        "yaw_steering", {"orbit_estimate": "OrbitState"}, "attitude_target", **limits
    )
    orbits = []
    for second in range(0, 10660, 10):
        own = np.array([A, 0, 0, inclination, 0.7, RATE * second])
        orbits.append(state(own))
        core.publish(
            "orbit_estimate", second * 10**9, position_m=orbits[-1][0], velocity_m_s=orbits[-1][1]
        )
        give_elements(core, second, own + np.array(lack) / A, own)
        core.step(second * 10**9)
    targets = reader.read()
    attitudes = rotation(targets["q_target_from_inertial"])
    frames = Rotation.concatenate([frenet(*orbit) for orbit in orbits])
    return targets, np.array(orbits), (frames * attitudes.inv()).as_rotvec()


@pytest.mark.parametrize("inclination", [0.0, 0.9, 1.68, 2.5])
def test_steering_points_body_x_into_the_wind_of_the_turning_air(inclination):
    targets, orbits, _ = steer(inclination)
    airspeed = orbits[:, 1] - np.cross([0, 0, 7.292115e-5], orbits[:, 0])
    seen = rotation(targets["q_target_from_inertial"]).apply(airspeed)[533:]
    assert np.abs(seen[:, 1:] / seen[:, :1]).max() < 1e-4


def test_the_feedback_leans_towards_the_normal_where_that_raises_the_lacking_node():
    u = RATE * np.arange(0, 10660, 10)
    for lack_m, amplitude in ((10, 0.01), (-500, -0.02)):
        extra = steer(pi / 2, (0, 0, 0, 0, lack_m, 0))[2] - steer(pi / 2)[2]
        assert extra[533:, 2] == pytest.approx(amplitude * np.sin(u[533:]), abs=1e-5)


@pytest.mark.parametrize("limit", [0.0, 0.002, 0.05])
def test_the_yaw_keeps_its_limit_and_each_target_leads_smoothly_to_the_next(limit):
    targets, _, turns = steer(1.68, (0, 0, 0, 40, 100, 0), max_yaw_rad=limit)
    assert np.abs(turns).max(axis=0) == pytest.approx([0, 0, limit], abs=1e-6)
    attitudes = rotation(targets["q_target_from_inertial"])
    carried = Rotation.from_rotvec(-10 * targets["rate_rad_s"][:-1]) * attitudes[:-1]
    assert (carried * attitudes[1:].inv()).magnitude().max() < 2e-5
