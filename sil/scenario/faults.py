"""The scenario's `[faults.NAME]` tables."""

from functools import cache
from typing import Annotated, Any, Self

from pydantic import Field, PlainValidator, create_model, model_validator

from sil.files.spec import Seconds, Spec, to_numbers
from sil.vehicle.actuators import KINDS
from sil.vehicle.sensors import MODELS as SENSOR_MODELS


class FaultSpec(Spec):
    """A fault of one device, of which the flight code is not told."""

    type: str = Field(description="The kind of fault")
    device: str = Field(
        description='The device, like "wheels.x". Its name alone will do if no other has that name'
    )
    start_s: float = Field(ge=0, le=1e9, description="When the fault begins, from the epoch")
    duration_s: Seconds | None = Field(
        None, description="How long the fault lasts. Without this key it never ends"
    )

    def lengths_s(self) -> dict[str, float]:
        """The keys that must be at least one step long."""
        keys = ("duration_s", "delay_s", "period_s", "off_s")
        return {key: value for key in keys if (value := getattr(self, key, None)) is not None}


class Off(FaultSpec):
    """A sensor sends nothing. An actuator does nothing, and a wheel coasts."""


class Stuck(FaultSpec):
    """A sensor repeats its last value under new times. An actuator keeps its last output."""


class Delay(FaultSpec):
    """A sensor's samples come late, with their true times. An actuator follows its commands late.
    What is still delayed when the fault ends is lost."""

    delay_s: Seconds = Field(description="How late each sample or command is")


class Intermittent(FaultSpec):
    """The device is off at the start of each period, and works for the rest of it."""

    period_s: Seconds = Field(description="The period with which the outage repeats")
    off_s: Seconds = Field(description="How long it is off each time")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.off_s >= self.period_s:
            raise ValueError(f"off_s ({self.off_s:g}) is not below period_s ({self.period_s:g})")
        return self


class Sized(FaultSpec):
    """A fault with an error, under a key that has the device's unit."""

    def sizes(self) -> dict[str, list[float]]:
        return {key: value for key, value in self if key in size_keys() and value is not None}


class Bias(Sized):
    """A fixed error is added."""


class Noise(Sized):
    """White noise with this deviation is added to each sample, or in each step of an actuator."""


class Spikes(Sized):
    """Some samples, or steps of an actuator, are off by this much, in a random direction."""

    probability: float = Field(
        gt=0, le=1, description="The probability of a spike in each sample or step"
    )


FAULT_TYPES: dict[str, type[FaultSpec]] = {
    kind.__name__.lower(): kind for kind in (Off, Stuck, Bias, Noise, Spikes, Delay, Intermittent)
}


@cache
def size_keys() -> dict[str, list[str]]:
    """Each key for an error's size, and the kinds of device that take it."""
    keys: dict[str, list[str]] = {}
    forms = {name: model.error for name, model in SENSOR_MODELS.items()}
    forms |= {table: kind.error for table, kind in KINDS.items()}
    for name, form in forms.items():
        if form is not None:
            keys.setdefault(form.size_key, []).append(name)
    return keys


@cache
def fault_spec(kind: str) -> type[FaultSpec]:
    base = FAULT_TYPES[kind]
    if not issubclass(base, Sized):
        return base
    size = Annotated[list[float] | None, PlainValidator(to_numbers)]
    fields: dict[str, Any] = dict.fromkeys(size_keys(), (size, None))
    return create_model(base.__name__, __base__=base, **fields)
