"""The angular momentum and the energy of a hub with panels, slosh and wheels, summed body by body
from the scenario's keys. It shares nothing with the truth model's equations."""

from math import tau

import numpy as np
from flights import bare_flight, fly_for, rotation
from scipy.spatial.transform import Rotation

PANEL = {"mass_kg": 12, "length_m": 2.8, "width_m": 1.3, "specular": 0.1, "diffuse": 0.2}
WHEEL = {"rotor_inertia_kg_m2": 0.02, "max_torque_mN_m": 100, "max_momentum_N_m_s": 20}
FREE = {"damping_ratio": 0}
CRAFT = {
    "attitude.rate_deg_s": [0.6, -1.1, 0.9],
    "body.mass_kg": 261,
    "body.propellant_kg": 30,
    "body.inertia_kg_m2": [[42, 1.5, -0.8], [1.5, 55, 2.1], [-0.8, 2.1, 61]],
    "panels.a": PANEL | {"axis": [0, 1, 0], "normal": [0, 0, 1], "position_m": [0.1, 2, 0.2]},
    "panels.a.hinge": FREE | {"frequency_hz": 0.38, "angle_deg": 2},
    "panels.b": PANEL | {"axis": [0, 1, 0], "normal": [0.6, 0, 0.8], "position_m": [0.1, -2, 0.2]},
    "panels.b.hinge": FREE | {"frequency_hz": 0.4, "angle_deg": -0.6},
    "slosh.x": FREE | {"mass_kg": 9, "position_m": [0.05, 0, 0.4], "axis": [1, 0, 0]},
    "slosh.x.frequency_hz": 0.075,
    "slosh.x.offset_m": 0.05,
    "slosh.y": FREE | {"mass_kg": 8, "position_m": [0.05, 0, 0.4], "axis": [0, 1, 0.2]},
    "slosh.y.frequency_hz": 0.08,
    "slosh.y.offset_m": -0.03,
    "wheels.p": WHEEL | {"axis": [2, 0, 1], "initial_momentum_N_m_s": 3},
    "wheels.q": WHEEL | {"axis": [0, 2, 1], "initial_momentum_N_m_s": 0.4},
    "wheels.r": WHEEL | {"axis": [-2, 0, 1], "initial_momentum_N_m_s": -1.2},
}
"""A spacecraft without torques or damping, in which everything moves."""


def _point(mass, at):
    return mass * (at @ at * np.eye(3) - np.outer(at, at))


def _panel(spec, normal, angle, speed):
    centre = np.array(spec.position_m)
    outward = np.sign(centre @ spec.axis) * np.array(spec.axis)
    hinge, root = np.cross(outward, normal), centre - 0.5 * spec.length_m * outward
    axes = Rotation.from_rotvec(angle * hinge).apply([outward, hinge, normal])
    sides = np.square([spec.width_m, spec.length_m])
    inertia = axes.T @ np.diag([*sides, sides.sum()]) @ axes * spec.mass_kg / 12
    arm = 0.5 * spec.length_m * axes[0]
    stiffness = spec.mass_kg * spec.length_m**2 / 3 * (tau * spec.hinge.frequency_hz) ** 2
    motion = root + arm, speed * np.cross(hinge, arm), speed * hinge
    return (spec.mass_kg, inertia, *motion), 0.5 * stiffness * angle**2


def _slosh(spec, offset, speed):
    axis, stiffness = np.array(spec.axis), spec.mass_kg * (tau * spec.frequency_hz) ** 2
    motion = spec.position_m + offset * axis, speed * axis, np.zeros(3)
    return (spec.mass_kg, np.zeros((3, 3)), *motion), 0.5 * stiffness * offset**2


def momentum_and_energy(flight):
    """About the centre of mass, with the momentum in GCRF. Every panel has a hinge."""
    scenario, vehicle = flight.scenario, flight.vehicle
    rate, joints = vehicle.body["rate"][0], iter(vehicle.parts.joints[["deflection", "rate"]])
    normals = np.cross(vehicle.panels["across"], vehicle.panels["axis"])
    panels = zip(scenario.panels.values(), normals, strict=True)
    found = [_panel(spec, normal, *next(joints)) for spec, normal in panels]
    found += [_slosh(spec, *next(joints)) for spec in scenario.slosh.values()]
    specs = [*scenario.panels.values(), *scenario.slosh.values()]
    hub_kg = scenario.body.mass_kg - sum(spec.mass_kg for spec in specs)
    hub_at = -sum((s.mass_kg * np.array(s.position_m) for s in specs), np.zeros(3)) / hub_kg
    hub_inertia = scenario.body.inertia_kg_m2 - _point(hub_kg, hub_at)
    bodies = [(hub_kg, hub_inertia, hub_at, np.zeros(3), np.zeros(3))] + [one[0] for one in found]

    masses, inertias, places, slides, spins = map(np.array, zip(*bodies, strict=True))
    velocities, spins = slides + np.cross(rate, places), spins + rate
    places, velocities = (x - masses @ x / masses.sum() for x in (places, velocities))
    own = np.einsum("nij,nj->ni", inertias, spins)
    momentum = own.sum(axis=0) + masses @ np.cross(places, velocities)
    energy = 0.5 * (np.sum(own * spins) + masses @ np.sum(velocities**2, axis=1))
    for wheel in vehicle.actuators.wheels:
        momentum += wheel["momentum"] * wheel["axis"]
        energy += wheel["momentum"] * (
            wheel["axis"] @ rate + 0.5 * wheel["momentum"] / wheel["inertia"]
        )
    to_inertial = rotation(vehicle.body["q_body_from_inertial"][0]).inv()
    return to_inertial.apply(momentum), energy + sum(one[1] for one in found)


def drifts(settings, seconds, samples=24):
    """The largest relative changes of the momentum, of the energy, and of the energy as a share of
    that without the wheels' own spin, which would hide the rest."""
    flight = bare_flight(settings | {"duration_days": max(seconds / 86400, 0.05)})
    rows = [momentum_and_energy(flight)]
    wheels = flight.vehicle.actuators.wheels
    spin = 0.5 * np.sum(wheels["momentum"] ** 2 / wheels["inertia"])
    for _ in range(samples):
        fly_for(flight, seconds / samples)
        rows.append(momentum_and_energy(flight))
    assert flight.stop is None
    momenta, energies = map(np.array, zip(*rows, strict=True))
    turned = np.linalg.norm(momenta - momenta[0], axis=1).max() / np.linalg.norm(momenta[0])
    gained = np.abs(energies - energies[0]).max()
    return turned, gained / energies[0], gained / abs(energies[0] - spin)
