"""The `sil` command as a user meets it: in its own process."""

import json
import re
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from flights import BARE

import sil

LEO = "leo-stationkeeping"
SIL = str(Path(sys.executable).parent / "sil")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch, leo_day):
    """`leo_day` has filled the cache of compiled kernels."""
    monkeypatch.chdir(tmp_path)


def command(*arguments, **options):
    done = subprocess.run([SIL, *arguments], capture_output=True, text=True, timeout=300, **options)
    assert "Traceback" not in done.stderr
    return done


def test_list_new_and_run():
    assert re.search(rf"(?m)^{LEO} +Autonomous station-keeping", command("list").stdout)
    assert command("new", "mine.toml", "--from", LEO).returncode == 0
    done = command("run", "mine.toml", "--days", "0.1", "--seed", "4")
    assert done.returncode == 0
    row = next(line for line in done.stdout.splitlines() if "power_max_W" in line).split()
    summary = json.loads(Path("runs/mine/summary.json").read_text())
    assert row[2:] == ["at", "most", "140", "140", "met"]
    assert float(row[1]) == pytest.approx(summary["metrics"]["power_max_W"], rel=1e-3)
    assert (summary["seed"], summary["passed"]) == (4, True)
    assert "Report: runs/mine/report.html" in done.stdout
    assert "Compiling" not in done.stderr


@pytest.mark.long
def test_only_a_first_run_compiles_and_it_says_so(tmp_path, monkeypatch):
    monkeypatch.setenv("STATIONKEEP_CACHE_DIR", str(tmp_path / "cache"))
    assert "Compiling" in command("run", LEO, "--days", "0.01").stderr
    cached = sorted(tmp_path.glob("cache/**/*.nbc"))
    assert "Compiling" not in command("run", BARE).stderr  # Other hardware, the same loop.
    assert "Compiling" not in command("run", LEO, "--days", "0.1", "--replayable").stderr
    assert sorted(tmp_path.glob("cache/**/*.nbc")) == cached


def test_a_missed_requirement_exits_with_1():
    done = command("run", BARE, "--set", "requirements.height_min_km.min=500")
    assert done.returncode == 1
    assert "MISSED" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["run", "absent.toml"], "neither a file nor a shipped scenario"),
        (["run", "."], "Is a directory"),
        (["run", LEO, "--days", "-1"], "--days -1: fly_days: must be above 0"),
        (["run", LEO, "--days", "nan"], "must be finite"),
        (["run", LEO, "--seed", "x"], "--seed"),
        (["run", LEO, "--set", "body.mass=3"], 'Did you mean "mass_kg"?'),
        (["run", LEO, "--out", BARE], "cannot be used as a run folder"),
        (["new", "no/such/folder.toml", "--from", LEO], "cannot be written"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(arguments, complaint):
    done = command(*arguments)
    assert done.returncode == 2
    assert complaint in done.stderr
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("arguments", [["--help"], ["run", LEO, "--set", "requirements.x.max=1"]])
def test_help_and_refusals_do_not_wait_for_the_numerical_libraries(arguments, monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    imported = {line.split("|")[-1].strip() for line in command(*arguments).stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "erfa", "jinja2"}


def test_a_re_entry_exits_with_3_and_says_when_and_why():
    done = command("run", LEO, "--set", "body.drag_area_m2=20", "--out", "fall")
    assert done.returncode == 3
    stopped = sil.Run("fall").stopped
    assert f"at {stopped['time_utc']} UTC: the spacecraft re-entered" in done.stderr
    assert "re-entered" in Path("fall/report.html").read_text()


def stopped_by(number):
    """A long run that gets a signal once it has logged some hours."""
    log = Path("out/flight.log")
    arguments = [SIL, "run", LEO, "--days", "150", "--out", "out"]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not (log.exists() and log.stat().st_size > 1e6):
            time.sleep(0.02)
        process.send_signal(number)
        return process.communicate(timeout=60)[1], process.returncode


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_a_whole_readable_run(number):
    errors, status = stopped_by(number)
    assert status == 3
    assert "it was interrupted" in errors
    run = sil.Run("out")
    assert run.log.damage is None
    assert run.topic("truth.state")["t_s"][-1] == run.summary["simulated_s"] - 120
    assert Path("out/report.html").exists()


def assert_readable_up_to_a_whole_hour(run):
    times = run.topic("truth.state")["t_s"]
    assert np.array_equal(times, 120 * np.arange(len(times)))
    assert len(times) % 30 == 0 < len(times)
    assert f"ends after batch {len(times) // 30}" in run.log.damage


def test_a_killed_run_opens_up_to_its_last_whole_batch():
    assert stopped_by(signal.SIGKILL)[1] == -signal.SIGKILL
    assert_readable_up_to_a_whole_hour(sil.Run("out"))
    with pytest.raises(sil.InputError, match="did not finish"):
        _ = sil.Run("out").metrics


def test_a_disk_that_fills_ends_the_run_with_3_and_a_readable_log():
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, 1_000_000))

    done = command("run", LEO, "--out", "out", preexec_fn=limit_file_size)
    assert done.returncode == 3
    assert "out could not be written: File too large" in done.stderr
    assert_readable_up_to_a_whole_hour(sil.Run("out"))
    assert not list(Path("out").glob("*.partial"))


def test_a_report_that_does_not_fit_is_told_in_the_stored_summary():
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, 1_000_000))

    done = command("run", LEO, "--days", "0.01", "--out", "out", preexec_fn=limit_file_size)
    assert done.returncode == 3
    assert "could not be written" in sil.Run("out").stopped["reason"]
    assert not sil.Run("out").passed
