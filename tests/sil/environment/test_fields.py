import numpy as np
import pytest
import reference
from flights import distance

from sil.environment import magnetic
from sil.environment.constants import EARTH_MU, EARTH_RADIUS
from sil.environment.gravity import egm96, tidal_acceleration
from sil.environment.harmonics import potential_gradient, prepare_terms
from sil.environment.sunlight import lit_fraction, radiation_pressure
from sil.environment.timescales import parse_utc
from sil.kernels import compiled


@pytest.mark.parametrize("case", reference.cases("gravity"))
def test_gravity_matches_orekit_up_to_the_poles(case):
    terms = prepare_terms(egm96(case["degree"], case["order"]))
    position = tuple(map(float, case["r_itrf_m"]))
    total = compiled(potential_gradient)(terms, case["degree"], EARTH_MU, EARTH_RADIUS, position)
    assert distance(total, case["a_total_m_s2"]) < case["tolerance_m_s2"]


def test_the_tidal_acceleration_is_the_derivative_of_the_central_pull():
    position, offset = np.array([4e6, -5e6, 2e6]), np.array([3.0, 1.0, -2.0])
    ahead, behind = (r / np.linalg.norm(r) ** 3 for r in (position + offset, position - offset))
    expected = -EARTH_MU * (ahead - behind) / 2
    assert tidal_acceleration(position, offset) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("case", reference.cases("igrf"))
def test_the_magnetic_field_matches_ppigrf(case):
    terms = prepare_terms(magnetic.igrf(parse_utc(case["epoch_utc"]), case["degree"]))
    field = magnetic.magnetic_field(terms, case["degree"], case["r_itrf_m"])
    assert distance(field, case["b_itrf_T"]) < case["tolerance_T"]


def test_past_its_last_epoch_the_magnetic_field_is_held_and_that_is_said():
    last, later = parse_utc("2030-01-01"), parse_utc("2041-06-01")
    assert np.array_equal(magnetic.igrf(last, 13), magnetic.igrf(later, 13))
    assert magnetic.coverage_notes(last) == []
    assert "IGRF-14 ends at 2030" in magnetic.coverage_notes(later)[0]


@pytest.mark.parametrize("case", reference.cases("shadow_srp"))
def test_shadow_and_radiation_pressure_match_orekit(case):
    body = reference.load("shadow_srp")
    position, sun, tolerance = case["r_gcrf_m"], case["sun_gcrf_m"], case["tolerance"]
    assert abs(lit_fraction(position, sun) - case["lit_fraction"]) <= tolerance["lit_fraction"]
    per_kg = body["cr"] * body["area_m2"] / body["mass_kg"]
    acceleration = per_kg * np.array(radiation_pressure(position, sun))
    assert distance(acceleration, case["a_srp_gcrf_m_s2"]) <= tolerance["a_m_s2"]
