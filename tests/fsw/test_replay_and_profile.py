import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fsw
import sil
from fsw.declarations import layout
from fsw.log import LogWriter

FSW = str(Path(sys.executable).parent / "fsw")


def command(*arguments):
    done = subprocess.run([FSW, *map(str, arguments)], capture_output=True, text=True, timeout=120)
    assert "Traceback" not in done.stderr
    return done


def edited(run, folder, topic, edit):
    """A sound log in which `edit` has changed each batch's rows of one topic."""
    writer = LogWriter(folder / "flight.log", run.log.about, run.log.topics)
    for batch in run.log.batches():
        rows = np.frombuffer(batch.get(topic, b""), layout(run.log.topics[topic].fields)).copy()
        writer.append(batch | {topic: edit(rows).tobytes()})
    writer.finish({})
    writer.close()
    return folder


@pytest.mark.parametrize("flight", ["leo_day", "eventful_run"])
def test_the_same_inputs_give_the_same_bytes_out(flight, request):
    run = request.getfixturevalue(flight)
    result = fsw.replay(run.folder)
    assert result.first is None
    assert result.frames == run.summary["simulated_s"] / 10
    for name in ("burn_request", "wheel_command", "events"):
        assert result.topics[name].replayed == len(run.topic(name)) > 0


def test_a_flight_with_offsets_fast_sensors_and_a_ragged_end_replays(tmp_path):
    settings = {
        "steps.attitude_s": 0.1,
        "sensors.gyro.period_s": 0.1,
        "tasks.wheel_manager.offset_s": 3.5,
    }
    sil.run("leo-tumble", days=0.0301, settings=settings, replayable=True, out=tmp_path)
    done = command("replay", tmp_path)
    assert (done.returncode, done.stdout[:22]) == (0, "The same, bit for bit:")


def test_one_flipped_bit_is_named_by_time_topic_and_field(eventful_run, tmp_path):
    def flip(rows):
        chosen = rows["frame"] == 1234
        rows["torque_N_m"][chosen, 2] = np.nextafter(rows["torque_N_m"][chosen, 2], 1)
        return rows

    done = command("replay", edited(eventful_run, tmp_path, "wheel_command", flip))
    assert done.returncode == 1
    assert "t = 12340 s, topic wheel_command, field torque_N_m[2]: logged" in done.stdout


def test_a_missing_output_is_one_difference_not_a_shift_of_all_the_rest(eventful_run, tmp_path):
    result = fsw.replay(edited(eventful_run, tmp_path, "mode", lambda r: r[r["frame"] != 400]))
    assert result.first[:4] == (4000, "mode", None, None)
    assert {name: t.differing for name, t in result.topics.items() if t.differing} == {"mode": 1}


def test_a_changed_input_shows_first_in_the_task_that_reads_it(eventful_run, tmp_path):
    def nudge(rows):
        rows["field_T"][rows["frame"] == 50] *= 1.001
        return rows

    first = fsw.replay(edited(eventful_run, tmp_path, "magnetometer", nudge)).first
    assert (first.t_s, first.topic) == (500, "magnetorquer_command")


def test_a_log_that_has_lost_an_input_is_refused(eventful_run, tmp_path):
    done = command("replay", edited(eventful_run, tmp_path, "gps", lambda r: r[r["frame"] != 9]))
    assert done.returncode == 2
    assert 'messages of "gps" were lost' in done.stderr


def test_set_shows_what_another_gain_would_have_commanded(leo_day, tmp_path):
    out = tmp_path / "doubled.log"
    setting = "tasks.momentum_dumping.gain_per_s=2e-3"
    done = command("replay", leo_day.folder, "--set", setting, "--out", out)
    assert done.returncode == 1
    assert "topic magnetorquer_command, field dipole_A_m2" in done.stdout
    assert "thruster_command" not in done.stdout
    logged, asked = (log.topic("magnetorquer_command") for log in (leo_day.log, fsw.FlightLog(out)))
    assert asked["dipole_A_m2"] == pytest.approx(2 * logged["dipole_A_m2"])  # The law is linear.
    assert fsw.replay(out).first is None
    assert "already exists" in command("replay", leo_day.folder, "--out", out).stderr


