"""Hinged panels and slosh masses, coupled with the hub."""

import numpy as np
import pytest
from flights import BARE, THRUSTER, bare_flight, fly_for, light, scenario_with
from hypothesis import given, settings
from hypothesis import strategies as st
from reference.conservation import CRAFT, PANEL, drifts, momentum_and_energy

import sil
from sil.scenario.datasheet import DATA_SHEET

SLOSH = {"mass_kg": 8, "position_m": [0, 0, 0], "axis": [1, 0, 0], "damping_ratio": 0}
SLOSH["frequency_hz"] = 0.3


def deflections(flight, seconds):
    flight.advance(flight.tick + flight.scenario.ticks(seconds))
    return flight.take_batch()[0].joints[:, :, 0].copy()


def at_rest(settings):
    flight = bare_flight(settings)
    flight.vehicle.body["rate"] = 0.0
    return flight


@pytest.mark.parametrize(
    ("seconds", "most"), [(3600, 1e-4), pytest.param(86400, 2e-3, marks=pytest.mark.long)]
)
def test_momentum_and_energy_last_with_panels_slosh_and_wheels_together(seconds, most):
    momentum, energy, energy_without_spin = drifts(CRAFT, seconds)
    assert momentum < 1e-8
    assert energy < 0.01 * most
    assert energy_without_spin < most


@settings(max_examples=15)
@given(
    st.tuples(*[st.floats(-10, 10)] * 3),
    st.floats(-60, 60),
    st.floats(0.01, 2),
    st.floats(-0.3, 0.3),
    st.sampled_from([0.1, 1, 2]),
)
def test_they_last_in_any_large_motion(rate_deg_s, angle_deg, frequency_hz, offset_m, step_s):
    craft = CRAFT | {"attitude.rate_deg_s": list(rate_deg_s), "steps.attitude_s": step_s}
    craft |= {"panels.a.hinge.angle_deg": angle_deg, "panels.a.hinge.frequency_hz": frequency_hz}
    if abs(angle_deg) * frequency_hz * step_s > 5:  # The hub would turn by a radian in a tick.
        craft["steps.attitude_s"] = 0.05
    momentum, _, energy = drifts(craft | {"slosh.x.offset_m": offset_m}, 24, samples=4)
    assert momentum < 1e-5
    assert energy < 1e-4


def test_panels_that_track_the_sun_while_they_bend_keep_the_momentum():
    tracking = {f"panels.{name}": CRAFT[f"panels.{name}"].copy() for name in "ab"}
    for panel in tracking.values():
        del panel["normal"]
    flight, momenta, widths = bare_flight(CRAFT | tracking), [], []
    for _ in range(40):
        fly_for(flight, 7)
        momenta.append(momentum_and_energy(flight)[0])
        widths.append(flight.vehicle.panels["across"][0, 0])
    assert np.ptp(widths) > 0.3
    assert np.ptp(momenta, axis=0).max() < 1e-7 * np.linalg.norm(momenta[0])


@pytest.mark.parametrize("damping_ratio", [0, 0.02])
@pytest.mark.parametrize("offset_m", [0.1, 1e-7])
def test_a_slosh_mass_and_the_hub_ring_as_two_bodies_on_a_spring(damping_ratio, offset_m):
    slosh = SLOSH | {"damping_ratio": damping_ratio, "offset_m": offset_m}
    flown = deflections(at_rest({"slosh.one": slosh}), 200)[:, 0]
    gain, t = 100 / (100 - 8), np.arange(200)
    rate = 2 * np.pi * 0.3 * np.sqrt(gain)
    decay = damping_ratio * 2 * np.pi * 0.3 * gain
    ringing = np.sqrt(rate**2 - decay**2)
    expected = np.exp(-decay * t) * (np.cos(ringing * t) + decay / ringing * np.sin(ringing * t))
    allowed = 1e-5 * offset_m + (1e-10 if damping_ratio else 0)
    assert flown == pytest.approx(offset_m * expected, abs=allowed)


