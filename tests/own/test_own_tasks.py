"""Flight tasks that a user writes, in Python and in C++."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from benches import table, write_bench
from flights import command

import fsw
import hil
import sil

HERE = Path(__file__).parent
SPINNING, TASKS = HERE / "spinning.toml", str(HERE / "tasks.py")
DECAY_S = 7 / 0.07  # The inertia over the gain.


def decay_s(run):
    states = run.topic("truth.state")
    return -1 / np.polyfit(states["t_s"], np.log(states["rate_rad_s"][:, 2]), 1)[0]


@pytest.fixture(scope="module")
def damped(sil_run):
    counter = {"code_file": TASKS, "period_s": 10, "offset_s": 3}
    tasks = {"doubler": counter | {"after": "counter"}, "counter": counter}
    return sil_run(SPINNING, settings={"tasks": tasks}, replayable=True)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    shutil.copy(HERE / "damper.cpp", folder)
    done = command("fsw", "build", "damper.cpp", "--out", "damper.so", cwd=folder)
    assert "warning" not in done.stderr
    return str(folder / "damper.so")


def test_a_python_task_closes_the_loop(damped):
    assert decay_s(damped) == pytest.approx(DECAY_S, rel=0.02)


def test_it_keeps_its_period_offset_and_order_on_a_topic_of_its_own(damped):
    count, doubled, gyro = (damped.topic(name) for name in ("count", "doubled", "gyro"))
    assert count["t_s"].tolist() == list(range(3, 216, 10))
    heard = [gyro["rate_rad_s"][gyro["t_s"] <= t_s, 2] for t_s in count["t_s"]]
    assert count["samples"].tolist() == list(map(len, heard))
    assert count["sum"] == pytest.approx(list(map(sum, heard)))
    assert doubled["samples"].tolist() == (2 * count["samples"]).tolist()


def test_it_replays_bit_for_bit_and_says_what_other_values_or_code_would_do(damped, tmp_path):
    assert fsw.replay(damped.folder).first is None
    first = fsw.replay(damped.folder, settings={"tasks.damper.gain_N_m_s": 0.14}).first
    assert (first.topic, first.replayed) == ("wheel_command", pytest.approx(2 * first.logged))
    (tmp_path / "other.py").write_text(Path(TASKS).read_text().replace("2 * count", "3 * count"))
    other = f"tasks.doubler.code_file={tmp_path / 'other.py'}"
    done = command("fsw", "replay", damped.folder, "--set", other, status=1)
    assert "t = 3 s, topic doubled, field samples" in done.stdout


def test_it_is_profiled(damped):
    tasks = json.loads(command("fsw", "profile", damped.folder, "--json").stdout)["tasks"]
    assert {t["name"]: t["calls"] for t in tasks} == {"damper": 216, "counter": 22, "doubler": 22}
    assert all(task["median_us"] > 0 for task in tasks)


def test_commands_tune_it_are_refused_by_it_and_stop_it():
    change = {"type": "parameter", "task": "damper", "parameter": "gain_N_m_s"}
    commands = {
        "stiffer": change | {"at_s": 50, "value": 0.14},
        "unstable": change | {"at_s": 80, "value": 11},
        "rest": {"type": "task", "task": "damper", "enabled": False, "at_s": 120},
    }
    run = sil.run(SPINNING, settings={"commands": commands})
    rates = run.topic("truth.state")["rate_rad_s"][:, 2]
    assert np.log(rates[60] / rates[110]) == pytest.approx(50 / (DECAY_S / 2), rel=0.03)
    assert rates[125] == pytest.approx(rates[-1])
    assert [event.t_s for event in run.events if "refused" in event.text.lower()] == [80]
    assert "Stopped at a gain of 0.14" in " ".join(run.summary["notes"])


def test_a_failure_ends_the_run_at_its_line_and_keeps_the_log(tmp_path):
    code = tmp_path / "broken.py"
    code.write_text(
        "import fsw\nclass Broken(fsw.Task):\n    gain_N_m_s = fsw.Parameter()\n    left = 30\n"
        "    def step(self, now_ns):\n        self.left -= 1\n        1 / self.left\n"
    )
    setting = f"tasks.damper.code_file={code}"
    done = command("sil", "run", SPINNING, "--set", setting, "--out", tmp_path / "run", status=3)
    assert f"{code}:7: ZeroDivisionError" in done.stdout + done.stderr
    assert sil.Run(tmp_path / "run").stopped["time_s"] == pytest.approx(29, abs=1)


@pytest.mark.parametrize(
    ("before", "after", "message"),
    [
        ("class Damper(fsw.Task):", "class Damper(fsw.Task)", r"tasks.py:10: SyntaxError"),
        ('Input("GyroRate")', 'Input("GyroRates")', r'tasks.py:14: .*Did you mean "GyroRate"'),
        ("gyro = fsw.Input", "gyros = fsw.Input", r'"gyros" \(GyroRate\) is read but never'),
        ("lowest=0", "lowest=1", r"spinning.toml:\d+: .*gain_N_m_s.*at least 1"),
        ("> 10", "> 0", r"tasks.py:20: ValueError: that would be unstable"),
        ("(fsw.Task)", "", "it has no subclass of fsw.Task"),
    ],
)
def test_a_mistake_in_the_code_is_refused_before_the_run(tmp_path, before, after, message):
    (tmp_path / "tasks.py").write_text(Path(TASKS).read_text().replace(before, after))
    with pytest.raises(sil.InputError, match=message):
        sil.run(SPINNING, settings={"tasks.damper.code_file": str(tmp_path / "tasks.py")})


def test_a_cpp_task_built_elsewhere_commands_the_same_bits(library, damped, tmp_path):
    setting = f"tasks.damper.code_file={library}"
    command("sil", "run", SPINNING, "--set", setting, "--replayable", "--out", tmp_path)
    ours, theirs = (run.topic("wheel_command") for run in (sil.Run(tmp_path), damped))
    assert np.array_equal(ours["torque_N_m"], theirs["torque_N_m"])
    assert fsw.replay(tmp_path).first is None


def test_both_kinds_fly_on_a_bench(library, tmp_path):
    bench = write_bench(tmp_path, {"imu": table("vn100")}, scenario=str(SPINNING))
    for code in (library, TASKS):
        run = hil.run(bench, lockstep=True, settings={"tasks.damper.code_file": code})
        assert decay_s(run) == pytest.approx(DECAY_S, rel=0.03)


def test_a_library_of_other_headers_or_no_library_is_refused(library, tmp_path):
    digest = fsw._core.headers_digest().encode()
    (tmp_path / "old.so").write_bytes(Path(library).read_bytes().replace(digest, digest[::-1]))
    (tmp_path / "text.so").write_text("no library")
    for name, cause in {"old.so": "Build it again", "text.so": "text.so"}.items():
        with pytest.raises(sil.InputError, match=cause):
            sil.run(SPINNING, settings={"tasks.damper.code_file": str(tmp_path / name)})


def test_a_node_cannot_have_them(tmp_path):
    done = command("sil", "parameters", SPINNING, "--out", tmp_path / "node", status=2)
    assert "damper" in done.stderr


def test_show_gives_the_schedule_and_each_topics_writer_and_readers():
    counter = f'tasks.counter={{code_file="{TASKS}", period_s=10, offset_s=3}}'
    shown = command("sil", "show", SPINNING, "--set", counter).stdout
    lines = [" ".join(line.split()) for line in shown.splitlines()]
    assert "counter 10 3 Counter in tasks.py" in lines
    assert "gyro GyroRate sensor, 1 s damper, counter" in lines
    assert "wheel_command WheelCommand damper the actuators" in lines
