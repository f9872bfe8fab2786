from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field

from fsw.declarations import MAX_ACTUATORS
from sil.files.problems import Problem
from sil.files.spec import Kind, Triple
from sil.numerics.kernels import Layout, Row, kernel
from sil.numerics.vectors import (
    ZERO,
    Vector,
    add,
    add_scaled,
    dot,
    norm,
    scale,
    store,
    subtract,
    vector,
)
from sil.vehicle.draws import draw_vector
from sil.vehicle.faults import ErrorForm
from sil.vehicle.sensors.base import Craft, DeviceSensorSpec, Scene, SensorModel
from sil.vehicle.sensors.mounting import UNMOUNTED, MountingSpec, in_body_axes, in_sensor_axes
from sil.vehicle.structure.layout import faces_of

_MU_0_OVER_4_PI = 1e-7
_NEAREST_M = 0.01


def dipole_field(dipole: Vector, apart: Vector) -> Vector:
    along = 3.0 * dot(dipole, apart) / dot(apart, apart)
    return scale(_MU_0_OVER_4_PI / norm(apart) ** 3, subtract(scale(along, apart), dipole))


class MagnetometerSpec(DeviceSensorSpec):
    """A three-axis magnetometer with white noise and a fixed bias. It feels a magnetorquer as a
    point dipole if either of the two has a position. The other is then at the body's origin, unless
    it has one too."""

    field_sigma_nT: float = Field(
        ge=0, description="The standard deviation of a sample's error, on each axis"
    )
    bias_nT: Annotated[Triple, Kind.ERROR] = Field([0.0, 0.0, 0.0], description="Fixed offset")

    has_direction = has_place = True

    def _apart(self, craft: Craft) -> dict[str, Vector]:
        """Its position from each magnetorquer that it feels."""
        place = (self.mounting or UNMOUNTED).place(faces_of(craft))
        return {
            name: subtract(place or ZERO, vector(torquer.position_m or ZERO))
            for name, torquer in craft.magnetorquers.items()
            if place or torquer.position_m
        }

    def problems(self, craft: Craft) -> Iterator[Problem]:
        yield from (found := list(super().problems(craft)))
        for name, apart in {} if found else self._apart(craft).items():
            if norm(apart) < _NEAREST_M:
                cause = f'is within {_NEAREST_M:g} m of the magnetorquer "{name}"'
                yield Problem((), f"{cause}. Set mounting.position_m, or that one's position_m")

    def record(self) -> dict[str, Any]:
        return {"sigma": 1e-9 * self.field_sigma_nT, "bias": [1e-9 * b for b in self.bias_nT]}

    def fitted(self, craft: Craft, design: MountingSpec) -> dict[str, Any]:
        felt = self._apart(craft)
        fields = [
            dipole_field(torquer.true_axis(torquer.axis), felt[name]) if name in felt else ZERO
            for name, torquer in craft.magnetorquers.items()
        ]
        padded = [*fields, *MAX_ACTUATORS * [ZERO]][:MAX_ACTUATORS]
        return {"feels_torquers": bool(felt), "field_per_dipole": padded}


MAGNETOMETER: Layout = [
    ("sigma", "f8"),
    ("bias", "f8", 3),
    ("feels_torquers", "i8"),
    ("field_per_dipole", "f8", (MAX_ACTUATORS, 3)),
]


@kernel
def sample(sensor: Row, scene: Scene, message: Row) -> bool:
    field, torquers = vector(scene.body.magnetic_field), scene.actuators.magnetorquers
    for index in range(len(torquers) if sensor.feels_torquers else 0):
        own = vector(sensor.field_per_dipole[index])
        field = add_scaled(field, torquers[index].true_dipole, own)
    error = add(vector(sensor.bias), draw_vector(scene.noise, sensor, sensor.sigma))
    store(message.field_T, in_body_axes(sensor, add(in_sensor_axes(sensor, field), error)))
    return True


ERROR = ErrorForm("size_nT", 1e-9, 3)
MODEL = SensorModel(
    MagnetometerSpec, MAGNETOMETER, "MagneticField", sample, most_draws=3, error=ERROR
)
