from typing import Any

from pydantic import Field

from fsw.declarations import MAX_ACTUATORS
from sil.numerics.kernels import Row, kernel
from sil.vehicle.draws import draw
from sil.vehicle.faults import ErrorForm
from sil.vehicle.sensors.base import DeviceSensorSpec, Scene, SensorModel


class WheelSpeedsSpec(DeviceSensorSpec):
    """The tachometers of all wheels, with white noise."""

    speed_sigma_rad_s: float = Field(ge=0, description="The standard deviation of a sample's error")

    def record(self) -> dict[str, Any]:
        return {"sigma": self.speed_sigma_rad_s}


@kernel
def sample(sensor: Row, scene: Scene, message: Row) -> bool:
    for index in range(len(scene.actuators.wheels)):
        wheel = scene.actuators.wheels[index]
        error = sensor.sigma * draw(scene.noise, sensor)
        message.speed_rad_s[index] = wheel.momentum / wheel.inertia + error
    return True


ERROR = ErrorForm("size_rad_s", 1.0, None)
MODEL = SensorModel(
    WheelSpeedsSpec, [("sigma", "f8")], "WheelSpeeds", sample, MAX_ACTUATORS, error=ERROR
)
