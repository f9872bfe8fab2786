"""What the flight code is told of its spacecraft: the nominal hardware and the planned orbit.

A task parameter with one of these names takes its value from here unless the scenario sets it,
so nothing is stated twice. Errors of scale, alignment and injection are never passed on.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sil.scenario.schema import Scenario


def _each(devices: str, key: str, to_si: float | None = None) -> Callable[[Scenario], list[Any]]:
    def values(scenario: Scenario) -> list[Any]:
        stated = [getattr(device, key) for device in getattr(scenario, devices).values()]
        return stated if to_si is None else [to_si * value for value in stated]

    return values


def _gravity_coefficients(scenario: Scenario) -> Any:
    from sil.environment.gravity import egm96

    degree = max(getattr(task, "gravity_degree", 0) for task in scenario.tasks.values())
    return egm96(degree, degree).tolist()


DATA_SHEET: dict[str, Callable[[Scenario], Any]] = {
    "planned_position_m": lambda scenario: scenario.orbit.state(scenario.epoch_ns)[0],
    "planned_velocity_m_s": lambda scenario: scenario.orbit.state(scenario.epoch_ns)[1],
    "planned_mass_kg": lambda scenario: scenario.body.mass_kg,
    "gravity_coefficients": _gravity_coefficients,
    "thruster_directions": _each("thrusters", "direction"),
    "thruster_min_thrusts_N": _each("thrusters", "min_thrust_mN", 1e-3),
    "thruster_max_thrusts_N": _each("thrusters", "max_thrust_mN", 1e-3),
    "thruster_min_on_times_s": _each("thrusters", "min_on_time_s"),
    "wheel_axes": _each("wheels", "axis"),
    "wheel_inertias_kg_m2": _each("wheels", "rotor_inertia_kg_m2"),
    "wheel_max_torques_N_m": _each("wheels", "max_torque_mN_m", 1e-3),
    "wheel_max_momenta_N_m_s": _each("wheels", "max_momentum_N_m_s"),
    "magnetorquer_axes": _each("magnetorquers", "axis"),
    "magnetorquer_max_dipoles_A_m2": _each("magnetorquers", "max_dipole_A_m2"),
}
