from math import exp, expm1, sqrt
from typing import Annotated, Any

from pydantic import Field

from sil.files.spec import ImperfectSpec, Kind, Seconds, Triple, triple_within
from sil.numerics.kernels import Layout, Row, kernel
from sil.numerics.vectors import Vector, add, add_scaled, cross, scale, store, subtract, vector
from sil.vehicle.draws import draw
from sil.vehicle.faults import ErrorForm
from sil.vehicle.sensors.base import DeviceSensorSpec, Scene, SensorModel
from sil.vehicle.sensors.mounting import in_body_axes, in_sensor_axes, offset_from_centre

_Small = Annotated[Triple, triple_within(1)]


class AccelerometerSpec(ImperfectSpec, DeviceSensorSpec):
    """A three-axis accelerometer on the hub; without a position, at the centre of mass. A sample is
    the mean specific force over its period."""

    noise_m_s2_sqrt_hz: float = Field(
        ge=0, le=1, description="The one-sided density of the white noise"
    )
    bias_m_s2: Annotated[_Small, Kind.ERROR] = Field([0.0, 0.0, 0.0], description="Fixed offset")
    drift_sigma_m_s2: _Small = Field(
        [0.0, 0.0, 0.0],
        description="The rms of a drift that starts from zero. It is white noise through two "
        "equal lags",
    )
    drift_time_s: Seconds = Field(
        1e5, description="The time constant of each of the drift's two lags"
    )

    has_direction = has_place = True

    def idle_keys(self) -> dict[str, str]:
        return {} if any(self.drift_sigma_m_s2) else {"drift_time_s": "drift_sigma_m_s2 is 0"}

    def record(self) -> dict[str, Any]:
        periods = self.period_s / self.drift_time_s
        step = sqrt(-2.0 * expm1(-2.0 * periods))  # The second lag halves the variance.
        return {
            "period_s": self.period_s,
            "gain": self.gain,
            "misalignment": self.misalignment_rad,
            "white_sigma": self.noise_m_s2_sqrt_hz / sqrt(2.0 * self.period_s),
            "bias": self.bias_m_s2,
            "decay": exp(-periods),
            "step_sigma": [step * sigma for sigma in self.drift_sigma_m_s2],
        }


ACCELEROMETER: Layout = [
    *((name, "f8") for name in ("period_s", "gain", "white_sigma", "decay")),
    *((name, "f8", 3) for name in ("misalignment", "bias", "step_sigma", "lagged", "drift")),
    ("sensed_velocity", "f8", 3),
    # At the last sample, its own velocity against the centre of mass, and the rate times that.
    ("own_velocity", "f8", 3),
    ("own_turning", "f8", 3),
]


@kernel
def _own_acceleration(sensor: Row, body: Row) -> Vector:
    """Its mean acceleration against the centre of mass. The centripetal part is the mean of the
    period's two ends."""
    _, velocity = offset_from_centre(sensor, body)
    turning = cross(vector(body.rate), velocity)
    change = scale(1.0 / sensor.period_s, subtract(velocity, vector(sensor.own_velocity)))
    acceleration = add_scaled(change, 0.5, add(turning, vector(sensor.own_turning)))
    store(sensor.own_velocity, velocity)
    store(sensor.own_turning, turning)
    return acceleration


@kernel
def sample(sensor: Row, scene: Scene, message: Row) -> bool:
    total = vector(scene.body.sensed_velocity)
    specific_force = scale(
        sensor.gain / sensor.period_s, subtract(total, vector(sensor.sensed_velocity))
    )
    if sensor.is_placed or scene.body.is_coupled:
        own = _own_acceleration(sensor, scene.body)
        specific_force = add_scaled(specific_force, sensor.gain, own)
    specific_force = in_sensor_axes(sensor, specific_force)
    specific_force = subtract(specific_force, cross(vector(sensor.misalignment), specific_force))
    store(sensor.sensed_velocity, total)
    for axis in range(3):
        step = sensor.step_sigma[axis] * draw(scene.noise, sensor)
        sensor.lagged[axis] = sensor.decay * sensor.lagged[axis] + step
        sensor.drift[axis] += (1.0 - sensor.decay) * (sensor.lagged[axis] - sensor.drift[axis])
        error = sensor.bias[axis] + sensor.drift[axis]
        error += sensor.white_sigma * draw(scene.noise, sensor)
        message.acceleration_m_s2[axis] = specific_force[axis] + error
    store(message.acceleration_m_s2, in_body_axes(sensor, vector(message.acceleration_m_s2)))
    return scene.seconds > 0.0


ERROR = ErrorForm("size_m_s2", 1.0, 3)
MODEL = SensorModel(
    AccelerometerSpec, ACCELEROMETER, "Acceleration", sample, most_draws=6, error=ERROR
)
