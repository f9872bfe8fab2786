from typing import Any

from sil.numerics.kernels import Row, kernel
from sil.vehicle.sensors.base import DeviceSensorSpec, Scene, SensorModel


class ThrusterStatusSpec(DeviceSensorSpec):
    """Whether each thruster fired through the last step, as its anode current or its chamber
    pressure would show. It does not measure the thrust."""

    def record(self) -> dict[str, Any]:
        return {}


@kernel
def sample(sensor: Row, scene: Scene, status: Row) -> bool:
    for index in range(len(scene.actuators.thrusters)):
        status.is_firing[index] = scene.actuators.thrusters[index].is_firing
    return True


MODEL = SensorModel(ThrusterStatusSpec, [], "ThrusterStatus", sample, most_draws=0, error=None)
