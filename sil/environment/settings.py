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
    """Gauss-Markov changes of the density and the wind at every step. Each spacecraft draws its
    own."""

    density_percent: float = Field(0.0, ge=0, le=30, description="The rms change of the density")
    density_time_s: float = Field(
        80.0, gt=0, description="The correlation time of the density's changes"
    )
    cross_wind_m_s: float = Field(
        0.0, ge=0, le=1000, description="The rms wind along the orbit normal"
    )
    vertical_wind_m_s: float = Field(
        0.0, ge=0, le=1000, description="The rms wind along the radius"
    )
    wind_time_s: float = Field(600.0, gt=0, description="The correlation time of the wind")

    def idle_keys(self) -> dict[str, str]:
        idle = {} if self.density_percent else {"density_time_s": "density_percent is 0"}
        has_wind = self.cross_wind_m_s or self.vertical_wind_m_s
        return idle | ({} if has_wind else {"wind_time_s": "there is no wind"})


class AtmosphereSpec(Spec):
    """The air's density. It turns with the Earth, and has no wind but its gusts."""

    model: Annotated[Literal["jacchia71", "nrlmsise00", "uniform"], ANY_CASE] = Field(
        description='"jacchia71", "nrlmsise00", or "uniform", which needs no weather'
    )
    density_kg_m3: float | None = Field(
        None, gt=0, le=1e-6, description='The density of the model "uniform"'
    )
    temperature_K: float = Field(
        1000.0, ge=50, le=5000, description='The temperature of the model "uniform", for plates'
    )
    molar_mass_g_mol: float = Field(
        16.0, ge=1, le=50, description='The molar mass of the model "uniform", for plates'
    )
    weather: Annotated[Literal["constant", "history"], ANY_CASE] = Field(
        "constant",
        description='"constant" takes the indices from this table. "history" takes the record, '
        "and then a forecast",
    )
    f107_sfu: float | None = Field(None, ge=40, le=500, description="Solar flux at 10.7 cm")
    f107_mean_sfu: float | None = Field(
        None, ge=50, le=400, description="The 81-day mean of the solar flux"
    )
    kp: float | None = Field(
        None,
        ge=0,
        le=9,
        description="The geomagnetic index for Jacchia's model; by default, it follows from ap",
    )
    ap: float | None = Field(
        None,
        ge=0,
        le=400,
        description="The geomagnetic index for NRLMSISE-00; by default, it follows from kp",
    )
    weather_file: str = Field(
        "",
        description="A CelesTrak file, text or CSV, or an MSAFE forecast, to use as the history. "
        'It implies weather = "history"',
    )
    weather_percentile: int | None = Field(
        None, ge=1, le=99, description="The column of an MSAFE file: 95, 50 or 5; by default, 50"
    )
    weather_from_utc: UtcText | None = Field(
        None,
        description="The run starts in the recorded weather of this time. It implies weather = "
        '"history"',
    )
    three_hourly_ap: bool = Field(
        False, description="Drives NRLMSISE-00 with the last 57 hours of ap, not the daily Ap"
    )
    remove_flares: bool = Field(
        True,
        description="Replaces a recorded F10.7 by its five-day median, where it is above 1.3 "
        "times that median",
    )
    table_spacing_s: float = Field(
        30.0,
        ge=30,
        le=150,
        description="The time between evaluations of the model along the path. A cubic "
        "interpolates them",
    )
    fluctuation_percent: float = Field(
        0.0, ge=0, le=100, description="Rms of seeded random changes of the density"
    )
    fluctuation_time_s: float = Field(
        10800.0, ge=300, description="The correlation time of the density's random changes"
    )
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
        if self.weather_percentile and not self.weather_file:
            raise ValueError("weather_percentile needs an MSAFE forecast as the weather_file")
        if self.weather == "history" or self.model == "uniform":
            return self
        for key in _KEYS_OF_HISTORY:
            if getattr(self, key):
                raise ValueError(f'{key} is given, so weather must be "history"')
        if None in (self.f107_sfu, self.f107_mean_sfu) or (self.kp is None and self.ap is None):
            raise ValueError('give f107_sfu, f107_mean_sfu and kp or ap, or weather = "history"')
        return self

    def idle_keys(self) -> dict[str, str]:
        indices = "f107_sfu", "f107_mean_sfu", "kp", "ap"
        idle = (
            {} if self.fluctuation_percent else {"fluctuation_time_s": "fluctuation_percent is 0"}
        )
        if self.model == "uniform":
            keys = (
                "weather",
                "weather_file",
                "weather_percentile",
                "three_hourly_ap",
                "remove_flares",
            )
            return idle | dict.fromkeys((*indices, *keys), 'the model "uniform" has no weather')
        of_gas = "temperature_K", "molar_mass_g_mol"
        idle |= dict.fromkeys(of_gas, f'the model "{self.model}" has its own')
        if self.model == "jacchia71":
            idle["three_hourly_ap"] = "it is only for NRLMSISE-00"
        if self.weather == "history":
            return idle | dict.fromkeys(
                indices, 'the weather is "history", which has its own indices'
            )
        taken, other = ("kp", "ap") if self.model == "jacchia71" else ("ap", "kp")
        if getattr(self, taken) is not None:
            idle[other] = f'the model "{self.model}" takes {taken}, which is given too'
        return idle


