"""Translation, at two rates.

At each orbit step the coming arc is integrated without thrust, and a quintic is laid through its
two ends. At each tick the thrust, and gravity's response to it, build up a small departure from
that arc (Encke's method). So thrust may change at any tick, at no cost in force evaluations.

On a free arc, drag and sunlight also act tick by tick, as thrust does. That serves gusts, a drag
that depends on the attitude, and an accelerometer, which must measure exactly what moves the orbit.
"""

from sil.environment.forces import (
    Areas,
    Forces,
    earth_axes,
    gas_at,
    sun_position,
    velocity_through_air,
)
from sil.environment.gravity import tidal_acceleration
from sil.environment.integrator import STAGES, coast_step
from sil.environment.magnetic import magnetic_field
from sil.numerics.kernels import Array, Layout, Row, kernel, outlined_kernel
from sil.numerics.vectors import (
    ZERO,
    Vector,
    add,
    add_scaled,
    apply,
    apply_transposed,
    norm,
    scale,
    store,
    vector,
)

ARC: Layout = [
    ("length_s", "f8"),
    ("polynomial", "f8", (6, 3)),  # Position in powers of the share of the arc that has passed.
    ("end", "f8", (2, 3)),  # Position and velocity, free of the polynomial's rounding.
    ("departure", "f8", 3),
    ("departure_rate", "f8", 3),
    # In GCRF, at the start and at the end; linear in between.
    ("drag_force", "f8", (2, 3)),
    ("drag_size", "f8", 2),
    ("solar_force", "f8", (2, 3)),
    ("magnetic_field", "f8", (2, 3)),
    ("magnetic_degree", "i8"),
    # For plates. With `has_plates`, the drag above is that on a square metre.
    ("sun", "f8", (2, 3)),
    ("airspeed", "f8", 2),
    ("air_temperature", "f8"),
    ("gas_constant", "f8"),
    ("has_light_pressure", "i8"),
    ("has_plates", "i8"),
    ("is_free", "i8"),
]


@kernel
def begin_arc(arc: Row, body: Row, forces: Forces, magnetic: Array, seconds: float) -> None:
    h = arc.length_s
    r0, v0 = vector(body.position), vector(body.velocity)
    drag_area = 1.0 if arc.has_plates else body.drag_area
    areas = Areas(drag_area / body.mass, body.solar_area / body.mass)
    r1, v1 = coast_step(forces, areas, seconds, h, r0, v0, arc.is_free != 0)
    store(arc.end[0], r1)
    store(arc.end[1], v1)
    store(arc.departure, ZERO)
    store(arc.departure_rate, ZERO)

    first, last = forces.stages[0], forces.stages[STAGES - 1]
    for axis in range(3):
        slope, bend = h * v0[axis], 0.5 * h * h * first.acceleration[axis]
        gap = r1[axis] - r0[axis] - slope - bend
        slope_gap = h * v1[axis] - slope - 2.0 * bend
        bend_gap = 0.5 * h * h * last.acceleration[axis] - bend
        arc.polynomial[0, axis] = r0[axis]
        arc.polynomial[1, axis] = slope
        arc.polynomial[2, axis] = bend
        arc.polynomial[3, axis] = 10.0 * gap - 4.0 * slope_gap + bend_gap
        arc.polynomial[4, axis] = -15.0 * gap + 7.0 * slope_gap - 2.0 * bend_gap
        arc.polynomial[5, axis] = 6.0 * gap - 3.0 * slope_gap + bend_gap

    for end in range(2):
        stage = forces.stages[end * (STAGES - 1)]
        store(arc.drag_force[end], scale(body.mass, vector(stage.drag)))
        store(arc.solar_force[end], scale(body.mass, vector(stage.sunlight)))
        arc.drag_size[end] = norm(vector(arc.drag_force[end]))
        axes = earth_axes(forces, seconds + end * h)
        field = magnetic_field(magnetic, arc.magnetic_degree, apply(axes, r1 if end else r0))
        store(arc.magnetic_field[end], apply_transposed(axes, field))


@outlined_kernel
def note_sun_and_air(arc: Row, body: Row, forces: Forces, seconds: float) -> None:
    """Adds what plates need to an arc that has just begun."""
    for end in range(2):
        then = seconds + end * arc.length_s
        position = vector(arc.end[0]) if end else vector(body.position)
        velocity = vector(arc.end[1]) if end else vector(body.velocity)
        store(arc.sun[end], sun_position(forces, then))
        arc.airspeed[end] = norm(velocity_through_air(earth_axes(forces, then), position, velocity))
    if arc.has_plates and forces.settings[0].drag:
        arc.air_temperature, arc.gas_constant = gas_at(forces, seconds + 0.5 * arc.length_s)


@kernel
def translate(
    arc: Row, body: Row, share: float, step_s: float, delta_v: Vector, delta_r: Vector
) -> None:
    """Advances the orbit by one tick, to `share` of the arc. The two deltas are what thrust alone
    would add to the velocity and the position."""
    departure, rate = vector(arc.departure), vector(arc.departure_rate)
    moved = add_scaled(delta_r, step_s, rate)
    mean_departure = add_scaled(add_scaled(departure, 0.5 * step_s, rate), 1.0 / 3.0, delta_r)
    pull = tidal_acceleration(vector(body.position), mean_departure)
    departure = add_scaled(add(departure, moved), 0.5 * step_s * step_s, pull)
    rate = add_scaled(add(rate, delta_v), step_s, pull)
    store(arc.departure, departure)
    store(arc.departure_rate, rate)

    for axis in range(3):
        position, velocity = arc.end[0, axis], arc.end[1, axis]
        if share < 1.0:
            position = slope = 0.0
            for power in range(5, -1, -1):
                slope = slope * share + position
                position = position * share + arc.polynomial[power, axis]
            velocity = slope / arc.length_s
        body.position[axis] = position + departure[axis]
        body.velocity[axis] = velocity + rate[axis]
