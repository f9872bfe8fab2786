"""Commands from Python, against a core with one wheel manager."""

import numpy as np
import pytest

from fsw import Core, CoreError, TaskSetup

SECOND = 10**9
AXES = np.vstack([np.eye(3), np.ones(3) / np.sqrt(3)])
WHEELS = {
    "wheel_axes": AXES,
    "wheel_inertias_kg_m2": [0.01] * 4,
    "wheel_max_torques_N_m": [1] * 4,
    "wheel_max_momenta_N_m_s": [1] * 4,
    "answer_tolerance_N_m_s": 1e3,
}
TORQUE = [0.01, 0.02, -0.03]


class Rig:
    def __init__(self):
        task = TaskSetup("wheels", "wheel_manager", 1, parameters=WHEELS)
        self.core = Core([task], {"torque_request": "TorqueRequest", "wheel_speeds": "WheelSpeeds"})
        self._commands = self.core.reader("wheel_command", depth=8)
        self._health = self.core.reader("wheel_health")
        self._events = self.core.reader("events", depth=1000)
        self.core.start(0)
        self._now = 0

    def step(self, age_s=0):
        """The torques that the frame commanded, message by message."""
        self.core.publish("torque_request", self._now - age_s * SECOND, torque_N_m=TORQUE)
        self.core.step(self._now)
        self._now += SECOND
        return self._commands.read()["torque_N_m"][:, :4]

    def events(self):
        rows = self._events.read()[["time_ns", "code", "value"]].tolist()
        return [(t // SECOND, self.core.event_kinds[code].name, value) for t, code, value in rows]

    def spans(self):
        return bool(self._health.read()["spans_three_axes"][0])


@pytest.fixture
def rig():
    return Rig()


def test_a_parameter_changes_in_the_first_frame_at_or_after_its_time(rig):
    number = rig.core.set_parameter(25 * SECOND // 10, "wheels", "max_age_s", 5)
    assert [rig.step(age_s=10).any() for _ in range(5)] == [True] * 3 + [False] * 2
    assert rig.events()[:2] == [(0, "command_stored", number), (3, "command_done", number)]


def test_commands_run_by_their_times_and_those_of_one_time_by_their_arrival(rig):
    times = np.random.default_rng(1).integers(1, 6, 40).tolist()
    for second in times:
        rig.core.enable_task(second * SECOND, "wheels")
    for _ in range(6):
        rig.step()
    done = [(t, int(number)) for t, name, number in rig.events() if name == "command_done"]
    assert done == sorted(zip(times, range(40), strict=True))


@pytest.mark.parametrize(
    ("name", "value", "answer"),
    [
        ("max_age_s", -1, "refused_range"),
        ("max_age_s", np.nan, "refused_range"),
        ("answer_memory_s", 0, "refused_range"),
        ("max_age_s", [0, 0], "refused_count"),
        ("max_age_s", [0] * 9, "refused_count"),
        ("max_age_s", [], "refused_count"),
        ("wheel_max_torques_N_m", 1e-9, "refused_fixed"),
        ("drained_share", 0.99, "refused_conflict"),
    ],
)
def test_a_bad_value_is_refused_with_its_reason_and_changes_nothing(rig, name, value, answer):
    before = rig.step(age_s=1)
    rig.core.set_parameter(0, "wheels", name, value)
    rig.core.set_parameter(0, "wheels", "saturated_share", 0.9)  # Sound only beside the old values.
    assert np.array_equal(rig.step(age_s=1), before)
    assert rig.events() == [(1, answer, 0), (1, "command_done", 1)]


@pytest.mark.parametrize(
    ("fields", "answer"),
    [
        ({"kind": 1, "target": 4}, "refused_not_taken"),
        ({"kind": 99}, "refused_not_taken"),
        ({"kind": 2, "target": 1, "count": 1}, "refused_no_target"),
        ({"kind": 2, "item": -1, "count": 1}, "refused_no_target"),
        ({"kind": 3, "target": -1}, "refused_no_target"),
        ({"kind": 3, "item": 2}, "refused_range"),
        ({"kind": 4, "target": 2**40}, "refused_no_target"),
        ({"kind": 5, "target": 4}, "refused_no_target"),
    ],
)
def test_the_core_checks_the_numbers_of_a_raw_command(rig, fields, answer):
    rig.core.publish("commands", 0, id=77, **fields)
    assert rig.step().any()
    assert rig.events() == [(0, answer, 77)]


def test_a_full_store_refuses_later_commands_but_takes_one_for_now(rig):
    for _ in range(64):
        rig.core.enable_task(100 * SECOND, "wheels")
    rig.step()
    late, urgent = rig.core.enable_task(9 * SECOND, "wheels"), rig.core.enable_task(0, "wheels")
    rig.step()
    assert rig.events()[64:] == [(1, "refused_store_full", late), (1, "command_done", urgent)]


def test_commands_that_overflow_the_queue_are_counted(rig):
    for _ in range(70):
        rig.core.enable_task(0, "wheels")
    rig.step()
    assert (0, "commands_lost", 6) in rig.events()


def test_a_disabled_manager_leaves_its_actuators_off_and_is_silent_until_enabled(rig):
    rig.core.enable_task(1 * SECOND, "wheels", enabled=False)
    rig.core.enable_task(3 * SECOND, "wheels")
    frames = [rig.step().any(axis=1).tolist() for _ in range(4)]
    assert frames == [[True], [False], [], [True]]
    assert "missed_release" not in [name for _, name, _ in rig.events()]


def test_the_other_wheels_give_the_whole_torque_of_an_unhealthy_one(rig):
    rig.core.mark_device(0, "wheel", 1, healthy=False)
    [torques] = rig.step()
    assert torques[1] == 0
    assert -torques @ AXES == pytest.approx(TORQUE)
    assert rig.spans()
    rig.core.mark_device(0, "wheel", 3, healthy=False)
    assert rig.step()[0, [1, 3]].tolist() == [0, 0]
    assert not rig.spans()
    for wheel in (1, 3):
        rig.core.mark_device(0, "wheel", wheel, healthy=True)
    assert -rig.step()[0] == pytest.approx(np.linalg.pinv(AXES.T) @ TORQUE)


def test_no_task_reads_an_unhealthy_sensor(rig):
    rig.core.mark_device(1 * SECOND, "sensor", "torque_request", healthy=False)
    rig.core.mark_device(2 * SECOND, "sensor", "torque_request", healthy=True)
    assert [rig.step().any() for _ in range(3)] == [True, False, True]


@pytest.mark.parametrize(
    ("send", "complaint"),
    [
        (lambda core: core.set_mode(0, "save"), 'Did you mean "safe"'),
        (lambda core: core.enable_task(0, "wheel"), 'Did you mean "wheels"'),
        (lambda core: core.set_parameter(0, "wheels", "max_age", 1), 'Did you mean "max_age_s"'),
        (lambda core: core.set_parameter(0, "wheels", "max_age_s", "soon"), "does not fit"),
        (lambda core: core.mark_device(0, "rotor", 0, healthy=True), "no kind of device"),
        (lambda core: core.mark_device(0, "sensor", "gps", healthy=True), "not an input"),
        (lambda core: core.set_mode(2**62, "safe"), "over 139 years"),
    ],
)
def test_a_command_that_cannot_be_encoded_is_a_core_error(rig, send, complaint):
    with pytest.raises(CoreError, match=complaint):
        send(rig.core)
