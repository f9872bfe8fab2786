"""The plugin, in a user's project and a pytest of its own."""

import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

import pytest
from flights import command

OWN = Path(__file__).parents[2] / "own"
SCENARIO = f"""format = 1
extends = "{OWN / "spinning.toml"}"
metrics.spin = {{ code_file = "{OWN / "models.py"}" }}
metrics.peak = {{ code_file = "peak.py" }}
requirements = {{ spin = {{ max = 0.01 }}, peak = {{ max = PEAK }} }}
"""
PEAK = """import sil
class Peak(sil.Metric):
    def measure(self, truth, messages):
        return truth["rate_rad_s"][:, 2]
"""


@pytest.fixture(autouse=True)
def _project(tmp_path, monkeypatch, leo_day):
    monkeypatch.chdir(tmp_path)
    Path("peak.py").write_text(PEAK)


def write_scenario(peak=0.02, more=""):
    Path("spin.scenario.toml").write_text(SCENARIO.replace("PEAK", str(peak)) + more)


def run_pytest(*arguments, status=0):
    return command("pytest", "--basetemp=temporary", *arguments, status=status).stdout


def test_each_requirement_is_a_test_of_one_flight_with_xdist_and_junit():
    write_scenario(peak=0.015)
    run_pytest("-n", "2", "--junitxml=junit.xml", status=1)
    cases = {case.get("name"): case for case in ElementTree.parse("junit.xml").iter("testcase")}
    assert {name: case.find("failure") is None for name, case in cases.items()} == {
        "spin": True,
        "peak": False,
    }
    assert len(list(Path("temporary").rglob("flight.log"))) == 1
    failure = cases["peak"].find("failure").text
    assert re.search(r"peak is 0.01745\d* at t = 0 s .* must be at most 0.015", failure)
    repeat = shlex.split(re.search("Repeat it with: (.*)", failure)[1])
    assert re.search(r"peak +0.01745", command(*repeat, status=1).stdout)


def test_a_baseline_is_stored_by_the_flag_and_then_held_within_its_tolerances():
    write_scenario()
    assert "3 passed" in run_pytest("--sil-update-baselines")
    write_scenario(more="tasks.damper.gain_N_m_s = 0.072\n")
    assert re.search(r"spin is 0.006\d+, and was 0.007\d+ ± 7", run_pytest(status=1))
    stored = Path("spin.baseline.toml")
    stored.write_text(stored.read_text().replace("relative = 1e-3", "relative = 0.1"))
    assert "3 passed" in run_pytest()


def test_the_fixtures_fly_a_run_and_a_bench_only_when_one_is_named():
    write_scenario()
    Path("test_mine.py").write_text(
        "def test_run(sil_run, sil_baseline):\n"
        "    sil_baseline(sil_run('spin.scenario.toml', seed=2))\n"
        "def test_bench(hil_run):\n"
        "    assert hil_run(seconds=30, lockstep=True).summary['bench']['devices']\n"
    )
    assert "1 failed, 1 skipped" in run_pytest("test_mine.py", status=1)
    flags = "--sil-update-baselines", "--hil-bench", "leo-emulated"
    assert "2 passed" in run_pytest("test_mine.py", *flags)
    assert Path("test_mine.test_run.baseline.toml").exists()


def test_a_mistake_in_a_scenario_is_a_collection_error_with_its_line():
    write_scenario(more="sed = 3\n")
    assert 'spin.scenario.toml:6: unknown key "sed"' in run_pytest(status=2)


def test_a_project_that_does_not_use_it_imports_nothing_heavy():
    Path("test_other.py").write_text(
        "import sys\ndef test_it():\n    assert 'sil.testing.plugin' in sys.modules\n"
        "    assert not {'numpy', 'numba', 'pydantic', 'fsw._core'} & set(sys.modules)\n"
    )
    only_ours = "-p", "no:hypothesispytest"
    assert "1 passed" in run_pytest(*only_ours)
