"""Integrates the rotation over a tick in as many pieces as its fastest motion needs.

A piece also ends where a thruster's pulse begins or ends, and where a wheel's friction changes its
law, so that each piece is smooth.
"""

from math import ceil, hypot, sqrt
from typing import NamedTuple

import numpy as np

from sil.numerics.kernels import Array, Row, kernel, outlined_kernel
from sil.numerics.runge_kutta import (
    EIGHTH_ORDER,
    ERRORS,
    FOURTH_ORDER,
    MOST_STAGES,
    STAGES,
    TIMES,
    WEIGHTS,
)
from sil.numerics.vectors import (
    ZERO,
    Vector,
    add,
    add_scaled,
    apply,
    dot,
    matrix,
    norm,
    normalised,
    quaternion,
    scale,
    store,
    store_quaternion,
    vector,
)
from sil.vehicle.motion.friction import (
    break_away,
    can_stick,
    decay_rate,
    hold_or_slide,
    time_to_change,
)
from sil.vehicle.motion.limits import (
    EIGHTH_ORDER_RAD,
    FOURTH_ORDER_FLEXING_RAD,
    FOURTH_ORDER_RAD,
    MOST_RAD_IN_A_TICK,
    MOST_STRETCH,
    RINGING_TOLERANCE,
)
from sil.vehicle.motion.multibody import (
    JOINTS,
    RATE,
    SWEPT,
    Loads,
    derive,
    first_rotor,
    joint_inertia,
    note_centre,
    part_of,
)
from sil.vehicle.motion.shape import note_nutation

STATE, TRIAL, WORK_ROWS = range(MOST_STAGES, MOST_STAGES + 3)
"""The rows of the work space that follow those of the stages."""
_SHORTEST_SHARE = 1e-6
"""Of a tick. A piece that aims at a change of friction is no shorter, so it does get past it."""


class Parts(NamedTuple):
    """What moves against the hub."""

    joints: Array
    rotors: Array
    """The wheels, if their speeds are integrated with the hub's; otherwise none."""
    thrusters: Array
    work: Array


def parts_of(joints: Array, rotors: Array, thrusters: Array) -> Parts:
    work = np.zeros((WORK_ROWS, first_rotor(joints) + len(rotors)))
    return Parts(joints, rotors, thrusters, work)


@kernel
def nutation_squared(body: Row, momentum: Vector) -> float:
    """The square of the rate at which the body nutates about this much momentum in its wheels."""
    return dot(momentum, apply(matrix(body.nutation_form), momentum))


@outlined_kernel
def gauge_modes(body: Row, parts: Parts) -> None:
    """Bounds the rates of the nutation and of the flexible modes, for the present shape. A hub that
    gives way makes a mode faster, so the bound is Gershgorin's on the coupled equations."""
    joints, state, out = parts.joints, parts.work[TRIAL], parts.work[0]
    state[:] = 0.0
    for rotor in parts.rotors:
        rotor.is_stuck, rotor.motor_torque, rotor.sliding = False, 0.0, 0.0
    for joint in joints:
        joint.load = 0.0
    at_rest = Loads(ZERO, ZERO, ZERO, ZERO)
    note_nutation(body, derive(body, joints, parts.rotors, at_rest, state, out))
    body.flexing_rate, body.most_stretch = 0.0, MOST_STRETCH if len(joints) else 1.0
    for joint in joints:
        body.most_stretch = body.most_stretch if joint.damping > 0.0 else 1.0
        joint.load, spread = joint.mass, 0.0
        derive(body, joints, parts.rotors, at_rest, state, out)
        joint.load = 0.0
        for index in range(len(joints)):
            weight = sqrt(joint_inertia(joints[index]) / joint_inertia(joint))
            spread += weight * abs(out[JOINTS + 2 * index + 1])
        own = max(sqrt(joint.stiffness * spread), joint.damping * spread)
        body.flexing_rate = max(body.flexing_rate, own)
    note_centre(body, joints)


