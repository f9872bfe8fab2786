"""What the air, the light and the Earth's fields do to the body at one instant."""

from math import sqrt

from sil.environment.constants import EARTH_MU, SOLAR_PRESSURE
from sil.environment.solar_radiation import sunlight
from sil.numerics.kernels import Array, Row, kernel, outlined_kernel
from sil.numerics.vectors import (
    ZERO,
    Matrix,
    Quaternion,
    Vector,
    add,
    add_scaled,
    apply,
    cross,
    dot,
    matrix,
    norm,
    rotate,
    scale,
    store,
    subtract,
    vector,
)
from sil.vehicle.gusts import gusty_drag
from sil.vehicle.motion.limits import LAG_ENERGY_SHARE
from sil.vehicle.motion.plate_forces import Air, plate_loads

_ENERGY_MEMORY_S = 1000.0


@kernel
def gravity_gradient_torque(inertia: Matrix, position_body: Vector) -> Vector:
    moment = cross(position_body, apply(inertia, position_body))
    return scale(3.0 * EARTH_MU / norm(position_body) ** 5, moment)


@kernel
def disturbance_torque(body: Row, attitude: Quaternion, position: Vector) -> Vector:
    torque = add(add(vector(body.user_torque), vector(body.drag_torque)), vector(body.solar_torque))
    torque = add(torque, cross(vector(body.residual_dipole), vector(body.magnetic_field)))
    if body.has_gravity_gradient:
        gradient = gravity_gradient_torque(matrix(body.inertia), rotate(attitude, position))
        torque = add(torque, gradient)
    return torque


@kernel
def watch_lag(body: Row, disturbance: Vector, step_s: float) -> None:
    """Adds up the work that the environment does by lagging half a tick. That stays small while a
    controller holds the body. Otherwise the loads are taken at the tick's middle from then on."""
    rate, torque = vector(body.rate), subtract(disturbance, vector(body.user_torque))
    energy = 0.5 * dot(rate, apply(matrix(body.inertia), rate))
    if body.mean_energy == 0.0:
        body.mean_energy = energy
    else:
        work = -0.5 * step_s * dot(subtract(torque, vector(body.last_torque)), rate)
        body.lag_share += work / body.mean_energy
        body.mean_energy += (energy - body.mean_energy) * step_s / _ENERGY_MEMORY_S
    store(body.last_torque, torque)
    body.loads_at_midtick = body.lag_share > LAG_ENERGY_SHARE


@kernel
def _between(ends: Array, share: float) -> Vector:
    start = (ends[0, 0], ends[0, 1], ends[0, 2])
    return add_scaled(start, share, subtract((ends[1, 0], ends[1, 1], ends[1, 2]), start))


@kernel
def spheroid_drag(drag: Vector, side_ratio: float) -> Vector:
    """The drag of a spheroid about body X, from that of a sphere with the same front. It grows with
    the area that the flow meets, and stays along the flow."""
    squared = dot(drag, drag)
    if side_ratio == 1.0 or squared == 0.0:
        return drag
    sideways = (drag[1] ** 2 + drag[2] ** 2) / squared
    return scale(sqrt(max(1.0 + (side_ratio**2 - 1.0) * sideways, 0.0)), drag)


@kernel
def _put_on_sphere(body: Row, drag: Vector, light: Vector) -> None:
    drag = spheroid_drag(drag, body.side_drag_ratio)
    store(body.drag_force, drag)
    store(body.solar_force, light)
    store(body.drag_torque, cross(vector(body.drag_centre), drag))
    store(body.solar_torque, cross(vector(body.solar_centre), light))


@outlined_kernel
def _add_plates(
    arc: Row, body: Row, plates: Array, panels: Array, joints: Array, share: float, drag: Vector
) -> None:
    """`drag` is that on a square metre with a coefficient of 1."""
    speed, pressure = arc.airspeed[0] + share * (arc.airspeed[1] - arc.airspeed[0]), norm(drag)
    air = Air(0.0, ZERO, 0.0, 0.0)
    if arc.has_plates and pressure > 0.0:
        velocity = scale(-speed / pressure, drag)
        air = Air(2.0 * pressure / speed**2, velocity, arc.air_temperature, arc.gas_constant)
    to_sun, light = vector(body.to_sun), SOLAR_PRESSURE * body.sunlight * arc.has_light_pressure
    loads = plate_loads(plates, panels, joints, air, to_sun, light)
    if not arc.has_plates:
        return
    _put_on_sphere(body, scale(body.drag_area, drag), scale(-light * body.solar_area, to_sun))
    store(body.drag_force, add(vector(body.drag_force), loads.drag))
    store(body.solar_force, add(vector(body.solar_force), loads.light))
    if body.has_drag_torque:
        store(body.drag_torque, add(vector(body.drag_torque), loads.drag_torque))
    if body.has_solar_torque:
        store(body.solar_torque, add(vector(body.solar_torque), loads.light_torque))


@kernel
def meet_surroundings(
    arc: Row,
    body: Row,
    plates: Array,
    panels: Array,
    joints: Array,
    gusts: Array,
    share: float,
    attitude: Quaternion,
    position: Vector,
) -> None:
    """Sets the body's forces, their torques and the magnetic field, at `share` of the orbit's
    arc."""
    # A straight line between two vectors cuts the corner, which would understate the mean drag.
    drag = _between(arc.drag_force, share)
    size = arc.drag_size[0] + share * (arc.drag_size[1] - arc.drag_size[0])
    drag = scale(size / norm(drag), drag) if size > 1e-100 else ZERO
    if len(gusts):
        drag = gusty_drag(gusts[0], body, drag)
    drag = rotate(attitude, drag)
    store(body.magnetic_field, rotate(attitude, _between(arc.magnetic_field, share)))
    _put_on_sphere(body, drag, rotate(attitude, _between(arc.solar_force, share)))
    if len(plates):
        to_sun, body.sunlight = sunlight(position, _between(arc.sun, share))
        store(body.to_sun, rotate(attitude, to_sun))
        _add_plates(arc, body, plates, panels, joints, share, drag)
