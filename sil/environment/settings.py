"""What a scenario says of the environment. Every force and torque must be named, on or off."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from sil.environment.constants import EARTH_J2
from sil.environment.timescales import format_utc, parse_utc
from sil.files.spec import ANY_CASE, Spec


def _to_utc_text(epoch: Any) -> str:
    if not isinstance(epoch, str | date):
        raise ValueError("must be a date and time in UTC, like 2010-03-21T00:00:00")
    return format_utc(parse_utc(epoch))


UtcText = Annotated[str, BeforeValidator(_to_utc_text)]
_KEYS_OF_HISTORY = ("weather_file", "weather_from_utc")


class GustsSpec(Spec):
    """Gauss-Markov changes of the air at every step, drawn apart for each spacecraft."""

    density_percent: float = Field(0.0, ge=0, le=30, description="Rms of the density's")
    density_time_s: float = Field(80.0, gt=0, description="Its correlation time")
    cross_wind_m_s: float = Field(0.0, ge=0, le=1000, description="Rms along the orbit normal")
    vertical_wind_m_s: float = Field(0.0, ge=0, le=1000, description="Rms along the radius")
    wind_time_s: float = Field(600.0, gt=0, description="Their correlation time")


class AtmosphereSpec(Spec):
    """The air's density. It turns with the Earth, and has no wind but its gusts."""

    model: Annotated[Literal["jacchia71", "nrlmsise00", "uniform"], ANY_CASE] = Field(
        description='"jacchia71", "nrlmsise00", or "uniform", which needs no weather'
    )
    density_kg_m3: float | None = Field(None, gt=0, le=1e-6, description='Of "uniform" air')
    weather: Annotated[Literal["constant", "history"], ANY_CASE] = Field(
        "constant",
        description='The four indices below, or "history": the record and then a forecast',
    )
    f107_sfu: float | None = Field(None, ge=40, le=500, description="Solar flux at 10.7 cm")
    f107_mean_sfu: float | None = Field(None, ge=50, le=400, description="Its mean over 81 days")
    kp: float | None = Field(None, ge=0, le=9, description="For Jacchia; by default, from ap")
    ap: float | None = Field(None, ge=0, le=400, description="For NRLMSISE-00; by default, from kp")
    weather_file: str = Field(
        "", description="A CelesTrak file, text or CSV, to use as the history; implies it"
    )
    weather_from_utc: UtcText | None = Field(
        None, description="The run starts in the history's weather of this time; implies history"
    )
    three_hourly_ap: bool = Field(
        False, description="Drives NRLMSISE-00 with the last 57 hours of ap, not the daily Ap"
    )
    remove_flares: bool = Field(
        True, description="Replaces a recorded F10.7 above 1.3 times its five-day median by that"
    )
    table_spacing_s: float = Field(
        30.0,
        ge=30,
        le=150,
        description="Between the model's values along the path; a cubic joins them",
    )
    fluctuation_percent: float = Field(
        0.0, ge=0, le=100, description="Rms of seeded random changes of the density"
    )
    fluctuation_time_s: float = Field(10800.0, ge=300, description="Their correlation time")
    gusts: GustsSpec | None = None

    @model_validator(mode="before")
    @classmethod
    def _imply_history(cls, table: Any) -> Any:
        is_implied = isinstance(table, dict) and any(map(table.get, _KEYS_OF_HISTORY))
        return {"weather": "history", **table} if is_implied else table

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.model == "uniform") != (self.density_kg_m3 is not None):
            raise ValueError('model = "uniform" and density_kg_m3 go together')
        if self.model == "uniform" and self.weather_from_utc:
            raise ValueError('weather_from_utc has no effect on model = "uniform"')
        if self.weather == "history" or self.model == "uniform":
            return self
        for key in _KEYS_OF_HISTORY:
            if getattr(self, key):
                raise ValueError(f'{key} is given, so weather must be "history"')
        if None in (self.f107_sfu, self.f107_mean_sfu) or (self.kp is None and self.ap is None):
            raise ValueError('give f107_sfu, f107_mean_sfu and kp or ap, or weather = "history"')
        return self


class TorquesSpec(Spec):
    """The disturbance torques."""

    gravity_gradient: bool = Field(description="Of a spherical Earth")
    aerodynamic: bool = Field(description="The drag, acting at the body's centre of pressure")
    solar: bool = Field(description="The radiation pressure, acting at its own centre")
    magnetic: bool = Field(description="On the body's residual dipole")


class ForcesSpec(Spec):
    """The forces on the orbit."""

    gravity_degree: int = Field(ge=0, le=120, description="0 is a point mass")
    gravity_order: int | None = Field(None, ge=0, description="By default, the degree")
    gravity_file: str = Field("", description="An ICGEM file to use in place of EGM96")
    solid_tides: Annotated[Literal["none", "step1", "step1+2"], ANY_CASE] = Field(
        description='"none", or the IERS\'s "step1" or "step1+2"'
    )
    ocean_tides_degree: int = Field(ge=0, le=30, description="Of FES2004, from 2 up; 0 is none")
    ephemeris_file: str = Field("", description="A JPL .bsp file to use in place of ERFA's series")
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
        if self.ocean_tides_degree == 1:
            raise ValueError("ocean_tides_degree is 1, and the tides start at degree 2")
        if self.drag and self.atmosphere is None:
            raise ValueError("drag is on, but there is no [environment.atmosphere] table")
        return self

    @property
    def j2(self) -> float:
        return EARTH_J2 if self.gravity_degree >= 2 else 0.0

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
