"""Changes of the air that are too quick for its table: density and wind, tick by tick."""

from math import exp, expm1, sqrt
from typing import Any

from sil.environment.settings import GustsSpec
from sil.numerics.kernels import Array, Layout, Row, kernel
from sil.numerics.vectors import Vector, add_scaled, cross, norm, scale, vector
from sil.vehicle.draws import NOISY, draw

GUSTS: Layout = [
    *NOISY,
    # The density's relative change, the wind across the track, and that upwards.
    ("value", "f8", 3),
    ("decay", "f8", 3),
    ("next_sigma", "f8", 3),
    ("step_sigma", "f8", 3),
]
DRAWS_PER_TICK = 3


def record(spec: GustsSpec, step_s: float) -> dict[str, Any]:
    sigmas = 0.01 * spec.density_percent, spec.cross_wind_m_s, spec.vertical_wind_m_s
    steps = [step_s / time_s for time_s in (spec.density_time_s, *2 * [spec.wind_time_s])]
    return {
        "decay": [exp(-share) for share in steps],
        "next_sigma": sigmas,
        "step_sigma": [s * sqrt(-expm1(-2.0 * h)) for s, h in zip(sigmas, steps, strict=True)],
    }


@kernel
def advance_gusts(gusts: Row, noise: Array) -> None:
    for part in range(3):
        change = gusts.next_sigma[part] * draw(noise, gusts)
        gusts.value[part] = gusts.decay[part] * gusts.value[part] + change
        gusts.next_sigma[part] = gusts.step_sigma[part]


@kernel
def gusty_drag(gusts: Row, body: Row, drag: Vector) -> Vector:
    """The drag in GCRF. The wind is taken to be far slower than the spacecraft."""
    position, velocity = vector(body.position), vector(body.velocity)
    normal, per_m_s = cross(position, velocity), norm(drag) / norm(velocity)
    drag = add_scaled(drag, per_m_s * gusts.value[1] / norm(normal), normal)
    drag = add_scaled(drag, per_m_s * gusts.value[2] / norm(position), position)
    return scale(max(1.0 + gusts.value[0], 0.0), drag)
