"""Sun sensors, blinding, and what a sensor's mounting does to its samples."""

import numpy as np
import pytest
from flights import BARE, bare_flight, fly_bare, rotation
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import sil
from sil.environment import ephemeris
from sil.environment.albedo import earthshine
from sil.environment.timescales import parse_utc

EARTH_M, ORBIT_S = 6378137.0, 5554
TUMBLING = {"attitude.rate_deg_s": [0.5, 0.8, -0.3]}
DARK_EARTH = {"environment.earth_albedo": 0}
BOX = {"boxes.bus": {"size_m": [1, 1, 1], "specular": 0, "diffuse": 0}}
COARSE = {"period_s": 1, "signal_sigma": 0}
FINE = {"period_s": 1, "direction_sigma_mrad": 0, "half_angle_deg": 50}
TRACKER = {"period_s": 1, "attitude_sigma_mrad": 0}
GYRO = {"period_s": 1, "angle_random_walk_rad_sqrt_s": 0, "bias_sigma_deg_h": 0}
GYRO["bias_time_constant_s"] = 1


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


class Sky:
    """Where the Sun, the Moon and the Earth are at each tick, in body axes."""

    def __init__(self, run):
        states = run.topic("truth.state")
        to_body, position = rotation(states["q_body_from_inertial"]), states["position_m"].copy()
        sun, moon = ephemeris.analytic(parse_utc("2010-03-21"), states["t_s"])
        self.position = to_body.apply(position)
        self.sun, self.moon = (unit(to_body.apply(body - position)) for body in (sun, moon))
        self.strength = 1.495978707e11**2 / np.sum((sun - position) ** 2, axis=1)
        self.is_lit = self.above_limb_deg(self.sun) > 0.3
        self.is_dark = self.above_limb_deg(self.sun) < -0.3

    def above_limb_deg(self, direction):
        size = np.arcsin(EARTH_M / np.linalg.norm(self.position, axis=1))
        return np.degrees(np.arccos(-np.sum(unit(self.position) * direction, axis=1)) - size)


def summed_over_the_ground(position, to_sun, axis, least_cosine):
    """Over 400,000 equal patches of the sphere."""
    count = np.arange(400_000) + 0.5
    z, turn = 1 - 2 * count / len(count), np.pi * (3 - np.sqrt(5)) * count
    ground = np.column_stack(
        [np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z]
    )
    apart = EARTH_M * ground - position
    way = unit(apart)
    facing = np.maximum(-np.sum(way * ground, axis=1), 0) * (way @ axis >= least_cosine)
    flux = np.maximum(ground @ to_sun, 0) / np.pi * facing / np.sum(apart**2, axis=1)
    return flux @ way * 4 * np.pi * EARTH_M**2 / len(count)


directions = st.tuples(*[st.floats(-1, 1)] * 3).filter(lambda way: np.linalg.norm(way) > 0.1)


@settings(max_examples=25)
@given(st.floats(300e3, 3e6), directions, directions, st.floats(30, 90))
def test_the_earths_light_is_the_sum_over_its_lit_ground(height_m, to_sun, axis, half_angle_deg):
    position = (EARTH_M + height_m) * unit(np.array([1.0, 2, -2]))
    view = (
        position,
        unit(np.array(to_sun)),
        unit(np.array(axis)),
        np.cos(np.radians(half_angle_deg)),
    )
    assert earthshine(*view) == pytest.approx(summed_over_the_ground(*view), abs=0.05)


@pytest.mark.parametrize("phase", [0, 1, 2])
def test_from_afar_the_earth_follows_lamberts_phase_law(phase):
    to_sun = np.cos(phase), np.sin(phase), 0.0
    light = earthshine((1e3 * EARTH_M, 0.0, 0.0), to_sun, (-1.0, 0.0, 0.0), 0.0)
    expected = 2 / 3 * 1e-6 * (np.sin(phase) + (np.pi - phase) * np.cos(phase)) / np.pi
    assert -light[0] == pytest.approx(expected, rel=0.01)


