"""`orbit_keeping` on the three spacecraft beside this file, and on others."""

import numpy as np
import pytest
from flights import MU

import sil

THROTTLED = "orbit-keeping"
CONSTANT = {"weather": "constant", "f107_sfu": 150, "f107_mean_sfu": 150, "ap": 10}


def fly(days, box_m, thrusts_mN, height_km=300, **keys):
    settings = {
        "orbit.semi_major_axis_km": 6378.137 + height_km,
        "tasks.orbit_keeping.box_m": box_m,
        "thrusters.main": dict(zip(("min_thrust_mN", "max_thrust_mN"), thrusts_mN, strict=True)),
        "analysis.settle_days": 0,
    }
    return sil.run(THROTTLED, days=days, settings=settings | keys)


def warned(run):
    return {event.name for event in run.events if event.task == "orbit_keeping"}


@pytest.mark.long
@pytest.mark.parametrize("name", ["keeping-throttled", "keeping-on-off", "keeping-cubesat"])
def test_it_spends_what_the_drag_takes_and_has_nothing_to_warn_of(mission, name):
    run = mission(name)
    states = run.topic("truth.state")
    drag_m_s = (states["drag_N"] / states["mass_kg"]).mean() * run.summary["simulated_s"]
    assert run.metrics["drag_delta_v_m_s"] == pytest.approx(drag_m_s, rel=0.01)
    assert run.metrics["delta_v_m_s"] == pytest.approx(drag_m_s, rel=0.05)
    assert warned(run) == set()


@pytest.mark.long
@pytest.mark.parametrize("box_m", [3000, 12_000])
def test_it_uses_the_box_to_save_ignitions(box_m):
    """A parabola across the whole box lasts 4 sqrt(box / 3 drag), and no cycle can be longer."""
    run = fly(15, box_m, (20, 20), **{"environment.atmosphere": CONSTANT})
    drag_m_s2 = run.metrics["drag_delta_v_m_s"] / (15 * 86400)
    fewest = 15 * 86400 / (4 * np.sqrt(box_m / (3 * drag_m_s2)))
    assert 0.5 * box_m < run.metrics["along_track_max_m"] < box_m
    assert run.metrics["main_firings"] < 2.2 * fewest


def test_a_thruster_that_can_be_throttled_to_the_drag_stays_lit():
    run = fly(10, 1000, (0.3, 4))
    assert run.metrics["along_track_max_m"] < 1000
    assert run.metrics["main_firings"] <= 10


@pytest.mark.long
def test_long_burns_of_a_weak_thruster_keep_the_orbit_round():
    """Left alone, the denser air by day would stretch it by kilometres."""
    run = fly(20, 5000, (3, 3))
    assert run.metrics["along_track_max_m"] < 5000
    assert run.metrics["radial_max_m"] < 1000


def test_it_keeps_to_the_thrusters_start_up_and_off_times():
    times = {"thrusters.main.start_up_time_s": 180, "thrusters.main.min_off_time_s": 1800}
    run = fly(4, 500, (8, 20), **times, **{"steps.telemetry_s": 10})
    truth = run.topic("truth.propulsion")
    lit_s, thrusting_s = (truth["t_s"][truth[f"main_{x}"] > 0] for x in ("ignitions", "thrust_mN"))
    following = np.searchsorted(thrusting_s, lit_s[1:-1])
    assert len(following) > 20
    assert (thrusting_s[following] - lit_s[1:-1]).min() == pytest.approx(180)
    assert (lit_s[1:-1] - thrusting_s[following - 1]).min() >= 1800
    assert run.metrics["bad_commands"] == 0
    assert run.metrics["along_track_max_m"] < 500


@pytest.mark.parametrize("inclination_deg", [0, 180])
def test_it_keeps_its_box_on_the_equator(inclination_deg):
    run = fly(6, 400, (8, 20), **{"orbit.inclination_deg": inclination_deg})
    assert run.metrics["along_track_max_m"] < 400
    assert warned(run) == set()


def test_it_comes_back_after_an_outage_of_the_thruster():
    fault = {"type": "off", "device": "main", "start_s": 86400, "duration_s": 21600}
    run = fly(5, 400, (8, 20), **{"faults.out": fault, "analysis.settle_days": 4})
    assert "outside_box" in warned(run)
    assert run.metrics["along_track_max_m"] < 400


def test_an_eccentric_start_does_not_drive_the_phase_away():
    """A radial 5 m/s swings the position along the track by 4 v / n, which is 17 km."""
    run = fly(6, 400, (8, 20), **{"orbit.injection_error_m_s": [0, 0, 5]})
    assert run.metrics["along_track_max_m"] < 25_000
    assert "outside_box" in warned(run)


def test_it_flies_on_the_planned_mass_without_a_gauge():
    run = fly(2, 400, (8, 20), **{"tasks.orbit_keeping.topics.mass": ""})
    assert run.metrics["along_track_max_m"] < 400


def test_a_period_in_which_its_request_would_lapse_is_refused():
    with pytest.raises(sil.InputError, match="period_s must be at most 30"):
        fly(1, 400, (8, 20), **{"tasks.orbit_keeping.period_s": 60})


@pytest.mark.parametrize("inclination_deg", [0, 96.67])
def test_it_warns_of_a_thruster_that_is_too_weak(inclination_deg):
    run = fly(1, 400, (0.5, 0.5), **{"orbit.inclination_deg": inclination_deg})
    assert warned(run) == {"thrust_saturated", "outside_box", "error_growing"}
    orbit_s = 2 * np.pi * np.sqrt(6678137.0**3 / MU)
    assert next(e.t_s for e in run.events if e.task == "orbit_keeping") < 3 * orbit_s


def test_it_warns_of_a_shortest_firing_that_is_too_much_for_the_box():
    run = fly(3, 400, (200, 200), **{"thrusters.main.min_on_time_s": 300})
    assert {"drag_under_floor", "outside_box"} <= warned(run)


def test_it_warns_and_does_not_fire_without_navigation():
    run = fly(0.1, 400, (8, 20), **{"faults.out": {"type": "off", "device": "gps", "start_s": 0}})
    assert "no_estimate" in warned(run)
    assert run.metrics["main_firings"] == 0
