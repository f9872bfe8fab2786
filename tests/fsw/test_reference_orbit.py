import numpy as np
import pytest
from flights import BARE, distance, scenario_with

import sil
from sil.environment.forces import Areas
from sil.environment.propagator import coast
from sil.environment.world import World

DAYS, STEP_S = 20, 3600


def drift_m(*, third_bodies, in_truth):
    """How far the reference gets from the propagator of `sil propagate`, in the same field."""
    settings = {
        "orbit": {"semi_major_axis_km": 6591.338, "inclination_deg": 96.3862},
        "steps": {"attitude_s": 10, "orbit_s": 60, "telemetry_s": STEP_S},
        "environment": {"gravity_degree": 24, "sun": in_truth, "moon": in_truth},
        "tasks.reference_orbit": {"period_s": 10, "gravity_degree": 24},
        "tasks.reference_orbit.third_bodies": third_bodies,
    }
    references = sil.run(BARE, days=DAYS, settings=settings).topic("reference_orbit")
    scenario = scenario_with(settings)
    world = World(scenario.environment, scenario.epoch_ns, DAYS * 86400, 1)
    start = scenario.orbit.state(scenario.epoch_ns)
    rows = np.concatenate(list(coast(world, Areas(0.0, 0.0), start, references["t_s"][-1], STEP_S)))
    assert rows[:, 0] == pytest.approx(references["t_s"])
    return distance(rows[:, 1:4], references["position_m"])


@pytest.mark.parametrize("third_bodies", [0, 1])
def test_the_reference_stays_within_2_m_of_the_propagator_for_20_days(third_bodies):
    assert drift_m(third_bodies=third_bodies, in_truth=bool(third_bodies)) < 2


def test_without_the_option_the_reference_lacks_the_sun_and_the_moon():
    assert drift_m(third_bodies=0, in_truth=True) > 100
