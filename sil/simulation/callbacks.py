"""Runs a user's forces and sensors, when the compiled loop calls back."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fsw import CoreError
from fsw.core import c_interface
from fsw.core.local import Core
from fsw.declarations.payloads import Packer
from fsw.plugins.user_code import FAILURES, failure_in
from sil.files.errors import InputError
from sil.numerics.kernels import Array
from sil.numerics.streams import stream
from sil.scenario.schema import Scenario
from sil.scenario.user_tables import ForceSpec, OwnSensorSpec
from sil.simulation.spacecraft import Vehicle
from sil.vehicle.user_models import Force, Sensor, Truth

_COPIED = {
    "position_m": "position",
    "velocity_m_s": "velocity",
    "q_body_from_inertial": "q_body_from_inertial",
    "rate_rad_s": "rate",
    "drag_N": "drag_force",
    "sunlight_N": "solar_force",
    "magnetic_field_T": "magnetic_field",
}


class _Callback(NamedTuple):
    label: str
    code_file: str
    period_ticks: int
    call: Callable[[Truth], None]


def _three(given: Any, method: str) -> Array:
    numbers = np.asarray(given, float)
    if numbers.shape != (3,) or not np.isfinite(numbers).all():
        raise CoreError(f"{method} must return three finite numbers, not {given!r}")
    return numbers


class Callbacks:
    def __init__(self, scenario: Scenario, vehicle: Vehicle, core: Core) -> None:
        self.failure = ""
        self._scenario, self._vehicle, self._epoch_ns = scenario, vehicle, scenario.epoch_ns
        self._body = {name: vehicle.body[field][0] for name, field in _COPIED.items()}
        self._wrenches = np.zeros((len(scenario.forces), 2, 3))
        self._callbacks: list[_Callback] = []
        for row, (name, force) in enumerate(scenario.forces.items()):
            self._add(f"forces.{name}", force, partial(self._apply_force, row))
        for name, sensor in scenario.sensors.items():
            if isinstance(sensor, OwnSensorSpec):
                outlet = vehicle.outlets["input"].tolist().index(core.input_number(name))
                self._add(
                    f"sensors.{name}",
                    sensor,
                    partial(self._sense, outlet, Packer(sensor.message())),
                )
        self._c_function = self._callbacks and c_interface.load()[0].callback(
            "int64_t(int64_t)", self._run
        )

    @property
    def address(self) -> int:
        """The address of a C function, or 0 if there is nothing to run. It takes a tick, and
        returns the next at which it is due, or a negative number if the user's code failed."""
        return (
            int(c_interface.load()[0].cast("intptr_t", self._c_function)) if self._callbacks else 0
        )

    def _add(self, label: str, spec: ForceSpec | OwnSensorSpec, call: Callable[..., None]) -> None:
        scenario = self._scenario
        try:
            model = spec.instance()
            model.period_s = spec.period_s
            model.random = stream(scenario.seed, scenario.prefix + label)
            model.start()
        except FAILURES as error:
            raise InputError(f"{label}: {failure_in(spec.code_file, error)}.") from None
        period_ticks = scenario.ticks(spec.period_s)
        self._callbacks.append(_Callback(label, spec.code_file, period_ticks, partial(call, model)))

    def _run(self, tick: int) -> int:
        elapsed_ns, mass_kg = tick * self._scenario.step_ns, float(self._vehicle.body["mass"][0])
        for callback in self._callbacks:
            if tick % callback.period_ticks:
                continue
            vectors = {name: values.copy() for name, values in self._body.items()}
            times = {"t_s": elapsed_ns / 1e9, "time_ns": self._epoch_ns + elapsed_ns}
            try:
                callback.call(Truth(**times, mass_kg=mass_kg, **vectors))  # type: ignore[arg-type]
            except BaseException as error:  # Nothing can be raised through the compiled loop.
                self.failure = f"{callback.label} failed: {failure_in(callback.code_file, error)}"
                return -1
        return min(
            tick - tick % callback.period_ticks + callback.period_ticks
            for callback in self._callbacks
        )

    def _apply_force(self, row: int, model: Force, truth: Truth) -> None:
        self._wrenches[row, 0] = _three(model.force_N(truth), "force_N")
        self._wrenches[row, 1] = _three(model.torque_N_m(truth), "torque_N_m")
        body = self._vehicle.body
        body["user_force"], body["user_torque"] = self._wrenches.sum(axis=0)

    def _sense(self, outlet: int, pack: Packer, model: Sensor, truth: Truth) -> None:
        if (fields := model.sample(truth)) is None:
            return
        if not hasattr(fields, "items"):
            raise CoreError(f"sample must return a dict of the message's fields, not {fields!r}")
        numbers = np.frombuffer(pack(fields))
        self._vehicle.samples[outlet, : len(numbers)] = numbers
        self._vehicle.outlets["has_sample"][outlet] = True