@pytest.mark.parametrize(
    ("setting", "complaint"),
    [
        ("tasks.in_trak.max_age_s=1", 'Did you mean "in_track"'),
        ("in_track.axis_gain=1", 'Did you mean "axis_gain_per_s3"'),
        ("tasks.in_track.max_age_s=-1", "must be at least 0"),
        ("tasks.in_track.max_age_s=soon", "must be a finite number"),
        ("tasks.in_track.thruster=hal", 'Did you mean "hall"'),
        ("environment.atmosphere.kp=4", "only keys like tasks.TASK.PARAMETER"),
        ("seed", "expected tasks.TASK.PARAMETER=VALUE"),
    ],
)
def test_a_bad_setting_is_refused(eventful_run, setting, complaint):
    done = command("replay", eventful_run.folder, "--set", setting)
    assert (done.returncode, complaint in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize("verb", ["replay", "profile"])
def test_a_log_without_inputs_says_how_to_record_them(verb, tmp_path):
    sil.run("leo-stationkeeping", days=0.01, out=tmp_path)
    done = command(verb, tmp_path)
    assert done.returncode == 2
    assert f"sil run {tmp_path}/scenario.toml --replayable" in done.stderr
    assert command(verb, tmp_path / "absent").returncode == 2


def test_a_log_that_is_cut_off_replays_as_far_as_it_goes_and_exits_with_3(eventful_run, tmp_path):
    whole = eventful_run.log.path.read_bytes()
    (tmp_path / "flight.log").write_bytes(whole[: 6 * len(whole) // 10])
    done = command("replay", tmp_path)
    assert done.returncode == 3
    assert "in 1,080 frames" in done.stdout
    assert "is cut off" in done.stderr


def test_the_profile_counts_each_tasks_calls(eventful_run):
    done = command("profile", eventful_run.folder, "--json")
    assert done.returncode == 0
    times = json.loads(done.stdout)
    calls = {task["name"]: task["calls"] for task in times["tasks"]}
    assert calls == dict.fromkeys(eventful_run.log.about["scenario"]["tasks"], 2160) | {
        "magnetorquer_manager": 2160,
        "momentum_dumping": 2110,  # It was disabled for 500 s.
    }
    for task in times["tasks"]:
        assert task["period_s"] == 10
        assert 0 < task["median_us"] <= task["p99_us"] <= task["max_us"]
        assert task["max_us"] <= times["worst_frame"]["max_us"]
        assert task["share_percent"] == pytest.approx(100 * task["max_us"] / 10e6)


def test_a_processor_that_is_too_slow_misses_the_budget(eventful_run):
    done = command("profile", eventful_run.folder, "--slowdown", "1e9")
    assert done.returncode == 1
    assert "The budget of 100 % is MISSED" in done.stdout
    for flag, value in (("--slowdown", "0"), ("--slowdown", "nan"), ("--budget-percent", "101")):
        assert command("profile", eventful_run.folder, flag, value).returncode == 2


def test_the_trace_nests_every_call_in_its_frame(eventful_run, tmp_path):
    times = fsw.profile(eventful_run.folder, slowdown=30, trace=tmp_path / "trace.json")
    slices = json.loads((tmp_path / "trace.json").read_text())["traceEvents"][1:]
    for piece in slices:
        if piece["name"] == "frame":
            free, frame_end = piece["ts"], piece["ts"] + piece["dur"]
            assert free % 10e6 == 0
        else:
            assert free <= piece["ts"] <= (free := piece["ts"] + piece["dur"]) <= frame_end
    for task in times["tasks"]:
        lengths = [piece["dur"] for piece in slices if piece["name"] == task["name"]]
        assert len(lengths) == task["calls"]
        assert np.median(lengths) == pytest.approx(task["median_us"], abs=0.01)
