"""Propellant and power for six drag-free years. The truth gives the demands, and the flight code's
allocator turns them into thrusts."""

from dataclasses import replace
from math import acos, atan2, cos, hypot, sin, sqrt, tau
from typing import NamedTuple

import numpy as np

from fsw.core.local import Core
from fsw.core.task_setup import TaskSetup
from fsw.declarations import MAX_ACTUATORS
from sil.environment import ephemeris, magnetic
from sil.environment.atmosphere import Atmosphere
from sil.environment.constants import (
    DAY_S,
    EARTH_J2,
    EARTH_MU,
    EARTH_RADIUS,
    EARTH_RATE,
    GAS_CONSTANT,
)
from sil.environment.earth_orientation import rotation_angle
from sil.environment.harmonics import prepare_terms
from sil.environment.mean_axis import mean_axis
from sil.environment.solar_radiation import radiation_pressure
from sil.environment.timescales import parse_utc
from sil.numerics.kernels import Array, call_c, compiled, kernel
from sil.numerics.streams import stream
from sil.numerics.vectors import ZERO, cross, norm, scale, store, unit, vector
from sil.scenario.schema import Scenario
from sil.simulation import airframe
from sil.simulation.assembly import task_setups
from sil.vehicle.motion.plate_forces import Air, PlateLoads, plate_loads
from sil.vehicle.structure.layout import has_plates

_DEMANDS = ("ForceRequest", "TorqueRequest", "MagneticField")
"""The messages with which the allocator is fed, in the order of `_demands`."""
_SAMPLES_A_DAY = 16
_GOLDEN_TURN = 0.5 * (5**0.5 - 1.0) * tau
"""Samples this far apart along the orbit cover it evenly within any few days."""
_SUN_RATE = tau / (365.2422 * DAY_S)
_TOLERANCE = 1e-4
"""A force below this share of the largest thrust counts as none."""
_MOST_PASSES = 12
_CURVE_POINTS = 312
"""About one a week."""


class _Path(NamedTuple):
    """Samples of the orbit in the Earth's axes. The velocity is inertial."""

    seconds: Array
    position: Array
    velocity: Array
    sun: Array


def _turned(vectors: Array, angles: Array) -> Array:
    x, y, z = vectors.T
    c, s = np.cos(angles), np.sin(angles)
    return np.column_stack([c * x - s * y, s * x + c * y, z])


def _path(scenario: Scenario, start_ns: int, span_s: float) -> _Path:
    position, velocity = scenario.orbit.state(scenario.epoch_ns)
    normal = unit(cross(position, velocity))
    tilt, node = acos(normal[2]), atan2(normal[0], -normal[1])
    axis_m = mean_axis(position, velocity, EARTH_J2)
    radius = axis_m - 0.75 * EARTH_J2 * EARTH_RADIUS**2 / axis_m * (3.0 * normal[2] ** 2 - 1.0)

    seconds = np.arange(0.5, span_s / DAY_S * _SAMPLES_A_DAY) * DAY_S / _SAMPLES_A_DAY
    earth = rotation_angle(start_ns) + EARTH_RATE * seconds
    nodes = node + _SUN_RATE * (seconds + (start_ns - scenario.epoch_ns) / 1e9) - earth
    phases = _GOLDEN_TURN * np.arange(len(seconds))
    plane = np.array([[1.0, 0.0, 0.0], [0.0, cos(tilt), sin(tilt)]])
    up = np.column_stack([np.cos(phases), np.sin(phases)]) @ plane
    along = np.column_stack([-np.sin(phases), np.cos(phases)]) @ plane
    days_s = np.arange(0.0, span_s + 4 * DAY_S, 4 * DAY_S)
    sun = [np.interp(seconds, days_s, axis) for axis in ephemeris.analytic(start_ns, days_s)[0].T]
    return _Path(
        seconds,
        radius * _turned(up, nodes),
        (EARTH_MU / radius) ** 0.5 * _turned(along, nodes),
        _turned(np.column_stack(sun), -earth),
    )


@kernel
def _light_and_field(path: _Path, terms: Array, light: Array, field: Array) -> None:
    for row in range(len(light)):
        position = vector(path.position[row])
        store(light[row], radiation_pressure(position, vector(path.sun[row])))
        store(field[row], magnetic.magnetic_field(terms, 1, position))


@kernel
def _on_plates(
    plates: Array, panels: Array, joints: Array, air: Array, light: Array, out: Array
) -> None:
    """A row of `air` has the density, the temperature, the molar mass and the velocity."""
    for row in range(len(out)):
        density, temperature, molar_mass = vector(air[row])
        flow = Air(density, vector(air[row, 3:]), temperature, GAS_CONSTANT / molar_mass)
        pressure = norm(vector(light[row]))
        to_sun = scale(-1.0 / pressure, vector(light[row])) if pressure > 0.0 else ZERO
        loads = plate_loads(plates, panels, joints, flow, to_sun, pressure)
        for part in range(len(loads)):
            store(out[row, part], loads[part])