@kernel
def _loads_from(mean: Loads, thrusters: Array, time_s: float, step_s: float) -> tuple[Loads, float]:
    """The loads from this time of the tick on, and the time until which they hold."""
    force, torque, until_s = mean.force, mean.torque, step_s
    for thruster in thrusters:
        start_s, end_s = thruster.pulse_start, thruster.pulse_end
        if 0.0 < end_s - start_s < step_s:
            is_on = start_s <= time_s < end_s
            excess = thruster.pulse_thrust * (is_on - (end_s - start_s) / step_s)
            force = add_scaled(force, excess, vector(thruster.direction))
            torque = add_scaled(torque, excess, vector(thruster.torque_per_thrust))
            if time_s < end_s:
                until_s = min(until_s, end_s if is_on else start_s)
    driven = add_scaled(mean.driven_momentum, time_s, mean.driven_torque)
    return Loads(force, torque, driven, mean.driven_torque), until_s


@kernel
def _begin_piece(body: Row, parts: Parts, loads: Loads) -> None:
    """Decides which rotors stick, and leaves the state's rate of change in the first stage."""
    joints, rotors, state, out = parts.joints, parts.rotors, parts.work[STATE], parts.work[0]
    for index in range(len(rotors)):
        hold_or_slide(rotors[index], state[first_rotor(joints) + index])
    has_changed = True
    while has_changed:  # Each pass but the last frees a rotor.
        derive(body, joints, rotors, loads, state, out)
        has_changed = False
        for rotor in rotors:
            has_changed |= break_away(rotor, part_of(out, RATE))


@kernel
def _pace(body: Row, parts: Parts, loads: Loads, left_s: float) -> tuple[float, float]:
    """A bound on the rate of the fastest motion but for the flexible modes, and the time until a
    friction law changes."""
    state, slope, first = parts.work[STATE], parts.work[0], first_rotor(parts.joints)
    momentum, torque, decay, smooth_s = loads.driven_momentum, loads.driven_torque, 0.0, left_s
    for index in range(len(parts.rotors)):
        rotor, own, change = parts.rotors[index], state[first + index], slope[first + index]
        momentum = add_scaled(momentum, own, vector(rotor.axis))
        torque = add_scaled(torque, change, vector(rotor.axis))
        decay = max(decay, decay_rate(rotor, own))
        smooth_s = min(smooth_s, time_to_change(rotor, own, change))
    later = add_scaled(momentum, smooth_s, torque)
    nutation = max(nutation_squared(body, momentum), nutation_squared(body, later))
    return max(sqrt(nutation) + norm(part_of(state, RATE)), decay), smooth_s


@kernel
def _step(body: Row, parts: Parts, loads: Loads, method: int, piece_s: float) -> None:
    """One Runge-Kutta step, whose first stage is known. It leaves its result in the trial's row."""
    work, size = parts.work, parts.work.shape[1]
    for row in range(STAGES[method]):
        for at in range(size):
            work[TRIAL, at] = 0.0
        for stage in range(row + 1):
            weight = WEIGHTS[method, row, stage]
            if weight != 0.0:
                for at in range(size):
                    work[TRIAL, at] += weight * work[stage, at]
        for at in range(size):
            work[TRIAL, at] = work[STATE, at] + piece_s * work[TRIAL, at]
        if row + 1 < STAGES[method]:
            ahead_s = piece_s * TIMES[method, row]
            driven = add_scaled(loads.driven_momentum, ahead_s, loads.driven_torque)
            then = Loads(loads.force, loads.torque, driven, loads.driven_torque)
            derive(body, parts.joints, parts.rotors, then, work[TRIAL], work[row + 1])


@kernel
def _ringing_error(parts: Parts, piece_s: float) -> float:
    """The error of the last step of the eighth order over its tolerance, as DOP853 estimates it."""
    fifth = third = 0.0
    for index in range(3 + len(parts.joints)):
        at = RATE + index if index < 3 else JOINTS + 2 * (index - 3) + 1
        own_fifth = own_third = 0.0
        for stage in range(MOST_STAGES):
            own_fifth += ERRORS[0, stage] * parts.work[stage, at]
            own_third += ERRORS[1, stage] * parts.work[stage, at]
        fifth, third = fifth + own_fifth**2, third + own_third**2
    return piece_s * fifth / (RINGING_TOLERANCE * sqrt(fifth + 0.01 * third) + 1e-300)


@kernel
def _is_accepted(body: Row, parts: Parts, piece_s: float) -> bool:
    """Judges a step of the eighth order, and sets the stretch of the next."""
    error, used = _ringing_error(parts, piece_s), piece_s * body.flexing_rate / EIGHTH_ORDER_RAD
    allowed = 0.8 * used / sqrt(sqrt(sqrt(error + 1e-300)))
    body.stretch = min(allowed, body.most_stretch) if allowed > 1.0 else 1.0
    return bool(error <= 1.0 or used <= 1.0 + 1e-9)


