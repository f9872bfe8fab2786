import numpy as np
import pytest
from flights import THRUSTER, WHEEL, bare_flight, fly_for, light

from fsw.declarations import layout, messages
from sil.numerics.kernels import records
from sil.vehicle.actuators.magnetorquer import command_magnetorquers
from sil.vehicle.actuators.thruster import (
    FINISHED_IMPULSE,
    IGNITIONS,
    POWER,
    THRUST,
    command_thrusters,
)
from sil.vehicle.actuators.wheel import command_wheels

both_steps = pytest.mark.parametrize("step_s", [1.0, 0.1])


def command(message, **first_values):
    row = records(layout(messages()[message].fields), [{}])[0]
    for field, value in first_values.items():
        row[field][0] = value
    return row


@both_steps
def test_thruster_noise_is_a_density(step_s):
    """The impulse of 10 s has the deviation sigma sqrt(10 s), whatever the step."""
    thruster = {**THRUSTER, "noise_mN_sqrt_s": 0.3}
    flight = bare_flight({"steps.attitude_s": step_s, "thrusters.main": thruster})
    light(flight, 4e-3, 40_000)
    thrust = fly_for(flight, 40_000)[1][:, 0, THRUST]
    impulses = step_s * thrust.reshape(4000, -1).sum(axis=1)
    assert impulses.mean() == pytest.approx(0.04, rel=2e-3)
    assert impulses.std() == pytest.approx(0.3e-3 * np.sqrt(10), rel=0.04)


@both_steps
def test_each_firing_has_its_own_error(step_s):
    """The paper's resistojet: 1 mm/s on a 10 mm/s burn."""
    thruster = {**THRUSTER, "firing_sigma_mN": 5}
    flight = bare_flight({"steps.attitude_s": step_s, "thrusters.main": thruster})
    delta_v = []
    for _ in range(1500):
        light(flight, 0.05, 20)
        history = fly_for(flight, 21)[1][:, 0]
        assert history[:, IGNITIONS].sum() == 1
        delta_v.append(history[:, FINISHED_IMPULSE].sum() / 100)
    assert np.mean(delta_v) == pytest.approx(0.01, rel=0.01)
    assert np.std(delta_v) == pytest.approx(1e-3, rel=0.06)


@both_steps
def test_wheel_noise_is_a_density(step_s):
    wheel = {**WHEEL, "noise_N_m_sqrt_s": 3e-5}
    flight = bare_flight({"steps.attitude_s": step_s, "wheels.a": wheel})
    momentum = fly_for(flight, 40_000)[0]["wheel_momentum_N_m_s"][:: round(10 / step_s), 2]
    assert np.diff(momentum).std() == pytest.approx(3e-5 * np.sqrt(10), rel=0.04)


def test_thruster_scale_and_alignment_follow_equation_14():
    errors = {"scale_error_ppm": 300, "misalignment_mrad": [0.3, 0.4, 0.5]}
    velocities = []
    for seconds in (0, 1):
        flight = bare_flight({"thrusters.main": THRUSTER | errors})
        flight.vehicle.body["q_body_from_inertial"], flight.vehicle.body["rate"] = (1, 0, 0, 0), 0
        light(flight, 0.1, seconds)
        velocities.append(fly_for(flight, 2)[0]["velocity_m_s"][1])
    expected = 1.0003e-3 * np.array([1, -0.5e-3, 0.4e-3])
    assert velocities[1] - velocities[0] == pytest.approx(expected, abs=2e-9)


def test_wheel_scale_and_alignment_follow_equation_18():
    errors = {"scale_error_ppm": 300, "misalignment_mrad": [0.3, 0.4, 0.5]}
    flight = bare_flight({"wheels.a": WHEEL | errors})
    command_wheels(flight.vehicle.actuators.wheels, command("WheelCommand", torque_N_m=0.01))
    expected = 0.010003 * np.array([-0.4e-3, 0.3e-3, 1])
    assert fly_for(flight, 2)[0]["wheel_momentum_N_m_s"][1] == pytest.approx(expected, rel=1e-6)


def test_a_wheel_keeps_its_torque_and_momentum_limits():
    flight = bare_flight({"wheels.a": {**WHEEL, "max_momentum_N_m_s": 0.11}})
    command_wheels(flight.vehicle.actuators.wheels, command("WheelCommand", torque_N_m=-1.0))
    momentum = fly_for(flight, 9)[0]["wheel_momentum_N_m_s"][:, 2]
    assert momentum == pytest.approx(-np.minimum(0.02 * np.arange(9), 0.11))


