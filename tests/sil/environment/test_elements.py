from math import pi

import numpy as np
import pytest
from flights import MU, distance
from hypothesis import given
from hypothesis import strategies as st

from sil.environment.elements import Elements, cartesian, osculating_from_mean

angles = st.floats(-7, 7)


@given(st.floats(0, 0.95), st.floats(0, pi), angles, angles, angles)
def test_a_state_has_its_elements_energy_momentum_and_mean_anomaly(
    e, inclination, node, w, anomaly
):
    a = 2e7
    r, v = map(np.array, cartesian(Elements(a, e, inclination, node, w, anomaly)))
    assert v @ v / 2 - MU / np.linalg.norm(r) == pytest.approx(-MU / (2 * a), rel=1e-10)
    normal = np.sin(inclination) * np.sin(node), -np.sin(inclination) * np.cos(node)
    momentum = np.sqrt(MU * a * (1 - e * e)) * np.array([*normal, np.cos(inclination)])
    assert distance(np.cross(r, v), momentum) < 1e-3
    e_sin, e_cos = r @ v / np.sqrt(MU * a), 1 - np.linalg.norm(r) / a
    assert e_sin == pytest.approx(e * np.sin(anomaly + e_sin), abs=1e-10)
    assert e_cos == pytest.approx(e * np.cos(anomaly + e_sin), abs=1e-10)


@pytest.mark.parametrize("inclination", [0.0, 1e-9, np.arccos(0.2**0.5), pi - 1e-9, pi])
@pytest.mark.parametrize("eccentricity", [0.0, 0.05])
def test_singular_orbits_move_by_no_more_than_j2_explains(inclination, eccentricity):
    mean = Elements(7.2e6, eccentricity, inclination, 1.0, 2.0, 3.0)
    assert distance(cartesian(osculating_from_mean(mean))[0], cartesian(mean)[0]) < 15e3
