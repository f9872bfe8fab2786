from collections.abc import Iterator
from typing import Any

from pydantic import Field

from sil.files.problems import Problem
from sil.numerics.kernels import Layout, Row, kernel
from sil.vehicle.draws import draw
from sil.vehicle.faults import ErrorForm
from sil.vehicle.sensors.base import Craft, DeviceSensorSpec, Scene, SensorModel


class PowerSensorSpec(DeviceSensorSpec):
    """The power system's own measurements, with white noise: the battery's charge, the cells' power
    and what the loads drew in the last step."""

    charge_sigma_percent: float = Field(
        ge=0, le=100, description="The standard deviation of the charge's error"
    )
    power_sigma_W: float = Field(
        0.0, ge=0, le=1e9, description="The standard deviation of each power's error"
    )

    def problems(self, craft: Craft) -> Iterator[Problem]:
        yield from super().problems(craft)
        if craft.battery is None:
            yield Problem((), "needs a [battery] to measure")

    def record(self) -> dict[str, Any]:
        return {"charge_sigma": 0.01 * self.charge_sigma_percent, "power_sigma": self.power_sigma_W}


POWER_SENSOR: Layout = [("charge_sigma", "f8"), ("power_sigma", "f8")]


@kernel
def sample(sensor: Row, scene: Scene, reading: Row) -> bool:
    battery, noise = scene.battery[0], scene.noise
    share = battery.charge / battery.capacity
    reading.state_of_charge = share + sensor.charge_sigma * draw(noise, sensor)
    reading.array_power_W = battery.generated + sensor.power_sigma * draw(noise, sensor)
    reading.load_power_W = battery.drawn + sensor.power_sigma * draw(noise, sensor)
    return True


ERROR = ErrorForm("size_percent", 0.01, 1)
MODEL = SensorModel(PowerSensorSpec, POWER_SENSOR, "PowerReading", sample, 3, ERROR)
