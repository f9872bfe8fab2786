from math import cos, radians
from typing import Any

from pydantic import Field

from sil.environment.albedo import earthshine
from sil.files.spec import Misalignment
from sil.numerics.kernels import Layout, Row, outlined_kernel
from sil.numerics.vectors import (
    ZERO,
    add,
    add_scaled,
    cross,
    norm,
    scale,
    store,
    subtract,
    unit,
    vector,
)
from sil.vehicle.draws import draw_vector
from sil.vehicle.faults import ErrorForm
from sil.vehicle.sensors.base import Craft, DeviceSensorSpec, Scene, SensorModel, view_of_sun
from sil.vehicle.sensors.mounting import BORESIGHT, MountingSpec, in_body_axes, in_sensor_axes

_LEAST_LIGHT = 0.5
"""The share of the full Sun's light below which it reports no Sun."""


class FineSunSpec(DeviceSensorSpec):
    """A two-axis Sun sensor. It gives the mean direction of the light in its field of view, so the
    Earth's albedo pulls it off the Sun. It sees no Sun in less than half of the full light."""

    half_angle_deg: float = Field(
        gt=0, le=90, description="It sees only the light within this angle of its boresight"
    )
    direction_sigma_mrad: float = Field(
        ge=0, le=300, description="The standard deviation of a sample's error, about each axis"
    )
    albedo_rejection: float = Field(
        0.0,
        ge=0,
        le=1,
        description="The share of the Earth's light that it ignores: 0 for a quadrant photodiode, "
        "and near 1 for an imager",
    )
    misalignment_mrad: Misalignment = Field(
        [0.0, 0.0, 0.0], description="Small rotation e; a vector v becomes v - e x v"
    )

    has_direction = True

    def record(self) -> dict[str, Any]:
        return {
            "least_cosine": cos(radians(self.half_angle_deg)),
            "sigma": 1e-3 * self.direction_sigma_mrad,
            "misalignment": [1e-3 * angle for angle in self.misalignment_mrad],
        }

    def fitted(self, craft: Craft, design: MountingSpec) -> dict[str, Any]:
        return {"albedo": (1.0 - self.albedo_rejection) * craft.environment.earth_albedo}


FINE_SUN: Layout = [
    *((name, "f8") for name in ("least_cosine", "sigma", "albedo")),
    ("misalignment", "f8", 3),
]


@outlined_kernel
def sample(sensor: Row, scene: Scene, message: Row) -> bool:
    view = view_of_sun(scene)
    to_sun = in_sensor_axes(sensor, view.to_sun)
    light = scale(view.direct, to_sun) if to_sun[2] >= sensor.least_cosine else ZERO
    if sensor.albedo > 0.0:
        position = in_sensor_axes(sensor, view.position)
        reflected = earthshine(position, to_sun, BORESIGHT, sensor.least_cosine)
        light = add_scaled(light, sensor.albedo * view.on_earth, reflected)
    error = add(vector(sensor.misalignment), draw_vector(scene.noise, sensor, sensor.sigma))
    message.sees_sun = norm(light) >= _LEAST_LIGHT
    direction = unit(subtract(light, cross(error, light))) if message.sees_sun else ZERO
    store(message.to_sun, in_body_axes(sensor, direction))
    return True


ERROR = ErrorForm("size_mrad", 1e-3, 3)
MODEL = SensorModel(FineSunSpec, FINE_SUN, "SunDirection", sample, most_draws=3, error=ERROR)
