from dataclasses import replace

import numpy as np
import pytest
from flights import MU, scenario_with
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import sil
from sil.design import InTrackDesign

SHIPPED = InTrackDesign(
    rate_rad_s=1.18e-3, period_s=10, axis_m=80, eccentricity_m=90, acceleration_m_s2=4e-5
)


def cost(design, gains):
    """Of a return from one error, flown in Hill's equations, which the design does not use."""
    n, h = design.rate_rad_s, design.period_s

    def hill(_, s, acceleration):
        x, _y, vx, vy = s
        return [vx, vy, 3 * n * n * x + 2 * n * vy, acceleration - 2 * n * vx]

    def flown(start, acceleration):
        return solve_ivp(hill, (0, h), start, args=(acceleration,), rtol=1e-11, atol=1e-13).y[:, -1]

    free, forced = np.array([flown(row, 0) for row in np.eye(4)]).T, flown(np.zeros(4), 1)
    sizes = [design.axis_m, design.phase_m, design.eccentricity_m, design.eccentricity_m]
    state, total = np.array([30.0, -80.0, 0.02, -0.01]), 0.0
    for _ in range(4000):
        x, y, vx, vy = state
        errors = np.array([4 * x + 2 * vy / n, y - 2 * vx / n, 3 * x + 2 * vy / n, vx / n])
        acceleration = -gains @ errors
        total += np.sum((errors / sizes) ** 2) + (acceleration / design.acceleration_m_s2) ** 2
        state = free @ state + forced * acceleration
    return total


@pytest.mark.parametrize("design", [SHIPPED, replace(SHIPPED, period_s=300, phase_m=400)])
def test_no_nearby_gains_cost_less(design):
    gains = design.gains()
    least = cost(design, gains)
    for change in 0.03 * np.vstack([np.eye(4), -np.eye(4)]):
        assert cost(design, gains * (1 + change)) > least


@settings(max_examples=30)
@given(st.floats(6.6e6, 4.3e7), st.floats(1, 300), st.floats(-7, -3), st.floats(1, 4))
def test_every_design_is_stable(radius, period_s, log_acceleration, log_phase):
    design = InTrackDesign(
        rate_rad_s=np.sqrt(MU / radius**3),
        period_s=period_s,
        acceleration_m_s2=10**log_acceleration,
        phase_m=10**log_phase,
    )
    assert design.eigenvalues().real.max() < 0


def test_weak_control_leaves_the_orbits_own_frequency():
    poles = replace(SHIPPED, acceleration_m_s2=1e-8).eigenvalues()
    assert poles.imag.max() == pytest.approx(1.18e-3, rel=1e-6)


def test_the_shipped_gains_are_those_of_the_weights_stated_beside_them():
    task = scenario_with({}, "leo-stationkeeping-improved").tasks["in_track_lqr"]
    assert task.gains_per_s2 == pytest.approx(SHIPPED.gains(), rel=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"phase_m": 0}, "phase_m must be above 0"),
        ({"acceleration_m_s2": float("nan")}, "acceleration_m_s2 must be above 0"),
        ({"period_s": None}, "period_s must be above 0"),
        ({"period_s": [1, 2]}, "one number"),
        ({"acceleration_m_s2": 1e-14}, "too far apart"),
        ({"period_s": 2000}, "at most a radian"),
        ({"phase_m": 1e-200}, "too far apart"),
    ],
)
def test_impossible_weights_are_refused(change, message):
    with pytest.raises(sil.InputError, match=message):
        replace(SHIPPED, **change).gains()
