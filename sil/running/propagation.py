"""`sil propagate`: its flags, checked as a scenario's keys are, and the orbit that they ask for."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field, ValidationError, model_validator

from fsw.support.spelling import as_sentence
from sil.environment.settings import ForcesSpec, UtcText
from sil.environment.timescales import parse_utc
from sil.files.errors import InputError
from sil.files.layers import Layer, overlay, place_of, setting
from sil.files.problems import Problem, from_validation
from sil.files.spec import Spec
from sil.scenario.analysis import MAX_DAYS
from sil.scenario.schema import Orbit

if TYPE_CHECKING:
    from sil.environment.world import World
    from sil.numerics.kernels import Array

HEADER = "t_s,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s"
MAX_ROWS = 10_000_000
_ROW = "%.12g,%.6f,%.6f,%.6f,%.9f,%.9f,%.9f\n"
_LOWEST_IN_AIR_M = 90e3
_NUMBER_FLAGS = ("--state", "--elements", "--mean-elements")
_ORBIT_FLAGS = (*_NUMBER_FLAGS, "--orbit-file", "--tle")
_ELEMENTS = (
    "semi_major_axis_km",
    "eccentricity",
    "inclination_deg",
    "node_deg",
    "perigee_deg",
    "mean_anomaly_deg",
)
_ALL_OFF = {
    "gravity_degree": 0,
    "solid_tides": "none",
    "ocean_tides_degree": 0,
    **dict.fromkeys(("sun", "moon", "radiation_pressure", "drag"), False),
}
_KEYS = {
    "--epoch": "epoch_utc",
    "--orbit-file": "orbit.orbit_file",
    "--tle": "orbit.orbit_file",
    "--object": "orbit.object",
    "--frame": "orbit.frame",
    "--duration-s": "duration_s",
    "--every-s": "every_s",
    "--step-scale": "step_scale",
    "--seed": "seed",
    "--mass-kg": "mass_kg",
    "--area-m2": "area_m2",
    "--cd": "cd",
    "--cr": "cr",
    "--srp": "forces.radiation_pressure",
    "--solid-tides": "forces.solid_tides",
    "--ocean-tides": "forces.ocean_tides_degree",
    "--gravity-file": "forces.gravity_file",
    "--ephemeris-file": "forces.ephemeris_file",
    "--f107": "forces.atmosphere.f107_sfu",
    "--f107a": "forces.atmosphere.f107_mean_sfu",
    "--ap": "forces.atmosphere.ap",
    "--weather-file": "forces.atmosphere.weather_file",
    "--weather-percentile": "forces.atmosphere.weather_percentile",
    "--fluctuation-percent": "forces.atmosphere.fluctuation_percent",
}
_NEEDS = {
    "--srp": ("--mass-kg", "--area-m2", "--cr"),
    "--atmosphere": ("--mass-kg", "--area-m2", "--cd"),
    "--gravity-file": ("--gravity",),
    "--weather-file": ("--atmosphere",),
    "--weather-percentile": ("--weather-file",),
    "--fluctuation-percent": ("--atmosphere",),
    "--f107": ("--f107a", "--ap"),
    "--f107a": ("--f107", "--ap"),
    "--ap": ("--f107", "--f107a"),
}


class Propagation(Spec):
    epoch_utc: UtcText | None = None
    duration_s: float = Field(ge=0, le=MAX_DAYS * 86400)
    every_s: float = Field(60.0, ge=1e-6)
    step_scale: float = Field(1.0, ge=0.01, le=10)
    seed: int = Field(1, ge=0, lt=2**63)
    mass_kg: float = Field(1.0, gt=0)
    area_m2: float = Field(0.0, ge=0)
    cd: float = Field(0.0, ge=0)
    cr: float = Field(0.0, ge=0)
    orbit: Orbit
    forces: ForcesSpec

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.epoch_utc is None and self.orbit.own_epoch_ns() is None:
            raise ValueError("--epoch is needed, unless the orbit comes from a file")
        if self.duration_s / self.every_s > MAX_ROWS:
            raise ValueError(f"--duration-s over --every-s is more than {MAX_ROWS:,} rows")
        if conflict := self.orbit.conflict_with(self.epoch_ns):
            raise ValueError(conflict)
        return self

    @property
    def epoch_ns(self) -> int:
        return parse_utc(self.epoch_utc) if self.epoch_utc else self.orbit.own_epoch_ns() or 0

    def world(self) -> World:
        from sil.environment.world import World

        return World(self.forces, self.epoch_ns, self.duration_s, self.seed)

    def blocks(self, world: World) -> Iterator[Array]:
        """Yields the orbit in blocks of rows, with the columns of HEADER."""
        from sil.environment.forces import Areas
        from sil.environment.propagator import coast

        per_kg = self.area_m2 / self.mass_kg
        return coast(
            world,
            Areas(self.cd * per_kg, self.cr * per_kg),
            self.orbit.state(self.epoch_ns),
            self.duration_s,
            self.every_s,
            floor_m=_LOWEST_IN_AIR_M if self.forces.drag else 0.0,
            step_scale=self.step_scale,
        )


def as_csv(block: Array) -> str:
    return "".join(_ROW % tuple(row) for row in block.tolist())


def from_flags(flags: Mapping[str, Any]) -> Propagation:
    """`flags` maps each flag to its value, or to None if it was not given."""
    given = {
        flag: value for flag, value in flags.items() if value is not None and value is not False
    }
    if sum(flag in given for flag in _ORBIT_FLAGS) != 1:
        raise InputError(f"Give the orbit with exactly one of {', '.join(_ORBIT_FLAGS)}.")
    has_numbers = any(flag in given for flag in _NUMBER_FLAGS)
    if "--object" in given and has_numbers:
        raise InputError("--object needs --orbit-file.")
    if "--frame" in given and not has_numbers:
        raise InputError(
            f"--frame is for {', '.join(_NUMBER_FLAGS)}. An orbit file names its own frame, and "
            "the output is in GCRF."
        )
    for flag, needed in _NEEDS.items():
        if flag in given and (missing := [other for other in needed if other not in given]):
            raise InputError(f"{flag} needs {' and '.join(missing)}.")
    if "--weather-file" in given and "--f107" in given:
        raise InputError("--weather-file and --f107 both give the weather. Leave one out.")
    if "--atmosphere" not in given:  # The indices are then ignored, as --cd is.
        given = {flag: given[flag] for flag in given if flag not in ("--f107", "--f107a", "--ap")}

    layers = [Layer("sil propagate", {"forces": _ALL_OFF})]
    for flag, value in given.items():
        label = flag if value is True else f"{flag} {value}"
        layers += [setting(label, *pair) for pair in _settings(label, flag, value, given).items()]
    data: dict[str, Any] = {}
    for layer in layers:
        overlay(data, layer, layer.data)
    try:
        return Propagation.model_validate(data)
    except ValidationError as error:
        problems = from_validation(error, {})
        raise InputError("\n".join(_refusal(layers, problem) for problem in problems)) from None


def _refusal(layers: list[Layer], problem: Problem) -> str:
    place = "" if problem.is_placed else f"{place_of(layers, problem.key)}: {_subject(problem.key)}"
    return place + as_sentence(problem.cause)


def _subject(key: tuple[str, ...]) -> str:
    """Which part of a flag with several numbers is meant."""
    return f"{key[-1]} " if key and key[-1] in (*_ELEMENTS, "position_m", "velocity_m_s") else ""


def _settings(label: str, flag: str, value: Any, given: Mapping[str, Any]) -> dict[str, Any]:
    if flag in _KEYS:
        return {_KEYS[flag]: value}
    if flag == "--sun-moon":
        return {"forces.sun": True, "forces.moon": True}
    if flag == "--atmosphere":
        weather = "constant" if "--f107" in given else "history"
        return {"forces.drag": True, "forces.atmosphere": {"model": value, "weather": weather}}
    if flag == "--gravity":
        size = re.fullmatch(r"(\d{1,9})(?:[xX](\d{1,9}))?", value.strip())
        if size is None:
            raise InputError(f"{label}: expected a degree and an order, like 70x70.")
        return {
            "forces.gravity_degree": int(size[1]),
            "forces.gravity_order": int(size[2] or size[1]),
        }
    try:
        numbers = [float(word) for word in value.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != 6:
        raise InputError(f"{label}: expected six numbers with commas between them.")
    if flag == "--state":
        return {"orbit": {"type": "state", "position_m": numbers[:3], "velocity_m_s": numbers[3:]}}
    kind = "osculating-elements" if flag == "--elements" else "mean-elements"
    return {"orbit": {"type": kind, **dict(zip(_ELEMENTS, numbers, strict=True))}}
