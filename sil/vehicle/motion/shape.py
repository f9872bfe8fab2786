"""What changes the body's inertia and its face to the Sun: turning panels, and a draining tank."""

from sil.numerics.kernels import Array, Row, kernel
from sil.numerics.vectors import (
    ZERO,
    Matrix,
    Vector,
    add,
    add_point_inertia,
    add_scaled,
    apply,
    cross,
    dot,
    inverse,
    matrix,
    norm,
    outer_inertia,
    scale,
    store,
    store_matrix,
    subtract,
    unit,
    vector,
)
from sil.vehicle.motion.multibody import add_joint_inertia, flexing_momentum, place_of_rest
from sil.vehicle.structure.panels import NO_JOINT

_LAST_DROP = 1e-9
"""The share of a slosh mass that stays in an empty tank, so that its equation keeps a solution."""
_SWEEPS = 6


@kernel
def note_nutation(body: Row, inertia: Matrix) -> None:
    """With momentum h in its wheels, a body nutates at the root of h' I h / det I."""
    per_volume = 1.0 / dot(inertia[0], cross(inertia[1], inertia[2]))
    for row in range(3):
        store(body.nutation_form[row], scale(per_volume, inertia[row]))


@kernel
def _drain_slosh(body: Row, joints: Array) -> tuple[Matrix, Matrix]:
    """The slosh masses' inertia at rest, and its change."""
    inertia = change = (ZERO, ZERO, ZERO)
    for joint in joints:
        if not joint.is_hinge:
            mass = joint.full_mass * max(body.propellant / body.full_propellant, _LAST_DROP)
            inertia = add_point_inertia(inertia, mass, vector(joint.root))
            change = add_point_inertia(change, mass - joint.mass, vector(joint.root))
            joint.mass = mass
    return inertia, change


@kernel
def _turn_panels(body: Row, panels: Array, joints: Array, to_sun: Vector) -> None:
    area = body.bus_solar_area
    moment = scale(area, vector(body.bus_solar_centre))
    for panel in panels:
        across = cross(vector(panel.axis), to_sun)
        shown = panel.solar_area * norm(across)
        area, moment = area + shown, add_scaled(moment, shown, vector(panel.solar_centre))
        if panel.tracks_sun and dot(across, across) > 1e-12:  # With the Sun on its axis, it stays.
            store(panel.across, unit(across))
        if panel.joint != NO_JOINT:
            store(joints[panel.joint].normal, cross(vector(panel.across), vector(panel.axis)))
        for i in range(3):
            for j in range(3):
                body.inertia[i, j] += panel.width_moment * outer_inertia(vector(panel.across), i, j)
    body.solar_area = area
    store(body.solar_centre, scale(1.0 / area if area > 0.0 else 0.0, moment))


@kernel
def reshape(body: Row, panels: Array, joints: Array, to_sun: Vector, is_first: bool) -> None:
    """`to_sun` is a unit vector in body axes. Turning the panels keeps the angular momentum, and
    the propellant that has left took its own share with it."""
    momentum = apply(matrix(body.inertia), vector(body.rate))
    tank = body.tank_gyration * body.propellant
    momentum = add_scaled(momentum, tank - body.tank_moment, vector(body.rate))
    body.tank_moment = tank
    slosh, drained = _drain_slosh(body, joints)
    if len(joints):
        momentum = add(momentum, apply(drained, vector(body.rate)))
        momentum = add(momentum, flexing_momentum(body, joints))
    for i in range(3):
        for j in range(3):
            body.inertia[i, j] = body.dry_inertia[i, j] + (tank if i == j else 0.0) + slosh[i][j]
    _turn_panels(body, panels, joints, to_sun)

    hub = matrix(body.inertia)
    rows = inverse(hub)
    store_matrix(body.inverse_inertia, rows)
    note_nutation(body, hub)
    for joint in joints:
        hub = add_joint_inertia(hub, -1.0, joint, place_of_rest(joint), vector(joint.outward))
    store_matrix(body.hub_inertia, hub)
    if is_first or not body.has_drives:
        return
    if not len(joints):
        store(body.rate, apply(rows, momentum))
        return
    for _ in range(_SWEEPS):  # The joints' share depends a little on the rate.
        store(body.rate, apply(rows, subtract(momentum, flexing_momentum(body, joints))))
