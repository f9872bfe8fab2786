from collections.abc import Iterator
from math import cos, radians
from typing import Annotated, Any

from pydantic import Field

from fsw.declarations import MAX_ACTUATORS
from sil.environment.albedo import earthshine
from sil.files.problems import Problem
from sil.files.spec import Direction, ImperfectSpec, Kind
from sil.numerics.kernels import Layout, Row, outlined_kernel
from sil.numerics.vectors import ZERO, Vector, conjugate, cross, dot, rotate, subtract, unit, vector
from sil.vehicle.draws import draw
from sil.vehicle.faults import ErrorForm
from sil.vehicle.sensors.base import Craft, DeviceSensorSpec, Scene, SensorModel, view_of_sun
from sil.vehicle.sensors.mounting import BORESIGHT, UNMOUNTED, MountingSpec
from sil.vehicle.structure.layout import faces_named, faces_of

_ON_NO_PLATE = -1


class CoarseSunSpec(ImperfectSpec, DeviceSensorSpec):
    """Up to 16 photodiodes with a cosine response, which also see the Earth's albedo. There is one
    on each of `plates`, and then one along each of `normals`. Without either, there is one along
    the boresight."""

    plates: Annotated[list[str], Kind.CHOICE] = Field(
        [],
        max_length=MAX_ACTUATORS,
        description="Plates with a photodiode, which turns with its plate. A box's name stands for "
        "its six faces, and a panel's for its front",
    )
    normals: list[Direction] = Field(
        [], max_length=MAX_ACTUATORS, description="Photodiodes' normals, in the sensor's own axes"
    )
    half_angle_deg: float = Field(
        90.0, gt=0, le=90, description="Each sees only the light within this angle of its normal"
    )
    signal_sigma: float = Field(
        ge=0,
        le=1,
        description="The standard deviation of a sample's error, as a share of the full Sun",
    )

    has_direction = True
    can_move = True

    def idle_keys(self) -> dict[str, str]:
        if self.plates and not self.normals:
            return {"mounting": "each photodiode follows its own plate"}
        return super().idle_keys()

    def plates_used(self) -> list[str]:
        lone = (self.mounting or UNMOUNTED).plate
        return [lone] if lone and not self.plates and not self.normals else self.plates

    def channels(self, craft: Craft) -> int:
        return len(faces_named(faces_of(craft), self.plates_used())) + len(self.normals) or 1

    def problems(self, craft: Craft) -> Iterator[Problem]:
        yield from (found := list(super().problems(craft)))
        try:
            if not found and (count := self.channels(craft)) > MAX_ACTUATORS:
                yield Problem((), f"has {count} photodiodes, and may have {MAX_ACTUATORS}")
        except LookupError as error:
            yield Problem(("plates",), str(error))
        face = None if found else (self.mounting or UNMOUNTED).face(faces_of(craft))
        if face and face.is_moving and self.normals:
            yield Problem(("normals",), "are fixed on the body, but mounting.plate moves")

    def record(self) -> dict[str, Any]:
        return {
            "least_cosine": cos(radians(self.half_angle_deg)),
            "sigma": self.signal_sigma,
            "gain": self.gain,
        }

    def _own_normals(self, craft: Craft) -> list[Vector]:
        """In body axes, of the photodiodes that are on no plate."""
        to_body = conjugate((self.mounting or UNMOUNTED).attitude(faces_of(craft)))
        return [rotate(to_body, vector(one)) for one in self.normals or [list(BORESIGHT)]]

    def fixed_normals(self, craft: Craft) -> list[Vector]:
        """Of each photodiode, in body axes; zero for one on a panel that tracks the Sun."""
        faces, panels = faces_of(craft), list(craft.panels.values())
        carried = [
            ZERO if face.is_moving and panels[face.panel].normal is None else face.normal
            for face in map(faces.__getitem__, faces_named(faces, self.plates_used()))
        ]
        return [*carried, *self._own_normals(craft)][: self.channels(craft)]

    def fitted(self, craft: Craft, design: MountingSpec) -> dict[str, Any]:
        faces, count = faces_of(craft), self.channels(craft)
        plates = [list(faces).index(name) for name in faces_named(faces, self.plates_used())]
        to_body = conjugate((self.mounting or UNMOUNTED).attitude(faces))
        normals = self._own_normals(craft)
        return {
            "albedo": craft.environment.earth_albedo,
            "count": count,
            "plate": [*plates, *MAX_ACTUATORS * [_ON_NO_PLATE]][:MAX_ACTUATORS],
            "normal": [*len(plates) * [ZERO], *normals, *MAX_ACTUATORS * [ZERO]][:MAX_ACTUATORS],
            "misalignment": rotate(to_body, self.misalignment_rad),
        }


COARSE_SUN: Layout = [
    *((name, "f8") for name in ("least_cosine", "sigma", "gain", "albedo")),
    ("count", "i8"),
    ("plate", "i8", MAX_ACTUATORS),
    ("normal", "f8", (MAX_ACTUATORS, 3)),
    ("misalignment", "f8", 3),
]


@outlined_kernel
def sample(sensor: Row, scene: Scene, message: Row) -> bool:
    view = view_of_sun(scene)
    for index in range(sensor.count):
        normal = vector(sensor.normal[index])
        if sensor.plate[index] != _ON_NO_PLATE:
            normal = vector(scene.plates[sensor.plate[index]].normal)
        normal = unit(subtract(normal, cross(vector(sensor.misalignment), normal)))
        cosine = dot(normal, view.to_sun)
        light = view.direct * cosine if cosine >= sensor.least_cosine else 0.0
        if sensor.albedo > 0.0:
            reflected = earthshine(view.position, view.to_sun, normal, sensor.least_cosine)
            light += sensor.albedo * view.on_earth * dot(normal, reflected)
        message.signal[index] = sensor.gain * light + sensor.sigma * draw(scene.noise, sensor)
    return True


ERROR = ErrorForm("size_percent", 0.01, None)
MODEL = SensorModel(CoarseSunSpec, COARSE_SUN, "CoarseSunSignals", sample, MAX_ACTUATORS, ERROR)
