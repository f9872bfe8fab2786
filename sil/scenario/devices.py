"""Finds the device that a fault or a command names."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from fsw.declarations import Record
from fsw.support.spelling import hint
from sil.vehicle.actuators import KINDS
from sil.vehicle.faults import ErrorForm
from sil.vehicle.sensors import MODELS as SENSOR_MODELS
from sil.vehicle.sensors.base import Craft, SensorSpec

TABLES = ("sensors", *KINDS)


class Hardware(Craft, Protocol):
    """What a device needs to know of its scenario."""

    @property
    def sensors(self) -> Mapping[str, SensorSpec]: ...

    @property
    def inputs(self) -> Mapping[str, Record]: ...

    def ticks(self, seconds: float) -> int: ...


class Device(NamedTuple):
    table: str
    name: str

    def __str__(self) -> str:
        return f"{self.table}.{self.name}"

    def number(self, scenario: Hardware) -> int:
        """Its place in its table."""
        return list(getattr(scenario, self.table)).index(self.name)

    def error_form(self, scenario: Hardware) -> ErrorForm | None:
        """The form of its errors, or None if its signal is not a measured quantity."""
        if self.table != "sensors":
            return KINDS[self.table].error
        errors = {model.message: model.error for model in SENSOR_MODELS.values()}
        form = errors.get(scenario.inputs[self.name].name)
        sensor = scenario.sensors[self.name]
        return form and form._replace(columns=form.columns or sensor.channels(scenario))

    def period_ticks(self, scenario: Hardware) -> int:
        """The ticks between two of its signals."""
        is_sensor = self.table == "sensors"
        return scenario.ticks(scenario.sensors[self.name].period_s) if is_sensor else 1


def find_device(scenario: Hardware, text: str) -> Device:
    """Finds a device by its table and name, or by a name that only one has. Raises `LookupError`
    with the cause."""
    devices = [Device(table, name) for table in TABLES for name in getattr(scenario, table)]
    found = [device for device in devices if text.strip() in (str(device), device.name)]
    if len(found) > 1:
        raise LookupError(f'"{text}" could be {" or ".join(map(str, found))}. Write which')
    if not found:
        known = [str(device) if "." in text else device.name for device in devices]
        raise LookupError(f'there is no device "{text}". {hint(text, dict.fromkeys(known))}')
    return found[0]
