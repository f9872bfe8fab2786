"""What the flight code may know of a scenario."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from fsw.declarations.wiring import Connection
from sil.environment.orbit_spec import OrbitSpec
from sil.scenario.activities import ActivitySpec, KeepOutSpec
from sil.scenario.formation import FormationSpec
from sil.vehicle.actuators.thruster_spec import ThrusterSpec
from sil.vehicle.body import AttitudeSpec
from sil.vehicle.power import CellsSpec, LoadSpec
from sil.vehicle.sensors.base import Craft, SensorSpec


class Design(Craft, Protocol):
    """The parts of a scenario from which the data sheet and the derived values are drawn."""

    @property
    def epoch_ns(self) -> int: ...

    @property
    def step_ns(self) -> int: ...

    @property
    def craft(self) -> str: ...

    @property
    def orbit(self) -> OrbitSpec: ...

    @property
    def attitude(self) -> AttitudeSpec: ...

    @property
    def sensors(self) -> Mapping[str, SensorSpec]: ...

    @property
    def thrusters(self) -> Mapping[str, ThrusterSpec]: ...

    @property
    def cells(self) -> Mapping[str, CellsSpec]: ...

    @property
    def loads(self) -> Mapping[str, LoadSpec]: ...

    @property
    def activities(self) -> Mapping[str, ActivitySpec]: ...

    @property
    def keep_out(self) -> Mapping[str, KeepOutSpec]: ...

    @property
    def phase_names(self) -> list[str]: ...

    @property
    def tasks(self) -> Mapping[str, Any]: ...

    @property
    def flight_tasks(self) -> Mapping[str, Any]: ...

    @property
    def wiring(self) -> Sequence[Connection]: ...

    @property
    def formation(self) -> FormationSpec | None: ...


class Underivable(Exception):
    """The design lacks what a value derives from. The argument says what."""
