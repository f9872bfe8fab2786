"""Builds the truth's records and the flight core's tasks from a scenario."""

from typing import Any

import numpy as np

from fsw.core.local import Core
from fsw.core.task_setup import TaskSetup
from fsw.declarations import layout, messages
from sil.numerics.kernels import Array, Row, records
from sil.numerics.vectors import vector
from sil.scenario.datasheet import told
from sil.scenario.derived.values import derived_values
from sil.scenario.devices import Device
from sil.scenario.schema import Scenario
from sil.scenario.steered_thruster import is_orbit_law, thruster_for_law, thrusters_for_laws
from sil.scenario.tasks import TaskSpec
from sil.scenario.user_tables import OwnSensorSpec
from sil.simulation import airframe
from sil.simulation.fault_injection import build_faults
from sil.simulation.spacecraft import Vehicle
from sil.vehicle import gusts
from sil.vehicle.actuators import KINDS, ByKind
from sil.vehicle.actuators.base import SHARED_FIELDS, ActuatorKind
from sil.vehicle.faults import MAX_SIGNAL_NUMBERS
from sil.vehicle.motion.orbit import ARC
from sil.vehicle.noise import Noise, Source
from sil.vehicle.sensors import MODELS as SENSOR_MODELS
from sil.vehicle.sensors import Groups, base
from sil.vehicle.sensors.mounting import UNMOUNTED, mounted
from sil.vehicle.structure.layout import faces_of, has_plates


def task_setups(scenario: Scenario) -> list[TaskSetup]:
    """The core's tasks, in the order in which they run."""
    return [_task_setup(scenario, name, task) for name, task in scenario.flight_tasks.items()]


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
    parameters, derived = {}, derived_values(scenario, task)
    for field in task.declaration.parameters.fields:
        value = derived.get(field.name, getattr(task, field.name))
        if value is None:
            value = told(scenario, field.name, task)
        elif field.devices == "thrusters" and not field.is_table and is_orbit_law(task.declaration):
            value = list(thrusters_for_laws(scenario)).index(
                thruster_for_law(scenario, field, value)
            )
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
        outlets = records(base.OUTLET, [{}] * len(scenario.sensors))
        samples = np.zeros((len(outlets), MAX_SIGNAL_NUMBERS))
        for model in SENSOR_MODELS.values():
            specs = {n: s for n, s in scenario.sensors.items() if isinstance(s, model.spec)}
            array = records(base.SHARED_FIELDS + model.layout, list(map(self._sensor, specs)))
            fields = layout(messages()[model.message].fields)
            width = np.dtype(fields).itemsize // 8
            for number, (name, row) in enumerate(zip(specs, array, strict=True), placed):
                device = self._connect(name, outlets[number], core)
                row["period_ticks"], row["outlet"] = device.period_ticks(scenario), number
                outlets[number]["needs_power"] = specs[name].power_W > 0.0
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

    def _sensor(self, name: str) -> dict[str, Any]:
        built, design = self._scenario, self._design
        spec, faces = built.built_in_sensors[name], faces_of(built)
        real, planned = (one.mounting or UNMOUNTED for one in (spec, design.built_in_sensors[name]))
        attitudes = real.attitude(faces), planned.attitude(faces_of(design))
        place = mounted(*attitudes, real.place(faces), vector(built.body.centre_of_mass_m))
        return spec.record() | spec.fitted(built, planned) | place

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
    actuators = ByKind(*map(hardware.actuators, KINDS.values()))
    air = scenario.environment.atmosphere if scenario.environment.drag else None
    winds = records(gusts.GUSTS, [gusts.record(air.gusts, step_s)] if air and air.gusts else [])
    hardware.sources += [Source("gusts", row, gusts.DRAWS_PER_TICK * batch_ticks) for row in winds]
    is_uneven = len(winds) or (air is not None and scenario.body.side_drag_ratio != 1.0)
    arc = {
        "is_free": is_uneven or has_plates(scenario) or scenario.has_sensor("accelerometer"),
        "has_plates": has_plates(scenario),
        "has_light_pressure": scenario.environment.radiation_pressure,
        "length_s": scenario.steps.orbit_s,
        "magnetic_degree": scenario.environment.magnetic_degree,
    }
    faults, fault_sources = build_faults(scenario, hardware.signals, batch_ticks)
    noise = Noise(scenario.seed, hardware.sources + fault_sources, scenario.prefix)
    vehicle = Vehicle(
        airframe.body(scenario, design.body, actuators.wheels),
        airframe.panels(scenario),
        airframe.plates(scenario),
        airframe.parts(scenario, actuators),
        airframe.battery(scenario),
        records(ARC, [arc]),
        winds,
        *sensors,
        actuators,
        faults,
        noise.draws,
    )
    return vehicle, noise
