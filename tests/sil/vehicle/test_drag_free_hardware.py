"""What a drag-free spacecraft adds to the truth, against closed forms."""

import numpy as np
import pytest
from flights import THRUSTER, bare_flight, fly_bare, fly_for, frenet, light, rotation

from fsw.declarations import layout, messages
from sil.numerics.kernels import records
from sil.vehicle.actuators.thruster import PROPELLANT, THRUST, command_thrusters

AIR = {"model": "uniform", "density_kg_m3": 1e-11}
DRAG = {"environment.drag": True, "environment.atmosphere": AIR}
QUIET = {"period_s": 1, "noise_m_s2_sqrt_hz": 0}


def correlation(values, lag):
    return np.corrcoef(values[lag:].ravel(), values[:-lag].ravel())[0, 1]


def thrust_after_a_step(**spec):
    """In mN, for each second after the command goes from 10 to 50 mN."""
    flight = bare_flight({"thrusters.main": THRUSTER | spec})
    light(flight, 0.01, 100)
    fly_for(flight, 3)
    light(flight, 0.05, 100)
    return 1e3 * fly_for(flight, 8)[1][:, 0, THRUST]


def test_thrust_follows_its_lag():
    left = np.exp(-np.arange(9) / 2)
    assert thrust_after_a_step(lag_s=2) == pytest.approx(50 + 40 * 2 * np.diff(left))


def test_thrust_follows_its_slew_limit():
    assert thrust_after_a_step(slew_mN_s=9) == pytest.approx([19, 28, 37, 46, 50, 50, 50, 50])


def test_a_command_is_rounded_to_the_resolution():
    flight = bare_flight({"thrusters.main": THRUSTER | {"resolution_mN": 0.4}})
    command = records(layout(messages()["ThrusterCommand"].fields), [{}])[0]
    command["thrust_N"][0], command["on_time_s"][0] = 5.35e-3, 10
    command_thrusters(flight.vehicle.actuators.thrusters, command)
    assert fly_for(flight, 1)[1][0, 0, THRUST] == pytest.approx(5.2e-3)


@pytest.mark.parametrize(("thrust_N", "impulse_s"), [(1e-3, 300), (0.1, 1500)])
def test_the_flow_gives_the_specific_impulse_at_each_end_of_the_range(thrust_N, impulse_s):
    flight = bare_flight({"thrusters.main": THRUSTER | {"specific_impulse_at_min_s": 300}})
    light(flight, thrust_N, 10)
    used_kg = fly_for(flight, 10)[1][:, 0, PROPELLANT].sum()
    assert used_kg == pytest.approx(10 * thrust_N / (9.80665 * impulse_s))


def test_a_thrusters_drift_has_its_deviation_and_its_time():
    flight = bare_flight({"thrusters.main": THRUSTER | {"drift_sigma_mN": 1, "drift_time_s": 5}})
    light(flight, 0.01, 50_000)
    thrust = fly_for(flight, 50_000)[1][:, 0, THRUST]
    assert (thrust.std(), correlation(thrust, 5)) == pytest.approx((1e-3, np.exp(-1)), rel=0.06)


def test_an_accelerometer_reads_exactly_what_moves_the_orbit():
    """By the work that drag does: v . a, summed, is the change in the orbit's energy."""
    run = fly_bare(DRAG | {"sensors.accelerometer": QUIET, "body.side_drag_ratio": 3}, 3000)
    truth, read = run.topic("truth.state"), run.topic("accelerometer")["acceleration_m_s2"]
    moving = rotation(truth["q_body_from_inertial"]).apply(truth["velocity_m_s"])
    energy = 0.5 * np.sum(moving**2, axis=1)
    energy -= 3.986004415e14 / np.linalg.norm(truth["position_m"], axis=1)
    work = np.sum(0.5 * (moving[1:] + moving[:-1]) * read)
    assert work == pytest.approx(energy[-1] - energy[0], rel=1e-4)
    assert work < -50


@pytest.mark.parametrize("period_s", [1, 4])
def test_an_accelerometer_has_its_bias_and_its_one_sided_density(period_s):
    spec = {"period_s": period_s, "noise_m_s2_sqrt_hz": 1e-9, "bias_m_s2": [1e-7, 0, -2e-7]}
    read = fly_bare({"sensors.accelerometer": spec}, 40_000).topic("accelerometer")
    assert read["acceleration_m_s2"].mean(axis=0) == pytest.approx([1e-7, 0, -2e-7], abs=2e-11)
    # All of its power lies below the Nyquist frequency.
    assert read["acceleration_m_s2"].var(axis=0) == pytest.approx(1e-18 * 0.5 / period_s, rel=0.05)


def test_an_accelerometers_drift_is_of_the_second_order():
    spec = QUIET | {"drift_sigma_m_s2": [1e-9] * 3, "drift_time_s": 20}
    read = fly_bare({"sensors.accelerometer": spec}, 80_000).topic("accelerometer")
    drift = read["acceleration_m_s2"]
    assert (drift.std(), correlation(drift, 20)) == pytest.approx((1e-9, 2 / np.e), rel=0.05)


def test_differential_gps_has_a_white_and_a_correlated_error():
    def fixes(white_m, slow_m, rate_m_s):
        spec = {"period_s": 1, "position_sigma_m": white_m, "velocity_sigma_m_s": rate_m_s}
        spec |= {"correlated_sigma_m": slow_m, "correlation_s": 10}
        return fly_bare({"sensors.differential_gps": spec}, 30_000).topic("differential_gps")

    noisy, clean = fixes(0.03, 0.04, 0.01), fixes(0, 0, 0)
    error = noisy["position_m"] - clean["position_m"]
    assert (error.std(), correlation(error, 10)) == pytest.approx((0.05, 0.64 / np.e), rel=0.06)
    assert (noisy["velocity_m_s"] - clean["velocity_m_s"]).std() == pytest.approx(0.01, rel=0.02)
    rate = 0.5 * (clean["position_m"][2:] - clean["position_m"][:-2])
    assert np.abs(rate - clean["velocity_m_s"][1:-1]).max() < 0.01


def test_gusts_change_the_drags_size_and_tilt_it_by_the_wind_over_the_speed():
    gusts = {"density_percent": 5, "density_time_s": 4, "wind_time_s": 4}
    gusts |= {"cross_wind_m_s": 100, "vertical_wind_m_s": 20}

    def drag(air):
        truth = fly_bare(DRAG | {"environment.atmosphere": air}, 30_000).topic("truth.state")[::3]
        specific_force = rotation(truth["q_body_from_inertial"]).inv().apply(truth["felt_m_s2"])
        frames = map(frenet, truth["position_m"], truth["velocity_m_s"])
        return np.array(
            [frame.apply(one) for frame, one in zip(frames, specific_force, strict=True)]
        )

    gusty, calm = drag(AIR | {"gusts": gusts}), drag(AIR)
    assert (gusty[:, 0] / calm[:, 0]).std() == pytest.approx(0.05, rel=0.05)
    tilts = gusty[:, 1:] / gusty[:, :1] - calm[:, 1:] / calm[:, :1]
    assert tilts.std(axis=0) == pytest.approx(np.array([100, 20]) / 7670, rel=0.05)
