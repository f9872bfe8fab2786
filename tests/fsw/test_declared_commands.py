"""Commands that tasks declare: how they travel, and how the core checks them."""

from pathlib import Path

import numpy as np
import pytest
from rigs import SECOND, Rig

import fsw
from fsw import CoreError, TaskSetup
from fsw.declarations import command_types

OWN = str(Path(__file__).parents[1] / "own" / "tasks.py")
THRUSTERS = {
    "thruster_min_thrusts_N": [0.01, 0.01],
    "thruster_max_thrusts_N": [0.1, 0.1],
    "thruster_min_on_times_s": [2, 2],
    "planned_mass_kg": 100,
}


@pytest.fixture
def rig():
    task = TaskSetup("manager", "thruster_manager", 1, parameters=THRUSTERS)
    return Rig([task], {"burn_request": "BurnRequest", "mode": "ModeStatus"})


def fly(rig, seconds, mode=3):
    """The thrust of thruster 1 in each frame."""
    for _ in range(seconds):
        rig.step(mode={"mode": mode})
    return rig.read("thruster_command")["thrust_N"][:, 1].tolist()


def test_the_numbers_of_the_first_release_keep_their_meaning():
    assert {name: one.kind for name, one in command_types().items() if one.kind} == {
        "mode": 1,
        "wheel_health": 5,
        "thruster_health": 6,
        "magnetorquer_health": 7,
        "fly_over": 8,
        "reach_phase": 9,
        "offer_slots": 10,
    }


def test_the_commands_of_the_first_release_travel_as_they_did(rig):
    rig.core.set_mode(0, "safe")
    rig.core.mark_device(0, "wheel", 2, healthy=True)
    rig.core.fly_over(0, 0.5, -1.0, site=7, arcs="both", daylight=True, not_before_ns=2**60 + 1)
    rig.core.reach_phase(0, 2.0, at_ns=2**59 + 1)
    rig.core.offer_slots(0, [(5 * SECOND, 6 * SECOND), (8 * SECOND, 10 * SECOND)])
    sent = rig.read("commands")
    assert sent[["kind", "target", "item", "count"]].tolist() == [
        (1, 4, 0, 0),
        (5, 2, 1, 0),
        (8, 7, 2**60 + 1, 4),
        (9, 0, 2**59 + 1, 1),
        (10, 0, 5 * SECOND, 4),
    ]
    assert sent["values"][2:, :4].tolist() == [[0.5, -1, 3, 1], [2, 0, 0, 0], [0, 1, 3, 5]]


def test_a_burn_starts_at_its_time_and_lasts_its_duration(rig):
    rig.core.command(0, "burn", thruster=1, start_ns=2 * SECOND, duration_s=3, thrust_N=0.05)
    assert fly(rig, 7) == [0, 0, 0.05, 0.05, 0.05, 0, 0]
    assert rig.event_names() == ["command_done", "burn_started", "burn_completed"]


def test_a_burn_for_a_delta_v_has_that_impulse(rig):
    rig.core.command(0, "burn", thruster=1, delta_v_m_s=0.0045)
    rig.step(mode={"mode": 3})
    command = rig.read("thruster_command")[0]
    assert command["thrust_N"][1] * command["on_time_s"][1] == pytest.approx(100 * 0.0045)


def test_a_commanded_burn_goes_before_a_laws_and_no_law_cancels_it(rig):
    rig.step(mode={"mode": 3}, burn_request={"thruster": 1, "thrust_N": 0.02, "duration_s": 60})
    rig.core.command(rig.now, "burn", thruster=1, duration_s=3)
    rig.step(mode={"mode": 3}, burn_request={"thruster": 1})
    assert fly(rig, 3) == [0.02, 0.1, 0.1, 0.1, 0]
    assert rig.event_names() == ["burn_cancelled", "command_done", "burn_started", "burn_completed"]


def test_a_burn_that_the_mode_cuts_short_or_bars_says_so(rig):
    rig.core.command(0, "burn", thruster=1, duration_s=30)
    assert fly(rig, 2) + fly(rig, 1, mode=2) == [0.1, 0.1, 0]
    assert rig.event_names()[-1] == "burn_cut_short"
    rig.core.command(rig.now, "burn", thruster=1, duration_s=30)
    assert fly(rig, 1, mode=2) == [0]
    assert rig.event_names() == ["command_done", "burn_inhibited"]


def test_a_burn_can_be_cancelled_and_a_second_must_wait(rig):
    rig.core.command(0, "burn", thruster=1, duration_s=30)
    rig.core.command(SECOND, "burn", thruster=1, duration_s=30)
    rig.core.command(2 * SECOND, "cancel_burn", thruster=1)
    assert fly(rig, 4) == [0.1, 0.1, 0, 0]
    assert rig.event_names()[-3:] == ["refused_conflict", "burn_cancelled", "command_done"]


