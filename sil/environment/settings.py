"""What a scenario says of the environment. Every force and torque must be named, on or off."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sil.spec import ANY_CASE, Spec


class AtmosphereSpec(Spec):
    """The air's density. It turns with the Earth, without wind."""

    model: Annotated[Literal["jacchia71"], ANY_CASE] = Field(description="The density model")
    f107_sfu: float = Field(ge=40, le=500, description="Solar flux at 10.7 cm on the day before")
    f107_mean_sfu: float = Field(ge=50, le=400, description="Its mean over 81 days")
    kp: float = Field(ge=0, le=9, description="Geomagnetic index")


class TorquesSpec(Spec):
    """The disturbance torques."""

    gravity_gradient: bool = Field(description="Of a spherical Earth")
    aerodynamic: bool = Field(description="The drag, acting at the body's centre of pressure")
    solar: bool = Field(description="The radiation pressure, acting at its own centre")
    magnetic: bool = Field(description="On the body's residual dipole")


class ForcesSpec(Spec):
    """The forces on the orbit."""

    gravity_degree: int = Field(ge=0, le=120, description="Of EGM96; 0 is a point mass")
    gravity_order: int | None = Field(None, ge=0, description="By default, the degree")
    sun: bool = Field(description="The Sun's gravity")
    moon: bool = Field(description="The Moon's gravity")
    radiation_pressure: bool = Field(description="On a sphere, with the Earth's conical shadow")
    drag: bool = Field(description="Needs the atmosphere table")
    atmosphere: AtmosphereSpec | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.order > self.gravity_degree:
            raise ValueError(
                f"gravity_order ({self.order}) is above gravity_degree ({self.gravity_degree})"
            )
        if self.drag and self.atmosphere is None:
            raise ValueError("drag is on, but there is no [environment.atmosphere] table")
        return self

    @property
    def order(self) -> int:
        return self.gravity_degree if self.gravity_order is None else self.gravity_order


class EnvironmentSpec(ForcesSpec):
    """The forces, the torques and the magnetic field."""

    magnetic_degree: int = Field(ge=1, le=13, description="Of IGRF-14; 1 is a tilted dipole")
    reentry_height_km: float = Field(
        120.0, ge=90, description="Below this height the run stops, as a re-entry"
    )
    torques: TorquesSpec
