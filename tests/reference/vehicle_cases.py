"""Flies or evaluates a file of reference values for the vehicle, with the kernels of a run.

A file's parameters say what it holds. Each comparison gives its quantities, with the largest
difference of each and its tolerance.
"""

from math import ceil, cos, degrees, radians, sin, sqrt
from pathlib import Path

import numpy as np
from flights import BARE, rotation, scenario_with

from sil.environment.constants import ASTRONOMICAL_UNIT, GAS_CONSTANT
from sil.environment.solar_radiation import sunlight
from sil.numerics.kernels import compiled, kernel, records
from sil.numerics.vectors import ZERO, add, add_scaled, store, vector
from sil.simulation.flight import Flight
from sil.simulation.spacecraft import push, take_shape
from sil.vehicle.actuators import ByKind
from sil.vehicle.motion.plate_forces import Air, plate_loads
from sil.vehicle.motion.substeps import parts_of
from sil.vehicle.structure.joints import JOINT
from sil.vehicle.structure.panels import PANEL
from sil.vehicle.structure.plates import PLATE, PlateSpec

FOLDER = Path(__file__).parent / "vehicle"
LIGHT_SPEED = 299792458.0
_LONGEST_STEP_S = 2e-3
_MOST_TURN_RAD = 1e-4
"""A run holds a thrust at the tick's middle attitude, which errs by this angle's square."""


def _plates(tables):
    faces = (face for table in tables for _, face in PlateSpec(**table).faces(""))
    return records(PLATE, [face.record(ZERO) for face in faces])


def _loads(plates, air, to_sun=ZERO, pressure=0.0):
    structure = plates, records(PANEL, []), records(JOINT, [])
    return np.array(compiled(plate_loads)(*structure, air, to_sun, pressure))


def facets(data):
    given, (tolerance,) = data["parameters"], data["tolerance"].values()
    keys = "area_m2", "normal", "centre_m", "drag_coefficient", "specular", "diffuse"
    plates = _plates({key: facet[key] for key in keys} for facet in given["facets"])
    at_one_au = given["flux_W_m2"] / LIGHT_SPEED * (given["au_m"] / ASTRONOMICAL_UNIT) ** 2
    names = "drag_force_N", "drag_torque_N_m", "light_force_N", "light_torque_N_m"
    errors = []
    for sample in data["samples"]:
        velocity = vector(np.array(sample["velocity_through_air_m_s"], float))
        sun = np.array(sample["to_sun_m"], float)
        above_noon = 1e7 * sun / np.linalg.norm(sun)
        to_sun, light = sunlight(vector(above_noon), vector(above_noon + sun))
        air = Air(float(given["density_kg_m3"]), velocity, 1000.0, 500.0)
        ours = _loads(plates, air, to_sun, at_one_au * light)
        theirs = np.array([sample[name] for name in names])
        # A torque that cancels, or a force on no facet, has no size of its own to compare with.
        sizes = np.linalg.norm(theirs, axis=1)
        sizes = np.maximum(sizes, [0, 1e-6 * sizes[0], 0, 1e-6 * sizes[2]]) + 1e-300
        errors.append(np.linalg.norm(ours - theirs, axis=1) / sizes)
    for name, error in zip(names, np.max(errors, axis=0), strict=True):
        yield f"{name}, relative", error, tolerance


def sentman(data):
    given = data["parameters"]
    speed, gas_constant = given["speed_m_s"], GAS_CONSTANT / (1e-3 * given["molar_mass_g_mol"])
    wall = {"accommodation": given["accommodation"], "wall_temperature_K": given["wall_K"]}
    plate = {"area_m2": 1, "normal": [1, 0, 0], "centre_m": [0, 0, 0], "specular": 0, "diffuse": 0}
    plates = _plates([plate | wall])

    def coefficients(angle):
        c, s = cos(angle), sin(angle)
        air = Air(2.0 / speed**2, (speed * c, speed * s, 0.0), float(given["air_K"]), gas_constant)
        pressure, shear, _ = -_loads(plates, air)[0]
        drag, lift = pressure * c + shear * s, pressure * s - shear * c
        return {"cp": pressure, "ctau": shear, "cd": drag, "cl": lift}

    pairs = [(coefficients(radians(one["angle_deg"])), one) for one in data["samples"]]
    for name in ("cp", "ctau", "cd", "cl"):
        errors = [abs(ours[name] - theirs[name]) for ours, theirs in pairs]
        yield name, np.max(errors), data["tolerance"]
    if "sphere_cd" in data:
        nodes, weights = np.polynomial.legendre.leggauss(400)
        sphere = 2.0 * weights @ [coefficients(np.arccos(node))["cd"] for node in nodes]
        yield "sphere_cd", abs(sphere - data["sphere_cd"]), data["tolerance"]


