"""Builds the records of the body and of its structure, from a scenario as built."""

from itertools import count
from math import radians
from typing import Any

import numpy as np

from sil.environment.propagator import further_along
from sil.numerics.kernels import Array, records
from sil.numerics.vectors import (
    ZERO,
    add,
    apply_transposed,
    frenet_axes,
    rotate,
    subtract,
    turned,
    vector,
)
from sil.scenario.schema import Scenario
from sil.vehicle.actuators import KINDS, ByKind
from sil.vehicle.body import BODY, BodySpec
from sil.vehicle.motion.substeps import Parts, parts_of
from sil.vehicle.orbit_frames import frame_attitude, frame_rate
from sil.vehicle.power import BATTERY
from sil.vehicle.structure.joints import JOINT
from sil.vehicle.structure.layout import faces_named, faces_of, has_plates, springs_of
from sil.vehicle.structure.panels import NO_JOINT, PANEL
from sil.vehicle.structure.plates import PLATE


def _initial_motion(scenario: Scenario) -> dict[str, Any]:
    position, velocity = scenario.orbit.state(scenario.epoch_ns)
    if scenario.formation and (distance_m := scenario.formation.head_start_m(scenario.craft)):
        position, velocity = further_along(
            scenario.environment, scenario.epoch_ns, (position, velocity), distance_m
        )
    planned_axes = frenet_axes(position, velocity)
    position = add(
        position, apply_transposed(planned_axes, vector(scenario.orbit.injection_error_m))
    )
    velocity = add(
        velocity, apply_transposed(planned_axes, vector(scenario.orbit.injection_error_m_s))
    )
    offset, rate = (
        vector([radians(angle) for angle in angles])
        for angles in (scenario.attitude.offset_deg, scenario.attitude.rate_deg_s)
    )
    is_lvlh = scenario.attitude.frame == "lvlh"
    attitude = turned(frame_attitude(is_lvlh, position, velocity), offset)
    return {
        "position": position,
        "velocity": velocity,
        "q_body_from_inertial": attitude,
        "rate": add(rate, rotate(attitude, frame_rate(is_lvlh, position, velocity))),
    }


def _loads_at_midtick(scenario: Scenario) -> bool:
    """Whether they are so from the start. A rigid body that wheels or thrusters hold is damped far
    more than a lag of half a tick drives it."""
    if has_plates(scenario) or springs_of(scenario):
        return True
    holders = {"wheels": scenario.wheels, "thrusters": scenario.thrusters_for("attitude")}
    is_held = any(own and KINDS[kind].topic in scenario.topics for kind, own in holders.items())
    has_torque = scenario.magnetorquers or any(dict(scenario.environment.torques).values())
    return bool(has_torque) and not is_held and not scenario.attitude.ideal


def body(scenario: Scenario, design: BodySpec, wheels: Array) -> Array:
    spec, torques = scenario.body, scenario.environment.torques
    centre = vector(spec.centre_of_mass_m)
    gyration = 0.4 * spec.tank_radius_m**2 if scenario.uses_propellant else 0.0
    inertia = spec.inertia_kg_m2 - gyration * spec.propellant_kg * np.eye(3)
    for panel in scenario.panels.values():
        inertia += panel.fixed_inertia(centre)
    drag_arm, solar_arm = (
        subtract(vector(point), centre) for point in (spec.drag_centre_m, spec.solar_centre_m)
    )
    properties = {
        "mass": spec.mass_kg,
        "propellant": spec.propellant_kg,
        "full_propellant": spec.propellant_kg,
        "wheel_momentum": wheels["momentum"] @ wheels["axis"],
        "dry_mass_error": spec.dry_mass_kg - design.dry_mass_kg,
        "dry_inertia": inertia,
        "tank_gyration": gyration,
        "drag_area": spec.drag_coefficient * spec.drag_area_m2,
        "side_drag_ratio": spec.side_drag_ratio,
        "bus_solar_area": spec.solar_coefficient * spec.solar_area_m2,
        "drag_centre": drag_arm if torques.aerodynamic else ZERO,
        "bus_solar_centre": solar_arm if torques.solar else ZERO,
        "residual_dipole": spec.residual_dipole_A_m2 if torques.magnetic else ZERO,
        "is_ideal": scenario.attitude.ideal,
        "has_gravity_gradient": torques.gravity_gradient,
        "has_drag_torque": torques.aerodynamic,
        "has_solar_torque": torques.solar,
        "has_drives": any(panel.normal is None for panel in scenario.panels.values()),
        "has_battery": scenario.battery is not None,
        "is_coupled": scenario.is_coupled,
        "loads_at_midtick": _loads_at_midtick(scenario),
    }
    return records(BODY, [_initial_motion(scenario) | properties])


def panels(scenario: Scenario) -> Array:
    centre, has_torque = vector(scenario.body.centre_of_mass_m), scenario.environment.torques.solar
    hinges = count()
    rows = [
        panel.record(centre, has_torque=has_torque)
        | {"joint": next(hinges) if panel.hinge else NO_JOINT}
        for panel in scenario.panels.values()
    ]
    return records(PANEL, rows)


def plates(scenario: Scenario) -> Array:
    """Every face, or none if nothing needs any."""
    faces, centre = faces_of(scenario), vector(scenario.body.centre_of_mass_m)
    sensors = scenario.built_in_sensors.values()
    if not (has_plates(scenario) or scenario.cells or any(one.plates_used() for one in sensors)):
        return records(PLATE, [])
    rows = {name: face.record(centre) | {"cell_area": 0.0} for name, face in faces.items()}
    for cells in scenario.cells.values():
        for name in faces_named(faces, cells.plates):
            rows[name]["cell_area"] += cells.efficiency * cells.coverage * faces[name].area_m2
    return records(PLATE, list(rows.values()))


def joints(scenario: Scenario) -> Array:
    centre = vector(scenario.body.centre_of_mass_m)
    hinges = [one.joint(one.hinge, centre) for one in scenario.panels.values() if one.hinge]
    return records(JOINT, hinges + [one.joint(centre) for one in scenario.slosh.values()])


def parts(scenario: Scenario, actuators: ByKind) -> Parts:
    rotors = actuators.wheels[: None if scenario.is_coupled else 0]
    return parts_of(joints(scenario), rotors, actuators.thrusters)


def battery(scenario: Scenario) -> Array:
    sensors_W = sum(one.power_W for one in scenario.built_in_sensors.values())
    loads = list(scenario.loads.values())
    return records(BATTERY, [scenario.battery.record(sensors_W, loads)] if scenario.battery else [])
