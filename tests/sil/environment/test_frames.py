"""One state in every frame, as Orekit 13.1 gives it for 2024-05-03T12:00:00 UTC."""

import erfa
import numpy as np
import pytest
from flights import MU, distance, scenario_with

import sil
from sil.running.propagation import from_flags

EPOCH = "2024-05-03T12:00:00"
GCRF = [4e6, -5e6, 3e6], [5000.0, 1000.0, -5500.0]
STATES = {
    "ICRF": GCRF,
    "EME2000": ([4000000.596, -4999999.618, 2999999.843], [4999.99949, 1000.00017, -5500.00044]),
    "MOD": ([4020047.276, -4978176.142, 3009482.049], [5007.47445, 1027.23141, -5488.16868]),
    "TOD": ([4019962.745, -4978399.372, 3009225.685], [5007.44333, 1027.35459, -5488.17401]),
    "TEME": ([4020078.526, -4978305.629, 3009226.097], [5007.42007, 1027.47155, -5488.17336]),
    "CIRS": ([3992924.65, -5000111.351, 3009225.685], [5012.93725, 1000.20303, -5488.17401]),
    "PEF": ([-330253.649, -6390265.511, 3009225.685], [3948.17312, -2553.73627, -5488.17401]),
    "ITRF": ([-330253.529, -6390271.48, 3009213.023], [3948.17291, -2553.72538, -5488.17924]),
}
STATES |= {"J2000": STATES["EME2000"], "ecef": STATES["ITRF"], "Earth-fixed": STATES["ITRF"]}
ORBIT = {"semi_major_axis_km": 7200, "eccentricity": 0.01, "inclination_deg": 60}
ORBIT |= {"node_deg": 30, "perigee_deg": 40, "mean_anomaly_deg": 50}


def state_of(**orbit):
    scenario = scenario_with({"remove": ["orbit"], "orbit": orbit, "epoch_utc": EPOCH})
    return np.array(scenario.orbit.state(scenario.epoch_ns))


@pytest.mark.parametrize("frame", STATES)
def test_a_state_in_each_frame_is_orekits(frame):
    position, velocity = STATES[frame]
    found = state_of(type="state", frame=frame, position_m=position, velocity_m_s=velocity)
    # Orekit reaches TEME by the nutation of 1980, and we by the Earth's measured axes.
    assert distance(found[0], GCRF[0]) < (2.0 if frame == "TEME" else 0.05)
    assert distance(found[1], GCRF[1]) < (2e-3 if frame == "TEME" else 3e-4)
    flags = {"--state": ",".join(map(str, [*position, *velocity])), "--frame": frame}
    propagation = from_flags(flags | {"--epoch": EPOCH, "--duration-s": 0.0})
    assert np.array_equal(propagation.orbit.state(propagation.epoch_ns), found)


@pytest.mark.parametrize("kind", ["osculating-elements", "mean-elements"])
def test_the_node_of_tod_is_from_the_equinox_and_that_of_date_from_the_cio(kind):
    shift_deg = np.degrees(erfa.eo06a(2460434.0, 0.0008))
    assert shift_deg == pytest.approx(-0.31, abs=0.01)
    of_date = state_of(type=kind, frame="of-date", **ORBIT | {"node_deg": 30 + shift_deg})
    assert distance(state_of(type=kind, frame="tod", **ORBIT), of_date) < 0.05


def test_earth_fixed_elements_count_the_node_from_greenwich_and_do_not_turn():
    at_node = ORBIT | {"eccentricity": 0, "perigee_deg": 0, "mean_anomaly_deg": 0}
    position, velocity = state_of(type="osculating-elements", frame="itrf", **at_node)
    over_30_east = [7.2e6 * np.cos(np.pi / 6), 3.6e6, 0]
    fixed = state_of(type="state", frame="itrf", position_m=over_30_east, velocity_m_s=[0, 0, 7500])
    assert distance(position, fixed[0]) < 1e-3
    assert np.linalg.norm(velocity) == pytest.approx(np.sqrt(MU / 7.2e6), abs=1e-6)


@pytest.mark.parametrize("inclination_deg", [0, 60, 180])
@pytest.mark.parametrize("frame", ["eme2000", "itrf"])
def test_far_from_the_earth_mean_elements_are_osculating_ones_in_any_frame(frame, inclination_deg):
    far = ORBIT | {"semi_major_axis_km": 2e5, "inclination_deg": inclination_deg, "frame": frame}
    mean, osculating = (state_of(type=f"{kind}-elements", **far) for kind in ("mean", "osculating"))
    assert distance(mean, osculating) < 1e3  # The equators differ by 470 km there.


def test_an_unknown_frame_is_refused_with_the_known_ones():
    with pytest.raises(sil.InputError, match=r"orbit.frame: must be 'gcrf', 'eme2000'.*B1950"):
        state_of(type="osculating-elements", frame="B1950", **ORBIT)
