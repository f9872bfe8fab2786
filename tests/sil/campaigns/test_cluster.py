"""Campaigns on a Dask cluster whose workers, or whose scheduler, die."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import pytest
from flights import BARE, command

pytestmark = pytest.mark.long

BIN = Path(sys.executable).parent
LOCAL = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
SCENARIO = f"""format = 1
extends = "{BARE}"
forces.trap = {{ code_file = "trap.py", period_s = 100000, number = 0 }}
dispersions."forces.trap.number" = "sweep(1, 2, 3, 4, 5, 6)"
"""
TRAP = """import os, signal, sil, fsw

class Trap(sil.Force):
    number = fsw.Parameter("")
    has_started = False

    def torque_N_m(self, truth):
        if not self.has_started:
            self.has_started = True
            with open({starts!r}, "a") as file:
                file.write(f"{{self.number:.0f}}\\n")
            if self.number == 2:
                os.kill(os.getpid(), signal.SIGKILL)
        return [0, 0, 0]
"""


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        (folder / "trap.toml").write_text(SCENARIO)
        (folder / "trap.py").write_text(TRAP.format(starts=str(folder / "starts")))

    def start(self, *words, **variables):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": self.folder}
        words, env = [BIN / "dask", *words, *LOCAL], os.environ | variables
        self.processes.append(subprocess.Popen(words, env=env, start_new_session=True, **quiet))

    def start_scheduler(self, **variables):
        found = self.folder / "scheduler.json"
        self.start("scheduler", "--port", "0", "--scheduler-file", found, **variables)
        wait_until(lambda: found.exists() and found.read_text().endswith("}"))
        self.address = json.loads(found.read_text())["address"]
        flags = "--scheduler", self.address, "--out", self.folder / "out"
        return "campaign", self.folder / "trap.toml", *flags

    def waiting_campaign(self):
        words = self.start_scheduler()
        streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        campaign = subprocess.Popen([BIN / "sil", *words], start_new_session=True, **streams)
        self.processes.append(campaign)
        assert "The cluster has no worker" in campaign.stderr.readline()
        return campaign


@pytest.fixture
def cluster(tmp_path):
    yield (made := Cluster(tmp_path))
    for process in made.processes:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.mark.parametrize(
    ("workers", "threads", "variables"),
    [(2, 1, {}), (1, 2, {}), (1, 1, {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"})],
    ids=["default", "shared worker", "no failure allowed"],
)
def test_a_run_that_kills_its_worker_starts_three_times_and_harms_no_other(
    cluster, workers, threads, variables
):
    words = cluster.start_scheduler(**variables)
    cluster.start("worker", cluster.address, f"--nworkers={workers}", f"--nthreads={threads}")
    command("sil", *words, status=3)
    assert Counter((cluster.folder / "starts").read_text().split())["2"] == 3
    rows = list(csv.DictReader((cluster.folder / "out/runs.csv").read_text().splitlines()))
    lost = "It was lost 3 times: its worker died"
    assert [row["failure"] for row in rows] == ["", lost, "", "", "", ""]


def test_a_scheduler_that_dies_breaks_the_campaign_off_and_blames_no_run(cluster):
    campaign = cluster.waiting_campaign()
    cluster.processes[0].kill()
    errors = campaign.communicate(timeout=120)[1]
    assert campaign.returncode == 3
    assert f"the scheduler at {cluster.address} has gone" in errors
    assert "Traceback" not in errors
    assert (cluster.folder / "out/runs.csv").read_text().count("\n") == 1


def test_a_worker_of_another_version_that_joins_later_flies_nothing(cluster):
    campaign = cluster.waiting_campaign()
    older = cluster.folder / "older.py"
    older.write_text("import sil.campaigns.worker as worker\nworker._VERSION = '0.0.1'\n")
    cluster.start("worker", cluster.address, "--no-nanny", "--preload", older)
    errors = campaign.communicate(timeout=120)[1]
    assert campaign.returncode == 3
    assert "has 0.0.1" in errors
    assert not (cluster.folder / "starts").exists()
