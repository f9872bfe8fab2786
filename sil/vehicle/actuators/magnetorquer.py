from typing import Any

from pydantic import Field

from sil.kernels import Array, Layout, Row, kernel
from sil.spec import Direction, ImperfectSpec
from sil.vectors import ZERO, Vector, add_scaled, cross, vector


class MagnetorquerSpec(ImperfectSpec):
    """A torque rod that answers at once, without hysteresis."""

    axis: Direction = Field(description="Of its dipole")
    max_dipole_A_m2: float = Field(gt=0, description="Its limit")

    def record(self) -> dict[str, Any]:
        axis = self.true_axis(self.axis)
        return {"axis": axis, "max_dipole": self.max_dipole_A_m2, "gain": self.gain}


MAGNETORQUER: Layout = [("axis", "f8", 3), ("max_dipole", "f8"), ("gain", "f8"), ("dipole", "f8")]


@kernel
def command_magnetorquers(rods: Array, command: Row) -> None:
    for index in range(len(rods)):
        rod = rods[index]
        rod.dipole = rod.gain * min(
            max(command.dipole_A_m2[index], -rod.max_dipole), rod.max_dipole
        )


@kernel
def magnetorquer_torque(rods: Array, field: Vector) -> Vector:
    dipole = ZERO
    for index in range(len(rods)):
        dipole = add_scaled(dipole, rods[index].dipole, vector(rods[index].axis))
    return cross(dipole, field)
