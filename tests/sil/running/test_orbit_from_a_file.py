"""A scenario whose orbit comes from a file or from an earlier run, and the data sets of a run."""

import csv
import json
import shutil
from datetime import date
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from flights import BARE, MU, command, distance, scenario_with
from reference.comparisons import propagate

import sil
from sil.loading.loader import load
from sil.loading.writer import write_copy

TESTS = Path(__file__).parents[2]
LEO, FILES = "leo-stationkeeping", TESTS / "files"
COARSE = {"steps.telemetry_s": 1800, "environment.gravity_degree": 8}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def states(run, topic="truth.state"):
    return np.hstack([run.topic(topic)[name] for name in ("position_m", "velocity_m_s")])


def test_a_file_replaces_a_shipped_missions_orbit_and_epoch():
    Path("ops").mkdir()
    shutil.copy(FILES / "omm.json", "ops")
    orbit = 'orbit = { orbit_file = "omm.json", object = 100123 }'
    Path("ops/mine.toml").write_text(f'format = 1\nextends = "{LEO}"\n{orbit}')
    write_copy("ops/mine.toml", Path("copy.toml"))
    start = propagate({"--orbit-file": "ops/omm.json", "--duration-s": 0.0})[0, 1:]
    for scenario in (load(name).scenario for name in ("ops/mine.toml", "copy.toml")):
        assert scenario.epoch_utc == "2026-12-24T12:00:00"
        assert np.array_equal(np.ravel(scenario.orbit.state(scenario.epoch_ns)), start)


def test_an_epoch_of_the_users_own_is_kept():
    settings = {"orbit.orbit_file": str(FILES / "omm.xml")}
    later = scenario_with({"epoch_utc": "25 Dec 2026 06:00"} | settings, LEO)
    assert later.epoch_utc == "2026-12-25T06:00:00"
    with pytest.raises(sil.InputError, match=r"omm.xml:2: the elements are of 2026-12-24"):
        scenario_with(settings)


def test_the_stored_scenario_repeats_the_run_when_the_file_is_gone():
    shutil.copy(FILES / "opm.txt", "start.opm")
    settings = {"remove": ["epoch_utc"], "orbit.orbit_file": "start.opm"}
    first = sil.run(BARE, days=0.002, settings=settings, out="first")
    assert "from an OPM" in first.summary["notes"][0]
    Path("start.opm").unlink()
    again = sil.run("first/scenario.toml")
    assert again.log.path.read_bytes() == first.log.path.read_bytes()


def test_a_run_goes_on_from_the_end_of_an_earlier_one_even_in_its_folder():
    whole = sil.run(BARE, days=0.1, settings=COARSE | {"steps.telemetry_s": 60})
    sil.run(BARE, days=0.05, settings=COARSE, out="run")
    settings = COARSE | {"remove": ["epoch_utc"], "orbit.orbit_file": "run"}
    second = sil.run(BARE, days=0.05, settings=settings, out="run", overwrite=True)
    assert second.log.about["scenario"]["epoch_utc"] == "2010-03-21T01:12:00"
    assert np.array_equal(states(second)[0], states(whole)[72])


def test_an_earlier_run_gives_its_orbit_between_its_logged_points():
    fine, coarse = (sil.run(BARE, settings=COARSE | one) for one in ({"steps.telemetry_s": 1}, {}))
    flags = {"--orbit-file": str(coarse.folder), "--duration-s": 0.0}
    for seconds, epoch in ((1000, "2010-03-21T00:16:40"), (4260, "2010-03-21T01:11:00")):
        assert distance(propagate(flags | {"--epoch": epoch})[0, 1:], states(fine)[seconds]) < 0.01
    with pytest.raises(sil.InputError, match="covers 2010-03-21T00:00:00 to 2010-03-21T01:12:00"):
        propagate(flags | {"--epoch": "2010-03-22"})


def test_a_first_release_run_of_several_spacecraft_needs_a_name():
    folder = TESTS / "stored" / "format-1" / "formation"
    flags = "propagate", "--orbit-file", folder, "--duration-s", 0
    assert '2 objects: "leader", "follower"' in command("sil", *flags, status=2).stderr
    row = command("sil", *flags, "--object", "Follower").stdout.split()[1].split(",")
    assert (
        distance(np.array(row[1:], float), states(sil.Run(folder), "follower.truth.state")[-1])
        < 1e-5
    )


