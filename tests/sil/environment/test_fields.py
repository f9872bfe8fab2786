import numpy as np
import pytest
from scipy.special import factorial, lpmv

from sil.environment import magnetic
from sil.environment.constants import EARTH_MU
from sil.environment.gravity import tidal_acceleration
from sil.environment.harmonics import potential_gradient, prepare_terms, row_count
from sil.environment.timescales import parse_utc
from sil.numerics.kernels import compiled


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


@pytest.mark.parametrize("degree", [0, 1, 2, 3, 4, 5, 7, 8, 13])
def test_every_size_of_field_gives_the_gradient_of_scipys_harmonics(degree):
    random = np.random.default_rng(degree)
    coefficients, position = random.normal(size=(row_count(degree), 2)), random.normal(size=3)
    n, m = np.tril_indices(degree + 1)

    def potential(point):
        radius, longitude = np.linalg.norm(point), np.arctan2(point[1], point[0])
        scales = np.sqrt((2 - (m == 0)) * (2 * n + 1) * factorial(n - m) / factorial(n + m))
        legendre = (-1.0) ** m * scales * lpmv(m, n, point[2] / radius)
        waves = coefficients[:, 0] * np.cos(m * longitude) + coefficients[:, 1] * np.sin(
            m * longitude
        )
        return 3.0 / radius * np.sum((0.5 / radius) ** n * legendre * waves)

    expected = [
        (potential(position + h) - potential(position - h)) / 2e-6 for h in 1e-6 * np.eye(3)
    ]
    for gradient in (potential_gradient, compiled(potential_gradient)):
        found = gradient(prepare_terms(coefficients), degree, 3.0, 0.5, tuple(position.tolist()))
        assert found == pytest.approx(expected, abs=1e-7 * np.linalg.norm(expected))
