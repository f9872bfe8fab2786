import gc
import json
import signal
import threading

import numpy as np
import pytest
from flights import BARE, bare_flight, fly_for, scenario_with

import sil
from sil.files import run_folder
from sil.running.runner import fly
from sil.simulation.flight import Flight

LEO = "leo-stationkeeping"


def log_bytes(run):
    return (run.folder / "flight.log").read_bytes()


def test_the_same_seed_gives_the_same_log_bit_for_bit():
    first, again, other = (sil.run(LEO, days=0.2, seed=seed) for seed in (7, 7, 8))
    assert log_bytes(first) == log_bytes(again)
    assert first.topic("gyro").tobytes() != other.topic("gyro").tobytes()


@pytest.mark.parametrize("span_ticks", [7, 1000])
def test_the_length_of_the_spans_changes_nothing(span_ticks, tmp_path):
    flight = Flight(scenario_with({"fly_days": 0.1}, LEO))
    chopped = fly(
        flight, None, lambda: tmp_path, replayable=False, with_report=False, span_ticks=span_ticks
    )
    assert log_bytes(chopped) == log_bytes(sil.run(LEO, days=0.1))


def test_logging_more_or_flying_longer_changes_nothing():
    short = sil.run(LEO, days=0.07).topic("truth.state")
    long = sil.run(LEO, days=0.15, replayable=True).topic("truth.state")
    assert short.tobytes() == long[: len(short)].tobytes()


def test_a_run_folders_scenario_repeats_the_run(tmp_path):
    settings = {"wheels.x.axis": (3, 1, 0), "body.mass_kg": np.float64(98.7)}
    first = sil.run(LEO, days=0.1, seed=3, settings=settings, out=tmp_path)
    assert log_bytes(sil.run(tmp_path / "scenario.toml")) == log_bytes(first)


def test_the_run_folder_and_its_summary_are_as_promised(leo_day):
    names = {path.name for path in leo_day.folder.iterdir()}
    assert names == {"scenario.toml", "flight.log", "report.html", "summary.json"}
    summary = json.loads((leo_day.folder / "summary.json").read_text())
    assert (summary["format"], summary["scenario"], summary["seed"]) == (1, LEO, 11)
    assert summary["simulated_s"] == 138240.0
    assert summary["loop_cpu_s"] > 0
    assert {"metric", "min", "max", "value", "passed"} <= summary["requirements"][0].keys()
    assert sil.Run(leo_day.folder).metrics == leo_day.metrics


def test_a_replayable_log_has_every_message(leo_day):
    for topic, count in (("gyro", 138240), ("wheel_command", 13824)):
        assert np.array_equal(leo_day.topic(topic)["sequence"], np.arange(count))


def test_events_read_as_text(leo_day):
    burn = next(event for event in leo_day.events if event.name == "inclination_burn")
    assert burn.task == "cross_track"
    assert burn.text == f"Burn for {burn.value:.4g} rad of inclination error"


def test_an_existing_run_is_replaced_only_on_request(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    before = log_bytes(sil.run(BARE, out=tmp_path))
    with pytest.raises(sil.InputError, match="already holds a run"):
        sil.run(BARE, out=tmp_path, seed=2)
    assert (tmp_path / "flight.log").read_bytes() == before
    assert sil.run(BARE, out=tmp_path, seed=2, overwrite=True).summary["seed"] == 2
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_default_folders_are_numbered_and_stay_inside_their_parent(tmp_path):
    claimed = [run_folder.new_folder(tmp_path, "../a b") for _ in range(2)]
    assert claimed == [tmp_path / "a-b", tmp_path / "a-b-2"]


def test_a_run_works_outside_the_main_thread():
    results = []
    thread = threading.Thread(target=lambda: results.append(sil.run(BARE)))
    thread.start()
    thread.join()
    assert results[0].passed


def test_a_spacecraft_with_an_empty_tank_re_enters_and_says_when():
    run = sil.run(LEO, settings={"body.propellant_kg": 0.01, "body.drag_area_m2": 1})
    assert not run.passed
    assert "re-entered with an empty tank" in run.stopped["reason"]
    assert run.stopped["time_s"] == run.summary["simulated_s"] < 5 * 86400
    assert run.metrics["height_min_km"] == pytest.approx(120, abs=0.2)


@pytest.mark.parametrize(("field", "part"), [("velocity", "orbit"), ("rate", "attitude")])
def test_a_state_that_is_not_finite_stops_the_flight(field, part):
    flight = bare_flight({})
    fly_for(flight, 45)
    flight.vehicle.body[field] = np.nan
    fly_for(flight, 45)
    assert flight.stop == (45, "2010-03-21T00:00:45", f"the true {part} is no longer finite")


def test_a_spin_too_fast_for_the_step_stops_the_run():
    run = sil.run(BARE, settings={"attitude.rate_deg_s": [90, 0, 0]})
    assert "too fast to follow with steps.attitude_s = 1" in run.stopped["reason"]
    assert run.report().exists()


def test_a_date_past_the_tables_is_noted():
    notes = sil.run(BARE, settings={"epoch_utc": "2095-01-01"}).summary["notes"]
    assert [note.split()[:2] for note in notes] == [["The", "Earth"], ["IGRF-14", "ends"]]


def test_a_users_own_scenario_file_is_never_taken_for_a_run(tmp_path):
    (tmp_path / "scenario.toml").write_text("# Mine.")
    with pytest.raises(sil.InputError, match="would replace your scenario"):
        sil.run(BARE, out=tmp_path, overwrite=True)
    assert (tmp_path / "scenario.toml").read_text() == "# Mine."


def test_an_interrupt_before_the_first_step_leaves_no_folder(tmp_path, monkeypatch):
    # The handler itself, since a shell starts a background job with the signal ignored.
    monkeypatch.setattr(
        Flight, "prepare", lambda _: signal.default_int_handler(signal.SIGINT, None)
    )
    with pytest.raises(KeyboardInterrupt):
        sil.run(BARE, out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_a_temporary_runs_log_and_report_outlive_the_run_object():
    log, report, folder = sil.run(BARE).log, sil.run(BARE).report(), sil.run(BARE).folder
    gc.collect()
    assert len(log.topic("truth.state")) == 4320
    assert report.exists()
    assert not folder.exists()


def test_lifetime_ends_when_the_tank_does():
    run = sil.run(LEO, days=0.6, settings={"body.propellant_kg": 0.01})
    used = run.topic("truth.propulsion")
    empty_days = used["t_s"][used["propellant_used_kg"] > 0.01 - 1e-9][0] / 86400
    assert run.metrics["lifetime_days"] == pytest.approx(empty_days, abs=0.002)
    assert empty_days < 0.4
    assert "The tank is empty." in run.summary["notes"]


@pytest.mark.parametrize(
    ("key", "value", "warning"),
    [
        ("tasks.navigation.acceleration_noise_m_s_sqrt_s", 0.01, "above max_velocity_sigma_m_s"),
        ("sensors.gps.period_s", 310, "cannot start from fixes over 300 s apart"),
        ("tasks.navigation.offset_s", 5, "are valid 5 s apart"),
    ],
)
def test_a_task_that_cannot_do_its_job_says_so_in_the_notes(key, value, warning, leo_day):
    assert warning in " ".join(sil.run(LEO, days=0.03, settings={key: value}).summary["notes"])
    assert leo_day.summary["notes"] == []
