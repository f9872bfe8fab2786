import ast
from pathlib import Path

import numpy as np
import pytest

import fsw
from fsw import Core, CoreError, TaskSetup
from fsw.core import c_interface
from fsw.declarations import layout, messages, task_types

POINTING = TaskSetup("pointing", "reference_attitude", 10)
ORBIT = {"orbit_estimate": "OrbitState"}
DUMPING = {"gain_per_s": 1e-3, "magnetorquer_axes": np.eye(3)}


def dumping(**parameters):
    return [TaskSetup("dump", "momentum_dumping", 10, parameters=DUMPING | parameters)]


@pytest.mark.parametrize(
    ("tasks", "inputs", "complaint"),
    [
        ([POINTING], {}, 'topic "orbit_estimate" is read by task "pointing" but never written'),
        (
            [POINTING, TaskSetup("twin", "reference_attitude", 10)],
            ORBIT,
            'topic "attitude_target" is written twice, by task "pointing" and by task "twin"',
        ),
        ([POINTING], {"orbit_estimate": "GpsFix"}, "as OrbitState .* but the host writes GpsFix"),
        ([POINTING, POINTING], ORBIT, 'task "pointing" is added twice'),
        ([TaskSetup("a", "nonsense", 1)], {}, 'no task type "nonsense"'),
        ([TaskSetup("a", "reference_attitude", 0)], ORBIT, "period must be above zero"),
        ([TaskSetup("a", "reference_attitude", 1, 1)], ORBIT, "less than the period"),
        ([TaskSetup("a", "reference_attitude", 1, topics={"x": "y"})], ORBIT, 'no port "x"'),
        ([], {"a": "Nonsense"}, 'no message "Nonsense"'),
        (dumping(), {}, 'task "dump": magnetorquer_max_dipoles_A_m2 is not set'),
        (dumping(gain_per_s=-1), {}, r"gain_per_s \(-1\) must be at least 0"),
        (dumping(gain_per_s=np.nan), {}, "must be finite"),
        (dumping(magnetorquer_axes=[1, 0]), {}, "takes rows of 3 numbers, not 2"),
        (dumping(gain=1), {}, 'no parameter "gain"'),
    ],
)
def test_start_up_refuses_by_name(tasks, inputs, complaint):
    with pytest.raises(CoreError, match=complaint):
        Core(tasks, inputs).start(0)


def test_every_field_is_declared_with_its_meaning():
    records = [*messages().values(), *(task.parameters for task in task_types().values())]
    assert len(records) > 25
    assert all(record.meaning and all(f.meaning for f in record.fields) for record in records)


def test_two_cores_in_one_process_share_nothing():
    cores = [Core([POINTING], ORBIT) for _ in range(2)]
    readers = [core.reader("attitude_target") for core in cores]
    for core in cores:
        core.start(0)
    cores[0].publish("orbit_estimate", 0, position_m=[7e6, 0, 0], velocity_m_s=[0, 7500, 0])
    for core in cores:
        core.step(0)
    assert [len(reader.read()) for reader in readers] == [1, 0]


def test_a_port_can_fly_through_the_c_interface_alone():
    ffi, sk = c_interface.load()
    core = sk.sk_create()
    assert sk.sk_add_task(core, b"wheels", b"wheel_momentum", 10**9, 0) == 0
    assert sk.sk_set_parameter(core, b"wheels", b"wheel_axes", [0, 0, 1, 1, 0, 0], 6) == 0
    assert sk.sk_set_parameter(core, b"wheels", b"wheel_inertias_kg_m2", [0.5, 0.25], 2) == 0
    assert sk.sk_connect(core, b"wheels", b"wheel_speeds", b"tachometers") == 0
    assert sk.sk_connect(core, b"wheels", b"wheel_command", b"") == 0
    speeds = sk.sk_add_input(core, b"tachometers", b"WheelSpeeds", 128)
    momentum = sk.sk_add_output(core, b"wheel_momentum", 1)
    assert sk.sk_step(core, 5) < 0
    assert ffi.string(sk.sk_error(core)) == b"the core has not started"

    assert sk.sk_start(core, 5) == 0
    assert sk.sk_publish(core, speeds, 3, ffi.new("double[16]", [2, 8]), 128) == 0
    assert sk.sk_step(core, 5) == 0
    buffer = ffi.new("char[48]")
    assert sk.sk_read(core, momentum, buffer, 48) == 1
    assert ffi.cast("sk_stamp*", buffer).time_ns == 3
    assert list(ffi.cast("double*", buffer)[3:6]) == [2, 0, 1]
    sk.sk_destroy(core)


def test_a_message_of_the_right_name_but_another_size_is_refused():
    ffi, sk = c_interface.load()
    core = sk.sk_create()
    sk.sk_add_task(core, b"pointing", b"reference_attitude", 1, 0)
    size = np.dtype(layout(messages()["OrbitState"].fields)).itemsize
    sk.sk_add_input(core, b"orbit_estimate", b"OrbitState", size + 8)
    assert sk.sk_start(core, 0) < 0
    assert f"as OrbitState ({size} bytes)" in ffi.string(sk.sk_error(core)).decode()
    sk.sk_destroy(core)


def test_the_stubs_name_everything_that_the_module_has():
    def public(names):
        return {name for name in names if not name.startswith("_")}

    stub = ast.parse((Path(fsw.__file__).parent / "_core.pyi").read_text())
    declared = {node.name: node for node in stub.body if hasattr(node, "name")}
    assert public(declared) == public(dir(fsw._core))
    for name in public(declared):
        if isinstance(declared[name], ast.ClassDef):
            members = [getattr(node, "name", "_") for node in declared[name].body]
            assert public(members) == public(vars(getattr(fsw._core, name))), name


def test_a_short_list_of_actuators_is_padded_and_other_slips_are_core_errors():
    core = Core([], {"speeds": "WheelSpeeds", "gps": "GpsFix"})
    with pytest.raises(CoreError, match="depth must be at least 1"):
        core.reader("speeds", depth=-1)
    reader = core.reader("speeds")
    core.start(0)
    core.publish("speeds", 0, speed_rad_s=[1, 2, 3])
    assert reader.read()["speed_rad_s"].tolist() == [[1, 2, 3] + [0] * 13]
    with pytest.raises(CoreError, match='does not fit the field "position_m"'):
        core.publish("gps", 0, position_m=[1, 2])
    with pytest.raises(CoreError, match="integer of nanoseconds"):
        core.step(1e9)
