from typing import Any

from pydantic import Field

from sil.kernels import Row, kernel
from sil.vectors import quaternion, store_quaternion, turned
from sil.vehicle.draws import draw_vector
from sil.vehicle.sensors.base import Scene, SensorModel, SensorSpec


class StarTrackerSpec(SensorSpec):
    """A star tracker along the body axes, whose attitude is off by a white small rotation."""

    attitude_sigma_mrad: float = Field(ge=0, description="About each axis")

    def record(self) -> dict[str, Any]:
        return {"sigma": 1e-3 * self.attitude_sigma_mrad}


@kernel
def sample(tracker: Row, scene: Scene, fix: Row) -> None:
    error = draw_vector(scene.noise, tracker, tracker.sigma)
    attitude = turned(quaternion(scene.body.q_body_from_inertial), error)
    store_quaternion(fix.q_body_from_inertial, attitude)


MODEL = SensorModel(StarTrackerSpec, [("sigma", "f8")], "StarTrackerFix", sample, most_draws=3)
