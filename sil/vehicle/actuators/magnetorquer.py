from typing import Any

from pydantic import Field

from fsw.declarations import messages
from sil.files.spec import Direction, Place
from sil.numerics.kernels import Array, Layout, Row, kernel
from sil.numerics.vectors import ZERO, Vector, add_scaled, cross, vector
from sil.vehicle.actuators.base import (
    ActuatorKind,
    ActuatorSpec,
    Effect,
    Tick,
    of_each,
    pure_torque,
)
from sil.vehicle.faults import ErrorForm
from sil.vehicle.power import Watts, draw_power


class MagnetorquerSpec(ActuatorSpec):
    """A magnetorquer whose dipole follows its command at once, without hysteresis."""

    axis: Direction = Field(description="The direction of its dipole")
    max_dipole_A_m2: float = Field(gt=0, description="The largest dipole, of either sign")
    position_m: Place | None = Field(
        None,
        description="Its centre, from the body's origin. With this, or with a position of its own, "
        "a magnetometer feels its field",
    )
    power_at_max_W: Watts = Field(
        0.0, description="What it draws at its largest dipole. Power goes with the dipole's square"
    )

    def record(self, centre_of_mass_m: Vector = ZERO, step_s: float = 1.0) -> dict[str, Any]:
        return {
            "axis": self.true_axis(self.axis),
            "max_dipole": self.max_dipole_A_m2,
            "gain": self.gain,
            "full_power": self.power_at_max_W,
        }

    def rating(self) -> dict[str, Any]:
        return {"rated_dipole": self.max_dipole_A_m2}


MAGNETORQUER: Layout = [
    ("axis", "f8", 3),
    ("max_dipole", "f8"),
    ("rated_dipole", "f8"),
    ("gain", "f8"),
    ("full_power", "f8"),
    ("dipole", "f8"),  # As commanded.
    ("true_dipole", "f8"),  # In the last tick, after its faults and any lack of power.
]


@kernel
def command_magnetorquers(magnetorquers: Array, command: Row) -> int:
    """Returns how many of the values were not finite or out of range."""
    bad = 0
    for index in range(len(magnetorquers)):
        torquer, dipole = magnetorquers[index], command.dipole_A_m2[index]
        bad += not abs(dipole) <= torquer.rated_dipole
        torquer.dipole = torquer.gain * min(max(dipole, -torquer.max_dipole), torquer.max_dipole)
    return bad


@kernel
def _drive(torquer: Row, step_ns: int) -> tuple[float, float]:
    return torquer.dipole, 1.0


@kernel
def _act(magnetorquers: Array, tick: Tick) -> Effect:
    dipole, body = ZERO, tick.body
    for torquer in magnetorquers:
        level = torquer.drive[0] if torquer.fault_count else torquer.dipole
        if not draw_power(body, torquer.full_power * (level / torquer.max_dipole) ** 2):
            level = 0.0
        torquer.true_dipole = level
        dipole = add_scaled(dipole, level, vector(torquer.axis))
    return pure_torque(cross(dipole, vector(body.magnetic_field)))


KIND = ActuatorKind(
    table="magnetorquers",
    spec=MagnetorquerSpec,
    layout=MAGNETORQUER,
    topic="magnetorquer_command",
    message=messages()["MagnetorquerCommand"],
    command=command_magnetorquers,
    drive=_drive,
    act=_act,
    error=ErrorForm("size_A_m2", 1.0, 1),
    data_sheet={
        "magnetorquer_axes": of_each("axis"),
        "magnetorquer_max_dipoles_A_m2": of_each("max_dipole_A_m2"),
    },
    is_torque_only=True,
)
