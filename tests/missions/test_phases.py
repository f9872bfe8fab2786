"""Missions of several phases, from a scenario file to the report."""

import json
import re
from math import sqrt

import numpy as np
import pytest
from flights import BARE, MU, PHASED, THRUSTER, command, missed
from nodes import parameter_file, running

import fsw
import sil

COASTS = {"phases.first.until.after_s": 1000, "phases.second": {}}
SPIN = {
    "code_file": PHASED.replace("phased.toml", "own/tasks.py"),
    "type": "Beacon",
    "period_s": 10,
}


def stays(run):
    return {phase["name"]: phase["stays"] for phase in run.phases}


def verdicts(run):
    return {one["metric"]: one["passed"] for one in run.requirements}


@pytest.mark.long
@pytest.mark.parametrize("settings", [{}, {"seed": 5, "epoch_utc": "2014-11-20T06:00:00"}])
def test_the_example_raises_its_orbit_by_50_km_and_keeps_it(settings):
    run = sil.run("raise-and-keep", settings=settings)
    assert missed(run) == []
    assert not [event for event in run.events if event.is_warning]
    axes_km = run.topic("truth.transfer")["mean_axis_km"]
    assert axes_km[-1] - axes_km[0] == pytest.approx(50, abs=1)
    raising = run.phases[0]["metrics"]
    spiral_m_s = sqrt(MU / 6678137) - sqrt(MU / 6728137)
    assert 1 < (raising["delta_v_m_s"] - raising["drag_delta_v_m_s"]) / spiral_m_s < 1.1


def test_phases_end_on_an_event_a_time_and_a_condition_and_the_run_with_the_last(phased_run):
    assert missed(phased_run) == []
    (raising,), (coast,), (keep,) = stays(phased_run).values()
    assert [one["ended_by"] for one in (raising, coast, keep)] == ["event", "time", "condition"]
    (reached,) = [event.t_s for event in phased_run.events if event.name == "orbit_reached"]
    assert (raising["end_s"], coast["end_s"]) == (reached + 10, reached + 2010)
    gauge = phased_run.topic("mass")
    assert keep["end_s"] == gauge["t_s"][gauge["propellant_kg"] <= 24.9885][0] + 20
    assert phased_run.summary["simulated_s"] == keep["end_s"] + 1
    assert not [event for event in phased_run.events if event.is_warning]


def test_the_log_says_who_had_the_thrusters_and_the_attitude(phased_run):
    granted = [(event.task, event.text) for event in phased_run.events if event.name == "granted"]
    assert granted == [
        ("thrust_arbiter", "Following transfer.thrust_request"),
        ("attitude_arbiter", "Following transfer.attitude_target"),
        ("attitude_arbiter", "Following reference_attitude.attitude_target"),
        ("thrust_arbiter", "Following orbit_keeping.thrust_request"),
    ]


def test_the_totals_of_the_phases_add_up_to_the_runs(phased_run):
    for metric in ("propellant_kg", "delta_v_m_s", "main_firings", "drag_delta_v_m_s"):
        parts = [phase["metrics"][metric] for phase in phased_run.phases]
        assert sum(parts) == pytest.approx(phased_run.metrics[metric], rel=2e-3)
    masses = phased_run.topic("truth.state")
    raised = masses["mass_kg"][masses["t_s"] >= stays(phased_run)["raise"][0]["end_s"]][0]
    assert phased_run.phases[0]["metrics"]["propellant_kg"] == pytest.approx(250 - raised, abs=2e-5)


def test_running_sums_count_from_the_start_of_each_phase():
    settings = COASTS | {"attitude.offset_deg": [1, 0, 0], "phases.first.until.after_s": 800}
    run = sil.run("geo-pointing", days=0.02, settings=settings)
    parts = [phase["metrics"]["microthruster_propellant_kg"] for phase in run.phases]
    assert min(parts) > 0
    assert sum(parts) == pytest.approx(run.metrics["microthruster_propellant_kg"])


def test_a_phased_run_replays_and_flies_the_same_on_a_node(phased_run, tmp_path):
    assert fsw.replay(phased_run.folder).first is None
    with running(parameter_file(tmp_path, PHASED)) as node:
        remote = sil.run(PHASED, replayable=True, node=node.address)
    assert remote.phases == phased_run.phases
    for topic in ("events", "mission_phase", "thruster_command", "wheel_command"):
        assert remote.topic(topic).tobytes() == phased_run.topic(topic).tobytes()


def test_the_stored_scenario_repeats_the_run(phased_run):
    assert sil.run(phased_run.folder / "scenario.toml").phases == phased_run.phases


