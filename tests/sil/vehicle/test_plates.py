"""The air and the light on plates, boxes and panels, in flight."""

import numpy as np
import pymsis
import pytest
from flights import BARE, MU, bare_flight, fly_for, rotation, scenario_with
from hypothesis import given
from hypothesis import strategies as st

import sil
from sil.environment import ephemeris
from sil.environment.atmosphere import Atmosphere
from sil.environment.settings import AtmosphereSpec
from sil.environment.timescales import parse_utc
from sil.numerics.kernels import records
from sil.vehicle.motion.plate_forces import Air, air_force
from sil.vehicle.structure.layout import nearest_sphere
from sil.vehicle.structure.plates import PLATE, BoxSpec, PlateSpec

UNIFORM = {"model": "uniform", "density_kg_m3": 1e-11}
AIR = {"environment.drag": True, "environment.atmosphere": UNIFORM}
AIR["environment.torques.aerodynamic"] = True
LIGHT = {"environment.radiation_pressure": True, "environment.torques.solar": True}
NO_SPHERE = {"body.drag_area_m2": 0, "body.solar_area_m2": 0}
BLACK = {"specular": 0, "diffuse": 0}
BOX = BLACK | {"size_m": [2, 1, 0.5]}
PANEL = {"axis": [0, 1, 0], "position_m": [0, 2, 0], "mass_kg": 1, "length_m": 3, "width_m": 1}
TILTED = {"attitude.offset_deg": [20, 35, -50]}


def first_state(settings):
    """With the body's velocity through the air, and the Sun's pressure, in body axes."""
    flight = bare_flight(settings | {"steps.attitude_s": 1e-3})
    (state,), _ = fly_for(flight, 1e-3)
    to_body = rotation(state["q_body_from_inertial"])
    flow = state["velocity_m_s"] - np.cross([0, 0, 7.292115e-5], state["position_m"])
    sun = ephemeris.analytic(flight.scenario.epoch_ns, np.zeros(1))[0][0] - state["position_m"]
    pressure = -4.56e-6 * 1.495978707e11**2 * sun / np.linalg.norm(sun) ** 3
    force = state["mass_kg"] * state["felt_m_s2"]
    return force, state["disturbance_N_m"], to_body.apply(flow), to_body.apply(pressure)


def near(vector, expected, share=3e-4):
    return np.linalg.norm(vector - expected) <= share * np.linalg.norm(expected)


def test_a_box_with_a_drag_coefficient_meets_the_air_with_its_shadows_area():
    box = BOX | {"drag_coefficient": 2.5, "centre_m": [0.3, 0, 0.1]}
    offset = {"body.centre_of_mass_m": [0, 0.2, 0]}
    force, torque, flow, _ = first_state(AIR | NO_SPHERE | TILTED | offset | {"boxes.bus": box})
    expected = -0.5e-11 * 2.5 * (np.abs(flow) @ [0.5, 1, 2]) * flow
    assert near(force, expected)
    assert near(torque, np.cross([0.3, -0.2, 0.1], expected))


def test_plates_add_to_the_bodys_own_areas_and_the_run_says_so():
    settings = AIR | TILTED | {"boxes.bus": BOX | {"drag_coefficient": 2}}
    force, _, flow, _ = first_state(settings)
    assert near(
        force, -0.5e-11 * (2 * np.abs(flow) @ [0.5, 1, 2] + 1.1 * np.linalg.norm(flow)) * flow
    )
    notes = sil.run(BARE, days=1e-4, settings=settings).summary["notes"]
    assert any("add to those of body.drag_area_m2." in note for note in notes)


def test_a_body_with_plates_needs_no_areas_of_its_own():
    keys = [
        f"body.{f}_{k}" for f in ("drag", "solar") for k in ("area_m2", "coefficient", "centre_m")
    ]
    assert scenario_with({"remove": keys, "boxes.bus": BOX}).body.drag_area_m2 == 0
    with pytest.raises(sil.InputError, match='missing key "drag_area_m2"'):
        scenario_with({"remove": keys})


