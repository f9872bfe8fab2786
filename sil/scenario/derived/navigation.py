"""The filters' noises. docs/internals/derived-values.md gives the reasons."""

from math import hypot, radians, sqrt

from sil.environment.constants import EARTH_MU, EARTH_RADIUS, MOON_MU
from sil.scenario.derived.figures import Figures, rate_window_of
from sil.scenario.derived.rule import FROZEN_SENSORS, Rule, Rules, stated_or
from sil.scenario.design import Underivable

REFERENCE_DEGREE = 24
_MOON_DISTANCE_M = 3.84e8
_LEAST_DRAG_M_S2 = 2e-8
"""A filter cannot tell a weaker drag from its own error."""


def _of_gyro(key: str, to_si: float = 1.0, least: float = 0.0) -> Rule:
    return Rule(lambda f: max(to_si * getattr(f.sensor("gyro"), key), least), f"The gyro's {key}")


def _tracker_sigma(figures: Figures) -> float:
    tracker = figures.sensor("star_tracker")
    return float(1e-3 * max(tracker.attitude_sigma_mrad, tracker.roll_sigma_mrad or 0.0, 1e-3))


def _of_receiver(kind: str, key: str, least: float) -> Rule:
    def value(figures: Figures) -> float:
        ports = (port.name for port in figures.task.declaration.ports if "gps" in port.name)
        return float(max(getattr(figures.sensor(next(ports), kind), key), least))

    return Rule(value, f"The receiver's {key}")


def _omitted_gravity(figures: Figures, degree: int) -> float:
    """By Kaula's rule, the density of white noise that stands for the degrees above this one. Each
    acts for the time in which the spacecraft passes half of its wavelength."""
    radius = figures.perigee_m
    pull, rate = EARTH_MU / radius**2, sqrt(EARTH_MU / radius**3)
    return sqrt(
        sum(
            (pull * 1e-5 * (2 * n + 1) / n**2) ** 2
            * (EARTH_RADIUS / radius) ** (2 * n)
            * (n + 1)
            / (n * rate)
            for n in range(max(degree, 1) + 1, 200)
        )
    )


def _acceleration_noise(figures: Figures) -> float:
    task = figures.task
    has_field = getattr(task, "gravity_degree", 0) > 0
    steady_m_s2 = figures.light_m_s2 + 2e-7 * (EARTH_RADIUS / figures.perigee_m) ** 4  # The tides.
    if not getattr(task, "third_bodies", 0):
        steady_m_s2 += 3.0 * MOON_MU * figures.axis_m / _MOON_DISTANCE_M**3
    if not getattr(task, "drag_states", hasattr(task, "drag_sigma_m_s2")):
        steady_m_s2 += figures.drag_m_s2
    gravity = _omitted_gravity(figures, task.gravity_degree if has_field else 2)
    return hypot(0.6 * gravity, steady_m_s2 / sqrt(figures.orbit_rate_rad_s))


def _of_drag(factor: float, words: str) -> Rule:
    def value(figures: Figures) -> float:
        has_states = getattr(figures.task, "drag_states", 1)
        return factor * max(figures.drag_m_s2, _LEAST_DRAG_M_S2) if has_states else 0.0

    return Rule(value, f"{words} the drag under a moderately active Sun")


def _burn_thrusters(figures: Figures) -> list[str]:
    thrusters = figures.design.thrusters.items()
    return [name for name, one in thrusters if one.role == "orbit" and one.spare_for is None]


def _disturbance_walk(figures: Figures) -> float:
    acceleration = figures.disturbance_N_m / figures.most_moment_kg_m2
    return max(acceleration * sqrt(figures.orbit_rate_rad_s), 1e-13)


def _burn_torque(figures: Figures) -> float:
    try:
        thrust_N = 1e-3 * max(one.max_thrust_mN for one in figures.thrusters("orbit"))
    except Underivable:
        return 0.0
    return float(0.025 * figures.gyration_m * thrust_N)


def _burn_rate_walk(figures: Figures) -> float:
    return 0.01 * _burn_torque(figures) / figures.most_moment_kg_m2


def _times_walk(factor: float) -> Rule:
    return Rule(
        lambda f: factor * stated_or(f, "disturbance_walk_rad_s2_sqrt_s", _disturbance_walk),
        f"{factor:g} times the disturbance's walk",
    )


_ATTITUDE = FROZEN_SENSORS | {
    "star_tracker_sigma_rad": Rule(_tracker_sigma, "The star tracker's larger sigma"),
    "angle_random_walk_rad_sqrt_s": _of_gyro("angle_random_walk_rad_sqrt_s", least=1e-8),
    "bias_sigma_rad_s": _of_gyro("bias_sigma_deg_h", radians(1.0) / 3600.0),
    "bias_time_constant_s": _of_gyro("bias_time_constant_s"),
}
_GYRO_FILTER = _ATTITUDE | {
    "rate_window_s": Rule(lambda f: rate_window_of(f.task), "The period, up to a second")
}
_ORBIT = FROZEN_SENSORS | {
    "acceleration_noise_m_s_sqrt_s": Rule(
        _acceleration_noise, "The gravity and the other forces that the filter leaves out"
    ),
    "gps_sigma_m": _of_receiver("gps", "position_sigma_m", 0.1),
    "burn_thrusters": Rule(_burn_thrusters, "The orbit thrusters"),
}
_DRAG = {
    "drag_sigma_m_s2": _of_drag(2.0, "Twice"),
    "drag_walk_m_s2_sqrt_s": _of_drag(1e-3, "1e-3 times"),
    "harmonic_walk_m_s2_sqrt_s": _of_drag(2e-4, "2e-4 times"),
}

RULES: Rules = {
    "navigation": {key: _ORBIT[key] for key in _ORBIT if key != "burn_thrusters"} | _GYRO_FILTER,
    "orbit_navigation": _ORBIT,
    "gyro_navigation": _GYRO_FILTER,
    "precise_navigation": _ORBIT | _DRAG,
    "orbit_filter": _ORBIT | _DRAG,
    "receiver_orbit": {
        "position_sigma_m": _of_receiver("differential_gps", "position_sigma_m", 1e-3),
        "velocity_sigma_m_s": _of_receiver("differential_gps", "velocity_sigma_m_s", 1e-5),
    },
    "attitude_navigation": _ATTITUDE
    | {
        "gyro_period_s": _of_gyro("period_s"),
        "disturbance_walk_rad_s2_sqrt_s": Rule(
            _disturbance_walk, "The disturbance torque, renewed in each radian of the orbit"
        ),
        "burn_disturbance_walk_rad_s2_sqrt_s": _times_walk(7.0),
        "penumbra_disturbance_walk_rad_s2_sqrt_s": _times_walk(10.0),
        "burn_rate_walk_rad_s_sqrt_s": Rule(_burn_rate_walk, "1 % of a burn's unknown torque"),
        "burn_torque_sigma_N_m": Rule(
            _burn_torque, "The greatest thrust, on 2.5 % of the radius of gyration"
        ),
        "drift_torque_sigma_N_m": Rule(lambda f: f.disturbance_N_m, "The disturbance torque"),
    },
    "reference_orbit": {
        "gravity_degree": Rule(lambda _: REFERENCE_DEGREE, "That of the low orbit's filter"),
        "third_bodies": Rule(lambda _: 1, "No thrust is spent against the Sun and the Moon"),
    },
}