def test_the_report_marks_the_phases(phased_run):
    page = (phased_run.folder / "report.html").read_text()
    assert "<h2>Phases</h2>" in page
    figures = json.loads(re.search(r'id="figures"[^>]*>(.*?)</script>', page, re.S)[1])
    starts = [stay["start_s"] / 3600 for (stay,) in stays(phased_run).values()]
    for figure in figures:
        lines = [shape["x0"] for shape in figure["layout"]["shapes"] if shape["type"] == "line"]
        assert lines == starts[1:]
    assert figures[0]["layout"]["yaxis"]["categoryarray"][:3] == [
        f"phase {name}" for name in ("raise", "coast", "keep")
    ]


def test_show_lists_the_phases_the_added_tasks_and_the_unconnected_ports():
    shown = " ".join(command("sil", "show", PHASED).stdout.split())
    for words in (
        "thrust_arbiter (added)",
        "thruster_manager burn_request",
        "coast reference_attitude after 2000 s",
        "when mass.propellant_kg is at most 24.9885 for 20 s",
    ):
        assert words in shown


def test_a_phase_that_never_begins_misses_its_requirement_and_is_noted():
    run = sil.run(PHASED, settings={"duration_days": 0.05})
    assert verdicts(run) == {
        "coast.delta_v_m_s": False,
        "raise.delta_v_m_s": False,
        "keep.along_track_max_m": False,
    }
    assert 'Phase "keep" did not begin in the time flown.' in run.summary["notes"]


def test_on_a_shortened_run_only_a_phase_that_is_over_is_judged_whole():
    assert verdicts(sil.run(PHASED, days=0.12)) == {
        "coast.delta_v_m_s": None,
        "raise.delta_v_m_s": True,
        "keep.along_track_max_m": None,
    }


def test_a_command_brings_a_phase_back_and_a_python_task_takes_charge():
    settings = COASTS | {
        "tasks.beacon": SPIN | {"priority": 0.25},
        "phases.second.tasks": ["beacon"],
    }
    settings["commands.again"] = {"type": "start_phase", "at_s": 1500, "phase": "first"}
    settings["commands.hail"] = {"type": "signal", "at_s": 20, "pair": [1, 2], "level": 3}
    settings["commands.hail"] |= {"first": 1, "second": 2, "third": 3}
    run = sil.run(BARE, settings=settings)
    assert [(stay["start_s"], stay["ended_by"]) for stay in stays(run)["second"]] == [
        (1000, "command"),
        (2500, None),
    ]
    assert [(e.t_s, e.value) for e in run.events if e.name == "in_charge"] == [
        (1000, 0.25),
        (2500, 0.25),
    ]
    assert [e.value for e in run.events if e.name == "heard"] == [1, 2, 3, 1, 2, 3]


def test_a_phase_can_be_put_after_another_and_can_have_time_to_settle():
    settings = COASTS | {"tasks.beacon": SPIN}
    settings["phases.between"] = {"after": "first", "until": {"at_s": 1500}, "settle_days": 1}
    run = sil.run(BARE, settings=settings)
    assert [(name, one[0]["start_s"]) for name, one in stays(run).items()] == [
        ("first", 0),
        ("between", 1000),
        ("second", 1500),
    ]
    assert [one["metrics"]["pointing_max_deg"] is None for one in run.phases] == [
        False,
        True,
        False,
    ]


def test_a_phase_can_go_first_and_one_that_never_settles_is_noted():
    settings = COASTS | {"tasks.beacon": SPIN, "analysis.settle_days": 0.01}
    settings["phases.opening"] = {"first": True, "until": {"after_s": 100}}
    settings["requirements.pointing_max_deg"] = {"max": 180, "phase": "opening"}
    run = sil.run(BARE, settings=settings)
    assert list(stays(run)) == ["opening", "first", "second"]
    assert verdicts(run) == {"opening.pointing_max_deg": False}
    assert "so opening.pointing_max_deg has no value" in " ".join(run.summary["notes"])


def test_a_python_task_gives_its_reason_for_a_refusal():
    signal = {"type": "signal", "at_s": 20, "first": 1, "second": 2, "third": 3, "pair": [1, 2]}
    run = sil.run(BARE, settings={"tasks.beacon": SPIN, "commands.hail": signal | {"level": 9}})
    assert 'Task "beacon" refused "signal": too loud' in run.summary["notes"]