def test_a_black_box_takes_the_light_that_its_shadow_lacks():
    force, torque, _, pressure = first_state(LIGHT | NO_SPHERE | TILTED | {"boxes.bus": BOX})
    assert near(force, pressure * (np.abs(pressure) @ [0.5, 1, 2]) / np.linalg.norm(pressure))
    assert np.linalg.norm(torque) < 1e-18


def test_a_mirror_that_tracks_the_sun_is_pushed_along_its_normal():
    mirror = PANEL | {"specular": 1, "diffuse": 0}
    force, torque, _, pressure = first_state(LIGHT | NO_SPHERE | TILTED | {"panels.one": mirror})
    across_axis = pressure * [1, 0, 1]
    expected = 2 * 3 * across_axis * np.linalg.norm(across_axis) / np.linalg.norm(pressure)
    assert near(force, expected)
    assert near(torque, np.cross([0, 2, 0], expected))


@pytest.mark.parametrize("side", [1, -1])
def test_a_fixed_panels_back_has_its_own_optics(side):
    pressure = first_state(TILTED)[3]
    facing = np.array([0, 0, -np.sign(pressure[2])])
    panel = (
        PANEL | BLACK | {"normal": (side * facing).tolist(), "back": {"specular": 1, "diffuse": 0}}
    )
    force = first_state(LIGHT | NO_SPHERE | TILTED | {"panels.one": panel})[0]
    shown = 3 * abs(pressure[2]) / np.linalg.norm(pressure)
    assert near(force, shown * pressure * ([1, 1, 1] if side > 0 else [0, 0, 2]))


def test_plates_feel_no_light_in_the_earths_shadow():
    states, _ = fly_for(
        bare_flight(LIGHT | NO_SPHERE | {"boxes.bus": BOX, "duration_days": 1}), 5554
    )
    is_dark = ~states["felt_m_s2"].any(axis=1)
    sun = ephemeris.analytic(parse_utc("2010-03-21"), np.zeros(1))[0][0]
    along = states["position_m"] @ sun / np.linalg.norm(sun)
    in_cylinder = (along < 0) & (np.sum(states["position_m"] ** 2, axis=1) - along**2 < 6378137**2)
    assert in_cylinder.sum() > 1800
    assert np.count_nonzero(is_dark != in_cylinder) < 15


def test_the_plates_drag_lowers_the_orbit_by_the_work_that_it_does():
    states, _ = fly_for(bare_flight(AIR | NO_SPHERE | TILTED | {"boxes.bus": BOX}), 3000)
    moving = rotation(states["q_body_from_inertial"]).apply(states["velocity_m_s"].copy())
    energy = 0.5 * np.sum(moving**2, axis=1) - MU / np.linalg.norm(states["position_m"], axis=1)
    work = np.sum(0.5 * (moving[1:] + moving[:-1]) * states["felt_m_s2"][:-1])
    assert work < -100
    assert work == pytest.approx(energy[-1] - energy[0], rel=1e-4)


def test_a_weathervane_swings_at_its_own_rate_and_neither_grows_nor_dies():
    """A cube behind the centre of mass, in thick air. With its torque taken at each tick's start,
    the swing would double."""
    cube = BLACK | {"size_m": [1, 1, 1], "centre_m": [-1, 0, 0], "drag_coefficient": 2}
    settings = (
        AIR | NO_SPHERE | {"boxes.bus": cube, "orbit.inclination_deg": 0, "body.mass_kg": 1e6}
    )
    settings |= {"environment.atmosphere.density_kg_m3": 1e-10, "attitude.offset_deg": [0, 0.5, 0]}
    states, _ = fly_for(bare_flight(settings), 4000)
    flow = rotation(states["q_body_from_inertial"]).apply(states["velocity_m_s"].copy())
    pitch = np.arctan2(flow[:, 2], flow[:, 0])
    rate = np.sqrt(1e-10 * (np.sqrt(MU / 6778e3) - 7.292115e-5 * 6778e3) ** 2 / 9)
    assert np.count_nonzero(np.diff(np.sign(pitch))) == pytest.approx(4000 * rate / np.pi, abs=1.5)
    assert np.abs(pitch[-500:]).max() == pytest.approx(np.abs(pitch[:500]).max(), rel=0.02)