def _plate_loads(scenario: Scenario, gas: Array, air: Array, light: Array) -> Array:
    """By the members of `PlateLoads`, sample and axis."""
    out = np.zeros((len(air), len(PlateLoads._fields), 3))
    if has_plates(scenario):
        parts = airframe.plates(scenario), airframe.panels(scenario), airframe.joints(scenario)
        compiled(_on_plates)(*parts, np.hstack([gas, air]), light, out)
    return out.swapaxes(0, 1)


def _demands(scenario: Scenario, path: _Path, gas: Array, start_ns: int) -> list[Array]:
    """The force and the torque that cancel the environment's, and the magnetic field, in body
    axes. A row of `gas` has the air's density, temperature and molar mass."""
    body, environment = scenario.body, scenario.environment
    along = path.velocity / np.linalg.norm(path.velocity, axis=1)[:, None]
    up = path.position / np.linalg.norm(path.position, axis=1)[:, None]
    axes = np.stack([along, np.cross(up, along), up], axis=1)
    light, field = np.empty_like(up), np.empty_like(up)
    compiled(_light_and_field)(path, prepare_terms(magnetic.igrf(start_ns, 1)), light, field)
    air = path.velocity - np.cross([0.0, 0.0, EARTH_RATE], path.position)
    air, light, field = (np.einsum("nij,nj->ni", axes, one) for one in (air, light, field))
    if environment.atmosphere and (gusts := environment.atmosphere.gusts):
        sigmas = [0.01 * gusts.density_percent, gusts.cross_wind_m_s, gusts.vertical_wind_m_s]
        draws = sigmas * stream(scenario.seed, "budget").standard_normal(air.shape)
        gas[:, 0] *= np.maximum(1.0 + draws[:, 0], 0.0)
        air[:, 1:] -= draws[:, 1:]
    light *= environment.radiation_pressure
    on_plates = PlateLoads(*_plate_loads(scenario, gas, air, light))
    shown = np.linalg.norm(air * [1.0, *2 * [body.side_drag_ratio]], axis=1)
    drag = -0.5 * body.drag_coefficient * body.drag_area_m2 * (gas[:, 0] * shown)[:, None] * air
    light *= body.solar_coefficient * body.solar_area_m2
    centre, torques = np.array(body.centre_of_mass_m), environment.torques
    drag_torque = np.cross(body.drag_centre_m - centre, drag) + on_plates.drag_torque
    light_torque = np.cross(body.solar_centre_m - centre, light) + on_plates.light_torque
    torque = torques.aerodynamic * drag_torque + torques.solar * light_torque
    torque += torques.magnetic * np.cross(body.residual_dipole_A_m2, field)
    return [-drag - light - on_plates.drag - on_plates.light, -torque, field]


@kernel
def _feed(core: int, publish: int, step: int, inputs: Array, demands: Array) -> None:
    for row in range(len(demands)):
        for at in range(len(inputs)):
            call_c(publish, (core, inputs[at], row * 10**9, demands[row, at].ctypes.data, 24))
        call_c(step, (core, row * 10**9))


def _alone(scenario: Scenario, allocator: str) -> TaskSetup:
    """The allocator, with no limit on slew. Each port that is kept joins a topic that is named for
    its message."""
    task = next(task for task in task_setups(scenario) if task.name == allocator)
    topics = {}
    for port in task.declaration.ports:
        is_fed = port.message.name in _DEMANDS and task.topics.get(port.name) != ""
        if port.message.name == "ThrustRequest" if port.writes else is_fed:
            topics[port.name] = port.message.name
        elif not port.writes:
            topics[port.name] = ""
    parameters = dict(task.parameters)
    if "thruster_slews_N_s" in parameters:
        parameters["thruster_slews_N_s"] = [0.0] * len(scenario.thrusters)
    return replace(task, period_s=1.0, offset_s=0.0, parameters=parameters, topics=topics)


def _allocated(scenario: Scenario, allocator: str, demands: list[Array]) -> Array:
    core = Core([_alone(scenario, allocator)], {name: name for name in _DEMANDS})
    requests = core.reader("ThrustRequest", depth=len(demands[0]))
    core.start(0)
    publish, step, _ = core.calls.addresses()
    numbers = np.array([core.input_number(name) for name in _DEMANDS])
    compiled(_feed)(core.address, publish, step, numbers, np.stack(demands, axis=1))
    return requests.read()["thrust_N"].reshape(-1, MAX_ACTUATORS)[:, : len(scenario.thrusters)]


