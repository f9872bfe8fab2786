import erfa
import numpy as np
import pytest
import reference
from flights import MU, distance, frenet, rotation
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from fsw import Core, TaskSetup, algorithms
from sil.environment.gravity import egm96
from sil.environment.timescales import parse_utc
from sil.ground.agents.earth_orientation import upload_earth_orientation

J2, RADIUS = 1.0826266835531513e-3, 6378136.3


@pytest.mark.parametrize("case", reference.cases("gravity"))
def test_on_board_gravity_matches_orekit_up_to_the_poles(case):
    field = algorithms.GravityField(egm96(case["degree"], case["order"]), case["degree"])
    total = field.acceleration(case["r_itrf_m"])
    assert distance(total, case["a_total_m_s2"]) < case["tolerance_m_s2"]


@pytest.mark.parametrize("case", reference.cases("frames"))
def test_on_board_earth_axes_match_orekit(case):
    x, y, s = erfa.xys06a(*case["tt_julian_date_parts"])
    axes = algorithms.itrf_from_gcrf(
        parse_utc(case["epoch_utc"]),
        [x + case["dx_rad"], y + case["dy_rad"], s],
        case["ut1_minus_tai_s"],
        [case["xp_rad"], case["yp_rad"]],
    )
    assert np.abs(axes - case["gcrf_to_itrf"]).max() < 2e-10  # It leaves out s'.


@pytest.mark.parametrize("case", reference.cases("mean_elements"))
def test_mean_elements_undo_basilisks_brouwer_map(case):
    a, e, inclination, node, perigee, anomaly = case["mean"]
    state, tolerance = (case["brouwer_lyddane"][key] for key in ("state", "tolerance"))
    found = algorithms.mean_elements(state[:3], state[3:])
    expected = [a, e * np.cos(perigee), e * np.sin(perigee), inclination, node, perigee + anomaly]
    errors = (found[1:] - expected[1:] + np.pi) % (2 * np.pi) - np.pi
    errors[4] += np.cos(inclination) * errors[3]
    errors[3] *= np.sin(inclination)
    assert a * np.linalg.norm(errors) < tolerance["other_variant_position_m"]
    assert found[0] == pytest.approx(a, abs=tolerance["other_variant_a_m"])


@pytest.mark.parametrize("inclination_deg", [0, 28, 63.435, 96.4, 180])
def test_mean_elements_stay_still_while_j2_moves_the_osculating_ones(inclination_deg):
    def motion(_, y):
        r, sine2 = np.linalg.norm(y[:3]), y[2] ** 2 / (y[:3] @ y[:3])
        oblate = 1.5 * J2 * (RADIUS / r) ** 2 * (np.array([1, 1, 3]) - 5 * sine2)
        return [*y[3:], *(-MU * y[:3] / r**3 * (1 + oblate))]

    tilt = np.radians(inclination_deg)
    start = [6.7e6, 0, 0, 0, 7740 * np.cos(tilt), 7740 * np.sin(tilt)]
    times = np.arange(0, 6000, 100)
    path = solve_ivp(motion, (0, 6000), start, "DOP853", times, rtol=1e-12, atol=1e-9).y.T
    a, ex, ey, inclination, _, _ = np.transpose(
        [algorithms.mean_elements(y[:3], y[3:]) for y in path]
    )
    assert np.ptp(a) < 40  # The osculating axis of the polar orbit swings by 20 km.
    assert np.ptp(np.hypot(ex, ey)) < 1e-5
    assert np.ptp(inclination) < 2e-6


@given(st.tuples(*[st.floats(-1, 1)] * 3), st.floats(7000, 9000), st.floats(-1000, 1000))
def test_the_frenet_target_turns_as_a_kepler_orbit_does(orientation, speed, climb):
    r, v = Rotation.from_rotvec(3 * np.array(orientation)).apply([[7e6, 0, 0], [climb, speed, 0]])
    q, rate = algorithms.frenet_target(r, v)
    assert rotation(q).approx_equal(frenet(r, v), atol=1e-12)
    later = frenet(r + 1e-3 * v, v - 1e-3 * MU * r / 7e6**3)
    assert rate == pytest.approx(-(later * frenet(r, v).inv()).as_rotvec() / 1e-3, abs=1e-8)


def test_the_reference_orbit_follows_orekit_for_a_day():
    header, case = reference.trajectory("traj_leo400", "gravity24")
    parameters = {
        "gravity_degree": 24,
        "gravity_coefficients": egm96(24, 24),
        "planned_position_m": header["r0_m"],
        "planned_velocity_m_s": header["v0_m_s"],
    }
    task = TaskSetup("reference", "reference_orbit", 3600, parameters=parameters)
    core = Core([task], {"earth_orientation": "EarthOrientation"})
    output, epoch_ns = core.reader("reference_orbit", depth=25), parse_utc(header["epoch_utc"])
    core.start(epoch_ns)
    for hour in range(25):
        if hour % 6 == 0:
            upload_earth_orientation(core, epoch_ns + hour * 3600 * 10**9)
        core.step(epoch_ns + hour * 3600 * 10**9)
    assert distance(output.read()["position_m"], np.array(case["states"])[:, 1:4]) < 1.0


def test_the_on_board_sun_and_moon_match_erfa():
    for days in np.random.default_rng(1).uniform(-3650, 18000, 300):
        time_ns, date = round(1e9 * (86400 * (days + 0.5) - 32.184)), (2451545.0, days)
        truths = -erfa.epv00(*date)[0]["p"], erfa.moon98(*date)["p"]
        ours = algorithms.sun_position(time_ns), algorithms.moon_position(time_ns)
        for own, truth, degrees in zip(ours, truths, (0.02, 0.05), strict=True):
            assert np.degrees(erfa.sepp(own, truth)) < degrees
            assert np.linalg.norm(own) == pytest.approx(erfa.DAU * np.linalg.norm(truth), rel=4e-4)


def test_the_lvlh_target_looks_down_and_turns_as_the_radius_does():
    position, velocity = np.array([3e7, 2e7, 4e6]), np.array([-1500, 2600, 300.0])
    (q, rate), (q_later, _) = (
        algorithms.lvlh_target(position + t * velocity, velocity) for t in (0, 0.01)
    )
    assert rotation(q).apply(position) == pytest.approx([0, 0, -np.linalg.norm(position)], abs=1e-6)
    assert rotation(q).apply(velocity)[0] > 0
    assert rotation(q).apply(velocity)[1] == pytest.approx(0, abs=1e-9)
    assert rate == pytest.approx(
        (rotation(q) * rotation(q_later).inv()).as_rotvec() / 0.01, abs=1e-10
    )
