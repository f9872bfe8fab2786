from typing import Any

from pydantic import Field

from sil.numerics.kernels import Layout, Row, kernel
from sil.numerics.vectors import add, store, vector
from sil.vehicle.draws import draw_vector
from sil.vehicle.faults import ErrorForm
from sil.vehicle.sensors.base import DeviceSensorSpec, Scene, SensorModel


class OrbitUploadSpec(DeviceSensorSpec):
    """The ground's orbit determination, sent up as a state in GCRF with white errors."""

    position_sigma_m: float = Field(
        ge=0, description="The standard deviation of the position's error, on each axis"
    )
    velocity_sigma_m_s: float = Field(
        ge=0, description="The standard deviation of the velocity's error, on each axis"
    )

    def record(self) -> dict[str, Any]:
        return {"position_sigma": self.position_sigma_m, "velocity_sigma": self.velocity_sigma_m_s}


ORBIT_UPLOAD: Layout = [("position_sigma", "f8"), ("velocity_sigma", "f8")]


@kernel
def sample(ground: Row, scene: Scene, state: Row) -> bool:
    body, position_sigma, velocity_sigma = scene.body, ground.position_sigma, ground.velocity_sigma
    position_error = draw_vector(scene.noise, ground, position_sigma)
    velocity_error = draw_vector(scene.noise, ground, velocity_sigma)
    store(state.position_m, add(vector(body.position), position_error))
    store(state.velocity_m_s, add(vector(body.velocity), velocity_error))
    store(state.position_sigma_m, (position_sigma, position_sigma, position_sigma))
    store(state.velocity_sigma_m_s, (velocity_sigma, velocity_sigma, velocity_sigma))
    return True


ERROR = ErrorForm("size_m", 1.0, 3)
MODEL = SensorModel(OrbitUploadSpec, ORBIT_UPLOAD, "OrbitState", sample, most_draws=6, error=ERROR)
