from typing import Any

from pydantic import Field

from sil.files.spec import Direction, ImperfectSpec
from sil.numerics.kernels import Array, Layout, Row, kernel
from sil.numerics.vectors import ZERO, Vector, add_scaled, cross, vector
from sil.vehicle.faults import DRIVEN


class MagnetorquerSpec(ImperfectSpec):
    """A torque rod that answers at once, without hysteresis."""

    axis: Direction = Field(description="Of its dipole")
    max_dipole_A_m2: float = Field(gt=0, description="Its limit")

    def record(self) -> dict[str, Any]:
        axis = self.true_axis(self.axis)
        return {"axis": axis, "max_dipole": self.max_dipole_A_m2, "gain": self.gain}


MAGNETORQUER: Layout = [
    *DRIVEN,
    ("axis", "f8", 3),
    ("max_dipole", "f8"),
    ("gain", "f8"),
    ("dipole", "f8"),
]


@kernel
def command_magnetorquers(rods: Array, command: Row) -> int:
    """Returns how many of the values were not finite or out of range."""
    bad = 0
    for index in range(len(rods)):
        rod = rods[index]
        bad += not abs(command.dipole_A_m2[index]) <= rod.max_dipole
        rod.dipole = rod.gain * min(
            max(command.dipole_A_m2[index], -rod.max_dipole), rod.max_dipole
        )
    return bad


@kernel
def magnetorquer_torque(rods: Array, field: Vector) -> Vector:
    dipole = ZERO
    for index in range(len(rods)):
        rod = rods[index]
        level = rod.drive[0] if rod.fault_count else rod.dipole
        dipole = add_scaled(dipole, level, vector(rod.axis))
    return cross(dipole, field)
