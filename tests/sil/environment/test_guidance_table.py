"""`sil design-orbit`, and whether a free orbit keeps to the table that it writes."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import sil
from sil.environment.table_file import read_table

SIL = str(Path(sys.executable).parent / "sil")
GRAVITY_ALONE = {
    "remove": ["environment.atmosphere"],
    "environment": dict.fromkeys(["sun", "moon", "radiation_pressure", "drag"], False)
    | {"solid_tides": "none", "ocean_tides_degree": 0},
    "ground.slots.busy_percent": 100,
    "sensors.gps.position_sigma_m": 0.01,
    "tasks.precise_navigation": {"third_bodies": 0, "gps_sigma_m": 0.05},
    "analysis.settle_days": 0,
}


def design(revolutions, days, local_time, *more):
    flags = ["--revolutions", revolutions, "--days", days, "--local-time", local_time, *more]
    return subprocess.run([SIL, "design-orbit", *map(str, flags)], capture_output=True, text=True)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("table") / "table.toml"
    assert design(44, 3, "22:30", "--out", path).returncode == 0
    return path


@pytest.mark.parametrize(
    ("cycle", "axis_km", "inclination_deg", "eccentricity"),
    [((169, 11), 6828.96, 97.217, 0.00108), ((127, 9), 7228.18, 98.817, 0.00102)],
)
def test_the_elements_are_near_those_of_j2_and_j3(cycle, axis_km, inclination_deg, eccentricity):
    said = design(*cycle, "13:00").stdout
    found = [float(value) for value in re.findall(r"(?m)^Mean \D+([\d.]+)", said)]
    assert found[0] == pytest.approx(axis_km, abs=0.1)
    assert found[1] == pytest.approx(inclination_deg, abs=0.03)  # J4 and J2 squared.
    assert found[2] == pytest.approx(eccentricity, rel=0.25)  # The higher odd zonal terms.
    assert "perigee at 90 deg" in said


@pytest.mark.parametrize("epoch", ["2000-12-02T00:00:00", "2024-05-03T07:11:00"])
def test_a_free_orbit_keeps_to_the_table_for_more_than_a_cycle(epoch):
    settings = GRAVITY_ALONE | {"epoch_utc": epoch}
    run = sil.run("predictive-orbit-control", days=12, settings=settings)
    nodes = run.topic("node_report")
    assert len(nodes) >= 184
    # The true pole wanders, and the law's fits absorb so slow a drift. Ripple is what harms them.
    for column in ("phase_m", "node_m"):
        drift = np.polynomial.Polynomial.fit(nodes["t_s"], nodes[column], 2)
        assert np.abs(nodes[column] - drift(nodes["t_s"])).max() < 5
    assert run.metrics["along_track_max_m"] < 300
    assert run.metrics["radial_max_m"] < 2


def test_a_stored_table_is_flown_with_its_node_at_the_local_time(table):
    settings = GRAVITY_ALONE | {"orbit.table_file": str(table)}
    run = sil.run("predictive-orbit-control", days=1, settings=settings)
    assert run.metrics["along_track_max_m"] < 30
    state = run.topic("truth.state")[0]
    normal = np.cross(state["position_m"], state["velocity_m_s"])
    mean_sun_deg = 280.460 + 0.9856474 * 335.5  # The Almanac's, on 2000-12-02.
    hours = (12 + (np.degrees(np.arctan2(normal[0], -normal[1])) - mean_sun_deg) / 15) % 24
    assert hours == pytest.approx(22.5, abs=0.005)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ((30, 2, "13:00"), "30: that track repeats sooner. Ask for 15 revolutions in 1 day."),
        ((17, 1, "13:00"), "must be from 200 to 5000"),
        ((169, 11, "1pm"), "write it like 13:30"),
        ((169, 11, "25:00"), "--local-time 25:00"),
    ],
)
def test_a_cycle_that_cannot_be_is_refused(flags, said):
    done = design(*flags)
    assert (done.returncode, said in done.stderr, "Traceback" in done.stderr) == (2, True, False)


def test_a_table_is_not_overwritten_unasked(table):
    before = table.read_text()
    assert design(44, 3, "6", "--out", table, "--gravity-degree", 2).returncode == 2
    assert table.read_text() == before


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("format = 1", "format = 2", "format"),
        ("revolutions = 44", "revolutions = 43", "nodes has 44 rows"),
        ("  [0.0, ", "  [9.0, ", "row 1 of nodes"),
    ],
)
def test_an_edited_table_is_refused(table, tmp_path, old, new, said):
    path = tmp_path / "edited.toml"
    path.write_text(table.read_text().replace(old, new))
    with pytest.raises(sil.InputError, match=f"edited.toml.*{said}"):
        read_table(str(path))
