"""Propellant and power for six drag-free years. The truth gives the demands, and the flight code's
allocator turns them into thrusts."""

from dataclasses import replace
from math import acos, atan2, cos, sin, tau
from typing import NamedTuple

import numpy as np

from fsw.core.local import Core
from fsw.core.task_setup import TaskSetup
from fsw.declarations import MAX_ACTUATORS
from sil.environment import ephemeris, magnetic
from sil.environment.atmosphere import Atmosphere
from sil.environment.constants import DAY_S, EARTH_J2, EARTH_MU, EARTH_RADIUS, EARTH_RATE
from sil.environment.earth_orientation import rotation_angle
from sil.environment.harmonics import prepare_terms
from sil.environment.mean_axis import mean_axis
from sil.environment.solar_radiation import radiation_pressure
from sil.environment.timescales import parse_utc
from sil.numerics.kernels import Array, call_c, compiled, kernel
from sil.numerics.streams import stream
from sil.numerics.vectors import cross, store, unit, vector
from sil.scenario.schema import Scenario
from sil.simulation.assembly import task_setups

_DEMANDS = ("ForceRequest", "TorqueRequest", "MagneticField")
"""The messages with which the allocator is fed, in the order of `_demands`."""
_SAMPLES_A_DAY = 16
_GOLDEN_TURN = 0.5 * (5**0.5 - 1.0) * tau
"""Samples this far apart along the orbit cover it evenly within any few days."""
_SUN_RATE = tau / (365.2422 * DAY_S)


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


def _demands(scenario: Scenario, path: _Path, density: Array, start_ns: int) -> list[Array]:
    """The force and the torque that cancel the environment's, and the magnetic field, in body
    axes."""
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
        density = density * np.maximum(1.0 + draws[:, 0], 0.0)
        air[:, 1:] -= draws[:, 1:]
    areas = body.drag_coefficient * body.drag_area_m2 * np.array([1.0, *2 * [body.side_drag_ratio]])
    drag = -0.5 * (density * np.linalg.norm(air, axis=1))[:, None] * air * areas
    light *= environment.radiation_pressure * body.solar_coefficient * body.solar_area_m2
    centre, torques = np.array(body.centre_of_mass_m), environment.torques
    torque = torques.aerodynamic * np.cross(body.drag_centre_m - centre, drag)
    torque += torques.solar * np.cross(body.solar_centre_m - centre, light)
    torque += torques.magnetic * np.cross(body.residual_dipole_A_m2, field)
    return [-drag - light, -torque, field]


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


def six_year_budget(scenario: Scenario, allocator: str, first_year: int) -> dict[str, float]:
    """The budget of one spacecraft, whose thrust the task `allocator` allocates."""
    start_ns, end_ns = (parse_utc(f"{year}-01-01") for year in (first_year, first_year + 6))
    span_s, air = (end_ns - start_ns) / 1e9, scenario.environment.atmosphere
    path = _path(scenario, start_ns, span_s)
    density = np.zeros(len(path.seconds))
    if scenario.environment.drag and air is not None:
        of_those_years = {"weather": "history", "weather_from_utc": None, "fluctuation_percent": 0}
        model = Atmosphere(air.model_copy(update=of_those_years), start_ns, end_ns, scenario.seed)
        density = np.exp(model.log_densities(path.seconds, path.position, path.sun)[:, 0])
    demands = _demands(scenario, path, density, start_ns)
    thrusts, specs = _allocated(scenario, allocator, demands), scenario.thrusters.values()
    idle, slopes = np.array([spec.flow_line for spec in specs]).T
    used = span_s * (idle + slopes * thrusts.mean(axis=0))
    power = sum(
        np.interp(
            1e3 * own, [s.min_thrust_mN, s.max_thrust_mN], [s.power_at_min_W, s.power_at_max_W]
        )
        for own, s in zip(thrusts.T, specs, strict=True)
    )
    lacking = np.abs(thrusts @ [spec.direction for spec in specs] - demands[0]).max(axis=1)
    by_role = {
        f"{role}_propellant_kg": float(used[list(scenario.thrusters_for(role).values())].sum())
        for role in ("orbit", "attitude")
    }
    return by_role | {
        "propellant_kg": float(used.sum()),
        "power_mean_W": float(np.mean(power)),
        "power_max_W": float(np.max(power)),
        "shortfall_percent": float(100.0 * np.mean(lacking > 1e-6 * thrusts.max())),
    }
