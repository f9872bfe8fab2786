"""The ways in which a scenario can give its orbit."""

from abc import abstractmethod
from math import atan2, hypot, inf, radians, sqrt
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from sil.environment import eckstein_hechler, elements, tle
from sil.environment.constants import EARTH_MU, EARTH_RATE, WGS84_RADIUS
from sil.environment.repeat_cycle import RepeatCycleSpec
from sil.environment.timescales import DAY_NS, format_utc
from sil.files.spec import ANY_CASE, Spec, Triple, triple_within
from sil.numerics.vectors import (
    Vector,
    add_scaled,
    apply_transposed,
    cross,
    dot,
    matrix,
    norm,
    vector,
)

if TYPE_CHECKING:
    from sil.environment.repeating import GuidanceTable

_FARTHEST_APOGEE_M = 3e8
_OLDEST_TLE_DAYS = 30

State = tuple[Vector, Vector]
Degrees = Annotated[float, Field(ge=-360, le=360)]


class OrbitSpec(Spec):
    """The planned orbit at the epoch. The flight code is told it, but not the injection error."""

    type: str
    injection_error_m: Annotated[Triple, triple_within(1e6)] = Field(
        [0.0, 0.0, 0.0], description="True less planned position: along track, across, up"
    )
    injection_error_m_s: Annotated[Triple, triple_within(1e3)] = Field(
        [0.0, 0.0, 0.0], description="True less planned inertial velocity, in the same axes"
    )

    @abstractmethod
    def state(self, epoch_ns: int) -> State:
        """The planned position and velocity in GCRF."""

    def conflict_with(self, epoch_ns: int) -> str | None:
        """Why there is no state at this epoch, if there is none."""
        return None


def _check_conic(perigee_m: float, eccentricity: float) -> None:
    if not eccentricity < 1.0:
        raise ValueError(f"the orbit is not an ellipse: its eccentricity is {eccentricity:.4g}")
    if perigee_m < WGS84_RADIUS:
        raise ValueError(f"the perigee is {(WGS84_RADIUS - perigee_m) / 1e3:.0f} km underground")
    if perigee_m * (1.0 + eccentricity) / (1.0 - eccentricity) > _FARTHEST_APOGEE_M:
        raise ValueError(f"the apogee is beyond {_FARTHEST_APOGEE_M / 1e3:.0f} km, near the Moon")


def _from_date(state: State, epoch_ns: int) -> State:
    from sil.environment.earth_orientation import cirs_from_gcrf

    of_date = matrix(cirs_from_gcrf(epoch_ns))
    return apply_transposed(of_date, state[0]), apply_transposed(of_date, state[1])


class StateSpec(OrbitSpec):
    """A position and a velocity."""

    type: Literal["state"] = "state"
    frame: Annotated[Literal["gcrf", "itrf"], ANY_CASE] = Field(
        "gcrf",
        description='The frame of the state: "gcrf", or "itrf", where the velocity is relative to '
        "the Earth",
    )
    position_m: Triple = Field(description="The position from the Earth's centre")
    velocity_m_s: Triple = Field(description="The velocity, in the same frame as the position")

    @model_validator(mode="after")
    def _check(self) -> Self:
        position, velocity = self._inertial_state()
        if norm(position) < 0.99 * WGS84_RADIUS:
            raise ValueError(f"the position is {norm(position):.0f} m from the Earth's centre")
        momentum = cross(position, velocity)
        p = dot(momentum, momentum) / EARTH_MU
        squared = 1.0 - p * (2.0 / norm(position) - dot(velocity, velocity) / EARTH_MU)
        eccentricity = sqrt(max(squared, 0.0)) if squared == squared else inf
        _check_conic(p / (1.0 + eccentricity), eccentricity)
        return self

    def _inertial_state(self) -> State:
        """The position and the inertial velocity, in the stated frame's axes."""
        position, rate = vector(self.position_m), EARTH_RATE if self.frame == "itrf" else 0.0
        return position, add_scaled(vector(self.velocity_m_s), rate, cross((0, 0, 1), position))

    def state(self, epoch_ns: int) -> State:
        if self.frame == "gcrf":
            return self._inertial_state()
        from sil.environment.earth_orientation import gcrf_state_of_itrf

        return gcrf_state_of_itrf(epoch_ns, vector(self.position_m), vector(self.velocity_m_s))


