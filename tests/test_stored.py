"""Files that earlier versions stored still open, whole."""

import csv
import json
import runpy
import shutil
import tomllib
from pathlib import Path

import pytest
from flights import command
from nodes import command_gaps, running

import fsw
import sil
from hil.bench.loader import load_bench
from sil.campaigns.journal import Journal
from sil.campaigns.worker import Bundle
from sil.environment.table_file import read_table
from sil.loading.loader import load
from sil.testing import baseline

STORED = Path(__file__).parent / "stored"
contents = runpy.run_path(STORED.parents[1] / "tools" / "store_samples.py")["contents"]


def each(*patterns):
    paths = [path for pattern in patterns for path in sorted(STORED.glob(f"*/{pattern}"))]
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(STORED)))


@each("*/flight.log")
def test_a_run_has_every_row_event_and_figure_and_gives_a_report(path, tmp_path):
    run, then = sil.Run(path.parent), json.loads(path.with_name("contents.json").read_text())
    assert run.log.damage is None
    assert run.topics == list(then["topics"])
    assert contents(run) == then
    assert run.metrics == json.loads(path.with_name("summary.json").read_text())["metrics"]
    assert run.summary["scenario"] in run.report(tmp_path / "report.html").read_text()


@each("run/flight.log")
def test_a_log_still_feeds_the_core(path, tmp_path):
    fsw.replay(path.parent, out=tmp_path / "again.log")
    then, now = (
        fsw.FlightLog(log).topic("wheel_command") for log in (path, tmp_path / "again.log")
    )
    assert then["torque_N_m"].any()
    assert now["torque_N_m"] == pytest.approx(then["torque_N_m"], abs=1e-9)


@each("run/flight.log")
def test_a_replay_compares_what_both_have_and_lists_the_rest(path):
    result = fsw.replay(path.parent)
    assert "dipole_request" in result.only_replayed
    assert result.only_logged == {}
    assert result.topics["events"].logged > 0
    # The reference orbit's integrator has since been corrected, by 0.2 mm over this log.
    differing = {name for name, topic in result.topics.items() if topic.differing}
    assert differing <= {"reference_orbit", "reference_elements"}


@each("typed.toml", "*/scenario.toml")
def test_a_scenario_flies(path):
    run = sil.run(path)
    assert run.passed
    assert run.summary["simulated_s"] == pytest.approx(load(str(path)).scenario.flown_s, abs=10)


@each("bench.toml", "bench/bench.resolved.toml")
def test_a_bench_has_its_device(path):
    assert load_bench(str(path)).bench.devices["gps"].protocol == "ubx"


@each("table.toml")
def test_a_guidance_table_has_its_nodes(path):
    assert read_table(str(path)).nodes.tolist() == tomllib.loads(path.read_text())["nodes"]


@each("node.parameters")
def test_a_node_starts(path):
    with running(path) as node:
        assert node.address.startswith("udp://127.0.0.1:")


@each("node.parameters")
def test_a_node_flies_the_scenario_that_its_file_was_written_from(path):
    scenario = path.with_name("typed.toml")
    with running(path) as node:
        remote = sil.run(scenario, days=0.02, replayable=True, node=node.address)
        with pytest.raises(sil.InputError, match="its core is not this scenario's"):
            sil.run(scenario, settings={"phases.only.tasks": ["in_track"]}, node=node.address)
    assert "from an earlier release" in " ".join(remote.summary["notes"])
    assert max(command_gaps(remote, sil.run(scenario, days=0.02, replayable=True)).values()) == 0


@each("site-overflight.parameters")
def test_a_node_flies_a_shipped_scenario_that_has_since_gained_a_task(path):
    with running(path) as node:
        remote = sil.run(path.stem, days=0.02, replayable=True, node=node.address)
    assert 'That file has no task "mode_manager".' in remote.summary["notes"]
    local = sil.run(path.stem, days=0.02, replayable=True)
    assert remote.metrics["delta_v_m_s"] == local.metrics["delta_v_m_s"] > 0


@each("baseline.toml")
def test_a_baseline_tells_its_run_from_another(path):
    metrics = sil.Run(path.with_name("run")).metrics
    assert baseline.differences(path, metrics) == []
    assert len(baseline.differences(path, metrics | {"propellant_kg": 1.0})) == 1


@each("campaign/journal.jsonl")
def test_a_journal_has_the_runs_of_its_table(path, tmp_path):
    folder = shutil.copytree(path.parent, tmp_path / "campaign")
    digest = json.loads(path.read_text().splitlines()[0])["digest"]
    journal = Journal(folder, Bundle("", {}, digest), overwrite=False)
    seeds = [row["seed"] for row in journal.rows()]
    journal.close()
    table = csv.DictReader(path.with_name("runs.csv").read_text().splitlines())
    assert seeds == [int(row["seed"]) for row in table] == [1, 2]


@each("run")
def test_a_run_exports(path, tmp_path):
    command("sil", "export", path, "--format", "oem", "--out", tmp_path / "orbit.oem")
    assert (tmp_path / "orbit.oem").read_text().startswith("CCSDS_OEM_VERS")
