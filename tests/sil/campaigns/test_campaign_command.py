"""`sil campaign`, on local processes and on a real Dask cluster."""

import csv
import json
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from flights import command

import sil

OWN, BIN = Path(__file__).parents[2] / "own", Path(sys.executable).parent
RUNS = 12
SCENARIO = f"""format = 1
extends = "{OWN / "spinning.toml"}"
sensors.gyro.angle_random_walk_rad_sqrt_s = 1e-4
tasks.damper.code_file = "tasks.py"
metrics.spin.code_file = "{OWN / "models.py"}"
forces.trap = {{ code_file = "trap.py", period_s = 1000 }}
requirements.spin.max = 0.008

[dispersions]
"tasks.damper.gain_N_m_s" = "sweep(0.03, 0.1)"
"body.inertia_kg_m2" = "percent(10)"
"""
TRAP = '''"""While the file that $TRAP names exists, a run takes it away and does what it says."""
import os, signal, time
from pathlib import Path
import sil
from neighbour import TORQUE_N_M

class Trap(sil.Force):
    def torque_N_m(self, truth):
        trap, taken = Path(os.environ["TRAP"]), Path(os.environ["TRAP"] + ".taken")
        try:
            trap.rename(taken)
        except FileNotFoundError:
            return TORQUE_N_M
        time.sleep(600 * (taken.read_text() == "hang"))
        os.kill(os.getpid(), signal.SIGKILL)
'''


@pytest.fixture(scope="module")
def project(tmp_path_factory, leo_day):
    folder = tmp_path_factory.mktemp("project")
    shutil.copy(OWN / "tasks.py", folder)
    files = {"spin.toml": SCENARIO, "trap.py": TRAP, "neighbour.py": "TORQUE_N_M = [0, 0, 0]\n"}
    for name, text in files.items():
        (folder / name).write_text(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TRAP", str(folder / "trap"))
        yield folder


def arguments(project, out, *flags):
    return ["campaign", project / "spin.toml", "--runs", str(RUNS), "--out", out, *flags]


def table(project, out, *flags):
    command("sil", *arguments(project, out, *flags), status=1)
    return (out / "runs.csv").read_text()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture(scope="module")
def alone(project):
    return table(project, project / "alone", "--jobs", "1")


def test_the_table_has_each_runs_seed_draws_and_metrics(alone, project):
    rows = list(csv.DictReader(alone.splitlines()))
    assert [(int(row["run"]), int(row["seed"])) for row in rows] == [
        (run + 1, run // 2 + 1) for run in range(RUNS)
    ]
    for row in rows:
        inertia = json.loads(row["body.inertia_kg_m2"])[2][2]
        decays = 216 * float(row["tasks.damper.gain_N_m_s"]) / inertia
        mean = 0.0174533 * (1 - 2.71828**-decays) / decays
        assert float(row["spin"]) == pytest.approx(mean, rel=0.02)
        assert row["passed"] == str(mean < 0.008).lower()
    report = (project / "alone" / "report.html").read_text()
    assert "6 of 12 passed (50.0 %; 95 % confidence: 25.4 to 74.6 %)" in report


def test_the_printed_command_repeats_a_run_alone(alone, project, tmp_path):
    line = (project / "alone" / "repeat.txt").read_text().splitlines()[4]
    command(*shlex.split(line, comments=True), "--out", tmp_path, status=1)
    row = list(csv.DictReader(alone.splitlines()))[4]
    assert sil.Run(tmp_path).metrics["spin"] == float(row["spin"])


def test_two_workers_give_the_same_table_though_one_is_killed(alone, project, tmp_path):
    (project / "trap").write_text("die")
    assert table(project, tmp_path, "--jobs", "2") == alone
    assert not (project / "trap").exists()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_campaign_resumes(alone, project, tmp_path, how):
    (project / "trap").write_text("hang")
    journal, words = tmp_path / "journal.jsonl", arguments(project, tmp_path, "--jobs", "2")
    in_background = ["sh", "-c", 'trap "" INT; exec "$@"', "sh", BIN / "sil"]
    with subprocess.Popen([*in_background, *words], stdout=subprocess.DEVNULL) as process:
        wait_until(lambda: journal.exists() and journal.read_text().count("\n") == RUNS)
        process.send_signal(how)
    assert process.returncode == (3 if how == signal.SIGINT else -how)
    assert f"{RUNS - 1} of {RUNS} runs are done" in command("sil", *words, status=1).stderr
    assert (tmp_path / "runs.csv").read_text() == alone


def test_another_campaigns_folder_is_not_resumed(alone, project):
    done = command("sil", *arguments(project, project / "alone", "--seed", "9"), status=2)
    assert "--overwrite" in done.stderr
    assert (project / "alone" / "runs.csv").read_text() == alone


def test_a_run_that_cannot_start_loses_no_other(project, tmp_path):
    varied = "--vary", "body.propellant_kg=normal(0, 1)", "--jobs", "1"
    rows = list(csv.DictReader(table(project, tmp_path, *varied).splitlines()))
    is_refused = [float(row["body.propellant_kg"]) < 0 for row in rows]
    assert 0 < sum(is_refused) < RUNS
    assert ["propellant_kg" in row["failure"] for row in rows] == is_refused
    assert [row["spin"] == "" for row in rows] == is_refused


@pytest.fixture
def scheduler(project, tmp_path):
    found, local = tmp_path / "scheduler.json", ["--host", "127.0.0.1", "--no-dashboard"]
    local += ["--dashboard-address", "127.0.0.1:0"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    dask = [BIN / "dask", "scheduler", *local, "--port", "0", "--scheduler-file", found]
    processes = [subprocess.Popen(dask, **quiet)]
    try:
        wait_until(lambda: found.exists() and found.read_text().endswith("}"))
        address = json.loads(found.read_text())["address"]
        dask = [BIN / "dask", "worker", address, *local, "--nthreads", "1", "--no-nanny"]
        processes += [subprocess.Popen(dask, **quiet) for _ in range(2)]
        yield address
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.long
def test_dask_gives_the_same_table_from_sent_files_though_a_worker_is_killed(
    alone, project, scheduler, tmp_path
):
    (project / "trap").write_text("die")
    assert table(project, tmp_path / "first", "--scheduler", scheduler) == alone
    assert not (project / "trap").exists()

    # The worker that is left has run the old neighbour, and cannot find the new one on a disk.
    copy, out = shutil.copytree(project, tmp_path / "copy"), tmp_path / "second"
    (copy / "neighbour.py").write_text("TORQUE_N_M = [0, 0, -1e-3]\n")
    words = arguments(copy, out, "--scheduler", scheduler)
    with subprocess.Popen([BIN / "sil", *words], stdout=subprocess.DEVNULL) as process:
        wait_until((out / "journal.jsonl").exists)
        shutil.rmtree(copy)
    assert process.returncode == 0, "with that torque, every run passes"
