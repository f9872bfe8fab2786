"""The mission plan's slots for burns."""

import numpy as np

from sil.environment.orbit_spec import RepeatingSpec
from sil.numerics.kernels import Array
from sil.numerics.streams import stream
from sil.scenario.schema import Scenario


def mission_slots(scenario: Scenario) -> Array:
    """The start and the end of each slot, in seconds from the epoch."""
    spec, orbit = scenario.ground.slots, scenario.orbit
    if spec is None or not isinstance(orbit, RepeatingSpec):
        return np.zeros((0, 2))
    if spec.listed_s is not None:
        return np.array(spec.listed_s, float).reshape(-1, 2)
    table = orbit.table
    period_s, part_s = table.period_s, table.period_s / spec.parts
    orbits = int((scenario.flown_s + spec.lead_s) / period_s) + 2
    draws = stream(scenario.seed, "slots").random((orbits, spec.parts + 1))
    parts = np.sort(np.argsort(draws[:, 1:], axis=1)[:, : spec.per_orbit], axis=1)
    # The nodes stray by under a second from even spacing.
    nodes_s = period_s * np.arange(orbits) - table.seconds_into_cycle(scenario.epoch_ns) % period_s
    starts = (nodes_s[:, None] + part_s * (parts - 0.5))[100.0 * draws[:, 0] >= spec.busy_percent]
    starts = starts[starts >= 0.0]
    return np.column_stack([starts, starts + part_s])
