import numpy as np
import pytest
import reference
from flights import BARE, MU, coasting_error_m, distance, scenario_with

import sil
from sil.environment.earth_orientation import teme_from_gcrf
from sil.environment.timescales import parse_utc

# Vallado, Crawford, Hujsak and Kelso 2006, "Revisiting Spacetrack Report #3", satellite 00005.
TLE = {
    "type": "tle",
    "line1": "1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753",
    "line2": "2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667",
}
PLANE = {"semi_major_axis_km": 7200, "inclination_deg": 98, "node_deg": 30}
CIRCLE = {"eccentricity": 0, "perigee_deg": 0, "mean_anomaly_deg": 0}


def state_of(orbit, epoch="2010-03-21"):
    scenario = scenario_with({"remove": ["orbit"], "orbit": orbit, "epoch_utc": epoch})
    return np.array(scenario.orbit.state(scenario.epoch_ns))


def test_osculating_elements_give_basilisks_state():
    for case in reference.cases("mean_elements"):
        a, e, *angles = case["brouwer_lyddane"]["osculating"]
        keys = "inclination_deg", "node_deg", "perigee_deg", "mean_anomaly_deg"
        orbit = dict(zip(keys, (np.degrees(angles) % 360).tolist(), strict=True))
        orbit |= {"type": "osculating-elements", "semi_major_axis_km": a / 1e3, "eccentricity": e}
        assert distance(state_of(orbit).ravel(), case["brouwer_lyddane"]["state"]) < 1e-6


@pytest.mark.parametrize("kind", ["osculating-elements", "mean-elements"])
def test_the_three_forms_of_elements_agree(kind):
    # At an eccentric anomaly of 90 degrees, M = 90 deg - e and cos(true anomaly) = -e.
    mean, true = 90 - np.degrees(0.1), np.degrees(np.arccos(-0.1))
    forms = [
        {"eccentricity": 0.1, "perigee_deg": 90, "mean_anomaly_deg": mean},
        {"eccentricity": 0.1, "perigee_deg": 90, "true_anomaly_deg": true},
        {"eccentricity_x": 0, "eccentricity_y": 0.1, "latitude_argument_deg": 90 + mean},
    ]
    states = [state_of({"type": kind, **PLANE, **form}).ravel() for form in forms]
    assert distance(states, states[0]) < 1e-6


def test_an_earth_fixed_state_gives_orekits_inertial_one():
    case = reference.cases("frames")[0]
    orbit = {"type": "state", "frame": "ITRF"}
    orbit |= {"position_m": case["r_itrf_m"], "velocity_m_s": case["v_itrf_m_s"]}
    position, velocity = state_of(orbit, case["epoch_utc"])
    assert distance(position, case["r_gcrf_m"]) < case["tolerance"]["r_m"]
    assert distance(velocity, case["v_gcrf_m_s"]) < case["tolerance"]["v_m_s"]


def test_teme_turns_into_gcrf_as_in_vallados_example():
    rotation = teme_from_gcrf(parse_utc("2004-04-06T07:51:28.386009")).T
    position = rotation @ [5094180.1621, 6127644.6595, 6380344.5327]
    assert distance(position, [5102508.958, 6123011.401, 6378136.928]) < 0.1


def test_a_tle_is_carried_to_the_epoch_as_in_the_sgp4_report():
    epoch = "2000-06-28T00:50:19.733568"  # 360 minutes after its own.
    position, velocity = state_of(TLE, epoch) @ teme_from_gcrf(parse_utc(epoch)).T
    assert distance(position, [-7154031.20202, -3783176.82504, -3536194.12294]) < 1e-3
    assert distance(velocity, [4741.887409, -4151.817765, -2093.935425]) < 1e-5


@pytest.mark.parametrize(
    ("orbit", "complaint"),
    [
        (TLE, "3553 days from the epoch"),
        (TLE | {"line2": TLE["line2"].replace("34.2682", "35.2682")}, "its checksum is 8"),
        (TLE | {"line1": TLE["line1"][:60]}, "this has 60"),
        (TLE | {"line2": TLE["line2"].replace("00005", "00050")}, "not a TLE"),
        ({"type": "mean-elements", **PLANE, "eccentricity": 0}, "this has eccentricity\\."),
        ({"type": "mean-elements", **PLANE, **CIRCLE, "eccentricity": 1.2}, "not an ellipse"),
        ({"type": "state", "position_m": [7000, 0, 0], "velocity_m_s": [0, 7.5, 0]}, "7000 m from"),
        (
            {"type": "state", "position_m": [7e6, 0, 0], "velocity_m_s": [0, 12e3, 0]},
            "not an ellipse",
        ),
        ({"type": "state", "position_m": [7e6, 0, 0], "velocity_m_s": [0, 7e3, 0]}, "underground"),
        (
            {
                "type": "mean-elements",
                "theory": "eckstein-hechler",
                **PLANE,
                **CIRCLE,
                "inclination_deg": 0,
            },
            "does not hold for an equatorial orbit",
        ),
    ],
)
def test_an_orbit_that_is_none_is_refused(orbit, complaint):
    with pytest.raises(sil.InputError, match=complaint):
        state_of(orbit)


