"""Wheels with friction. On a single axis, each case has a closed form."""

import numpy as np
import pytest
from flights import WHEEL, bare_flight, fly_for
from reference.conservation import CRAFT, drifts

import sil

ROTOR, HUB = 0.01, 7.0
REDUCED = ROTOR * (HUB - ROTOR) / HUB
"""The inertia with which a torque between the two changes their relative speed."""


def spin(wheel, seconds, speed=0.0, motor_mN_m=0.0, **settings):
    wheel = WHEEL | wheel | {"initial_momentum_N_m_s": ROTOR * speed}
    flight = bare_flight({"wheels.z": wheel} | settings)
    flight.vehicle.body["rate"] = 0.0
    flight.vehicle.actuators.wheels["setting"] = 1e-3 * motor_mN_m
    states, _ = fly_for(flight, seconds)
    return states["wheel_momentum_N_m_s"][:, 2] / ROTOR, states["rate_rad_s"][:, 2]


@pytest.mark.parametrize("step_s", [0.1, 1, 10])
def test_a_coasting_wheel_runs_down_and_then_sticks(step_s):
    wheel = {"coulomb_friction_mN_m": 1, "viscous_friction_N_m_s": 1e-4}
    speeds, rates = spin(wheel, 200, speed=20, **{"steps.attitude_s": step_s})
    t = step_s * np.arange(len(speeds))
    expected = np.maximum((20 + 10) * np.exp(-1e-4 / REDUCED * t) - 10, 0)
    assert speeds == pytest.approx(expected, abs=2e-5)
    assert not speeds[t > 120].any()
    assert rates[-1] == pytest.approx(ROTOR * 20 / HUB, rel=1e-12)


@pytest.mark.parametrize(("motor_mN_m", "net_mN_m"), [(1.9, 0), (2.1, 1.1), (-2.1, -1.1)])
def test_a_wheel_at_rest_moves_only_for_more_than_its_static_friction(motor_mN_m, net_mN_m):
    wheel = {"coulomb_friction_mN_m": 1, "static_friction_mN_m": 2}
    speeds, rates = spin(wheel, 20, motor_mN_m=motor_mN_m)
    assert speeds == pytest.approx(1e-3 * net_mN_m / REDUCED * np.arange(20), abs=1e-12)
    assert rates == pytest.approx(-ROTOR / HUB * speeds, abs=1e-15)


def test_a_wheel_that_is_driven_through_rest_reverses_its_friction_within_the_step():
    speeds, _ = spin({"coulomb_friction_mN_m": 1}, 20, speed=2.1, motor_mN_m=-3)
    t, stop_s = np.arange(20), 2.1 * REDUCED / 4e-3
    expected = np.where(t < stop_s, 4e-3, 2e-3) * (stop_s - t) / REDUCED
    assert speeds == pytest.approx(expected, abs=1e-6)


def test_the_hubs_own_acceleration_frees_a_stuck_wheel():
    flight = bare_flight({"wheels.z": WHEEL | {"coulomb_friction_mN_m": 0.01}})
    body, wheels = flight.vehicle.body, flight.vehicle.actuators.wheels
    body["rate"] = 0.0
    for acceleration, expected in ((0.9e-3, 0.0), (2e-3, -(2e-3 * ROTOR - 1e-5) / REDUCED)):
        body["user_torque"] = 0, 0, HUB * acceleration
        fly_for(flight, 10)
        assert wheels["momentum"][0] / ROTOR == pytest.approx(10 * expected, abs=1e-12)


def test_a_wheel_with_friction_is_held_at_its_largest_momentum():
    wheel = {"coulomb_friction_mN_m": 1, "viscous_friction_N_m_s": 1e-5, "max_momentum_N_m_s": 0.5}
    speeds, _ = spin(wheel, 100, motor_mN_m=20)
    assert speeds.max() < 50.01
    assert speeds[-20:] == pytest.approx(50, abs=1e-6)


def test_friction_only_moves_momentum_around_inside_a_flexible_body():
    rubbing = {f"wheels.{name}.coulomb_friction_mN_m": 5 for name in "pqr"}
    momentum, energy, _ = drifts(CRAFT | rubbing, 720)
    assert momentum < 1e-6
    assert energy > 0.99


def dropped(settings):
    run = sil.run("leo-stationkeeping", days=0.3, settings=settings)
    return [event.name for event in run.events if event.name in ("wheel_dropped", "wheel_silent")]


def test_the_wheel_manager_takes_the_stated_friction_for_no_fault_but_finds_a_dead_wheel():
    rubbing = {f"wheels.{name}.coulomb_friction_mN_m": 0.03 for name in "xyz"}
    rubbing |= {f"wheels.{name}.initial_momentum_N_m_s": 0.5 for name in "xyz"}
    assert dropped(rubbing | {"as_built.wheels.y.coulomb_friction_mN_m": 0.05}) == []
    assert dropped(rubbing | {"tasks.wheel_manager.friction_margin": 0})
    assert dropped(
        rubbing | {"faults.dead": {"device": "wheels.y", "type": "off", "start_s": 3000}}
    )