@pytest.mark.parametrize("ratio", [0, 1, 4])
@pytest.mark.parametrize("angle_deg", [0, 45, 90])
def test_side_drag_stays_along_the_flow_and_grows_as_a_spheroids_shadow(ratio, angle_deg):
    settings = {"body.side_drag_ratio": ratio, "attitude.offset_deg": [0, angle_deg, 0]}
    force, _, flow, _ = first_state(AIR | settings | {"orbit.inclination_deg": 0})
    angle = np.radians(angle_deg)
    area = 1.1 * np.hypot(np.cos(angle), ratio * np.sin(angle))
    assert force == pytest.approx(-0.5e-11 * area * np.linalg.norm(flow) * flow, abs=2e-7)


def on_faces(spec, air):
    plates = records(PLATE, [face.record((0, 0, 0)) for _, face in spec.faces("")])
    return np.sum([air_force(plate, air) for plate in plates], axis=0)


@given(st.tuples(*[st.floats(-1, 1)] * 3).filter(lambda way: np.linalg.norm(way) > 0.1))
def test_a_box_in_orbit_has_drag_and_little_lift_from_any_side(way):
    way = np.array(way) / np.linalg.norm(way)
    force = on_faces(BoxSpec(**BOX), Air(1.0, tuple(7600 * way), 1000.0, 520.0))
    drag = -force @ way
    assert 2 < drag / (0.5 * 7600**2 * (np.abs(way) @ [0.5, 1, 2])) < 3.5
    assert np.linalg.norm(force + drag * way) < 0.1 * drag


def test_a_plate_at_rest_in_air_of_its_own_temperature_feels_the_gas_pressure():
    plate = PlateSpec(area_m2=2, normal=[0, 0, 1], centre_m=[0, 0, 0], accommodation=1, **BLACK)
    force = on_faces(plate, Air(1e-9, (0.0, 0.0, 0.0), 300.0, 287.0))
    assert force == pytest.approx([0, 0, -2 * 1e-9 * 287 * 300])


def gas(model, height_m):
    spec = AtmosphereSpec(model=model, f107_sfu=150, f107_mean_sfu=150, ap=4)
    place, epoch_ns = np.array([[6378137 + height_m, 0, 0]]), parse_utc("2010-03-21T12:00:00")
    sun = np.array([[1.5e11, 0, 0]])
    return Atmosphere(spec, epoch_ns, epoch_ns + 1, 1).gases(np.zeros(1), place, sun)[0]


@pytest.mark.parametrize("height_km", [150, 250, 400, 600])
def test_the_airs_temperature_and_molar_mass_are_those_of_its_species(height_km):
    when = np.datetime64("2010-03-21T12:00:00")
    out = pymsis.calculate(when, 0, 0, height_km, 150, 150, [[4] * 7], version=0)[0].astype(float)
    molar_mass = 1e-3 * out[1:9] @ [28, 32, 16, 4, 1, 40, 14, 16] / out[1:9].sum()
    assert gas("nrlmsise00", 1e3 * height_km) == pytest.approx([out[10], molar_mass], rel=1e-3)
    assert gas("jacchia71", 1e3 * height_km) == pytest.approx([out[10], molar_mass], rel=0.12)


def test_lighter_air_rubs_harder_on_a_plate_that_is_edge_on():
    """The shear of a grazing flow is the pressure over the root of pi and the speed ratio."""
    plate = BLACK | {"area_m2": 1, "normal": [0, 1, 0], "centre_m": [0, 0, 0]}
    settings = AIR | NO_SPHERE | {"plates.side": plate, "orbit.inclination_deg": 0}
    air = {"temperature_K": 800, "molar_mass_g_mol": 4}
    force, _, flow, _ = first_state(settings | {"environment.atmosphere": UNIFORM | air})
    thermal = np.sqrt(2 * 8.314462 * 800 / 4e-3)
    assert force[0] == pytest.approx(-0.5e-11 * flow[0] * thermal / np.sqrt(np.pi), rel=1e-4)


def test_the_grounds_sphere_has_a_boxs_front_and_a_quarter_of_its_surface():
    sphere = nearest_sphere(scenario_with(NO_SPHERE | {"boxes.bus": BOX | {"diffuse": 0.9}}))
    assert sphere == pytest.approx((0.5, 2.2, 7 / 4, 1.4))
