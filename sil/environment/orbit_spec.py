"""How a scenario gives its orbit."""

from abc import abstractmethod
from math import atan2, hypot, radians
from typing import Literal, Self

from pydantic import Field, model_validator

from sil.environment.constants import WGS84_RADIUS
from sil.environment.elements import Elements, cartesian, osculating_from_mean
from sil.spec import Spec, Triple
from sil.vectors import Vector, apply_transposed, matrix

_FARTHEST_APOGEE_M = 3e8


class OrbitSpec(Spec):
    """The planned orbit at the epoch. The flight code is told it, but not the injection error."""

    type: str
    injection_error_m: Triple = Field(
        [0.0, 0.0, 0.0], description="True less planned position: along track, across, up"
    )
    injection_error_m_s: Triple = Field(
        [0.0, 0.0, 0.0], description="True less planned inertial velocity, in the same axes"
    )

    @abstractmethod
    def state(self, epoch_ns: int) -> tuple[Vector, Vector]:
        """The planned position and velocity in GCRF."""


def _check_ellipse(semi_major_axis_m: float, eccentricity: float) -> None:
    if eccentricity >= 1.0:
        raise ValueError(f"the orbit is not bound: its eccentricity is {eccentricity:.4g}")
    depth_km = (WGS84_RADIUS - semi_major_axis_m * (1.0 - eccentricity)) / 1e3
    if depth_km > 0.0:
        raise ValueError(f"the perigee is {depth_km:.0f} km underground")
    if semi_major_axis_m * (1.0 + eccentricity) > _FARTHEST_APOGEE_M:
        raise ValueError(f"the apogee is beyond {_FARTHEST_APOGEE_M / 1e3:.0f} km, near the Moon")


class MeanElementsSpec(OrbitSpec):
    """Brouwer-Lyddane mean elements under J2, about the true equator of date."""

    type: Literal["mean-elements"] = "mean-elements"
    semi_major_axis_km: float = Field(gt=0, description="From the Earth's centre")
    eccentricity_x: float = Field(description="e cos(argument of perigee)")
    eccentricity_y: float = Field(description="e sin(argument of perigee)")
    inclination_deg: float = Field(ge=0, le=180, description="Inclination")
    node_deg: float = Field(ge=-360, le=360, description="Right ascension of the ascending node")
    latitude_argument_deg: float = Field(
        ge=-360, le=360, description="Argument of perigee plus mean anomaly"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_ellipse(*self._elements()[:2])
        return self

    def _elements(self) -> Elements:
        perigee = atan2(self.eccentricity_y, self.eccentricity_x)
        return Elements(
            1e3 * self.semi_major_axis_km,
            hypot(self.eccentricity_x, self.eccentricity_y),
            radians(self.inclination_deg),
            radians(self.node_deg),
            perigee,
            radians(self.latitude_argument_deg) - perigee,
        )

    def state(self, epoch_ns: int) -> tuple[Vector, Vector]:
        from sil.environment.earth_orientation import cirs_from_gcrf

        of_date = matrix(cirs_from_gcrf(epoch_ns))
        position, velocity = cartesian(osculating_from_mean(self._elements()))
        return apply_transposed(of_date, position), apply_transposed(of_date, velocity)


ORBIT_TYPES: dict[str, type[OrbitSpec]] = {"mean-elements": MeanElementsSpec}
