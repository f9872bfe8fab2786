"""A step that is too long for a motion is split, or else refused with one that would serve."""

import re
from pathlib import Path

import numpy as np
import pytest
from flights import BARE, fly_for, rotation, scenario_with

import sil
from sil.scenario.design_notes import design_notes
from sil.scenario.shipped import SCENARIOS
from sil.simulation.flight import Flight

COASTING = str(Path(__file__).parent / "coasting.toml")
CUBESAT = str(Path(__file__).parents[3] / "examples" / "cubesat.toml")
NUTATION = str(Path(__file__).parent / "nutation.toml")
SLOSH = {"mass_kg": 1, "position_m": [0, 0, 0], "axis": [1, 0, 0], "damping_ratio": 0}


def advised(message):
    return float(re.search(r"attitude_s = ([\d.e-]+) would serve", str(message))[1])


def nutation_deg_s(run):
    """The amplitude about X, from the ellipse on which the rate goes round the wheel's axis."""
    x, _, z = np.degrees(run.topic("truth.state")["rate_rad_s"]).T
    return np.hypot(x, np.sqrt(0.04 / 0.01) * z)


@pytest.mark.parametrize(("step_s", "days"), [(1, None), (1, 1), (10, 1), (0.06, 0.2)])
def test_a_nutation_without_torque_lasts(step_s, days):
    steps = {"attitude_s": step_s, "orbit_s": 30, "telemetry_s": 30}
    amplitude = nutation_deg_s(sil.run(NUTATION, days=days, settings={"steps": steps}))
    assert amplitude[-10:] == pytest.approx(amplitude[0], rel=2e-3)
    assert amplitude[0] == pytest.approx(0.1, rel=0.02)


def test_it_nutates_at_the_rate_of_a_gyrostat():
    settings = {"attitude.rate_deg_s": [0.1, -np.degrees(np.sqrt(3.986004415e14 / 6878e3**3)), 0]}
    states = sil.run(NUTATION, settings=settings).topic("truth.state")
    expected = np.radians(0.1) * np.cos(0.03 / np.sqrt(0.01 * 0.04) * states["t_s"])
    assert states["rate_rad_s"][:, 0] == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("step_s", [1, 10])
def test_the_gravity_gradient_does_not_drive_up_a_free_libration(step_s):
    """Held from the start of each 10 s tick, its torque would add a third to the swing in a day."""
    settings = {"body.inertia_kg_m2": [[8, 0, 0], [0, 9, 0], [0, 0, 4]], "duration_days": 1}
    settings |= {"attitude": {"frame": "lvlh", "offset_deg": [0, 5, 0]}, "steps.attitude_s": step_s}
    flight = Flight(
        scenario_with(settings | {"environment.torques.gravity_gradient": True}, COASTING)
    )
    states, _ = fly_for(flight, 86400)
    up = rotation(states["q_body_from_inertial"]).apply(states["position_m"].copy())
    pitch = np.abs(np.arctan2(up[:, 0], -up[:, 2])).reshape(8, -1).max(axis=1)
    assert pitch == pytest.approx(np.radians(5), rel=1e-3)


def test_a_mode_too_fast_for_the_step_is_refused_with_a_step_that_serves():
    settings = {"slosh.stiff": SLOSH | {"frequency_hz": 100, "offset_m": 0.01}}
    with pytest.raises(
        sil.InputError, match=r"steps\.attitude_s: 1 is too long.*slosh\.stiff"
    ) as error:
        scenario_with(settings)
    run = sil.run(BARE, days=1e-4, settings=settings | {"steps.attitude_s": advised(error.value)})
    assert run.stopped is None
    assert run.metrics["slosh_offset_max_mm"] == pytest.approx(10)


@pytest.mark.parametrize(
    "settings",
    [
        {
            "wheels.y": {"initial_momentum_N_m_s": 5, "max_momentum_N_m_s": 5},
            "steps.attitude_s": 10,
        },
        {"attitude.rate_deg_s": [0, 200, 0]},
    ],
)
def test_a_flight_that_outruns_its_step_stops_with_a_step_that_serves(settings):
    reason = sil.run(NUTATION, settings=settings).stopped["reason"]
    settings = settings | {"steps.attitude_s": advised(reason)}
    assert sil.run(NUTATION, days=1e-3, settings=settings).stopped is None


