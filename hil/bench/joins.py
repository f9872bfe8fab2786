"""How a device on a table stands in for one in orbit."""

from collections.abc import Mapping, Sequence

from hil.drivers.base import Demand, Sample
from hil.drivers.specs import Fitting
from sil.bench_interface import (
    ZERO,
    Device,
    add,
    quaternion,
    scale,
    subtract,
    turn_between,
    turned,
    vector,
)


class ErrorJoin:
    """Adds what a still sensor reads beyond `at_rest` to the truth's signal. A gyro's error is the
    mean since the truth's last sample, and another sensor's the latest."""

    def __init__(self, kind: str, at_rest: Sequence[float]) -> None:
        self._kind, self._at_rest = kind, at_rest
        self._sum, self._count = ZERO, 0

    def note(self, values: Sequence[float]) -> None:
        if self._kind == "star_tracker":
            error = turn_between(quaternion(self._at_rest), quaternion(values))
        else:
            error = subtract(vector(values), vector(self._at_rest))
        if self._kind != "gyro":
            self._sum, self._count = ZERO, 0
        self._sum, self._count = add(self._sum, error), self._count + 1

    def added_to(self, signal: Sample | None) -> Sample | None:
        """The truth's signal with the real error added, or None if the sensor has sent nothing
        since the last call."""
        total, count = self._sum, self._count
        self._sum, self._count = ZERO, 0
        if signal is None or not count:
            return None
        error = scale(1.0 / count, total)
        if self._kind == "star_tracker":
            return signal._replace(values=turned(quaternion(signal.values), error))
        return signal._replace(values=add(vector(signal.values), error))


class ResponseJoin:
    """Makes the truth's actuators do what the real ones are measured to do. Without a fresh
    reading, a wheel keeps its speed, and a thruster or a magnetorquer is off."""

    def __init__(self, fitting: Fitting) -> None:
        self._fitting = fitting
        self._speeds: dict[Device, float] = {}
        self._offsets: dict[Device, float] = {}
        for device in fitting.of_kind("wheels"):
            wheel = fitting.spec_of(device)
            self._speeds[device] = wheel.initial_momentum_N_m_s / wheel.rotor_inertia_kg_m2

    def feedback(self, device: Device, reading: Sample | None) -> float:
        if device not in self._speeds:
            return reading.values[0] if reading else 0.0
        if reading:  # The real wheel need not start at the scenario's speed.
            offset = self._offsets.setdefault(device, reading.values[0] - self._speeds[device])
            self._speeds[device] = reading.values[0] - offset
        return self._speeds[device]

    def demand(
        self, device: Device, reading: Sample | None, wheel_momenta: Mapping[Device, float]
    ) -> Demand:
        if device in self._speeds:
            wanted = self._fitting.spec_of(device).rotor_inertia_kg_m2 * self.feedback(
                device, reading
            )
            return Demand(
                (wanted - wheel_momenta[device]) / self._fitting.scenario.steps.attitude_s
            )
        return Demand(reading.values[device.table == "thrusters"] if reading else 0.0)