def test_a_magnetorquer_keeps_its_limit_and_has_its_scale_error():
    torquer = {"axis": [1, 0, 0], "max_dipole_A_m2": 5, "scale_error_ppm": 1000}
    torquers = bare_flight({"magnetorquers.a": torquer}).vehicle.actuators.magnetorquers
    command_magnetorquers(torquers, command("MagnetorquerCommand", dipole_A_m2=-8.0))
    assert torquers["dipole"] == pytest.approx([-5.005])


@pytest.mark.parametrize(
    ("asked_N", "thrust_N", "power_W"), [(1.0, 0.1, 1000), (0.0505, 0.0505, 505), (1e-5, 1e-3, 10)]
)
def test_a_thruster_keeps_its_range_draws_power_and_shuts_itself_off(asked_N, thrust_N, power_W):
    flight = bare_flight({"thrusters.main": THRUSTER})
    asked = command("ThrusterCommand", thrust_N=asked_N, on_time_s=2.5)
    command_thrusters(flight.vehicle.actuators.thrusters, asked)
    history = fly_for(flight, 4)[1][:, 0]
    assert history[:, THRUST] == pytest.approx(thrust_N * np.array([1, 1, 0.5, 0]))
    assert history[:, POWER] == pytest.approx(power_W * np.array([1, 1, 0.5, 0]))


@both_steps
def test_a_thruster_that_starts_up_draws_power_and_gives_no_thrust(step_s):
    thruster = THRUSTER | {"start_up_time_s": 2.25}
    flight = bare_flight({"steps.attitude_s": step_s, "thrusters.main": thruster})
    light(flight, 0.1, 5.5)
    history = fly_for(flight, 8)[1][:, 0]
    assert history[: round(2 / step_s), THRUST].max() == 0
    assert step_s * history[:, THRUST].sum() == pytest.approx(0.1 * 3.25)
    assert step_s * history[:, POWER].sum() == pytest.approx(10 * 2.25 + 1000 * 3.25)
    assert history[:, IGNITIONS].sum() == 1


@pytest.mark.parametrize(("off_s", "bad_commands", "thrust_s"), [(4, 1, 14), (10, 0, 20)])
def test_a_thruster_that_is_lit_too_soon_waits_out_its_off_time(off_s, bad_commands, thrust_s):
    flight = bare_flight({"thrusters.main": THRUSTER | {"min_off_time_s": 10}})
    light(flight, 0.1, 3)
    fly_for(flight, 3 + off_s)
    again = command("ThrusterCommand", thrust_N=0.1, on_time_s=20)
    assert command_thrusters(flight.vehicle.actuators.thrusters, again) == bad_commands
    assert fly_for(flight, 30)[1][:, 0, THRUST].sum() == pytest.approx(0.1 * thrust_s)


def test_thrust_ends_with_the_propellant():
    flight = bare_flight({"thrusters.main": THRUSTER, "body.propellant_kg": 1e-3})
    light(flight, 0.1, 1000)
    states, history = fly_for(flight, 1000)
    assert history[:, 0, THRUST].sum() == pytest.approx(1e-3 * 1500 * 9.80665)
    assert states["mass_kg"][-1] == pytest.approx(99.999, abs=1e-10)
    assert not history[148:, 0, [THRUST, POWER]].any()


def test_heat_raises_the_thrust_and_not_the_flow():
    heater = {"specific_impulse_s": 90, "power_W": 60, "warm_up_s": 4, "cool_down_s": 2}
    gas = {"specific_impulse_s": 30, "power_at_min_W": 0, "power_at_max_W": 0, "heater": heater}
    flight, ticks = bare_flight({"thrusters.main": THRUSTER | gas}), []
    for heaters, seconds in ((1, 5), (0, 3)):
        order = command("ThrusterCommand", thrust_N=0.01, on_time_s=100)
        order["heaters"] = heaters
        command_thrusters(flight.vehicle.actuators.thrusters, order)
        ticks.append(fly_for(flight, seconds)[1][:, 0])
    history = np.concatenate(ticks)
    assert history[:, THRUST] / 0.01 == pytest.approx([1.25, 1.75, 2.25, 2.75, 3, 2.5, 1.5, 1])
    assert history[:, POWER].tolist() == [60] * 5 + [0] * 3
    assert 100 - flight.vehicle.body["mass"][0] == pytest.approx(8 * 0.01 / (30 * 9.80665))
