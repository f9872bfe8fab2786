"""An orbit law's request becomes a slew, a wait until pointed, the burn and a slew back."""

from pathlib import Path

import numpy as np
import pytest
from flights import missed
from imager import Truth, angle_deg, fly, fly_activities, names, notes, times_of, unit

import sil

ORBIT_S = 5680
CANTED = [0.0, 0.6, 0.8]
ACTIVITIES = {"burn": {}, "charge": {"light": "any"}}
THRUSTER = {"thrusters.feep": {"direction": CANTED, "position_m": [0.01, -0.06, -0.08]}}
LOW = {"orbit.injection_error_m_s": [-0.01, 0, 0]}
ASKER = {"code_file": str(Path(__file__).parents[1] / "own" / "burn_asker.py"), "period_s": 1}


def firing(truth):
    return np.diff(truth.states["delta_v_m_s"], append=truth.states["delta_v_m_s"][-1]) > 0


def test_a_thruster_along_any_axis_fires_only_along_the_track_and_the_body_turns_back():
    run = fly_activities(6 * ORBIT_S, ACTIVITIES, THRUSTER | LOW)
    truth = Truth(run)
    is_firing = firing(truth)
    assert is_firing.sum() > 600
    assert angle_deg(truth.axis(CANTED), truth.velocity)[is_firing].max() < 1
    assert times_of(run, "Turning to burn")[0] + 20 < truth.t_s[is_firing][0]
    after = truth.t_s > times_of(run, "Turning to burn")[0]
    assert angle_deg(truth.axis([0, 0, -1]), truth.sun)[after & truth.on_target(1)].max() < 1
    assert (after & truth.on_target(1)).sum() > 1000


def test_the_same_thruster_serves_a_law_that_burns_across_the_track():
    tilted = {"orbit.injection_error_m_s": [0, 0.05, 0], "tasks.plane_burns": {"period_s": 10}}
    tilted["tasks.plane_burns"] |= {"thruster": "feep", "after": "orbit_keeping"}
    run = fly_activities(8 * ORBIT_S, ACTIVITIES, THRUSTER | tilted)
    truth = Truth(run)
    is_across = firing(truth) & (angle_deg(truth.axis(CANTED), truth.velocity) > 1)
    assert angle_deg(truth.axis(CANTED), truth.normal)[is_across].max() < 1
    cross_track = np.abs(truth.held("truth.tracking", "cross_track_m"))
    assert cross_track[-ORBIT_S:].max() < 0.6 * cross_track[:ORBIT_S].max()


def test_the_burn_follows_the_direction_that_a_transfer_steers():
    law = {"period_s": 10, "thruster": "feep", "semi_major_axis_m": 6870e3, "thrusts_in_shadow": 1}
    law |= {"max_steering_rad": 0.05, "after": "estimated_elements"}
    changes = THRUSTER | {"tasks.transfer": law}
    truth = Truth(fly_activities(ORBIT_S, ACTIVITIES, changes, remove=["tasks.orbit_keeping"]))
    errors_deg = angle_deg(truth.axis(CANTED), -truth.velocity)[firing(truth)]
    assert len(errors_deg) > 2000
    assert errors_deg.max() < 30
    assert np.median(errors_deg) < 4


def booked(seconds, activities=ACTIVITIES, changes=None, **burn):
    asker = {"tasks.burn_asker": ASKER | burn | {"after": "estimated_elements"}}
    changes = THRUSTER | asker | (changes or {})
    return fly_activities(seconds, activities, changes, remove=["tasks.orbit_keeping"])


@pytest.mark.parametrize(("way", "sign", "along"), [(0, 1, 0), (1, -1, 0), (2, 1, 1), (3, -1, 1)])
def test_a_booked_burn_starts_on_time_in_each_direction(way, sign, along):
    truth = Truth(booked(2000, way=way, at_s=300, wait_s=900, duration_s=200))
    is_firing = firing(truth)
    assert (truth.t_s[is_firing][0], is_firing.sum()) == (1200, 200)
    wanted = sign * (truth.velocity, truth.normal)[along]
    assert angle_deg(truth.axis(CANTED), wanted)[is_firing].max() < 0.1


def test_a_higher_activity_interrupts_a_booked_burn_which_then_goes_on():
    site = Truth(booked(2000, way=0, at_s=1e6, wait_s=0, duration_s=1)).ground_point(1500)
    activities = {"image": {"axis": [0, 0, 1], "sites": [site]}} | ACTIVITIES
    run = booked(3000, activities, way=0, at_s=600, wait_s=0, duration_s=900)
    truth = Truth(run)
    is_firing = firing(truth)
    assert run.metrics["passes_imaged_percent"] == 100
    assert run.metrics["feep_firings"] == 2
    assert is_firing.sum() == pytest.approx(900, abs=6)
    assert angle_deg(truth.axis(CANTED), truth.velocity)[is_firing].max() < 1


def test_a_booked_burn_that_the_battery_never_allows_is_dropped_with_a_warning():
    activities = ACTIVITIES | {"burn": {"min_charge_percent": 95}}
    run = booked(1500, activities, way=0, at_s=300, wait_s=0, duration_s=100)
    assert run.metrics["delta_v_m_s"] == 0
    assert "was dropped, whole or in part" in notes(run)


def test_a_burn_stops_at_its_least_charge_and_the_box_is_still_kept():
    small = {"battery.capacity_W_h": 50, "orbit.semi_major_axis_km": 6808, "steps.telemetry_s": 10}
    run = fly(3 * 86400, small | {"analysis.settle_days": 0.25})
    truth = Truth(run)
    charge = truth.held("truth.power", "battery_percent")
    assert 42 < charge[firing(truth)].min() < 46
    assert run.metrics["along_track_max_m"] < 2000
    assert run.topic("thrust_availability")["duty"][-1] < 0.7


def test_orbit_keeping_burns_earlier_and_warns_when_the_battery_leaves_little_thrust():
    weak = {"cells.array.efficiency": 0.15, "battery.capacity_W_h": 60, "steps.telemetry_s": 60}
    weak |= {"orbit.semi_major_axis_km": 6808, "epoch_utc": "2024-05-09"}
    unwired = {"tasks.orbit_keeping.topics.thrust_availability": ""}
    told, untold = (fly(3 * 86400, weak | more) for more in ({}, unwired))
    assert told.metrics["along_track_max_m"] < untold.metrics["along_track_max_m"] - 50
    assert "thrust_saturated" in set(names(told)) - set(names(untold))


def test_predictive_control_flies_with_one_thruster():
    activities = {"burn": {}, "rest": {"axis": unit([1, 1, 0]).tolist(), "target": "sun"}}
    removed = [f"thrusters.{name}" for name in ("back", "left", "right")]
    changes = {"remove": [*removed, "tasks.precise_navigation.burn_thrusters", "requirements"]}
    changes |= {"activities": activities, "tasks.activities": {"period_s": 60}}
    changes |= {"analysis.settle_days": 5, "requirements.in_box_percent": {"min": 99}}
    run = sil.run("predictive-orbit-control", days=25, settings=changes | {"duration_days": 25})
    assert missed(run) == []
    assert run.metrics["forward_firings"] > 10
    assert "burn_lapsed" not in names(run)
