"""Thomassin et al.'s method. The scenarios' own requirements hold most of the figures."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from ccsds_ndm.ndm_io import NdmIo
from flights import frenet

import fsw
import sil
from sil.environment.timescales import parse_utc

PUBLISHED, IMPROVED = "predictive-orbit-control", "predictive-orbit-control-improved"
ORBIT_NS = 11 * 86400 * 10**9 / 169
SIL = str(Path(sys.executable).parent / "sil")


@pytest.fixture(scope="module")
def published(mission):
    return mission("predictive")


@pytest.fixture(scope="module")
def improved(mission):
    return mission("predictive-improved")


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    """Of the improved law in high drag, with the truth logged at every step."""
    settings = {"epoch_utc": "2001-11-10", "steps.telemetry_s": 60, "analysis.settle_days": 1}
    return sil.run(IMPROVED, days=7, settings=settings, out=tmp_path_factory.mktemp("week"))


def histories(run):
    """Each burn's messages, in order."""
    booked = run.topic("booked_burn")
    return [booked[booked["number"] == number] for number in np.unique(booked["number"])]


def commanded_slots(run):
    commands = run.topic("commands")
    ends = [row["item"] + 1e9 * row["values"][: row["count"]] for row in commands]
    return np.concatenate(ends).reshape(-1, 2)


@pytest.mark.long
def test_the_improved_year_is_predicted_to_400_m(improved):
    assert improved.metrics["prediction_error_rms_m"] < 400


@pytest.mark.long
@pytest.mark.parametrize(
    ("flight", "dated_orbits", "frozen_orbits"), [("published", 6, 6), ("improved", 16, 3)]
)
def test_no_frozen_burn_changes_and_none_leaves_its_slot(
    request, flight, dated_orbits, frozen_orbits
):
    run = request.getfixturevalue(flight)
    slots, fired = commanded_slots(run), run.topic("burn_request")
    end_ns, finals = run.topic("node_report")["time_ns"][-1], []
    for history in histories(run):
        first, last = history[0], history[-1]
        start_ns = first["start_ns"]
        assert set(history["start_ns"]) == {start_ns}
        assert not history["is_frozen"][:-1].any()  # Nothing follows the frozen message.
        assert np.abs(history["along_m_s"] - first["along_m_s"]).max() <= 0.1 + 1e-12
        # The horizon counts from the node to the middle of the slot, which is 1/12 of an orbit.
        assert start_ns - first["time_ns"] > (dated_orbits - 0.06) * ORBIT_NS
        slot = slots[np.searchsorted(slots[:, 0], start_ns, "right") - 1]
        assert slot[0] <= start_ns <= slot[1] - 1e9 * last["duration_s"] + 1e3
        if start_ns < end_ns:
            assert last["is_frozen"]
            assert start_ns - last["time_ns"] > (frozen_orbits - 0.06) * ORBIT_NS
            finals += [last] if last["duration_s"] > 0 else []
    finals = np.sort(np.array(finals), order="start_ns")
    fired = fired[fired["time_ns"] < end_ns]
    assert len(fired) > 500
    assert fired["time_ns"].tolist() == finals["start_ns"].tolist()
    assert fired["duration_s"] == pytest.approx(finals["duration_s"], rel=1e-3)
    sizes = np.abs(finals["along_m_s"] + finals["across_m_s"])
    assert run.metrics["delta_v_m_s"] == pytest.approx(sizes.sum(), rel=0.01)


def test_the_storms_of_2003():
    run = sil.run(IMPROVED, days=80, seed=11, settings={"epoch_utc": "2003-09-15"})
    assert run.topic("truth.repeat_track")["is_storm"].any()
    assert run.metrics["in_box_storms_percent"] >= 99.5


@pytest.mark.long
def test_at_850_km_a_whole_day_is_frozen():
    run = sil.run("predictive-orbit-control-850km", days=130, seed=11)
    assert run.metrics["in_box_percent"] == 100
    assert run.metrics["cross_track_max_m"] <= 1100
    assert run.metrics["prediction_error_rms_m"] < 100


@pytest.mark.long
def test_the_inclination_law_takes_the_other_sense_of_drift(published):
    run = sil.run(PUBLISHED, days=130, seed=11, settings={"orbit.cycle.local_time_h": 23})
    assert run.metrics["cross_track_max_m"] <= 1000
    # Each burn turns the node back from the trigger, and sends it to about the aim beyond zero.
    for flight, side in ((published, 1), (run, -1)):
        node_m = side * flight.topic("node_report")["node_m"][:2000]
        assert node_m.max() == pytest.approx(650, abs=40)
        assert node_m.min() == pytest.approx(-200, abs=180)


def test_the_filter_is_consistent_and_finds_the_true_drag(week):
    assert week.metrics["position_error_3rms_m"] < 2
    assert week.metrics["position_error_3rms_m"] == pytest.approx(
        week.metrics["position_3sigma_m"], rel=0.25
    )
    truth, estimate = week.topic("truth.state")[1440:], week.topic("drag_estimate")[1440:]
    true_m_s2 = np.linalg.norm(truth["drag_N"].reshape(len(truth), -1), axis=1) / truth["mass_kg"]
    assert estimate["drag_m_s2"].mean() == pytest.approx(true_m_s2.mean(), rel=0.02)


