"""The scenario's `[ground]` table: sites to fly over, a phase to reach, or slots for burns."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from sil.files.spec import ANY_CASE, Spec
from sil.scenario.sites.site import MAX_NAME, MAX_SITES


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


class PlaceSpec(Spec):
    name: Annotated[str, AfterValidator(_printable)] = Field(
        min_length=1, max_length=MAX_NAME, description="The site's name, for the report"
    )
    latitude_deg: float = Field(
        ge=-90, le=90, description="The geodetic latitude, positive to the north"
    )
    longitude_deg: float = Field(ge=-180, le=360, description="The longitude, positive to the east")
    place: str = Field("", exclude=True)
    """Its file and line, if it came from one."""


class SiteSpec(PlaceSpec):
    """A place on the WGS 84 ellipsoid."""

    after_days: float | None = Field(
        None, ge=0, le=3660, description="Passes before this time from the epoch do not count"
    )


def with_sites_read(table: Any) -> Any:
    """A table whose `sites` is a path, with the file's sites and a `remark` on how it was read."""
    if not isinstance(table, dict) or not isinstance(table.get("sites"), str):
        return table
    from sil.scenario.sites.reading import read_sites

    sites, remarks = read_sites(Path(table["sites"]))
    return {**table, "sites": [site._asdict() for site in sites], "remark": " ".join(remarks)}


class PhaseSpec(Spec):
    """An argument of latitude to be at, at a given time."""

    at_days: float = Field(gt=0, le=3660, description="The time of arrival, from the epoch")
    latitude_argument_deg: float = Field(
        ge=-360, le=360, description="The argument of latitude, from the node of date"
    )


class SlotsSpec(Spec):
    """The mission plan, which says when `predictive_control` may burn. Unless the slots are listed,
    each orbit is divided into equal parts, the first centred on its node, and slots are drawn among
    them with the run's seed."""

    listed_s: list[Annotated[list[float], Field(min_length=2, max_length=2)]] | None = Field(
        None, description="Each slot's start and end from the epoch, in order"
    )
    parts: int = Field(
        12, ge=1, le=72, description="The number of parts into which an orbit is divided"
    )
    per_orbit: int = Field(
        2, ge=1, le=72, description="The number of slots in an orbit that has any"
    )
    busy_percent: float = Field(
        25.0, ge=0, le=100, description="The share of orbits that have no slot"
    )
    lead_s: float = Field(
        4e5,
        gt=0,
        le=1e8,
        description="Slots are uploaded at least this far ahead, while fewer than 230 wait on "
        "board",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.per_orbit > self.parts:
            raise ValueError(f"per_orbit ({self.per_orbit}) is above parts ({self.parts})")
        times = [time for slot in self.listed_s or () for time in slot]
        for at, (earlier, later) in enumerate(pairwise([0.0, *times, 1e9])):
            if earlier > later:
                slot = min(at, len(times) - 1) // 2 + 1
                raise ValueError(f"listed_s must rise from 0 to 1e9, and slot {slot} does not")
        return self

    def idle_keys(self) -> dict[str, str]:
        drawn = () if self.listed_s is None else ("parts", "per_orbit", "busy_percent")
        return dict.fromkeys(drawn, "the slots are listed")


class GroundSpec(Spec):
    """What the ground asks of the spacecraft. With sites or a phase, for the task `overflight`, the
    run ends when they are done."""

    sites: list[SiteSpec] = Field(
        [],
        max_length=MAX_SITES,
        description="The path of a CSV, XLSX, KML, GeoJSON or WKT file, or a list of tables",
    )
    arcs: Annotated[Literal["ascending", "descending", "both"], ANY_CASE] = Field(
        "ascending", description='The passes that count: "ascending", "descending" or "both"'
    )
    daylight: bool = Field(
        False, description="Counts only the passes with the Sun above the site's horizon"
    )
    plan: Annotated[Literal["none", "least-fuel", "least-time"], ANY_CASE] = Field(
        "none",
        description='"none" sends the sites in their order. "least-fuel" and "least-time" choose '
        "the order and the passes",
    )
    deadline_days: float | None = Field(
        None,
        gt=0,
        le=3660,
        description='When a "least-fuel" tour must have ended; by default, duration_days',
    )
    maintenance_m_s_day: float = Field(
        0.0,
        ge=0,
        le=1e3,
        description="The delta-v that a plan allows for drag and for keeping the orbit circular",
    )
    phase: PhaseSpec | None = None
    slots: SlotsSpec | None = None
    remark: str = Field("", exclude=True)
    """A note on how the file of sites was read."""

    key_aliases: ClassVar = {"upkeep_m_s_day": "maintenance_m_s_day"}

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: Any) -> Any:
        return with_sites_read(table)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.sites and self.phase:
            raise ValueError(
                'has both sites and a phase. Keep one, as by remove = ["ground.phase"]'
            )
        return self

    def idle_keys(self) -> dict[str, str]:
        of_a_plan = "deadline_days", "maintenance_m_s_day"
        if not self.sites:
            return dict.fromkeys(
                ("arcs", "daylight", "plan", *of_a_plan), "there are no ground.sites"
            )
        return dict.fromkeys(of_a_plan, 'ground.plan is "none"') if self.plan == "none" else {}

    @property
    def has_goal(self) -> bool:
        return bool(self.sites or self.phase)
