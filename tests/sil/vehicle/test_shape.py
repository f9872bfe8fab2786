"""Panels, a centre of mass off the origin, and a tank that drains."""

import numpy as np
import pytest
from flights import THRUSTER, bare_flight, fly_for, light, rotation, scenario_with

from sil.environment import ephemeris
from sil.scenario.datasheet import DATA_SHEET

BUS = np.diag([5.0, 9.0, 7.0])
PANEL = {
    "axis": [0, 1, 0],
    "position_m": [0.1, 2, 0],
    "mass_kg": 4,
    "length_m": 3,
    "width_m": 1,
    "solar_coefficient": 1.2,
    "solar_centre_m": [0.1, 2.1, 0],
}


def to_sun(flight, state):
    sun = ephemeris.analytic(flight.scenario.epoch_ns, np.zeros(1))[0][0] - state["position_m"]
    return rotation(state["q_body_from_inertial"]).apply(sun)


def plate_inertia(across):
    """Summed over a grid of points."""
    grid = (np.arange(200) + 0.5) / 200 - 0.5
    points = PANEL["position_m"] + 3 * grid[:, None, None] * [0, 1, 0] + grid[:, None] * across
    points = points.reshape(-1, 3)
    return 4 * ((points**2).sum() * np.eye(3) - points.T @ points) / len(points)


def test_a_panel_turns_its_inertia_and_its_area_to_the_sun():
    settings = {"panels.one": PANEL, "attitude.offset_deg": [30, 20, 10]}
    settings |= {"environment.radiation_pressure": True, "environment.torques.solar": True}
    flight = bare_flight(settings | {"body.solar_area_m2": 0})
    (state,), _ = fly_for(flight, 1)
    sun = to_sun(flight, state)
    across = np.cross([0, 1, 0], sun) / np.linalg.norm(sun)
    facing = np.linalg.norm(across)
    assert 0.3 < facing < 0.95
    inertia = flight.vehicle.body["inertia"][0]
    assert inertia == pytest.approx(BUS + plate_inertia(across / facing), abs=2e-4)
    force = -4.56e-6 * 1.2 * 3 * facing * 1.495978707e11**2 * sun / np.linalg.norm(sun) ** 3
    assert state["disturbance_N_m"] == pytest.approx(np.cross([0.1, 2.1, 0], force), rel=1e-4)


def test_the_flight_code_is_told_the_mean_inertia_over_a_turn():
    told = DATA_SHEET["inertia_kg_m2"](scenario_with({"panels.one": PANEL}))
    mean = 0.5 * (plate_inertia(np.array([1, 0, 0])) + plate_inertia(np.array([0, 0, 1])))
    assert np.array(told) == pytest.approx(BUS + mean, abs=2e-4)


def test_turning_panels_keep_the_angular_momentum():
    flight = bare_flight({"panels.one": PANEL, "attitude.rate_deg_s": [0.3, 0.5, 0.2]})
    momenta, moments, body = [], [], flight.vehicle.body[0]
    for _ in range(30):
        fly_for(flight, 10)
        momenta.append(rotation(body.q_body_from_inertial).inv().apply(body.inertia @ body.rate))
        moments.append(body.inertia[0, 0])
    assert np.ptp(moments) > 0.2
    assert np.ptp(momenta, axis=0).max() < 1e-8


def test_thrust_through_the_origin_turns_a_body_whose_centre_is_elsewhere():
    flight = bare_flight({"thrusters.main": THRUSTER, "body.centre_of_mass_m": [0, 0, 0.02]})
    flight.vehicle.body["rate"] = 0.0
    light(flight, 0.1, 1)
    assert fly_for(flight, 2)[0]["rate_rad_s"][1] == pytest.approx([0, -0.1 * 0.02 / 9, 0])


def test_propellant_takes_its_inertia_away_and_leaves_the_spin():
    thruster = THRUSTER | {"specific_impulse_s": 0.1}
    flight = bare_flight({"thrusters.main": thruster, "body.tank_radius_m": 0.5})
    body = flight.vehicle.body[0]
    body.rate = 0.01, 0, 0
    light(flight, 0.1, 200)
    fly_for(flight, 200)
    assert body.propellant == 0
    assert body.inertia == pytest.approx(BUS - 0.4 * 10 * 0.5**2 * np.eye(3))
    assert body.rate == pytest.approx([0.01, 0, 0])
