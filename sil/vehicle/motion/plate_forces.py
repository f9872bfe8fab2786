"""The air and the light on flat plates, none of which shades another."""

from math import erfc, exp, pi, sqrt
from typing import NamedTuple

from sil.numerics.kernels import Array, Row, kernel, outlined_kernel
from sil.numerics.vectors import (
    ZERO,
    Vector,
    add,
    add_scaled,
    cross,
    dot,
    norm,
    scale,
    store,
    unit,
    vector,
)
from sil.vehicle.motion.multibody import pose
from sil.vehicle.structure.panels import NO_JOINT
from sil.vehicle.structure.plates import NOT_ON_A_PANEL

_ROOT_PI = sqrt(pi)
_IN_THE_LEE = -6.0
"""Below this speed ratio along its normal, a plate meets under 1e-16 of the air."""


class Air(NamedTuple):
    density: float
    velocity: Vector
    """The body's velocity through the air, in body axes."""
    temperature: float
    gas_constant: float
    """For a unit of mass."""


class PlateLoads(NamedTuple):
    """In body axes, with the torques about the centre of mass."""

    drag: Vector
    drag_torque: Vector
    light: Vector
    light_torque: Vector


@kernel
def air_force(plate: Row, air: Air) -> Vector:
    """Sentman's free-molecular flow (1961), with Koppenwallner's speed of re-emission (2009). It is
    written in speeds and not in their ratio, so that it also holds for a plate at rest."""
    normal, pressure = vector(plate.normal), 0.5 * air.density * plate.area
    inward = dot(normal, air.velocity)
    if not plate.is_sentman:
        return scale(-pressure * plate.drag_coefficient * max(inward, 0.0), air.velocity)
    thermal = sqrt(2.0 * air.gas_constant * air.temperature)
    ratio = inward / thermal
    if ratio < _IN_THE_LEE:
        return ZERO
    exposed = erfc(-ratio)
    flux = inward * exposed + thermal * exp(-ratio * ratio) / _ROOT_PI
    kept = (1.0 - plate.accommodation) * dot(air.velocity, air.velocity)
    given = 4.0 * plate.accommodation * air.gas_constant * plate.wall_temperature
    along_normal = 0.5 * (thermal**2 * exposed + _ROOT_PI * sqrt(0.5 * (kept + given)) * flux)
    return scale(-pressure, add_scaled(scale(flux, air.velocity), along_normal, normal))


@kernel
def light_force(plate: Row, to_sun: Vector, pressure: float) -> Vector:
    normal = vector(plate.normal)
    cosine = dot(normal, to_sun)
    if cosine <= 0.0:
        return ZERO
    along_normal = 2.0 * (plate.specular * cosine + plate.diffuse / 3.0)
    way = add_scaled(scale(1.0 - plate.specular, to_sun), along_normal, normal)
    return scale(-pressure * plate.area * cosine, way)


@kernel
def _follow_panel(plate: Row, panel: Row, joints: Array, to_sun: Vector) -> None:
    """A drive follows the Sun at every tick here, though it may turn the inertia less often."""
    axis, across = vector(panel.axis), vector(panel.across)
    if panel.tracks_sun and norm(cross(axis, to_sun)) > 1e-6:
        across = unit(cross(axis, to_sun))
    normal = cross(across, axis)
    if panel.joint != NO_JOINT:
        joint = joints[panel.joint]
        _, normal, centre = pose(joint, normal, joint.deflection)
        store(plate.centre, centre)
    store(plate.normal, scale(plate.side, normal))


@outlined_kernel
def plate_loads(
    plates: Array, panels: Array, joints: Array, air: Air, to_sun: Vector, pressure: float
) -> PlateLoads:
    """Also puts each moving plate in its place, and sets the load on each hinge."""
    drag = drag_torque = light = light_torque = ZERO
    for joint in joints:
        joint.load = 0.0
    for plate in plates:
        if plate.panel != NOT_ON_A_PANEL:
            _follow_panel(plate, panels[plate.panel], joints, to_sun)
        of_air = air_force(plate, air) if air.density > 0.0 else ZERO
        of_light, centre = light_force(plate, to_sun, pressure), vector(plate.centre)
        drag, drag_torque = add(drag, of_air), add(drag_torque, cross(centre, of_air))
        light, light_torque = add(light, of_light), add(light_torque, cross(centre, of_light))
        if plate.panel != NOT_ON_A_PANEL and panels[plate.panel].joint != NO_JOINT:
            joint = joints[panels[plate.panel].joint]
            joint.load += joint.arm * plate.side * dot(vector(plate.normal), add(of_air, of_light))
    return PlateLoads(drag, drag_torque, light, light_torque)
