"""The equations of motion of a hub with hinged panels, slosh masses and wheels, fully coupled.

Positions are in body axes, from the point of the hub that is the centre of mass when every joint
is at rest. Each joint's acceleration is linear in the hub's, so it is substituted back, which
leaves six equations. The manual's page on the spacecraft models has them all.
"""

from math import cos, sin
from typing import NamedTuple

from sil.numerics.kernels import Array, Row, kernel, outlined_kernel
from sil.numerics.vectors import (
    ZERO,
    Matrix,
    Vector,
    add,
    add_outer,
    add_point_inertia,
    add_scaled,
    apply,
    apply_transposed,
    cross,
    dot,
    inverse,
    matrix,
    multiply,
    quaternion,
    scale,
    store,
    store_quaternion,
    subtract,
    vector,
)
from sil.vehicle.motion.friction import friction_torque

RATE, SWEPT, JOINTS = 4, 7, 10
"""A state has the quaternion, the rate and the rate's integral. Each joint's deflection and rate
follow, and then each rotor's momentum against the hub."""


class Loads(NamedTuple):
    """What acts at one instant, in body axes."""

    force: Vector
    torque: Vector
    """About the centre of mass at rest."""
    driven_momentum: Vector
    """That of the wheels which are not rotors of the state."""
    driven_torque: Vector
    """Its rate of change."""


@kernel
def part_of(state: Array, first: int) -> Vector:
    return state[first], state[first + 1], state[first + 2]


@kernel
def first_rotor(joints: Array) -> int:
    return JOINTS + 2 * len(joints)


@kernel
def pose(joint: Row, normal: Vector, deflection: float) -> tuple[Vector, Vector, Vector]:
    """The joint's outward direction, its normal and its mass's position, from its normal at
    rest."""
    outward, root = vector(joint.outward), vector(joint.root)
    if not joint.is_hinge:
        return outward, normal, add_scaled(root, deflection, normal)
    c, s = cos(deflection), sin(deflection)
    bent = add_scaled(scale(c, outward), s, normal)
    return bent, add_scaled(scale(c, normal), -s, outward), add_scaled(root, joint.arm, bent)


@kernel
def place_of_rest(joint: Row) -> Vector:
    return add_scaled(vector(joint.root), joint.arm, vector(joint.outward))


@kernel
def _reach(joint: Row) -> float:
    """How far the mass moves for a unit of deflection."""
    return float(joint.arm) if joint.is_hinge else 1.0


@kernel
def joint_inertia(joint: Row) -> float:
    return float(joint.mass * _reach(joint) ** 2 + joint.own_inertia)


@kernel
def add_joint_inertia(inertia: Matrix, sign: float, joint: Row, at: Vector, way: Vector) -> Matrix:
    """Adds the part of a joint's inertia that its deflection changes."""
    inertia = add_point_inertia(inertia, sign * joint.mass, at)
    return add_point_inertia(inertia, sign * joint.length_moment, way)


@kernel
def _cross_matrix(v: Vector) -> Matrix:
    return (0.0, -v[2], v[1]), (v[2], 0.0, -v[0]), (-v[1], v[0], 0.0)


@kernel
def _minus(first: Matrix, second: Matrix) -> Matrix:
    return (
        subtract(first[0], second[0]),
        subtract(first[1], second[1]),
        subtract(first[2], second[2]),
    )


class _Hub(NamedTuple):
    """The hub's equations for its acceleration a and its angular acceleration e:

    mass a + coupling' e = force, and coupling a + inertia e = torque.
    """

    mass: Matrix
    coupling: Matrix
    inertia: Matrix
    force: Vector
    torque: Vector


@kernel
def _with_joints(body: Row, joints: Array, state: Array, force: Vector, torque: Vector) -> _Hub:
    """Also leaves in each joint how its acceleration follows from the hub's."""
    rate, inertia = part_of(state, RATE), matrix(body.hub_inertia)
    mass = (body.mass, 0.0, 0.0), (0.0, body.mass, 0.0), (0.0, 0.0, body.mass)
    freed = carried = (ZERO, ZERO, ZERO)
    moment = ZERO
    for index in range(len(joints)):
        joint = joints[index]
        deflection, speed = state[JOINTS + 2 * index], state[JOINTS + 2 * index + 1]
        outward, normal, position = pose(joint, vector(joint.normal), deflection)
        hinge, path = cross(outward, normal), scale(_reach(joint), normal)
        inertia = add_joint_inertia(inertia, 1.0, joint, position, outward)
        moment = add_scaled(moment, joint.mass, subtract(position, place_of_rest(joint)))

        # The Coriolis and the centripetal acceleration of its own motion, and its own spin.
        own = add_scaled(scale(2.0 * speed, cross(rate, path)), -joint.arm * speed**2, outward)
        along, across = dot(outward, rate), dot(normal, rate)
        spin = scale(-joint.length_moment, add_scaled(scale(along, normal), across, outward))
        spin = add_scaled(spin, joint.own_inertia, cross(rate, hinge))
        force = add_scaled(force, -joint.mass, own)
        torque = add_scaled(add_scaled(torque, -joint.mass, cross(position, own)), -speed, spin)

        centripetal = dot(path, cross(rate, cross(rate, position)))
        restoring = joint.stiffness * deflection + joint.damping * speed + centripetal
        load = joint.load - joint.mass * restoring - joint.length_moment * along * across
        linear, per_inertia = scale(joint.mass, path), 1.0 / joint_inertia(joint)
        angular = add_scaled(cross(position, linear), joint.own_inertia, hinge)
        joint.free_acceleration = per_inertia * load
        store(joint.linear_share, scale(per_inertia, linear))
        store(joint.angular_share, scale(per_inertia, angular))
        mass = add_outer(mass, -per_inertia, linear, linear)
        carried = add_outer(carried, per_inertia, angular, linear)
        freed = add_outer(freed, per_inertia, angular, angular)
        force = add_scaled(force, -per_inertia * load, linear)
        torque = add_scaled(torque, -per_inertia * load, angular)
    return _Hub(
        mass,
        _minus(_cross_matrix(moment), carried),
        _minus(inertia, freed),
        subtract(force, cross(rate, cross(rate, moment))),
        subtract(torque, cross(rate, apply(inertia, rate))),
    )


