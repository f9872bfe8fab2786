"""A Sun-synchronous, frozen orbit that repeats exactly in the Earth's gravity.

The Earth is taken to turn steadily about its pole of date. The cycle is a whole number of mean
solar days, so one table serves every date. Times count from the cycle's first node, and the
inertial axes are the Earth's own at that time.
"""

from functools import cache, cached_property
from math import acos, atan2, cos, hypot, pi, radians, remainder, sin, sqrt, tau

import numpy as np

from sil.environment import elements, sky
from sil.environment.constants import DAY_S, EARTH_J2, EARTH_MU, EARTH_RADIUS, EARTH_RATE
from sil.environment.earth_orientation import rotation_angle
from sil.environment.forces import AIR_COLUMNS, SETTINGS, Areas, Forces
from sil.environment.gravity import shipped_field
from sil.environment.harmonics import prepare_terms, term_places
from sil.environment.integrator import STAGE, STAGES, coast_step
from sil.environment.repeat_cycle import RepeatCycleSpec
from sil.environment.timescales import parse_utc
from sil.files.errors import InputError
from sil.numerics.kernels import Array, compiled, kernel, records
from sil.numerics.vectors import Vector, cross, dot, norm, store, vector

TIME, LONGITUDE, RADIUS, RADIAL_SPEED, ACROSS_SPEED, INCLINATION, COLUMNS = range(7)
"""The columns of a node's row."""
_CLOSED_M, _REPEATS_M = 0.01, 10.0
_ROUGH_DEGREE = 5


@kernel
def _state_at_node(node: Array) -> tuple[Vector, Vector]:
    angle = node[LONGITUDE] + EARTH_RATE * node[TIME]
    c, s, out = cos(angle), sin(angle), node[RADIAL_SPEED]
    east, north = (
        node[ACROSS_SPEED] * cos(node[INCLINATION]),
        node[ACROSS_SPEED] * sin(node[INCLINATION]),
    )
    return (node[RADIUS] * c, node[RADIUS] * s, 0.0), (
        out * c - east * s,
        out * s + east * c,
        north,
    )


@kernel
def _fly(forces: Forces, step_s: float, nodes: Array, path: Array) -> None:
    """From the first node, fills in the rest. `path` is left with the last revolution's states."""
    none = Areas(0.0, 0.0)
    for row in range(1, len(nodes)):
        now = nodes[row - 1, TIME]
        position, velocity = _state_at_node(nodes[row - 1])
        for step in range(len(path)):
            if step:
                position, velocity = coast_step(forces, none, now, step_s, position, velocity)
                now += step_s
            store(path[step, 0], position)
            store(path[step, 1], velocity)
        for _ in range(4):
            ahead_s = -position[2] / velocity[2]
            position, velocity = coast_step(forces, none, now, ahead_s, position, velocity)
            now += ahead_s
        radius, momentum = norm(position), cross(position, velocity)
        nodes[row, TIME] = now
        nodes[row, LONGITUDE] = (atan2(position[1], position[0]) - EARTH_RATE * now + pi) % tau - pi
        nodes[row, RADIUS] = radius
        nodes[row, RADIAL_SPEED] = dot(position, velocity) / radius
        nodes[row, ACROSS_SPEED] = norm(momentum) / radius
        nodes[row, INCLINATION] = acos(momentum[2] / norm(momentum))


def _gravity_alone(degree: int) -> Forces:
    field = shipped_field(degree)
    return Forces(
        records(SETTINGS, [field.constants(degree)]),
        prepare_terms(field.truncated(degree, degree)),
        np.zeros((4, sky.COLUMNS)),
        np.zeros((4, AIR_COLUMNS)),
        np.zeros((4, 0)),
        term_places(0, degree)[:0],
        records(STAGE, [{}] * STAGES),
    )


def _steps(degree: int) -> int:
    """The number of integration steps in one revolution."""
    return max(128, 5 * degree)


class GuidanceTable:
    """The orbit's ascending nodes through one cycle."""

    def __init__(self, cycle: RepeatCycleSpec, nodes: Array) -> None:
        self.cycle, self.nodes = cycle, nodes
        self.cycle_s = DAY_S * cycle.days
        self.period_s = self.cycle_s / cycle.revolutions
        self.step_s = self.period_s / _steps(cycle.gravity_degree)
        self.origin_ns = parse_utc("2000-01-01T00:00:00")
        """A time at which a cycle starts."""

    @cached_property
    def path(self) -> Array:
        """Positions and velocities, by revolution and then by `step_s` from its node."""
        forces = _gravity_alone(self.cycle.gravity_degree)
        path = np.empty((len(self.nodes), _steps(self.cycle.gravity_degree) + 1, 2, 3))
        for node, states in zip(self.nodes, path, strict=True):
            compiled(_fly)(forces, self.step_s, np.array([node, node]), states)
        return path

    def seconds_into_cycle(self, time_ns: int) -> float:
        return (time_ns - self.origin_ns) % round(1e9 * self.cycle_s) / 1e9

    def state_of_date(self, time_ns: int) -> tuple[Vector, Vector]:
        seconds = self.seconds_into_cycle(time_ns)
        row = int(np.searchsorted(self.nodes[:, TIME], seconds, "right")) - 1
        steps = _steps(self.cycle.gravity_degree)
        path, since_s = np.empty((steps + 1, 2, 3)), seconds - self.nodes[row, TIME]
        compiled(_fly)(
            _gravity_alone(self.cycle.gravity_degree), since_s / steps, self.nodes[[row, row]], path
        )
        angle = rotation_angle(time_ns) - EARTH_RATE * seconds
        turn = np.array([[cos(angle), sin(angle), 0], [-sin(angle), cos(angle), 0], [0, 0, 1]])
        position, velocity = (path[-1] @ turn).tolist()
        return vector(position), vector(velocity)