_CLASSICAL = ("eccentricity", "perigee_deg")
_CIRCULAR = ("eccentricity_x", "eccentricity_y", "latitude_argument_deg")
_FORMS = ((*_CLASSICAL, "mean_anomaly_deg"), (*_CLASSICAL, "true_anomaly_deg"), _CIRCULAR)


class ElementsSpec(OrbitSpec):
    semi_major_axis_km: float = Field(gt=0, description="The semi-major axis")
    inclination_deg: float = Field(ge=0, le=180, description="The inclination to the equator")
    node_deg: Degrees = Field(description="Right ascension of the ascending node")
    eccentricity: float | None = Field(
        None,
        ge=0,
        description="The eccentricity. It goes with perigee_deg and one of the two anomalies",
    )
    perigee_deg: Degrees | None = Field(None, description="Argument of perigee")
    mean_anomaly_deg: Degrees | None = Field(None, description="Mean anomaly")
    true_anomaly_deg: Degrees | None = Field(None, description="True anomaly")
    eccentricity_x: float | None = Field(
        None,
        description="e cos(perigee). With eccentricity_y and latitude_argument_deg, it replaces "
        "the eccentricity, the perigee and the anomaly",
    )
    eccentricity_y: float | None = Field(None, description="e sin(perigee)")
    latitude_argument_deg: Degrees | None = Field(None, description="Perigee plus mean anomaly")

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = {key for form in _FORMS for key in form if getattr(self, key) is not None}
        if given not in map(set, _FORMS):
            raise ValueError(
                "give either eccentricity, perigee_deg and one of mean_anomaly_deg and "
                f"true_anomaly_deg, or {', '.join(_CIRCULAR)}; "
                f"this has {', '.join(sorted(given)) or 'none of them'}"
            )
        e = self.eccentricity or hypot(self.eccentricity_x or 0.0, self.eccentricity_y or 0.0)
        _check_conic(1e3 * self.semi_major_axis_km * (1.0 - e), e)
        return self

    def _elements(self) -> elements.Elements:
        if self.eccentricity is None:
            ex, ey = self.eccentricity_x or 0.0, self.eccentricity_y or 0.0
            e, perigee = hypot(ex, ey), atan2(ey, ex)
            anomaly = radians(self.latitude_argument_deg or 0.0) - perigee
        else:
            e, perigee = self.eccentricity, radians(self.perigee_deg or 0.0)
            anomaly = radians(self.mean_anomaly_deg or 0.0)
            if self.true_anomaly_deg is not None:
                anomaly = elements.mean_anomaly_of(radians(self.true_anomaly_deg), e)
        plane = radians(self.inclination_deg), radians(self.node_deg)
        return elements.Elements(1e3 * self.semi_major_axis_km, e, *plane, perigee, anomaly)


class OsculatingElementsSpec(ElementsSpec):
    """Keplerian elements of the position and velocity at the epoch."""

    type: Literal["osculating-elements"] = "osculating-elements"
    frame: Annotated[Literal["gcrf", "of-date"], ANY_CASE] = Field(
        "gcrf",
        description='The frame of the elements: "gcrf", or "of-date" (CIRS), in which a '
        "geostationary orbit has no inclination",
    )

    def state(self, epoch_ns: int) -> State:
        state = elements.cartesian(self._elements())
        return state if self.frame == "gcrf" else _from_date(state, epoch_ns)


