"""The arbiters, with the host in the place of the tasks that contend."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from rigs import SECOND, Rig

from fsw import TaskSetup


def arbiter(kind, message, **parameters):
    topics = {"request_1": "high", "request_2": "low"}
    task = TaskSetup("arbiter", kind, 1, parameters=parameters, topics=topics)
    return Rig([task], {"high": message, "low": message})


def watching(kind, message):
    """Input 1 is outranked by the attitude arbiter's first input. Thruster 1 is for attitude."""
    parameters = {"outranked_by": [1], "attitude_thrusters": [1]}
    task = TaskSetup("arbiter", kind, 1, parameters=parameters, topics={"request_1": "law"})
    return Rig([task], {"law": message, "attitude_grant": "AttitudeGrant"})


def texts(rig):
    return [text for _, text in rig.events()]


def test_the_first_input_that_keeps_publishing_sets_the_attitude_target():
    rig = arbiter("attitude_arbiter", "AttitudeTarget", host_timeout_s=2)
    high, low = {"rate_rad_s": [1, 0, 0]}, {"rate_rad_s": [2, 0, 0]}
    rig.step(low=low)
    rig.step(low=low, high=high)
    for _ in range(4):
        rig.step(low=low)
    targets = rig.read("attitude_target")
    assert targets["rate_rad_s"][:, 0].tolist() == [2, 1, 2, 2]
    assert rig.read("attitude_grant")["input"].tolist() == [2, 1, 2]
    assert (targets["time_ns"] // SECOND).tolist() == [0, 1, 4, 5]
    assert texts(rig) == ["Following low", "Following high", "Following low"]


def test_a_request_that_is_not_finite_loses():
    rig = arbiter("attitude_arbiter", "AttitudeTarget")
    rig.step(low={"rate_rad_s": [2, 0, 0]}, high={"rate_rad_s": [np.nan, 0, 0]})
    assert rig.read("attitude_target")["rate_rad_s"][:, 0].tolist() == [2]
    assert rig.event_names() == ["input_not_finite", "granted"]


def test_a_torque_that_lapses_is_followed_by_none():
    rig = arbiter("torque_arbiter", "TorqueRequest", host_timeout_s=1)
    rig.step(low={"torque_N_m": [1, 0, 0]})
    for _ in range(4):
        rig.step()
    assert rig.read("torque_request")["torque_N_m"][:, 0].tolist() == [1, 0]


def test_thrust_is_merged_by_thruster_and_a_claim_outlasts_a_coast():
    rig = arbiter("thrust_arbiter", "ThrustRequest", host_timeout_s=1)
    low = {"thrust_N": [1, 2]}
    rig.step(low=low, high={})
    rig.step(low=low, high={"thrust_N": [0, 5]})
    rig.step(low=low, high={})
    rig.step(low=low)
    rig.step(low=low)
    thrusts = rig.read("thrust_request")["thrust_N"][:, :2].tolist()
    assert thrusts == [[1, 2], [1, 5], [1, 0], [1, 0], [1, 2]]
    assert texts(rig) == ["Following low", "Following high", "Following low"]


def test_a_stated_claim_holds_before_the_first_thrust():
    rig = arbiter("thrust_arbiter", "ThrustRequest", claims=[[1, 0]])
    rig.step(low={"thrust_N": [1, 2]}, high={})
    assert rig.read("thrust_request")["thrust_N"][0, :2].tolist() == [0, 2]


def test_the_thrust_arbiter_falls_silent_with_its_last_input():
    rig = arbiter("thrust_arbiter", "ThrustRequest", host_timeout_s=1)
    rig.step(low={"thrust_N": [1]})
    for _ in range(5):
        rig.step()
    assert rig.read("thrust_request")["thrust_N"][:, 0].tolist() == [1, 1, 0]


@given(st.lists(st.tuples(*[st.lists(st.sampled_from([0, 1]), min_size=3, max_size=3)] * 2)))
def test_a_lower_input_never_gets_a_thruster_that_a_standing_higher_one_has_used(steps):
    rig, used = arbiter("thrust_arbiter", "ThrustRequest"), np.zeros(3, bool)
    for high, low in steps:
        rig.step(high={"thrust_N": 10 * np.array(high)}, low={"thrust_N": low})
        used |= np.array(high, bool)
        wanted = np.where(used, 10 * np.array(high), low)
        assert rig.read("thrust_request")["thrust_N"][0, :3].tolist() == wanted.tolist()


def burn(thrust_N, thruster=0, duration_s=3):
    return {"thruster": thruster, "thrust_N": thrust_N, "duration_s": duration_s}


def burns(rig):
    return rig.read("burn_request")[["thruster", "thrust_N", "duration_s"]].tolist()


def test_a_burn_of_higher_priority_cancels_one_of_lower():
    rig = arbiter("burn_arbiter", "BurnRequest")
    rig.step(low=burn(1))
    rig.step(high=burn(2))
    assert burns(rig) == [(0, 1, 3), (0, 0, 0), (0, 2, 3)]
    assert rig.event_names() == ["granted", "burn_preempted", "granted"]


def test_a_burn_of_lower_priority_waits_for_the_thruster_and_cannot_cancel():
    rig = arbiter("burn_arbiter", "BurnRequest")
    rig.step(high=burn(2), low=burn(1))
    rig.step(low=burn(0, duration_s=0))
    rig.step(low=burn(1, thruster=1))
    rig.step(low=burn(1))
    assert burns(rig) == [(0, 2, 3), (1, 1, 3), (0, 1, 3)]
    assert rig.event_names() == ["granted", "burn_overruled", "granted", "granted"]


def test_orbit_thrust_is_held_while_a_higher_task_has_the_attitude():
    rig = watching("thrust_arbiter", "ThrustRequest")
    for winner in (2, 1, 1, 2):
        rig.step(law={"thrust_N": [1, 2]}, attitude_grant={"input": winner})
    assert rig.read("thrust_request")["thrust_N"][:, :2].tolist() == [
        [1, 2],
        [0, 2],
        [0, 2],
        [1, 2],
    ]
    assert rig.event_names() == ["granted", "thrust_held"]


def test_burns_are_cancelled_and_dropped_while_a_higher_task_has_the_attitude():
    rig = watching("burn_arbiter", "BurnRequest")
    rig.step(law=burn(1))
    rig.step(attitude_grant={"input": 1})
    rig.step(law=burn(2))
    rig.step(law=burn(3, thruster=1))
    assert burns(rig) == [(0, 1, 3), (0, 0, 0), (1, 3, 3)]
    assert rig.event_names() == ["granted", "burn_misdirected", "burn_misdirected", "granted"]
