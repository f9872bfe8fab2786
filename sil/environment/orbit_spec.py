"""The ways in which a scenario can give its orbit."""

import os
from abc import abstractmethod
from functools import cached_property
from math import atan2, hypot, inf, radians, sqrt
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from sil.environment import eckstein_hechler, elements, tle
from sil.environment.constants import EARTH_MU, EARTH_RATE, WGS84_RADIUS
from sil.environment.data_sets import DataSet
from sil.environment.frames import (
    EARTH_FIXED,
    Frame,
    State,
    axes_from_gcrf,
    gcrf_state,
    rotated_to_gcrf,
)
from sil.environment.repeat_cycle import RepeatCycleSpec
from sil.files.errors import InputError
from sil.files.run_folder import LOG
from sil.files.spec import ANY_CASE, Spec, Triple, triple_within
from sil.numerics.vectors import Vector, add_scaled, cross, dot, matrix, norm, vector

if TYPE_CHECKING:
    from sil.environment.orbit_files.reading import OrbitFile
    from sil.environment.repeating import GuidanceTable

_FARTHEST_APOGEE_M = 3e8
_FRAMES = '"gcrf", "eme2000", "mod", "tod", "teme", "of-date", "pef" or "itrf"'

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

    def own_epoch_ns(self) -> int | None:
        """The epoch that the orbit brings with it, if it has one."""
        return None

    def notes(self, epoch_ns: int) -> list[str]:
        return []

    def data_sets(self) -> list[DataSet]:
        return []

    def as_flown(self, epoch_ns: int) -> "OrbitSpec":
        """The same orbit at this epoch, such that a later change of a file cannot alter it."""
        return self


def _check_conic(perigee_m: float, eccentricity: float) -> None:
    if not eccentricity < 1.0:
        raise ValueError(f"the orbit is not an ellipse: its eccentricity is {eccentricity:.4g}")
    if perigee_m < WGS84_RADIUS:
        raise ValueError(f"the perigee is {(WGS84_RADIUS - perigee_m) / 1e3:.0f} km underground")
    if perigee_m * (1.0 + eccentricity) / (1.0 - eccentricity) > _FARTHEST_APOGEE_M:
        raise ValueError(f"the apogee is beyond {_FARTHEST_APOGEE_M / 1e3:.0f} km, near the Moon")


def _check_state(position: Vector, inertial_velocity: Vector) -> None:
    if norm(position) < 0.99 * WGS84_RADIUS:
        raise ValueError(f"the position is {norm(position):.0f} m from the Earth's centre")
    momentum = cross(position, inertial_velocity)
    p = dot(momentum, momentum) / EARTH_MU
    squared = 1.0 - p * (
        2.0 / norm(position) - dot(inertial_velocity, inertial_velocity) / EARTH_MU
    )
    eccentricity = sqrt(max(squared, 0.0)) if squared == squared else inf
    _check_conic(p / (1.0 + eccentricity), eccentricity)


class StateSpec(OrbitSpec):
    """A position and a velocity."""

    type: Literal["state"] = "state"
    frame: Frame = Field(
        "gcrf",
        description=f"The frame of the state: {_FRAMES}. In the last two, the velocity is "
        "relative to the Earth",
    )
    position_m: Triple = Field(description="The position from the Earth's centre")
    velocity_m_s: Triple = Field(description="The velocity, in the same frame as the position")

    @model_validator(mode="after")
    def _check(self) -> Self:
        position, rate = vector(self.position_m), EARTH_RATE * (self.frame in EARTH_FIXED)
        turning = cross((0, 0, 1), position)
        _check_state(position, add_scaled(vector(self.velocity_m_s), rate, turning))
        return self

    def state(self, epoch_ns: int) -> State:
        stated = vector(self.position_m), vector(self.velocity_m_s)
        return gcrf_state(self.frame, epoch_ns, stated)


_CLASSICAL = ("eccentricity", "perigee_deg")
_CIRCULAR = ("eccentricity_x", "eccentricity_y", "latitude_argument_deg")
_FORMS = ((*_CLASSICAL, "mean_anomaly_deg"), (*_CLASSICAL, "true_anomaly_deg"), _CIRCULAR)


class ElementsSpec(OrbitSpec):
    semi_major_axis_km: float = Field(gt=0, description="The semi-major axis")
    inclination_deg: float = Field(ge=0, le=180, description="The inclination to the equator")
    node_deg: Degrees = Field(description="The angle from the frame's x axis to the ascending node")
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
    frame: Frame = Field(
        "gcrf", description=f"The axes of the elements, as they stand at the epoch: {_FRAMES}"
    )

    def state(self, epoch_ns: int) -> State:
        return rotated_to_gcrf(self.frame, epoch_ns, elements.cartesian(self._elements()))