class MeanElementsSpec(ElementsSpec):
    """Mean elements about the true equator of date (CIRS)."""

    type: Literal["mean-elements"] = "mean-elements"
    theory: Annotated[Literal["brouwer-lyddane", "eckstein-hechler"], ANY_CASE] = Field(
        "brouwer-lyddane",
        description='"brouwer-lyddane" has J2 and suits any orbit. "eckstein-hechler" has J2 to '
        "J6, and is best below e = 0.005",
    )

    @model_validator(mode="after")
    def _check_theory(self) -> Self:
        is_limited = self.theory == "eckstein-hechler"
        if is_limited and (cause := eckstein_hechler.limitation(self._elements())):
            raise ValueError(f"the theory eckstein-hechler does not hold for {cause}")
        return self

    def state(self, epoch_ns: int) -> State:
        theory = eckstein_hechler if self.theory == "eckstein-hechler" else elements
        return _from_date(
            elements.cartesian(theory.osculating_from_mean(self._elements())), epoch_ns
        )


class GeostationarySpec(OrbitSpec):
    """A near-circular orbit that starts without drift in longitude, given J2, the Sun and the Moon.
    The Earth's ellipticity then pulls it towards 75 degrees east or 105 west."""

    type: Literal["geostationary"] = "geostationary"
    longitude_deg: Degrees = Field(description="The longitude, east of Greenwich")
    inclination_deg: float = Field(
        0.0, ge=0, le=15, description="The inclination to the equator of date"
    )
    node_deg: Degrees = Field(0.0, description="Right ascension of the ascending node")

    def state(self, epoch_ns: int) -> State:
        from sil.environment.geostationary import drift_free_state

        angles = map(radians, (self.longitude_deg, self.inclination_deg, self.node_deg))
        return _from_date(drift_free_state(epoch_ns, *angles), epoch_ns)


class RepeatingSpec(OrbitSpec):
    """A place on a [repeating reference orbit](predictive-orbit-control.md#the-reference-orbit),
    which is also what `predictive_control` keeps and what the run is scored against."""

    type: Literal["repeating"] = "repeating"
    cycle: RepeatCycleSpec | None = None
    table_file: str = Field(
        "", description="A guidance table from `sil design-orbit`, which replaces `[orbit.cycle]`"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cycle is None and not self.table_file:
            raise ValueError("needs a table_file, or a cycle to design")
        return self

    @property
    def table(self) -> "GuidanceTable":
        from sil.environment.repeating import design
        from sil.environment.table_file import read_table

        return (
            design(self.cycle)
            if self.cycle and not self.table_file
            else read_table(self.table_file)
        )

    def state(self, epoch_ns: int) -> State:
        return _from_date(self.table.state_of_date(epoch_ns), epoch_ns)


class TleSpec(OrbitSpec):
    """A two-line element set, which SGP4 carries to the epoch over at most 30 days."""

    type: Literal["tle"] = "tle"
    line1: str = Field(description="The first line of the element set")
    line2: str = Field(description="The second line of the element set")

    @field_validator("line1")
    @classmethod
    def _check_line_1(cls, line: str) -> str:
        return tle.check_line(1, line)

    @field_validator("line2")
    @classmethod
    def _check_line_2(cls, line: str) -> str:
        return tle.check_line(2, line)

    @model_validator(mode="after")
    def _check(self) -> Self:
        tle.parse(self.line1, self.line2)
        return self

    @property
    def own_epoch_ns(self) -> int:
        return tle.epoch_of(tle.parse(self.line1, self.line2))

    def conflict_with(self, epoch_ns: int) -> str | None:
        days = abs(epoch_ns - self.own_epoch_ns) / DAY_NS
        if days > _OLDEST_TLE_DAYS:
            return (
                f"the TLE is of {format_utc(self.own_epoch_ns)}, {days:.0f} days from the epoch, "
                f"and is trusted for {_OLDEST_TLE_DAYS}"
            )
        try:
            self.state(epoch_ns)
        except ValueError as error:
            return str(error)
        return None

    def state(self, epoch_ns: int) -> State:
        return tle.state_at(tle.parse(self.line1, self.line2), epoch_ns)


ORBIT_TYPES: dict[str, type[OrbitSpec]] = {
    "state": StateSpec,
    "osculating-elements": OsculatingElementsSpec,
    "mean-elements": MeanElementsSpec,
    "geostationary": GeostationarySpec,
    "repeating": RepeatingSpec,
    "tle": TleSpec,
}