def _panel(given, angle):
    h1, _, h3 = np.array(given["hinge_axes_rows"], float)
    hinge = {"stiffness_N_m_rad": given["k_N_m_rad"], "damping_N_m_s_rad": given["c_N_m_s_rad"]}
    centre = (given["hinge_m"] - given["d_m"] * h1).tolist()
    side = -1.0 if given["d_m"] < 0 else 1.0  # The same turn then moves the centre the other way.
    return {
        "axis": (-h1).tolist(),
        "normal": (side * h3).tolist(),
        "position_m": centre,
        "mass_kg": given["mass_kg"],
        "length_m": 1,
        "width_m": 1,
        "specular": 0,
        "diffuse": 0,
        "hinge": hinge | {"position_m": given["hinge_m"], "angle_deg": degrees(angle)},
    }


def _slosh(given, offset):
    spring = {"stiffness_N_m": given["k_N_m"], "damping_N_s_m": given["c_N_s_m"]}
    place = {"position_m": given["rest_m"], "axis": given["axis"], "offset_m": offset}
    return {"mass_kg": given["mass_kg"]} | spring | place


def _wheel(given, speed):
    return {
        "axis": given["axis"],
        "rotor_inertia_kg_m2": given["spin_inertia_kg_m2"],
        "initial_momentum_N_m_s": given["spin_inertia_kg_m2"] * speed,
        "max_torque_mN_m": 1e9,
        "max_momentum_N_m_s": 1e9,
        "coulomb_friction_mN_m": 1e3 * given["coulomb_N_m"],
        "viscous_friction_N_m_s": given["viscous_N_m_s"],
        "linear_below_rad_s": max(given["linear_below_rad_s"], 0),
    }


def _scenario(given, first):
    """The origin is the hub's centre of mass. Inertias are put in after loading, which would refuse
    some that the equations can fly."""
    hub, joints = given["hub"], first.get("joint", [])
    panels = list(map(_panel, given.get("panels", []), joints))
    slosh = list(map(_slosh, given.get("slosh", []), joints[len(panels) :]))
    wheels = map(_wheel, given.get("wheels", []), first.get("wheel_speed_rad_s", []))
    mass = hub["mass_kg"] + sum(one["mass_kg"] for one in panels + slosh)
    moments = (one["mass_kg"] * np.array(one["position_m"]) for one in panels + slosh)
    centre = sum(moments, np.zeros(3)) / mass
    body = {"mass_kg": mass, "propellant_kg": sum(one["mass_kg"] for one in slosh)}
    body |= {"centre_of_mass_m": centre.tolist(), "inertia_kg_m2": (1e12 * np.eye(3)).tolist()}
    settings = {"body": body, "steps.attitude_s": 1e-4}
    for table, parts in {"panels": panels, "slosh": slosh, "wheels": wheels}.items():
        settings[table] = {f"{table}{number}": one for number, one in enumerate(parts)}
    scenario = scenario_with(settings, BARE)
    offset = hub["mass_kg"] * (centre @ centre * np.eye(3) - np.outer(centre, centre))
    inertia = {"inertia_kg_m2": (hub["inertia_kg_m2"] + offset).tolist()}
    moments = (one["inertia_diagonal_kg_m2"] for one in given.get("panels", []))
    panels = {
        name: panel.model_copy(update={"inertia_kg_m2": next(moments)})
        for name, panel in scenario.panels.items()
    }
    tables = {"body": scenario.body.model_copy(update=inertia), "panels": panels}
    return type(scenario).model_construct(**dict(scenario) | tables)


@kernel
def _fly(vehicle, histories, step_ns, ticks, motion):
    """`motion` has the position and the velocity of the centre of mass, without gravity."""
    torque = vector(vehicle.body[0].user_torque)
    for _ in range(ticks):
        delta_v, delta_r, _ = push(vehicle, step_ns, torque, histories, 0)
        coasted = add_scaled(vector(motion[0]), 1e-9 * step_ns, vector(motion[1]))
        store(motion[0], add(coasted, delta_r))
        store(motion[1], add(vector(motion[1]), delta_v))