class TorquesSpec(Spec):
    """The disturbance torques."""

    gravity_gradient: bool = Field(
        description="Whether the gravity gradient of a spherical Earth acts"
    )
    aerodynamic: bool = Field(
        description="Whether the drag acts at body.drag_centre_m and on each plate, and so gives a "
        "torque"
    )
    solar: bool = Field(
        description="Whether the radiation pressure acts at its own centre, and so gives a torque"
    )
    magnetic: bool = Field(
        description="Whether the Earth's field acts on the body's residual dipole"
    )


class ForcesSpec(Spec):
    """The forces on the orbit."""

    gravity_degree: int = Field(
        ge=0, le=120, description="The degree of the gravity field; 0 is a point mass"
    )
    gravity_order: int | None = Field(
        None, ge=0, description="The order of the gravity field; by default, its degree"
    )
    gravity_file: str = Field("", description="An ICGEM file to use in place of EGM96")
    solid_tides: Annotated[Literal["none", "step1", "step1+2"], ANY_CASE] = Field(
        description='"none", or the IERS\'s "step1" or "step1+2"'
    )
    ocean_tides_degree: int = Field(
        ge=0, le=30, description="The degree of FES2004's ocean tides, from 2 up; 0 is none"
    )
    ephemeris_file: str = Field("", description="A JPL .bsp file to use in place of ERFA's series")
    sun: bool = Field(description="Whether the Sun's gravity acts")
    moon: bool = Field(description="Whether the Moon's gravity acts")
    radiation_pressure: bool = Field(
        description="Whether solar radiation pressure acts, with the Earth's conical shadow"
    )
    drag: bool = Field(description="Whether drag acts. It needs the table `atmosphere`")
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

    def idle_keys(self) -> dict[str, str]:
        return {"gravity_order": "gravity_degree is below 2"} if self.gravity_degree < 2 else {}

    @property
    def j2(self) -> float:
        return EARTH_J2 if self.gravity_degree >= 2 else 0.0

    @property
    def order(self) -> int:
        return self.gravity_degree if self.gravity_order is None else self.gravity_order


class EnvironmentSpec(ForcesSpec):
    """The forces, the torques and the magnetic field."""

    magnetic_degree: int = Field(
        ge=1, le=13, description="The degree of the magnetic field IGRF-14; 1 is a tilted dipole"
    )
    reentry_height_km: float = Field(
        120.0, ge=90, description="Below this height the run stops, as a re-entry"
    )
    earth_albedo: float = Field(
        0.3,
        ge=0,
        le=1,
        description="The share of the sunlight that the Earth reflects, which Sun sensors see",
    )
    torques: TorquesSpec
