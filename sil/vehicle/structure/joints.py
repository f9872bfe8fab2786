"""A mass that moves against the hub on a spring: a panel on its hinge, or a slosh mass."""

from math import sqrt, tau
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from sil.files.spec import Direction, Place, Spec
from sil.numerics.kernels import Layout
from sil.numerics.vectors import Vector, subtract, vector

JOINT: Layout = [
    # The angle of a hinge or the offset of a slosh mass, its rate, and the load on it.
    ("deflection", "f8"),
    ("rate", "f8"),
    ("load", "f8"),
    ("is_hinge", "i8"),
    ("root", "f8", 3),  # The hinge, or the slosh mass's place of rest; from the centre of mass.
    ("outward", "f8", 3),  # From the hinge to the panel's centre at rest. Zero for a slosh mass.
    ("normal", "f8", 3),  # The way that a deflection from rest moves the mass.
    ("arm", "f8"),
    ("length_moment", "f8"),  # The part of a panel's second moment that turns with `outward`.
    ("own_inertia", "f8"),  # About the hinge's direction, through the panel's centre.
    ("mass", "f8"),
    ("full_mass", "f8"),  # With the tank as at the start.
    # Each of these is for a unit of `mass`, so that a draining tank keeps its frequency.
    ("stiffness", "f8"),
    ("damping", "f8"),
    # Its acceleration is the first, less the others times the hub's linear and angular ones.
    ("free_acceleration", "f8"),
    ("linear_share", "f8", 3),
    ("angular_share", "f8", 3),
]


class SpringSpec(Spec):
    """A spring and a damper, each stated in one of two ways."""

    frequency_hz: float | None = Field(
        None, gt=0, le=1e4, description="The undamped natural frequency on a hub that is held still"
    )
    damping_ratio: float | None = Field(
        None, ge=0, le=100, description="The damping as a share of the critical, on such a hub"
    )

    stiffness_key: ClassVar[str]
    damping_key: ClassVar[str]

    @model_validator(mode="after")
    def _check_spring(self) -> Self:
        for keys in (("frequency_hz", self.stiffness_key), ("damping_ratio", self.damping_key)):
            if (count := sum(getattr(self, key) is not None for key in keys)) != 1:
                raise ValueError("give {} or {}".format(*keys) + ", but not both" * bool(count))
        return self

    def constants(self, inertia: float) -> tuple[float, float]:
        """The stiffness and the damping. `inertia` is the mass, or the moment, that they move."""
        stiffness, damping = getattr(self, self.stiffness_key), getattr(self, self.damping_key)
        if self.frequency_hz is not None:
            stiffness = inertia * (tau * self.frequency_hz) ** 2
        if self.damping_ratio is not None:
            damping = 2.0 * self.damping_ratio * sqrt(stiffness * inertia)
        return stiffness, damping

    def fastest_rad_s(self, inertia: float) -> float:
        """A bound on the rate of its free motion, on a hub that is held still."""
        stiffness, damping = self.constants(inertia)
        return max(sqrt(stiffness / inertia), damping / inertia)

    def spring_record(self, mass: float, inertia: float) -> dict[str, Any]:
        stiffness, damping = self.constants(inertia)
        per_mass = {"stiffness": stiffness / mass, "damping": damping / mass}
        return {"mass": mass, "full_mass": mass} | per_mass


class SloshSpec(SpringSpec):
    """A part of the propellant that slides along one axis, on a spring and a damper. Its mass falls
    in proportion to the propellant, while its frequency and its damping ratio stay."""

    stiffness_N_m: float | None = Field(
        None, ge=0, le=1e12, description="The spring's stiffness, in place of frequency_hz"
    )
    damping_N_s_m: float | None = Field(
        None, ge=0, le=1e12, description="The damper's constant, in place of damping_ratio"
    )
    mass_kg: float = Field(
        gt=0, description="Its mass at the start, which is part of body.propellant_kg"
    )
    position_m: Place = Field(description="Its place of rest, from the body's origin")
    axis: Direction = Field(description="The direction along which it slides")
    offset_m: float = Field(
        0.0, ge=-100, le=100, description="Its distance from rest at the epoch, along the axis"
    )

    stiffness_key = "stiffness_N_m"
    damping_key = "damping_N_s_m"

    def joint(self, centre_of_mass_m: Vector) -> dict[str, Any]:
        return self.spring_record(self.mass_kg, self.mass_kg) | {
            "deflection": self.offset_m,
            "root": subtract(vector(self.position_m), centre_of_mass_m),
            "normal": self.axis,
        }
