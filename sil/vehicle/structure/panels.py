"""A solar panel: its mass, its two faces, its drive and its hinge."""

from collections.abc import Iterator
from math import copysign, radians
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from sil.files.spec import Direction, Place, Triple
from sil.numerics.kernels import Layout
from sil.numerics.vectors import (
    ZERO,
    Vector,
    add_scaled,
    cross,
    dot,
    norm,
    outer_inertia,
    perpendicular,
    scale,
    subtract,
    unit,
    vector,
)
from sil.vehicle.structure.joints import SpringSpec
from sil.vehicle.structure.plates import (
    DIFFUSE,
    SPECULAR,
    Face,
    OpticsSpec,
    WallSpec,
    check_shares,
)

NO_JOINT = -1
_SLACK = 2e-3
"""The most, in radians, by which rounded figures may miss a right angle or a straight line."""


class HingeSpec(SpringSpec):
    """A hinge along the panel's width, with a spring and a damper, for its first bending mode. It
    turns with the panel's drive."""

    stiffness_N_m_rad: float | None = Field(
        None, ge=0, le=1e12, description="The spring's stiffness, in place of frequency_hz"
    )
    damping_N_m_s_rad: float | None = Field(
        None, ge=0, le=1e12, description="The damper's constant, in place of damping_ratio"
    )
    position_m: Place | None = Field(
        None,
        description="The hinge's place on the panel's long axis; by default, the panel's end that "
        "is nearer the body's origin",
    )
    angle_deg: float = Field(
        0.0,
        ge=-180,
        le=180,
        description="The angle from rest at the epoch. A positive one moves the tip to the front",
    )

    stiffness_key = "stiffness_N_m_rad"
    damping_key = "damping_N_m_s_rad"


def _check_moments(moments: list[float]) -> list[float]:
    if min(moments) <= 0.0:
        raise ValueError("each moment must be above 0")
    if 2.0 * max(moments) > 1.01 * sum(moments):
        raise ValueError("is that of no body: one moment exceeds the other two together")
    return moments


