"""The compiled loop: dynamics, sensors, the flight core and actuators, with no interpreter."""

from math import isfinite
from typing import NamedTuple

from fsw.declarations import TIME, Field, Record
from sil.environment.forces import Forces, sun_position, tables_serve
from sil.environment.geodesy import height
from sil.numerics.kernels import Array, Layout, Row, call_c, kernel
from sil.numerics.vectors import (
    Quaternion,
    Vector,
    add,
    add_scaled,
    conjugate,
    dot,
    norm,
    normalised,
    quaternion,
    rotate,
    scale,
    store,
    store_quaternion,
    subtract,
    turned,
    unit,
    vector,
)
from sil.vehicle.actuators import ByKind, act, corrupt_drives, take_commands
from sil.vehicle.actuators.base import pure_torque
from sil.vehicle.faults import NOTHING, Faults, corrupt
from sil.vehicle.gusts import advance_gusts
from sil.vehicle.motion.attitude import take_target, turn, turn_steadily
from sil.vehicle.motion.limits import DRIVE_TURN_RAD, FASTEST_TURN_RAD, TUMBLING_RAD_S
from sil.vehicle.motion.orbit import begin_arc, note_sun_and_air, translate
from sil.vehicle.motion.shape import reshape
from sil.vehicle.motion.substeps import Parts, gauge_modes
from sil.vehicle.motion.surroundings import disturbance_torque, meet_surroundings, watch_lag
from sil.vehicle.outputs import Output, read_message
from sil.vehicle.power import settle, supply
from sil.vehicle.sensors import Groups, sample_sensors
from sil.vehicle.sensors.base import Scene

SPAN_DONE, NEEDS_TABLES, WOKEN, EMPTIED = range(4)
"""The reasons for which `advance` returns from a flight that has not failed."""
REENTERED, NOT_FINITE, TOO_FAST, TOO_STIFF, CORE_FAILED, CALLBACK_FAILED = range(4, 10)
"""The reasons for which it returns from a flight that cannot go on."""

CLOCK: Layout = [
    ("tick", "i8"),
    ("epoch_ns", "i8"),
    ("step_ns", "i8"),
    ("orbit_ticks", "i8"),
    ("frame_ticks", "i8"),
    ("history_start", "i8"),  # The tick of the history's first row.
    ("reentry_height", "f8"),
    ("ends_at_empty_tank", "?"),
    ("callback", "i8"),  # See `Callbacks.address`.
    ("callback_tick", "i8"),
]

WATCH: Layout = [
    ("output", "i8"),
    ("address", "i8"),  # Of the buffer, which is `size` bytes long.
    ("size", "i8"),
    ("wakes", "?"),  # Whether a message ends the span.
    ("count", "i8"),  # The messages that the last frame left in the buffer.
]
"""A topic that the loop reads after each frame, on behalf of Python code."""

STATE = Record(
    "TrueState",
    "The true state at a tick.",
    False,
    (
        TIME,
        Field("position_m", "m", "GCRF", "Position", 3),
        Field("velocity_m_s", "m/s", "GCRF", "Velocity", 3),
        Field("q_body_from_inertial", "", "body from GCRF", "Attitude", 4),
        Field("rate_rad_s", "rad/s", "body", "Inertial rate", 3),
        Field("wheel_momentum_N_m_s", "N m s", "body", "Momentum in the wheels", 3),
        Field("mass_kg", "kg", "", "Mass, propellant included"),
        Field("height_m", "m", "", "Height above the ellipsoid, to about 100 m"),
        Field("drag_N", "N", "", "Size of the drag force"),
        Field("delta_v_m_s", "m/s", "", "Delta-v so far, summed over all thrusters"),
        Field("felt_m_s2", "m/s^2", "body", "Specific force, as a mean over the step", 3),
        Field("disturbance_N_m", "N m", "body", "The environment's torque", 3),
        Field(
            "bad_commands",
            "",
            "",
            "Commanded values so far that were outside the actuators' limits",
        ),
    ),
)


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


class Link(NamedTuple):
    """The way to a flight core."""

    core: int
    commands: ByKind
    """The `Output` that commands each kind of actuator."""
    attitude_target: Output
    watches: Array


