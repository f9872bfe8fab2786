"""Each orbit law says so when it cannot hold its orbit, and is silent when it can."""

import numpy as np
import pytest

import sil

PUBLISHED, IMPROVED = "leo-stationkeeping", "leo-stationkeeping-improved"
WARNINGS = {"thrust_saturated", "drag_under_floor", "error_growing"}
EQUATORIAL = {"orbit.inclination_deg": 0, "orbit.semi_major_axis_km": 6606}
ON_THE_EQUATOR = {
    PUBLISHED: EQUATORIAL
    | {"tasks.in_track.uses_reference_node": 1, "remove": ["tasks.cross_track"]}
    | {"tasks.thruster_manager.topics.burn_request": ""},
    IMPROVED: EQUATORIAL,
}


def first_warnings_s(run, task=None):
    events = [e for e in run.events if e.name in WARNINGS and task in (None, e.task)]
    return {event.name: event.t_s for event in reversed(events)}


@pytest.mark.long
@pytest.mark.parametrize(
    "name",
    ["leo", "leo-improved", "leo-no-steering", "geo", "tour", "predictive", "formation"],
)
def test_no_law_warns_in_its_own_mission(mission, name):
    assert first_warnings_s(mission(name)) == {}


def test_the_published_law_warns_within_hours_of_a_drag_under_its_floor():
    run = sil.run(PUBLISHED, days=0.5, settings={"environment.atmosphere.weather": "history"})
    first_s = first_warnings_s(run, "in_track")
    assert first_s["drag_under_floor"] < 4 * 3600
    assert first_s["error_growing"] < 7 * 3600
    assert any("in_track warned" in note and "Cannot hold" in note for note in run.summary["notes"])


@pytest.mark.parametrize("scenario", [PUBLISHED, IMPROVED])
@pytest.mark.parametrize(
    ("drag_coefficient", "expected"),
    [(2.5, set()), (5, {"thrust_saturated", "error_growing"})],
)
def test_the_warnings_work_on_the_equator(scenario, drag_coefficient, expected):
    settings = ON_THE_EQUATOR[scenario] | {"body.drag_coefficient": drag_coefficient}
    assert first_warnings_s(sil.run(scenario, days=1, settings=settings)).keys() == expected


def test_a_regulator_that_may_not_pulse_idles_and_warns():
    settings = {"environment.atmosphere.weather": "history"}
    run = sil.run(
        IMPROVED, days=0.5, settings=settings | {"tasks.in_track_lqr.pulses_per_orbit": 0}
    )
    assert run.metrics["hall_firings"] == 1
    assert first_warnings_s(run).keys() == {"drag_under_floor", "error_growing"}


@pytest.mark.parametrize(
    ("scenario", "task", "days"),
    [(PUBLISHED, "cross_track", 8), (f"{IMPROVED}-no-steering", "plane_burns", 2)],
)
def test_a_plane_that_drifts_away_is_reported(scenario, task, days):
    dead = {"type": "off", "device": "resistojet", "start_s": 0}
    settings = {"faults.dead": dead, f"tasks.{task}.warning_error_m": 100}
    assert "error_growing" in first_warnings_s(
        sil.run(scenario, days=days, settings=settings), task
    )


def test_predictive_control_warns_when_the_drag_outruns_its_burns():
    run = sil.run("predictive-orbit-control", days=4, settings={"body.drag_area_m2": 300})
    assert "error_growing" in first_warnings_s(run, "predictive_control")


def test_a_warning_changes_no_command():
    def commands(warning_error_m):
        settings = {"body.drag_coefficient": 5, "tasks.in_track.warning_error_m": warning_error_m}
        run = sil.run(PUBLISHED, days=0.4, settings=settings)
        return first_warnings_s(run), run.topic("thruster_command")["thrust_N"]

    (warned, these), (silent, those) = commands(100), commands(1e9)
    assert warned.keys() - silent.keys() == {"error_growing"}
    assert np.array_equal(these, those)


def test_north_south_keeping_warns_when_it_needs_more_burns_than_it_may_make():
    limits = {"max_burns": 2, "rest_s": 300}
    run = sil.run("geo-pointing", days=0.01, settings={"tasks.north_south": limits})
    assert first_warnings_s(run, "north_south").keys() == {"thrust_saturated"}