def _hub_from_centre(body, centre_at_rest):
    arm = -(centre_at_rest + body["centre_shift"])
    moving = np.cross(body["rate"], arm) - body["centre_shift_rate"]
    return rotation(body["q_body_from_inertial"]).inv().apply([arm, moving])


def _flown(given, samples, step_s):
    first, scenario = samples[0], _scenario(given, samples[0])
    vehicle, centre = Flight(scenario).vehicle, np.array(scenario.body.centre_of_mass_m)
    body, wheels, force = vehicle.body[0], vehicle.actuators.wheels, given.get("force_N", ZERO)
    body["q_body_from_inertial"] = np.multiply(first["quaternion"], [1, -1, -1, -1])
    body["rate"], body["user_force"] = first["rate_rad_s"], force
    body["user_torque"] = given.get("torque_N_m", ZERO) - np.cross(centre, force)
    body["is_coupled"] = True  # The references couple even a wheel without friction.
    vehicle = vehicle._replace(
        parts=parts_of(vehicle.parts.joints, wheels, vehicle.actuators.thrusters)
    )
    wheels["setting"] = [one["motor_N_m"] for one in given.get("wheels", [])]
    compiled(take_shape)(vehicle, (1.0, 0.0, 0.0), True)
    histories = ByKind(*(np.zeros((1, len(devices), 0)) for devices in vehicle.actuators))
    motion = [first["hub_position_m"], first["hub_velocity_m_s"]] - _hub_from_centre(body, centre)
    for before, sample in zip([first, *samples], samples, strict=False):
        span_ns = round(1e9 * (sample["t_s"] - before["t_s"]))
        ticks = ceil(span_ns / (1e9 * step_s) - 1e-9)
        # No wheel has noise, but each draws a number in every tick.
        noise, wheels["next_draw"] = np.zeros(ticks + 1), 0
        step_ns, longer = divmod(span_ns, max(ticks, 1))
        for each_ns, count in ((step_ns + 1, longer), (step_ns, ticks - longer)):
            compiled(_fly)(vehicle._replace(noise=noise), histories, each_ns, count, motion)
        position, velocity = motion + _hub_from_centre(body, centre)
        quaternion = body["q_body_from_inertial"] * [1, -1, -1, -1]
        yield {
            "quaternion": quaternion * np.copysign(1, quaternion @ sample["quaternion"]),
            "rate_rad_s": body["rate"].copy(),
            "hub_position_m": position,
            "hub_velocity_m_s": velocity,
            "joint": vehicle.parts.joints["deflection"].copy(),
            "wheel_speed_rad_s": wheels["momentum"] / wheels["inertia"],
        }


def dynamics(data, step_s=None):
    samples, given = data["samples"], data["parameters"]
    for name, tables in (("joint", ["panels", "slosh"]), ("wheel_speed_rad_s", ["wheels"])):
        count = sum(len(given.get(table, [])) for table in tables)
        if any(len(sample.get(name, [])) != count for sample in samples):
            raise ValueError(f'each sample needs {count} numbers in "{name}"')
    stated = {name for name, values in samples[0].items() if name != "t_s" and np.size(values)}
    if unchecked := sorted(stated - data["tolerance"].keys()):
        raise ValueError(f'"{unchecked[0]}" has samples but no tolerance')
    fastest = max(sqrt(np.dot(one["rate_rad_s"], one["rate_rad_s"])) for one in samples)
    step_s = step_s or min(_LONGEST_STEP_S, _MOST_TURN_RAD / max(fastest, 1e-9))
    flown = list(_flown(given, samples, step_s))
    for name, tolerance in data["tolerance"].items():
        ours, theirs = (np.array([one[name] for one in rows]) for rows in (flown, samples))
        yield name, np.abs(ours - theirs).max(initial=0.0), tolerance


def compare(data, step_s=None):
    """Raises `LookupError`, `TypeError` or `ValueError` for a file that it cannot take."""
    if not data["samples"] or data["tolerance"] == {}:
        raise ValueError("it needs samples and tolerances")
    if "facets" in data["parameters"]:
        found = facets(data)
    else:
        found = sentman(data) if "accommodation" in data["parameters"] else dynamics(data, step_s)
    return [(what, float(difference), float(limit)) for what, difference, limit in found]