class PanelSpec(WallSpec):
    """A flat solar panel, whose faces are the plates "NAME.front" and "NAME.back". Without a
    `normal`, it turns about its long axis to face the Sun. Its drive's own torque is left out."""

    axis: Direction = Field(description="The direction of its long axis")
    position_m: Triple = Field(description="The position of its centre, from the body's origin")
    mass_kg: float = Field(ge=0, description="Its mass, which is part of body.mass_kg")
    length_m: float = Field(gt=0, le=1e3, description="Its length along the axis")
    width_m: float = Field(gt=0, le=1e3, description="Its width across the axis")
    inertia_kg_m2: Annotated[Triple, AfterValidator(_check_moments)] | None = Field(
        None,
        description="Its moments about its centre, along its length, its width and its normal; by "
        "default, those of a thin, uniform plate",
    )
    normal: Direction | None = Field(
        None, description="Fixes the panel, with its front facing this way"
    )
    specular: float | None = Field(None, ge=0, le=1, description=SPECULAR)
    diffuse: float | None = Field(None, ge=0, le=1, description=DIFFUSE)
    back: OpticsSpec | None = None
    solar_coefficient: float | None = Field(
        None,
        ge=0,
        description="In place of specular and diffuse, for a panel that tracks the Sun: light "
        "pushes it straight away from the Sun with this coefficient Cr, and it has no drag",
    )
    solar_centre_m: Triple | None = Field(
        None, description="With solar_coefficient, where the radiation pressure acts"
    )
    hinge: HingeSpec | None = None

    @model_validator(mode="after")
    def _check_optics(self) -> Self:
        of_plates = [self.specular, self.diffuse]
        if self.solar_coefficient is None and self.solar_centre_m is None:
            if None in of_plates:
                raise ValueError("give specular and diffuse, the shares of light that it reflects")
            check_shares(self.specular or 0.0, self.diffuse or 0.0)
        elif self.solar_coefficient is None or self.solar_centre_m is None:
            raise ValueError("solar_coefficient and solar_centre_m go together")
        elif any(stated is not None for stated in (*of_plates, self.back, self.normal)):
            raise ValueError(
                "specular, diffuse, back and normal make it two plates, so remove "
                "solar_coefficient and solar_centre_m"
            )
        return self

    @model_validator(mode="after")
    def _check_geometry(self) -> Self:
        axis = vector(self.axis)
        if self.normal is not None and abs(dot(axis, vector(self.normal))) > _SLACK:
            raise ValueError("normal must be at a right angle to axis")
        if self.hinge is None:
            return self
        if self.mass_kg == 0.0:
            raise ValueError("a panel with a hinge needs a mass_kg above 0")
        if self.hinge.position_m is None:
            if abs(dot(axis, vector(self.position_m))) < _SLACK * self.length_m:
                raise ValueError("neither end is nearer the body's origin. Give hinge.position_m")
        else:
            arm = subtract(vector(self.position_m), vector(self.hinge.position_m))
            if norm(cross(arm, axis)) > _SLACK * self.length_m:
                raise ValueError("hinge.position_m must lie on the axis through the panel's centre")
        return self

    def idle_keys(self) -> dict[str, str]:
        if self.solar_coefficient is None:
            return super().idle_keys()
        return dict.fromkeys(WallSpec.model_fields, "a panel with a solar_coefficient has no drag")

    @property
    def _moments(self) -> Vector:
        """Its second moments for a unit of mass, along its length, its width and its normal."""
        if self.inertia_kg_m2 is None or self.mass_kg == 0.0:
            return self.length_m**2 / 12.0, self.width_m**2 / 12.0, 0.0
        half = 0.5 * sum(self.inertia_kg_m2)
        return vector([(half - moment) / self.mass_kg for moment in self.inertia_kg_m2])

    @property
    def _width_moment(self) -> float:
        if self.inertia_kg_m2 is None:
            return self.mass_kg * self.width_m**2 / 12.0
        return self.mass_kg * (self._moments[1] - self._moments[2])

    @property
    def _across(self) -> Vector:
        """The direction of its width. For a panel that tracks the Sun, any will do at first."""
        axis = vector(self.axis)
        return unit(cross(axis, vector(self.normal))) if self.normal else perpendicular(axis)

    def fixed_inertia(self, about: Vector) -> list[list[float]]:
        """The part of its inertia that does not change as it turns, which is all but that of its
        width."""
        arm, axis = subtract(vector(self.position_m), about), vector(self.axis)
        along, _, thick = self._moments
        return [
            [
                self.mass_kg
                * (outer_inertia(arm, i, j) + (along - thick) * outer_inertia(axis, i, j))
                + 2.0 * self.mass_kg * thick * (i == j)
                for j in range(3)
            ]
            for i in range(3)
        ]

    def mean_inertia(self) -> list[list[float]]:
        """Its inertia about the body's origin; if it tracks the Sun, as a mean over a turn."""

        def of_width(i: int, j: int) -> float:
            if self.normal:
                return outer_inertia(self._across, i, j)
            return (i == j) - 0.5 * outer_inertia(vector(self.axis), i, j)

        return [
            [x + self._width_moment * of_width(i, j) for j, x in enumerate(row)]
            for i, row in enumerate(self.fixed_inertia(ZERO))
        ]

    def faces(self, name: str, number: int) -> Iterator[tuple[str, Face]]:
        front = None
        if self.specular is not None and self.diffuse is not None:
            front = OpticsSpec(specular=self.specular, diffuse=self.diffuse)
        normal, area = cross(self._across, vector(self.axis)), self.length_m * self.width_m
        is_moving, centre = self.normal is None or self.hinge is not None, vector(self.position_m)
        for word, side, optics in (("front", 1.0, front), ("back", -1.0, self.back or front)):
            face = Face(area, scale(side, normal), centre, self, optics, number, side, is_moving)
            yield f"{name}.{word}", face

    def record(self, centre_of_mass_m: Vector, *, has_torque: bool) -> dict[str, Any]:
        arm = subtract(vector(self.solar_centre_m or ZERO), centre_of_mass_m)
        return {
            "axis": self.axis,
            "across": self._across,
            "tracks_sun": self.normal is None,
            "width_moment": self._width_moment,
            "solar_area": (self.solar_coefficient or 0.0) * self.length_m * self.width_m,
            "solar_centre": scale(float(has_torque), arm),
        }

    @property
    def _hinge_offset(self) -> float:
        """The distance along the axis from the hinge to the centre."""
        axis, centre = vector(self.axis), vector(self.position_m)
        if self.hinge is None or self.hinge.position_m is None:
            return copysign(0.5 * self.length_m, dot(axis, centre))
        return dot(axis, subtract(centre, vector(self.hinge.position_m)))

    @property
    def hinge_inertia(self) -> float:
        along, _, thick = self._moments
        return self.mass_kg * (along + thick + self._hinge_offset**2)

    def joint(self, hinge: HingeSpec, centre_of_mass_m: Vector) -> dict[str, Any]:
        axis, offset = vector(self.axis), self._hinge_offset
        along, _, thick = self._moments
        return hinge.spring_record(self.mass_kg, self.hinge_inertia) | {
            "deflection": radians(hinge.angle_deg),
            "is_hinge": True,
            "root": add_scaled(subtract(vector(self.position_m), centre_of_mass_m), -offset, axis),
            "outward": scale(copysign(1.0, offset), axis),
            "normal": cross(self._across, axis),
            "arm": abs(offset),
            "length_moment": self.mass_kg * (along - thick),
            "own_inertia": self.mass_kg * (along + thick),
        }


PANEL: Layout = [
    ("axis", "f8", 3),
    ("across", "f8", 3),  # The unit vector along its width. Its front faces across x axis.
    ("tracks_sun", "i8"),
    ("joint", "i8"),
    ("width_moment", "f8"),
    ("solar_area", "f8"),
    ("solar_centre", "f8", 3),
]
