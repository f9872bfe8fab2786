"""An exported OEM, read by another library and interpolated by SciPy, against the true orbit."""

import re
from pathlib import Path

import erfa
import numpy as np
import pytest
from ccsds_ndm.ndm_io import NdmIo
from flights import BARE, command, distance
from scipy.interpolate import BarycentricInterpolator

import sil
from sil.environment.timescales import parse_utc

LEO = "leo-stationkeeping"
COASTING = {"remove": ["tasks", "sensors", "requirements", "wheels"]}
TRANSFER = {"type": "osculating-elements", "semi_major_axis_km": 24400, "eccentricity": 0.73}
TRANSFER |= {"inclination_deg": 7, "node_deg": 0, "perigee_deg": 0, "mean_anomaly_deg": 300}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def export(run, *flags, status=0):
    flags = "--format", "oem", "--out", "a.oem", "--overwrite", *flags
    return command("sil", "export", run.folder, *flags, status=status)


def points(path="a.oem"):
    segment = NdmIo().from_path(path).body.segment[0]
    rows = segment.data.state_vector
    positions = 1e3 * np.array([[row.x.value, row.y.value, row.z.value] for row in rows])
    return segment.metadata, np.array([parse_utc(row.epoch) for row in rows]), positions


def worst_error_m(truth):
    metadata, times_ns, positions = points()
    assert metadata.interpolation == "LAGRANGE"
    count, errors_m = metadata.interpolation_degree + 1, []
    for row in truth[truth["time_ns"] <= times_ns[-1]]:
        nearest = np.argsort(np.abs(times_ns - row["time_ns"]))[:count]
        curve = BarycentricInterpolator(
            (times_ns[nearest] - row["time_ns"]) / 1e9, positions[nearest]
        )
        errors_m.append(distance(curve(0.0), row["position_m"]))
    return max(errors_m)


def flown(name, days, settings, step_s):
    return sil.run(name, days=days, settings=settings | {"steps.telemetry_s": step_s})


@pytest.mark.parametrize(
    ("name", "days", "settings"),
    [(LEO, 0.3, COASTING), (BARE, 0.6, {"remove": ["orbit"], "orbit": TRANSFER}), (BARE, 0.03, {})],
    ids=["drag", "eccentric", "two points"],
)
def test_points_40_minutes_apart_are_filled_in_to_a_metre(name, days, settings):
    export(flown(name, days, settings, 2400))
    assert worst_error_m(flown(name, days, settings, 37).topic("truth.state")) < 1
    assert "are propagated between" in Path("a.oem").read_text()


def test_with_thrust_between_the_points_it_refuses_and_names_a_step_that_serves():
    message = export(flown("orbit-keeping", 0.6, {}, 2400), status=2).stderr
    assert not Path("a.oem").exists()
    step_s = float(re.search(r"--set steps.telemetry_s=(\d+)", message)[1])
    export(flown("orbit-keeping", 0.6, {}, step_s))
    assert worst_error_m(flown("orbit-keeping", 0.6, {}, 70).topic("truth.state")) < 1


def test_eme2000_is_gcrf_turned_by_the_frame_bias_and_version_1_says_so(sil_run):
    run = sil_run(LEO, days=0.05)
    export(run)
    in_gcrf = points()[2]
    export(run, "--frame", "j2000", "--oem-version", "1")
    assert Path("a.oem").read_text().startswith("CCSDS_OEM_VERS = 1.0\n")
    Path("a.oem").write_text(Path("a.oem").read_text().replace("= 1.0\n", "= 2.0\n"))
    metadata, _, positions = points()
    assert metadata.ref_frame == "EME2000"
    assert distance(positions, in_gcrf @ erfa.bp00(2451545.0, 0.0)[0].T) < 1e-3
    assert "Choose from GCRF, ICRF, EME2000" in export(run, "--frame", "tod", status=2).stderr


def test_a_forecast_takes_the_same_options(booked_burns):
    for stem, flags in (("a", ()), ("b", ("--frame", "EME2000", "--oem-version", "1.0"))):
        command("sil", "forecast", booked_burns.folder, "--out", stem, *flags)
    assert "CCSDS_OEM_VERS = 1.0" in Path("b.oem").read_text()
    starts = [
        command("sil", "propagate", "--orbit-file", name, "--duration-s", 0).stdout.split()[1]
        for name in ("a.oem", "b.oem", "b.opm")
    ]
    rows = np.array([start.split(",") for start in starts], float)
    assert distance(rows, rows[0]) < 1e-4