class History(NamedTuple):
    """The truth at every tick of the current batch."""

    states: Array
    actuators: ByKind
    """What each kind has noted, by tick, device and column."""
    used_kg: Array
    """What all kinds together took from the tank."""
    power: Array
    """What the power system has noted. It has no columns without a battery."""
    joints: Array
    """Each joint's deflection and its rate, by tick and joint."""


@kernel
def _take_commands(vehicle: Vehicle, link: Link, read: int, time_ns: int) -> None:
    body = vehicle.body[0]
    while body.is_ideal and read_message(link.attitude_target, link.core, read):
        body.bad_commands += take_target(body, link.attitude_target[1][0], time_ns)
    body.bad_commands += take_commands(vehicle.actuators, link.commands, link.core, read)


@kernel
def _read_watches(watches: Array, core: int, read: int) -> bool:
    """Returns whether a message came that ends the span."""
    is_woken = False
    for index in range(len(watches)):
        watch = watches[index]
        watch.count = call_c(read, (core, watch.output, watch.address, watch.size))
        is_woken |= watch.wakes and watch.count > 0
    return is_woken


@kernel
def _publish_samples(vehicle: Vehicle, clock: Row, publish: int, core: int) -> None:
    """Publishes each new sample that its sensor's faults let through."""
    for index in range(len(vehicle.outlets)):
        outlet, sample = vehicle.outlets[index], vehicle.samples[index]
        is_off = outlet.needs_power and vehicle.body[0].is_blacked_out != 0
        valid_tick = clock.tick if outlet.has_sample and not is_off else NOTHING
        outlet.has_sample = False
        if outlet.fault_count:
            first, count = outlet.first_fault, outlet.fault_count
            valid_tick = corrupt(
                vehicle.faults, first, count, sample, clock.tick, valid_tick, vehicle.noise
            )
        if valid_tick != NOTHING:
            time_ns = clock.epoch_ns + valid_tick * clock.step_ns
            call_c(publish, (core, outlet.input, time_ns, sample.ctypes.data, outlet.size))


@kernel
def _note_state(state: Row, body: Row, time_ns: int, disturbance: Vector) -> None:
    state.time_ns = time_ns
    store(state.position_m, vector(body.position))
    store(state.velocity_m_s, vector(body.velocity))
    store_quaternion(state.q_body_from_inertial, quaternion(body.q_body_from_inertial))
    store(state.rate_rad_s, vector(body.rate))
    store(state.wheel_momentum_N_m_s, vector(body.wheel_momentum))
    state.mass_kg = body.mass
    state.height_m = height(vector(body.position))
    state.drag_N = norm(vector(body.drag_force))
    store(state.disturbance_N_m, disturbance)
    state.delta_v_m_s = body.delta_v
    state.bad_commands = body.bad_commands


@kernel
def _check_health(body: Row, clock: Row) -> int:
    position, rate = vector(body.position), vector(body.rate)
    if not isfinite(dot(position, vector(body.velocity)) + dot(rate, rate) + body.unfollowed_rate):
        return NOT_FINITE
    if height(position) < clock.reentry_height:
        return REENTERED
    if body.unfollowed_rate > 0.0:
        return TOO_STIFF
    return TOO_FAST if 1e-9 * clock.step_ns * norm(rate) > FASTEST_TURN_RAD else SPAN_DONE


@kernel
def take_shape(vehicle: Vehicle, to_sun: Vector, is_first: bool) -> None:
    body = vehicle.body[0]
    reshape(body, vehicle.panels, vehicle.parts.joints, to_sun, is_first)
    if body.is_coupled:
        gauge_modes(body, vehicle.parts)


@kernel
def _meet(vehicle: Vehicle, share: float, attitude: Quaternion, position: Vector) -> None:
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
def _loads_at_midtick(vehicle: Vehicle, share: float, step_s: float) -> Vector:
    """Loads that depend on the attitude lag it by half a tick if they are taken at the tick's
    start, and so drive up any swing that nothing damps. Returns the disturbance torque."""
    body = vehicle.body[0]
    attitude = _attitude_midway(body, step_s)
    position = add_scaled(vector(body.position), 0.5 * step_s, vector(body.velocity))
    _meet(vehicle, share, attitude, position)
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


