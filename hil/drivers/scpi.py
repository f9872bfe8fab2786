from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, PositiveFloat, model_validator

from fsw.core.local import nanoseconds
from hil.drivers.base import OVER_LIMIT, ActuatorDriver, Demand
from hil.drivers.requests import Requests
from hil.drivers.specs import ActuatorSpec, Fitting
from hil.protocols import lines, scpi
from hil.protocols.scanner import Frame
from sil.bench_interface import Device

_UNSET, _DRAINING, _CHECKING, _SET = range(4)
"""The stages of setting the supply's limits. Its old errors are read first, and then the settings
are checked."""
_MOST_OLD_ERRORS = 64


class ScpiSpec(ActuatorSpec):
    """A bench supply as one thruster's anode supply. It knows nothing of cathode or gas."""

    kinds: ClassVar[dict[str, int]] = {"thrusters": 1}

    thrust_mN: list[PositiveFloat] = Field(
        min_length=2, description="The thrusts of the map from thrust to voltage, in rising order"
    )
    voltage_V: list[PositiveFloat] = Field(
        min_length=2,
        description="The voltage at each of those thrusts. The map is linear between them",
    )
    current_A: float = Field(
        gt=0,
        description="The current of a steady discharge. Above half of it, the thruster counts as "
        "lit",
    )
    max_voltage_V: float = Field(gt=0, le=1e5, description="The bench's limit on the voltage")
    max_current_A: float = Field(
        ge=1e-3, le=1e4, description="The bench's limit on the current, which is set in the supply"
    )
    ignition_s: float = Field(
        5.0,
        gt=0,
        le=1e6,
        description="A thruster that is on but not lit for longer than this is reported",
    )
    source_prefix: bool = Field(False, description="Sends `:SOUR:VOLT`, as for a Keithley 2260B")
    timeout_s: float = Field(1.0, gt=0, le=10, description="How long to wait for a reply")

    @model_validator(mode="after")
    def _check(self) -> Self:
        points = self.thrust_mN, self.voltage_V
        if len(points[0]) != len(points[1]) or any(a >= b for p in points for a, b in pairwise(p)):
            raise ValueError("thrust_mN and voltage_V must both rise, and be of one length")
        if self.max_voltage_V < self.voltage_V[0]:
            raise ValueError("max_voltage_V is below every voltage_V, so it could never run")
        if self.max_current_A < self.current_A:
            raise ValueError("max_current_A is below current_A, so it could never run")
        return self

    def conflicts(self, fitting: Fitting) -> Iterator[tuple[str, str]]:
        thruster = fitting.spec_of(fitting.served[0])
        least, most = thruster.min_thrust_mN, thruster.max_thrust_mN
        if self.thrust_mN[0] > least or self.thrust_mN[-1] < most:
            yield "thrust_mN", f"must cover the thruster's range, {least:g} to {most:g}"

    def thrust_at(self, voltage_V: float) -> float:
        """The thrust in newtons, at the steady current."""
        is_enough = voltage_V >= 0.95 * self.voltage_V[0]
        return 1e-3 * float(np.interp(voltage_V, self.voltage_V, self.thrust_mN)) * is_enough


