"""The improved LEO design in recorded weather. `tools/weather_cases.py` flies many more dates."""

import numpy as np
import pytest

import sil

IMPROVED = "leo-stationkeeping-improved"
HISTORY = {"environment.atmosphere.weather": "history"}
EXHAUST_M_S = 1000 * 9.80665


def warnings(run):
    return [note for note in run.summary["notes"] if " warned " in note]


def assert_it_holds(run):
    metrics, days = run.metrics, run.summary["simulated_s"] / 86400
    assert metrics["distance_rms_m"] <= 80
    assert metrics["distance_max_m"] <= 250
    assert metrics["hall_firings"] <= 800 * days / 20
    drag_kg = run.topic("truth.state")["drag_N"].mean() * days * 86400 / EXHAUST_M_S
    assert metrics["hall_propellant_kg"] == pytest.approx(drag_kg, rel=0.1)


@pytest.mark.long
def test_it_meets_its_requirements_in_the_weather_of_its_epoch():
    run = sil.run(IMPROVED, settings=HISTORY)
    assert run.passed
    assert_it_holds(run)
    assert warnings(run) == []
    assert run.metrics["hall_firings"] > 400  # The drag is below the thruster's range.


@pytest.mark.long
@pytest.mark.parametrize(
    ("epoch", "seed"),
    [
        pytest.param("2008-07-10", 2, id="the weakest drag"),
        pytest.param("1972-06-20", 3, id="a leap second"),
        pytest.param("2014-02-01", 4, id="drag at the least thrust"),
        pytest.param("2001-03-22", 5, id="a sudden storm"),
        pytest.param("2003-10-20", 6, id="the Halloween storms"),
        pytest.param("2035-05-01", 7, id="the forecast"),
    ],
)
def test_it_holds_its_orbit_on_any_date(epoch, seed):
    run = sil.run("leo-stationkeeping-any-weather", seed=seed, settings={"epoch_utc": epoch})
    assert run.passed
    assert_it_holds(run)


def test_it_holds_its_orbit_with_a_thruster_that_is_slow_to_start():
    slow = {"thrusters.hall": {"start_up_time_s": 120, "min_off_time_s": 600}}
    run = sil.run(IMPROVED, days=6, seed=8, settings=HISTORY | slow)
    assert_it_holds(run)
    assert run.metrics["bad_commands"] == 0


def test_a_storm_beyond_full_thrust_is_reported_and_the_orbit_regained_in_three_days():
    settings = HISTORY | {"epoch_utc": "1989-03-11", "body.drag_coefficient": 2.9}
    run = sil.run(IMPROVED, days=8, seed=9, settings=settings)
    drag, tracking = run.topic("truth.state"), run.topic("truth.tracking")
    orbit = 44  # Samples.
    mean_mN = np.convolve(1e3 * drag["drag_N"], np.ones(orbit) / orbit, "valid")
    storm_s = drag["t_s"][orbit - 1 :][mean_mN > 0.9 * 6]
    assert mean_mN.max() > 6
    assert tracking["distance_m"].max() > 1000
    first = next(event for event in run.events if event.name == "thrust_saturated")
    assert first.t_s < storm_s[0] + 2 * 3600
    assert any("at or near its limit" in note for note in warnings(run))
    assert tracking["distance_m"][tracking["t_s"] > storm_s[-1] + 3 * 86400].max() < 400


def test_a_run_can_end_with_its_propellant():
    settings = {"body.propellant_kg": 0.04, "remove": ["requirements.lifetime_days"]}
    run = sil.run("leo-lifetime", settings=settings)
    assert run.passed
    assert "The tank is empty." in run.summary["notes"]
    assert run.metrics["propellant_kg"] == pytest.approx(0.04)
    assert run.metrics["lifetime_days"] == pytest.approx(run.summary["simulated_s"] / 86400, 1e-4)


def test_a_tank_that_is_empty_before_the_run_has_settled_explains_its_null_metrics():
    run = sil.run("leo-lifetime", settings={"body.propellant_kg": 0.002})
    assert run.metrics["distance_rms_m"] is None
    assert "within analysis.settle_days" in run.summary["notes"][1]


def test_a_life_that_is_cut_short_says_so():
    assert "is extrapolated" in sil.run("leo-lifetime", days=0.1).summary["notes"][0]


@pytest.mark.parametrize(
    ("scenario", "settings", "complaint"),
    [
        ("leo-stationkeeping", {"body.propellant_kg": 0}, "needs a thruster and some propellant"),
        ("drag-free-formation", {}, "needs a scenario of one spacecraft"),
    ],
)
def test_an_end_at_an_empty_tank_is_refused_where_it_cannot_come(scenario, settings, complaint):
    with pytest.raises(sil.InputError, match=f"ends_at_empty_tank: {complaint}"):
        sil.run(scenario, settings=settings | {"ends_at_empty_tank": True})


@pytest.mark.long
def test_one_run_flies_the_whole_life():
    run = sil.run("leo-lifetime", settings={"epoch_utc": "2013-06-01"})
    assert run.passed
    assert run.metrics["propellant_kg"] == pytest.approx(12)
    days = run.summary["simulated_s"] / 86400
    assert run.metrics["lifetime_days"] == pytest.approx(days, rel=1e-6)
    drag_kg = run.topic("truth.state")["drag_N"].mean() * days * 86400 / EXHAUST_M_S
    assert run.metrics["hall_propellant_kg"] == pytest.approx(drag_kg, rel=0.03)
