"""An orbit between the points at which it is known, and how well it is known there."""

from collections.abc import Callable, Mapping
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from sil.environment.constants import DAY_S, EARTH_MU, WGS84_RADIUS
from sil.environment.forces import Areas
from sil.environment.frames import State
from sil.environment.propagator import BrokeOff, coast_through
from sil.environment.settings import ForcesSpec
from sil.environment.world import World
from sil.numerics.kernels import Array

LONGEST_GAP_S = 2 * DAY_S
_IMPULSE_SHARE = 4 / 27
"""An unknown impulse of 1 m/s between two states moves the cubic through them by at most this share
of their distance in time."""
_USUAL_FORCES = {
    "gravity_degree": 70,
    "solid_tides": "none",
    "ocean_tides_degree": 0,
    **dict.fromkeys(("sun", "moon"), True),
    **dict.fromkeys(("radiation_pressure", "drag"), False),
}


class Estimate(NamedTuple):
    state: Array
    """The position and the velocity."""
    error_m: float = inf
    error_m_s: float = inf


def bridge(world: World, areas: Areas, ends: Array, times_s: Array) -> tuple[Array, float]:
    """States at `times_s` between two rows of time, position and velocity, and the delta-v that the
    forces do not explain. The orbit is propagated from the first row, and a cubic shares out the
    amount by which it misses the second."""
    span_s = float(ends[1, 0] - ends[0, 0])
    try:
        path = coast_through(world, areas, ends[0], np.append(times_s, ends[1, 0]))[:, 1:]
    except BrokeOff:
        return np.full((len(times_s), 6), np.nan), inf
    miss_m, miss_m_s = np.split(ends[1, 1:] - path[-1], 2)
    share = ((times_s - ends[0, 0]) / span_s)[:, None]
    position = share**2 * ((3 - 2 * share) * miss_m + (share - 1) * span_s * miss_m_s)
    velocity = share * (6 * (1 - share) * miss_m / span_s + (3 * share - 2) * miss_m_s)
    # The two impulses, at the start and at the end, that would give the same miss.
    first = miss_m / span_s
    unexplained_m_s = float(np.linalg.norm(first) + np.linalg.norm(miss_m_s - first))
    return path[:-1] + np.hstack([position, velocity]), unexplained_m_s


def bridging_error_m(
    span_s: Array, radius_m: float, delta_v_m_s: Array, acceleration_m_s2: float
) -> Array:
    """How far a bridge can be from an orbit that gained this delta-v at unknown times, at no more
    than this acceleration. Over much of a revolution, the orbit's own dynamics add to it."""
    growth = 1.0 + np.minimum(EARTH_MU / radius_m**3 * np.square(span_s) / 8.0, 4.0)
    error_m_s = np.minimum(_IMPULSE_SHARE * delta_v_m_s, acceleration_m_s2 * span_s / 16.0)
    return np.asarray(growth * span_s * error_m_s)


def _polynomial(times_s: Array, states: Array, *, with_slopes: bool) -> Array:
    """Lagrange's or Hermite's polynomial through the points, at time zero."""
    from scipy.interpolate import KroghInterpolator

    if not with_slopes:
        return np.asarray(KroghInterpolator(times_s, states)(0.0))
    return np.ravel(KroghInterpolator(times_s.repeat(2), states.reshape(-1, 3)).derivatives(0.0, 2))


def _interpolated(times_s: Array, states: Array, count: int, *, with_slopes: bool) -> Estimate:
    """Through the nearest points. Its change from the polynomial without the farthest two of them
    is taken for its error."""
    nearest = np.argsort(np.abs(times_s), kind="stable")[:count]
    if len(nearest) < 4:
        return Estimate(states[0])
    fine, coarse = (
        _polynomial(times_s[used], states[used], with_slopes=with_slopes)
        for used in (nearest, nearest[:-2])
    )
    return Estimate(fine, *np.linalg.norm((fine - coarse).reshape(2, 3), axis=1).tolist())


def _propagated(times_s: Array, states: Array, time_ns: int) -> Estimate:
    before = int(np.searchsorted(times_s, 0.0)) - 1
    start_s, span_s = times_s[before], times_s[before + 1] - times_s[before]
    ends = np.column_stack([[0.0, span_s], states[before : before + 2]])
    radius_m = float(np.linalg.norm(ends[:, 1:4], axis=1).min())
    if span_s > LONGEST_GAP_S or not WGS84_RADIUS < radius_m < 1e9:
        return Estimate(states[0])
    forces = ForcesSpec.model_validate(_USUAL_FORCES)
    world = World(forces, time_ns + round(1e9 * start_s), span_s, 0)
    (state,), delta_v_m_s = bridge(world, Areas(0.0, 0.0), ends, np.array([-start_s]))
    error_m = bridging_error_m(np.array(span_s), radius_m, np.array(delta_v_m_s), inf)
    return Estimate(state, float(error_m), delta_v_m_s)


def state_between(points: Mapping[int, State], time_ns: int) -> Estimate:
    """From points in GCRF, in order of time, under unknown forces. Lagrange's polynomial goes first
    because it does not need the velocities to agree with the positions, which SGP4's do not."""
    if time_ns in points:
        return Estimate(np.ravel(points[time_ns]), 0.0, 0.0)
    times_s = np.array([(known_ns - time_ns) / 1e9 for known_ns in points])
    states, best = np.reshape(list(points.values()), (-1, 6)), Estimate(np.zeros(6))
    radian_s = sqrt(np.linalg.norm(states[:, :3], axis=1).min() ** 3 / EARTH_MU)

    def drift_m(estimate: Estimate) -> float:
        """Close to a point the position is always good, and the velocity need not be."""
        return estimate.error_m + radian_s * estimate.error_m_s

    methods: tuple[Callable[[], Estimate], ...] = (
        lambda: _interpolated(times_s, states, 10, with_slopes=False),
        lambda: _interpolated(times_s, states, 6, with_slopes=True),
        lambda: _propagated(times_s, states, time_ns),
    )
    for method, enough_m in zip(methods, (0.1, 1.0, inf), strict=True):
        with np.errstate(all="ignore"):
            best = min(best, method(), key=drift_m)
        if drift_m(best) <= enough_m:
            break
    return best