def test_photodiodes_follow_the_cosine_within_their_field_of_view_and_go_dark_in_eclipse():
    sensor = COARSE | {"plates": ["bus"], "normals": [[0, 0, 1]], "half_angle_deg": 70}
    sensor["mounting"] = {"boresight": [1, 1, 0]}
    run = fly_bare(TUMBLING | DARK_EARTH | BOX | {"sensors.coarse_sun": sensor}, ORBIT_S)
    sky, read = Sky(run), run.topic("coarse_sun")["signal"]
    normals = [*(sign * axis for axis in np.eye(3) for sign in (1, -1)), unit(np.array([1, 1, 0]))]
    cosines = sky.sun @ np.transpose(normals)
    expected = sky.strength[:, None] * cosines * (cosines > np.cos(np.radians(70)))
    assert read[sky.is_lit, :7] == pytest.approx(expected[sky.is_lit], abs=1e-6)
    assert not read[sky.is_dark].any()
    assert not read[:, 7:].any()


def test_a_photodiode_that_faces_the_earth_sees_its_albedo():
    sensor = COARSE | {"mounting": {"boresight": [0, 0, 1]}}
    run = fly_bare({"attitude.frame": "lvlh", "sensors.coarse_sun": sensor}, ORBIT_S)
    sky, read = Sky(run), run.topic("coarse_sun")["signal"][:, 0]
    noon = sky.sun[:, 2].argmin()
    light = summed_over_the_ground(sky.position[noon], sky.sun[noon], [0, 0, 1], 0)[2]
    assert light > 0.5
    assert read[noon] == pytest.approx(0.3 * sky.strength[noon] * light, rel=5e-3)


def test_a_photodiode_turns_with_a_panel_that_tracks_the_sun():
    wing = {"axis": [0, 1, 0], "position_m": [0, 2, 0], "mass_kg": 1, "length_m": 2, "width_m": 1}
    wing |= {"solar_coefficient": 1, "solar_centre_m": [0, 0, 0]}
    sensor = COARSE | {"mounting": {"plate": "wing"}}
    run = fly_bare(TUMBLING | DARK_EARTH | {"panels.wing": wing, "sensors.coarse_sun": sensor}, 300)
    sky = Sky(run)
    expected = sky.strength * np.hypot(sky.sun[:, 0], sky.sun[:, 2])
    assert run.topic("coarse_sun")["signal"][:, 0] == pytest.approx(expected, abs=1e-6)


def test_a_fault_has_a_size_for_each_photodiode():
    fault = {"device": "coarse_sun", "type": "bias", "start_s": 0, "size_percent": [10, 20]}
    sensors = {"sensors.coarse_sun": COARSE | {"normals": [[1, 0, 0], [0, 1, 0]]}}
    read = [
        fly_bare(sensors | more, 3).topic("coarse_sun")["signal"]
        for more in ({}, {"faults.one": fault})
    ]
    assert (read[1] - read[0])[0] == pytest.approx([0.1, 0.2] + 14 * [0])


@pytest.mark.parametrize("rejection", [0, 1])
def test_a_fine_sun_sensor_sees_the_sun_in_its_cone_and_the_albedo_pulls_it_off(rejection):
    sensor = FINE | {"mounting": {"plate": "bus.-X"}, "albedo_rejection": rejection}
    run = fly_bare(TUMBLING | BOX | {"sensors.fine_sun": sensor}, ORBIT_S)
    sky, read = Sky(run), run.topic("fine_sun")
    is_seen, is_sure = read["sees_sun"] == 1, sky.is_lit | sky.is_dark
    assert (is_seen == (sky.is_lit & (-sky.sun[:, 0] > np.cos(np.radians(50)))))[is_sure].all()
    assert is_seen.sum() > 100
    assert not read["to_sun"][~is_seen].any()
    error = np.linalg.norm(read["to_sun"] - sky.sun, axis=1)[is_seen].max()
    assert error < 1e-6 if rejection else 1e-3 < error < 0.1


