"""The integrator that moves an orbit through the forces.

It is collocation at Lobatto's five points, which has order eight (Hairer, Norsett and Wanner,
Solving Ordinary Differential Equations I, section II.7). That is implicit, and iterating the whole
force model would cost thirty evaluations a step. But the point mass and J2 hold all but 1e-4 of the
pull's dependence on position, so only they are iterated. The rest is evaluated once at each point,
in turn, on a path that already has the earlier points' values.
"""

from fractions import Fraction
from math import sqrt

from sil.environment.forces import (
    Areas,
    Forces,
    accelerations,
    earth_axes,
    raise_tides,
    sun_position,
)
from sil.numerics.kernels import Array, Layout, Row, kernel
from sil.numerics.vectors import (
    ZERO,
    Vector,
    add,
    add_scaled,
    apply,
    dot,
    scale,
    store,
    subtract,
    vector,
)

STAGES = 5
STAGE: Layout = [
    (name, "f8", 3) for name in ("position", "acceleration", "rest", "drag", "sunlight")
]
_TIMES = (0.0, 0.5 - sqrt(21.0) / 14.0, 0.5, 0.5 + sqrt(21.0) / 14.0, 1.0)
_END_SWEEPS = 2


def _integrated(own: float, until: float, times: int) -> float:
    """The polynomial that is 1 at one of the points and 0 at the others, integrated from 0."""
    terms = [Fraction(1)]
    for other in (Fraction(time) for time in _TIMES if time != own):
        shifted = zip([Fraction(0), *terms], [*terms, Fraction(0)], strict=True)
        terms = [(lower - other * same) / (Fraction(own) - other) for lower, same in shifted]
    for _ in range(times):
        terms = [Fraction(0), *(term / (power + 1) for power, term in enumerate(terms))]
    return float(sum(term * Fraction(until) ** power for power, term in enumerate(terms)))


_VELOCITY_WEIGHTS, _POSITION_WEIGHTS = (
    tuple(tuple(_integrated(own, until, times) for own in _TIMES) for until in _TIMES)
    for times in (1, 2)
)


@kernel
def _main_pull(settings: Row, position: Vector) -> Vector:
    """The acceleration of the point mass and J2. J2 acts about GCRF's z axis here, and the error of
    that goes into the remaining forces."""
    inverse_square = 1.0 / dot(position, position)
    central = -settings.mu * inverse_square * sqrt(inverse_square)
    oblate = 1.5 * settings.j2 * settings.radius**2 * inverse_square
    level = central * (1.0 + oblate * (1.0 - 5.0 * position[2] ** 2 * inverse_square))
    return level * position[0], level * position[1], (level + 2.0 * central * oblate) * position[2]


@kernel
def _weighted(stages: Array, weights: tuple[float, ...]) -> Vector:
    total = ZERO
    for index in range(STAGES):
        total = add_scaled(total, weights[index], vector(stages[index].acceleration))
    return total


@kernel
def _sweep(settings: Row, stages: Array, step_s: float, velocity: Vector) -> None:
    """Moves each point to where the accelerations put it, and finds them there again."""
    for index in range(1, STAGES):
        bend = _weighted(stages, _POSITION_WEIGHTS[index])
        moved = scale(step_s, add_scaled(scale(_TIMES[index], velocity), step_s, bend))
        store(stages[index].position, add(vector(stages[0].position), moved))
    for index in range(1, STAGES):
        stage = stages[index]
        main = _main_pull(settings, vector(stage.position))
        store(stage.acceleration, add(main, vector(stage.rest)))


@kernel
def coast_step(
    forces: Forces,
    areas: Areas,
    seconds: float,
    step_s: float,
    position: Vector,
    velocity: Vector,
    is_free: bool = False,
) -> tuple[Vector, Vector]:
    """Position and velocity after one step without thrust. The tides are those of its middle.

    On a free step, drag and sunlight are noted at each stage but do not act.
    """
    raise_tides(forces, seconds + 0.5 * step_s)
    settings, stages = forces.settings[0], forces.stages
    store(stages[0].position, position)
    moving, slope = velocity, ZERO
    for index in range(STAGES):
        stage, there = stages[index], vector(stages[index].position)
        if index:
            moving = add_scaled(velocity, step_s, _weighted(stages, _VELOCITY_WEIGHTS[index]))
        total, drag, sunlight = accelerations(
            forces, areas, seconds + _TIMES[index] * step_s, there, moving
        )
        store(stage.drag, drag)
        store(stage.sunlight, sunlight)
        if is_free:
            total = subtract(total, add(drag, sunlight))
        rest = subtract(total, _main_pull(settings, there))
        if index:
            gap = _TIMES[index] - _TIMES[index - 1]
            slope = scale(1.0 / gap, subtract(rest, vector(stages[index - 1].rest)))
        for later in range(index, STAGES):
            other, guess = stages[later], add_scaled(rest, _TIMES[later] - _TIMES[index], slope)
            change = subtract(guess, vector(other.rest))
            store(other.acceleration, add(vector(other.acceleration), change) if index else total)
            store(other.rest, guess)
        for _ in range(1 if 0 < index < STAGES - 1 else _END_SWEEPS):
            _sweep(settings, stages, step_s, velocity)
    gained = _weighted(stages, _VELOCITY_WEIGHTS[STAGES - 1])
    return vector(stages[STAGES - 1].position), add_scaled(velocity, step_s, gained)


@kernel
def predict_path(forces: Forces, seconds: float, state: Array, out: Array) -> None:
    """Fills the air table's rows with the ITRF positions of the spacecraft and the Sun."""
    position, velocity = vector(state), (state[3], state[4], state[5])
    for row in range(out.shape[0]):
        now = seconds + row * forces.settings[0].air_spacing_s
        axes = earth_axes(forces, now)
        store(out[row, 0], apply(axes, position))
        store(out[row, 1], apply(axes, sun_position(forces, now)))
        position, velocity = coast_step(
            forces, Areas(0.0, 0.0), now, forces.settings[0].air_spacing_s, position, velocity
        )
