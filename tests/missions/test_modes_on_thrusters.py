"""The mode manager on spacecraft that have no wheels."""

import numpy as np
import pytest
from flights import scenario_with

import sil

FORMATION = {"remove": ["analysis.budget_from_year", "analysis.paper", "requirements"]}
MISSIONS = [
    "leo-stationkeeping",
    "geo-pointing",
    "site-overflight",
    "predictive-orbit-control",
    "drag-free-formation",
]


def modes(run, prefix=""):
    return [
        (event.name, int(event.value))
        for event in run.events
        if event.task == f"{prefix}mode_manager" and event.name.startswith("mode_")
    ]


def at_geo(seconds, **settings):
    return sil.run("geo-pointing", days=seconds / 86400, settings=settings, replayable=True)


@pytest.mark.parametrize("mission", MISSIONS)
def test_every_missions_thrusters_follow_its_mode_manager(mission):
    for member in scenario_with({}, mission).members.values():
        assert member.writers_of("ModeStatus") == [("mode_manager", "mode")]
        assert ("thruster_manager", "mode") in member.readers_of("ModeStatus")


@pytest.mark.parametrize("offset_deg", [[3, 0, 0], [0, -3, 0], [0, 0, 3], [-3, 3, -3]])
def test_geo_recovers_from_three_degrees_on_its_microthrusters(offset_deg):
    burn = {"type": "burn", "at_s": 300, "thruster": "ep1", "duration_s": 600}
    run = at_geo(3600, **{"attitude.offset_deg": offset_deg, "commands.early": burn})
    assert modes(run) == [("mode_reached", 2), ("mode_reached", 3)]
    pointing = run.topic("truth.pointing")
    late = pointing[pointing["t_s"] > 2400]
    for axis, bound_rad in (("roll", 5e-4), ("pitch", 5e-4), ("yaw", 1e-3)):
        assert np.radians(np.abs(late[f"{axis}_deg"]).max()) < bound_rad
    assert 0 < run.metrics["microthruster_propellant_kg"] < 0.005
    assert run.metrics["orbit_propellant_kg"] == 0
    assert "burn_inhibited" in [event.name for event in run.events]


def test_microthrusters_stop_a_slow_tumble():
    settings = {"attitude.rate_deg_s": [0.02, 0, 0], "tasks.mode_manager.tumbling_rate_rad_s": 3e-4}
    run = at_geo(4800, **settings)
    assert [mode for _, mode in modes(run)] == [1, 2, 3]


def test_no_thruster_fires_in_safe_mode():
    safe = {"type": "mode", "at_s": 900, "mode": "safe"}
    run = at_geo(1200, **{"attitude.offset_deg": [3, 0, 0], "commands.safe": safe})
    commands = run.topic("thruster_command")
    assert commands["thrust_N"][commands["t_s"] < 900].any()
    assert not commands["thrust_N"][commands["t_s"] >= 900].any()


def test_without_one_direction_of_torque_geo_points_on_but_allows_no_burn():
    out = {"type": "health", "at_s": 900, "device": "at1", "healthy": False}
    run = at_geo(
        1200, **{"commands.out": out, "commands.back": out | {"at_s": 1000, "healthy": True}}
    )
    assert modes(run)[2:] == [("mode_partial_authority", 2), ("mode_reached", 3)]


def test_a_stopped_controller_leaves_no_authority():
    stop = {"type": "task", "at_s": 900, "task": "on_off_control", "enabled": False}
    assert modes(at_geo(1000, **{"commands.stop": stop}))[2:] == [("mode_no_authority", 4)]


def test_the_formation_does_without_a_marked_magnetorquer_and_a_spare_thruster():
    marks = {
        name: {"type": "health", "at_s": 300, "device": device, "healthy": False}
        for name, device in (("torquer", "magnetorquers.y"), ("thruster", "fore_up"))
    }
    settings = FORMATION | {"commands": marks}
    run = sil.run("drag-free-formation", days=0.007, settings=settings, replayable=True)
    commands = run.topic("leader.magnetorquer_command")
    before, after = (commands["dipole_A_m2"][(commands["t_s"] >= 300) == late] for late in (0, 1))
    assert before[:, 1].any()
    assert after[:, 0].any()
    assert not after[:, 1].any()
    assert modes(run, "leader.") == [("mode_reached", 2), ("mode_reached", 3)]


@pytest.mark.parametrize("is_ideal", [True, False])
def test_modes_without_an_attitude_estimate_warn_unless_the_attitude_is_ideal(is_ideal):
    run = sil.run("site-overflight", days=0.01, settings={"attitude.ideal": is_ideal})
    assert ("pointing_not_judged" in [event.name for event in run.events]) != is_ideal
    assert modes(run) == [("mode_reached", 2), ("mode_reached", 3)]