@pytest.mark.parametrize(
    ("arguments", "answer"),
    [
        ({"thruster": 2, "duration_s": 5}, "refused_no_target"),
        ({"thruster": -1, "duration_s": 5}, "refused_no_target"),
        ({"thruster": 1}, "refused_range"),
        ({"thruster": 1, "duration_s": 5, "delta_v_m_s": 1}, "refused_range"),
        ({"thruster": 1, "duration_s": -5}, "refused_range"),
        ({"thruster": 1, "duration_s": np.nan}, "refused_range"),
        ({"thruster": 1, "duration_s": 1}, "refused_range"),
        ({"thruster": 1, "duration_s": 5, "thrust_N": 0.2}, "refused_range"),
        ({"thruster": 1, "duration_s": 5, "start_ns": -100 * SECOND}, "refused_range"),
        ({"thruster": 1, "duration_s": 5, "start_ns": 2**63 - 1}, "refused_range"),
    ],
)
def test_a_burn_that_cannot_be_flown_is_refused_and_fires_nothing(rig, arguments, answer):
    rig.core.command(0, "burn", **arguments)
    assert fly(rig, 2) == [0, 0]
    assert rig.event_names()[-1] == answer


@pytest.mark.parametrize(
    ("fields", "answer"),
    [
        ({"kind": 1001, "count": 2}, "refused_count"),
        ({"kind": 1001, "count": 4, "values": [5, 0, 0, 0, 0, 0, 0, 0]}, "refused_count"),
        ({"kind": 1001, "count": -1}, "refused_count"),
        ({"kind": 1003}, "refused_not_taken"),
        ({"kind": 2000}, "refused_no_target"),
        ({"kind": 2**63 - 1}, "refused_no_target"),
        ({"kind": 0}, "refused_not_taken"),
    ],
)
def test_a_malformed_command_is_refused(rig, fields, answer):
    rig.core.publish("commands", 0, **fields)
    fly(rig, 1)
    assert rig.event_names() == [answer]


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("bern", {}, 'no task declares the command "bern". Did you mean "burn"'),
        ("burn", {}, 'needs the argument "thruster"'),
        ("burn", {"thruster": 0, "duration": 1}, 'Did you mean "duration_s"'),
        ("burn", {"thruster": "main"}, 'does not fit the argument "thruster"'),
        ("burn", {"thruster": 0.5}, 'does not fit the argument "thruster"'),
        ("burn", {"thruster": 0, "task": "other"}, 'there is no task "other"'),
    ],
)
def test_the_host_names_what_is_wrong_with_a_call(rig, name, arguments, cause):
    with pytest.raises(CoreError, match=cause):
        rig.core.command(0, name, **arguments)


@pytest.fixture
def beacons():
    return Rig([TaskSetup(name, "Beacon", 1, code_file=OWN) for name in ("one", "other")], {})


def test_a_python_task_gets_its_own_commands_with_every_kind_of_argument(beacons):
    arguments = {"first": -(2**53), "second": 3, "third": 4, "pair": [0.5, 1.5]}
    beacons.core.command(0, "signal", task="other", **arguments)
    beacons.step()
    kinds, rows = beacons.core.event_kinds, beacons.read("events")
    assert [(kinds[code].task, value) for code, value in rows[["code", "value"]].tolist()] == [
        *(("other", value) for value in (-(2**53), 3, 4, 0.5, 1.5, 2)),
        ("executive", 0),
    ]
    with pytest.raises(CoreError, match="needs task= 'one' or 'other'"):
        beacons.core.command(0, "signal", **arguments)


def test_a_python_task_refuses_by_a_value_error_and_fails_by_any_other(beacons):
    arguments = {"first": 0, "second": 0, "third": 0, "pair": [0, 0]}
    beacons.core.command(0, "signal", task="one", **arguments | {"level": 11})
    beacons.core.command(0, "signal", task="one", **arguments | {"level": 9})
    beacons.step()
    assert beacons.event_names() == ["refused_range", "refused_unable"]
    beacons.core.command(SECOND, "signal", task="one", **arguments | {"level": 8})
    with pytest.raises(CoreError, match=r'task "one" failed: .*tasks.py:\d+.*KeyError'):
        beacons.step()


def test_a_command_that_could_not_travel_is_refused_as_it_is_declared():
    with pytest.raises(CoreError, match="at most 8 numbers"):
        fsw.command(many=fsw.Parameter(columns=9))
    with pytest.raises(CoreError, match='"at_s" is taken'):
        fsw.command(at_s=fsw.Parameter())

    def trim(self, level): ...

    with pytest.raises(CoreError, match=r"must be written trim\(self, now_ns, level\)"):
        fsw.command(level=fsw.Parameter())(trim)