@kernel
def _take_trial(body: Row, parts: Parts) -> None:
    """A rotor that has just passed through rest stops there, and gives the remainder to the hub."""
    state, first = parts.work[STATE], first_rotor(parts.joints)
    for at in range(len(state)):
        state[at] = parts.work[TRIAL, at]
    for index in range(len(parts.rotors)):
        rotor, own = parts.rotors[index], state[first + index]
        if can_stick(rotor) and own * rotor.sliding < 0.0:
            gained = apply(matrix(body.inverse_inertia), scale(own, vector(rotor.axis)))
            for axis in range(3):
                state[RATE + axis] += gained[axis]
            state[first + index] = 0.0


@kernel
def _rotor_momentum(rotors: Array) -> Vector:
    momentum = ZERO
    for rotor in rotors:
        momentum = add_scaled(momentum, rotor.momentum, vector(rotor.axis))
    return momentum


@kernel
def _gather(body: Row, parts: Parts) -> None:
    state, joints = parts.work[STATE], parts.joints
    store_quaternion(state, quaternion(body.q_body_from_inertial))
    for axis in range(3):
        state[RATE + axis], state[SWEPT + axis] = body.rate[axis], 0.0
    for index in range(len(joints)):
        state[JOINTS + 2 * index] = joints[index].deflection
        state[JOINTS + 2 * index + 1] = joints[index].rate
    for index in range(len(parts.rotors)):
        state[first_rotor(joints) + index] = parts.rotors[index].momentum


@kernel
def _scatter(body: Row, parts: Parts) -> None:
    state, joints = parts.work[STATE], parts.joints
    store_quaternion(body.q_body_from_inertial, normalised(quaternion(state)))
    store(body.rate, part_of(state, RATE))
    store(body.swept_angle, add(vector(body.swept_angle), part_of(state, SWEPT)))
    for index in range(len(joints)):
        joints[index].deflection = state[JOINTS + 2 * index]
        joints[index].rate = state[JOINTS + 2 * index + 1]
    for index in range(len(parts.rotors)):
        parts.rotors[index].momentum = state[first_rotor(joints) + index]
    note_centre(body, joints)


@outlined_kernel
def turn_in_pieces(
    body: Row, parts: Parts, step_s: float, force: Vector, torque: Vector, wheel_torque: Vector
) -> None:
    """The loads are means over the tick. If the motion is too fast to follow, it stops short and
    leaves that motion's rate in the body's `unfollowed_rate`."""
    driven = add_scaled(vector(body.wheel_momentum), -1.0, _rotor_momentum(parts.rotors))
    mean, time_s = Loads(force, torque, driven, wheel_torque), 0.0
    slow_rad = FOURTH_ORDER_FLEXING_RAD if len(parts.joints) else FOURTH_ORDER_RAD
    _gather(body, parts)
    while time_s < step_s:
        loads, until_s = _loads_from(mean, parts.thrusters, time_s, step_s)
        _begin_piece(body, parts, loads)
        left_s = until_s - time_s
        rigid, smooth_s = _pace(body, parts, loads, left_s)
        fastest = hypot(rigid, body.flexing_rate)
        if not fastest * step_s <= MOST_RAD_IN_A_TICK:
            body.unfollowed_rate = fastest
            break
        paced = hypot(rigid, body.flexing_rate / max(body.stretch, 1.0))
        count = ceil(left_s * paced / EIGHTH_ORDER_RAD) if paced > 0.0 else 1
        piece_s = min(left_s / count, max(smooth_s, _SHORTEST_SHARE * step_s))
        is_slow = piece_s * fastest <= slow_rad
        _step(body, parts, loads, FOURTH_ORDER if is_slow else EIGHTH_ORDER, piece_s)
        if body.most_stretch == 1.0 or is_slow or _is_accepted(body, parts, piece_s):
            _take_trial(body, parts)
            time_s = time_s + piece_s if piece_s < left_s else until_s
    _scatter(body, parts)
    driven = add_scaled(driven, step_s, wheel_torque)
    store(body.wheel_momentum, add(driven, _rotor_momentum(parts.rotors)))
