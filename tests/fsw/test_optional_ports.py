"""Optional ports settle by themselves, in the same way in the core and in Python."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rigs import Rig

from fsw import Core, CoreError, TaskSetup

ONE_THRUSTER = {
    "thruster_min_thrusts_N": [0.001],
    "thruster_max_thrusts_N": [0.01],
    "thruster_min_on_times_s": [0],
}
MAGNETORQUERS = {
    "magnetorquer_axes": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    "magnetorquer_max_dipoles_A_m2": [5, 5, 5],
}
FOR_DUMPING = {"wheel_momentum": "WheelMomentum", "magnetometer": "MagneticField"}


def manager(**topics):
    return TaskSetup("manager", "thruster_manager", 1, parameters=ONE_THRUSTER, topics=topics)


def dumping(name="dumping", **topics):
    parameters = MAGNETORQUERS | {"gain_per_s": 1e-3}
    return TaskSetup(name, "momentum_dumping", 1, parameters=parameters, topics=topics)


def magnetorquer_manager():
    return TaskSetup("magnetorquers", "magnetorquer_manager", 1, parameters=MAGNETORQUERS)


def test_an_input_that_nothing_writes_is_left_unconnected():
    rig = Rig([manager()], {"thrust_request": "ThrustRequest"})
    rig.step(thrust_request={"thrust_N": [0.005]})
    assert rig.read("thruster_command")["thrust_N"][0, 0] == 0.005
    unconnected = {one.port.name for one in rig.core.wiring if not one.topic}
    assert unconnected == {"mode", "burn_request", "thruster_status", "mass"}


@pytest.mark.parametrize("topic", ["mode", "modes"])
def test_a_topic_that_is_named_must_exist(topic):
    with pytest.raises(CoreError, match=f'"{topic}" is read by task "manager" but never written'):
        Core([manager(mode=topic)], {}).start(0)


def test_an_optional_output_yields_to_another_writer():
    rig = Rig([manager()], {"thruster_health": "GyroRate"})
    rig.core.mark_device(0, "thruster", 0, healthy=False)
    rig.step()
    assert rig.event_names() == ["command_done"]
    assert len(rig.read("thruster_health")) == 0


@pytest.mark.parametrize("managers", [0, 1])
def test_a_law_gives_the_same_dipole_with_or_without_a_manager(managers):
    rig = Rig([dumping(), *[magnetorquer_manager()] * managers], FOR_DUMPING)
    inputs = {"wheel_momentum": {"momentum_N_m_s": [0, 0, 0.1]}}
    inputs["magnetometer"] = {"field_T": [3e-5, 4e-5, 0]}
    rig.step(**inputs)
    rig.core.mark_device(rig.now, "magnetorquer", 0, healthy=False)
    rig.step(**inputs)
    whole, reduced = rig.read("magnetorquer_command")["dipole_A_m2"][:, :3]
    assert whole == pytest.approx([-1.6, 1.2, 0])  # gain h x B / B^2
    assert reduced == pytest.approx([0, 1.2, 0], abs=2e-3)
    assert rig.event_names() == ["command_done"]


def test_the_magnetorquer_manager_keeps_the_limits_and_lets_a_stale_request_lapse():
    rig = Rig([magnetorquer_manager()], {"dipole_request": "DipoleRequest"})
    rig.step(dipole_request={"dipole_A_m2": [20, -10, 0]})
    for _ in range(31):
        rig.step()
    dipoles = rig.read("magnetorquer_command")["dipole_A_m2"][:, :3]
    assert dipoles[:31].tolist() == [[5, -2.5, 0]] * 31
    assert not dipoles[31].any()
    assert rig.event_names() == ["input_stale"]


@given(
    st.lists(
        st.dictionaries(
            st.sampled_from(["magnetorquer_command", "dipole_request"]),
            st.sampled_from(["", "own"]),
        ),
        min_size=1,
        max_size=3,
    )
)
def test_python_names_the_topics_that_the_core_makes(stated):
    tasks = [
        dumping(f"law_{at}", **{port: topic and f"{port}_{at}" for port, topic in topics.items()})
        for at, topics in enumerate(stated)
    ]
    core = Core(tasks, FOR_DUMPING)
    core.start(0)
    assert sorted(core.topics) == sorted(core.names["topics"])
