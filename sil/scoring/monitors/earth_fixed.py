"""What the monitors share that place a spacecraft over the turning Earth."""

from math import atan2, degrees

from sil.environment.constants import EARTH_RATE
from sil.numerics.kernels import kernel
from sil.numerics.vectors import Matrix, Vector, matrix
from sil.scenario.schema import Scenario
from sil.scoring.monitor import Batch


def earth_axes(scenario: Scenario, batch: Batch) -> tuple[Matrix, float]:
    """At the batch's first row: the rotation to the equator of date, and the Earth's angle."""
    from sil.environment.earth_orientation import cirs_from_gcrf, rotation_angle

    time_ns = int(batch.states["time_ns"][0]) if len(batch.states) else scenario.epoch_ns
    return matrix(cirs_from_gcrf(time_ns)), rotation_angle(time_ns)


@kernel
def longitude_deg(of_date: Vector, angle: float, since_ns: int, centre_deg: float) -> float:
    """Within half a turn of the centre, some time after the Earth was at `angle`."""
    east = atan2(of_date[1], of_date[0]) - angle - 1e-9 * EARTH_RATE * since_ns
    return centre_deg + (degrees(east) - centre_deg + 180.0) % 360.0 - 180.0
