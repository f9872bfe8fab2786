"""What every sensor model provides, and what it may look at."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, ClassVar, NamedTuple, Protocol

from pydantic import Field

from sil.environment.constants import ASTRONOMICAL_UNIT
from sil.environment.settings import EnvironmentSpec
from sil.environment.sky import SUN, body_position, sky_knots
from sil.environment.solar_radiation import sunlight
from sil.files.problems import Problem
from sil.files.spec import Kind, Seconds, Spec
from sil.numerics.kernels import Array, Layout, Row, kernel
from sil.numerics.vectors import Vector, dot, quaternion, rotate, vector
from sil.vehicle.draws import NOISY
from sil.vehicle.faults import FAULTY, ErrorForm
from sil.vehicle.power import BatterySpec, Watts
from sil.vehicle.sensors.mounting import MOUNTED, MountingSpec
from sil.vehicle.structure.layout import Structure, faces_of

SHARED_FIELDS: Layout = [
    *NOISY,
    *((name, "i8") for name in ("next_tick", "period_ticks", "outlet")),
    *MOUNTED,
]
"""Every sensor's record starts with these."""
OUTLET: Layout = [
    *FAULTY,
    ("input", "i8"),
    ("size", "i8"),
    ("has_sample", "?"),
    ("needs_power", "?"),
]
"""A sensor's way to the core. It is the same for every model, so faults are compiled once."""


class Craft(Structure, Protocol):
    """What a sensor may need to know of its scenario."""

    @property
    def environment(self) -> EnvironmentSpec: ...

    @property
    def battery(self) -> BatterySpec | None: ...

    @property
    def wheels(self) -> Mapping[str, Any]: ...

    @property
    def magnetorquers(self) -> Mapping[str, Any]: ...


class SensorSpec(Spec):
    """A sensor. It publishes on the topic of its own name, from the epoch on."""

    type: Annotated[str, Kind.CHOICE] = Field(
        description="The model; by default, the sensor's name"
    )
    period_s: Seconds = Field(
        description="The time between samples; a multiple of the attitude step"
    )

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """The starting values of the model's own fields."""

    def channels(self, craft: Craft) -> int:
        """How many numbers a fault changes, if its `ErrorForm` leaves that open."""
        return len(craft.wheels)


class DeviceSensorSpec(SensorSpec):
    """A sensor with a built-in model."""

    power_W: Watts = Field(0.0, description="What it draws")
    mounting: MountingSpec | None = None

    has_direction: ClassVar[bool] = False
    has_place: ClassVar[bool] = False
    """Whether its mounting's attitude, and its position, change what it measures."""
    can_move: ClassVar[bool] = False
    """Whether it may sit on a panel that turns or bends."""

    def idle_keys(self) -> dict[str, str]:
        if not (self.has_direction or self.has_place):
            return {"mounting": "what this sensor measures has neither a direction nor a place"}
        turning = () if self.has_direction else ("mounting.boresight", "mounting.x_axis")
        idle = dict.fromkeys(turning, "what this sensor measures has no direction")
        if not self.has_place:
            idle["mounting.position_m"] = "this sensor would measure the same anywhere on the body"
        return idle

    def problems(self, craft: Craft) -> Iterator[Problem]:
        """Its conflicts with the rest of the spacecraft, by keys within its own table."""
        if self.mounting is None:
            return
        faces, key = faces_of(craft), "plate"
        try:
            face, key = self.mounting.face(faces), "x_axis"
            self.mounting.attitude(faces)
        except LookupError as error:
            yield Problem(("mounting", key), str(error))
            return
        if face and face.is_moving and not self.can_move:
            cause = "is on a panel that turns or bends, where only a coarse Sun sensor may sit"
            yield Problem(("mounting", "plate"), f'"{self.mounting.plate}" {cause}')

    def plates_used(self) -> list[str]:
        """The plates whose normals its kernel reads."""
        return []

    def fitted(self, craft: Craft, design: MountingSpec) -> dict[str, Any]:
        """Those of the record's fields that depend on the rest of the spacecraft, or on the
        mounting that the design has."""
        return {}


class Scene(NamedTuple):
    """The truth at one tick."""

    seconds: float
    body: Row
    actuators: Any
    """The records of each kind of actuator, under the name of its table."""
    plates: Array
    battery: Array
    sky: Array
    sky_start_s: float
    noise: Array


class SunView(NamedTuple):
    """In body axes. Light is a share of the Sun's at one astronomical unit."""

    position: Vector
    to_sun: Vector
    direct: float
    on_earth: float


@kernel
def sky_position(scene: Scene, body: int) -> Vector:
    """The position of the Sun or the Moon in GCRF."""
    return body_position(scene.sky, sky_knots(scene.sky, scene.sky_start_s, scene.seconds), body)


@kernel
def view_of_sun(scene: Scene) -> SunView:
    position, attitude = vector(scene.body.position), quaternion(scene.body.q_body_from_inertial)
    sun = sky_position(scene, SUN)
    to_sun, direct = sunlight(position, sun)
    on_earth = ASTRONOMICAL_UNIT**2 / dot(sun, sun)
    return SunView(rotate(attitude, position), rotate(attitude, to_sun), direct, on_earth)


class SensorModel(NamedTuple):
    spec: type[DeviceSensorSpec]
    layout: Layout
    message: str
    sample: Callable[[Row, Scene, Row], bool]
    """The kernel: from the sensor's record and the truth, fills the message if it has one."""
    most_draws: int
    """Random numbers in one sample."""
    error: ErrorForm | None
    """What a fault's bias, noise or spike is; None if the message holds no measured quantity."""
    remark: Callable[[Row], str] = lambda sensor: ""
    """From a sensor's record, what the run's notes are to say of it, if anything."""
