"""The compiled loop: dynamics, sensors, the flight core and actuators, with no interpreter."""

from math import isfinite
from typing import NamedTuple

from fsw.declarations import TIME, Field, Record
from sil.environment.forces import Forces, tables_serve
from sil.environment.geodesy import height
from sil.numerics.kernels import Array, Layout, Row, call_c, kernel
from sil.numerics.vectors import (
    Vector,
    dot,
    norm,
    quaternion,
    store,
    store_quaternion,
    vector,
)
from sil.simulation.spacecraft import Vehicle, keep_shape, loads_at_midtick, meet, push
from sil.vehicle.actuators import ByKind, corrupt_drives, take_commands
from sil.vehicle.faults import NOTHING, corrupt
from sil.vehicle.gusts import advance_gusts
from sil.vehicle.motion.attitude import take_target
from sil.vehicle.motion.limits import FASTEST_TURN_RAD
from sil.vehicle.motion.orbit import begin_arc, note_sun_and_air, translate
from sil.vehicle.motion.surroundings import disturbance_torque, watch_lag
from sil.vehicle.outputs import Output, read_message
from sil.vehicle.power import settle, supply, switch_loads
from sil.vehicle.sensors import sample_sensors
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


class Link(NamedTuple):
    """The way to a flight core."""

    core: int
    commands: ByKind
    """The `Output` that commands each kind of actuator."""
    attitude_target: Output
    load_switches: Output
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
    while body.has_battery and read_message(link.load_switches, link.core, read):
        switch_loads(vehicle.battery[0], link.load_switches[1][0])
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
        disturbance = loads_at_midtick(vehicle, (into_arc + 0.5) / clock.orbit_ticks, step_s)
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
        keep_shape(vehicle, forces, seconds, 1e-9 * clock.step_ns, into_arc == 0)
        if into_arc == 0:
            begin_arc(arc, body, forces, magnetic, seconds)
            if len(vehicle.plates):
                note_sun_and_air(arc, body, forces, seconds)
        if len(vehicle.gusts):
            advance_gusts(vehicle.gusts[0], vehicle.noise)
        meet(vehicle, into_arc / clock.orbit_ticks, attitude, position)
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
