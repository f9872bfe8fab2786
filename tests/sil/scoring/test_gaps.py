"""A metric with a gap in its scored time is null, and fails its requirement."""

from pathlib import Path

import numpy as np
import pytest
from flights import BARE, PHASED, scenario_with
from hypothesis import given
from hypothesis import strategies as st
from imager import AT_REST

import sil
from sil.scenario.shipped import SCENARIOS
from sil.scoring.coverage import Coverage, coverage_for, writers_of
from sil.scoring.monitors import monitors_for

SECOND = 10**9
MODELS = str(Path(__file__).parents[2] / "own" / "models.py")
UNSETTLED = {"analysis.settle_days": 0, "remove": ["requirements"]}
FLOWN = {
    "orbit-keeping": (0.1, {}),
    "leo-stationkeeping-improved": (0.05, {}),
    "geo-pointing-improved": (0.02, {}),
    "cubesat-imager": (0.05, AT_REST),
    "single-target-full": (0.05, {}),
    "predictive-orbit-control-improved": (2, {}),
    "drag-free-formation": (
        0.02,
        {"remove": ["requirements", "analysis.budget_from_year", "analysis.paper"]},
    ),
}
NOT_STEADY = {"visits", "missed_passes", "formation"}
"""The first two follow events, and the last follows the truth."""


def switched(task, enabled, at_s):
    return {"type": "task", "at_s": at_s, "task": task, "enabled": enabled}


def paused(task, from_s, until_s=None):
    commands = {"off": switched(task, False, from_s)}
    return {"commands": commands | ({"on": switched(task, True, until_s)} if until_s else {})}


def needing_a_topic(scenario):
    return [one for one in monitors_for(scenario) if (one.follows or one.reads) and one.metrics]


def test_the_scenarios_below_have_every_shipped_monitor_that_needs_a_topic():
    def names(scenarios):
        return {one.name for name in scenarios for one in needing_a_topic(scenario_with({}, name))}

    assert names(SCENARIOS.shipped()) - NOT_STEADY == names(FLOWN) - NOT_STEADY


@pytest.mark.parametrize("name", FLOWN)
def test_a_pause_of_any_writer_nulls_every_metric_that_needs_its_topic(name):
    days, settings = FLOWN[name]
    settings = UNSETTLED | settings
    scenario, whole = scenario_with(settings, name), sil.run(name, days=days, settings=settings)
    assert not [note for note in whole.summary["notes"] if "No value" in note]
    for monitor in needing_a_topic(scenario):
        member = scenario.members[monitor.subject]
        if (coverage := coverage_for(monitor, member)) is None:
            assert monitor.name in NOT_STEADY
            continue
        (writer,) = writers_of(coverage.topic.removeprefix(member.prefix), member)
        pause = paused(writer, round(43200 * days, -2), round(60000 * days, -2))
        run = sil.run(name, days=days, settings=settings | pause)
        needing = [metric.name for metric in monitor.metrics if metric.needs_topic]
        assert [run.metrics[metric] for metric in needing] == [None] * len(needing)
        assert any(f'"{coverage.topic}" was silent' in note for note in run.summary["notes"])


@pytest.mark.long
def test_the_improved_leo_mission_fails_without_its_reference_orbit():
    run = sil.run("leo-stationkeeping-improved", settings=paused("reference_orbit", 400_000))
    assert (run.passed, run.metrics["distance_max_m"]) == (False, None)


def test_a_gap_fails_even_a_run_that_is_too_short_to_judge_an_average():
    settings = UNSETTLED | {"requirements.distance_rms_m.max": 1e6}
    assert sil.run("leo-stationkeeping", days=0.05, settings=settings).passed
    run = sil.run(
        "leo-stationkeeping", days=0.05, settings=settings | paused("reference_orbit", 4200)
    )
    assert [(one["value"], one["passed"]) for one in run.requirements] == [(None, False)]
    assert any("was silent from 4190 s to 4319 s" in note for note in run.summary["notes"])


def test_the_worst_miss_of_a_tour_is_null_if_a_site_was_never_visited():
    run = sil.run("site-overflight", settings={"duration_days": 9} | paused("overflight", 600_000))
    assert 0 < run.metrics["sites_covered"] < 10
    assert run.metrics["miss_max_km"] is run.metrics["axis_error_max_km"] is None


def test_a_missed_pass_that_is_reported_too_late_to_judge_leaves_no_count():
    settings = {"duration_days": 6, "tasks.overflight.abandons_passes": 0}
    settings["faults.out"] = {"type": "off", "device": "hall", "start_s": 0, "duration_s": 400_000}
    assert sil.run("site-overflight-improved", settings=settings).metrics["passes_missed"] == 1
    settings |= paused("overflight", 1000, 500_000)
    assert sil.run("site-overflight-improved", settings=settings).metrics["passes_missed"] is None


def test_a_gap_within_the_settling_time_spares_the_settled_metrics():
    settings = paused("reference_orbit", 1000, 2000) | {"analysis.settle_days": 0.03}
    metrics = sil.run("leo-stationkeeping", days=0.05, settings=settings).metrics
    assert metrics["distance_max_m"] > 0
    assert metrics["orbit_regained_days"] is None


