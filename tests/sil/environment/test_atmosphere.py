import erfa
import numpy as np
import pytest
from flights import bare_flight, fly_for

from sil.environment import jacchia
from sil.environment.ephemeris import analytic
from sil.environment.timescales import tt_julian_date
from sil.numerics.kernels import compiled


def log_density(height_m, latitude, hour_angle, declination, mjd, weather):
    out = np.empty((1, 2))
    point = np.array([[height_m, latitude, hour_angle, declination, mjd]])
    compiled(jacchia.log_densities)(point, np.array([weather], float), out)
    return out[0]


@pytest.mark.parametrize(
    ("exospheric", "height", "temperature", "density"),
    [
        (600, 200, 555.8, 1.229e-10),
        (600, 1000, 600.0, 1.358e-15),
        (800, 100, 192.6, 5.528e-7),
        (800, 400, 795.6, 1.341e-12),
        (800, 1000, 799.9, 1.395e-15),
        (1800, 300, 1702.0, 7.467e-11),
        (1800, 1000, 1799.5, 1.072e-13),
    ],
)
def test_jacchia_matches_rows_of_the_reports_table_6(exospheric, height, temperature, density):
    profile = jacchia.temperature_profile(exospheric)
    assert jacchia.temperature(profile, height) == pytest.approx(temperature, abs=0.1)
    assert jacchia.static_air(profile, height, 1.0)[0] / density == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize("height_m", [199_995.0, 200_000.0, 499_995.0, 500_000.0])
def test_the_gradient_does_not_straddle_the_models_jumps(height_m):
    scale_height_m = -1 / log_density(height_m, 0.5, 1.0, 0.2, 55000.0, (220, 220, 6))[1]
    assert 25e3 < scale_height_m < 120e3


def test_the_loops_drag_is_that_of_the_density_at_the_true_place():
    """The tabulated density, against one computed from each true state through ERFA's frames."""
    weather = {"model": "jacchia71", "f107_sfu": 180, "f107_mean_sfu": 160, "kp": 4}
    flight = bare_flight(
        {
            "orbit.semi_major_axis_km": 6650,
            "orbit.eccentricity_x": 0.004,
            "environment.gravity_degree": 24,
            "environment.drag": True,
            "environment.atmosphere": weather,
        }
    )
    states, _ = fly_for(flight, 9000)
    for state in states[::250]:
        time_ns, position = int(state["time_ns"]), state["position_m"]
        whole, part = tt_julian_date(time_ns)
        utc_part = part - 66.184 / 86400
        fixed = erfa.c2t06a(whole, part, whole, utc_part, 0.0, 0.0)
        longitude, latitude, height = erfa.gc2gd(1, fixed @ position)
        sun_longitude, declination = erfa.c2s(fixed @ analytic(time_ns, np.zeros(1))[0][0])
        angles = latitude, longitude - sun_longitude, declination
        density = np.exp(
            log_density(height, *angles, whole - 2400000.5 + utc_part, (180, 160, 4))[0]
        )
        airspeed = state["velocity_m_s"] - 7.292115e-5 * np.cross(fixed[2], position)
        assert state["drag_N"] == pytest.approx(0.5 * density * 1.1 * airspeed @ airspeed, rel=5e-4)
