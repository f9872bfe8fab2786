"""Solar cells, the battery, and what goes without when it is empty."""

import numpy as np
import pytest
from flights import BARE, THRUSTER, WHEEL, bare_flight, fly_bare, fly_for, light, rotation

import sil
from sil.environment import ephemeris
from sil.environment.timescales import parse_utc
from sil.vehicle.actuators.thruster import IGNITIONS, THRUST
from sil.vehicle.power import DRAWN

BLANK = {"axis": [0, 1, 0], "position_m": [0, 2, 0], "mass_kg": 1, "length_m": 2, "width_m": 1}
WING = BLANK | {"specular": 0.1, "diffuse": 0.1}
CELLS = {"panels.wing": WING, "cells.array": {"plates": ["wing"], "efficiency": 0.1}}
LONG = {"duration_days": 1}
FIXED_THRUST = THRUSTER | {"min_thrust_mN": 100, "power_at_min_W": 360, "power_at_max_W": 360}


def battery(**keys):
    return {"battery": {"capacity_W_h": 100} | keys}


def sunlight_in_body(states):
    """In W/m^2, and without the shadow."""
    suns = ephemeris.analytic(parse_utc("2010-03-21"), states["t_s"])[0] - states["position_m"]
    flux = 1367.05 * 1.495978707e11**2 * suns / np.linalg.norm(suns, axis=1)[:, None] ** 3
    return rotation(states["q_body_from_inertial"]).apply(flux)


@pytest.mark.parametrize(
    ("surface", "shown"),
    [
        ({"panels.wing": WING}, lambda sun: 2 * np.hypot(sun[:, 0], sun[:, 2])),
        ({"panels.wing": WING | {"normal": [0, 0, 1]}}, lambda sun: 2 * np.maximum(sun[:, 2], 0)),
        (
            {"boxes.wing": {"size_m": [1, 2, 3], "specular": 0, "diffuse": 0}},
            lambda sun: np.abs(sun) @ [6, 3, 2],
        ),
        (
            {"panels.wing": BLANK | {"solar_coefficient": 1, "solar_centre_m": [0, 0, 0]}},
            lambda sun: 2 * np.hypot(sun[:, 0], sun[:, 2]),
        ),
    ],
)
def test_cells_follow_the_suns_angle_its_distance_and_the_eclipse(surface, shown):
    cells = {"cells.array": {"plates": ["wing"], "efficiency": 0.3, "coverage": 0.5}}
    run = fly_bare(battery() | surface | cells, 5554)
    states, power_W = run.topic("truth.state"), run.topic("truth.power")["array_W"]
    sun = sunlight_in_body(states)
    radius = np.linalg.norm(states["position_m"], axis=1)
    up = rotation(states["q_body_from_inertial"]).apply(states["position_m"] / radius[:, None])
    above_limb = np.arccos(-np.sum(up * sun, axis=1) / np.linalg.norm(sun, axis=1))
    above_limb -= np.arcsin(6378137 / radius)
    is_lit, is_dark = above_limb > 0.006, above_limb < -0.006
    assert power_W[is_lit] == pytest.approx(0.15 * shown(sun)[is_lit], rel=1e-4, abs=0.05)
    assert is_dark.sum() > 1800
    assert not power_W[is_dark].any()


def test_the_battery_takes_the_surplus_and_makes_up_the_lack_less_its_losses():
    losses = {"charge_efficiency": 0.9, "discharge_efficiency": 0.8, "max_charge_W": 120}
    settings = battery(capacity_W_h=1000, initial_percent=50, **losses) | CELLS
    run = fly_bare(settings | {"loads.bus.power_W": 100}, 6000)
    power = run.topic("truth.power")
    surplus = power["array_W"] - 100
    assert surplus.max() > 120
    gained_W_h = np.where(surplus > 0, 0.9 * np.minimum(surplus, 120), surplus / 0.8) / 3600
    assert power["battery_percent"][1:] == pytest.approx(50 + np.cumsum(gained_W_h)[:-1] / 10)
    assert run.metrics["battery_min_percent"] == power["battery_percent"].min()
    assert (run.metrics["load_power_mean_W"], run.metrics["unpowered_s"]) == (100, 0)


def test_a_full_battery_takes_no_more():
    assert fly_bare(battery() | CELLS, 600).topic("truth.power")["battery_percent"].max() == 100


