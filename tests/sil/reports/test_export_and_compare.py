"""`sil export`, read back by other people's readers, and `sil compare`."""

import csv
import json
import re
from datetime import UTC, datetime
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from ccsds_ndm.ndm_io import NdmIo
from flights import command, frenet
from mcap.reader import make_reader

import sil

LEO, SHORT = "leo-stationkeeping", {"epoch_utc": "2012-03-04T05:06:07"}
EPOCH = datetime(2012, 3, 4, 5, 6, 7, tzinfo=UTC)


@pytest.fixture(scope="module")
def run(sil_run):
    return sil_run(LEO, days=0.05, settings=SHORT)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def export(run, kind, out, *flags, status=0):
    return command(
        "sil", "export", run.folder, "--format", kind, "--out", out, *flags, status=status
    )


def seconds(text):
    return (datetime.fromisoformat(text).replace(tzinfo=UTC) - EPOCH).total_seconds()


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_csv_has_every_topic_to_the_last_bit(run):
    export(run, "csv", "tables")
    assert {path.stem for path in Path("tables").iterdir()} == set(run.topics)
    rows, fixes = rows_of("tables/gps.csv"), run.topic("gps")
    read = [[float(row[f"position_m_{axis}"]) for axis in range(3)] for row in rows]
    assert read == fixes["position_m"].tolist()
    assert [seconds(row["utc"]) for row in rows] == fixes["t_s"].tolist()
    assert [row["text"] for row in rows_of("tables/events.csv")] == [e.text for e in run.events]


def test_mcap_has_every_message_at_its_unix_time_and_true_to_its_schema(run):
    export(run, "mcap", "run.mcap")
    with Path("run.mcap").open("rb") as file:
        found = list(make_reader(file, validate_crcs=True).iter_messages())
    assert len(found) == sum(len(run.topic(name)) for name in run.topics)
    for schema, _, message in {one[1].topic: one for one in found}.values():
        jsonschema.validate(json.loads(message.data), json.loads(schema.data))
    fixes = [message for _, channel, message in found if channel.topic == "gps"]
    logged = run.topic("gps")
    assert [json.loads(fix.data)["position_m"] for fix in fixes] == logged["position_m"].tolist()
    assert [fix.log_time / 1e9 - EPOCH.timestamp() for fix in fixes] == logged["t_s"].tolist()


def test_an_oem_has_the_true_orbit_in_kilometres(run):
    export(run, "oem", "orbit.oem")
    segment, states = NdmIo().from_path("orbit.oem").body.segment[0], run.topic("truth.state")
    assert (segment.metadata.ref_frame, segment.metadata.time_system) == ("GCRF", "UTC")
    vectors = segment.data.state_vector
    assert [seconds(vector.epoch) for vector in vectors] == states["t_s"].tolist()
    keys = "x", "y", "z", "x_dot", "y_dot", "z_dot"
    read = 1e3 * np.array([[getattr(vector, key).value for key in keys] for vector in vectors])
    assert read == pytest.approx(
        np.hstack([states["position_m"], states["velocity_m_s"]]), abs=1e-5
    )


def test_an_aems_quaternion_turns_gcrf_into_the_body_by_the_standards_matrix(run):
    export(run, "aem", "attitude.aem")
    segment = NdmIo().from_path("attitude.aem").body.segment[0]
    q = segment.data.attitude_state[-1].quaternion_state.quaternion
    state, v = run.topic("truth.state")[-1], np.array([q.q1, q.q2, q.q3])
    # A frame rotation by phi about e has the quaternion (e sin(phi/2), cos(phi/2)).
    cross = np.cross(np.eye(3), v)
    b_from_a = (q.qc**2 - v @ v) * np.eye(3) + 2 * np.outer(v, v) - 2 * q.qc * cross
    pointed = frenet(state["position_m"], state["velocity_m_s"]).as_matrix()
    assert b_from_a == pytest.approx(pointed, abs=0.01)


def test_one_of_several_spacecraft_is_named(formation_hour):
    assert "--spacecraft" in export(formation_hour, "oem", "a.oem", status=2).stderr
    export(formation_hour, "oem", "a.oem", "--spacecraft", "follower")
    segment = NdmIo().from_path("a.oem").body.segment[0]
    true_m = formation_hour.topic("follower.truth.state")["position_m"][0, 0]
    assert 1e3 * segment.data.state_vector[0].x.value == pytest.approx(true_m, abs=1e-5)


def test_an_export_refuses_mistakes_and_replaces_nothing_unasked(run):
    Path("mine.oem").write_text("mine")
    assert "--overwrite" in export(run, "oem", "mine.oem", status=2).stderr
    assert Path("mine.oem").read_text() == "mine"
    assert 'Did you mean "mcap"' in export(run, "mcp", "x", status=2).stderr
    assert 'Did you mean "gps"' in export(run, "csv", "x", "--topic", "gpss", status=2).stderr
    assert "GCRF" in export(run, "oem", "x", "--topic", "gps", status=2).stderr


def test_a_comparison_has_what_differs_and_both_runs_plots(run):
    name = "<script>alert(1)</script>"
    other = sil.run(
        LEO, days=0.05, settings=SHORT | {"body.drag_area_m2": 0.5, "description": name}
    )
    shown = command("sil", "compare", run.folder, other.folder).stdout
    assert re.search(r"body.drag_area_m2 +0.25 +0.5", shown)
    a, b = (one.metrics["hall_propellant_kg"] for one in (run, other))
    change = re.search(r"hall_propellant_kg .* (\S+) %", shown)[1]
    assert float(change) == pytest.approx(100 * (b / a - 1), rel=0.01)
    page = Path("comparison.html").read_text()
    assert name not in page
    assert "body.drag_area_m2" in page
    Path("mine.html").write_text("mine")
    command("sil", "compare", run.folder, other.folder, "--out", "mine.html", status=2)
    assert Path("mine.html").read_text() == "mine"
