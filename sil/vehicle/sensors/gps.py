from typing import Any

from pydantic import Field

from sil.environment.sky import itrf_from_gcrf, sky_knots
from sil.numerics.kernels import Row, kernel
from sil.numerics.vectors import add, apply, store, vector
from sil.vehicle.draws import draw_vector
from sil.vehicle.faults import ErrorForm
from sil.vehicle.sensors.base import Scene, SensorModel, SensorSpec


class GpsSpec(SensorSpec):
    """A GNSS receiver that gives an Earth-fixed position with white noise."""

    position_sigma_m: float = Field(
        ge=0, description="The standard deviation of the position's error, on each axis"
    )

    def record(self) -> dict[str, Any]:
        return {"sigma": self.position_sigma_m}


@kernel
def sample(gps: Row, scene: Scene, fix: Row) -> bool:
    at = sky_knots(scene.sky, scene.sky_start_s, scene.seconds)
    position = apply(itrf_from_gcrf(scene.sky, at, scene.seconds), vector(scene.body.position))
    store(fix.position_m, add(position, draw_vector(scene.noise, gps, gps.sigma)))
    return True


ERROR = ErrorForm("size_m", 1.0, 3)
MODEL = SensorModel(GpsSpec, [("sigma", "f8")], "GpsFix", sample, most_draws=3, error=ERROR)