@pytest.mark.parametrize(
    "fault",
    [
        {"type": "off", "duration_s": 12_000},
        {"type": "stuck", "duration_s": 12_000},
        {"type": "spikes", "duration_s": 86_400, "size_m": 10_000, "probability": 0.1},
    ],
    ids=lambda fault: fault["type"],
)
def test_the_box_is_kept_through_a_gps_fault(fault):
    settings = {"faults.gps": fault | {"device": "gps", "start_s": 250_000}}
    run = sil.run(IMPROVED, days=7, settings=settings | {"analysis.settle_days": 2})
    assert (run.metrics["in_box_percent"], run.metrics["bad_commands"]) == (100, 0)


def test_another_library_reads_the_forecast_and_it_comes_true(week, tmp_path):
    command = [SIL, "forecast", week.folder, "--at-days", "5", "--out", tmp_path / "day"]
    subprocess.run(command, check=True)
    opm = NdmIo().from_path(tmp_path / "day.opm").body.segment.data
    known_ns = parse_utc(opm.state_vector.epoch)
    known = [history[history["time_ns"] <= known_ns] for history in histories(week)]
    coming = [one[-1] for one in known if len(one) and one[-1]["start_ns"] >= known_ns]
    assert len(coming) >= 3
    assert [
        (parse_utc(burn.man_epoch_ignition), pytest.approx(1e3 * burn.man_dv_1.value, abs=1e-6))
        for burn in opm.maneuver_parameters
    ] == [(burn["start_ns"], burn["along_m_s"]) for burn in coming]

    rows = NdmIo().from_path(tmp_path / "day.oem").body.segment[0].data.state_vector
    truth = week.topic("truth.state")
    truth = truth[np.isin(truth["time_ns"], [parse_utc(row.epoch) for row in rows])]
    assert len(truth) == len(rows) >= 25 * 60
    errors = np.array(
        [
            frenet(state["position_m"], state["velocity_m_s"]).apply(
                1e3 * np.array([row.x.value, row.y.value, row.z.value]) - state["position_m"]
            )
            for row, state in zip(rows, truth, strict=True)
        ]
    )
    # Without the burns it would be about 15 km.
    assert np.all(np.abs(errors).max(axis=0) < [800, 10, 150])
    assert subprocess.run(command, capture_output=True).returncode == 2
    assert (week.folder / "forecast.oem").exists()


def test_the_forecast_of_a_box_has_its_front_as_the_drag_area(tmp_path):
    box = {"size_m": [1, 2, 1.25], "specular": 0, "diffuse": 0}
    settings = {"boxes.bus": box, "body.drag_area_m2": 0, "body.solar_area_m2": 0}
    run = sil.run(PUBLISHED, days=1, settings=settings, out=tmp_path / "run")
    subprocess.run([SIL, "forecast", run.folder, "--out", tmp_path / "day"], check=True)
    told = NdmIo().from_path(tmp_path / "day.opm").body.segment.data.spacecraft_parameters
    assert (told.drag_area.value, told.solar_rad_area.value) == pytest.approx((2.5, 11.5 / 4))


def test_a_forecast_needs_a_run_that_booked_burns(leo_day, tmp_path):
    command = [SIL, "forecast", leo_day.folder, "--out", tmp_path / "day"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "no booked burns" in done.stderr) == (2, True)


def test_burns_keep_to_listed_slots():
    listed = [[20_000 + 9000 * number, 20_300 + 9000 * number] for number in range(40)]
    settings = {"epoch_utc": "2001-11-10", "ground.slots.listed_s": listed}
    fired = sil.run(PUBLISHED, days=6, settings=settings).topic("burn_request")
    assert len(fired) >= 4
    assert np.all((fired["t_s"] - 20_000) % 9000 + fired["duration_s"] <= 300)
    assert fired["t_s"].max() < listed[-1][1]


def test_the_core_refuses_slots_that_overlap_or_run_backwards(week):
    tasks = week.log.about["tasks"]
    task = next(fsw.TaskSetup(**task) for task in tasks if task["type"] == "predictive_control")
    inputs = {"commands": "Command", "orbit_estimate": "OrbitState", "mass": "MassReading"}
    core = fsw.Core([task], inputs | {"earth_orientation": "EarthOrientation"})
    events, now, minute = core.reader("events", depth=9), parse_utc("2001-01-01"), 60 * 10**9
    core.start(now)
    for start, end in ((5, 9), (8, 12), (20, 15), (20, 25)):
        core.offer_slots(now, [(now + start * minute, now + end * minute)])
    core.step(now)
    codes = events.read()["code"].tolist()[:4]
    assert codes[0] == codes[3] != codes[1] == codes[2]
