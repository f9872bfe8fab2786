"""Builds the truth's records and the flight core's tasks from a scenario."""

from collections.abc import Mapping
from math import radians
from typing import Any

import numpy as np

from fsw.core.local import Core
from fsw.core.task_setup import TaskSetup
from fsw.declarations import layout, messages
from sil.environment.propagator import further_along
from sil.numerics.kernels import Array, Row, records
from sil.numerics.vectors import (
    ZERO,
    add,
    apply_transposed,
    frenet_axes,
    rotate,
    subtract,
    turned,
    vector,
)
from sil.scenario.datasheet import told
from sil.scenario.devices import Device
from sil.scenario.schema import Scenario
from sil.scenario.tasks import TaskSpec
from sil.scenario.user_tables import OwnSensorSpec
from sil.simulation.fault_injection import build_faults
from sil.simulation.loop import Vehicle
from sil.vehicle import gusts
from sil.vehicle.actuators import KINDS, ByKind
from sil.vehicle.actuators.base import SHARED_FIELDS, ActuatorKind
from sil.vehicle.body import BODY, BodySpec
from sil.vehicle.faults import MAX_SIGNAL_NUMBERS
from sil.vehicle.noise import Noise, Source
from sil.vehicle.orbit_frames import frame_attitude, frame_rate
from sil.vehicle.orbit_motion import ARC
from sil.vehicle.sensors import MODELS as SENSOR_MODELS
from sil.vehicle.sensors import Groups
from sil.vehicle.sensors.base import OUTLET, SCHEDULE
from sil.vehicle.shape import PANEL


def task_setups(scenario: Scenario, tasks: Mapping[str, TaskSpec] | None = None) -> list[TaskSetup]:
    """The core's tasks, in the order in which they run; by default, the scenario's own."""
    tasks = scenario.flight_tasks if tasks is None else tasks
    return [_task_setup(scenario, name, task) for name, task in tasks.items()]


def _with_spares(scenario: Scenario, rows: Any) -> Any:
    """A stated table with a row for each thruster may leave out the spares, which then have their
    primaries' rows."""
    thrusters = scenario.thrusters
    primaries = [name for name, one in thrusters.items() if one.spare_for is None]
    if not isinstance(rows, list) or len(rows) != len(primaries):
        return rows
    return [rows[primaries.index(one.spare_for or name)] for name, one in thrusters.items()]


def _reads_commands(task: TaskSpec) -> bool:
    """Such a task sees which thruster of a redundant pair fires, so its lists must have both."""
    ports = task.declaration.ports
    return any(port.message.name == "ThrusterCommand" and not port.writes for port in ports)


def _task_setup(scenario: Scenario, name: str, task: TaskSpec) -> TaskSetup:
    parameters = {}
    for field in task.declaration.parameters.fields:
        value = getattr(task, field.name)
        if value is None:
            value = told(scenario, field.name, task.topics)
        elif field.devices:
            if field.devices == "thrusters" and field.is_table and _reads_commands(task):
                spares = [n for n, one in scenario.thrusters.items() if one.spare_for in value]
                value = [*value, *spares]
            number_of = list(getattr(scenario, field.devices)).index
            value = list(map(number_of, value)) if field.is_table else number_of(value)
        elif field.name in KINDS["thrusters"].data_sheet and not field.name.endswith("_pairs"):
            value = _with_spares(scenario, value)
        parameters[field.name] = value
    times_s = task.period_s, task.offset_s
    is_optional = name in scenario.optional_tasks
    return TaskSetup(
        name, task.type, *times_s, parameters, task.topics, task.code_file, is_optional
    )


def _initial_motion(scenario: Scenario) -> dict[str, Any]:
    position, velocity = scenario.orbit.state(scenario.epoch_ns)
    if scenario.formation and (distance_m := scenario.formation.head_start_m(scenario.craft)):
        position, velocity = further_along(
            scenario.environment, scenario.epoch_ns, (position, velocity), distance_m
        )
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
    is_lvlh = scenario.attitude.frame == "lvlh"
    attitude = turned(frame_attitude(is_lvlh, position, velocity), offset)
    return {
        "position": position,
        "velocity": velocity,
        "q_body_from_inertial": attitude,
        "rate": add(rate, rotate(attitude, frame_rate(is_lvlh, position, velocity))),
    }


def _body(scenario: Scenario, design: BodySpec, wheels: Array) -> Array:
    body, torques = scenario.body, scenario.environment.torques
    centre = vector(body.centre_of_mass_m)
    gyration = 0.4 * body.tank_radius_m**2
    inertia = body.inertia_kg_m2 - gyration * body.propellant_kg * np.eye(3)
    for panel in scenario.panels.values():
        inertia += panel.fixed_inertia(centre)
    properties = {
        "mass": body.mass_kg,
        "propellant": body.propellant_kg,
        "wheel_momentum": wheels["momentum"] @ wheels["axis"],
        "dry_mass_error": body.dry_mass_kg - design.dry_mass_kg,
        "dry_inertia": inertia,
        "tank_gyration": gyration,
        "drag_area": body.drag_coefficient * body.drag_area_m2,
        "side_drag_ratio": body.side_drag_ratio,
        "bus_solar_area": body.solar_coefficient * body.solar_area_m2,
        "drag_centre": subtract(vector(body.drag_centre_m), centre)
        if torques.aerodynamic
        else ZERO,
        "bus_solar_centre": subtract(vector(body.solar_centre_m), centre)
        if torques.solar
        else ZERO,
        "residual_dipole": body.residual_dipole_A_m2 if torques.magnetic else ZERO,
        "is_ideal": scenario.attitude.ideal,
        "has_gravity_gradient": torques.gravity_gradient,
    }
    return records(BODY, [_initial_motion(scenario) | properties])


