"""The Sun, the Moon and the Earth's axes over one batch, which several monitors need."""

from functools import lru_cache
from math import cos, sin
from typing import NamedTuple

from sil.environment.constants import EARTH_RATE
from sil.numerics.kernels import kernel
from sil.numerics.vectors import Matrix, Vector, add_scaled, apply, matrix, scale, subtract, vector
from sil.scenario.schema import Scenario
from sil.scoring.monitor import Batch

_SPAN_S = 3600.0


class TrueSky(NamedTuple):
    """At one instant. Straight lines from it place the Sun to 1e-7 rad and the Moon to 1e-3 rad for
    the length of a batch."""

    time_ns: int
    sun_m: Vector
    sun_m_s: Vector
    moon_m: Vector
    moon_m_s: Vector
    cirs_from_gcrf: Matrix
    itrf_from_tirs: Matrix
    rotation_angle: float


@lru_cache(maxsize=1)
def _sky_at(time_ns: int) -> TrueSky:
    import erfa
    import numpy as np

    from sil.environment.earth_orientation import cirs_from_gcrf, itrf_from_cirs, rotation_angle
    from sil.environment.ephemeris import analytic

    motions = []
    for first, later in analytic(time_ns, np.array([0.0, _SPAN_S])):
        start, end = vector(first.tolist()), vector(later.tolist())
        motions += [start, scale(1.0 / _SPAN_S, subtract(end, start))]
    angle = rotation_angle(time_ns)
    wobble = itrf_from_cirs(time_ns) @ erfa.rz(-angle, np.eye(3))
    axes = matrix(cirs_from_gcrf(time_ns)), matrix(wobble)
    return TrueSky._make([time_ns, *motions, *axes, angle])


def true_sky(scenario: Scenario, batch: Batch) -> TrueSky:
    return _sky_at(int(batch.states["time_ns"][0]) if len(batch.states) else scenario.epoch_ns)


@kernel
def sun_at(sky: TrueSky, time_ns: int) -> Vector:
    return add_scaled(sky.sun_m, 1e-9 * (time_ns - sky.time_ns), sky.sun_m_s)


@kernel
def moon_at(sky: TrueSky, time_ns: int) -> Vector:
    return add_scaled(sky.moon_m, 1e-9 * (time_ns - sky.time_ns), sky.moon_m_s)


@kernel
def earth_turn(sky: TrueSky, time_ns: int) -> tuple[float, float]:
    """The cosine and the sine of the Earth rotation angle."""
    angle = sky.rotation_angle + 1e-9 * EARTH_RATE * (time_ns - sky.time_ns)
    return cos(angle), sin(angle)


@kernel
def in_itrf(sky: TrueSky, turn: tuple[float, float], inertial: Vector) -> Vector:
    x, y, z = apply(sky.cirs_from_gcrf, inertial)
    return apply(sky.itrf_from_tirs, (turn[0] * x + turn[1] * y, turn[0] * y - turn[1] * x, z))