def _first_guess(cycle: RepeatCycleSpec) -> Array:
    """The first node's radius, two speeds and inclination, from J2's steady rates."""
    phase_rate, node_rate = tau * cycle.revolutions / (DAY_S * cycle.days), EARTH_RATE - tau / DAY_S
    motion = phase_rate
    for _ in range(10):
        axis = (EARTH_MU / motion**2) ** (1 / 3)
        oblate = 1.5 * EARTH_J2 * (EARTH_RADIUS / axis) ** 2
        cosine = -node_rate / (motion * oblate)
        motion = phase_rate / (1.0 + oblate * (4.0 * cosine**2 - 1.0))
    mean = elements.Elements(axis, 1e-3, acos(cosine), 0.0, 0.5 * pi, -0.5 * pi)
    position, velocity = elements.cartesian(elements.osculating_from_mean(mean))
    radius, momentum = norm(position), cross(position, velocity)
    tilt = atan2(hypot(momentum[0], momentum[1]), momentum[2])
    return np.array([radius, dot(position, velocity) / radius, norm(momentum) / radius, tilt])


def _closure_errors_m(first: Array, last: Array, cycle_s: float) -> Array:
    """How far a cycle is from closing, with each error multiplied by the radius. The correction
    nulls the first four: phase, longitude and the eccentricity vector. The last two, semi-major
    axis and inclination, follow unless the field resonates with the track."""

    def shape(node: Array) -> Array:
        radius, out, across = node[RADIUS:INCLINATION]
        axis = 1.0 / (2.0 / radius - (out**2 + across**2) / EARTH_MU)
        scale = radius * across / EARTH_MU
        return np.array([scale * across, scale * out, axis / first[RADIUS], node[INCLINATION]])

    phase = (last[TIME] - cycle_s) * sqrt(EARTH_MU / first[RADIUS] ** 3)
    east = remainder(last[LONGITUDE] - first[LONGITUDE], tau)
    return np.asarray(first[RADIUS] * np.array([phase, east, *(shape(last) - shape(first))]))


@cache
def design(cycle: RepeatCycleSpec) -> GuidanceTable:
    """Closes the cycle by Newton's method on the first node, with the Jacobian of a field of lower
    degree."""
    cycle_s, steps = DAY_S * cycle.days, _steps(cycle.gravity_degree)
    nodes, path = np.zeros((cycle.revolutions + 1, COLUMNS)), np.empty((steps + 1, 2, 3))
    nodes[0, LONGITUDE] = remainder(radians(15.0 * cycle.local_time_h), tau)

    def closure_errors(forces: Forces, start: Array) -> Array:
        nodes[0, RADIUS:] = start
        compiled(_fly)(forces, cycle_s / cycle.revolutions / steps, nodes, path)
        return _closure_errors_m(nodes[0], nodes[-1], cycle_s)

    start, rough = _first_guess(cycle), _gravity_alone(min(cycle.gravity_degree, _ROUGH_DEGREE))
    increments, nominal = np.diag([1.0, 1e-3, 1e-3, 1e-7]), closure_errors(rough, start)
    jacobian = np.column_stack(
        [(closure_errors(rough, start + increment) - nominal)[:4] for increment in increments]
    )
    forces = _gravity_alone(cycle.gravity_degree)
    for _ in range(20):
        missed = closure_errors(forces, start)
        if not np.abs(missed[:4]).max() > _CLOSED_M:
            break
        start = start - increments @ np.linalg.solve(jacobian, missed[:4])
    if not np.abs(missed).max() < _REPEATS_M:
        raise InputError(
            f"No orbit of {cycle.revolutions} revolutions in {cycle.days} days repeats at that "
            f"local time: after a cycle the best is still {np.abs(missed).max():.0f} m off, as the "
            f"field's order {cycle.revolutions} resonates with its track. Choose a longer cycle."
        )
    return GuidanceTable(cycle, nodes[:-1].copy())
