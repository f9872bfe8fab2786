"""What the flight code is told of its spacecraft: the nominal hardware and the planned orbit.

A task parameter with one of these names takes its value from here unless the scenario sets it,
so nothing is stated twice. Errors of scale, alignment and injection are never passed on. Each
kind of actuator brings its own entries.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

from sil.environment.orbit_spec import OrbitSpec, RepeatingSpec
from sil.environment.settings import EnvironmentSpec
from sil.scenario.formation import FormationSpec
from sil.vehicle.actuators import KINDS
from sil.vehicle.actuators.base import DataSheetEntry
from sil.vehicle.body import AttitudeSpec
from sil.vehicle.sensors.base import SensorSpec
from sil.vehicle.sensors.receiver import ReceiverSpec
from sil.vehicle.structure.layout import Structure, mean_inertia


class Design(Structure, Protocol):
    """The parts of a scenario from which the data sheet is drawn."""

    @property
    def epoch_ns(self) -> int: ...

    @property
    def craft(self) -> str: ...

    @property
    def orbit(self) -> OrbitSpec: ...

    @property
    def attitude(self) -> AttitudeSpec: ...

    @property
    def environment(self) -> EnvironmentSpec: ...

    @property
    def sensors(self) -> Mapping[str, SensorSpec]: ...

    @property
    def tasks(self) -> Mapping[str, object]: ...

    @property
    def formation(self) -> FormationSpec | None: ...


def _of_actuators(table: str, entry: DataSheetEntry, scenario: Design) -> Any:
    return entry(getattr(scenario, table))


def _gravity_coefficients(scenario: Design) -> Any:
    from sil.environment.gravity import egm96

    degree = max(getattr(task, "gravity_degree", 0) for task in scenario.tasks.values())
    return egm96(degree, degree).tolist()


def _of_table(value: Callable[[Any], Any], otherwise: Any) -> Callable[[Design], Any]:
    return lambda s: value(s.orbit.table) if isinstance(s.orbit, RepeatingSpec) else otherwise


@dataclass(frozen=True)
class _OfReceiver:
    """A key of the receiver that a task reads on its port `gps`."""

    key: str

    def __call__(self, scenario: Design, sensor: str = "gps") -> Any:
        default = ReceiverSpec.model_fields[self.key].default
        return getattr(scenario.sensors.get(sensor), self.key, default)


DATA_SHEET: dict[str, Callable[[Design], Any]] = {
    "planned_position_m": lambda scenario: scenario.orbit.state(scenario.epoch_ns)[0],
    "planned_velocity_m_s": lambda scenario: scenario.orbit.state(scenario.epoch_ns)[1],
    "planned_mass_kg": lambda scenario: scenario.body.mass_kg,
    "ideal_attitude": lambda scenario: int(scenario.attitude.ideal),
    "earth_j2": lambda scenario: scenario.environment.j2,
    "reference_nodes": _of_table(lambda table: table.nodes.tolist(), []),
    "reference_cycle_s": _of_table(lambda table: table.cycle_s, 1.0),
    "reference_origin_s": _of_table(lambda table: table.origin_ns / 1e9, 0.0),
    "formation_distance_m": lambda s: s.formation.distance_m if s.formation else 1.0,
    "formation_side": lambda s: s.formation.side_of(s.craft) if s.formation else 0,
    "gps_correlated_sigma_m": _OfReceiver("correlated_sigma_m"),
    "gps_correlation_s": _OfReceiver("correlation_s"),
    "inertia_kg_m2": mean_inertia,
    "gravity_coefficients": _gravity_coefficients,
    **{
        name: partial(_of_actuators, table, entry)
        for table, kind in KINDS.items()
        for name, entry in kind.data_sheet.items()
    },
}


def told(scenario: Design, name: str, topics: Mapping[str, str]) -> Any:
    """The value of an entry, for a task whose table names these topics."""
    entry = DATA_SHEET[name]
    if isinstance(entry, _OfReceiver):
        return entry(scenario, topics.get("gps", "gps"))
    return entry(scenario)
