from math import exp, expm1, sqrt
from typing import Any

from pydantic import Field

from sil.environment.constants import EARTH_RATE
from sil.environment.sky import itrf_from_gcrf, sky_knots
from sil.files.spec import Seconds
from sil.numerics.kernels import Layout, Row, kernel
from sil.numerics.vectors import add, add_scaled, apply, store, vector
from sil.vehicle.draws import draw_vector
from sil.vehicle.faults import ErrorForm
from sil.vehicle.sensors.base import Scene, SensorModel, SensorSpec


class DifferentialGpsSpec(SensorSpec):
    """One of several GNSS receivers whose fixes are subtracted. Only the errors that do not cancel
    are modelled, so those of a difference are 1.41 times these."""

    position_sigma_m: float = Field(
        ge=0, description="The standard deviation of the position's white noise, on each axis"
    )
    correlated_sigma_m: float = Field(
        0.0,
        ge=0,
        description="The standard deviation of the position's Gauss-Markov error, on each axis",
    )
    correlation_s: Seconds = Field(
        1000.0, description="The time constant of the Gauss-Markov error"
    )
    velocity_sigma_m_s: float = Field(
        ge=0, description="The standard deviation of the velocity's white noise, on each axis"
    )

    def record(self) -> dict[str, Any]:
        periods = self.period_s / self.correlation_s
        return {
            "position_sigma": self.position_sigma_m,
            "velocity_sigma": self.velocity_sigma_m_s,
            "decay": exp(-periods),
            "next_sigma": self.correlated_sigma_m,
            "step_sigma": self.correlated_sigma_m * sqrt(-expm1(-2.0 * periods)),
        }


_NUMBERS = "position_sigma", "velocity_sigma", "decay", "next_sigma", "step_sigma"
RECEIVER: Layout = [*((name, "f8") for name in _NUMBERS), ("correlated", "f8", 3)]


@kernel
def sample(gps: Row, scene: Scene, fix: Row) -> bool:
    at, noise = sky_knots(scene.sky, scene.sky_start_s, scene.seconds), scene.noise
    axes = itrf_from_gcrf(scene.sky, at, scene.seconds)
    x, y, z = apply(axes, vector(scene.body.position))
    velocity = add_scaled(apply(axes, vector(scene.body.velocity)), EARTH_RATE, (y, -x, 0.0))
    slow = add_scaled(draw_vector(noise, gps, gps.next_sigma), gps.decay, vector(gps.correlated))
    store(gps.correlated, slow)
    gps.next_sigma = gps.step_sigma
    store(fix.position_m, add(add((x, y, z), slow), draw_vector(noise, gps, gps.position_sigma)))
    store(fix.velocity_m_s, add(velocity, draw_vector(noise, gps, gps.velocity_sigma)))
    return True


ERROR = ErrorForm("size_m", 1.0, 3)
MODEL = SensorModel(DifferentialGpsSpec, RECEIVER, "PreciseFix", sample, most_draws=9, error=ERROR)
