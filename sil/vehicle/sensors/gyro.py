from math import exp, expm1, radians, sqrt
from typing import Any

from pydantic import Field

from sil.files.spec import ImperfectSpec
from sil.numerics.kernels import Layout, Row, kernel
from sil.numerics.vectors import add, add_scaled, cross, scale, store, subtract, vector
from sil.vehicle.draws import draw_vector
from sil.vehicle.faults import ErrorForm
from sil.vehicle.sensors.base import DeviceSensorSpec, Scene, SensorModel
from sil.vehicle.sensors.mounting import in_body_axes, in_sensor_axes


class GyroSpec(ImperfectSpec, DeviceSensorSpec):
    """A three-axis gyro with white noise and a Gauss-Markov bias. A sample is the mean rate over
    its period."""

    angle_random_walk_rad_sqrt_s: float = Field(ge=0, description="Density of the white noise")
    bias_sigma_deg_h: float = Field(
        ge=0, description="The standard deviation of the bias, which also holds at the start"
    )
    bias_time_constant_s: float = Field(gt=0, description="Correlation time of the bias")

    has_direction = True

    def idle_keys(self) -> dict[str, str]:
        idle = {} if self.bias_sigma_deg_h else {"bias_time_constant_s": "bias_sigma_deg_h is 0"}
        return super().idle_keys() | idle

    def record(self) -> dict[str, Any]:
        bias_sigma = radians(self.bias_sigma_deg_h) / 3600.0
        periods = self.period_s / self.bias_time_constant_s
        return {
            "period_s": self.period_s,
            "gain": self.gain,
            "misalignment": self.misalignment_rad,
            "white_sigma": self.angle_random_walk_rad_sqrt_s / sqrt(self.period_s),
            "bias_sigma": bias_sigma,
            "bias_decay": exp(-periods),
            "bias_step_sigma": bias_sigma * sqrt(-expm1(-2.0 * periods)),
        }


GYRO: Layout = [
    ("period_s", "f8"),
    ("gain", "f8"),
    ("misalignment", "f8", 3),
    ("white_sigma", "f8"),
    ("bias_sigma", "f8"),
    ("bias_decay", "f8"),
    ("bias_step_sigma", "f8"),
    ("bias", "f8", 3),
    ("swept_angle", "f8", 3),
    ("has_sampled", "i8"),
]


@kernel
def sample(gyro: Row, scene: Scene, message: Row) -> bool:
    """Garulli et al. 2011, eqs 8 and 9."""
    swept = vector(scene.body.swept_angle)
    if gyro.has_sampled:
        rate = scale(1.0 / gyro.period_s, subtract(swept, vector(gyro.swept_angle)))
        bias_step_sigma = gyro.bias_step_sigma
    else:
        rate = vector(scene.body.rate)
        bias_step_sigma = gyro.bias_sigma
    bias_step = draw_vector(scene.noise, gyro, bias_step_sigma)
    bias = add_scaled(bias_step, gyro.bias_decay, vector(gyro.bias))
    error = add(bias, draw_vector(scene.noise, gyro, gyro.white_sigma))
    sensed = add_scaled(error, gyro.gain, in_sensor_axes(gyro, rate))
    sensed = subtract(sensed, cross(vector(gyro.misalignment), sensed))
    store(message.rate_rad_s, in_body_axes(gyro, sensed))
    store(gyro.bias, bias)
    store(gyro.swept_angle, swept)
    gyro.has_sampled = 1
    return True


ERROR = ErrorForm("size_deg_h", radians(1.0) / 3600.0, 3)
MODEL = SensorModel(GyroSpec, GYRO, "GyroRate", sample, most_draws=6, error=ERROR)