def test_the_sun_sensors_have_their_noise():
    sensors = {"fine_sun": FINE | {"direction_sigma_mrad": 2, "half_angle_deg": 90}}
    sensors["coarse_sun"] = COARSE | {"signal_sigma": 0.02, "half_angle_deg": 1e-3}
    run = fly_bare(DARK_EARTH | {"sensors": sensors}, ORBIT_S)
    read = run.topic("fine_sun")
    errors = (read["to_sun"] - Sky(run).sun)[read["sees_sun"] == 1]
    assert np.sqrt(np.mean(np.sum(errors**2, axis=1) / 2)) == pytest.approx(2e-3, rel=0.05)
    assert run.topic("coarse_sun")["signal"][:, 0].std() == pytest.approx(0.02, rel=0.05)


@pytest.mark.parametrize("stated", [{}, {"sun": 50, "earth": 0, "moon": 40}])
def test_a_star_tracker_is_blinded_by_the_sun_the_earths_limb_and_the_moon(stated):
    boresight, cones = unit(np.array([1, -2, 2])), {"sun": 35, "earth": 25, "moon": 10} | stated
    sensor = TRACKER | {f"{body}_exclusion_deg": angle for body, angle in stated.items()}
    sensor["mounting"] = {"boresight": boresight.tolist()}
    run = fly_bare(TUMBLING | {"sensors.star_tracker": sensor}, 3 * ORBIT_S)
    sky = Sky(run)
    by_sun, by_moon = (
        (np.degrees(np.arccos(way @ boresight)) < cones[body]) & (sky.above_limb_deg(way) > 0)
        for body, way in (("sun", sky.sun), ("moon", sky.moon))
    )
    by_earth = sky.above_limb_deg(boresight) < cones["earth"]
    assert (by_sun & ~by_earth).any()
    assert (by_moon & ~by_earth & ~by_sun).any()
    has_fix = np.isin(np.arange(len(by_sun)), run.topic("star_tracker")["t_s"])
    is_sure = sky.is_lit | sky.is_dark
    assert (has_fix != (by_sun | by_earth | by_moon))[is_sure].all()
    told = (
        f'"star_tracker" was blind in {100 - 100 * has_fix.mean():.3g} % of its samples: by the Sun'
    )
    assert any(told in note for note in run.summary["notes"])


@pytest.mark.parametrize(
    "built", [{}, {"as_built.sensors.star_tracker.mounting.boresight": [0, 1e-3, 1]}]
)
def test_a_star_tracker_whose_design_has_no_boresight_is_never_blinded(built):
    run = fly_bare(TUMBLING | {"sensors.star_tracker": TRACKER} | built, 900)
    assert len(run.topic("star_tracker")) == 900


def test_a_star_tracker_is_noisier_about_its_boresight():
    sensor = TRACKER | {"attitude_sigma_mrad": 0.1, "roll_sigma_mrad": 1}
    sensor["mounting"] = {"boresight": [0, 1, 0]}
    run = fly_bare(
        {"sensors.star_tracker": sensor | {"earth_exclusion_deg": 0, "sun_exclusion_deg": 0}}, 3000
    )
    fixes = run.topic("star_tracker")
    truth = rotation(run.topic("truth.state")["q_body_from_inertial"][fixes["t_s"].astype(int)])
    errors = (rotation(fixes["q_body_from_inertial"]) * truth.inv()).as_rotvec()
    assert errors.std(axis=0) == pytest.approx([1e-4, 1e-3, 1e-4], rel=0.06)


@pytest.mark.parametrize(
    ("name", "table", "field"),
    [
        ("gyro", GYRO, "rate_rad_s"),
        ("magnetometer", {"period_s": 1, "field_sigma_nT": 0}, "field_T"),
        ("accelerometer", {"period_s": 1, "noise_m_s2_sqrt_hz": 0}, "acceleration_m_s2"),
        ("fine_sun", FINE | {"half_angle_deg": 90, "albedo_rejection": 1}, "to_sun"),
    ],
)
def test_a_sensor_reads_in_body_axes_unless_it_was_built_turned(name, table, field):
    def read(settings):
        world = {"environment.radiation_pressure": True, "attitude.rate_deg_s": [0.1, 0.2, 0.3]}
        return fly_bare(world | {f"sensors.{name}": table} | settings, 3).topic(name)[field][-1]

    plain, boresight = read({}), np.array([0.6, 0, 0.8])
    designed = {f"sensors.{name}.mounting": {"boresight": boresight.tolist(), "x_axis": [0, 1, 0]}}
    assert np.linalg.norm(plain) > 0
    assert read(designed) == pytest.approx(plain, abs=1e-12 * np.linalg.norm(plain))
    built = {f"as_built.sensors.{name}.mounting.x_axis": [0, -1, 0]}
    half_turn = Rotation.from_rotvec(np.pi * boresight).apply(plain.copy())
    assert read(designed | built) == pytest.approx(half_turn, abs=1e-12 * np.linalg.norm(plain))


