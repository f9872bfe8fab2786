from typing import Any

from pydantic import Field

from sil.environment.constants import EARTH_RATE
from sil.environment.sky import itrf_from_gcrf, sky_knots
from sil.numerics.kernels import Layout, Row, kernel
from sil.numerics.vectors import add, add_scaled, apply, store
from sil.vehicle.draws import draw_vector
from sil.vehicle.faults import ErrorForm
from sil.vehicle.sensors.base import Scene, SensorModel
from sil.vehicle.sensors.mounting import motion_of
from sil.vehicle.sensors.receiver import RECEIVER, ReceiverSpec, next_correlated


class DifferentialGpsSpec(ReceiverSpec):
    """One of several GNSS receivers whose fixes are subtracted. Only the errors that do not cancel
    are modelled, so those of a difference are 1.41 times these."""

    velocity_sigma_m_s: float = Field(
        ge=0, description="The standard deviation of the velocity's white noise, on each axis"
    )

    def record(self) -> dict[str, Any]:
        return super().record() | {"velocity_sigma": self.velocity_sigma_m_s}


LAYOUT: Layout = [*RECEIVER, ("velocity_sigma", "f8")]


@kernel
def sample(gps: Row, scene: Scene, fix: Row) -> bool:
    at, noise = sky_knots(scene.sky, scene.sky_start_s, scene.seconds), scene.noise
    axes = itrf_from_gcrf(scene.sky, at, scene.seconds)
    position, velocity = motion_of(gps, scene.body)
    x, y, z = apply(axes, position)
    velocity = add_scaled(apply(axes, velocity), EARTH_RATE, (y, -x, 0.0))
    slow = next_correlated(noise, gps)
    store(fix.position_m, add(add((x, y, z), slow), draw_vector(noise, gps, gps.position_sigma)))
    store(fix.velocity_m_s, add(velocity, draw_vector(noise, gps, gps.velocity_sigma)))
    return True


ERROR = ErrorForm("size_m", 1.0, 3)
MODEL = SensorModel(DifferentialGpsSpec, LAYOUT, "PreciseFix", sample, most_draws=9, error=ERROR)
