"""The gains and thresholds of attitude control, slews, modes and power.
docs/internals/derived-values.md gives the reasons."""

from math import inf, isfinite, radians, sqrt, tau

from sil.scenario.derived.figures import Figures
from sil.scenario.derived.rule import FROZEN_SENSORS, Rule, Rules, stated_or
from sil.scenario.design import Underivable
from sil.vehicle.structure.layout import springs_of

_LAG_AT_CROSSOVER_RAD = 0.42
_LINEAR_RANGE_RAD = radians(0.5)
_FASTEST_SLEW_RAD_S = 0.05
_WORST_TUMBLE_RAD_S = radians(10.0)


def _gains(figures: Figures, crossover: float) -> tuple[list[float], list[float], list[float]]:
    """On the angle, the rate and the integral."""
    moments = figures.moments_kg_m2
    angle, rate, integral = (
        [moment * factor for moment in moments]
        for factor in (crossover**2 / 3.0, crossover, crossover**3 / 36.0)
    )
    return angle, rate, integral


def _crossover(figures: Figures) -> float:
    """The highest that the loop's delay, the torque, the gyro's noise and any joints allow."""
    period_s, window_s, turning = (
        figures.loop_period_s,
        figures.rate_window_s,
        figures.turning_rad_s2,
    )
    walks = (one.angle_random_walk_rad_sqrt_s for one in figures.sensors("gyro"))
    noise_rad_s = max(walks, default=0.0) / sqrt(window_s)
    crossover = min(
        2.0 * _LAG_AT_CROSSOVER_RAD / (period_s + window_s),
        sqrt(3.0 * turning / _LINEAR_RANGE_RAD),
        0.1 * turning / noise_rad_s if noise_rad_s else inf,
    )
    if not springs_of(figures.design):
        return crossover
    from sil.scenario.sampled_loop import Loop, is_stable  # Slow to import.

    for _ in range(40):
        angle, rate, integral = _gains(figures, crossover)
        if is_stable(figures.design, Loop(angle, rate, period_s, window_s, integral), 2.0):
            return crossover
        crossover *= 0.8
    raise Underivable("no gain keeps the flexible modes stable at this period")


def _integral_gains(figures: Figures) -> list[float]:
    if figures.task.angle_gain_N_m_rad and figures.task.rate_gain_N_m_s_rad:
        return [0.0, 0.0, 0.0]
    return _gains(figures, _crossover(figures))[2]


def _flown_crossover(figures: Figures) -> float:
    """That of the spacecraft's controller, which guidance must not outrun."""
    if (control := figures.task_of_type("attitude_control")) is None:
        slow = figures.task_of_type("thruster_attitude")
        if slow is None:
            return _LAG_AT_CROSSOVER_RAD / float(figures.task.period_s)
        return 2.0 * float(stated_or(slow, "bandwidth_rad_s", _thruster_bandwidth))
    if not (stated := control.task.rate_gain_N_m_s_rad) or not all(stated):
        return _crossover(control)
    return float(min(gain / own for gain, own in zip(stated, control.moments_kg_m2, strict=True)))


def _slew_rate(figures: Figures) -> float:
    # Only the activities slow down by themselves while the wheels hold other momentum.
    share = 0.7 if figures.task.type == "activities" else 0.4
    capacity = share * figures.wheel_capacity_N_m_s
    by_actuators = (
        capacity / figures.most_moment_kg_m2 if capacity else 0.3 * sqrt(figures.turning_rad_s2)
    )
    by_period = 0.2 / float(figures.task.period_s)
    return min(0.85 * figures.tracker_rate_rad_s, by_actuators, by_period, _FASTEST_SLEW_RAD_S)


def _own_slew_rate(figures: Figures) -> float:
    return float(stated_or(figures, "max_slew_rate_rad_s", _slew_rate))


def _slew_acceleration(figures: Figures) -> float:
    ramp_s = 5.0 / _flown_crossover(figures)
    return min(0.5 * figures.turning_rad_s2, _own_slew_rate(figures) / ramp_s)


def _settling(figures: Figures) -> float:
    acceleration = stated_or(figures, "max_slew_acceleration_rad_s2", _slew_acceleration)
    ramp_s = _own_slew_rate(figures) / acceleration
    return float(min(max(15.0 / _flown_crossover(figures), 2.5 * ramp_s), 1e4))


