"""What the flight code is told of its spacecraft: the nominal hardware and the planned orbit.

A task parameter with one of these names takes its value from here unless the scenario sets it,
so nothing is stated twice. Errors of scale, alignment and injection are never passed on.
"""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from sil.environment.orbit_spec import OrbitSpec, RepeatingSpec
from sil.environment.settings import EnvironmentSpec
from sil.numerics.vectors import cross, vector
from sil.scenario.formation import FormationSpec
from sil.vehicle.actuators.thruster import ThrusterSpec
from sil.vehicle.body import BodySpec
from sil.vehicle.shape import PanelSpec


class Design(Protocol):
    """The parts of a scenario from which the data sheet is drawn."""

    @property
    def epoch_ns(self) -> int: ...

    @property
    def craft(self) -> str: ...

    @property
    def orbit(self) -> OrbitSpec: ...

    @property
    def environment(self) -> EnvironmentSpec: ...

    @property
    def body(self) -> BodySpec: ...

    @property
    def panels(self) -> Mapping[str, PanelSpec]: ...

    @property
    def thrusters(self) -> Mapping[str, ThrusterSpec]: ...

    @property
    def tasks(self) -> Mapping[str, object]: ...

    @property
    def formation(self) -> FormationSpec | None: ...

    def thrusters_for(self, role: str) -> dict[str, int]: ...


def _each(devices: str, key: str, to_si: float | None = None) -> Callable[[Design], list[Any]]:
    def values(scenario: Design) -> list[Any]:
        stated = [getattr(device, key) for device in getattr(scenario, devices).values()]
        return stated if to_si is None else [to_si * value for value in stated]

    return values


def _gravity_coefficients(scenario: Design) -> Any:
    from sil.environment.gravity import egm96

    degree = max(getattr(task, "gravity_degree", 0) for task in scenario.tasks.values())
    return egm96(degree, degree).tolist()


def _inertia(scenario: Design) -> list[list[float]]:
    parts = [scenario.body.inertia_kg_m2, *(p.mean_inertia() for p in scenario.panels.values())]
    return [[sum(part[i][j] for part in parts) for j in range(3)] for i in range(3)]


def _levers(scenario: Design) -> list[Any]:
    return [cross(vector(t.position_m), vector(t.direction)) for t in scenario.thrusters.values()]


def _pairs(partners: Callable[[Any], list[str | None]]) -> Callable[[Design], list[Any]]:
    def pairs(scenario: Design) -> list[Any]:
        names = list(scenario.thrusters)
        return [
            (number, names.index(other))
            for number, thruster in enumerate(scenario.thrusters.values())
            for other in filter(None, partners(thruster))
        ]

    return pairs


def _of_table(value: Callable[[Any], Any], otherwise: Any) -> Callable[[Design], Any]:
    return lambda s: value(s.orbit.table) if isinstance(s.orbit, RepeatingSpec) else otherwise


DATA_SHEET: dict[str, Callable[[Design], Any]] = {
    "planned_position_m": lambda scenario: scenario.orbit.state(scenario.epoch_ns)[0],
    "planned_velocity_m_s": lambda scenario: scenario.orbit.state(scenario.epoch_ns)[1],
    "planned_mass_kg": lambda scenario: scenario.body.mass_kg,
    "earth_j2": lambda scenario: scenario.environment.j2,
    "reference_nodes": _of_table(lambda table: table.nodes.tolist(), []),
    "reference_cycle_s": _of_table(lambda table: table.cycle_s, 1.0),
    "reference_origin_s": _of_table(lambda table: table.origin_ns / 1e9, 0.0),
    "formation_distance_m": lambda s: s.formation.distance_m if s.formation else 1.0,
    "formation_side": lambda s: s.formation.side_of(s.craft) if s.formation else 0,
    "inertia_kg_m2": _inertia,
    "gravity_coefficients": _gravity_coefficients,
    "orbit_thrusters": lambda scenario: list(scenario.thrusters_for("orbit").values()),
    "attitude_thrusters": lambda scenario: list(scenario.thrusters_for("attitude").values()),
    "thruster_levers_m": _levers,
    "thruster_heaters": _each("thrusters", "heating"),
    "thruster_opposing_pairs": _pairs(lambda thruster: thruster.opposes),
    "thruster_ganged_pairs": _pairs(lambda thruster: [thruster.fires_with]),
    "thruster_directions": _each("thrusters", "direction"),
    "thruster_min_thrusts_N": _each("thrusters", "min_thrust_mN", 1e-3),
    "thruster_max_thrusts_N": _each("thrusters", "max_thrust_mN", 1e-3),
    "thruster_flow_slopes_kg_N_s": lambda s: [t.flow_line[1] for t in s.thrusters.values()],
    "thruster_slews_N_s": lambda s: [1e-3 * (t.slew_mN_s or 0.0) for t in s.thrusters.values()],
    "thruster_min_on_times_s": _each("thrusters", "min_on_time_s"),
    "thruster_start_up_times_s": _each("thrusters", "start_up_time_s"),
    "thruster_min_off_times_s": _each("thrusters", "min_off_time_s"),
    "wheel_axes": _each("wheels", "axis"),
    "wheel_inertias_kg_m2": _each("wheels", "rotor_inertia_kg_m2"),
    "wheel_max_torques_N_m": _each("wheels", "max_torque_mN_m", 1e-3),
    "wheel_max_momenta_N_m_s": _each("wheels", "max_momentum_N_m_s"),
    "magnetorquer_axes": _each("magnetorquers", "axis"),
    "magnetorquer_max_dipoles_A_m2": _each("magnetorquers", "max_dipole_A_m2"),
}
