"""The tables `[activities.NAME]` and `[keep_out.NAME]`: where the body is to point, and when."""

from collections.abc import Mapping
from math import cos, radians
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from sil.files.spec import ANY_CASE, Direction, Spec
from sil.numerics.vectors import dot, vector
from sil.scenario.ground import PlaceSpec, with_sites_read
from sil.scenario.sites.site import MAX_SITES

MAX_ACTIVITIES = 32
MAX_KEEP_OUTS = 6
LEAST_APART_DEG = 5
"""Between an activity's two body axes."""

Target = Annotated[
    Literal[
        "sun", "nadir", "velocity", "orbit_normal", "site", "inertial", "spacecraft", "guidance"
    ],
    ANY_CASE,
]
Light = Annotated[Literal["any", "sunlit", "eclipse"], ANY_CASE]
Percent = Annotated[float, Field(ge=0, le=100)]
_TARGETS = (
    '"sun", "nadir", "velocity", "orbit_normal", "site", "inertial", "spacecraft" or "guidance"'
)
_LIGHT = 'Where the spacecraft must be: "sunlit", "eclipse" or "any"'
_TOLERANCE = "It is on target only with the first axis this near, and known this well at 4 sigma"
_ELEVATION = "The spacecraft's least elevation at a site, without refraction"
_DWELL = "How long the body must be on a site. A shorter pass is not counted"


def are_parallel(first: list[float], second: list[float]) -> bool:
    return abs(dot(vector(first), vector(second))) > cos(radians(LEAST_APART_DEG))


class ActivitySiteSpec(PlaceSpec):
    """A place on the ground, in WGS 84."""

    height_m: float = Field(0.0, ge=-500, le=9000, description="The height above the ellipsoid")


class ActivitySpec(Spec):
    """The keys that every type of activity has."""

    type: str = Field(
        description='"charge", "image", "station", "burn" or "point"; by default, "point" if it '
        "has a target, and otherwise its name"
    )
    priority: int = Field(
        0,
        ge=-1000,
        le=1000,
        description="Among activities whose conditions hold, the highest is flown; at equal "
        "priority, the first in the file",
    )
    second_axis: Direction | None = Field(
        None,
        description="A second body axis. Without one, the body rolls only as far as the keep-out "
        "cones demand",
    )
    second_target: Target | None = Field(
        None, description=f"What the second axis points nearest to: {_TARGETS}"
    )
    second_direction: Direction | None = Field(
        None, description='In GCRF, for a second_target that is "inertial"'
    )
    light: Light = Field("any", description=_LIGHT)
    min_charge_percent: Percent | None = Field(
        None,
        description="It ends below this charge, and starts again 10 points above it. By default, a "
        "burn's is 15 points above the power manager's low charge, and the others have none",
    )
    max_charge_percent: Percent | None = Field(
        None, description="It starts only below this charge, and ends 10 points above it"
    )
    phases: list[str] = Field(
        [], max_length=32, description="The phases in which it is flown; by default, all"
    )
    tolerance_deg: float = Field(2.0, gt=0, le=45, description=_TOLERANCE)

    implied_target: ClassVar[str] = ""

    @model_validator(mode="after")
    def _check_second(self) -> Self:
        if (self.second_axis is None) != (self.second_target is None):
            raise ValueError("second_axis and second_target go together")
        if (self.second_target == "inertial") != (self.second_direction is not None):
            raise ValueError('second_target = "inertial" and second_direction go together')
        axis = getattr(self, "axis", None)
        if axis and self.second_axis and are_parallel(axis, self.second_axis):
            raise ValueError(f"second_axis is within {LEAST_APART_DEG} degrees of the line of axis")
        if self.second_target == self.first_target not in ("inertial", "guidance"):
            raise ValueError(f'both axes have the target "{self.second_target}"')
        if "site" in (self.first_target, self.second_target) and not self.places:
            own = "sites" in type(self).model_fields
            raise ValueError(
                "needs sites to point at"
                if own
                else 'only an "image", a "station" or a "point" has sites to point at'
            )
        least, most = self.min_charge_percent, self.max_charge_percent
        if least is not None and most is not None and least + 10 >= most:
            raise ValueError("max_charge_percent must be over 10 points above min_charge_percent")
        return self

    @property
    def first_target(self) -> str:
        return self.implied_target

    @property
    def places(self) -> list[ActivitySiteSpec]:
        return []


class ChargeSpec(ActivitySpec):
    """Turns the solar cells to the Sun."""

    axis: Direction | None = Field(
        None, description="The body axis that faces the Sun; by default, that of the most power"
    )
    light: Light = Field("sunlit", description=_LIGHT)

    implied_target = "sun"