def _closing_rate(figures: Figures) -> float:
    return min(_slew_rate(figures), 1.5 * figures.turning_rad_s2 / _flown_crossover(figures))


def _tumbling_rate(figures: Figures) -> float:
    """Above any rate that the flight code commands."""
    slewing = (figures.task_of_type(kind) for kind in ("activities", "sun_safe_mode"))
    rates = [1.6 * _own_slew_rate(one) for one in slewing if one]
    return max([0.0175, *rates, 2.0 * (figures.task.calm_rate_rad_s or 0.0)])


def _calm_rate(figures: Figures) -> float:
    tumbling = stated_or(figures, "tumbling_rate_rad_s", _tumbling_rate)
    return float(min(0.005, 0.8 * figures.tracker_rate_rad_s, 0.5 * tumbling))


def _timeout(figures: Figures) -> float:
    torque = 0.3 * figures.magnetic_torque_N_m
    dumping_s = figures.most_moment_kg_m2 * _WORST_TUMBLE_RAD_S / torque if torque else 0.0
    return min(max(dumping_s, 3600.0), 21_600.0)


def _pointing_timeout(figures: Figures) -> float:
    slewing = figures.task_of_type("activities")
    return 600.0 + tau / _own_slew_rate(slewing) if slewing else 0.0


def _response_tolerance(figures: Figures) -> float:
    if not (wheels := figures.design.wheels.values()):
        raise Underivable("there are no wheels")
    speed_sigma = max((s.speed_sigma_rad_s for s in figures.sensors("wheel_speeds")), default=0.0)
    walk_sqrt_s = sqrt(0.5 * figures.task.response_memory_s)
    return float(
        max(
            9.0 * (one.noise_N_m_sqrt_s * walk_sqrt_s + one.rotor_inertia_kg_m2 * speed_sigma)
            + 0.02 * one.max_momentum_N_m_s
            for one in wheels
        )
    )


def _observer(figures: Figures) -> float:
    sensors = (
        s for kind in ("coarse_sun", "fine_sun", "magnetometer") for s in figures.sensors(kind)
    )
    slowest_s = max([figures.task.period_s, *(one.period_s for one in sensors)])
    return float(min(0.15 / slowest_s**0.5, 0.4 / slowest_s))


def _safe_bandwidth(figures: Figures) -> float:
    by_torque = 0.3 * figures.turning_rad_s2 / _own_slew_rate(figures)
    observer = float(stated_or(figures, "observer_rad_s", _observer))
    return min(0.5 * observer, 0.25 * _flown_crossover(figures), by_torque)


def _spin_rate(figures: Figures) -> float:
    if not figures.magnetic_torque_N_m:
        return 10.0 * figures.orbit_rate_rad_s
    momentum = 0.05 * figures.orbit_s * figures.magnetic_torque_N_m
    wanted = max(momentum / figures.most_moment_kg_m2, 5.0 * figures.orbit_rate_rad_s)
    return min(wanted, 0.02, 0.2 * float(stated_or(figures, "observer_rad_s", _observer)))


def _low_charge(figures: Figures) -> float:
    design = figures.design
    if design.battery is None:
        raise Underivable("there is no battery")
    watts = sum(one.power_W for one in design.loads.values() if one.essential and not one.during)
    watts += sum(getattr(one, "power_W", 0.0) for one in design.sensors.values())
    watts += sum(one.idle_power_W for one in design.wheels.values())
    watts += sum(one.power_at_max_W for one in design.magnetorquers.values())
    hours = min(figures.orbit_s, 3.0 * figures.eclipse_s) / 3600.0
    needed = watts * hours / (design.battery.capacity_W_h * design.battery.discharge_efficiency)
    return float(min(0.1 + needed, 0.5, 0.8 * (figures.task.recovered_charge or 1.0)))


def low_charge_of(figures: Figures) -> float:
    """Of a power manager."""
    return float(stated_or(figures, "low_charge", _low_charge))


def _recovered_charge(figures: Figures) -> float:
    low = low_charge_of(figures)
    return low + min(0.25, 0.5 * (1.0 - low))


