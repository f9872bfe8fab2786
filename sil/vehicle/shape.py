"""What changes the body's inertia and its face to the Sun: turning panels, and a draining tank."""

from typing import Any

from pydantic import Field

from sil.files.spec import Direction, Spec, Triple
from sil.numerics.kernels import Array, Layout, Row, kernel
from sil.numerics.vectors import (
    Vector,
    add_scaled,
    apply,
    cross,
    dot,
    inverse,
    matrix,
    norm,
    outer_inertia,
    scale,
    store,
    subtract,
    unit,
    vector,
)


class PanelSpec(Spec):
    """A thin, uniform solar panel that turns about its long axis to face the Sun, once in each
    orbit step. Light pushes it straight away from the Sun, by the area that it shows. It adds no
    drag and casts no shadow, and its drive's own torque is left out."""

    axis: Direction = Field(description="The direction of its long axis, about which it turns")
    position_m: Triple = Field(description="The position of its centre, from the body's origin")
    mass_kg: float = Field(ge=0, description="Its mass, which is part of body.mass_kg")
    length_m: float = Field(gt=0, le=1e3, description="Its length along the axis")
    width_m: float = Field(gt=0, le=1e3, description="Its width across the axis")
    solar_coefficient: float = Field(
        ge=0, description="The radiation pressure coefficient Cr; 1 absorbs all light"
    )
    solar_centre_m: Triple = Field(description="Where the radiation pressure acts")

    def fixed_inertia(self, about: Vector) -> list[list[float]]:
        """The part of its inertia that does not change as it turns, which is all but that of its
        width."""
        arm, axis = subtract(vector(self.position_m), about), vector(self.axis)
        along = self.length_m**2 / 12.0
        return [
            [
                self.mass_kg * (outer_inertia(arm, i, j) + along * outer_inertia(axis, i, j))
                for j in range(3)
            ]
            for i in range(3)
        ]

    def mean_inertia(self) -> list[list[float]]:
        """Its inertia about the body's origin, as a mean over a whole turn."""
        axis, across = vector(self.axis), self.mass_kg * self.width_m**2 / 12.0
        return [
            [x + across * ((i == j) - 0.5 * outer_inertia(axis, i, j)) for j, x in enumerate(row)]
            for i, row in enumerate(self.fixed_inertia((0.0, 0.0, 0.0)))
        ]

    def record(self, centre_of_mass_m: Vector, *, has_torque: bool) -> dict[str, Any]:
        axis = vector(self.axis)
        arm = subtract(vector(self.solar_centre_m), centre_of_mass_m)
        return {
            "axis": axis,
            "across": unit(cross(axis, (1.0, 0.0, 0.0) if abs(axis[0]) < 0.9 else (0.0, 1.0, 0.0))),
            "width_moment": self.mass_kg * self.width_m**2 / 12.0,
            "solar_area": self.solar_coefficient * self.length_m * self.width_m,
            "solar_centre": scale(float(has_torque), arm),
        }


PANEL: Layout = [
    ("axis", "f8", 3),
    ("across", "f8", 3),  # The unit vector along its width.
    ("width_moment", "f8"),
    ("solar_area", "f8"),
    ("solar_centre", "f8", 3),
]


@kernel
def reshape(body: Row, panels: Array, to_sun: Vector, is_first: bool) -> None:
    """`to_sun` is a unit vector in body axes. Turning the panels keeps the angular momentum, and
    the propellant that has left took its own share with it."""
    momentum = apply(matrix(body.inertia), vector(body.rate))
    area = body.bus_solar_area
    moment = scale(area, vector(body.bus_solar_centre))
    tank = body.tank_gyration * body.propellant
    momentum = add_scaled(momentum, tank - body.tank_moment, vector(body.rate))
    body.tank_moment = tank
    for i in range(3):
        for j in range(3):
            body.inertia[i, j] = body.dry_inertia[i, j] + (tank if i == j else 0.0)
    for panel in panels:
        across = cross(vector(panel.axis), to_sun)
        shown = panel.solar_area * norm(across)
        area, moment = area + shown, add_scaled(moment, shown, vector(panel.solar_centre))
        if dot(across, across) > 1e-12:  # With the Sun on its axis, it stays as it is.
            store(panel.across, unit(across))
        for i in range(3):
            for j in range(3):
                body.inertia[i, j] += panel.width_moment * outer_inertia(vector(panel.across), i, j)
    body.solar_area = area
    store(body.solar_centre, scale(1.0 / area if area > 0.0 else 0.0, moment))
    rows = inverse(matrix(body.inertia))
    for i in range(3):
        store(body.inverse_inertia[i], rows[i])
    if len(panels) and not is_first:
        store(body.rate, apply(rows, momentum))
