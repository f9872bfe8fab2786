"""The scenario's `[ground]` table: sites to fly over, a phase to reach, or slots for burns."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from sil.files.spec import ANY_CASE, Spec
from sil.scenario.site_file import MAX_NAME, MAX_SITES, read_sites


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


class SiteSpec(Spec):
    """A place on the WGS 84 ellipsoid."""

    name: Annotated[str, AfterValidator(_printable)] = Field(
        min_length=1, max_length=MAX_NAME, description="For the report"
    )
    latitude_deg: float = Field(ge=-90, le=90, description="Geodetic, north")
    longitude_deg: float = Field(ge=-180, le=360, description="East")
    after_days: float | None = Field(None, ge=0, le=3660, description="No earlier pass counts")
    place: str = Field("", exclude=True)
    """Its file and line, if it came from a CSV file."""


class PhaseSpec(Spec):
    """An argument of latitude to be at, at a given time."""

    at_days: float = Field(gt=0, le=3660, description="From the epoch")
    latitude_argument_deg: float = Field(ge=-360, le=360, description="From the node of date")


class SlotsSpec(Spec):
    """The mission plan: when `predictive_control` may burn. Unless they are listed, slots are drawn
    with the run's seed, among equal parts of each orbit that are centred from its node on."""

    listed_s: list[Annotated[list[float], Field(min_length=2, max_length=2)]] | None = Field(
        None, description="Each slot's start and end from the epoch, in order"
    )
    parts: int = Field(12, ge=1, le=72, description="Of an orbit")
    per_orbit: int = Field(2, ge=1, le=72, description="Slots in an orbit that has any")
    busy_percent: float = Field(25.0, ge=0, le=100, description="Of orbits, those with none")
    lead_s: float = Field(
        4e5, gt=0, le=1e8, description="Slots go up at least this far ahead, while under 230 wait"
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


class GroundSpec(Spec):
    """What the ground asks of the spacecraft. With sites or a phase, for the task `overflight`, the
    run ends when they are done."""

    sites: list[SiteSpec] = Field(
        [], max_length=MAX_SITES, description="The path of a CSV file, or a list of tables"
    )
    arcs: Annotated[Literal["ascending", "descending", "both"], ANY_CASE] = Field(
        "ascending", description='The passes that count: "ascending", "descending" or "both"'
    )
    daylight: bool = Field(False, description="Only passes with the Sun above the site's horizon")
    plan: Annotated[Literal["none", "least-fuel", "least-time"], ANY_CASE] = Field(
        "none",
        description='"none" sends the sites in their order. "least-fuel" and "least-time" choose '
        "the order and the passes",
    )
    deadline_days: float | None = Field(
        None, gt=0, le=3660, description='For "least-fuel"; by default, duration_days'
    )
    upkeep_m_s_day: float = Field(
        0.0, ge=0, le=1e3, description="What a plan allows for drag and for keeping the orbit round"
    )
    phase: PhaseSpec | None = None
    slots: SlotsSpec | None = None
    remark: str = Field("", exclude=True)
    """On how the file was read."""

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: Any) -> Any:
        if not isinstance(table, dict) or not isinstance(table.get("sites"), str):
            return table
        sites, remark = read_sites(Path(table["sites"]))
        return {**table, "sites": sites, "remark": remark}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.sites and self.phase:
            raise ValueError(
                'has both sites and a phase. Keep one, as by remove = ["ground.phase"]'
            )
        return self

    @property
    def has_goal(self) -> bool:
        return bool(self.sites or self.phase)