@pytest.mark.parametrize("is_last", [False, True])
def test_a_phase_ends_with_the_tour_and_the_run_only_with_the_last_phase(is_last):
    settings = {"remove": ["requirements"], "duration_days": 8}
    settings["ground.sites"] = [{"name": "Berlin", "latitude_deg": 52.5, "longitude_deg": 13.4}]
    settings["phases.tour"] = {"tasks": ["overflight"], "until": {"tour_done": True}}
    settings |= {} if is_last else {"phases.rest.until.after_s": 3600}
    run = sil.run("site-overflight", settings=settings)
    (visit_s,) = run.topic("visit")["t_s"]
    assert stays(run)["tour"][0]["end_s"] == pytest.approx(visit_s, abs=30)
    assert run.summary["simulated_s"] == pytest.approx(visit_s + 3600 * (not is_last), abs=30)


@pytest.mark.parametrize("priority", [0, 1])
def test_a_law_thrusts_under_another_tasks_attitude_only_if_it_has_that_priority(priority):
    settings = {"tasks.stare": SPIN | {"type": "Stare", "priority": 1}}
    settings |= {"tasks.orbit_keeping.priority": priority, "orbit.injection_error_m": [0, 0, -300]}
    settings |= {"tasks.stare.period_s": 200}
    run = sil.run("orbit-keeping", days=0.2, settings=settings, replayable=True)
    requests = run.topic("thrust_request")
    first_s = requests["t_s"][requests["thrust_N"][:, 0] > 0][0]
    assert (first_s < 6000) == bool(priority)
    assert ("thrust_held" in [event.name for event in run.events]) != bool(priority)


def test_each_spacecraft_has_phases_of_its_own():
    settings = COASTS | {"tasks.beacon": SPIN, "spacecraft.a": {}}
    settings |= {"spacecraft.b.phases.first.until.after_s": 2000}
    settings["requirements.pointing_max_deg"] = {"max": 180, "phase": "first"}
    run = sil.run(BARE, settings=settings)
    firsts = [(one["spacecraft"], one["stays"][0]["end_s"]) for one in run.phases[::2]]
    assert firsts == [("a", 1000), ("b", 2000)]
    assert verdicts(run) == {"first.a_pointing_max_deg": True, "first.b_pointing_max_deg": True}


def test_a_law_of_higher_priority_has_the_thruster_until_it_is_disabled():
    settings = {"tasks.transfer": {"period_s": 10, "thruster": "main", "priority": 1}}
    settings |= {"tasks.transfer.semi_major_axis_m": 6.7e6, "tasks.transfer.after": "orbit_keeping"}
    settings["commands.off"] = {"type": "task", "at_s": 3000, "task": "transfer", "enabled": False}
    run = sil.run("orbit-keeping", days=0.05, settings=settings, replayable=True)
    thrust, own, other = (
        run.topic(f"{task}thrust_request")["thrust_N"][:, 0]
        for task in ("", "transfer.", "orbit_keeping.")
    )
    assert own.any()
    assert np.array_equal(thrust[:300], own[:300])
    assert np.array_equal(thrust[303:], other[303:])


def test_the_end_of_a_phase_cancels_its_tasks_burn():
    settings = {"phases.first.tasks": ["cross_track"], "phases.second": {}}
    settings["phases.first.until"] = {"topic": "burn_request", "field": "duration_s", "min": 1}
    settings |= {"orbit.injection_error_m_s": [0, -1, 0], "remove": ["requirements"]}
    run = sil.run("leo-stationkeeping", days=0.1, settings=settings)
    assert run.topic("burn_request")["duration_s"].tolist() == [20, 0]
    assert [event.name for event in run.events].count("burn_cancelled") == 1


@pytest.mark.parametrize("heated", [False, True])
def test_a_commanded_delta_v_is_what_the_truth_gets(heated):
    thruster = THRUSTER | {"specific_impulse_s": 40, "start_up_time_s": 20}
    if heated:
        thruster["heater"] = {
            "specific_impulse_s": 80,
            "power_W": 1,
            "warm_up_s": 60,
            "cool_down_s": 60,
        }
    settings = {"thrusters.main": thruster, "tasks.thruster_manager.period_s": 1}
    burn = {"type": "burn", "at_s": 100, "start_s": 500, "thruster": "main", "delta_v_m_s": 3}
    run = sil.run(BARE, settings=settings | {"commands.trim": burn})
    # With the mass taken as constant, it would be 2e-3 to 4e-3 too large.
    assert run.metrics["delta_v_m_s"] == pytest.approx(3, rel=1e-4)
    thrust = run.topic("truth.propulsion")
    assert thrust["t_s"][thrust["main_thrust_mN"] > 0][0] == 500
