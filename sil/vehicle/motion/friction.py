"""The friction of a wheel's bearing, and the instants at which its law changes."""

from math import copysign, inf

from sil.numerics.kernels import Row, kernel
from sil.numerics.vectors import Vector, dot, vector


@kernel
def friction_torque(rotor: Row, momentum: float) -> float:
    """Against a positive speed. Without a linear band, the dry part keeps the direction in which
    the rotor slides, until it is told that the rotor has stopped."""
    dry = min(max(momentum / rotor.band, -1.0), 1.0) if rotor.band > 0.0 else rotor.sliding
    return float(rotor.coulomb * dry + rotor.viscous * momentum / rotor.inertia)


@kernel
def can_stick(rotor: Row) -> bool:
    return bool(rotor.band == 0.0 and rotor.breakaway > 0.0)


@kernel
def hold_or_slide(rotor: Row, momentum: float) -> None:
    rotor.is_stuck = can_stick(rotor) and momentum == 0.0
    rotor.sliding = copysign(1.0, momentum)


@kernel
def break_away(rotor: Row, hub_acceleration: Vector) -> bool:
    """Frees a stuck rotor that its bearing cannot hold against the motor and the hub."""
    torque = rotor.motor_torque - rotor.inertia * dot(vector(rotor.axis), hub_acceleration)
    if not rotor.is_stuck or abs(torque) <= rotor.breakaway:
        return False
    rotor.is_stuck, rotor.sliding = False, copysign(1.0, torque)
    return True


@kernel
def decay_rate(rotor: Row, momentum: float) -> float:
    """How fast friction makes the speed forget a change."""
    is_in_band = rotor.band > 0.0 and abs(momentum) <= 1.001 * rotor.band
    return float(rotor.viscous / rotor.inertia + (rotor.coulomb / rotor.band if is_in_band else 0))


@kernel
def time_to_change(rotor: Row, momentum: float, torque: float) -> float:
    """The time, at this torque, until the rotor stops or meets an edge of its linear band."""
    if rotor.breakaway == 0.0 or torque == 0.0:
        return inf
    ahead = momentum if torque > 0.0 else -momentum
    edge = -rotor.band if ahead < -rotor.band else rotor.band
    return float((edge - ahead) / abs(torque)) if ahead < edge else inf
