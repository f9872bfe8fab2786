"""What a bench file may say of any device, and what the scenario adds to that."""

from collections.abc import Iterator
from math import hypot
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field

from fsw.core.local import nanoseconds
from sil.bench_interface import ANY_CASE, Device, Scenario, Spec, to_unit

FEEDBACK = {"wheels": "wheel_speeds", "thrusters": "thruster_status"}
"""The type of sensor that reports on each kind of actuator."""
AS_LIST = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
"""Lets a list of one entry be written as that entry alone."""


def _to_rotation(numbers: list[float]) -> list[float]:
    if abs(hypot(*numbers) - 1.0) > 1e-3:
        raise ValueError(f"must be a unit quaternion, and its length is {hypot(*numbers):.4g}")
    return to_unit(numbers)


Rotation = Annotated[list[float], Field(min_length=4, max_length=4), AfterValidator(_to_rotation)]


class DeviceSpec(Spec):
    """One port, and what is on it. A device of the scenario that no table serves is simulated."""

    kinds: ClassVar[dict[str, int]]
    """The types of sensor and the tables of actuators that it can serve, and how many of each."""

    protocol: str = Field(description="The device's protocol")
    mode: Annotated[Literal["simulated", "emulated", "real"], ANY_CASE] = Field(
        description="`simulated` (the rest of the table is then ignored), `emulated` or `real`"
    )
    serves: Annotated[list[str], AS_LIST] = Field(
        min_length=1, description="The scenario's devices on it; by default, the table's name"
    )
    link: Annotated[Literal["pty", "udp", "tcp"], ANY_CASE] = Field(
        "pty",
        description="The connection between an emulator and its driver: `pty`, `udp` or `tcp`",
    )
    port: str | None = Field(
        None,
        min_length=1,
        description="The port of a real device, or that on which an emulator faces your computer",
    )
    baud: int | None = Field(
        None, ge=50, le=20_000_000, description="The baud rate of a serial `port`"
    )
    join: Annotated[Literal["monitor", "error", "response"], ANY_CASE] | None = Field(
        None, description="How a real device joins the loop: `monitor`, `error` or `response`"
    )
    start_timeout_s: float = Field(
        3.0, gt=0, le=600, description="How long a real device may take to answer at the start"
    )

    key_aliases: ClassVar = {"start_s": "start_timeout_s"}

    def conflicts(self, fitting: "Fitting") -> Iterator[tuple[str, str]]:
        """Each key that does not suit the scenario or the mode, and why."""
        yield from ()


class SensorSpec(DeviceSpec):
    """A sensor."""

    def at_rest(self, kind: str) -> tuple[str, list[float] | None]:
        """The key for what a perfect sensor would read on the bench, and its value in SI."""
        raise KeyError(kind)


class MountedSpec(SensorSpec):
    """A sensor with axes of its own."""

    q_device_from_body: Rotation = Field(
        [1.0, 0.0, 0.0, 0.0], description="Its mounting: v_device = q v_body q*, scalar first"
    )


class ActuatorSpec(DeviceSpec):
    """An actuator, which answers only when asked."""

    poll_period_s: float = Field(
        0.1,
        ge=1e-3,
        le=10,
        description="The time between readings of a real actuator. The bench's limits act on "
        "those readings",
    )


class Fitting(NamedTuple):
    """A device's place on the spacecraft."""

    scenario: Scenario
    served: list[Device]
    is_real: bool = False

    def kind_of(self, device: Device) -> str:
        is_sensor = device.table == "sensors"
        return self.scenario.sensors[device.name].type if is_sensor else device.table

    def of_kind(self, kind: str) -> list[Device]:
        return [device for device in self.served if self.kind_of(device) == kind]

    def spec_of(self, device: Device) -> Any:
        return getattr(self.scenario, device.table)[device.name]

    @property
    def periods_ns(self) -> list[int]:
        """The periods of the scenario's sensors that it serves, or that report on its actuators."""
        feedback = [FEEDBACK.get(device.table) for device in self.served]
        return [
            nanoseconds(sensor.period_s)
            for name, sensor in self.scenario.sensors.items()
            if Device("sensors", name) in self.served or sensor.type in feedback
        ]

    def off_grid(self, grid_ns: int, *, from_epoch: bool) -> Iterator[tuple[str, str]]:
        """A conflict if an emulator would have to stamp samples more finely than it can."""
        times_ns = [*self.periods_ns, self.scenario.epoch_ns * from_epoch]
        if not self.is_real and any(time_ns % grid_ns for time_ns in times_ns):
            what = "the epoch and the sensor's period" if from_epoch else "the sensor's period"
            cause = f"it counts time in {grid_ns / 1e6:g} ms, so {what} must too"
            if times_ns[-1] % grid_ns:  # As the epoch of a TLE nearly always does.
                cause += f". Set epoch_utc to a whole second, and not {self.scenario.epoch_utc}"
            yield "protocol", cause