class BurnSpec(ActivitySpec):
    """Turns a thruster to where an orbit law wants its force, for as long as the law wants it."""

    thruster: str | None = Field(
        None,
        description="The thruster that serves the laws in any direction; by default, the first "
        'whose role is "orbit"',
    )

    implied_target = "thrust"


class SiteActivitySpec(ActivitySpec):
    axis: Direction = Field(description="The body axis that points exactly at the target")
    sites: list[ActivitySiteSpec] = Field(
        [],
        max_length=MAX_SITES,
        description="The path of a CSV, XLSX, KML, GeoJSON or WKT file, or a list of tables. A "
        "target that is a site needs them",
    )
    min_elevation_deg: float = Field(0.0, ge=0, lt=90, description=_ELEVATION)
    daylight: bool = Field(False, description="Counts only the passes with daylight at the site")
    min_sun_elevation_deg: float = Field(
        0.0, ge=-90, lt=90, description="The Sun's least elevation at a site that has daylight"
    )
    dwell_s: float = Field(10.0, ge=0, le=1e6, description=_DWELL)
    remark: str = Field("", exclude=True)
    """A note on how the file of sites was read."""

    implied_target = "site"

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: Any) -> Any:
        return with_sites_read(table)

    def idle_keys(self) -> dict[str, str]:
        if not self.sites:
            keys = "min_elevation_deg", "daylight", "min_sun_elevation_deg", "dwell_s"
            return dict.fromkeys(keys, "the activity has no sites")
        return {} if self.daylight else {"min_sun_elevation_deg": "daylight is false"}

    @property
    def places(self) -> list[ActivitySiteSpec]:
        return self.sites

    @property
    def least_sun_deg(self) -> float:
        return self.min_sun_elevation_deg if self.daylight else -90.0


class ImageSpec(SiteActivitySpec):
    """Points a camera at each site as it passes. It stays to the end of the pass, unless it has
    dwelt there and another site is due."""

    min_elevation_deg: float = Field(45.0, ge=0, lt=90, description=_ELEVATION)
    tolerance_deg: float = Field(0.1, gt=0, le=45, description=_TOLERANCE)


class StationSpec(SiteActivitySpec):
    """Points an antenna at a ground station, for the whole of each pass."""

    min_elevation_deg: float = Field(10.0, ge=0, lt=90, description=_ELEVATION)
    dwell_s: float = Field(60.0, ge=0, le=1e6, description=_DWELL)


class PointSpec(SiteActivitySpec):
    """Points a body axis at any target."""

    target: Target = Field(description=f"What the axis points at: {_TARGETS}")
    direction: Direction | None = Field(
        None, description='In GCRF, for a target that is "inertial"'
    )

    @model_validator(mode="after")
    def _check_target(self) -> Self:
        if (self.target == "inertial") != (self.direction is not None):
            raise ValueError('target = "inertial" and direction go together')
        if self.sites and "site" not in (self.target, self.second_target):
            raise ValueError('has sites, but neither of its targets is "site"')
        return self

    @property
    def first_target(self) -> str:
        return self.target


ACTIVITY_TYPES: dict[str, type[ActivitySpec]] = {
    "charge": ChargeSpec,
    "image": ImageSpec,
    "station": StationSpec,
    "burn": BurnSpec,
    "point": PointSpec,
}


class KeepOutSpec(Spec):
    """Cones that the activities keep one body axis out of. The Sun and the Moon do not count while
    they are behind the Earth."""

    axis: Direction = Field(description="The body axis")
    sun_deg: float | None = Field(None, gt=0, lt=180, description="Its least angle from the Sun")
    earth_deg: float | None = Field(
        None, ge=0, lt=180, description="Its least angle from the Earth's limb"
    )
    moon_deg: float | None = Field(None, gt=0, lt=180, description="Its least angle from the Moon")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.angles_deg == (None, None, None):
            raise ValueError("needs sun_deg, earth_deg or moon_deg")
        return self

    @property
    def angles_deg(self) -> tuple[float | None, float | None, float | None]:
        return self.sun_deg, self.earth_deg, self.moon_deg


def by_priority(activities: Mapping[str, ActivitySpec]) -> dict[str, ActivitySpec]:
    """In the order in which the flight code numbers them."""
    return dict(sorted(activities.items(), key=lambda item: -item[1].priority))


def numbered_sites(activities: Mapping[str, ActivitySpec]) -> list[tuple[int, ActivitySiteSpec]]:
    """Each site after its activity's number, in the order in which the flight code numbers them."""
    ordered = enumerate(by_priority(activities).values())
    return [(number, site) for number, one in ordered for site in one.places]
