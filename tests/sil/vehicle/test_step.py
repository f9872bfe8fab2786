"""A step that is too long for a motion is split, or else refused with one that would serve."""

import re
from pathlib import Path

import numpy as np
import pytest
from flights import BARE, fly_for, rotation, scenario_with

import sil
from sil.simulation.flight import Flight

COASTING = str(Path(__file__).parent / "coasting.toml")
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


@pytest.mark.parametrize(("share", "is_stable"), [(0.95, True), (1.05, False)])
def test_a_loop_that_is_unstable_at_its_period_is_named(share, is_stable):
    """A held rate gain reverses the rate, and grows it, once gain times period is twice the
    inertia."""
    gain = share * 2 * 4.17 / 10
    settings = {"tasks.attitude_control.rate_gain_N_m_s_rad": [gain, 0.2, 0.2]}
    settings |= {"steps.attitude_s": 10, "remove": ["requirements"], "steps.telemetry_s": 10}
    design = scenario_with({}, "leo-stationkeeping")
    settings |= {
        f"sensors.{name}.period_s": max(s.period_s, 10) for name, s in design.sensors.items()
    }
    run = sil.run("leo-stationkeeping", days=0.01, settings=settings)
    notes = [note for note in run.summary["notes"] if "is unstable at its period_s of 10" in note]
    assert [advised(note) for note in notes] == ([] if is_stable else [2.5])