def test_a_step_longer_than_a_loops_period_is_refused_with_one_that_serves():
    with pytest.raises(sil.InputError, match=r"is not a multiple of steps\.attitude_s") as error:
        scenario_with({"steps.attitude_s": 2}, "geo-pointing")
    assert advised(error.value) == 0.5


def loop_notes(run):
    return [note for note in run.summary["notes"] if "the attitude loop" in note]


def every(period_s):
    """Settings that run the CubeSat's attitude loop at this period."""
    tasks = "gyro_navigation", "attitude_control", "wheel_manager"
    settings = {f"tasks.{name}.period_s": period_s for name in tasks}
    return settings | {
        "sensors.gyro.period_s": period_s,
        "tasks.gyro_navigation.rate_window_s": period_s,
    }


@pytest.mark.parametrize(
    "settings",
    [
        {"tasks.attitude_control.rate_gain_N_m_s_rad": [2, 2, 3]},
        {"tasks.attitude_control.angle_gain_N_m_rad": [0.5, 0.5, 0.7]},
        {"panels.left.hinge.frequency_hz": 0.3, "panels.right.hinge.frequency_hz": 0.3},
        {"tasks.wheel_manager.period_s": 8},
        every(4),
    ],
)
def test_a_loop_that_is_unstable_at_its_period_is_named_with_a_period_that_serves(settings):
    settings = settings | {"analysis.settle_days": 0.007, "attitude.offset_deg": [1, 1, 1]}
    settings |= {"attitude.rate_deg_s": [0, 0, 0], "steps.telemetry_s": 10}
    run = sil.run(CUBESAT, days=0.01, settings=settings)
    (note,) = loop_notes(run)
    assert run.metrics["pointing_max_deg"] > 0.3
    mended = every(float(re.search(r"give ([\d.]+) s", note)[1])) | {
        "steps.attitude_s": advised(note)
    }
    run = sil.run(CUBESAT, days=0.01, settings=settings | mended)
    assert loop_notes(run) == []
    assert run.metrics["pointing_max_deg"] < 0.1


def test_no_shipped_loop_is_called_unstable():
    for name in (*SCENARIOS.shipped(), CUBESAT):
        members = scenario_with({}, name).members.values()
        assert [note for member in members for note in design_notes(member)] == []


def test_a_magnet_is_not_driven_up_once_its_wheels_have_failed():
    """With its torque taken at each tick's start throughout, the rate would grow several times."""
    settings = {"body.residual_dipole_A_m2": [100, 0, 0], "environment.torques.magnetic": True}
    settings["faults"] = {
        name: {"type": "off", "device": f"wheels.{name}", "start_s": 0} for name in "xyz"
    }
    settings["remove"] = ["requirements", "magnetorquers", "tasks.momentum_dumping"]
    plate = {
        "area_m2": 1e-9,
        "normal": [1, 0, 0],
        "centre_m": [0, 0, 0],
        "specular": 0,
        "diffuse": 0,
    }

    def rms_rate(more):
        run = sil.run(
            "leo-stationkeeping", days=0.3, settings=settings | more | {"steps.telemetry_s": 10}
        )
        return np.sqrt(np.mean(run.topic("truth.state")["rate_rad_s"][-1000:] ** 2))

    assert rms_rate({}) == pytest.approx(rms_rate({"plates.speck": plate}), rel=0.1)


@pytest.mark.parametrize("orbit_s", [1, 60])
def test_tracking_panels_do_not_spin_up_a_tumbling_body(orbit_s):
    """The rate after six hours is that of a run with steps of 0.1 s."""
    wing = {
        "axis": [0, 1, 0],
        "length_m": 2,
        "width_m": 1,
        "mass_kg": 8,
        "specular": 0,
        "diffuse": 0,
    }
    settings = {
        f"panels.{name}": wing | {"position_m": [0, y, 0]} for name, y in (("a", 1.5), ("b", -1.5))
    }
    settings["attitude.rate_deg_s"] = [0.33, 1, 0]

    def mean_rate(steps):
        run = sil.run(COASTING, days=0.25, settings=settings | {"steps": steps})
        return np.linalg.norm(run.topic("truth.state")["rate_rad_s"][-3000:], axis=1).mean()

    fine = mean_rate({"attitude_s": 0.1, "orbit_s": 0.1})
    assert mean_rate({"attitude_s": 1, "orbit_s": orbit_s}) == pytest.approx(fine, rel=3e-3)
