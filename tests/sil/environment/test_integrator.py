import numpy as np
import pytest
from flights import MU

from sil.running.propagation import from_flags


def miss_m(eccentricity, step_scale):
    """Of a Keplerian orbit, from its start, after ten revolutions."""
    axis_m = 7e6 / (1 - eccentricity)
    seconds = 20 * np.pi * np.sqrt(axis_m**3 / MU)
    flags = {"--elements": f"{axis_m / 1e3},{eccentricity},50,10,20,30", "--epoch": "2020-01-01"}
    job = from_flags(
        flags | {"--duration-s": seconds, "--every-s": seconds, "--step-scale": step_scale}
    )
    rows = np.concatenate(list(job.blocks(job.world())))
    return np.linalg.norm(rows[-1, 1:4] - rows[0, 1:4])


@pytest.mark.parametrize("eccentricity", [0, 0.1, 0.7])
def test_a_keplerian_orbit_closes_to_a_tenth_of_a_millimetre(eccentricity):
    assert miss_m(eccentricity, 1) < 1e-4


def test_the_error_falls_with_at_least_the_seventh_power_of_the_step():
    assert miss_m(0.1, 10) > 2**7 * miss_m(0.1, 5)
