"""Flat plates, and the box that stands for six of them."""

from collections.abc import Iterator
from math import prod
from typing import Annotated, Any, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from sil.files.spec import Direction, Place, Spec, Triple
from sil.numerics.kernels import Layout
from sil.numerics.vectors import ZERO, Vector, add_scaled, subtract, vector

SPECULAR = "The share of the light that it reflects as a mirror does"
DIFFUSE = "The share of the light that it scatters by Lambert's law. It absorbs the rest"
NOT_ON_A_PANEL = -1


def check_shares(specular: float, diffuse: float) -> None:
    if specular + diffuse > 1.0 + 1e-12:
        raise ValueError(
            f"specular ({specular:g}) and diffuse ({diffuse:g}) are shares of the light, and add "
            "up to more than 1"
        )


class OpticsSpec(Spec):
    """What a surface does with the sunlight."""

    specular: float = Field(ge=0, le=1, description=SPECULAR)
    diffuse: float = Field(ge=0, le=1, description=DIFFUSE)

    @model_validator(mode="after")
    def _check_shares(self) -> Self:
        check_shares(self.specular, self.diffuse)
        return self


class WallSpec(Spec):
    """What a surface does with the air."""

    accommodation: float = Field(
        0.95,
        ge=0,
        le=1,
        description="The energy accommodation of Sentman's model; at 1 the air leaves at the "
        "wall's temperature",
    )
    wall_temperature_K: float = Field(
        300.0, gt=0, le=3000, description="The surface's temperature in Sentman's model"
    )
    drag_coefficient: float | None = Field(
        None,
        ge=0,
        le=100,
        description="Replaces Sentman's model by a drag on the projected area, without lift",
    )

    def idle_keys(self) -> dict[str, str]:
        keys = () if self.drag_coefficient is None else ("accommodation", "wall_temperature_K")
        return dict.fromkeys(keys, "drag_coefficient replaces Sentman's model")


class Face(NamedTuple):
    """One side of a flat surface. On a panel that tracks the Sun, `normal` is only a stand-in."""

    area_m2: float
    normal: Vector
    centre_m: Vector
    wall: WallSpec
    optics: OpticsSpec | None
    """None if the air and the light do not act on it as on a plate."""
    panel: int = NOT_ON_A_PANEL
    side: float = 1.0
    """1 for the front of a panel, and -1 for its back."""
    is_moving: bool = False

    def record(self, centre_of_mass_m: Vector) -> dict[str, Any]:
        wall, optics = self.wall, self.optics
        return {
            "area": self.area_m2 if optics else 0.0,
            "normal": self.normal,
            "centre": subtract(self.centre_m, centre_of_mass_m),
            "specular": optics.specular if optics else 0.0,
            "diffuse": optics.diffuse if optics else 0.0,
            "is_sentman": wall.drag_coefficient is None,
            "drag_coefficient": wall.drag_coefficient or 0.0,
            "accommodation": wall.accommodation,
            "wall_temperature": wall.wall_temperature_K,
            "panel": self.panel if self.is_moving else NOT_ON_A_PANEL,
            "side": self.side,
        }


PLATE: Layout = [
    ("area", "f8"),
    ("normal", "f8", 3),
    ("centre", "f8", 3),  # From the centre of mass.
    *((name, "f8") for name in ("specular", "diffuse", "accommodation", "wall_temperature")),
    ("is_sentman", "i8"),
    ("drag_coefficient", "f8"),
    ("cell_area", "f8"),  # Times the cells' efficiency.
    ("panel", "i8"),  # The panel that moves it, if there is one.
    ("side", "f8"),
]


class PlateSpec(WallSpec, OpticsSpec):
    """One side of a flat plate. A thin plate that is exposed on both sides needs two."""

    area_m2: float = Field(gt=0, le=1e6, description="Its area")
    normal: Direction = Field(description="The outward normal")
    centre_m: Place = Field(description="Its centre, from the body's origin")

    def faces(self, name: str) -> Iterator[tuple[str, Face]]:
        yield name, Face(self.area_m2, vector(self.normal), vector(self.centre_m), self, self)


def _check_size(sides: list[float]) -> list[float]:
    if not all(0.0 < side <= 1e3 for side in sides):
        raise ValueError("each side must be above 0 and at most 1000")
    return sides


class BoxSpec(WallSpec, OpticsSpec):
    """Six plates along the body axes. They are named like "NAME.+x" and "NAME.-z"."""

    size_m: Annotated[Triple, AfterValidator(_check_size)] = Field(
        description="Its sides along body X, Y and Z"
    )
    centre_m: Place = Field([0.0, 0.0, 0.0], description="Its centre, from the body's origin")

    def faces(self, name: str) -> Iterator[tuple[str, Face]]:
        for axis, (letter, side_m) in enumerate(zip("xyz", self.size_m, strict=True)):
            for symbol, sign in (("+", 1.0), ("-", -1.0)):
                normal = vector([sign if at == axis else zero for at, zero in enumerate(ZERO)])
                centre = add_scaled(vector(self.centre_m), 0.5 * side_m, normal)
                area = prod(self.size_m) / side_m
                yield f"{name}.{symbol}{letter}", Face(area, normal, centre, self, self)
