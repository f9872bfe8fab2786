"""An orbit without a spacecraft's controls: the truth's forces, in steps chosen for accuracy."""

from collections.abc import Iterator
from math import ceil, isfinite, tau

import numpy as np

from sil.environment.constants import EARTH_MU
from sil.environment.forces import Areas, Forces, tables_serve
from sil.environment.geodesy import height
from sil.environment.integrator import STAGES, coast_step
from sil.environment.settings import ForcesSpec
from sil.environment.world import World
from sil.numerics.kernels import Array, compiled, kernel
from sil.numerics.vectors import Vector, dot, norm, vector

_FILLED, _NEEDS_TABLES, _REENTERED, _NOT_FINITE = range(4)
_LONGEST_STEP_S = 60.0
_SHADOW_SUBSTEPS = 16
_ROWS_AT_ONCE = 2000


class BrokeOff(Exception):
    def __init__(self, seconds: float, reason: str) -> None:
        super().__init__(reason)
        self.seconds = seconds


@kernel
def _accurate_step_s(degree: int, position: Vector) -> float:
    """The time for two degrees of a circular orbit at this radius. It is shorter for a field whose
    harmonics go above degree 70."""
    radians = 0.036 * min(1.0, 70.0 / max(degree, 1))
    return min(radians * (norm(position) ** 3 / EARTH_MU) ** 0.5, _LONGEST_STEP_S)


@kernel
def _crossed_shadow_edge(forces: Forces) -> bool:
    dimmest = brightest = norm(vector(forces.stages[0].sunlight))
    for index in range(1, STAGES):
        light = norm(vector(forces.stages[index].sunlight))
        dimmest, brightest = min(dimmest, light), max(brightest, light)
    return dimmest < 0.999 * brightest


@kernel
def _coast(
    forces: Forces, areas: Areas, floor_m: float, step_scale: float, state: Array, rows: Array
) -> tuple[int, int]:
    """Carries `state` (t, r, v) to the time in each row's first column, and fills in the rest."""
    for row in range(rows.shape[0]):
        while True:
            now, position, velocity = state[0], vector(state[1:]), vector(state[4:])
            if not isfinite(dot(position, velocity)):
                return row, _NOT_FINITE
            if height(position) < floor_m:
                return row, _REENTERED
            left_s = rows[row, 0] - now
            if left_s <= 0.0:
                break
            longest_s = step_scale * _accurate_step_s(forces.settings[0].gravity_degree, position)
            steps = ceil(left_s / longest_s)
            end = rows[row, 0] if steps == 1 else now + left_s / steps
            if not tables_serve(forces, now, end - now, position):
                return row, _NEEDS_TABLES
            for parts in (1, _SHADOW_SUBSTEPS):
                step_s, there, moving = (end - now) / parts, position, velocity
                for part in range(parts):
                    there, moving = coast_step(
                        forces, areas, now + part * step_s, step_s, there, moving
                    )
                if not _crossed_shadow_edge(forces):
                    break
            state[0], state[1], state[2], state[3] = end, there[0], there[1], there[2]
            state[4], state[5], state[6] = moving
        for column in range(7):
            rows[row, column] = state[column]
    return rows.shape[0], _FILLED


def coast(
    world: World,
    areas: Areas,
    start: tuple[Vector, Vector],
    duration_s: float,
    every_s: float,
    *,
    floor_m: float = 0.0,
    step_scale: float = 1.0,
) -> Iterator[Array]:
    """Rows of t, position and velocity in GCRF, a block at a time. The last is at `duration_s`.

    Raises `BrokeOff`, after the rows before it, if the orbit falls below `floor_m`.
    """
    state = np.array([0.0, *start[0], *start[1]])
    count = ceil(duration_s / every_s * (1.0 - 1e-12)) + 1
    for first in range(0, count, _ROWS_AT_ONCE):
        rows = np.empty((min(count - first, _ROWS_AT_ONCE), 7))
        rows[:, 0] = np.minimum(every_s * (first + np.arange(len(rows))), duration_s)
        yield from _filled(world, areas, floor_m, step_scale, state, rows)


def coast_through(world: World, areas: Areas, start: Array, times_s: Array) -> Array:
    """Rows as `coast` gives them, from such a row to each of some rising times."""
    rows = np.empty((len(times_s), 7))
    rows[:, 0] = times_s
    return np.concatenate(list(_filled(world, areas, 0.0, 1.0, start.copy(), rows)))


def _filled(
    world: World, areas: Areas, floor_m: float, step_scale: float, state: Array, rows: Array
) -> Iterator[Array]:
    status = _NEEDS_TABLES
    while status == _NEEDS_TABLES:
        done, status = compiled(_coast)(world.forces, areas, floor_m, step_scale, state, rows)
        yield rows[:done]
        rows = rows[done:]
        if status == _NEEDS_TABLES and not world.look_ahead(state[0], state[1:4], state[4:]):
            status = _NOT_FINITE
    if status == _REENTERED:
        raise BrokeOff(state[0], f"the orbit fell below a height of {floor_m / 1e3:g} km")
    if status == _NOT_FINITE:
        raise BrokeOff(state[0], "the orbit is no longer finite")


def further_along(
    spec: ForcesSpec, epoch_ns: int, start: tuple[Vector, Vector], distance_m: float
) -> tuple[Vector, Vector]:
    """The state on the same unpowered orbit that is this far ahead, as a mean over a revolution."""
    axis_m = 1.0 / (2.0 / norm(start[0]) - dot(start[1], start[1]) / EARTH_MU)
    period_s = tau * (axis_m**3 / EARTH_MU) ** 0.5
    free = spec.model_copy(update={"drag": False, "radiation_pressure": False})

    def flown(seconds: float, rows: int) -> Array:
        world = World(free, epoch_ns, seconds, 0)
        return np.concatenate(list(coast(world, Areas(0.0, 0.0), start, seconds, seconds / rows)))

    if distance_m == 0.0:
        return start
    mean_speed = np.linalg.norm(flown(period_s, 360)[1:, 4:], axis=1).mean()
    state = flown(distance_m / float(mean_speed), 1)[-1].tolist()
    return vector(state[1:]), vector(state[4:])