def test_each_spacecraft_takes_its_own_object():
    rows = (FILES / "omm.csv").read_text()
    Path("two.csv").write_text(
        rows + rows.split("\n")[1].replace("100123", "7").replace("97.4", "50")
    )
    settings = {"orbit.orbit_file": "two.csv", "epoch_utc": "2026-12-24"}
    settings |= {"spacecraft.a.orbit.object": 100123, "spacecraft.b.orbit.object": 7}
    run = sil.run(BARE, days=0.001, settings=settings, out="run")
    Path("two.csv").unlink()
    again = sil.run("run/scenario.toml")
    for topic, inclination_deg in (("a.truth.state", 97.4), ("b.truth.state", 50)):
        normal = np.cross(*states(run, topic)[0].reshape(2, 3))
        found_deg = np.degrees(np.arccos(normal[2] / np.linalg.norm(normal)))
        assert found_deg == pytest.approx(inclination_deg, abs=0.2)
    assert again.log.path.read_bytes() == run.log.path.read_bytes()


def test_a_formation_goes_on_from_its_own_run_and_says_what_it_adds(formation_hour):
    settings = {"remove": ["analysis.budget_from_year", "analysis.paper", "requirements"]}
    for craft in ("leader", "follower"):
        own = {"orbit_file": str(formation_hour.folder), "object": craft}
        settings[f"spacecraft.{craft}.orbit"] = own
    scenario = scenario_with(settings, "drag-free-formation")
    assert scenario.epoch_ns - formation_hour.log.about["epoch_ns"] == 3600 * 10**9
    ahead, behind = (one.orbit.state(scenario.epoch_ns)[0] for one in scenario.members.values())
    assert distance(ahead, behind) == pytest.approx(10e3, abs=500)
    assert "start_distance_m = 0" in scenario.members["leader"].orbit_notes[-1]


def test_a_campaign_that_varies_the_epoch_reads_the_file_at_each():
    flags = "--set", f"orbit.orbit_file={FILES / 'oem.txt'}", "--days", 0.001, "--jobs", 1
    flags += "--set", "epoch_utc=2026-12-24T12:00:00", "--out", "sweep"
    varied = 'epoch_utc=sweep("2026-12-24T12:03:00", "2026-12-24T12:06:00")'
    command("sil", "campaign", BARE, *flags, "--vary", varied)
    rows = list(csv.DictReader(Path("sweep/runs.csv").read_text().splitlines()))
    # The circle starts on the equator, and the ellipsoid falls away from it by 21 km sin² latitude.
    for row, seconds in zip(rows, (180, 360), strict=True):
        sine = 0.8 * np.sin(np.sqrt(MU / 7e6**3) * seconds)
        assert float(row["height_min_km"]) == pytest.approx(621.863 + 21.4 * sine**2, abs=0.1)


def test_the_summary_has_the_version_and_the_last_date_of_each_data_set():
    air = {"drag": True, "atmosphere": {"model": "nrlmsise00", "weather": "history"}}
    run = sil.run(BARE, days=0.001, settings={"environment": air}, out="run")
    sets = {
        one["name"]: one for one in json.loads(Path("run/summary.json").read_text())["data_sets"]
    }
    assert version("astropy-iers-data") in sets["Earth orientation"]["version"]
    observed, last = (
        date.fromisoformat(sets["Earth orientation"][key]) for key in ("last_observed", "last_date")
    )
    assert 350 < (last - observed).days < 380  # The IERS predicts a year.
    assert date.fromisoformat(sets["Leap seconds"]["last_date"]) > observed
    weather = sets["Space weather"]
    assert (weather["last_observed"], weather["last_date"]) == ("2026-02-23", "2041-10-01")
    assert sets["Magnetic field"]["last_date"] == "2030-01-01"
    assert "Ocean tides" not in sets
    assert "2041-10-01" in run.report().read_text()


def test_a_users_file_is_known_by_its_content():
    def weather(text):
        Path("weather.csv").write_text(text)
        air = {"drag": True, "atmosphere": {"model": "jacchia71", "weather_file": "weather.csv"}}
        run = sil.run(BARE, days=0.001, settings={"environment": air, "epoch_utc": "2003-11-01"})
        return next(one for one in run.summary["data_sets"] if one["name"] == "Space weather")

    text = (TESTS / "reference" / "celestrak_2003.csv").read_text()
    first, second = weather(text), weather(text.replace("291.7", "291.8"))
    assert first["last_date"] == second["last_date"] == "2003-11-06"
    assert first["version"] != second["version"]
