"""What the GNSS receivers share: a position error with a white part and a correlated one."""

from math import exp, expm1, sqrt
from typing import Any

from pydantic import Field

from sil.files.spec import Seconds
from sil.numerics.kernels import Array, Layout, Row, kernel
from sil.numerics.vectors import Vector, add_scaled, store, vector
from sil.vehicle.draws import draw_vector
from sil.vehicle.sensors.base import DeviceSensorSpec


class ReceiverSpec(DeviceSensorSpec):
    position_sigma_m: float = Field(
        ge=0, description="The standard deviation of the position's white noise, on each axis"
    )
    correlated_sigma_m: float = Field(
        0.0,
        ge=0,
        description="The standard deviation of the position's Gauss-Markov error, on each axis",
    )
    correlation_s: Seconds = Field(
        1000.0,
        description="The time constant of the Gauss-Markov error. Its correlation between two "
        "fixes is exp(-period_s / correlation_s)",
    )

    has_place = True

    def idle_keys(self) -> dict[str, str]:
        idle = {} if self.correlated_sigma_m else {"correlation_s": "correlated_sigma_m is 0"}
        return super().idle_keys() | idle

    def record(self) -> dict[str, Any]:
        periods = self.period_s / self.correlation_s
        return {
            "position_sigma": self.position_sigma_m,
            "decay": exp(-periods),
            "next_sigma": self.correlated_sigma_m,
            "step_sigma": self.correlated_sigma_m * sqrt(-expm1(-2.0 * periods)),
        }


RECEIVER: Layout = [
    *((name, "f8") for name in ("position_sigma", "decay", "next_sigma", "step_sigma")),
    ("correlated", "f8", 3),
]


@kernel
def next_correlated(noise: Array, gps: Row) -> Vector:
    """The error of the next fix, in ITRF. The first has the steady deviation."""
    error = add_scaled(draw_vector(noise, gps, gps.next_sigma), gps.decay, vector(gps.correlated))
    store(gps.correlated, error)
    gps.next_sigma = gps.step_sigma
    return error