class MeanElementsSpec(ElementsSpec):
    """Mean elements. Their theory is applied about the true equator of date."""

    type: Literal["mean-elements"] = "mean-elements"
    frame: Frame = Field(
        "of-date", description=f"The axes of the elements, as they stand at the epoch: {_FRAMES}"
    )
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
        mean = self._elements()
        if self.frame != "of-date":
            turn = axes_from_gcrf("of-date", epoch_ns) @ axes_from_gcrf(self.frame, epoch_ns).T
            mean = elements.rotated(mean, matrix(turn))
        of_date = elements.cartesian(theory.osculating_from_mean(mean))
        return rotated_to_gcrf("of-date", epoch_ns, of_date)


class GeostationarySpec(OrbitSpec):
    """A near-circular orbit that starts without drift in longitude, given J2, the Sun and the Moon.
    The Earth's ellipticity then pulls it towards 75 degrees east or 105 west."""

    type: Literal["geostationary"] = "geostationary"
    longitude_deg: Degrees = Field(description="The longitude, east of Greenwich")
    inclination_deg: float = Field(
        0.0, ge=0, le=15, description="The inclination to the equator of date"
    )
    node_deg: Degrees = Field(0.0, description='The ascending node, in the frame "of-date"')

    def state(self, epoch_ns: int) -> State:
        from sil.environment.geostationary import drift_free_state

        angles = map(radians, (self.longitude_deg, self.inclination_deg, self.node_deg))
        return rotated_to_gcrf("of-date", epoch_ns, drift_free_state(epoch_ns, *angles))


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
        return rotated_to_gcrf("of-date", epoch_ns, self.table.state_of_date(epoch_ns))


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

    def own_epoch_ns(self) -> int:
        return tle.parse(self.line1, self.line2).epoch_ns

    def conflict_with(self, epoch_ns: int) -> str | None:
        try:
            tle.parse(self.line1, self.line2).check_way_to(epoch_ns)
        except ValueError as error:
            return str(error)
        return None

    def state(self, epoch_ns: int) -> State:
        return tle.parse(self.line1, self.line2).state_at(epoch_ns)


def _number_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


class FileSpec(OrbitSpec):
    """The state at the epoch, from an [orbit file](../guides/input-files.md#orbit-files)."""

    type: Literal["file"] = "file"
    orbit_file: str = Field(
        min_length=1,
        description='A TLE, an OMM, an OPM, an OEM or a run folder. It implies type = "file"',
    )
    object: Annotated[str, BeforeValidator(_number_as_text)] = Field(
        "",
        max_length=100,
        description="The name, catalogue number or international designator of one of the file's "
        "objects",
    )

    @field_validator("orbit_file")
    @classmethod
    def _name_a_folders_log(cls, path: str) -> str:
        """Campaigns copy every file that a scenario names, and a folder is not one."""
        if "\0" in path or len(path) > 4000:
            raise ValueError("is not a path")
        if not os.path.isdir(path):  # noqa: PTH112 (pathlib's raises for a long name)
            return path
        if not (Path(path) / LOG).is_file():
            raise ValueError(f"{path} is not a run folder: it has no {LOG}")
        return str(Path(path) / LOG)

    @cached_property
    def _file(self) -> "OrbitFile":
        from sil.environment.orbit_files.reading import OrbitFile

        return OrbitFile(Path(self.orbit_file), self.object)

    def own_epoch_ns(self) -> int:
        return self._file.epoch_ns

    def conflict_with(self, epoch_ns: int) -> str | None:
        try:
            _check_state(*self.state(epoch_ns))
        except InputError as error:
            return str(error)
        except ValueError as error:
            return f"{self.orbit_file}: {error}"
        return None

    def state(self, epoch_ns: int) -> State:
        return self._file.start_at(epoch_ns).state

    def notes(self, epoch_ns: int) -> list[str]:
        is_moved = any([*self.injection_error_m, *self.injection_error_m_s])
        moved = "The truth starts away from that orbit, by the scenario's injection error."
        return self._file.start_at(epoch_ns).notes + [moved] * is_moved

    def data_sets(self) -> list[DataSet]:
        return [self._file.data_set]

    def as_flown(self, epoch_ns: int) -> OrbitSpec:
        position, velocity = map(list, self.state(epoch_ns))
        errors = self.model_dump(include=OrbitSpec.model_fields.keys() - {"type"})
        return StateSpec(position_m=position, velocity_m_s=velocity, **errors)


ORBIT_TYPES: dict[str, type[OrbitSpec]] = {
    "state": StateSpec,
    "osculating-elements": OsculatingElementsSpec,
    "mean-elements": MeanElementsSpec,
    "geostationary": GeostationarySpec,
    "repeating": RepeatingSpec,
    "tle": TleSpec,
    "file": FileSpec,
}
