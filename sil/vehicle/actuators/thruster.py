"""What a thruster does in a tick."""

from math import floor, inf, sqrt

from fsw.declarations import messages
from sil.numerics.kernels import Array, Layout, Row, kernel
from sil.numerics.vectors import ZERO, add_scaled, vector
from sil.vehicle.actuators.base import ActuatorKind, Effect, Tick
from sil.vehicle.actuators.thruster_spec import DATA_SHEET, ThrusterSpec
from sil.vehicle.draws import draw
from sil.vehicle.faults import ErrorForm
from sil.vehicle.power import has_thrust_power

THRUSTER: Layout = [
    ("direction", "f8", 3),
    ("torque_per_thrust", "f8", 3),
    ("min_thrust", "f8"),
    ("max_thrust", "f8"),
    ("start_up_ns", "i8"),
    ("min_off_ns", "i8"),
    ("rated_min_thrust", "f8"),
    ("rated_max_thrust", "f8"),
    ("rated_off_ns", "i8"),
    ("idle_flow", "f8"),
    ("flow_slope", "f8"),
    ("resolution", "f8"),
    ("max_change", "f8"),  # The largest change of thrust in one tick.
    ("lag_decay", "f8"),  # The share of a change that is still to come at the tick's end.
    ("mean_lag_decay", "f8"),  # The mean of that share over the tick.
    ("drift_decay", "f8"),
    ("drift_step_sigma", "f8"),
    ("gain", "f8"),
    ("noise_density", "f8"),
    ("firing_sigma", "f8"),
    ("full_power", "f8"),
    ("start_up_power", "f8"),
    ("power_slope", "f8"),
    ("boost", "f8"),  # What full heat adds to the thrust, as a share of it.
    ("warm_up", "f8"),  # Zero without a heater.
    ("cool_down", "f8"),
    ("heater_power", "f8"),
    ("heat", "f8"),  # From 0, cold, to 1.
    ("is_heating", "?"),
    ("was_heating", "?"),
    ("setting", "f8"),
    ("time_left_ns", "i8"),
    ("is_commanded_on", "?"),
    ("is_running", "?"),  # Starting up or firing. With a fault, it may differ from the command.
    ("off_time_left_ns", "i8"),
    ("start_up_left_ns", "i8"),
    ("is_firing", "i8"),
    ("level", "f8"),
    ("drift", "f8"),
    ("firing_error", "f8"),
    ("firing_impulse", "f8"),
    # When in the last tick it fired, and how strongly.
    *((name, "f8") for name in ("pulse_start", "pulse_end", "pulse_thrust")),
]

THRUST, IGNITIONS, FINISHED_IMPULSE, POWER, ON_TIME, PROPELLANT, HEATINGS, HISTORY_COLUMNS = range(
    8
)
"""What is noted of each thruster for each tick. Thrust and power are means over the tick."""


@kernel
def is_any_firing(history: Array, listed: Array) -> bool:
    """Whether any of the listed thrusters fires in this tick of the history."""
    on_time = 0.0
    for index in listed:
        on_time += history[index, ON_TIME]
    return on_time > 0.0


@kernel
def command_thrusters(thrusters: Array, command: Row) -> int:
    """Returns how many of the values were not finite, out of range, or within an off-time."""
    bad = 0
    for index in range(len(thrusters)):
        thruster, thrust = thrusters[index], command.thrust_N[index]
        on_time_s = command.on_time_s[index]
        is_rated = thruster.rated_min_thrust <= thrust <= thruster.rated_max_thrust
        bad += not (thrust == 0.0 or is_rated)
        bad += not 0.0 <= on_time_s < inf
        thruster.time_left_ns = 0
        thruster.is_heating = thruster.warm_up > 0.0 and (command.heaters >> index) & 1 == 1
        if thrust > 0.0 and on_time_s > 0.0:
            unknown_ns = max(thruster.min_off_ns - thruster.rated_off_ns, 0)
            bad += thruster.off_time_left_ns > unknown_ns and not thruster.is_commanded_on
            if thruster.resolution > 0.0:
                steps = min(thrust, thruster.max_thrust) / thruster.resolution
                thrust = thruster.resolution * floor(steps + 0.5)
            thruster.setting = min(max(thrust, thruster.min_thrust), thruster.max_thrust)
            thruster.time_left_ns = int(1e9 * min(on_time_s, 1e9) + 0.5)
    return bad


@kernel
def _heat(thruster: Row, is_heating: bool, step_s: float) -> float:
    """Advances the heater by a tick, and returns the mean thrust as a multiple of the cold
    thrust."""
    before = thruster.heat
    if is_heating:
        thruster.heat = min(before + step_s / thruster.warm_up, 1.0)
    elif before > 0.0:
        thruster.heat = max(before - step_s / thruster.cool_down, 0.0)
    thruster.was_heating = is_heating
    return float(1.0 + 0.5 * thruster.boost * (before + thruster.heat))


@kernel
def _start_up(thruster: Row, commanded_ns: int, running_ns: int, step_ns: int) -> int:
    """Moves the start-up and the off-time on by a tick, and returns how much of its running time
    passes without thrust. A thruster that is switched on too soon waits out its off-time first."""
    if running_ns > 0 and not thruster.is_running:
        too_soon_ns = 0 if thruster.is_commanded_on else thruster.off_time_left_ns
        thruster.start_up_left_ns = too_soon_ns + thruster.start_up_ns
    idle_ns = min(thruster.start_up_left_ns, running_ns)
    thruster.start_up_left_ns -= idle_ns
    off_time_ns = thruster.min_off_ns if commanded_ns > 0 else thruster.off_time_left_ns
    thruster.off_time_left_ns = max(off_time_ns - (step_ns - commanded_ns), 0)
    thruster.is_commanded_on = commanded_ns == step_ns
    thruster.is_running = running_ns == step_ns
    return int(idle_ns)


