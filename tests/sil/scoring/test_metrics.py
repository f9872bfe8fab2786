import numpy as np
import pytest
from flights import BARE, MU, rotation, scenario_with

import sil
from sil.scoring.verdicts import judge

LEO = "leo-stationkeeping"


@pytest.fixture(scope="module")
def runs():
    """One flight, logged at every step and logged thinly."""
    settings = {"analysis.settle_days": 0.05, "analysis.box_m": 150}
    settings["analysis.pointing_tolerance_deg"] = 0.1
    settings["tasks.cross_track.inclination_window_rad"] = [-1e-6, 1e-6]
    return [
        sil.run(LEO, days=0.3, settings=settings | {"steps.telemetry_s": period_s})
        for period_s in (1, 600)
    ]


def settled(rows):
    return rows[rows["t_s"] >= 0.05 * 86400]


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=1)[:, None]


def frenet_axes(states):
    along = unit(states["velocity_m_s"])
    normal = unit(np.cross(states["position_m"], along))
    return np.stack([along, normal, np.cross(along, normal)], axis=1)


def test_metrics_do_not_depend_on_what_is_logged(runs):
    assert runs[0].metrics == runs[1].metrics


def test_tracking_metrics_follow_from_the_true_states(runs):
    run = runs[0]
    reference, truth = settled(run.topic("reference_orbit")), settled(run.topic("truth.state"))
    gap = truth["position_m"][::10] - reference["position_m"]
    distance = np.linalg.norm(gap, axis=1)
    peaks = np.abs(np.einsum("nij,nj->ni", frenet_axes(reference), gap)).max(axis=0)
    expected = dict(
        zip(["along_track_max_m", "cross_track_max_m", "radial_max_m"], peaks, strict=True)
    )
    expected |= {"distance_rms_m": np.sqrt(np.mean(distance**2)), "distance_max_m": distance.max()}
    expected["outside_box_percent"] = 100 * np.mean(distance > 150)
    assert 0 < expected["outside_box_percent"] < 100
    assert {name: run.metrics[name] for name in expected} == pytest.approx(expected)


def test_pointing_metrics_follow_from_the_true_states_at_every_step(runs):
    truth, metrics = settled(runs[0].topic("truth.state")), runs[0].metrics
    body = rotation(truth["q_body_from_inertial"])
    errors = (type(body).from_matrix(frenet_axes(truth)) * body.inv()).as_rotvec(degrees=True)
    assert metrics["pointing_max_deg"] == pytest.approx(np.abs(errors).max())
    assert metrics["pointing_rms_deg"] == pytest.approx(np.sqrt(np.mean(errors**2, axis=0)).max())
    within = 100 * np.mean(np.abs(errors) <= 0.1, axis=0).min()
    assert metrics["pointing_within_percent"] == pytest.approx(within)


def test_navigation_metrics_follow_from_the_estimates_and_the_true_states(runs):
    run = runs[0]
    estimates, truth = settled(run.topic("orbit_estimate")), settled(run.topic("truth.state"))
    errors, bounds = (
        estimates["position_m"] - truth["position_m"][::10],
        3 * estimates["position_sigma_m"],
    )
    assert run.metrics["position_3sigma_m"] == pytest.approx(bounds.mean())
    assert run.metrics["position_error_3rms_m"] == pytest.approx(3 * np.sqrt(np.mean(errors**2)))
    inside = 100 * np.mean(np.abs(errors) <= bounds)
    assert run.metrics["position_inside_3sigma_percent"] == pytest.approx(inside)


def test_propellant_is_the_mass_that_left_and_lifetime_follows(runs):
    run = runs[0]
    used = 100 - run.topic("truth.state")["mass_kg"][-1]
    assert run.metrics["resistojet_firings"] == len(run.topic("burn_request")) > 0
    assert run.metrics["propellant_kg"] == pytest.approx(used, abs=1e-6)
    assert run.metrics["lifetime_days"] == pytest.approx(12 / used * 0.3, rel=1e-4)


def test_thinned_telemetry_keeps_every_columns_extremes(runs):
    for topic in ("truth.tracking", "truth.pointing", "truth.propulsion"):
        full, thin = (run.topic(topic) for run in runs)
        assert len(thin) < len(full) / 10
        for column in full.dtype.names[2:]:
            assert (thin[column].min(), thin[column].max()) == (
                full[column].min(),
                full[column].max(),
            )


def test_notices_are_never_thinned(runs):
    for topic in ("events", "burn_request"):
        assert runs[0].topic(topic).tobytes() == runs[1].topic(topic).tobytes()


def test_an_injection_error_drifts_as_hills_equations_say():
    settings = {
        "orbit.injection_error_m_s": [0, 0.1, 0],
        "tasks.reference_orbit": {"period_s": 10, "gravity_degree": 0},
    }
    metrics = sil.run(BARE, settings=settings).metrics
    assert metrics["cross_track_max_m"] == pytest.approx(0.1 / np.sqrt(MU / 6778e3**3), rel=5e-3)
    assert metrics["along_track_max_m"] < 0.1


@pytest.mark.parametrize(
    ("metric", "value", "short", "full", "long"),
    [
        ("along_track_max_m", 900, True, True, True),
        ("along_track_max_m", 990, False, False, False),
        ("along_track_max_m", None, None, False, False),
        ("distance_rms_m", 200, None, True, True),
        ("distance_rms_m", 100, None, False, False),
        ("propellant_kg", 0.5, None, False, None),
        ("propellant_kg", 1.2, None, True, None),
        ("propellant_kg", 2.0, False, False, None),
    ],
)
def test_a_requirement_is_judged_only_if_the_runs_length_allows(metric, value, short, full, long):
    scenario = scenario_with({}, LEO)
    metrics = dict.fromkeys(scenario.requirements) | {metric: value}
    verdicts = [
        {entry["metric"]: entry["passed"] for entry in judge(scenario, metrics, ticks, {})}[metric]
        for ticks in (864_000, 1_728_000, 3_456_000)
    ]
    assert verdicts == [short, full, long]