class _Hardware:
    """Makes the devices' records, and keeps what their noise and their faults need of them."""

    def __init__(self, design: Scenario, batch_ticks: int) -> None:
        self._design, self._scenario, self._batch_ticks = design, design.built, batch_ticks
        self.sources: list[Source] = []
        self.signals: dict[Device, tuple[Row, int]] = {}

    def actuators(self, kind: ActuatorKind) -> Array:
        scenario, table = self._scenario, kind.table
        specs, centre = getattr(scenario, table), vector(scenario.body.centre_of_mass_m)
        rows = [
            specs[name].record(centre, scenario.steps.attitude_s) | designed.rating()
            for name, designed in getattr(self._design, table).items()
        ]
        array = records(SHARED_FIELDS + kind.layout, rows)
        for name, row in zip(specs, array, strict=True):
            self._note(Device(table, name), row, kind.draws_per_tick)
            self.signals[Device(table, name)] = row, len(row["drive"])
        return array

    def sensors(self, core: Core) -> tuple[Groups, Array, Array]:
        """The groups, the outlets and the samples of a `Vehicle`."""
        scenario, groups, placed = self._scenario, [], 0
        outlets = records(OUTLET, [{}] * len(scenario.sensors))
        samples = np.zeros((len(outlets), MAX_SIGNAL_NUMBERS))
        for model in SENSOR_MODELS.values():
            specs = {n: s for n, s in scenario.sensors.items() if type(s) is model.spec}
            array = records(SCHEDULE + model.layout, [spec.record() for spec in specs.values()])
            fields = layout(messages()[model.message].fields)
            width = np.dtype(fields).itemsize // 8
            for number, (name, row) in enumerate(zip(specs, array, strict=True), placed):
                device = self._connect(name, outlets[number], core)
                row["period_ticks"], row["outlet"] = device.period_ticks(scenario), number
                self._note(device, row, model.most_draws)
            padded = np.dtype(
                (np.record, [*fields, ("spare", "f8", (MAX_SIGNAL_NUMBERS - width,))])
            )
            groups.append((array, samples[placed : placed + len(specs)].reshape(-1).view(padded)))
            placed += len(specs)
        own = [name for name, spec in scenario.sensors.items() if isinstance(spec, OwnSensorSpec)]
        for name, outlet in zip(own, outlets[placed:], strict=True):
            self._connect(name, outlet, core)
        return tuple(groups), outlets, samples

    def _connect(self, name: str, outlet: Row, core: Core) -> Device:
        device, width = Device("sensors", name), sum(f.columns for f in core.topics[name].fields)
        outlet["input"], outlet["size"] = core.input_number(name), 8 * width
        self.signals[device] = outlet, width
        return device

    def _note(self, device: Device, row: Row, draws: int) -> None:
        if draws:
            samples = self._batch_ticks // device.period_ticks(self._scenario) + 1
            self.sources.append(Source(str(device), row, draws * samples))


def build_vehicle(design: Scenario, core: Core, batch_ticks: int) -> tuple[Vehicle, Noise]:
    """Builds the truth's records from the hardware as built, and noise that lasts for `batch_ticks`
    between refills."""
    scenario, hardware = design.built, _Hardware(design, batch_ticks)
    sensors, step_s = hardware.sensors(core), scenario.steps.attitude_s
    centre, has_torque = vector(scenario.body.centre_of_mass_m), scenario.environment.torques.solar
    panels = records(
        PANEL, [p.record(centre, has_torque=has_torque) for p in scenario.panels.values()]
    )
    actuators = ByKind(*map(hardware.actuators, KINDS.values()))
    air = scenario.environment.atmosphere if scenario.environment.drag else None
    winds = records(gusts.GUSTS, [gusts.record(air.gusts, step_s)] if air and air.gusts else [])
    hardware.sources += [Source("gusts", row, gusts.DRAWS_PER_TICK * batch_ticks) for row in winds]
    is_uneven = len(winds) or (air is not None and scenario.body.side_drag_ratio != 1.0)
    arc = {
        "is_free": is_uneven or scenario.has_sensor("accelerometer"),
        "length_s": scenario.steps.orbit_s,
        "magnetic_degree": scenario.environment.magnetic_degree,
    }
    faults, fault_sources = build_faults(scenario, hardware.signals, batch_ticks)
    noise = Noise(scenario.seed, hardware.sources + fault_sources, scenario.prefix)
    body, arcs = _body(scenario, design.body, actuators.wheels), records(ARC, [arc])
    return Vehicle(body, panels, arcs, winds, *sensors, actuators, faults, noise.draws), noise