@pytest.mark.parametrize("pulse_s", [0.1, 0.5, 1.7])
def test_a_pulse_shorter_than_the_step_rings_a_mode_as_its_own_length_does(pulse_s):
    """At 2 Hz, a force that was spread over the whole second would ring nothing."""
    thruster = THRUSTER | {"specific_impulse_s": 1e9}
    flight = at_rest({"slosh.one": SLOSH | {"frequency_hz": 1.9}, "thrusters.main": thruster})
    light(flight, 0.1, pulse_s)
    fly_for(flight, 5)
    (joint,), rate = flight.vehicle.parts.joints, 2 * np.pi * 1.9 * np.sqrt(100 / 92)
    expected = 2 * 0.1 / 92 / rate**2 * abs(np.sin(0.5 * rate * pulse_s))
    assert np.hypot(joint["deflection"], joint["rate"] / rate) == pytest.approx(expected, rel=1e-5)


def test_sunlight_on_a_panel_bends_it_by_the_force_that_the_hub_does_not_share():
    panel = PANEL | {"axis": [0, 1, 0], "position_m": [0, 2, 0], "specular": 0, "diffuse": 0}
    panel |= {"mass_kg": 1, "hinge": {"stiffness_N_m_rad": 2, "damping_ratio": 1}}
    heavy = {"body.inertia_kg_m2": (1e6 * np.eye(3)).tolist(), "body.solar_area_m2": 0}
    flight = at_rest(heavy | {"panels.one": panel, "environment.radiation_pressure": True})
    angle = deflections(flight, 60)[-1, 0]
    body, plate = flight.vehicle.body[0], flight.vehicle.plates[0]
    along_normal = body["solar_force"] @ plate["normal"]
    assert along_normal < -1e-6
    assert angle == pytest.approx(1.4 * along_normal * (1 - 1 / 100) / 2, rel=1e-3)


def test_a_slosh_mass_drains_with_the_tank_and_keeps_its_frequency():
    thruster = THRUSTER | {"specific_impulse_s": 0.1}
    slosh = SLOSH | {"axis": [0, 1, 0], "offset_m": 0.01}
    flight = at_rest({"slosh.one": slosh, "thrusters.main": thruster, "steps.attitude_s": 0.1})
    light(flight, 0.1, 200)
    fly_for(flight, 200)
    assert flight.vehicle.body["propellant"] == 0
    assert flight.vehicle.parts.joints["mass"] < 1e-6
    offsets = deflections(flight, 100)[:, 0]
    assert np.count_nonzero(np.diff(np.sign(offsets))) == pytest.approx(2 * 0.3 * 100, abs=1)


def test_the_flight_code_is_told_the_inertia_with_fixed_panels_and_slosh():
    panel = PANEL | {"axis": [0, 1, 0], "normal": [0, 0, 1], "position_m": [0, 2, 0]}
    parts = {"panels.one": panel | {"inertia_kg_m2": [1, 2, 2.5]}}
    parts["slosh.one"] = SLOSH | {"position_m": [0, 0, 0.5]}
    parts["body.inertia_kg_m2"] = np.diag([50, 50, 50]).tolist()
    expected = np.diag(np.add(50, [2 + 48 + 2, 1 + 2, 2.5 + 48]))
    assert np.array(DATA_SHEET["inertia_kg_m2"](scenario_with(parts))) == pytest.approx(expected)
    flight = bare_flight(parts)
    fly_for(flight, 1)
    assert flight.vehicle.body["inertia"][0] == pytest.approx(expected)


def test_the_joints_are_logged_scored_and_can_differ_as_built():
    built = {"as_built.slosh.x.offset_m": 0.2, "requirements.panel_angle_max_mrad.max": 1}
    run = sil.run(BARE, days=0.001, settings=CRAFT | built)
    first = run.topic("truth.flexing")[0]
    assert (first["a_mrad"], first["x_mm"]) == pytest.approx((1e3 * np.radians(2), 200))
    assert run.metrics["slosh_offset_max_mm"] >= 200
    assert not run.passed
