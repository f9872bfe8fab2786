"""Ground agents are chosen by messages, and a new one takes one file and one line."""

import json
import runpy
from math import ceil, log
from pathlib import Path

import pytest
from copies import PackageCopy
from flights import BARE, THRUSTER, scenario_with

import hil
import sil
from sil.ground import agents

EXAMPLE = Path(__file__).parents[2] / "examples" / "propellant_reserve.py"
TASK = {"code_file": str(Path(__file__).with_name("tasks.py")), "period_s": 1}
SETTINGS = {
    "duration_days": 0.02,
    "body.propellant_kg": 0.1,
    "thrusters.main": THRUSTER | {"specific_impulse_s": 100},
    "sensors.mass": {"period_s": 10, "propellant_sigma_kg": 0},
    "tasks.burn": TASK,
}
EXHAUST_M_S = 9.80665 * 100
SEEN_S = 10 * ceil(0.09 / (0.1 / EXHAUST_M_S) / 10)
"""The first reading with at most a tenth of the propellant. The thrust ends one second later."""
DELTA_V_M_S = EXHAUST_M_S * log(100 / (100 - (SEEN_S + 1) * 0.1 / EXHAUST_M_S))
NOTE = f"The ground stopped all thrust at {SEEN_S} s, to keep a reserve."


@pytest.fixture
def with_reserve(monkeypatch):
    monkeypatch.setattr(agents, "AGENTS", [*agents.AGENTS, runpy.run_path(EXAMPLE)["AGENT"]])


@pytest.mark.long
def test_one_file_and_one_line_add_an_agent(tmp_path):
    copy = PackageCopy(tmp_path)
    copy.add_module(EXAMPLE, "sil/ground/agents", after="tour")
    code = f"import json; print(json.dumps(sil.run({BARE!r}, settings={SETTINGS!r}).summary))"
    summary = json.loads(copy.python(code))
    assert summary["metrics"]["delta_v_m_s"] == pytest.approx(DELTA_V_M_S, rel=1e-6)
    assert NOTE in summary["notes"]


@pytest.mark.usefixtures("with_reserve")
def test_an_agent_answers_in_the_next_tick_and_leaves_the_timeline_its_numbers():
    late = {"type": "task", "task": "burn", "enabled": False, "at_s": 1500}
    run = sil.run(BARE, settings=SETTINGS | {"commands.late": late})
    assert run.metrics["delta_v_m_s"] == pytest.approx(DELTA_V_M_S, rel=1e-6)
    assert run.topic("commands")[["t_s", "id"]].tolist() == [(SEEN_S + 1, 1), (1500, 0)]
    assert NOTE in run.summary["notes"]


@pytest.mark.usefixtures("with_reserve")
def test_it_answers_as_soon_in_a_fleet():
    run = sil.run(BARE, settings=SETTINGS | {"spacecraft": {"a": {}, "b": {}}})
    for craft in "ab":
        assert run.metrics[f"{craft}_delta_v_m_s"] == pytest.approx(DELTA_V_M_S, rel=1e-6)


@pytest.mark.usefixtures("with_reserve")
def test_it_answers_as_soon_on_a_bench(tmp_path):
    (tmp_path / "bench.toml").write_text(f'format = 1\nscenario = "{BARE}"')
    run = hil.run(tmp_path / "bench.toml", lockstep=True, settings=SETTINGS)
    assert run.metrics["delta_v_m_s"] == pytest.approx(DELTA_V_M_S, rel=1e-6)


@pytest.mark.parametrize(
    ("scenario", "wanted"),
    [
        (BARE, []),
        ("orbit-keeping", ["EarthOrientationUploads"]),
        ("site-overflight", ["EarthOrientationUploads", "TourTasking"]),
        ("predictive-orbit-control", ["SlotUploads", "EarthOrientationUploads"]),
    ],
)
def test_a_flight_has_only_the_agents_that_it_needs(scenario, wanted):
    assert [type(one).__name__ for one in agents.agents_for(scenario_with({}, scenario))] == wanted


def test_a_tour_is_the_same_whatever_its_topic_is_called():
    settings = {"tasks.overflight.topics.visit": "arrival"}
    usual, renamed = (sil.run("single-target-full", settings=one) for one in ({}, settings))
    assert len(renamed.topic("arrival")) == 1
    assert renamed.summary["simulated_s"] == usual.summary["simulated_s"]
    assert renamed.metrics == usual.metrics


def test_a_forecast_is_written_whatever_the_topics_are_called(tmp_path):
    topics = {"booked_burn": "bookings", "node_report": "nodes"}
    settings = {"tasks.predictive_control.topics": topics, "remove": ["requirements"]}
    sil.run("predictive-orbit-control", days=0.5, settings=settings, out=tmp_path)
    assert "CCSDS_OPM_VERS" in (tmp_path / "forecast.opm").read_text()


@pytest.mark.parametrize(
    ("settings", "base", "cause"),
    [
        ({"ground.slots.parts": 4}, BARE, "needs a task that writes BookedBurn, such as"),
        ({"remove": ["ground.slots"]}, "predictive-orbit-control", "ground.slots: is missing"),
        (
            {"ground.phase": {"at_days": 1, "latitude_argument_deg": 0}},
            BARE,
            'Visit, such as "overflight"',
        ),
        (
            {"ground.phase": {"at_days": 1, "latitude_argument_deg": 0}, "tasks.visitor": TASK},
            BARE,
            "tasks.visitor: the ground needs its parameters nominal_axis_m",
        ),
        ({"analysis.budget_from_year": 2000}, BARE, "turns ForceRequest into ThrustRequest"),
    ],
)
def test_a_job_without_its_task_is_refused(settings, base, cause):
    with pytest.raises(sil.InputError, match=cause):
        scenario_with(settings, base)