@kernel
def _fire(thruster: Row, body: Row, level: float, on_s: float, noise: Array) -> tuple[float, float]:
    """The cold impulse of part of a tick (Garulli et al. 2011, eqs 5 and 14), and the propellant
    that leaves."""
    if not thruster.is_firing:
        thruster.is_firing, thruster.level = 1, level
        thruster.firing_error = thruster.firing_sigma * draw(noise, thruster)
    aim = min(
        max(level, thruster.level - thruster.max_change), thruster.level + thruster.max_change
    )
    level = aim + thruster.mean_lag_decay * (thruster.level - aim)
    thruster.level = aim + thruster.lag_decay * (thruster.level - aim)
    if thruster.drift_step_sigma > 0.0:
        change = thruster.drift_step_sigma * draw(noise, thruster)
        thruster.drift = thruster.drift_decay * thruster.drift + change
    impulse = max(level + thruster.firing_error + thruster.drift, 0.0) * on_s
    impulse += thruster.noise_density * sqrt(on_s) * draw(noise, thruster)
    used = thruster.idle_flow * on_s + thruster.flow_slope * impulse
    if used >= body.propellant:
        impulse *= body.propellant / used
        used = body.propellant
    body.propellant -= used
    body.mass -= used
    return float(impulse), float(used)


@kernel
def _has_power(thruster: Row, body: Row, power: float, heater_power: float, share: float) -> bool:
    """A thruster starts only if it could have the power for its start-up and for its thrust.
    `share` is that of the tick for which it is to run."""
    peak = power if thruster.is_firing else max(power, thruster.start_up_power)
    return share == 0.0 or has_thrust_power(body, peak + heater_power, share * peak + heater_power)


@kernel
def _drive(thruster: Row, step_ns: int) -> tuple[float, float]:
    return thruster.gain * thruster.setting, min(thruster.time_left_ns / step_ns, 1.0)


@kernel
def _fire_all(thrusters: Array, tick: Tick) -> Effect:
    """A firing that starts or ends inside the tick counts for exactly its length."""
    body, step_ns, noise, history = tick.body, tick.step_ns, tick.noise, tick.history
    step_s = 1e-9 * step_ns
    total = integral = torque = ZERO
    for index in range(len(thrusters)):
        thruster = thrusters[index]
        level, commanded_ns = thruster.gain * thruster.setting, min(thruster.time_left_ns, step_ns)
        thruster.time_left_ns -= commanded_ns
        running_ns = commanded_ns
        if thruster.fault_count:
            level, running_ns = thruster.drive[0], int(thruster.drive[1] * step_ns + 0.5)
        power = thruster.full_power + thruster.power_slope * (
            thruster.setting - thruster.max_thrust
        )
        heater_power = thruster.heater_power
        is_heating = thruster.is_heating and has_thrust_power(body, heater_power, heater_power)
        heater_power *= is_heating
        if body.propellant <= 0.0 or not _has_power(
            thruster, body, power, heater_power, running_ns / step_ns
        ):
            running_ns = 0
        history[index, IGNITIONS] = 1.0 if running_ns > 0 and not thruster.is_running else 0.0
        idle_ns = _start_up(thruster, commanded_ns, running_ns, step_ns)
        idle_s, on_s = 1e-9 * idle_ns, 1e-9 * (running_ns - idle_ns)
        impulse = finished = used = 0.0
        history[index, HEATINGS] = 1.0 if is_heating and not thruster.was_heating else 0.0
        heat_gain = _heat(thruster, is_heating, step_s)
        thruster.pulse_start, thruster.pulse_end = idle_s, 1e-9 * running_ns
        if on_s > 0.0:
            impulse, used = _fire(thruster, body, level, on_s, noise)
            impulse *= heat_gain
            thruster.firing_impulse += impulse
            thruster.pulse_thrust = impulse / on_s
            body.delta_v += impulse / (body.mass + 0.5 * used)
            direction = vector(thruster.direction)
            total = add_scaled(total, impulse, direction)
            integral = add_scaled(integral, impulse * (step_s - idle_s - 0.5 * on_s), direction)
            torque = add_scaled(torque, impulse / step_s, vector(thruster.torque_per_thrust))
        if running_ns < step_ns:
            finished, thruster.firing_impulse = thruster.firing_impulse, 0.0
            thruster.is_firing = 0
        history[index, THRUST] = impulse / step_s
        history[index, FINISHED_IMPULSE] = finished
        energy = power * on_s + thruster.start_up_power * idle_s
        history[index, POWER] = energy / step_s + heater_power
        if body.has_battery:
            body.drawn_power += max(history[index, POWER], 0.0)
        history[index, ON_TIME] = on_s
        history[index, PROPELLANT] = used
    return Effect(total, integral, torque, ZERO)


KIND = ActuatorKind(
    table="thrusters",
    spec=ThrusterSpec,
    layout=THRUSTER,
    topic="thruster_command",
    message=messages()["ThrusterCommand"],
    command=command_thrusters,
    drive=_drive,
    act=_fire_all,
    error=ErrorForm("size_mN", 1e-3, 1),
    draws_per_tick=3,
    history_columns=HISTORY_COLUMNS,
    data_sheet=DATA_SHEET,
)