class ScpiDriver(ActuatorDriver):
    """After a time-out it asks for the supply's identity, and trusts no reply until that comes."""

    framings = lines.FRAMINGS
    _spec: ScpiSpec

    def _prepare(self) -> None:
        self._queries: Requests[str] = Requests(self._send, nanoseconds(self._spec.timeout_s))
        self._prefix = ":SOUR" * self._spec.source_prefix
        self._stage, self._old_errors = _UNSET, 0
        self._is_known = self._is_off = self._is_lit = False
        self._wanted_V = self._measured_V = 0.0
        self._off_at_ns = 0
        self._set_V: float | None = None
        """The voltage that is set, or None while the output is off."""
        self._lit_by_ns: int | None = None

    @property
    def is_ready(self) -> bool:
        return self._stage == _SET if self.is_armed else self._is_known

    @property
    def is_off(self) -> bool:
        return self._is_off

    def columns(self, device: Device) -> dict[str, str]:
        return super().columns(device) | {"voltage_V": "V", "current_A": "A"}

    def initialise(self, now: int) -> None:
        self._stage = _UNSET
        self._find_step(now)

    def ask(self, now: int) -> None:
        self._query(scpi.MEASURE_VOLTAGE, now)
        self._query(scpi.MEASURE_CURRENT, now)

    def run_timers(self, now: int) -> None:
        if self._queries.is_overdue(now):
            self.troubles["the supply did not answer in time"] += 1
            self._find_step(now)
        self._drive(now)

    def _command(self, now: int, demands: Mapping[Device, Demand]) -> None:
        if (demand := demands.get(self._fitting.served[0])) is not None:
            spec = self._spec
            voltage = float(np.interp(1e3 * demand.level, spec.thrust_mN, spec.voltage_V))
            self._wanted_V = self._limited(round(voltage, 2), 0.0, spec.max_voltage_V, "voltage")
            self._off_at_ns = now + nanoseconds(min(demand.on_time_s, 1e9)) * (demand.level > 0.0)
            self._drive(now)

    def _switch_off(self, now: int) -> None:
        self._set(scpi.OFF)
        self._query(scpi.IS_ON, now)

    def _set(self, *settings: str) -> None:
        self._send(lines.encode(*settings))

    def _voltage(self, voltage_V: float) -> str:
        return f"{self._prefix}:VOLT {voltage_V:.10g}"

    def _current_limit(self) -> str:
        return f"{self._prefix}:CURR {self._spec.max_current_A:.10g}"

    def _switch_on(self, voltage_V: float) -> None:
        """Switches on, and sets the current limit again, since a supply that has rebooted is back
        at its own."""
        self._set(self._current_limit(), self._voltage(voltage_V), scpi.ON)

    def _query(self, line: str, now: int) -> None:
        self._queries.put(line, lines.encode(line), now)

    def _find_step(self, now: int) -> None:
        self._queries.drop_waiting()
        self._queries.finish(now)
        self._query(scpi.IDENTIFY, now)

    def _drive(self, now: int) -> None:
        voltage = self._wanted_V if now < self._off_at_ns and self._stage == _SET else None
        if not self._is_live or voltage == self._set_V:
            return
        if voltage is None:
            self._set(scpi.OFF)
            self._lit_by_ns, self._is_lit = None, False
        elif self._set_V is None:
            self._switch_on(voltage)
            self._lit_by_ns = now + nanoseconds(self._spec.ignition_s)
        else:
            self._set(self._voltage(voltage))
        self._set_V = voltage
        self._query(scpi.NEXT_ERROR, now)  # A setting gets no reply, even when it is refused.

    def _take(self, frame: Frame, now: int) -> None:
        line, query = lines.decode(frame), self._queries.current
        if scpi.is_identity(line) != (query == scpi.IDENTIFY) or query is None:
            self.troubles["a reply came late, or unasked"] += 1
            return
        value = scpi.error_code(line) if query == scpi.NEXT_ERROR else scpi.number(line)
        if query == scpi.IDENTIFY:
            self._take_identity(now)
        elif value is None:
            self.troubles["a reply did not fit its query"] += 1
            self._find_step(now)
            return
        elif query == scpi.NEXT_ERROR:
            self._take_error(int(value), now)
        elif query == scpi.IS_ON:
            self._is_off = value == 0.0
        elif query == scpi.MEASURE_VOLTAGE:
            self._measured_V = value
        else:
            self._take_current(value, now)
        self._queries.finish(now)

    def _take_identity(self, now: int) -> None:
        self._is_known = True
        if not self._is_live:
            return
        if self._stage != _SET:
            self._stage, self._old_errors, self._set_V = _DRAINING, 0, None
        # Whatever lost a reply may have lost a setting too.
        if self._set_V is None:
            self._set(scpi.OFF)
        else:
            self._switch_on(self._set_V)
        self._query(scpi.NEXT_ERROR, now)

    def _take_error(self, code: int, now: int) -> None:
        if code and (self._stage != _DRAINING or self._old_errors == _MOST_OLD_ERRORS):
            self._trip(now, f"the supply refused a setting, with error {code}")
        elif self._is_live and self._stage == _DRAINING:
            self._old_errors += 1
            if not code:
                self._set(self._current_limit(), self._voltage(0))
                self._stage = _CHECKING
            self._query(scpi.NEXT_ERROR, now)
        elif self._stage == _CHECKING:
            self._stage = _SET

    def _take_current(self, current_A: float, now: int) -> None:
        spec, was_lit = self._spec, self._is_lit
        self._is_lit = current_A > 0.5 * spec.current_A
        thrust = spec.thrust_at(self._measured_V) * current_A / spec.current_A * self._is_lit
        values = float(self._is_lit), thrust, self._measured_V, current_A
        self._deliver(self._fitting.served[0], self._queries.sent_ns, values)
        if was_lit and not self._is_lit and self._set_V is not None:
            self.troubles["the discharge went out"] += 1
        if self._lit_by_ns is not None and (self._is_lit or now >= self._lit_by_ns):
            self._lit_by_ns = None
            self.troubles.update(["the discharge did not light in time"] * (not self._is_lit))
        if abs(self._measured_V) > OVER_LIMIT * spec.max_voltage_V:
            self._trip(now, "the supply measures more than max_voltage_V")
        if abs(current_A) > OVER_LIMIT * spec.max_current_A:
            self._trip(now, "the supply measures more than max_current_A")