@kernel
def _move(vehicle: Vehicle, clock: Row, history: History, time_ns: int) -> None:
    """Notes the state, and advances it by one tick."""
    body, step_s, joints = vehicle.body[0], 1e-9 * clock.step_ns, vehicle.parts.joints
    row, into_arc = clock.tick - clock.history_start, clock.tick % clock.orbit_ticks
    attitude, propellant = quaternion(body.q_body_from_inertial), body.propellant
    disturbance = disturbance_torque(body, attitude, vector(body.position))
    _note_state(history.states[row], body, time_ns, disturbance)
    for index in range(len(joints)):
        history.joints[row, index, 0] = joints[index].deflection
        history.joints[row, index, 1] = joints[index].rate
    if body.loads_at_midtick:
        disturbance = _loads_at_midtick(vehicle, (into_arc + 0.5) / clock.orbit_ticks, step_s)
    elif not body.is_ideal:
        watch_lag(body, disturbance, step_s)
    delta_v, delta_r, felt = push(vehicle, clock.step_ns, disturbance, history.actuators, row)
    translate(vehicle.arc[0], body, (into_arc + 1) / clock.orbit_ticks, step_s, delta_v, delta_r)
    store(history.states[row].felt_m_s2, felt)
    history.used_kg[row] = propellant - body.propellant
    if body.has_battery:
        settle(vehicle.battery[0], body, step_s, history.power[row])


@kernel
def advance(
    end_tick: int,
    clocks: Array,
    vehicle: Vehicle,
    forces: Forces,
    magnetic: Array,
    history: History,
    link: Link,
    publish: int,
    step: int,
    read: int,
) -> int:
    """Flies until `end_tick` or until Python is needed. A later call carries on from there."""
    clock, body, arc = clocks[0], vehicle.body[0], vehicle.arc[0]
    sky_start_s = forces.settings[0].sky_start_s
    while clock.tick < end_tick:
        tick = clock.tick
        health = _check_health(body, clock)
        if health != SPAN_DONE:
            return health
        time_ns, seconds = clock.epoch_ns + tick * clock.step_ns, tick * clock.step_ns / 1e9
        into_arc = tick % clock.orbit_ticks
        attitude, position = quaternion(body.q_body_from_inertial), vector(body.position)
        if into_arc == 0 and not tables_serve(forces, seconds, arc.length_s, position):
            return NEEDS_TABLES
        held_s = (
            _drives_hold_s(body, arc.length_s, 1e-9 * clock.step_ns) if body.has_drives else 0.0
        )
        if into_arc == 0 or 0.0 < held_s < arc.length_s:
            to_sun = unit(subtract(sun_position(forces, seconds), position))
            facing = _attitude_midway(body, held_s) if held_s > 0.0 else attitude
            take_shape(vehicle, rotate(facing, to_sun), tick == 0)
        if into_arc == 0:
            begin_arc(arc, body, forces, magnetic, seconds)
            if len(vehicle.plates):
                note_sun_and_air(arc, body, forces, seconds)
        if len(vehicle.gusts):
            advance_gusts(vehicle.gusts[0], vehicle.noise)
        _meet(vehicle, into_arc / clock.orbit_ticks, attitude, position)
        if body.has_battery:
            supply(vehicle.battery[0], body, vehicle.plates, 1e-9 * clock.step_ns)
        if clock.callback and tick == clock.callback_tick:
            clock.callback_tick = call_c(clock.callback, (tick,))
            if clock.callback_tick < 0:
                return CALLBACK_FAILED

        hardware = vehicle.actuators, vehicle.plates, vehicle.battery
        scene = Scene(seconds, body, *hardware, forces.sky, sky_start_s, vehicle.noise)
        sample_sensors(vehicle.sensors, scene, tick, vehicle.outlets)
        _publish_samples(vehicle, clock, publish, link.core)
        is_woken = False
        if tick % clock.frame_ticks == 0:
            if call_c(step, (link.core, time_ns)) < 0:
                return CORE_FAILED
            _take_commands(vehicle, link, read, time_ns)
            is_woken = _read_watches(link.watches, link.core, read)

        if len(vehicle.faults.records):
            corrupt_drives(vehicle.actuators, vehicle.faults, tick, clock.step_ns, vehicle.noise)

        _move(vehicle, clock, history, time_ns)
        clock.tick += 1
        if is_woken:
            return WOKEN
        if clock.ends_at_empty_tank and body.propellant <= 0.0:
            return EMPTIED
    return SPAN_DONE
