import numpy as np
import pytest

from sil.environment import magnetic
from sil.environment.constants import EARTH_MU
from sil.environment.gravity import tidal_acceleration
from sil.environment.timescales import parse_utc


def test_the_tidal_acceleration_is_the_derivative_of_the_central_pull():
    position, offset = np.array([4e6, -5e6, 2e6]), np.array([3.0, 1.0, -2.0])
    ahead, behind = (r / np.linalg.norm(r) ** 3 for r in (position + offset, position - offset))
    expected = -EARTH_MU * (ahead - behind) / 2
    assert tidal_acceleration(position, offset) == pytest.approx(expected, rel=1e-7)


def test_past_its_last_epoch_the_magnetic_field_is_held_and_that_is_said():
    last, later = parse_utc("2030-01-01"), parse_utc("2041-06-01")
    assert np.array_equal(magnetic.igrf(last, 13), magnetic.igrf(later, 13))
    assert magnetic.coverage_notes(last) == []
    assert "IGRF-14 ends at 2030" in magnetic.coverage_notes(later)[0]
