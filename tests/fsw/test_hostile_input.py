"""Whatever the sensors say, the core commands nothing that an actuator cannot do."""

import numpy as np
import pytest

from fsw import Core, TaskSetup
from fsw.declarations import layout

AWKWARD = [np.nan, np.inf, -np.inf, 0.0, 1e308, -1e308, 1e150, 1e-310, -1.0, 7e6]
FRAMES, SPOILT = 700, range(100, 400)


def fly(run, spoil, frames=FRAMES):
    """Feeds a log's first inputs to a new core, each after `spoil`. Returns all that comes out."""
    log = next(iter(run.log.by_spacecraft().values()))
    about = log.about
    core = Core([TaskSetup(**task) for task in about["tasks"]], about["inputs"])
    readers = {name: core.reader(name, depth=20 * frames) for name in core.topics}
    core.start(about["epoch_ns"])
    logged = log.read(about["inputs"])
    for frame in range(frames):
        for name, rows in logged.items():
            fields = [field[0] for field in layout(core.topics[name].fields)]
            for row in rows[slice(*np.searchsorted(rows["frame"], [frame, frame + 1]))]:
                message = {field: np.array(row[field]) for field in ["time_ns", *fields]}
                if frame in SPOILT:
                    spoil(name, message)
                core.publish(name, int(message.pop("time_ns")), **message)
        core.step(about["epoch_ns"] + frame * about["frame_period_ns"])
    out = {name: reader.read() for name, reader in readers.items()}
    kinds = [core.event_kinds[code] for code in out["events"]["code"]]
    texts = [k.describe(v, core.names) for k, v in zip(kinds, out["events"]["value"], strict=True)]
    return out, texts


def spoiler(seed):
    random = np.random.default_rng(seed)
    share = random.choice([0.01, 0.1, 0.7])

    def spoil(_, message):
        for name, value in message.items():
            if name == "time_ns":
                value += (
                    (random.random() < share) * random.choice([-1, 1]) * 10 ** random.integers(19)
                )
            else:
                chosen = random.random(value.shape) < share
                with np.errstate(invalid="ignore"):  # Some fields are integers.
                    value[...] = np.where(chosen, random.choice(AWKWARD, value.shape), value)

    return spoil


@pytest.mark.parametrize("seed", range(8))
def test_microthrusters_get_only_safe_commands_and_the_filter_recovers(geo_ignition, seed):
    out, _ = fly(geo_ignition, spoiler(seed))
    thrust = out["thruster_command"]["thrust_N"][:, 4:12]
    assert np.isin(thrust, [0, 5e-4]).all()
    assert not any((thrust[:, a] * thrust[:, b]).any() for a, b in ((0, 3), (1, 2), (4, 6)))
    clean = geo_ignition.topic("attitude_estimate")[FRAMES - 1]["q_body_from_inertial"]
    assert abs(out["attitude_estimate"]["q_body_from_inertial"][-1] @ clean) > np.cos(1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_throttled_thrusters_get_only_safe_commands_and_stay_lit(formation_hour, seed):
    # The main thruster stays off until the attitude observer has settled again.
    out, _ = fly(formation_hour, spoiler(seed), frames=1400)
    thrust = out["thruster_command"]["thrust_N"][:, :9]
    lowest, highest = 1e-3 * np.array([[0.45, *[0.05] * 8], [18, *[2] * 8]])
    assert ((thrust == 0) | ((thrust >= lowest) & (thrust <= highest))).all()
    assert (np.abs(out["magnetorquer_command"]["dipole_A_m2"]) <= 30).all()
    assert (np.abs(out["acceleration_request"]["acceleration_m_s2"]) <= 1.5e-6).all()
    assert np.isfinite(out["force_request"]["force_N"][-1]).all()
    assert (thrust[-1] > 0).all()


@pytest.mark.parametrize("seed", range(12))
def test_commands_stay_finite_and_in_range_and_the_core_recovers(leo_day, seed):
    out, _ = fly(leo_day, spoiler(seed))
    thrust, on_time = (out["thruster_command"][key] for key in ("thrust_N", "on_time_s"))
    assert len(thrust) == len(out["wheel_command"]) == len(out["magnetorquer_command"]) == FRAMES
    assert (np.abs(out["wheel_command"]["torque_N_m"]) <= 0.02).all()
    assert (np.abs(out["magnetorquer_command"]["dipole_A_m2"]) <= 5).all()
    assert (
        (thrust[:, :2] == 0) | ((thrust[:, :2] >= [2.5e-3, 0.01]) & (thrust[:, :2] <= [6e-3, 0.05]))
    ).all()
    assert ((on_time >= 0) & (on_time <= 60)).all()

    assert out["mode"]["mode"][-1] == 3
    clean = leo_day.topic("orbit_estimate")[FRAMES - 2]["position_m"]
    assert np.linalg.norm(out["orbit_estimate"]["position_m"][-1] - clean) < 30


@pytest.mark.parametrize(
    ("topic", "field", "value", "said"),
    [
        ("gps", "position_m", np.nan, "Ignoring gps: it is not finite"),
        ("gps", "position_m", 0.0, "Ignoring gps: its value or its time is impossible"),
        ("gps", "position_m", 4e6, "Ignoring gps: it repeats one value exactly"),
        ("gps", "time_ns", 10**18, "Ignoring gps: its value or its time is impossible"),
        ("star_tracker", "q_body_from_inertial", 0.0, "Nothing fresh on star_tracker"),
        ("gyro", "rate_rad_s", np.inf, "To safe mode: the body's rate is not known"),
        ("magnetometer", "field_T", np.nan, "Ignoring magnetometer: it is not finite"),
        ("wheel_speeds", "time_ns", 0, "Fresh data on wheel_speeds again"),
    ],
)
def test_a_lasting_fault_of_one_input_is_one_event_for_each_reader(
    leo_day, topic, field, value, said
):
    def spoil(name, message):
        if name == topic:
            message[field][...] = value

    assert 1 <= fly(leo_day, spoil)[1].count(said) <= 2


@pytest.mark.parametrize("seed", range(12))
def test_the_activities_and_the_safe_mode_command_nothing_bad_and_recover(imager_run, seed):
    out, _ = fly(imager_run, spoiler(seed), frames=2500)
    assert (np.abs(out["wheel_command"]["torque_N_m"]) <= 7e-3).all()
    assert (np.abs(out["magnetorquer_command"]["dipole_A_m2"]) <= 1).all()
    assert np.isin(out["thruster_command"]["thrust_N"], [0, 3.5e-4]).all()
    assert np.isfinite(out["attitude_target"]["q_target_from_inertial"]).all()
    assert np.isfinite(out["torque_request"]["torque_N_m"][-1]).all()
    assert np.isfinite(out["thrust_availability"]["duty"][-1])