class _Operation(NamedTuple):
    """A row for each sample, and a column for each thruster."""

    flow_kg_s: Array
    power_W: Array
    is_short: Array
    """Whether the thrusters miss the demanded force, for each sample."""


def _thrust_noise(scenario: Scenario, step_s: float, samples: int) -> Array:
    """The thrusters' random errors over a step of the control loop, which the loop must cancel."""
    specs = scenario.built.thrusters.values()
    sigmas_mN = [hypot(s.drift_sigma_mN, s.noise_mN_sqrt_s / sqrt(step_s)) for s in specs]
    streams = (stream(scenario.seed, f"budget.thrusters.{name}") for name in scenario.thrusters)
    return 1e-3 * np.column_stack([one.standard_normal(samples) for one in streams]) * sigmas_mN


def _operation(scenario: Scenario, allocator: str, demands: list[Array]) -> _Operation:
    """The allocator knows only the design. In flight the control loops raise their requests by what
    the thrusters as built fail to give, and the passes here do the same."""
    built, designed = scenario.built, scenario.thrusters.values()
    rows = [spec.record(vector(built.body.centre_of_mass_m)) for spec in built.thrusters.values()]
    true = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    true_wrenches = np.hstack([true["direction"], true["torque_per_thrust"]])
    wrenches = np.array([[*s.direction, *np.cross(s.position_m, s.direction)] for s in designed])
    wanted, field = np.hstack(demands[:2]), demands[2]
    noise = _thrust_noise(scenario, scenario.flight_tasks[allocator].period_s, len(wanted))
    tolerance_N = _TOLERANCE * true["max_thrust"].max()
    unmodelled = np.zeros_like(wanted)
    for _ in range(_MOST_PASSES):
        requests = np.hsplit(wanted - unmodelled, 2)
        commands = _allocated(scenario, allocator, [*requests, field])
        is_lit = commands > 0.0
        settings = commands.clip(true["min_thrust"], true["max_thrust"])
        given = is_lit * (true["gain"] * settings + noise) @ true_wrenches
        before, unmodelled = unmodelled, given - commands @ wrenches
        if np.abs(unmodelled - before).max() < tolerance_N:
            break
    return _Operation(
        is_lit * (true["idle_flow"] + true["flow_slope"] * true["gain"] * settings),
        is_lit * (true["full_power"] + true["power_slope"] * (settings - true["max_thrust"])),
        np.abs(given - wanted)[:, :3].max(axis=1) > tolerance_N,
    )


class Budget(NamedTuple):
    figures: dict[str, float]
    years: Array
    """The times of the curves' points, from the start."""
    propellant_kg: dict[str, Array]
    """What the thrusters of each role have used so far."""
    power_mean_W: dict[str, Array]
    """The mean power of the thrusters of each role so far."""


def six_year_budget(scenario: Scenario, allocator: str, first_year: int) -> Budget:
    """The budget of one spacecraft, whose thrust the task `allocator` allocates."""
    start_ns, end_ns = (parse_utc(f"{year}-01-01") for year in (first_year, first_year + 6))
    span_s, air = (end_ns - start_ns) / 1e9, scenario.environment.atmosphere
    path = _path(scenario, start_ns, span_s)
    gas = np.tile([0.0, 1.0, 1.0], (samples := len(path.seconds), 1))
    if scenario.environment.drag and air is not None:
        of_those_years = {"weather": "history", "weather_from_utc": None, "fluctuation_percent": 0}
        model = Atmosphere(air.model_copy(update=of_those_years), start_ns, end_ns, scenario.seed)
        gas[:, 0] = np.exp(model.log_densities(path.seconds, path.position, path.sun)[:, 0])
        if has_plates(scenario.built):
            gas[:, 1:] = model.gases(path.seconds, path.position, path.sun)
    flown = _operation(scenario, allocator, _demands(scenario.built, path, gas, start_ns))
    counts = np.linspace(0, samples, _CURVE_POINTS + 1).round().astype(int)[1:]
    used, mean_power = {}, {}
    for role in ("orbit", "attitude"):
        own = list(scenario.thrusters_for(role).values())
        used[role] = flown.flow_kg_s[:, own].sum(axis=1).cumsum()[counts - 1] * span_s / samples
        mean_power[role] = flown.power_W[:, own].sum(axis=1).cumsum()[counts - 1] / counts
    figures = {f"{role}_propellant_kg": float(curve[-1]) for role, curve in used.items()}
    figures |= {
        "propellant_kg": sum(figures.values()),
        "power_mean_W": float(flown.power_W.sum(axis=1).mean()),
        "power_max_W": float(flown.power_W.sum(axis=1).max()),
        "shortfall_percent": float(100.0 * flown.is_short.mean()),
    }
    return Budget(figures, 6.0 * counts / samples, used, mean_power)