def test_each_device_draws_what_its_table_says():
    wheel = WHEEL | {"idle_power_W": 2, "power_at_max_W": 10, "initial_momentum_N_m_s": 1}
    torquer = {"axis": [1, 0, 0], "max_dipole_A_m2": 4, "power_at_max_W": 8}
    settings = {"wheels.z": wheel, "magnetorquers.x": torquer, "thrusters.main": THRUSTER}
    settings["sensors.gps"] = {"period_s": 10, "position_sigma_m": 1, "power_W": 1.5}
    flight = bare_flight(battery() | settings | {"loads.radio.power_W": 20})
    flight.vehicle.actuators.wheels["setting"] = 0.01
    flight.vehicle.actuators.magnetorquers["dipole"] = -2
    light(flight, 0.05, 0.5)
    flight.advance(1)
    wheel_W, thruster_W = 2 + 8 * 0.5**2 + 0.01 * 100, 0.5 * 500
    assert flight.take_batch()[0].power[0, DRAWN] == pytest.approx(21.5 + wheel_W + 2 + thruster_W)


def burn(settings, seconds):
    flight = bare_flight(LONG | settings | {"thrusters.main": FIXED_THRUST})
    light(flight, 0.1, seconds)
    return fly_for(flight, seconds)[1][:, 0]


def test_a_thruster_fires_until_the_battery_is_empty():
    fired = burn(battery(initial_percent=10), 300)
    assert fired[:, THRUST] == pytest.approx(0.1 * (np.arange(300) < 100))


@pytest.mark.parametrize("keys", [{"initial_percent": 0}, {"max_discharge_W": 359}])
def test_a_thruster_without_power_does_not_fire(keys):
    assert not burn(battery(**keys), 60).any()


def test_a_short_pulse_needs_only_its_own_energy_whatever_the_step():
    settings = battery(capacity_W_h=0.02) | {"thrusters.main": FIXED_THRUST, "steps.attitude_s": 10}
    flight = bare_flight(settings)
    light(flight, 0.1, 0.1)
    assert fly_for(flight, 10)[1][0, 0, THRUST] == pytest.approx(0.1 * 0.01)


def test_a_thruster_fires_from_the_cells_alone():
    strong = CELLS | {"cells.array.efficiency": 0.4}
    assert burn(battery(initial_percent=0) | strong, 60)[:, THRUST] == pytest.approx(0.1)


def test_a_tripped_thruster_waits_for_the_battery_to_recover():
    """The cells give about two thirds of its power, so without that wait it would flicker."""
    fired = burn(battery(initial_percent=0, reconnect_percent=2) | CELLS, 400)
    assert 0.4 < fired[:, THRUST].mean() / 0.1 < 0.8
    assert 2 <= fired[:, IGNITIONS].sum() <= 6


def test_a_blackout_stops_the_devices_and_the_run_says_when(tmp_path):
    sensors = {"gps": {"period_s": 1, "position_sigma_m": 1, "power_W": 60}}
    sensors["power"] = {"period_s": 1, "charge_sigma_percent": 0}
    settings = battery(capacity_W_h=10) | {"sensors": sensors, "loads.bus.power_W": 300}
    settings["requirements.battery_min_percent.min"] = 30
    run = sil.run(BARE, days=200 / 86400, settings=settings, replayable=True, out=tmp_path)
    assert len(run.topic("gps")) == 100
    read = run.topic("power")
    assert read["state_of_charge"] == pytest.approx(np.maximum(1 - np.arange(200) / 100, 0))
    assert read["load_power_W"][[0, 100, 101]].tolist() == [360, 360, 0]
    assert (run.passed, run.metrics["unpowered_s"]) == (False, 100)
    assert any("power failed for the first time at 100 s" in note for note in run.summary["notes"])
    assert "Battery" in run.report().read_text()


def test_wheels_and_magnetorquers_stop_in_a_blackout():
    torquer = {"axis": [1, 0, 0], "max_dipole_A_m2": 4}
    settings = {"wheels.z": WHEEL, "magnetorquers.x": torquer, "loads.bus.power_W": 1}
    flight = bare_flight(battery(initial_percent=0) | settings)
    flight.vehicle.body["rate"] = 0.0
    flight.vehicle.actuators.wheels["setting"] = 0.01
    flight.vehicle.actuators.magnetorquers["dipole"] = 2
    assert not fly_for(flight, 10)[0]["rate_rad_s"].any()


def test_a_power_system_that_suffices_changes_nothing_else():
    def flown(settings):
        return sil.run("leo-stationkeeping", days=0.2, settings=settings).topic("truth.state")

    assert flown(battery(capacity_W_h=1e5)).tobytes() == flown({}).tobytes()


def test_each_spacecraft_has_its_own_battery():
    fleet = {"spacecraft.a.battery.initial_percent": 40, "spacecraft.b.loads.bus.power_W": 360}
    metrics = fly_bare(battery() | fleet, 101).metrics
    assert (metrics["a_battery_min_percent"], metrics["b_battery_min_percent"]) == pytest.approx(
        (40, 90)
    )
