"""Earth-fixed axes and longitudes, which several monitors need."""

from math import atan2, degrees

from sil.environment.constants import EARTH_RATE
from sil.numerics.kernels import kernel
from sil.numerics.vectors import Matrix, Vector, matrix
from sil.scenario.schema import Scenario
from sil.scoring.monitor import Batch


def earth_axes(scenario: Scenario, batch: Batch) -> tuple[Matrix, float]:
    """The rotation to the equator of date and the Earth rotation angle, at the batch's first
    row."""
    from sil.environment.earth_orientation import cirs_from_gcrf, rotation_angle

    time_ns = int(batch.states["time_ns"][0]) if len(batch.states) else scenario.epoch_ns
    return matrix(cirs_from_gcrf(time_ns)), rotation_angle(time_ns)


@kernel
def longitude_deg(of_date: Vector, angle: float, since_ns: int, centre_deg: float) -> float:
    """The longitude within half a turn of the centre, some time after the Earth was at `angle`."""
    east = atan2(of_date[1], of_date[0]) - angle - 1e-9 * EARTH_RATE * since_ns
    return centre_deg + (degrees(east) - centre_deg + 180.0) % 360.0 - 180.0
