"""Builds the truth's records and the flight core's tasks from a scenario."""

from collections.abc import Mapping
from math import radians
from typing import Any

import numpy as np

from fsw.core import Core, TaskSetup
from fsw.declarations import layout, messages
from sil.environment.constants import EARTH_MU
from sil.injection import build_faults
from sil.kernels import Array, Layout, Row, records
from sil.loop import Vehicle
from sil.scenario.datasheet import DATA_SHEET
from sil.scenario.devices import Device
from sil.scenario.schema import Scenario
from sil.scenario.tasks import TaskSpec, running_order
from sil.vectors import (
    ZERO,
    add,
    apply_transposed,
    cross,
    dot,
    frenet_axes,
    norm,
    quaternion_of,
    rotate,
    scale,
    turned,
    vector,
)
from sil.vehicle.actuators import magnetorquer, thruster, wheel
from sil.vehicle.body import BODY
from sil.vehicle.noise import Noise, Source
from sil.vehicle.orbit_motion import ARC
from sil.vehicle.sensors import MODELS as SENSOR_MODELS
from sil.vehicle.sensors.base import SCHEDULE


def task_setups(scenario: Scenario) -> list[TaskSetup]:
    """In the order in which they run."""
    order = running_order(scenario.tasks)
    return [_task_setup(scenario, name, scenario.tasks[name]) for name in order]


def _task_setup(scenario: Scenario, name: str, task: TaskSpec) -> TaskSetup:
    parameters = {}
    for field in task.declaration.parameters.fields:
        value = getattr(task, field.name)
        if value is None:
            value = DATA_SHEET[field.name](scenario)
        elif field.devices:
            number_of = list(getattr(scenario, field.devices)).index
            value = list(map(number_of, value)) if field.is_table else number_of(value)
        parameters[field.name] = value
    return TaskSetup(name, task.type, task.period_s, task.offset_s, parameters, task.topics)


def _initial_motion(scenario: Scenario) -> dict[str, Any]:
    position, velocity = scenario.orbit.state(scenario.epoch_ns)
    planned_axes = frenet_axes(position, velocity)
    position = add(
        position, apply_transposed(planned_axes, vector(scenario.orbit.injection_error_m))
    )
    velocity = add(
        velocity, apply_transposed(planned_axes, vector(scenario.orbit.injection_error_m_s))
    )
    offset, rate = (
        vector([radians(angle) for angle in angles])
        for angles in (scenario.attitude.offset_deg, scenario.attitude.rate_deg_s)
    )
    attitude = turned(quaternion_of(frenet_axes(position, velocity)), offset)
    per_momentum = EARTH_MU / (norm(position) ** 3 * dot(velocity, velocity))
    frenet_rate = scale(per_momentum, cross(position, velocity))
    return {
        "position": position,
        "velocity": velocity,
        "q_body_from_inertial": attitude,
        "rate": add(rate, rotate(attitude, frenet_rate)),
    }


def _body(scenario: Scenario, wheels: Array) -> Array:
    body, torques = scenario.body, scenario.environment.torques
    properties = {
        "mass": body.mass_kg,
        "propellant": body.propellant_kg,
        "wheel_momentum": wheels["momentum"] @ wheels["axis"],
        "inertia": body.inertia_kg_m2,
        "inverse_inertia": np.linalg.inv(body.inertia_kg_m2),
        "drag_area": body.drag_coefficient * body.drag_area_m2,
        "solar_area": body.solar_coefficient * body.solar_area_m2,
        "drag_centre": body.drag_centre_m if torques.aerodynamic else ZERO,
        "solar_centre": body.solar_centre_m if torques.solar else ZERO,
        "residual_dipole": body.residual_dipole_A_m2 if torques.magnetic else ZERO,
        "feels_gravity_gradient": torques.gravity_gradient,
    }
    return records(BODY, [_initial_motion(scenario) | properties])


def build_vehicle(scenario: Scenario, core: Core, batch_ticks: int) -> tuple[Vehicle, Noise]:
    """The noise lasts for `batch_ticks` between refills."""
    sources: list[Source] = []
    signals: dict[Device, tuple[Row, int]] = {}

    def devices(
        table: str, fields: Layout, rows: Mapping[str, dict[str, Any]], draws: int, width: int = 2
    ) -> Array:
        array = records(fields, list(rows.values()))
        for index, (name, row) in enumerate(rows.items()):
            signals[Device(table, name)] = array[index], width
            if draws:
                samples = batch_ticks // row.get("period_ticks", 1) + 1
                sources.append(Source(f"{table}.{name}", array[index], draws * samples))
        return array

    def actuators(table: str, fields: Layout, draws: int) -> Array:
        specs = getattr(scenario, table)
        return devices(table, fields, {name: spec.record() for name, spec in specs.items()}, draws)

    sensors = []
    for model_name, model in SENSOR_MODELS.items():
        rows = {
            name: spec.record()
            | {"period_ticks": scenario.ticks(spec.period_s), "input": core.input_number(name)}
            for name, spec in scenario.sensors.items()
            if spec.type == model_name
        }
        message = records(layout(messages()[model.message].fields), [{}])
        signal = np.frombuffer(message.data, float)
        own = devices("sensors", SCHEDULE + model.layout, rows, model.most_draws, len(signal))
        sensors.append((own, message, signal))
    thrusters = actuators("thrusters", thruster.THRUSTER, thruster.DRAWS_PER_TICK)
    wheels = actuators("wheels", wheel.WHEEL, wheel.DRAWS_PER_TICK)
    rods = actuators("magnetorquers", magnetorquer.MAGNETORQUER, 0)
    arc = {
        "length_s": scenario.steps.orbit_s,
        "magnetic_degree": scenario.environment.magnetic_degree,
    }
    faults, fault_sources = build_faults(scenario, signals, batch_ticks)
    noise = Noise(scenario.seed, sources + fault_sources)
    body, arcs = _body(scenario, wheels), records(ARC, [arc])
    return Vehicle(body, arcs, tuple(sensors), thrusters, wheels, rods, faults, noise.draws), noise