def test_a_magnetometer_feels_a_magnetorquer_as_a_dipole():
    torquers = {"x": {"axis": [1, 0, 0]}, "y": {"axis": [0, 1, 0], "position_m": [-0.2, 0, 0]}}
    settings = {f"magnetorquers.{n}": one | {"max_dipole_A_m2": 5} for n, one in torquers.items()}
    sensor = {"period_s": 1, "field_sigma_nT": 0, "mounting": {"position_m": [0.3, 0, 0]}}
    flight = bare_flight(
        settings
        | {"sensors.magnetometer": sensor, "body.inertia_kg_m2": (1e9 * np.eye(3)).tolist()}
    )
    flight.vehicle.actuators.magnetorquers["dipole"] = 2, 3
    flight.advance(2)
    fields = flight.take_batch()[1]["magnetometer"]["field_T"]
    on_axis, broadside = 2e-7 * 2 / 0.3**3, -1e-7 * 3 / 0.5**3
    assert fields[1] - fields[0] == pytest.approx([on_axis, broadside, 0], abs=1e-7)


def test_a_gps_antenna_reports_its_own_place_and_speed():
    exact = {
        "type": "differential_gps",
        "period_s": 1,
        "position_sigma_m": 0,
        "velocity_sigma_m_s": 0,
    }
    sensors = {"centre": exact, "boom": exact | {"mounting": {"position_m": [3, 0, 4]}}}
    run = fly_bare(
        {"sensors": sensors, "attitude.rate_deg_s": [0, 2, 0], "steps.attitude_s": 0.1}, 30
    )
    apart, moving = (
        run.topic("boom")[key] - run.topic("centre")[key] for key in ("position_m", "velocity_m_s")
    )
    assert np.linalg.norm(apart, axis=1) == pytest.approx(5)
    assert np.diff(apart, axis=0) == pytest.approx(0.5 * (moving[1:] + moving[:-1]), abs=1e-4)


def test_an_accelerometer_off_the_centre_feels_the_spin_and_the_sloshing_hub():
    sensor = {"period_s": 0.01, "noise_m_s2_sqrt_hz": 0, "mounting": {"position_m": [0, 0.5, 0]}}
    slosh = {"mass_kg": 10, "position_m": [0, 0, 0], "axis": [1, 0, 0], "offset_m": 0.1}
    slosh |= {"stiffness_N_m": 9, "damping_ratio": 0}
    settings = {"steps.attitude_s": 0.01, "slosh.one": slosh, "sensors.accelerometer": sensor}
    flight = bare_flight(settings)
    flight.vehicle.body["rate"] = 0.2, 0, 0
    flight.advance(500)
    read = flight.take_batch()[1]["accelerometer"]["acceleration_m_s2"]
    assert read[:, 0] == pytest.approx(0.9 / 90 * np.cos(0.01 * np.arange(0.5, 499)), abs=1e-7)
    assert read[:, 1] == pytest.approx(-0.5 * 0.2**2)


def test_a_mounting_that_changes_nothing_is_noted():
    gauge = {"period_s": 1, "propellant_sigma_kg": 0, "mounting": {"position_m": [1, 0, 0]}}
    sensors = {"mass": gauge, "gyro": GYRO | {"mounting": {"position_m": [1, 0, 0]}, "power_W": 2}}
    notes = " ".join(sil.run(BARE, days=1e-4, settings={"sensors": sensors}).summary["notes"])
    for told in (
        "a place: sensors.mass.mounting",
        "body: sensors.gyro.mounting.position_m",
        "battery: sensors.gyro.power_W",
    ):
        assert told in notes
