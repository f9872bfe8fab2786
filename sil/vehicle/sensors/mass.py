from typing import Any

from pydantic import Field

from sil.numerics.kernels import Row, kernel
from sil.vehicle.draws import draw
from sil.vehicle.faults import ADDED_TO_ALL, ErrorForm
from sil.vehicle.sensors.base import DeviceSensorSpec, Scene, SensorModel


class MassSpec(DeviceSensorSpec):
    """A propellant gauge with white noise. It also reports the total mass that follows from
    the design's dry mass."""

    propellant_sigma_kg: float = Field(
        ge=0, description="The standard deviation of a sample's error"
    )

    def record(self) -> dict[str, Any]:
        return {"sigma": self.propellant_sigma_kg}


@kernel
def sample(gauge: Row, scene: Scene, reading: Row) -> bool:
    error = gauge.sigma * draw(scene.noise, gauge)
    reading.mass_kg = scene.body.mass - scene.body.dry_mass_error + error
    reading.propellant_kg = scene.body.propellant + error
    return True


ERROR = ErrorForm("size_kg", 1.0, 1, ADDED_TO_ALL)
MODEL = SensorModel(MassSpec, [("sigma", "f8")], "MassReading", sample, most_draws=1, error=ERROR)