def _thruster_bandwidth(figures: Figures) -> float:
    by_torque = sqrt(figures.turning_rad_s2 / _LINEAR_RANGE_RAD)
    return float(min(0.04 / figures.task.period_s, by_torque if isfinite(by_torque) else 1.0))


_SLEW_RATE = Rule(_slew_rate, "The star tracker's rate limit, and the wheels' momentum")
_CROSSOVER = "The inertia, and the crossover that the delay, the torque and any joints allow"

RULES: Rules = {
    "attitude_control": {
        "angle_gain_N_m_rad": Rule(lambda f: _gains(f, _crossover(f))[0], _CROSSOVER),
        "rate_gain_N_m_s_rad": Rule(lambda f: _gains(f, _crossover(f))[1], _CROSSOVER),
        "integral_gain_N_m_rad_s": Rule(
            _integral_gains, "The same crossover; none if both other gains are given"
        ),
        "max_slew_rate_rad_s": Rule(_closing_rate, "The slew rate, and what the torque can brake"),
        "rate_lag_s": Rule(lambda f: 0.5 * f.rate_window_s, "Half the time that the rate averages"),
    },
    "activities": {
        "max_slew_rate_rad_s": _SLEW_RATE,
        "max_slew_acceleration_rad_s2": Rule(
            _slew_acceleration, "Half the torque, and a ramp that the controller can follow"
        ),
        "settle_s": Rule(_settling, "The controller's crossover, and the ramp"),
    },
    "mode_manager": {
        "tumbling_rate_rad_s": Rule(_tumbling_rate, "1.6 times the slew rate"),
        "calm_rate_rad_s": Rule(_calm_rate, "0.005 rad/s, or less if the star tracker needs it"),
        "timeout_s": Rule(_timeout, "The magnetorquers' time to stop a tumble of 10 deg/s"),
        "pointing_timeout_s": Rule(_pointing_timeout, "Ten minutes and a whole turn of slewing"),
    },
    "wheel_momentum": FROZEN_SENSORS,
    "momentum_dumping": FROZEN_SENSORS
    | {
        "gain_per_s": Rule(lambda f: 2.0 * f.orbit_rate_rad_s, "Twice the orbit's rate"),
        "safe_gain_N_m_s_rad": Rule(
            lambda f: 4.0 * f.orbit_rate_rad_s * min(f.moments_kg_m2),
            "Four times the orbit's rate, times the least moment",
        ),
    },
    "wheel_manager": FROZEN_SENSORS
    | {
        "friction_compensation": Rule(lambda _: 1.0, "All of the friction on the data sheet"),
        "response_tolerance_N_m_s": Rule(
            _response_tolerance, "Nine sigmas of the wheels' noise, and 2 % of their momentum"
        ),
    },
    "sun_safe_mode": FROZEN_SENSORS
    | {
        "observer_rad_s": Rule(_observer, "The periods of the task and of its sensors"),
        "bandwidth_rad_s": Rule(_safe_bandwidth, "Half the observer's, within the wheels' torque"),
        "max_slew_rate_rad_s": _SLEW_RATE,
        "spin_rate_rad_s": Rule(
            _spin_rate, "The momentum that the magnetorquers give in a twentieth of an orbit"
        ),
        "gain_per_s": Rule(lambda f: 5.0 * f.orbit_rate_rad_s, "Five times the orbit's rate"),
        "search_after_s": Rule(lambda f: 1.25 * f.eclipse_s, "1.25 times the longest eclipse"),
    },
    "power_manager": {
        "low_charge": Rule(_low_charge, "10 %, and an orbit of the essential loads"),
        "recovered_charge": Rule(_recovered_charge, "25 points above the low charge"),
    },
    "thruster_attitude": {
        "bandwidth_rad_s": Rule(_thruster_bandwidth, "The period, and the thrusters' torque"),
        "observer_rad_s": Rule(
            lambda f: 4.0 * stated_or(f, "bandwidth_rad_s", _thruster_bandwidth),
            "Four times the bandwidth",
        ),
        "max_torque_N_m": Rule(
            lambda f: 0.5 * f.thruster_torque_N_m, "Half the thrusters' torque on the weakest axis"
        ),
    },
}