@pytest.mark.parametrize("inclination_deg", [0, 63.435, 90, 180])
@pytest.mark.parametrize("axis_km", [6900, 42164.17])
def test_circular_equatorial_retrograde_and_geo_orbits_fly_in_closed_loop(axis_km, inclination_deg):
    settings = {
        "orbit": {
            "semi_major_axis_km": axis_km,
            "inclination_deg": inclination_deg,
            "eccentricity_y": 0,
        },
        "environment": {"solid_tides": "step1+2", "ocean_tides_degree": 10},
        "environment.atmosphere.model": "nrlmsise00",
        "thrusters.hall.min_thrust_mN": 0.001,
        "tasks.in_track.initial_integral_N": 0,
        "tasks.momentum_dumping.gain_per_s": 1e-5,
        "tasks.in_track.uses_reference_node": 1,
        "remove": ["tasks.cross_track"],
        "analysis.settle_days": 0.02,
    }
    run = sil.run("leo-stationkeeping", days=0.1, settings=settings)
    elements = run.topic("reference_elements")[0]
    assert elements["semi_major_axis_m"] == pytest.approx(1e3 * axis_km, abs=1)
    assert np.degrees(elements["inclination_rad"]) == pytest.approx(inclination_deg, abs=1e-3)
    assert run.metrics["pointing_max_deg"] < 0.35
    assert run.metrics["distance_max_m"] < 2000


@pytest.mark.long
@pytest.mark.parametrize("inclination_deg", [0, 0.5, 180])
def test_from_the_references_node_the_in_track_law_holds_an_equatorial_orbit(inclination_deg):
    settings = {
        "orbit.inclination_deg": inclination_deg,
        "body.drag_area_m2": 0.13 if inclination_deg < 90 else 0.1,
        "tasks.in_track.uses_reference_node": 1,
        "remove": ["tasks.cross_track"],
    }
    held, as_published = (
        sil.run("leo-stationkeeping", days=3, settings=settings | change).metrics["distance_rms_m"]
        for change in ({}, {"tasks.in_track.uses_reference_node": 0})
    )
    assert held < 1000 < as_published


def test_a_geostationary_orbit_of_date_stays_over_its_spot():
    axis_km = (MU / 7.292115e-5**2) ** (1 / 3) / 1e3
    orbit = {"type": "osculating-elements", "frame": "of-date", **CIRCLE, "node_deg": 0}
    orbit |= {"semi_major_axis_km": axis_km, "inclination_deg": 0}
    gps = {"period_s": 600, "position_sigma_m": 0}
    run = sil.run(BARE, days=1, settings={"remove": ["orbit"], "orbit": orbit, "sensors.gps": gps})
    fixes = run.topic("gps")["position_m"]
    assert distance(fixes, fixes[0]) < 50  # In GCRF's equator it would swing by 42 km.


@pytest.mark.parametrize(
    ("orbit_s", "environment"),
    [
        (30, {}),
        (10, {"gravity_degree": 70, "solid_tides": "step1+2", "ocean_tides_degree": 10}),
    ],
)
def test_a_day_at_the_loops_own_steps_stays_near_the_accurate_path(orbit_s, environment):
    assert coasting_error_m("leo-stationkeeping", 1, orbit_s, **environment) < 0.2


@pytest.mark.parametrize("epoch", ["2013-06-01T03:00:00", "2020-11-11T11:00:00"])
def test_a_geostationary_orbit_stays_over_a_stable_longitude_for_a_month(epoch):
    unused = ["tasks", "sensors", "thrusters", "requirements", "analysis.paper"]
    settings = {"epoch_utc": epoch, "remove": unused, "steps.attitude_s": 30}
    settings |= {"environment.torques.solar": False, "orbit.longitude_deg": 75.1}
    slot = sil.run("geo-pointing", days=28, settings=settings).topic("truth.slot")
    assert (slot["longitude_deg"][0], slot["inclination_deg"][0]) == pytest.approx((75.1, 0.025))
    drift_deg_day = 86400 * np.polyfit(slot["t_s"], slot["longitude_deg"], 1)[0]
    assert abs(drift_deg_day) < 1e-3  # A circular orbit of the synchronous radius: about 0.03.
