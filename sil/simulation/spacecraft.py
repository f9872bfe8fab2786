"""A spacecraft's records, and the kernels that shape it, load it and turn it in a tick."""

from typing import NamedTuple

from sil.environment.forces import Forces, sun_position
from sil.numerics.kernels import Array, Row, kernel
from sil.numerics.vectors import (
    Quaternion,
    Vector,
    add,
    add_scaled,
    conjugate,
    norm,
    normalised,
    quaternion,
    rotate,
    scale,
    store,
    subtract,
    turned,
    unit,
    vector,
)
from sil.vehicle.actuators import ByKind, act
from sil.vehicle.actuators.base import pure_torque
from sil.vehicle.faults import Faults
from sil.vehicle.motion.attitude import turn, turn_steadily
from sil.vehicle.motion.limits import DRIVE_TURN_RAD, TUMBLING_RAD_S
from sil.vehicle.motion.shape import reshape
from sil.vehicle.motion.substeps import Parts, gauge_modes
from sil.vehicle.motion.surroundings import disturbance_torque, meet_surroundings
from sil.vehicle.sensors import Groups


class Vehicle(NamedTuple):
    """A spacecraft as arrays of records, so that one compiled loop serves any hardware."""

    body: Array
    panels: Array
    plates: Array
    parts: Parts
    battery: Array
    arc: Array
    gusts: Array
    sensors: Groups
    outlets: Array
    samples: Array
    """A row of numbers for each outlet: the memory of the sensors' messages."""
    actuators: ByKind
    faults: Faults
    noise: Array


@kernel
def take_shape(vehicle: Vehicle, to_sun: Vector, is_first: bool) -> None:
    body = vehicle.body[0]
    reshape(body, vehicle.panels, vehicle.parts.joints, to_sun, is_first)
    if body.is_coupled:
        gauge_modes(body, vehicle.parts)


@kernel
def meet(vehicle: Vehicle, share: float, attitude: Quaternion, position: Vector) -> None:
    structure = vehicle.plates, vehicle.panels, vehicle.parts.joints
    arc, body = vehicle.arc[0], vehicle.body[0]
    meet_surroundings(arc, body, *structure, vehicle.gusts, share, attitude, position)


@kernel
def _drives_hold_s(body: Row, arc_s: float, step_s: float) -> float:
    """For how long the panels of a tumbling body keep an angle; zero if it does not tumble."""
    rate = norm(vector(body.rate))
    if body.is_ideal or rate < TUMBLING_RAD_S:
        return 0.0
    return step_s if rate * arc_s > DRIVE_TURN_RAD else arc_s


@kernel
def _attitude_midway(body: Row, step_s: float) -> Quaternion:
    return turned(quaternion(body.q_body_from_inertial), scale(0.5 * step_s, vector(body.rate)))


@kernel
def keep_shape(
    vehicle: Vehicle, forces: Forces, seconds: float, step_s: float, is_new_arc: bool
) -> None:
    """Turns the panels and drains the tank, if that is due at this tick."""
    body, arc_s = vehicle.body[0], vehicle.arc[0].length_s
    held_s = _drives_hold_s(body, arc_s, step_s) if body.has_drives else 0.0
    if is_new_arc or 0.0 < held_s < arc_s:
        to_sun = unit(subtract(sun_position(forces, seconds), vector(body.position)))
        attitude = quaternion(body.q_body_from_inertial)
        facing = _attitude_midway(body, held_s) if held_s > 0.0 else attitude
        take_shape(vehicle, rotate(facing, to_sun), seconds == 0.0)


@kernel
def loads_at_midtick(vehicle: Vehicle, share: float, step_s: float) -> Vector:
    """Loads that depend on the attitude lag it by half a tick if they are taken at the tick's
    start, and so drive up any swing that nothing damps. Returns the disturbance torque."""
    body = vehicle.body[0]
    attitude = _attitude_midway(body, step_s)
    position = add_scaled(vector(body.position), 0.5 * step_s, vector(body.velocity))
    meet(vehicle, share, attitude, position)
    return disturbance_torque(body, attitude, position)


@kernel
def push(
    vehicle: Vehicle, step_ns: int, disturbance: Vector, histories: ByKind, row: int
) -> tuple[Vector, Vector, Vector]:
    """Lets the actuators act for one tick, and turns the body. Returns what the forces add to the
    velocity and the position in GCRF, beyond the orbit's arc, and the specific force."""
    body, step_s = vehicle.body[0], 1e-9 * step_ns
    mass_before, q0 = body.mass, quaternion(body.q_body_from_inertial)
    effect = act(
        vehicle.actuators, histories, row, body, step_ns, vehicle.noise, pure_torque(disturbance)
    )
    impulse = add_scaled(effect.impulse, step_s, vector(body.user_force))
    impulse_integral = add_scaled(effect.impulse_integral, 0.5 * step_s**2, vector(body.user_force))
    outside = scale(step_s, add(vector(body.drag_force), vector(body.solar_force)))
    if body.is_ideal:
        turn_steadily(body, step_s)
    else:
        force = scale(1.0 / step_s, add(impulse, outside))
        turn(body, vehicle.parts, step_s, force, effect.torque, effect.rotor_torque)

    q1 = quaternion(body.q_body_from_inertial)
    midway = conjugate(normalised((q0[0] + q1[0], q0[1] + q1[1], q0[2] + q1[2], q0[3] + q1[3])))
    per_mass = 2.0 / (mass_before + body.mass)
    sensed = scale(per_mass, add(impulse, outside))
    store(body.sensed_velocity, add(vector(body.sensed_velocity), sensed))
    if vehicle.arc[0].is_free:
        impulse = add(impulse, outside)
        impulse_integral = add_scaled(impulse_integral, 0.5 * step_s, outside)
    delta_v = rotate(midway, scale(per_mass, impulse))
    delta_r = rotate(midway, scale(per_mass, impulse_integral))
    return delta_v, delta_r, scale(1.0 / step_s, sensed)
