"""The gains and thresholds of the orbit laws. Where a paper states them, they are the paper's,
scaled to the orbit and the thruster. docs/internals/derived-values.md gives the reasons."""

from typing import Any

from sil.scenario.derived.figures import Figures
from sil.scenario.derived.rule import Rule, Rules, stated_or
from sil.scenario.design import Underivable

_GARULLI_AXIS_M, _GARULLI_RATE_RAD_S = 6.606e6, 1.176e-3
_PLANE_BURN_M_S = 0.01
_NORTH_SOUTH_M_S_DAY = 0.17


def _thruster(figures: Figures) -> Any:
    return figures.design.thrusters[figures.task.thruster]


def _full_thrust_N(figures: Figures) -> float:
    return float(1e-3 * _thruster(figures).max_thrust_mN)


def _garulli(gain: float, axis_power: float, rate_power: float) -> Rule:
    return Rule(
        lambda f: (
            gain
            * (f.axis_m / _GARULLI_AXIS_M) ** axis_power
            * (f.orbit_rate_rad_s / _GARULLI_RATE_RAD_S) ** rate_power
        ),
        "The paper's, scaled by the orbit's size and rate",
    )


def _expected_thrust(figures: Figures) -> float:
    least_N, most_N = 1e-3 * _thruster(figures).min_thrust_mN, _full_thrust_N(figures)
    return float(min(max(figures.drag_m_s2 * figures.design.body.mass_kg, least_N), most_N))


def _lqr_gains(figures: Figures) -> list[float]:
    from sil.design import InTrackDesign  # Slow to import.

    rate, period_s = figures.orbit_rate_rad_s, figures.task.period_s
    if rate * period_s > 1.0:
        raise Underivable("the period is over a radian of the orbit")
    weight = min(_full_thrust_N(figures) / figures.design.body.mass_kg, 30.0 * rate**2)
    design = InTrackDesign(rate_rad_s=rate, period_s=period_s, acceleration_m_s2=weight)
    return list(design.gains().tolist())


def _plane_burn_s(figures: Figures) -> float:
    wanted_s = _PLANE_BURN_M_S * figures.design.body.mass_kg / _full_thrust_N(figures)
    return float(min(max(wanted_s, _thruster(figures).min_on_time_s, 1e-3), 600.0))


def _plane_threshold(figures: Figures) -> float:
    impulse = stated_or(figures, "burn_duration_s", _plane_burn_s) * _full_thrust_N(figures)
    return float(max(1.75 * impulse / figures.design.body.mass_kg / figures.orbit_rate_rad_s, 15.0))


def _north_south_burn_s(figures: Figures) -> float:
    across_N = max(1e-3 * t.max_thrust_mN * abs(t.direction[1]) for t in figures.thrusters("orbit"))
    if not across_N:
        raise Underivable("no orbit thruster has a force along body Y")
    return float(
        min(max(0.5 * _NORTH_SOUTH_M_S_DAY * figures.design.body.mass_kg / across_N, 1), 1e6)
    )


def _microthrust_N(figures: Figures) -> float:
    return float(1e-3 * min(one.max_thrust_mN for one in figures.thrusters("attitude")))


def _formation_command(figures: Figures) -> list[float]:
    most = _microthrust_N(figures) / figures.design.body.mass_kg
    return [0.75 * most, 0.6 * most, 0.6 * most]


def _formation_far(figures: Figures) -> list[float]:
    if figures.design.formation is None:
        raise Underivable("there is no [formation]")
    return [share * figures.design.formation.distance_m for share in (0.04, 0.006)]


def _of_orbit_rate(*shares: float) -> Rule:
    return Rule(lambda f: [share * f.orbit_rate_rad_s for share in shares], "The orbit's rate")


def _window(lower: float) -> Rule:
    return Rule(lambda f: [lower * 230.0 / f.axis_m, 230.0 / f.axis_m], "230 m across the track")


_PLANE_BURN = Rule(_plane_burn_s, "A delta-v of 1 cm/s, within the least on-time and 600 s")

RULES: Rules = {
    "in_track": {
        "axis_gain_per_s3": _garulli(4e-11, 0, 3),
        "eccentricity_gain_m2_s3": _garulli(3e3, 2, 3),
        "phase_gain_per_m_sqrt_m": _garulli(1e-12, -1.5, 0),
        "integral_gain_per_s3": _garulli(3.5e-11, 0, 3),
        "initial_integral_N": Rule(_expected_thrust, "The drag, within the thruster's range"),
        "max_integral_N": Rule(lambda f: 1.7 * _full_thrust_N(f), "1.7 times the full thrust"),
    },
    "in_track_lqr": {
        "gains_per_s2": Rule(_lqr_gains, "A regulator that weighs 100 m against the full thrust")
    },
    "cross_track": {
        "inclination_window_rad": _window(-1.0),
        "node_window_rad": _window(0.0),
        "burn_duration_s": _PLANE_BURN,
    },
    "plane_burns": {
        "threshold_m": Rule(_plane_threshold, "1.75 times what one burn corrects, or 15 m"),
        "burn_duration_s": _PLANE_BURN,
    },
    "yaw_steering": {
        "max_feedback_rad": Rule(lambda f: 0.7 * f.task.max_yaw_rad, "70 % of the whole yaw"),
        "full_feedback_m": Rule(lambda f: 3e-6 * f.axis_m, "A tilt of the plane of 3e-6 rad"),
    },
    "north_south": {
        "burn_duration_s": Rule(_north_south_burn_s, "Two burns a day give 0.17 m/s to the north")
    },
    "thrust_allocation": {
        "bias_N": Rule(lambda f: 0.25 * _microthrust_N(f), "A quarter of an attitude thruster")
    },
    "formation_control": {
        "max_command_m_s2": Rule(_formation_command, "An attitude thruster, over the mass"),
        "wide_observer_rad_s": _of_orbit_rate(0.87, 0.087),
        "narrow_observer_rad_s": _of_orbit_rate(0.043, 0.017),
        "observer_ramp_s": Rule(
            lambda f: [3.7 * f.orbit_s, 55.0 * f.orbit_s], "The orbit's period"
        ),
        "far_m": Rule(_formation_far, "The formation's distance"),
    },
}
