"""Where a sensor sits and how it is turned.

A sensor measures in its own axes, as they were built. Its driver turns the result into body axes by
the design's mounting, so a difference between the two is an error that the flight code sees.
"""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field, model_validator

from sil.files.spec import Direction, Place, Spec
from sil.numerics.kernels import Layout, Row, kernel
from sil.numerics.vectors import (
    ZERO,
    Quaternion,
    Vector,
    add,
    conjugate,
    cross,
    norm,
    normalised,
    quaternion,
    quaternion_of,
    rotate,
    subtract,
    unit,
    vector,
)
from sil.vehicle.structure.layout import faces_named
from sil.vehicle.structure.plates import Face

BORESIGHT = (0.0, 0.0, 1.0)
"""In a sensor's own axes."""


class MountingSpec(Spec):
    """Where a sensor sits on the body, and how it is turned. Its own Z axis is its boresight."""

    boresight: Direction | None = Field(
        None, description="The direction of its Z axis; by default, body Z or the plate's normal"
    )
    x_axis: Direction | None = Field(
        None,
        description="Its X axis is as near to this as the boresight allows; by default, where the "
        "shortest turn from body Z to the boresight takes body X",
    )
    position_m: Place | None = Field(
        None, description="Its place from the body's origin; by default, the plate's centre"
    )
    plate: str | None = Field(
        None, description='The plate on which it sits, looking along the normal, like "bus.-z"'
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.plate is not None and self.boresight is not None:
            raise ValueError("give plate or boresight, but not both")
        return self

    def face(self, faces: Mapping[str, Face]) -> Face | None:
        """Raises `LookupError` with the cause."""
        if self.plate is None:
            return None
        name, *others = faces_named(faces, [self.plate])
        if others:
            raise LookupError(f'"{self.plate}" has six faces. Name one, like "{name}"')
        return faces[name]

    def place(self, faces: Mapping[str, Face]) -> Vector | None:
        if self.position_m is not None:
            return vector(self.position_m)
        return face.centre_m if (face := self.face(faces)) else None

    def attitude(self, faces: Mapping[str, Face]) -> Quaternion:
        """q_sensor_from_body. Raises `LookupError` with the cause."""
        face = self.face(faces)
        x, y, z = boresight = face.normal if face else vector(self.boresight or BORESIGHT)
        if self.x_axis is None:
            return normalised((1.0 + z, y, -x, 0.0)) if z > -1.0 + 1e-12 else (0.0, 1.0, 0.0, 0.0)
        second = cross(boresight, vector(self.x_axis))
        if norm(second) < 1e-3:
            raise LookupError("x_axis lies along the boresight")
        return quaternion_of((cross(unit(second), boresight), unit(second), boresight))


UNMOUNTED = MountingSpec.model_construct()

MOUNTED: Layout = [
    ("is_turned", "i8"),
    ("q_sensor_from_body", "f8", 4),
    ("q_body_from_sensor", "f8", 4),  # By the design.
    ("is_placed", "i8"),
    ("arm", "f8", 3),  # From the centre of mass at rest.
]
"""These fields are in the record of every sensor."""


def mounted(
    built: Quaternion, designed: Quaternion, place: Vector | None, centre_of_mass_m: Vector
) -> dict[str, Any]:
    return {
        "is_turned": built[0] != 1.0 or designed[0] != 1.0 or built != designed,
        "q_sensor_from_body": built,
        "q_body_from_sensor": conjugate(designed),
        "is_placed": place is not None,
        "arm": ZERO if place is None else subtract(place, centre_of_mass_m),
    }


@kernel
def in_sensor_axes(sensor: Row, true: Vector) -> Vector:
    return rotate(quaternion(sensor.q_sensor_from_body), true) if sensor.is_turned else true


@kernel
def in_body_axes(sensor: Row, sensed: Vector) -> Vector:
    return rotate(quaternion(sensor.q_body_from_sensor), sensed) if sensor.is_turned else sensed


@kernel
def offset_from_centre(sensor: Row, body: Row) -> tuple[Vector, Vector]:
    """The sensor's position and its inertial velocity against the centre of mass, in body axes."""
    arm = subtract(vector(sensor.arm), vector(body.centre_shift))
    return arm, subtract(cross(vector(body.rate), arm), vector(body.centre_shift_rate))


@kernel
def motion_of(sensor: Row, body: Row) -> tuple[Vector, Vector]:
    """The sensor's position and velocity in GCRF."""
    position, velocity = vector(body.position), vector(body.velocity)
    if not sensor.is_placed:
        return position, velocity
    arm, moving = offset_from_centre(sensor, body)
    to_inertial = conjugate(quaternion(body.q_body_from_inertial))
    return add(position, rotate(to_inertial, arm)), add(velocity, rotate(to_inertial, moving))
