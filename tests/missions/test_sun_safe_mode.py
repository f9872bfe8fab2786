"""The safe mode on the Sun, and the power manager."""

import numpy as np
import pytest
from imager import AT_REST, Truth, angle_deg, fly, names, times_of

ORBIT_S = 5680
CELLS = [0, 0, -1]
THINNED = {"steps.telemetry_s": 10}
SAFE = {"commands.safe": {"type": "mode", "at_s": 0, "mode": "safe"}}


def off(*devices):
    return {f"faults.{one}": {"type": "off", "device": one, "start_s": 0} for one in devices}


def sun_angles_deg(run, from_s):
    truth = Truth(run)
    return angle_deg(truth.axis(CELLS), truth.sun)[truth.is_sunlit & (truth.t_s > from_s)]


@pytest.mark.parametrize(
    ("failed", "most_deg"),
    [
        (("gyro", "star_tracker", "gps"), 2),
        (("gyro", "fine_sun"), 15),
        (("gyro", "coarse_sun"), 2),
        (("gyro", "a"), 2),
    ],
)
def test_it_finds_the_sun_from_a_fast_tumble_without_a_gyro(failed, most_deg):
    run = fly(4 * ORBIT_S, THINNED | off(*failed) | {"attitude.rate_deg_s": [2, -6, 7.5]})
    assert np.median(sun_angles_deg(run, 2 * ORBIT_S)) < most_deg
    assert "sun_acquired" in names(run)
    assert run.metrics["bad_commands"] == 0


def test_its_rate_agrees_with_the_truth_in_a_tumble():
    run = fly(600, SAFE | {"attitude.rate_deg_s": [2, -6, 7.5], "orbit.latitude_argument_deg": 180})
    truth = Truth(run)
    errors = truth.held("sun_safe_status", "rate_rad_s") - truth.states["rate_rad_s"]
    assert np.degrees(np.median(np.linalg.norm(errors[100:], axis=1))) < 0.1 * 10


@pytest.mark.parametrize("seed", range(3))
def test_without_wheels_the_magnetorquers_hold_the_cells_on_the_sun(seed):
    random = np.random.default_rng(seed)
    start = {
        "orbit.node_deg": random.uniform(0, 360),
        "attitude.rate_deg_s": random.normal(0, 2, 3),
    }
    bare = ["wheels", "sensors.wheel_speeds", "tasks.wheel_manager"]
    bare += ["tasks.wheel_momentum", "tasks.momentum_dumping"]
    run = fly(8 * ORBIT_S, THINNED | SAFE | start, remove=bare, seed=seed)
    assert np.cos(np.radians(sun_angles_deg(run, 3 * ORBIT_S))).mean() > 0.85


def test_wheels_that_do_nothing_are_given_up_and_the_spacecraft_stays_in_safe_mode():
    run = fly(4 * ORBIT_S, THINNED | off(*"abcd") | {"tasks.mode_manager.timeout_s": 600})
    given_up_s = times_of(run, "The wheels have not turned")[0]
    modes = run.topic("mode")
    assert set(modes["mode"][modes["t_s"] > given_up_s + 700]) == {4}
    assert np.cos(np.radians(sun_angles_deg(run, 3 * ORBIT_S))).mean() > 0.7


def test_a_tumble_ends_on_the_sun_before_any_activity_starts():
    run = fly(ORBIT_S, {"orbit.latitude_argument_deg": 170})
    order = [name for name in names(run) if name in ("sun_acquired", "activity_started")]
    assert order[:2] == ["sun_acquired", "activity_started"]


def test_a_low_charge_enters_safe_mode_and_sheds_loads_until_the_battery_has_recovered():
    limits = {"tasks.power_manager.low_charge": 0.3, "tasks.power_manager.recovered_charge": 0.5}
    run = fly(2 * ORBIT_S, AT_REST | limits | {"battery.initial_percent": 31})
    power = run.topic("truth.power")
    (low_s,), (recovered_s,) = (
        times_of(run, "To safe mode: the battery"),
        times_of(run, "The state"),
    )

    def charge(t_s):
        return np.interp(t_s, power["t_s"], power["battery_percent"])

    def least_load_W(start_s, end_s):
        return power["load_W"][(power["t_s"] > start_s + 5) & (power["t_s"] < end_s)].min()

    assert (charge(low_s), charge(recovered_s)) == pytest.approx((30, 50), abs=1.5)
    essential_W = 4 + 1.2 + 1.5 + 1 + 4 * 0.4
    assert least_load_W(low_s, recovered_s) == pytest.approx(essential_W, abs=0.1)
    assert least_load_W(recovered_s, np.inf) == pytest.approx(essential_W + 4, abs=0.1)
    assert times_of(run, "To mission mode")[-1] > recovered_s
    assert "loads_shed" in names(run)


def test_a_load_of_an_activity_is_on_only_while_the_body_is_on_its_target():
    truth = Truth(fly(3 * ORBIT_S, AT_REST | {"loads.camera.power_W": 100}))
    is_imaging, is_loaded = truth.on_target(0), truth.held("truth.power", "load_W") > 100
    assert is_imaging.sum() > 60
    assert (is_imaging[:-1] == is_loaded[1:]).all()


def test_spikes_in_the_charge_reading_do_not_cause_safe_mode():
    spikes = {"type": "spikes", "device": "power", "start_s": 30, "size_percent": 90}
    run = fly(ORBIT_S, AT_REST | {"faults.spikes": spikes | {"probability": 0.2}})
    assert "battery_low" not in names(run)


def test_a_frozen_gyro_leads_to_the_sun_and_not_to_a_spin():
    stuck = {"faults.stuck": {"type": "stuck", "device": "gyro", "start_s": 600}}
    run = fly(ORBIT_S, AT_REST | THINNED | stuck)
    assert run.metrics["body_rate_max_deg_s"] < 2
    assert np.median(sun_angles_deg(run, 1500)) < 2


def test_two_dead_wheels_lead_to_safe_mode():
    assert times_of(fly(2 * ORBIT_S, AT_REST | THINNED | off("a", "b")), "To safe mode")


def test_a_battery_that_was_low_stays_so_when_its_gauge_falls_silent():
    silent = {"faults.silent": {"type": "off", "device": "power", "start_s": 100}}
    run = fly(ORBIT_S, AT_REST | THINNED | silent | {"battery.initial_percent": 15})
    assert run.topic("mode")["mode"][-1] == 4
    assert "charge_unknown" in names(run)
