"""Rotation over one tick."""

from sil.numerics.kernels import Row, kernel
from sil.numerics.vectors import (
    ZERO,
    Quaternion,
    Vector,
    add,
    add_scaled,
    apply,
    cross,
    dot,
    matrix,
    multiply,
    norm,
    normalised,
    quaternion,
    scale,
    store,
    store_quaternion,
    subtract,
    turned,
    vector,
)
from sil.vehicle.motion.limits import FOURTH_ORDER_RAD
from sil.vehicle.motion.substeps import Parts, nutation_squared, turn_in_pieces


@kernel
def _add_scaled(p: Quaternion, factor: float, q: Quaternion) -> Quaternion:
    return p[0] + factor * q[0], p[1] + factor * q[1], p[2] + factor * q[2], p[3] + factor * q[3]


@kernel
def _turn_rigidly(body: Row, step_s: float, outer_torque: Vector, wheel_torque: Vector) -> None:
    """One RK4 step of Euler's equation, I w' = outer - wheel - w x (I w + h), with h' = wheel."""
    inertia, inverse = matrix(body.inertia), matrix(body.inverse_inertia)
    torque = subtract(outer_torque, wheel_torque)
    q0, w0 = quaternion(body.q_body_from_inertial), vector(body.rate)
    h0 = vector(body.wheel_momentum)
    q_rate, w_rate = (0.0, 0.0, 0.0, 0.0), ZERO
    q1, w1, swept = q0, w0, ZERO
    for share, weight in ((0.0, 1 / 6), (0.5, 1 / 3), (0.5, 1 / 3), (1.0, 1 / 6)):
        ahead = share * step_s
        q, w = _add_scaled(q0, ahead, q_rate), add_scaled(w0, ahead, w_rate)
        momentum = add(apply(inertia, w), add_scaled(h0, ahead, wheel_torque))
        w_rate = apply(inverse, subtract(torque, cross(w, momentum)))
        q_rate = multiply((0.0, -0.5 * w[0], -0.5 * w[1], -0.5 * w[2]), q)
        q1 = _add_scaled(q1, weight * step_s, q_rate)
        w1 = add_scaled(w1, weight * step_s, w_rate)
        swept = add_scaled(swept, weight * step_s, w)
    store_quaternion(body.q_body_from_inertial, normalised(q1))
    store(body.rate, w1)
    store(body.swept_angle, add(vector(body.swept_angle), swept))
    store(body.wheel_momentum, add_scaled(h0, step_s, wheel_torque))


@kernel
def turn(
    body: Row, parts: Parts, step_s: float, force: Vector, torque: Vector, wheel_torque: Vector
) -> None:
    """The loads are means over the tick. Most ticks of a rigid body need only one step."""
    rate, before = vector(body.rate), vector(body.wheel_momentum)
    after = add_scaled(before, step_s, wheel_torque)
    squared = dot(rate, rate) + max(nutation_squared(body, before), nutation_squared(body, after))
    if body.is_coupled or squared * step_s**2 > FOURTH_ORDER_RAD**2:
        turn_in_pieces(body, parts, step_s, force, torque, wheel_torque)
    else:
        _turn_rigidly(body, step_s, torque, wheel_torque)


@kernel
def take_target(body: Row, target: Row, time_ns: int) -> int:
    """Sets an ideal body's attitude and rate to a target's. If the target is not a valid attitude,
    it does nothing and returns 1."""
    q, rate = quaternion(target.q_target_from_inertial), vector(target.rate_rad_s)
    if not (
        0.99 < q[0] ** 2 + dot((q[1], q[2], q[3]), (q[1], q[2], q[3])) < 1.01 and norm(rate) < 1e3
    ):
        return 1
    since = scale(1e-9 * (time_ns - target.time_ns), rate)
    store_quaternion(body.q_body_from_inertial, turned(normalised(q), since))
    store(body.rate, rate)
    return 0


@kernel
def turn_steadily(body: Row, step_s: float) -> None:
    swept = scale(step_s, vector(body.rate))
    store_quaternion(
        body.q_body_from_inertial, turned(quaternion(body.q_body_from_inertial), swept)
    )
    store(body.swept_angle, add(vector(body.swept_angle), swept))
