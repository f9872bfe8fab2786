"""What the flight code is told of its spacecraft: the nominal hardware and the planned orbit.

A task parameter with one of these names takes its value from here unless the scenario sets it,
so nothing is stated twice. Errors of scale, alignment and injection are never passed on. Each
kind of actuator brings its own entries.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from sil.environment.orbit_spec import RepeatingSpec
from sil.scenario import activity_tables
from sil.scenario.derived.values import derived_value, left_to_derive
from sil.scenario.design import Design
from sil.scenario.steered_thruster import is_orbit_law, thrusters_for_laws
from sil.vehicle.actuators import KINDS
from sil.vehicle.actuators.base import DataSheetEntry
from sil.vehicle.sensors.receiver import ReceiverSpec
from sil.vehicle.structure.layout import mean_inertia


def _of_actuators(table: str, entry: DataSheetEntry, scenario: Design) -> Any:
    return entry(getattr(scenario, table))


def _gravity_coefficients(scenario: Design) -> Any:
    from sil.environment.gravity import egm96

    key = "gravity_degree"
    degree = max(
        derived_value(scenario, task, key) if key in left_to_derive(task) else getattr(task, key, 0)
        for task in scenario.tasks.values()
    )
    return egm96(degree, degree).tolist()


def _of_table(value: Callable[[Any], Any], otherwise: Any) -> Callable[[Design], Any]:
    return lambda s: value(s.orbit.table) if isinstance(s.orbit, RepeatingSpec) else otherwise


@dataclass(frozen=True)
class _OfSensor:
    """An entry for the sensor that a task reads on one port."""

    port: str
    value: Callable[[Design, str], Any]

    def __call__(self, scenario: Design, sensor: str | None = None) -> Any:
        return self.value(scenario, self.port if sensor is None else sensor)


def _of_receiver(key: str) -> _OfSensor:
    default = ReceiverSpec.model_fields[key].default
    return _OfSensor(
        "gps", lambda scenario, name: getattr(scenario.sensors.get(name), key, default)
    )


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
    "gps_correlated_sigma_m": _of_receiver("correlated_sigma_m"),
    "gps_correlation_s": _of_receiver("correlation_s"),
    "inertia_kg_m2": mean_inertia,
    "gravity_coefficients": _gravity_coefficients,
    "sun_sensor_normals": _OfSensor("coarse_sun", activity_tables.sun_sensor_normals),
    **activity_tables.ENTRIES,
    **{
        name: partial(_of_actuators, table, entry)
        for table, kind in KINDS.items()
        for name, entry in kind.data_sheet.items()
    },
}


def told(scenario: Design, name: str, task: Any) -> Any:
    """The value of an entry for one task."""
    entry, of_thrusters = DATA_SHEET[name], KINDS["thrusters"].data_sheet
    if isinstance(entry, _OfSensor):
        return entry(scenario, task.topics.get(entry.port))
    if name in of_thrusters and is_orbit_law(task.declaration):
        return of_thrusters[name](thrusters_for_laws(scenario))
    return entry(scenario)