@outlined_kernel
def derive(
    body: Row, joints: Array, rotors: Array, loads: Loads, state: Array, out: Array
) -> Matrix:
    """Fills `out` with the state's rate of change. Returns the inertia with which the hub meets a
    sudden torque."""
    rate, first = part_of(state, RATE), first_rotor(joints)
    torque, momentum = subtract(loads.torque, loads.driven_torque), loads.driven_momentum
    spinning = (ZERO, ZERO, ZERO)
    for index in range(len(rotors)):
        rotor, own = rotors[index], state[first + index]
        axis = vector(rotor.axis)
        momentum, out[first + index] = add_scaled(momentum, own, axis), 0.0
        if not rotor.is_stuck:
            out[first + index] = rotor.motor_torque - friction_torque(rotor, own)
            torque = add_scaled(torque, -out[first + index], axis)
            spinning = add_outer(spinning, rotor.inertia, axis, axis)
    torque = subtract(torque, cross(rate, momentum))

    if len(joints):
        hub = _with_joints(body, joints, state, loads.force, torque)
        per_mass, (a, b, c) = inverse(hub.mass), hub.coupling
        shares = apply(per_mass, a), apply(per_mass, b), apply(per_mass, c)
        given_way = apply(shares, a), apply(shares, b), apply(shares, c)
        inertia = _minus(_minus(hub.inertia, spinning), given_way)
        angular = apply(inverse(inertia), subtract(hub.torque, apply(shares, hub.force)))
        linear = subtract(apply(per_mass, hub.force), apply_transposed(shares, angular))
        for index in range(len(joints)):
            joint, at = joints[index], JOINTS + 2 * index
            carried = dot(vector(joint.linear_share), linear)
            carried += dot(vector(joint.angular_share), angular)
            out[at], out[at + 1] = state[at + 1], joint.free_acceleration - carried
    else:
        whole = matrix(body.hub_inertia)
        inertia = _minus(whole, spinning)
        angular = apply(inverse(inertia), subtract(torque, cross(rate, apply(whole, rate))))

    for index in range(len(rotors)):
        if not rotors[index].is_stuck:
            out[first + index] -= rotors[index].inertia * dot(vector(rotors[index].axis), angular)
    half = (0.0, -0.5 * rate[0], -0.5 * rate[1], -0.5 * rate[2])
    store_quaternion(out, multiply(half, quaternion(state)))
    for axis_number in range(3):
        out[RATE + axis_number], out[SWEPT + axis_number] = angular[axis_number], rate[axis_number]
    return inertia


@kernel
def note_centre(body: Row, joints: Array) -> None:
    """Notes how far the joints have moved the centre of mass, and how fast they move it."""
    shift = drift = ZERO
    for joint in joints:
        _, normal, position = pose(joint, vector(joint.normal), joint.deflection)
        share = joint.mass / body.mass
        shift = add_scaled(shift, share, subtract(position, place_of_rest(joint)))
        drift = add_scaled(drift, share * _reach(joint) * joint.rate, normal)
    store(body.centre_shift, shift)
    store(body.centre_shift_rate, drift)


@outlined_kernel
def flexing_momentum(body: Row, joints: Array) -> Vector:
    """What the joints' deflections and rates add to the angular momentum of the rigid body."""
    rate, added, momentum = vector(body.rate), (ZERO, ZERO, ZERO), ZERO
    for joint in joints:
        outward, normal, position = pose(joint, vector(joint.normal), joint.deflection)
        added = add_joint_inertia(added, 1.0, joint, position, outward)
        added = add_joint_inertia(added, -1.0, joint, place_of_rest(joint), vector(joint.outward))
        angular = scale(joint.mass * _reach(joint), cross(position, normal))
        angular = add_scaled(angular, joint.own_inertia, cross(outward, normal))
        momentum = add_scaled(momentum, joint.rate, angular)
    note_centre(body, joints)
    shift = vector(body.centre_shift)
    moving = add(vector(body.centre_shift_rate), cross(rate, shift))
    return add_scaled(add(momentum, apply(added, rate)), -body.mass, cross(shift, moving))
