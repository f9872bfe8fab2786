from sil.environment.sky import itrf_from_gcrf, sky_knots
from sil.numerics.kernels import Row, kernel
from sil.numerics.vectors import add, apply, store
from sil.vehicle.draws import draw_vector
from sil.vehicle.faults import ErrorForm
from sil.vehicle.sensors.base import Scene, SensorModel
from sil.vehicle.sensors.mounting import motion_of
from sil.vehicle.sensors.receiver import RECEIVER, ReceiverSpec, next_correlated


class GpsSpec(ReceiverSpec):
    """A GNSS receiver that gives the Earth-fixed position of its antenna. Its error is white noise,
    and optionally a part that is correlated in time."""


@kernel
def sample(gps: Row, scene: Scene, fix: Row) -> bool:
    at = sky_knots(scene.sky, scene.sky_start_s, scene.seconds)
    position = apply(itrf_from_gcrf(scene.sky, at, scene.seconds), motion_of(gps, scene.body)[0])
    if gps.next_sigma > 0.0:
        position = add(position, next_correlated(scene.noise, gps))
    store(fix.position_m, add(position, draw_vector(scene.noise, gps, gps.position_sigma)))
    return True


ERROR = ErrorForm("size_m", 1.0, 3)
MODEL = SensorModel(GpsSpec, RECEIVER, "GpsFix", sample, most_draws=6, error=ERROR)
