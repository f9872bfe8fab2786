"""The cycle after which an orbit's ground track repeats."""

from math import gcd, tau
from typing import Self

from pydantic import Field, model_validator

from sil.environment.constants import DAY_S, EARTH_MU, WGS84_RADIUS
from sil.files.spec import Spec


def _days(count: int) -> str:
    return "1 day" if count == 1 else f"{count} days"


class RepeatCycleSpec(Spec):
    """A Sun-synchronous, frozen orbit whose ground track repeats."""

    revolutions: int = Field(ge=1, le=1000, description="The number of revolutions in one cycle")
    days: int = Field(ge=1, le=60, description="The length of one cycle")
    local_time_h: float = Field(ge=0, le=24, description="Mean solar time at the ascending node")
    gravity_degree: int = Field(
        24, ge=2, le=70, description="The degree of the gravity field in which the orbit repeats"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (common := gcd(self.revolutions, self.days)) > 1:
            shorter = f"{self.revolutions // common} revolutions in {_days(self.days // common)}"
            raise ValueError(f"that track repeats sooner. Ask for {shorter}")
        radius_m = (EARTH_MU * (DAY_S * self.days / self.revolutions / tau) ** 2) ** (1 / 3)
        if not 200e3 <= radius_m - WGS84_RADIUS <= 5000e3:
            raise ValueError(
                f"{self.revolutions} revolutions in {_days(self.days)} is a height of "
                f"{(radius_m - WGS84_RADIUS) / 1e3:.0f} km, and it must be from 200 to 5000"
            )
        return self
