"""The sequencer alone, set up by numbers as a port in C would."""

from pathlib import Path
from zlib import crc32

import pytest
from rigs import SECOND, Rig

from fsw import CoreError, TaskSetup

OWN = str(Path(__file__).parents[1] / "own" / "tasks.py")
ORBIT = {"position_m": [7e6, 0, 0], "velocity_m_s": [0, 7500, 0]}
NO_LIMIT = 1e300


def rig_with(watched="", **tables):
    """Task 1 points in phase 0, and task 2 is in charge in phase 1."""
    parameters = {"phase_count": 2, "tasks_in_charge": [[0, 1], [1, 2]]} | tables
    tasks = [
        TaskSetup("phases", "phase_sequencer", 1, 0, parameters, {"watched_1": watched}),
        TaskSetup("pointing", "reference_attitude", 1),
        TaskSetup("beacon", "Beacon", 1, code_file=OWN),
    ]
    return Rig(tasks, {"orbit_estimate": "OrbitState", "mode": "ModeStatus"})


def changes(rig):
    rows = rig.read("mission_phase")
    return [
        (time_ns // SECOND, *rest)
        for time_ns, *rest in rows[["time_ns", "phase", "cause"]].tolist()
    ]


def test_a_task_runs_only_in_its_phase_and_phases_end_on_their_times():
    rig = rig_with(end_times=[[0, 3, 0], [1, 100, 0], [1, 5, 1]])
    for _ in range(7):
        rig.step(orbit_estimate=ORBIT)
    assert changes(rig) == [(0, 0, 0), (3, 1, 1), (5, 2, 1)]
    assert len(rig.read("attitude_target")) == 3
    assert rig.event_names() == ["phase_started", "phase_started", "in_charge", "phases_complete"]


def test_only_an_event_of_the_phase_itself_ends_it():
    rig = rig_with(end_times=[[0, 2, 0]], end_events=[[1, 2, crc32(b"heard")]])
    signal = {"first": 0, "second": 0, "third": 0, "pair": [0, 0]}
    for seconds in (1, 5):
        rig.core.command(seconds * SECOND, "signal", **signal)
    for _ in range(7):
        rig.step()
    assert changes(rig) == [(0, 0, 0), (2, 1, 1), (5, 2, 2)]


def test_a_condition_must_hold_in_every_message_for_its_time():
    rig = rig_with("orbit_estimate", end_conditions=[[0, 1, 3, 3, 0, 5, NO_LIMIT, 2]])
    for speed in (1, 1, 0.9, 1, 1, 1, 1):
        rig.step(orbit_estimate={"position_m": [7e6, 0, 0], "velocity_m_s": [0, 3 * speed, -4]})
    assert changes(rig) == [(0, 0, 0), (5, 1, 3)]


def test_a_message_from_before_a_phase_does_not_end_it():
    rig = rig_with("mode", end_times=[[0, 1, 0]], end_conditions=[[1, 1, 0, 1, 1, 3, 3, 0]])
    for message in ({"mode": {"mode": 3}}, {}, {}, {"mode": {"mode": 4}}, {"mode": {"mode": 3}}):
        rig.step(**message)
    assert changes(rig) == [(0, 0, 0), (1, 1, 1), (4, 2, 3)]


def test_a_command_starts_any_phase_and_a_disabled_task_stays_off():
    rig = rig_with()
    rig.core.command(SECOND, "start_phase", phase=1)
    rig.core.command(2 * SECOND, "start_phase", phase=0)
    rig.core.enable_task(3 * SECOND, "pointing", enabled=False)
    rig.core.command(4 * SECOND, "start_phase", phase=0)
    rig.core.command(4 * SECOND, "start_phase", phase=2)
    for _ in range(6):
        rig.step(orbit_estimate=ORBIT)
    assert changes(rig) == [(0, 0, 0), (1, 1, 4), (2, 0, 4), (4, 0, 4)]
    assert (rig.read("attitude_target")["time_ns"] // SECOND).tolist() == [0, 2]
    assert rig.event_names()[-1] == "refused_no_target"


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"tasks_in_charge": [[0, 3]]}, "must name other tasks"),
        ({"tasks_in_charge": [[0, 0]]}, "must name other tasks"),
        ({"end_times": [[2, 1, 0]]}, "a phase below phase_count"),
        ({"end_events": [[0, 1, crc32(b"heard")]]}, "an event that its task lacks"),
        ({"end_conditions": [[0, 2, 0, 1, 0, 0, 1, 0]]}, "a port that is not connected"),
        ({"end_conditions": [[0, 1, 1, 2, 0, 0, 1, 0]]}, 'outside the message of "mode"'),
        ({"end_conditions": [[0, 1, 0, 0, 0, 0, 1, 0]]}, 'outside the message of "mode"'),
    ],
)
def test_tables_that_point_nowhere_are_refused(tables, cause):
    with pytest.raises(CoreError, match=cause):
        rig_with("mode", **tables)