def test_a_task_of_one_phase_has_metrics_in_that_phase_and_none_over_the_whole_run(phased_run):
    assert phased_run.metrics["keep.along_track_max_m"] > 0
    assert phased_run.metrics["along_track_max_m"] is None
    assert not [note for note in phased_run.summary["notes"] if "No value" in note]
    run = sil.run(PHASED, settings={"requirements.distance_max_m.max": 1e9})
    assert not run.passed
    assert any("runs only in some phases" in note for note in run.summary["notes"])


def test_a_gap_in_a_phase_fails_that_phases_requirement():
    run = sil.run(PHASED, settings=paused("reference_orbit", 13000, 13500))
    assert [one["metric"] for one in run.requirements if not one["passed"]] == [
        "keep.along_track_max_m"
    ]


@pytest.mark.parametrize(
    ("fault", "has_value"),
    [
        ({"type": "delay", "start_s": 0, "delay_s": 20}, True),
        ({"type": "off", "start_s": 3, "duration_s": 2}, False),
        ({"type": "off", "start_s": 3000}, False),
        ({"type": "intermittent", "start_s": 0, "period_s": 5, "off_s": 4}, True),
    ],
    ids=["late", "early outage", "ends", "never steady"],
)
def test_a_users_metric_is_null_if_a_steady_topic_falls_silent(fault, has_value):
    settings = {"sensors.altimeter": {"code_file": MODELS, "period_s": 1}}
    settings["metrics.radius_error"] = {"code_file": MODELS}
    settings["faults.one"] = {"device": "altimeter"} | fault
    assert (sil.run(BARE, settings=settings).metrics["radius_error"] is not None) == has_value


def test_a_users_metric_may_allow_gaps_but_no_value_that_is_not_a_number(tmp_path):
    (code := tmp_path / "metrics.py").write_text(
        "import numpy as np, sil\n"
        "class Bursts(sil.Metric):\n"
        "    topic, allows_gaps = 'mass', True\n"
        "    def measure(self, truth, messages): return messages['mass_kg']\n"
        "class Holed(sil.Metric):\n"
        "    def measure(self, truth, messages):\n"
        "        return np.where(np.arange(len(truth)) == 5, np.nan, 1)\n"
    )
    settings = {"sensors.mass": {"period_s": 1, "propellant_sigma_kg": 0}}
    settings["metrics"] = {name: {"code_file": str(code)} for name in ("bursts", "holed")}
    settings["requirements"] = {"bursts": {"max": 101}, "holed": {"max": 2}}
    settings["faults.one"] = {"device": "mass", "type": "off", "start_s": 100, "duration_s": 50}
    run = sil.run(BARE, days=0.01, settings=settings)
    assert [(one["value"], one["passed"]) for one in run.requirements] == [
        (100, True),
        (None, False),
    ]


@given(
    st.sets(st.integers(1, 99), max_size=4),
    st.integers(0, 99),
    st.lists(st.integers(0, 100), max_size=5),
)
def test_any_missing_message_is_a_gap_however_the_batches_fall(missing, first_scored, cuts):
    period = 10 * SECOND
    coverage = Coverage("topic", period, 0, is_steady=True)
    times = period * np.array([at for at in range(100) if at not in missing])
    for batch in np.split(times, sorted(cuts)):
        coverage.add(batch)
    gap = coverage.first_gap(0, period * first_scored, 100 * period - SECOND)
    assert (gap is not None) == any(at >= first_scored for at in missing)


@pytest.mark.parametrize(("first_s", "is_gap"), [(300, False), (330, True)])
def test_a_task_has_five_minutes_to_start(first_s, is_gap):
    coverage = Coverage("topic", 10 * SECOND, 0, is_steady=True)
    coverage.add(SECOND * np.arange(first_s, 1000, 10))
    assert (coverage.first_gap(0, 0, 999 * SECOND) is not None) == is_gap


def gps_error(tmp_path, **faults):
    (code := tmp_path / "gps_error.py").write_text(
        "import numpy as np, sil\n"
        "class GpsError(sil.Metric):\n"
        "    topic = 'gps'\n"
        "    def measure(self, truth, messages):\n"
        "        radii = (np.linalg.norm(one['position_m'], axis=1) for one in (truth, messages))\n"
        "        return np.abs(np.subtract(*radii))\n"
    )
    settings = {"sensors.gps": {"period_s": 10, "position_sigma_m": 0}}
    settings["metrics.gps_error"] = {"code_file": str(code)}
    settings["faults"] = {name: {"device": "gps"} | fault for name, fault in faults.items()}
    return sil.run(BARE, settings=settings).metrics["gps_error"]


def test_a_built_in_sensor_that_dies_at_once_leaves_a_gap(tmp_path):
    assert gps_error(tmp_path, dead={"type": "off", "start_s": 30}) is None


def test_a_late_message_is_scored_though_its_batch_is_over(tmp_path):
    bias = {"type": "bias", "start_s": 3400, "duration_s": 60, "size_m": 5000}
    assert (
        gps_error(tmp_path, bias=bias, late={"type": "delay", "start_s": 0, "delay_s": 250}) > 100
    )


def test_the_rate_in_burns_has_no_value_without_a_burn():
    metrics = sil.run("geo-pointing", days=0.01).metrics
    assert metrics["burn_rate_bound_ratio"] is None
    assert metrics["rate_bound_ratio"] == metrics["drift_rate_bound_ratio"] > 0
