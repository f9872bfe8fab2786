"""The shipped `cubesat-imager`."""

import runpy
import tomllib
from pathlib import Path

import numpy as np
import pytest
from flights import missed
from imager import IMAGER, Truth, angle_deg

import sil
from sil.scenario.derived.values import RULES
from sil.scenario.shipped import SCENARIOS

TOOLS = Path(__file__).parents[2] / "tools"
TEXT = SCENARIOS.shipped()[IMAGER].read_text()


@pytest.fixture(scope="module")
def week():
    return sil.run(IMAGER, seed=2, settings={"steps.telemetry_s": 5})


def test_the_file_is_short_and_has_no_code_and_no_gains():
    assert len(TEXT.splitlines()) <= 150
    assert "code_file" not in TEXT
    tuned = {name for rules in RULES.values() for name in rules}
    assert not [
        key for task in tomllib.loads(TEXT)["tasks"].values() for key in task if key in tuned
    ]


def test_the_week_meets_its_requirements(week):
    metrics = week.metrics
    assert missed(week) == []
    assert metrics["battery_min_percent"] >= 30
    assert metrics["along_track_max_m"] <= 2000
    assert metrics["imaging_passes"] >= 20
    assert metrics["passes_imaged_percent"] >= 95
    assert metrics["imaging_error_max_deg"] <= 0.1
    assert metrics["delta_v_m_s"] == pytest.approx(metrics["drag_delta_v_m_s"], rel=0.1)
    assert metrics["passes_contacted_percent"] > 75
    assert [event for event in week.events if event.is_warning and event.t_s > 3600] == []


def test_the_passes_are_those_that_erfa_finds_and_the_camera_is_on_them(week):
    truth, passes, errors_deg = Truth(week), 0, []
    for site in tomllib.loads(TEXT)["activities"]["image"]["sites"]:
        sight, up = truth.site(site["latitude_deg"], site["longitude_deg"])
        is_due = (
            (angle_deg(-sight, up) < 45) & (angle_deg(truth.sun, up) < 90) & (truth.t_s > 21600)
        )
        for start, end in np.flatnonzero(np.diff(is_due)).reshape(-1, 2):
            if truth.t_s[end] - truth.t_s[start] >= 20:
                passes += 1
                errors_deg.append(angle_deg(truth.axis([0, 0, 1]), sight)[start + 1 : end].max())
    assert passes == pytest.approx(week.metrics["imaging_passes"], abs=1)
    assert np.mean(np.array(errors_deg) < 0.1) >= 0.95


@pytest.mark.long
@pytest.mark.parametrize("number", range(8))
def test_it_holds_on_other_orbits_dates_inertias_and_tumbles(number, monkeypatch):
    monkeypatch.syspath_prepend(TOOLS)
    settings = runpy.run_path(TOOLS / "imager_cases.py")["settings_of"](77, number)
    assert missed(sil.run(IMAGER, settings=settings)) == []
